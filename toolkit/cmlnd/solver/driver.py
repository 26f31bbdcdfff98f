"""`solve`: run a method in a worker thread, and watch its limits, progress and Ctrl-C from the caller's."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from importlib import import_module
from math import inf
from threading import Event

from tqdm import tqdm

from cmlnd._text import count, excerpt
from cmlnd.errors import InputError
from cmlnd.exact.inequality import as_row
from cmlnd.inequalities import Inequality
from cmlnd.inequalities.space import Space
from cmlnd.problem import Instance, Solution
from cmlnd.solver.infeasibility import simple_cause
from cmlnd.solver.result import Progress, Result, spell_float, spell_gap
from cmlnd.solver.run import Run, whole_costs
from cmlnd.solver.settings import Cut, Settings
from cmlnd.solver.stages import is_wide

_MODULES = {
    "auto": "lagrangian.search",
    "paper": "branch_and_cut.paper",
    "basic": "branch_and_cut.paper",
    "compact": "branch_and_cut.compact",
    "heuristic": "heuristic.search",
}
_POLL_SECONDS = 0.02
_REPORT_SECONDS = 0.2
_QUIET_SECONDS = 2.0


def solve(
    instance: Instance,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    gap_limit: float = 0.0,
    node_limit: int | None = None,
    threads: int = 1,
    seed: int = 0,
    families: Iterable[str | type[Inequality]] | None = None,
    cuts: Iterable[Cut] = (),
    scip_cuts: bool = True,
    extensions: Iterable[str] | None = None,
    start: Solution | Result | None = None,
    progress: bool | Callable[[Progress], object] | None = None,
    stop: Event | None = None,
) -> Result:
    """Find the cheapest design. On a limit, on Ctrl-C or when `stop` is set, return the best so far.

    Parameters
    ----------
    instance
        The network and its demands.
    method
        "auto" (the fastest), "paper" (its section 4), "basic" ((2)–(8) alone), "compact" (a plain flow model) or
        "heuristic" (a design in about a second, or in all of `time_limit` if there is one, with no bound).
    time_limit
        Seconds, building the model included.
    gap_limit
        Stop once (cost − lower bound) / cost is at most this fraction.
    node_limit
        Stop after so many nodes of the search tree; 1 solves the root alone.
    threads
        Cores for "auto" and "heuristic".
    seed
        The same seed repeats a run on one thread, unless the time limit cuts it short.
    families
        The families that "paper" separates, as names or classes. The default is the paper's six, and ours are
        "weighted-min-set", "packing-cutset", "forest" and "packing-metric".
    cuts
        Further inequalities, or families with a `separate` method. They are trusted to be valid.
    scip_cuts
        Whether SCIP adds its own cutting planes.
    extensions
        What "paper" and "basic" do beyond the paper's section 4: some of "aggregation", "annealing", "count-branching"
        and "tailing-off", by default all. `()` solves the model as printed.
    start
        An earlier design to improve on.
    progress
        Whether to show a status line (by default, in a terminal or a notebook), or a function that is called with a
        `Progress` several times a second.
    stop
        An event that ends the search when another thread sets it.

    Returns
    -------
    Result
        The status, the best design, the bounds and their history.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> solve(complete_instance(3, [4, 4, 4], subbands=3))
    <Result of auto: optimal, cost 52>
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve needs an Instance, not {excerpt(instance)}; cmlnd.read() opens a file")
    settings = Settings(method, time_limit, gap_limit, node_limit, threads, seed, families, cuts, scip_cuts, extensions)  # type: ignore[arg-type]
    for cut in settings.cuts:
        if isinstance(cut, Inequality):
            as_row(cut, instance).indexed(Space(instance))
    search = import_module(f"cmlnd.solver.{_MODULES[method]}").search
    used = {*(settings.families or ()), *(cut.family for cut in settings.cuts)}
    compiled = settings.extensions or method in ("auto", "heuristic") or used & {"forest", "packing-cutset"}
    if compiled or is_wide(whole_costs(instance)[1]):
        import_module("cmlnd.solver.warm_up").warm_up("forest" in used)
    run = Run(instance, settings)
    if (design := _starting_design(instance, start)) is not None:
        run.offer(design)

    def work() -> None:
        if not instance.demands:
            run.offer(Solution(instance, [], []))
            run.bound(0)
        elif cause := simple_cause(instance, lambda: run.over):
            run.cause = cause
            run.bound(inf)
        else:
            search(run)

    if callable(progress):
        _watch(run, work, progress, stop)
    else:
        notebook = "ipykernel" in sys.modules  # there, standard error leaves a pink box behind
        shown = progress if progress is not None else notebook or sys.stderr.isatty()
        stream = sys.stdout if notebook else sys.stderr
        with tqdm(bar_format="{desc}", file=stream, delay=_QUIET_SECONDS, leave=False, disable=not shown) as line:
            _watch(run, work, lambda now: _show(line, now), stop)
    return run.result()


def _starting_design(instance: Instance, start: Solution | Result | None) -> Solution | None:
    design = start.solution if isinstance(start, Result) else start
    if design is None:
        return None
    if not isinstance(design, Solution):
        raise InputError(f"start must be a Solution or a Result, not {excerpt(start)}")
    design = Solution(instance, design.lightpaths, design.routes)
    if faults := design.faults():
        raise InputError(f"the start design does not fit this instance: {faults[0]}")
    return design


def _watch(run: Run, work: Callable[[], None], report: Callable[[Progress], object], stop: Event | None) -> None:
    with ThreadPoolExecutor(1, "cmlnd-solve") as pool:
        worker, due = pool.submit(work), 0.0
        failure: BaseException | None = None
        while not worker.done():
            try:
                if stop is not None and stop.is_set():
                    run.stop("interrupted")
                if run.over:
                    for interrupt in list(run.interrupters):
                        interrupt()
                if failure is None and run.seconds >= due:
                    due = run.seconds + _REPORT_SECONDS
                    report(run.progress())
                wait([worker], _POLL_SECONDS)
            except KeyboardInterrupt:
                run.stop("interrupted")
            except BaseException as error:  # the user's function failed: end the search before passing that on
                failure = error
                run.stop("interrupted")
    if failure is not None:
        raise failure
    worker.result()
    report(run.progress())


def _show(line: tqdm, now: Progress) -> None:
    cost, bound = ("none yet" if value is None else spell_float(value) for value in (now.upper_bound, now.lower_bound))
    gap = "" if now.gap is None else f", gap {spell_gap(now.gap)}"
    text = f"{now.seconds:.0f} s: cost {cost}, bound {bound}{gap}, {count(now.tree_nodes, 'tree node')}"
    line.set_description_str(text, refresh=False)
    line.update()
