"""Saving a figure, in the format that its file's suffix names."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import plotly.graph_objects as go

from cmlnd._text import html_text, unknown
from cmlnd.errors import InputError
from cmlnd.exact.numbers import whole
from cmlnd.io.files.atomic import check_writable, safe_cell, write_bytes
from cmlnd.io.files.text import FilePath, as_path
from cmlnd.plotting.backends.pgfplots import chart_pgfplots
from cmlnd.plotting.backends.tikz import picture_tikz
from cmlnd.plotting.export.composing import to_matplotlib
from cmlnd.plotting.export.paper import PIXELS_PER_MM, PIXELS_PER_POINT
from cmlnd.plotting.figure import carried, changes, description, figure_data, figure_html, library_html
from cmlnd.plotting.labels import plain
from cmlnd.plotting.page import Page, fitted
from cmlnd.plotting.scene import Scene

if TYPE_CHECKING:
    import matplotlib.figure

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><link rel="icon" href="data:,">
<style>
body {{ font: 16px/1.5 Helvetica, Arial, sans-serif; color: #222; background: white; max-width: 1000px;
  margin: 2em auto; padding: 0 1em; }}
table {{ border-collapse: collapse; margin: 0.5em 0; }}
th, td {{ padding: 0.15em 1.2em 0.15em 0; border-bottom: 1px solid #e4e4e4; text-align: left; vertical-align: top; }}
h2 {{ margin-top: 1.8em; }} pre {{ background: #f5f5f5; padding: 0.8em; overflow-x: auto; }}
</style>
{library}</head>
<body>
{body}
</body></html>
"""


def save_figure(figure: go.Figure | matplotlib.figure.Figure, path: FilePath, *, dpi: int = 300) -> Path:
    r"""Write a figure in the format that its file's suffix names. Nothing needs the internet.

    Parameters
    ----------
    figure : plotly or matplotlib figure
        One of the toolkit's, or any other. A matplotlib figure is saved as PDF, SVG or PNG, with its fonts embedded.
    path : str or Path
        It ends in .html (self-contained), .pdf, .svg, .png, .csv (the figure's data) or .tex, which is pgfplots or TikZ
        for `\input`. matplotlib draws the images. Only a plotly figure that you changed, other than by `paper_style`,
        or made elsewhere, needs Chrome or Chromium for them.
    dpi : int
        The resolution of a PNG, from 30 to 1200.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Examples
    --------
    >>> import tempfile, cmlnd
    >>> figure = cmlnd.plot_instance(cmlnd.small_instance("grooming"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_figure(figure, Path(folder, "network.tex")).name
    'network.tex'
    """
    loaded = sys.modules.get("matplotlib.figure")  # it takes a while to import, and only images need it
    is_matplotlib = loaded is not None and isinstance(figure, loaded.Figure)
    if not is_matplotlib:
        carried(figure)
    if not 30 <= whole(dpi, "dpi") <= 1200:
        raise InputError(f"dpi must be from 30 to 1200, not {dpi}")
    suffix = check_figure_path(path).suffix.lower()
    if suffix in _TEXTS:
        if is_matplotlib:
            raise InputError(f"a matplotlib figure is saved as .pdf, .svg or .png; for {suffix}, pass the plotly one")
        return write_bytes(path, _TEXTS[suffix](figure).encode())
    if not is_matplotlib and changes(figure):
        from cmlnd.plotting.export import browser

        return write_bytes(path, browser.image(figure, suffix[1:], dpi))
    from cmlnd.plotting.backends.matplotlib import image

    return write_bytes(path, image(figure if is_matplotlib else to_matplotlib(figure), suffix[1:], dpi))


def check_figure_path(path: FilePath) -> Path:
    """Raise `InputError` unless a figure could be saved at `path`."""
    target = as_path(path)
    if target.suffix.lower() not in SUFFIXES:
        raise unknown("figure format", target.suffix, SUFFIXES, f"cannot write {target}")
    return check_writable(target)


def page_html(title: str, parts: Iterable[str | go.Figure]) -> str:
    """One page that needs nothing else, of figures and pieces of HTML."""
    body = "\n".join(part if isinstance(part, str) else figure_html(part) for part in parts)
    return _PAGE.format(title=html_text(title).replace("<span>$</span>", "$"), library=library_html(), body=body)


def _csv(figure: go.Figure) -> str:
    table = figure_data(figure).map(safe_cell).rename(columns=safe_cell)
    return table.to_csv(index=False, lineterminator="\n")


def _tex(figure: go.Figure) -> str:
    plot, layout, changed = description(figure), figure.layout, changes(figure)
    width, size = (layout.width or 120 * PIXELS_PER_MM) / PIXELS_PER_MM, layout.font.size or 8 * PIXELS_PER_POINT
    page = Page(width, layout.width and layout.height and layout.height / PIXELS_PER_MM, size / PIXELS_PER_POINT)
    if plot is None or (changed and not isinstance(plot.content, Scene)):
        from cmlnd.plotting.export.reading import read_chart  # it imports matplotlib

        return chart_pgfplots(fitted(read_chart(figure), page))
    fit = fitted(plot.content, page) if changed or plot.page is None else fitted(plot.content, plot.page, plot.title)
    return picture_tikz(fit) if fit.chart.is_picture else chart_pgfplots(fit)


_TEXTS: dict[str, Callable[[go.Figure], str]] = {
    ".html": lambda figure: page_html(plain(figure.layout.title.text) or "Figure", [figure]),
    ".csv": _csv,
    ".tex": _tex,
}
SUFFIXES = (*_TEXTS, ".pdf", ".svg", ".png")
