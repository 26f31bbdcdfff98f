"""GraphML: topologies in, and designs out."""

import json
from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree

from cmlnd.exact.numbers import spell
from cmlnd.io.files.cells import Sheet
from cmlnd.io.files.exact_json import fold
from cmlnd.io.files.tree import Element
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.graphs import NODE_ATTRIBUTES, Item, add_graph, meaning, only_graph
from cmlnd.io.networks.hints import Hints
from cmlnd.problem import Solution

_KEYS = {
    "graph": {"name": "string", "capacity": "double", "total_cost": "double", "routes": "string"},
    "node": {"roadm": "boolean", "x": "double", "y": "double"},
    "edge": {
        "layer": "string",
        "cost": "double",
        "subbands": "string",
        "lightpath": "int",
        "subband": "int",
        "path": "string",
        "load": "double",
    },
}


def from_xml(root: Element, file: str, hints: Hints) -> Draft | None:
    if root.tag != "graphml":
        return None
    draft = Draft(file, "GraphML")
    graph, keys = only_graph(root, file), root.all("key")
    names = {key.attribute("id"): fold(key.attribute("attr.name") or key.attribute("id") or "") for key in keys}
    defaults = {
        (key.attribute("for") or "all", name): key.value("default")
        for key in keys
        if (name := names[key.attribute("id")]) in NODE_ATTRIBUTES or meaning(name) or hints.given(Sheet(file), [name])
        if key.attribute("for") in (None, "all", "node", "edge")
        if key.value("default")
    }

    def item(element: Element) -> Item:
        found: dict[str, Any] = {name: text for (tag, name), text in defaults.items() if tag in (element.tag, "all")}
        for data in element.all("data"):
            if data.children:
                found = _drawing(data) | found
            elif data.text:
                found[names.get(data.attribute("key")) or fold(data.attribute("key") or "")] = data.text
        found |= {key: element.attribute(key) for key in (("id",) if element.tag == "node" else ("source", "target"))}
        return Item(f"{file}, line {element.line}", found)

    nodes = list(graph.descendants("node"))
    plain = [item(node) for node in nodes if not node.all("graph")]
    draft.ignore("the grouping of nodes in", "nested graph", len(nodes) - len(plain))
    draft.ignore("", "hyperedge", len(graph.all("hyperedge")))
    edges = [item(edge) for edge in graph.descendants("edge")]
    add_graph(draft, item(graph).attributes, plain, edges, graph.attribute("edgedefault") == "directed", hints)
    return draft


def _drawing(data: Element) -> dict[str, Any]:
    """yEd keeps a node's label and position inside its drawing."""
    labels = [label.text for label in data.descendants("nodelabel") if label.text]
    found: dict[str, Any] = {"label": labels[0]} if labels else {}
    for geometry in data.descendants("geometry"):
        found.update(x=geometry.attribute("x"), y=geometry.attribute("y"))
    return found


def design_graphml(design: Solution) -> str:
    """Both layers as one directed multigraph. An edge's `layer` is "fibre" or "lightpath"; lists are JSON."""
    instance = design.instance
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    for owner, keys in _KEYS.items():
        for name, kind in keys.items():
            ElementTree.SubElement(root, "key", {"id": name, "for": owner, "attr.name": name, "attr.type": kind})

    def add(parent: ElementTree.Element, tag: str, data: Mapping[str, object], **ends: str) -> ElementTree.Element:
        element = ElementTree.SubElement(parent, tag, ends)
        for key, value in data.items():
            ElementTree.SubElement(element, "data", key=key).text = str(value)
        return element

    name = "".join(filter(str.isprintable, instance.name))
    about = {"name": name, "capacity": spell(instance.capacity), "total_cost": spell(design.cost)}
    graph = add(root, "graph", {**about, "routes": json.dumps(design.routes)}, edgedefault="directed")
    roadms = set(instance.virtual_nodes)
    for node in instance.nodes:
        position = dict(zip("xy", instance.positions.get(node, ())))
        add(graph, "node", {"roadm": json.dumps(node in roadms), **position}, id=node)
    subbands: dict[tuple[str, str], list[int]] = {fibre: [] for fibre in instance.fibres}
    for lightpath in sorted(design.lightpaths):
        for fibre in lightpath.fibres:
            subbands[fibre].append(int(lightpath.subband))
    for (u, v), cost in instance.fibres.items():
        add(graph, "edge", {"layer": "fibre", "cost": spell(cost), "subbands": subbands[u, v]}, source=u, target=v)
    for index, ((subband, path), load) in enumerate(zip(design.lightpaths, design.loads)):
        data = {"lightpath": index, "subband": subband, "path": json.dumps(path, ensure_ascii=False)}
        add(graph, "edge", {"layer": "lightpath", **data, "load": spell(load)}, source=path[0], target=path[-1])
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'


WRITERS = {(Solution, ".graphml"): design_graphml}
