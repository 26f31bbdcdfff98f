"""A bound on what the fibre paths cost in the topologies that grow from a minor. See docs/exactness.md."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cmlnd._compiled import Array, subroutine
from cmlnd.solver.enumeration.congestion import HEAD, TAIL, Work


class Distances(NamedTuple):
    """`direct` is between the core's nodes, and is at least `least` for any two.

    `excess[placed]` is the least that a chain of lightpaths through later nodes pays above `least` for each.
    """

    direct: Array
    least: float
    excess: Array


def new_distances(direct: Array) -> Distances:
    least = float(min(direct[~np.eye(len(direct), dtype=bool)], default=0))
    excess = [np.maximum(direct - least, 0)]
    for v in reversed(range(len(direct))):
        excess.append(np.minimum(excess[-1], excess[-1][:, v, None] + excess[-1][v]))
    return Distances(direct, least, np.array(excess[::-1]))


@subroutine
def least_cost(minor: Array, placed: int, arcs: int, distances: Distances, work: Work) -> float:
    """In each topology, a tree of lightpaths joins each placed node to its earlier neighbours, through later nodes.

    A tree on three nodes costs at least half the way round them. A node with one arc in and one out that both sends
    and receives lies on the path between its neighbours. A whole topology with a loop costs infinitely much.
    """
    whole, lists = placed == len(distances.direct), work.lists
    last, degree, earlier, before = lists[0], lists[1], lists[2], lists[3]  # two by node, and two by arc
    work.effort[0] += 40 * arcs
    for u in range(placed):
        last[u], degree[u] = -1, 0
    for e in range(arcs):
        u, s = max(minor[TAIL, e], minor[HEAD, e]), min(minor[TAIL, e], minor[HEAD, e])
        if whole and s == u:
            return np.inf
        earlier[e], before[e], last[u] = s, last[u], e
        degree[u] += 1
        degree[s] += 1
    bound = 0.0
    for turn in range(2):
        length = distances.excess[placed] if turn else distances.direct
        total = turn * distances.least * (arcs + len(length) - placed)
        for u in range(placed):
            star, tree, sent, received, e = 0.0, 0.0, 0.0, 0.0, last[u]
            while e >= 0:
                s, other = earlier[e], before[e]
                star, tree, e = star + length[u, s], max(tree, length[u, s]), other
                while other >= 0:
                    t, other = earlier[other], before[other]
                    past_u = length[u, s] + length[u, t]
                    tree = max(tree, (past_u + min(past_u, length[s, t])) / 2)
            for t in range(placed if degree[u] == 2 and star > tree else 0):
                sent, received = sent + work.traffic[u, 2 * t], received + work.traffic[u, 2 * t + 1]
            total += star if whole or (sent and received) else tree
        bound = max(bound, total)
    return bound
