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
from cmlnd.solver.enumeration.core import Core
from cmlnd.solver.enumeration.listing import Listing
from cmlnd.solver.lagrangian.branching import Brancher, Child
from cmlnd.solver.lagrangian.clashes import assignment_bound
from cmlnd.solver.lagrangian.relaxation import Relaxation, State
from cmlnd.solver.run import Bound
from cmlnd.solver.scip import Stopped
from cmlnd.solver.topology import Topologies

_NEARLY_WHOLE = 0.15
_MOST_GUESSED = 80  # arcs: the MIPs of a larger topology take too long to try on a guess
_DIVE = 4  # a child is next while its bound is within this fraction, 1/4, of the gap above the least one
_OPEN_BYTES = 2e9  # once the open nodes hold this much, the search goes depth first, which opens few more
_CLASHES, _MIPS = 1_500, 50_000  # about the microseconds to bound a topology, and to settle it
# The listing's work for each unit of the tree's, while what remains of it is within so many times all work so far.
_LISTING_SHARES = (5, 8.0), (50, 1.0), (3_000, 0.05)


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
        core = Core(relaxation.network, relaxation.objectives.get(relaxation.first_scale))
        self.listing = Listing(self.run, core, self._settle)
        self.heap: list[_Node] = []
        self.dive: list[_Node] = []
        self.active: list[_Node] = []
        self.numbers = count(1)
        self.lock, self.ended = Condition(), False
        self.credit = self.credited = 0.0
        self.listed: tuple[int, Bound] = 0, 0  # the listing's total and bound, as the open nodes know them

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
                    if self._is_listing_due():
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

    def _least_total(self) -> int:
        """About the number of lightpaths at which the lower bound stands."""
        state = self._least().state
        if state.fixed_total is not None:
            return state.fixed_total.total
        return max(int(state.box[0, -1]), int(min(state.box[1, -1], state.estimate[-1])))

    def _is_listing_due(self) -> bool:
        """The nearer its end seems, the more of the work it gets."""
        if not self.run.tree_nodes:
            return False
        effort, remaining = self.relaxation.effort, self.listing.remaining(self._least_total())
        ratio = remaining / (effort + self.listing.effort + 1)
        if remaining > 2e6 * (self.run.settings.time_limit or inf):  # it would hardly end in time
            ratio = max(ratio, _LISTING_SHARES[-2][0])
        share = next((share for most, share in _LISTING_SHARES if ratio < most), 0.0)
        self.credit, self.credited = self.credit + share * (effort - self.credited), effort
        return share > 0 and self.credit > 0

    def _list(self) -> None:
        listing, total, effort = self.listing, self.listing.total, self.listing.effort
        listing.advance(self._unlocked)
        self.credit -= listing.effort - effort
        if listing.found or (listing.total > total and self._least_total() <= total):
            self.relaxation.listed_total = listing.total
        self.relaxation.least_total = max(self.relaxation.least_total, listing.total)
        if (now := (listing.total, listing.bound)) != self.listed:
            self.listed = now
            for node in (*self.heap, *self.dive, *self.active):
                node.bound = max(node.bound, self._listed_bound(node.state))
            heapify(self.heap)
        if (cheapest := listing.cheapest) is not None and listing.bound <= self.run.cutoff:
            with self._unlocked():
                self._visit(cheapest)

    def _listed_bound(self, state: State) -> Bound:
        (total, bound), most = self.listed, state.box[1, -1]
        return inf if most < total else bound if most == total else 0

    def _settle(self, installed: Array) -> float:
        objectives, cutoff = self.relaxation.objectives, self.run.cutoff
        if assignment_bound(objectives, self.listing.core.objective, installed, cutoff) > cutoff:
            return _CLASHES
        if self.topologies.least_cost(installed) <= cutoff:
            self.topologies.settle(installed, installed, installed)
        return _MIPS

    def _visit(self, installed: Array) -> None:
        self.visit(installed, self.relaxation.effort + self.listing.effort / 4)

    def _branch(self, node: _Node) -> None:
        state, (total, bound) = node.state, self.listed
        if node.bound > self.run.cutoff:
            return
        if bound > self.run.cutoff:
            state.box[0, -1] = max(state.box[0, -1], total + 1)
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
            if (bound := max(state.bound, self._listed_bound(state))) <= self.run.cutoff:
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
