"""The folder of a batch: a result file for each run in `runs/`, and `runs.csv`."""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from cmlnd.errors import InputError
from cmlnd.experiments.batch import EXTENDED
from cmlnd.experiments.export import table_text
from cmlnd.inequalities import PAPER_FAMILIES
from cmlnd.io.files import exact_json
from cmlnd.io.files.atomic import check_writable, write_text
from cmlnd.io.files.text import FilePath, as_path, at, read_text
from cmlnd.solver.settings import EXTENSIONS

FORMAT = 1

Record = dict[str, Any]

_COLUMNS = {
    "instance": "str",
    "method": "str",
    "variant": "str",
    "seed": "Int64",
    "status": "str",
    **dict.fromkeys(["objective", "lower_bound", "root_bound", "gap", "root_gap"], "float"),
    "tree_nodes": "Int64",
    "seconds": "float",
    "stopped": "str",
    "error": "str",
    "families": "str",
    "time_limit": "float",
    "gap_limit": "float",
    "node_limit": "Int64",
    "threads": "Int64",
    "scip_cuts": "bool",
    "nodes": "Int64",
    "arcs": "Int64",
    "demands": "Int64",
    "capacity": "float",
    **dict.fromkeys(["cmlnd_version", "scip_version", "finished", "instance_id", "run", "extensions"], "str"),
}
_SETTINGS = ("families", "extensions", "time_limit", "gap_limit", "node_limit", "threads", "scip_cuts")
_ALL_FAMILIES = "+".join(family.family for family in PAPER_FAMILIES)
_FILE = re.compile(r"[0-9a-f]{24}\.json")
_OPENING = '{"run": '


def load(out: FilePath) -> pd.DataFrame:
    """Every run in a folder, oldest first.

    Parameters
    ----------
    out : path
        The folder that `run` was given.

    Returns
    -------
    DataFrame
        Rows as from `run`. `cmlnd.read_result` opens `out/runs/RUN.json` for a row's `run`.

    Examples
    --------
    >>> import tempfile
    >>> from cmlnd import experiments
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = experiments.run(experiments.Batch("small:three-fours", methods="compact"), out=folder)
    ...     experiments.load(folder).status.tolist()
    ['optimal']
    """
    if not (as_path(out) / "runs").is_dir():
        raise InputError(f"{out} holds no runs: there is no folder {as_path(out) / 'runs'}")
    return frame(read_records(as_path(out)).values())


def prepare(out: FilePath) -> Path:
    """Make the folder, and find out now if it cannot be written."""
    folder = as_path(out)
    try:
        (folder / "runs").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder / 'runs'}: {error.strerror or error}") from None
    check_writable(folder / "runs.csv")
    check_writable(folder / "runs" / "run.json")
    return folder


def write_run(folder: Path, record: Record, result: Mapping[str, Any]) -> None:
    """A result file whose first line is the run's row, so that a store opens without reading designs and traces."""
    row = json.dumps({"format": FORMAT, **record}, allow_nan=False)
    write_text(
        folder / "runs" / f"{record['run']}.json", f"{_OPENING}{row},\n{exact_json.dumps(result)[1:].lstrip()}\n"
    )


def write_csv(folder: Path, records: Iterable[Record]) -> None:
    write_text(folder / "runs.csv", table_text(frame(records), "csv"))


def read_records(folder: Path) -> dict[str, Record]:
    """The stored rows by their key, oldest first. A damaged file counts as a run that is missing."""
    records = []
    for path in (folder / "runs").iterdir():
        if _FILE.fullmatch(path.name):
            if (record := _read_record(path)) is not None:
                records.append(record)
            else:
                warnings.warn(f"{path} is damaged, so its run counts as missing", stacklevel=2)
    return {record["run"]: record for record in sorted(records, key=lambda record: record["finished"])}


def frame(records: Iterable[Record]) -> pd.DataFrame:
    runs = pd.DataFrame([{"extensions": "none" if run["method"] in EXTENDED else None, **run} for run in records])
    further = sorted((name for name in runs if name not in _COLUMNS), key=lambda name: name.partition(":")[0])
    runs = runs.reindex(columns=[*_COLUMNS, *further])
    kinds = {name: kind for name, kind in _COLUMNS.items() if kind != "str"}
    runs = runs.astype(kinds | {name: "Int64" for name in further if name.startswith("cuts:")})
    return runs.assign(variant=_variants(runs))


def _variants(runs: pd.DataFrame) -> list[str]:
    """The method, with those settings (but the seed) in which its runs differ."""
    differing = runs.groupby("method")[list(_SETTINGS)].nunique(dropna=False) > 1
    names = {method: [name for name in _SETTINGS if row[name]] for method, row in differing.iterrows()}

    def label(run: Any) -> str:
        parts = [_setting(name, getattr(run, name)) for name in names[run.method]]
        return f"{run.method} ({', '.join(parts)})" if parts else run.method

    return [label(run) for run in runs[["method", *_SETTINGS]].itertuples()]


def _setting(name: str, value: Any) -> str:
    if name == "families":
        return {_ALL_FAMILIES: "all families", "none": "no families"}.get(value, value)
    if name == "extensions":
        return {"+".join(EXTENSIONS): "all extensions", "none": "as printed"}.get(value, value)
    if name == "scip_cuts":
        return f"SCIP's cuts {'on' if value else 'off'}"
    return f"{name.replace('_', ' ')} {'none' if pd.isna(value) else f'{value:.12g}'}"


def _read_record(path: Path) -> Record | None:
    try:
        with path.open("rb") as file:
            first = file.readline(2**20)
            file.seek(-4, 2)
            whole = file.read().endswith(b"\n}\n")
        if whole and first.startswith(_OPENING.encode()) and first.endswith(b"},\n"):
            record = json.loads(first[len(_OPENING) : -2])
        else:  # another program has laid it out anew
            record = json.loads(read_text(path))["run"]
        version = {"format": record.pop("format")}
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
    with at(path):
        exact_json.require_format(version, FORMAT, "run")
    described = all(isinstance(record.get(key), str) for key in ("instance", "method", "status", "finished"))
    return record if described and record.get("run") == path.stem else None
