"""How a solve went: its bounds, gap and cuts over time, and its tree."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import inf, log10
from textwrap import shorten
from typing import TYPE_CHECKING, Any

import pandas as pd

from cmlnd._text import count, excerpt
from cmlnd.errors import InputError
from cmlnd.exact.numbers import spell
from cmlnd.plotting.figure import COLOURS, FAINT, GREY, INK, MARKERS, RED, Figure, cycle, label, line_style, make_figure
from cmlnd.solver import Progress, Result, TreeNode
from cmlnd.solver.result import spell_float, spell_gap

if TYPE_CHECKING:
    from cmlnd.solver.branch_and_cut.cutting_planes import CuttingPlanes


def plot_gap(results: Result | Iterable[Result] | Mapping[str, Result]) -> Figure:
    """Draw the best cost, the lower bound and the gap over time; for one result, also its cuts by family.

    Parameters
    ----------
    results : Result, or a list or mapping of them
        Several results are named by their method, or by the keys of the mapping.

    Examples
    --------
    >>> import cmlnd
    >>> result = cmlnd.solve(cmlnd.small_instance("grooming"), method="compact")
    >>> plot_gap(result).layout.title.text
    'grooming, method compact: optimal, cost 42'
    """
    named = _named(results)
    if len(named) == 1:
        (result,) = named.values()
        return progress_figure(result.history, f"{result.instance.name or 'Instance'}, {outcome(result)}")
    traces = []
    for number, (name, result) in enumerate(named.items()):
        history, line = result.history, line_style(number)
        style: dict[str, Any] = {"name": label(name), "legendgroup": label(name), "line": line}
        end: dict[str, Any] = {"symbol": cycle(MARKERS, number), "color": line["color"]}
        upper, gaps = [p.upper_bound for p in history], _gaps(history)
        traces += [
            _steps(history, upper, "y", showlegend=False, **style),
            _steps(history, _bounds(history), "y", showlegend=False, **style),
            _steps(history, gaps, "y2", **style),
            _last(history, upper, "y", end, legendgroup=label(name)),
            _last(history, gaps, "y2", end, legendgroup=label(name)),
        ]
    table = pd.concat({name: result.trace for name, result in named.items()}, names=["run", "step"])
    instances = {result.instance.name for result in named.values()}
    title = f"{instances.pop() or 'Instance'}: " if len(instances) == 1 else ""
    layout = _panels(["Best cost and lower bound", "Gap (%)"])
    return make_figure(traces, table.droplevel("step").reset_index(), f"{title}runs compared", 500, **layout)


def progress_figure(history: Sequence[Progress], title: str) -> Figure:
    """The plot of one run, finished or not."""
    upper, lower = [p.upper_bound for p in history], _bounds(history)
    traces = [
        _steps(history, upper, "y", name="best design", line={"color": RED, "width": 2}),
        _steps(history, lower, "y", name="lower bound", line={**line_style(0), "dash": line_style(1)["dash"]}),
        _steps(history, _gaps(history), "y2", name="gap", showlegend=False, line={"color": INK, "width": 1.5}),
        _last(history, _gaps(history), "y2", {"color": INK}),
    ]
    table = pd.DataFrame(
        [(p.seconds, p.lower_bound, p.upper_bound, p.gap, p.tree_nodes) for p in history],
        columns=["seconds", "lower_bound", "upper_bound", "gap", "tree_nodes"],
    )
    families = [family for family, cuts in history[-1].cuts.items() if cuts] if history else []
    for number, family in enumerate(families, 2):
        table[f"cuts:{family}"] = counts = [p.cuts.get(family, 0) for p in history]
        counted = [cuts or None for cuts in counts]
        traces.append(_steps(history, counted, "y3", name=label(family), line=line_style(number, 1.5)))
    layout = _panels(["Cost", "Gap (%)", "Cuts added"] if families else ["Cost", "Gap (%)"])
    if families:
        layout["yaxis3"].update(type="log", dtick=1, range=[-0.1, max(1, log10(max(history[-1].cuts.values()))) + 0.2])
    return make_figure(traces, table, title, 580 if families else 460, **layout)


def outcome(result: Result) -> str:
    """The result in a few words."""
    cost = "" if result.solution is None else f", cost {spell(result.solution.cost)}"
    gap = f", gap {spell_gap(result.gap)}" if result.gap else ""
    return f"method {result.method}: {result.status}{cost}{gap}"


def plot_bounds(planes: CuttingPlanes) -> Figure:
    """Draw the LP's bound after each step of a cutting-plane loop, marked by the family of the step's inequality.

    Parameters
    ----------
    planes : CuttingPlanes
        The loop, with the steps that it has taken so far.

    Examples
    --------
    >>> import cmlnd
    >>> instance = cmlnd.complete_instance(2, [6, 6], subbands=2)
    >>> planes = cmlnd.CuttingPlanes(instance, families=["cutset"], connectivity=False)
    >>> step = planes.step()
    >>> cmlnd.figure_data(plot_bounds(planes)).bound.round(6).tolist()
    [27.2, 52.0]
    """
    if not hasattr(planes, "steps"):
        raise InputError(f"plot_bounds needs CuttingPlanes, not {excerpt(planes)}")
    table = planes.trace.reset_index().replace(inf, None)
    points = {"x": table["step"].tolist(), "y": table["bound"].tolist()}
    traces = [
        {**points, "mode": "lines", "line": {"color": GREY, "width": 1}, "hoverinfo": "skip", "showlegend": False}
    ]
    for number, (family, steps) in enumerate(table.groupby("family", sort=False)):
        traces.append(
            {
                "x": steps["step"].tolist(),
                "y": steps["bound"].tolist(),
                "mode": "markers",
                "name": label(family),
                "hovertext": [label(shorten(row, 120, placeholder=" …")) for row in steps["inequality"]],
                "marker": {"color": cycle(COLOURS, number), "symbol": cycle(MARKERS, number), "size": 9},
            }
        )
    xaxis = {"title": {"text": "Cuts added"}, "dtick": 1 if len(table) < 12 else None}
    return make_figure(traces, table, "The bound, cut by cut", 380, xaxis=xaxis, yaxis={"title": {"text": "LP bound"}})


def plot_tree(result: Result) -> Figure:
    """Draw the search tree, with each node at the height of its bound. The search ends where all reach the best cost.

    A node that was infeasible or cut off is drawn at the best cost.

    Parameters
    ----------
    result : Result
        The solve whose `tree` is drawn.

    Examples
    --------
    >>> import cmlnd
    >>> result = cmlnd.solve(cmlnd.small_instance("grooming"), method="compact")
    >>> figure = plot_tree(result)
    """
    if not isinstance(result, Result):
        raise InputError(f"plot_tree needs a Result, not {excerpt(result)}")
    nodes = {node.number: node for node in result.tree} or {1: TreeNode(1, None, result.lower_bound, "root")}
    across = _across(nodes)
    bounds = [node.lower_bound for node in nodes.values() if node.lower_bound is not None]
    top = result.objective if result.objective is not None else max(bounds, default=0)
    height = {n: top if node.lower_bound is None else min(node.lower_bound, top) for n, node in nodes.items()}
    pairs = [(node.parent, n) for n, node in nodes.items() if node.parent in nodes]
    edges = {
        "x": [x for parent, n in pairs for x in (across[parent], across[n], None)],
        "y": [y for parent, n in pairs for y in (height[parent], height[n], None)],
    }
    traces = [{**edges, "mode": "lines", "line": {"color": GREY, "width": 1}, "hoverinfo": "skip", "showlegend": False}]
    if result.objective is not None:
        ends = {"x": [-1, max(across.values()) + 1], "y": [top, top]}
        traces.append({**ends, "mode": "lines", "name": "best design", "line": line_style(1, 1.5)})
    parents = {parent for parent, _ in pairs}
    cut_off = {n for n, node in nodes.items() if node.lower_bound is None} - parents
    kinds = [
        ("branched", parents, {"color": line_style(0)["color"], "symbol": "circle"}),
        ("leaf", nodes.keys() - parents - cut_off, {"color": FAINT, "symbol": "square", "line": {"width": 1}}),
        ("infeasible or cut off", cut_off, {"color": INK, "symbol": "x"}),
    ]
    for name, members, marker in kinds:
        if numbers := sorted(members):
            traces.append(
                {
                    "x": [across[n] for n in numbers],
                    "y": [height[n] for n in numbers],
                    "mode": "markers",
                    "name": name,
                    "marker": {**marker, "size": 8 if len(nodes) < 200 else 5},
                    "hovertext": [label(_describe(nodes[n])) for n in numbers],
                    "hoverinfo": "text",
                }
            )
    shown = count(max(result.tree_nodes, len(nodes)), "node")
    title = (
        f"Search tree of {result.method}: {f'the first {len(nodes):,} of ' * (len(nodes) < result.tree_nodes)}{shown}"
    )
    yaxis = {"title": {"text": "Lower bound at the node"}, "autorange": "reversed"}
    table = pd.DataFrame(list(nodes.values()), dtype=object)
    return make_figure(traces, table, title, 440, xaxis={"visible": False}, yaxis=yaxis, showlegend=True)


def _describe(node: TreeNode) -> str:
    bound = "infeasible or cut off" if node.lower_bound is None else f"bound {spell_float(node.lower_bound)}"
    return f"node {node.number}: {bound}\n{node.branch}"


def _across(nodes: Mapping[int, TreeNode]) -> dict[Any, float]:
    """Leaves side by side, and each parent over the middle of its children."""
    children: dict[int | None, list[int]] = {}
    for number, node in nodes.items():
        children.setdefault(node.parent if node.parent in nodes else None, []).append(number)
    order, waiting = [], children.get(None, [])[::-1]
    while waiting:
        order.append(waiting.pop())
        waiting += children.get(order[-1], [])[::-1]
    if len(order) < len(nodes):
        raise InputError("the result's search tree has a cycle")
    across: dict[Any, float] = {n: position for position, n in enumerate(n for n in order if n not in children)}
    for number in reversed(order):
        if number in children:
            across[number] = (across[children[number][0]] + across[children[number][-1]]) / 2
    return across


def _named(results: Any) -> dict[str, Result]:
    several = isinstance(results, Iterable) and not isinstance(results, str)
    listed = list(results.values() if isinstance(results, Mapping) else results if several else [results])
    if not listed or not all(isinstance(result, Result) for result in listed):
        raise InputError(f"plot_gap needs a Result, or a list or mapping of them, not {excerpt(results)}")
    if isinstance(results, Mapping):
        return {str(name): result for name, result in results.items()}
    methods = [result.method for result in listed]
    return {m if methods.count(m) == 1 else f"{m} ({i + 1})": listed[i] for i, m in enumerate(methods)}


def _bounds(history: Sequence[Progress]) -> list[float | None]:
    """The bound 0 that every run starts with says nothing, and would flatten the rest of the plot."""
    return [p.lower_bound or (None if history[-1].lower_bound else p.lower_bound) for p in history]


def _gaps(history: Sequence[Progress]) -> list[float | None]:
    return [None if p.gap is None or bound is None else 100 * p.gap for p, bound in zip(history, _bounds(history))]


def _steps(history: Sequence[Progress], values: Sequence[float | None], axis: str, **style: Any) -> dict[str, Any]:
    known = [(p.seconds, value) for p, value in zip(history, values) if value is not None]
    line = {**style.pop("line"), "shape": "hv"}
    mode = "markers" if len(known) == 1 else "lines"
    points = {"x": [x for x, _ in known], "y": [y for _, y in known]}
    return {**points, "yaxis": axis, "mode": mode, "line": line, "cliponaxis": False, **style}


def _last(
    history: Sequence[Progress], values: Sequence[float | None], axis: str, marker: Mapping[str, Any], **style: Any
) -> dict[str, Any]:
    """A mark on the final value. Without it, a run that ends at once would leave nothing to see."""
    dot = _steps(history[-1:], values[-1:], axis, line={}, marker={**marker, "size": 9}, **style)
    return {**dot, "showlegend": False, "hoverinfo": "skip"}


def _panels(titles: Sequence[str]) -> dict[str, Any]:
    """Axes above one another, on one time axis."""
    domains = [[0.44, 1], [0, 0.38]] if len(titles) == 2 else [[0.6, 1], [0.31, 0.55], [0, 0.26]]
    layout: dict[str, Any] = {
        "xaxis": {"title": {"text": "Time (s)"}, "anchor": f"y{len(titles)}", "rangemode": "tozero"},
        "hovermode": "x",
        "showlegend": True,
    }
    for number, (title, domain) in enumerate(zip(titles, domains), 1):
        axis = {"title": {"text": title}, "domain": domain, "rangemode": "tozero" if number > 1 else "normal"}
        layout[f"yaxis{number if number > 1 else ''}"] = axis
    return layout
