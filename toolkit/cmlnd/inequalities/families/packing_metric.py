"""Packing metrics: metric inequalities with bin packing on the right."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from cmlnd.errors import InputError
from cmlnd.exact.inequality import Inequality
from cmlnd.exact.numbers import require_at_most, whole
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import TOLERANCE, by_arc, demand_ends, packing_weights
from cmlnd.inequalities.indices import as_arc, require_arc
from cmlnd.inequalities.space import Point, Space, Y
from cmlnd.problem import Arc, Instance
from cmlnd.problem.packing import bin_bound

MAX_LENGTH = 20

_LONGEST = (1, 2, 3)  # the lengths from which the separation starts
_STARTS = 4
_KEPT = 20


@dataclass(frozen=True, init=False)
class PackingMetric(Inequality):
    """Σ length × subbands is at least the bins needed for as many copies of each demand as its ends are far apart.

    The paper lacks this family.

    Parameters
    ----------
    lengths : mapping of arc to int, or iterable of arcs
        Whole lengths of virtual arcs, up to 20, or the arcs of length 1. The others have length 0. The attribute holds
        the (arc, length) pairs in order, without those of length 0.

    Examples
    --------
    Every path of these three demands has an arc from an earlier node to a later one, and the three do not fit in one
    subband:

    >>> from cmlnd import complete_instance
    >>> instance = complete_instance(3, [], subbands=3).replace(demands=[("A", "B", 4), ("A", "C", 4), ("B", "C", 4)])
    >>> PackingMetric([("A", "B"), ("A", "C"), ("B", "C")]).row(instance)
    y[A:B] + y[A:C] + y[B:C] >= 2
    """

    family = "packing-metric"

    lengths: tuple[tuple[Arc, int], ...]

    def __init__(self, lengths: Mapping[Arc, int] | Iterable[Arc]) -> None:
        given = lengths.items() if isinstance(lengths, Mapping) else ((arc, 1) for arc in lengths)
        checked = {as_arc(arc): whole(length, "an arc's length") for arc, length in given}
        if not any(checked.values()):
            raise InputError("the inequality needs an arc with a length")
        require_at_most(max(checked.values()), MAX_LENGTH, "units of an arc's length")
        vars(self).update(lengths=tuple(sorted((arc, length) for arc, length in checked.items() if length)))

    def distances(self, instance: Instance) -> list[int]:
        """For each demand, the length of its shortest path.

        Parameters
        ----------
        instance : Instance
            Gives the virtual layer and the demands.
        """
        index = {node: i for i, node in enumerate(instance.virtual_nodes)}
        metric = np.zeros((len(index), len(index)), np.int64)
        for (u, v), length in self.lengths:
            require_arc(instance, (u, v))
            metric[index[u], index[v]] = length
        for via in range(len(index)):
            metric = np.minimum(metric, metric[:, via, None] + metric[via])
        return metric[*demand_ends(instance).T].tolist()

    def row(self, instance: Instance) -> Row:
        required = _bins(tuple(self.distances(instance)), *Space(instance).sizes)
        return Row({Y(arc): length for arc, length in self.lengths}, ">=", required)

    @classmethod
    def separate(cls, point: Point) -> Iterator[PackingMetric]:
        """A heuristic: start with every arc long, and keep shortening the arc that leaves the least slack.

        Parameters
        ----------
        point : Point
            The point to cut off. Only members that it violates are returned.
        """
        instance, (sizes, room), nodes = point.instance, point.space.sizes, len(point.instance.virtual_nodes)
        y, ends, real = np.zeros((nodes, nodes)), tuple(demand_ends(instance).T), ~np.eye(nodes, dtype=bool)
        y[real] = by_arc(point.y)
        rng, found = np.random.default_rng(0), {}
        for longest, start in product(_LONGEST if sizes else (), range(_STARTS)):
            for slack, metric in _descent(y, ends, packing_weights(sizes, room), longest, rng, noise=0.15 * start):
                if slack < -TOLERANCE:
                    found[metric.tobytes()] = slack, metric
        best = (_tightened(metric, y, ends) for _, metric in sorted(found.values(), key=lambda item: item[0])[:_KEPT])
        members = dict.fromkeys(
            cls(dict(zip(instance.virtual_arcs, metric[real].tolist()))) for metric in best if metric.any()
        )
        yield from (member for member in members if member.violation(point) > TOLERANCE)


@lru_cache(maxsize=1 << 16)
def _bins(copies: tuple[int, ...], sizes: tuple[int, ...], room: int) -> int:
    """Copies of one demand go in different bins, so there are at least as many bins as copies."""
    return max([bin_bound([size for size, n in zip(sizes, copies) for _ in range(n)], room), *copies])


def _descent(
    y: NDArray[np.float64],
    ends: tuple[NDArray[np.int64], ...],
    weights: NDArray[np.float64],
    longest: int,
    rng: np.random.Generator,
    noise: float,
) -> Iterator[tuple[float, NDArray[np.int64]]]:
    """Ever shorter metrics, as matrices, each with its slack under the bound that the packing `weights` give."""
    metric = longest * (1 - np.eye(len(y), dtype=np.int64))

    def required(copies: NDArray[np.int64]) -> NDArray[np.float64]:
        return np.maximum(np.ceil((copies @ weights).max(axis=-1) - 1e-9), copies.max(axis=-1))

    tails, heads = np.nonzero(y > TOLERANCE)
    starts, stops = np.append(tails, ends[0]), np.append(heads, ends[1])  # only these distances matter
    yield float((metric * y).sum() - required(metric[ends])), metric
    while len(arcs := np.argwhere((metric > 0) & (y > TOLERANCE))) and metric[ends].any():
        u, v = arcs.T
        through = metric[starts, u[:, None]] + metric[u, v, None] - 1 + metric[v[:, None], stops]
        lengths = np.minimum(metric[starts, stops], through)
        slacks = lengths[:, : len(tails)] @ y[tails, heads] - required(lengths[:, len(tails) :])
        best = int((slacks + noise * rng.random(len(slacks))).argmin())
        metric = np.minimum(metric, metric[:, u[best], None] + metric[u[best], v[best]] - 1 + metric[v[best]])
        yield float(slacks[best]), metric


def _tightened(
    metric: NDArray[np.int64], y: NDArray[np.float64], ends: tuple[NDArray[np.int64], ...]
) -> NDArray[np.int64]:
    """Each arc in turn, the most used first, as short as it can be while no demand's ends come closer."""
    origins, destinations = ends
    distances = metric[ends]
    for u, v in zip(*np.unravel_index(np.argsort(-y, axis=None, kind="stable"), y.shape)):
        length = max(0, int((distances - metric[origins, u] - metric[v, destinations]).max()))
        if length < metric[u, v]:
            metric = np.minimum(metric, metric[:, u, None] + length + metric[v])
    return metric
