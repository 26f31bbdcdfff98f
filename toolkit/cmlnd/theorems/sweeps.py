"""A statement tried on every small case."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import ExitStack
from math import comb
from signal import SIG_IGN, SIGINT, signal
from typing import Any, NamedTuple, get_args

import loky
import pandas as pd
from tqdm import tqdm

from cmlnd._dask import ABANDONED, own_executor
from cmlnd._text import excerpt, unknown
from cmlnd.errors import CmlndError, InputError, SolverError
from cmlnd.exact.budget import Budget
from cmlnd.exact.inequality import PolytopeKind, as_row
from cmlnd.exact.numbers import Number, exact, require_at_most, whole
from cmlnd.inequalities import Row, Space
from cmlnd.inequalities.indices import as_arc
from cmlnd.problem import Instance
from cmlnd.theorems.cases import Case, Value, all_instances, with_enough_subbands
from cmlnd.theorems.catalogue import theorem
from cmlnd.theorems.statements import Claim, Predicate, Statement, conjecture
from cmlnd.theorems.trial import NO_FACE, Verdict, evaluate, verdict_on

MAX_SWEEP_CASES = 1_000_000
_MAX_REMEMBERED = 200_000
_MAX_PATTERN_DEMANDS = 10

# Verdicts of earlier sweeps, so that trying another conjecture on the same cases takes no solving.
_remembered: dict[Hashable, Verdict] = {}


class _Job(NamedTuple):
    case: Case
    row: Row
    key: Hashable
    hypotheses: dict[str, bool]
    conditions: dict[str, bool]


def sweep(
    statement: int | str | Statement | Predicate,
    *,
    nodes: int | Iterable[int] = (2, 3),
    demands: int | Iterable[Iterable[Any]] = 3,
    values: Iterable[Number] | None = None,
    pairs: Iterable[Any] = ("A:B", "B:C"),
    capacity: Number = 10,
    instances: Iterable[Instance] | None = None,
    polytope: PolytopeKind | None = None,
    family: Any = None,
    claim: Claim | None = None,
    until_counterexample: bool = False,
    time_limit: float | None = 60,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Try a statement on every small case.

    Unless `instances` are given, they are complete, with BP(K) + 1 subbands. Each is tried with every inequality of
    `Statement.members`.

    Parameters
    ----------
    statement : int, str, Statement or callable
        As for `check_theorem`, or a bare predicate: a function of a `Case`.
    nodes : int or iterable of int
        The numbers of nodes to try. They are called A, B and so on.
    demands : int or list of lists
        Try every multiset of up to so many demands that has at least one on the first of `pairs`. Or list the sets to
        try, each as for `complete_instance`.
    values : iterable of numbers, optional
        The values D^k that the demands of a multiset take. The default is the tenths of `capacity`.
    pairs : iterable
        Their origins and destinations, each as "A:B" or ("A", "B").
    capacity : number
        C, the capacity of a subband.
    instances : iterable of Instance, optional
        The instances to try, in place of those that the five parameters above describe.
    polytope : {"printed", "single"}, optional
        The default is the statement's own.
    family, claim : optional
        For a bare predicate only, as for `conjecture`.
    until_counterexample : bool
        Whether to stop at the first counterexample.
    time_limit : float or None
        Seconds for each verdict, after which it is "undecided".
    executor : concurrent.futures.Executor, optional
        What computes the verdicts; by default, a process on each core. Conditions are evaluated in this process, so
        they need not be picklable.
    progress : bool, optional
        Whether to show a progress bar; by default, in a terminal or a notebook.

    Returns
    -------
    pandas.DataFrame
        A row for each case, smallest first. It has the `outcome`; the `polytope`, `nodes`, `subbands`, `demands` and
        `inequality`; each condition, and whether all `conditions` hold; the computed `truth`, `valid`, `face_dimension`
        and `dimension`; the number of `variables`; the `case`, to give to `check_theorem`; and whether the statement
        is `silent`, which is to say that it claims nothing there, though its outcome is "agrees".

    Examples
    --------
    >>> table = sweep(6, nodes=3, demands=[[6, 6]])
    >>> table[table.outcome == "counterexample"].case.tolist()
    [<Case: single; 3 nodes, |W| = 3, C = 10; A:B 6, 6; e = A:B, S = {6, 6}, p = 0>]
    """
    if callable(statement):
        statement = conjecture(statement, family=family, claim=claim or "iff")
    elif family is not None or claim is not None:
        raise InputError("family and claim go with a bare predicate; a statement has its own")
    statement, kind = theorem(statement), polytope or theorem(statement).polytope
    if kind not in get_args(PolytopeKind):
        raise unknown("polytope", kind, get_args(PolytopeKind))
    if not isinstance(executor, Executor | None):
        raise InputError(
            f"expected a concurrent.futures executor (from Dask: client.get_executor()), not {excerpt(executor)}"
        )
    Budget(time_limit)
    if instances is None:
        instances = _instances(nodes, demands, values, pairs, exact(capacity, "the capacity"))
    jobs = sorted(_jobs(statement, kind, instances), key=_size)
    records = []
    with ExitStack() as stack:
        verdicts = _verdicts(jobs, time_limit, executor, stack)
        hidden = not (progress if progress is not None else "ipykernel" in sys.modules or sys.stderr.isatty())
        for job, verdict in stack.enter_context(
            tqdm(verdicts, statement.name, len(jobs), False, disable=hidden, delay=2)
        ):
            records.append(_record(statement, job, verdict))
            if until_counterexample and records[-1]["outcome"] == "counterexample":
                break
    if not records:
        raise InputError(f"there is no case to try {statement.name} on; allow more demands, values or nodes")
    kinds = {**dict.fromkeys(("truth", "valid"), "boolean"), **dict.fromkeys(("dimension", "face_dimension"), "Int64")}
    return pd.DataFrame(records).astype(kinds)


