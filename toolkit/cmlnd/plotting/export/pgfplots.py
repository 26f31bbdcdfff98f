"""Line and bar charts as pgfplots, with their numbers written out."""

from __future__ import annotations

from collections.abc import Sequence
from math import isfinite
from numbers import Real
from typing import Any

import plotly.graph_objects as go

from cmlnd.errors import InputError
from cmlnd.plotting.export import tex
from cmlnd.plotting.export.paper import PIXELS_PER_MM
from cmlnd.plotting.figure import COLOURS, PATTERNS, cycle, plain, values

_PREAMBLE = r"% Needs \usepackage{pgfplots} and \pgfplotsset{compat=1.16} or later."
_MARKS = {
    "square": "square*",
    "triangle-up": "triangle*",
    "diamond": "diamond*",
    "cross": "+",
    "x": "x",
    "star": "star",
    "triangle-down": "pentagon*",
    "circle-open": "o",
}
# Hatching needs a library in the user's preamble, so bars differ in shade instead.
_SHADES = dict(zip(PATTERNS, (1, 0.45, 0.8, 0.2, 1, 0.35, 0.6, 0.1)))


def chart_pgfplots(figure: go.Figure) -> str:
    """`figure` as one axis for each of its panels, above one another."""
    panels: dict[tuple[str, str], list[Any]] = {}
    for trace in figure.data:
        if trace.type not in ("scatter", "scattergl", "bar"):
            raise InputError(f"only lines, bars and networks go to LaTeX, not a {trace.type}; save it as PDF instead")
        if values(trace, "y") and trace.visible in (None, True):
            panels.setdefault((trace.xaxis or "x", trace.yaxis or "y"), []).append(trace)
    if not panels:
        raise InputError("the figure has no points to write")
    width = tex.width_mm(figure)
    height = figure.layout.height / PIXELS_PER_MM if figure.layout.width and figure.layout.height else 0.75 * width
    letter = 0.165 * (figure.layout.font.size or 11)  # its width in millimetres
    axes = {key: (figure.layout[f"xaxis{key[0][1:]}"], figure.layout[f"yaxis{key[1][1:]}"]) for key in panels}
    order = sorted(panels, key=lambda key: -(axes[key][1].domain or (0, 1))[0])
    lines = [_PREAMBLE, f"\\begin{{tikzpicture}}[font={tex.font(figure)}]"]
    legend: list[tuple[str, str]] = []
    for number, key in enumerate(order):
        (x_axis, y_axis), traces = axes[key], panels[key]
        sharing = [trace for other in order if other[0] == key[0] for trace in panels[other]]
        names = {"x": _categories(x_axis, sharing, "x"), "y": _categories(y_axis, traces, "y")}
        lowest = all(other[0] != key[0] for other in order[number + 1 :])
        low, high = y_axis.domain or (0, 1)
        margin = 4 + letter * _longest_label(names["y"], [trace for other in order for trace in panels[other]])
        size = (max(width - margin, width / 5), (high - low) * max(height - 22, height / 2))
        options = [
            f"name=panel{number}, scale only axis, width={size[0]:.1f}mm, height={size[1]:.1f}mm",
            "tick align=outside, tick pos=left, grid style={black!10}, unbounded coords=jump, scaled ticks=false",
            *_axis("x", x_axis, names["x"], sharing, labelled=lowest),
            *_axis("y", y_axis, names["y"], traces, labelled=True),
            *_bars(figure, traces, names, size),
        ]
        if number:
            gap = 3 if key[0] == order[number - 1][0] else 12
            options.append(f"at={{(panel{number - 1}.south west)}}, anchor=north west, yshift=-{gap}mm")
        plots = []
        for trace in traces:
            style = _style(trace, figure.data.index(trace))
            plots += _plot(trace, style, names, stacked=figure.layout.barmode in ("stack", "relative"))
            if trace.name and trace.showlegend is not False and figure.layout.showlegend is not False:
                legend.append((style + (", area legend" if trace.type == "bar" or trace.fill else ""), trace.name))
        for shape in figure.layout.shapes if key == ("x", "y") else ():
            if shape.type == "line" and shape.yref == "paper":  # a vertical rule, such as the capacity
                style = f"color={tex.colour(shape.line.color)}, {tex.stroke(shape.line.dash, shape.line.width or 2)}"
                at = f"{{axis cs:{_number(shape.x0)},0}}"
                plots.append(f"\\draw[{style}] ({at} |- {{rel axis cs:0,0}}) -- ({at} |- {{rel axis cs:0,1}});")
                legend += [(f"{style}, line legend", shape.name)] if shape.name else []
        lines += [r"\begin{axis}[", *(f"  {option}," for option in options), "]", *plots, r"\end{axis}"]
    return "\n".join([*lines, *_legend(legend, width), r"\end{tikzpicture}", ""])


