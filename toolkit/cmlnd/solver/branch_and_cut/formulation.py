"""Linear rows in the x, y and z of (2)–(8), by their indices in the `Space`, and a SCIP model that holds them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import repeat
from math import inf
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import psutil
from numpy.typing import NDArray
from pyscipopt import Expr, ExprCons, Model

from cmlnd.errors import LimitError
from cmlnd.exact.numbers import common_unit
from cmlnd.inequalities import Point, Row, Space, X, Y, Z
from cmlnd.problem import Instance
from cmlnd.solver.run import Run
from cmlnd.solver.scip import in_stages, optimize

_BYTES_PER_VARIABLE = 4_500
_GRID = 100_000  # with more steps to a subband, SCIP's tolerance of 1e-6 could hide an overload of one step
# What SCIP cannot interrupt, as shares of the time that building the model took.
_DISCARDING, _STARTING, _FREEING = 0.12, 0.5, 0.35
_CONTAINER_MEMORY = Path("/sys/fs/cgroup/memory.max")


class Linear(NamedTuple):
    """lower ≤ Σ coefficient × variable ≤ upper."""

    indices: Sequence[int]
    coefficients: Iterable[Any]
    lower: float
    upper: float


def linear(row: Row, space: Space) -> Linear:
    terms, rhs = row.indexed(space), float(row.rhs)
    lower, upper = -inf if row.sense == "<=" else rhs, inf if row.sense == ">=" else rhs
    return Linear(list(terms), [float(coefficient) for coefficient in terms.values()], lower, upper)


def indices(space: Space) -> Point:
    """The point whose values are the variables' own indices."""
    return Point(space, np.arange(space.size))


def fits_in_memory(space: Space) -> bool:
    return space.size * _BYTES_PER_VARIABLE <= _memory()


def require_memory(space: Space) -> None:
    if not fits_in_memory(space):
        raise LimitError(
            f"the model in x, y and z has {space.size:,} variables and needs about "
            f"{space.size * _BYTES_PER_VARIABLE / 1e9:,.1f} GB, but there are {_memory() / 1e9:,.1f} GB; "
            "use the method 'auto', or fewer nodes or demands"
        )


