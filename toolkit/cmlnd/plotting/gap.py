"""The gap plot: a solve's bounds, gap and cuts over time, alone or beside others."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from cmlnd._text import count, excerpt
from cmlnd.errors import InputError
from cmlnd.exact.numbers import spell
from cmlnd.plotting.chart import (
    BLUE,
    COLOURS,
    DASHED,
    INK,
    MARKERS,
    RED,
    WHITE,
    Axis,
    Chart,
    Panel,
    Series,
    Style,
    cycle,
)
from cmlnd.plotting.figure import Figure, make_figure
from cmlnd.solver import Progress, Result
from cmlnd.solver.result import spell_float, spell_gap

History = Sequence[Progress]

_MARKS_ON_A_LINE = 7


class Rise(NamedTuple):
    """The lower bound went from `before` to `after`, once each family had added so many `cuts` since it last rose."""

    seconds: float
    before: float
    after: float
    cuts: dict[str, int]

    def hover(self, family: str) -> str:
        bounds = f"from {spell_float(self.before)} to {spell_float(self.after)}"
        return f"{family}: {count(self.cuts[family], 'cut')}, and the bound rose {bounds}"


def plot_gap(
    results: Result | Iterable[Result] | Mapping[str, Result], *, log_time: bool = False, gap_only: bool = False
) -> Figure:
    """Draw the best cost, the lower bound and the gap over time, and mark where each family's cuts raised the bound.

    A family is marked at each rise of the root's bound that followed cuts of its own. For one result, its cuts are also
    counted over time. A run that has no design has no gap, and a note says so.

    Parameters
    ----------
    results : Result, or a list or mapping of them
        Several results are named by their method, or by the keys of the mapping.
    log_time : bool
        Whether time is on a logarithmic axis, which shows the first second as well as the last minute.
    gap_only : bool
        Whether to draw the gap alone.

    Examples
    --------
    >>> import cmlnd
    >>> result = cmlnd.solve(cmlnd.small_instance("grooming"), method="compact")
    >>> plot_gap(result, log_time=True).layout.title.text
    'grooming, method compact: optimal, cost 42'
    """
    named = _named(results)
    if len(named) == 1:
        ((name, result),) = named.items()
        title = f"{result.instance.name or 'Instance'}, {outcome(result)}"
        lack = _lack(result) and f"{result.method}: {_lack(result)}"
        return progress_figure(result.history, title, lack=lack, log_time=log_time, gap_only=gap_only)
    moments = [p for result in named.values() for p in result.history]
    time, end = _time_axis(moments, log_time), max((p.seconds for p in moments), default=0)
    keys = [
        Series([], [], Style(INK, 1.6), "best design", rank=1),
        Series([], [], Style(INK, 1.6, DASHED), "lower bound", rank=1),
    ]
    costs, gaps, moves = [], [], []
    rises = {name: list(_rises(result.history)) for name, result in named.items()}
    families = list(dict.fromkeys(family for own in rises.values() for rise in own for family in rise.cuts))
    for number, (name, result) in enumerate(named.items()):
        history, start = result.history, time.low or 0
        # Each run has its marks at times of its own, so that they do not coincide.
        shares = [(i + (number + 0.5) / len(named)) / _MARKS_ON_A_LINE for i in range(_MARKS_ON_A_LINE)]
        spaced = [start * (end / start) ** share if log_time else end * share for share in shares]
        entry = (
            name if result.solution else f"{name} ({'infeasible' if result.status == 'infeasible' else 'no design'})"
        )
        filled = Style(cycle(COLOURS, number), 1.6, marker=cycle(MARKERS, number), size=6.5)
        hollow = replace(filled, dash=DASHED, face=WHITE)
        upper = _marked(_steps(history, [p.upper_bound for p in history], time, filled, entry), spaced)
        lower = _marked(_steps(history, _bounds(history), time, hollow, entry), spaced)
        costs += [replace(upper, listed=False), replace(lower, listed=False)]
        gaps.append(_marked(_steps(history, _gaps(history), time, filled, entry), spaced))
        if marks := [(rise, family) for rise in rises[name] for family in rise.cuts]:
            x, y = [_on(time, rise.seconds) for rise, _ in marks], [families.index(family) for _, family in marks]
            hover = [rise.hover(family) for rise, family in marks]
            moves.append(Series(x, y, replace(hollow, width=0, size=6), entry, hover, listed=False))
    lacks = "\n".join(f"{name}: {_lack(result)}" for name, result in named.items() if result.solution is None)
    panels = [_gap_panel(time, gaps, lacks, gap_only)]
    if not gap_only:
        panels.insert(0, Panel(time, Axis("Cost"), [*costs, *keys], share=0.8))
    if families and not gap_only:
        rows = Axis(names=families, reverse=True, size=0.85)
        panels.append(Panel(time, rows, moves, remark="Cuts that raised the bound", share=0.04 + 0.06 * len(families)))
    table = pd.concat({name: result.trace for name, result in named.items()}, names=["run", "step"])
    instances = {result.instance.name for result in named.values()}
    title = f"{instances.pop() or 'Instance'}: " if len(instances) == 1 else ""
    return _figure(panels, table.droplevel("step").reset_index(), f"{title}runs compared")


def progress_figure(
    history: History, title: str, *, lack: str = "No design yet", log_time: bool = False, gap_only: bool = False
) -> Figure:
    """The plot of one run, finished or not. `lack` is the note in place of its gap, if it has no design."""
    time, designed = _time_axis(history, log_time), any(p.upper_bound is not None for p in history)
    best, bound = Style(RED, 1.8, marker="circle", size=5), Style(BLUE, 1.8, DASHED)
    upper = _steps(history, [p.upper_bound for p in history], time, best, "best design" + " (none)" * (not designed))
    lower = _steps(history, _bounds(history), time, bound, "lower bound")
    gap = _steps(history, _gaps(history), time, Style(INK, 1.5, marker="circle", size=6), "gap")
    # Without its last mark, a run that ends at once would leave nothing to see.
    gap = replace(gap, marks=_points(gap)[-1:], listed=False)
    end = Series(lower.x[-1:], lower.y[-1:], Style(BLUE, marker="diamond"), lower.name, listed=False)
    costs = [replace(upper, marks=_changes(upper)), lower, *([end] if len(set(lower.y)) == 1 else [])]
    table = pd.DataFrame(
        [(p.seconds, p.lower_bound, p.upper_bound, p.gap, p.tree_nodes) for p in history],
        columns=["seconds", "lower_bound", "upper_bound", "gap", "tree_nodes"],
    )
    families = [family for family, cuts in history[-1].cuts.items() if cuts] if history else []
    rises, cuts = list(_rises(history)), []
    # The families of one rise hang under it in a column, which the marks on their counts show too.
    heights = [y for series in costs for y in series.y if y is not None]
    drop = 0.06 * (max(heights, default=0) - min(heights, default=0))
    for number, family in enumerate(families):
        table[f"cuts:{family}"] = counts = [p.cuts.get(family, 0) for p in history]
        style = Style(cycle(COLOURS, number + 2), 1.1, marker=cycle(MARKERS, number + 1), size=5.5, face=WHITE)
        line = _steps(history, [added or None for added in counts], time, style, family)
        own = [rise for rise in rises if family in rise.cuts]
        x = [_on(time, rise.seconds) for rise in own]
        cuts.append(replace(line, marks=[*(p for p in _changes(line) if p[0] in x), *_changes(line)[-1:]]))
        if own:
            y = [rise.after - drop * sum(other in rise.cuts for other in families[:number]) for rise in own]
            costs.append(Series(x, y, replace(style, width=0), family, [r.hover(family) for r in own], listed=False))
    panels = [_gap_panel(time, [gap], "" if designed else lack, gap_only)]
    if not gap_only:
        remark = "Marks on the lower bound: cuts that raised it" if rises else ""
        panels.insert(0, Panel(time, Axis("Cost"), costs, remark=remark, share=0.8))
    if families and not gap_only:
        counted = Axis("Cuts added", 0.7, 1.5 * max(10, *history[-1].cuts.values()), log=True)
        panels.append(Panel(time, counted, cuts, share=0.4))
    return _figure(panels, table, title)


def outcome(result: Result) -> str:
    """The result in a few words."""
    cost = "" if result.solution is None else f", cost {spell(result.solution.cost)}"
    gap = f", gap {spell_gap(result.gap)}" if result.gap else ""
    return f"method {result.method}: {result.status}{cost}{gap}"


def _named(results: Any) -> dict[str, Result]:
    several = isinstance(results, Iterable) and not isinstance(results, str)
    listed = list(results.values() if isinstance(results, Mapping) else results if several else [results])
    if not listed or not all(isinstance(result, Result) for result in listed):
        raise InputError(f"plot_gap needs the Result of solve(instance), or several, not {excerpt(results)}")
    if isinstance(results, Mapping):
        return {str(name): result for name, result in results.items()}
    methods = [result.method for result in listed]
    return {m if methods.count(m) == 1 else f"{m} ({i + 1})": listed[i] for i, m in enumerate(methods)}


def _lack(result: Result) -> str:
    if result.solution is not None:
        return ""
    seconds = f"{result.seconds:.2g}" if result.seconds < 10 else f"{result.seconds:,.0f}"
    return f"{'proved infeasible in' if result.status == 'infeasible' else 'no design after'} {seconds} s"


def _rises(history: History) -> Iterator[Rise]:
    """Those at the root. Further down, branching raises the bound too, and nothing tells which did it."""
    last = None
    for now in history:
        if now.tree_nodes > 1:
            return
        if now.lower_bound is not None and (last is None or now.lower_bound > (last.lower_bound or 0)):
            before: Mapping[str, int] = last.cuts if last else {}
            added = {family: n - before.get(family, 0) for family, n in now.cuts.items() if n > before.get(family, 0)}
            if added and now.lower_bound:
                yield Rise(now.seconds, (last and last.lower_bound) or 0, now.lower_bound, added)
            last = now


def _bounds(history: History) -> list[float | None]:
    """The bound 0 that every run starts with says nothing, and would flatten the rest of the plot."""
    return [p.lower_bound or (0 if history[-1].upper_bound == 0 else None) for p in history]


def _gaps(history: History) -> list[float | None]:
    """A run whose bound stays at 0 has a gap of 100% to show."""
    shown = [p.gap is not None and (p.lower_bound or not history[-1].lower_bound) for p in history]
    return [100 * (p.gap or 0) if known else None for p, known in zip(history, shown)]


def _time_axis(moments: History, log: bool) -> Axis:
    """On a log axis, from just before the first thing to see."""
    if not log:
        return Axis("Time (s)", low=0)  # with a fixed end, each update of a live plot would undo the zoom
    end = max((p.seconds for p in moments), default=0) or 1
    seen = [p.seconds for p in moments if p.lower_bound or p.upper_bound is not None]
    start = min(end / 4, *(seconds for seconds in [*seen, end] if seconds > 0))
    room = (end / start) ** 0.03
    return Axis("Time (s)", start / room, end * room, log=True)


def _on(time: Axis, seconds: float) -> float:
    return max(seconds, time.low or 0)


def _steps(history: History, values: Sequence[float | None], time: Axis, style: Style, name: str) -> Series:
    known = [(_on(time, p.seconds), value) for p, value in zip(history, values) if value is not None]
    return Series([x for x, _ in known], [y for _, y in known], style, name, steps=True)


def _points(series: Series) -> list[tuple[float, float]]:
    return next(series.pieces(), [])


def _changes(series: Series) -> list[tuple[float, float]]:
    return [point for point, before in zip(_points(series), [None, *series.y]) if point[1] != before]


def _marked(series: Series, spaced: Sequence[float]) -> Series:
    """With a mark at each of those times that it spans, and at its end."""
    points = _points(series)
    times = [x for x, _ in points]
    marks = [(x, points[bisect_right(times, x) - 1][1]) for x in spaced if points and times[0] <= x < times[-1]]
    return replace(series, marks=marks + points[-1:])


def _gap_panel(time: Axis, gaps: Sequence[Series], remark: str, alone: bool) -> Panel:
    known = [y for series in gaps for y in series.y if y is not None]
    top = 1.06 * (max(known) or 1) if known else 100
    return Panel(time, Axis("Gap (%)", -0.04 * top, top), gaps, remark=remark, share=0.9 if alone else 0.45)


def _figure(panels: Sequence[Panel], table: pd.DataFrame, title: str) -> Figure:
    return make_figure(Chart(panels), table, title, round(150 + 255 * sum(panel.share for panel in panels)))
