"""Our own instance file."""

from typing import Any

from cmlnd._text import excerpt, unknown
from cmlnd.errors import InputError
from cmlnd.io.draft import Draft, amount
from cmlnd.io.exact_json import Place, known_keys, listed, require_format
from cmlnd.io.text import at, located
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


def from_document(document: Any, place: Place) -> Draft:
    draft = Draft(place.file, "cmlnd JSON", strict=True)
    if isinstance(document, dict):
        with at(place):
            require_format(document, FORMAT, "instance")
    parts = known_keys(document, _KEYS, place, draft.notes)
    for key in ("nodes", "links", "demands"):
        if parts.get(key) is None:
            raise located(place, f"the key {key!r} is missing")

    def items(key: str) -> list[tuple[Place, Any]]:
        within = place / key
        return [(within / i, item) for i, item in enumerate(listed(parts[key], key, within))]

    if not isinstance(name := parts.get("name", ""), str | int | None):
        raise located(place / "name", f"the name must be text, not {excerpt(name)}")
    draft.name = "" if name is None else str(name)
    _check_sizes(parts, place)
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
        with at(place / "capacity"):
            draft.capacity = amount(parts["capacity"], "the capacity")
    if parts.get("subband_costs") is not None:
        costs = listed(parts["subband_costs"], "subband_costs", place / "subband_costs")
        with at(place / "subband_costs"):
            draft.subband_costs = [amount(cost, f"the cost of subband {w}") for w, cost in enumerate(costs, 1)]
    if parts.get("virtual_nodes") is not None:
        draft.virtual_nodes = [_declared(draft, node, where) for where, node in items("virtual_nodes")]
    if parts.get("positions") is not None:
        if not isinstance(parts["positions"], dict):
            raise located(place / "positions", "positions must map each node to two numbers")
        for node, position in parts["positions"].items():
            where = place / "positions" / node
            draft.add_position(where, _declared(draft, node, where), position)
    if parts.get("notes") is not None:
        notes = parts["notes"]
        draft.notes += map(str, notes if isinstance(notes, list) else [notes])
    return draft


def _check_sizes(parts: dict[str, Any], place: Place) -> None:
    most = {
        "nodes": limits.MAX_NODES,
        "virtual_nodes": limits.MAX_NODES,
        "links": limits.MAX_LINKS,
        "demands": limits.MAX_DEMANDS,
        "subband_costs": limits.MAX_SUBBANDS,
    }
    with at(place):
        for key, limit in most.items():
            if isinstance(parts.get(key), list):
                limits.require_at_most(len(parts[key]), limit, key.replace("_", " "))


def _declared(draft: Draft, name: object, place: Place) -> Node:
    try:
        if (node := draft.spelling(name)) not in draft.nodes:
            node = draft.resolve([node]).get(node, node)
        if node not in draft.nodes:
            raise unknown("node", node, draft.nodes)
    except InputError as error:
        raise located(place, error) from None
    return node
