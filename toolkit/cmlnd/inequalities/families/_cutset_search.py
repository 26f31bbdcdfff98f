"""The compiled search for violated cutsets, with a bin-packing bound on their right side."""

from __future__ import annotations

import numpy as np

from cmlnd._compiled import Array, kernel, subroutine

MIN_VIOLATION = 0.02


@kernel
def promising_sides(
    installed: Array, origin: Array, destination: Array, weights: Array, seed: int
) -> tuple[Array, Array]:
    """Sides T, by local search, where `installed` across the cut is short of the weights' bound; and by how much."""
    np.random.seed(seed)
    nodes, functions = len(installed), weights.shape[1]
    starts, steps = 2 * nodes, min(nodes, 12) + 4
    sides, shortfall = np.zeros((starts * steps, nodes), np.bool_), np.zeros(starts * steps)
    found = 0
    # Column 0 is for the installed subbands, column 1 counts demands, and the rest are their weights.
    across = np.zeros((nodes, nodes, functions + 2))
    for u in range(nodes):
        for v in range(nodes):
            across[u, v, 0] = installed[u, v]
    for k in range(len(weights)):
        across[origin[k], destination[k], 1] += 1
        for f in range(functions):
            across[origin[k], destination[k], f + 2] += weights[k, f]
    change, cut = np.empty((nodes, functions + 2)), np.empty(functions + 2)
    inside, moved = np.empty(nodes, np.bool_), np.empty(nodes, np.int64)
    for start in range(starts):
        # Grow either the side or its complement; `change[v]` is what v adds to the cut by being inside.
        outward = start < nodes
        inside[:] = not outward
        cut[:] = 0.0
        change[:] = 0.0
        moved[:] = -steps
        for v in range(nodes):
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
                    sides[found, u] = inside[u]
                shortfall[found] = short
                found += 1
            best, v = -np.inf, -1
            for u in range(nodes):
                after = members + (-1 if inside[u] == outward else 1)
                if step - moved[u] >= 3 and 0 < after < nodes:
                    sign = -1.0 if inside[u] else 1.0
                    whole, fraction = _needed(cut, change[u], sign)
                    score = 0.7 * whole + 0.3 * fraction - cut[0] - sign * change[u, 0] + 0.1 * np.random.random()
                    if whole == 0:
                        score -= 1
                    if score > best:
                        best, v = score, u
            if v < 0:
                break
    return sides[:found], shortfall[:found]


@subroutine
def _needed(cut: Array, change: Array, sign: float) -> tuple[float, float]:
    most = 0.0
    for f in range(2, len(cut)):
        most = max(most, cut[f] + sign * change[f])
    return max(np.ceil(most - 1e-9), min(1.0, cut[1] + sign * change[1])), most
