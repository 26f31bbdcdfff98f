"""The part of an instance on which minors are grown."""

from __future__ import annotations

from collections.abc import Iterator

import networkx as nx
import numpy as np

from cmlnd._compiled import Array
from cmlnd.solver.enumeration.congestion import HEAD, MAX_NODES, ROOM, TAIL, new_work
from cmlnd.solver.enumeration.fibres import new_distances
from cmlnd.solver.enumeration.routing import MAX_DEMANDS, new_routing
from cmlnd.solver.enumeration.splitting import ABOUT, COST, grow
from cmlnd.solver.lagrangian.objective import Objective
from cmlnd.solver.network import Network

STACK = 4_000  # minors
_LEAST_ROUTED = ROOM // 25  # a smaller demand is as good as splittable


class Core:
    """The ends of the busiest connected set of demands that can share a lightpath, busiest first.

    A design in which they have c independent cycles has at least `least_total` + c lightpaths. The core `is_whole` if
    all other demands need a lightpath to themselves. Costs are in the steps of the `objective`.
    """

    def __init__(self, network: Network, objective: Objective) -> None:
        self.objective, self.roadms = objective, network.roadms
        origin, destination, size, room = network.exact
        alone = size + size.min() > room
        graph = nx.DiGraph(zip(origin[~alone].tolist(), destination[~alone].tolist()))
        parts: list[set[int]] = list(nx.weakly_connected_components(graph))
        demand = np.zeros((self.roadms, self.roadms))
        on_grid = network.exact.scaled(ROOM).size
        np.add.at(demand, (origin[~alone], destination[~alone]), on_grid[~alone])
        sent, received = demand.sum(axis=1), demand.sum(axis=0)
        weight = np.maximum(sent, received) + 0.4 * np.minimum(sent, received)  # the order decides a factor of ten
        part = max(parts, key=lambda part: weight[list(part)].sum(), default=set())
        self.nodes = np.array(sorted(part, key=lambda v: (-weight[v], v))[:MAX_NODES], np.int64)
        for u in self.nodes.tolist():  # a node also reaches whatever those that it sends to reach
            reached = list(nx.descendants(graph, u))
            demand[u, reached] = np.maximum(demand[u, reached], 1)
        self.least_total, self.is_whole = int(alone.sum()) + len(graph) - len(parts), len(self.nodes) == len(graph)

        index = np.full(self.roadms, MAX_NODES)
        index[self.nodes] = range(len(self.nodes))
        largest = [k for k in np.argsort(-on_grid, kind="stable") if not alone[k] and on_grid[k] >= _LEAST_ROUTED][
            :MAX_DEMANDS
        ]
        self._demands = np.column_stack([index[origin], index[destination], on_grid])[largest]
        self._unrouted = 0  # by how many the topologies without routes outnumber the others

        fibres, among = np.minimum(objective.problem.distance[:, : self.roadms], 2**45), np.ix_(self.nodes, self.nodes)
        self.demand, self.distances = demand[among], new_distances(fibres[among])
        self._direct = np.bincount(origin[alone] * self.roadms + destination[alone], minlength=self.roadms**2)
        self._direct_fibres = float(self._direct @ fibres.ravel())

    def grow(self, minors: Array, cycles: int, beyond: float, effort: float) -> tuple[Array | None, Array, float]:
        """Search below up to a quarter of a `STACK` of minors, for about so many microseconds.

        Returns those left (None if they are too many), the whole ones that cost less than `beyond`, and the effort.
        """
        stack, work = np.empty((STACK, *minors.shape[1:]), np.int64), new_work(self.demand, minors.shape[2])
        stack[: len(minors)], routing = minors, new_routing(self._demands)
        tests = self.distances, beyond - self._fixed_cost(cycles), work, routing, self._unrouted > 0
        left, done = grow(stack, len(minors), cycles, *tests, int(1000 * effort))
        self._unrouted += int(routing.tally[1]) - done
        effort = 100 + (work.effort[0] + routing.tally[0]) / 1000
        return stack[:left] if left >= 0 else None, stack[-1 - done : -1], effort

    def topologies(self, minors: Array, cycles: int) -> Iterator[tuple[float, Array]]:
        """The cost and the arcs of each, when all nodes are placed."""
        ends = self.nodes[minors[:, (TAIL, HEAD), : len(self.nodes) - 1 + cycles]]
        return zip((minors[:, ABOUT, COST] + self._fixed_cost(cycles)).tolist(), ends[:, 0] * self.roadms + ends[:, 1])

    def installed(self, arcs: Array) -> Array:
        return self._direct + np.bincount(arcs, minlength=self.roadms**2)

    def _fixed_cost(self, cycles: int) -> float:
        return (self.least_total + cycles) * self.objective.problem.subband_cost[0] + self._direct_fibres
