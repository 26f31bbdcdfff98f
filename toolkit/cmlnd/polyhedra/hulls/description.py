"""The equations and facets of a polyhedron, without their names."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cmlnd.exact.matrices import Matrix, Vector, as_matrix, homogeneous, primitive, rank, times
from cmlnd.exact.row import Row
from cmlnd.exact.sparse import Terms, eliminate
from cmlnd.exact.vectors import row_of, vector_of
from cmlnd.polyhedra.hulls.conversion import without_midpoints
from cmlnd.polyhedra.hulls.engines import Engine
from cmlnd.polyhedra.polyhedron import Polyhedron


@dataclass(frozen=True, repr=False, eq=False)
class Description:
    """What a `Hull` knows before it is labelled."""

    polytope: Polyhedron
    engine: Engine
    dimension: int
    equations: tuple[Row, ...]
    facets: tuple[Row, ...]

    @classmethod
    def of(cls, polytope: Polyhedron, engine: Engine, found: tuple[list[Vector], list[Vector]] | None) -> Self:
        """The hull that an engine's answer describes. To compute one, call a polytope's `hull`.

        Parameters
        ----------
        polytope : Polytope, Projection, PointSet or LinearSystem
            What it is the hull of.
        engine : {"cdd", "normaliz"}
            The engine that answered.
        found : pair of lists, or None
            The equations and the facets, where a vector (b, a) stands for b + a·x = 0, or ≥ 0. None if there is no
            point.
        """
        if found is None:
            return cls(polytope, engine, -1, (Row({}, "==", 1),), ())
        names = polytope.variables
        equations, facets = (sorted(vectors, key=_simplest_first) for vectors in found)
        return cls(
            polytope,
            engine,
            len(names) - len(equations),
            tuple(row_of(vector, names, equation=True) for vector in equations),
            tuple(row_of(vector, names) for vector in facets),
        )

    @property
    def variables(self) -> tuple[Any, ...]:
        """The names of the polytope's coordinates, in order."""
        return self.polytope.variables

    @property
    def point_count(self) -> int:
        """How many points the polytope has, vertices or not."""
        return len(self.polytope.array(time_limit=None))

    def find(self, inequality: Any) -> int | None:
        """Look an inequality up among the facets, modulo the equations.

        Parameters
        ----------
        inequality : Inequality, Row, sympy relation or str
            One that can be written in `variables`.

        Returns
        -------
        int or None
            Its index in `facets`, or None if it defines no facet.
        """
        return self._index_of(vector_of(self.polytope.row(inequality), self.variables))

    def vertices(self) -> Matrix:
        """The extreme points, one to a row."""
        points = without_midpoints(self.polytope.array(time_limit=None))
        if np.isin(points, (0, 1)).all() and not len(self.polytope._rays()):
            return points
        normals = as_matrix(self._vectors, len(self.variables) + 1)
        return points[[rank(normals[tight]) == self.dimension for tight in self._tight(points).T]]

    def incidence(self) -> NDArray[np.bool_]:
        """Whether each facet (a row) holds each of `vertices()` (a column)."""
        return self._tight(self.vertices())

    @cached_property
    def _vectors(self) -> list[Vector]:
        return [vector_of(facet, self.variables) for facet in self.facets]

    @cached_property
    def _indices(self) -> dict[Vector, int]:
        return {vector: i for i, vector in enumerate(self._vectors)}

    @cached_property
    def _pivots(self) -> dict[Hashable, Terms]:
        rows = [{j: c for j, c in enumerate(vector_of(row, self.variables)) if c} for row in self.equations]
        return {max(row): dict(row.items()) for row in rows}

    def _index_of(self, vector: Vector) -> int | None:
        if self.equations:
            reduced = eliminate({j: c for j, c in enumerate(vector) if c}, self._pivots)
            vector = primitive(reduced.get(j, 0) for j in range(len(vector)))
        return self._indices.get(vector)

    def _tight(self, points: Matrix) -> NDArray[np.bool_]:
        return np.asarray(times(as_matrix(self._vectors, len(self.variables) + 1), homogeneous(points).T) == 0)


def _simplest_first(vector: Vector) -> tuple[Any, ...]:
    support = [j for j, value in enumerate(vector[1:]) if value]
    return len(support), support, [abs(value) for value in vector], vector
