"""An instance of the problem, checked when it is made."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import permutations
from math import isfinite
from numbers import Integral
from typing import Any, NamedTuple

from cmlnd._text import as_list, count, excerpt, html_card, some, unknown
from cmlnd.errors import InputError
from cmlnd.exact.numbers import Number, amount, exact, positive, require_at_most, spell
from cmlnd.problem import limits
from cmlnd.problem.replacing import KEEP, checking_keywords, replaced

Node = str
Arc = tuple[Node, Node]

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


class Link(NamedTuple):
    """A fibre in each direction: two opposite arcs of the paper's A2.

    Parameters
    ----------
    source, target : str
        The nodes that it joins, in either order.
    cost : Fraction
        The paper's b: what one lightpath pays to use either fibre.

    Examples
    --------
    >>> import cmlnd
    >>> cmlnd.small_instance("three-fours").links[0]
    Link(source='A', target='B', cost=Fraction(1, 1))
    """

    source: Node
    target: Node
    cost: Fraction


class Demand(NamedTuple):
    """The paper's commodity k, which travels whole.

    Parameters
    ----------
    origin, destination : str
        Its ends, o_k and d_k.
    value : Fraction
        Its traffic, D^k.

    Examples
    --------
    >>> import cmlnd
    >>> cmlnd.small_instance("three-fours").demand(1)
    Demand(origin='A', destination='B', value=Fraction(4, 1))
    """

    origin: Node
    destination: Node
    value: Fraction


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """A fibre network, with the demands and the subbands: the paper's (G1, G2, K, C), W and the costs.

    Demands and subbands are numbered from 1. Numbers are exact decimals, held as fractions. Each parameter is also an
    attribute, which cannot be changed; `replace` makes a changed copy.

    Parameters
    ----------
    nodes : iterable of str or int
        The nodes V2 of the physical layer G2. A whole number becomes its text.
    links : iterable of (u, v) or (u, v, cost)
        Each is a fibre in both directions, and is held as a `Link`. The cost b defaults to 1.
    demands : iterable of (origin, destination, value)
        The commodities K, each held as a `Demand`. A value is positive and at most the capacity.
    capacity : number
        The traffic C that one subband carries.
    subband_costs : iterable of numbers
        The cost c(w) of installing each subband. Their number is that of the subbands.
    virtual_nodes : iterable of str or int, optional
        The nodes V1 of the virtual layer G1: those with a ROADM (an add-drop multiplexer), where alone demands and
        lightpaths start and end. By default all.
    positions : mapping, optional
        The (x, y) of some or all nodes, for plots.
    name : str
        A name for titles and tables.
    notes : iterable of str
        What was merged or assumed in making the instance. They do not count when instances are compared.

    Examples
    --------
    >>> Instance(["A", "B"], [("A", "B")], [("A", "B", 7.5)], 12.5, [20, 30], name="pair")
    <Instance 'pair': 2 nodes, 1 link, 1 demand, 2 subbands of capacity 12.5>
    """

    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    demands: tuple[Demand, ...]
    capacity: Fraction
    subband_costs: tuple[Fraction, ...]
    virtual_nodes: tuple[Node, ...]
    positions: Mapping[Node, tuple[float, float]] = field(hash=False)
    name: str
    notes: tuple[str, ...] = field(compare=False)

    def __init__(
        self,
        nodes: Iterable[Node | int],
        links: Iterable[Sequence[Any]],
        demands: Iterable[Sequence[Any]],
        capacity: Number,
        subband_costs: Iterable[Number],
        *,
        virtual_nodes: Iterable[Node | int] | None = None,
        positions: Mapping[Any, Sequence[float]] | None = None,
        name: str = "",
        notes: Iterable[str] = (),
    ) -> None:
        if not isinstance(name, str):
            raise InputError(f"the instance's name must be text, not {excerpt(name)}")
        known = _nodes(nodes, "nodes")
        if not known:
            raise InputError("the network has no nodes")
        roadms = known if virtual_nodes is None else _nodes(virtual_nodes, "virtual nodes")
        for node in roadms:
            _known(node, known, "virtual nodes")
        size = positive(capacity, "the capacity")
        vars(self).update(
            nodes=tuple(known),
            links=_links(links, known),
            demands=_demands(demands, known, roadms, size),
            capacity=size,
            subband_costs=_subband_costs(subband_costs),
            virtual_nodes=tuple(node for node in known if node in roadms),
            positions=_positions({} if positions is None else positions, known),
            name=name,
            notes=tuple(notes),
        )

    @checking_keywords("part of an instance")
    def replace(
        self,
        *,
        nodes: Iterable[Node | int] = KEEP,
        links: Iterable[Sequence[Any]] = KEEP,
        demands: Iterable[Sequence[Any]] = KEEP,
        capacity: Number = KEEP,
        subband_costs: Iterable[Number] = KEEP,
        virtual_nodes: Iterable[Node | int] | None = KEEP,
        positions: Mapping[Any, Sequence[float]] | None = KEEP,
        name: str = KEEP,
        notes: Iterable[str] = KEEP,
    ) -> Instance:
        """A copy with some of the constructor's arguments changed. It is checked like any new instance.

        Parameters
        ----------
        nodes, links, demands, capacity, subband_costs, virtual_nodes, positions, name, notes : optional
            As in `Instance`. What is not given stays as it is.
        """
        return replaced(**locals())

    @property
    def subbands(self) -> range:
        """The paper's W: 1, 2, …"""
        return range(1, len(self.subband_costs) + 1)

    @cached_property
    def fibres(self) -> Mapping[Arc, Fraction]:
        """The paper's A2: each directed fibre, with its cost."""
        return {arc: cost for u, v, cost in self.links for arc in ((u, v), (v, u))}

    @cached_property
    def virtual_arcs(self) -> tuple[Arc, ...]:
        """The paper's A1: every ordered pair of ROADM nodes."""
        return tuple(permutations(self.virtual_nodes, 2))

    def demand(self, number: int) -> Demand:
        """The demand with a given number.

        Parameters
        ----------
        number : int
            The paper's k, counted from 1.
        """
        if isinstance(number, bool) or not isinstance(number, Integral) or not 1 <= number <= len(self.demands):
            have = len(self.demands)
            raise InputError(f"there is no demand {excerpt(number)}: the instance has {have}, counted from 1")
        return self.demands[number - 1]

    def leaving(self, side: Collection[Node]) -> dict[int, Demand]:
        """The paper's K⁺(T), by number: the demands that start in a set of nodes and end outside it.

        Parameters
        ----------
        side : collection of str
            The nodes T.
        """
        return {k: d for k, d in enumerate(self.demands, 1) if d.origin in side and d.destination not in side}

    def __repr__(self) -> str:
        sizes = {"node": self.nodes, "link": self.links, "demand": self.demands, "subband": self.subband_costs}
        summary = ", ".join(count(len(items), noun) for noun, items in sizes.items())
        return f"<Instance{f' {self.name!r}' if self.name else ''}: {summary} of capacity {spell(self.capacity)}>"

    def _repr_html_(self) -> str:
        demands = [f"{origin} → {destination}: {spell(value)}" for origin, destination, value in self.demands[:7]]
        facts = [
            ("Nodes", f"{len(self.nodes)}, of which {len(self.virtual_nodes)} with a ROADM"),
            ("Links", f"{len(self.links)} ({len(self.fibres)} directed fibres)"),
            ("Demands", f"{len(self.demands)} ({some(demands)})" if demands else "none"),
            ("Subband capacity", spell(self.capacity)),
            ("Subband costs", some([spell(cost) for cost in self.subband_costs])),
        ]
        return html_card(f"Instance {self.name}", [*facts, *(("Note", note) for note in self.notes)])


