"""A network as plain data: its nodes, and layers of edges over them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import cos, radians
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from cmlnd.plotting.chart import Style
from cmlnd.plotting.labels import Label
from cmlnd.problem import Instance, Node


@dataclass(frozen=True)
class Edge:
    """A line along a `path` of nodes.

    It bows to its right by `bend` of its length, or runs beside each link of its path in that one of `lanes`. Its
    `number` is repeated on each link that has room. Edges with the same `legend` share its entry.
    """

    path: Sequence[Node]
    style: Style
    bend: float = 0
    lanes: Sequence[int] = ()
    arrow: bool = True
    text: Label = ""
    number: int | None = None
    hover: str = ""
    legend: Label = ""
    rank: int = 0


@dataclass(frozen=True)
class Layer:
    title: Label
    edges: Sequence[Edge]


@dataclass(frozen=True)
class Scene:
    """Layers over the same nodes. `marked` nodes are filled, and the legend calls them `marked_as`."""

    nodes: Sequence[Node]
    positions: Sequence[Sequence[float]]
    roadms: Sequence[Node]
    layers: Sequence[Layer]
    marked: Sequence[Node] = ()
    marked_as: Label = ""

    @classmethod
    def of(cls, instance: Instance, layers: Sequence[Layer], marked: Sequence[Node] = (), name: Label = "") -> Scene:
        positions = node_positions(instance)
        return cls(list(positions), list(positions.values()), instance.virtual_nodes, layers, marked, name)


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
