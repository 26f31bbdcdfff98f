"""What the widgets share: controls over a figure and some text, and a still copy for where no kernel runs."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Sequence
from html import escape
from typing import Any
from uuid import uuid4

import anywidget
import ipywidgets as widgets
import plotly.io
import traitlets
from IPython.display import display
from plotly.offline import get_plotlyjs

from cmlnd._text import html_text
from cmlnd.errors import CmlndError
from cmlnd.inequalities import Row
from cmlnd.plotting.figure import CONFIG, Figure, figure_html, notebook_library

_MAX_TYPESET_TERMS = 14
_RENDER = """
export default {
  async render({ model, el }) {
    window.cmlndPlotly ??= import(URL.createObjectURL(new Blob([model.get("library")], { type: "text/javascript" })));
    const Plotly = (await window.cmlndPlotly).default;
    const plot = el.appendChild(document.createElement("div"));
    const draw = () => {
      const figure = JSON.parse(model.get("figure"));
      plot.style.display = figure ? "" : "none";
      if (figure) {
        plot.style.height = `${figure.layout.height}px`;
        Plotly.react(plot, figure.data, { ...figure.layout, uirevision: true }, CONFIG);
      }
    };
    // The output has no width until it is attached, and changes it with the window.
    const resizer = new ResizeObserver(() => plot.offsetWidth && plot.data && Plotly.Plots.resize(plot));
    resizer.observe(plot);
    model.on("change:figure", draw);
    draw();
    return () => { resizer.disconnect(); model.off("change:figure", draw); Plotly.purge(plot); };
  },
};
"""


class _Canvas(anywidget.AnyWidget):
    """Shows a whole new figure in one message, from any thread. plotly's FigureWidget can only patch the one it has."""

    _esm = f"const CONFIG = {json.dumps(CONFIG)};{_RENDER}"
    # Apart from _esm, which anywidget gives up on if a busy machine takes two seconds to load it.
    library = traitlets.Unicode(
        "window.PlotlyConfig = { MathJaxConfig: 'local' }; const module = { exports: {} };\n"
        f"{get_plotlyjs()};\nexport default module.exports;"
    ).tag(sync=True)
    figure = traitlets.Unicode("null").tag(sync=True)


class Dashboard:
    """Displayed, it is live. Under it lies a still copy, which shows only where the widget does not, as in an export.

    Parameters
    ----------
    controls : sequence of widgets
        What goes in the bar above the text and the figure.

    Attributes
    ----------
    figure : plotly figure or None
        The figure now on show.
    """

    def __init__(self, controls: Sequence[widgets.Widget]) -> None:
        self.figure: Figure | None = None
        self._name = f"cmlnd-{uuid4().hex}"
        self._canvas, self._text = _Canvas(), widgets.HTMLMath()
        bar = widgets.HBox(list(controls), layout={"flex_flow": "row wrap"})
        self._box = widgets.VBox([bar, self._text, self._canvas]).add_class(self._name)
        self._stills: list[Any] = []

    def _show(self, figure: Figure | None, html: str, *, still: bool = True) -> None:
        self.figure, self._text.value = figure, html
        self._canvas.figure = "null" if figure is None else plotly.io.to_json(figure, validate=False)
        if still:
            self._refresh_stills()

    def _refresh_stills(self) -> None:
        for handle in self._stills:
            handle.update(self._still(), raw=True)

    def _reporting(self, action: Callable[[], object]) -> Callable[[object], None]:
        """`action` as a control's handler. Jupyter would put its error in a log that nobody has open."""

        def handle(_: object) -> None:
            try:
                action()
            except CmlndError as error:
                self._show(None, error_html(error))

        return handle

    def _follow(self, controls: Sequence[widgets.Widget], draw: Callable[[], object]) -> None:
        """Draw now, and whenever one of `controls` changes."""
        draw()
        for control in controls:
            control.observe(self._reporting(draw), "value")

    def _still(self) -> dict[str, str]:
        hidden = f"<style>body:has(.{self._name}) .{self._name}-still {{ display: none; }}</style>"
        picture = "" if self.figure is None else figure_html(self.figure)
        # An exported page has no MathJax when it is offline.
        text = re.sub(r'<p title="([^"]*)">.*?</p>', r"<p><code>\1</code></p>", self._text.value)
        html = f'{hidden}<div class="{self._name}-still">{text}{picture}</div>'
        return {"text/html": html, "text/plain": repr(self)}

    def _ipython_display_(self) -> None:
        view = {"version_major": 2, "version_minor": 0, "model_id": self._box.model_id}
        display({"application/vnd.jupyter.widget-view+json": view, "text/plain": ""}, raw=True)
        if library := notebook_library():
            display({"text/html": library, "text/plain": ""}, raw=True)
        if handle := display(self._still(), raw=True, display_id=True):
            self._stills.append(handle)


def formula_html(row: Row) -> str:
    """MathJax does not break a long line, and plain text does."""
    if len(row.terms) > _MAX_TYPESET_TERMS:
        return f"<p><code>{html_text(row)}</code></p>"
    return f'<p title="{escape(str(row))}">\\({escape(row.latex())}\\)</p>'


def error_html(error: BaseException) -> str:
    return f'<p role="alert" style="color:#B00020">{html_text(error)}</p>'
