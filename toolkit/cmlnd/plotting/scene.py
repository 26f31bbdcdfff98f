"""A network drawing as plain data, which both plotly and TikZ render."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from math import cos, radians
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cmlnd.plotting.figure import INK, Figure, label, make_figure
from cmlnd.problem import Instance, Node

_MARGIN = (0.12, 0.08)
_LETTER = (0.018, 0.034)  # about the size of a letter, in units of the drawing
_MAX_NAMES = 60
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


@dataclass(frozen=True)
class Edge:
    """A line between two nodes. It bows to its right by `bend` of its length, or runs `shift` to the right of straight.

    Lengths are in units of the drawing's longer side. Edges with the same `legend` share its entry.
    """

    source: Node
    target: Node
    colour: str
    dash: str = "solid"
    width: float = 2
    bend: float = 0
    shift: float = 0
    arrow: bool = True
    text: str = ""
    text_at: float = 0.38
    hover: str = ""
    legend: str = ""


@dataclass(frozen=True)
class Panel:
    title: str
    edges: Sequence[Edge]


@dataclass(frozen=True)
class Scene:
    """Panels of edges over the same nodes. `marked` nodes are filled, and the legend calls them `marked_as`."""

    positions: Mapping[Node, Sequence[float]]
    roadms: Sequence[Node]
    panels: Sequence[Panel]
    marked: Sequence[Node] = ()
    marked_as: str = ""

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Scene:
        panels = [Panel(panel["title"], [Edge(**edge) for edge in panel["edges"]]) for panel in data["panels"]]
        return cls(**{**data, "panels": panels})

    @cached_property
    def corners(self) -> NDArray[Any]:
        """The lower left and upper right of a panel, with room for bows and names."""
        bows = [self.curve(edge, [0.25, 0.5, 0.75]) for panel in self.panels for edge in panel.edges if edge.bend]
        points = np.vstack([list(self.positions.values()), *bows])
        least = _MARGIN if len(self.positions) > 6 else max(_MARGIN)  # few nodes are drawn small, but not their names
        margin = np.maximum(least, (0.4 - np.ptp(points, axis=0)) / 2)
        return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])

    @property
    def size(self) -> tuple[float, float]:
        width, height = np.ptp(self.corners, axis=0).tolist()
        return width, height

    def curve(self, edge: Edge, at: Sequence[float] | NDArray[Any]) -> NDArray[Any]:
        """The points of `edge` at these fractions of its way."""
        start, end = np.array(self.positions[edge.source]), np.array(self.positions[edge.target])
        right = (end - start)[::-1] * (1, -1)
        t = np.array(at)[:, None]
        offset = 4 * t * (1 - t) * edge.bend + edge.shift / (np.hypot(*right) or 1)
        return np.round(start + t * (end - start) + offset * right, 4)

    def name_sides(self, panel: Panel) -> dict[Node, tuple[int, int]]:
        """For each node, the direction in which its name covers the least. Nothing if there are too many."""
        if len(self.positions) > _MAX_NAMES:
            return {}
        ink = np.vstack([list(self.positions.values()), *(self.curve(e, np.linspace(0, 1, 50)) for e in panel.edges)])
        weights = np.where(np.arange(len(ink)) < len(self.positions), 10.0, 1.0)
        sides = {}
        for node, position in self.positions.items():
            half = np.array([_LETTER[0] * len(node), _LETTER[1]]) / 2
            centres = position + _SIDES * (half + 0.018)
            covered = (abs(ink - centres[:, None]) < half).all(axis=2) @ weights
            outside = np.maximum(self.corners[0] - centres + half, centres + half - self.corners[1]).clip(0).sum(axis=1)
            best = int(np.argmin(covered + 200 * outside))
            sides[node] = tuple(_SIDES[best].tolist())
            taken = centres[best] + half * [(x, y) for x in np.linspace(-1, 1, 7) for y in (-0.8, 0, 0.8)]
            ink, weights = np.vstack([ink, taken]), np.append(weights, [10] * len(taken))
        return sides


def node_positions(instance: Instance) -> dict[Node, list[float]]:
    """The instance's coordinates, or a layout where it has none, scaled so that the longer side is 1."""
    graph = nx.Graph()
    graph.add_nodes_from(instance.nodes)
    graph.add_edges_from(link[:2] for link in instance.links)
    if len(set(instance.positions.values())) > 1:
        positions = np.array(list(instance.positions.values()), dtype=float)
        # If these are degrees, those of longitude shrink towards the poles.
        if (abs(positions) <= (180, 90)).all() and (positions % 1).any():
            positions[:, 0] *= cos(radians(positions[:, 1].mean()))
        found = dict(zip(instance.positions, _fitted(positions)))
        if len(found) < len(graph):
            found = nx.spring_layout(graph, k=0.5 / len(graph) ** 0.5, pos=found, fixed=list(found), seed=0)
    elif len(graph) <= 4 or nx.density(graph) == 1:
        angles = np.pi * (1.5 + (2 * np.arange(len(graph)) - 1) / len(graph))  # the first two along the bottom
        found = dict(zip(instance.nodes, np.column_stack([np.cos(angles), np.sin(angles)])))
    elif len(graph) <= 200 and nx.is_connected(graph):
        found = nx.kamada_kawai_layout(graph)
    else:
        found = nx.spring_layout(graph, seed=0)
    return dict(zip(instance.nodes, _fitted(np.array([found[node] for node in instance.nodes])).round(4).tolist()))


