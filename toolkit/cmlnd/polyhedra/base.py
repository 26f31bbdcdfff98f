"""What every polytope offers: its hull, and the faces and liftings of inequalities."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import Any

from cmlnd._text import excerpt, one_of
from cmlnd.errors import InputError, LimitError, SolverError
from cmlnd.exact.budget import TIME_LIMIT, Budget, OutOfTime
from cmlnd.exact.inequality import LinearInequality
from cmlnd.exact.matrices import Matrix
from cmlnd.exact.row import Row
from cmlnd.polyhedra.faces.face import Face
from cmlnd.polyhedra.faces.lifting import Lifter, Lifting
from cmlnd.polyhedra.faces.oracle import METHODS, oracle_of
from cmlnd.polyhedra.hulls.conversion import convert
from cmlnd.polyhedra.hulls.engines import Engine, available_engines, choose_engine
from cmlnd.polyhedra.hulls.hull import Hull
from cmlnd.polyhedra.hulls.progress import Progress
from cmlnd.polyhedra.polyhedron import Polyhedron


class BasePolytope(Polyhedron):
    """The convex hull of a finite set of points, whether it comes from an instance, from points or from a model."""

    def hull(
        self,
        *,
        engine: str | None = None,
        time_limit: float | None = TIME_LIMIT,
        families: Iterable[Any] = (),
        progress: bool | None = None,
    ) -> Hull:
        """The exact dimension, equations and facets, from the list of all points.

        A hull that the engine does not finish at once is computed up to symmetry, on all cores.

        Parameters
        ----------
        engine : {"cdd", "normaliz"}, optional
            The program that converts points to facets. The default is "cdd" where pycddlib is installed.
        time_limit : float or None
            Seconds, or None for no limit. Past it, or past a limit on size, `LimitError` is raised.
        families : iterable
            Your own families or single inequalities, to label facets with, as for `Hull.labelled`.
        progress : bool, optional
            Whether to show a status line once the hull has taken 2 s; by default, in a terminal or a notebook.

        Examples
        --------
        >>> import cmlnd
        >>> cmlnd.PointSet([[0, 0], [1, 0], [0, 1]]).hull()
        <Hull: 3 points, dimension 2, 0 equations, 3 facets>
        """
        chosen, hulls = choose_engine(engine), self._cache.hulls
        with Progress(time_limit, f"the {self.title} is too large for a hull", self._advice, progress) as budget:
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
        """Decide whether an inequality is valid, and whether it defines a facet. No hull is needed.

        Parameters
        ----------
        inequality : Inequality, Row, sympy relation or str
            The inequality to judge.
        method : {"auto", "oracle", "listing", "hull"}
            "oracle" asks SCIP for points, one at a time, and confirms by listing that there are no others. "listing"
            needs no solver: it lists all points or, if they are too many, projections of them. "hull" also looks the
            inequality up among the facets, of a projection where a lemma allows. "auto" is the oracle if it applies.
        time_limit : float, optional
            Seconds, after which the verdict is "undecided". Without one, a whole list or a hull may take 60 s.
        road : str, optional
            The former name of `method`, which it overrides.

        Returns
        -------
        Face
            The verdict, with the dimensions and the points that prove them.

        Examples
        --------
        >>> from cmlnd import Cutset, Polytope, complete_instance
        >>> verdict = Polytope(complete_instance(3, [4, 4, 4], subbands=3)).face(Cutset({"A"}))
        >>> verdict.facet, verdict.face_dimension, verdict.dimension
        (True, 179, 180)
        """
        budget, row = Budget(time_limit), self._written(inequality)
        if one_of("method", road or method, (*METHODS, "hull")) == "hull":
            return self._face_by_hull(row, budget)
        if (oracle := oracle_of(self, road or method, budget)) is None:
            self.row(row)  # an unknown variable is an error even so
            return Face(self, row, "listing", seconds=budget.seconds)
        return Face._judge(oracle, row)[0]._confirmed(oracle)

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
        """Strengthen an inequality, by sequential lifting, to a facet whose face holds the inequality's own.

        The variables in `fixed` are lifted first, in that order, each with the best coefficient. Then so is every
        variable that is still constant on the face, and every other extra equation of the face, until none is left.
        Another order may give another facet.

        Parameters
        ----------
        inequality : Inequality, Row, sympy relation or str
            Where to start. It need only be valid where the variables in `fixed` have their values.
        fixed : mapping, optional
            Some variables, each with its least or its greatest value.
        family : str
            The result's name in labels, traces and plots.
        method : {"auto", "oracle", "listing"}
            How points are found, as for `face`.
        time_limit : float, optional
            Seconds, after which `LimitError` is raised.
        road : str, optional
            The former name of `method`, which it overrides.

        Returns
        -------
        Lifting
            An inequality like any other, with the steps that led to it.

        Examples
        --------
        >>> from cmlnd import Cover, Polytope, complete_instance
        >>> polytope = Polytope(complete_instance(3, [4, 4, 4, 9], subbands=4))
        >>> polytope.lift(Cover(("A", "B"), 1, {1, 2, 3}))
        x[1,A:B,1] + x[2,A:B,1] + x[3,A:B,1] + 2 x[4,A:B,1] <= 2 y[A:B,1]
        """
        budget, row = Budget(time_limit), self._written(inequality)
        LinearInequality(row, family=family)  # refuses a bad name before the work is done
        if not isinstance(fixed, Mapping | None):
            raise InputError(f"fixed must give each variable its value, as a dict, not {excerpt(fixed)}")
        if (oracle := oracle_of(self, road or method, budget)) is not None:
            with suppress(OutOfTime):
                return Lifter(oracle, row).lift(fixed or {}, family)
        raise LimitError(f"lifting was not done within the time limit of {budget.limit:g} s")

    def _face_by_hull(self, row: Row, budget: Budget) -> Face:
        """The hull gives the verdict. Listing gives the dimensions and the witnesses, and the two must agree."""
        (part, _), unlimited = self._core(row), budget.limit == inf
        try:
            hull = part.hull(time_limit=TIME_LIMIT if unlimited else budget.left())
            face = self.face(row, method="listing", time_limit=None if unlimited else budget.left())
        except LimitError:
            if budget.seconds < budget.limit:
                raise
            return Face(self, row, "hull", seconds=budget.seconds)
        if face.facet not in (None, hull.find(row) is not None):
            raise SolverError(f"the hull and the ranks of its points disagree about {row}")
        return replace(face, road="hull", seconds=budget.seconds)

    def _convert(self, points: Matrix, engine: Engine, budget: Progress) -> tuple[Matrix, Matrix]:
        return convert(points, self._rays(), engine, budget)
