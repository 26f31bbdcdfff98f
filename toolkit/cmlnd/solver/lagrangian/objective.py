"""The costs that the Lagrangian sees: whole numbers of a step, rounded down and capped. See docs/exactness.md."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from cmlnd._compiled import Array
from cmlnd.solver.lagrangian.function import DUALISED_SUBBANDS, MAX_SUM, Cuts, Problem
from cmlnd.solver.lagrangian.knapsack import MAX_PROFIT
from cmlnd.solver.network import Network, Traffic, shortest_paths
from cmlnd.solver.run import Bound, Run

_HEADROOM = 2**10  # how many times a typical lightpath's cost a multiplier can be
_USUAL_CUTS = 32


class Scale(NamedTuple):
    """The costs that matter at a node, in the run's units.

    `typical` is about the cost of a lightpath that is still in question. The lightpaths in `paid`, an arc for each, are
    in every design of the node and cost at least `sunk` together, so the Lagrangian takes them as free.
    """

    typical: Fraction
    paid: tuple[int, ...] = ()
    sunk: int = 0


class Objective(NamedTuple):
    """A design of the node costs at least `offset` + `step` × its cost in `problem`."""

    problem: Problem
    offset: Fraction
    step: Fraction

    def cost(self, value: float) -> Bound:
        return value if abs(value) == inf else self.offset + self.step * int(value)

    def beyond(self, cost: int) -> float:
        """The least value that shows a design to cost more than `cost`; infinite if no value can."""
        value = (cost - self.offset) // self.step + 1
        return inf if value > MAX_SUM else float(max(value, -MAX_SUM))


class Objectives:
    """Makes them for one instance, within limits that keep every sum in the Lagrangian below `MAX_SUM`."""

    def __init__(self, run: Run, network: Network, traffic: Traffic, lightpaths: int) -> None:
        """No box allows more than so many `lightpaths`."""
        self.network, self.traffic, self.lightpaths = network, traffic, lightpaths + 1
        self.subband_cost, self.fibre_cost = ([run.units(cost) for cost in costs] for costs in network.exact_costs)
        #: What a typical lightpath costs, in steps.
        self.resolution = max(1, self._limit(_USUAL_CUTS, 0) // _HEADROOM)
        self.get = lru_cache(64)(self._new)

    def multiplier_limit(self, cuts: Cuts) -> float:
        return float(self._limit(len(cuts.rhs), len(cuts.rhs) if len(cuts.coefficient) else 0))

    def _limit(self, cuts: int, cuts_on_demands: int) -> int:
        """The most that a cost or a multiplier may be: `MAX_SUM` over the number of them in one bound."""
        demands, (nodes, sites) = len(self.traffic.size), self.network.distance.shape
        constants = 2 * demands + DUALISED_SUBBANDS * len(self.fibre_cost)
        each_lightpath = 2 * sites + 2 + demands + cuts + cuts_on_demands * demands
        each_lightpath += 2 * nodes + cuts + cuts_on_demands * demands  # its share in the right sides
        return min(MAX_SUM // (constants + self.lightpaths * each_lightpath), MAX_PROFIT // (1 + cuts_on_demands))

    def _new(self, scale: Scale, weight: Fraction | int = 1, cheapest: int = 0, total: int = 0) -> Objective:
        """With a `weight`, for designs of `total` lightpaths: weight × cost + (1 − weight) × `cheapest` × total."""
        limit, shift = self._limit(0, 0), Fraction(cheapest) / weight - cheapest
        step = max(scale.typical / self.resolution / weight, -(self.subband_cost[0] + shift) / limit)

        def steps(costs: list[int], extra: Fraction | int) -> Array:
            whole = {cost: min((cost + extra) // step, limit) for cost in set(costs)}
            return np.array([whole[cost] for cost in costs], float)

        fibres = self.network.fibres._replace(cost=steps(self.fibre_cost, 0))
        distance, last_fibre = shortest_paths(fibres, fibres.cost, self.network.roadms)
        paid = np.bincount(np.array(scale.paid, np.int64), minlength=self.network.roadms**2)
        problem = Problem(fibres, self.traffic, steps(self.subband_cost, shift), distance, last_fibre, paid)
        return Objective(problem, scale.sunk - shift * (total - len(scale.paid)), step)
