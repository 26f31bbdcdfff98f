"""An oracle answers one question about a polytope: does some point satisfy these rows?"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from math import inf, lcm

import numpy as np

from cmlnd._text import unknown
from cmlnd.errors import InputError, LimitError
from cmlnd.exact.budget import Budget
from cmlnd.exact.matrices import Matrix
from cmlnd.exact.row import Row, Sense
from cmlnd.exact.sparse import Constraint, Sparse, coprime
from cmlnd.polyhedra.polyhedron import Polyhedron

METHODS = ("auto", "oracle", "listing")
MAX_ORACLE_VARIABLES = 50_000


class Oracle(ABC):
    """The points of a polytope, as whole numbers: `scale` times their values.

    A point is over `witness_variables`. These are the polytope's own, unless it is a projection that is not listed:
    then they are those of the full space, where a point can be checked, and `coordinates` projects it.
    """

    method = "oracle"
    scale = 1

    def __init__(self, polytope: Polyhedron, budget: Budget) -> None:
        self.polytope, self.budget = polytope, budget
        self.size = len(polytope.variables)
        self._indices = {variable: index for index, variable in enumerate(polytope.variables)}
        self.witness_variables: Sequence[Hashable] = polytope.variables

    @abstractmethod
    def contains(self, point: Sparse) -> bool:
        """Whether `point` is one of the polytope's, decided exactly."""

    @abstractmethod
    def find(self, rows: Sequence[Constraint]) -> Sparse | None:
        """A point whose coordinates satisfy `rows`, or None if there is none."""

    @abstractmethod
    def bounds(self, index: int) -> tuple[int, int]:
        """Limits that a coordinate never passes."""

    def coordinates(self, point: Sparse) -> Sparse:
        return point

    def steps(self, point: Sparse, indices: Iterable[int]) -> Iterator[Sparse]:
        """Changes to `point` that are worth trying before `find`, to move the coordinates `indices`."""
        return iter(())

    def leaps(self, point: Sparse, indices: Iterable[int]) -> Iterator[Sparse]:
        """Like `steps`, but larger and dearer, for the coordinates that those did not move."""
        return iter(())

    def images(self, point: Sparse) -> Iterator[Sparse]:
        """Likely points of the polytope that mirror `point`."""
        return iter(())

    def listed(self, rows: Sequence[Constraint], forms: Sequence[Sparse], budget: Budget) -> Matrix:
        """The values of the linear `forms` at all points that satisfy `rows`, with no solver; or `LimitError`."""
        values = self._values([*(row.terms for row in rows), *forms], budget)
        for j, row in enumerate(rows):
            values = values[values[:, j] <= row.bound]
        return values[:, len(rows) :]

    def _values(self, forms: Sequence[Sparse], budget: Budget) -> Matrix:
        cache = self.polytope._cache
        if budget.limit <= cache.listing_failed:
            raise budget.late()
        try:
            points = self.polytope._array(budget).astype(object)
        except LimitError:
            cache.listing_failed = budget.limit
            raise
        return points @ np.array([[form.get(j, 0) for form in forms] for j in range(self.size)], object)

    def is_costly(self, terms: Sparse) -> bool:
        """Whether a row with these terms makes `find` much slower."""
        return False

    def witness(self, point: Sparse) -> dict[Hashable, int | Fraction]:
        """`point` by the names of its variables, at their true values."""
        values = sorted(point.items())
        return {self.witness_variables[index]: v if self.scale == 1 else Fraction(v, self.scale) for index, v in values}

    def constraint(self, row: Row) -> Constraint:
        """`row` over the polytope's variables, in whole numbers. Of an equation, the half with ≤."""
        if not all(variable in self._indices for variable in row.terms):
            row = self.polytope.row(Row(row.terms, ">=" if row.sense == ">=" else "<=", row.rhs))
        factor = lcm(row.rhs.denominator, *(c.denominator for c in row.terms.values()))
        factor *= -1 if row.sense == ">=" else 1
        terms = {self._indices[variable]: int(c * factor) for variable, c in row.terms.items() if c}
        return Constraint(terms, int(row.rhs * factor * self.scale)).reduced()

    def row(self, constraint: Constraint, sense: Sense) -> Row:
        """`constraint` as a person would write it: in small whole numbers."""
        terms = coprime({index: c * self.scale for index, c in constraint.terms.items()} | {-1: constraint.bound})
        flipped = sense == ">=" or (sense == "==" and constraint.terms[min(constraint.terms)] < 0)
        sign, rhs = -1 if flipped else 1, terms.pop(-1)
        named = {self.polytope.variables[index]: sign * terms[index] for index in sorted(terms)}
        return self.polytope._shortened(Row(named, sense, sign * rhs))


class ListOracle(Oracle):
    """Every question is answered by a scan of all the points, so nothing rests on a solver."""

    method = "listing"

    def __init__(self, polytope: Polyhedron, budget: Budget) -> None:
        super().__init__(polytope, budget)
        points = polytope.array() if budget.limit == inf else polytope.array(time_limit=budget.left())
        if len(polytope._rays()):
            raise InputError(f"the {polytope.title} is unbounded, and faces are judged on polytopes only")
        if points.dtype == object:
            self.scale = lcm(*(value.denominator for value in points.flat))
            points = np.array([int(value * self.scale) for value in points.flat], dtype=object).reshape(points.shape)
        self.points = points
        self.box = list(zip(points.min(axis=0).tolist(), points.max(axis=0).tolist())) if len(points) else []

    def contains(self, point: Sparse) -> bool:
        rows = [Constraint({index: 1}, point.get(index, 0)) for index in range(self.size)]
        return self.find([*rows, *(row.reversed() for row in rows)]) == point

    def find(self, rows: Sequence[Constraint]) -> Sparse | None:
        self.budget.left()
        points = self.points
        for terms, bound in rows if len(points) else ():
            reach = abs(bound) + sum(abs(c) * max(1, *map(abs, self.box[index])) for index, c in terms.items())
            dtype = np.int64 if reach < 2**62 else object
            totals = np.zeros(len(points), dtype)
            for index, coefficient in terms.items():
                totals += coefficient * points[:, index].astype(dtype)
            points = points[totals <= bound]
        return {index: value for index, value in enumerate(points[0].tolist()) if value} if len(points) else None

    def bounds(self, index: int) -> tuple[int, int]:
        return self.box[index]


def oracle_of(polytope: Polyhedron, method: str, budget: Budget) -> Oracle | None:
    """The oracle that `method` asks for, or None if the `budget` ran out while the points were listed."""
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    if method != "listing" and (oracle := polytope._mip_oracle(budget, method == "oracle")):
        return oracle
    try:
        return ListOracle(polytope, budget)
    except LimitError:
        if budget.seconds >= budget.limit:
            return None
        if (oracle := polytope._listing_oracle(budget)) is None:
            raise
        return oracle
