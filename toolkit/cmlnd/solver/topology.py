"""The answer for one virtual topology: can the demands be routed on it, and what do its subbands and fibres cost?

The two questions are independent, and each is a small MIP.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from cmlnd._compiled import Array
from cmlnd.errors import SolverError
from cmlnd.problem.packing import fit
from cmlnd.solver.network import Network
from cmlnd.solver.run import Bound, Run
from cmlnd.solver.scip import Model, Stopped, in_stages, optimize
from cmlnd.solver.stages import Stage

Pair = tuple[int, int]
Step = tuple[int, int, int]  # from a node to a node, by one of perhaps several ways

_GRID = 10_000  # sizes on a finer grid than this would be within SCIP's tolerances of each other
_MOST_APART = 3  # lightpaths of one arc that the routing MIP tells apart
_NO_ROUTES = "that some topologies cannot carry the demands"
_FIBRE_COST = "the least cost of some topologies' subbands and fibre paths"


class _Assignment(NamedTuple):
    """A subband and the nodes of a fibre path for each lightpath, and their cost. Infinite: past the cutoff."""

    cost: Bound
    lightpaths: Sequence[tuple[int, Sequence[int]]] = ()


class Topologies:
    """A topology is the number of lightpaths on each arc u × nodes + v. Costs are exact, in the run's units."""

    def __init__(self, run: Run, network: Network) -> None:
        self.run, self.network = run, network
        self.subband_cost, lengths = ([run.units(cost) for cost in costs] for costs in network.exact_costs)
        self.length = np.array(lengths, object)
        self._distances = cache(self._new_distances)
        self._routes = lru_cache(2**16)(self._new_routes)
        self._assignment = lru_cache(2**16)(self._new_assignment)

    def settle(self, installed: Array, low: Array, high: Array) -> bool:
        """Offer the best design on `installed`. Return whether that settles all topologies from `low` to `high`."""
        arcs, lowest = self._arcs(installed), (installed == low).all()
        if self._without_clashes(arcs) > self.run.cutoff:
            return lowest
        if not self._connects(arcs):
            return (low == high).all()
        if (routes := self._routes(arcs)) is None:
            if settled := (low == high).all():
                self.run.rests_on_solver.add(_NO_ROUTES)
            return settled
        if (best := self._assignment(arcs)).cost <= self.run.cutoff:
            self.run.offer(self.network.solution(best.lightpaths, routes))
        return lowest and self.least_cost(low) > self.run.cutoff  # more lightpaths cost no less

    def least_cost(self, installed: Array) -> Bound:
        """A better design that has these lightpaths, and perhaps more, pays this much for them."""
        arcs = self._arcs(installed)
        if (least := self._without_clashes(arcs)) > self.run.cutoff or len(arcs) < 2:
            return least
        if (cost := self._assignment(arcs).cost) > least:
            self.run.rests_on_solver.add(_FIBRE_COST)
        return cost

    def _arcs(self, installed: Array) -> tuple[Pair, ...]:
        return tuple(divmod(e, self.network.roadms) for e in np.repeat(np.arange(len(installed)), installed).tolist())

    def _without_clashes(self, arcs: Sequence[Pair]) -> Bound:
        if any(arcs.count(arc) > len(self.subband_cost) for arc in arcs):
            return inf
        return sum(self.subband_cost[i - arcs.index((u, v))] + self._distances(u)[v] for i, (u, v) in enumerate(arcs))

    def _new_distances(self, source: int) -> Array:
        _, tail, head, _ = self.network.fibres
        graph = nx.DiGraph()
        graph.add_weighted_edges_from(zip(tail.tolist(), head.tolist(), self.length))
        distance = nx.single_source_dijkstra_path_length(graph, source)
        return np.array([distance.get(v, inf) for v in range(len(self.network.names))], object)

    def _reach(self, arcs: Sequence[Pair]) -> list[set[int]]:
        graph = nx.DiGraph(list(arcs))
        graph.add_nodes_from(range(self.network.roadms))
        return [nx.descendants(graph, v) | {v} for v in range(self.network.roadms)]

    def _connects(self, arcs: Sequence[Pair]) -> bool:
        reach, (origin, destination, _, _) = self._reach(arcs), self.network.exact
        return all(end in reach[start] for start, end in zip(origin.tolist(), destination.tolist()))

    def _new_routes(self, arcs: Sequence[Pair]) -> list[list[int]] | None:
        """Many lightpaths on one arc are one step of the MIP, and bin packing then fills them."""
        reach, (origin, destination, size, room) = self._reach(arcs), self.network.exact
        ends, on_grid = list(zip(origin.tolist(), destination.tolist())), size * _GRID // room
        steps = {
            (*arc, i): number if (number := arcs.count(arc)) > _MOST_APART else 1
            for i, arc in enumerate(arcs)
            if arcs.count(arc) <= _MOST_APART or i == arcs.index(arc)
        }
        covers: list[tuple[list[int], int]] = []  # demands that do not fit in so many lightpaths
        while True:
            with Model(self.run, Stage.first((), 0)) as model:
                rides = []
                for start, end in ends:
                    usable = ((u, v, i) for u, v, i in steps if u in reach[start] and end in reach[v])
                    rides.append(self._path(model, start, end, dict.fromkeys(usable, 0)))
                for step, number in steps.items():
                    riders = {k: ride[step] for k, ride in enumerate(rides) if step in ride}
                    model.addCons(quicksum(on_grid[k] * x for k, x in riders.items()) <= number * _GRID)
                    for cover in (cover for cover, most in covers if number <= most):
                        model.addCons(quicksum(riders[k] for k in cover if k in riders) <= len(cover) - 1)
                if not self._solve(model):
                    return None
                walks = [_walk(model, x, *pair) for x, pair in zip(rides, ends)]
            seat, known = dict[tuple[int, Step], int](), len(covers)
            for step, number in steps.items():
                load = [k for k, walk in enumerate(walks) if step in walk]
                if (bins := fit(size[load].tolist(), room, number, self._check_time)) is None:
                    covers.append((load, number))
                seat |= {(load[j], step): step[2] + b for b, content in enumerate(bins or ()) for j in content}
            if len(covers) == known:
                return [[seat[k, step] for step in walk] for k, walk in enumerate(walks)]

    def _check_time(self) -> None:
        if self.run.over:
            raise Stopped

    def _new_assignment(self, arcs: Sequence[Pair]) -> _Assignment:
        run, (_, tail, head, _), least = self.run, self.network.fibres, self._without_clashes(arcs)
        subband_cost = self.subband_cost[: len(arcs)]  # any other subband can be swapped for an unused one of these
        best = _Assignment(inf)

        def most() -> Bound:
            return min(run.cutoff, best.cost - 1)

        def solve(model: Model) -> bool:
            nonlocal best
            limit, users, options = most(), defaultdict(list), []
            slack = limit - sum(subband_cost[0] + self._distances(u)[v] for u, v in arcs)
            for u, v in dict.fromkeys(arcs):
                detour = self._distances(u)[tail] + self.length + self._distances(v)[head] - self._distances(u)[v]
                used = [model.add_priced(cost) for cost in subband_cost]
                model.addCons(quicksum(used) == arcs.count((u, v)))
                for w, cost in enumerate(subband_cost):
                    near = np.flatnonzero(detour <= slack - (cost - subband_cost[0])).tolist()
                    steps = self._path(
                        model, u, v, {(int(tail[a]), int(head[a]), a): self.length[a] for a in near}, used[w]
                    )
                    for (*_, a), variable in steps.items():
                        users[w, a].append(variable)
                    options.append((u, v, w, used[w], steps))
            for variables in users.values():
                model.addCons(quicksum(variables) <= 1)
            model.add_earlier_stages()
            # No objective limit: having scaled the objective, SCIP 10 can miss an optimum that is 0.01% below one.
            if not self._solve(model):
                return True
            walks = [(w, _walk(model, steps, u, v)) for u, v, w, used, steps in options if model.getVal(used) > 0.5]
            cost = sum(subband_cost[w] + sum(self.length[a] for *_, a in walk) for w, walk in walks)
            if cost < best.cost:
                best = _Assignment(cost, [(w, [walk[0][0], *(q for _, q, _ in walk)]) for w, walk in walks])
            return True

        proved = max(least, in_stages(run, run.costs, most, solve))
        if proved < min(best.cost, run.cutoff + 1):
            run.stop("precision limit")
            raise Stopped
        return best if best.cost <= proved else _Assignment(inf)

    def _path(self, model: Model, start: int, end: int, costs: Mapping[Step, int], flow: Any = 1) -> dict[Step, Any]:
        self._check_time()
        variables = {
            step: model.add_priced(cost) for step, cost in costs.items() if step[1] != start and step[0] != end
        }
        balance: dict[int, list[Any]] = defaultdict(list, {start: [-flow], end: [flow]})
        for (u, v, _), variable in variables.items():
            balance[u].append(variable)
            balance[v].append(-variable)
        for terms in balance.values():
            model.addCons(quicksum(terms) == 0)
        return variables

    def _solve(self, model: Model) -> bool:
        model.setSeparating(SCIP_PARAMSETTING.FAST)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        if (status := optimize(model, self.run, proves=False)) in ("optimal", "infeasible"):
            return status == "optimal"
        self._check_time()
        raise SolverError(f"SCIP ended a topology's check with the status {status!r}")


def _walk(model: Model, variables: Mapping[Step, Any], start: int, end: int) -> list[Step]:
    """The steps of a simple path within the solution's flow."""
    taken = {step[:2]: step for step, variable in variables.items() if model.getVal(variable) > 0.5}
    return [taken[pair] for pair in pairwise(nx.shortest_path(nx.DiGraph(list(taken)), start, end))]
