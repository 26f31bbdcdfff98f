"""The search tree: best bound first, with short dives, in turns with the listing of topologies."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush
from itertools import count
from math import inf
from threading import Condition

import numpy as np

from cmlnd._compiled import Array
from cmlnd.solver.lagrangian.branching import Brancher, Child
from cmlnd.solver.lagrangian.relaxation import Relaxation, State
from cmlnd.solver.lagrangian.turns import ListingTurns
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


class Tree:
    """Each thread takes one turn after another. `visit` seeks designs near a topology, given the work so far."""

    def __init__(self, relaxation: Relaxation, visit: Callable[[Array, float], None]) -> None:
        self.relaxation, self.run, self.visit = relaxation, relaxation.run, visit
        self.topologies = Topologies(relaxation.run, relaxation.network)
        self.brancher = Brancher(relaxation, self.topologies)
        self.turns = ListingTurns(relaxation, self.topologies)
        self.heap: list[_Node] = []
        self.dive: list[_Node] = []
        self.active: list[_Node] = []
        self.numbers = count(1)
        self.lock, self.ended = Condition(), False

    def explore(self, root: State, helpers: Executor | None) -> None:
        """Search below `root` until the run is over, or wide costs have stalled the search."""
        self.heap.append(_Node(root.bound, root.value, next(self.numbers), root))
        self.run.tree_nodes = 0
        others = [] if helpers is None else [helpers.submit(self._work) for _ in range(1, self.run.settings.threads)]
        self._work()
        for other in others:
            other.result()

    def _work(self) -> None:
        run = self.run
        with self.lock, suppress(Stopped):
            try:
                while not (self.ended or run.over or self.brancher.wide.stalled):
                    if run.tree_nodes and self.turns.is_due(self._least().state):
                        self._list()
                    elif (self.dive or self.heap) and run.tree_nodes != run.settings.node_limit:
                        self._branch(self.dive.pop() if self.dive else heappop(self.heap))
                    else:
                        self.lock.wait()
                        continue
                    run.bound(self._least().bound if self.heap or self.dive or self.active else inf)
                    if run.tree_nodes == run.settings.node_limit and not self.active:
                        run.stop("node limit")
                    self.lock.notify_all()
            finally:
                self.ended = True
                self.lock.notify_all()

    @contextmanager
    def _unlocked(self) -> Iterator[None]:
        self.lock.release()
        try:
            yield
        finally:
            self.lock.acquire()

    def _least(self) -> _Node:
        return min([*self.heap[:1], *self.dive, *self.active])

    def _list(self) -> None:
        turns = self.turns
        if turns.take(self._least().state, self._unlocked):
            for node in (*self.heap, *self.dive, *self.active):
                node.bound = max(node.bound, turns.bound_of(node.state))
            heapify(self.heap)
        if (cheapest := turns.listing.cheapest) is not None and turns.bound <= self.run.cutoff:
            with self._unlocked():
                self._visit(cheapest)

    def _visit(self, installed: Array) -> None:
        self.visit(installed, self.relaxation.effort + self.turns.effort / 4)

    def _branch(self, node: _Node) -> None:
        if node.bound > self.run.cutoff:
            return
        self.turns.tighten(state := node.state)
        self.run.tree_nodes += 1
        self.active.append(node)
        with self._unlocked():
            children = self.brancher.expand(state)
            finished = self._finished(state)
        self.active.remove(node)
        self.run.record_node(node.number, node.parent, inf if finished else state.bound, node.branch)
        if not finished:
            self._add(node, children)

    def _finished(self, state: State) -> bool:
        """Look for designs at the node, and say whether it can hold no better one."""
        relaxation = self.relaxation
        if relaxation.is_open(state):
            self._visit(state.estimate[: relaxation.nodes**2])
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
            if (bound := max(state.bound, self.turns.bound_of(state))) <= self.run.cutoff:
                nodes.append(_Node(bound, state.value, next(self.numbers), state, parent.number, branch))
        if not nodes or nodes[-1].bound > self.run.lower:  # or else a lightpath more is free, and nearer to a design
            nodes.sort(reverse=True)
        if len(self.heap) * (parent.state.box.nbytes + 3 * parent.state.multipliers.nbytes) > _OPEN_BYTES:
            self.dive += nodes
            return
        if nodes and _DIVE * (nodes[-1].bound - self.run.lower) <= self.run.cutoff - self.run.lower:
            self.dive.append(nodes.pop())
        for node in nodes:
            heappush(self.heap, node)
