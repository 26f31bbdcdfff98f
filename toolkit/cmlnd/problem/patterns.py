"""Bin packing's LP, whose columns are the ways to fill a bin. It only proposes: whole weights decide."""

from collections import Counter
from collections.abc import Callable
from math import inf

import numpy as np

from cmlnd._scip import OwnedLP
from cmlnd.errors import SolverError

Pattern = tuple[int, ...]  # sizes, in decreasing order

_ONE = 2**30  # the weight of a bin
_MAX_GRID = 2**17  # finer sizes are rounded down, so that whatever fits still does


class Patterns:
    def __init__(self, room: int, pause: Callable[[], object]) -> None:
        self.room, self.pause = room, pause
        self.known: dict[Pattern, None] = {}

    def solve(self, sizes: Pattern, bins: int) -> tuple[dict[int, int], int, list[Pattern]]:
        """A weight for each size, the most that a bin can weigh, and the LP's patterns that fit, the most used first.

        It stops early if the weights show that the items need more than so many `bins`.
        """
        have, lp, columns = Counter(sizes), OwnedLP(), list[Pattern]()
        row = {size: i for i, size in enumerate(have)}
        lp.addRows([[]] * len(have), list(have.values()), [inf] * len(have))
        new = [*((size,) for size in have), *(pattern for pattern in self.known if Counter(pattern) <= have)]
        while True:
            self.pause()
            columns += new
            lp.addCols([[(row[size], n) for size, n in Counter(pattern).items()] for pattern in new], [1] * len(new))
            lp.solve(dual=False)
            if not lp.isOptimal():
                raise SolverError("SCIP's LP solver failed on a bin packing")
            weight = {size: int(min(max(dual, 0), 1) * _ONE) for size, dual in zip(have, lp.getDual())}
            most, pattern = self._heaviest(sizes, weight)
            if most < _ONE * (1 + 1e-6) or pattern in columns or sum(map(weight.__getitem__, sizes)) > bins * most:
                used = sorted(zip(lp.getPrimal(), columns), reverse=True)
                return weight, most, [each for amount, each in used if amount > 1e-6 and sum(each) <= self.room]
            self.known[pattern], new = None, [pattern]

    def _heaviest(self, sizes: Pattern, weight: dict[int, int]) -> tuple[int, Pattern]:
        """An exact knapsack, by dynamic programming."""
        grid = min(self.room, _MAX_GRID)
        best, choices = np.zeros(grid + 1, np.int64), []
        for size in filter(weight.get, sizes):
            steps = size * grid // self.room
            with_it = best[: grid + 1 - steps] + weight[size]
            choices.append((size, steps, with_it > best[steps:]))
            np.maximum(best[steps:], with_it, out=best[steps:])
        pattern = []
        for size, steps, taken in reversed(choices):
            if steps <= grid and taken[grid - steps]:
                pattern.append(size)
                grid -= steps
        return int(best[-1]), tuple(reversed(pattern))
