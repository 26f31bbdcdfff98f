"""Convex bodies and points in three dimensions as plain data, and their picture on paper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import ceil, floor, log10
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cmlnd.plotting.chart import INK, WHITE, Axis, Chart, Note, Series, Style, paths, picture
from cmlnd.plotting.labels import Label, extent, joined, wrapped

Points = NDArray[Any]


@dataclass(frozen=True)
class Body:
    """A convex body, with each of its `faces` as a ring of its `points`. With no faces, it is only those points."""

    points: Sequence[Sequence[float]]
    faces: Sequence[Sequence[int]]
    style: Style
    name: Label
    hover: Sequence[str] = ()
    printed: bool = True


@dataclass(frozen=True)
class Solid:
    """Bodies on three axes, seen from the side that `towards` points to. Printed, `opaque` hides what is behind it."""

    axes: Sequence[Axis]
    bodies: Sequence[Body]
    towards: Sequence[float] = (-1, -1, 0)
    opaque: Label = ""

    def box(self) -> Points:
        """The least and the greatest corner."""
        points = np.array([point for body in self.bodies for point in body.points] or [[0, 0, 0]])
        low = np.floor(points.min(axis=0) + 0.3)
        return np.array([low, np.maximum(np.ceil(points.max(axis=0) - 0.3), low + 1)])

    def eye(self) -> Points:
        """The direction to look from, with the box as a cube: of those that face `towards`, where least coincides."""
        low, high = self.box()
        dots = [point for body in self.bodies if body.printed and not body.faces for point in body.points]
        points = (np.array(dots[:: 1 + len(dots) // 200] or [low]) - low) / (high - low)
        signs = np.array([1 if part > 0 else -1 for part in self.towards[:2]])

        def apart(eye: Points) -> float:
            seen = points @ _frame(eye)
            distances = np.hypot(*(seen[:, None] - seen).T)
            return float(-np.exp(-distances / 0.02).sum())

        turns, tilts = np.radians([30, 24, 36, 60, 54, 66]), np.radians([24, 20, 28])
        eyes = [[*(signs * np.cos(b) * [np.sin(a), np.cos(a)]), np.sin(b)] for a, b in product(turns, tilts)]
        return max(np.array(eyes), key=apart)


def edges(faces: Sequence[Sequence[int]]) -> list[tuple[int, int]]:
    return sorted({(min(pair), max(pair)) for ring in faces for pair in zip(ring, [*ring[1:], ring[0]])})


def solid_picture(solid: Solid, width: float, height: float | None) -> Chart:
    """`solid` in parallel projection. Edges and points on the far side of a body are faint."""
    (low, high), eye = solid.box(), solid.eye()
    frame = _frame(eye)
    titles = [wrapped(axis.title, 0.36 * width) for axis in solid.axes]
    halves = [np.array(extent(title)) / 2 for title in titles]
    everything = np.vstack([list(product(*zip(low, high))), *(body.points for body in solid.bodies)])
    seen = (everything - low) / (high - low) @ frame
    before, after = np.array([34, 26 + 2 * max(halves[0][1], halves[1][1])]), np.array([26, 8 + 2 * halves[2][1]])
    spans = np.ptp(seen, axis=0)
    unit = max(10, min((np.array([width, height or min(width, 420)]) - before - after) / spans))
    size = np.array([width, height or unit * spans[1] + before[1] + after[1]])
    origin = before + (size - before - after - unit * spans) / 2 - unit * seen.min(axis=0)

    def flat(points: Any) -> Points:
        return ((np.array(points) - low) / (high - low) @ frame * unit + origin).round(1)

    near, far = np.where(eye > 0, high, low), np.where(eye > 0, low, high)
    ticks = [_ticks(*ends) for ends in zip(low, high)]
    walls = [
        flat([_with(far, {axis: tick}), _with(far, {axis: tick, other: near[other]})])
        for axis, other in product(range(3), repeat=2)
        for tick in {low[axis], *ticks[axis], high[axis]}
        if axis != other
    ]
    # The level axes run along the front of the floor, and the upright one is on the left.
    left = min(_with(far, {0: near[0]}), _with(far, {1: near[1]}), key=lambda corner: flat(corner)[0])
    lines, notes = [], []
    for axis, foot in enumerate([_with(near, {2: low[2]}), _with(near, {2: low[2]}), left]):
        ends = flat([_with(foot, {axis: end}) for end in (low[axis], high[axis])])
        out = (ends[1] - ends[0])[::-1] * (1, -1) / np.hypot(*(ends[1] - ends[0]))
        out *= -np.sign(out[1] if axis < 2 else out[0])
        lines.append(ends)
        for tick in ticks[axis]:
            point, text = flat(_with(foot, {axis: tick})), f"{tick:.10g}".replace("-", "−")
            lines.append(np.array([point, point + 4 * out]).round(1))
            half = np.array(extent(text)) / 2
            offset = out * (6 + abs(out) @ half)
            if axis < 2 and tick == near[axis]:  # where the two level axes meet
                offset[0] = np.sign(out[0]) * (3 + half[0])
            notes.append(Note(point.tolist(), text, offset.round(1).tolist()))
        under = ends.mean(axis=0) + out * (24 + abs(out) @ halves[axis])
        over = np.array([ends[1][0] - 12, ends[1][1] + 14 + halves[axis][1]])
        centre = np.clip(under if axis < 2 else over, halves[axis], size - halves[axis])
        notes.append(Note(centre.round(1).tolist(), titles[axis]))
    back = [Series(*paths(walls), Style("#E2E2E2", 0.7)), Series(*paths(lines), Style(INK, 0.9))]
    front = []
    blocking = next((body for body in solid.bodies if body.name == solid.opaque and len(body.faces) > 1), None)
    for rank, body in enumerate(body for body in solid.bodies if body.printed):
        points, style = np.array(body.points), body.style
        if not body.faces:
            hidden = _hidden(points, blocking, eye * (high - low))
            small = replace(style, size=0.55 * style.size, face=WHITE)
            name = joined(body.name, " (hidden)")
            front += [Series(*paths([flat(points[hidden])]), small, name, rank=rank + 1)] if hidden.any() else []
            front += [Series(*paths([flat(points[~hidden])]), style, body.name, rank=rank)] if not hidden.all() else []
            continue
        normals = _normals((points - low) / (high - low), body.faces)
        facing = [(ring, normal) for ring, normal in zip(body.faces, normals) if len(normals) == 1 or normal @ eye > 0]
        shown = edges([ring for ring, _ in facing])
        if behind := [flat(points[list(pair)]) for pair in edges(body.faces) if pair not in shown]:
            thin = Style(style.colour, 0.5, (2, 2))
            back.append(Series(*paths(behind), thin, body.name, listed=False))
        front.append(Series([], [], style, body.name, rank=rank))
        for ring, normal in facing if style.shade else ():
            # Lit from above and a little from the right, so that neighbouring faces differ.
            lit = abs(normal @ (0.45 * frame[:, 0] + 0.8 * frame[:, 1] + 0.4 * eye))
            fill = Style(style.colour, shade=round(style.shade * (1.35 - lit), 2))
            front.append(Series(*paths([flat(points[[*ring, ring[0]]])]), fill, body.name, listed=False))
        outline = replace(style, shade=0, width=style.width or 0.8)
        front.append(Series(*paths([flat(points[list(pair)]) for pair in shown]), outline, body.name, listed=False))
    return picture([*back, *front], notes, *size)


def _frame(eye: Points) -> Points:
    """The directions that are right and up on the page, as columns."""
    right = np.array([-eye[1], eye[0], 0]) / np.hypot(*eye[:2])
    return np.column_stack([right, np.cross(eye, right)])


def _with(point: Points, changes: dict[int, float]) -> Points:
    return np.array([changes.get(axis, value) for axis, value in enumerate(point)])


def _ticks(low: float, high: float) -> list[float]:
    """Up to six round whole numbers."""
    power = 10 ** max(0, floor(log10((high - low) / 5)))
    step = next(factor * power for factor in (1, 2, 5, 10) if high - low <= 5 * factor * power)
    return [step * i for i in range(ceil(low / step), floor(high / step) + 1)]


def _normals(points: Points, faces: Sequence[Sequence[int]]) -> Points:
    """The outward unit normal of each face."""
    normals = np.array([np.linalg.svd(points[list(ring)] - points[ring[0]])[2][-1] for ring in faces])
    inward = np.array([points.mean(axis=0) - points[ring[0]] for ring in faces])
    return np.where((normals * inward).sum(axis=1, keepdims=True) > 0, -normals, normals)


def _hidden(points: Points, body: Body | None, eye: Points) -> Points:
    """Which of `points`, all in `body`, are on none of the faces that it turns to the eye."""
    if body is None:
        return np.zeros(len(points), dtype=bool)
    corners = np.array(body.points)
    normals = _normals(corners, body.faces)
    offsets = (normals * corners[[ring[0] for ring in body.faces]]).sum(axis=1)
    return ~((abs(points @ normals.T - offsets) < 1e-6) & (normals @ eye > 0)).any(axis=1)
