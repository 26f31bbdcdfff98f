"""What the search for a face needs from each kind of polytope, on either road."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from math import inf, lcm
from typing import Any

import numpy as np

from cmlnd._text import excerpt, unknown
from cmlnd.errors import InputError, LimitError
from cmlnd.inequalities import Point, Row
from cmlnd.inequalities.linear import as_row
from cmlnd.inequalities.row import Sense
from cmlnd.polyhedra.base import BasePolytope
from cmlnd.polyhedra.designs import Designs
from cmlnd.polyhedra.oracle import LARGEST, Clock, Program
from cmlnd.polyhedra.polytope import Polytope, Projection
from cmlnd.polyhedra.span import Constraint, Vector, combine, primitive
from cmlnd.polyhedra.system import LinearSystem
from cmlnd.problem.limits import require_at_most

ROADS = ("auto", "oracle", "listing")
MAX_VARIABLES = 50_000


class Region(ABC):
    """The points of a polytope, as whole numbers: `scale` times their values.

    A point is over `witnesses`. These are the polytope's own variables, unless it is a projection on the oracle's road:
    then they are those of the full space, where a point can be checked, and `coordinates` projects it.
    """

    road = "oracle"
    scale = 1

    def __init__(self, polytope: BasePolytope, clock: Clock) -> None:
        self.polytope, self.clock = polytope, clock
        self.size = len(polytope.variables)
        self._places = {variable: place for place, variable in enumerate(polytope.variables)}
        self.witnesses: Sequence[Hashable] = polytope.variables

    @abstractmethod
    def contains(self, point: Vector) -> bool:
        """Whether `point` is one of the polytope's, decided exactly."""

    @abstractmethod
    def find(self, rows: Sequence[Constraint]) -> Vector | None:
        """A point whose coordinates satisfy `rows`, or None if there is none."""

    @abstractmethod
    def bounds(self, place: int) -> tuple[int, int]:
        """Limits that a coordinate never passes."""

    def coordinates(self, point: Vector) -> Vector:
        return point

    def steps(self, point: Vector, places: Iterable[int]) -> Iterator[Vector]:
        """Changes to `point` that are worth trying before `find`, to move the coordinates `places`."""
        return iter(())

    def images(self, point: Vector) -> Iterator[Vector]:
        """Likely points of the polytope that mirror `point`."""
        return iter(())

    def is_costly(self, terms: Vector) -> bool:
        """Whether a row with these terms makes `find` much slower."""
        return False

    def witness(self, point: Vector) -> dict[Hashable, int | Fraction]:
        """`point` by the names of its variables, at their true values."""
        values = sorted(point.items())
        return {self.witnesses[place]: v if self.scale == 1 else Fraction(v, self.scale) for place, v in values}

    def constraint(self, row: Row) -> Constraint:
        """`row` over the polytope's variables, in whole numbers. Of an equation, the half with ≤."""
        if not all(variable in self._places for variable in row.terms):
            row = self.polytope.row(Row(row.terms, ">=" if row.sense == ">=" else "<=", row.rhs))
        factor = lcm(row.rhs.denominator, *(c.denominator for c in row.terms.values()))
        factor *= -1 if row.sense == ">=" else 1
        terms = {self._places[variable]: int(c * factor) for variable, c in row.terms.items() if c}
        return Constraint(terms, int(row.rhs * factor * self.scale)).reduced()

    def row(self, constraint: Constraint, sense: Sense) -> Row:
        """`constraint` as a person would write it: in small whole numbers, and in sums over subbands if it can be."""
        terms = primitive({place: c * self.scale for place, c in constraint.terms.items()} | {-1: constraint.bound})
        flipped = sense == ">=" or (sense == "==" and constraint.terms[min(constraint.terms)] < 0)
        sign, rhs = -1 if flipped else 1, terms.pop(-1)
        named = {self.polytope.variables[place]: sign * terms[place] for place in sorted(terms)}
        row = Row(named, sense, sign * rhs)
        return (row.summed(self.polytope.space) or row) if isinstance(self.polytope, Polytope) else row


