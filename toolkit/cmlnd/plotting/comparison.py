"""Formulations and methods compared: root gaps, performance profiles, and instances solved over time."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import pandas as pd

from cmlnd.errors import InputError
from cmlnd.plotting.chart import COLOURS, HATCHES, Axis, Bars, Chart, Panel, Series, cycle, line_style
from cmlnd.plotting.figure import Figure, make_figure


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
    layers = []
    places: dict[str, int] = {}
    for number, (name, frame) in enumerate(frames):
        if not isinstance(frame, pd.DataFrame) or not {"family", "gap"} <= set(frame.columns):
            raise InputError("expected the frames that root_gaps returns, with the columns family and gap")
        percent = [None if pd.isna(gap) else 100 * gap for gap in frame["gap"]]
        # A step that ran out of time has a weaker bound than its family can give.
        marks = ["" if done else "≤ " for done in frame.get("converged", [True] * len(frame))]
        texts = ["" if gap is None else f"{mark}{gap:.1f}" for gap, mark in zip(percent, marks)]
        texts = texts if len(frames) == 1 else [mark.strip() for mark in marks]
        steps = [f"+ {family}" if step else str(family) for step, family in enumerate(frame["family"])]
        positions = [places.setdefault(step, len(places)) for step in steps]
        look = cycle(COLOURS, number), cycle(HATCHES, number)
        layers.append(Bars(positions, percent, *look, str(name), texts, listed=len(frames) > 1))
    table = pd.concat([frame.assign(instance=name) for name, frame in frames], ignore_index=True)
    title = "The root gap, family by family" + (f": {frames[0][0]}" if len(frames) == 1 else "")
    panel = Panel(Axis(names=list(places)), Axis("Root gap (%)", low=0), layers, share=0.85)
    return make_figure(Chart([panel]), table, title, 400)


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
    x = Axis("Time, as a multiple of the fastest", 0.97, end, log=True)
    panel = Panel(x, Axis("Instances solved (%)", -2, 103), _staircases(shares, "ratio", "percent", 1, end))
    return make_figure(Chart([panel]), profile, "Performance profile")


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
    x, y = Axis("Time (s)", start, end, log=True), Axis("Instances solved", -0.02 * most, 1.04 * most, whole=True)
    panel = Panel(x, y, _staircases(solved, "seconds", "solved", start, end))
    return make_figure(Chart([panel]), solved, "Solved over time")


def _staircases(steps: pd.DataFrame, x: str, y: str, start: float, end: float) -> list[Series]:
    """One line from `start` to `end` for each variant, even for one that solved nothing."""
    lines = []
    for number, (variant, own) in enumerate(steps.groupby("variant", sort=False)):
        times, heights = own[x].clip(lower=start).tolist(), own[y].tolist()
        lines.append(Series([*times, end], [*heights, heights[-1]], line_style(number), str(variant), steps=True))
    return lines
