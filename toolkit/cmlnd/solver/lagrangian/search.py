"""The root, then the tree, and if wide costs stall that, the compact model."""

from __future__ import annotations

from concurrent.futures import Executor, ThreadPoolExecutor
from math import inf

from cmlnd.errors import LimitError
from cmlnd.solver.branch_and_cut import compact
from cmlnd.solver.heuristic.primal import Primal
from cmlnd.solver.lagrangian.relaxation import Relaxation, State
from cmlnd.solver.lagrangian.tree import Tree
from cmlnd.solver.network import Network
from cmlnd.solver.overload import overload
from cmlnd.solver.run import Run

MAX_ROADMS = 300


def search(run: Run) -> None:
    if (roadms := len(run.instance.virtual_nodes)) > MAX_ROADMS:
        raise LimitError(
            f"{roadms:,} ROADM nodes are past the limit of {MAX_ROADMS} for an exact solve; "
            "list fewer virtual nodes, or use the method 'heuristic'"
        )
    relaxation = Relaxation(run, Network(run.instance))
    run.interrupters.append(lambda: relaxation.halt.fill(True))
    helpers = ThreadPoolExecutor(run.settings.threads - 1) if run.settings.threads > 1 else None
    try:
        _search(relaxation, helpers)
    finally:
        if helpers is not None:
            helpers.shutdown(cancel_futures=True)


def _search(relaxation: Relaxation, helpers: Executor | None) -> None:
    run, root = relaxation.run, relaxation.root()
    primal = Primal(run, relaxation.network, persistent=True)

    def report(state: State) -> None:
        run.bound(state.bound)
        if relaxation.is_open(state):
            primal.visit(state.estimate[: relaxation.nodes**2], relaxation.effort, helpers)

    run.tree_nodes = 1
    run.bound(root.bound)
    primal.begin(helpers)
    if run.solution is None and not run.over and (cause := overload(run, relaxation.network)):
        run.cause = cause
        run.bound(inf)
    relaxation.improve(root, share=0.04, rounds=3, report=report)
    run.bound(root.bound)
    if run.over:
        run.record_node(1, None, root.bound, "")
    else:
        run.root_bound = run.lower
        Tree(relaxation, primal.visit).explore(root, helpers)
        if not run.over:
            compact.search(run)
