"""The compiled search for violated forest inequalities."""

from __future__ import annotations

import numpy as np

from cmlnd._compiled import Array, kernel, subroutine

_ZERO = 1e-10


@kernel
def partitions(
    sets: Array, blocking: Array, x: Array, y: Array, arcs: Array, ends: Array, nodes: int
) -> tuple[Array, Array]:
    """For each row of `sets`, a set S of demands: the least slack found, and each node's part there.

    `blocking` has its blockers. Only the `arcs` of the support are given, with their `x` and `y`.
    """
    slacks, parts = np.empty(len(sets)), np.empty((len(sets), nodes), np.int64)
    weights, work = np.empty((nodes, nodes)), np.empty((4, nodes), np.int64)
    pairs = np.empty((len(ends), 2), np.int64)
    for i in range(len(sets)):
        weights[:] = 0.0
        for e in range(len(arcs)):
            subbands, demands = y[e], 0.0
            for k in range(len(ends)):
                subbands, demands = subbands - blocking[i, k] * x[k, e], demands + sets[i, k] * x[k, e]
            weights[arcs[e, 0], arcs[e, 1]] += min(subbands, demands)
            weights[arcs[e, 1], arcs[e, 0]] += min(subbands, demands)
        number = 0
        for k in range(len(ends)):
            pairs[number, 0], pairs[number, 1] = ends[k, 0], ends[k, 1]
            number += sets[i, k]
        slacks[i] = _merge(weights, pairs[:number], parts[i], work)
    return slacks, parts


@kernel
def short_partitions(weights: Array, pairs: Array, noise: Array) -> tuple[Array, Array]:
    """For each matrix of `noise` that blurs the `weights` between nodes: a partition, and the arcs that it requires."""
    nodes = len(weights)
    parts, required = np.empty((len(noise), nodes), np.int64), np.empty(len(noise), np.int64)
    blurred, merged, work = (
        np.empty((nodes, nodes)),
        np.empty((len(pairs), 2), np.int64),
        np.empty((4, nodes), np.int64),
    )
    for i in range(len(noise)):
        for u in range(nodes):
            for v in range(nodes):
                blurred[u, v] = weights[u, v] * noise[i, u, v] + weights[v, u] * noise[i, v, u]
        for k in range(len(pairs)):
            merged[k, 0], merged[k, 1] = pairs[k, 0], pairs[k, 1]
        _merge(blurred, merged, parts[i], work)
        for k in range(len(pairs)):
            merged[k, 0], merged[k, 1] = parts[i, pairs[k, 0]], parts[i, pairs[k, 1]]
        required[i] = _required(merged, work[2], work[3])
    return parts, required


@subroutine
def _merge(weights: Array, pairs: Array, best_part: Array, work: Array) -> float:
    """The least slack met while merging the two parts that gain most."""
    nodes, part, is_end, total, best = len(weights), work[0], work[1], 0.0, np.inf
    for u in range(nodes):
        part[u] = u
        for v in range(u):
            total += weights[u, v]
    while True:
        count = 0
        for u in range(nodes):
            is_end[u] = 0
        for k in range(len(pairs)):
            is_end[pairs[k, 0]] = is_end[pairs[k, 1]] = 1
        for u in range(nodes):
            count += is_end[u]
        if count < 3 and best < np.inf:  # two parts make a cut, which has stronger families
            return best
        slack = total - _required(pairs, work[2], work[3]) if total - count < best else np.inf
        if slack < best - _ZERO:
            best = slack
            for u in range(nodes):
                best_part[u] = part[u]
        gain, kept, lost = -0.5, -1, -1
        for u in range(nodes):
            for v in range(u + 1, nodes if part[u] == u else 0):
                if weights[u, v] > _ZERO and weights[u, v] - is_end[u] * is_end[v] > gain:
                    gain, kept, lost = weights[u, v] - is_end[u] * is_end[v], u, v
        if kept < 0:
            return best
        total -= weights[kept, lost]
        for v in range(nodes):
            part[v] = kept if part[v] == lost else part[v]
            weights[kept, v] = weights[v, kept] = weights[kept, v] + weights[lost, v]
            weights[lost, v] = weights[v, lost] = weights[kept, kept] = 0.0
        for k in range(len(pairs)):
            pairs[k, 0], pairs[k, 1] = part[pairs[k, 0]], part[pairs[k, 1]]


@subroutine
def _required(pairs: Array, leader: Array, depth: Array) -> int:
    """The edges of a spanning forest of `pairs`, and one more for each of its trees that has a directed cycle."""
    for u in range(len(leader)):
        leader[u], depth[u] = u, 0
    required = 0
    for k in range(len(pairs)):
        u, v = _leader(leader, pairs[k, 0]), _leader(leader, pairs[k, 1])
        leader[u], required = v, required + (u != v)
    changed = True
    while changed:  # only a cycle makes a walk longer than the forest
        changed = False
        for k in range(len(pairs)):
            if pairs[k, 0] != pairs[k, 1] and depth[pairs[k, 1]] <= min(required, depth[pairs[k, 0]]):
                depth[pairs[k, 1]], changed = min(required, depth[pairs[k, 0]]) + 1, True
    for u in range(len(leader)):
        depth[_leader(leader, u)] = max(depth[u], depth[_leader(leader, u)])
    cycles = 0
    for u in range(len(leader)):
        cycles += leader[u] == u and depth[u] > required
    return required + cycles


@subroutine
def _leader(leader: Array, node: int) -> int:
    while leader[node] != node:
        node = leader[node]
    return node
