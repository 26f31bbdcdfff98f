"""The compiled search for violated cutsets, with a bin-packing bound on their right side."""

from __future__ import annotations

import numpy as np

from cmlnd._compiled import Array, lean_kernel, subroutine
from cmlnd._rng import draw, new_seed

MIN_VIOLATION = 0.02


def promising_sides(
    installed: Array, origin: Array, destination: Array, weights: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Sides T, by local search, where `installed` across the cut is short of the weights' bound; and by how much."""
    nodes, steps = len(installed), min(len(installed), 12) + 4
    # Column 0 is for the installed subbands, column 1 counts demands, and the rest are their weights.
    across = np.zeros((nodes, nodes, weights.shape[1] + 2))
    across[:, :, 0] = installed
    sides, shortfall = np.empty((2 * nodes, steps, nodes), np.bool_), np.zeros((2 * nodes, steps))
    room = np.empty((nodes + 1, across.shape[2])), np.empty((2, nodes), np.int64)
    _search(across, origin, destination, weights, sides, shortfall, *room, new_seed(rng))
    return sides[shortfall > 0], shortfall[shortfall > 0]


@lean_kernel
def _search(
    across: Array,
    origin: Array,
    destination: Array,
    weights: Array,
    sides: Array,
    shortfall: Array,
    sums: Array,
    by_node: Array,
    seed: Array,
) -> None:
    (starts, steps, nodes), functions = sides.shape, weights.shape[1]
    for k in range(len(weights)):
        across[origin[k], destination[k], 1] += 1
        for f in range(functions):
            across[origin[k], destination[k], f + 2] += weights[k, f]
    change, cut, inside, moved = sums[:nodes], sums[nodes], by_node[0], by_node[1]
    for start in range(starts):
        # Grow either the side or its complement; `change[v]` is what v adds to the cut by being inside.
        outward = start < nodes
        sums[:] = 0.0
        for v in range(nodes):
            inside[v], moved[v] = not outward, -steps
            for u in range(nodes):
                for f in range(functions + 2):
                    change[v, f] += across[v, u, f] if outward else -across[u, v, f]
        v, members = start % nodes, 0
        for step in range(steps):
            sign = -1.0 if inside[v] else 1.0
            inside[v], moved[v] = not inside[v], step
            members += 1 if inside[v] == outward else -1
            for f in range(functions + 2):
                cut[f] += sign * change[v, f]
            for u in range(nodes):
                if u != v:
                    for f in range(functions + 2):
                        change[u, f] -= sign * (across[u, v, f] + across[v, u, f])
            short = _needed(cut, change[v], 0.0)[0] - cut[0]
            if short > MIN_VIOLATION:
                for u in range(nodes):
                    sides[start, step, u] = inside[u]
                shortfall[start, step] = short
            best, v = -np.inf, -1
            for u in range(nodes):
                after = members + (-1 if inside[u] == outward else 1)
                if step - moved[u] >= 3 and 0 < after < nodes:
                    sign = -1.0 if inside[u] else 1.0
                    whole, fraction = _needed(cut, change[u], sign)
                    score = 0.7 * whole + 0.3 * fraction - cut[0] - sign * change[u, 0] + 0.1 * draw(seed)
                    if whole == 0:
                        score -= 1
                    if score > best:
                        best, v = score, u
            if v < 0:
                break


@subroutine
def _needed(cut: Array, change: Array, sign: float) -> tuple[float, float]:
    most = 0.0
    for f in range(2, len(cut)):
        most = max(most, cut[f] + sign * change[f])
    return max(np.ceil(most - 1e-9), min(1.0, cut[1] + sign * change[1])), most
