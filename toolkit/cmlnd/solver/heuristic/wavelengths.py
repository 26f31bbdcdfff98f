"""Wavelength assignment where subbands are scarce: a lightpath that finds no room ejects others."""

from __future__ import annotations

from collections import defaultdict
from itertools import groupby

import numpy as np

from cmlnd._compiled import Array, kernel, subroutine
from cmlnd._rng import draw, new_seed, pick
from cmlnd.problem import Solution
from cmlnd.solver.heuristic.design import FREE
from cmlnd.solver.network import Fibres, Network, heap_pop, heap_push
from cmlnd.solver.run import Run

Pair = tuple[int, int]

_HOP = 0.1  # what a fibre costs a lightpath, beside its own weight
_SLICE = 50_000  # steps of the path searches between looks at the clock
_STEP_MICROSECONDS = 0.06


class Assigner:
    """Seeks the best design again without the stops that only change a subband; or, with no design, the direct one."""

    def __init__(self, run: Run, network: Network, stream: int = 0) -> None:
        self.run, self.network, self.seed = run, network, new_seed(np.random.default_rng([run.settings.seed, stream]))
        self.ends, self.routes = np.zeros((0, 2), np.int64), [[0]]

    def search(self, microseconds: float) -> float:
        """Go on for about so long, if there is anything to seek. Return the time spent, as counted in steps."""
        best = self.run.solution
        ends, routes = self._direct() if best is None else self._without_stops(best)
        if best is not None and (len(ends) >= len(best.lightpaths) or any(u == v for u, v in ends)):
            return 0  # there is no such stop, or a user's design has a loop
        if sorted(ends) != sorted(map(tuple, self.ends.tolist())):
            self.ends, self.routes, self.weight = np.array(ends), routes, np.ones(len(ends))
            self.subband = np.full(len(ends), FREE)
            self.owner = np.full((len(self.network.subbands), len(self.network.fibres.head)), FREE)
        spent = 0.0
        while spent < microseconds and self.subband.min() == FREE and not self.run.over:
            state = self.ends, self.subband, self.owner, self.weight
            spent += _STEP_MICROSECONDS * eject(self.network.fibres, *state, _SLICE, self.seed)
        if spent and self.subband.min() != FREE:
            paths = self.network.fibre_paths(self.owner, self.ends[:, 0])
            self.run.offer(self.network.solution(list(zip(self.subband.tolist(), paths)), self.routes))
        return spent

    def _direct(self) -> tuple[list[Pair], list[list[int]]]:
        """Each demand rides the first lightpath between its ends that has room."""
        origin, destination, size, room = self.network.exact
        ends, routes, free, between = list[Pair](), [], list[int](), defaultdict[Pair, list[int]](list)
        for pair, needed in zip(zip(origin.tolist(), destination.tolist()), size):
            if (i := next((i for i in between[pair] if free[i] >= needed), len(ends))) == len(ends):
                between[pair].append(i)
                ends.append(pair)
                free.append(room)
            free[i] -= needed
            routes.append([i])
        return ends, routes

    def _without_stops(self, solution: Solution) -> tuple[list[Pair], list[list[int]]]:
        """Lightpaths that follow one another with the same demands become one."""
        riders, number = defaultdict(list), self.network.number
        for k, route in enumerate(solution.routes):
            for i in route:
                riders[i].append(k)
        chains = [[tuple(chain) for _, chain in groupby(route, riders.get)] for route in solution.routes]
        index = {chain: i for i, chain in enumerate(dict.fromkeys(chain for route in chains for chain in route))}
        paths = [path for _, path in solution.lightpaths]
        ends = [(number[paths[chain[0]][0]], number[paths[chain[-1]][-1]]) for chain in index]
        return ends, [[index[chain] for chain in route] for route in chains]


@kernel
def eject(fibres: Fibres, ends: Array, subband: Array, owner: Array, weight: Array, steps: int, seed: Array) -> int:
    """Place waiting lightpaths where those in their way weigh least. Each time that one is placed, its weight grows."""
    nodes, spent = len(fibres.first) - 1, 0
    distance, last, best_last = np.empty(nodes), np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    keys, items, twin = (
        np.empty(len(fibres.head) + 1),
        np.empty(len(fibres.head) + 1, np.int64),
        np.empty(len(owner), np.int64),
    )
    while spent < steps:
        i, waiting = FREE, 0
        for j in range(len(ends)):  # any one of those that wait
            if subband[j] == FREE:
                waiting += 1
                i = j if draw(seed) * waiting < 1 else i
        if i == FREE:
            break
        source, target, first = ends[i, 0], ends[i, 1], pick(seed, len(owner))
        twin[:] = FREE  # a subband is installed at most once on a virtual arc
        for j in range(len(ends)):
            if ends[j, 0] == source and ends[j, 1] == target and subband[j] != FREE:
                twin[subband[j]] = j
        least, best, hop = np.inf, 0, _HOP * weight[i]
        for turn in range(len(owner)):
            w = (first + turn) % len(owner)
            distance[:] = least
            distance[source] = 0.0 if twin[w] == FREE else weight[twin[w]] + hop
            spent += 1 + _search(fibres, owner[w], weight, hop, source, target, distance, last, keys, items)
            if distance[target] < least:
                least, best = distance[target], w
                for v in range(nodes):
                    best_last[v] = last[v]
        _remove(subband, owner[best], twin[best])
        subband[i], weight[i], spent = best, weight[i] + 1, spent + len(ends) // 30
        while target != source:
            _remove(subband, owner[best], owner[best, best_last[target]])
            owner[best, best_last[target]], target = i, fibres.tail[best_last[target]]
    return spent


@subroutine
def _remove(subband: Array, owner: Array, i: int) -> None:
    if i != FREE:
        subband[i] = FREE
        for a in range(len(owner)):
            owner[a] = FREE if owner[a] == i else owner[a]


@subroutine
def _search(
    fibres: Fibres,
    owner: Array,
    weight: Array,
    hop: float,
    source: int,
    target: int,
    distance: Array,
    last: Array,
    keys: Array,
    items: Array,
) -> int:
    """Dijkstra's search on one subband, where running along a lightpath costs its weight once. Returns its steps."""
    size, steps = heap_push(keys, items, 0, distance[source], source), 0
    while size and keys[0] < distance[target]:
        here, u = keys[0], items[0]
        size, steps = heap_pop(keys, items, size), steps + 1
        if here == distance[u]:
            met = FREE if u == source else owner[last[u]]
            for a in range(fibres.first[u], fibres.first[u + 1]):
                there = here + hop + (0.0 if owner[a] == FREE or owner[a] == met else weight[owner[a]])
                if there < distance[fibres.head[a]] and fibres.head[a] != source:
                    distance[fibres.head[a]], last[fibres.head[a]] = there, a
                    size = heap_push(keys, items, size, there, fibres.head[a])
    return steps
