"""A polytope on two or three axes: its integer points, their hull, the LP relaxation, and a cut through them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import orth
from scipy.spatial import ConvexHull

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.inequalities import Row
from cmlnd.plotting.figure import BLUE, GREY, INK, RED, Figure, label, make_figure
from cmlnd.polyhedra.base import BasePolytope
from cmlnd.polyhedra.cmlnd.polytope import Projection
from cmlnd.polyhedra.cmlnd.relaxation import TOLERANCE, Floats, relaxation_vertices

_OPPOSITE: dict[str, Any] = {"<=": ">=", ">=": "<="}


def plot_polytope(polytope: BasePolytope, cut: Any = None) -> Figure:
    """Draw the points of a polytope, their hull and, for a projection, the LP relaxation of (2)–(8).

    Hovering over the middle of a facet shows its inequality and family.

    Parameters
    ----------
    polytope : Projection, PointSet or LinearSystem
        One with two or three axes; see `Polytope.project`.
    cut : Inequality, Row, sympy relation or str, optional
        An inequality that can be written on those axes. What it removes is red, integer points included.

    Examples
    --------
    >>> import cmlnd
    >>> polytope = cmlnd.Polytope(cmlnd.complete_instance(3, [4, 4, 4], subbands=3))
    >>> plane = polytope.project("y", side={"A"}, summed=True)
    >>> "removed by the cut" in [trace.name for trace in plot_polytope(plane, cmlnd.Cutset({"A"})).data]
    True
    """
    if not isinstance(polytope, BasePolytope):
        raise InputError(f"plot_polytope needs a polytope, not {excerpt(polytope)}")
    names = [str(variable) for variable in polytope.variables]
    if len(names) not in (2, 3):
        raise InputError(f"only two or three axes can be drawn, not {len(names)}; choose some with project([...])")
    row = None if cut is None else polytope.row(cut)
    if row is not None and row.sense == "==":
        raise InputError("a cut is an inequality, not an equation")
    hull, exact = polytope.hull(), polytope.array()
    points, vertices = exact.astype(float), hull.vertices().astype(float)
    relaxed = relaxation_vertices(polytope) if isinstance(polytope, Projection) else np.empty((0, len(names)))
    traces = _body(relaxed, "LP relaxation", GREY, 0.1, "dot") + _body(vertices, "integer hull", BLUE, 0.25, "solid")
    kept = np.ones(len(points), dtype=bool)
    if row is not None:
        kept = np.array([row.violation(dict(zip(polytope.variables, p))) <= 0 for p in exact.tolist()], dtype=bool)
        traces += _cut(polytope, row, np.vstack([relaxed, vertices]))
    size = 8 if len(names) == 2 else 3.5
    traces += _marks(points[kept], "integer points", {"color": INK, "size": size})
    traces += _marks(points[~kept], "integer points cut off", {"color": RED, "size": size, "symbol": "x"})
    if hull.facets:
        middles = np.array([vertices[on].mean(axis=0) for on in hull.incidence()])
        texts = [label(f"{facet}\n{name}") for facet, name in zip(hull.facets, hull.labels)]
        marker = {"color": BLUE, "size": size, "symbol": "diamond-open"}
        traces += _marks(middles, "middle of a facet", marker, hovertext=texts, hoverinfo="text")
    parts = {"integer point": points, "hull vertex": vertices, "relaxation vertex": relaxed}
    table = pd.DataFrame([[kind, *p] for kind, part in parts.items() for p in part.tolist()], columns=["kind", *names])
    small = np.ptp(np.vstack([points, relaxed]), axis=0) <= 12 if len(table) else [False] * 3
    axes: dict[str, Any] = {
        f"{a}axis": {"title": {"text": label(n)}, "dtick": 1 if s else None} for a, n, s in zip("xyz", names, small)
    }
    if len(names) == 3:
        plain_walls = {name: {**axis, "showbackground": False, "gridcolor": "#DDD"} for name, axis in axes.items()}
        camera = {"eye": {"x": -1.2, "y": -1.7, "z": 0.6}, "center": {"x": 0, "y": 0, "z": -0.17}}
        axes = {"scene": {**plain_walls, "aspectmode": "cube", "camera": camera}}
    elif all(small):
        axes["xaxis"]["constrain"], axes["yaxis"]["scaleanchor"] = "domain", "x"
    title = polytope.title[0].upper() + polytope.title[1:]
    return make_figure(traces, table, title, 460 if len(names) == 2 else 600, showlegend=True, **axes)


def _cut(polytope: BasePolytope, row: Row, drawn: Floats) -> list[dict[str, Any]]:
    """What `row` removes from the relaxation, and where its boundary crosses the picture."""
    if not len(drawn):
        return []
    normal = np.array([float(row.terms.get(variable, 0)) for variable in polytope.variables])
    traces = []
    if isinstance(polytope, Projection):
        removed = relaxation_vertices(polytope, [Row(row.terms, _OPPOSITE[row.sense], row.rhs)])
        if (abs(removed @ normal - float(row.rhs)) > TOLERANCE).any():
            traces = _body(removed, "removed by the cut", RED, 0.35, None)
    box = np.array(np.meshgrid(*zip(drawn.min(axis=0) - 0.25, drawn.max(axis=0) + 0.25))).reshape(len(normal), -1).T
    excess = box @ normal - float(row.rhs)
    crossings = [
        box[i] + (box[j] - box[i]) * excess[i] / (excess[i] - excess[j])
        for i, j in combinations(range(len(box)), 2)
        if excess[i] * excess[j] <= 0 and excess[i] != excess[j]
    ]
    return traces + _body(
        np.array(crossings), str(row).replace(" <= ", " ≤ ").replace(" >= ", " ≥ "), RED, 0.08, "dash"
    )


def _body(vertices: Floats, name: str, colour: str, opacity: float, dash: str | None) -> list[dict[str, Any]]:
    """The convex hull of `vertices`, filled, and outlined unless `dash` is None."""
    if not len(vertices):
        return []
    polygons = _polygons(vertices)
    line = {"color": colour, "dash": dash or "solid", "width": 0 if dash is None else vertices.shape[1]}
    style = {"name": label(name), "legendgroup": label(name), "hoverinfo": "skip"}
    sides = {(min(pair), max(pair)) for ring in polygons for pair in zip(ring, [*ring[1:], ring[0]])}
    if vertices.shape[1] == 2:
        red, green, blue = bytes.fromhex(colour[1:])
        fill = {"fill": "toself", "fillcolor": f"rgba({red},{green},{blue},{opacity})"}
        if len(ring := polygons[0]) < 3:
            return [{**_coordinates(vertices[ring]), "mode": "lines", "line": {**line, "width": 2.5}, **style}]
        return [{**_coordinates(vertices[[*ring, ring[0]]]), "mode": "lines", "line": line, **fill, **style}]
    ends = [point for i, j in sorted(sides) for point in (vertices[i].tolist(), vertices[j].tolist(), [None] * 3)]
    traces = [{**_coordinates(ends), "mode": "lines", "line": {**line, "width": line["width"] or 1}, **style}]
    if triangles := [(ring[0], b, c) for ring in polygons for b, c in pairwise(ring[1:])]:
        mesh = {**_coordinates(vertices), "type": "mesh3d", **dict(zip("ijk", zip(*triangles)))}
        traces.append({**mesh, "color": colour, "opacity": opacity, "flatshading": True, **style})
    return traces


def _polygons(vertices: Floats) -> list[list[int]]:
    """The faces to fill, each as its corners in order. A body of dimension 2 or less is one face."""
    offsets = (vertices - vertices[0]).round(9)
    spanned = offsets @ orth(offsets.T, TOLERANCE)
    if spanned.shape[1] < 2:
        along = spanned.sum(axis=1)
        return [[int(along.argmin()), int(along.argmax())]]
    hull = ConvexHull(spanned)
    if spanned.shape[1] == 2:
        return [hull.vertices.tolist()]
    faces = {
        tuple(np.flatnonzero(abs(spanned @ plane[:-1] + plane[-1]) < TOLERANCE).tolist()) for plane in hull.equations
    }
    return [[face[corner] for corner in _polygons(vertices[list(face)])[0]] for face in sorted(faces)]


def _marks(points: Floats, name: str, marker: dict[str, Any], **more: Any) -> list[dict[str, Any]]:
    return [{**_coordinates(points), "mode": "markers", "name": name, "marker": marker, **more}] if len(points) else []


def _coordinates(points: Floats | Sequence[Sequence[Any]]) -> dict[str, Any]:
    columns = list(zip(*(points.tolist() if isinstance(points, np.ndarray) else points)))
    return {"type": "scatter" if len(columns) == 2 else "scatter3d", **dict(zip("xyz", columns))}
