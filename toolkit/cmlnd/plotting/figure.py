"""The figure that every plot returns, and how it reaches a notebook or a page without the internet."""

from __future__ import annotations

import json
import warnings
from base64 import b64decode
from dataclasses import replace
from hashlib import sha256
from typing import Any
from uuid import uuid4

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import plotly.io
from plotly.basedatatypes import BaseFigure
from plotly.offline import get_plotlyjs

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.plotting.backends.plotly import TEMPLATE, chart_plotly, paper_layout, solid_plotly
from cmlnd.plotting.chart import Chart
from cmlnd.plotting.description import Description
from cmlnd.plotting.labels import Label, as_html, plain
from cmlnd.plotting.network import network_picture
from cmlnd.plotting.page import fitted
from cmlnd.plotting.scene import Scene
from cmlnd.plotting.solid import Solid

# plotly 5, as on Colab, imports Kaleido to show a figure. Kaleido then warns about `write_image`, which we never call.
warnings.filterwarnings("ignore", r"\s*Warning: You have Plotly version", module="kaleido")

CONFIG = {"displaylogo": False, "showSendToCloud": False}

_NO_MATHJAX = "window.PlotlyConfig = { MathJaxConfig: 'local' };"  # or plotly would reconfigure the page's
_JUPYTER = ("plotly_mimetype", "plotly_mimetype+notebook")  # the default renderer there, from plotly 6 and before
SCREEN_WIDTH = 860  # about that of a notebook's output
_FRAME = 90  # the height that a picture's title and legend take on a screen


class Figure(go.Figure):
    """A plotly figure that also shows when its notebook is exported to HTML."""

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if plotly.io.renderers.default not in _JUPYTER:  # the user, or another front end, chose otherwise
            self.show()
            return
        bundle = plotly.io.renderers["plotly_mimetype"].to_mimebundle(self.to_dict())
        bundle["application/vnd.plotly.v1+json"]["config"] = CONFIG
        bundle["text/html"] = notebook_library() + figure_html(self)
        bundle["text/plain"] = f"<Figure: {plain(self.layout.title.text)}>"
        display(bundle, raw=True)


def make_figure(content: Chart | Scene | Solid, table: pd.DataFrame, title: Label, height: int | None = None) -> Figure:
    """The figure of a plot. `table` has the numbers behind it, and `height` is in pixels on a screen."""
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return drawn(Description(content, title, height), {"columns": list(table.columns), "rows": rows})


def drawn(plot: Description, data: dict[str, Any]) -> Figure:
    """`plot` in plotly. The figure carries it with `data`, and a digest of each part by which to notice a change."""
    content, frame = plot.content, {"title": {"text": as_html(plot.title) or None}, "height": plot.height or 420}
    if plot.page is not None:
        fit = fitted(content, plot.page, plot.title)
        traces, layout = chart_plotly(fit.chart, plot.page.points * 96 / 72)
        frame = paper_layout(fit)
        layout["legend"] |= frame.pop("legend")
    elif isinstance(content, Solid):
        traces, layout = solid_plotly(content)
    else:
        if isinstance(content, Scene):
            around = _FRAME if plot.title else _FRAME / 2
            content = network_picture(content, SCREEN_WIDTH, plot.height and plot.height - around, stacked=False)
            frame["height"] = round((content.panels[0].y.high or 0) + around)
            frame["margin"] = {"t": 44 if plot.title else 4}
        traces, layout = chart_plotly(content)
    figure = Figure(traces, {"template": TEMPLATE, **layout, **frame})
    figure.layout.meta = {"cmlnd": {**data, "description": plot.to_json(), "digests": _digests(figure)}}
    return figure


def with_height(figure: Figure, height: int) -> Figure:
    """One of our figures, laid out afresh for a height in pixels."""
    data = carried(figure)
    return drawn(replace(Description.from_json(data["description"]), height=height), data)


def description(figure: go.Figure) -> Description | None:
    """What `figure` was drawn from; None if it was made elsewhere."""
    text = carried(figure).get("description")
    return None if text is None else Description.from_json(text)


def changes(figure: go.Figure) -> set[str]:
    """Which of its "title", its "size" and the "rest" are not as we drew them. All, if it was made elsewhere."""
    stored = carried(figure).get("digests", {})
    return {part for part, digest in _digests(figure).items() if digest != stored.get(part)}


def _digests(figure: go.Figure) -> dict[str, str]:
    """They are the same after a trip through JSON or pickle."""
    rest = figure.to_dict()
    layout = rest["layout"]
    layout.pop("meta", None)
    parts = {"title": layout.pop("title", None) or {}, "size": [layout.pop(side, None) for side in ("width", "height")]}
    read = json.loads(plotly.io.json.to_json_plotly({**parts, "rest": rest}), parse_int=float)
    return {part: sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16] for part, value in read.items()}


def carried(figure: go.Figure) -> dict[str, Any]:
    """What `make_figure` stored in `figure`; nothing if it was made elsewhere."""
    if not isinstance(figure, BaseFigure):  # naming go.FigureWidget would import Jupyter, for two seconds
        raise InputError(f"expected a plotly figure, such as plot_gap(result), not {excerpt(figure)}")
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
