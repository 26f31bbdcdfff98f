"""GNPy's JSON: a topology of `elements` and `connections`, and services as a `path-request`."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

from cmlnd._text import excerpt, one_of
from cmlnd.errors import InputError
from cmlnd.exact.numbers import amount
from cmlnd.io.files.exact_json import Location, listed
from cmlnd.io.files.text import at, located
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.hints import Hints

_SITES = ("Roadm", "Transceiver")
_FIBRES = ("Fiber", "RamanFiber")
_TYPES = (*_SITES, *_FIBRES, "Edfa", "Multiband_amplifier", "Fused")

_Elements = dict[str, tuple[Location, dict[str, Any]]]
_Line = tuple[str, str, Fraction | None, Location]  # from one site to the next, with the km of any fibre on the way


def from_json(document: Any, location: Location, hints: Hints) -> Draft | None:
    topology, services = _part(document, location, "connections"), _part(document, location, "path-request")
    if topology and "elements" not in topology[0]:
        topology = None
    if not topology and not services:
        return None
    draft = Draft(location.file, "GNPy JSON", holds="network" if topology else "demands")
    if topology:
        _add_topology(draft, *topology, hints)
    if services:
        _add_services(draft, *services)
    return draft


def _part(document: Any, location: Location, key: str) -> tuple[dict[str, Any], Location] | None:
    """The object that has `key`. GNPy's YANG form wraps it in others, such as "gnpy-network-topology:topology"."""
    if not isinstance(document, dict):
        return None
    if key in document:
        return document, location
    inner = (_part(part, location / name, key) for name, part in document.items() if name.startswith("gnpy-"))
    return next(filter(None, inner), None)


def _add_topology(draft: Draft, topology: dict[str, Any], location: Location, hints: Hints) -> None:
    draft.name = " ".join(str(topology.get("network_name") or "").split())
    elements: _Elements = {}
    for where, element in _objects(topology, "elements", location):
        uid = str(_required(element, where, "uid"))
        kind = str(_required(element, where, "type")).rpartition(":")[2]  # YANG may put its module's name in front
        element["type"] = one_of("type of element", kind, _TYPES, where)
        if elements.setdefault(uid, (where, element))[1] is not element:
            raise located(where, f"two elements have the uid {excerpt(uid)}")
    following: dict[str, dict[str, None]] = {uid: {} for uid in elements}
    for where, connection in _objects(topology, "connections", location):
        tail, head = (
            one_of("element", str(_required(connection, where, key)), elements, where)
            for key in ("from_node", "to_node")
        )
        following[tail][head] = None
    kinds = {uid: element["type"] for uid, (_, element) in elements.items()}
    sites = [uid for uid in elements if kinds[uid] in _SITES]
    passed: set[str] = set()
    lines = [line for site in sites for line in _lines(draft, site, elements, following, passed, hints)]
    # A transceiver that reaches a ROADM without a fibre is at that ROADM's site.
    local = [(u, v) for *ends, km, _ in lines if km is None for u, v in (ends, ends[::-1])]
    home = {u: v for u, v in local if (kinds[u], kinds[v]) == ("Transceiver", "Roadm")}
    places = {uid: _get(elements[uid][1], "metadata", "location") for uid in sites if uid not in home}
    cities = {uid: str(_get(place, "city") or "").strip() for uid, place in places.items()}
    uses = Counter([*cities.values(), *(uid for uid in cities if uid != cities[uid])])
    for uid, city in cities.items():
        draft.ids[uid] = node = draft.add_node(elements[uid][0], city if city and uses[city] == 1 else uid)
        with suppress(InputError):  # a position is optional
            draft.add_position(location, node, [_get(places[uid], "longitude"), _get(places[uid], "latitude")])
    draft.ids |= {uid: draft.ids[roadm] for uid, roadm in home.items()}
    draft.ids = {uid.removeprefix("trx "): node for uid, node in draft.ids.items()} | draft.ids
    draft.geographic = True
    if len(set(draft.positions.values())) == 1:
        draft.positions.clear()
    for tail, head, km, where in lines:
        if km is not None or draft.ids[tail] != draft.ids[head]:
            draft.add_link(where, draft.ids[tail], draft.ids[head], None, km or 0)
    draft.notes.append(
        f"took each ROADM or lone transceiver in {draft.file} for a node, and each line between two for a link "
        "as long as its fibres"
    )
    draft.note_one_way_links()
    draft.ignore("", "unconnected element", len(elements) - len(sites) - len(passed))


def _lines(
    draft: Draft, site: str, elements: _Elements, following: dict[str, dict[str, None]], passed: set[str], hints: Hints
) -> Iterator[_Line]:
    for uid in following[site]:
        km, start = None, elements[uid][0]
        while elements[uid][1]["type"] not in _SITES:
            where, element = elements[uid]
            if uid in passed or len(following[uid]) != 1:
                cause = "leads nowhere" if not following[uid] else "joins or splits lines, which only a ROADM can"
                raise located(where, f"the element {excerpt(uid)} {cause}")
            passed.add(uid)
            if element["type"] in _FIBRES:
                length = _required(element, where, "params", "length")
                with at(where):
                    length = amount(length, "a fibre's length")
                unit = str(_get(element, "params", "length_units") or "")
                km = (km or 0) + draft.in_km(where, length, unit, hints.length_unit)
            (uid,) = following[uid]
        yield site, uid, km, start


def _add_services(draft: Draft, services: dict[str, Any], location: Location) -> None:
    for where, request in _objects(services, "path-request", location):
        ends = [str(_required(request, where, key)) for key in ("source", "destination")]
        ends = [draft.ids.get(end, end.removeprefix("trx ")) for end in ends]  # "trx A" is at a workbook's city A
        value = _required(request, where, "path-constraints", "te-bandwidth", "path_bandwidth")
        draft.add_demand(where, ends[0], ends[1], value, "b/s")
        if request.get("bidirectional") is True:
            draft.add_demand(where, ends[1], ends[0], value, "b/s")
    draft.notes.append(
        f"took each request in {draft.file} for a demand of its 'path_bandwidth', or two if it is bidirectional; "
        "ignored its transceiver, spectrum and routing"
    )


def _objects(part: dict[str, Any], key: str, location: Location) -> list[tuple[Location, dict[str, Any]]]:
    return [(location / key / i, item) for i, item in enumerate(listed(part[key], f"the {key}", location / key))]


def _get(item: Any, *keys: str) -> Any:
    for key in keys:
        item = item.get(key) if isinstance(item, dict) else None
    return item


def _required(item: Any, location: Location, *keys: str) -> Any:
    if (value := _get(item, *keys)) is None:
        raise located(location, f"the key {keys[-1]!r} is missing")
    return value
