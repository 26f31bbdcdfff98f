"""The integer points of (2)–(8), or their exact projection, without a solver.

Fix the arcs that each demand must ride, and for each subband a set of arcs that have arc-disjoint fibre paths. The
arcs are then independent, so the points are a union of products of one-arc sets. Only the arcs that the projection
shows are multiplied out; for the hidden ones it is enough that a routing exists.

A point is held as one integer, with a digit for each coordinate, so that adding points is adding integers. Sets of
demands, arcs and subbands are bit masks.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate, pairwise, product
from math import factorial, prod
from operator import mul
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from cmlnd.exact.budget import MAX_CASES, MAX_POINTS, Budget
from cmlnd.inequalities.space import Space
from cmlnd.polyhedra.cmlnd.wavelengths import WavelengthAssignment, members, simple_paths
from cmlnd.problem import bin_count

Codes = NDArray[Any]
Supply = tuple[tuple[int, ...], ...]  # for each subband, the sets of hidden arcs that it can be installed on

_BATCH = 4 * MAX_POINTS


def list_points(space: Space, single: bool, axes: Sequence[Mapping[int, int]], budget: Budget) -> NDArray[Any]:
    """Each value that the integer points take on `axes`, in lexicographic order.

    An axis is a linear form: whole coefficients, by the indices of `space`.
    """
    return _Listing(space, single, axes, budget).points()


class _Listing:
    def __init__(self, space: Space, single: bool, axes: Sequence[Mapping[int, int]], budget: Budget) -> None:
        self.space, self.single, self.budget = space, single, budget
        self.demands, self.arcs, self.subbands, fibres = space.shape
        budget.require(self.arcs * max(self.demands, 1) * self.subbands, MAX_CASES, "routing variables")
        self.least = [sum(min(0, c) for c in axis.values()) for axis in axes]
        self.bases = [sum(map(abs, axis.values())) + 1 for axis in axes]
        self.dtype = np.int64 if prod(self.bases) < 1 << 63 else object
        self.digits = list(accumulate(reversed(self.bases), mul, initial=1))[-2::-1]
        weights: dict[int, int] = {}
        for digit, axis in zip(self.digits, axes):
            for index, coefficient in axis.items():
                weights[index] = weights.get(index, 0) + digit * coefficient
        # By arc and subband, the weight of each x_k that is shown, with y as one more demand; by subband, those of z.
        self.xy: dict[int, list[dict[int, int]]] = {}
        self.z: list[dict[tuple[int, int], int]] = [{} for _ in range(self.subbands)]
        slots = self.arcs * self.subbands
        for index, weight in weights.items():
            k, slot = divmod(index, slots)
            if k <= self.demands:
                e, w = divmod(slot, self.subbands)
                self.xy.setdefault(e, [{} for _ in range(self.subbands)])[w][k] = weight
            else:
                slot, a = divmod(index - (self.demands + 1) * slots, fibres)
                e, w = divmod(slot, self.subbands)
                self.z[w][e, a] = weight
        self.shown = sum(1 << e for e in self.xy)
        self.bins, self.on_arc, self.supplies = cache(self._bins), cache(self._on_arc), cache(self._supplies)
        self.packings = cache(self._packings)

    def points(self) -> NDArray[Any]:
        ways = prod(WavelengthAssignment.case_count(weights) for weights in self.z)
        self.budget.require(ways, MAX_CASES, "wavelength assignments")
        routes = self._routes()
        codes = self._union(self._products(routes, self._assignments())) - sum(map(mul, self.least, self.digits))
        columns = [codes // digit % base + least for digit, base, least in zip(self.digits, self.bases, self.least)]
        dtype = np.int64 if max(self.bases, default=0) < 1 << 63 else object
        return np.array(columns, dtype=dtype).reshape(len(columns), len(codes)).T

    def _products(
        self, routes: list[dict[int, list[list[int]]]], assignments: list[dict[tuple[int, tuple[int, ...]], Codes]]
    ) -> Iterator[Codes]:
        ways = prod(map(len, routes)) * prod(map(len, assignments))
        self.budget.require(ways, 10 * MAX_CASES, "ways to route its demands and assign wavelengths")
        seen = set()
        for assignment in product(*assignments):
            supply = tuple(hidden for _, hidden in assignment)
            allowed = {e: sum((shown >> e & 1) << w for w, (shown, _) in enumerate(assignment)) for e in self.xy}
            fibres = self._sum(options[choice] for options, choice in zip(assignments, assignment))
            fibre_key = tuple(fibres.tolist())
            for ridden in self._ridings(routes, allowed, supply):
                parts = tuple(self.on_arc(e, _riders(ridden, e), allowed[e]) for e in self.xy)
                if all(parts) and (fibre_key, parts) not in seen:
                    seen.add((fibre_key, parts))
                    yield self._sum([fibres, *(np.array(list(part), dtype=self.dtype) for part in parts)])

    def _routes(self) -> list[dict[int, list[list[int]]]]:
        """For each demand, by the shown arcs on its path, the least sets of hidden arcs that complete the path."""
        instance, arcs = self.space.instance, self.space.arcs
        if self.demands:
            inner = len(instance.virtual_nodes) - 2
            paths = sum(factorial(inner) // factorial(n) for n in range(min(inner, 20) + 1))
            self.budget.require(paths * self.demands, MAX_CASES, "paths for its demands")
        graph, routes = nx.DiGraph(list(arcs)), []
        for demand in instance.demands:
            by_shown: dict[int, list[list[int]]] = {}
            for nodes in sorted(simple_paths(graph, demand.origin, demand.destination, self.budget), key=len):
                path = sum(1 << arcs[arc] for arc in pairwise(nodes))
                by_shown.setdefault(path & self.shown, []).append(members(path & ~self.shown))
            routes.append(by_shown)
        return routes

    def _assignments(self) -> list[dict[tuple[int, tuple[int, ...]], Codes]]:
        """For each subband, the values of its z, by the shown and the hidden arcs that it can then be installed on."""
        layer, found = WavelengthAssignment(self.space, self.budget), []
        for weights in self.z:
            values: dict[tuple[int, tuple[int, ...]], list[int]] = {}
            for code, largest in layer.options(weights):
                by_shown: dict[int, list[int]] = {}
                for arcs in largest:
                    by_shown.setdefault(arcs & self.shown, []).append(arcs & ~self.shown)
                for shown, hidden in by_shown.items():
                    values.setdefault((shown, tuple(hidden)), []).append(code)
            found.append({key: np.unique(np.array(codes, dtype=self.dtype)) for key, codes in values.items()})
        return found

    def _ridings(
        self, routes: list[dict[int, list[list[int]]]], allowed: dict[int, int], supply: Supply
    ) -> Iterator[tuple[int, ...]]:
        """The shown arcs of each demand, in each way that fits them and that the hidden arcs can complete."""
        stack: list[tuple[int, ...]] = [()]
        while stack:
            self.budget.left()
            ridden = stack.pop()
            if any(
                self.bins(_riders(ridden, e)) > allowed[e].bit_count() for e in members(ridden[-1] if ridden else 0)
            ):
                continue
            if len(ridden) < self.demands:
                stack += [(*ridden, shown) for shown in routes[len(ridden)]]
            elif self._completes([route[shown] for route, shown in zip(routes, ridden)], supply):
                yield ridden

    def _completes(self, paths: list[list[list[int]]], supply: Supply) -> bool:
        """Whether each demand can take one of its `paths` so that `supply` has the subbands for all of them."""
        stack = [(0, (0,) * self.arcs)]
        while stack:
            self.budget.left()
            k, loads = stack.pop()
            if not self.supplies(supply, tuple(map(self.bins, loads))):
                continue
            if k == self.demands:
                return True
            for path in reversed(paths[k]):
                stack.append((k + 1, tuple(load | (e in path) << k for e, load in enumerate(loads))))
        return False

    def _supplies(self, supply: Supply, needs: tuple[int, ...]) -> bool:
        left = {needs}
        for choices in supply:
            self.budget.left()
            left = {tuple(max(n - (arcs >> e & 1), 0) for e, n in enumerate(rest)) for rest in left for arcs in choices}
            if (0,) * self.arcs in left:
                return True
        return False

    def _bins(self, demands: int) -> int:
        instance = self.space.instance
        return bin_count([instance.demands[k].value for k in members(demands)], instance.capacity)

    def _packings(self, demands: int) -> list[int]:
        """The subsets of `demands` that fit in one subband."""
        instance = self.space.instance
        found = [(0, instance.capacity)]
        for k in members(demands):
            value = instance.demands[k].value
            found += [(riders | 1 << k, room - value) for riders, room in found if value <= room]
            self.budget.require(len(found), MAX_CASES, "ways or more to fill a subband")
        return [riders for riders, _ in found]

    def _on_arc(self, e: int, required: int, allowed: int) -> frozenset[int]:
        """The values on arc `e`, if it carries the demands `required` and installs no subband outside `allowed`."""
        shown = sum({1 << k for weights in self.xy[e] for k in weights if k < self.demands})
        remembered = required | shown if self.single else required
        states = {(0, 0)}
        for w in members(allowed):
            weights = self.xy[e][w]
            installed = weights.get(self.demands, 0)
            steps = {
                (installed + sum(weights.get(k, 0) for k in members(riders)), riders & remembered)
                for riders in self.packings(required | shown)
            }
            before, states = states, set(states)
            for step, riders in steps:
                self.budget.left()
                clash = riders if self.single else 0
                states.update([(code + step, on | riders) for code, on in before if not on & clash])
                self.budget.require(len(states), MAX_POINTS, "ways or more to load one arc")
        return frozenset(code for code, on in states if on & required == required)

    def _sum(self, parts: Iterable[Codes]) -> Codes:
        """Every sum of one value from each part."""
        total = np.zeros(1, dtype=self.dtype)
        for part in parts:
            pieces = np.array_split(part, -(-len(total) * len(part) // _BATCH))
            total = self._union(_outer_sums(total, pieces))
        return total

    def _union(self, parts: Iterable[Codes]) -> Codes:
        held, size = [np.zeros(0, dtype=self.dtype)], 0
        for part in parts:
            held.append(part)
            if (size := size + len(part)) > MAX_POINTS:
                held, size = [self._merged(held)], 0
        return self._merged(held)

    def _merged(self, parts: list[Codes]) -> Codes:
        self.budget.left()
        codes = np.sort(np.concatenate(parts))  # np.unique hashes, which is many times slower on these
        codes = np.delete(codes, np.flatnonzero(codes[1:] == codes[:-1]))
        self.budget.require_points(len(codes), len(self.bases))
        return codes


def _outer_sums(total: Codes, pieces: list[Codes]) -> Iterator[Codes]:
    return (np.add.outer(piece, total).ravel() for piece in pieces)


def _riders(ridden: Sequence[int], e: int) -> int:
    return sum((arcs >> e & 1) << k for k, arcs in enumerate(ridden))