def _longest_label(names: dict[Any, int], traces: Sequence[Any]) -> float:
    """About how many letters wide the labels left of an axis are. Numbers have its title beside them."""
    if names:
        return 1.04 * max(8, *(len(plain(name)) for name in names))
    numbers = [abs(v) for trace in traces for v in values(trace, "y") if isinstance(v, int | float) and isfinite(v)]
    return max(7.5, 3 + len(f"{max(numbers, default=0):,.0f}"))


def _categories(axis: Any, traces: Sequence[Any], letter: str) -> dict[Any, int]:
    """Each name's position along the axis; nothing if it is an axis of numbers."""
    found = [value for trace in traces for value in values(trace, letter) if value is not None]
    if axis.type != "category" and all(isinstance(value, Real) for value in found):
        return {}
    if not all(isinstance(value, str | Real) for value in found):
        raise InputError("only numbers and names go to pgfplots, not dates; save the figure as PDF instead")
    return {name: position for position, name in enumerate(dict.fromkeys([*(axis.categoryarray or ()), *found]))}


def _axis(letter: str, axis: Any, names: dict[Any, int], traces: Sequence[Any], *, labelled: bool) -> list[str]:
    options = [f"{letter} dir=reverse"] if axis.autorange == "reversed" else []
    if axis.visible is False:
        return [*options, f"{letter}tick=\\empty"]
    if names:
        options.append(f"{letter}min=-0.6, {letter}max={len(names) - 0.4}, {letter}tick={{{_list(names.values())}}}")
        options.append(f"{letter}ticklabels={{{_list(map(tex.words, names))}}}")
        if letter == "x" and len(names) * max(len(str(name)) for name in names) > 40:
            options.append("xticklabel style={rotate=35, anchor=north east, inner sep=1pt}")
    else:
        options.append(f"{letter}majorgrids")
        numbers = [v for trace in traces for v in values(trace, letter) if v is not None and isfinite(v)]
        if axis.type == "log":
            options.append(f"{letter}mode=log, log ticks with fixed point")
        else:
            options.append(f"{letter}ticklabel style={{/pgf/number format/.cd, fixed, precision=4}}")
        if axis.range and None not in axis.range:
            low, high = (10**end if axis.type == "log" else end for end in axis.range)
            options.append(f"{letter}min={_number(low)}, {letter}max={_number(high)}")
        elif numbers and axis.type != "log" and (axis.rangemode == "tozero" or traces[0].type == "bar"):
            options += [f"{letter}min=0"] if min(numbers) >= 0 else []
            if letter == "x" and traces[0].type != "bar":  # panels on one time axis must end together
                options.append(f"xmax={_number(1.02 * max(numbers) or 1)}")
    if not labelled:
        return [*options, f"{letter}ticklabels={{}}"]
    return [*options, f"{letter}label={tex.words(axis.title.text)}"]


