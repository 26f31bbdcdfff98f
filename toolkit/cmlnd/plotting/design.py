"""Instances and designs: both layers on the network's coordinates, subband loads and fibre occupancy."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

import pandas as pd

from cmlnd._text import count, excerpt
from cmlnd.errors import InputError
from cmlnd.exact.numbers import spell
from cmlnd.plotting.figure import BLUE, FAINT, GREY, INK, RED, Figure, label, line_style, make_figure
from cmlnd.plotting.scene import Edge, Panel, Scene, node_positions, scene_figure
from cmlnd.problem import Arc, Instance, Node, Solution
from cmlnd.solver import Result

_MAX_DEMAND_ARCS = 200
_MAX_LABELLED_ARCS = 12


def plot_instance(instance: Instance) -> Figure:
    """Draw the demands K beside the fibres of G₂.

    Parameters
    ----------
    instance : Instance
        Of more than 200 pairs of nodes with demands, those with the most traffic are drawn.

    Examples
    --------
    >>> import cmlnd
    >>> plot_instance(cmlnd.small_instance("three-fours")).layout.title.text
    'three-fours: 3 demands, C = 10'
    """
    if not isinstance(instance, Instance):
        raise InputError(f"plot_instance needs an Instance, not {excerpt(instance)}")
    values: dict[Arc, list[Any]] = {}
    for origin, destination, value in instance.demands:
        values.setdefault((origin, destination), []).append(value)
    arcs = sorted(values, key=lambda arc: -sum(values[arc]))[:_MAX_DEMAND_ARCS]
    demands = []
    for arc in arcs:
        sizes = ", ".join(map(spell, values[arc]))
        text = sizes if len(arcs) <= _MAX_LABELLED_ARCS // 2 and len(sizes) < 20 else ""
        width = 1 + round(4 * sum(values[arc]) / sum(values[arcs[0]])) / 2
        demands.append(Edge(*arc, BLUE, width=width, bend=0.08, text=text, hover=f"{arrow(arc)}: {sizes}"))
    priced = len({link.cost for link in instance.links}) > 1 and len(instance.links) <= _MAX_LABELLED_ARCS
    fibres = [
        replace(edge, colour=GREY, legend="", text=spell(link.cost) if priced else "")
        for edge, link in zip(fibre_edges(instance), instance.links)
    ]
    shown = "Demands" if len(arcs) == len(values) else f"Demands of the {len(arcs)} busiest pairs"
    panels = [Panel(shown, demands), Panel("Fibres and their costs" if priced else "Fibres", fibres)]
    rows = [("demand", u, v, float(value)) for u, v, value in instance.demands]
    rows += [("link", u, v, float(cost)) for u, v, cost in instance.links]
    table = pd.DataFrame(rows, columns=["kind", "source", "target", "value"])
    title = f"{instance.name or 'Instance'}: {count(len(instance.demands), 'demand')}, C = {spell(instance.capacity)}"
    return scene_figure(Scene(node_positions(instance), instance.virtual_nodes, panels), table, title)


def plot_design(design: Result | Solution, *, demand: int | None = None) -> Figure:
    """Draw each lightpath, an installed subband (e, w), as a virtual link of G₁ and as a path of fibres in G₂.

    Parameters
    ----------
    design : Result or Solution
        A design, or a result that has one. It is checked first.
    demand : int, optional
        A demand k, counted from 1, to trace through both layers.

    Examples
    --------
    >>> import cmlnd
    >>> instance = cmlnd.complete_instance(2, [4, 5], subbands=1)
    >>> design = cmlnd.Solution(instance, lightpaths=[(1, ["A", "B"])], routes=[[0], [0]])
    >>> plot_design(design, demand=2).layout.title.text
    'Demand 2 (A → B, size 5) rides 1 lightpath'
    """
    solution = checked_solution(design)
    instance, table = solution.instance, _lightpath_table(solution)
    title = f"{instance.name or 'Design'}: {count(len(solution.lightpaths), 'lightpath')}, cost {spell(solution.cost)}"
    traced: tuple[int, ...] = ()
    ends: list[Node] = []
    if demand is not None:
        origin, destination, value = instance.demand(demand)
        traced, ends = solution.routes[demand - 1], [origin, destination]
        title = f"Demand {demand} ({arrow(ends)}, size {spell(value)}) rides {count(len(traced), 'lightpath')}"
    virtual, optical = Lanes(), Lanes()
    links, paths = [], []
    # Traced lightpaths come last, so that they are drawn on top.
    for i in sorted(range(len(table)), key=lambda i: (i in traced, solution.lightpaths[i].subband)):
        lightpath = solution.lightpaths[i]
        hover = (
            f"{arrow(lightpath.path)}\nsubband {lightpath.subband}, load {table.load[i]:g} of "
            f"{spell(instance.capacity)}\ndemands {table.demands[i] or 'none'}"
        )
        edge = replace(subband_edge(lightpath.arc, lightpath.subband), hover=hover)
        if i in traced:
            edge = replace(edge, width=3.5)
        elif traced:
            edge = replace(edge, colour="#B8C4CE", dash="solid", width=1.2, legend="other lightpaths")
        links.append(virtual.bent(edge))
        paths += [optical.shifted(replace(edge, source=u, target=v)) for u, v in lightpath.fibres]
    panels = [Panel("Virtual layer", links), Panel("Fibre layer", [*fibre_edges(instance), *paths])]
    scene = Scene(node_positions(instance), instance.virtual_nodes, panels, ends, "origin and destination")
    return scene_figure(scene, table, title)


def plot_loads(design: Result | Solution) -> Figure:
    """Draw each lightpath as a bin of capacity C, filled with its demands (numbered from 1).

    Parameters
    ----------
    design : Result or Solution
        A design, or a result that has one. It is checked first.

    Examples
    --------
    >>> import cmlnd
    >>> instance = cmlnd.complete_instance(2, [4, 5], subbands=1)
    >>> design = cmlnd.Solution(instance, lightpaths=[(1, ["A", "B"])], routes=[[0], [0]])
    >>> cmlnd.figure_data(plot_loads(design)).load.tolist()
    [9.0]
    """
    solution = checked_solution(design)
    instance, riders = solution.instance, _riders(solution)
    names = [label(f"{arrow(p.arc)}, subband {p.subband}") for p in solution.lightpaths]
    traces: list[dict[str, Any]] = []
    for index in range(max(map(len, riders), default=0)):
        stacked = [(name, ks[index], instance.demand(ks[index])) for name, ks in zip(names, riders) if ks[index:]]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "y": [name for name, _, _ in stacked],
                "x": [float(d.value) for _, _, d in stacked],
                "text": [str(k) for _, k, _ in stacked],
                "hovertext": [label(f"demand {k}: {arrow(d[:2])}, size {spell(d.value)}") for _, k, d in stacked],
                "hoverinfo": "text",
                "textposition": "inside",
                "insidetextanchor": "middle",
                "textangle": 0,
                "constraintext": "none",
                "marker": {"color": ("#9CCBE8", "#E3F0F9")[index % 2], "line": {"color": INK, "width": 0.7}},
                "name": "a demand, by its number",
                "showlegend": not index,
            }
        )
    order = [name for _, _, name in sorted((p.arc, p.subband, name) for p, name in zip(solution.lightpaths, names))]
    capacity = float(instance.capacity)
    limit = {"type": "line", "x0": capacity, "x1": capacity, "yref": "paper", "y0": 0, "y1": 1, "line": line_style(1)}
    return make_figure(
        traces,
        _lightpath_table(solution),
        f"Subband loads, of capacity {spell(instance.capacity)}",
        150 + 26 * len(names),
        barmode="stack",
        showlegend=True,
        shapes=[{**limit, "name": "capacity", "showlegend": True, "line": {**line_style(1), "color": RED}}],
        xaxis={"title": {"text": "Traffic"}, "range": [0, 1.04 * capacity]},
        yaxis={"type": "category", "categoryarray": order, "autorange": "reversed", "showgrid": False, "dtick": 1},
    )


def plot_occupancy(design: Result | Solution) -> Figure:
    """Draw which subband is taken on which fibre, and how full it is. Fibres that carry nothing are left out.

    Parameters
    ----------
    design : Result or Solution
        A design, or a result that has one. It is checked first.

    Examples
    --------
    >>> import cmlnd
    >>> instance = cmlnd.complete_instance(2, [4, 5], subbands=1)
    >>> design = cmlnd.Solution(instance, lightpaths=[(1, ["A", "B"])], routes=[[0], [0]])
    >>> cmlnd.figure_data(plot_occupancy(design)).load_percent.tolist()
    [90.0]
    """
    solution = checked_solution(design)
    instance = solution.instance
    taken = {
        (fibre, p.subband): (p, float(100 * load / instance.capacity))
        for p, load in zip(solution.lightpaths, solution.loads)
        for fibre in p.fibres
    }
    fibres = sorted({fibre for fibre, _ in taken})
    cells = [[taken.get((fibre, w)) for w in instance.subbands] for fibre in fibres]
    trace = {
        "type": "heatmap",
        "x": list(instance.subbands),
        "y": [label(arrow(fibre)) for fibre in fibres],
        "z": [[cell and cell[1] for cell in row] for row in cells],
        "hovertext": [[cell and label(f"{arrow(cell[0].path)}: {cell[1]:.0f}% full") for cell in row] for row in cells],
        "hoverinfo": "text",
        "hoverongaps": False,
        "colorscale": [[0, "#BFDDF0"], [1, "#003F66"]],
        "colorbar": {"title": {"text": "Load (%)", "side": "right"}, "thickness": 12, "outlinewidth": 0},
        "zmin": 0,
        "zmax": 100,
        "xgap": 2,
        "ygap": 2,
    }
    rows = [(*fibre, w, *p.arc, load) for (fibre, w), (p, load) in sorted(taken.items())]
    return make_figure(
        [trace],
        pd.DataFrame(rows, columns=["fibre_from", "fibre_to", "subband", "source", "target", "load_percent"]),
        f"Occupancy of the {len(fibres)} fibres in use, of {len(instance.fibres)}",
        max(240, 120 + 20 * len(fibres)),
        plot_bgcolor="#F5F5F5",
        xaxis={
            "title": {"text": "Subband"},
            "dtick": 1 + len(instance.subbands) // 25,
            "showgrid": False,
            "minor": {"tick0": 0.5, "dtick": 1, "showgrid": True, "gridcolor": "white", "gridwidth": 2},
        },
        yaxis={"title": {"text": "Fibre"}, "type": "category", "autorange": "reversed", "showgrid": False, "dtick": 1},
    )


class Lanes:
    """Keeps apart the edges that join the same two nodes in the same direction."""

    def __init__(self) -> None:
        self._used: Counter[Arc] = Counter()

    def bent(self, edge: Edge) -> Edge:
        lane = self._next(edge)
        return replace(edge, bend=0.085 * lane**0.85, text_at=(0.8, 0.28, 0.45)[lane % 3])

    def shifted(self, edge: Edge) -> Edge:
        return replace(edge, shift=0.013 * self._next(edge))

    def _next(self, edge: Edge) -> int:
        self._used[edge.source, edge.target] += 1
        return self._used[edge.source, edge.target]


def subband_edge(arc: Arc, subband: int) -> Edge:
    style = line_style(subband - 1)
    return Edge(*arc, style["color"], style["dash"], legend=f"subband {subband}")


def fibre_edges(instance: Instance) -> list[Edge]:
    return [
        Edge(u, v, FAINT, width=1.5, arrow=False, hover=f"{u} – {v}, cost {spell(cost)}", legend="fibre")
        for u, v, cost in instance.links
    ]


def arrow(nodes: Any) -> str:
    return " → ".join(nodes)


def checked_solution(design: Result | Solution) -> Solution:
    if isinstance(design, Result):
        if design.solution is None:
            raise InputError(f"there is no design to draw: the result's status is {design.status!r}")
        design = design.solution
    if not isinstance(design, Solution):
        raise InputError(f"expected a Result or a Solution, not {excerpt(design)}")
    design.check()
    return design


def _riders(solution: Solution) -> list[list[int]]:
    riders: list[list[int]] = [[] for _ in solution.lightpaths]
    for k, route in enumerate(solution.routes, 1):
        for index in route:
            riders[index].append(k)
    return riders


def _lightpath_table(solution: Solution) -> pd.DataFrame:
    rows = [
        (*p.arc, p.subband, arrow(p.path), float(load), ", ".join(map(str, riders)))
        for p, load, riders in zip(solution.lightpaths, solution.loads, _riders(solution))
    ]
    return pd.DataFrame(rows, columns=["source", "target", "subband", "path", "load", "demands"])
