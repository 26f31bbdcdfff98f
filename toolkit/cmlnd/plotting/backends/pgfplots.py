"""A chart as pgfplots, with its numbers written out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from cmlnd.plotting.backends import tex
from cmlnd.plotting.chart import Axis, Bars, Cells, Panel, Rule, Series
from cmlnd.plotting.labels import EM
from cmlnd.plotting.page import Fitted, Page

_PREAMBLE = r"% Needs \usepackage{pgfplots} and \pgfplotsset{compat=1.16} or later."


def chart_pgfplots(fit: Fitted) -> str:
    """One axis for each panel, above one another."""
    page, width = fit.page, max(fit.width - fit.left - fit.right, fit.width / 5)
    lines: list[str] = []
    for number, (panel, height) in enumerate(zip(fit.chart.panels, fit.heights)):
        options = [
            f"name=panel{number}, scale only axis, width={width * page.mm:.1f}mm, height={height * page.mm:.1f}mm",
            "axis lines*=left, tick align=outside, tick style={black}, major tick length=2pt, minor tick length=0pt",
            "grid style={black!10}, unbounded coords=jump, scaled ticks=false, label style={inner sep=1.5pt}",
            *_axis("x", panel.x, labelled=not fit.chart.shares_x(number), grid=not panel.of(Cells)),
            *_axis("y", panel.y, labelled=True, grid=True),
        ]
        if number:
            gap = fit.gaps[number - 1] * page.mm
            options.append(f"at={{(panel{number - 1}.south west)}}, anchor=north west, yshift=-{gap:.1f}mm")
        options += [option for cells in panel.of(Cells) for option in _colour_bar(cells, page, min(height, 160))]
        lines += [r"\begin{axis}[", *(f"  {option}," for option in options), "]", *_plots(panel, page), r"\end{axis}"]
        if panel.remark:
            corner = f"\\node[above left, inner sep=1pt, node font=\\itshape] at (panel{number}.north east)"
            lines.append(f"{corner} {tex.words(panel.remark, 'r')};")
    return f"{_PREAMBLE}\n{tex.tikzpicture(fit, [], lines)}"


def _axis(letter: str, axis: Axis, *, labelled: bool, grid: bool) -> Iterator[str]:
    yield f"{letter}min={tex.number(axis.low)}, {letter}max={tex.number(axis.high)}"
    if axis.reverse:
        yield f"{letter} dir=reverse"
    if axis.hidden:
        yield f"hide {letter} axis"
        return
    if axis.names is not None:
        yield from _ticks(letter, {place: tex.words(name) for place, name in enumerate(axis.names) if name})
        slant = ", rotate=35, anchor=north east, inner sep=1pt" if axis.slanted else ""
        yield f"{letter}ticklabel style={{scale={axis.size:.2g}{slant}}}"
    elif axis.log:
        yield f"{letter}mode=log"
        yield from _ticks(letter, {tick: f"{{{tick:g}}}" for tick in axis.log_ticks()})
    else:
        yield f"{letter}ticklabel style={{/pgf/number format/.cd, fixed, precision=6, 1000 sep={{}}}}"
        if axis.ticks_each_unit:
            yield f"{letter}tick distance=1"
    if grid and axis.names is None:
        yield f"{letter}majorgrids"
    yield f"{letter}label={tex.words(axis.title)}" if labelled else f"{letter}ticklabels={{}}"


def _ticks(letter: str, labels: dict[float, str]) -> Iterator[str]:
    if labels:
        yield f"{letter}tick={{{','.join(map(tex.number, labels))}}}"
    yield f"{letter}ticklabels={{{','.join(labels.values())},}}" if labels else f"{letter}tick=\\empty"


def _plots(panel: Panel, page: Page) -> Iterator[str]:
    for bars, placed in panel.placed_bars():
        yield from _bars(bars, placed, panel)
    for cells in panel.of(Cells):
        for y, row in enumerate(cells.rows):
            for x, percent in ((x, percent) for x, percent in enumerate(row, 1) if percent is not None):
                box = f"({x - 0.47:.2f},{y - 0.44:.2f}) rectangle ({x + 0.47:.2f},{y + 0.44:.2f})"
                yield f"\\fill[/pgfplots/color of colormap={10 * percent:.0f}] {box};"
    for series in panel.of(Series):
        style, points = series.style, list(zip(series.x, series.y))
        if points and (style.width or style.shade):
            shape = "const plot" if series.steps else "sharp plot"
            yield _plot(f"{shape}, {tex.stroke(style, page)}, mark=none", points)
        if style.marker and (marks := points if series.marks is None else series.marks):
            yield _plot(tex.mark(style, page), marks)
    for rule in panel.of(Rule):
        at = tex.number(rule.x)
        yield f"\\path[{tex.stroke(rule.style, page)}] ({at},{panel.y.low}) -- ({at},{panel.y.high});"
    # pgfplots would forget the ends of an axis that has no plot.
    yield _plot("draw=none, forget plot", [(panel.x.low, panel.y.low), (panel.x.high, panel.y.high)])


def _bars(bars: Bars, placed: list[tuple[float, float, float, str]], panel: Panel) -> Iterator[str]:
    def point(across: float, along: float) -> str:
        return "({},{})".format(*map(tex.number, (along, across) if bars.lying else (across, along)))

    half, side = panel.bar_width / 2, "" if panel.stacked else "right, " if bars.lying else "above, "
    for middle, base, size, text in placed:
        yield f"\\path[{tex.bar(bars)}] {point(middle - half, base)} rectangle {point(middle + half, base + size)};"
        if text:
            options = f"{side}inner sep=1.5pt, scale={0.9 * panel.y.size:.2g}"
            yield f"\\node[{options}] at {point(middle, base + size / (2 if panel.stacked else 1))} {tex.words(text)};"


def _colour_bar(cells: Cells, page: Page, height: float) -> Iterator[str]:
    ends = " ".join("rgb255=({},{},{})".format(*bytes.fromhex(code[1:])) for code in (cells.light, cells.dark))
    yield f"colormap={{load}}{{{ends}}}, point meta min=0, point meta max=100, axis background/.style={{fill=black!4}}"
    size = f"width={0.7 * EM * page.mm:.1f}mm, height={height * page.mm:.1f}mm"
    yield f"colorbar, colorbar shift/.style={{xshift=2mm}}, colorbar style={{{size}, ylabel={tex.words(cells.title)}}}"


def _plot(options: str, points: Iterable[tuple[float | None, float | None]]) -> str:
    spelt = [f"({tex.number(x)},{tex.number(y)})" for x, y in points]
    rows = ["  " + " ".join(spelt[i : i + 5]) for i in range(0, len(spelt), 5)]
    return "\n".join([f"\\addplot[{options}] coordinates {{", *rows, "};"])
