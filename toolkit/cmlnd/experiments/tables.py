"""The paper's Tables 1–5, from runs."""

from __future__ import annotations

import re
from importlib.resources import files

import numpy as np
import pandas as pd

from cmlnd._text import one_of
from cmlnd.errors import InputError
from cmlnd.experiments.batch import ROOT_GAPS
from cmlnd.experiments.comparison import require_columns
from cmlnd.experiments.presets import PRESETS
from cmlnd.inequalities import PAPER_FAMILIES

_FAMILIES = [family.family for family in PAPER_FAMILIES]
_CUTS = dict(
    zip(
        ["NcI", "NcII", "NMSI", "NCCS", "NFCS", "NC", "NCo", "NMSII"],
        ["connectivity", "fibre-connectivity", *_FAMILIES],
    )
)
_SIZES = ["Instance", "V2", "A2", "K"]
_CAPTIONS = {
    "table1": "The basic and the strengthened branch-and-cut.",
    "table2": "The root gap as each family is added.",
    "table3": "Random traffic, averaged over the seeds.",
    "table4": "SNDlib's own traffic.",
    "table5": "Synthetic backhaul networks, named by their subband capacity.",
}
_PUBLISHED = "paper: other instances and hardware"


def paper_table(name: str, runs: pd.DataFrame, *, published: bool = False) -> pd.DataFrame:
    """One of the paper's five tables, with its columns.

    Parameters
    ----------
    name : str
        "table1" to "table5".
    runs : DataFrame
        From `run` or `load`: the runs of the table's `preset`, or of a batch like it.
    published : bool
        Whether to add the paper's own rows for the same networks, marked in `Source`.

    Returns
    -------
    DataFrame
        Gaps are root gaps in percent, against the best design of any run on the instance. Times are in seconds. `Opt`
        says whether a run was solved.

    Examples
    --------
    A row of `run`, cut down to what this table needs:

    >>> run = {"instance": "pdh-top6", "instance_id": "a", "nodes": 11, "arcs": 68, "demands": 6, "seed": 0}
    >>> run |= {"method": "root-gaps", "families": None, "status": "optimal", "objective": 200, "root_bound": 200}
    >>> run |= {"bound:basic": 120, "bound:min-set-1": 190}
    >>> paper_table("table2", pd.DataFrame([run]))[["Instance", "K", "Gap(0)", "Gap(1)"]]
      Instance  K  Gap(0)  Gap(1)
    0      pdh  6    40.0     5.0
    """
    one_of("table", name, PRESETS)
    require_columns(runs, "instance", "instance_id", "method", "status", "objective", "root_bound", "families")
    runs = runs.assign(best=runs.groupby("instance_id").objective.transform("min"))
    # Runs with different extensions are never mixed: those of the latest run count.
    extensions = runs.reindex(columns=["extensions"]).extensions
    used = next(iter(extensions[runs.method == (ROOT_GAPS if name == "table2" else "paper")].dropna().iloc[-1:]), "")
    runs = runs[extensions.isna() | (extensions == used)]
    if name == "table1":
        table = _compared(_search(_of(runs, "basic")), _search(_of(runs, "paper")))
    elif name == "table2":
        table = _gaps(_of(runs, ROOT_GAPS))
    elif name == "table3":
        table = _averaged(_search(_of(runs, "paper")))
    else:
        table = _search(_of(runs, "paper")).drop(columns=["NcI", "NcII", "TTsep"] if name == "table5" else [])
    table, caption = table.reset_index(drop=True), f"{_CAPTIONS[name]} Gaps are in percent, times in seconds."
    if used:
        caption += " The model is as printed." if used == "none" else f" Extensions: {used.replace('+', ', ')}."
    if published:
        table = _beside_published(name, table)
        caption += " The paper's rows are from Benhamiche et al. (2017), on other instances and hardware."
    table.attrs["caption"] = caption
    return table


def _of(runs: pd.DataFrame, method: str) -> pd.DataFrame:
    """The last run of `method` with all its families, for each instance and seed."""
    own = runs[(runs.method == method) & (runs.families.isna() | (runs.families == "+".join(_FAMILIES)))]
    if own.empty:
        raise InputError(f"this table needs runs of the method {method!r}, with all families where it has any")
    identity = ["instance", "instance_id", "seed"]
    return own.drop_duplicates(identity, keep="last").set_index(identity, drop=False)


def _sizes(runs: pd.DataFrame) -> pd.DataFrame:
    networks = [re.sub(r"-(top|random|backhaul)\d.*", "", str(name)) for name in runs.instance]
    return pd.DataFrame(dict(zip(_SIZES, (networks, runs.nodes, runs.arcs, runs.demands))), index=runs.index)


def _percent(runs: pd.DataFrame, column: str) -> pd.Series:
    bounds = runs.reindex(columns=[column])[column].astype(float)
    return (100 * (runs.best - bounds) / runs.best.replace(0, 1)).clip(lower=0)


def _search(runs: pd.DataFrame) -> pd.DataFrame:
    counts = runs.reindex(columns=[f"cuts:{family}" for family in _CUTS.values()]).set_axis(list(_CUTS), axis=1)
    return pd.concat([_sizes(runs), counts], axis=1).assign(
        Nodes=runs.tree_nodes,
        Gap=_percent(runs, "root_bound"),
        TT=runs.seconds,
        TTsep=runs.filter(like="separation:").sum(axis=1, min_count=1),
        Opt=runs.status.isin(["optimal", "infeasible"]),
    )


def _compared(basic: pd.DataFrame, paper: pd.DataFrame) -> pd.DataFrame:
    sizes, figures = pd.concat([basic[_SIZES], paper[_SIZES]]), ["Gap", "Nodes", "TT", "Opt"]
    return sizes[~sizes.index.duplicated()].join([basic[figures].add_prefix("Basic "), paper[figures]])


def _gaps(runs: pd.DataFrame) -> pd.DataFrame:
    gaps = {f"Gap({i})": _percent(runs, f"bound:{family}") for i, family in enumerate(["basic", *_FAMILIES])}
    return _sizes(runs).assign(**gaps, Opt=runs.status == "optimal")


def _averaged(table: pd.DataFrame) -> pd.DataFrame:
    groups = table.drop(columns="TTsep").groupby(_SIZES, sort=False)
    means = groups.mean().drop(columns="Opt").astype(float)
    means.insert(0, "Opt", groups.Opt.agg(lambda solved: f"{solved.sum()}/{len(solved)}"))
    return means.reset_index()


def _beside_published(name: str, table: pd.DataFrame) -> pd.DataFrame:
    with (files("cmlnd.experiments") / "published" / f"{name}.csv").open(encoding="utf-8") as file:
        theirs = pd.read_csv(file, comment="#")

    def network(rows: pd.DataFrame) -> pd.Series:
        """What a row here has in common with its counterpart: the SNDlib network, or a backhaul's size and capacity."""
        if name == "table5":
            return rows.V2.astype(str) + rows.Instance.str.extract(r"(_\d+)")[0].fillna("")
        return rows.Instance.str.replace(r"[-_]|\d+$", "", regex=True)

    order = {key: index for index, key in enumerate(network(table).unique())}
    if (shared := network(theirs).isin(order)).any():
        theirs = theirs[shared]
    both = pd.concat([table.assign(Source="here"), theirs.assign(Source=_PUBLISHED)], ignore_index=True)
    both = both.iloc[np.lexsort((both.K.astype(int), network(both).map(order).fillna(len(order))))]
    return both[[*table.columns, "Source"]].reset_index(drop=True)
