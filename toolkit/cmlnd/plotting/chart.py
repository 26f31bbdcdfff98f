"""A chart as plain data, which plotly, matplotlib and pgfplots all draw from.

Lengths are pixels beside type of `labels.EM`. A backend scales them with its type, so a chart looks the same in each.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, floor, log10
from typing import Any, TypeVar

from cmlnd.plotting.labels import Label

T = TypeVar("T")

# Okabe and Ito's colours, then three of Tol's. Each goes with its own dash, marker or hatching, for greyscale.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255", "#999933")
DASHES: Sequence[tuple[float, ...]] = ((), (6, 3), (2, 2), (8, 2, 2, 2), (12, 3), (3, 5), (8, 2, 2, 2, 2, 2))
MARKERS = ("circle", "square", "triangle-up", "diamond", "triangle-down", "pentagon", "x", "cross")
HATCHES = ("", "/", ".", "\\", "x", "-", "|", "+")
BLUE, RED, GREEN = COLOURS[:3]
INK, GREY, FAINT, GRID, WHITE = "#222222", "#777777", "#CCCCCC", "#EBEBEB", "#FFFFFF"
SOLID, DASHED, DOTTED = DASHES[:3]


@dataclass(frozen=True)
class Style:
    """A line if it has a `width`, a `marker` whose inside is `face` or else `colour`, and a fill of opacity `shade`."""

    colour: str = INK
    width: float = 0
    dash: Sequence[float] = SOLID
    marker: str = ""
    size: float = 7
    face: str = ""
    shade: float = 0


@dataclass(frozen=True)
class Series:
    """Points, with None for a break. The legend has an entry for each `name`, in the style of the first `listed`.

    With `steps`, a value holds until the next. The marker is at every point, or else at `marks`. What only serves
    hovering is not `printed`. The legend is in the order of `rank`.
    """

    x: Sequence[float | None]
    y: Sequence[float | None]
    style: Style
    name: Label = ""
    hover: Sequence[str] = ()
    steps: bool = False
    marks: Sequence[tuple[float, float]] | None = None
    listed: bool = True
    rank: int = 0
    printed: bool = True

    def pieces(self) -> Iterator[list[tuple[float, float]]]:
        """The runs of points between breaks."""
        piece: list[tuple[float, float]] = []
        for x, y in [*zip(self.x, self.y), (None, None)]:
            if x is not None and y is not None:
                piece.append((x, y))
            elif piece:
                yield piece
                piece = []


@dataclass(frozen=True)
class Bars:
    """Bars of these `sizes` at `positions`. `lying` ones are stacked or grouped along the y axis."""

    positions: Sequence[float]
    sizes: Sequence[float | None]
    colour: str
    hatch: str = ""
    name: Label = ""
    texts: Sequence[str] = ()
    hover: Sequence[str] = ()
    lying: bool = False
    listed: bool = True
    rank: int = 0


@dataclass(frozen=True)
class Rule:
    """A vertical line through a whole panel."""

    x: float
    style: Style
    name: Label = ""
    listed: bool = True
    rank: int = 0


@dataclass(frozen=True)
class Cells:
    """Percentages in a grid, coloured from `light` to `dark`. Rows are at 0, 1, … and columns at 1, 2, …"""

    rows: Sequence[Sequence[float | None]]
    hover: Sequence[Sequence[str | None]]
    title: Label
    light: str = "#BFDDF0"
    dark: str = "#003F66"


@dataclass(frozen=True)
class Note:
    """Words centred at `offset` from a `point`, on white so that no line strikes them. `size` is that of their type."""

    point: Sequence[float]
    text: Label
    offset: Sequence[float] = (0, 0)
    size: float = 1
    border: str = ""
    italic: bool = False


@dataclass(frozen=True)
class Axis:
    """An end that is None follows the data. `names` stand at 0, 1, …, in type of `size`; `whole` ticks are integers."""

    title: Label = ""
    low: float | None = None
    high: float | None = None
    log: bool = False
    whole: bool = False
    names: Sequence[Label] | None = None
    reverse: bool = False
    hidden: bool = False
    slanted: bool = False
    size: float = 1

    @property
    def ticks_each_unit(self) -> bool:
        return self.whole and self.low is not None and self.high is not None and self.high - self.low <= 11

    def log_ticks(self) -> list[float]:
        """The backends' own ticks between the powers of ten differ, and plotly's read 2 and 5 whatever the power."""
        assert self.low and self.high
        low, high = log10(self.low), log10(self.high)
        factors = (1, 2, 5) if high - low < 1.8 else (1,)
        powers = range(floor(low), ceil(high) + 1, 1 + int(high - low) // 7)
        ticks = (float(f"{factor}e{power}") for power in powers for factor in factors)
        return [tick for tick in ticks if self.low <= tick <= self.high]


@dataclass(frozen=True)
class Panel:
    """A pair of axes, with a `remark` over it. Its height is in proportion to `share`.

    The bars of a panel are `stacked`, with their texts inside, or else side by side, with their texts at their ends.
    With `equal`, a unit is as long on one axis as on the other. A printed chart fills its page all the same.
    """

    x: Axis
    y: Axis
    layers: Sequence[Series | Bars | Rule | Cells]
    notes: Sequence[Note] = ()
    remark: Label = ""
    share: float = 1
    stacked: bool = False
    equal: bool = False

    def of(self, kind: type[T]) -> list[T]:
        return [layer for layer in self.layers if isinstance(layer, kind)]

    @property
    def bar_width(self) -> float:
        """Across one bar, along the axis of their positions."""
        places = sorted({position for bars in self.of(Bars) for position in bars.positions})
        spacing = min((b - a for a, b in pairwise(places)), default=1)
        return 0.8 * spacing / (1 if self.stacked else len(self.of(Bars)) or 1)

    def placed_bars(self) -> Iterator[tuple[Bars, list[tuple[float, float, float, str]]]]:
        """With each layer of bars: the middle, base, size and text of each."""
        layers, width = self.of(Bars), self.bar_width
        tops: dict[float, float] = {}
        for number, bars in enumerate(layers):
            shift, placed = 0 if self.stacked else width * (number - (len(layers) - 1) / 2), []
            for position, size, text in zip(bars.positions, bars.sizes, bars.texts or [""] * len(bars.sizes)):
                if size is not None:
                    placed.append((position + shift, tops.get(position, 0), size, text))
                    tops[position] = tops.get(position, 0) + size * self.stacked
            yield bars, placed


@dataclass(frozen=True)
class Chart:
    """Panels above one another. Neighbours whose x axes are equal share one."""

    panels: Sequence[Panel]

    @property
    def is_picture(self) -> bool:
        """Whether it has no axes to show, like a network. Its coordinates are then pixels."""
        return self.panels[0].x.hidden and self.panels[0].y.hidden

    def shares_x(self, number: int) -> bool:
        """Whether that panel is on the x axis of the one below it."""
        return number + 1 < len(self.panels) and self.panels[number + 1].x == self.panels[number].x

    def legend(self) -> list[Series | Bars | Rule]:
        entries: dict[Label, Series | Bars | Rule] = {}
        for layer in (layer for panel in self.panels for layer in panel.layers):
            if not isinstance(layer, Cells) and layer.name and layer.listed:
                entries.setdefault(layer.name, layer)
        return sorted(entries.values(), key=lambda layer: layer.rank)


def picture(layers: Sequence[Series], notes: Sequence[Note], width: float, height: float) -> Chart:
    x, y = (Axis(low=0, high=round(length, 1), hidden=True) for length in (width, height))
    return Chart([Panel(x, y, layers, notes, equal=True)])


def paths(pieces: Iterable[Any]) -> tuple[list[float | None], list[float | None]]:
    """The x and y of a series that has these pieces."""
    points = [point for piece in pieces for point in [(None, None), *((float(x), float(y)) for x, y in piece)]][1:]
    return [x for x, _ in points], [y for _, y in points]


def line_style(number: int, width: float = 1.8) -> Style:
    return Style(cycle(COLOURS, number), width, cycle(DASHES, number))


def cycle(choices: Sequence[T], number: int) -> T:
    return choices[number % len(choices)]
