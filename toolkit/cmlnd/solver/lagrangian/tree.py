"""The search tree: best bound first, with short dives."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count
from math import inf

import numpy as np

from cmlnd.solver.lagrangian.branching import Brancher, Child
from cmlnd.solver.lagrangian.relaxation import Relaxation, State
from cmlnd.solver.run import Bound
from cmlnd.solver.scip import Stopped
from cmlnd.solver.topology import Topologies

_NEARLY_WHOLE = 0.15
_MOST_GUESSED = 80  # arcs: the MIPs of a larger topology take too long to try on a guess
_DIVE = 4  # a child is next while its bound is within this fraction, 1/4, of the gap above the least one
_OPEN_BYTES = 2e9  # once the open nodes hold this much, the search goes depth first, which opens few more


@dataclass(order=True)
class _Node:
    bound: Bound
    value: Bound
    number: int
    state: State = field(compare=False)
    parent: int | None = field(default=None, compare=False)
    branch: str = field(default="", compare=False)
    ahead: Future[list[Child]] | None = field(default=None, compare=False)


class Tree:
    """`visit` sees each node that its bound does not cut off. `helpers` work on open nodes before their turn."""

    def __init__(self, relaxation: Relaxation, visit: Callable[[State], None], helpers: Executor | None) -> None:
        self.relaxation, self.run, self.visit, self.helpers = relaxation, relaxation.run, visit, helpers
        self.topologies = Topologies(relaxation.run, relaxation.network)
        self.brancher = Brancher(relaxation, self.topologies)
        self.heap: list[_Node] = []
        self.dive: list[_Node] = []
        self.numbers = count(1)

    def explore(self, root: State) -> None:
        """Search below `root` until the run is over, or wide costs have stalled the search."""
        run = self.run
        self.heap.append(_Node(root.bound, root.value, next(self.numbers), root))
        run.tree_nodes = 0
        while not run.over and not self.brancher.wide.stalled:
            node = self.dive.pop() if self.dive else heappop(self.heap)
            if node.bound <= run.cutoff:
                run.tree_nodes += 1
                try:
                    children = self._process(node)
                except Stopped:
                    return
                self._add(node, children)
            run.bound(self._least())
            if run.tree_nodes == run.settings.node_limit:
                run.stop("node limit")

    def _process(self, node: _Node) -> list[Child]:
        state, ahead = node.state, node.ahead
        children = self.brancher.expand(state) if ahead is None or ahead.cancel() else ahead.result()
        finished = self._finished(state)
        self.run.record_node(node.number, node.parent, inf if finished else state.bound, node.branch)
        return [] if finished else [child for child in children if self.relaxation.is_open(child.state)]

    def _finished(self, state: State) -> bool:
        """Look for designs at the node, and say whether it can hold no better one."""
        relaxation = self.relaxation
        if relaxation.is_open(state):
            self.visit(state)
        if not relaxation.is_open(state):
            return True
        if self.run.over:
            raise Stopped
        low, high = state.box[:, : relaxation.nodes**2]
        estimate = state.estimate[: len(low)]
        whole, fixed = np.clip(np.rint(estimate).astype(np.int64), low, high), (low == high).all()
        if not fixed and (np.abs(estimate - whole).max() >= _NEARLY_WHOLE or np.count_nonzero(whole) > _MOST_GUESSED):
            return False
        return self.topologies.settle(whole, low, high) or not relaxation.is_open(state)

    def _add(self, parent: _Node, children: list[Child]) -> None:
        nodes = []
        for state, branch in children:
            nodes.append(_Node(state.bound, state.value, next(self.numbers), state, parent.number, branch))
            if self.helpers is not None:
                nodes[-1].ahead = self.helpers.submit(self.brancher.expand, state)
        if not nodes or nodes[-1].bound > self.run.lower:  # or else a lightpath more is free, and nearer to a design
            nodes.sort(reverse=True)
        if len(self.heap) * (parent.state.box.nbytes + 3 * parent.state.multipliers.nbytes) > _OPEN_BYTES:
            self.dive += nodes
            return
        if nodes and _DIVE * (nodes[-1].bound - self.run.lower) <= self.run.cutoff - self.run.lower:
            self.dive.append(nodes.pop())
        for node in nodes:
            heappush(self.heap, node)

    def _least(self) -> Bound:
        return min((node.bound for node in (*self.heap[:1], *self.dive)), default=inf)
