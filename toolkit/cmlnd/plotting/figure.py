"""The figure that every plot returns, and how it reaches a notebook or a page without the internet."""

from __future__ import annotations

import re
from base64 import b64decode
from collections.abc import Iterable, Mapping, Sequence
from html import escape, unescape
from typing import Any
from uuid import uuid4

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import plotly.io
from plotly.offline import get_plotlyjs

from cmlnd._text import excerpt
from cmlnd.errors import InputError

CONFIG = {"displaylogo": False, "showSendToCloud": False}

# Okabe and Ito's colours, then three of Tol's. Each goes with its own dash and marker, for greyscale.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255", "#999933")
DASHES = ("solid", "7px,3px", "2px,2px", "8px,2px,2px,2px", "12px,4px", "4px,4px", "8px,2px,2px,2px,2px,2px")
MARKERS = ("circle", "square", "triangle-up", "diamond", "triangle-down", "cross", "x", "star")
PATTERNS = ("", "/", ".", "\\", "x", "-", "|", "+")
BLUE, RED, GREEN = COLOURS[:3]
INK, GREY, FAINT = "#222222", "#777777", "#D9D9D9"

_NO_MATHJAX = "window.PlotlyConfig = { MathJaxConfig: 'local' };"  # or plotly would reconfigure the page's
_AXIS = {
    "automargin": True,
    "gridcolor": "#EBEBEB",
    "linecolor": INK,
    "showline": True,
    "ticks": "outside",
    "ticklen": 3,
    "title": {"standoff": 6, "font": {"size": 13}},
    "zeroline": False,
}
TEMPLATE = {
    "layout": {
        "colorway": COLOURS,
        "font": {"family": "Helvetica, Arial, Liberation Sans, DejaVu Sans, sans-serif", "size": 13, "color": INK},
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


class Figure(go.Figure):
    """A plotly figure that also shows when its notebook is exported to HTML."""

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if plotly.io.renderers.default != "plotly_mimetype":  # the user, or another front end, chose otherwise
            self.show()
            return
        bundle = plotly.io.renderers["plotly_mimetype"].to_mimebundle(self.to_dict())
        bundle["application/vnd.plotly.v1+json"]["config"] = CONFIG
        bundle["text/html"] = notebook_library() + figure_html(self)
        bundle["text/plain"] = f"<Figure: {plain(self.layout.title.text)}>"
        display(bundle, raw=True)


def make_figure(
    traces: Iterable[Mapping[str, Any]], table: pd.DataFrame, title: str, height: int, **layout: Any
) -> Figure:
    """A figure that carries `table`, the numbers behind it. `title` is plain text."""
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    meta = {"columns": list(table.columns), "rows": rows, **layout.pop("meta", {})}
    settings = {"template": TEMPLATE, "title": {"text": label(title)}, "height": height, "meta": {"cmlnd": meta}}
    return Figure(list(traces), {**settings, **layout})


def carried(figure: go.Figure) -> dict[str, Any]:
    """What `make_figure` stored in `figure`; nothing if it was made elsewhere."""
    if not isinstance(figure, go.Figure | go.FigureWidget):
        raise InputError(f"expected a plotly figure, not {excerpt(figure)}")
    meta = figure.layout.meta
    return meta.get("cmlnd", {}) if isinstance(meta, dict) else {}


def figure_data(figure: go.Figure) -> pd.DataFrame:
    """The numbers behind a figure.

    Parameters
    ----------
    figure : plotly figure
        One of the toolkit's, or any other that has series of points.

    Returns
    -------
    pandas.DataFrame
        The table that the figure was drawn from. For one that was made elsewhere: a row for each point, with its
        `series` and its coordinates.

    Examples
    --------
    >>> figure_data(go.Figure(go.Scatter(x=[1, 2], y=[5, 3], name="cost")))
      series  x  y
    0   cost  1  5
    1   cost  2  3
    """
    if data := carried(figure):
        return pd.DataFrame(data["rows"], columns=data["columns"])
    series = []
    for number, trace in enumerate(figure.data, 1):
        implied = "xy" if trace.type in ("scatter", "scattergl", "bar") else ""
        points = {a: values(trace, a) for a in "xyz" if a in implied or getattr(trace, a, None) is not None}
        if not points or trace.type in ("heatmap", "surface", "contour"):
            raise InputError(f"a {trace.type} plot has no series of points to write")
        columns = {axis: pd.Series(column) for axis, column in points.items()}
        series.append(pd.DataFrame({"series": plain(trace.name) or f"series {number}", **columns}))
    return pd.concat(series, ignore_index=True) if series else pd.DataFrame(columns=["series", "x", "y"])


def values(trace: Any, axis: str) -> list[Any]:
    """A trace's coordinates along "x" or "y". Where it has none, plotly counts from 0."""
    found = trace[axis]
    if found is None:
        other = trace["y" if axis == "x" else "x"]
        return [] if other is None else list(range(len(values(trace, "y" if axis == "x" else "x"))))
    if isinstance(found, dict):  # an array that has been through JSON
        return np.frombuffer(b64decode(found["bdata"]), found["dtype"]).tolist()
    return found.tolist() if isinstance(found, np.ndarray) and found.dtype.kind != "M" else list(found)


def line_style(number: int, width: float = 2) -> dict[str, Any]:
    return {"color": cycle(COLOURS, number), "dash": cycle(DASHES, number), "width": width}


def cycle(choices: Sequence[str], number: int) -> str:
    return choices[number % len(choices)]


def label(text: object) -> str:
    """`text` for plotly, which would read tags, $…$ and %{…} in it. A new line stays one.

    >>> label("a_b & <c>")
    'a_b &amp; &lt;c&gt;'
    """
    return escape(str(text), quote=False).replace("$", "&#36;").replace("%{", "&#37;{").replace("\n", "<br>")


def plain(text: object) -> str:
    """The reverse of `label`, on one line."""
    return "" if text is None else unescape(re.sub(r"</?[a-z]+\b[^<>]*>", "", str(text).replace("<br>", " ")))


def library_html() -> str:
    return f"<script>{_NO_MATHJAX}</script><script>{get_plotlyjs()}</script>"


def figure_html(figure: go.Figure) -> str:
    """`figure` for a page that holds `library_html()` anywhere. It is drawn once the page has loaded."""
    name = f"figure-{uuid4().hex}"
    content = plotly.io.json.to_json_plotly(
        {**figure.to_dict(), "config": {**CONFIG, "responsive": True}}
    )  # escapes < and >
    width = f"{figure.layout.width}px" if figure.layout.width else "100%"
    return (
        f'<div id="{name}" style="width:{width};height:{figure.layout.height or 450}px"></div><script>'
        f'document.addEventListener("DOMContentLoaded", () => Plotly.newPlot("{name}", {content}));</script>'
    )


def running_cell() -> tuple[str | None, str | None]:
    """The ids of the notebook's running cell, and of this run of it. None where the front end does not say."""
    from IPython import get_ipython

    request = getattr(get_ipython(), "parent_header", None) or {}
    return request.get("metadata", {}).get("cellId"), request.get("msg_id")


_cell_with_library: dict[str, Any] = {}


def notebook_library() -> str:
    """plotly.js (5 MB) for the first cell that draws, and again whenever that cell is rerun and so loses its output."""
    cell, run = running_cell()
    if _cell_with_library and (cell is None or cell != _cell_with_library["cell"] or run == _cell_with_library["run"]):
        return ""
    _cell_with_library.update(cell=cell, run=run)
    # JupyterLab has its own copy, so this one is run only by a page that is still loading: an exported one.
    return (
        f'<script type="text/plain">{get_plotlyjs()}</script><script>if (document.readyState === "loading") '
        f"{{ {_NO_MATHJAX} (0, eval)(document.currentScript.previousElementSibling.textContent); }}</script>"
    )
