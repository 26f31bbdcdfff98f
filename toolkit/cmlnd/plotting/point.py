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
from cmlnd.plotting.figure import Figure, make_figure
from cmlnd.plotting.labels import Label, joined, math
from cmlnd.plotting.scene import Layer, Scene
from cmlnd.problem import Arc

_ZERO = 1e-6
_BOLD = 2.8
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
        raise InputError(f"plot_point needs a Point, such as planes.point or face.violating, not {excerpt(point)}")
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
        return 1.6 if row is None else _BOLD if counted.intersection(variables) else 1

    bold = [key for key, xs in riders.items() if width(Y(*key), *xs) == _BOLD]
    virtual, optical = Lanes(), Lanes()
    links, paths = [], []
    for (arc, w), xs in sorted(riders.items()):
        y = values.get(Y(arc, w), 0)
        text: Label = "{" + ", ".join(str(x.demand) for x in xs) + "}"
        if any(_fractional(values.get(v, 0)) for v in (Y(arc, w), *xs)):
            text = joined(math("y"), f" = {y:.2g} ", text)
        hover = "\n".join(f"{variable} = {values.get(variable, 0):.4g}" for variable in (Y(arc, w), *xs))
        edge = replace(subband_edge(arc, w, width(Y(arc, w), *xs)), hover=hover)
        few = len(riders) <= _MAX_LABELLED_EDGES or (edge.style.width == _BOLD and len(bold) <= _MAX_LABELLED_EDGES)
        links.append(virtual.bent(replace(edge, text=text if few else "")))
    for z in sorted(zs, key=lambda z: (z.subband, z.arc)):
        text = f"for {arrow(z.arc)}" if z.arc != z.fibre and len(zs) <= _MAX_LABELLED_EDGES else ""
        edge = replace(subband_edge(z.fibre, z.subband, width(z)), text=text, hover=f"{z} = {values[z]:.4g}")
        paths.append(optical.bent(edge) if len(instance.nodes) <= 6 else optical.shifted(edge))
    fractional = any(map(_fractional, values.values()))
    layers = [
        Layer(joined("Subbands (", math("y"), ") and the {demands} on them (", math("x"), ")"), links),
        Layer(joined("Fibre paths (", math("z"), ")"), [*fibre_edges(instance), *paths]),
    ]
    scene = Scene.of(instance, layers, sorted(getattr(inequality, "side", ())), joined("the side ", math("T")))
    title = "A fractional point" if fractional else "An integer point"
    if row is not None:
        name = f"the {inequality.family} inequality" if isinstance(inequality, Inequality) else "the inequality"
        excess = float(row.violation(point))
        title += f" that violates {name} by {excess:.3g}" if excess > _ZERO else f" that satisfies {name}"
        title += "; bold edges count in it"
    table = pd.DataFrame({"variable": list(map(str, values)), "value": list(values.values())})
    return make_figure(scene, table, title)


def _fractional(value: float) -> bool:
    return abs(value - round(value)) > _ZERO
