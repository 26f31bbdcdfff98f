"""A plot fitted to a printed page: the decisions that every backend must take alike."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil, isfinite, log10

from cmlnd.plotting.chart import Axis, Bars, Cells, Chart, Panel, Rule, Series
from cmlnd.plotting.labels import EM, LINE, Label, extent, shortened, wrapped
from cmlnd.plotting.network import network_picture
from cmlnd.plotting.scene import Scene
from cmlnd.plotting.solid import Solid, solid_picture

POINTS_PER_MM = 72 / 25.4
KEY = 2.2 * EM  # the length of a line in the legend

_STACK_BELOW_MM = 120
_TALLEST_MM = 225
_SMALLEST_NAMES = 0.625

# A styled figure is laid out for plotly, and then again for each file.
_network_picture = lru_cache(maxsize=2)(network_picture)


@dataclass(frozen=True)
class Page:
    """The printed size. With no height, it is one that suits the plot."""

    width_mm: float
    height_mm: float | None
    font_pt: float

    @property
    def points(self) -> float:
        """The printed length of one of a plot's pixels."""
        return self.font_pt / EM

    @property
    def mm(self) -> float:
        return self.points / POINTS_PER_MM


@dataclass(frozen=True)
class Fitted:
    """A `chart` whose axes all have their ends, in a figure of this `width` and `height` in pixels.

    Its panels have these `heights`, with `gaps` between them, and are `left` and `right` from the figure's sides.
    """

    chart: Chart
    page: Page
    title: Label
    columns: int
    width: float
    height: float
    heights: Sequence[float]
    gaps: Sequence[float]
    left: float
    right: float


def fitted(content: Chart | Scene | Solid, page: Page, title: Label = "") -> Fitted:
    width, given = page.width_mm / page.mm, None if page.height_mm is None else page.height_mm / page.mm
    title = wrapped(title, width - 8)
    chart = _printed(content, page, width, None)
    columns, legend = _legend_shape(chart, width)
    around = legend + (extent(title)[1] + 0.6 * LINE if title else 0)
    if chart.is_picture:
        chart = chart if given is None else _printed(content, page, width, given - around)
        tall = chart.panels[0].y.high or 0
        return Fitted(chart, page, title, columns, width, given or tall + around, [tall], [], 0, 0)
    panels = _with_ends(chart)
    if panels[0].y.names is not None:
        panels[0] = _rows_fitted(panels[0], width, (given or _TALLEST_MM / page.mm) - around - 3 * LINE)
    left = max(_left(panel.y) for panel in panels)
    right = 6.4 * EM if panels[0].of(Cells) else 0.8 * EM
    panels = [_words_fitted(panel, width - left - right) for panel in panels]
    chart = Chart(panels)
    below = [0.7 * EM + (0 if chart.shares_x(i) else _below(panel.x)) for i, panel in enumerate(panels)]
    above = [extent(panel.remark)[1] + 4 if panel.remark else 0 for panel in panels]
    around += sum(below) + sum(above)
    heights = [panel.share * min(0.56 * width, 260) for panel in panels]
    if (names := panels[0].y.names) is not None:
        rows = len(names) * (1.6 if len(names) <= 16 else 1.15) * EM * panels[0].y.size
        heights[0] = min(max(5 * EM, rows), _TALLEST_MM / page.mm - around) if names else heights[0]
    if given is not None:
        heights = [tall * max(given - around, given / 4) / sum(heights) for tall in heights]
    panels = [replace(p, y=replace(p.y, title=wrapped(p.y.title, tall + 2 * EM))) for p, tall in zip(panels, heights)]
    left, gaps = max(_left(panel.y) for panel in panels), [a + b for a, b in zip(below, above[1:])]
    return Fitted(
        Chart(panels), page, title, columns, width, given or sum(heights) + around, heights, gaps, left, right
    )


def _printed(content: Chart | Scene | Solid, page: Page, width: float, height: float | None) -> Chart:
    """`content` in two dimensions, without what only serves hovering, and with long names in its legend broken."""
    if isinstance(content, Scene):
        content = _network_picture(content, width, height, stacked=page.width_mm < _STACK_BELOW_MM)
    elif isinstance(content, Solid):
        content = solid_picture(content, width, height)
    panels = []
    for panel in content.panels:
        layers = [
            layer if isinstance(layer, Cells) else replace(layer, name=wrapped(layer.name, width - KEY - 2 * EM))
            for layer in panel.layers
            if getattr(layer, "printed", True)
        ]
        panels.append(replace(panel, layers=layers, equal=content.is_picture))
    return Chart(panels)