class _Designs(Region):
    def __init__(self, polytope: Polytope | Projection, clock: Clock) -> None:
        require_at_most(polytope.space.size, MAX_VARIABLES, "variables in a face's polytope")
        super().__init__(polytope, clock)
        self.designs = Designs(polytope.instance, polytope.kind)

    def contains(self, point: Vector) -> bool:
        return self.designs.contains(point)

    def find(self, rows: Sequence[Constraint]) -> Vector | None:
        return self.designs.find(rows, self.clock)

    def bounds(self, place: int) -> tuple[int, int]:
        return 0, 1

    def steps(self, point: Vector, places: Iterable[int]) -> Iterator[Vector]:
        return self.designs.steps(point, places)

    def images(self, point: Vector) -> Iterator[Vector]:
        return self.designs.images(point)

    def is_costly(self, terms: Vector) -> bool:
        return max(terms) >= self.designs.z_start


class _ProjectedDesigns(_Designs):
    def __init__(self, polytope: Projection, clock: Clock) -> None:
        super().__init__(polytope, clock)
        self.witnesses = polytope.space.variables
        self.sums = [[place for term in terms for place in polytope.space.indices(term)] for terms in polytope.sums]
        self.axes: dict[int, list[int]] = {}
        for axis, places in enumerate(self.sums):
            for place in places:
                self.axes.setdefault(place, []).append(axis)

    def coordinates(self, point: Vector) -> Vector:
        image: Vector = {}
        for place, value in point.items():
            for axis in self.axes.get(place, ()):
                image[axis] = image.get(axis, 0) + value
        return {axis: value for axis, value in image.items() if value}

    def find(self, rows: Sequence[Constraint]) -> Vector | None:
        return super().find([Constraint(self._written_out(row.terms), row.bound) for row in rows])

    def bounds(self, place: int) -> tuple[int, int]:
        return 0, len(self.sums[place])

    def steps(self, point: Vector, places: Iterable[int]) -> Iterator[Vector]:
        return super().steps(point, [place for axis in places for place in self.sums[axis]])

    def is_costly(self, terms: Vector) -> bool:
        return any(place >= self.designs.z_start for axis in terms for place in self.sums[axis])

    def _written_out(self, terms: Vector) -> Vector:
        total: Vector = {}
        for axis, coefficient in terms.items():
            for place in self.sums[axis]:
                total = combine(total, {place: coefficient})
        return total


class _IntegerSystem(Region):
    def __init__(self, polytope: LinearSystem, clock: Clock) -> None:
        require_at_most(len(polytope.variables), MAX_VARIABLES, "variables in a face's polytope")
        super().__init__(polytope, clock)
        self.rows = [self.constraint(row) for row in polytope.rows]
        self.rows += [self.constraint(row).reversed() for row in polytope.rows if row.sense == "=="]
        self.box = _implied_bounds(self.rows, self.size)
        reach = [max(map(abs, limits)) for limits in self.box]
        # Rounding a row to small terms is of use only where its variables are 0 or 1.
        wide = {p for row in self.rows for p, c in row.terms.items() if reach[p] > 1 and abs(c) * reach[p] > LARGEST}
        self.unfit = [
            variable
            for place, variable in enumerate(polytope.variables)
            if variable not in polytope.integers or reach[place] > LARGEST or place in wide
        ]

    def contains(self, point: Vector) -> bool:
        return all(0 <= place < self.size for place in point) and all(row.slack(point) >= 0 for row in self.rows)

    def find(self, rows: Sequence[Constraint]) -> Vector | None:
        return None if any(low > high for low, high in self.box) else self._program.find(rows, self.clock)

    def bounds(self, place: int) -> tuple[int, int]:
        return self.box[place]

    def steps(self, point: Vector, places: Iterable[int]) -> Iterator[Vector]:
        for place in places:
            low, high = self.box[place]
            yield from ({place: step} for step in (1, -1) if low <= point.get(place, 0) + step <= high)

    @cached_property
    def _program(self) -> Program:
        return Program(dict(enumerate(self.box)), self.rows)


