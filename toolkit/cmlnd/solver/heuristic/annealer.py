"""Runs of the annealing, between which designs go to and come from the `Run`."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from cmlnd._compiled import Array
from cmlnd.problem import Solution
from cmlnd.solver.heuristic.design import (
    FREE,
    SOURCE,
    SUBBAND,
    TARGET,
    Design,
    Layers,
    copy_design,
    empty_design,
    new_labels,
)
from cmlnd.solver.heuristic.moves import anneal, rebuild
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run

HOT, WARM, COLD = 2.2, 0.7, 0.3
_SLICE = 5_000  # microseconds between looks at the clock
_BRIEF = 500_000  # microseconds: the most that the first cooling or a guided one may keep a bound waiting


class Annealer:
    """Its work is counted in moves, not seconds, so that a seed repeats a run."""

    def __init__(self, run: Run, network: Network, stream: int = 0) -> None:
        self.run, self.network = run, network
        self.layers = Layers(network.fibres, network.subband_cost, network.distance)
        self.design, self.trial, self.best = (self._empty() for _ in range(3))
        self.labels = new_labels(self.layers, self.design)
        demands, nodes = len(network.safe.size), len(network.names)
        #: About the microseconds that a move takes. Shares of the work are set by this, and never by the clock.
        self.move_cost = 4 + demands / 2 + nodes / 4 + demands**2 * nodes / 1e5
        self.brief_moves = 1 + int(_BRIEF / self.move_cost)
        self.first_moves = min(self.brief_moves, demands**2 + 10 * demands)
        self.rng = np.random.default_rng([run.settings.seed, stream])

    def cool(self, moves: int, start: Solution | None = None, hot: float = HOT) -> None:
        """Anneal once, from `start` or else from where the last cooling ended."""
        if start is not None:
            self._load(start)
        step = 1 + int(_SLICE / self.move_cost)
        for begin in range(0, moves, step):
            temperatures = hot * (COLD / hot) ** (np.arange(begin, min(begin + step, moves)) / moves)
            record = self.run.upper * float(self.run.unit / self.network.scale)
            state = self.design, self.trial, self.best, record, self.layers, self.network.safe, self.labels
            if anneal(*state, temperatures, int(self.rng.integers(2**31))) < record:
                self.run.offer(self._solution(self.best))
            if self.run.over:
                return

    def follow(self, installed: Array, moves: int) -> None:
        """Anneal gently from a topology drawn around `installed`, a fractional number of lightpaths by (u, v)."""
        number = np.floor(installed + self.rng.uniform(0.3, 0.7, installed.shape)).astype(np.int64)
        arcs = self.rng.permutation(np.repeat(np.argwhere(number), number[number > 0], axis=0))
        rebuild(self.design, self.layers, self.network.safe, self.labels, arcs, int(self.rng.integers(2**31)))
        self.cool(moves, hot=WARM)

    def _empty(self) -> Design:
        return empty_design(self.layers, len(self.network.safe.size))

    def _solution(self, design: Design) -> Solution:
        _, tail, head, _ = self.network.fibres
        steps: dict[int, dict[int, int]] = {}
        for w, a in np.argwhere(design.owner != FREE).tolist():
            steps.setdefault(int(design.owner[w, a]), {})[int(tail[a])] = int(head[a])
        lightpaths = []
        for slot, row in enumerate(design.lightpaths.tolist()):
            nodes = [row[SOURCE]]
            while row[SUBBAND] != FREE and nodes[-1] != row[TARGET]:
                nodes.append(steps[slot][nodes[-1]])
            lightpaths.append((row[SUBBAND], nodes))
        return self.network.solution(lightpaths, (route[1 : route[0] + 1] for route in design.routes.tolist()))

    def _load(self, solution: Solution) -> None:
        """Go on from `solution`, unless it has more lightpaths or longer routes than there is room for."""
        network, design = self.network, self._empty()
        if len(solution.lightpaths) > len(design.costs) or max(map(len, solution.routes)) >= design.routes.shape[1]:
            return
        for slot, (subband, path) in enumerate(solution.lightpaths):
            nodes, w = [network.number[name] for name in path], network.subbands.index(subband)
            fibres = [network.fibre_number[fibre] for fibre in pairwise(nodes)]
            design.lightpaths[slot] = nodes[0], nodes[-1], w, 0, 0
            design.owner[w, fibres] = slot
            design.costs[slot] = network.subband_cost[w] + network.fibres.cost[fibres].sum()
        for k, route in enumerate(solution.routes):
            design.routes[k, : len(route) + 1] = len(route), *route
            for slot in route:
                design.lightpaths[slot, -2:] += network.safe.size[k], 1
        copy_design(design, self.design)
