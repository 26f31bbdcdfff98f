"""Nodes whose costs differ so widely that no one scale shows them all. See docs/exactness.md."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from cmlnd.solver.branch_and_cut.formulation import fits_in_memory
from cmlnd.solver.lagrangian.function import DUALISED_SUBBANDS, offsets
from cmlnd.solver.lagrangian.objective import Scale
from cmlnd.solver.lagrangian.relaxation import Relaxation, State
from cmlnd.solver.network import shortest_paths
from cmlnd.solver.topology import Topologies

_NEGLIGIBLE = 100  # the ascent is blind to costs that are this many times below the others
_VARIABLES_PER_NODE = 20  # of the compact model, which take about as long as one such node


class WideCosts:
    """The dear lightpaths are decided first. Their exact cost is then set aside, and the ascent sees the rest."""

    def __init__(self, relaxation: Relaxation, topologies: Topologies) -> None:
        self.relaxation, self.topologies, self.run = relaxation, topologies, relaxation.run
        network, nodes = relaxation.network, relaxation.nodes
        self.arc_cost = (network.subband_cost[0] + network.distance[:, :nodes].ravel()) * float(
            network.scale / self.run.unit
        )
        self.nodes = 0  # at which the scale was in question

    @property
    def stalled(self) -> bool:
        """Whether the search has taken about as long as the compact model will, whose stages suit any costs."""
        space = self.relaxation.separator.space
        return self.nodes * _VARIABLES_PER_NODE > space.size and fits_in_memory(space.size)

    def hides_costs(self, state: State) -> bool:
        """Whether the scale is too coarse for many of the lightpaths in question."""
        return _NEGLIGIBLE * self._cheap(state) < float(state.scale.typical)

    def set_aside(self, state: State) -> bool:
        """Bound the node by its sure lightpaths. If they explain its bound, refine its scale and return True."""
        run, scale, demands = self.run, state.scale, len(self.run.instance.demands)
        far = run.solution is not None and _NEGLIGIBLE * demands * self._cheap(state) < run.cutoff
        if not (scale.paid or far or self.hides_costs(state)):
            return False
        self.nodes += 1
        low = state.box[0, : len(self.arc_cost)]
        sunk = self.topologies.least_cost(low)
        state.bound = max(state.bound, sunk)
        if not self.relaxation.is_open(state) or 8 * (state.bound - sunk) > scale.typical:
            return False
        typical = Fraction(max(1, int(min(self._cheap(state), run.cutoff - sunk)), (state.bound - sunk) // demands))
        if 8 * typical > scale.typical and 8 * (sunk - scale.sunk) < _NEGLIGIBLE * scale.typical:
            return False
        self.relaxation.change_scale(state, Scale(typical, tuple(np.repeat(range(len(low)), low).tolist()), int(sunk)))
        return True

    def dearest_arc(self, state: State) -> int | None:
        """The arc on which the estimate spends most beyond what is sure, at reduced costs; None if that is little."""
        relaxation, nodes = self.relaxation, self.relaxation.nodes
        problem, (low, high) = relaxation.objective(state).problem, state.box[:, : nodes * nodes]
        first, last, _ = offsets(problem, relaxation.work)
        on_fibres = state.multipliers[first:last].reshape(-1, len(problem.fibres.cost))
        distances = [
            shortest_paths(problem.fibres, problem.fibres.cost + on_subband, nodes)[0] for on_subband in on_fibres
        ]
        distances += [problem.distance] * (len(problem.subband_cost) - DUALISED_SUBBANDS)
        costs = np.sort([cost + to[:, :nodes].ravel() for cost, to in zip(problem.subband_cost, distances)], axis=0)
        free = np.flatnonzero(low < high)
        # The estimate's further lightpaths may be dear only from the second on.
        beyond = np.clip(state.estimate[free] - problem.paid[free] - np.arange(len(costs))[:, None], 0, 1)
        beyond[np.arange(len(costs))[:, None] < (low - problem.paid)[free]] = 0
        spent = (costs[:, free] * beyond).sum(axis=0)
        return int(free[spent.argmax()]) if _NEGLIGIBLE * spent.max() > relaxation.objectives.resolution else None

    def _cheap(self, state: State) -> float:
        """The cost of a lightpath that a tenth of the open arcs do not pass."""
        low, high = state.box[:, : len(self.arc_cost)]
        costs = np.sort(self.arc_cost[low < high])
        return float(costs[len(costs) // 10]) if len(costs) else np.inf
