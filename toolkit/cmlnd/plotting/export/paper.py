"""A figure restyled for print."""

from __future__ import annotations

from numbers import Real
from typing import Any

import plotly.graph_objects as go

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.plotting.figure import (
    COLOURS,
    INK,
    MARKERS,
    PATTERNS,
    TEMPLATE,
    Figure,
    carried,
    cycle,
    figure_data,
    line_style,
)
from cmlnd.plotting.scene import Scene, scene_figure

PIXELS_PER_MM = 96 / 25.4
PIXELS_PER_POINT = 96 / 72
_STACK_BELOW_MM = 120


def paper_style(
    figure: go.Figure, *, width_mm: float = 85, height_mm: float | None = None, font_pt: float = 8
) -> Figure:
    """A copy of a figure at its printed size, with no title.

    Lines and bars differ in dash, marker or hatching as well as in colours that colour-blind readers can tell apart.

    Parameters
    ----------
    figure : plotly figure
        One of the toolkit's, or any other.
    width_mm : float
        From 30 to 1000. 85 mm suits one column of two, and 170 mm the full page.
    height_mm : float, optional
        From 20 to 1000. By default it suits the content.
    font_pt : float
        The size of the type on the page, from 4 to 36 points.

    Examples
    --------
    >>> import cmlnd
    >>> figure = paper_style(cmlnd.plot_instance(cmlnd.small_instance("grooming")), width_mm=127)
    >>> figure.layout.width  # five inches, at 96 pixels each
    480
    """
    data = carried(figure)
    width = _within(width_mm, "the width in millimetres", 30, 1000) * PIXELS_PER_MM
    size = _within(font_pt, "the type size in points", 4, 36) * PIXELS_PER_POINT
    if "scene" in data:
        scene, stacked = Scene.from_dict(data["scene"]), width_mm < _STACK_BELOW_MM
        styled = scene_figure(scene, figure_data(figure), "", stacked=stacked, scale=0.75)
        panels = len(scene.panels)
        height = width * scene.size[1] / scene.size[0] * (0.95 * panels if stacked else 1 / panels) + 6 * size
    else:
        styled = Figure(figure.data, figure.layout)
        height = _chart_height(styled, width, size)
        if not data:
            _distinguish(styled)
        for trace in styled.select_traces(selector={"type": "scatter"}):
            trace.line.width = None if trace.line.width is None else 0.75 * trace.line.width
    if height_mm is not None:
        height = _within(height_mm, "the height in millimetres", 20, 1000) * PIXELS_PER_MM
    styled.layout.template = TEMPLATE
    styled.update_layout(
        width=round(width),
        height=round(height),
        autosize=False,
        title_text=None,
        font={"size": size, "color": "black"},
        legend={"font_size": size, "tracegroupgap": 0},
        margin={"l": 2, "r": 6, "t": 1.6 * size if "scene" in data else 6, "b": 2},
    )
    styled.update_xaxes(title_font_size=size).update_yaxes(title_font_size=size)
    return styled


def _chart_height(figure: Figure, width: float, size: float) -> float:
    if figure.layout.yaxis.type == "category":
        names = {name for trace in figure.data for name in trace.y}
        return max(12, 8 + 1.7 * len(names)) * size
    panels = len({getattr(trace, "yaxis", None) or "y" for trace in figure.data})
    return min(width, 420) * (0.5 + 0.25 * max(1, panels))


def _distinguish(figure: Figure) -> None:
    """Give each series of another library's figure its own colour, dash, marker and hatching."""
    numbers: dict[Any, int] = {}
    for index, trace in enumerate(figure.data):
        if trace.type not in ("scatter", "scattergl", "bar") or not isinstance(trace.marker.color, str | None):
            continue
        number = numbers.setdefault(trace.legendgroup or index, len(numbers))
        trace.marker.color = cycle(COLOURS, number)
        if trace.type == "bar":
            trace.marker.update(pattern_shape=cycle(PATTERNS, number), line={"color": INK, "width": 0.5})
        else:
            trace.marker.symbol = cycle(MARKERS, number)
            named_dash = {"dash": cycle(("solid", "dash", "dot", "dashdot"), number)} if trace.type != "scatter" else {}
            trace.line.update({**line_style(number), **named_dash})


def _within(value: object, what: str, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{what} must be from {least} to {most}, not {excerpt(value)}")
    return float(value)
