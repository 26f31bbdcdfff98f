"""A picture, such as a network, in plain TikZ, with named styles that an author can edit."""

from __future__ import annotations

from cmlnd.plotting.backends import tex
from cmlnd.plotting.chart import Series
from cmlnd.plotting.page import Fitted

_PREAMBLE = r"% Needs \usepackage{tikz}."


def picture_tikz(fit: Fitted) -> str:
    (panel,), page = fit.chart.panels, fit.page
    styles: dict[str, str] = {}
    body = [f"\\useasboundingbox (0,0) rectangle ({panel.x.high},{panel.y.high});"]
    for series in panel.of(Series):
        pieces = [[f"({x:g},{y:g})" for x, y in piece] for piece in series.pieces()]
        if series.style.marker:
            body.append(tex.marks(series.style, page, [point for piece in pieces for point in piece]))
            continue
        name = styles.setdefault(tex.stroke(series.style, page), f"line {len(styles) + 1}")
        body += [f"\\path[{name}] {' -- '.join(piece)};" for piece in pieces]
    for note in panel.notes:
        options = ["note", *[f"scale={note.size:.2g}"] * (note.size != 1), *[r"node font=\itshape"] * note.italic]
        options += [f"draw={tex.colour(note.border)}, line width=0.3pt, inner sep=1.5pt"] if note.border else []
        at = f"({note.point[0] + note.offset[0]:g},{note.point[1] + note.offset[1]:g})"
        body.append(f"\\node[{', '.join(options)}] at {at} {tex.words(note.text)};")
    options = [
        f"x={page.mm:.4f}mm, y={page.mm:.4f}mm, line join=round",
        "note/.style={fill=white, text=black, inner sep=0.4pt, rounded corners=1.5pt}",
        *(f"{name}/.style={{{stroke}}}" for stroke, name in styles.items()),
    ]
    # Within a scope, the fixed bounding box does not keep out the legend.
    scope = [r"\begin{scope}", *(f"  {line}" for line in body), r"\end{scope}"]
    return f"{_PREAMBLE}\n{tex.tikzpicture(fit, options, scope)}"
