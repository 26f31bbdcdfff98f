"""A plot in matplotlib, in a figure of our own or in an author's axes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from functools import cache
from io import BytesIO
from itertools import pairwise
from typing import Any

import matplotlib as mpl
import matplotlib.figure
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox, TransformedBbox, offset_copy

from cmlnd._text import count, excerpt
from cmlnd.errors import InputError
from cmlnd.plotting.backends import tex
from cmlnd.plotting.chart import GRID, INK, Axis, Bars, Cells, Chart, Note, Panel, Rule, Series, Style
from cmlnd.plotting.labels import EM, Label, extent, parts, wrapped
from cmlnd.plotting.page import KEY, POINTS_PER_MM, Fitted, Page, fitted
from cmlnd.plotting.scene import Scene
from cmlnd.plotting.solid import Solid

# Publishers refuse matplotlib's Type 3 fonts. An SVG has the outlines of its letters, so it needs no font to be seen.
_EMBEDDED: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.fonttype": "path", "svg.hashsalt": "cmlnd"}
_FACES = ["STIXGeneral", "DejaVu Sans"]  # both come with matplotlib
_MARKERS = {
    "circle": ("o", 1),
    "square": ("s", 0.9),
    "triangle-up": ("^", 1.1),
    "diamond": ("D", 0.85),
    "triangle-down": ("v", 1.1),
    "pentagon": ("p", 1.1),
    "x": ("x", 0.9),
    "cross": ("+", 1.15),
}
_LEADING = 1.1
_SYNONYMS = {r"\le": r"\leq", r"\ge": r"\geq", r"\mathord": ""}


class Figure(matplotlib.figure.Figure):
    """A matplotlib figure that embeds its fonts however it is saved, and that a notebook shows without pyplot."""

    def savefig(self, *args: Any, **options: Any) -> None:
        with mpl.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*args, **options)

    def _repr_png_(self) -> bytes:
        return image(self, "png", 150)


def image(figure: matplotlib.figure.Figure, kind: str, dpi: int) -> bytes:
    """The file, at the figure's own size. It has no date in it, so the same figure gives the same bytes."""
    undated: Any = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    with mpl.rc_context({**_EMBEDDED, "savefig.bbox": None}), BytesIO() as file:
        figure.savefig(file, format=kind, dpi=dpi, metadata=undated)
        return file.getvalue()


def new_figure(fit: Fitted) -> Figure:
    """A figure of the page's size in our own style, whatever the session's is."""
    scale, pad = fit.page.points, 0 if fit.chart.is_picture else 1.5 / 72
    style: Any = {
        "font.family": _FACES + _faces_for(frozenset(str(asdict(fit)))),
        "font.size": fit.page.font_pt,
        "mathtext.fontset": "stix",
        "axes.formatter.use_mathtext": False,
        "axes.labelpad": 4 * scale,
        "axes.linewidth": 0.9 * scale,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": "medium",
        "figure.titlesize": "medium",
        "hatch.linewidth": 0.9 * scale,
    }
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(style)
        figure = Figure((fit.width * scale / 72, fit.height * scale / 72), layout="constrained")
        figure.get_layout_engine().set(w_pad=pad, h_pad=pad, hspace=0.04)  # type: ignore[union-attr, call-arg]
        axes = list(figure.subplots(len(fit.heights), squeeze=False, height_ratios=fit.heights)[:, 0])
        for ax in axes:
            font = {"labelsize": fit.page.font_pt, "labelfontfamily": style["font.family"]}
            ax.tick_params(length=3.5 * scale, width=0.9 * scale, pad=3 * scale, **font)
            ax.tick_params(which="minor", length=2 * scale, width=0.6 * scale)
        _draw(fit, axes)
        if legend := _legend(fit):
            figure.legend(loc="outside lower center", borderaxespad=0.15, **legend)
        if fit.title:
            figure.suptitle(_spelt(fit.title), linespacing=_LEADING)
        figure.align_ylabels([ax for ax, panel in zip(axes, fit.chart.panels) if panel.y.names is None])
    return figure


