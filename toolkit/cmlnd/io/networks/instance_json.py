"""Our own instance file."""

from typing import Any

from cmlnd._text import excerpt, one_of
from cmlnd.exact.numbers import amount, require_at_most
from cmlnd.io.files.exact_json import Location, dumps, known_keys, listed, require_format
from cmlnd.io.files.text import at, located
from cmlnd.io.networks.draft import Draft
from cmlnd.problem import Instance, Node, limits

FORMAT = 1

_KEYS = (
    *("format", "name", "nodes", "links", "demands", "capacity", "subband_costs"),
    *("virtual_nodes", "positions", "notes"),
)


def to_document(instance: Instance) -> dict[str, Any]:
    document: dict[str, Any] = {
        "format": FORMAT,
        "name": instance.name,
        "nodes": instance.nodes,
        "links": [link[:2] if link.cost == 1 else link for link in instance.links],
        "demands": instance.demands,
        "capacity": instance.capacity,
        "subband_costs": instance.subband_costs,
    }
    if instance.virtual_nodes != instance.nodes:
        document["virtual_nodes"] = instance.virtual_nodes
    if instance.positions:
        document["positions"] = instance.positions
    if instance.notes:
        document["notes"] = instance.notes
    return document


def from_document(document: Any, location: Location) -> Draft:
    draft = Draft(location.file, "cmlnd JSON", strict=True)
    if isinstance(document, dict):
        with at(location):
            require_format(document, FORMAT, "instance")
    parts = known_keys(document, _KEYS, location, draft.notes)
    for key in ("nodes", "links", "demands"):
        if parts.get(key) is None:
            raise located(location, f"the key {key!r} is missing")

    def items(key: str) -> list[tuple[Location, Any]]:
        within = location / key
        return [(within / i, item) for i, item in enumerate(listed(parts[key], key, within))]

    if not isinstance(name := parts.get("name", ""), str | int | None):
        raise located(location / "name", f"the name must be text, not {excerpt(name)}")
    draft.name = "" if name is None else str(name)
    _check_sizes(parts, location)
    for where, node in items("nodes"):
        draft.add_node(where, node)
    for where, link in items("links"):
        if not isinstance(link, list) or len(link) not in (2, 3) or None in link:
            raise located(where, f"a link must be two nodes and an optional cost, not {excerpt(link)}")
        draft.add_link(where, *link)
    for where, demand in items("demands"):
        if not isinstance(demand, list) or len(demand) != 3:
            raise located(where, f"a demand must be an origin, a destination and a value, not {excerpt(demand)}")
        draft.add_demand(where, *demand)
    if parts.get("capacity") is not None:
        with at(location / "capacity"):
            draft.capacity = amount(parts["capacity"], "the capacity")
    if parts.get("subband_costs") is not None:
        costs = listed(parts["subband_costs"], "subband_costs", location / "subband_costs")
        with at(location / "subband_costs"):
            draft.subband_costs = [amount(cost, f"the cost of subband {w}") for w, cost in enumerate(costs, 1)]
    if parts.get("virtual_nodes") is not None:
        draft.virtual_nodes = [_declared(draft, node, where) for where, node in items("virtual_nodes")]
    if parts.get("positions") is not None:
        if not isinstance(parts["positions"], dict):
            raise located(location / "positions", "positions must map each node to two numbers")
        for node, position in parts["positions"].items():
            where = location / "positions" / node
            draft.add_position(where, _declared(draft, node, where), position)
    if parts.get("notes") is not None:
        notes = parts["notes"]
        draft.notes += map(str, notes if isinstance(notes, list) else [notes])
    return draft


def _check_sizes(parts: dict[str, Any], location: Location) -> None:
    most = {
        "nodes": limits.MAX_NODES,
        "virtual_nodes": limits.MAX_NODES,
        "links": limits.MAX_LINKS,
        "demands": limits.MAX_DEMANDS,
        "subband_costs": limits.MAX_SUBBANDS,
    }
    with at(location):
        for key, limit in most.items():
            if isinstance(parts.get(key), list):
                require_at_most(len(parts[key]), limit, key.replace("_", " "))


def _declared(draft: Draft, name: object, location: Location) -> Node:
    with at(location):
        if (node := draft.spelling(name)) not in draft.nodes:
            node = draft.resolve([node]).get(node, node)
        return one_of("node", node, draft.nodes)


WRITERS = {(Instance, ".json"): lambda instance: dumps(to_document(instance)) + "\n"}
