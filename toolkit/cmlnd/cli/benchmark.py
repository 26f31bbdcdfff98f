"""`cmlnd benchmark`."""

import argparse
from pathlib import Path

from cmlnd.cli.common import comma_list, print_json, printable
from cmlnd.errors import InputError
from cmlnd.experiments.benchmark import PEERS, Timing, compare, mean_ratio, ratio
from cmlnd.experiments.suites import SUITES, suite
from cmlnd.io import read
from cmlnd.solver.result import spell_float
from cmlnd.solver.settings import METHODS, Settings

_LINE = "{:<24} {:<9} {:<10} {:>10} {:>10} {:>9} {:>7} {:>8}"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="instance files, sndlib:NAME or small:NAME")
    parser.add_argument("--suite", choices=SUITES, help="a built-in set of instances (default, without files: quick)")
    parser.add_argument("--method", choices=METHODS, default="auto", help="the method to time (default: auto)")
    parser.add_argument(
        "--peers", type=comma_list, default=PEERS, metavar="A,B", help="highs, scip or none (default: highs,scip)"
    )
    parser.add_argument("--time-limit", type=float, default=300, metavar="S", help="for each run (default: 300)")
    parser.add_argument("--memory-limit", type=float, metavar="GB", help="a run that needs more is 'too large'")
    parser.add_argument("--race", action="store_true", help="stop a peer once it is slower than an earlier peer")
    parser.add_argument("--json", action="store_true", help="print the timings as JSON")


def run(args: argparse.Namespace) -> int:
    if not Settings(time_limit=args.time_limit).time_limit:
        raise InputError(f"the time limit must be positive and finite, not {args.time_limit}")
    instances = [(instance := read(path)).replace(name=instance.name or Path(path).stem) for path in args.files]
    instances += suite(args.suite or "quick") if args.suite or not instances else []
    peers = [] if list(args.peers) == ["none"] else args.peers
    groups: list[list[Timing]] = []
    for timings in compare(instances, args.method, peers, args.time_limit, args.race, args.memory_limit):
        if not args.json:
            _show(timings, header=not groups)
        groups.append(timings)
    mean = mean_ratio(groups)
    if args.json:
        runs = [{**t._asdict(), "ratio": ratio(group) if t is group[0] else None} for group in groups for t in group]
        print_json({"runs": runs, "mean_ratio": mean})
    elif mean is not None:
        print(f"In geometric mean, the faster peer takes {mean:.1f} times as long as {args.method}.")
    return 0


def _show(timings: list[Timing], header: bool) -> None:
    if header:
        print(_LINE.format("instance", "solver", "status", "objective", "bound", "seconds", "MB", "ratio"))
    for timing in timings:
        bounds = ("-" if value is None else spell_float(value) for value in (timing.objective, timing.lower_bound))
        lead = f"{ratio(timings):.1f}" if timing is timings[0] and timings[1:] else ""
        figures = f"{timing.seconds:.3f}", f"{timing.megabytes:.0f}", lead
        print(
            _LINE.format(printable(timing.instance), timing.solver, timing.status, *bounds, *figures).rstrip(),
            flush=True,
        )
