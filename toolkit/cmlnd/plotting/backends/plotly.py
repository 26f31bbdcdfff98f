"""A plot as plotly's traces and layout."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import log10
from typing import Any

from cmlnd.plotting.chart import COLOURS, GRID, INK, WHITE, Axis, Bars, Cells, Chart, Note, Panel, Series, Style, paths
from cmlnd.plotting.labels import EM, Label, as_html, extent
from cmlnd.plotting.page import Fitted
from cmlnd.plotting.solid import Solid, edges

Json = dict[str, Any]

_AXIS = {
    "automargin": True,
    "gridcolor": GRID,
    "linecolor": INK,
    "showline": True,
    "ticks": "outside",
    "ticklen": 3,
    "title": {"standoff": 6, "font": {"size": EM}},
    "zeroline": False,
}
TEMPLATE = {
    "layout": {
        "colorway": COLOURS,
        "font": {"family": "Helvetica, Arial, Liberation Sans, DejaVu Sans, sans-serif", "size": EM, "color": INK},
        "hoverlabel": {"align": "left"},
        "legend": {"orientation": "h", "x": 0.5, "xanchor": "center", "y": 0, "yanchor": "bottom", "yref": "container"},
        "margin": {"l": 10, "r": 14, "t": 48, "b": 10},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "title": {"x": 0.01, "xanchor": "left", "font": {"size": 15}},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}


def chart_plotly(chart: Chart, scale: float = 1) -> tuple[list[Json], Json]:
    """The traces and the layout. `scale` is the size of the figure's type, as a multiple of `EM`."""
    legend = chart.legend()
    traces: list[Json] = []
    layout: Json = {"annotations": [], "shapes": [], "showlegend": bool(legend), "legend": {"tracegroupgap": 0}}
    layout["hovermode"] = "x" if len(chart.panels) > 1 else "closest"
    across = 1
    for number, (panel, domain) in enumerate(zip(chart.panels, _domains(chart))):
        x, y = (f"{n if n > 1 else ''}" for n in (across, number + 1))
        layout[f"xaxis{x}"] = {**_axis(panel.x, scale), "anchor": f"y{y}"}
        layout[f"yaxis{y}"] = {**_axis(panel.y, scale), "anchor": f"x{x}", "domain": domain}
        across += not chart.shares_x(number)
        if panel.equal:
            layout[f"xaxis{x}"]["constrain"] = "range" if chart.is_picture else "domain"
            layout[f"yaxis{y}"]["scaleanchor"] = f"x{x}"
        for layer in panel.layers:
            if isinstance(layer, Cells):
                traces.append(_heatmap(layer, panel))
                layout["plot_bgcolor"] = "#F5F5F5"
                lines = {"tick0": 0.5, "dtick": 1, "showgrid": True, "gridcolor": "white", "gridwidth": 2}
                layout[f"xaxis{x}"].update(showgrid=False, minor=lines)
                continue
            rank = next((i for i, entry in enumerate(legend, 1) if entry is layer), None)
            key = {**_named(layer.name), "showlegend": rank is not None, "legendrank": rank}
            if isinstance(layer, Series):
                drawn = list(_scatter(layer, panel, scale, key))
            elif isinstance(layer, Bars):
                drawn = [{**_bars(layer, panel), **key}]
                layout["barmode"] = "stack" if panel.stacked else "group"
            else:
                ends = {"x0": layer.x, "x1": layer.x, "yref": "paper", "y0": domain[0], "y1": domain[1]}
                layout["shapes"].append({"type": "line", **ends, "line": _line(layer.style, scale), **key})
                continue
            traces += [{**trace, "xaxis": f"x{x}", "yaxis": f"y{y}"} for trace in drawn]
        layout["annotations"] += [{**_note(note, scale), "xref": f"x{x}", "yref": f"y{y}"} for note in panel.notes]
        if panel.remark:
            corner = {"x": 1, "y": domain[1], "xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "bottom"}
            layout["annotations"].append(
                {**corner, "text": f"<i>{as_html(panel.remark)}</i>", "showarrow": False, "align": "right"}
            )
    return traces, layout


def solid_plotly(solid: Solid) -> tuple[list[Json], Json]:
    """The traces and the layout of a figure that can be turned."""
    traces: list[Json] = []
    for body in solid.bodies:
        style, points = body.style, dict(zip("xyz", zip(*body.points)))
        shared = {"type": "scatter3d", **_named(body.name), **_hover(body.hover, "skip" if body.faces else None)}
        if not body.faces:
            symbol = f"{style.marker}-open" if style.face else style.marker
            marker = {"color": style.colour, "symbol": symbol, "size": 0.55 * style.size}
            traces.append({**shared, **points, "mode": "markers", "marker": marker})
            continue
        ends = [point for i, j in edges(body.faces) for point in (body.points[i], body.points[j], [None] * 3)]
        dash = "solid" if not style.dash else "dash" if style.dash[0] > 3 else "dot"
        line = {"color": style.colour, "dash": dash, "width": 2 * style.width or 1}
        traces.append({**shared, **dict(zip("xyz", zip(*ends))), "mode": "lines", "line": line})
        if triangles := [(ring[0], b, c) for ring in body.faces for b, c in pairwise(ring[1:])]:
            mesh = {**points, "type": "mesh3d", **dict(zip("ijk", zip(*triangles)))}
            traces.append({**shared, **mesh, "color": style.colour, "opacity": 0.7 * style.shade, "flatshading": True})
    walls = {"showbackground": False, "gridcolor": "#DDD"}
    axes = {f"{letter}axis": {**_axis(axis, 1), **walls} for letter, axis in zip("xyz", solid.axes)}
    camera = {"eye": dict(zip("xyz", (2.15 * solid.eye()).round(2).tolist())), "center": {"x": 0, "y": 0, "z": -0.17}}
    return traces, {"scene": {**axes, "aspectmode": "cube", "camera": camera}, "showlegend": True}


def paper_layout(fit: Fitted) -> Json:
    """The size, type and margins of a figure on its page."""
    scale = fit.page.points * 96 / 72
    top = extent(fit.title)[1] + 14 if fit.title else 0 if fit.chart.is_picture else 6
    side = 0 if fit.chart.is_picture else 6
    layout = {**type_layout(EM * scale), "width": round(fit.width * scale), "height": round(fit.height * scale)}
    layout["title"] = {"text": as_html(fit.title) or None, "font": {"size": EM * scale}, "x": 0.5, "xanchor": "center"}
    return {**layout, "margin": {"l": side / 3, "r": side, "t": top * scale, "b": 2}}


def type_layout(size: float) -> Json:
    """Black type of one size."""
    axis = {**_AXIS, "title": {"standoff": 4, "font": {"size": size}}}
    template = {"layout": {**TEMPLATE["layout"], "xaxis": axis, "yaxis": axis}}
    legend = {"font": {"size": size}, "tracegroupgap": 0}
    return {"template": template, "autosize": False, "font": {"size": size, "color": "black"}, "legend": legend}


def dash_name(dash: Sequence[float], scale: float = 1) -> str:
    return ",".join(f"{part * scale:.2g}px" for part in dash) or "solid"


def _domains(chart: Chart) -> Iterator[list[float]]:
    gaps = [0.05 + 0.045 * bool(panel.remark) * extent(panel.remark)[1] / EM for panel in chart.panels[1:]]
    top, unit = 1.0, (1 - sum(gaps)) / sum(panel.share for panel in chart.panels)
    for panel, gap in zip(chart.panels, [*gaps, 0]):
        yield [round(abs(top - unit * panel.share), 3), round(top, 3)]
        top -= unit * panel.share + gap


def _axis(axis: Axis, scale: float) -> Json:
    layout: Json = {"visible": False} if axis.hidden else {"title": {"text": as_html(axis.title)}}
    if axis.names is not None:
        names = {
            "categoryarray": list(_categories(axis)),
            "categoryorder": "array",
        }
        names["tickvals"] = [category for category, name in zip(_categories(axis), axis.names) if name]
        layout |= {"type": "category", **names, "showgrid": False}
        layout |= {"tickfont": {"size": EM * scale * axis.size}} if axis.size != 1 else {}
        ends = [-0.5, max(1, len(axis.names)) - 0.5]
    elif axis.low is not None and axis.high is not None:
        ends = [log10(end) if axis.log else end for end in (axis.low, axis.high)]
        if axis.log:
            ticks = axis.log_ticks()
            layout |= {"type": "log", "tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}
        elif axis.ticks_each_unit:
            layout["dtick"] = 1
    else:
        layout |= {"rangemode": "tozero"} if axis.low == 0 else {}
        return layout | ({"autorange": "reversed"} if axis.reverse else {})
    return {**layout, "range": ends[::-1] if axis.reverse else ends}


def _categories(axis: Axis) -> Iterator[str]:
    """plotly would merge rows of the same name, so a repeat gets a tag that shows nothing."""
    seen: dict[Label, int] = {}
    for name in axis.names or ():
        seen[name] = seen.get(name, -1) + 1
        yield as_html(name) + "<i></i>" * seen[name]


def _on(axis: Axis, values: Sequence[float | None]) -> list[Any]:
    if axis.names is None:
        return list(values)
    names = list(_categories(axis))
    return [None if value is None else names[int(value)] for value in values]


def _named(name: Label) -> Json:
    return {"name": as_html(name), "legendgroup": as_html(name)} if name else {}


def _hover(texts: Sequence[str], otherwise: str | None) -> Json:
    return {"hovertext": list(map(as_html, texts)), "hoverinfo": "text"} if texts else {"hoverinfo": otherwise}


def _line(style: Style, scale: float) -> Json:
    return {"color": style.colour, "width": round(style.width * scale, 2), "dash": dash_name(style.dash, scale)}


def _scatter(series: Series, panel: Panel, scale: float, key: Json) -> Iterator[Json]:
    style = series.style
    trace = {"type": "scatter", "x": _on(panel.x, series.x) or [None], "y": _on(panel.y, series.y) or [None], **key}
    trace |= _hover(series.hover, None if series.name and not style.shade and not panel.y.hidden else "skip")
    trace |= {"line": {**_line(style, scale), "shape": "hv" if series.steps else "linear"}, "cliponaxis": False}
    if style.shade:
        red, green, blue = bytes.fromhex(style.colour[1:])
        trace |= {"fill": "toself", "fillcolor": f"rgba({red},{green},{blue},{style.shade})"}
    if not style.marker:
        unseen = {"mode": "markers", "marker": {"opacity": 0, "color": INK}}
        yield trace | ({"mode": "lines"} if style.width or style.shade else unseen)
        return
    symbol = f"{style.marker}-thin" if style.marker in ("x", "cross") else style.marker
    outline = {"color": style.colour, "width": round(1.1 * scale, 2)}
    marker = {"symbol": symbol, "size": round(style.size * scale, 1), "color": style.face or style.colour}
    marked = {"mode": "lines+markers" if style.width else "markers", "marker": {**marker, "line": outline}}
    if series.marks is None:
        yield trace | marked
        return
    # Breaks between the marks keep the line off the plot, but not off their entry in the legend.
    x, y = paths([[mark] for mark in series.marks])
    yield {**trace, "mode": "lines", "showlegend": False}
    yield {**trace, **marked, "x": x or [None], "y": y or [None], "hoverinfo": "skip"}


def _bars(bars: Bars, panel: Panel) -> Json:
    along, across = ("x", "y") if bars.lying else ("y", "x")
    pattern = {"shape": bars.hatch, "fillmode": "overlay", "fgcolor": "white", "size": 5}
    inside = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0, "constraintext": "none"}
    return {
        "type": "bar",
        "orientation": "h" if bars.lying else "v",
        along: list(bars.sizes),
        across: _on(getattr(panel, across), bars.positions),
        "text": list(map(as_html, bars.texts)),
        "marker": {"color": bars.colour, "pattern": pattern, "line": {"color": INK, "width": 0.6}},
        **(inside if panel.stacked else {"textposition": "outside", "cliponaxis": False}),
        **_hover(bars.hover, None),
    }


def _heatmap(cells: Cells, panel: Panel) -> Json:
    return {
        "type": "heatmap",
        "x0": 1,
        "dx": 1,
        "y": list(_categories(panel.y)),
        "z": cells.rows,
        "hovertext": [[text and as_html(text) for text in row] for row in cells.hover],
        "hoverinfo": "text",
        "hoverongaps": False,
        "colorscale": [[0, cells.light], [1, cells.dark]],
        "colorbar": {"title": {"text": as_html(cells.title), "side": "right"}, "thickness": 12, "outlinewidth": 0},
        "zmin": 0,
        "zmax": 100,
        "xgap": 2,
        "ygap": 2,
    }


def _note(note: Note, scale: float) -> Json:
    shift = {"xshift": round(note.offset[0] * scale, 1), "yshift": round(note.offset[1] * scale, 1)}
    box = {
        "bgcolor": WHITE,
        "borderpad": 0.7 * bool(note.border),
        "borderwidth": 0.8 * bool(note.border),
        "bordercolor": note.border or None,
    }
    font = {"font": {"size": round(0.92 * EM * scale * note.size, 1)}}  # a browser's face may be wider than Helvetica
    text = f"<i>{as_html(note.text)}</i>" if note.italic else as_html(note.text)
    return {"x": note.point[0], "y": note.point[1], "text": text, "showarrow": False, **shift, **box, **font}
