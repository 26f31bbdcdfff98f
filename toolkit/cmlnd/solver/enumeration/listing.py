"""The search for the least number of lightpaths, and for all cheap topologies that have so few."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable
from contextlib import AbstractContextManager
from math import inf
from operator import itemgetter

import numpy as np

from cmlnd._compiled import Array
from cmlnd.solver.enumeration.core import STACK, Core
from cmlnd.solver.enumeration.routing import MAX_ARCS
from cmlnd.solver.enumeration.splitting import ABOUT, SHARE, WHOLE, first_minor
from cmlnd.solver.run import Bound, Run

Unlocked = Callable[[], AbstractContextManager[None]]

_KEPT = 10_000  # topologies
_TURN = 1_000, 25_000  # microseconds
_CHECK = 2_000  # microseconds for a topology, at first sight
_EARLY_SHARE = 0.1  # of the effort, for settling before the list is complete: a better design shortens the search
_GROWTH = 30  # each further lightpath takes about so many times as long
_DOUBT = 0.2  # that rule counts for as much as this share of the search, since the first branches are often the easiest


class Listing:
    """No design has fewer than `total` lightpaths, and a better one with so many costs at least `bound`.

    It lists the topologies of each total in turn, until it has `found` some. Then they are settled, the cheapest first:
    `settle` offers the best design on a topology, and returns about the microseconds that it took.
    """

    def __init__(self, run: Run, core: Core, settle: Callable[[Array], float]) -> None:
        self.run, self.core, self.settle = run, core, settle
        self.cycles, self.found, self.effort = 0, False, 0.0
        self._given_up = len(core.nodes) < 2
        self._start = self._expected = 0.0  # the effort before this total, and that foreseen for it
        self._settled = 0.0  # the effort of settling
        self._minors, self._lent = first_minor(len(core.nodes), 0), list[int]()
        self._topologies, self._settling = list[tuple[float, Array]](), list[float]()
        self._beyond, self._check = inf, float(_CHECK)  # topologies from this cost on are not kept

    @property
    def total(self) -> int:
        return self.core.least_total + self.cycles

    @property
    def bound(self) -> Bound:
        if self._given_up or len(self._minors) or self._lent:
            return 0
        return self.core.objective.cost(min([self._beyond, *self._settling, *(c for c, _ in self._topologies[:1])]))

    @property
    def cheapest(self) -> Array | None:
        return self.core.installed(self._topologies[0][1]) if self._topologies else None

    def remaining(self, total: int) -> float:
        """About the microseconds until it raises a bound that stands at this `total`; infinite if it cannot go on."""
        if self._given_up or (self.found and total > self.total):
            return inf
        if not len(self._minors):
            number = 0 if self._lent else self._below(self.run.cutoff)
            closes = self._beyond >= self.core.objective.beyond(self.run.cutoff)
            return number * self._check * (1 if closes else 10) or inf
        left = (int(self._minors[:, ABOUT, SHARE].sum()) + sum(self._lent)) / WHOLE  # Knuth's estimate
        done = 1 - left + _DOUBT
        whole = (self.effort - self._start + _DOUBT * self._expected + 100) / done
        if total > self.total:
            return whole * _GROWTH ** min(total - self.total, 20)
        return whole * left + self._check * self._below(int(self.run.lower)) / done

    def advance(self, unlocked: Unlocked) -> None:
        """Take a turn, most of it `unlocked` for other threads."""
        is_early = self._below(self.run.cutoff) and self._settled < _EARLY_SHARE * (self.effort - self._start)
        if len(self._minors) and not is_early:
            self._grow(unlocked)
            return
        cost, arcs = self._topologies.pop(0)
        self._settling.append(cost)
        with unlocked():
            effort = self.settle(self.core.installed(arcs))
        self._settling.remove(cost)
        self._settled += effort
        self.effort, self._check = self.effort + effort, self._check + (effort - self._check) / 50

    def _grow(self, unlocked: Unlocked) -> None:
        core, number = self.core, min(-(-len(self._minors) // self.run.settings.threads), STACK // 4)
        self._minors, minors = np.split(self._minors, [-number])
        self._lent.append(lent := int(minors[:, ABOUT, SHARE].sum()))
        # Costs rule nothing out until a topology is found, so that finding none proves the total too small.
        beyond = min(self._beyond, core.objective.beyond(self.run.cutoff)) if self.found else inf
        with unlocked():
            left, whole, effort = core.grow(minors, self.cycles, beyond, float(np.clip(self.effort / 8, *_TURN)))
        self._lent.remove(lent)
        self.effort += effort
        self.found |= len(whole) > 0
        self._given_up |= self.found and not core.is_whole
        if left is None or self._given_up:
            self._given_up = True
            return
        self._minors = np.concatenate([self._minors, left])
        if len(whole):
            self._keep(whole)
        if not (len(self._minors) or self._lent or self.found):
            self.cycles += 1
            self._given_up = len(core.nodes) + self.cycles > MAX_ARCS
            self._expected, self._start = _GROWTH * (self.effort - self._start), self.effort
            self._minors = first_minor(len(core.nodes), self.cycles)

    def _keep(self, minors: Array) -> None:
        kept = self._topologies
        kept += self.core.topologies(minors, self.cycles)
        kept.sort(key=itemgetter(0))
        if len(kept) > _KEPT:
            self._beyond = min(self._beyond, kept[_KEPT][0])
            del kept[_KEPT:]
            self._given_up = self.core.objective.cost(self._beyond) <= self.run.lower

    def _below(self, cost: int) -> int:
        """How many of the topologies may cost at most so much."""
        return bisect(self._topologies, self.core.objective.beyond(cost) - 1, key=itemgetter(0))
