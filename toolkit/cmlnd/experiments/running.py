"""`run`: do those runs of a batch that its folder lacks."""

from __future__ import annotations

import sys
from concurrent.futures import CancelledError, Future, as_completed
from datetime import UTC, datetime
from typing import Any

import pandas as pd
from tqdm import tqdm

from cmlnd import __version__
from cmlnd._dask import ABANDONED
from cmlnd._text import excerpt
from cmlnd.errors import CmlndError, InputError
from cmlnd.experiments import store
from cmlnd.experiments.batch import Batch, Job, jobs
from cmlnd.experiments.solving import perform
from cmlnd.experiments.workers import executor
from cmlnd.io.files.text import FilePath
from cmlnd.io.networks import instance_json


def run(
    batch: Batch,
    *,
    out: FilePath | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    memory_limit: float | None = None,
    retry_failed: bool = False,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Do the runs of a batch. Ctrl-C keeps those that have ended, and drops the rest.

    Parameters
    ----------
    batch : Batch
        The instances and the settings.
    out : path, optional
        A folder. Each run is stored there as it ends, and is not done again.
    workers, scheduler, memory_limit : optional
        As in `executor`: the number of local processes, or else a Dask scheduler; and the GB for each process.
    retry_failed : bool
        Whether to do again the stored runs that crashed. They have the status "failed" and an `error`.
    progress : bool, optional
        Whether to show a bar on standard error; by default, in a terminal or a notebook.

    Returns
    -------
    DataFrame
        One row for each run, in the batch's order, with its settings and the figures of its result.

    Examples
    --------
    >>> run(Batch("small:three-fours", methods=["paper", "compact"]))[["instance", "method", "status", "objective"]]
          instance   method   status  objective
    0  three-fours    paper  optimal       52.0
    1  three-fours  compact  optimal       52.0
    """
    if not isinstance(batch, Batch):
        raise InputError(f"run needs a Batch, not {excerpt(batch)}; read_batch() opens a TOML file")
    wanted = {job.key: job for job in jobs(batch)}
    shown = progress if progress is not None else "ipykernel" in sys.modules or sys.stderr.isatty()
    with executor(workers=workers, scheduler=scheduler, memory_limit=memory_limit) as pool:
        folder = None if out is None else store.prepare(out)
        records = {} if folder is None else store.read_records(folder)
        done = {key for key, record in records.items() if not (retry_failed and record["status"] == "failed")}
        try:
            futures = {pool.submit(perform, j.instance, j.settings): j for key, j in wanted.items() if key not in done}
            bar = tqdm(total=len(wanted), initial=len(wanted) - len(futures), unit="run", disable=not shown)
            with bar:
                for future in as_completed(futures):
                    if future.cancelled() or isinstance(future.exception(), CancelledError):
                        continue  # no fault of the run's, so it is not recorded as failed
                    job = futures.pop(future)
                    record, result = _outcome(job, future)
                    if folder is not None:
                        store.write_run(folder, record, result)
                    records[job.key] = record
                    bar.set_postfix_str(f"{record['method']}: {record['status']}", refresh=False)
                    bar.update()
            if futures:
                kept = "" if out is None else "; the finished runs are kept"
                raise CmlndError(f"the batch did not end: {ABANDONED}{kept}")
        finally:
            rows = [records[key] for key in wanted if key in records]
            if folder is not None:
                stored = store.read_records(folder)  # another batch may be writing here too
                store.write_csv(folder, [*(record for key, record in stored.items() if key not in wanted), *rows])
    return store.frame(rows)


def _outcome(job: Job, future: Future[Any]) -> tuple[store.Record, dict[str, Any]]:
    instance, settings = job.instance, dict(job.settings)
    try:
        figures, result = future.result()
    except Exception as error:
        cause = str(error) if isinstance(error, CmlndError) else f"{type(error).__name__}: {error}".strip(": ")
        figures = {"status": "failed", "error": " ".join(cause.split())[:500], "cmlnd_version": __version__}
        result = {"status": "failed", "settings": settings, "instance": instance_json.to_document(instance)}
    families = settings["families"]
    record = {
        "instance": instance.name,
        **settings,
        "families": None if families is None else "+".join(families) or "none",
        **({"extensions": "+".join(settings["extensions"])} if "extensions" in settings else {}),
        **figures,
        "nodes": len(instance.nodes),
        "arcs": len(instance.fibres),
        "demands": len(instance.demands),
        "capacity": float(instance.capacity),
        "finished": datetime.now(UTC).isoformat(timespec="microseconds"),
        "instance_id": job.instance_id,
        "run": job.key,
    }
    return record, result
