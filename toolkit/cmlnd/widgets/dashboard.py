"""What the widgets share: controls over a figure and some text."""

from __future__ import annotations

import re
from base64 import b64encode
from collections.abc import Callable, Sequence
from html import escape
from weakref import WeakMethod, finalize

import ipywidgets as widgets
import plotly.io
from IPython.display import display

from cmlnd._text import html_text
from cmlnd.errors import CmlndError
from cmlnd.inequalities import Row
from cmlnd.plotting.export.composing import screenshot
from cmlnd.plotting.figure import SCREEN_WIDTH, Figure
from cmlnd.plotting.labels import plain
from cmlnd.widgets.canvas import Canvas
from cmlnd.widgets.view import View, discard, views

ALERT = "var(--jp-error-color1, #D32F2F)"

_MAX_TYPESET_TERMS = 14


class Dashboard:
    """Displayed, it is live. Where no kernel runs, as in a reopened or exported notebook, its last picture shows.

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
        self._text, self._canvas = widgets.HTMLMath(), Canvas(layout={"max_height": "610px", "overflow": "hidden auto"})
        bar = widgets.HBox(list(controls), layout={"flex_flow": "row wrap"})
        self._body = widgets.VBox([bar, self._text, self._canvas])
        self._pictured: tuple[Figure | None, str] = None, ""
        self._free = finalize(self, discard, self._body)
        self._free.atexit = False

    def close(self) -> None:
        """Free the widget, in the kernel and in the page. Its last picture stays."""
        self._refresh_stills()
        for view in self._views():
            view.close()
        self._free()

    def _views(self) -> list[View]:
        return [view for view in views.copy() if view.owner is self]

    def _show(self, figure: Figure | None, html: str, *, still: bool = True) -> None:
        self.figure, self._text.value = figure, html
        self._canvas.figure = "null" if figure is None else plotly.io.to_json(figure, validate=False)
        if still:
            self._refresh_stills()

    def _refresh_stills(self) -> None:
        for view in self._views():
            view.update_still(self._still())

    def _reporting(self, method: Callable[[], object]) -> Callable[[object], None]:
        """One of our methods as a control's handler. Jupyter would put its error in a log that nobody has open."""
        weak = WeakMethod(method)  # ipywidgets keeps the control, which must not keep us

        def handle(_: object) -> None:
            if action := weak():
                try:
                    action()
                except CmlndError as error:
                    action.__self__._show(None, error_html(error))  # type: ignore[attr-defined]

        return handle

    def _follow(self, controls: Sequence[widgets.Widget], draw: Callable[[], object]) -> None:
        """Call the method `draw` now, and whenever one of `controls` changes."""
        draw()
        for control in controls:
            control.observe(self._reporting(draw), "value")

    def _still(self) -> str:
        """The text and the figure with no script, so that they show in a notebook that is not trusted too."""
        # An exported page has no MathJax when it is offline.
        text = re.sub(r'<p title="([^"]*)">.*?</p>', r"<p><code>\1</code></p>", self._text.value)
        if (figure := self.figure) is not self._pictured[0]:
            self._pictured = figure, "" if figure is None else _image_html(figure)
        return text + self._pictured[1]

    def _ipython_display_(self) -> None:
        if not self._free.alive:
            display({"text/html": self._still(), "text/plain": repr(self)}, raw=True)
            return
        View(self, self._body).display(self._still())


def _image_html(figure: Figure) -> str:
    source = f"data:image/png;base64,{b64encode(screenshot(figure)).decode()}"
    title = escape(plain(figure.layout.title.text) or "Figure")
    return f'<img class="cmlnd-picture" src="{source}" alt="{title}" width="{SCREEN_WIDTH}" style="max-width:100%">'


def formula_html(row: Row) -> str:
    """MathJax does not break a long line, and plain text does."""
    if len(row.terms) > _MAX_TYPESET_TERMS:
        return f"<p><code>{html_text(row)}</code></p>"
    return f'<p title="{escape(str(row))}">\\({escape(row.latex())}\\)</p>'


def error_html(error: BaseException) -> str:
    return f'<p role="alert" style="color:{ALERT}">{html_text(error)}</p>'
