"""The search for designs inside the exact methods. Its share of the work falls while it finds nothing."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from math import inf
from threading import Lock

from cmlnd._compiled import Array
from cmlnd.solver.heuristic.annealer import Annealer
from cmlnd.solver.heuristic.wavelengths import Assigner
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run

_MOST_SHARE, _LEAST_SHARE = 0.7, 0.1  # for each second of the work on the bound
_WIDE_GAP, _LONG_RUN = 0.06, 10_000_000  # after so many microseconds, such a gap earns the most
_LEAST_TURN = 20_000  # microseconds
_GUIDED_TURNS = 6  # between two long coolings


class Primal:
    """A `persistent` one keeps its share while the gap stays wide. That would only slow a search on small instances."""

    def __init__(self, run: Run, network: Network, *, persistent: bool = False) -> None:
        self.persistent = persistent
        self.run, self.nodes, self.size = run, network.roadms, len(run.instance.demands)
        self.annealers = [Annealer(run, network, i) for i in range(run.settings.threads)]
        self.assigner = Assigner(run, network)
        self.credit = self.work = self.assigned_at = 0.0
        self.turn = self.moves = self.last_success = 0
        self._lock = Lock()

    def begin(self, helpers: Executor | None = None) -> None:
        self._each(partial(Annealer.cool, moves=self.annealers[0].first_moves, start=self.run.solution), helpers)
        self._assign()

    def visit(self, installed: Array, work: float, helpers: Executor | None = None) -> None:
        """Spend what the `work` on the bound has earned since the last visit: about its microseconds, in all.

        `installed` guides the search. It has a fractional number of lightpaths for each arc u × nodes + v.
        """
        if self._lock.acquire(blocking=False):  # or else another thread is doing so
            try:
                self._spend(installed, work, helpers)
            finally:
                self._lock.release()

    def _spend(self, installed: Array, work: float, helpers: Executor | None) -> None:
        run, hope = self.run, min(1.0, (2 * self.last_success + 4 * self.size**3) / (self.moves + 1))
        if self.persistent:
            gap = float(1 - max(run.lower, 0) / run.upper) if 0 < run.upper < inf else 1.0
            hope = max(hope, min(1.0, gap / _WIDE_GAP) ** 2 * min(1.0, work / _LONG_RUN))
        self.credit += max(_LEAST_SHARE, _MOST_SHARE * hope) * (work - self.work)
        self.work = work
        while self.credit > 0 and not run.over:
            before, effort, moves = run.upper, self.annealers[0].effort, self.annealers[0].moves
            self.turn += 1
            if self.turn % (_GUIDED_TURNS + 1):
                length = min(self.annealers[0].brief_moves, max(15 * self.size, self.moves // 200))
                self._each(partial(Annealer.follow, installed=installed.reshape(self.nodes, -1), moves=length), helpers)
            else:
                self._each(partial(Annealer.reheat, moves=min(self.moves // 4, 5 * self.size**3)), helpers)
            self.credit -= self.annealers[0].effort - effort + self._assign()
            self.moves += self.annealers[0].moves - moves
            if run.upper < before:
                self.last_success = self.moves

    def _assign(self) -> float:
        """Give the wavelength assignment as long as the annealing has had since its last turn."""
        if (share := self.annealers[0].effort - self.assigned_at) < _LEAST_TURN or self.run.over:
            return 0
        self.assigned_at += share
        return self.assigner.search(share)

    def _each(self, task: Callable[[Annealer], None], helpers: Executor | None) -> None:
        others = [] if helpers is None else [helpers.submit(task, annealer) for annealer in self.annealers[1:]]
        task(self.annealers[0])
        for other in others:
            other.result()
