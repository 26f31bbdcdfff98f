"""What an instance's polytope and its projections tell the general code for hulls and faces."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from inspect import getattr_static
from itertools import chain
from typing import Any

import numpy as np

from cmlnd.errors import InputError
from cmlnd.exact.budget import MAX_VARIABLES, Budget
from cmlnd.exact.inequality import Inequality, PolytopeKind, as_row
from cmlnd.exact.matrices import Matrix, homogeneous
from cmlnd.exact.row import Row
from cmlnd.inequalities.catalogue import NEW_FAMILIES
from cmlnd.inequalities.space import Point, Space, Variable, X, Y, Z
from cmlnd.polyhedra.base import BasePolytope
from cmlnd.polyhedra.cmlnd.catalogue import HINTED, Scope, model_rows, new_members, paper_members
from cmlnd.polyhedra.cmlnd.listing import list_points
from cmlnd.polyhedra.cmlnd.symmetry import symmetries
from cmlnd.polyhedra.hulls.description import Description
from cmlnd.polyhedra.hulls.engines import Engine
from cmlnd.polyhedra.polyhedron import Candidate
from cmlnd.problem import Instance


class InstancePolytope(BasePolytope):
    """Axis i adds up the variables `sums[i]` of the model."""

    instance: Instance
    kind: PolytopeKind
    sums: tuple[tuple[Variable, ...], ...]

    @cached_property
    def space(self) -> Space:
        """All the variables x, y and z of the instance, with the index of each."""
        return Space(self.instance)

    def _list(self, budget: Budget, engine: Engine | None) -> Matrix:
        budget.require(self._width, MAX_VARIABLES, "variables")
        return list_points(self.space, self.kind == "single", list(map(Counter, self._axes)), budget)

    def _written(self, inequality: Any) -> Row:
        return as_row(inequality, self.instance, getattr(self, "_sum_named", ()))

    def _symmetries(self) -> Iterator[list[int]]:
        return symmetries(self.instance, self.sums)

    def _ranges(self) -> Iterable[tuple[int, int]]:
        return [(0, len(axis)) for axis in self._axes]

    def _known_rows(self, facets: Iterable[Row], equations: bool) -> Iterator[Candidate]:
        scope = Scope(self.instance, self.kind, self.sums)
        yield from (("model", family, row) for family, row in model_rows(scope))
        members = paper_members(scope, self._in_model_variables(facets), equations)
        yield from (("paper", member.family, member) for member in members)

    def _new_rows(self, facets: Iterable[Row], hull: Description) -> Iterator[Candidate]:
        others = (member for family in NEW_FAMILIES if family not in HINTED for member in self._members(family, hull))
        hinted = new_members(Scope(self.instance, self.kind, self.sums), self._in_model_variables(facets))
        return (("new", member.family, member) for member in chain(hinted, others))

    def _members(self, family: type[Inequality] | Inequality, hull: Description) -> Iterable[Inequality]:
        if isinstance(family, Inequality):
            return [family]
        if hasattr(family, "members"):
            return family.members(self.instance)
        return (member for point in self._beyond_facets(hull) for member in family.separate(point))

    def _require_labels(self, family: type[Inequality] | Inequality) -> None:
        if isinstance(family, Inequality):
            in_model = all(isinstance(variable, X | Y | Z) for variable in self._written(family).terms)
            (getattr(self, "polytope", self) if in_model else self).row(family)
        elif not hasattr(family, "members") and getattr_static(family, "separate") is vars(Inequality)["separate"]:
            raise InputError(
                f"to label facets, the family {family.family!r} needs members(instance) or separate(point)"
            )

    @cached_property
    def _axes(self) -> list[list[int]]:
        return [[index for variable in added for index in self.space.indices(variable)] for added in self.sums]

    def _projector(self) -> Matrix:
        """The matrix that takes a point of `space` to its coordinates on the axes."""
        return np.array([np.bincount(axis, minlength=self.space.size) for axis in self._axes])

    def _in_model_variables(self, rows: Iterable[Row]) -> list[Row]:
        sums = dict(zip(self.variables, self.sums))
        return [Row({v: c for name, c in row.terms.items() for v in sums[name]}, row.sense, row.rhs) for row in rows]

    def _beyond_facets(self, hull: Description) -> Iterator[Point]:
        """For each facet, a point that breaks it and no other. A valid cut that is found there is near the facet.

        The point is on the line from the hull's centre through the facet's. Hidden variables are 0.
        """
        lift, normals = np.linalg.pinv(self._projector()), np.array(hull._vectors, dtype=float)
        points = homogeneous(hull.vertices())
        centre = points.mean(axis=0)
        for i, tight in enumerate(hull.incidence()):
            middle = points[tight].mean(axis=0)
            slack, fall = normals @ middle, normals @ (centre - middle)
            room = [slack[j] / fall[j] for j in np.flatnonzero(fall > 0) if j != i]
            yield self.space.point(lift @ (middle + min([0.5, *room]) * (middle - centre))[1:])
