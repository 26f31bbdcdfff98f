"""Formulations and methods compared: root gaps, performance profiles, and instances solved over time."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import log10
from typing import Any

import pandas as pd

from cmlnd.errors import InputError
from cmlnd.plotting.figure import COLOURS, INK, PATTERNS, Figure, cycle, label, line_style, make_figure


def plot_root_gaps(gaps: pd.DataFrame | Iterable[pd.DataFrame] | Mapping[str, pd.DataFrame]) -> Figure:
    """Draw the root gap as each family joins those before it, as in the paper's Table 2.

    Parameters
    ----------
    gaps : pandas.DataFrame, or a list or mapping of them
        What `root_gaps` returns. Several frames are named by their instance, or by the keys of the mapping.

    Examples
    --------
    >>> gaps = pd.DataFrame({"family": ["basic", "cutset"], "gap": [0.5, 0.25]})
    >>> plot_root_gaps(gaps).data[0].y
    (50.0, 25.0)
    """
    if isinstance(gaps, Mapping):
        frames = list(gaps.items())
    else:
        listed = list(gaps) if isinstance(gaps, Iterable) and not isinstance(gaps, pd.DataFrame | str) else [gaps]
        frames = [(getattr(f, "attrs", {}).get("instance") or f"instance {i}", f) for i, f in enumerate(listed, 1)]
    if not frames:
        raise InputError("there are no root gaps to draw")
    traces = []
    for number, (name, frame) in enumerate(frames):
        if not isinstance(frame, pd.DataFrame) or not {"family", "gap"} <= set(frame.columns):
            raise InputError("expected the frames that root_gaps returns, with the columns family and gap")
        percent = [None if pd.isna(gap) else 100 * gap for gap in frame["gap"]]
        # A step that ran out of time has a weaker bound than its family can give.
        marks = ["" if done else "≤ " for done in frame.get("converged", [True] * len(frame))]
        pattern = {"shape": cycle(PATTERNS, number), "fillmode": "overlay", "fgcolor": "white", "size": 5}
        texts = ["" if gap is None else f"{mark}{gap:.1f}" for gap, mark in zip(percent, marks)]
        traces.append(
            {
                "type": "bar",
                "x": [label(f"+ {family}" if step else family) for step, family in enumerate(frame["family"])],
                "y": percent,
                "name": label(name),
                "text": texts if len(frames) == 1 else [mark.strip() for mark in marks],
                "textposition": "outside",
                "cliponaxis": False,
                "marker": {"color": cycle(COLOURS, number), "pattern": pattern, "line": {"color": INK, "width": 0.5}},
            }
        )
    table = pd.concat([frame.assign(instance=name) for name, frame in frames], ignore_index=True)
    return make_figure(
        traces,
        table,
        "The root gap, family by family" + (f": {frames[0][0]}" if len(frames) == 1 else ""),
        400,
        showlegend=len(frames) > 1,
        xaxis={"type": "category"},
        yaxis={"title": {"text": "Root gap (%)"}, "rangemode": "tozero"},
    )


def plot_performance_profile(runs: pd.DataFrame) -> Figure:
    """Draw, for each variant, the share of instances that it solves within a factor of the fastest.

    Parameters
    ----------
    runs : pandas.DataFrame
        The runs of a batch, with at least the columns `instance`, `method`, `status` and `seconds`. Without a column
        `variant`, each method is one. Only the instances that every variant was run on count.

    Examples
    --------
    >>> runs = pd.DataFrame({"instance": "a", "method": ["auto", "paper"], "status": "optimal", "seconds": [1, 5]})
    >>> [line.name for line in plot_performance_profile(runs).data]
    ['auto', 'paper']
    """
    from cmlnd.experiments import performance_profile

    profile = performance_profile(runs)
    shares = profile.assign(percent=100 * profile["fraction"])
    end = 1.3 * max(2, profile["ratio"].max())
    return make_figure(
        _staircases(shares, "ratio", "percent", 1, end),
        profile,
        "Performance profile",
        420,
        showlegend=True,
        xaxis=_log_axis("Time, as a multiple of the fastest", 0.97, end),
        yaxis={"title": {"text": "Instances solved (%)"}, "range": [-2, 103]},
    )


def plot_solved(runs: pd.DataFrame) -> Figure:
    """Draw, for each variant, how many instances were solved within each time.

    Parameters
    ----------
    runs : pandas.DataFrame
        The runs of a batch, with at least the columns `instance`, `method`, `status` and `seconds`. Without a column
        `variant`, each method is one. Only the instances that every variant was run on count.

    Examples
    --------
    >>> runs = pd.DataFrame({"instance": "a", "method": ["auto", "paper"], "status": "optimal", "seconds": [1, 5]})
    >>> [line.name for line in plot_solved(runs).data]
    ['auto', 'paper']
    """
    from cmlnd.experiments import solved_over_time

    solved = solved_over_time(runs)
    times = runs["seconds"][runs["seconds"] > 0]
    start, end = (times.min() / 1.5, 1.2 * times.max()) if len(times) else (0.1, 1)
    most = max(1, solved["solved"].max())
    return make_figure(
        _staircases(solved, "seconds", "solved", start, end),
        solved,
        "Solved over time",
        420,
        showlegend=True,
        xaxis=_log_axis("Time (s)", start, end),
        yaxis={
            "title": {"text": "Instances solved"},
            "range": [-0.02 * most, 1.04 * most],
            "dtick": 1 if most < 8 else None,
        },
    )


def _staircases(steps: pd.DataFrame, x: str, y: str, start: float, end: float) -> list[Any]:
    """One line from `start` to `end` for each variant, even for one that solved nothing."""
    traces = []
    for number, (variant, own) in enumerate(steps.groupby("variant", sort=False)):
        heights = own[y].tolist()
        traces.append(
            {
                "x": [*own[x].clip(lower=start).tolist(), end],
                "y": [*heights, heights[-1]],
                "name": label(variant),
                "mode": "lines",
                "line": {**line_style(number), "shape": "hv"},
            }
        )
    return traces


def _log_axis(title: str, start: float, end: float) -> dict[str, Any]:
    """plotly's own ticks between the powers of ten read 2 and 5 whatever the power."""
    low, high = log10(start), log10(end)
    factors = (1, 2, 5) if high - low < 3 else (1,)
    ticks = [factor * 10.0**power for power in range(int(low) - 1, int(high) + 1) for factor in factors]
    axis = {"title": {"text": title}, "type": "log", "range": [low, high]}
    return {**axis, "tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}
