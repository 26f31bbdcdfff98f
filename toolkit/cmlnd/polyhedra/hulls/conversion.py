"""From points to equations and facets. A vector (b, a) stands for b + a·x = 0, or ≥ 0."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from cmlnd.exact.budget import Budget
from cmlnd.exact.matrices import Matrix, Vector, basis_and_kernel, distinct, homogeneous, times
from cmlnd.polyhedra.hulls.engines import Engine, dual_cone

MAX_ENGINE_POINTS = 100_000


def convert(points: Matrix, rays: Matrix, engine: Engine, budget: Budget) -> tuple[list[Vector], list[Vector]]:
    """The equations and the facets of conv(`points`) + cone(`rays`). The points are distinct, and there is one.

    Each equation gives a variable by earlier ones, and the facets do without those variables.
    """
    width = points.shape[1]
    equations: list[Vector] = []
    facets: list[Vector] = []
    done: dict[tuple[Vector, ...], tuple[list[Vector], list[Vector]]] = {}
    for columns, factor in [(list(range(width)), points)] if len(rays) else _factors(points):
        corners = without_midpoints(factor)
        budget.require(len(corners), MAX_ENGINE_POINTS, "points to convert")
        generators = np.vstack([homogeneous(corners), homogeneous(rays[:, columns], lead=0)])
        key = tuple(map(tuple, generators.tolist()))
        if key not in done:
            lines, normals = dual_cone(generators, engine, budget)
            if len(rays) or len(corners) == 1:  # the cone has a facet at infinity, which no point is on
                normals = [a for a in normals if not times(generators[: len(corners)], np.array([a], object).T).all()]
            done[key] = lines, normals
        for found, vectors in zip((equations, facets), done[key]):
            for constant, *values in vectors:
                by_column = dict(zip(columns, values))
                found.append((constant, *(by_column.get(j, 0) for j in range(width))))
    return equations, facets


def select(points: Matrix, rays: Matrix, valid: Matrix, budget: Budget) -> tuple[list[Vector], list[Vector]]:
    """As `convert`, where the facets are known to be among the rows `valid`. This needs no engine."""
    generators = np.vstack([homogeneous(points), homogeneous(rays, lead=0)])
    columns, equations = basis_and_kernel(generators)
    facets, spanning = set(), generators[:, columns]
    for row in valid:
        budget.left()
        tight = times(generators, row[:, None])[:, 0] == 0
        if tight[: len(points)].any() and len(kernel := basis_and_kernel(spanning[tight])[1]) == 1:
            normal = np.array(kernel[0], dtype=object)
            by_column = dict(zip(columns, normal if spanning[tight.argmin()] @ normal > 0 else -normal))
            facets.add(tuple(by_column.get(j, 0) for j in range(len(row))))
    return equations, list(facets)


def without_midpoints(points: Matrix) -> Matrix:
    """The points, less those that lie between two others along an axis. The hull stays the same.

    >>> without_midpoints(np.array([[0], [1], [2], [5]])).tolist()
    [[0], [5]]
    """
    if points.dtype == object or len(points) < 3:
        return points
    for j in np.flatnonzero(np.ptp(points, axis=0) > 1):
        others = np.delete(points, j, axis=1)
        order = np.lexsort([points[:, j], *others.T])
        as_next = (others[order[1:]] == others[order[:-1]]).all(axis=1)
        points = np.delete(points, order[1:-1][as_next[1:] & as_next[:-1]], axis=0)
    return points


def _factors(points: Matrix) -> Iterator[tuple[list[int], Matrix]]:
    """The points as a Cartesian product, as they often are over subbands. Its facets are those of its factors.

    Columns of different factors have no covariance, which proposes the split. Counting proves it.
    """
    rest = list(range(points.shape[1]))
    if points.dtype != object and len(points) > 100:
        totals = points.sum(axis=0).astype(object)
        related = len(points) * times(points.T, points).astype(object) != np.outer(totals, totals)
        blocks = [sorted(block) for block in nx.connected_components(nx.from_numpy_array(related.astype(bool)))]
        for block in sorted(blocks, key=len)[:-1]:
            inside = np.isin(rest, block)
            factor = distinct(points[:, inside])
            # Where the split holds, any one slice is the whole of the other factor.
            others = points[(points[:, inside] == factor[0]).all(axis=1)][:, ~inside]
            if len(factor) * len(others) == len(points) and len(distinct(points[:, ~inside])) == len(others):
                yield block, factor
                points, rest = others, [j for j in rest if j not in block]
    yield rest, points
