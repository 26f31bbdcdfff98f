"""`cmlnd check`."""

import argparse

from cmlnd._text import count
from cmlnd.cli.common import add_instance_arguments, instance_from, options_from, print_json, printable
from cmlnd.exact.numbers import spell
from cmlnd.io.files.exact_json import load
from cmlnd.io.networks.options import Options
from cmlnd.io.stored.result_json import examine, is_result


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser, "a saved result and, in any order, its instance (default: the one that it holds)")
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    parser.epilog = "The exit status is 0 if the result passes, and 1 if it fails."


def run(args: argparse.Namespace) -> int:
    path = next(filter(is_result, args.files), args.files[-1])
    if args.files[1:]:
        args.files.remove(path)
    separate = args.files != [path] or options_from(args) != Options()
    result, faults = examine(*load(path), instance_from(args) if separate else None)
    design = result.solution
    cost = None if design is None or design.faults() else design.cost
    if args.json:
        print_json({"valid": not faults, "status": result.status, "cost": cost, "faults": faults})
    elif faults:
        print(f"not valid: {count(len(faults), 'fault')}", *map(printable, faults), sep="\n  ")
    elif cost is None:
        print(f"nothing to check: the status is {result.status}, so there is no design")
    else:
        print(
            f"valid: the design is feasible and costs {spell(cost)}, in exact arithmetic; bounds are not proved again"
        )
    return 1 if faults else 0
