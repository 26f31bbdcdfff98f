"""What the pgfplots and the TikZ writers share: words, colours, lines, marks and the legend."""

from __future__ import annotations

from math import isfinite

from cmlnd.io.latex import text_latex
from cmlnd.plotting.chart import HATCHES, WHITE, Bars, Rule, Series, Style
from cmlnd.plotting.labels import Label, parts
from cmlnd.plotting.page import KEY, Fitted, Page

# Each with its turn, and its size beside the circle's.
_MARKS = {
    "circle": ("*", 0, 1),
    "square": ("square*", 0, 0.9),
    "triangle-up": ("triangle*", 0, 1.3),
    "diamond": ("square*", 45, 0.85),
    "triangle-down": ("triangle*", 180, 1.3),
    "pentagon": ("pentagon*", 0, 1.15),
    "x": ("x", 0, 1.3),
    "cross": ("+", 0, 1.2),
}
# For a document without amsmath.
_TEXT = r"\providecommand\text[1]{\mathchoice{\mbox{#1}}{\mbox{#1}}{\scalebox{.75}{#1}}{\scalebox{.6}{#1}}}"
# Hatching needs a library in the user's preamble, so bars differ in shade instead.
_SHADES = dict(zip(HATCHES, (1, 0.45, 0.8, 0.2, 1, 0.35, 0.6, 0.1)))


def words(label: Label, align: str = "c") -> str:
    r"""`label` in braces.

    >>> print(words(("5% of ", r"Y_{\text{A}}", "")))
    {5\% of $Y_{\text{A}}$}
    """
    pieces = [
        f"${part}$" if i % 2 else r"\\{}".join(map(text_latex, part.split("\n"))) for i, part in enumerate(parts(label))
    ]
    text = "".join(pieces)
    broken = any("\n" in part for part in parts(label)[::2])
    return f"{{\\begin{{tabular}}{{@{{}}{align}@{{}}}}{text}\\end{{tabular}}}}" if broken else f"{{{text}}}"


def number(value: float | None) -> str:
    return "nan" if value is None or not isfinite(value) else f"{float(value):.10g}"


def colour(code: str) -> str:
    red, green, blue = bytes.fromhex(code[1:])
    return "white" if code == WHITE else f"{{rgb,255:red,{red};green,{green};blue,{blue}}}"


def font(page: Page) -> str:
    """Smaller type is this one scaled, since Computer Modern's small sizes are wider than there is room for."""
    return f"\\fontsize{{{page.font_pt:.3g}}}{{{1.2 * page.font_pt:.3g}}}\\selectfont"


def stroke(style: Style, page: Page) -> str:
    """TikZ's options for the line and the fill of `style`."""
    fill = f", fill={colour(style.colour)}, fill opacity={style.shade}" if style.shade else ""
    if not style.width:
        return f"draw=none{fill}"
    pattern = " ".join(f"{('on', 'off')[i % 2]} {part * page.points:.3g}pt" for i, part in enumerate(style.dash))
    dash = f"dash pattern={pattern}" if pattern else "solid"
    return f"draw={colour(style.colour)}, {dash}, line width={style.width * page.points:.2g}pt{fill}"


def mark(style: Style, page: Page) -> str:
    """The options of a plot that has only the marks of `style`."""
    name, turn, size = _MARKS[style.marker]
    look = (
        f"solid, line width={page.points:.2g}pt, draw={colour(style.colour)}, fill={colour(style.face or style.colour)}"
    )
    look += f", rotate={turn}" if turn else ""
    return f"only marks, mark={name}, mark size={size * style.size * page.points / 2:.2g}pt, mark options={{{look}}}"


def marks(style: Style, page: Page, points: list[str]) -> str:
    """The marks of `style` at these TikZ coordinates."""
    if style.marker != "square":
        return f"\\path plot[{mark(style, page)}] coordinates {{{' '.join(points)}}};"
    # TikZ alone has no square mark.
    look = f"draw={colour(style.colour)}, fill={colour(style.face or style.colour)}, line width={page.points:.2g}pt"
    size = f"anchor=center, inner sep={0.45 * style.size * page.points:.2g}pt"
    return f"\\foreach \\place in {{{', '.join(f'{{{p}}}' for p in points)}}} \\node[{look}, {size}] at \\place {{}};"


def bar(bars: Bars) -> str:
    return f"draw=black, fill={colour(bars.colour)}, fill opacity={_SHADES.get(bars.hatch, 1)}, text opacity=1"


def tikzpicture(fit: Fitted, options: list[str], body: list[str]) -> str:
    """`body` with the title over it and the legend under it."""
    lines = list(body)
    if fit.title:
        lines.append(f"\\node[above, inner xsep=0pt] at (current bounding box.north) {words(fit.title)};")
    keys = [f"\\tikz[baseline=-0.6ex]{{{_key(e, fit.page)}}}~{words(e.name, 'l')}" for e in fit.chart.legend()]
    if keys:
        columns = "@{\\hspace{0.7em}}".join("l" * fit.columns)
        rows = [" &\n  ".join(keys[i : i + fit.columns]) for i in range(0, len(keys), fit.columns)]
        lines.append(r"\node[below, inner xsep=0pt] at (current bounding box.south)")
        lines += [f"{{\\begin{{tabular}}{{@{{}}{columns}@{{}}}}", "  " + " \\\\\n  ".join(rows), r"\end{tabular}};"]
    start = [r"\begin{tikzpicture}[", *(f"  {option}," for option in [f"font={font(fit.page)}", *options]), "]"]
    start += [_TEXT] if any(r"\text{" in line for line in lines) else []
    return "\n".join([*start, *lines, r"\end{tikzpicture}%", ""])


def _key(entry: Series | Bars | Rule, page: Page) -> str:
    long = KEY * page.points
    box = f"(0pt,-0.6ex) rectangle ({long:.1f}pt,0.6ex);"
    if isinstance(entry, Bars):
        return f"\\path[{bar(entry)}] {box}"
    line = f"\\path[{stroke(entry.style, page)}] " + (box if entry.style.shade else f"(0pt,0pt) -- ({long:.1f}pt,0pt);")
    return line + (marks(entry.style, page, [f"({long / 2:.1f}pt,0pt)"]) if entry.style.marker else "")
