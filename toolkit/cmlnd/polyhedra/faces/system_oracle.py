"""The oracle of a system of rows in bounded integer variables."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from math import inf
from typing import Any

from cmlnd.exact.budget import Budget
from cmlnd.exact.numbers import require_at_most
from cmlnd.exact.row import Row
from cmlnd.exact.sparse import Constraint, Sparse
from cmlnd.polyhedra.faces.mip import LARGEST, Program
from cmlnd.polyhedra.faces.oracle import MAX_ORACLE_VARIABLES, Oracle
from cmlnd.polyhedra.polyhedron import Polyhedron


class SystemOracle(Oracle):
    def __init__(self, polytope: Polyhedron, rows: Sequence[Row], integers: Collection[Any], budget: Budget) -> None:
        require_at_most(len(polytope.variables), MAX_ORACLE_VARIABLES, "variables in a face's polytope")
        super().__init__(polytope, budget)
        self.rows = [self.constraint(row) for row in rows]
        self.rows += [self.constraint(row).reversed() for row in rows if row.sense == "=="]
        self.box = _implied_bounds(self.rows, self.size)
        reach = [max(map(abs, limits)) for limits in self.box]
        # Rounding a row to small terms is of use only where its variables are 0 or 1.
        wide = {j for row in self.rows for j, c in row.terms.items() if reach[j] > 1 and abs(c) * reach[j] > LARGEST}
        self.unfit = [
            variable
            for index, variable in enumerate(polytope.variables)
            if variable not in integers or reach[index] > LARGEST or index in wide
        ]

    def contains(self, point: Sparse) -> bool:
        return all(0 <= index < self.size for index in point) and all(row.slack(point) >= 0 for row in self.rows)

    def find(self, rows: Sequence[Constraint]) -> Sparse | None:
        return None if any(low > high for low, high in self.box) else self._program.find(rows, self.budget)

    def bounds(self, index: int) -> tuple[int, int]:
        return self.box[index]

    def steps(self, point: Sparse, indices: Iterable[int]) -> Iterator[Sparse]:
        for index in indices:
            low, high = self.box[index]
            yield from ({index: step} for step in (1, -1) if low <= point.get(index, 0) + step <= high)

    @cached_property
    def _program(self) -> Program:
        return Program(dict(enumerate(self.box)), self.rows)


def _implied_bounds(rows: Sequence[Constraint], size: int) -> list[Any]:
    """Bounds on integer variables, from each row and the bounds of its other variables. The rest are infinite."""
    box: list[Any] = [[-inf, inf] for _ in range(size)]
    found = True
    while found:
        found = False
        for terms, bound in sorted(rows, key=lambda row: len(row.terms)):
            ends = {index: box[index][c < 0] for index, c in terms.items()}
            # A coefficient may be too large for a float, so it never meets infinity.
            least = {index: -inf if abs(end) == inf else terms[index] * end for index, end in ends.items()}
            free = [index for index, value in least.items() if value == -inf]
            rest = sum(value for value in least.values() if value != -inf)
            for index in terms if not free else free if len(free) == 1 else ():
                c, room = terms[index], bound - rest + (0 if free else least[index])
                found |= abs(box[index][c > 0]) == inf
                if c > 0:
                    box[index][1] = min(box[index][1], room // c)
                else:
                    box[index][0] = max(box[index][0], -(room // -c))
    return [tuple(limits) for limits in box]
