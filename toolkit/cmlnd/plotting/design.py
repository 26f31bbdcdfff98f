"""Instances and designs: both layers on the network's coordinates, subband loads and fibre occupancy."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import Any

import pandas as pd

from cmlnd._text import count, excerpt
from cmlnd.errors import InputError
from cmlnd.exact.numbers import spell
from cmlnd.plotting.chart import BLUE, FAINT, GREY, Axis, Bars, Cells, Chart, Panel, Rule, Style, line_style
from cmlnd.plotting.figure import Figure, make_figure
from cmlnd.plotting.labels import joined, math
from cmlnd.plotting.scene import Edge, Layer, Scene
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
        raise InputError(f"plot_instance needs an Instance, such as result.instance, not {excerpt(instance)}")
    values: dict[Arc, list[Any]] = {}
    for origin, destination, value in instance.demands:
        values.setdefault((origin, destination), []).append(value)
    arcs = sorted(values, key=lambda arc: -sum(values[arc]))[:_MAX_DEMAND_ARCS]
    demands = []
    for arc in arcs:
        sizes = ", ".join(map(spell, values[arc]))
        text = sizes if len(arcs) <= _MAX_LABELLED_ARCS // 2 and len(sizes) < 20 else ""
        width = 0.8 + round(4 * sum(values[arc]) / sum(values[arcs[0]])) * 0.4
        demands.append(Edge(arc, Style(BLUE, width), bend=0.08, text=text, hover=f"{arrow(arc)}: {sizes}"))
    priced = len({link.cost for link in instance.links}) > 1 and len(instance.links) <= _MAX_LABELLED_ARCS
    fibres = [
        replace(edge, style=Style(GREY, 1.5), legend="", text=spell(link.cost) if priced else "")
        for edge, link in zip(fibre_edges(instance), instance.links)
    ]
    shown = "Demands" if len(arcs) == len(values) else f"Demands of the {len(arcs)} busiest pairs"
    layers = [Layer(shown, demands), Layer("Fibres and their costs" if priced else "Fibres", fibres)]
    rows = [("demand", u, v, float(value)) for u, v, value in instance.demands]
    rows += [("link", u, v, float(cost)) for u, v, cost in instance.links]
    table = pd.DataFrame(rows, columns=["kind", "source", "target", "value"])
    title = f"{instance.name or 'Instance'}: {count(len(instance.demands), 'demand')}, "
    return make_figure(Scene.of(instance, layers), table, joined(title, math("C"), f" = {spell(instance.capacity)}"))


def plot_design(design: Result | Solution, *, demand: int | None = None) -> Figure:
    """Draw each lightpath, an installed subband (e, w), as a virtual link of G₁ and as a path of fibres in G₂.

    A lightpath has the same number in both, which is its `lightpath` in `figure_data`.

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
    # Traced lightpaths take the first lanes, and are drawn last, on top.
    for i in sorted(range(len(table)), key=lambda i: (i not in traced, solution.lightpaths[i].subband)):
        lightpath = solution.lightpaths[i]
        hover = (
            f"lightpath {i + 1}: {arrow(lightpath.path)}\nsubband {lightpath.subband}, load {table.load[i]:g} of "
            f"{spell(instance.capacity)}\ndemands {table.demands[i] or 'none'}"
        )
        edge = subband_edge(lightpath.arc, lightpath.subband, 2.8 if i in traced else 1.6)
        edge = replace(edge, number=i + 1, hover=hover)
        if traced and i not in traced:
            edge = replace(edge, style=Style("#A9B6C1", 1), number=None, legend="other lightpaths", rank=10**4)
        links.append(virtual.bent(edge))
        paths.append(optical.shifted(replace(edge, path=lightpath.path)))
    layers = [Layer("Virtual layer", links[::-1]), Layer("Fibre layer", [*fibre_edges(instance), *paths[::-1]])]
    return make_figure(Scene.of(instance, layers, ends, "origin and destination"), table, title)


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
    order = sorted(range(len(riders)), key=lambda i: (solution.lightpaths[i].arc, solution.lightpaths[i].subband))
    names = [f"{arrow(solution.lightpaths[i].arc)}, {solution.lightpaths[i].subband}" for i in order]
    layers: list[Bars | Rule] = []
    for index in range(max(map(len, riders), default=0)):
        stacked = {row: riders[i][index] for row, i in enumerate(order) if riders[i][index:]}
        demands = {k: instance.demand(k) for k in stacked.values()}
        bars = Bars(
            list(stacked),
            [float(demands[k].value) for k in stacked.values()],
            ("#9CCBE8", "#E3F0F9")[index % 2],
            name="a demand, by its number",
            texts=[str(k) for k in stacked.values()],
            hover=[f"demand {k}: {arrow(demands[k][:2])}, size {spell(demands[k].value)}" for k in stacked.values()],
            lying=True,
        )
        layers.append(bars)
    capacity = float(instance.capacity)
    layers.append(Rule(capacity, line_style(1), joined("capacity ", math("C"))))
    rows = Axis("Virtual link, subband", names=names, reverse=True)
    chart = Chart([Panel(Axis("Traffic", 0, 1.04 * capacity), rows, layers, stacked=True)])
    title = f"Subband loads, of capacity {spell(instance.capacity)}"
    return make_figure(chart, _lightpath_table(solution), title, max(280, 150 + 26 * len(names)))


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
    loads = [[cell and cell[1] for cell in row] for row in cells]
    hover = [[cell and f"{arrow(cell[0].path)}: {cell[1]:.0f}% full" for cell in row] for row in cells]
    x = Axis("Subband", 0.5, len(instance.subbands) + 0.5, whole=True)
    y = Axis("Fibre", names=list(map(arrow, fibres)), reverse=True)
    rows = [(*fibre, w, *p.arc, load) for (fibre, w), (p, load) in sorted(taken.items())]
    return make_figure(
        Chart([Panel(x, y, [Cells(loads, hover, "Load (%)")])]),
        pd.DataFrame(rows, columns=["fibre_from", "fibre_to", "subband", "source", "target", "load_percent"]),
        f"Occupancy of the {len(fibres)} fibres in use, of {len(instance.fibres)}",
        max(240, 120 + 20 * len(fibres)),
    )