def node_name(value: object, where: str) -> Node:
    """`value` as a node's name. Whole numbers are spelt out, so that 7 and "7" are one node."""
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise InputError(f"{where}: a node's name must be text or a whole number, not {excerpt(value)}")
    name = str(value) if isinstance(value, str) else spell(int(value))
    require_at_most(len(name), limits.MAX_NAME_LENGTH, "characters in a node's name")
    if not name.strip() or _UNPRINTABLE.search(name):
        raise InputError(f"{where}: the node name {name!r} is blank or has a control character")
    return name


def as_position(node: Node, position: object) -> tuple[float, float]:
    try:
        x, y = map(float, _listed(position, "a position"))
    except (TypeError, ValueError, OverflowError):
        x = y = float("nan")
    if not (isfinite(x) and isfinite(y)):
        raise InputError(f"the position of {node!r} must be two numbers, not {excerpt(position)}")
    return x, y


def _listed(items: Any, what: str, limit: int | None = None) -> list[Any]:
    listed = as_list(items, what)
    if limit is not None:
        require_at_most(len(listed), limit, what)
    return listed


def _nodes(nodes: Iterable[object], what: str) -> dict[Node, None]:
    names: dict[Node, None] = {}
    for node in _listed(nodes, what, limits.MAX_NODES):
        name = node_name(node, what)
        if name in names:
            raise InputError(f"{what}: {name!r} is listed twice")
        names[name] = None
    return names


