"""The 0/1 points of (2)–(8), spare x and z included: an exact test, and cheap steps from one to another."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

from cmlnd.exact.budget import Budget
from cmlnd.exact.matrices import Matrix
from cmlnd.exact.numbers import require_at_most
from cmlnd.exact.sparse import Sparse
from cmlnd.polyhedra.cmlnd.base import InstancePolytope
from cmlnd.polyhedra.cmlnd.listing import list_points
from cmlnd.polyhedra.faces.oracle import MAX_ORACLE_VARIABLES, Oracle
from cmlnd.problem import Arc, Node

_REACH = 5


class DesignPoints(Oracle):
    """A slot is a subband on a virtual arc, numbered e × |W| + w from 0, as in `Space`."""

    polytope: InstancePolytope

    def __init__(self, polytope: InstancePolytope, budget: Budget) -> None:
        space, instance = polytope.space, polytope.instance
        require_at_most(space.size, MAX_ORACLE_VARIABLES, "variables in a face's polytope")
        super().__init__(polytope, budget)
        self.instance, self.single, self.z_end = instance, polytope.kind == "single", space.size
        self.arcs, self.fibres = list(space.arcs), list(space.fibres)
        self.arc_indices, self.fibre_indices = space.arcs, space.fibres
        self.subbands = len(instance.subbands)
        self.slots = len(self.arcs) * self.subbands
        self.y_start = len(instance.demands) * self.slots
        self.z_start = self.y_start + self.slots
        self.values, self.capacity = space.sizes

    def contains(self, point: Sparse) -> bool:
        if not all(value == 1 and 0 <= index < self.z_end for index, value in point.items()):
            return False
        riders, installed, fibres_of = self._parts(point)
        routes: list[list[Arc]] = [[] for _ in self.values]
        for slot, demands in riders.items():
            if slot not in installed or sum(self.values[k] for k in demands) > self.capacity:
                return False
            for k in demands:
                routes[k].append(self.arcs[slot // self.subbands])
        taken = [(slot % self.subbands, a) for slot, fibres in fibres_of.items() for a in fibres]
        return (
            len(set(taken)) == len(taken)
            and not (self.single and any(len(set(route)) < len(route) for route in routes))
            and all(shortest_path(route, d.origin, d.destination) for route, d in zip(routes, self.instance.demands))
            and all(
                shortest_path([self.fibres[a] for a in fibres_of[s]], *self.arcs[s // self.subbands]) for s in installed
            )
        )

    def steps(self, point: Sparse, indices: Iterable[int]) -> Iterator[Sparse]:
        """Small changes to `point` that flip one of `indices`, with what has to go with it. They may be infeasible."""
        riders, installed, fibres_of = self._parts(point)
        holders = {(slot % self.subbands, a): slot for slot, fibres in fibres_of.items() for a in fibres}
        rides = Counter(k for demands in riders.values() for k in demands)

        def removal(slot: int) -> Sparse:
            return dict.fromkeys(self._ones(slot, riders[slot], fibres_of[slot]), -1)

        def is_spare(slot: int, leaver: int | None = None) -> bool:
            return all(rides[k] > 1 or k == leaver for k in riders[slot])

        @cache
        def release(slot: int, fibre: int) -> Sparse | None:
            """The step by which `slot` gives up `fibre`, if it can."""
            if slot not in installed:
                return {self._z(slot, fibre): -1}
            path = self._fibre_path(slot, lambda key: key[1] != fibre and holders.get(key, slot) == slot)
            step = {self._z(slot, a): -1 for a in fibres_of[slot] if a not in path}
            return step | {self._z(slot, a): 1 for a in path if a not in fibres_of[slot]} if path else None

        @cache
        def installation(slot: int) -> Sparse | None:
            if slot in installed:
                return {}
            path = self._fibre_path(slot, lambda key: holders.get(key, slot) == slot)
            return (
                {self.y_start + slot: 1} | {self._z(slot, a): 1 for a in path if a not in fibres_of[slot]}
                if path
                else None
            )

        def boardings(k: int, slot: int) -> Iterator[Sparse]:
            step = installation(slot)
            if step is None or sum(self.values[j] for j in (k, *riders[slot])) > self.capacity:
                return
            step, first = step | {k * self.slots + slot: 1}, slot - slot % self.subbands
            others = [other for other in range(first, first + self.subbands) if k in riders[other]]
            if not (self.single and others):
                yield step
            for other in others:
                yield step | {k * self.slots + other: -1}
                if is_spare(other, k):
                    yield step | removal(other)

        for index in indices:
            if index >= self.z_start:
                slot, a = divmod(index - self.z_start, len(self.fibres))
                holder = holders.get((slot % self.subbands, a))
                if holder is None:
                    yield {index: 1}
                elif freed := release(holder, a):
                    yield freed
                    if holder != slot:
                        yield freed | {index: 1}
                continue
            k, slot = divmod(index, self.slots)
            if index in point:
                if rides[k] > 1:
                    yield {index: -1}
                if is_spare(slot):
                    yield removal(slot)
            elif index < self.y_start:
                yield from boardings(k, slot)
            elif step := installation(slot):
                yield step

    def leaps(self, point: Sparse, indices: Iterable[int]) -> Iterator[Sparse]:
        """Move a lightpath, with its demands, to a slot of `indices`. New lightpaths join its old ends to its new."""
        riders, installed, fibres_of = self._parts(point)
        holders = {(slot % self.subbands, a): slot for slot, fibres in fibres_of.items() for a in fibres}

        def move(old: int, new: int) -> Sparse:
            step = dict.fromkeys(self._ones(old, riders[old], fibres_of[old]), -1)
            (u, v), (tail, head) = self.arcs[old // self.subbands], self.arcs[new // self.subbands]
            taken = {key for key, holder in holders.items() if holder != old}
            joins = (self._slots_of(arc) for arc in ((u, tail), (head, v)) if arc in self.arc_indices)
            for slots in ([new], *joins):
                paths = ((s, self._fibre_path(s, lambda key: key not in taken)) for s in slots if s not in installed)
                if (found := next((found for found in paths if found[1]), None)) is None:
                    return {}
                taken.update((found[0] % self.subbands, a) for a in found[1])
                step |= dict.fromkeys(self._ones(found[0], riders[old], found[1]), 1)
            return step

        tried = set()
        for k, new in (divmod(index, self.slots) for index in indices if index < self.z_start):
            for old in installed:
                if k in riders[old] and (old, new) not in tried:
                    tried.add((old, new))
                    yield move(old, new)

    def images(self, point: Sparse) -> Iterator[Sparse]:
        """`point` with two subbands, two parallel demands or two idle nodes exchanged. They may be infeasible."""
        for demands, slots, fibres in self._exchanges:
            image = {}
            for index in point:
                if index >= self.z_start:
                    slot, a = divmod(index - self.z_start, len(self.fibres))
                    image[self._z(slots.get(slot, slot), fibres.get(a, a))] = 1
                else:
                    k, slot = divmod(index, self.slots)
                    image[demands.get(k, k) * self.slots + slots.get(slot, slot)] = 1
            yield image

    def bounds(self, index: int) -> tuple[int, int]:
        return 0, 1

    def _values(self, forms: Sequence[Sparse], budget: Budget) -> Matrix:
        return list_points(self.polytope.space, self.single, forms, budget)

    def is_costly(self, terms: Sparse) -> bool:
        return max(terms) >= self.z_start

    def _z(self, slot: int, fibre: int) -> int:
        return self.z_start + slot * len(self.fibres) + fibre

    def _slots_of(self, arc: Arc) -> range:
        return range(first := self.arc_indices[arc] * self.subbands, first + self.subbands)

    def _ones(self, slot: int, demands: Iterable[int], fibres: Iterable[int]) -> list[int]:
        """The variables of a lightpath."""
        return [self.y_start + slot, *(k * self.slots + slot for k in demands), *(self._z(slot, a) for a in fibres)]

    def _parts(self, point: Sparse) -> tuple[dict[int, list[int]], set[int], dict[int, list[int]]]:
        """The demands on each slot, the installed slots, and the fibres of each slot."""
        riders, installed, fibres_of = defaultdict(list), set(), defaultdict(list)
        for index in point:
            if index >= self.z_start:
                slot, a = divmod(index - self.z_start, len(self.fibres))
                fibres_of[slot].append(a)
            elif index >= self.y_start:
                installed.add(index - self.y_start)
            else:
                riders[index % self.slots].append(index // self.slots)
        return riders, installed, fibres_of

    def _fibre_path(self, slot: int, free: Callable[[tuple[int, int]], bool]) -> list[int]:
        """A shortest path for `slot` over the fibres a for which (w, a) is `free`. It is empty if there is none."""
        e, w = divmod(slot, self.subbands)
        direct = self.fibre_indices.get(self.arcs[e])
        if direct is not None and free((w, direct)):
            return [direct]
        usable = [fibre for a, fibre in enumerate(self.fibres) if free((w, a))]
        return [self.fibre_indices[fibre] for fibre in shortest_path(usable, *self.arcs[e])]

    @cached_property
    def _exchanges(self) -> list[tuple[Sparse, Sparse, Sparse]]:
        """Each as the demands, slots and fibres that it moves."""
        demands, firsts = self.instance.demands, range(0, self.slots, self.subbands)
        exchanges: list[tuple[Sparse, Sparse, Sparse]] = [
            ({}, {first + a: first + b for first in firsts for a, b in ((v, w), (w, v))}, {})
            for v, w in _near_pairs(range(self.subbands))
        ]
        for j, k in _near_pairs(sorted(range(len(demands)), key=demands.__getitem__)):
            if demands[j][:2] == demands[k][:2]:
                exchanges.append(({j: k, k: j}, {}, {}))
        ends = {node for demand in demands for node in demand[:2]}
        for u, v in _near_pairs([node for node in self.instance.virtual_nodes if node not in ends]):
            arcs, fibres = _renamed(self.arc_indices, {u: v, v: u}), _renamed(self.fibre_indices, {u: v, v: u})
            if -1 not in fibres.values():
                n = self.subbands
                exchanges.append(({}, {e * n + w: f * n + w for e, f in arcs.items() for w in range(n)}, fibres))
        return exchanges


def _near_pairs(items: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    """All pairs of a few items, and not quadratically many of a lot."""
    return ((first, second) for i, first in enumerate(items) for second in items[i + 1 : i + _REACH])


def _renamed(indices: Mapping[Arc, int], names: Mapping[Node, Node]) -> Sparse:
    """Where each arc goes under new `names` for the nodes; -1 if there is no such arc."""
    return {index: indices.get((names.get(u, u), names.get(v, v)), -1) for (u, v), index in indices.items()}


def shortest_path(arcs: Sequence[Arc], start: Node, end: Node) -> list[Arc]:
    """A shortest path, or no arcs. networkx would spend longer on building the graph than this takes."""
    if (start, end) in arcs:
        return [(start, end)]
    reached: dict[Hashable, list[Arc]] = {start: []}
    while end not in reached:
        further = {v: [*reached[u], (u, v)] for u, v in arcs if u in reached and v not in reached}
        if not further:
            return []
        reached.update(further)
    return reached[end]
