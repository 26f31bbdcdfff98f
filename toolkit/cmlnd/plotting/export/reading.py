"""The lines and bars of any plotly figure as a chart, so that a changed or a foreign one can go to pgfplots."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from math import isfinite
from numbers import Real
from typing import Any

import plotly.graph_objects as go
from matplotlib.colors import is_color_like, to_hex

from cmlnd.errors import InputError
from cmlnd.plotting.chart import COLOURS, DASHES, MARKERS, WHITE, Axis, Bars, Chart, Panel, Rule, Series, Style, cycle
from cmlnd.plotting.figure import values
from cmlnd.plotting.labels import plain

_DASHES = {"dash": DASHES[1], "dot": DASHES[2], "dashdot": DASHES[3], "longdash": DASHES[4]}


def read_chart(figure: go.Figure) -> Chart:
    """A panel for each pair of axes of `figure`."""
    layout, found = figure.layout, dict[tuple[str, str], list[tuple[int, Any]]]()
    for number, trace in enumerate(figure.data):
        if trace.type not in ("scatter", "scattergl", "bar"):
            raise InputError(f"only a plotly figure's lines and bars go to LaTeX, not a {trace.type}; save it as PDF")
        if values(trace, "y") and trace.visible in (None, True):
            found.setdefault(((trace.xaxis or "x")[1:], (trace.yaxis or "y")[1:]), []).append((number, trace))
    if not found:
        raise InputError("the figure has no points to write")
    panels = []
    for (x, y), traces in sorted(found.items(), key=lambda item: -(layout[f"yaxis{item[0][1]}"].domain or [0])[0]):
        sharing = [trace for key, others in found.items() if key[0] == x for _, trace in others]
        across, columns = _axis(layout[f"xaxis{x}"], [value for trace in sharing for value in values(trace, "x")])
        up, rows = _axis(layout[f"yaxis{y}"], [value for _, trace in traces for value in values(trace, "y")])
        layers: list[Any] = []
        for number, trace in traces:
            listed = trace.showlegend is not False and layout.showlegend is not False
            layer = _layer(trace, cycle(COLOURS, number), _numbers(trace, "x", columns), _numbers(trace, "y", rows))
            layers.append(replace(layer, name=plain(trace.name), listed=listed))
        for shape in layout.shapes if (x, y) == ("", "") else ():
            if shape.type == "line" and shape.yref in ("paper", "y domain") and isinstance(shape.x0, Real):
                layers.append(Rule(float(shape.x0), _line(shape.line, "#000000"), plain(shape.name)))
        bars = [layer for layer in layers if isinstance(layer, Bars)]
        if bars and all((size or 0) >= 0 for layer in bars for size in layer.sizes):
            across, up = (_from_zero(across), up) if bars[0].lying else (across, _from_zero(up))
        low, high = layout[f"yaxis{y}"].domain or (0, 1)
        stacked = layout.barmode in ("stack", "relative")
        panels.append(Panel(across, up, layers, share=(high - low) * (1 + 0.4 * (len(found) - 1)), stacked=stacked))
    return Chart(panels)


def _axis(axis: Any, found: Sequence[Any]) -> tuple[Axis, dict[Any, int]]:
    """With the axis, the position of each name on it."""
    known = [value for value in found if value is not None]
    read = Axis(plain(axis.title.text), reverse=axis.autorange == "reversed", hidden=axis.visible is False)
    ends = axis.range if axis.range and None not in axis.range else ()
    read = replace(read, reverse=ends[0] > ends[1]) if ends else read
    if axis.type == "category" or not all(isinstance(value, Real) for value in known):
        if not all(isinstance(value, str | Real) for value in known):
            raise InputError("only numbers and names go to pgfplots, not dates; save the figure as PDF instead")
        names = list(dict.fromkeys([*(axis.categoryarray or ()), *known]))
        return replace(read, names=list(map(plain, names))), {name: place for place, name in enumerate(names)}
    if ends:
        low, high = sorted(10**end if axis.type == "log" else end for end in ends)
        return replace(read, low=low, high=high, log=axis.type == "log"), {}
    read = replace(read, log=axis.type == "log")
    return _from_zero(read) if axis.rangemode == "tozero" and min(known, default=0) >= 0 else read, {}


def _from_zero(axis: Axis) -> Axis:
    return replace(axis, low=0) if axis.low is None and not axis.log else axis


def _numbers(trace: Any, letter: str, places: dict[Any, int]) -> list[Any]:
    numbers = [places.get(value, value) for value in values(trace, letter)]
    return [number if number is not None and isfinite(number) else None for number in numbers]


def _layer(trace: Any, default: str, x: list[Any], y: list[Any]) -> Series | Bars:
    marker, colour = trace.marker, _colour(trace.marker.color, default)
    if trace.type == "bar":
        lying = trace.orientation == "h"
        texts = () if trace.text is None or isinstance(trace.text, str) else list(map(plain, trace.text))
        return Bars(*((y, x) if lying else (x, y)), colour, marker.pattern.shape or "", texts=texts, lying=lying)
    mode = trace.mode or "lines+markers"
    style = _line(trace.line, default) if "lines" in mode else Style(_colour(marker.line.color, colour))
    if trace.fill == "toself":
        opacity = re.fullmatch(r"rgba\(.*, *([\d.]+)\)", trace.fillcolor or "")
        style = replace(style, shade=float(opacity[1]) if opacity else 0.2)
    if "markers" in mode and not (isinstance(marker.opacity, Real) and marker.opacity == 0):
        symbol = marker.symbol if isinstance(marker.symbol, str) else "circle"
        shape = re.sub("-open|-thin|-dot", "", symbol)
        face = WHITE if "-open" in symbol else _colour(marker.color, style.colour)
        style = replace(style, marker=shape if shape in MARKERS else "circle", face=face)
    return Series(x, y, style, steps=trace.line.shape == "hv")


def _line(line: Any, default: str) -> Style:
    dash = _DASHES.get(line.dash) or [float(part) for part in re.findall(r"([\d.]+)px", line.dash or "")]
    return Style(_colour(line.color, default), 2 if line.width is None else line.width, dash)


def _colour(value: object, default: str) -> str:
    if not isinstance(value, str):
        return default
    if match := re.match(r"rgba?\((\d+), *(\d+), *(\d+)", value):
        return "#" + bytes(min(255, int(part)) for part in match.groups()).hex()
    return to_hex(value).upper() if is_color_like(value) else default
