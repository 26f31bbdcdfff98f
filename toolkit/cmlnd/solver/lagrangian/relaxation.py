"""The relaxation at a node of the tree: its state, and the ascent, cutting and fixing that raise its bound."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import inf
from threading import local
from typing import NamedTuple

import numpy as np

from cmlnd._compiled import Array
from cmlnd.problem.packing import bin_bound
from cmlnd.solver.lagrangian.ascent import ascend, propagate
from cmlnd.solver.lagrangian.cuts import Cut, Separator, stacked
from cmlnd.solver.lagrangian.function import Cuts, Work, new_work, offsets
from cmlnd.solver.lagrangian.knapsack import MAX_ROOM
from cmlnd.solver.lagrangian.objective import Objective, Objectives, Scale
from cmlnd.solver.network import Network, Traffic
from cmlnd.solver.run import Bound, Run

_MAX_DEMANDS = 400
_MAX_PROFITS = 4_000_000  # arcs × demands

_ROUND_STEPS = 40
_ROUND_CUTS = 5
_FIRST_STEP_SIZE, _LEAST_STEP_SIZE = 0.1, 0.02

# In costs of the cheapest lightpath: a bound this near the one without multipliers has hardly risen, and one this far
# below the cutoff leaves so much for detours that they hardly matter.
_SMALL_RISE, _AMPLE_SLACK = Fraction(15, 100), Fraction(7, 10)
# The weight of the cost beside the number of lightpaths, with ample slack and with little.
_COUNTING_WEIGHT, _DETOUR_WEIGHT = Fraction(1, 20), 10
_OUTGROWN = 128  # typical lightpaths: a multiplier this large calls for a coarser scale


class FixedTotal(NamedTuple):
    """The number of lightpaths and the bound at the node where `Relaxation.focus` shifted the costs."""

    total: int
    bound: Bound


@dataclass
class State:
    """A part of the search space, `box[0] ≤ counts ≤ box[1]`, with the best multipliers known for it.

    `bound` is its best lower bound so far, and `value` the one that the multipliers give. `before_total` is the state
    before the total was first bounded, whose multipliers are the better start once `fixed_total` is set.
    """

    box: Array
    scale: Scale
    multipliers: Array
    direction: Array
    estimate: Array
    riding: Array
    cuts: Sequence[Cut]
    bound: Bound = 0
    value: Bound = -inf
    step_size: float = _FIRST_STEP_SIZE
    fixed_total: FixedTotal | None = None
    before_total: State | None = field(default=None, repr=False)
    rows: Cuts | None = field(default=None, repr=False)

    def copy(self) -> State:
        arrays = {name: getattr(self, name).copy() for name in ("box", "multipliers", "direction", "estimate")}
        return replace(self, **arrays, riding=self.riding[:0])

    def restart(self, multipliers: Array, cuts: Sequence[Cut]) -> None:
        self.multipliers, self.cuts, self.rows = multipliers, cuts, None
        self.direction, self.step_size, self.value = np.zeros_like(multipliers), _FIRST_STEP_SIZE, -inf


class Relaxation:
    """Bounds are exact numbers of the run's units. Multipliers are in the steps of the state's objective."""

    def __init__(self, run: Run, network: Network) -> None:
        self.run, self.network, self.nodes = run, network, network.roadms
        traffic = network.exact.within(MAX_ROOM)
        if not run.settings.cuts:
            # Leaving out the smallest demands only weakens the bound, and keeps a step affordable.
            kept = np.sort(np.argsort(-traffic.size, kind="stable")[: min(_MAX_DEMANDS, _MAX_PROFITS // self.nodes**2)])
            traffic = Traffic(traffic.origin[kept], traffic.destination[kept], traffic.size[kept], traffic.room)
        self.traffic, self._box = traffic, self._first_box()
        lightpaths = int(self._box[1, -1])
        self.objectives = Objectives(run, network, traffic, lightpaths)
        self.separator = Separator(run, network, lightpaths)
        self.least_total = min(self.separator.least_total(), lightpaths)
        transit = np.setdiff1d(np.arange(self.nodes), network.exact[:2])
        self._transit_counts = self.nodes**2 + np.array([transit, transit + self.nodes])  # out of them, and into them
        self._box[0, -1] = self.least_total
        self.listed_total = 0  # the listing is the quicker way to tell whether so many lightpaths suffice
        self.cheapest = self.objectives.subband_cost[0] + min(self.objectives.fibre_cost)
        self.first_scale = Scale(10 * network.scale / run.unit)
        self.halt = np.zeros(1, np.bool_)
        self.effort = 0.0  # about the microseconds of all climbs
        self._threads = local()
        self._no_cuts = stacked((), self.nodes)
        self.first_cut = offsets(self.objectives.get(self.first_scale).problem, self.work)[2]

    def is_open(self, state: State) -> bool:
        """Whether its bound leaves room for a better design."""
        return state.bound <= self.run.cutoff

    def root(self) -> State:
        multipliers = self._first_multipliers(self.first_scale)
        riding = np.zeros((self.nodes**2 if self.separator.families else 0, len(self.traffic.size)))
        means = np.zeros_like(multipliers), np.zeros(self._box.shape[1]), riding
        state = State(self._box.copy(), self.first_scale, multipliers, *means, self.separator.given)
        state.bound = self._plain_bound(state)
        return state

    def change_scale(self, state: State, scale: Scale) -> None:
        """Start the ascent afresh on other costs."""
        if state.fixed_total is not None:
            state.box[0, -1] = state.fixed_total.total
        state.scale, state.fixed_total, state.before_total = scale, None, None
        state.restart(self._first_multipliers(scale), self.separator.given)

    def focus(self, state: State) -> None:
        """Where the total is fixed, use the bound that needs no multipliers, and choose what to minimise.

        With n lightpaths for sure, the cost is often nearly constant, and guides neither branching nor fixing. The
        real question is then whether so few suffice or, with little slack, whether they can do without detours.
        So the cost of each is shifted, up or down, the cutoff by n times that, and fewer lightpaths are allowed.
        """
        if state.fixed_total is not None:
            state.box[0, -1] = state.fixed_total.total
        self._count_transit_nodes(state.box)
        if state.box[0, -1] < state.box[1, -1]:
            return
        cutoff, total = self.run.cutoff, int(state.box[1, -1])
        floor = state.scale.sunk + self.cheapest * (total - len(state.scale.paid))
        least = max(self._plain_bound(state), floor)
        state.bound = max(state.bound, least)
        slack, flat = cutoff - state.bound, state.bound < least + _SMALL_RISE * self.cheapest
        if slack < _AMPLE_SLACK * self.cheapest:
            shift = flat
        else:
            shift = self._may_be_too_few(total) and (flat or slack > state.bound - floor)
        if state.fixed_total is None and shift and self.is_open(state) and 8 * self.cheapest > state.scale.typical:
            source = state.before_total or state
            state.restart(source.multipliers.copy(), source.cuts)
            state.scale, state.fixed_total = source.scale, FixedTotal(total, state.bound)
        if state.fixed_total is not None:
            state.box[0, -1] = 0

    def improve(
        self, state: State, *, share: float, rounds: int, report: Callable[[State], None] | None = None
    ) -> None:
        """Climb, fix and cut, until so many `rounds` in a row each close less than this `share` of the gap."""
        idle = 0
        while not self.run.over and self.is_open(state):
            before = state.value
            self.climb(state, _ROUND_STEPS)
            if report is not None:
                report(state)
            cutoff = self.run.cutoff
            if state.bound > cutoff or self.run.over:
                return
            if self._coarsen(state):
                continue
            self.fix(state)
            closed = 0.5 if before == -inf else float(state.value - before) / max(float(cutoff - before), 0.01)
            idle = idle + 1 if closed < share else 0
            if idle == rounds:
                break
            if closed <= 0.5:
                self.cut(state)
            state.step_size = max(state.step_size, _LEAST_STEP_SIZE)
        if not propagate(state.box, self.nodes):
            state.bound = inf

    def climb(self, state: State, steps: int, *, rescaled: bool = False) -> None:
        """Take steps of the ascent. `rescaled` first tries multiples, for multipliers that may be far out."""
        if not propagate(state.box, self.nodes):
            state.bound = state.value = inf
            return
        if state.rows is None:
            state.rows = stacked(state.cuts, self.nodes)
        state.value = self._ascend(state, self.objective(state), state.rows, state.multipliers, steps, rescaled)
        state.bound = max(state.bound, state.value)
        self.effort, self.work.effort[0] = self.effort + self.work.effort[0] / 1000, 0

    def fix(self, state: State) -> None:
        """Rule out the counts at which the multipliers of the last climb pass the cutoff."""
        assert state.rows is not None
        self._ascend(state, self.objective(state), state.rows, state.multipliers, 0)

    def cut(self, state: State) -> None:
        """Swap the cuts that have no multiplier for those that the estimate violates."""
        first = self.first_cut
        given = np.arange(len(state.cuts)) < len(self.separator.given)
        kept = np.flatnonzero(given | (state.multipliers[first:] > 0) | (state.direction[first:] > 0))
        cuts = [state.cuts[r] for r in kept.tolist()]
        found = self.separator.violated(state.estimate[: self.nodes**2], state.riding, cuts, _ROUND_CUTS)
        state.cuts, state.rows = [*cuts, *(cut for cut, _ in found)], None
        state.multipliers = np.concatenate(
            [state.multipliers[:first], state.multipliers[first + kept], np.zeros(len(found))]
        )
        shortfalls = [shortfall for _, shortfall in found]
        state.direction = np.concatenate([state.direction[:first], state.direction[first + kept], shortfalls])

    def objective(self, state: State) -> Objective:
        if state.fixed_total is None:
            return self.objectives.get(state.scale)
        weight: Fraction | int = 1
        if (slack := self.run.cutoff - state.fixed_total.bound) < _AMPLE_SLACK * self.cheapest:
            weight, unpaid = _DETOUR_WEIGHT, state.fixed_total.total - len(state.scale.paid)
            detours = max(1, self.run.cutoff - state.scale.sunk - unpaid * self.cheapest)
            while 8 * weight * detours < self.cheapest:  # a high cost that all lightpaths share must not drown them
                weight *= 4
        elif self._may_be_too_few(state.fixed_total.total):
            weight = _COUNTING_WEIGHT
            while weight * slack > _COUNTING_WEIGHT * self.cheapest:  # the slack must not count as a lightpath
                weight /= 2
        return self.objectives.get(state.scale, weight, self.cheapest, state.fixed_total.total)

    def _may_be_too_few(self, total: int) -> bool:
        return total != self.listed_total and (self.run.solution is None or total < len(self.run.solution.lightpaths))

    def _count_transit_nodes(self, box: Array) -> None:
        """A node where no demand ends needs a lightpath beyond those of the forest inequality, if it is used at all."""
        counts = self._transit_counts
        used = box[0, counts].any(axis=0)
        least = self.least_total + used.sum()
        box[0, counts[:, used]] = np.maximum(box[0, counts[:, used]], 1)
        box[0, -1] = max(box[0, -1], least)
        unused = ~box[1, counts].all(axis=0) if least < box[1, -1] else ~used
        box[1, counts[:, unused]] = 0

    def _plain_bound(self, state: State) -> Bound:
        """The bound with no multipliers, which also fixes counts."""
        if not propagate(state.box, self.nodes):
            return inf
        return self._ascend(state, self.objectives.get(state.scale), self._no_cuts, np.zeros(self.first_cut), 0)

    def _ascend(
        self, state: State, objective: Objective, rows: Cuts, multipliers: Array, steps: int, rescaled: bool = False
    ) -> Bound:
        given = objective.problem, rows, state.box, multipliers, state.direction, state.estimate, state.riding
        room = np.empty((2, len(multipliers))), self.work, self.halt
        sizes = objective.beyond(self.run.cutoff), self.objectives.multiplier_limit(rows), self.objectives.resolution
        value, state.step_size = ascend(*given, *room, *map(float, sizes), state.step_size, steps, rescaled)
        return objective.cost(value)

    def _coarsen(self, state: State) -> bool:
        """Go over to larger steps if the multipliers, or the costs that they lead to, near their limit."""
        value = (state.value - (objective := self.objective(state)).offset) // objective.step
        size = max(int(state.multipliers.max()), 4 * value // len(self.run.instance.demands))
        if (factor := int(size // self.objectives.resolution)) < _OUTGROWN:
            return False
        state.scale = state.scale._replace(typical=state.scale.typical * factor)
        state.multipliers, state.step_size, state.value = state.multipliers // factor, _FIRST_STEP_SIZE, -inf
        return True

    def _first_box(self) -> Array:
        network, nodes = self.network, self.nodes
        origin, destination, size, room = network.exact
        arcs, subbands = nodes * nodes, len(network.subbands)
        box = np.zeros((2, arcs + 2 * nodes + 1), np.int64)
        joined = np.isfinite(network.distance[:, :nodes]) & ~np.eye(nodes, dtype=bool)
        box[1, :arcs] = joined.ravel() * min(subbands, len(size))
        box[0, arcs:-1] = [
            bin_bound(size[end == v].tolist(), room) for end in (origin, destination) for v in range(nodes)
        ]
        box[1, arcs:-1] = np.tile(np.minimum(np.diff(network.fibres.first)[:nodes] * subbands, len(size)), 2)
        box[1, -1] = box[1, arcs : arcs + nodes].sum()
        return box

    def _first_multipliers(self, scale: Scale) -> Array:
        """Each demand pays its share of a direct lightpath."""
        problem, (origin, destination, size, room) = self.objectives.get(scale).problem, self.traffic
        direct = problem.subband_cost[0] + problem.distance[origin, destination]
        share = (np.minimum(direct, self.objectives.resolution) if scale.paid else direct) * (size / room)
        multipliers, demands = np.zeros(self.first_cut + len(self.separator.given)), np.arange(len(size))
        potentials = multipliers[: self.nodes * len(size)].reshape(self.nodes, -1)
        potentials[:] = share / 2
        potentials[origin, demands], potentials[destination, demands] = 0, share
        return multipliers

    @property
    def work(self) -> Work:
        if not hasattr(self._threads, "work"):
            self._threads.work = new_work(self.objectives.get(self.first_scale).problem, bool(self.run.settings.cuts))
        return self._threads.work
