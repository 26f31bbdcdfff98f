"""From points to equations and facets. A vector (b, a) stands for b + a·x = 0, or ≥ 0."""

from collections.abc import Hashable, Iterator
from concurrent.futures import CancelledError, wait
from contextlib import suppress

import networkx as nx
import numpy as np

from cmlnd.exact.budget import Budget
from cmlnd.exact.matrices import (
    Matrix,
    as_matrix,
    basis_and_kernel,
    distinct,
    homogeneous,
    primitive_rows,
    row_keys,
    times,
    whole_multiple,
)
from cmlnd.polyhedra.hulls.decomposition import decompose
from cmlnd.polyhedra.hulls.engines import Engine, dual_cone, start, widened
from cmlnd.polyhedra.hulls.progress import Progress
from cmlnd.polyhedra.hulls.symmetry import Group, automorphisms, orbit_numbers
from cmlnd.polyhedra.hulls.workers import Workers

MAX_ENGINE_POINTS = 100_000

_HEAD_START = 0.4  # seconds, in which an engine on its own finishes most hulls
_LARGE_ORBIT = 24  # points


def convert(points: Matrix, rays: Matrix, engine: Engine, budget: Progress) -> tuple[Matrix, Matrix]:
    """The equations and the facets of conv(`points`) + cone(`rays`). The points are distinct, and there is one.

    Each equation gives a variable by earlier ones, and the facets do without those variables.
    """
    width = points.shape[1] + 1
    equations, facets = [], []
    done: dict[tuple[Hashable, ...], tuple[Matrix, Matrix]] = {}
    for columns, factor in [(list(range(width - 1)), points)] if len(rays) else _factors(points):
        corners = without_midpoints(factor)
        key = tuple(row_keys(homogeneous(corners)))
        if key not in done:
            done[key] = _converted(corners, rays[:, columns], engine, budget)
        for found, vectors in zip((equations, facets), done[key]):
            found.append(widened(vectors, [0, *(j + 1 for j in columns)], width))
    return np.vstack(equations), np.vstack(facets)


def _converted(points: Matrix, rays: Matrix, engine: Engine, budget: Progress) -> tuple[Matrix, Matrix]:
    width = points.shape[1] + 1
    budget.status = f"converting {len(points):,} points"
    if len(rays) or len(points) == 1:  # the cone has a facet at infinity, which no point is on
        budget.require(len(points), MAX_ENGINE_POINTS, "points to convert")
        lines, normals = dual_cone(np.vstack([homogeneous(points), homogeneous(rays, lead=0)]), engine, budget)
        facets = as_matrix(normals, width)
        return as_matrix(lines, width), facets[~times(facets, homogeneous(points).T).all(axis=1)]
    columns, lines = basis_and_kernel(homogeneous(points))
    rows = whole_multiple(np.column_stack([np.ones(len(points), int), points]))
    return as_matrix(lines, width), widened(_facets(rows[:, columns], engine, budget), columns, width)


def _facets(rows: Matrix, engine: Engine, budget: Progress) -> Matrix:
    """Nothing tells beforehand whether symmetry pays, so the engine starts on its own while the group is found.

    With no symmetry it goes on alone, with much it is stopped, and with little the two ways race.
    """
    with Workers(budget) as alone:
        plain = start(primitive_rows(rows), engine, alone) if len(rows) <= MAX_ENGINE_POINTS else None
        if plain and wait([plain], min(_HEAD_START, budget.left())).done:
            return plain.result()
        group = automorphisms(rows, budget) if rows.dtype != object else Group([], [])
        if group.permutations and not (plain and plain.done()):
            if np.bincount(orbit_numbers(len(rows), group.permutations)).max() >= _LARGE_ORBIT:
                alone.stop()
            with Workers(budget, rival=plain) as workers, suppress(CancelledError):
                return decompose(rows, group, engine, workers, budget)
        budget.require(len(rows), MAX_ENGINE_POINTS, "points to convert")
        assert plain
        return alone.result(plain)


def select(points: Matrix, rays: Matrix, valid: Matrix, budget: Budget) -> tuple[Matrix, Matrix]:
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
    return as_matrix(equations, generators.shape[1]), as_matrix(list(facets), generators.shape[1])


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