class Lanes:
    """Keeps apart the edges that join the same two nodes in the same direction."""

    def __init__(self) -> None:
        self._used: Counter[Arc] = Counter()

    def bent(self, edge: Edge) -> Edge:
        return replace(edge, bend=0.085 * self._next((edge.path[0], edge.path[-1])) ** 0.85)

    def shifted(self, edge: Edge) -> Edge:
        return replace(edge, lanes=[self._next(arc) for arc in pairwise(edge.path)])

    def _next(self, arc: Arc) -> int:
        self._used[arc] += 1
        return self._used[arc]


def subband_edge(arc: Arc, subband: int, width: float) -> Edge:
    return Edge(arc, line_style(subband - 1, width), legend=f"subband {subband}", rank=subband)


def fibre_edges(instance: Instance) -> list[Edge]:
    style = Style(FAINT, 1.3)
    return [
        Edge((u, v), style, arrow=False, hover=f"{u} – {v}, cost {spell(cost)}", legend="fibre", rank=10**5)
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
        raise InputError(f"expected a Solution or the Result of solve(instance), not {excerpt(design)}")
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
        (*p.arc, p.subband, arrow(p.path), float(load), ", ".join(map(str, riders)), number)
        for number, (p, load, riders) in enumerate(zip(solution.lightpaths, solution.loads, _riders(solution)), 1)
    ]
    return pd.DataFrame(rows, columns=["source", "target", "subband", "path", "load", "demands", "lightpath"])
