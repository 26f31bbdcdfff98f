"""Any point of the model as a network: an LP's, or a solution with spare x and z that breaks an inequality."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pandas as pd

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.exact.inequality import as_row
from cmlnd.inequalities import Inequality, Point, Row, X, Y, Z
from cmlnd.plotting.design import Lanes, arrow, fibre_edges, subband_edge
from cmlnd.plotting.figure import Figure
from cmlnd.plotting.scene import Panel, Scene, node_positions, scene_figure
from cmlnd.problem import Arc

_ZERO = 1e-6
_MAX_LABELLED_EDGES = 14


def plot_point(point: Point, inequality: Inequality | Row | str | None = None) -> Figure:
    """Draw every variable of a point that is not zero: subbands (y) with their demands (x), and their fibre paths (z).

    Parameters
    ----------
    point : Point
        Fractional or integer, such as `CuttingPlanes.point` or `Face.violating`.
    inequality : Inequality, Row or str, optional
        The edges that it counts are bold, its side T is filled, and the title has its violation.

    Examples
    --------
    >>> import cmlnd
    >>> instance = cmlnd.complete_instance(2, [6, 6], subbands=2)
    >>> planes = cmlnd.CuttingPlanes(instance, families=["cutset"], connectivity=False)
    >>> plot_point(planes.point, cmlnd.Cutset({"A"})).layout.title.text
    'A fractional point that violates the cutset inequality by 0.8; bold edges count in it'
    """
    if not isinstance(point, Point):
        raise InputError(f"plot_point needs a Point, not {excerpt(point)}")
    instance = point.instance
    row = as_row(inequality, instance) if isinstance(inequality, Inequality | str) else inequality
    if row is not None and not isinstance(row, Row):
        raise InputError(f"expected an inequality, not {excerpt(inequality)}")
    counted = set() if row is None else set(row.expanded(point.space).terms)
    values: dict[Any, float] = {v: float(value) for v, value in point.support().items() if abs(value) > _ZERO}
    riders: dict[tuple[Arc, Any], list[X]] = {(v.arc, v.subband): [] for v in values if not isinstance(v, Z)}
    for variable in values:
        if isinstance(variable, X):
            riders[variable.arc, variable.subband].append(variable)
    zs = [variable for variable in values if isinstance(variable, Z)]

    def width(*variables: Any) -> float:
        return 2 if row is None else 3.5 if counted.intersection(variables) else 1.2

    virtual, optical = Lanes(), Lanes()
    links, paths = [], []
    for (arc, w), xs in sorted(riders.items()):
        y = values.get(Y(arc, w), 0)
        text = "{" + ", ".join(str(x.demand) for x in xs) + "}"
        if any(_fractional(values.get(v, 0)) for v in (Y(arc, w), *xs)):
            text = f"y = {y:.2g} {text}"
        hover = "\n".join(f"{variable} = {values.get(variable, 0):.4g}" for variable in (Y(arc, w), *xs))
        edge = replace(subband_edge(arc, w), width=width(Y(arc, w), *xs), hover=hover)
        few = len(riders) <= _MAX_LABELLED_EDGES or (row is not None and edge.width > 2)
        links.append(virtual.bent(replace(edge, text=text if few else "")))
    for z in sorted(zs, key=lambda z: (z.subband, z.arc)):
        text = f"for {arrow(z.arc)}" if z.arc != z.fibre and len(zs) <= _MAX_LABELLED_EDGES else ""
        edge = replace(subband_edge(z.fibre, z.subband), width=width(z), text=text, hover=f"{z} = {values[z]:.4g}")
        paths.append(optical.bent(edge) if len(instance.nodes) <= 6 else optical.shifted(edge))
    fractional = any(map(_fractional, values.values()))
    panels = [
        Panel("Subbands (y) and the {demands} on them (x)", links),
        Panel("Fibre paths (z)", [*fibre_edges(instance), *paths]),
    ]
    side = sorted(getattr(inequality, "side", ()))
    scene = Scene(node_positions(instance), instance.virtual_nodes, panels, side, "the side T")
    title = "A fractional point" if fractional else "An integer point"
    if row is not None:
        name = f"the {inequality.family} inequality" if isinstance(inequality, Inequality) else "the inequality"
        excess = float(row.violation(point))
        title += f" that violates {name} by {excess:.3g}" if excess > _ZERO else f" that satisfies {name}"
        title += "; bold edges count in it"
    table = pd.DataFrame({"variable": list(map(str, values)), "value": list(values.values())})
    return scene_figure(scene, table, title)


def _fractional(value: float) -> bool:
    return abs(value - round(value)) > _ZERO
