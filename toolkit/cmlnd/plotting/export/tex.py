"""What the pgfplots and the TikZ writers share: colours, dashes and sizes."""

from __future__ import annotations

import re

import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from cmlnd.io.latex import text_latex
from cmlnd.plotting.export.paper import PIXELS_PER_MM, PIXELS_PER_POINT
from cmlnd.plotting.figure import plain

_DASHES = {"dot": "dotted", "dash": "dashed", "longdash": "loosely dashed", "dashdot": "dashdotted"}
_NAMED = {"black", "blue", "brown", "cyan", "gray", "green", "magenta", "orange", "purple", "red", "white", "yellow"}


def colour(value: object, default: str = "#000000") -> str:
    """A colour of plotly's as xcolor spells it, or else `default`."""
    text = value if isinstance(value, str) else default
    if text in _NAMED:
        return text
    if match := re.match(r"rgba?\((\d+), *(\d+), *(\d+)", text):
        red, green, blue = map(int, match.groups())
    elif re.fullmatch(r"#([0-9A-Fa-f]{3}){1,2}", text):
        red, green, blue = hex_to_rgb(text if len(text) == 7 else "#" + "".join(2 * digit for digit in text[1:]))
    else:
        return colour(default)
    return f"{{rgb,255:red,{red};green,{green};blue,{blue}}}"


def stroke(dash: str | None, width: float) -> str:
    """TikZ's options for a line that plotly would draw with `dash`, `width` pixels wide."""
    lengths = [float(length) / PIXELS_PER_POINT for length in re.findall(r"([\d.]+)px", dash or "")]
    pattern = " ".join(f"{('on', 'off')[i % 2]} {length:.3g}pt" for i, length in enumerate(lengths))
    style = f"dash pattern={pattern}" if pattern else _DASHES.get(dash or "", "solid")
    return f"{style}, line width={0.55 * width:.2g}pt"


def words(text: object) -> str:
    """A label of plotly's, in braces."""
    return f"{{{text_latex(plain(text))}}}"


def width_mm(figure: go.Figure) -> float:
    return figure.layout.width / PIXELS_PER_MM if figure.layout.width else 120


def font(figure: go.Figure) -> str:
    """The type that `paper_style` chose, or else a small one."""
    if figure.layout.font.size is None:
        return r"\footnotesize"
    size = figure.layout.font.size / PIXELS_PER_POINT
    return f"\\fontsize{{{size:.3g}}}{{{1.2 * size:.3g}}}\\selectfont"
