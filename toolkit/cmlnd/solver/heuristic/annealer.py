"""Runs of the annealing, between which designs go to and come from the `Run`."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from cmlnd._compiled import Array
from cmlnd._rng import new_seed
from cmlnd.problem import Solution
from cmlnd.solver.heuristic.design import SOURCE, SUBBAND, Design, Layers, empty_design
from cmlnd.solver.heuristic.moves import anneal
from cmlnd.solver.heuristic.paths import new_labels
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run

_HOTTEST, _HOT, _WARM, _COLD = 4.0, 2.0, 0.7, 0.35
_UNROUTED = 1e3  # in the scaled costs of `Network`
_RELIEF, _FIRM_SHARE = 0.005, 0.12  # for all demands together; and the end of a cooling, when no price falls
_PRICED_MOVES = 2_000  # a shorter cooling could not raise the prices again
_LOAD_WEIGHTS, _LAST_WEIGHT = (1.0, 6.0), 0.25  # a high one saves lightpaths, but can outweigh a fibre, so it falls
_NO_ARCS = np.zeros((0, 2), np.int64)
_SLICE = 5_000  # microseconds between looks at the clock
_BRIEF = 500_000  # microseconds: the most that the first cooling or a guided one may keep a bound waiting


class Annealer:
    """Its work is counted in steps, not seconds, so that a seed repeats a run."""

    def __init__(self, run: Run, network: Network, stream: int = 0) -> None:
        self.run, self.network = run, network
        self.layers = Layers(network.fibres, network.subband_cost, network.distance)
        self.design, self.trial, self.best = (self._empty() for _ in range(3))
        self.rng = np.random.default_rng([run.settings.seed, stream])
        self.labels = new_labels(self.layers, self.design, new_seed(self.rng))
        demands, nodes = len(network.safe.size), len(network.names)
        longest = max(demands, len(self.design.costs)) + 1
        self.scratch = np.empty((3, longest), np.int64), np.empty(longest)
        self.moves, self._first_move_cost = 0, 2 + demands / 6 + nodes / 10 + demands**2 * nodes / 3e5
        self.first_moves = min(self.brief_moves, demands**2 + 10 * demands)

    @property
    def effort(self) -> float:
        """About the microseconds so far. Shares of the work are set by this, and never by the clock."""
        return float(self.labels.effort[0] / 1000)

    @property
    def move_cost(self) -> float:
        return (self.effort + self._first_move_cost) / (self.moves + 1)

    @property
    def brief_moves(self) -> int:
        return 1 + int(_BRIEF / self.move_cost)

    def cool(
        self, moves: int, start: Solution | None = None, hot: float = _HOT, priced: bool = False, arcs: Array = _NO_ARCS
    ) -> None:
        """Anneal once, from `start`, or a lightpath on each of `arcs`, or else from where the last cooling ended.

        If `priced`, a demand may stay without a route at a modest price. Each way finds designs that the other misses.
        """
        if start is not None:
            self._load(start)
        traffic, begin = self.network.safe, 0
        dearest = _UNROUTED + 2 * self.layers.subband_cost[-1] + self.layers.fibres.cost.sum()
        priced &= self.run.solution is not None and moves >= _PRICED_MOVES
        prices = np.full(len(traffic.size), 1.0 if priced else dearest)
        first_weight = self.rng.uniform(*_LOAD_WEIGHTS)
        while begin < moves:
            end = min(moves, begin + 1 + int(_SLICE / self.move_cost))
            temperatures = hot + (_COLD - hot) / moves * np.arange(begin, end)
            relief = priced * _RELIEF / len(prices) * max(0.0, 1 - begin / moves / (1 - _FIRM_SHARE))
            load_weight = first_weight * _LAST_WEIGHT ** ((begin + end) / 2 / moves)
            record = self.run.upper * float(self.run.unit / self.network.scale)
            state = self.design, self.trial, self.best, record, self.layers, traffic, self.labels, arcs
            if anneal(*state, temperatures, prices, relief, dearest, load_weight, *self.scratch) < record:
                self.run.offer(self._solution(self.best))
            self.moves, begin, arcs = self.moves + end - begin, end, _NO_ARCS
            if self.run.over:
                return

    def reheat(self, moves: int) -> None:
        """Cool the best design again, from a random temperature. A milder one takes fewer of the `moves`.

        A hot one forgets the design. It is not priced, since the prices would stir it up until the end.
        """
        hot = self.rng.uniform(_WARM, _HOTTEST)
        self.cool(1 + int(moves * hot / _HOTTEST), self.run.solution, hot, priced=hot < _HOT)

    def follow(self, installed: Array, moves: int) -> None:
        """Anneal gently from a topology drawn around `installed`, a fractional number of lightpaths by (u, v)."""
        number = np.floor(installed + self.rng.uniform(0.3, 0.7, installed.shape)).astype(np.int64)
        arcs = self.rng.permutation(np.repeat(np.argwhere(number), number[number > 0], axis=0))
        self.cool(moves, hot=_WARM, priced=True, arcs=arcs)

    def _empty(self) -> Design:
        return empty_design(self.layers, len(self.network.safe.size))

    def _solution(self, design: Design) -> Solution:
        paths = self.network.fibre_paths(design.owner, design.lightpaths[:, SOURCE])
        lightpaths = list(zip(design.lightpaths[:, SUBBAND].tolist(), paths))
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
        design.used[:] = len(solution.lightpaths), design.lightpaths[:, SUBBAND].max() + 1
        self.design = design
