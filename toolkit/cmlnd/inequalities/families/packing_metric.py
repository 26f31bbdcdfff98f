"""Packing metrics: metric inequalities with bin packing on the right."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from cmlnd.errors import InputError
from cmlnd.exact.inequality import Inequality
from cmlnd.exact.numbers import require_at_most, whole
from cmlnd.exact.row import Row
from cmlnd.inequalities.families._separation import TOLERANCE, by_arc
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
        graph = nx.DiGraph()
        graph.add_edges_from(instance.virtual_arcs, weight=0)
        for arc, length in self.lengths:
            require_arc(instance, arc)
            graph.edges[arc]["weight"] = length
        reach = {u: nx.single_source_dijkstra_path_length(graph, u) for u in {d.origin for d in instance.demands}}
        return [reach[demand.origin][demand.destination] for demand in instance.demands]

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
        instance, (sizes, room) = point.instance, point.space.sizes
        index = {node: i for i, node in enumerate(instance.virtual_nodes)}
        y = np.zeros((len(index), len(index)))
        y[~np.eye(len(index), dtype=bool)] = by_arc(point.y)
        ends = tuple(np.array([(index[u], index[v]) for u, v, _ in instance.demands], dtype=np.int64).T)
        rng, found = np.random.default_rng(0), {}
        for longest in _LONGEST if instance.demands else ():
            for start in range(_STARTS):
                for slack, metric in _descent(y, ends, sizes, room, longest, rng, noise=0.15 * start):
                    if slack < -TOLERANCE:
                        shortest = _tightened(metric, y, ends)
                        found[cls({(u, v): int(shortest[index[u], index[v]]) for u, v in instance.virtual_arcs})] = (
                            slack
                        )
        yield from sorted(found, key=found.__getitem__)[:_KEPT]


@lru_cache(maxsize=1 << 16)
def _bins(copies: tuple[int, ...], sizes: tuple[int, ...], room: int) -> int:
    """Copies of one demand go in different bins, so there are at least as many bins as copies."""
    return max([bin_bound([size for size, n in zip(sizes, copies) for _ in range(n)], room), *copies])


def _descent(
    y: NDArray[np.float64],
    ends: tuple[NDArray[np.int64], ...],
    sizes: Sequence[int],
    room: int,
    longest: int,
    rng: np.random.Generator,
    noise: float,
) -> Iterator[tuple[float, NDArray[np.int64]]]:
    """Ever shorter metrics, as matrices, each with the slack of its inequality."""
    metric = longest * (1 - np.eye(len(y), dtype=np.int64))
    yield float((metric * y).sum()) - _bins((longest,) * len(sizes), sizes, room), metric
    while len(arcs := np.argwhere((metric > 0) & (y > TOLERANCE))) and metric[ends].any():
        u, v = arcs.T
        through = metric[:, u].T[:, :, None] + (metric[u, v] - 1)[:, None, None] + metric[v][:, None, :]
        metrics = np.minimum(metric, through)
        required = [_bins(tuple(copies), sizes, room) for copies in metrics[:, ends[0], ends[1]].tolist()]
        slacks = (metrics * y).sum(axis=(1, 2)) - required
        best = int((slacks + noise * rng.random(len(slacks))).argmin())
        metric = metrics[best]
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