def _legend_shape(chart: Chart, width: float) -> tuple[int, float]:
    """The legend's columns, which it fills row by row, and its height."""
    sizes = [extent(layer.name) for layer in chart.legend()]
    if not sizes:
        return 1, 0

    def fits(columns: int) -> bool:
        return sum(max(w for w, _ in sizes[i::columns]) + KEY + 1.4 * EM for i in range(columns)) <= width

    rows = ceil(len(sizes) / max(filter(fits, range(1, len(sizes) + 1)), default=1))
    columns = next(filter(fits, range(ceil(len(sizes) / rows), len(sizes) + 1)), 1)
    return columns, 0.5 * EM + sum(max(h for _, h in sizes[i : i + columns]) + 4 for i in range(0, len(sizes), columns))


def _with_ends(chart: Chart) -> list[Panel]:
    """Panels on one x axis get the same ends, whatever each shows."""
    return [
        replace(
            panel,
            x=_ends(panel.x, [x for other in chart.panels if other.x == panel.x for x in _values(other, 0)], 0.03),
            y=_ends(panel.y, _values(panel, 1), 0.14 if any(bars.texts for bars in panel.of(Bars)) else 0.07),
        )
        for panel in chart.panels
    ]


def _values(panel: Panel, axis: int) -> list[float]:
    values = [point[axis] for series in panel.of(Series) for piece in series.pieces() for point in piece]
    values += [rule.x for rule in panel.of(Rule) if axis == 0]
    for bars, placed in panel.placed_bars():
        for middle, base, size, _ in placed:
            along = bars.lying == (axis == 0)
            values += [base, base + size] if along else [middle - panel.bar_width, middle + panel.bar_width]
    return values


def _ends(axis: Axis, values: Sequence[float], margin: float) -> Axis:
    if axis.names is not None:
        return replace(axis, low=-0.5, high=max(1, len(axis.names)) - 0.5)
    scale = log10 if axis.log else float
    known = [
        scale(v) for v in (*values, axis.low, axis.high) if v is not None and isfinite(v) and (v > 0 or not axis.log)
    ]
    low, high = min(known, default=0), max(known, default=1)
    room = margin * (high - low) or max(1, abs(high) / 20)
    low, high = (10**end if axis.log else end for end in (low - room, high + room))
    return replace(axis, low=low if axis.low is None else axis.low, high=high if axis.high is None else axis.high)


def _rows_fitted(panel: Panel, width: float, height: float) -> Panel:
    """Many named rows get smaller type. Where the smallest would not do, only every so many have their names."""
    names = panel.y.names or ()
    fitting = max(height, EM) / (1.15 * EM * max(1, len(names)))
    step = ceil(_SMALLEST_NAMES / fitting)
    size = min(1, max(0.8, 24 / max(1, len(names))), step * fitting)
    short = [shortened(name, 0.6 * width / size) if isinstance(name, str) else name for name in names]
    return replace(
        panel, y=replace(panel.y, names=["" if i % step else name for i, name in enumerate(short)], size=size)
    )


def _words_fitted(panel: Panel, width: float) -> Panel:
    """Names that would touch are slanted, and a bar that is too short for its text has none."""
    x, layers = replace(panel.x, title=wrapped(panel.x.title, width)), list(panel.layers)
    if x.names:
        x = replace(x, slanted=max(extent(name)[0] + 4 for name in x.names) * len(x.names) > width)
    unit = width / ((x.high or 0) - (x.low or 0))
    thin = not all(panel.y.names or ())
    for i, bars in enumerate(layers):
        if isinstance(bars, Bars) and bars.lying and panel.stacked:
            room = [0 if thin else unit * (size or 0) / panel.y.size for size in bars.sizes]
            texts = [text if extent(text)[0] <= has else "" for text, has in zip(bars.texts, room)]
            layers[i] = replace(bars, texts=texts)
    return replace(panel, x=x, layers=layers, remark=wrapped(panel.remark, width))


def _left(axis: Axis) -> float:
    """The room that a y axis takes."""
    if axis.names is not None:
        ticks = axis.size * max((extent(name)[0] for name in axis.names), default=0)
    else:
        most = max(abs(axis.low or 0), abs(axis.high or 0))
        decimals = ".0" if (axis.high or 0) - (axis.low or 0) < 20 and not axis.whole else ""
        ticks = extent(f"{most:.0f}{decimals}{'0' * (most < 2)}" if not axis.log else f"{min(axis.low or 1, 1):.1g}00")[
            0
        ]
    return 0 if axis.hidden else ticks + 0.9 * EM + (extent(axis.title)[1] + 0.7 * EM if axis.title else 0)


def _below(axis: Axis) -> float:
    """The room that an x axis takes."""
    ticks = EM + (0.57 * max(extent(name)[0] for name in axis.names or [""]) if axis.slanted else 0)
    return 0 if axis.hidden else ticks + 0.5 * EM + (extent(axis.title)[1] + 0.4 * EM if axis.title else 0)
