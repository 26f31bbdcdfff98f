"""`cmlnd solve`."""

import argparse
import sys

from cmlnd._text import one_of
from cmlnd.cli.common import add_instance_arguments, comma_list, instance_from, print_facts, print_json, print_notes
from cmlnd.exact.numbers import spell
from cmlnd.inequalities import NEW_FAMILIES, PAPER_FAMILIES
from cmlnd.io import write
from cmlnd.io.networks.csv_file import riders
from cmlnd.io.stored import result_json
from cmlnd.io.stored.result_json import read_start
from cmlnd.io.writing import DESIGN_SUFFIXES, check_output
from cmlnd.solver import Result, solve
from cmlnd.solver.settings import EXTENSIONS, METHODS, Settings

_FAMILIES = {family.family: family for family in (*PAPER_FAMILIES, *NEW_FAMILIES)}


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    add = parser.add_argument_group("the search", "Ctrl-C ends it, and gives the best design so far.").add_argument
    add("--method", default="auto", metavar="M", help=f"{', '.join(METHODS)} (default: auto)")
    add("--time-limit", type=float, metavar="S", help="stop after S seconds")
    add("--gap-limit", type=float, default=0.0, metavar="G", help="stop at this gap; 0.05 is 5%%")
    add("--node-limit", type=int, metavar="N", help="stop after N tree nodes; 1 solves the root alone")
    add("--threads", type=int, default=1, metavar="N", help="use up to N threads (default: 1)")
    add("--seed", type=int, default=0, metavar="S", help="the seed of the search (default: 0)")
    papers, new = (", ".join(family.family for family in group) for group in (PAPER_FAMILIES, NEW_FAMILIES))
    add("--families", type=comma_list, metavar="F,…", help=f"for 'paper': none, or of {papers} (the default), {new}")
    extensions = f"for 'paper' and 'basic': none, or some of {', '.join(EXTENSIONS)} (default: all)"
    add("--extensions", type=comma_list, metavar="E,…", help=extensions)
    add("--cuts", type=comma_list, default=[], metavar="F,…", help="families to separate in another method")
    add("--no-scip-cuts", action="store_true", help="turn SCIP's own cutting planes off")
    add("--start", metavar="RESULT", help="improve on the design of a saved result")
    add = parser.add_argument_group("the answer").add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="PATH",
        help="save the result as .json, or its design as .csv or .graphml; may be repeated",
    )
    add("--progress", action=argparse.BooleanOptionalAction, help="show a status line (default: in a terminal)")


def run(args: argparse.Namespace) -> int:
    for path in args.output:
        check_output(Result, path)
    settings = Settings(
        method=args.method,
        time_limit=args.time_limit,
        gap_limit=args.gap_limit,
        node_limit=args.node_limit,
        threads=args.threads,
        seed=args.seed,
        families=() if args.families == ["none"] else args.families,
        cuts=tuple(_FAMILIES[one_of("family", name, _FAMILIES)] for name in args.cuts),
        scip_cuts=not args.no_scip_cuts,
        extensions=() if args.extensions == ["none"] else args.extensions,
    )
    instance = instance_from(args)
    start = None if args.start is None else read_start(args.start, instance)
    print_notes(args)
    result = solve(instance, **vars(settings), start=start, progress=args.progress)
    try:
        for path in args.output:
            if result.solution is None and path.lower().endswith(DESIGN_SUFFIXES):
                print(f"note: there is no design, so {path} was not written", file=sys.stderr)
            else:
                write(result, path)
    finally:  # a full disk must not lose the answer
        if args.json:
            print_json(result_json.to_document(result))
        else:
            _report(result)
    return 0


def _report(result: Result) -> None:
    print_facts([("Instance", repr(result.instance).removeprefix("<Instance").strip(":> ")), *result._facts()])
    if (design := result.solution) is None or not design.lightpaths:
        return
    print()
    print_facts(
        (
            f"Subband {subband}",
            f"{' > '.join(path)}, load {spell(load)}, demands {', '.join(map(str, demands)) or 'none'}",
        )
        for (subband, path), load, demands in zip(design.lightpaths, design.loads, riders(design))
    )
