"""Sequential lifting: from an inequality that holds on part of a polytope, or is weak, to a facet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from cmlnd.errors import InputError
from cmlnd.exact.inequality import LinearInequality
from cmlnd.exact.numbers import whole
from cmlnd.exact.row import Row
from cmlnd.exact.sparse import Constraint, Sparse, combine
from cmlnd.polyhedra.faces.face import Face
from cmlnd.polyhedra.faces.oracle import Oracle


class Step(NamedTuple):
    """`row` is the inequality once it has been extended beyond the points where `released` holds."""

    released: Row | None  # None: the right side was tightened
    row: Row


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Lifting(LinearInequality):
    """A lifted inequality, as a polytope's `lift` method returns it.

    Parameters
    ----------
    face : Face
        The verdict that shows it to be a facet.
    steps : sequence of Step
        How it came about. Each step has the equation that was `released`, or None if the right side was tightened, and
        the `row` that resulted.
    family : str
        Its name in labels, traces and plots.

    Attributes
    ----------
    written : Row
        The lifted inequality.
    polytope : {"printed", "single"}
        The kind of polytope that it was lifted on, or "printed" if that was not an instance's.

    Examples
    --------
    >>> import cmlnd
    >>> triangle = cmlnd.PointSet([[0, 0], [1, 0], [0, 1]], ["a", "b"])
    >>> triangle.lift(Row({"a": 1}, "<=", 1), fixed={"b": 0}).steps
    (Step(released=b == 0, row=a + b <= 1),)
    """

    steps: tuple[Step, ...]
    face: Face

    def __init__(self, face: Face, steps: Sequence[Step], family: str) -> None:
        super().__init__(face.row, family=family, polytope=getattr(face.polytope, "kind", "printed"))
        vars(self).update(face=face, steps=tuple(steps))


class Lifter:
    def __init__(self, oracle: Oracle, row: Row) -> None:
        self.oracle, self.sense = oracle, row.sense
        self.constraint = oracle.constraint(row)
        self.steps: list[Step] = []

    def lift(self, fixed: Mapping[Any, int], family: str) -> Lifting:
        self._release(fixed)
        return Lifting(self._finish(), self.steps, family)

    def _release(self, fixed: Mapping[Any, int]) -> None:
        equations = []
        for key, value in fixed.items():
            variable = getattr(key, "variable", getattr(key, "name", key))  # a sympy symbol, or the variable itself
            equation = self._one_sided(
                self.oracle.constraint(Row({variable: 1}, "==", whole(value, f"the value of {key}")))
            )
            if equation is None:
                raise InputError(f"{key} can only be fixed at its least or its greatest value, not at {value}")
            equations.append(equation)
        if self.oracle.find([*equations, self.constraint.violated()]) is not None:
            hint = "even with those variables fixed" if fixed else "so say with `fixed` where it holds"
            raise InputError(f"the inequality is not valid on the {self.oracle.polytope.title}, {hint}")
        for done, equation in enumerate(equations, 1):
            self._tilt(equation, equations[done:])

    def _finish(self) -> Face:
        on_face: list[Sparse] = []
        while True:
            face, points = Face._judge(self.oracle, self._row(), on_face)
            if face.facet:
                return face._confirmed(self.oracle)
            if face.dimension is None or face.face_dimension is None:
                raise self.oracle.budget.late()
            if face.dimension < 1 or face.face_dimension == face.dimension or not self.constraint.terms:
                raise InputError(f"the inequality cannot be lifted to a facet: {face.reason}")
            on_face = points[: face.face_dimension + 1]
            equations = [self.oracle.constraint(row) for row in face.equations]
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
        oracle, start, tilted = self.oracle, self.constraint, None
        rows = [*within, equation.violated()]
        while (point := oracle.find([*rows, tilted.violated()] if tilted else rows)) is not None:
            coordinates = oracle.coordinates(point)
            times, scale = Fraction(start.slack(coordinates), -equation.slack(coordinates)).as_integer_ratio()
            terms = combine(start.terms, equation.terms, times, scale)
            tilted = Constraint(terms, scale * start.bound + times * equation.bound).reduced()
        self.constraint = tilted or start
        self.steps.append(Step(oracle.row(equation, "=="), self._row()))
        return tilted is not None

    def _tighten(self, point: Sparse | None) -> None:
        while point is not None:
            terms, bound = self.constraint
            self.constraint = Constraint(terms, bound - self.constraint.slack(self.oracle.coordinates(point)))
            point = self.oracle.find([self.constraint.violated()])
        self.steps.append(Step(None, self._row()))

    def _one_sided(self, equation: Constraint) -> Constraint | None:
        """`equation` turned so that the variables' bounds allow no point below it, if either way does."""
        for turned in (equation, equation.reversed()):
            if sum(min(c * limit for limit in self.oracle.bounds(i)) for i, c in turned.terms.items()) >= turned.bound:
                return turned
        return None

    def _row(self) -> Row:
        return self.oracle.row(self.constraint, self.sense)
