"""A dashboard in a cell's output: the live widget, and a still copy that shows wherever the widget does not."""

from __future__ import annotations

from typing import Any
from uuid import uuid4

import ipywidgets as widgets
from IPython import get_ipython
from IPython.display import DisplayHandle, display

from cmlnd.plotting.figure import running_cell
from cmlnd.widgets.canvas import Library

# The still picture shows until the live one is drawn, which anywidget may give up on in a very busy browser. Without
# its kernel, the widget's output holds only "model not found", so the second rule hides it. The third darkens a picture
# and keeps its hues.
_STYLE = """<style>
body:has(.NAME) .NAME-still > :not(img), body:has(.NAME .js-plotly-plot) .NAME-still { display: none; }
.jp-OutputArea-child:has(+ .jp-OutputArea-child .NAME-still):not(:has(.NAME)) { display: none; }
[data-jp-theme-light=false] .cmlnd-picture { filter: invert(0.933) hue-rotate(180deg); }
.NAME .widget-htmlmath-content { line-height: 1.4; }
.NAME p, .NAME-still p { margin: 0.3em 0; }
:is(.NAME, .NAME-still) .cmlnd-facts table { width: 100%; margin: 0; table-layout: auto; }
:is(.NAME, .NAME-still) .cmlnd-facts :is(th, td) { padding: 0.15em 0.5em; max-width: none; }
:is(.NAME, .NAME-still) .cmlnd-facts th { white-space: nowrap; }
</style>"""

#: The views that a page may still show. They keep their dashboards alive.
views: list[View] = []


class View:
    """One output of `owner`, which shows `body`. It lasts until it is closed, or its cell runs again."""

    def __init__(self, owner: object, body: widgets.Widget) -> None:
        self.owner = owner
        self.cell, _ = running_cell()
        self._name = f"cmlnd-{uuid4().hex}"
        self._box = widgets.VBox([body, Library.shared()]).add_class(self._name)
        self._handle = DisplayHandle()
        views.append(self)
        if (shell := get_ipython()) and _close_replaced not in shell.events.callbacks["pre_run_cell"]:
            shell.events.register("pre_run_cell", _close_replaced)

    def display(self, html: str) -> None:
        widget = {"version_major": 2, "version_minor": 0, "model_id": self._box.model_id}
        display({"application/vnd.jupyter.widget-view+json": widget, "text/plain": ""}, raw=True)
        self._handle.display(self._still(html), raw=True)

    def update_still(self, html: str) -> None:
        self._handle.update(self._still(html), raw=True)

    def close(self) -> None:
        views.remove(self)
        self._box.children = []  # other views may show them
        discard(self._box)

    def _still(self, html: str) -> dict[str, str]:
        page = f'{_STYLE.replace("NAME", self._name)}<div class="{self._name}-still">{html}</div>'
        return {"text/html": page, "text/plain": repr(self.owner)}


def discard(widget: widgets.Widget) -> None:
    """Close `widget` and those inside it. ipywidgets and the page keep each one until then."""
    inside = [*getattr(widget, "children", ()), getattr(widget, "layout", None), getattr(widget, "style", None)]
    widget.close()
    for part in filter(None, inside):
        discard(part)


def _close_replaced(*_: Any) -> None:
    """Close the views of the cell that is about to run, and of those that JupyterLab says were deleted."""
    request = getattr(get_ipython(), "parent_header", None) or {}
    gone = {running_cell()[0], *request.get("metadata", {}).get("deletedCells", ())} - {None}
    for view in [view for view in views if view.cell in gone]:
        view.close()