def _bars(figure: go.Figure, traces: Sequence[Any], names: dict[str, Any], size: tuple[float, float]) -> list[str]:
    bars = [trace for trace in traces if trace.type == "bar"]
    if not bars:
        return []
    lying, stacked = bars[0].orientation == "h", figure.layout.barmode in ("stack", "relative")
    across = "y" if lying else "x"
    slots = (len(names[across]) or len(values(bars[0], across))) * (1 if stacked else len(bars))
    kind = f"{'x' if lying else 'y'}bar{' stacked' if stacked else '=0pt'}"
    return [f"{kind}, bar width={0.75 * size[lying] / slots:.2f}mm, point meta=explicit symbolic"]


def _style(trace: Any, number: int) -> str:
    default = cycle(COLOURS, number)
    if trace.type == "bar":
        shade = _SHADES.get(trace.marker.pattern.shape, 1)
        return f"draw=black, fill={tex.colour(trace.marker.color, default)}, fill opacity={shade}, text opacity=1"
    mode = trace.mode or "lines+markers"
    style = f"color={tex.colour(trace.line.color if 'lines' in mode else trace.marker.color, default)}, "
    if "lines" in mode:
        style += "const plot" if trace.line.shape == "hv" else "sharp plot"
        style += f", {tex.stroke(trace.line.dash, 2 if trace.line.width is None else trace.line.width)}"
    else:
        style += "only marks"
    if trace.fill == "toself":
        style += f", fill={tex.colour(trace.fillcolor, default)}, fill opacity=0.2"
    mark = _MARKS.get(trace.marker.symbol if isinstance(trace.marker.symbol, str) else "", "*")
    return style + (f", mark={mark}, mark size=1.6pt, mark options={{solid}}" if "markers" in mode else ", mark=none")


def _plot(trace: Any, style: str, names: dict[str, dict[Any, int]], *, stacked: bool) -> list[str]:
    x, y = ([names[letter].get(value, value) for value in values(trace, letter)] for letter in "xy")
    if trace.type != "bar":
        points = [f"({_number(a)},{_number(b)})" for a, b in zip(x, y)]
    else:
        lying = trace.orientation == "h"
        texts = [""] * len(x) if trace.text is None or isinstance(trace.text, str) else trace.text
        bars = dict(zip(y if lying else x, zip(x if lying else y, texts)))
        if stacked:  # pgfplots stacks by position in the list, so every series must have every bar
            bars = {position: bars.get(position, (0, "")) for position in names["y" if lying else "x"].values() or bars}
        ends = [((size, position) if lying else (position, size), text) for position, (size, text) in bars.items()]
        points = [f"({_number(a)},{_number(b)}) [{tex.words(text)}]" for (a, b), text in ends]
        style += ", nodes near coords" if any(text for _, text in ends) else ""
    rows = ["  " + " ".join(points[i : i + 5]) for i in range(0, len(points), 5)]
    return [f"\\addplot[{style}] coordinates {{", *rows, "};"]


def _legend(entries: Sequence[tuple[str, str]], width: float) -> list[str]:
    """One legend under all the panels, in an axis of its own."""
    if not entries:
        return []
    columns = max(1, int(width / (12 + 1.5 * max(len(name) for _, name in entries))))
    return [
        r"\begin{axis}[hide axis, scale only axis, width=1mm, height=1mm, xmin=0, xmax=1, ymin=0, ymax=1,",
        f"  at={{(current bounding box.south)}}, anchor=north, legend columns={columns}, legend cell align=left,",
        r"  legend style={draw=none, at={(0.5,1)}, anchor=north,",
        r"  /tikz/every even column/.append style={column sep=6pt}}]",
        *(f"\\addlegendimage{{{style}}}\\addlegendentry{tex.words(name)}" for style, name in entries),
        r"\end{axis}",
    ]


def _number(value: Any) -> str:
    return "nan" if value is None or not isfinite(value) else f"{float(value):.10g}"


def _list(items: Any) -> str:
    return ",".join(map(str, items))
