"""networkx's node-link JSON, with demands in the graph's attributes as topohub has them."""

from typing import Any

from cmlnd._text import excerpt
from cmlnd.exact.numbers import require_at_most
from cmlnd.io.files.exact_json import Location, fold, listed
from cmlnd.io.files.text import at, located
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.graphs import Item, add_graph, identifier
from cmlnd.io.networks.hints import Hints
from cmlnd.problem import limits

_DEMAND_KEYS = (("source", "origin"), ("target", "destination"), ("value", "demand", "demand_value", "traffic"))


def _is_node_link(document: dict[str, Any]) -> bool:
    parts = _folded(document)
    nodes = parts.get("nodes")
    return "multigraph" in parts or (isinstance(nodes, list) and bool(nodes) and isinstance(nodes[0], dict))


def from_json(document: Any, location: Location, hints: Hints) -> Draft | None:
    if not isinstance(document, dict) or not _is_node_link(document):
        return None
    draft, parts = Draft(location.file, "node-link JSON"), _folded(document)
    graph = _folded(parts["graph"]) if isinstance(parts.get("graph"), dict) else {}
    nodes = _items(parts, "nodes", location, limits.MAX_NODES)
    edges = _items(parts, "edges" if "edges" in parts else "links", location, limits.MAX_LINKS)
    ids = {identifier(node.get("id")) for _, node in nodes}
    ends = [edge.get(key) for _, edge in edges for key in ("source", "target")]
    if all(type(end) is int for end in ends) and ends and not any(identifier(end) in ids for end in ends):
        # Early networkx and D3 give an edge's ends as indices into the list of nodes.
        nodes = [Item(where, {"name": node.get("id"), **node, "id": i}) for i, (where, node) in enumerate(nodes)]
    add_graph(draft, {**parts, **graph}, nodes, edges, parts.get("directed") is True, hints)
    if graph.get("demands") is not None:
        _add_demands(draft, graph["demands"], location / "graph" / "demands")
    elif parts.get("demands") is not None:
        _add_demands(draft, parts["demands"], location / "demands")
    for key in ("capacity", "subband_costs", "virtual_nodes"):
        if key in parts or key in graph:
            draft.notes.append(f"ignored the key {key!r}, which node-link JSON does not have; give it as an option")
    return draft


def _add_demands(draft: Draft, demands: Any, location: Location) -> None:
    rows: list[tuple[Location, Any]]
    if isinstance(demands, dict) and all(isinstance(row, dict) for row in demands.values()):
        rows = [(location / u / v, [u, v, value]) for u, row in demands.items() for v, value in row.items()]
    else:
        rows = [(location / i, row) for i, row in enumerate(listed(demands, "the demands", location))]
    for where, row in rows:
        unit = ""
        if isinstance(row, dict):
            entry = _folded(row)
            row = [entry[key] for keys in _DEMAND_KEYS for key in keys if key in entry]
            row = row if all(entry.keys() & keys for keys in _DEMAND_KEYS) else entry
            unit = str(entry.get("unit") or entry.get("units") or "")
            draft.ignore("other keys of", "demand", len(entry.keys() - {"id", "unit", "units"}) > 3)
        if not isinstance(row, list) or len(row) != 3:
            raise located(where, f"a demand must be an origin, a destination and a value, not {excerpt(row)}")
        origin, destination = (draft.ids.get(identifier(end), end) for end in row[:2])
        draft.add_demand(where, origin, destination, row[2], unit)


def _items(parts: dict[str, Any], key: str, location: Location, limit: int) -> list[Item]:
    if key not in parts:
        raise located(location, f"the key {key!r} is missing")
    items = listed(parts[key], key, location / key)
    with at(location):
        require_at_most(len(items), limit, key)
    for i, item in enumerate(items):
        if not isinstance(item, dict):
            raise located(location / key / i, f"in node-link JSON, each of the {key} is an object, not {excerpt(item)}")
    return [Item(location / key / i, _folded(item)) for i, item in enumerate(items)]


def _folded(item: dict[str, Any]) -> dict[str, Any]:
    return {fold(key): value for key, value in item.items()}
