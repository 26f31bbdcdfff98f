"""Weighted Min Set inequalities: (15), (16), (17) and (19) with a weight for each demand."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import lcm
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.exact.inequality import Inequality
from cmlnd.exact.numbers import require_at_most, whole
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import TOLERANCE, by_arc
from cmlnd.inequalities.indices import as_arc, demand_values, require_arc
from cmlnd.inequalities.space import Point, Space, X, Y
from cmlnd.problem import Arc, Instance

MAX_DEMANDS = 14  # p takes a packing of each subset

_EXHAUSTIVE = 8  # demands on an arc
_LARGEST_DENOMINATOR = 60


@dataclass(frozen=True, init=False)
class WeightedMinSet(Inequality):
    """The weights of the demands on an arc add up to at most `q` for each subband, and p more.

    The paper lacks this family. p is `least_p`. It is meant for the single polytope, but where p is 0, it holds for the
    printed polytope too.

    Parameters
    ----------
    arc : (str, str)
        The virtual arc e.
    weights : mapping of int to int
        A whole weight for up to 14 demands, by their number from 1. The attribute holds the (demand, weight) pairs in
        order, without those of weight 0.
    q : int
        The coefficient of y, at least 1.
    subbands : iterable of int, optional
        The subbands that are counted; by default all. On fewer, a smaller p may be valid too.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> WeightedMinSet(("A", "B"), {1: 2, 2: 1, 3: 1, 4: 1}, 2).row(complete_instance(2, [7, 4, 4, 4], subbands=4))
    2 x[1,A:B] + x[2,A:B] + x[3,A:B] + x[4,A:B] <= 2 y[A:B]
    """

    family = "weighted-min-set"
    polytope = "single"

    arc: Arc
    weights: tuple[tuple[int, int], ...]
    q: int
    subbands: frozenset[int] | None

    def __init__(self, arc: Arc, weights: Mapping[int, int], q: int, subbands: Iterable[int] | None = None) -> None:
        if not isinstance(weights, Mapping):
            raise InputError(
                f"the weights must map demands to whole numbers, as {{1: 2, 2: 1}}, not {excerpt(weights)}"
            )
        checked = {whole(k, "a demand's number", 1): whole(weight, "a weight") for k, weight in weights.items()}
        pairs = tuple(sorted((k, weight) for k, weight in checked.items() if weight))
        require_at_most(len(pairs), MAX_DEMANDS, "demands with a weight")
        chosen = None if subbands is None else frozenset(whole(w, "a subband", 1) for w in subbands)
        vars(self).update(arc=as_arc(arc), weights=pairs, q=whole(q, "q", 1), subbands=chosen)

    def least_p(self, instance: Instance) -> int:
        """The constant p: the largest weight(S) − q BP(S) over sets S of demands.

        Parameters
        ----------
        instance : Instance
            Gives the values of the demands, and the capacity.
        """
        demand_values(instance, dict(self.weights))
        sizes, room = Space(instance).sizes
        members, bins = _packings(tuple(sizes[k - 1] for k, _ in self.weights), room)
        weights = np.array([weight for _, weight in self.weights], dtype=object)
        return int((members @ weights - self.q * bins.astype(object)).max())

    def row(self, instance: Instance) -> Row:
        subbands = [None] if self.subbands is None else sorted(self.subbands)
        for w in subbands or [None]:
            require_arc(instance, self.arc, w or 1)
        riders = {X(k, self.arc, w): weight for k, weight in self.weights for w in subbands}
        return Row({**riders, **{Y(self.arc, w): -self.q for w in subbands}}, "<=", self.least_p(instance))

    @classmethod
    def separate(cls, point: Point) -> Iterator[WeightedMinSet]:
        """On each arc the best weights over all subbands, from an LP. It is exact up to eight demands on the arc.

        Parameters
        ----------
        point : Point
            The point to cut off. Only members that it violates are returned.
        """
        x, y, (sizes, room) = by_arc(point.x), by_arc(point.y), point.space.sizes
        for e in np.flatnonzero(x.sum(axis=0) > y + TOLERANCE).tolist():
            carried = sorted(np.flatnonzero(x[:, e] > TOLERANCE).tolist(), key=lambda k: -x[k, e] * sizes[k])
            carried = carried[:_EXHAUSTIVE]
            members, bins = _packings(tuple(sizes[k] for k in carried), room)
            # With q = 1: the weights in [0, 1] and the p ≥ 0 that make weights · x − p largest.
            rows = np.vstack([np.column_stack([members, -np.ones(len(bins))]), np.eye(len(carried), len(carried) + 1)])
            gains = np.append(x[carried, e], -1)
            best = _maximum(gains, rows, np.append(bins, np.ones(len(carried))))
            if gains @ best > y[e] + TOLERANCE:
                shares = [Fraction(max(0, share)).limit_denominator(_LARGEST_DENOMINATOR) for share in best[:-1]]
                q = lcm(*(share.denominator for share in shares))
                found = cls(point.instance.virtual_arcs[e], {k + 1: int(a * q) for k, a in zip(carried, shares)}, q)
                if found.weights and found.violation(point) > q * TOLERANCE:
                    yield found


@lru_cache(maxsize=1 << 10)
def _packings(sizes: tuple[int, ...], room: int) -> tuple[NDArray[np.int8], NDArray[np.int64]]:
    """Each subset as a row of 0s and 1s, and the bins that it needs."""
    members = (np.arange(1 << len(sizes))[:, None] >> np.arange(len(sizes)) & 1).astype(np.int8)
    best = [(0, room + 1)]  # by subset: the fewest bins, and then the least load of the last
    for subset in range(1, len(members)):
        steps = ((best[subset ^ 1 << k], size) for k, size in enumerate(sizes) if subset >> k & 1)
        best.append(
            min((bins, load + size) if load + size <= room else (bins + 1, size) for (bins, load), size in steps)
        )
    return members, np.array([bins for bins, _ in best])


def _maximum(gains: NDArray[Any], rows: NDArray[Any], sides: NDArray[Any]) -> NDArray[np.float64]:
    """The v ≥ 0 with `rows` · v ≤ `sides` and the most `gains` · v, where 0 is feasible and the gain is bounded.

    It is the simplex method with Bland's rule. A library takes ten times as long to start on an LP as small as this.
    """
    table = np.block([[rows, sides[:, None]], [-gains, 0]])
    names = np.arange(len(gains) + len(rows))  # the variables out of the basis, and then those in it
    out, basic = np.split(names, [len(gains)])
    while len(better := np.flatnonzero(table[-1, :-1] < -1e-9)):
        j = better[out[better].argmin()]
        limiting = np.flatnonzero(table[:-1, j] > 1e-9)
        i = limiting[np.lexsort([basic[limiting], (table[limiting, -1] / table[limiting, j]).round(9)])[0]]
        column, row = table[:, j].copy(), table[i] / table[i, j]
        table -= np.outer(column, row)
        table[i], table[:, j], table[i, j] = row, -column / column[i], 1 / column[i]
        out[j], basic[i] = basic[i], out[j]
    values = np.zeros(len(names))
    values[basic] = table[:-1, -1]
    return values[: len(gains)]