class _Listed(Region):
    """Every question is answered by a scan of all the points, so nothing rests on a solver."""

    road = "listing"

    def __init__(self, polytope: BasePolytope, clock: Clock) -> None:
        super().__init__(polytope, clock)
        try:
            points = polytope.array() if clock.limit == inf else polytope.array(time_limit=clock.left())
        except LimitError:
            clock.left()
            raise
        if len(polytope._rays()):
            raise InputError(f"the {polytope.title} is unbounded, and faces are judged on polytopes only")
        if points.dtype == object:
            self.scale = lcm(*(value.denominator for value in points.flat))
            points = np.array([int(value * self.scale) for value in points.flat], dtype=object).reshape(points.shape)
        self.points = points
        self.box = list(zip(points.min(axis=0).tolist(), points.max(axis=0).tolist())) if len(points) else []

    def contains(self, point: Vector) -> bool:
        rows = [Constraint({place: 1}, point.get(place, 0)) for place in range(self.size)]
        return self.find([*rows, *(row.reversed() for row in rows)]) == point

    def find(self, rows: Sequence[Constraint]) -> Vector | None:
        self.clock.left()
        points = self.points
        for terms, bound in rows if len(points) else ():
            reach = abs(bound) + sum(abs(c) * max(1, *map(abs, self.box[place])) for place, c in terms.items())
            dtype = np.int64 if reach < 2**62 else object
            totals = np.zeros(len(points), dtype)
            for place, coefficient in terms.items():
                totals += coefficient * points[:, place].astype(dtype)
            points = points[totals <= bound]
        return {place: value for place, value in enumerate(points[0].tolist()) if value} if len(points) else None

    def bounds(self, place: int) -> tuple[int, int]:
        return self.box[place]


def region_of(polytope: BasePolytope, road: str, clock: Clock) -> Region:
    """Raises `OutOfTime` if the points cannot be listed in time."""
    if road not in ROADS:
        raise unknown("road", road, ROADS)
    if road != "listing":
        if isinstance(polytope, Projection):
            return _ProjectedDesigns(polytope, clock)
        if isinstance(polytope, Polytope):
            return _Designs(polytope, clock)
        if isinstance(polytope, LinearSystem):
            system = _IntegerSystem(polytope, clock)
            if not system.unfit:
                return system
            if road == "oracle":
                raise InputError(
                    f"the oracle needs bounded integer variables, with terms within ±{LARGEST:,}, "
                    f"unlike {system.unfit[0]}"
                )
    return _Listed(polytope, clock)


def written_row(polytope: BasePolytope, inequality: Any) -> Row:
    """`inequality` as the user wrote it, with exact coefficients."""
    if not isinstance(polytope, BasePolytope):
        raise InputError(f"expected a polytope, such as cmlnd.Polytope(instance), not {excerpt(polytope)}")
    return as_row(inequality, getattr(polytope, "instance", None))


def as_point(polytope: BasePolytope, values: dict[Hashable, int | Fraction], road: str) -> Point | dict[Hashable, Any]:
    """A `Point`, which can be drawn as a network, wherever the values are of the full space."""
    if isinstance(polytope, Polytope) or (isinstance(polytope, Projection) and road == "oracle"):
        return polytope.space.point(values)
    return dict.fromkeys(polytope.variables, 0) | values


def _implied_bounds(rows: Sequence[Constraint], size: int) -> list[Any]:
    """Bounds on integer variables, from each row and the bounds of its other variables. The rest are infinite."""
    box: list[Any] = [[-inf, inf] for _ in range(size)]
    found = True
    while found:
        found = False
        for terms, bound in sorted(rows, key=lambda row: len(row.terms)):
            ends = {place: box[place][c < 0] for place, c in terms.items()}
            # A coefficient may be too large for a float, so it never meets infinity.
            least = {place: -inf if abs(end) == inf else terms[place] * end for place, end in ends.items()}
            free = [place for place, value in least.items() if value == -inf]
            rest = sum(value for value in least.values() if value != -inf)
            for place in terms if not free else free if len(free) == 1 else ():
                c, room = terms[place], bound - rest + (0 if free else least[place])
                found |= abs(box[place][c > 0]) == inf
                if c > 0:
                    box[place][1] = min(box[place][1], room // c)
                else:
                    box[place][0] = max(box[place][0], -(room // -c))
    return [tuple(limits) for limits in box]