def draw_into(content: Chart | Scene | Solid, given: Any, title: Label) -> matplotlib.figure.Figure:
    """Draw in an author's axes, in the session's style. One that must hold several panels is divided among them."""
    axes = list(np.ravel(given)) if isinstance(given, Sequence | np.ndarray) else [given]
    if not axes or not all(isinstance(ax, Axes) and ax.name == "rectilinear" for ax in axes):
        raise InputError(f"ax must be matplotlib's plain Axes, or one for each panel, not {excerpt(given)}")
    panels = len(content.panels) if isinstance(content, Chart) else 1
    if len(axes) != panels and (len(axes) > 1 or axes[0].get_subplotspec() is None):
        raise InputError(f"this figure has {count(panels, 'panel')}: give an Axes for each, or one subplot to divide")
    figure = axes[0].get_figure(root=True)
    if (engine := figure.get_layout_engine()) is not None:
        engine.execute(figure)
    room = axes[0].get_position(original=True).transformed(axes[0].figure.transSubfigure)
    width, height = (room.size * 25.4 / figure.dpi).tolist()
    size = 1.1 * mpl.rcParams["font.size"]  # matplotlib's default face is wider than the one that room is made for
    # A chart's ticks and titles are outside the axes.
    page = (
        Page(width + 3 * size / POINTS_PER_MM, None, size) if isinstance(content, Chart) else Page(width, height, size)
    )
    fit = fitted(content, page, wrapped(title, 0.85 * width / page.mm))  # matplotlib sets a title in larger type
    heading, legend = _spelt(fit.title), _legend(fit)
    if len(axes) < panels:
        cells = axes[0].get_subplotspec().subgridspec(panels, 1, height_ratios=fit.heights)
        axes[0].set_subplotspec(cells[0])
        axes += [axes[0].figure.add_subplot(cells[number]) for number in range(1, panels)]
    _draw(fit, axes)
    if heading:
        remark = fit.chart.panels[0].remark
        axes[0].set_title(heading, pad=page.points * (EM / 2 + (extent(remark)[1] if remark else 0)))
    if legend:
        last = axes[-1]
        box = last.xaxis.get_tightbbox() if last.axison and last.xaxis.get_visible() else None
        drop = 0 if box is None else (last.bbox.y0 - box.y0) * 72 / figure.dpi
        under = offset_copy(last.transAxes, figure, y=-drop, units="points")
        last.legend(loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=under, borderaxespad=0.3, **legend)
    return figure


def _draw(fit: Fitted, axes: Sequence[Axes]) -> None:
    scale = fit.page.points
    for number, (upper, lower) in enumerate(pairwise(axes)):
        if fit.chart.shares_x(number) and not upper.get_shared_x_axes().joined(upper, lower):
            lower.sharex(upper)
    for number, (ax, panel) in enumerate(zip(axes, fit.chart.panels)):
        for order, series in enumerate(panel.of(Series)):
            _series(ax, series, scale, 2.6 + order / 10**4)
        for rule in panel.of(Rule):
            ax.axvline(rule.x, **_line(rule.style, scale))
        for cells in panel.of(Cells):
            _cells(ax, cells, scale)
        _bars(ax, panel, scale)
        for note in panel.notes:
            _note(ax, note, scale)
        _axis(ax, "x", panel.x, scale, grid=not panel.of(Cells))
        _axis(ax, "y", panel.y, scale, grid=True)
        if fit.chart.shares_x(number):
            ax.set_xlabel("")
            ax.tick_params(labelbottom=False)
        if panel.remark:
            corner: Any = {"xycoords": "axes fraction", "textcoords": "offset points", "ha": "right", "va": "bottom"}
            ax.annotate(_spelt(panel.remark), (1, 1), (0, 2 * scale), style="italic", linespacing=_LEADING, **corner)
        if fit.chart.is_picture:
            ax.set_aspect("equal")
            ax.set_axis_off()


