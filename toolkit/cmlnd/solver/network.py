"""An instance as arrays, for the compiled kernels."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cmlnd._compiled import Array, lean_kernel, subroutine
from cmlnd.exact.numbers import common_unit
from cmlnd.problem import Instance, Lightpath, Solution

_MAX_ROOM = 2**40  # so that a million sizes add up within 64 bits


class Fibres(NamedTuple):
    """Directed fibres, sorted by tail: those out of node v are `first[v]` up to `first[v + 1]`."""

    first: Array
    tail: Array
    head: Array
    cost: Array


class Traffic(NamedTuple):
    origin: Array
    destination: Array
    size: Array
    room: int

    def within(self, most: int, *, up: bool = False) -> Traffic:
        """The same in 64 bits, with a room of at most `most`. Whatever fitted still does, unless sizes go `up`."""
        return self.scaled(min(most, self.room), up=up)

    def scaled(self, room: int, *, up: bool = False) -> Traffic:
        sign = -1 if up else 1
        return self._replace(size=(sign * self.size * room // self.room * sign).astype(np.int64), room=room)


class Network:
    """Nodes are numbered with the ROADMs first, and subbands from the cheapest, all from 0.

    Costs are floats, divided by `scale`, which makes a short lightpath cost about 10 whatever the user's currency. They
    only guide searches: proofs start from `exact_costs`, those of the subbands and those of the fibres.
    The sizes of `exact` are Python's integers. Those of `safe` are rounded up if need be, so its designs are feasible.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.names = list(dict.fromkeys([*instance.virtual_nodes, *instance.nodes]))
        self.number = {name: i for i, name in enumerate(self.names)}
        self.roadms = len(instance.virtual_nodes)
        self.subbands = sorted(instance.subbands, key=lambda w: instance.subband_costs[w - 1])

        costs = [instance.subband_costs[w - 1] for w in self.subbands]
        fibres = sorted((self.number[u], self.number[v], cost) for (u, v), cost in instance.fibres.items())
        fibre_costs = [cost for *_, cost in fibres]
        tail, head = (np.array([fibre[i] for fibre in fibres], dtype=np.int64) for i in (0, 1))
        first = np.searchsorted(tail, np.arange(len(self.names) + 1))
        unscaled = Fibres(first, tail, head, np.array(fibre_costs, dtype=float))
        distance, last_fibre = shortest_paths(unscaled, unscaled.cost, self.roadms)
        self.exact_costs = costs, fibre_costs
        self.fibre_number = {(u, v): a for a, (u, v, _) in enumerate(fibres)}

        demands = instance.demands
        unit = common_unit(demand.value for demand in demands)
        origin = np.array([self.number[d.origin] for d in demands], dtype=np.int64)
        destination = np.array([self.number[d.destination] for d in demands], dtype=np.int64)
        # Only fibres that demands would use set the scale: prohibitive ones, however many, would drown the real costs.
        used = sorted(fibre_costs[a] for a in last_fibre[origin, destination].tolist() if a >= 0) or [Fraction(0)]
        typical = costs[0] + used[len(used) // 2] or min(filter(None, costs + fibre_costs), default=Fraction(10))
        self.scale = typical / 10
        self.subband_cost = np.array([float(cost / self.scale) for cost in costs])
        self.fibres = unscaled._replace(cost=np.array([float(cost / self.scale) for cost in fibre_costs]))
        self.distance = distance / float(self.scale)

        sizes = np.array([int(demand.value / unit) for demand in demands], object)
        self.exact = Traffic(origin, destination, sizes, int(instance.capacity / unit))
        self.safe = self.exact.within(_MAX_ROOM, up=True)

    def fibre_paths(self, owner: Array, sources: Array) -> list[list[int]]:
        """The nodes of each lightpath, from its source and the `owner` of each subband and fibre (−1: none)."""
        subbands, fibres = np.nonzero(owner >= 0)
        at = zip(owner[subbands, fibres].tolist(), self.fibres.tail[fibres].tolist())
        following, paths = dict(zip(at, self.fibres.head[fibres].tolist())), []
        for i, source in enumerate(sources.tolist()):
            paths.append([source])
            while (i, paths[-1][-1]) in following:
                paths[-1].append(following[i, paths[-1][-1]])
        return paths

    def solution(self, lightpaths: Sequence[tuple[int, Sequence[int]]], routes: Iterable[Iterable[int]]) -> Solution:
        """The design with these (subband, nodes) and routes. Lightpaths that no route names are left out."""
        index: dict[int, int] = {}
        rides = [[index.setdefault(int(i), len(index)) for i in route] for route in routes]
        used = [lightpaths[i] for i in index]
        paths = [Lightpath(self.subbands[w], tuple(self.names[v] for v in nodes)) for w, nodes in used]
        return Solution(self.instance, paths, rides)


@subroutine
def heap_push(keys: Array, items: Array, size: int, key: float, item: int) -> int:
    i = size
    while i and keys[(i - 1) >> 1] > key:
        keys[i], items[i] = keys[(i - 1) >> 1], items[(i - 1) >> 1]
        i = (i - 1) >> 1
    keys[i], items[i] = key, item
    return size + 1


@subroutine
def heap_pop(keys: Array, items: Array, size: int) -> int:
    """Remove the least entry, which is at index 0, and return the new size."""
    size -= 1
    key, item, i = keys[size], items[size], 0
    while 2 * i + 1 < size:
        child = 2 * i + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[i], items[i] = keys[child], items[child]
        i = child
    keys[i], items[i] = key, item
    return size


def shortest_paths(fibres: Fibres, length: Array, sources: int) -> tuple[Array, Array]:
    """From each of the first `sources` nodes to every node: the distance, and the last fibre on the way."""
    distance = np.empty((sources, len(fibres.first) - 1))
    last = np.full(distance.shape, -1, np.int32)
    _from_each(fibres, length, distance, last, np.empty(len(length) + 1), np.empty(len(length) + 1, np.int64))
    return distance, last


@lean_kernel
def _from_each(fibres: Fibres, length: Array, distance: Array, last: Array, keys: Array, items: Array) -> None:
    for source in range(len(distance)):
        dijkstra(fibres, length, source, distance[source], last[source], keys, items)


@subroutine
def dijkstra(
    fibres: Fibres, length: Array, source: int, distance: Array, last: Array, keys: Array, items: Array
) -> None:
    first, head = fibres.first, fibres.head
    for v in range(len(distance)):
        distance[v] = np.inf
    distance[source], keys[0], items[0], size = 0.0, 0.0, source, np.int64(1)
    while size:
        reached, u = keys[0], items[0]
        size = heap_pop(keys, items, size)
        if reached == distance[u]:
            for a in range(first[u], first[u + 1]):
                if reached + length[a] < distance[head[a]]:
                    distance[head[a]], last[head[a]] = reached + length[a], a
                    size = heap_push(keys, items, size, reached + length[a], head[a])
