"""What every polytope offers: its hull, and the faces and liftings of inequalities."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from cmlnd._text import excerpt
from cmlnd.errors import InputError, LimitError
from cmlnd.exact.budget import TIME_LIMIT, Budget, OutOfTime
from cmlnd.exact.inequality import LinearInequality
from cmlnd.exact.matrices import Matrix, Vector
from cmlnd.polyhedra.faces.face import Face
from cmlnd.polyhedra.faces.lifting import Lifter, Lifting
from cmlnd.polyhedra.faces.oracle import oracle_of
from cmlnd.polyhedra.hulls.conversion import convert
from cmlnd.polyhedra.hulls.engines import Engine, available_engines, choose_engine
from cmlnd.polyhedra.hulls.hull import Hull
from cmlnd.polyhedra.polyhedron import Polyhedron


class BasePolytope(Polyhedron):
    """The convex hull of a finite set of points, whether it comes from an instance, from points or from a model."""

    def hull(
        self, *, engine: str | None = None, time_limit: float | None = TIME_LIMIT, families: Iterable[Any] = ()
    ) -> Hull:
        """The exact dimension, equations and facets.

        `engine` is "cdd" (the default where pycddlib is installed) or "normaliz". `families` are your own families
        or single inequalities, to label facets with.
        """
        chosen = choose_engine(engine)
        budget = Budget(time_limit, f"the {self.title} is too large for a hull", self._advice)
        hulls = self._cache.hulls
        if chosen not in hulls:
            points = self._array(budget, chosen)
            if chosen == "cdd" and "normaliz" in available_engines():
                budget.advice = "; ".join(filter(None, ["the engine normaliz is often faster", self._advice]))
            found = self._convert(points, chosen, budget) if len(points) else None
            hulls[chosen] = Hull.of(self, chosen, found)
        return hulls[chosen].labelled(families)

    def face(
        self, inequality: Any, *, method: str = "auto", time_limit: float | None = None, road: str | None = None
    ) -> Face:
        """Judge an `Inequality`, a `Row` or a sympy relation on `polytope`.

        `method` is "oracle" (ask SCIP for points), "listing" (list them all, which needs no solver but
        stops near 20 variables) or "auto" (the oracle wherever it applies).
        After `time_limit` seconds the verdict is "undecided".

        >>> from cmlnd import Cutset, Polytope, complete_instance
        >>> verdict = Polytope(complete_instance(3, [4, 4, 4], subbands=3)).face(Cutset({"A"}))
        >>> verdict.facet, verdict.face_dimension, verdict.dimension
        (True, 179, 180)
        """
        budget, row = Budget(time_limit), self._written(inequality)
        if (oracle := oracle_of(self, road or method, budget)) is None:
            self.row(row)
            return Face(self, row, "listing", seconds=budget.seconds)
        return Face._judge(oracle, row)[0]

    def lift(
        self,
        inequality: Any,
        *,
        fixed: Mapping[Any, int] | None = None,
        family: str = "lifted",
        method: str = "auto",
        time_limit: float | None = None,
        road: str | None = None,
    ) -> Lifting:
        """A facet of `polytope` whose face holds that of `inequality`.

        The inequality need only be valid where the variables in `fixed` have the values given there. They are lifted
        first, in that order, each with the best coefficient. Then so is every variable that is still constant on the
        face, and every other extra equation of the face, until none is left. Another order may give another facet.

        >>> from cmlnd import Cover, Polytope, complete_instance
        >>> polytope = Polytope(complete_instance(3, [4, 4, 4, 9], subbands=4))
        >>> polytope.lift(Cover(("A", "B"), 1, {1, 2, 3}))
        x[1,A:B,1] + x[2,A:B,1] + x[3,A:B,1] + 2 x[4,A:B,1] <= 2 y[A:B,1]
        """
        budget, row = Budget(time_limit), self._written(inequality)
        LinearInequality(row, family=family)
        if not isinstance(fixed, Mapping | None):
            raise InputError(f"fixed must give each variable its value, as a dict, not {excerpt(fixed)}")
        with suppress(OutOfTime):
            if (oracle := oracle_of(self, road or method, budget)) is not None:
                return Lifter(oracle, row).lift(fixed or {}, family)
        raise LimitError(f"lifting was not done within the time limit of {time_limit:g} s")

    def _convert(self, points: Matrix, engine: Engine, budget: Budget) -> tuple[list[Vector], list[Vector]]:
        return convert(points, self._rays(), engine, budget)
