"""A scene laid out for the room that it has: its lines, arrowheads and nodes, and a free place for each name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cmlnd.plotting.chart import GREY, INK, WHITE, Chart, Note, Series, Style, paths, picture
from cmlnd.plotting.labels import LINE, Label, extent, shortened, wrapped
from cmlnd.plotting.placement import Choice, along, length, place
from cmlnd.plotting.scene import Edge, Layer, Scene

_MAX_NAMES = 60
_MARGIN = np.array([24, 25])
_DIRECTIONS = np.array([(np.sin(angle), np.cos(angle)) for angle in np.arange(16) * np.pi / 8])
_GAPS = np.array([3.5, 6, 12, 19, 28, 38])  # between a node and its name
_LED_FROM = 8  # a name that is further off gets a line to its node

Points = NDArray[Any]


def network_picture(scene: Scene, width: float, height: float | None, *, stacked: bool) -> Chart:
    """The layers of `scene` side by side, or `stacked`. In a given `height`, they go whichever way is larger."""
    count = len(scene.layers)
    if height is not None:
        shape = np.ptp(scene.positions, axis=0) + 0.2
        stacked = min((width, height / count) / shape) > min((width / count, height) / shape)
    across, down = (width, count) if stacked else (width / count, 1)
    titles = [wrapped(layer.title, across - 8) for layer in scene.layers]
    heading = max(extent(title)[1] for title in titles) + 0.75 * LINE
    at = dict(zip(scene.nodes, np.array(scene.positions, dtype=float)))
    bows = [_bow(edge, at) for layer in scene.layers for edge in layer.edges if edge.bend]
    points = np.vstack([scene.positions, *bows])
    spans = np.maximum(np.ptp(points, axis=0), 1e-6)
    most = _tallest(scene, stacked) if height is None else height / down - heading
    unit = max(10, min((np.array([across, most]) - 2 * _MARGIN) / spans))
    size = np.array([across, max(most if height else 0, unit * spans[1] + 2 * _MARGIN[1])])
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    at = {node: (point - middle) * unit + size / 2 for node, point in at.items()}
    series, notes = [], []
    for number, (layer, title) in enumerate(zip(scene.layers, titles)):
        corner = np.array([0, (count - 1 - number) * (size[1] + heading)] if stacked else [number * across, 0])
        drawing = _Drawing(scene, layer, at, size, corner)
        series += drawing.series
        notes += [
            *drawing.notes,
            Note(drawing.moved(size * (0.5, 1)), title, (0, round(heading / 2 - 2, 1)), italic=True),
        ]
    return picture(series, notes, width, down * (size[1] + heading))


def _tallest(scene: Scene, stacked: bool) -> float:
    """Of one layer. Two of the tallest fill a page's height."""
    if len(scene.nodes) > 6:
        return 430 if stacked or len(scene.nodes) < 25 else 560
    return 260 if any(edge.text for layer in scene.layers for edge in layer.edges) else 190


def _bow(edge: Edge, at: dict[str, Points]) -> Points:
    start, end = at[edge.path[0]], at[edge.path[-1]]
    t = np.linspace(0, 1, 17 if edge.bend else 2)[:, None]
    return start + t * (end - start) + 4 * t * (1 - t) * edge.bend * (end - start)[::-1] * (1, -1)


