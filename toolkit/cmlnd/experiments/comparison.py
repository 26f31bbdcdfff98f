"""How the variants of a batch compare. A run is solved if it is "optimal" or "infeasible"."""

from __future__ import annotations

from numbers import Real

import numpy as np
import pandas as pd

from cmlnd._text import excerpt
from cmlnd.errors import InputError

_SOLVED = ("optimal", "infeasible")
_SHORTEST = 1e-3  # seconds; a ratio of shorter times says nothing


def performance_profile(runs: pd.DataFrame) -> pd.DataFrame:
    """Dolan and Moré's profile of the variants: the methods, each with the settings in which its runs differ.

    Parameters
    ----------
    runs : DataFrame
        From `run` or `load`. A problem is an instance with a seed, and counts if every variant was run on it.

    Returns
    -------
    DataFrame
        A step function: the `fraction` of problems that each `variant` solved within `ratio` times the fastest.

    Examples
    --------
    >>> runs = pd.DataFrame({"instance": list("aabb"), "method": list("xyxy"), "seconds": [1, 2, 9, 3]})
    >>> performance_profile(runs.assign(status="optimal")).query("variant == 'x'")
      variant  ratio  fraction
    0       x    1.0       0.5
    1       x    3.0       1.0
    """
    runs = _shared(runs)
    times = runs.seconds.clip(lower=_SHORTEST).where(runs.solved)
    steps = _steps(runs, times / times.groupby(runs.problem).transform("min"), 1.0)
    fractions = steps.solved / runs.problem.nunique()
    return pd.DataFrame({"variant": steps.variant, "ratio": steps.value, "fraction": fractions})


def solved_over_time(runs: pd.DataFrame) -> pd.DataFrame:
    """How many problems each variant solved within a given time.

    Parameters
    ----------
    runs : DataFrame
        From `run` or `load`. Variants and problems are as in `performance_profile`.

    Returns
    -------
    DataFrame
        A step function: the number that each `variant` `solved` within so many `seconds`.

    Examples
    --------
    >>> runs = pd.DataFrame({"instance": ["a", "b"], "method": "x", "status": "optimal", "seconds": [1, 4]})
    >>> solved_over_time(runs)
      variant  seconds  solved
    0       x      0.0       0
    1       x      1.0       1
    2       x      4.0       2
    """
    runs = _shared(runs)
    return _steps(runs, runs.seconds.where(runs.solved), 0.0).rename(columns={"value": "seconds"})


def shifted_geometric_means(runs: pd.DataFrame, *, time_shift: float = 10, node_shift: float = 100) -> pd.DataFrame:
    """Each variant's mean time and tree size. The mean of t with shift s is (∏ (t + s))^(1/n) − s.

    A run that failed, or that its time limit stopped, counts as that limit at least; if it has none, as the longest
    run.

    Parameters
    ----------
    runs : DataFrame
        From `run` or `load`. Variants and problems are as in `performance_profile`.
    time_shift, node_shift : float
        The positive shifts s, in seconds and in tree nodes.

    Returns
    -------
    DataFrame
        For each variant: `runs`, `solved`, the means of `seconds` and `tree_nodes`, and its time `relative` to the
        best.

    Examples
    --------
    >>> runs = pd.DataFrame({"instance": ["a", "b"], "method": "x", "status": "optimal", "seconds": [0, 30]})
    >>> shifted_geometric_means(runs).seconds.round(6).tolist()
    [10.0]
    """
    for shift in (time_shift, node_shift):
        if not (isinstance(shift, Real) and 0 < shift < np.inf):
            raise InputError(f"a shift must be a positive number, not {excerpt(shift)}")
    runs = _shared(runs)
    cut_short = (runs.status == "failed") | (runs.stopped == "time limit")
    charged = np.fmax(runs.seconds, runs.time_limit.fillna(runs.seconds.max()).where(cut_short))

    def mean(values: pd.Series, shift: float) -> pd.Series:
        return np.exp(np.log(values + shift).groupby(runs.variant, sort=False).mean()) - shift

    means = runs.groupby("variant", sort=False).agg(runs=("solved", "size"), solved=("solved", "sum"))
    means = means.assign(seconds=mean(charged, time_shift), tree_nodes=mean(runs.tree_nodes, node_shift))
    return means.assign(relative=means.seconds / means.seconds.min())


def require_columns(runs: pd.DataFrame, *names: str) -> None:
    if not isinstance(runs, pd.DataFrame):
        raise InputError(f"the runs must be a DataFrame from run() or load(), not {excerpt(runs)}")
    for name in names:
        if name not in runs:
            raise InputError(f"the runs have no column {name!r}")
    if runs.empty:
        raise InputError("there are no runs")


def _shared(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on those problems that every variant has, with `problem` and `solved`."""
    require_columns(runs, "instance", "method", "status", "seconds")
    defaults = {"variant": runs.method, "stopped": "", "time_limit": np.nan, "tree_nodes": np.nan}
    runs = runs.assign(**{name: value for name, value in defaults.items() if name not in runs}).reset_index(drop=True)
    identity = [name for name in ("instance", "instance_id", "seed") if name in runs]
    runs = runs.astype(dict.fromkeys(["seconds", "time_limit", "tree_nodes"], float))
    runs = runs.assign(problem=runs.groupby(identity, dropna=False).ngroup(), solved=runs.status.isin(_SOLVED))
    runs = runs.drop_duplicates(["problem", "variant"], keep="last")
    runs = runs[runs.groupby("problem").variant.transform("size") == runs.variant.nunique()]
    if runs.empty:
        raise InputError("no instance was run with every variant, so they cannot be compared; select some of the runs")
    return runs


def _steps(runs: pd.DataFrame, values: pd.Series, first: float) -> pd.DataFrame:
    """For each variant, how many of its `values` are at most each value, from `first` to the largest of all."""
    rows, last = [], np.fmax(values.max(), first)
    for variant, own in values.groupby(runs.variant, sort=False):
        reached = np.sort(own.dropna())
        rows += [(variant, v, int(reached.searchsorted(v, "right"))) for v in np.unique([first, *reached, last])]
    return pd.DataFrame(rows, columns=["variant", "value", "solved"])
