"""One draft from several files or sheets: a topology, its demands, and perhaps a table of nodes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import PurePath

from cmlnd._text import count, excerpt, some
from cmlnd.io.files.cells import Sheet
from cmlnd.io.files.text import located
from cmlnd.io.networks.draft import Draft, DraftDemand
from cmlnd.io.networks.headers import Layout
from cmlnd.io.networks.hints import Hints, column_option
from cmlnd.io.networks.lists import Listing
from cmlnd.io.networks.matrix import Matrix
from cmlnd.io.networks.tables import Table
from cmlnd.io.networks.units import GBPS, traffic_unit


def as_table(sheet: Sheet, layout: Layout, hints: Hints) -> Table:
    return (Matrix if layout.shape == "matrix" else Listing)(sheet, layout, hints)


def combine(parts: Sequence[Draft | Table], hints: Hints) -> Draft:
    draft = _joined(_decided(parts), hints)
    if hints.coordinates:
        draft.geographic = hints.coordinates == "sphere"
    draft.plane_unit = draft.plane_unit or hints.length_unit or ""
    return draft


def _joined(drafts: list[Draft], hints: Hints) -> Draft:
    topologies = [draft for draft in drafts if draft.links]
    if topologies[1:]:
        first, second = (draft.table or draft.file for draft in topologies[:2])
        raise located(
            second,
            f"this holds links, and so does {first}; give one topology, choose sheets with --sheet, "
            "or name the demands' values with --column HEADING=value",
        )
    # A demand file replaces the topology's own demands, whose unit then does not matter.
    traffic = [draft for draft in drafts if draft.demands and not draft.links]
    _unify_traffic(traffic or topologies, hints.traffic_unit)
    base = (topologies or [draft for draft in drafts if draft.demands] or drafts)[0]
    others = [draft for draft in drafts if draft is not base]
    if not base.name and not base.strict:
        base.name = PurePath(base.file).stem
    for other in others:
        if other.holds == "nodes" and not base.nodes:
            base.nodes = dict(other.nodes)
    if not topologies:  # with no network to hold them to, every name is a node
        traffic = [draft for draft in others if draft.holds != "nodes"]
        base.demands += [demand for draft in traffic for demand in draft.demands]
        base.nodes_named += [name for draft in traffic for name in draft.nodes_named]
    base.settle()
    if not others:
        return base
    base.strict = False
    base.format = " + ".join(draft.format for draft in drafts)
    for other in others:
        base.notes += other.notes
        base.ignored += other.ignored
        _take_nodes(base, other)
    if topologies and (traffic := [draft for draft in others if draft.holds != "nodes"]):
        _take_demands(base, traffic)
    base.settle()
    return base


def _decided(parts: Sequence[Draft | Table]) -> list[Draft]:
    """Of the tables that could hold either, the likeliest holds the links if nothing else does."""
    tables = [part for part in parts if isinstance(part, Table)]
    open_tables = [table for table in tables if table.holds is None]
    linked = any(table.holds == "links" for table in tables) or any(p.links for p in parts if isinstance(p, Draft))
    likeliest = None if linked else max(open_tables, key=lambda table: table.link_evidence, default=None)
    topology = likeliest if likeliest and (parts[1:] or likeliest.link_evidence) else None

    def read(part: Draft | Table) -> Draft:
        if isinstance(part, Draft):
            return part
        return part.read(part.holds or ("links" if part is topology else "demands"))

    unnamed = [part for part in parts if isinstance(part, Matrix) and not part.names]
    drafts = {id(part): read(part) for part in parts if part not in unnamed}
    for matrix in unnamed:
        if not parts[1:] and not matrix.holds and not matrix.link_evidence:
            ways = [column_option(matrix.sheet, 0, end) for end in ("source", "origin")]
            raise located(matrix.sheet, "this matrix has no names; give {} for links, or {} for demands".format(*ways))
        if len(matrix.rows) != len(unnamed[0].rows):
            raise located(matrix.sheet, f"this matrix has no names, and another size than {unnamed[0].sheet}")
        names = {name for draft in drafts.values() for name in (*draft.nodes, *draft.nodes_named)}
        for draft in drafts.values():
            names.update(*(link[:2] for link in draft.links), *(demand[:2] for demand in draft.demands))
        # A graph's ids serve too, if they count its nodes in their order: else the rows could follow either.
        orders = [[str(first + i) for i in range(len(matrix.rows))] for first in (0, 1)]
        matrix.number_nodes([names, *(draft.ids for draft in drafts.values() if list(draft.ids) in orders)])
    return [drafts.get(id(part)) or read(part) for part in parts]


def _unify_traffic(drafts: list[Draft], default: str | None) -> None:
    """Demands in one unit keep their numbers, and mixed units become Gb/s."""
    spellings = [{demand.unit for demand in draft.demands} for draft in drafts]
    meaning = {text: traffic_unit(text) or text or default or "" for texts in spellings for text in texts}
    stated = sorted({unit.casefold(): unit for unit in meaning.values() if unit}.values())
    for draft, texts in zip(drafts, spellings):
        # A file that states no unit may share the usual one, but a row among rows that do state it may not.
        if stated and (stated != ["Gb/s"] or len({meaning[text] for text in texts}) > 1):
            for demand in draft.demands:
                if not meaning[demand.unit]:
                    cause = f"this demand has no unit, while others are in {some(stated)}; give --traffic-unit"
                    raise located(demand.location, cause)
                if stated[1:] and meaning[demand.unit] not in GBPS:
                    cause = f"the units are mixed, and {excerpt(demand.unit)} cannot be put in Gb/s; write one unit"
                    raise located(demand.location, cause)
        if stated[1:]:
            draft.demands = [d._replace(value=d.value * GBPS[meaning[d.unit]]) for d in draft.demands]
    if stated[1:]:
        drafts[0].notes.append(
            f"converted the demands from {' and '.join(stated)} to Gb/s, the unit of the capacity too"
        )
    elif stated:
        assumed = " (assumed where none is stated)" if "" in meaning else ""
        drafts[0].notes.append(f"the demands are in {stated[0]:.40}{assumed}, and so is the capacity")


def _take_nodes(base: Draft, other: Draft) -> None:
    known = base.resolve([*other.nodes])
    if other.positions and (other.holds == "nodes" or not base.positions):
        base.positions = {known[name]: position for name, position in other.positions.items() if name in known}
        base.geographic, base.named_xy, base.plane_unit = other.geographic, other.named_xy, other.plane_unit
    if other.virtual_nodes is not None and other.holds == "nodes":
        base.virtual_nodes = [known[name] for name in other.virtual_nodes if name in known]
    if other.holds == "nodes" or not other.demands or known:
        base.ignore(f"what {other.file} says of", "unknown node", len(other.nodes) - len(known))


def _by_order(base: Draft, other: Draft) -> list[DraftDemand]:
    """Net2Plan's traffic matrices have stand-in names, and apply to a topology's nodes in their order."""
    if other.format != "Net2Plan" or len(other.nodes) != len(base.nodes) or base.resolve(other.nodes):
        return other.demands
    if not all(re.fullmatch(rf"(node ?|n)?{i}", name, re.I) for i, name in enumerate(other.nodes)):
        return other.demands
    base.notes.append(f"matched the nodes of {other.file} to the topology's by their order, as Net2Plan does")
    node = dict(zip(other.nodes, base.nodes))
    return [d._replace(origin=node[d.origin], destination=node[d.destination]) for d in other.demands]


def _take_demands(base: Draft, traffic: list[Draft]) -> None:
    for draft in traffic:
        if not draft.demands and not draft.ignored and draft.holds != "demands":
            raise located(draft.file, "this holds neither links nor demands")
    if base.demands:
        base.notes.append(f"replaced the {count(len(base.demands), 'demand')} of {base.file}")
    if traffic[1:]:
        base.notes.append(f"put the demands of {len(traffic)} files or sheets together; --sheet chooses among sheets")
    base.demands = [demand for draft in traffic for demand in _by_order(base, draft)]
    base.from_sndlib = all(draft.from_sndlib for draft in traffic)
