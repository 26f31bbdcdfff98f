"""The equations and facets of a polyhedron, without their names."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cmlnd.exact.matrices import (
    Matrix,
    Vector,
    as_matrix,
    homogeneous,
    primitive_rows,
    rank,
    row_keys,
    times,
    whole_multiple,
)
from cmlnd.exact.row import Row
from cmlnd.exact.vectors import row_of, vector_of
from cmlnd.polyhedra.hulls.conversion import without_midpoints
from cmlnd.polyhedra.hulls.engines import Engine
from cmlnd.polyhedra.hulls.symmetry import CHUNK
from cmlnd.polyhedra.polyhedron import Polyhedron


class _Facets:
    """A field that is given rows, or a matrix that it turns into rows on first use: a million of them take seconds."""

    def __set__(self, hull: Description, facets: Sequence[Row] | Matrix) -> None:
        vars(hull)["_vectors" if isinstance(facets, np.ndarray) else "facets"] = facets

    def __get__(self, hull: Description | None, owner: type) -> tuple[Row, ...]:
        if hull is None:
            raise AttributeError  # which tells the dataclass that there is no default
        if "facets" not in vars(hull):
            vars(hull)["facets"] = tuple(row_of(vector, hull.variables) for vector in hull._vectors.tolist())
        return vars(hull)["facets"]


@dataclass(frozen=True, repr=False, eq=False)
class Description:
    """What a `Hull` knows before it is labelled."""

    polytope: Polyhedron
    engine: Engine
    dimension: int
    equations: tuple[Row, ...]
    facets: _Facets = _Facets()

    @classmethod
    def of(cls, polytope: Polyhedron, engine: Engine, found: tuple[Any, Any] | None) -> Self:
        """The hull that an engine's answer describes. To compute one, call a polytope's `hull`.

        Parameters
        ----------
        polytope : Polytope, Projection, PointSet or LinearSystem
            What it is the hull of.
        engine : {"cdd", "normaliz"}
            The engine that answered.
        found : pair of lists or arrays, or None
            The equations and the facets, where a vector (b, a) stands for b + a·x = 0, or ≥ 0. None if there is no
            point.
        """
        if found is None:
            return cls(polytope, engine, -1, (Row({}, "==", 1),), ())
        names = polytope.variables
        equations, facets = (_simplest_first(vectors, len(names) + 1) for vectors in found)
        return cls(
            polytope,
            engine,
            len(names) - len(equations),
            tuple(row_of(vector, names, equation=True) for vector in equations.tolist()),
            facets,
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
        ends = (points == points.min(axis=0)) | (points == points.max(axis=0)) if len(points) else points
        if ends.all() and not len(self.polytope._rays()):  # they are corners of a box
            return points
        step = max(1, CHUNK // max(1, len(self._vectors)))
        tight = (on for i in range(0, len(points), step) for on in self._tight(points[i : i + step]).T)
        holding = map(self._vectors.__getitem__, tight)
        return points[[len(facets) >= self.dimension and rank(facets) == self.dimension for facets in holding]]

    def incidence(self) -> NDArray[np.bool_]:
        """Whether each facet (a row) holds each of `vertices()` (a column)."""
        return self._tight(self.vertices())

    @cached_property
    def _vectors(self) -> Matrix:
        return as_matrix([vector_of(facet, self.variables) for facet in self.facets], len(self.variables) + 1)

    @cached_property
    def _indices(self) -> dict[Hashable, int]:
        return {key: i for i, key in enumerate(row_keys(self._vectors))}

    @cached_property
    def _elimination(self) -> Matrix:
        """The matrix that rids a vector of the variables that the equations fix, each of which is last in its own."""
        matrix = np.eye(len(self.variables) + 1, dtype=object)
        for row in self.equations:
            vector = vector_of(row, self.variables)
            last = np.flatnonzero(vector)[-1]
            matrix[last] -= [Fraction(value, vector[last]) for value in vector]
        return whole_multiple(matrix)

    def _reduced(self, vectors: Matrix) -> Matrix:
        """The same inequalities, written as facets are."""
        return primitive_rows(times(vectors, self._elimination)) if self.equations else vectors

    def _positions(self, vectors: Matrix) -> Matrix:
        """The index of each among the facets, or −1."""
        return np.array([self._indices.get(key, -1) for key in row_keys(vectors)])

    def _index_of(self, vector: Vector) -> int | None:
        return self._indices.get(row_keys(self._reduced(as_matrix([vector], len(vector))))[0])

    def _facet(self, index: int) -> Row:
        return self.facets[index] if "facets" in vars(self) else row_of(self._vectors[index].tolist(), self.variables)

    def _tight(self, points: Matrix) -> NDArray[np.bool_]:
        return np.asarray(times(self._vectors, homogeneous(points).T) == 0)


def _simplest_first(vectors: Matrix | Sequence[Vector], width: int) -> Matrix:
    """By the number of variables, then by which they are, then by the sizes of the numbers, then by their signs."""
    matrix = vectors if isinstance(vectors, np.ndarray) else as_matrix(vectors, width)
    support, sizes = matrix[:, 1:] != 0, abs(matrix)
    if matrix.dtype == object:
        sizes = np.unique(sizes, return_inverse=True)[1].reshape(matrix.shape)
    sizes = sizes.astype(np.min_scalar_type(sizes.max(initial=0)))  # narrow keys sort much faster
    return matrix[np.lexsort([support.sum(axis=1), *~support.T, *sizes.T, *(matrix > 0).T][::-1])]
