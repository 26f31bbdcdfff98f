"""A user's own points."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from cmlnd._text import as_list, count
from cmlnd.errors import InputError
from cmlnd.exact.budget import MAX_VARIABLES, Budget
from cmlnd.exact.matrices import Matrix, as_matrix, distinct
from cmlnd.exact.numbers import rational
from cmlnd.polyhedra.base import BasePolytope
from cmlnd.polyhedra.hulls.engines import Engine
from cmlnd.polyhedra.polyhedron import variable_names


@dataclass(frozen=True, init=False, repr=False, eq=False)
class PointSet(BasePolytope):
    """The convex hull of your own points, from any problem.

    Parameters
    ----------
    points : list of lists, array or DataFrame
        One point to a row, in exact numbers. Repeated points count once.
    variables : iterable, optional
        A name for each coordinate. The default is a DataFrame's columns if they are text, and else x1, x2, …
    rays : list of lists, array or DataFrame
        Directions along which the hull is unbounded, one to a row.
    name : str
        Where the points come from, for `title`.

    Examples
    --------
    >>> PointSet([[0, 0], [1, 0], [0, 1]], ["a", "b"]).hull().facets
    (a >= 0, b >= 0, a + b <= 1)
    """

    rays: Matrix
    name: str
    _given: Matrix
    variables: tuple[Any, ...]

    def __init__(self, points: Any, variables: Iterable[Any] | None = None, *, rays: Any = (), name: str = "") -> None:
        if variables is None and hasattr(points, "columns") and all(isinstance(c, str) for c in points.columns):
            variables = points.columns
        if isinstance(variables, Iterable) and not isinstance(variables, str):
            variables = list(variables)
        given = _matrix(points, "point", len(variables) if isinstance(variables, list) else None)
        directions = _matrix(rays, "ray", given.shape[1])
        if directions.shape[1] != given.shape[1]:
            raise InputError(f"the rays have {directions.shape[1]} coordinates, but the points have {given.shape[1]}")
        if len(directions) and not len(given):
            raise InputError("rays need a point to start from")
        directions = directions[(directions != 0).any(axis=1)]
        directions.flags.writeable = False
        vars(self).update(_given=given, rays=directions, name=name, variables=variable_names(variables, given.shape[1]))

    @property
    def title(self) -> str:
        rays = f" and {count(len(self.rays), 'ray')}" if len(self.rays) else ""
        return f"hull of {count(len(self._given), 'point')}{rays}" + (f" from {self.name}" if self.name else "")

    def _list(self, budget: Budget, engine: Engine | None) -> Matrix:
        return self._given

    def _rays(self) -> Matrix:
        return self.rays


def _matrix(rows: Any, noun: str, width_if_empty: int | None) -> Matrix:
    rows = rows.to_numpy() if hasattr(rows, "to_numpy") else rows
    if isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.dtype.kind in "biu" and _small(rows):
        matrix = rows.astype(np.int64)
    else:
        listed = [as_list(row, f"{noun} {i}") for i, row in enumerate(as_list(rows, f"the {noun}s"), 1)]
        width = len(listed[0]) if listed else rows.shape[-1] if isinstance(rows, np.ndarray) else width_if_empty
        if width is None:
            raise InputError("a point set without points needs the names of its variables")
        for i, row in enumerate(listed, 1):
            if len(row) != width:
                raise InputError(f"{noun} {i} has {count(len(row), 'coordinate')}, but {noun} 1 has {width}")
            what = f"a coordinate of {noun} {i}"
            row[:] = [v if type(v) is int and v.bit_length() < 64 else rational(v, what) for v in row]
        matrix = as_matrix(listed, width)
    if not matrix.shape[1]:
        raise InputError(f"a {noun} needs at least one coordinate")
    budget = Budget(job="the point set is too large")
    budget.require(matrix.shape[1], MAX_VARIABLES, "variables")
    budget.require_points(*matrix.shape)
    return distinct(matrix)


def _small(array: Matrix) -> bool:
    return not array.size or max(int(array.max()), -int(array.min())) < 1 << 31
