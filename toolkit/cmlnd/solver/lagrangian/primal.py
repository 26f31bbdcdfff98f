"""The search for designs inside `auto`. Its share of the work falls while it finds nothing."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial

from cmlnd.solver.heuristic.annealer import HOT, Annealer
from cmlnd.solver.lagrangian.relaxation import Relaxation, State

_MOST_SHARE, _LEAST_SHARE = 0.7, 0.08  # for each second of the ascent
_GUIDED_TURNS = 6  # between two long coolings


class Primal:
    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, self.run = relaxation, relaxation.run
        self.annealers = [Annealer(self.run, relaxation.network, i) for i in range(self.run.settings.threads)]
        self.size = len(self.run.instance.demands)
        step_cost = 15 + relaxation.nodes**2 * len(relaxation.traffic.size) / 200  # in microseconds, roughly
        self.moves_per_step = step_cost / self.annealers[0].move_cost
        self.credit = 0.0
        self.steps = self.turn = self.moves = self.last_success = 0

    def begin(self, helpers: Executor | None) -> None:
        self._each(partial(Annealer.cool, moves=self.annealers[0].first_moves, start=self.run.solution), helpers)

    def visit(self, state: State, helpers: Executor | None = None) -> None:
        """Spend what the ascent's steps since the last visit have earned."""
        run, nodes, steps = self.run, self.relaxation.nodes, self.relaxation.steps
        hope = min(1.0, (2 * self.last_success + 10 * self.size**3) / (self.moves + 1))
        self.credit += max(_LEAST_SHARE, _MOST_SHARE * hope) * (steps - self.steps) * self.moves_per_step
        self.steps = steps
        while self.credit > 0 and not run.over:
            before = run.upper
            self.turn += 1
            lap, guided = divmod(self.turn, _GUIDED_TURNS + 1)
            if guided:
                moves = min(self.annealers[0].brief_moves, 15 * self.size)
                installed = state.estimate[: nodes * nodes].reshape(nodes, nodes)
                self._each(partial(Annealer.follow, installed=installed, moves=moves), helpers)
            else:
                moves = min(1 + self.moves // 2, 5 * self.size**3)
                self._each(partial(Annealer.cool, moves=moves, start=run.solution, hot=HOT / (1 + lap % 2)), helpers)
            self.credit -= moves
            self.moves += moves
            if run.upper < before:
                self.last_success = self.moves

    def _each(self, task: Callable[[Annealer], None], helpers: Executor | None) -> None:
        others = [] if helpers is None else [helpers.submit(task, annealer) for annealer in self.annealers[1:]]
        task(self.annealers[0])
        for other in others:
            other.result()
