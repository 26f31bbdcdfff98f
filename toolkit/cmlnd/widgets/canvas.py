"""The widget that draws a plotly figure."""

import json

import anywidget
import traitlets
from plotly.offline import get_plotlyjs

from cmlnd.plotting.figure import CONFIG

_RENDER = """
export default {
  async render({ model, el }) {
    window.cmlndPlotly ??= import(URL.createObjectURL(new Blob([model.get("library")], { type: "text/javascript" })));
    const Plotly = (await window.cmlndPlotly).default;
    const plot = el.appendChild(document.createElement("div"));
    plot.className = "cmlnd-picture";
    const draw = () => {
      const figure = JSON.parse(model.get("figure"));
      plot.style.display = figure ? "" : "none";
      if (figure) plot.style.height = `${figure.layout.height}px`;
      if (figure && plot.offsetWidth) {
        Plotly.react(plot, figure.data, { ...figure.layout, width: plot.offsetWidth, uirevision: true }, CONFIG);
      }
    };
    // The output has no width until it is attached, and changes it with the window.
    const resizer = new ResizeObserver(draw);
    resizer.observe(plot);
    model.on("change:figure", draw);
    draw();
    return () => { resizer.disconnect(); model.off("change:figure", draw); Plotly.purge(plot); };
  },
};
"""


class Canvas(anywidget.AnyWidget):
    """Shows a whole new figure in one message, from any thread. plotly's FigureWidget can only patch the one it has."""

    _esm = f"const CONFIG = {json.dumps(CONFIG)};{_RENDER}"
    # Apart from _esm, which anywidget gives up on if a busy machine takes two seconds to load it.
    library = traitlets.Unicode(
        "window.PlotlyConfig = { MathJaxConfig: 'local' }; const module = { exports: {} }, exports = module.exports;\n"
        f"{get_plotlyjs()};\nexport default module.exports;"
    ).tag(sync=True)
    figure = traitlets.Unicode("null").tag(sync=True)