def _memory() -> int:
    installed = psutil.virtual_memory().total
    with suppress(OSError, ValueError):
        installed = min(installed, int(_CONTAINER_MEMORY.read_text()))
    if hasattr(psutil, "RLIMIT_AS") and (allowed := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
        installed = min(installed, allowed)
    return installed


def costs(space: Space, number: Callable[[Any], Any] = Fraction) -> NDArray[Any]:
    """The objective (1), with each cost turned into a `number`."""
    point = Point(space, np.zeros(space.size, object))
    point.y[:] = [number(cost) for cost in space.instance.subband_costs]
    point.z[:] = [number(cost) for cost in space.instance.fibres.values()]
    return point.values


def variable_names(instance: Instance) -> Iterator[str]:
    """Names such as x_1_2_3_1 count nodes from 1, in their order, so that they hold no text of the user's."""
    number = {node: i for i, node in enumerate(instance.nodes, 1)}
    pairs = [f"{number[u]}_{number[v]}_{w}" for u, v in instance.virtual_arcs for w in instance.subbands]
    fibres = [f"{number[u]}_{number[v]}" for u, v in instance.fibres]
    yield from (f"x_{k}_{pair}" for k in range(1, len(instance.demands) + 1) for pair in pairs)
    yield from (f"y_{pair}" for pair in pairs)
    yield from (f"z_{pair}_{fibre}" for pair in pairs for fibre in fibres)


def grid_sizes(instance: Instance) -> tuple[list[int], int, bool]:
    """Demands and capacity as small whole numbers, and whether those are exact. If not, demands are rounded down."""
    values = [demand.value for demand in instance.demands]
    unit = common_unit(values)
    if not (exact := instance.capacity / unit <= _GRID):
        unit = instance.capacity / _GRID
    return [int(value / unit) for value in values], int(instance.capacity / unit), exact


def capacity_rows(at: Point, sizes: Sequence[Any], room: Any) -> Iterator[Linear]:
    """(3). A demand that was rounded down to nothing still needs its subband installed."""
    weightless = [k for k, size in enumerate(sizes) if not size]
    for e, w in np.ndindex(at.y.shape):
        riders, installed = at.x[:, e, w].tolist(), int(at.y[e, w])
        yield Linear([*riders, installed], [*sizes, -room], -inf, 0)
        for k in weightless:
            yield Linear([riders[k], installed], [1, -1], -inf, 0)


def disjunction_rows(at: Point) -> Iterator[Linear]:
    """(5)."""
    for w, a in np.ndindex(at.z.shape[1:]):
        yield Linear(at.z[:, w, a].tolist(), repeat(1), -inf, 1)


def incidence(nodes: Iterable[str], arcs: Iterable[tuple[str, str]]) -> dict[str, tuple[list[int], list[int]]]:
    """For each node, the indices of the arcs that leave it and of those that enter it."""
    found: dict[str, tuple[list[int], list[int]]] = {node: ([], []) for node in nodes}
    for index, (u, v) in enumerate(arcs):
        found[u][0].append(index)
        found[v][1].append(index)
    return found


def minimise(run: Run, build: Callable[[Formulation], bool]) -> None:
    """Solve the model that `build` makes, unless it says that time ran out. Wide costs take several models."""
    space = Space(run.instance)

    def solve(model: Model) -> bool:
        formulation = Formulation(model, space)
        return build(formulation) and formulation.solve(run) and not run.over

    in_stages(run, run.costs, lambda: run.upper, solve)
    run.stop("precision limit")  # the reason, should SCIP's last bound fall short of its own design's exact cost


class Formulation:
    """A binary variable in `model` for each of `space`."""

    def __init__(self, model: Model, space: Space) -> None:
        require_memory(space)
        self.model, self.space = model, space
        self.variables: list[Any] = []
        self._reserve = 0.0

    def build(self, rows: Iterable[Linear], run: Run | None = None) -> bool:
        """Add the variables and `rows`. False if `run` ended first, or would have no time left to solve them.

        With no `run`, the objective has the instance's own costs.
        """
        start = perf_counter()

        def in_time(share: float) -> bool:
            if run is not None and run.remaining < share * (perf_counter() - start):
                run.stop("time limit")
            return run is None or not run.over

        built = all(step % 64 or in_time(_DISCARDING) for step, _ in enumerate(self._steps(rows, run)))
        self._reserve = _FREEING * (perf_counter() - start)
        return built and in_time(_STARTING + _FREEING)

    def add(self, row: Linear) -> None:
        lower, upper = (None if abs(side) == inf else side for side in (row.lower, row.upper))
        constraint = self.model.addCons(ExprCons(Expr(), lower, upper))
        add, variables = self.model.addCoefLinear, self.variables
        for index, coefficient in zip(row.indices, row.coefficients):
            if coefficient:
                add(constraint, variables[index], coefficient)

    def solve(self, run: Run) -> bool:
        """Solve the model, starting from the run's design if it has one. Return whether SCIP found the optimum."""
        ones = None if run.solution is None else np.flatnonzero(self.space.point(run.solution).values)
        self.model.add_earlier_stages(None if ones is None else [self.variables[index] for index in ones])
        status = optimize(
            self.model, run, lambda found: self.point(found).solution(), reserve=self._reserve, label=self._label
        )
        return status == "optimal"

    def point(self, solution: Any) -> Point:
        """One of SCIP's integer solutions (None: the current one), rounded and without z where nothing is installed."""
        point = self.read(solution.__getitem__ if solution is not None else partial(self.model.getSolVal, None))
        return Point(self.space, point.values.round())

    def read(self, value: Callable[[Any], float], *, whole: bool = False) -> Point:
        """The point that `value` gives. Unless `whole`, x and z are left at 0 wherever y is 0, which is far quicker."""
        if whole:
            return Point(self.space, np.array(list(map(value, self.variables))))
        point, variables = Point(self.space, np.zeros(self.space.size)), self.variables
        first_y, pairs, fibres = point.x.size, point.y.size, self.space.shape[3]
        values, first_z = point.values, first_y + pairs
        values[first_y:first_z] = list(map(value, variables[first_y:first_z]))
        for pair in np.flatnonzero(values[first_y:first_z] > 0).tolist():
            for part in (slice(pair, first_y, pairs), slice(first_z + pair * fibres, first_z + (pair + 1) * fibres)):
                values[part] = list(map(value, variables[part]))
        return point

    def _steps(self, rows: Iterable[Linear], run: Run | None) -> Iterator[None]:
        model, objective = self.model, costs(self.space, float if run is None else run.units)
        for name, cost in zip(variable_names(self.space.instance), objective):
            self.variables.append(model.addVar(name, "B", 0, 1, cost) if run is None else model.add_priced(cost, name))
            yield None
        for row in rows:
            self.add(row)
            yield None

    def _label(self, variable: Any) -> str:
        nodes = ("", *self.space.instance.nodes)
        match variable.name.replace("t_", "").split("_"):
            case ["x", k, u, v, w] if w.isdigit():
                return str(X(int(k), (nodes[int(u)], nodes[int(v)]), int(w)))
            case ["y", u, v, w]:
                return str(Y((nodes[int(u)], nodes[int(v)]), int(w)))
            case ["z", u, v, w, i, j]:
                return str(Z((nodes[int(u)], nodes[int(v)]), int(w), (nodes[int(i)], nodes[int(j)])))
        return variable.name
