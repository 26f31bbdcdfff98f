"""What the commands share: the options that make an instance, and printing."""

import argparse
import sys
from collections.abc import Iterable
from typing import Any

from cmlnd.errors import InputError
from cmlnd.io.files import exact_json
from cmlnd.io.networks.draft import Draft
from cmlnd.io.networks.hints import MEANINGS, Hints
from cmlnd.io.networks.options import Options
from cmlnd.io.networks.reading import gather
from cmlnd.io.networks.units import GBPS, KM
from cmlnd.problem import Instance

FILE_HELP = "an instance file, a topology and a demand file, sndlib:NAME or small:NAME"


def add_instance_arguments(parser: argparse.ArgumentParser, files: str = FILE_HELP) -> None:
    """FILE, and the options that `instance_from` reads. Their values are named `instance_*`."""
    parser.add_argument("files", nargs="+", metavar="FILE", help=files)
    group = parser.add_argument_group("the instance", "These supply what the files lack, or override what they say.")

    def add(flag: str, metavar: str, text: str, **more: Any) -> None:
        group.add_argument(flag, dest=f"instance_{flag[2:].replace('-', '_')}", metavar=metavar, help=text, **more)

    add("--top", "K", "keep the K largest demands, or 'all' (default: 10 of SNDlib's, else all)", type=_top)
    add("--random", "K", "draw K random demands in (0.2 C, C] instead", type=int)
    add("--random-seed", "S", "the seed of those demands (default: 1)", type=int)
    add("--scale", "X", "multiply each demand by X")
    group.add_argument("--split", dest="instance_split", action="store_true", help="split demands above the capacity")
    add("--capacity", "C", "the capacity of a subband (default: twice the largest demand)")
    add("--subbands", "W", "the number of subbands (default: 5)", type=int)
    add("--unit-cost", "X", "subband w costs (1 + w) X (default: 10)")
    add("--subband-costs", "A,B,…", "the cost of each subband", type=comma_list)
    add("--fibre-cost", "X", "the cost of using a fibre (default: 1)")
    add("--cost-per-km", "X", "price fibres by their length, on top of any --fibre-cost")
    add("--virtual-nodes", "A,B,…", "the nodes with a ROADM (default: all)", type=comma_list)
    add("--encoding", "NAME", "the files' encoding, where it cannot be told")
    add("--decimal", "MARK", "the decimal mark of a table, '.' or ',', where it cannot be told")
    add("--column", "NAME=MEANING", f"what a heading or FILE:NUMBER means: {', '.join(MEANINGS)}", action="append")
    add("--sheet", "NAME", "read only this sheet, or this Net2Plan layer; may be repeated", action="append")
    group.add_argument(
        "--header",
        dest="instance_header",
        action=argparse.BooleanOptionalAction,
        help="whether a first line that could be data is a header or counts",
    )
    add("--blank", "TEXT", "a text, such as NaN, that means no entry; may be repeated", action="append")
    add("--length-unit", "UNIT", f"of lengths and plane positions that state none: {', '.join(KM)} (default: km)")
    add("--traffic-unit", "UNIT", f"of demands that state none: {', '.join(GBPS)}")
    add("--coordinates", "KIND", "'plane' if positions are x and y, 'sphere' if they are longitude and latitude")
    add("--default-length", "KM", "price a link that has no length and cannot be measured as this long")


def options_from(args: argparse.Namespace) -> Options:
    random = args.instance_random is not None
    if random and args.instance_top is not None:
        raise InputError("give --top or --random, not both")
    if args.instance_random_seed is not None and not random:
        raise InputError("--random-seed needs --random K")
    seed = 1 if args.instance_random_seed is None else args.instance_random_seed
    given = {name: getattr(args, f"instance_{name}", None) for name in vars(Options())}
    given.update(demands=args.instance_random if random else args.instance_top, seed=seed if random else None)
    return Options(**given)  # type: ignore[arg-type]


def hints_from(args: argparse.Namespace) -> Hints:
    for column in args.instance_column or ():
        if "=" not in column:
            raise InputError(f"--column takes a heading and its meaning, such as Peak=value, not {column!r:.60}")
    columns = dict(column.rsplit("=", 1) for column in args.instance_column or ())
    same = ("encoding", "decimal", "header", "length_unit", "traffic_unit", "coordinates")
    given = {name: getattr(args, f"instance_{name}") for name in same}
    return Hints(columns=columns, sheets=args.instance_sheet, blanks=args.instance_blank, **given)


def draft_from(args: argparse.Namespace) -> Draft:
    return gather(args.files, hints_from(args))


def instance_from(args: argparse.Namespace) -> Instance:
    """The instance that the arguments name. Its notes are printed on standard error when the command ends well."""
    instance = options_from(args).apply(draft_from(args))
    args.pending_notes = instance.notes  # held back, so that bad input gets one line and no more
    return instance


def print_notes(args: argparse.Namespace) -> None:
    for note in vars(args).pop("pending_notes", ()):
        print(f"note: {printable(note)}", file=sys.stderr)


def print_json(document: Any) -> None:
    """One JSON document on standard output. Fractions are written as exact decimals."""
    print(exact_json.dumps(document, ascii_only=True))


def print_facts(facts: Iterable[tuple[str, object]]) -> None:
    """Labelled lines, with the values aligned."""
    rows = list(facts)
    width = max((len(label) for label, _ in rows), default=0)
    for label, value in rows:
        print(f"{label:<{width}}  {printable(str(value))}")


def printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def comma_list(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _top(text: str) -> int | str:
    if text.lower() != "all" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a number of demands or 'all', not {text!r}")
    return int(text) if text.isdecimal() else "all"
