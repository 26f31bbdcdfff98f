"""`cmlnd experiment`: run a batch, redo the paper's tables, or compare stored runs."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cmlnd import experiments
from cmlnd._text import count, unknown
from cmlnd.cli.common import add_instance_arguments, comma_list, hints_from, options_from, print_json, printable
from cmlnd.errors import InputError
from cmlnd.experiments.batch import NAME_SETS, source_name
from cmlnd.experiments.batch_toml import name_sets
from cmlnd.experiments.presets import PRESETS, SIZES
from cmlnd.io.files.text import as_path
from cmlnd.io.networks.options import Options
from cmlnd.io.networks.reading import gather

if TYPE_CHECKING:
    import pandas as pd

_AXES = ("methods", "families", "seeds", "time_limit", "gap_limit", "node_limit", "threads", "scip_cuts", "extensions")
_SHOWN = ["instance", "variant", "seed", "status", "objective", "lower_bound", "seconds"]


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")

    def action(name: str, summary: str) -> argparse.ArgumentParser:
        own = actions.add_parser(name, help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False)
        own.add_argument("--json", action="store_true", help="print JSON")
        return own

    batch = action("run", "solve each file with each setting")
    add = batch.add_argument_group("the settings", "Each takes a list; every combination is a run.").add_argument
    add("--methods", type=comma_list, metavar="M,…", help="those of solve, or root-gaps (default: auto)")
    add("--families", type=comma_list, action="append", metavar="F,…", help="for 'paper', or all, or none; repeatable")
    add("--extensions", type=comma_list, action="append", metavar="E,…", help="those of solve, likewise")
    add("--seeds", type=_numbers(int), metavar="S,…", help="seeds of the search (default: 0)")
    add("--time-limit", type=_numbers(float), metavar="S,…", help="seconds for each run")
    add("--gap-limit", type=_numbers(float), metavar="G,…", help="stop at this gap; 0.05 is 5%%")
    add("--node-limit", type=_numbers(int), metavar="N,…", help="stop after N tree nodes")
    add("--threads", type=_numbers(int), metavar="N,…", help="threads for each run (default: 1)")
    add("--no-scip-cuts", dest="scip_cuts", action="store_const", const=False, help="turn SCIP's own cuts off")
    _add_running(batch)
    add_instance_arguments(batch, "one instance each: a file, sndlib:NAME or small:NAME; or a batch in a .toml file")

    presets = action("preset", "redo the paper's tables")
    presets.add_argument("names", nargs="*", metavar="TABLE", help="table1 … table5 (default: all)")
    presets.add_argument("--size", default="quick", help=f"{' or '.join(SIZES)} (default: quick)")
    presets.add_argument("--time-limit", type=float, metavar="S", help="seconds for each run, in place of the preset's")
    presets.add_argument("--published", action="store_true", help="show the paper's own figures alongside")
    _add_running(presets)

    action("report", "compare the runs in a folder").add_argument("folder", metavar="DIR")


def run(args: argparse.Namespace) -> int:
    {"run": _run, "preset": _preset, "report": _report}[args.action](args)
    return 0


def _add_running(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("running", "The same command again does only what is missing.").add_argument
    add("--out", required=True, metavar="DIR", help="the folder for runs.csv and each run's result")
    add("--workers", type=int, metavar="N", help="local processes (default: 1)")
    add("--memory-limit", type=float, metavar="GB", help="fail a run whose process grows past this")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler instead")
    add("--retry-failed", action="store_true", help="do failed runs again")
    add("--progress", action=argparse.BooleanOptionalAction, help="show a progress bar (default: in a terminal)")


def _numbers(kind: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    def numbers(text: str) -> list[Any]:
        try:
            return [kind(item) for item in text.split(",")]
        except ValueError:
            raise argparse.ArgumentTypeError(f"expected {'whole ' * (kind is int)}numbers, not {text!r}") from None

    return numbers


def _run(args: argparse.Namespace) -> None:
    axes = {name: getattr(args, name) for name in _AXES if getattr(args, name) is not None}
    axes |= {name: name_sets(axes[name]) for name in NAME_SETS if name in axes}
    options = options_from(args)
    if not any(file.lower().endswith(".toml") for file in args.files):
        instances = []
        for file in args.files:
            instance = options.apply(gather([file], hints_from(args)))
            instances.append(instance.replace(name=source_name(file, instance)))
        batch = experiments.Batch(instances, **axes)
    elif len(args.files) > 1 or options != Options():
        raise InputError("a TOML file lists its own instances; give it alone, without options for them")
    else:
        batch = experiments.read_batch(args.files[0]).replace(**axes)
    runs = _perform(batch, as_path(args.out), args)
    args.pending_notes = [f"{instance.name}: {note}" for instance in batch.instances for note in instance.notes]
    if args.json:
        print_json({"runs": _rows(runs)})
    else:
        print(experiments.table_text(runs[_SHOWN].rename(columns=lambda name: name.replace("_", " "))))
        print(f"{count(len(runs), 'run')}, in {printable(str(as_path(args.out) / 'runs.csv'))}")


def _preset(args: argparse.Namespace) -> None:
    for name in args.names:
        if name not in (*PRESETS, "all"):
            raise unknown("preset", name, PRESETS)
    names = PRESETS if not args.names or "all" in args.names else args.names
    changes = {} if args.time_limit is None else {"time_limit": args.time_limit}
    batches = {name: experiments.preset(name, size=args.size).replace(**changes) for name in names}
    folder, tables = as_path(args.out), {}
    for name, batch in batches.items():
        tables[name] = experiments.paper_table(name, _perform(batch, folder, args), published=args.published)
        for suffix in (".tex", ".md", ".csv"):
            experiments.write_table(tables[name], folder / f"{name}{suffix}")
        if not args.json:
            print(f"{name}: {experiments.table_text(tables[name])}", flush=True)
    if args.json:
        print_json({name: _rows(table) for name, table in tables.items()})


def _report(args: argparse.Namespace) -> None:
    means = experiments.shifted_geometric_means(experiments.load(args.folder)).reset_index()
    if args.json:
        print_json({"variants": _rows(means)})
    else:
        print("Shifted geometric means (10 seconds, 100 tree nodes), over the problems that every variant ran:\n")
        print(experiments.table_text(means.rename(columns=lambda name: name.replace("_", " "))), end="")


def _perform(batch: experiments.Batch, folder: Path, args: argparse.Namespace) -> pd.DataFrame:
    options = {name: getattr(args, name) for name in ("scheduler", "retry_failed", "progress", "memory_limit")}
    runs = experiments.run(batch, out=folder, workers=args.workers, **options)
    for failed in runs[runs.status == "failed"].itertuples():
        print(printable(f"failed: {failed.variant} on {failed.instance}: {failed.error}"), file=sys.stderr)
    return runs


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")
