"""One run of a batch, on a worker. It reads and writes no file."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from threading import Event
from typing import Any

import pyscipopt

from cmlnd import __version__
from cmlnd.experiments.batch import EXTENDED, ROOT_GAPS
from cmlnd.experiments.workers import cancellation
from cmlnd.io.stored import result_json
from cmlnd.problem import Instance, complete_instance
from cmlnd.solver import solve
from cmlnd.solver.branch_and_cut.cutting_planes import root_gaps

_FIGURES = ("status", "objective", "lower_bound", "root_bound", "gap", "root_gap", "tree_nodes", "seconds", "stopped")


def perform(instance: Instance, settings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The run's figures for its row, and its result as a document."""
    gaps = settings["method"] == ROOT_GAPS
    extensions = settings.get("extensions", () if settings["method"] in EXTENDED else None)
    options = {**settings, "extensions": extensions}
    if gaps:
        options |= {"method": "auto", "families": None, "extensions": None}
    _warm_up(options["method"])
    cancelled, stop = cancellation(), Event()
    result = solve(instance, **options, stop=stop, progress=lambda _: stop.set() if cancelled() else None)
    if stop.is_set():  # Dask may yet hand this to a batch that was started again
        from distributed import Reschedule

        raise Reschedule
    figures = {name: getattr(result, name) for name in _FIGURES}
    if not gaps:
        if extensions:  # a run can have to do without one
            figures["extensions"] = "+".join(result.settings["extensions"]) or "none"
        figures |= {f"cuts:{family}": number for family, number in result.cuts.items()}
        figures |= {f"separation:{family}": seconds for family, seconds in result.separation_seconds.items()}
    elif result.solution is not None:
        steps = root_gaps(
            instance,
            families=settings["families"],
            best=result,
            time_limit=settings["time_limit"],
            aggregated="aggregation" in extensions,
        )
        figures |= {f"bound:{step.family}": step.root_bound if step.converged else None for step in steps.itertuples()}
        figures["seconds"] += float(steps.seconds.sum())
    figures |= {"cmlnd_version": __version__, "scip_version": _scip_version()}
    return figures, result_json.to_document(result)


@cache
def _warm_up(method: str) -> None:
    """Loading a method's code must not count against a worker's first run."""
    solve(complete_instance(3, [4, 4, 4], subbands=3), method=method, progress=False)


@cache
def _scip_version() -> str:
    model = pyscipopt.Model(createscip=True, defaultPlugins=False)
    return f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"
