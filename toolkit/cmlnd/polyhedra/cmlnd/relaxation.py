"""The LP relaxation of (2)–(8), projected onto a few axes. It is for drawing, so it is in floating point."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space, orth
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import lil_array
from scipy.spatial import ConvexHull

from cmlnd.errors import LimitError, SolverError
from cmlnd.inequalities import Connectivity, FibreConnectivity, Row
from cmlnd.inequalities.model import capacity_rows, disjunction_rows, single_rows
from cmlnd.inequalities.subsets import subsets
from cmlnd.polyhedra.cmlnd.polytope import Projection
from cmlnd.problem import Instance, Node

MAX_NODES = 6
TOLERANCE = 1e-6

Floats = NDArray[np.float64]


def relaxation_vertices(projection: Projection, cuts: Iterable[Row] = ()) -> Floats:
    """The vertices, one a row, of the relaxation's projection, with `cuts` (written on its axes) added.

    It grows from inside: each facet so far is pushed outwards by an LP, until none moves.

    >>> from cmlnd import Polytope, complete_instance
    >>> from cmlnd.inequalities import Y
    >>> line = Polytope(complete_instance(2, [4, 4, 4], subbands=3)).project([Y(("A", "B"))])
    >>> sorted(relaxation_vertices(line).ravel().tolist())
    [1.2, 3.0]
    """
    lp, size = _Relaxation(projection, cuts), len(projection.variables)
    if not lp.feasible:
        return np.empty((0, size))
    points = np.array([lp.furthest(np.ones(size))])
    while True:
        span = orth((points - points[0]).T, TOLERANCE)
        across = null_space(span.T).T if span.size else np.eye(size)
        directions = [*across, *-across]
        if not (found := _beyond(lp, points, directions)):
            inside = (points - points[0]) @ span
            if span.shape[1] > 1:
                hull = ConvexHull(inside)
                points, normals = points[hull.vertices], hull.equations[:, :-1] @ span.T
            else:
                points, normals = points[np.unique([f(inside.sum(axis=1)) for f in (np.argmin, np.argmax)])], span.T
                normals = np.vstack([normals, -normals])
            if not (found := _beyond(lp, points, normals)):
                return points
        points = np.unique(np.vstack([points, *found]), axis=0)


def _beyond(lp: _Relaxation, points: Floats, directions: Iterable[Floats]) -> list[Floats]:
    reached = ((way, lp.furthest(way)) for way in directions)
    return [point for way, point in reached if point @ way > (points @ way).max() + TOLERANCE]


class _Relaxation:
    def __init__(self, projection: Projection, cuts: Iterable[Row]) -> None:
        space = projection.space
        if len(space.instance.nodes) > MAX_NODES:
            raise LimitError(f"the relaxation is drawn for at most {MAX_NODES} nodes, since it lists all their cuts")
        self._axes = projection._projector()
        rows, cuts = list(_model_rows(space.instance, projection.kind == "single")), list(cuts)
        matrix = lil_array((len(rows) + len(cuts), space.size))
        for i, row in enumerate(rows):
            for index, coefficient in row.indexed(space).items():
                matrix[i, index] = float(coefficient)
        for i, cut in enumerate(cuts, len(rows)):
            matrix[i] = [float(cut.terms.get(name, 0)) for name in projection.variables] @ self._axes
        lower = [-np.inf if row.sense == "<=" else float(row.rhs) for row in rows + cuts]
        upper = [np.inf if row.sense == ">=" else float(row.rhs) for row in rows + cuts]
        self._rows = LinearConstraint(matrix.tocsr(), lower, upper)
        self._known: dict[bytes, Floats] = {}
        self.feasible = self._solve(np.zeros(space.size)).status != 2

    def furthest(self, direction: Floats) -> Floats:
        if (key := (direction.round(8) + 0).tobytes()) not in self._known:
            answer = self._solve(-direction @ self._axes)
            if answer.x is None:
                raise SolverError(f"the relaxation's LP failed: {answer.message}")
            self._known[key] = (self._axes @ answer.x).round(9) + 0
        return self._known[key]

    def _solve(self, costs: Floats) -> Any:
        return milp(costs, constraints=self._rows, bounds=(0, 1))


def _model_rows(instance: Instance, single: bool) -> Iterator[Row]:
    yield from capacity_rows(instance)
    yield from disjunction_rows(instance)
    yield from single_rows(instance) if single else ()
    for k, (origin, destination, _) in enumerate(instance.demands, 1):
        yield from (Connectivity(k, side).row(instance) for side in _sides(instance.virtual_nodes, origin, destination))
    for arc in instance.virtual_arcs:
        for side in _sides(instance.nodes, *arc):
            yield from (FibreConnectivity(arc, w, side).row(instance) for w in instance.subbands)


def _sides(nodes: Sequence[Node], inside: Node, outside: Node) -> Iterator[frozenset[Node]]:
    return (some | {inside} for some in subsets(node for node in nodes if node not in (inside, outside)))