def _instances(nodes: Any, demands: Any, values: Any, pairs: Any, capacity: Value) -> Iterator[Instance]:
    counts = sorted({whole(number, "the number of nodes", 2) for number in _several(nodes)})
    if isinstance(demands, Iterable):
        sets = [list(_several(some, "each of the demands' sets")) for some in demands]
        return (with_enough_subbands(number, some, capacity) for number in counts for some in sets)
    most = whole(demands, "the number of demands", 1)
    given = [capacity * tenths / 10 for tenths in range(1, 11)] if values is None else _several(values)
    sizes = sorted({exact(value, "a demand's value") for value in given})
    arcs = list(dict.fromkeys(as_arc(pair.split(":") if isinstance(pair, str) else pair) for pair in _several(pairs)))
    require_at_most(
        len(counts) * comb(len(sizes) * len(arcs) + min(most, 100), min(most, 100)), MAX_SWEEP_CASES, "demand sets"
    )
    return (instance for number in counts for instance in all_instances(number, most, sizes, arcs, capacity))


def _several(items: Any, what: str = "") -> Iterable[Any]:
    if isinstance(items, Iterable) and not isinstance(items, str):
        return items
    if what:
        raise InputError(f"{what} must be a list, as in demands=[[4, 4, 4]], not {excerpt(items)}")
    return [items]


def _jobs(statement: Statement, kind: PolytopeKind, instances: Iterable[Instance]) -> Iterator[_Job]:
    made = 0
    for instance in _several(instances):
        if not isinstance(instance, Instance):
            raise InputError(f"expected an instance, not {excerpt(instance)}")
        points = kind, _points_key(instance)
        for inequality in statement.members(instance):
            require_at_most(made := made + 1, MAX_SWEEP_CASES, "cases or more")
            case, row = (
                Case(instance, kind, inequality),
                NO_FACE if inequality is None else as_row(inequality, instance),
            )
            yield _Job(
                case, row, (points, row), evaluate(statement.hypotheses, case), evaluate(statement.conditions, case)
            )


