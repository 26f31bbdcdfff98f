"""SNDlib's XML format."""

from fractions import Fraction

from cmlnd.exact.numbers import amount
from cmlnd.io.files.text import at, located
from cmlnd.io.files.tree import Element
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.hints import Hints
from cmlnd.io.networks.sndlib_native import HOP_LIMITS, LINK_FIGURES, PATHS

_LINK_FIGURES = {"preinstalledmodule", "routingcost", "setupcost", "additionalmodules"}


def from_xml(root: Element, file: str, hints: Hints) -> Draft | None:
    if root.tag != "network":
        return None
    draft = Draft(file, "SNDlib XML", from_sndlib=True)
    for nodes in root.descendants("nodes"):
        if kind := nodes.attribute("coordinatestype"):
            draft.geographic = kind.strip().lower() == "geographical"
    for node in root.descendants("node"):
        location = f"{file}, line {node.line}"
        position = [point.value(axis) for point in node.all("coordinates") for axis in "xy"]
        draft.add_node(location, _required(node, "id", location), position if any(position) else None)
    for link in root.descendants("link"):
        location = f"{file}, line {link.line}"
        draft.add_link(location, _required(link, "source", location), _required(link, "target", location))
        draft.ignore(*LINK_FIGURES, any(child.tag in _LINK_FIGURES for child in link.children))
    traffic = next((meta.value("unit") for meta in root.all("meta")), None) or ""
    for demand in root.descendants("demand"):
        location = f"{file}, line {demand.line}"
        origin, destination, text = (_required(demand, key, location) for key in ("source", "target", "demandValue"))
        value: Fraction | str = text
        if unit := demand.value("routingunit"):
            with at(location):
                value = amount(unit, "the routing unit") * amount(text, "a demand's value")
        draft.add_demand(location, origin, destination, value, traffic)
        draft.ignore(*HOP_LIMITS, (demand.value("maxpathlength") or "UNLIMITED").upper() != "UNLIMITED")
        draft.ignore(*PATHS, any(paths.children for paths in demand.all("admissiblepaths")))
    for section in (*root.children, *(part for outer in root.all("networkstructure") for part in outer.children)):
        if section.tag not in ("meta", "networkstructure", "nodes", "links", "demands"):
            draft.ignore("", "unknown section")
        elif section.tag in ("nodes", "links", "demands"):
            for stray in (child for child in section.children if child.tag != section.tag[:-1]):
                raise located(f"{file}, line {stray.line}", f"expected <{section.tag[:-1]}>, not <{stray.tag:.40}>")
    return draft


def _required(element: Element, name: str, location: str) -> str:
    text = element.value(name.lower()) or element.attribute(name.lower())
    if not text:
        raise located(location, f"a {element.tag} has no {name}")
    return text
