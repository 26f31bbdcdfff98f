"""A user's own inequalities, or a small model."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import Any

import numpy as np

from cmlnd._text import count, excerpt, unknown
from cmlnd.errors import InputError
from cmlnd.exact.budget import MAX_POINTS, MAX_VARIABLES, Budget
from cmlnd.exact.inequality import typed_row
from cmlnd.exact.matrices import Matrix, as_matrix, distinct
from cmlnd.exact.numbers import rational
from cmlnd.exact.row import Row
from cmlnd.exact.vectors import vector_of
from cmlnd.polyhedra.base import BasePolytope
from cmlnd.polyhedra.faces.mip import LARGEST
from cmlnd.polyhedra.faces.system_oracle import SystemOracle
from cmlnd.polyhedra.hulls.conversion import select
from cmlnd.polyhedra.hulls.engines import Engine, choose_engine, dual_cone
from cmlnd.polyhedra.hulls.progress import Progress
from cmlnd.polyhedra.polyhedron import Candidate, variable_names


@dataclass(frozen=True, init=False, repr=False)
class LinearSystem(BasePolytope):
    """The convex hull of the solutions of your own rows, from any problem.

    Its points are all the solutions if every variable is an integer, and otherwise the hull's vertices.

    Parameters
    ----------
    rows : iterable of Row or sympy relations
        The inequalities and equations. Bounds are rows too.
    variables : iterable, optional
        The names of the variables, in order. The default is the order in which `rows` first use them.
    integers : iterable
        The variables that must be whole. Where only some are, those must be 0/1.
    name : str
        Where the rows come from, for `title`.

    Examples
    --------
    >>> rows = [Row({"a": 2, "b": 2}, "<=", 3), Row({"a": 1}, ">=", 0), Row({"b": 1}, ">=", 0)]
    >>> LinearSystem(rows, integers=["a", "b"]).hull().facets
    (a >= 0, b >= 0, a + b <= 1)
    """

    rows: tuple[Row, ...]
    integers: frozenset[Any]
    name: str
    variables: tuple[Any, ...]

    def __init__(
        self,
        rows: Iterable[Any],
        variables: Iterable[Any] | None = None,
        integers: Iterable[Any] = (),
        *,
        name: str = "",
    ) -> None:
        if isinstance(integers, str) or isinstance(variables, str) or not isinstance(rows, Iterable):
            raise InputError("the rows, the variables and the integers must each be a list")
        typed = [row if isinstance(row, Row) else typed_row(row) for row in rows]
        listed = list(dict.fromkeys(v for row in typed for v in row.terms) if variables is None else variables)
        if not listed:
            raise InputError("a linear system needs at least one variable")
        Budget(job="the linear system is too large").require(len(listed), MAX_VARIABLES, "variables")
        names = {str(variable): variable for variable in variable_names(listed, len(listed))}

        def known(variable: object) -> Any:
            if str(variable) not in names:
                raise unknown("variable", str(variable), names)
            return names[str(variable)]

        exact_rows = []
        for row in typed:
            terms = {known(variable): rational(c, "a coefficient") for variable, c in row.terms.items()}
            exact_rows.append(Row({v: c for v, c in terms.items() if c}, row.sense, rational(row.rhs, "a right side")))
        whole = frozenset(map(known, integers))
        vars(self).update(rows=tuple(exact_rows), integers=whole, name=name, variables=tuple(names.values()))

    @classmethod
    def from_model(cls, model: Any) -> LinearSystem:
        """The constraints, bounds and integer variables of a model as it was written, before any presolving.

        Parameters
        ----------
        model : pyscipopt.Model
            Its constraints must be linear. Numbers count as they print, so 0.1 is one tenth.

        Examples
        --------
        >>> import pyscipopt
        >>> model = pyscipopt.Model()
        >>> _ = model.addCons(2 * model.addVar("a", vtype="I") <= 5)
        >>> LinearSystem.from_model(model).hull().facets
        (a >= 0, a <= 2)
        """
        if not hasattr(model, "getConss"):
            raise InputError(f"expected a PySCIPOpt model, not {excerpt(model)}")
        variables = sorted(model.getVars(transformed=False), key=lambda variable: variable.getIndex())
        ranges = [({v.name: 1}, v.getLbOriginal(), v.getUbOriginal()) for v in variables]
        for constraint in model.getConss(transformed=False):
            if (kind := constraint.getConshdlrName()) != "linear":
                raise InputError(f"the constraint {constraint.name!r} is of the kind {kind!r}, not linear")
            terms: dict[str, Any] = {}
            for variable, value in zip(model.getConsVars(constraint), model.getConsVals(constraint)):
                terms[variable.name] = terms.get(variable.name, 0) + rational(value, "a coefficient")
            ranges.append((terms, model.getLhs(constraint), model.getRhs(constraint)))
        rows = []
        for terms, least, most in ranges:
            sides: Any = [("==", most)] if least == most else [(">=", least), ("<=", most)]
            rows += [Row(terms, sense, side) for sense, side in sides if not model.isInfinity(abs(side))]
        integers = [variable.name for variable in variables if variable.vtype() in ("BINARY", "INTEGER")]
        return cls(rows, [variable.name for variable in variables], integers, name=model.getProbName())

    @property
    def title(self) -> str:
        kind = "integer hull" if self.integers else "polyhedron"
        return f"{kind} of {count(len(self.rows), 'row')}" + (f" from {self.name}" if self.name else "")

    def _list(self, budget: Budget, engine: Engine | None) -> Matrix:
        width = len(self.variables)
        if len(self.integers) == width:
            return _integer_points(self._inequalities(), self._integer_bounds(budget, engine), budget)
        points, rays = self._relaxation(budget, engine)
        indices = [j for j, variable in enumerate(self.variables) if variable in self.integers]
        for j in indices:
            if any(ray[j] for ray in rays) or not all(0 <= point[j] <= 1 for point in points):
                raise InputError(
                    f"beside continuous variables an integer must be 0/1, but {self.variables[j]!r} is not"
                )
        # Fixing 0/1 variables gives a face of the relaxation, whose vertices are vertices of the whole.
        points = [point for point in points if all(point[j] in (0, 1) for j in indices)]
        self._cache.rays = as_matrix(rays if points else [], width)
        return distinct(as_matrix(points, width))

    def _convert(self, points: Matrix, engine: Engine, budget: Progress) -> tuple[Matrix, Matrix]:
        if self.integers:
            return super()._convert(points, engine, budget)
        return select(points, self._rays(), self._inequalities(), budget)

    def _known_rows(self, facets: Iterable[Row], equations: bool) -> Iterator[Candidate]:
        return (("model", "model row", row) for row in self.rows if row.sense != "==")

    def _mip_oracle(self, budget: Budget, required: bool) -> SystemOracle | None:
        oracle = SystemOracle(self, self.rows, self.integers, budget)
        if oracle.unfit and required:
            raise InputError(
                f"the oracle needs bounded integer variables, with terms within ±{LARGEST:,}, unlike {oracle.unfit[0]}"
            )
        return None if oracle.unfit else oracle

    def _inequalities(self) -> Matrix:
        vectors = [vector_of(row, self.variables) for row in self.rows]
        vectors += [tuple(-c for c in vector) for row, vector in zip(self.rows, vectors) if row.sense == "=="]
        return as_matrix([(1, *[0] * len(self.variables)), *vectors], len(self.variables) + 1)

    def _relaxation(self, budget: Budget, engine: Engine | None) -> tuple[list[list[Any]], list[list[int]]]:
        lines, extreme = dual_cone(self._inequalities(), choose_engine(engine), budget)
        # Lines have a 0 in front, as the first inequality keeps the constant's column independent of the rest.
        points = [[rational(Fraction(c, scale), "") for c in rest] for scale, *rest in extreme if scale]
        rays = [rest for scale, *rest in extreme if not scale]
        rays += [[sign * c for c in line[1:]] for line in lines for sign in (1, -1)]
        return points, rays if points else []

    def _integer_bounds(self, budget: Budget, engine: Engine | None) -> list[range]:
        lower: dict[Any, list[Fraction]] = {variable: [] for variable in self.variables}
        upper: dict[Any, list[Fraction]] = {variable: [] for variable in self.variables}
        for row in self.rows:
            for variable, c in row.terms.items() if len(row.terms) == 1 else ():
                for bounds, sense in ((lower, ">=" if c > 0 else "<="), (upper, "<=" if c > 0 else ">=")):
                    if row.sense in (sense, "=="):
                        bounds[variable].append(Fraction(row.rhs, c))
        if not all([*lower.values(), *upper.values()]):
            points, rays = self._relaxation(budget, engine)
            for j, variable in enumerate(self.variables):
                if any(ray[j] for ray in rays):
                    raise InputError(f"the integer variable {variable!r} is unbounded, so its values cannot be listed")
                lower[variable].append(min((point[j] for point in points), default=Fraction(1)))
                upper[variable].append(max((point[j] for point in points), default=Fraction(0)))
        return [range(ceil(max(lower[v])), floor(min(upper[v])) + 1) for v in self.variables]


def _integer_points(rows: Matrix, bounds: list[range], budget: Budget) -> Matrix:
    """Depth first over the variables, in batches, dropping each prefix that no values of the rest can save."""
    width = len(bounds)
    budget.require(max(values.stop - values.start for values in bounds), MAX_POINTS, "values for one variable")
    ends = np.array([[values.start for values in bounds], [values.stop - 1 for values in bounds]], dtype=object)
    a = rows[:, 1:].astype(object)
    size = max((abs(rows[:, 0]) + abs(a) @ (abs(ends).max(axis=0) + 1)).max(), abs(ends).max())
    dtype = np.int64 if size < 1 << 31 else object
    best = np.maximum(a * ends[0], a * ends[1])
    slack, a, best = (rows[:, 0] + best.sum(axis=1)).astype(dtype), a.astype(dtype), best.astype(dtype)
    found, total = [np.zeros((0, width), dtype)], 0
    stack = [(np.zeros((1, 0), dtype), slack[None, :], bounds[0])]
    while stack:
        budget.left()
        prefixes, slacks, values = stack.pop()
        j, batch = prefixes.shape[1], max(1, (1 << 16) // slacks.size)
        if values[batch:]:
            stack.append((prefixes, slacks, values[batch:]))
        tried = np.array(values[:batch], dtype)
        slacks = slacks[:, None, :] + (tried[:, None] * a[:, j] - best[:, j])
        kept, chosen = np.nonzero((slacks >= 0).all(axis=2))
        prefixes = np.column_stack([prefixes[kept], tried[chosen]])
        if j + 1 == width:
            found.append(prefixes)
            budget.require_points(total := total + len(prefixes), width)
        elif len(prefixes):
            stack.append((prefixes, slacks[kept, chosen], bounds[j + 1]))
    return distinct(np.vstack(found))
