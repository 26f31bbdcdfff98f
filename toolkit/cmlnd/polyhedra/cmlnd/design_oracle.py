"""The oracle of (2)–(8) that asks SCIP."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import accumulate, product
from typing import Any

import networkx as nx

from cmlnd.errors import SolverError
from cmlnd.exact.budget import Budget
from cmlnd.exact.sparse import Constraint, Sparse
from cmlnd.inequalities.subsets import subsets
from cmlnd.polyhedra.cmlnd.base import InstancePolytope
from cmlnd.polyhedra.cmlnd.design_points import DesignPoints, shortest_path
from cmlnd.polyhedra.faces.mip import Program
from cmlnd.problem import Arc, Node

# Up to here the rows (2) and (4) are written out. Beyond, a flow under x or z says the same in less room.
_NODES_FOR_CUTS = 5
_MOST_SIZES = 12


class DesignOracle(DesignPoints):
    def __init__(self, polytope: InstancePolytope, budget: Budget) -> None:
        super().__init__(polytope, budget)
        self._program, self._sides = lru_cache(8)(self._new_program), cache(self._new_sides)
        self._refuted: set[Hashable] = set()

    def find(self, rows: Sequence[Constraint]) -> Sparse | None:
        """A point that satisfies `rows`, or None if SCIP proves that there is none.

        Most questions are about a few arcs, and not about z. So SCIP first gets a relaxation, without the other arcs
        and without a subband's z unless a row names one. What is left out comes in if it cannot be filled in greedily.
        """
        named = {index for row in rows for index in row.terms}
        with_z = {(index - self.z_start) // len(self.fibres) for index in named if index >= self.z_start}
        slots = with_z | {index % self.slots for index in named if index < self.z_start}
        arcs, modelled = frozenset(s // self.subbands for s in slots), frozenset(s % self.subbands for s in with_z)
        while (point := self._relaxed(rows, arcs, modelled)) is not None:
            if stuck := {w for w in range(self.subbands) if w not in modelled and not self._lay(point, w)}:
                modelled |= stuck
            elif self._route(point, arcs) and self.contains(point):
                return point
            elif len(arcs) < len(self.arcs):
                arcs = frozenset(range(len(self.arcs)))
            else:
                raise SolverError("SCIP returned a point that the exact check rejects")
        return None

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

    def _route(self, point: Sparse, settled: Collection[int]) -> bool:
        """Complete each demand's path in `point` outside the `settled` arcs, and say whether that could be done."""
        riders, installed, fibres_of = self._parts(point)
        taken = {(slot % self.subbands, a) for slot, fibres in fibres_of.items() for a in fibres}
        free = [arc for e, arc in enumerate(self.arcs) if e not in settled]
        for k, (origin, destination, _) in enumerate(self.instance.demands):
            ridden = [self.arcs[slot // self.subbands] for slot, demands in riders.items() if k in demands]
            for arc in shortest_path(ridden, origin, destination) or shortest_path(ridden + free, origin, destination):
                if arc in ridden:
                    continue
                room = [s for s in self._slots_of(arc) if sum(self.values[j] for j in (k, *riders[s])) <= self.capacity]
                paths = {s: [] if s in installed else self._fibre_path(s, lambda key: key not in taken) for s in room}
                if not (usable := [slot for slot, path in paths.items() if path or slot in installed]):
                    return False
                slot = min(usable, key=lambda slot: len(paths[slot]))
                riders[slot].append(k)
                installed.add(slot)
                taken.update((slot % self.subbands, a) for a in paths[slot])
                point.update(dict.fromkeys(self._ones(slot, [k], paths[slot]), 1))
        return True

    def _relaxed(self, rows: Sequence[Constraint], arcs: frozenset[int], modelled: frozenset[int]) -> Sparse | None:
        """With no z and few arcs, the slots of like arcs are interchangeable, so one proof serves many questions."""
        if modelled or len(arcs) == len(self.arcs):
            return self._program(arcs, modelled).find(rows, self.budget)

        def shape(arc: Arc) -> Any:
            firsts = range(0, self.z_start, self.slots)
            slots = (tuple(row.terms.get(j + s, 0) for row in rows for j in firsts) for s in self._slots_of(arc))
            return tuple(arc[0] in side and arc[1] not in side for side in sides), *sorted(slots)

        sides = self._sides(arcs)
        key = tuple(map(bool, sides)), *(row.bound for row in rows), *sorted(shape(self.arcs[e]) for e in arcs)
        point = None if key in self._refuted else self._program(arcs, modelled).find(rows, self.budget)
        if point is None:
            self._refuted.add(key)
        return point

    def _new_sides(self, arcs: frozenset[int]) -> list[set[Node]]:
        """For each demand, the nodes that it reaches without `arcs`; or none, if it reaches its destination."""
        others = nx.DiGraph(arc for e, arc in enumerate(self.arcs) if e not in arcs)
        others.add_nodes_from(self.instance.virtual_nodes)
        sides = ((nx.descendants(others, u) | {u}, v) for u, v, _ in self.instance.demands)
        return [set() if destination in side else side for side, destination in sides]

    def _new_program(self, arcs: frozenset[int], modelled: frozenset[int]) -> Program:
        """The x and y of some `arcs`, and their z on the subbands that are `modelled`."""
        instance, n, fibres = self.instance, self.subbands, range(len(self.fibres))
        subbands = {self.arcs[e]: range(e * n, e * n + n) for e in sorted(arcs)}
        slots = [slot for slots in subbands.values() for slot in slots]
        with_z = [slot for slot in slots if slot % n in modelled]
        rows, knapsacks = [], _knapsack_rows(self.values, self.capacity)
        for slot, (weights, room) in product(slots, knapsacks):
            load = {k * self.slots + slot: weight for k, weight in weights.items()}
            rows.append(Constraint(load | {self.y_start + slot: -room}, 0))
        for w, a in product(modelled, fibres):
            rows.append(Constraint({self._z(slot, a): 1 for slot in with_z if slot % n == w}, 1))
        paths: list[tuple[Collection[Node], dict[Arc, Sequence[int]], Arc, int | None]] = []
        for k, (origin, destination, _) in enumerate(instance.demands):
            riding: dict[Arc, Sequence[int]] = {e: [k * self.slots + s for s in each] for e, each in subbands.items()}
            rows += [Constraint(dict.fromkeys(indices, 1), 1) for indices in riding.values() if self.single]
            if len(arcs) == len(self.arcs):
                paths.append((instance.virtual_nodes, riding, (origin, destination), None))
            elif side := self._sides(arcs)[k]:
                rows.append(_cut_row(side, riding, None))
        for slot in with_z:
            taking: dict[Arc, Sequence[int]] = {fibre: [self._z(slot, a)] for a, fibre in enumerate(self.fibres)}
            paths.append((instance.nodes, taking, self.arcs[slot // n], self.y_start + slot))
        for nodes, used, ends, switch in paths:
            inner = subsets(node for node in nodes if node not in ends) if len(nodes) <= _NODES_FOR_CUTS else ()
            rows += [_cut_row(some | {ends[0]}, used, switch) for some in inner]
        indices = [first + slot for first in range(0, self.z_start, self.slots) for slot in slots]
        program = Program(dict.fromkeys(indices + [self._z(s, a) for s in with_z for a in fibres], (0, 1)), rows)
        for nodes, used, ends, switch in paths:
            if len(nodes) > _NODES_FOR_CUTS:
                self.budget.left()
                program.require_path(used, *ends, switch)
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


def _cut_row(side: Collection[Node], arcs: Mapping[Arc, Sequence[int]], switch: int | None) -> Constraint:
    terms = {index: -1 for (u, v), indices in arcs.items() if u in side and v not in side for index in indices}
    return Constraint(terms, -1) if switch is None else Constraint(terms | {switch: 1}, 0)