def _points_key(instance: Instance) -> Hashable:
    """Equal for instances with the same 0/1 points. Of the demands' values, these see only which sets fit together."""
    fits: Hashable = instance.capacity, instance.demands
    if len(instance.demands) <= _MAX_PATTERN_DEMANDS:
        sizes, capacity = Space(instance).sizes
        rooms = [capacity]
        for size in sizes:
            rooms += [room - size for room in rooms]
        fits = bytes(room >= 0 for room in rooms)
    ends = tuple(demand[:2] for demand in instance.demands)
    return instance.nodes, instance.virtual_nodes, tuple(instance.fibres), len(instance.subbands), ends, fits


def _size(job: _Job) -> tuple[Any, ...]:
    instance = job.case.instance
    return len(instance.nodes), len(instance.demands), len(instance.subbands), sum(job.case.inside + job.case.outside)


def _verdicts(
    jobs: list[_Job], time_limit: float | None, executor: Executor | None, stack: ExitStack
) -> Iterator[tuple[_Job, Verdict]]:
    if len(_remembered) > _MAX_REMEMBERED:
        _remembered.clear()
    known = {job.key: _remembered[job.key] for job in jobs if job.key in _remembered}
    futures: dict[Hashable, Future[Verdict]] = {}
    if executor is None and any(job.key not in known for job in jobs):
        # loky's workers start without importing the user's script, so it needs no `if __name__ == "__main__"`.
        # Ctrl-C in a terminal reaches them too, but it is for this process, which ends them.
        executor = pool = loky.ProcessPoolExecutor(loky.cpu_count(), initializer=signal, initargs=(SIGINT, SIG_IGN))
        stack.callback(pool.shutdown, kill_workers=True)
    elif executor is not None:
        executor = own_executor(executor)
        stack.callback(lambda: [future.cancel() for future in reversed(futures.values())])
    stack.callback(_remember_finished, futures)
    kept = "the next sweep reuses the finished verdicts"
    try:
        for job in jobs:
            if job.key not in known and job.key not in futures and executor is not None:
                futures[job.key] = executor.submit(verdict_on, job.case.instance, job.case.kind, job.row, time_limit)
        for job in jobs:
            if job.key not in known:
                known[job.key] = futures[job.key].result()
            yield job, known[job.key]
    except CancelledError:
        raise CmlndError(f"the sweep did not end: {ABANDONED}; {kept}") from None
    except BrokenExecutor as error:
        raise SolverError(f"a worker process of the sweep died, as happens when memory runs out; {kept}") from error


def _remember_finished(futures: dict[Hashable, Future[Verdict]]) -> None:
    for key, future in futures.items():
        finished = future.done() and not future.cancelled() and future.exception() is None
        if finished and future.result().dimension is not None:
            _remembered[key] = future.result()


def _record(statement: Statement, job: _Job, verdict: Verdict) -> dict[str, Any]:
    case, assumed, met = job.case, all(job.hypotheses.values()), all(job.conditions.values())
    variables = Space(case.instance).size
    full = None if verdict.dimension is None else verdict.dimension == variables
    truth = statement.truth(case, verdict.valid, verdict.facet, full)
    return {
        "outcome": statement.outcome(assumed, met, truth),
        "polytope": case.kind,
        "nodes": len(case.instance.nodes),
        "subbands": len(case.instance.subbands),
        "demands": case.demands_text(),
        "inequality": case.inequality_text(),
        **{f"({label})": holds for label, holds in job.conditions.items()},
        "conditions": met,
        "truth": truth,
        "valid": verdict.valid,
        "face_dimension": None if case.inequality is None else verdict.face_dimension,
        "dimension": verdict.dimension,
        "variables": variables,
        "case": case,
        "silent": statement._is_silent(assumed, met),
    }
