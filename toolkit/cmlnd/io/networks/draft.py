"""What a reader finds in a file, before options make an instance of it."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from difflib import get_close_matches
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from cmlnd._text import count, excerpt, some, unknown
from cmlnd.errors import InputError
from cmlnd.exact.numbers import amount, require_at_most
from cmlnd.io.files.text import at, located
from cmlnd.io.networks.units import KM, length_unit
from cmlnd.problem import Node, limits
from cmlnd.problem.instance import as_position, node_name

_SPELLING_CHECK_NODES = 300
_TO_ITSELF = ("traffic from a node to itself in", "demand")
_NUMERAL = re.compile(r"\A0*(\d+?)(\.0+)?\Z")


class DraftLink(NamedTuple):
    source: Node
    target: Node
    cost: Fraction | None
    length: Fraction | None
    location: object  # prints as the file and the line or cell
    cost_per_km: Fraction | None = None  # on top of the cost, once the length is known


class DraftDemand(NamedTuple):
    origin: Node
    destination: Node
    value: Fraction
    location: object
    unit: str = ""


@dataclass
class Draft:
    """A reader adds what it finds, and `settle` then checks the names and merges parallel links.

    With `strict`, as in our own format, what would be merged or dropped is an error. With `from_sndlib`, the demands
    are SNDlib's, of which the ten largest are taken by default.
    """

    file: str
    format: str
    name: str = ""
    nodes: dict[Node, None] = field(default_factory=dict)
    links: list[DraftLink] = field(default_factory=list)
    demands: list[DraftDemand] = field(default_factory=list)
    positions: dict[Node, tuple[float, float]] = field(default_factory=dict)
    geographic: bool | None = None  # whether positions are longitude and latitude, if the file says
    named_xy: bool = False  # whether the file calls them x and y
    plane_unit: str = ""  # their unit on a plane, if the file says
    cost_as_km: Fraction | None = None  # if the costs are figures that may as well be lengths, the km in their unit
    length_fault: InputError | None = None  # why the lengths cannot be used, should they be needed
    capacity: Fraction | None = None
    subband_costs: list[Fraction] | None = None
    virtual_nodes: list[Node] | None = None
    ids: dict[str, Node] = field(default_factory=dict)  # a graph's own names for its nodes
    nodes_named: list[str] = field(default_factory=list)  # a matrix's, which stand if no file lists the nodes
    holds: str = "network"  # or a table's "links", "demands" or "nodes"
    table: str = ""  # its file and sheet
    strict: bool = False
    from_sndlib: bool = False
    notes: list[str] = field(default_factory=list)
    ignored: Counter[tuple[str, str]] = field(default_factory=Counter)

    def ignore(self, before: str, noun: str, number: int = 1) -> None:
        """Count something that is left out. The note reads "ignored {before} 3 {noun}s"."""
        self.ignored[before, noun] += number

    def add_node(self, location: object, name: object, position: Any = None) -> Node:
        try:
            node = self.spelling(name)
            if node in self.nodes:
                raise InputError(f"the node {node!r} is listed twice")
            _room(len(self.nodes), limits.MAX_NODES, "nodes")
        except InputError as error:
            raise located(location, error) from None
        self.nodes[node] = None
        if position is not None:
            self.add_position(location, node, position)
        return node

    def add_position(self, location: object, node: Node, position: Any) -> None:
        with at(location):
            self.positions[node] = as_position(node, position)

    def add_link(
        self,
        location: object,
        source: object,
        target: object,
        cost: object = None,
        length: object = None,
        cost_per_km: Fraction | None = None,
    ) -> None:
        try:
            _room(len(self.links), limits.MAX_LINKS, "links")
            price = None if cost is None else amount(cost, "a link's cost")
            distance = None if length is None else amount(length, "a link's length")
            if cost_per_km is not None and distance is not None and not self.length_fault:
                price, cost_per_km = priced(price, cost_per_km, distance), None
            ends = self.spelling(source), self.spelling(target)
            self.links.append(DraftLink(*ends, price, distance, location, cost_per_km))
        except InputError as error:
            raise located(location, error) from None

    def add_demand(self, location: object, origin: object, destination: object, value: object, unit: str = "") -> None:
        try:
            size = amount(value, "a demand's value")
            ends = self.spelling(origin), self.spelling(destination)
            if size and ends[0] != ends[1]:
                _room(len(self.demands), limits.MAX_DEMANDS, "demands")
                self.demands.append(DraftDemand(*ends, size, location, unit))
            elif self.strict:
                cause = "ends where it starts" if size else "is zero, and must be positive"
                raise InputError(f"the demand from {ends[0]!r} to {ends[1]!r} {cause}")
            elif size:
                self.ignore(*_TO_ITSELF)
            else:
                self.ignore("", "zero demand")
        except InputError as error:
            raise located(location, error) from None

    def note_one_way_links(self) -> None:
        """For formats whose links have a direction."""
        arcs = {link[:2] for link in self.links}
        if one_way := sum((v, u) not in arcs for u, v in arcs):
            self.notes.append(f"took {count(one_way, 'one-way link')} for a fibre in both directions")

    def in_km(self, location: object, length: Fraction, unit: str, default: str | None) -> Fraction:
        """A length in km. `default` stands in for a unit that is not stated or not known."""
        known = length_unit(unit) if unit else None
        if unit and not known and not default:
            self.length_fault = self.length_fault or located(
                location, f"the unit of length {excerpt(unit)} is not known; give one with --length-unit"
            )
        return length * KM[known or default or "km"]

    def spelling(self, name: object) -> Node:
        """A node's name. Outside our own format, padding and the two ways to encode an accent make no difference."""
        if type(name) is str and name in self.nodes:
            return name
        text = node_name(name.strip() if isinstance(name, str) and not self.strict else name, "bad name")
        return text if self.strict else _plain(text)

    def settle(self) -> None:
        """Check that every name is a node, and leave one link for each pair of nodes."""
        if not self.nodes:
            self._imply_nodes()
        self._resolve_names()
        self._merge_links()
        self.notes += [
            " ".join(filter(None, ["ignored", before, count(number, noun)]))
            for (before, noun), number in self.ignored.items()
            if number
        ]
        self.ignored.clear()

    def resolve(self, names: Collection[str]) -> dict[str, Node]:
        """The node that each name stands for. Outside our own format, case and leading zeros may differ."""
        key = _plain if self.strict else loose
        uses = Counter(map(key, self.nodes))
        alike = {key(node): node for node in self.nodes if uses[key(node)] == 1}
        found = {name: name if name in self.nodes else alike.get(key(name)) for name in names}
        return {name: node for name, node in found.items() if node is not None}

    def _imply_nodes(self) -> None:
        if self.strict:
            raise located(self.file, "the network has no nodes")
        named = [(name, self.file) for name in self.nodes_named]
        for name, location in chain(
            named, ((name, item.location) for item in self.links or self.demands for name in item[:2])
        ):
            if name not in self.nodes and self.spelling(name) not in self.nodes:
                self.add_node(location, name)
        if not self.nodes:
            raise located(self.file, "there are no nodes, links or demands")
        spellings: dict[str, Node] = {}
        alike = [(other, node) for node in self.nodes if (other := spellings.setdefault(_bare(node), node)) != node]
        if len(spellings) <= _SPELLING_CHECK_NODES:
            uses = Counter(name for link in self.links for name in link[:2])
            for key, node in spellings.items():
                if uses[node] == 1 and key.isalpha():
                    near = get_close_matches(key, spellings.keys() - {key}, n=1, cutoff=0.82)
                    alike += [(spellings[other], node) for other in near]
        # With no list of nodes to hold them to, a slip in a name makes a new node.
        self.notes += [f"took {other!r} and {node!r} for different nodes" for other, node in alike[:5]]

    def _resolve_names(self) -> None:
        groups: list[list[Any]] = [self.links, self.demands]
        for items in groups:
            locations = {name: item.location for item in reversed(items) for name in item[:2]}
            if locations.keys() <= self.nodes.keys():
                continue
            found = self.resolve(locations)
            if len(found) < len(locations) and locations.keys() <= self.ids.keys():
                found = self.ids
                self.notes.append("matched the demands to the nodes by id, not by label")
            elif missing := list(dict.fromkeys(name for item in items for name in item[:2] if name not in found)):
                others = some([repr(name) for name in missing[1:10]], 8)
                error = f"{unknown('node', missing[0], self.nodes)}{f' (also unknown: {others})' if others else ''}"
                raise located(locations[missing[0]], error)
            elif changed := sorted(name for name in locations if _plain(name) != _plain(found[name])):
                more = f", and {len(changed) - 1:,} more likewise" if changed[1:] else ""
                self.notes.append(f"took {changed[0]!r} for the node {found[changed[0]]!r}{more}")
            items[:] = [item._make([found[item[0]], found[item[1]], *item[2:]]) for item in items]
        if loops := sum(demand.origin == demand.destination for demand in self.demands):
            self.demands = [demand for demand in self.demands if demand.origin != demand.destination]
            self.ignore(*_TO_ITSELF, loops)

    def _merge_links(self) -> None:
        kept: dict[frozenset[Node], DraftLink] = {}
        repeats = differing = 0
        for link in self.links:
            pair = frozenset(link[:2])
            if self.strict and (len(pair) == 1 or pair in kept):
                cause = "to itself" if len(pair) == 1 else f"and {link.target!r} again"
                raise located(
                    link.location, f"a link joins {link.source!r} {cause}; a link is a fibre in each direction"
                )
            if len(pair) == 1:
                self.ignore("", "self-loop")
            elif (first := kept.setdefault(pair, link)) is not link:
                repeats += 1
                differing += first[2:4] != link[2:4]
                kept[pair] = first._replace(
                    cost=_least(first.cost, link.cost),
                    length=_least(first.length, link.length),
                    cost_per_km=_least(first.cost_per_km, link.cost_per_km),
                )
        if repeats:
            self.notes.append(
                f"merged {count(repeats, 'parallel or opposite link')}: a pair of nodes has one fibre in each direction"
                + (", at the lowest cost and length" if differing else "")
            )
        self.links = list(kept.values())


def priced(cost: Fraction | None, cost_per_km: Fraction, km: Fraction) -> Fraction:
    """A price per mile on a length in km need not give a decimal, so the product is rounded, far past any cent."""
    return (cost or 0) + round(cost_per_km * km, 12)


def loose(name: str) -> str:
    """What is left of a name whatever a spreadsheet or a typist does to it.

    >>> loose(" PARIS"), loose("007"), loose("7.0")
    ('paris', '7', '7')
    """
    return _NUMERAL.sub(r"\1", _plain(name[: 2 * limits.MAX_NAME_LENGTH]).casefold())


def _bare(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", loose(name)))) or name


def _plain(name: str) -> str:
    return name.strip() if name.isascii() else unicodedata.normalize("NFC", name).replace("\xa0", " ").strip()


def _least(*values: Fraction | None) -> Fraction | None:
    return min((value for value in values if value is not None), default=None)


def _room(present: int, limit: int, what: str) -> None:
    if present >= limit:
        require_at_most(present + 1, limit, f"or more {what}")
