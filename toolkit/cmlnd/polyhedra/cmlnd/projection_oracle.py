"""The oracle of a projection, which asks its questions in the full space and so needs no list of points."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from cmlnd.exact.budget import Budget
from cmlnd.exact.matrices import Matrix
from cmlnd.exact.sparse import Constraint, Sparse, combine
from cmlnd.polyhedra.cmlnd.base import InstancePolytope
from cmlnd.polyhedra.cmlnd.design_oracle import DesignOracle


class ProjectionOracle(DesignOracle):
    def __init__(self, polytope: InstancePolytope, budget: Budget) -> None:
        super().__init__(polytope, budget)
        self.witness_variables = polytope.space.variables
        self.sums = polytope._axes
        self.axes: dict[int, list[int]] = {}
        for axis, indices in enumerate(self.sums):
            for index in indices:
                self.axes.setdefault(index, []).append(axis)

    def coordinates(self, point: Sparse) -> Sparse:
        image: Sparse = {}
        for index, value in point.items():
            for axis in self.axes.get(index, ()):
                image[axis] = image.get(axis, 0) + value
        return {axis: value for axis, value in image.items() if value}

    def find(self, rows: Sequence[Constraint]) -> Sparse | None:
        return super().find([Constraint(self._written_out(row.terms), row.bound) for row in rows])

    def bounds(self, index: int) -> tuple[int, int]:
        return 0, len(self.sums[index])

    def steps(self, point: Sparse, indices: Iterable[int]) -> Iterator[Sparse]:
        return super().steps(point, [index for axis in indices for index in self.sums[axis]])

    def leaps(self, point: Sparse, indices: Iterable[int]) -> Iterator[Sparse]:
        return super().leaps(point, [index for axis in indices for index in self.sums[axis]])

    def _values(self, forms: Sequence[Sparse], budget: Budget) -> Matrix:
        return super()._values([self._written_out(form) for form in forms], budget)

    def is_costly(self, terms: Sparse) -> bool:
        return any(index >= self.z_start for axis in terms for index in self.sums[axis])

    def _written_out(self, terms: Sparse) -> Sparse:
        total: Sparse = {}
        for axis, coefficient in terms.items():
            for index in self.sums[axis]:
                total = combine(total, {index: coefficient})
        return total
