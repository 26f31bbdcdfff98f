"""Sequential lifting: from an inequality that holds on part of a polytope, or is weak, to a facet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from cmlnd._text import excerpt
from cmlnd.errors import InputError, LimitError
from cmlnd.inequalities import Row
from cmlnd.inequalities.linear import LinearInequality
from cmlnd.polyhedra.base import BasePolytope
from cmlnd.polyhedra.faces import Face, judge
from cmlnd.polyhedra.oracle import Clock, OutOfTime
from cmlnd.polyhedra.regions import Region, region_of, written_row
from cmlnd.polyhedra.span import Constraint, Vector, combine
from cmlnd.problem.numbers import whole


class Step(NamedTuple):
    """`row` is the inequality once it has been extended beyond the points where `released` holds."""

    released: Row | None  # None: the right side was tightened
    row: Row


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Lifting(LinearInequality):
    """A lifted inequality, with the `steps` that led to it and the `face` that shows it to be a facet."""

    steps: tuple[Step, ...]
    face: Face

    def __init__(self, face: Face, steps: Sequence[Step], family: str) -> None:
        super().__init__(face.row, family=family, polytope=getattr(face.polytope, "kind", "printed"))
        vars(self).update(face=face, steps=tuple(steps))


def lift(
    polytope: BasePolytope,
    inequality: Any,
    *,
    fixed: Mapping[Any, int] | None = None,
    family: str = "lifted",
    road: str = "auto",
    time_limit: float | None = None,
) -> Lifting:
    """A facet of `polytope` whose face holds that of `inequality`.

    The inequality need only be valid where the variables in `fixed` have the values given there. They are lifted
    first, in that order, each with the best coefficient. Then so is every variable that is still constant on the face,
    and every other extra equation of the face, until none is left. Another order may give another facet.

    >>> from cmlnd import Cover, Polytope, complete_instance
    >>> polytope = Polytope(complete_instance(3, [4, 4, 4, 9], subbands=4))
    >>> lift(polytope, Cover(("A", "B"), 1, {1, 2, 3}))
    x[1,A:B,1] + x[2,A:B,1] + x[3,A:B,1] + 2 x[4,A:B,1] <= 2 y[A:B,1]
    """
    clock, row = Clock(time_limit), written_row(polytope, inequality)
    LinearInequality(row, family=family)
    if not isinstance(fixed, Mapping | None):
        raise InputError(f"fixed must give each variable its value, as a dict, not {excerpt(fixed)}")
    try:
        lifter = _Lifter(region_of(polytope, road, clock), row)
        lifter.release(fixed or {})
        return Lifting(lifter.finish(), lifter.steps, family)
    except OutOfTime:
        raise LimitError(f"lifting was not done within the time limit of {time_limit:g} s") from None


class _Lifter:
    def __init__(self, region: Region, row: Row) -> None:
        self.region, self.sense = region, row.sense
        self.constraint = self.region.constraint(row)
        self.steps: list[Step] = []

    def release(self, fixed: Mapping[Any, int]) -> None:
        equations = []
        for key, value in fixed.items():
            variable = getattr(key, "variable", getattr(key, "name", key))  # a sympy symbol, or the variable itself
            equation = self._one_sided(
                self.region.constraint(Row({variable: 1}, "==", whole(value, f"the value of {key}")))
            )
            if equation is None:
                raise InputError(f"{key} can only be fixed at its least or its greatest value, not at {value}")
            equations.append(equation)
        if self.region.find([*equations, self.constraint.violated()]) is not None:
            hint = "even with those variables fixed" if fixed else "so say with `fixed` where it holds"
            raise InputError(f"the inequality is not valid on the {self.region.polytope.title}, {hint}")
        for done, equation in enumerate(equations, 1):
            self._tilt(equation, equations[done:])

    def finish(self) -> Face:
        on_face: list[Vector] = []
        while True:
            face, points = judge(self.region, self._row(), on_face)
            if face.facet:
                return face
            if face.dimension is None or face.face_dimension is None:
                raise OutOfTime
            if face.dimension < 1 or face.face_dimension == face.dimension or not self.constraint.terms:
                raise InputError(f"the inequality cannot be lifted to a facet: {face.reason}")
            on_face = points[: face.face_dimension + 1]
            equations = [self.region.constraint(row) for row in face.equations]
            # Lifting an equation that can be broken one way only keeps every point of the face, so all can be done.
            one_sided = [oriented for equation in equations if (oriented := self._one_sided(equation))]
            if not on_face:
                self._tighten(points[0])
            elif one_sided:
                for equation in one_sided:
                    self._tilt(equation, [])
            elif not self._tilt(equations[0], []):
                self._tilt(equations[0].reversed(), [])

    def _tilt(self, equation: Constraint, within: Sequence[Constraint]) -> bool:
        """Add the largest multiple of `equation` that keeps the inequality valid, if any point is above it.

        The multiple is the least ratio of slack to excess, found by Dinkelbach's method.
        """
        region, start, tilted = self.region, self.constraint, None
        rows = [*within, equation.violated()]
        while (point := region.find([*rows, tilted.violated()] if tilted else rows)) is not None:
            coordinates = region.coordinates(point)
            times, scale = Fraction(start.slack(coordinates), -equation.slack(coordinates)).as_integer_ratio()
            terms = combine(start.terms, equation.terms, times, scale)
            tilted = Constraint(terms, scale * start.bound + times * equation.bound).reduced()
        self.constraint = tilted or start
        self.steps.append(Step(region.row(equation, "=="), self._row()))
        return tilted is not None

    def _tighten(self, point: Vector | None) -> None:
        while point is not None:
            terms, bound = self.constraint
            self.constraint = Constraint(terms, bound - self.constraint.slack(self.region.coordinates(point)))
            point = self.region.find([self.constraint.violated()])
        self.steps.append(Step(None, self._row()))

    def _one_sided(self, equation: Constraint) -> Constraint | None:
        """`equation` turned so that the variables' bounds allow no point below it, if either way does."""
        for turned in (equation, equation.reversed()):
            if sum(min(c * limit for limit in self.region.bounds(i)) for i, c in turned.terms.items()) >= turned.bound:
                return turned
        return None

    def _row(self) -> Row:
        return self.region.row(self.constraint, self.sense)
