"""Saving a figure, in the format that its file's suffix names."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import plotly.graph_objects as go

from cmlnd._text import html_text, unknown
from cmlnd.errors import CmlndError, InputError
from cmlnd.exact.numbers import whole
from cmlnd.io.files.atomic import check_writable, safe_cell, write_bytes
from cmlnd.io.files.text import FilePath, as_path
from cmlnd.plotting.export.pgfplots import chart_pgfplots
from cmlnd.plotting.export.tikz import scene_tikz
from cmlnd.plotting.figure import carried, figure_data, figure_html, library_html, plain

_NO_BROWSER = (
    "PDF, SVG and PNG are drawn by Chrome or Chromium, and none was found: install one, run `plotly_get_chrome`, "
    "or set BROWSER_PATH to its program; HTML, CSV and LaTeX (.tex) need no browser"
)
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


def save_figure(figure: go.Figure, path: FilePath, *, dpi: int = 300) -> Path:
    r"""Write a figure in the format that its file's suffix names. Nothing needs the internet.

    Parameters
    ----------
    figure : plotly figure
        One of the toolkit's, or any other.
    path : str or Path
        It ends in .html (self-contained), .pdf, .svg, .png, .csv (the figure's data) or .tex. A .tex file is for
        `\input`: pgfplots for line and bar charts, and TikZ for networks. PDF, SVG and PNG need Chrome or Chromium on
        the machine.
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
    carried(figure)
    if not 30 <= whole(dpi, "dpi") <= 1200:
        raise InputError(f"dpi must be from 30 to 1200, not {dpi}")
    suffix = check_figure_path(path).suffix.lower()
    content = _TEXTS[suffix](figure).encode() if suffix in _TEXTS else _image(figure, suffix[1:], dpi)
    return write_bytes(path, content)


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
    return scene_tikz(figure) if "scene" in carried(figure) else chart_pgfplots(figure)


def _image(figure: go.Figure, kind: str, dpi: int) -> bytes:
    # These take a while to import.
    import kaleido
    from choreographer.browsers import Chromium
    from kaleido.errors import ChromeNotFoundError

    class OfflineChromium(Chromium):
        def get_cli(self) -> Sequence[str]:
            return [*super().get_cli(), "--disable-background-networking", "--disable-quic"]

    width, height = figure.layout.width or 900, figure.layout.height or 450
    options: Any = {"format": kind, "width": width, "height": height, "scale": dpi / 96 if kind == "png" else 1}
    try:
        # Kaleido would fetch MathJax from the internet.
        image = kaleido.calc_fig_sync(
            figure.to_dict(), options, kopts={"mathjax": False, "browser_cls": OfflineChromium}
        )
    except ChromeNotFoundError:
        raise InputError(_NO_BROWSER) from None
    except Exception as error:  # Kaleido's and the browser's failures share no root
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        raise CmlndError(f"the browser could not draw the figure ({cause}); set BROWSER_PATH to try another") from error
    return _with_resolution(image, dpi) if kind == "png" else image


def _with_resolution(png: bytes, dpi: int) -> bytes:
    """`png` with a pHYs chunk after its header, so that LaTeX and word processors show it at its true size."""
    dots_per_metre = round(dpi / 0.0254)
    chunk = b"pHYs" + struct.pack(">IIB", dots_per_metre, dots_per_metre, 1)
    return png[:33] + struct.pack(">I", 9) + chunk + struct.pack(">I", zlib.crc32(chunk)) + png[33:]


_TEXTS: dict[str, Callable[[go.Figure], str]] = {
    ".html": lambda figure: page_html(plain(figure.layout.title.text) or "Figure", [figure]),
    ".csv": _csv,
    ".tex": _tex,
}
SUFFIXES = (*_TEXTS, ".pdf", ".svg", ".png")