def _known(node: object, known: Collection[Node], where: str) -> Node:
    name = node if type(node) is str and node in known else node_name(node, where)
    if name not in known:
        raise unknown("node", name, known, where)
    return name


def _links(links: Iterable[Sequence[Any]], known: Collection[Node]) -> tuple[Link, ...]:
    found: dict[frozenset[Node], Link] = {}
    for number, link in enumerate(_listed(links, "links", limits.MAX_LINKS), 1):
        where = f"link {number}"
        parts = _listed(link, where)
        if len(parts) not in (2, 3):
            raise InputError(f"{where} must be two nodes and an optional cost, not {excerpt(link)}")
        u, v = (_known(node, known, where) for node in parts[:2])
        if u == v:
            raise InputError(f"{where} joins {u!r} to itself")
        if frozenset((u, v)) in found:
            raise InputError(f"{where} joins {u!r} and {v!r} again; a link is already a fibre in each direction")
        found[frozenset((u, v))] = Link(u, v, amount(parts[2] if parts[2:] else 1, f"the cost of {where}"))
    return tuple(found.values())


def _demands(
    demands: Iterable[Sequence[Any]], known: Collection[Node], roadms: Collection[Node], capacity: Fraction
) -> tuple[Demand, ...]:
    found = []
    for number, demand in enumerate(_listed(demands, "demands", limits.MAX_DEMANDS), 1):
        where = f"demand {number}"
        parts = _listed(demand, where)
        if len(parts) != 3:
            raise InputError(f"{where} must be an origin, a destination and a value, not {excerpt(demand)}")
        origin, destination = (_known(node, known, where) for node in parts[:2])
        where += f" ({origin} to {destination})"
        value = exact(parts[2], f"the value of {where}")
        if origin == destination:
            raise InputError(f"{where} ends where it starts")
        for node in (origin, destination):
            if node not in roadms:
                raise InputError(f"{where}: {node!r} has no ROADM; add it to the virtual nodes")
        if value <= 0:
            raise InputError(f"{where} is {'negative' if value else 'zero'}: its value {spell(value)} must be positive")
        if value > capacity:
            raise InputError(
                f"{where} of {spell(value)} is above the capacity {spell(capacity)}; "
                "raise the capacity, scale the demands down, or split it"
            )
        found.append(Demand(origin, destination, value))
    return tuple(found)


def _subband_costs(costs: Iterable[Number]) -> tuple[Fraction, ...]:
    listed = _listed(costs, "subband costs", limits.MAX_SUBBANDS)
    if not listed:
        raise InputError("there must be at least one subband, but the subband costs are empty")
    return tuple(amount(cost, f"the cost of subband {w}") for w, cost in enumerate(listed, 1))


def _positions(positions: Mapping[Any, Sequence[float]], known: Collection[Node]) -> dict[Node, tuple[float, float]]:
    if not isinstance(positions, Mapping):
        raise InputError(f"positions must map each node to two numbers, not be {excerpt(positions)}")
    return {(name := _known(node, known, "positions")): as_position(name, xy) for node, xy in positions.items()}
