"""`cmlnd info`."""

import argparse

from cmlnd._text import some
from cmlnd.cli.common import add_instance_arguments, draft_from, options_from, print_facts, print_json
from cmlnd.exact.numbers import spell
from cmlnd.io.networks.options import Options


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the counts as JSON")


def run(args: argparse.Namespace) -> int:
    draft, options = draft_from(args), options_from(args)
    complete = draft.capacity is not None and draft.subband_costs is not None
    asked = options != Options() and (draft.strict or (draft.links and (draft.demands or options.seed is not None)))
    instance = options.apply(draft) if complete or asked else None
    values = [demand.value for demand in draft.demands]
    document = {
        "name": draft.name,
        "file_format": draft.format,
        "nodes": len(draft.nodes),
        "virtual_nodes": len(draft.nodes if draft.virtual_nodes is None else draft.virtual_nodes),
        "links": len(draft.links),
        "arcs": 2 * len(draft.links),
        "demands": len(values),
        "smallest_demand": min(values, default=None),
        "largest_demand": max(values, default=None),
        "total_demand": sum(values),
        "capacity": draft.capacity if instance is None else instance.capacity,
        "subband_costs": draft.subband_costs if instance is None else instance.subband_costs,
        "node_names": list(draft.nodes),
        "notes": draft.notes if instance is None else instance.notes,
    }
    if args.json:
        print_json(document)
        return 0
    known = instance or draft
    sizes = f", from {spell(min(values))} to {spell(max(values))}, {spell(sum(values))} in all" if values else ""
    names = some(list(draft.nodes), 12)
    print_facts(
        [
            ("Name", draft.name or "none"),
            ("Format", draft.format),
            ("Nodes", f"{len(draft.nodes):,}, of which {document['virtual_nodes']:,} with a ROADM: {names}"),
            ("Links", f"{len(draft.links):,} ({2 * len(draft.links):,} directed fibres)"),
            ("Demands", f"{len(values):,}{sizes}"),
            ("Capacity", "not given" if known.capacity is None else spell(known.capacity)),
            ("Subband costs", ", ".join(map(spell, known.subband_costs or [])) or "not given"),
            *(("Note", note) for note in known.notes),
        ]
    )
    return 0