def _axis(ax: Axes, letter: Any, axis: Axis, scale: float, *, grid: bool) -> None:
    ticks = getattr(ax, f"{letter}axis")
    if axis.log:
        getattr(ax, f"set_{letter}scale")("log")
        ticks.set_ticks(axis.log_ticks(), [f"{tick:g}" for tick in axis.log_ticks()])
        ticks.set_minor_formatter(ticker.NullFormatter())
    elif axis.names is not None:
        slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if axis.slanted else {}
        named = {place: _spelt(name) for place, name in enumerate(axis.names) if name}
        ticks.set_ticks(list(named), named.values(), fontsize=axis.size * mpl.rcParams["font.size"], **slant)
    else:
        some = ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=axis.whole, min_n_ticks=2)
        ticks.set_major_locator(ticker.MultipleLocator(1) if axis.ticks_each_unit else some)
        ax.ticklabel_format(axis=letter, useOffset=False, scilimits=(-5, 9))
    getattr(ax, f"set_{letter}lim")((axis.high, axis.low) if axis.reverse else (axis.low, axis.high))
    ticks.set_label_text(_spelt(axis.title), linespacing=_LEADING)
    if axis.hidden:
        ticks.set_visible(False)
        ax.spines["bottom" if letter == "x" else "left"].set_visible(False)
    elif grid and axis.names is None:
        ax.grid(axis=letter, color=GRID, linewidth=0.8 * scale)
        ax.set_axisbelow(True)


def _line(style: Style, scale: float) -> dict[str, Any]:
    width = style.width * scale
    unit = scale / width if width and mpl.rcParams["lines.scale_dashes"] else scale
    dash = (0, [part * unit for part in style.dash]) if style.dash else "solid"
    return {"color": style.colour, "linewidth": width, "linestyle": dash if width else "none"}


def _marker(style: Style, scale: float) -> dict[str, Any]:
    marker, size = _MARKERS.get(style.marker, ("none", 0))
    look = {"markerfacecolor": style.face or style.colour, "markeredgewidth": scale}
    return {"marker": marker, "markersize": size * style.size * scale, "markeredgecolor": style.colour, **look}


def _series(ax: Axes, series: Series, scale: float, order: float) -> None:
    style, pieces = series.style, list(series.pieces())
    if style.shade:
        fill = PolyCollection(pieces, facecolor=to_rgba(style.colour, style.shade), linewidth=0, zorder=order)
        ax.add_collection(fill, autolim=False)
    if style.width and pieces:
        x, y = (np.array(values, dtype=float) for values in (series.x, series.y))
        steps = "steps-post" if series.steps else "default"
        label = _spelt(series.name) if series.listed else None
        ax.plot(x, y, drawstyle=steps, solid_capstyle="butt", label=label, zorder=order, **_line(style, scale))
    marks = [point for piece in pieces for point in piece] if series.marks is None else series.marks
    if style.marker and marks:
        (drawn,) = ax.plot(*zip(*marks), linestyle="none", zorder=order, in_layout=False, **_marker(style, scale))
        # A mark on an axis is whole, and yet those beyond the limits that an author sets are hidden.
        drawn.set_clip_box(TransformedBbox(Bbox([[-0.02, -0.04], [1.02, 1.04]]), ax.transAxes))


def _patch(bars: Bars, scale: float) -> dict[str, Any]:
    # Hatching is drawn in the colour of the edge, so a hatched bar is paler, to show it.
    fill = to_rgba(bars.colour, 0.55 if bars.hatch else 1)
    return {"facecolor": fill, "edgecolor": INK, "linewidth": 0.6 * scale, "hatch": 5 * bars.hatch or None}


def _bars(ax: Axes, panel: Panel, scale: float) -> None:
    for bars, placed in panel.placed_bars():
        if placed:
            middles, bases, sizes, texts = zip(*placed)
            drawn = (ax.barh if bars.lying else ax.bar)(middles, sizes, panel.bar_width, bases, **_patch(bars, scale))
            size = 0.9 * panel.y.size * mpl.rcParams["font.size"]
            where: Any = {"label_type": "center"} if panel.stacked else {"padding": 2 * scale}
            for text in ax.bar_label(drawn, list(map(_spelt, texts)), fontsize=size, in_layout=False, **where):
                text.set_verticalalignment("center_baseline" if panel.stacked else "bottom")