class _Drawing:
    """One layer, with its nodes `at` these points of a box of this `size`, whose lower left is at `corner`."""

    def __init__(self, scene: Scene, layer: Layer, at: dict[str, Points], size: Points, corner: Points) -> None:
        self.at, self.corner = at, corner
        self.series: list[Series] = []
        self.notes: list[Note] = []
        # Where nodes are close, everything is finer, down to type of three quarters of the size.
        self.fine = float(np.clip(np.sqrt(size.prod() / len(at)) / 85, 0.55, 1))
        self.radius, self.type = 4.5 * self.fine, round(max(0.75, self.fine), 2)
        lanes = [lane for edge in layer.edges for lane in edge.lanes]
        self.lane = self.fine * min(4.6, 14 / max(lanes, default=1))
        self.roomy = 2000 * sum(len(edge.lanes) for edge in layer.edges if edge.number) < size.prod()
        hops = [self._hops(edge) for edge in layer.edges]
        heads = [self._head(edge, own) for edge, own in zip(layer.edges, hops)]
        self._edges(layer.edges, hops, heads)
        disc = np.vstack([radius * _DIRECTIONS for radius in (1, self.radius, self.radius + 1)])
        ink = [(along(np.vstack(own)), 0.7 if edge.arrow else 0.3) for edge, own in zip(layer.edges, hops)]
        ink += [(head, 10) for head in heads] + [(point + disc, 12) for point in at.values()]
        wanted = [*self._names(size), *(each for pair in zip(layer.edges, hops) for each in self._words(*pair))]
        self._write(wanted, place([choice for choice, _ in wanted], ink, size) if wanted else [])
        self._nodes(scene)

    def moved(self, points: Points) -> Any:
        return (points + self.corner).round(1).tolist()

    def _hops(self, edge: Edge) -> list[Points]:
        """The line of `edge` on each link of its path. One in a lane stops short of the nodes where it ends."""
        if not edge.lanes:
            return [_bow(edge, self.at)]
        hops = []
        for (u, v), lane in zip(pairwise(edge.path), edge.lanes):
            ends = np.array([self.at[u], self.at[v]])
            forward = (ends[1] - ends[0]) / (length(ends) or 1)
            trim = min(self.radius + 2.5 * self.fine, length(ends) / 4) * forward
            hops.append(ends + np.array([trim, -trim]) + (lane - 0.17) * self.lane * forward[::-1] * (1, -1))
        return hops

    def _head(self, edge: Edge, hops: Sequence[Points]) -> Points:
        """An arrowhead's corners: past the middle of a bow, and at the end of a path in lanes."""
        long, size = length(hops[-1]), (5.5 + 1.4 * edge.style.width) * self.fine
        reach = long + 1.5 * self.fine if edge.lanes else 0.64 * long + size / 2
        back, front = along(hops[-1], [min(reach, long) - size, reach])
        forward = (front - back) / (np.hypot(*(front - back)) or 1)
        tip, right = front + max(0, reach - long) * forward, 0.36 * size * forward[::-1] * (1, -1)
        corners = [tip, tip - size * forward + right, tip - size * forward - right, tip]
        return np.array(corners if edge.arrow else []).reshape(-1, 2)

    def _edges(self, edges: Sequence[Edge], hops: Sequence[list[Points]], heads: Sequence[Points]) -> None:
        groups: dict[tuple[Label, Style, int], list[int]] = {}
        for i, edge in enumerate(edges):
            groups.setdefault((edge.legend, edge.style, edge.rank), []).append(i)
        for (name, style, rank), members in groups.items():
            dash = tuple(round(part * self.fine, 1) for part in style.dash)
            line = replace(style, width=round(style.width * self.fine, 2), dash=dash)
            self.series.append(Series(*paths([self.moved(np.vstack(hops[i])) for i in members]), line, name, rank=rank))
            # A lightpath starts at a dot, so it is not taken for the next link of one that passes through.
            starts = [self.moved(hops[i][0][:1]) for i in members if edges[i].lanes and edges[i].number]
            ends = [self.moved(heads[i]) for i in members if edges[i].arrow]
            dot = Style(style.colour, marker="circle", size=round((1.6 + style.width) * self.fine, 1))
            for pieces, look in [(starts, dot), (ends, Style(style.colour, shade=1))]:
                self.series += [Series(*paths(pieces), look, name, listed=False)] if pieces else []
        spots = [(along(hop, [length(hop) / 2])[0], edge.hover) for edge, own in zip(edges, hops) for hop in own]
        if spots := [(self.moved(point), hover) for point, hover in spots if hover]:
            points, hovers = zip(*spots)
            self.series.append(Series(*paths([points]), Style(), hover=hovers, printed=False))

    def _names(self, size: Points) -> Iterator[tuple[Choice, Note]]:
        for node, point in self.at.items() if len(self.at) <= _MAX_NAMES else ():
            name = shortened(node, 0.45 * size[0] / self.type)
            half = np.array(extent(name)) * self.type / 2
            # The box slides round the node, and touches a circle about it all the way.
            touching = np.clip(1.5 * _DIRECTIONS, -1, 1) * half
            centres = np.vstack([point + touching + (self.radius + gap) * _DIRECTIONS for gap in _GAPS])
            costs = np.repeat(1.1 * _GAPS + 8 * (_GAPS > _LED_FROM), 16) + np.tile([0, 2, 1.5, 2], 4 * len(_GAPS))
            # A name that stands as near to another node could be read as that one's.
            apart = np.hypot(*(abs(centres[:, None] - list(self.at.values())) - half).clip(0).T)
            costs += 14 * ((apart < self.radius + 5).sum(axis=0) - (np.repeat(_GAPS, 16) < 5)).clip(0)
            yield Choice(centres, costs, half, owner=point), Note(self.moved(point), name, size=self.type)

    def _words(self, edge: Edge, hops: Sequence[Points]) -> Iterator[tuple[Choice, Note]]:
        text = edge.text or str(edge.number or "")
        size = min(0.9, self.type) if edge.text else round(max(0.66, 0.8 * self.type), 2)
        border = "" if edge.text else edge.style.colour
        half = np.array(extent(text)) * size / 2 + (1.5 if border else 0)
        shares = np.linspace(0.12, 0.88, 20)
        costs = 16 * abs(shares - 0.42)
        spots = [along(hop, shares * length(hop)) for hop in hops] if text else []
        longest = max(range(len(hops)), key=lambda i: length(hops[i]))
        for i, centres in enumerate(spots):
            if i == longest or (self.roomy and length(hops[i]) > 6 * half.max()):
                yield Choice(centres, costs, half, spare=i != longest), Note((), text, size=size, border=border)

    def _write(self, wanted: Sequence[tuple[Choice, Note]], centres: Sequence[Points | None]) -> None:
        leaders = []
        for (choice, note), centre in zip(wanted, centres):
            if centre is None:
                continue
            if not note.point:  # it is on an edge
                self.notes.append(replace(note, point=self.moved(centre)))
                continue
            offset = np.subtract(self.moved(centre), note.point)
            self.notes.append(replace(note, offset=offset.round(1).tolist()))
            nearest = np.clip(0, offset - choice.half, offset + choice.half)
            if np.hypot(*nearest) > self.radius + _LED_FROM:
                leaders.append([note.point, (nearest + note.point).round(1)])
        self.series += [Series(*paths(leaders), Style(INK, 0.5))] if leaders else []

    def _nodes(self, scene: Scene) -> None:
        rest = [node for node in scene.nodes if node not in scene.marked]
        transit = [node for node in rest if node not in scene.roadms]
        roadm = Style(marker="circle", size=round(2 * self.radius, 1), face=WHITE)
        kinds = [
            ([node for node in rest if node in scene.roadms], "ROADM" if transit else "", roadm),
            (transit, "no ROADM", Style(GREY, marker="square", size=round(1.2 * self.radius, 1), face=WHITE)),
            (scene.marked, scene.marked_as, replace(roadm, face=INK)),
        ]
        for nodes, name, style in kinds:
            if nodes:
                x, y = paths([[self.moved(self.at[node]) for node in nodes]])
                self.series.append(Series(x, y, style, name, hover=nodes, rank=10**6))
