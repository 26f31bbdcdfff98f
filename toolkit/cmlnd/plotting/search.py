"""How a search went: the bound of a cutting-plane loop, and the tree."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from textwrap import shorten
from typing import TYPE_CHECKING, Any

import pandas as pd

from cmlnd._text import count, excerpt
from cmlnd.errors import InputError
from cmlnd.plotting.chart import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    MARKERS,
    WHITE,
    Axis,
    Chart,
    Panel,
    Series,
    Style,
    cycle,
    line_style,
    paths,
)
from cmlnd.plotting.figure import Figure, make_figure
from cmlnd.solver import Result, TreeNode
from cmlnd.solver.result import spell_float

if TYPE_CHECKING:
    from cmlnd.solver.branch_and_cut.cutting_planes import CuttingPlanes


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
        raise InputError(f"plot_bounds needs CuttingPlanes(instance), not {excerpt(planes)}")
    table = planes.trace.reset_index().replace(inf, None)
    layers = [Series(table["step"].tolist(), table["bound"].tolist(), Style(GREY, 1))]
    for number, (family, steps) in enumerate(table.groupby("family", sort=False)):
        style = Style(cycle(COLOURS, number), marker=cycle(MARKERS, number), size=7 if len(table) < 50 else 4.5)
        hover = [shorten(row, 120, placeholder=" …") for row in steps["inequality"]]
        layers.append(Series(steps["step"].tolist(), steps["bound"].tolist(), style, str(family), hover))
    margin = 0.4 + 0.02 * len(table)
    panel = Panel(Axis("Cuts added", -margin, len(table) - 1 + margin, whole=True), Axis("LP bound"), layers)
    return make_figure(Chart([panel]), table, "The bound, cut by cut", 380)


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
        raise InputError(f"plot_tree needs the Result of solve(instance), not {excerpt(result)}")
    nodes = {node.number: node for node in result.tree} or {1: TreeNode(1, None, result.lower_bound, "root")}
    across = _across(nodes)
    bounds = [node.lower_bound for node in nodes.values() if node.lower_bound is not None]
    top = result.objective if result.objective is not None else max(bounds, default=0)
    height = {n: top if node.lower_bound is None else min(node.lower_bound, top) for n, node in nodes.items()}
    pairs = [(node.parent, n) for n, node in nodes.items() if node.parent in nodes]
    edges = [[(across[n], height[n]) for n in pair] for pair in pairs]
    sides = -1, max(across.values()) + 1
    size = 7 if len(nodes) < 60 else 4.5 if len(nodes) < 400 else 3
    layers = [Series(*paths(edges), Style(GREY, size / 7))]
    if result.objective is not None:
        layers.append(Series(sides, [top, top], line_style(1, 1.5), "best design"))
    parents = {parent for parent, _ in pairs}
    cut_off = {n for n, node in nodes.items() if node.lower_bound is None} - parents
    kinds = [
        ("branched", parents, Style(BLUE, marker="circle", size=size)),
        ("leaf", nodes.keys() - parents - cut_off, Style(INK, marker="square", size=size, face=WHITE)),
        ("infeasible or cut off", cut_off, Style(INK, marker="x", size=size)),
    ]
    for name, members, style in kinds:
        if numbers := sorted(members):
            hover = [_describe(nodes[n]) for n in numbers]
            layers.append(Series([across[n] for n in numbers], [height[n] for n in numbers], style, name, hover))
    shown = count(max(result.tree_nodes, len(nodes)), "node")
    title = (
        f"Search tree of {result.method}: {f'the first {len(nodes):,} of ' * (len(nodes) < result.tree_nodes)}{shown}"
    )
    panel = Panel(Axis(hidden=True), Axis("Lower bound at the node", reverse=True), layers)
    return make_figure(Chart([panel]), pd.DataFrame(list(nodes.values()), dtype=object), title, 440)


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
