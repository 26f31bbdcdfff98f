"""Which virtual arcs can share one subband, under (4) and (5). Sets of arcs and of fibres are bit masks."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import pairwise, product
from math import prod

import networkx as nx

from cmlnd.exact.budget import MAX_CASES, Budget
from cmlnd.inequalities.space import Space


class WavelengthAssignment:
    """The fibre layer of `space`, one subband at a time."""

    def __init__(self, space: Space, budget: Budget) -> None:
        self.space, self.budget = space, budget
        self._largest = cache(self._largest_sets)

    @staticmethod
    def case_count(weights: Mapping[tuple[int, int], int]) -> int:
        """How many values the z in `weights` can take together."""
        return prod(1 + len(arcs) for arcs in _by_fibre(weights).values())

    def options(self, weights: Mapping[tuple[int, int], int]) -> Iterator[tuple[int, tuple[int, ...]]]:
        """For each value of the z_ea in `weights`: its weight, and the largest sets of arcs with fibre paths."""
        arcs = range(len(self.space.arcs))
        if not weights and all(arc in self.space.fibres for arc in self.space.arcs):
            yield 0, ((1 << len(arcs)) - 1,)
            return
        watched = _by_fibre(weights)
        for users in product(*([None, *candidates] for candidates in watched.values())):
            self.budget.left()
            weight, barred = 0, [0] * len(arcs)
            for (a, candidates), user in zip(watched.items(), users):
                weight += 0 if user is None else weights[user, a]
                for e in candidates if user is None else arcs:
                    barred[e] |= (e != user) << a
            paths = tuple(tuple(path for path in self._paths[e] if not path & barred[e]) for e in arcs)
            yield weight, self._largest(paths)

    def paths(self, barred: Mapping[int, int]) -> dict[int, int]:
        """Disjoint fibre paths for the arcs in `barred`, each without the fibres given there. They must exist."""
        arcs = list(barred)
        stack: list[tuple[int, ...]] = [()]
        while len(chosen := stack.pop()) < len(arcs):
            self.budget.left()
            e, used = arcs[len(chosen)], sum(chosen)
            stack += [(*chosen, path) for path in reversed(self._paths[e]) if not path & (barred[e] | used)]
        return dict(zip(arcs, chosen))

    @cached_property
    def _paths(self) -> list[list[int]]:
        graph, found, total = nx.DiGraph(list(self.space.fibres)), [], 0
        graph.add_nodes_from(self.space.instance.nodes)
        for arc in self.space.arcs:
            paths = []
            for nodes in simple_paths(graph, *arc, self.budget):
                paths.append(sum(1 << self.space.fibres[fibre] for fibre in pairwise(nodes)))
                self.budget.require(total := total + 1, MAX_CASES, "fibre paths or more")
            found.append(sorted(paths, key=int.bit_count))
        return found

    def _largest_sets(self, paths: Sequence[Sequence[int]]) -> tuple[int, ...]:
        @cache
        def routable(arcs: int, used: int = 0) -> bool:
            self.budget.left()
            free = {e: [path for path in paths[e] if not path & used] for e in members(arcs)}
            if not free or not all(free.values()):
                return not free
            if used.bit_count() + sum(options[0].bit_count() for options in free.values()) > len(self.space.fibres):
                return False
            e = min(free, key=lambda e: len(free[e]))
            return any(routable(arcs ^ 1 << e, used | path) for path in free[e])

        possible = sum(1 << e for e, options in enumerate(paths) if options)
        found, stack = [], [(0, possible)]
        while stack:
            self.budget.require(routable.cache_info().currsize, 5 * MAX_CASES, "ways or more to share the fibres")
            chosen, undecided = stack.pop()
            if routable(arcs := chosen | undecided):
                if not any(routable(arcs | 1 << e) for e in members(possible ^ arcs)):
                    found.append(arcs)
                continue
            arc = undecided & -undecided
            stack.append((chosen, undecided ^ arc))
            if routable(chosen | arc):
                stack.append((chosen | arc, undecided ^ arc))
        return tuple(found)


def members(mask: int) -> list[int]:
    """The indices of the bits that are set.

    >>> members(0b1010)
    [1, 3]
    """
    return [i for i in range(mask.bit_length()) if mask >> i & 1]


def simple_paths(graph: nx.DiGraph, source: str, target: str, budget: Budget) -> Iterator[tuple[str, ...]]:
    """As networkx's, but watching the clock: on a large graph, the next path can be very long in coming."""
    stack: list[tuple[str, ...]] = [(source,)]
    while stack:
        budget.left()
        if (path := stack.pop())[-1] == target:
            yield path
        else:
            stack += [(*path, node) for node in graph[path[-1]] if node not in path]


def _by_fibre(weights: Mapping[tuple[int, int], int]) -> dict[int, list[int]]:
    arcs: dict[int, list[int]] = {}
    for e, a in weights:
        arcs.setdefault(a, []).append(e)
    return arcs
