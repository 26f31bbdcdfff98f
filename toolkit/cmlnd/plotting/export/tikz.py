"""Networks as TikZ pictures, with named nodes and styles that an author can edit."""

from __future__ import annotations

from math import atan, degrees

import plotly.graph_objects as go

from cmlnd.io.latex import text_latex
from cmlnd.plotting.export import tex
from cmlnd.plotting.figure import carried
from cmlnd.plotting.scene import Edge, Scene

_PREAMBLE = r"% Needs \usepackage{tikz}."
_STYLES = [
    "roadm/.style={circle, draw, fill=white, inner sep=0pt, minimum size=5pt}",
    "transit/.style={rectangle, draw, fill=white, inner sep=0pt, minimum size=3.5pt}",
    "marked/.style={roadm, fill=black}",
    "note/.style={fill=white, text=black, inner sep=0.5pt}",
    r"head/.pic={\fill (2.5pt,0pt) -- (-2.5pt,2pt) -- (-2.5pt,-2pt);}",
    "midway head/.style={pos=0.62, sloped, allow upside down}",
]


def scene_tikz(figure: go.Figure) -> str:
    """The network that `figure` draws. Its panels are stacked if they are stacked there."""
    scene = Scene.from_dict(carried(figure)["scene"])
    width, height = scene.size
    stacked = len(scene.panels) > 1 and figure.layout.xaxis.domain == figure.layout.xaxis2.domain
    total = tex.width_mm(figure)
    unit = 0.85 * total / width if stacked else total / (width * len(scene.panels))
    middle, top = scene.corners[:, 0].mean(), scene.corners[1, 1] + 2 / unit
    looks = dict.fromkeys(_look(edge) for panel in scene.panels for edge in panel.edges)
    styles = {look: f"line {number}" for number, look in enumerate(looks, 1)}
    options = [f"x={unit:.2f}mm, y={unit:.2f}mm, font={tex.font(figure)}", *_STYLES]
    options += [f"{name}/.style={{color={tex.colour(c)}, {tex.stroke(d, w)}}}" for (c, d, w), name in styles.items()]
    lines = [_PREAMBLE, r"\begin{tikzpicture}[", *(f"  {option}," for option in options), "]"]
    names = {node: f"n{number}" for number, node in enumerate(scene.positions, 1)}
    for number, panel in enumerate(scene.panels):
        x, y = (0, -number * (height + 4 / unit)) if stacked else (number * width, 0)
        lines.append(f"\\begin{{scope}}[shift={{({x:.3f},{y:.3f})}}]")
        lines.append(f"  \\node at ({middle:.3f},{top:.3f}) {{{text_latex(panel.title)}}};")
        lines += [f"  \\coordinate ({names[node]}) at ({x},{y});" for node, (x, y) in scene.positions.items()]
        lines += [_edge(scene, edge, styles[_look(edge)], names) for edge in panel.edges]
        sides = scene.name_sides(panel)
        lines += [_node(scene, node, name, sides.get(node)) for node, name in names.items()]
        lines.append(r"\end{scope}")
    entries = {edge.legend: styles[_look(edge)] for panel in scene.panels for edge in panel.edges if edge.legend}
    keys = [f"\\tikz{{\\draw[{style}] (0pt,0pt) -- (16pt,0pt);}}~{text_latex(text)}" for text, style in entries.items()]
    keys += [f"\\tikz{{\\node[marked] {{}};}}~{text_latex(scene.marked_as)}"] if scene.marked else []
    keys += [r"\tikz{\node[transit] {};}~no ROADM"] if len(scene.roadms) < len(scene.positions) else []
    if keys:
        lines.append(f"\\node[below, text width={0.9 * total:.0f}mm, align=center] at (current bounding box.south) {{")
        lines += [" \\quad\n".join(f"  \\mbox{{{key}}}" for key in keys), "};"]
    return "\n".join([*lines, r"\end{tikzpicture}", ""])


def _look(edge: Edge) -> tuple[str, str, float]:
    return edge.colour, edge.dash, edge.width


def _edge(scene: Scene, edge: Edge, style: str, names: dict[str, str]) -> str:
    start, end = names[edge.source], names[edge.target]
    if edge.shift:
        x, y = scene.curve(edge, [0])[0] - scene.positions[edge.source]
        start, end = (f"[shift={{({x:.4f},{y:.4f})}}]{name}" for name in (start, end))
    way = f"to[bend right={degrees(atan(4 * edge.bend)):.0f}]" if edge.bend else "--"
    note = f" node[note, pos={edge.text_at}] {{{text_latex(edge.text)}}}" if edge.text else ""
    head = f" pic[midway head, scale={0.7 + 0.2 * edge.width:.2g}] {{head}}" if edge.arrow else ""
    return f"  \\draw[{style}] ({start}) {way}{head}{note} ({end});"


def _node(scene: Scene, node: str, name: str, side: tuple[int, int] | None) -> str:
    kind = "marked" if node in scene.marked else "roadm" if node in scene.roadms else "transit"
    mark = f"  \\node[{kind}] at ({name}) {{}};"
    if side is None:
        return mark
    position = f"{('', 'above', 'below')[side[1]]} {('', 'right', 'left')[side[0]]}".strip()
    return f"{mark} \\node[{position}, inner sep={2 if all(side) else 3.5}pt] at ({name}) {{{text_latex(node)}}};"