def _cells(ax: Axes, cells: Cells, scale: float) -> None:
    ax.set_facecolor("#F5F5F5")
    if not cells.rows:
        return
    values = np.array(cells.rows, dtype=float)
    colours = LinearSegmentedColormap.from_list("load", [cells.light, cells.dark], 20)  # more would be a raster
    x, y = np.arange(values.shape[1] + 1) + 0.5, np.arange(len(values) + 1) - 0.5
    mesh = ax.pcolormesh(x, y, values, cmap=colours, vmin=0, vmax=100, edgecolor="white", linewidth=scale)
    tall = ax.get_position().height * ax.figure.bbox.height * 72 / ax.figure.dpi / scale
    bar = ax.figure.colorbar(mesh, ax=ax, shrink=min(1, 160 / tall), aspect=min(160, tall) / 9, anchor=(0, 1), pad=0.03)
    bar.set_label(_spelt(cells.title))
    bar.ax.tick_params(length=3.5 * scale, width=0.9 * scale, labelfontfamily=mpl.rcParams["font.family"])
    bar.ax.tick_params(labelsize=mpl.rcParams["font.size"])


def _note(ax: Axes, note: Note, scale: float) -> None:
    shape = "round,pad=0.14,rounding_size=0.4" if note.border else "round,pad=0.09,rounding_size=0.3"
    box = {"boxstyle": shape, "facecolor": "white", "edgecolor": note.border or "none", "linewidth": 0.7 * scale}
    ax.annotate(
        _spelt(note.text),
        (note.point[0], note.point[1]),
        (note.offset[0] * scale, note.offset[1] * scale),
        textcoords="offset points",
        fontsize=note.size * mpl.rcParams["font.size"],
        style="italic" if note.italic else "normal",
        linespacing=_LEADING,
        ha="center",
        va="center",
        bbox=box,
        annotation_clip=False,
        in_layout=False,
    )


def _legend(fit: Fitted) -> dict[str, Any]:
    entries = fit.chart.legend()
    entries = [entry for column in range(fit.columns) for entry in entries[column :: fit.columns]]
    handles = [_handle(entry, fit.page.points) for entry in entries]
    spacing = {"handlelength": KEY / EM, "handletextpad": 0.4, "columnspacing": 1, "labelspacing": 0.3, "borderpad": 0}
    labels = [_spelt(entry.name) for entry in entries]
    return {"handles": handles, "labels": labels, "ncols": fit.columns, "frameon": False, **spacing} if entries else {}


def _handle(entry: Series | Bars | Rule, scale: float) -> Artist:
    if isinstance(entry, Bars):
        return Patch(**_patch(entry, scale))
    line = _line(entry.style, scale)
    if entry.style.shade:
        return Patch(facecolor=to_rgba(entry.style.colour, entry.style.shade), edgecolor=line.pop("color"), **line)
    return Line2D([], [], **line, **_marker(entry.style, scale))


def _spelt(label: Label) -> str:
    """`label` for matplotlib. Bad mathematics fails here, with its cause, and not when the figure is saved."""
    if mpl.rcParams["text.usetex"]:
        return tex.words(label) if label else ""
    return "".join(_pieces(label))


def _pieces(label: Label) -> Iterator[str]:
    pieces = parts(label)
    for i, part in enumerate(pieces):
        if i % 2 == 0:
            text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f]", " ", part).replace("$", r"\$")
            yield text + " " * (text.endswith("\\") and i + 1 < len(pieces))  # or it would escape the next $
            continue
        latex = "$" + re.sub(r"\\[A-Za-z]+", lambda found: _SYNONYMS.get(found[0], found[0]), part) + "$"
        try:
            MathTextParser("path").parse(latex)
        except ValueError as error:
            cause = re.sub(r"^\w+Exception: |,? +(found|\(at char).*", "", str(error).strip().splitlines()[-1])
            raise InputError(f"matplotlib cannot typeset ${part}$: {cause}") from None
        yield latex


@cache
def _faces_for(letters: frozenset[str]) -> list[str]:
    """The installed faces that have those of `letters` which ours lack, such as Chinese."""
    missing, faces = {ord(letter) for letter in letters if not letter.isascii()}, []
    installed = sorted({font.name for font in font_manager.fontManager.ttflist if "Last Resort" not in font.name})
    for name in [*_FACES, *installed]:
        if not missing:
            break
        font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[name])))
        if found := missing & font.get_charmap().keys():
            missing -= found
            faces += [name] * (name not in _FACES)
    return faces
