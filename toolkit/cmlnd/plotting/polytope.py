"""A polytope on two or three axes: its integer points, their hull, the LP relaxation, and a cut through them."""

from __future__ import annotations

import re
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import orth
from scipy.spatial import ConvexHull

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.exact.numbers import spell
from cmlnd.inequalities import Row
from cmlnd.plotting.chart import BLUE, DASHED, DOTTED, GREY, INK, RED, WHITE, Axis, Chart, Panel, Series, Style, paths
from cmlnd.plotting.figure import Figure, make_figure
from cmlnd.plotting.labels import Label, joined, math
from cmlnd.plotting.solid import Body, Solid
from cmlnd.polyhedra.base import BasePolytope
from cmlnd.polyhedra.cmlnd.polytope import Projection
from cmlnd.polyhedra.cmlnd.relaxation import TOLERANCE, Floats, relaxation_vertices

_OPPOSITE: dict[str, Any] = {"<=": ">=", ">=": "<="}


def plot_polytope(polytope: BasePolytope, cut: Any = None) -> Figure:
    """Draw the points of a polytope, their hull and, for a projection, the LP relaxation of (2)–(8).

    On a screen, hovering over the middle of a facet shows its inequality and family.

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
        raise InputError(f"plot_polytope needs Polytope(instance).project([...]), not {excerpt(polytope)}")
    names = [str(variable) for variable in polytope.variables]
    if len(names) not in (2, 3):
        raise InputError(f"only two or three axes can be drawn, not {len(names)}; choose some with project([...])")
    row = None if cut is None else polytope.row(cut)
    if row is not None and row.sense == "==":
        raise InputError("a cut is an inequality, not an equation")
    hull, exact = polytope.hull(), polytope.array()
    points, vertices = exact.astype(float), hull.vertices().astype(float)
    relaxed = relaxation_vertices(polytope) if isinstance(polytope, Projection) else np.empty((0, len(names)))
    bodies = _body(relaxed, "LP relaxation", Style(GREY, 1.3, DOTTED, shade=0.07))
    bodies += _body(vertices, "integer hull", Style(BLUE, 1.6, shade=0.17))
    kept, towards = np.ones(len(points), dtype=bool), [-1.0, -1.0, 0.0]
    if row is not None:
        kept = np.array([row.violation(dict(zip(polytope.variables, p))) <= 0 for p in exact.tolist()], dtype=bool)
        normal = np.array([float(row.terms.get(variable, 0)) for variable in polytope.variables])
        bodies += _cut(polytope, row, normal, np.vstack([relaxed, vertices]))
        towards = (normal if row.sense == "<=" else -normal).tolist()
    size = 6 if len(points) <= 150 else 3.5
    bodies += _marks(points[kept], "integer points", Style(INK, marker="circle", size=size))
    bodies += _marks(points[~kept], "integer points cut off", Style(RED, marker="x", size=size + 3))
    if hull.facets:
        middles = [vertices[on].mean(axis=0).tolist() for on in hull.incidence()]
        texts = [f"{facet}\n{name}" for facet, name in zip(hull.facets, hull.labels)]
        bodies.append(Body(middles, [], Style(BLUE, marker="diamond", face=WHITE), "middle of a facet", texts, False))
    parts = {"integer point": points, "hull vertex": vertices, "relaxation vertex": relaxed}
    table = pd.DataFrame([[kind, *p] for kind, part in parts.items() for p in part.tolist()], columns=["kind", *names])
    seen = np.array([point for body in bodies for point in body.points] or [[0] * len(names)])
    room = np.maximum(0.04 * np.ptp(seen, axis=0), 0.15)
    ends = zip((seen.min(axis=0) - room).tolist(), (seen.max(axis=0) + room).tolist())
    axes = [Axis(_variable(variable), *end, whole=True) for variable, end in zip(polytope.variables, ends)]
    title = polytope.title[0].upper() + polytope.title[1:]
    if len(names) == 3:
        return make_figure(Solid(axes, bodies, towards, opaque="integer hull"), table, title, 600)
    square = bool((np.ptp(seen, axis=0) <= 13).all())
    panel = Panel(axes[0], axes[1], list(map(_series, bodies)), share=1.2, equal=square)
    return make_figure(Chart([panel]), table, title, 460)


def _cut(polytope: BasePolytope, row: Row, normal: Floats, drawn: Floats) -> list[Body]:
    """What `row` removes from the relaxation, and where its boundary crosses the picture."""
    if not len(drawn):
        return []
    bodies, flat = [], len(normal) == 2
    if isinstance(polytope, Projection):
        removed = relaxation_vertices(polytope, [Row(row.terms, _OPPOSITE[row.sense], row.rhs)])
        if (abs(removed @ normal - float(row.rhs)) > TOLERANCE).any():
            bodies = _body(removed, "removed by the cut", Style(RED, shade=0.55 if flat else 0.38))
    past = np.where(np.ptp(drawn, axis=0) > 0, 0.25 * flat, 0.25)
    box = np.array(np.meshgrid(*zip(drawn.min(axis=0) - past, drawn.max(axis=0) + past))).reshape(len(normal), -1).T
    excess = box @ normal - float(row.rhs)
    crossings = [
        box[i] + (box[j] - box[i]) * excess[i] / (excess[i] - excess[j])
        for i, j in combinations(range(len(box)), 2)
        if excess[i] * excess[j] <= 0 and excess[i] != excess[j]
    ]
    return bodies + _body(np.array(crossings), _relation(row), Style(RED, 1.8, DASHED))


def _variable(variable: Any) -> Label:
    """The model's variables, and names such as x1, are mathematics. Other names are text."""
    if hasattr(variable, "_math"):
        return math(variable._math())
    symbol = re.fullmatch(r"([A-Za-z])([0-9]*)", str(variable))
    return str(variable) if symbol is None else math(symbol[1] + (symbol[2] and f"_{{{symbol[2]}}}"))


def _relation(row: Row) -> Label:
    """As `row` prints. Each term is a piece of its own, so that a long one can be broken."""
    left, right = ([joined(f"{spell(c)} " * (c != 1), _variable(v)) for v, c in side.items()] for side in row.sides())
    left, right = ([piece for term in side for piece in (" + ", term)][1:] for side in (left, right))
    if not right:
        right = [spell(row.rhs).replace("-", "−")]
    elif row.rhs:
        right.append(f" {'+' if row.rhs > 0 else '−'} {spell(max(row.rhs, -row.rhs))}")
    return joined(*(left or ["0"]), " ≤ " if row.sense == "<=" else " ≥ ", *right)


def _body(vertices: Floats, name: Label, style: Style) -> list[Body]:
    """The convex hull of `vertices`."""
    return [Body(vertices.tolist(), _polygons(vertices), style, name)] if len(vertices) else []


def _marks(points: Floats, name: str, style: Style) -> list[Body]:
    return [Body(points.tolist(), [], style, name)] if len(points) else []


def _series(body: Body) -> Series:
    """A body in the plane."""
    points, style = body.points, body.style
    for ring in body.faces:
        points = [body.points[corner] for corner in [*ring, *ring[: len(ring) > 2]]]
        style = style if len(ring) > 2 else Style(style.colour, max(1.8, style.width), style.dash)
    return Series(*paths([points]), style, body.name, body.hover, printed=body.printed)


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
