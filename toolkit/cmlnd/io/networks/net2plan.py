"""Net2Plan's .n2p files. The first version has one layer and counts its nodes from 0; later ones have ids."""

import re

from cmlnd._text import count, one_of, some
from cmlnd.io.files.text import located
from cmlnd.io.files.tree import Element
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.graphs import Item, add_nodes
from cmlnd.io.networks.hints import Hints
from cmlnd.problem import Node

_OPTICAL = re.compile(r"wdm|optical|fib(re|er)|physical", re.I)
_NO_SITE = "$$$TAGNODE_INDICATIONVIRTUAL"  # the two ends that its IP-over-WDM library adds for anycast


def from_xml(root: Element, file: str, hints: Hints) -> Draft | None:
    first_version = bool(root.all("physicaltopology") or root.all("demandset"))
    if root.tag != "network" or not (first_version or root.all("layer") or root.all("node")):
        return None
    if not first_version and not root.all("layer") and root.all("node")[0].attribute("xcoord") is None:
        return None
    draft = Draft(file, "Net2Plan", " ".join((root.attribute("name") or "").split()))
    nodes = [node for part in root.all("physicaltopology") or [root] for node in part.all("node")]
    items = [
        Item(
            f"{file}, line {node.line}",
            {
                "id": index if first_version else node.attribute("id"),
                "name": node.attribute("name"),
                **({"x": node.attribute("xcoord"), "y": node.attribute("ycoord")} if node.attribute("xcoord") else {}),
            },
        )
        for index, node in enumerate(nodes)
    ]
    unreal = {
        item.attributes["id"]
        for item, node in zip(items, nodes)
        if any((tag.attribute("value") or "").startswith(_NO_SITE) for tag in node.all("tag"))
    }
    add_nodes(draft, [item for item in items if item.attributes["id"] not in unreal])
    draft.ignore("", "anycast node", len(unreal))
    if len(set(draft.positions.values())) == 1:
        draft.positions.clear()
    if first_version:
        links = [link for part in root.all("physicaltopology") for link in part.all("link")]
        demands = [(entry, "") for part in root.all("demandset") for entry in part.all("demandentry")]
    else:
        links, demands = _layers(root, draft, hints)

    def ends(element: Element, *keys: str) -> list[Node]:
        ids = [(element.attribute(key) or "").strip() for key in keys]
        if unreal.intersection(ids):
            draft.ignore("", f"anycast {element.tag}")
            return []
        return [
            draft.ids[one_of("node id", i, draft.ids, f"{file}, line {element.line}")] if draft.ids else i for i in ids
        ]

    for link in links:
        if pair := ends(link, "originnodeid", "destinationnodeid"):
            length = link.attribute("lengthinkm") or link.attribute("linklengthinkm")
            draft.add_link(f"{file}, line {link.line}", pair[0], pair[1], None, length)
    for demand, unit in demands:
        if pair := ends(demand, "ingressnodeid", "egressnodeid"):
            value = demand.attribute("offeredtraffic") or demand.attribute("offeredtrafficinerlangs")
            draft.add_demand(f"{file}, line {demand.line}", pair[0], pair[1], value, unit)
    draft.notes.append(f"took the links' lengths and the offered traffic in {file}; ignored any capacities and routes")
    draft.note_one_way_links()
    draft.ignore("the state of", "failed link", sum(link.attribute("isup") == "false" for link in links))
    draft.ignore("", "multicast demand", sum(1 for _ in root.descendants("multicastdemand")))
    return draft


def _layers(root: Element, draft: Draft, hints: Hints) -> tuple[list[Element], list[tuple[Element, str]]]:
    """The fibres are the lowest layer's links. A demand that carries an upper layer's link is no traffic."""
    layers: dict[str, Element] = {}
    for layer in root.all("layer"):
        name = layer.attribute("name")
        layers[name if name and name not in layers else f"{name or 'layer'} {layer.attribute('id')}"] = layer
    wanted = hints.wanted(list(layers))
    couplings = [part for part in root.children if "layercoupling" in part.tag]
    # Before version 4, ids count within a layer, and a coupling names the layers too.
    carried = {(part.attribute("upperlayerid"), part.attribute("upperlayerlinkid")) for part in couplings}
    carriers = {(part.attribute("lowerlayerid"), part.attribute("lowerlayerdemandid")) for part in couplings}

    def free(name: str, tag: str, coupled: set[tuple[str | None, str | None]]) -> list[Element]:
        owners = (None, layers[name].attribute("id"))
        parts = layers[name].all(tag)
        return [p for p in parts if not p.attribute("id") or coupled.isdisjoint((o, p.attribute("id")) for o in owners)]

    names = wanted or list(layers)
    linked = [name for name in names if layers[name].all("link")]
    lowest = [name for name in linked if free(name, "link", carried) == layers[name].all("link")] or linked
    lowest = [name for name in lowest if _OPTICAL.search(name)] or lowest
    if lowest[1:]:
        raise located(
            draft.file, f"the layers {some(list(map(repr, lowest)))} could each have the fibres; choose with --sheet"
        )
    traffic = {name: free(name, "demand", carriers if names[1:] else set()) for name in names}
    if len(layers) > 1:
        for name, layer in layers.items():
            links, demands = layer.all("link"), traffic.get(name, [])
            draft.notes.append(
                f"of the layer {name[:40]!r}, took {len(links) * (name in lowest):,} of {count(len(links), 'link')} "
                f"and {len(demands):,} of {count(len(layer.all('demand')), 'demand')}"
            )
    units = {name: layers[name].attribute("demandtrafficunitsname") or "" for name in names}
    demands_and_units = [(demand, units[name]) for name in names for demand in traffic[name]]
    return [link for name in lowest for link in layers[name].all("link")], demands_and_units
