"""One method timed beside the compact model in SCIP and in HiGHS, each in a fresh process on one thread."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.util import find_spec
from math import isfinite
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

import psutil

from cmlnd._scip import solve_interruptibly
from cmlnd._text import one_of
from cmlnd.errors import InputError, SolverError
from cmlnd.experiments.workers import OutOfMemory, executor
from cmlnd.problem import Instance, complete_instance
from cmlnd.solver import solve
from cmlnd.solver.branch_and_cut.compact import bare_model

PEERS = ("highs", "scip")


class Timing(NamedTuple):
    """`seconds` includes building the model, but not loading the libraries. `megabytes` is the process's peak."""

    instance: str
    solver: str
    status: str
    objective: float | None
    lower_bound: float | None
    seconds: float
    first_design_seconds: float | None
    megabytes: float


def compare(
    instances: Iterable[Instance],
    method: str,
    peers: Sequence[str],
    time_limit: float,
    race: bool,
    memory_limit: float | None = None,
) -> Iterator[list[Timing]]:
    """For each instance, the method's timing and then the peers'. In a `race`, a peer stops once another has won."""
    for peer in peers:
        one_of("peer", peer, PEERS)
    if "highs" in peers and find_spec("highspy") is None:
        raise InputError("the peer 'highs' needs the package highspy; install it, or choose --peers scip")
    for instance in instances:
        timings, limit = [_apart(instance, method, time_limit, memory_limit)], time_limit
        for peer in peers:
            timings.append(_apart(instance, peer, limit, memory_limit))
            limit = min(limit, timings[-1].seconds) if race else limit
        _require_agreement(timings)
        yield timings


def ratio(timings: Sequence[Timing]) -> float | None:
    """How many times as long the faster peer took."""
    return min(peer.seconds for peer in timings[1:]) / timings[0].seconds if timings[1:] else None


def mean_ratio(groups: Iterable[Sequence[Timing]]) -> float | None:
    ratios = [value for timings in groups if (value := ratio(timings))]
    return geometric_mean(ratios) if ratios else None


def _require_agreement(timings: Sequence[Timing]) -> None:
    for prover in timings:
        bound = float("inf") if prover.status == "infeasible" else prover.lower_bound
        for finder in timings:
            if bound is not None and finder.objective is not None and finder.objective * (1 + 1e-6) + 1e-6 < bound:
                raise SolverError(
                    f"on {prover.instance}, {finder.solver} found {finder.objective}, below {prover.solver}'s {bound}"
                )


def _apart(instance: Instance, solver: str, time_limit: float, memory_limit: float | None) -> Timing:
    """A solver that passes the memory limit counts as if it had used all its time."""
    with executor(memory_limit=memory_limit) as pool:  # Ctrl-C kills its process; the usual pools wait for the solve
        try:
            return pool.submit(_measure, instance, solver, time_limit).result()
        except OutOfMemory:
            return Timing(instance.name, solver, "too large", None, None, time_limit, None, 1e3 * (memory_limit or 0))
        except SolverError as error:
            raise SolverError(f"{solver} failed on {instance.name}: {error}") from None


_Outcome = tuple[bool, float, float, float]  # whether the search ended, the objective, the bound, the seconds


def _measure(instance: Instance, solver: str, time_limit: float) -> Timing:
    peers: dict[str, Callable[[Instance, float], _Outcome]] = {"scip": _scip, "highs": _highs}
    if solver not in peers:
        solve(complete_instance(2, [1], subbands=1), method=solver, progress=False)
        start = perf_counter()
        result = solve(instance, method=solver, time_limit=time_limit, progress=False)
        seconds = perf_counter() - start
        first = next((moment.seconds for moment in result.history if moment.upper_bound is not None), None)
        return Timing(
            instance.name, solver, result.status, result.objective, result.lower_bound, seconds, first, _peak()
        )
    ended, *bounds, seconds = peers[solver](instance, time_limit)
    # A peer's last digits are rounding errors, as in 318.99999999999994.
    upper, lower = (float(f"{value:.9g}") if isfinite(value) and abs(value) < 1e20 else None for value in bounds)
    status = [["unknown", "feasible"], ["infeasible", "optimal"]][ended][upper is not None]
    return Timing(instance.name, solver, status, upper, lower, min(seconds, time_limit), None, _peak())


def _scip(instance: Instance, time_limit: float) -> _Outcome:
    start = perf_counter()
    model = bare_model(instance)
    model.setParam("limits/time", max(0.0, time_limit - (perf_counter() - start)))
    solve_interruptibly(model)
    ended = model.getStatus() in ("optimal", "infeasible")
    return ended, model.getPrimalbound(), model.getDualbound(), perf_counter() - start


def _highs(instance: Instance, time_limit: float) -> _Outcome:
    import highspy

    start = perf_counter()
    model = bare_model(instance)
    building = perf_counter() - start
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "time_limit": max(0.0, time_limit - building)}.items():
        highs.setOptionValue(option, value)
    with TemporaryDirectory() as folder:  # the detour through a file is not HiGHS's fault, and is not timed
        model.writeProblem(path := str(Path(folder, "model.mps")), verbose=False)
        model.free()
        highs.readModel(path)
    start = perf_counter()
    highs.run()
    seconds, info = building + perf_counter() - start, highs.getInfo()
    ended = highs.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return ended, info.objective_function_value if found else float("inf"), info.mip_dual_bound, seconds


def _peak() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
