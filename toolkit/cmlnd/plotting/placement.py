"""Where the words of a picture go, so that they stay inside it and cover as little as they can."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_OVERLAP = 3  # the cost of a square pixel that two labels share, where a pixel of a line's length costs 1
_PASSES = 4
_EDGE = 2


class Choice(NamedTuple):
    """A label of half-size `half` may be centred at any of `centres`, each at a cost. A `spare` one may be left out.

    No other label should come between it and the point that is its `owner`.
    """

    centres: NDArray[Any]
    costs: NDArray[Any]
    half: NDArray[Any]
    spare: bool = False
    owner: NDArray[Any] | None = None


def along(line: NDArray[Any], distances: Any = None) -> NDArray[Any]:
    """The points of a polyline at these distances from its start; by default, one at each pixel."""
    reached = np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])
    distances = np.arange(0, reached[-1] + 1e-9) if distances is None else distances
    return np.column_stack([np.interp(distances, reached, line[:, axis]) for axis in (0, 1)])


def length(line: NDArray[Any]) -> float:
    return float(np.hypot(*np.diff(line, axis=0).T).sum())


def place(
    choices: Sequence[Choice], ink: Sequence[tuple[NDArray[Any], float]], size: NDArray[Any]
) -> list[NDArray[Any] | None]:
    """The centre of each label, in a picture of this `size`. `ink` has points, and the cost of covering each.

    Each label in turn takes its cheapest place, given the others'. Spare ones then go where they touch no label.
    """
    shape = np.ceil(size).astype(int) + 1
    covered = np.zeros(shape + 1)
    for points, cost in ink:
        np.add.at(covered, tuple((np.clip(points.round().astype(int), 0, shape - 1) + 1).T), cost)
    covered = covered.cumsum(axis=0).cumsum(axis=1)
    options = []
    for choice in choices:
        centres = np.clip(choice.centres, choice.half + _EDGE, size - choice.half - _EDGE)
        (x0, y0), (x1, y1) = (np.clip(centres + sign * choice.half + 1, 0, shape).astype(int).T for sign in (-1, 1))
        under = covered[x1, y1] - covered[x0, y1] - covered[x1, y0] + covered[x0, y0]
        options.append((centres, choice.costs + under + 0.3 * abs(centres - choice.centres).sum(axis=1)))
    halves = np.array([choice.half for choice in choices])
    taken = np.full((len(choices), 2), -np.inf)
    needed, spare = ([i for i, choice in enumerate(choices) if choice.spare is kind] for kind in (False, True))
    for i in needed * _PASSES + spare:
        taken[i] = -np.inf
        centres, costs = options[i]
        reach = halves + halves[i] + 1
        near = ((taken + reach > centres.min(axis=0)) & (taken - reach < centres.max(axis=0))).all(axis=1)
        sides = np.minimum(reach[near] - abs(centres[:, None] - taken[near]), 2 * np.minimum(halves[near], halves[i]))
        shared = sides.clip(0).prod(axis=2).sum(axis=1)
        if (owner := choices[i].owner) is not None:
            ends = np.clip(owner, centres - halves[i], centres + halves[i])
            way = owner + np.linspace(0.2, 0.9, 4)[:, None, None] * (ends - owner)
            costs = costs + 60 * (abs(way[:, :, None] - taken[near]) < halves[near]).all(axis=3).any(axis=(0, 2))
        best = int(np.argmin(costs + _OVERLAP * shared + 20 * (shared > 0)))
        if not (choices[i].spare and shared[best]):
            taken[i] = centres[best]
    return [centre if np.isfinite(centre[0]) else None for centre in taken]
