"""The widget that draws a plotly figure, and the one that brings plotly.js to the page."""

from __future__ import annotations

import json
from typing import ClassVar

import anywidget
import traitlets
from plotly.offline import get_plotlyjs

from cmlnd.plotting.figure import CONFIG

_LOAD = """
export default {
  render({ model }) {
    window.cmlndLoading ??= import(URL.createObjectURL(new Blob([model.get("source")], { type: "text/javascript" })))
      .then((library) => { window.cmlndPlotly = library.default; window.dispatchEvent(new Event("cmlnd-plotly")); });
  },
};
"""
_DRAW = """
export default {
  render({ model, el }) {
    const plot = el.appendChild(document.createElement("div"));
    plot.className = "cmlnd-picture";
    const draw = () => {
      const figure = JSON.parse(model.get("figure")), width = el.clientWidth;
      plot.style.display = figure ? "" : "none";
      if (figure) plot.style.height = `${figure.layout.height}px`;
      if (figure && width) {
        window.cmlndPlotly?.react(plot, figure.data, { ...figure.layout, width, uirevision: true }, CONFIG);
      }
    };
    // The output has no width until it is attached, and changes it with the window.
    const resizer = new ResizeObserver(draw);
    resizer.observe(plot);
    window.addEventListener("cmlnd-plotly", draw);
    model.on("change:figure", draw);
    draw();
    return () => {
      resizer.disconnect();
      window.removeEventListener("cmlnd-plotly", draw);
      model.off("change:figure", draw);
      window.cmlndPlotly?.purge(plot);
    };
  },
};
"""


class Canvas(anywidget.AnyWidget):
    """Shows a whole new figure in one message, from any thread. plotly's FigureWidget can only patch the one it has.

    It draws once the `Library` has been displayed.
    """

    _esm = f"const CONFIG = {json.dumps(CONFIG)};{_DRAW}"
    figure = traitlets.Unicode("null").tag(sync=True)


class Library(anywidget.AnyWidget):
    """plotly.js, which shows nothing. A kernel sends its 5 MB once, since JupyterLab keeps even a closed widget."""

    _shared: ClassVar[Library | None] = None
    _esm = _LOAD
    # Apart from _esm, which anywidget gives up on if a busy machine takes two seconds to load it.
    source = traitlets.Unicode().tag(sync=True)

    @classmethod
    def shared(cls) -> Library:
        if cls._shared is None or cls._shared.comm is None:
            start = "window.PlotlyConfig = { MathJaxConfig: 'local' }; const exports = {}, module = { exports };"
            cls._shared = cls(source=f"{start}\n{get_plotlyjs()};\nexport default module.exports;")
        return cls._shared
