"""What every method that runs on SCIP shares: a quiet model, safe callbacks, and a solve that reports to the `Run`."""

from __future__ import annotations

import ctypes
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from math import ceil, inf
from threading import Lock
from typing import Any

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_STAGE, Eventhdlr, quicksum

from cmlnd._scip import address, c_function, interrupt
from cmlnd.errors import LimitError, SolverError
from cmlnd.problem import Solution
from cmlnd.solver.run import MAX_TREE_NODES, Bound, Run
from cmlnd.solver.stages import Stage

WHOLE_MODEL = "the lower bound of the whole model"
_STOPS = {"timelimit": "time limit", "totalnodelimit": "node limit", "userinterrupt": "interrupted"}


class Stopped(Exception):
    """The run ended before the answer was known."""


class Model(pyscipopt.Model):
    """A quiet SCIP model that minimises one `stage` of the cost, with the run's seed and choice of SCIP's cuts."""

    failure: BaseException | None = None

    def __init__(self, run: Run, stage: Stage) -> None:
        super().__init__()
        self.stage = stage
        self._variables: dict[int, list[Any]] = defaultdict(list)
        self.hideOutput()
        self.setParam("misc/catchctrlc", False)  # the driver handles Ctrl-C
        # SCIP 10.0 can crash in finding symmetries, and would not see our lazy rows there.
        self.setParam("misc/usesymmetry", 0)
        self.setParam("randomization/randomseedshift", run.settings.seed)
        if not run.settings.scip_cuts:
            self.setSeparating(SCIP_PARAMSETTING.OFF)

    def add_priced(self, key: int, name: str = "") -> Any:
        """A binary variable that costs `key` of the run's units."""
        cost = self.stage.objective.get(key)
        variable = self.addVar(name, "B", 0, int(cost is not None), cost or 0)
        if key and self.stage.rows:
            self._variables[key].append(variable)
        return variable

    def add_earlier_stages(self, start: Sequence[tuple[Any, int]] = ()) -> None:
        """Call this after the last `add_priced`. `start` is a solution to begin with: its variables that are not 0."""
        for objective, most in self.stage.rows:
            self.addCons(quicksum(c * x for key, c in objective.items() if c for x in self._variables[key]) <= most)
        if start:
            solution = self.createSol()
            for variable, value in start:
                solution[variable] = value
            self.addSol(solution)

    def lower_bound(self, value: float) -> Bound:
        """A bound of SCIP's on the objective, as one on the cost of any design. It allows for SCIP's tolerances."""
        if value < 0 and self.isInfinity(-value):
            return -inf
        stage = self.stage
        return min(stage.others, inf if self.isInfinity(value) else stage.offset + stage.step * _whole_bound(value))

    def __enter__(self) -> Model:
        return self

    def __exit__(self, *_: object) -> None:
        self.free()


def _whole_bound(value: float) -> int:
    return max(0, ceil(value - 1e-4 - 1e-9 * abs(value)))


