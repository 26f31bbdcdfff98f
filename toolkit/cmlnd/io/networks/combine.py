"""One draft from several files or sheets: a topology, its demands, and perhaps a table of nodes."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import PurePath

from cmlnd._text import count
from cmlnd.io.files.text import located
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.tables import Table


def combine(parts: Sequence[Draft | Table]) -> Draft:
    drafts = _decided(parts)
    topologies = [draft for draft in drafts if draft.links]
    if topologies[1:]:
        raise located(
            topologies[1].file,
            f"this holds links, and so does {topologies[0].file}; give one topology, and head demands' sizes 'value'",
        )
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
    return [
        part.read(part.holds or ("links" if part is topology else "demands")) if isinstance(part, Table) else part
        for part in parts
    ]


def _take_nodes(base: Draft, other: Draft) -> None:
    known = base.resolve([*other.nodes])
    if other.positions and (other.holds == "nodes" or not base.positions):
        base.positions = {known[name]: position for name, position in other.positions.items() if name in known}
        base.geographic = other.geographic
    if other.virtual_nodes is not None and other.holds == "nodes":
        base.virtual_nodes = [known[name] for name in other.virtual_nodes if name in known]
    base.ignore(f"what {other.file} says of", "unknown node", len(other.nodes) - len(known))


def _take_demands(base: Draft, traffic: list[Draft]) -> None:
    for draft in traffic:
        if not draft.demands and not draft.ignored and draft.holds != "demands":
            raise located(draft.file, "this holds neither links nor demands")
    if base.demands:
        base.notes.append(f"replaced the {count(len(base.demands), 'demand')} of {base.file}")
    if traffic[1:]:
        base.notes.append(f"put the demands of {len(traffic)} files or sheets together")
    base.demands = [demand for draft in traffic for demand in draft.demands]
    base.from_sndlib = all(draft.from_sndlib for draft in traffic)
