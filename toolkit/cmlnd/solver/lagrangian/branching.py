"""The work at one node: raise its bound, choose a count to branch on, and bound the two children."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cmlnd.solver.lagrangian.relaxation import Relaxation, State
from cmlnd.solver.lagrangian.wide import WideCosts
from cmlnd.solver.topology import Topologies

_TOTAL = -1  # its index among the counts
_CHILD_STEPS, _CHILD_STEP_SIZE = 60, 0.1
_NODE_PRIOR = 1.5  # what a node's count is expected to gain before it has been tried, if an arc's gains 1


class Child(NamedTuple):
    state: State
    branch: str


class Brancher:
    """The total comes first. After that, pseudocosts choose: what each count has gained when it was branched on."""

    def __init__(self, relaxation: Relaxation, topologies: Topologies) -> None:
        self.relaxation, self.wide, nodes = relaxation, WideCosts(relaxation, topologies), relaxation.nodes
        names = relaxation.network.names[:nodes]
        self.labels = [f"y[{u}:{v}]" for u in names for v in names]
        self.labels += [f"{way}[{v}]" for way in ("out", "in") for v in names] + ["total"]
        self.prior = np.concatenate([np.ones(nodes**2), np.full(2 * nodes, _NODE_PRIOR), [0]])
        self.gains, self.trials = np.zeros((2, len(self.prior))), np.zeros(len(self.prior))

    def expand(self, state: State) -> list[Child]:
        """The children that divide `state`. There are none if it is cut off or one topology, or the run is over."""
        relaxation = self.relaxation
        if relaxation.is_open(state):
            relaxation.focus(state)
            relaxation.cut(state)
            relaxation.improve(state, share=0.15, rounds=1)
        if relaxation.is_open(state) and self.wide.set_aside(state):
            relaxation.improve(state, share=0.04, rounds=2)
        low, high = state.box
        arcs = slice(relaxation.nodes**2)
        if not relaxation.is_open(state) or relaxation.run.over or (low[arcs] == high[arcs]).all():
            return []
        if self.wide.hides_costs(state) and (arc := self.wide.dearest_arc(state)) is not None:
            return [self._child(state, side, arc, low[arc]) for side in (1, 0)]
        estimate = np.clip(state.estimate, low, high)
        value = np.minimum(estimate.astype(np.int64), high - 1)
        fraction = np.clip(estimate - value, 0.01, 0.99)
        if state.fixed_total is None and low[_TOTAL] < high[_TOTAL] and fraction[_TOTAL] < 0.95:
            return [self._child(state, side, _TOTAL, value[_TOTAL]) for side in (1, 0)]

        distance = np.array([fraction, 1 - fraction])
        mean = (self.gains.sum(axis=1, keepdims=True) + 1) / (self.trials.sum() + 1)
        expected = (self.gains + mean * self.prior) / (self.trials + 1) * distance
        index = int(np.where(low < high, expected.prod(axis=0) * (1 + 0.1 * estimate), -1)[:_TOTAL].argmax())
        children = [self._child(state, side, index, value[index]) for side in (1, 0)]
        tenth = relaxation.objective(state).step * relaxation.objectives.resolution / 10  # of a typical lightpath
        gains = [max(0, min(child.state.value, relaxation.run.cutoff) - state.value) / tenth for child in children]
        self.gains[:, index] += np.array(gains, float) / np.maximum(distance[:, index], 0.1)
        self.trials[index] += 1
        return children

    def _child(self, state: State, side: int, index: int, value: int) -> Child:
        """Side 1 has the count at most `value`, and side 0 has it above."""
        child = state.copy()
        child.box[side, index] = child_bound = value + 1 - side
        child.step_size, child.direction[:] = _CHILD_STEP_SIZE, 0
        if index == _TOTAL:
            child.before_total = state.before_total or state
        self.relaxation.climb(child, _CHILD_STEPS, rescaled=index == _TOTAL)
        child.rows = None  # an open node keeps only what cannot be rebuilt
        return Child(child, f"{self.labels[index]} {'<=' if side else '>='} {child_bound}")