def _fitted(positions: NDArray[Any]) -> NDArray[Any]:
    return (positions - positions.min(axis=0)) / (np.ptp(positions, axis=0).max() or 1)


def scene_figure(scene: Scene, table: pd.DataFrame, title: str, *, stacked: bool = False, scale: float = 1) -> Figure:
    """`scene` in plotly, its panels side by side or `stacked`. `scale` sizes lines and marks."""
    width, height = scene.size
    x_range, y_range = scene.corners.T.tolist()
    traces: list[dict[str, Any]] = []
    layout: dict[str, Any] = {"annotations": [], "hovermode": "closest", "showlegend": True}
    for number, panel in enumerate(scene.panels):
        suffix = str(number + 1) if number else ""
        x, y = f"x{suffix}", f"y{suffix}"
        share = [number / len(scene.panels), (number + 1) / len(scene.panels)]
        across, up = (
            ([0, 1], [1 - share[1], 1 - share[0] - 0.03])
            if stacked
            else ([share[0] + 0.015, share[1] - 0.015], [0, 0.97])
        )
        axis = {"visible": False, "constrain": "range"}
        layout[f"xaxis{suffix}"] = {**axis, "domain": across, "anchor": y, "range": x_range}
        layout[f"yaxis{suffix}"] = {**axis, "domain": up, "anchor": x, "range": y_range, "scaleanchor": x}
        position = {"x": sum(across) / 2, "y": up[1], "xref": "paper", "yref": "paper", "yanchor": "bottom"}
        layout["annotations"].append({**position, "xanchor": "center", "text": label(panel.title), "showarrow": False})
        drawn = [*_edge_traces(scene, panel, scale), *_node_traces(scene, scene.name_sides(panel), scale)]
        traces += [{**trace, "xaxis": x, "yaxis": y} for trace in drawn]
        for edge in panel.edges:
            if edge.text:
                ((at_x, at_y),) = scene.curve(edge, [edge.text_at]).tolist()
                note = {"x": at_x, "y": at_y, "xref": x, "yref": y, "showarrow": False, "borderpad": 1}
                layout["annotations"].append({**note, "text": label(edge.text), "bgcolor": "white"})
    entries = set()
    for trace in traces:
        name = trace.get("name")
        trace.update(
            showlegend=bool(name) and name not in entries, legendrank=1 + (not str(name).startswith("subband"))
        )
        entries.add(name)
    tall = int(min(380 if len(scene.positions) <= 6 else 560, 110 + 480 * height / width))
    return make_figure(traces, table, title, tall, meta={"scene": asdict(scene)}, **layout)


def _edge_traces(scene: Scene, panel: Panel, scale: float) -> list[dict[str, Any]]:
    groups: dict[tuple[str, str, str, float], list[Edge]] = {}
    for edge in panel.edges:
        groups.setdefault((edge.legend, edge.colour, edge.dash, edge.width), []).append(edge)
    traces = []
    for (legend, colour, dash, width), edges in groups.items():
        lines: list[Any] = []
        for edge in edges:
            lines += [*scene.curve(edge, np.linspace(0, 1, 17 if edge.bend else 2)).tolist(), (None, None)]
        line = {"color": colour, "dash": dash, "width": width * scale}
        group = {"legendgroup": label(legend)}
        traces.append(
            {**_xy(lines), "mode": "lines", "line": line, "hoverinfo": "skip", "name": label(legend), **group}
        )
        # Each arrowhead is turned away from an invisible mark just before it.
        heads = [point for edge in edges for point in scene.curve(edge, [0.6, 0.64]).tolist()]
        sizes = [size for edge in edges for size in (0, (8 + 1.5 * width) * scale if edge.arrow else 0)]
        marker = {"symbol": "arrow", "angleref": "previous", "size": sizes, "color": colour, "opacity": 1}
        hover = {"hovertext": [label(edge.hover) for edge in edges for _ in range(2)], "hoverinfo": "text"}
        traces.append({**_xy(heads), "mode": "markers", "marker": {**marker, "line": {"width": 0}}, **hover, **group})
    return traces


def _node_traces(scene: Scene, sides: Mapping[Node, tuple[int, int]], scale: float) -> list[dict[str, Any]]:
    transit = [node for node in scene.positions if node not in scene.roadms and node not in scene.marked]
    kinds = [
        ([n for n in scene.roadms if n not in scene.marked], "ROADM" if transit else "", "circle", 10, "white"),
        (transit, "no ROADM", "square", 6, "white"),
        (scene.marked, scene.marked_as, "circle", 11, INK),
    ]
    return [
        {
            **_xy([scene.positions[node] for node in nodes]),
            "mode": "markers+text" if sides else "markers",
            "name": label(name),
            "text": [label(node) for node in nodes],
            "textposition": [_text_position(*sides.get(node, (0, 1))) for node in nodes],
            "hoverinfo": "text",
            "cliponaxis": False,
            "marker": {"symbol": symbol, "size": size * scale, "color": fill, "line": {"color": INK, "width": scale}},
        }
        for nodes, name, symbol, size, fill in kinds
        if nodes
    ]


def _text_position(across: int, up: int) -> str:
    return f"{('middle', 'top', 'bottom')[up]} {('center', 'right', 'left')[across]}"


def _xy(points: Sequence[Sequence[Any]]) -> dict[str, list[Any]]:
    return {"x": [point[0] for point in points], "y": [point[1] for point in points]}
