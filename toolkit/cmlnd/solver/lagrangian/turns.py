"""The listing of topologies beside the tree: when it has its turn, and what it shows of a node."""

from __future__ import annotations

from functools import cached_property
from math import inf

from cmlnd._compiled import Array
from cmlnd.solver.enumeration.core import Core
from cmlnd.solver.enumeration.listing import Listing, Unlocked
from cmlnd.solver.lagrangian.clashes import assignment_bound
from cmlnd.solver.lagrangian.relaxation import Relaxation, State
from cmlnd.solver.run import Bound
from cmlnd.solver.topology import Topologies

_CLASHES, _MIPS = 1_500, 50_000  # about the microseconds to bound a topology, and to settle it
# The listing's work for each unit of the tree's, while what remains of it is within so many times all work so far.
_SHARES = (5, 8.0), (50, 1.0), (3_000, 0.05)


class ListingTurns:
    """As of the last turn, no design has fewer than `total` lightpaths, and a better one with so many costs `bound`."""

    def __init__(self, relaxation: Relaxation, topologies: Topologies) -> None:
        self.relaxation, self.run, self.topologies = relaxation, relaxation.run, topologies
        self.total, self.effort = 0, 0.0  # copies, since only a thread that holds the lock may build the listing
        self.bound: Bound = 0
        self._credit = self._credited = 0.0

    @cached_property
    def listing(self) -> Listing:
        objective = self.relaxation.objectives.get(self.relaxation.first_scale)
        return Listing(self.run, Core(self.relaxation.network, objective), self._settle)

    def is_due(self, least: State) -> bool:
        """The nearer it seems to raising the bound of the `least` node, the more of the work it gets."""
        effort, remaining = self.relaxation.effort, self.listing.remaining(_total(least))
        ratio = remaining / (spent := effort + self.effort + 1)
        limit = 1e6 * (self.run.settings.time_limit or inf) * self.run.settings.threads
        if remaining > max(2 * (limit - 1.5 * spent), limit / 4):  # it would hardly end in time
            ratio = max(ratio, _SHARES[-2][0])
        share = next((share for most, share in _SHARES if ratio < most), 0.0)
        self._credit, self._credited = self._credit + share * (effort - self._credited), effort
        return share > 0 and self._credit > 0

    def take(self, least: State, unlocked: Unlocked) -> bool:
        """Take a turn, and say whether it showed anything new."""
        listing, relaxation, total = self.listing, self.relaxation, self.listing.total
        listing.advance(unlocked)
        self._credit, self.effort = self._credit + self.effort - listing.effort, listing.effort
        if listing.found or _total(least) <= total < listing.total:
            relaxation.listed_total = listing.total
        relaxation.least_total = max(relaxation.least_total, listing.total)
        before, self.total, self.bound = (self.total, self.bound), listing.total, listing.bound
        return before != (self.total, self.bound)

    def bound_of(self, state: State) -> Bound:
        most = state.box[1, -1]
        return inf if most < self.total else self.bound if most == self.total else 0

    def tighten(self, state: State) -> None:
        if self.bound > self.run.cutoff:
            state.box[0, -1] = max(state.box[0, -1], self.total + 1)

    def _settle(self, installed: Array) -> float:
        objectives, cutoff = self.relaxation.objectives, self.run.cutoff
        if assignment_bound(objectives, self.listing.core.objective, installed, cutoff) > cutoff:
            return _CLASHES
        if self.topologies.least_cost(installed) <= cutoff:
            self.topologies.settle(installed, installed, installed)
        return _MIPS


def _total(state: State) -> int:
    """About the number of lightpaths at which its bound stands."""
    if state.fixed_total is not None:
        return state.fixed_total.total
    return max(int(state.box[0, -1]), int(min(state.box[1, -1], state.estimate[-1])))
