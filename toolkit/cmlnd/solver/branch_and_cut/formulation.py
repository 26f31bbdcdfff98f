"""Linear rows in the x, y and z of (2)–(8), by their indices in the `Space`, and a SCIP model that holds them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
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
from pyscipopt import Expr, ExprCons, Model, quicksum

from cmlnd.errors import LimitError
from cmlnd.exact.numbers import common_unit
from cmlnd.inequalities import Point, Row, Space, X, Y, Z
from cmlnd.problem import Instance
from cmlnd.solver.run import Run
from cmlnd.solver.scip import WHOLE_MODEL, Stopped, in_stages, optimize
from cmlnd.solver.stages import is_wide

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

    @classmethod
    def of(cls, terms: Mapping[int, Any], row: Row) -> Linear:
        """`row`, whose coefficients by column are `terms`."""
        lower, upper = -inf if row.sense == "<=" else float(row.rhs), inf if row.sense == ">=" else float(row.rhs)
        return cls(list(terms), [float(coefficient) for coefficient in terms.values()], lower, upper)

    @property
    def key(self) -> Hashable:
        return frozenset(zip(self.indices, self.coefficients)), self.lower, self.upper


def indices(space: Space) -> Point:
    """The point whose values are the variables' own indices."""
    return Point(space, np.arange(space.size))


def fits_in_memory(variables: int) -> bool:
    return variables * _BYTES_PER_VARIABLE <= _memory()


def require_memory(variables: int) -> None:
    if not fits_in_memory(variables):
        raise LimitError(
            f"the model has {variables:,} variables and needs about {variables * _BYTES_PER_VARIABLE / 1e9:,.1f} GB, "
            f"but there are {_memory() / 1e9:,.1f} GB; use the method 'auto', or fewer nodes or demands"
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


def capacity_rows(x: NDArray[Any], y: NDArray[Any], sizes: Sequence[Any], room: Any) -> Iterator[Linear]:
    """(3), for the columns `x` and `y`. A demand that was rounded down to nothing still needs its subband installed."""
    weightless = [k for k, size in enumerate(sizes) if not size]
    for e, w in np.ndindex(y.shape):
        riders, installed = x[:, e, w].tolist(), int(y[e, w])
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
    if run.solution is None and is_wide(run.costs):  # a design shows which prohibitive costs can be left out
        from cmlnd.solver.heuristic.primal import Primal  # numba takes a while to import
        from cmlnd.solver.network import Network

        Primal(run, Network(run.instance)).begin()

    def solve(model: Model) -> bool:
        formulation = Formulation(model, space)
        return build(formulation) and formulation.solve(run) and not run.over

    with suppress(Stopped):
        proved = in_stages(run, run.costs, lambda: run.cutoff if run.solution is None else run.upper, solve)
        if proved > max(0, run.lower):
            run.rests_on_solver.add(WHOLE_MODEL)
        run.bound(proved)
    run.stop("precision limit")  # the reason, should SCIP's last bound fall short of its own design's exact cost


class Formulation:
    """A binary variable in `model` for each of `space`."""

    reserve = 0.0  # seconds that freeing the model will take

    def __init__(self, model: Model, space: Space) -> None:
        require_memory(space.size)
        self.model, self.space = model, space
        self.variables: list[Any] = []
        self.counts: dict[str, tuple[Any, list[int], str]] = {}  # by name: a variable, the columns in it, its label

    @property
    def installed(self) -> NDArray[Any]:
        """For each arc, the columns that add up to its number of subbands."""
        return indices(self.space).y

    def linear(self, row: Row) -> Linear:
        return Linear.of(row.indexed(self.space), row)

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
        self.reserve = _FREEING * (perf_counter() - start)
        return built and in_time(_STARTING + _FREEING)

    def add(self, row: Linear) -> None:
        lower, upper = (None if abs(side) == inf else side for side in (row.lower, row.upper))
        constraint = self.model.addCons(ExprCons(Expr(), lower, upper))
        add, variables = self.model.addCoefLinear, self.variables
        for index, coefficient in zip(row.indices, row.coefficients):
            if coefficient:
                add(constraint, variables[index], coefficient)

    def add_counts(self) -> None:
        """Branch first on the number of subbands in all, then on those out of and into each node."""
        installed, nodes = self.installed, incidence(self.space.instance.virtual_nodes, self.space.arcs)
        parts = {f"y[{v}:*]": arcs for v, (arcs, _) in nodes.items()}
        parts |= {f"y[*:{v}]": arcs for v, (_, arcs) in nodes.items()}
        for i, (label, arcs) in enumerate([("y[*:*]", list(range(len(installed)))), *parts.items()]):
            count, columns = self.model.addVar(f"count{i}", "I"), installed[arcs].ravel().tolist()
            self.model.addCons(quicksum(self.variables[j] for j in columns) == count)
            self.model.markDoNotMultaggrVar(count)
            self.model.chgVarBranchPriority(count, 3 if i else 4)
            self.counts[count.name] = count, columns, label

    def solve(self, run: Run) -> bool:
        """Solve the model, starting from the run's design if it has one. Return whether SCIP finished."""
        start = []
        if run.solution is not None:
            values = self.space.point(run.solution).values
            start = [(self.variables[j], 1) for j in np.flatnonzero(values)]
            start += [(count, int(values[columns].sum())) for count, columns, _ in self.counts.values()]
        self.model.add_earlier_stages(start)
        status = optimize(
            self.model, run, lambda found: self.point(found).solution(), reserve=self.reserve, label=self.label
        )
        return status in ("optimal", "infeasible")

    def point(self, solution: Any) -> Point:
        """One of SCIP's integer solutions (None: the current one), rounded and without z where nothing is installed."""
        point = self.read(solution.__getitem__ if solution is not None else partial(self.model.getSolVal, None))
        point.values[:] = point.values.round()
        return point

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

    def label(self, variable: Any) -> str:
        """A transformed variable, as the paper writes it."""
        name = variable.name.replace("t_", "")
        return self.counts[name][2] if name in self.counts else self._label(name)

    def _steps(self, rows: Iterable[Linear], run: Run | None) -> Iterator[None]:
        for variable in self._columns(run):
            self.variables.append(variable)
            yield None
        for row in rows:
            self.add(row)
            yield None

    def _columns(self, run: Run | None) -> Iterator[Any]:
        model, objective = self.model, costs(self.space, float if run is None else run.units)
        for name, cost in zip(variable_names(self.space.instance), objective):
            yield model.addVar(name, "B", 0, 1, cost) if run is None else model.add_priced(cost, name)

    def _label(self, name: str) -> str:
        nodes = ("", *self.space.instance.nodes)
        match name.split("_"):
            case ["x", k, u, v, w] if w.isdigit():
                return str(X(int(k), (nodes[int(u)], nodes[int(v)]), int(w)))
            case ["y", u, v, w]:
                return str(Y((nodes[int(u)], nodes[int(v)]), int(w)))
            case ["z", u, v, w, i, j]:
                return str(Z((nodes[int(u)], nodes[int(v)]), int(w), (nodes[int(i)], nodes[int(j)])))
        return name
