"""A figure restyled for print."""

from __future__ import annotations

from numbers import Real
from typing import Any

import plotly.graph_objects as go

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.plotting.backends.plotly import dash_name, type_layout
from cmlnd.plotting.chart import COLOURS, DASHES, HATCHES, INK, MARKERS, cycle
from cmlnd.plotting.description import Description
from cmlnd.plotting.figure import Figure, carried, changes, description, drawn
from cmlnd.plotting.labels import as_html, authored
from cmlnd.plotting.page import Page
from cmlnd.plotting.scene import Scene

PIXELS_PER_MM = 96 / 25.4
PIXELS_PER_POINT = 96 / 72


def paper_style(
    figure: go.Figure, *, width_mm: float = 85, height_mm: float | None = None, font_pt: float = 8, title: str = ""
) -> Figure:
    r"""A copy of a figure at its printed size, without its title.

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
    title : str
        A title to print. In it, `$…$` is mathematics and `\$` is a dollar.

    Examples
    --------
    >>> import cmlnd
    >>> figure = paper_style(cmlnd.plot_instance(cmlnd.small_instance("grooming")), width_mm=127)
    >>> figure.layout.width  # five inches, at 96 pixels each
    480
    """
    plot, heading = description(figure), authored(title)
    page = Page(
        _within(width_mm, "the width in millimetres", 30, 1000),
        None if height_mm is None else _within(height_mm, "the height in millimetres", 20, 1000),
        _within(font_pt, "the type size in points", 4, 36),
    )
    # Where a network's names go depends on its size, so it is always laid out afresh.
    if plot is not None and (isinstance(plot.content, Scene) or "rest" not in changes(figure)):
        return drawn(Description(plot.content, heading, page=page), carried(figure))
    styled = Figure(figure.data, figure.layout)
    width, size = page.width_mm * PIXELS_PER_MM, page.font_pt * PIXELS_PER_POINT
    height = _chart_height(styled, width, size) if page.height_mm is None else page.height_mm * PIXELS_PER_MM
    if not carried(figure):
        _distinguish(styled)
    for trace in styled.select_traces(selector={"type": "scatter"}):
        trace.line.width = None if trace.line.width is None else 0.75 * trace.line.width
    layout = type_layout(size)
    styled.layout.template = layout.pop("template")
    styled.update_layout(layout, width=round(width), height=round(height), title_text=as_html(heading) or None)
    styled.update_layout(title_font_size=size, margin={"l": 2, "r": 6, "t": 2.5 * size if title else 6, "b": 2})
    return styled.update_xaxes(title_font_size=size).update_yaxes(title_font_size=size)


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
            trace.marker.update(pattern_shape=cycle(HATCHES, number), line={"color": INK, "width": 0.5})
        else:
            trace.marker.symbol = cycle(MARKERS, number)
            named = cycle(("solid", "dash", "dot", "dashdot"), number)  # all that scattergl knows
            dash = dash_name(cycle(DASHES, number)) if trace.type == "scatter" else named
            trace.line.update(color=trace.marker.color, dash=dash, width=2)


def _within(value: object, what: str, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{what} must be from {least} to {most}, not {excerpt(value)}")
    return float(value)
