"""`cmlnd convert`."""

import argparse
import os

from cmlnd.cli.common import FILE_HELP, add_instance_arguments, instance_from
from cmlnd.errors import InputError
from cmlnd.io import read_result, write
from cmlnd.io.stored.result_json import is_result
from cmlnd.io.writing import DESIGN_SUFFIXES, check_output
from cmlnd.problem import Instance


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser, f"{FILE_HELP}; or a saved result. Without --output, the last is the file to write")
    parser.add_argument(
        "-o",
        "--output",
        metavar="PATH",
        help="an instance as .json or SNDlib's .txt; its model as .lp or .mps; a saved design as .csv or .graphml",
    )


def run(args: argparse.Namespace) -> int:
    output = args.output
    if output is None:
        if len(args.files) < 2:
            raise InputError("name the file to write, as in: cmlnd convert network.xml --output network.json")
        output = args.files.pop()
        if os.path.isfile(output):  # it may be a demand file, with the output forgotten
            raise InputError(f"{output} exists; to replace it, give it as --output")
    results = [path for path in args.files if is_result(path)]
    if results and output.lower().endswith(DESIGN_SUFFIXES):
        args.files.remove(results[0])
        write(read_result(results[0], instance_from(args) if args.files else None), output)
    else:
        check_output(Instance, output)
        if results and os.path.isfile(output) and os.path.samefile(results[0], output):
            raise InputError(f"writing the instance to {output} would lose the result that it holds")
        write(instance_from(args), output)
    return 0
