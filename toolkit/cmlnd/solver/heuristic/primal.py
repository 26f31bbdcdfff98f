"""The search for designs inside the exact methods. Its share of the work falls while it finds nothing."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from threading import Lock

from cmlnd._compiled import Array
from cmlnd.solver.heuristic.annealer import HOT, Annealer
from cmlnd.solver.heuristic.wavelengths import Assigner
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run

_MOST_SHARE, _LEAST_SHARE = 0.7, 0.1  # for each second of the work on the bound
_LEAST_TURN = 20_000  # microseconds
_GUIDED_TURNS = 6  # between two long coolings


class Primal:
    def __init__(self, run: Run, network: Network) -> None:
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
        self.credit += max(_LEAST_SHARE, _MOST_SHARE * hope) * (work - self.work)
        self.work = work
        while self.credit > 0 and not run.over:
            before, effort = run.upper, self.annealers[0].effort
            self.turn += 1
            lap, guided = divmod(self.turn, _GUIDED_TURNS + 1)
            if guided:
                moves = min(self.annealers[0].brief_moves, 15 * self.size)
                self._each(partial(Annealer.follow, installed=installed.reshape(self.nodes, -1), moves=moves), helpers)
            else:
                moves = min(1 + self.moves // 2, 5 * self.size**3)
                hot, priced = HOT / (1 + (lap % 4 == 1)), lap % 2 == 0
                self._each(partial(Annealer.cool, moves=moves, start=run.solution, hot=hot, priced=priced), helpers)
            self.credit -= self.annealers[0].effort - effort + self._assign()
            self.moves += moves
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