def in_stages(run: Run, costs: Iterable[int], most: Callable[[], Bound], solve: Callable[[Model], bool]) -> Bound:
    """Give `solve` an empty model for one stage after another, and return the lower bound that they prove.

    `solve` says whether SCIP finished; if not, `Stopped` is raised. Variables may have any of `costs`. Only designs
    that cost `most()` or less are sought.
    """
    proved: Bound = inf

    def explore(stage: Stage) -> Bound:
        """Search the stage's designs. Return the least that they cost beyond its offset."""
        nonlocal proved
        with Model(run, stage) as model:
            if not solve(model):
                raise Stopped
            if model.getStatus() == "infeasible":
                return inf
            optimum = _whole_bound(model.getDualbound())
        step, least = stage.step, stage.offset + stage.step * optimum
        if stage.last or least > most():
            proved = min(proved, least)
            return step * optimum

        def below(excess: int) -> Bound:
            others = min(stage.others, proved, least + step if least + step <= most() else inf)
            return explore(stage.next(optimum, excess, most(), others))

        below(0)
        excess = (most() - least) // step
        while excess > 0 and (rest := below(int(excess))) < inf:  # with a smaller excess, the rest costs no less
            excess = min(excess - 1, (most() - least - rest) // step)
        return step * optimum

    explore(Stage.first(costs, most()))
    return min(proved, most() + 1)


def add_lazy(model: Model, handler: pyscipopt.Conshdlr, name: str, **options: Any) -> None:
    """Include a constraint handler whose rows SCIP cannot see. Its `conslock` must lock the variables in those rows.

    It is asked about integer points only, after SCIP's own handlers, unless `options` say otherwise.
    """
    model.includeConshdlr(handler, name, name, **{"enfopriority": -4_000_000, "chckpriority": -4_000_000, **options})
    model.addPyCons(model.createCons(handler, name, propagate="propfreq" in options))
    # Each of these draws conclusions from the visible rows alone.
    model.setParam("constraints/components/maxprerounds", 0)
    model.setParam("constraints/components/propfreq", -1)


def guarded(fallback: int | None = None) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Decorate a plug-in's callback: an exception ends the solve, and `optimize` raises it. SCIP is told `fallback`."""

    def decorate(callback: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(callback)
        def safe(plugin: Any, *arguments: Any) -> Any:
            model = plugin.model
            if model.failure is None:
                try:
                    return callback(plugin, *arguments)
                except BaseException as error:
                    model.failure = error
            model.interruptSolve()
            return {} if fallback is None else {"result": fallback}

        return safe

    return decorate


def optimize(
    model: Model,
    run: Run,
    design: Callable[[Any], Solution | None] | None = None,
    *,
    proves: bool = True,
    reserve: float = 0.0,
    label: Callable[[Any], str] = lambda variable: variable.name.removeprefix("t_"),
) -> str:
    """Solve `model` within the run's limits, and return SCIP's status. Call it once for a model.

    - `design` turns each best solution of SCIP's into a design to offer.
    - `proves`: whether the model is a relaxation of the instance. If not, no bound and no tree is reported, and only
      the run's own limits stop the run.
    - `reserve`: seconds of the time limit to keep for freeing the model.
    - `label` names a transformed variable in the recorded tree.
    """
    if run.over:
        return "userinterrupt"
    reporter = _Reporter(run, design, proves, label)
    model.includeEventhdlr(reporter, "report", "passes designs, bounds and nodes to the run")
    model.setParam("limits/time", min(model.infinity(), max(0.0, run.remaining - reserve)))
    if proves and run.settings.node_limit is not None:
        model.setParam("limits/totalnodes", min(run.settings.node_limit - run.tree_nodes, 2**62))
    with _interruptible(model, run):
        try:
            model.optimizeNogil()
        except MemoryError:
            raise LimitError("SCIP ran out of memory") from None
        except Exception as error:  # PySCIPOpt raises nothing more specific
            model.failure = model.failure or SolverError(f"SCIP failed: {error}")
    reporter.listening = False
    if isinstance(model.failure, Stopped):
        return "userinterrupt"
    if model.failure is not None:
        raise model.failure

    status = model.getStatus()
    reporter.offer_best()
    if proves:
        reporter.report_bound(finished=status in ("optimal", "infeasible"))
        reporter.record(run.lower)
    if status in _STOPS and not run.over:
        run.stop(_STOPS[status])
    return status


class _Reporter(Eventhdlr):
    def __init__(
        self, run: Run, design: Callable[[Any], Solution | None] | None, proves: bool, label: Callable[[Any], str]
    ) -> None:
        self.run, self.design, self.proves, self.label = run, design, proves, label
        self.earlier_nodes = run.tree_nodes
        self.branched = run.root_bound is not None and run.tree_nodes > 1
        self.listening = True
        self.last_number = self.offset = max((node.number for node in run.tree), default=0)
        self.focus: tuple[int, int | None, str] | None = None

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND, self)
        if self.proves:
            for kind in (SCIP_EVENTTYPE.DUALBOUNDIMPROVED, SCIP_EVENTTYPE.NODEFOCUSED, SCIP_EVENTTYPE.NODESOLVED):
                self.model.catchEvent(kind, self)

    @guarded()
    def eventexec(self, event: Any) -> None:
        if not self.listening:
            return
        kind, model = event.getType(), self.model
        if kind == SCIP_EVENTTYPE.BESTSOLFOUND:
            self.offer_best()
        elif model.getStage() != SCIP_STAGE.SOLVING:
            return
        elif kind == SCIP_EVENTTYPE.DUALBOUNDIMPROVED:
            # SCIP also sends this while it takes the tree apart, to restart or to end. Then the bound means nothing.
            if not self.branched and model.getCurrentNode() is not None and model.getDepth() == 0:
                self.report_bound()
        elif kind == SCIP_EVENTTYPE.NODEFOCUSED:
            self.report_bound()
            if self.run.tree_nodes <= MAX_TREE_NODES:
                self.focus = self._place(event.getNode())
        else:
            if kind == SCIP_EVENTTYPE.NODEBRANCHED:
                self.report_bound()
                self.branched = True
            if self.focus is not None:
                self.record(self._node_bound(event.getNode(), kind))
        if self.run.over and kind != SCIP_EVENTTYPE.DUALBOUNDIMPROVED:
            model.interruptSolve()

    def offer_best(self) -> None:
        if self.design is not None and self.model.getNSols() and (found := self.design(self.model.getBestSol())):
            self.run.offer(found)

    def report_bound(self, *, finished: bool = False) -> None:
        """Only a search that has `finished` can show that nothing better is left."""
        model, run = self.model, self.run
        run.tree_nodes = self.earlier_nodes + model.getNTotalNodes()
        lower, upper = model.getDualbound(), min(model.getPrimalbound(), model.getObjlimit())
        if finished or lower < upper:
            bound = model.lower_bound(inf if model.getStatus() == "infeasible" else min(lower, upper))
            if bound > max(0, run.lower):
                run.rests_on_solver.add(WHOLE_MODEL)
            run.bound(bound)
        if not self.branched and -inf < run.lower < inf:
            run.root_bound = run.lower

    def record(self, lower: Bound) -> None:
        """Add the node in hand to the tree."""
        if self.focus is not None:
            (number, parent, branch), self.focus = self.focus, None
            self.run.record_node(number, parent, lower, branch)

    def _place(self, node: Any) -> tuple[int, int | None, str]:
        parent = node.getParent()
        if parent is None:  # after a restart SCIP numbers its nodes from 1 again
            self.offset = self.last_number
        number = self.offset + node.getNumber()
        self.last_number = max(self.last_number, number)
        branch = ", ".join(
            f"{self.label(variable)} {'<=' if upper else '>='} {bound + 0:g}"
            for variable, bound, upper in zip(*(node.getParentBranchings() or ((), (), ())))
        )
        return number, None if parent is None else self.offset + parent.getNumber(), branch

    def _node_bound(self, node: Any, kind: int) -> Bound:
        if kind == SCIP_EVENTTYPE.NODEINFEASIBLE:  # SCIP says this of any node that has no better design
            return self.run.upper
        return self.model.lower_bound(_original(self.model, node.getLowerbound()))


def _original(model: Model, value: float) -> float:
    """A bound of the presolved problem, whose objective SCIP has shifted and scaled, in the model's own terms."""
    if model.isInfinity(abs(value)):
        return value
    function = c_function("SCIPretransformObj", ctypes.c_double, ctypes.c_double)
    return model.getDualbound() if function is None else function(address(model), value)


@contextmanager
def _interruptible(model: Model, run: Run) -> Iterator[None]:
    """Let the driver's thread end the solve, even in the middle of an LP, but never touch the model afterwards."""
    lock, solving = Lock(), True

    def stop() -> None:
        with lock:
            if solving:
                interrupt(model, lp=run.stopped == "interrupted")

    run.interrupters.append(stop)
    try:
        yield
    finally:
        with lock:
            solving = False
        run.interrupters.remove(stop)
