"""What GML, GraphML and node-link JSON have in common: nodes and edges with attributes."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from cmlnd._text import count, one_of, some
from cmlnd.errors import InputError
from cmlnd.exact.numbers import amount, require_at_most
from cmlnd.io.files.cells import Sheet
from cmlnd.io.files.text import at, located
from cmlnd.io.files.tree import Element
from cmlnd.io.networks import units
from cmlnd.io.networks.columns import LINK_FIGURES
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.hints import Hints
from cmlnd.problem import Node, limits

_COORDINATES = (("longitude", "latitude"), ("lon", "lat"), ("long", "lat"), ("lng", "lat"), ("x", "y"))
_LENGTHS = ("length", "length_km", "km", "distance", "dist")
_LENGTH = re.compile(r"(?:length|distance|dist)(?:_?in)?_?(.+)")
NODE_ATTRIBUTES = frozenset({"label", "name", *(key for keys in _COORDINATES for key in keys)})
_STRUCTURE = {"id", "key", "source", "target", "label", "graphics"}


class Item(NamedTuple):
    """A node with its `id`, or an edge with its `source` and `target`. Attribute names are in lower case."""

    location: object
    attributes: Mapping[str, Any]


def add_graph(
    draft: Draft, graph: Mapping[str, Any], nodes: list[Item], edges: list[Item], directed: bool, hints: Hints
) -> None:
    """A node is named by its label if it has one. The draft remembers its id, which demands may use too."""
    with at(draft.file):
        require_at_most(len(nodes), limits.MAX_NODES, "nodes")
        require_at_most(len(edges), limits.MAX_LINKS, "links")
    draft.name = _first_text(graph, ("name", "label", "network")) or draft.name
    add_nodes(draft, nodes)
    add_edges(draft, edges, hints, str(graph.get("length_unit") or graph.get("length_units") or ""))
    if directed:
        draft.notes.append("took each directed edge for a fibre in both directions")


def add_edges(draft: Draft, edges: list[Item], hints: Hints, graph_unit: str = "") -> None:
    """Their ends are ids of the nodes, unless the draft holds only links."""
    keys = list(dict.fromkeys(key for _, edge in edges for key in edge if key not in ("source", "target")))
    given = {keys[i]: role for i, role in hints.given(Sheet(draft.file), keys or [""]).items() if i < len(keys)}
    meanings = {key: role for key in keys if (role := meaning(key)) and role not in given.values()} | given
    order = sorted(meanings, key=lambda key: _LENGTHS.index(key) if key in _LENGTHS else len(_LENGTHS))
    stated = {key: _unit_of(key) or graph_unit for key in order}
    used: dict[str, None] = {}
    for location, edge in edges:
        if edge.get("layer") == "lightpath":  # as in a design that we wrote
            draft.ignore("", "lightpath")
            continue
        source, target = (_end(draft, location, edge, key) for key in ("source", "target"))
        present = {meanings[key]: key for key in reversed(order) if edge.get(key) not in (None, "")}
        if "cost" in present and present.get("cost_per_km") not in given:  # then the cost is the whole cost
            present.pop("cost_per_km", None)
        cost, per, length = (present.get(role) for role in LINK_FIGURES)
        unit = present.get("unit") if length else None
        km = rate = None
        with at(location):
            if length:
                number, own = units.split_unit(edge[length])
                km = amount(number, "a link's length")
            if per:
                rate = amount(edge[per], "a link's cost per km") / (units.per_km(per) or 1)
        if length and km is not None:
            km = draft.in_km(location, km, own or (str(edge[unit]) if unit else stated[length]), hints.length_unit)
        draft.add_link(location, source, target, edge[cost] if cost else None, km, rate)
        used.update(dict.fromkeys(filter(None, (cost, per, length, unit))))
    by_edge = any(meanings[key] == "unit" for key in used)
    taken = [
        f"{key[:40]!r} as {meanings[key].replace('_', ' ')}"
        + (f" in {stated[key] or hints.length_unit or 'km'}" if meanings[key] == "length" and not by_edge else "")
        for key in used
    ]
    if taken:
        draft.notes.append(f"took the edge attributes {', '.join(taken)}")
    if unused := [key for key in keys if key not in used and key not in _STRUCTURE]:
        advice = "; a fibre's cost is read from 'cost', or give --column weight=cost" if "weight" in unused else ""
        draft.notes.append(f"ignored the edge attributes {some([repr(key[:40]) for key in unused], 50)}{advice}")


def meaning(key: str) -> str | None:
    """What an edge's attribute is. Graphs have many attributes, so only the plainest names count."""
    found = _LENGTH.fullmatch(key)
    if key in _LENGTHS or (found and units.length_unit(found[1])) or key == "miles":
        return "length"
    if key.startswith(("cost", "price")) and units.per_km(key):
        return "cost_per_km"
    return "cost" if key == "cost" else "unit" if re.fullmatch(r"((length|distance)_?)?units?", key) else None


def _unit_of(key: str) -> str:
    """GML and GraphML keys come in lower case, which hides the unit in lengthMiles."""
    found = _LENGTH.fullmatch(key)
    return (found and units.length_unit(found[1])) or units.length_unit_in(key)


def only_graph(root: Element, file: str) -> Element:
    if len(graphs := root.all("graph")) != 1:
        raise located(file, f"expected one graph, but found {len(graphs)}")
    return graphs[0]


def identifier(value: object) -> str:
    return unicodedata.normalize("NFC", str(value).strip())


def add_nodes(draft: Draft, nodes: list[Item]) -> None:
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
        draft.named_xy = not draft.geographic and {"x", "y"} <= node.keys()
        with suppress(InputError):
            draft.add_position(draft.file, name, pairs[0][1])
        draft.ignore("", "unreadable position", name not in draft.positions)


def _end(draft: Draft, location: object, edge: Mapping[str, Any], key: str) -> Node:
    if edge.get(key) is None:
        raise located(location, f"an edge has no {key}")
    if draft.holds == "links":
        return str(edge[key])
    return draft.ids[one_of("node id", identifier(edge[key]), draft.ids, location)]


def _first_text(attributes: Mapping[str, Any], keys: Iterable[str]) -> str:
    values = (attributes.get(key) for key in keys)
    return next((text for v in values if type(v) in (str, int) and (text := " ".join(str(v).split()))), "")
