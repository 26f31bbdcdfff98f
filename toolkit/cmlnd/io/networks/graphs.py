"""What GML, GraphML and node-link JSON have in common: nodes and edges with attributes."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from cmlnd._text import count, one_of
from cmlnd.errors import InputError
from cmlnd.exact.numbers import require_at_most
from cmlnd.io.files.text import at, located
from cmlnd.io.files.tree import Element
from cmlnd.io.networks.draft import Draft
from cmlnd.problem import Node, limits

_COORDINATES = (("longitude", "latitude"), ("lon", "lat"), ("long", "lat"), ("lng", "lat"), ("x", "y"))
_LENGTHS = ("length", "length_km", "km", "distance", "dist")
ATTRIBUTES = frozenset({"label", "name", "cost", *_LENGTHS, *(key for keys in _COORDINATES for key in keys)})
_STRUCTURE = {"id", "key", "source", "target", "label", "graphics"}


class Item(NamedTuple):
    """A node with its `id`, or an edge with its `source` and `target`. Attribute names are in lower case."""

    location: object
    attributes: Mapping[str, Any]


def add_graph(draft: Draft, graph: Mapping[str, Any], nodes: list[Item], edges: list[Item], directed: bool) -> None:
    """A node is named by its label if it has one. The draft remembers its id, which demands may use too."""
    with at(draft.file):
        require_at_most(len(nodes), limits.MAX_NODES, "nodes")
        require_at_most(len(edges), limits.MAX_LINKS, "links")
    draft.name = _first_text(graph, ("name", "label", "network")) or draft.name
    _add_nodes(draft, nodes)
    unused: dict[str, None] = {}
    for location, edge in edges:
        if edge.get("layer") == "lightpath":  # as in a design that we wrote
            draft.ignore("", "lightpath")
            continue
        ends = [_end(draft, location, edge, key) for key in ("source", "target")]
        length = next((key for key in _LENGTHS if edge.get(key) not in (None, "")), "")
        cost = None if edge.get("cost") == "" else edge.get("cost")
        draft.add_link(location, ends[0], ends[1], cost, edge[length] if length else None)
        unused.update((key, None) for key in edge if key not in _STRUCTURE and key not in ("cost", length))
    if unused:
        advice = "; a fibre's cost is read from 'cost'" if "weight" in unused else ""
        draft.notes.append(
            f"ignored the edge attributes {', '.join(f'{key!r:.40}' for key in list(unused)[:8])}{advice}"
        )
    if directed:
        draft.notes.append("took each directed edge for a fibre in both directions")


def only_graph(root: Element, file: str) -> Element:
    if len(graphs := root.all("graph")) != 1:
        raise located(file, f"expected one graph, but found {len(graphs)}")
    return graphs[0]


def identifier(value: object) -> str:
    return unicodedata.normalize("NFC", str(value).strip())


def _add_nodes(draft: Draft, nodes: list[Item]) -> None:
    for location, node in nodes:
        if node.get("id") is None:
            raise located(location, "a node has no id")
    labels = [_first_text(node, ("label", "name")) or identifier(node["id"]) for _, node in nodes]
    uses = Counter(labels)
    for (location, node), label in zip(nodes, labels):
        if (key := identifier(node["id"])) in draft.ids:
            raise located(location, f"two nodes have the id {key!r:.60}")
        draft.ids[key] = name = draft.add_node(location, label if uses[label] == 1 else f"{label} ({key})")
        _add_position(draft, name, node)
    if repeated := [name for name, label in zip(draft.nodes, labels) if uses[label] > 1]:
        draft.notes.append(f"{len(repeated):,} nodes share a label, so their ids were added, as in {repeated[0]!r}")
    if 0 < len(draft.positions) < len(nodes):
        draft.notes.append(f"found no position for {count(len(nodes) - len(draft.positions), 'node')}")


def _add_position(draft: Draft, name: Node, node: Mapping[str, Any]) -> None:
    """Positions only serve plots and lengths, so one that cannot be read is left out."""
    pairs = [(keys[0] != "x", [node[key] for key in keys]) for keys in _COORDINATES if set(keys) <= node.keys()]
    if (pos := node.get("pos", node.get("position"))) is not None:
        pairs.append((False, pos.strip("()[]! ").replace(",", " ").split() if isinstance(pos, str) else pos))
    if pairs and (pairs[0][0] or not draft.geographic):
        if pairs[0][0] and not draft.geographic:  # a drawing's x and y do not mix with longitudes
            draft.positions.clear()
            draft.geographic = True
        with suppress(InputError):
            draft.add_position(draft.file, name, pairs[0][1])
        draft.ignore("", "unreadable position", name not in draft.positions)


def _end(draft: Draft, location: object, edge: Mapping[str, Any], key: str) -> Node:
    if edge.get(key) is None:
        raise located(location, f"an edge has no {key}")
    return draft.ids[one_of("node id", identifier(edge[key]), draft.ids, location)]


def _first_text(attributes: Mapping[str, Any], keys: Iterable[str]) -> str:
    values = (attributes.get(key) for key in keys)
    return next((text for v in values if type(v) in (str, int) and (text := " ".join(str(v).split()))), "")
