"""The Min Set inequalities (17) and (19)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from cmlnd.exact.inequality import Inequality
from cmlnd.exact.numbers import whole
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import TOLERANCE, by_arc
from cmlnd.inequalities.indices import as_arc, demand_values, require_arc
from cmlnd.inequalities.space import Point, X, Y
from cmlnd.problem import Arc, Instance, bin_count
from cmlnd.problem.packing import bin_bound

_EXHAUSTIVE = 6  # demands on an arc


@dataclass(frozen=True, init=False)
class MinSetI(Inequality):
    """Inequality (17): of some demands, an arc carries at most `p` more than it has subbands.

    It is meant for the single polytope, where a demand rides at most one subband of an arc.

    Parameters
    ----------
    arc : (str, str)
        The virtual arc e.
    demands : iterable of int
        The paper's S, by number from 1.
    p : int, optional
        The constant on the right. None stands for the least valid value, `least_p`.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> MinSetI(("A", "B"), {1, 2, 3}).row(complete_instance(2, [4, 4, 4], subbands=3))
    x[1,A:B] + x[2,A:B] + x[3,A:B] <= y[A:B] + 1
    """

    family = "min-set-1"
    polytope = "single"

    arc: Arc
    demands: frozenset[int]
    p: int | None

    def __init__(self, arc: Arc, demands: Iterable[int], p: int | None = None) -> None:
        vars(self).update(arc=as_arc(arc), demands=frozenset(demands), p=None if p is None else whole(p, "p"))

    def least_p(self, instance: Instance) -> int:
        """The least valid p, |S| − BP(S).

        Parameters
        ----------
        instance : Instance
            Gives the values of the demands, and the capacity.
        """
        return len(self.demands) - bin_count(demand_values(instance, self.demands), instance.capacity)

    def row(self, instance: Instance) -> Row:
        return _row(instance, self.arc, self.demands, 1, self.least_p(instance) if self.p is None else self.p)

    @classmethod
    def separate(cls, point: Point) -> Iterator[MinSetI]:
        """On each arc the most violated of some candidates for S, grown while p stays the same.

        It is exact on an arc that carries at most six demands.

        Parameters
        ----------
        point : Point
            The point to cut off. Only members that it violates are returned.
        """
        sizes, room = point.space.sizes
        largest_first = sorted(range(len(sizes)), key=lambda k: -sizes[k])
        for arc, carried, x, y in _loaded_arcs(point, 1):
            members, p = _candidates(tuple(sizes[k] for k in carried), room, 1, _ranking(x))
            violations = members @ x - y - p
            if violations[best := violations.argmax()] > TOLERANCE:
                chosen, least = [k for k, member in zip(carried, members[best]) if member], int(p[best])
                for k in largest_first:
                    if k not in chosen:
                        if _safe_p([sizes[i] for i in (*chosen, k)], room, 1) > least:
                            break  # a smaller demand would not need a further subband either
                        chosen.append(k)
                yield cls(arc, (k + 1 for k in chosen), least)


@dataclass(frozen=True, init=False)
class MinSetII(Inequality):
    """Inequality (19): of some demands, an arc carries at most `q` to a subband, and `p` more.

    It is meant for the single polytope, where a demand rides at most one subband of an arc.

    Parameters
    ----------
    arc : (str, str)
        The virtual arc e.
    demands : iterable of int
        The paper's S, by number from 1.
    q : int
        The coefficient of y, at least 2.
    p : int, optional
        The constant on the right. None stands for the least value that Proposition 6 allows, `least_p`.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> MinSetII(("A", "B"), {1, 2, 3}, q=2).row(complete_instance(2, [4, 4, 4], subbands=3))
    x[1,A:B] + x[2,A:B] + x[3,A:B] <= 2 y[A:B]
    """

    family = "min-set-2"
    polytope = "single"

    arc: Arc
    demands: frozenset[int]
    q: int
    p: int | None

    def __init__(self, arc: Arc, demands: Iterable[int], q: int, p: int | None = None) -> None:
        p = None if p is None else whole(p, "p")
        vars(self).update(arc=as_arc(arc), demands=frozenset(demands), q=whole(q, "q", 2), p=p)

    def least_p(self, instance: Instance) -> int:
        """The largest |S′| − q BP(S′) over subsets S′. Of each size, the smallest demands pack best.

        Parameters
        ----------
        instance : Instance
            Gives the values of the demands, and the capacity.
        """
        values = sorted(demand_values(instance, self.demands))
        return max(n - self.q * bin_count(values[:n], instance.capacity) for n in range(len(values) + 1))

    def row(self, instance: Instance) -> Row:
        return _row(instance, self.arc, self.demands, self.q, self.least_p(instance) if self.p is None else self.p)

    @classmethod
    def separate(cls, point: Point) -> Iterator[MinSetII]:
        """On each arc the most violated over every useful q and the same candidates for S as in Min Set I.

        Parameters
        ----------
        point : Point
            The point to cut off. Only members that it violates are returned.
        """
        sizes, room = point.space.sizes
        for arc, carried, x, y in _loaded_arcs(point, 2):
            values, ranking = tuple(sizes[k] for k in carried), _ranking(x)
            most, found = TOLERANCE, None
            for q in range(2, min(len(carried), room // values[-1]) + 1):
                if x.sum() - q * y <= most:
                    break
                members, p = _candidates(values, room, q, ranking)
                violations = members @ x - q * y - p
                if violations[best := violations.argmax()] > most:
                    most = violations[best]
                    found = cls(arc, (k + 1 for k, member in zip(carried, members[best]) if member), q, int(p[best]))
            if found is not None:
                yield found


def _row(instance: Instance, arc: Arc, demands: frozenset[int], q: int, p: int) -> Row:
    require_arc(instance, arc)
    demand_values(instance, demands)
    return Row({**{X(k, arc): 1 for k in sorted(demands)}, Y(arc): -q}, "<=", p)


def _loaded_arcs(point: Point, q: int) -> Iterator[tuple[Arc, list[int], NDArray[np.float64], float]]:
    """Each arc with more than `q` demands to a subband: those demands (from 0, largest first), their x, and its y."""
    x, y, (sizes, _) = by_arc(point.x), by_arc(point.y), point.space.sizes
    for e in np.flatnonzero(x.sum(axis=0) > q * y + TOLERANCE).tolist():
        if carried := sorted(np.flatnonzero(x[:, e] > TOLERANCE).tolist(), key=lambda k: -sizes[k]):
            yield point.instance.virtual_arcs[e], carried, x[carried, e], float(y[e])


def _ranking(x: NDArray[np.float64]) -> tuple[int, ...]:
    """The indices of `x` by falling value, where the order matters."""
    return tuple(range(len(x)) if len(x) <= _EXHAUSTIVE else np.argsort(-x, kind="stable").tolist())


@lru_cache(maxsize=1 << 12)
def _candidates(
    sizes: tuple[int, ...], room: int, q: int, ranking: tuple[int, ...]
) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
    """Sets S as rows of a matrix, and p for each: all subsets of the first few in `ranking`, its other beginnings,
    and the beginnings of `sizes`, which are in falling order."""
    first = ranking[:_EXHAUSTIVE]
    sets = [subset for n in range(len(first), 0, -1) for subset in combinations(first, n)]
    if len(sizes) > _EXHAUSTIVE:
        sets += [order[:n] for order in (ranking, tuple(range(len(sizes)))) for n in range(1, len(sizes) + 1)]
    members = np.zeros((len(sets), len(sizes)), dtype=bool)
    for row, subset in zip(members, sets):
        row[list(subset)] = True
    return members, np.array([_safe_p([sizes[i] for i in subset], room, q) for subset in sets])


def _safe_p(sizes: Sequence[int], room: int, q: int) -> int:
    """The least valid p, or more where a packing is too hard to settle quickly."""
    if q == 1:
        return len(sizes) - bin_bound(sizes, room)
    rising = sorted(sizes)
    return max([0, *(n - q * bin_bound(rising[:n], room) for n in range(q + 1, len(rising) + 1))])
