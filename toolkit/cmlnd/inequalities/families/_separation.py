"""What the separation routines share: their tolerance, minimum cuts, and the riders of a subband."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cmlnd.inequalities.space import Point
from cmlnd.problem import Arc, Instance, Node

TOLERANCE = 1e-6  # a smaller violation is taken for the rounding error of an LP
ZERO = 1e-10


def by_arc(values: NDArray[Any]) -> NDArray[np.float64]:
    """x or y, summed over subbands."""
    return np.asarray(values.sum(axis=-1), dtype=float)


def weighted(arcs: Sequence[Arc], values: NDArray[Any]) -> dict[Arc, float]:
    """The arcs whose value is not zero."""
    return {arcs[i]: float(values[i]) for i in np.flatnonzero(values > ZERO).tolist()}


def riders(point: Point) -> Iterator[tuple[Arc, int, list[float], float, list[int]]]:
    """Each subband that carries traffic: e, w, its x and y, and all demands (from 0) by falling x, then value."""
    arcs, (sizes, _) = point.instance.virtual_arcs, point.space.sizes
    largest_first = sorted(range(len(sizes)), key=lambda k: -sizes[k])
    x, y = point.x, point.y
    for e, w in np.argwhere(x.sum(axis=0) > TOLERANCE).tolist():
        weights = x[:, e, w].astype(float).tolist()
        yield arcs[e], w + 1, weights, float(y[e, w]), sorted(largest_first, key=weights.__getitem__, reverse=True)


class Flow:
    """A flow from `source` to `sink`, by shortest augmenting paths.

    The support of an LP point has a few arcs, and on those the libraries take longer to start than this does to finish.
    """

    def __init__(self, capacities: Mapping[Arc, float], source: Node, sink: Node) -> None:
        self.source, self.sink, self.value = source, sink, 0.0
        self._spare: dict[Node, dict[Node, float]] = {source: {}, sink: {}}
        for arc, capacity in capacities.items():
            self.widen(arc, capacity)

    def widen(self, arc: Arc, capacity: float) -> None:
        u, v = arc
        out = self._spare.setdefault(u, {})
        out[v] = out.get(v, 0.0) + capacity
        self._spare.setdefault(v, {}).setdefault(u, 0.0)

    def min_cut(self, below: float = inf) -> frozenset[Node] | None:
        """The smallest source side of a minimum cut, or None if that cut's capacity is not `below`."""
        spare = self._spare
        while self.value < below:
            before = self.reached()
            if self.sink not in before:
                return frozenset(before)
            path, v = [], self.sink
            while v != self.source:
                path.append((before[v], v))
                v = before[v]
            amount = min(spare[u][v] for u, v in path)
            for u, v in path:
                spare[u][v] -= amount
                spare[v][u] += amount
            self.value += amount
        return None

    def reached(self) -> dict[Node, Node]:
        """The nodes that more flow could reach, each with the one before it. The search ends at the sink."""
        before, queue = {self.source: self.source}, deque([self.source])
        while queue and self.sink not in before:
            u = queue.popleft()
            for v, capacity in self._spare[u].items():
                if capacity > ZERO and v not in before:
                    before[v] = u
                    queue.append(v)
        return before


def thin_cuts(
    capacities: Mapping[Arc, float], ends: Arc, need: float, neighbours: Mapping[Node, Sequence[Node]]
) -> list[frozenset[Node]]:
    """Source sides of cuts with less capacity than `need`: none only if there is none, and first a minimum cut.

    Filling a cut that was found uncovers the next one behind it. This is done from either end, in a graph where each
    arc has its reverse, and saves many rounds of the LP.
    """

    def nested(flow: Flow) -> Iterator[frozenset[Node]]:
        while (side := flow.min_cut(need - TOLERANCE)) is not None:
            yield side
            crossing = [(u, v) for u in sorted(side) for v in neighbours[u] if v not in side]
            if not crossing:
                return
            for arc in crossing:
                flow.widen(arc, need)

    sides = list(nested(Flow(capacities, *ends)))
    if sides:
        backwards = Flow({(v, u): capacity for (u, v), capacity in capacities.items()}, ends[1], ends[0])
        sides += [frozenset(neighbours).difference(side) for side in nested(backwards)]
    return list(dict.fromkeys(sides))


def packing_weights(sizes: Sequence[int], room: int) -> NDArray[np.float64]:
    """Columns of dual feasible functions (Fekete and Schepers): in each, what fits in a subband weighs at most 1."""
    size = np.array(sizes, object)
    rows = [size / room]
    for k in range(1, 6):
        scaled = (k + 1) * size
        rows.append(np.where(scaled % room == 0, size / room, scaled // room / k))
    small = np.unique(size[2 * size <= room])
    for least in small[:: len(small) // 12 + 1]:
        rows.append(np.where(size > room - least, 1.0, np.where(size < least, 0.0, size / room)))
    weights = np.unique(np.array(rows, float), axis=0)
    dominated = [((weights >= row).all(axis=1)).sum() > 1 for row in weights]
    return np.ascontiguousarray(weights[np.logical_not(dominated)].T)


def support(point: Point) -> tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.float64]]:
    """The arcs that have some x or y, as pairs of the ROADMs' indices, and those x and y, summed over subbands."""
    x, y = by_arc(point.x), by_arc(point.y)
    used = np.flatnonzero(x.sum(axis=0) + y > ZERO)
    return np.argwhere(~np.eye(len(point.instance.virtual_nodes), dtype=bool))[used], x[:, used].copy(), y[used]


def demand_ends(instance: Instance) -> NDArray[np.int64]:
    """Each demand's origin and destination, as the ROADMs' indices."""
    index = {node: i for i, node in enumerate(instance.virtual_nodes)}
    return np.array([(index[u], index[v]) for u, v, _ in instance.demands], np.int64).reshape(-1, 2)
