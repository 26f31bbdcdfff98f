"""The oracle of the 0/1 points of (2)–(8), spare x and z included: an exact test, cheap steps, and a MIP."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import accumulate
from typing import Any

from cmlnd.errors import SolverError
from cmlnd.exact.budget import Budget
from cmlnd.exact.matrices import Matrix
from cmlnd.exact.numbers import require_at_most
from cmlnd.exact.sparse import Constraint, Sparse
from cmlnd.inequalities.subsets import subsets
from cmlnd.polyhedra.cmlnd.base import InstancePolytope
from cmlnd.polyhedra.cmlnd.listing import list_points
from cmlnd.polyhedra.faces.mip import Program
from cmlnd.polyhedra.faces.oracle import MAX_ORACLE_VARIABLES, Oracle
from cmlnd.problem import Arc, Node

# Up to here the rows (2) and (4) are written out. Beyond, a flow under x or z says the same in less room.
_NODES_FOR_CUTS = 5
_REACH = 5
_MOST_SIZES = 12


class DesignOracle(Oracle):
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
        self._programs: dict[frozenset[int], Program] = {}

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
            and all(_path(route, d.origin, d.destination) for route, d in zip(routes, self.instance.demands))
            and all(_path([self.fibres[a] for a in fibres_of[s]], *self.arcs[s // self.subbands]) for s in installed)
        )

    def steps(self, point: Sparse, indices: Iterable[int]) -> Iterator[Sparse]:
        """Small changes to `point` that flip one of `indices`, with what has to go with it. They may be infeasible."""
        riders, installed, fibres_of = self._parts(point)
        holders = {(slot % self.subbands, a): slot for slot, fibres in fibres_of.items() for a in fibres}
        rides = Counter(k for demands in riders.values() for k in demands)

        def removal(slot: int) -> Sparse:
            indices = [self.y_start + slot, *(self._z(slot, a) for a in fibres_of[slot])]
            return dict.fromkeys(indices + [k * self.slots + slot for k in riders[slot]], -1)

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

    def find(self, rows: Sequence[Constraint]) -> Sparse | None:
        """A point that satisfies `rows`, or None if SCIP proves that there is none.

        Most variables are z, and most questions are not about them. So a subband's z are left out, which is a
        relaxation, until a row names one of them or its fibre paths cannot be laid one after another.
        """
        named = {
            (index - self.z_start) // len(self.fibres) for row in rows for index in row.terms if index >= self.z_start
        }
        modelled = frozenset(slot % self.subbands for slot in named)
        while (point := self._program(modelled).find(rows, self.budget)) is not None:
            stuck = {w for w in range(self.subbands) if w not in modelled and not self._lay(point, w)}
            if not stuck:
                if not self.contains(point):
                    raise SolverError("SCIP returned a point that the exact check rejects")
                return point
            modelled |= stuck
        return None

    def bounds(self, index: int) -> tuple[int, int]:
        return 0, 1

    def _values(self, forms: Sequence[Sparse], budget: Budget) -> Matrix:
        return list_points(self.polytope.space, self.single, forms, budget)

    def is_costly(self, terms: Sparse) -> bool:
        return max(terms) >= self.z_start

    def _z(self, slot: int, fibre: int) -> int:
        return self.z_start + slot * len(self.fibres) + fibre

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
        return [self.fibre_indices[fibre] for fibre in _path(usable, *self.arcs[e])]

    def _lay(self, point: Sparse, w: int) -> bool:
        """Give `point` fibre paths for subband `w`, direct ones first, and say whether all were found."""
        slots = [slot for slot in range(w, self.slots, self.subbands) if self.y_start + slot in point]
        taken: set[int] = set()
        for slot in sorted(slots, key=lambda slot: self.arcs[slot // self.subbands] not in self.fibre_indices):
            if not (path := self._fibre_path(slot, lambda key: key[1] not in taken)):
                return False
            taken.update(path)
            point.update((self._z(slot, a), 1) for a in path)
        return True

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

    def _program(self, modelled: frozenset[int]) -> Program:
        if modelled in self._programs:
            return self._programs[modelled]
        instance, n, fibres = self.instance, self.subbands, range(len(self.fibres))
        slots = [slot for slot in range(self.slots) if slot % n in modelled]
        rows, knapsacks = [], _knapsack_rows(self.values, self.capacity)
        for slot in range(self.slots):
            for weights, room in knapsacks:
                load = {k * self.slots + slot: weight for k, weight in weights.items()}
                rows.append(Constraint(load | {self.y_start + slot: -room}, 0))
        if self.single:
            rows += [Constraint(dict.fromkeys(range(first, first + n), 1), 1) for first in range(0, self.y_start, n)]
        for w in modelled:
            rows += [Constraint({self._z(slot, a): 1 for slot in range(w, self.slots, n)}, 1) for a in fibres]
        paths: list[tuple[Collection[Node], dict[Arc, Sequence[int]], Arc, int | None]] = []
        for k, demand in enumerate(instance.demands):
            firsts = range(k * self.slots, (k + 1) * self.slots, n)
            riding: dict[Arc, Sequence[int]] = {arc: range(first, first + n) for arc, first in zip(self.arcs, firsts)}
            paths.append((instance.virtual_nodes, riding, (demand.origin, demand.destination), None))
        for slot in slots:
            taking: dict[Arc, Sequence[int]] = {fibre: [self._z(slot, a)] for a, fibre in enumerate(self.fibres)}
            paths.append((instance.nodes, taking, self.arcs[slot // n], self.y_start + slot))
        rows += [row for path in paths if len(path[0]) <= _NODES_FOR_CUTS for row in _cut_rows(*path)]
        indices = [*range(self.z_start), *(self._z(slot, a) for slot in slots for a in fibres)]
        program = Program(dict.fromkeys(indices, (0, 1)), rows)
        for nodes, arcs, ends, switch in paths:
            if len(nodes) > _NODES_FOR_CUTS:
                self.budget.left()
                program.require_path(arcs, *ends, switch)
        self._programs[modelled] = program
        return program


def _knapsack_rows(values: Sequence[int], capacity: int) -> list[Constraint]:
    """Rows that the demands on one subband satisfy: (3) itself, and others that shorten proofs about packing.

    For a size s, take the demands of at least s. No more of them fit than the smallest do; and one that leaves no room
    for s is alone among them, so it may as well weigh the whole capacity. The least size gives (3).
    """
    rows = [Constraint({k: 1}, 1) for k in range(len(values))]
    sizes = sorted(set(values))
    for size in sizes[:: len(sizes) // _MOST_SIZES + 1]:
        large = {k: value for k, value in enumerate(values) if value >= size}
        most = bisect_right(list(accumulate(sorted(large.values()))), capacity)
        weights = {k: capacity if value + size > capacity else value for k, value in large.items()}
        for row in (Constraint(weights, capacity).reduced(), Constraint(dict.fromkeys(large, 1), most)):
            if sum(row.terms.values()) > row.bound and row not in rows:
                rows.append(row)
    return rows


def _cut_rows(
    nodes: Collection[Node], arcs: Mapping[Arc, Sequence[int]], ends: Arc, switch: int | None
) -> Iterator[Constraint]:
    for some in subsets(node for node in nodes if node not in ends):
        side = some | {ends[0]}
        terms = {index: -1 for (u, v), indices in arcs.items() if u in side and v not in side for index in indices}
        yield Constraint(terms, -1) if switch is None else Constraint(terms | {switch: 1}, 0)


def _near_pairs(items: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    """All pairs of a few items, and not quadratically many of a lot."""
    return ((first, second) for i, first in enumerate(items) for second in items[i + 1 : i + _REACH])


def _renamed(indices: Mapping[Arc, int], names: Mapping[Node, Node]) -> Sparse:
    """Where each arc goes under new `names` for the nodes; -1 if there is no such arc."""
    return {index: indices.get((names.get(u, u), names.get(v, v)), -1) for (u, v), index in indices.items()}


def _path(arcs: Sequence[Arc], start: Node, end: Node) -> list[Arc]:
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
