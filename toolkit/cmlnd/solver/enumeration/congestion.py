"""Whether a minor of a topology can carry the traffic, if demands may split. See docs/exactness.md.

A minor has the first nodes, which are *placed*. Each of the others is merged into one of them, u. It has the *position*
2u if it cannot reach u along the contracted arcs, and 2u + 1 if u cannot reach it so. Lengths and sizes are whole
numbers, held in floats. A sum of them is exact unless it passes 2^53, which is far beyond any capacity.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cmlnd._compiled import Array, subroutine

#: The lines of a minor. The first three are by arc. POSITIONS has a bit set for each that a node may still take.
TAIL, HEAD, LENGTH, POSITIONS = range(4)
MAX_NODES, ROOM = 31, 2**26
_CAPACITY = ROOM + MAX_NODES**2  # each pair of nodes may have one unit more than its demands
_FAR, _ALL_LENGTHS = 2.0**70, 2**14
_ROUTINGS, _PIVOTS = 30, 30


class Work(NamedTuple):
    """`traffic[v, 2t]` goes from v to t, and `traffic[v, 2t + 1]` from t to v. The rest is room to work in."""

    traffic: Array
    distance: Array
    away: Array  # by position, and like `traffic`: the distance to and from each placed node
    via: Array  # likewise: the arc that leaves or enters the group
    cost: Array  # by node and position: its traffic times those distances
    best: Array  # by node: its cheapest position
    flow: Array
    load: Array
    tableau: Array
    basis: Array
    lists: Array
    effort: Array  # one number: about the nanoseconds spent so far, counted in steps and not by the clock


def new_work(demand: Array, arcs: int) -> Work:
    nodes = len(demand)
    return Work(
        traffic=np.stack([demand, demand.T], axis=2).reshape(nodes, -1),
        distance=np.zeros((nodes, nodes)),
        away=np.zeros((2 * nodes, 2 * nodes)),
        via=np.zeros((2 * nodes, 2 * nodes), np.int64),
        cost=np.zeros((nodes, 2 * nodes)),
        best=np.zeros(nodes, np.int64),
        flow=np.zeros((nodes, nodes)),
        load=np.zeros(arcs),
        tableau=np.zeros((1 + arcs + _ROUTINGS, arcs + 1)),
        basis=np.zeros(arcs, np.int64),
        lists=np.zeros((4, arcs), np.int64),
        effort=np.zeros(1, np.int64),
    )


@subroutine
def may_carry(minor: Array, placed: int, arcs: int, work: Work) -> bool:
    """False if some lengths prove that it cannot. Otherwise the busy arcs are left long, as a start for its children.

    The lengths are the dual solution of an LP that mixes the shortest routings found so far.
    """
    load, tableau, basis = work.load, work.tableau, work.basis
    for column in range(arcs + 1):  # the right side, then the slacks; the last row is the objective
        for row in range(arcs + 1):
            tableau[column, row] = row < arcs if column == 0 else row + 1 == column
    for e in range(arcs):
        basis[e] = e + 1
    for columns in range(arcs + 2, arcs + 2 + _ROUTINGS):
        work.effort[0] += 1000 + placed * (placed * len(work.best) // 3 + 5 * arcs)
        if _is_overloaded(minor, placed, arcs, work):
            return False
        _route(minor, placed, arcs, work)
        if not _add_routing(tableau, basis, load, arcs, columns) or tableau[0, arcs] > 1 - 1e-9:
            break
        for e in range(arcs):
            minor[LENGTH, e] = 1 + int(_ALL_LENGTHS * min(1.0, max(0.0, tableau[e + 1, arcs] / tableau[0, arcs])))
    for e in range(arcs):
        minor[LENGTH, e] = 256
    for row in range(arcs):
        if basis[row] <= arcs:
            minor[LENGTH, basis[row] - 1] = 16 + int(240 * min(1.0, (1 - tableau[0, row]) ** 4))
    return True


@subroutine
def _is_overloaded(minor: Array, placed: int, arcs: int, work: Work) -> bool:
    """Whether the traffic times its distances passes the capacity times the lengths. Rules out positions likewise."""
    traffic, distance, away, via, cost, best, _, _, _, _, _, _ = work
    slack = 0.0
    for u in range(placed):
        for t in range(placed):
            distance[u, t] = 0.0 if u == t else _FAR
    for e in range(arcs):
        distance[minor[TAIL, e], minor[HEAD, e]] = min(distance[minor[TAIL, e], minor[HEAD, e]], minor[LENGTH, e])
        slack += _CAPACITY * minor[LENGTH, e]
    for v in range(placed):
        for u in range(placed):
            first = distance[u, v]
            if first < _FAR and u != v:
                for t in range(placed):
                    distance[u, t] = min(distance[u, t], first + distance[v, t])
    for u in range(placed):
        for t in range(placed):
            slack -= traffic[u, 2 * t] * distance[u, t]
            away[2 * u, 2 * t], away[2 * u, 2 * t + 1] = _FAR, distance[t, u]
            away[2 * u + 1, 2 * t], away[2 * u + 1, 2 * t + 1] = distance[u, t], _FAR
    if slack < 0:
        return True
    for e in range(arcs):  # only an arc's end at its later node can belong to a node that is merged there
        u, v = minor[TAIL, e], minor[HEAD, e]
        for t in range(placed if v <= u else 0):
            length = minor[LENGTH, e] + distance[v, t]
            if length < away[2 * u, 2 * t]:
                away[2 * u, 2 * t], via[2 * u, 2 * t] = length, e
        for t in range(placed if u <= v else 0):
            length = minor[LENGTH, e] + distance[t, u]
            if length < away[2 * v + 1, 2 * t + 1]:
                away[2 * v + 1, 2 * t + 1], via[2 * v + 1, 2 * t + 1] = length, e
    for v in range(placed, len(best)):
        least = _FAR
        for position in range(2 * placed):
            if minor[POSITIONS, v] >> position & 1:
                total = 0.0
                for i in range(2 * placed):
                    total += traffic[v, i] * away[position, i]
                cost[v, position] = total
                if total < least:
                    least, best[v] = total, position
        slack -= least
        if slack < 0:
            return True
    for v in range(placed, len(best)):
        for position in range(2 * placed):
            minor[POSITIONS, v] &= ~((cost[v, position] > slack + cost[v, best[v]]) << position)
    return False


@subroutine
def _route(minor: Array, placed: int, arcs: int, work: Work) -> None:
    """The load of each arc on the shortest paths and in the best positions that were just found."""
    traffic, distance, _, via, _, best, flow, load, _, _, _, _ = work
    for e in range(arcs):
        load[e] = 0.0
    for u in range(placed):
        for t in range(placed):
            flow[u, t] = traffic[u, 2 * t]
    for v in range(placed, len(best)):
        u = best[v] >> 1
        for t in range(placed):
            sent, received = traffic[v, 2 * t], traffic[v, 2 * t + 1]
            start = end = u
            if best[v] & 1 and received:
                e = via[best[v], 2 * t + 1]
                load[e], end = load[e] + received, minor[TAIL, e]
            elif sent and not best[v] & 1:
                e = via[best[v], 2 * t]
                load[e], start = load[e] + sent, minor[HEAD, e]
            flow[start, t] += sent
            flow[t, end] += received
    following = via[0]
    for t in range(placed):
        for e in range(arcs):
            if minor[LENGTH, e] + distance[minor[HEAD, e], t] == distance[minor[TAIL, e], t]:
                following[minor[TAIL, e]] = e
        for start in range(placed):
            u, size = start, flow[start, t]
            while size and u != t:
                load[following[u]] += size
                u = minor[HEAD, following[u]]


@subroutine
def _add_routing(tableau: Array, basis: Array, load: Array, arcs: int, columns: int) -> bool:
    """The simplex method, for the most traffic that a mix of routings can carry. False if this one does not help."""
    for row in range(arcs + 1):
        tableau[columns - 1, row] = -(row == arcs)
    for e in range(arcs):
        for row in range(arcs + 1):
            tableau[columns - 1, row] += tableau[e + 1, row] * (load[e] / _CAPACITY)
    for pivot in range(_PIVOTS):
        entering, leaving, gain, step = 0, -1, -1e-9, np.inf
        for column in range(1, columns):
            if tableau[column, arcs] < gain:
                entering, gain = column, tableau[column, arcs]
        for row in range(arcs if entering else 0):
            if tableau[entering, row] > 1e-9 and tableau[0, row] < step * tableau[entering, row]:
                leaving, step = row, tableau[0, row] / tableau[entering, row]
        if leaving < 0:
            return pivot > 0
        for column in range(columns):
            if column != entering and tableau[column, leaving]:
                factor = tableau[column, leaving] / tableau[entering, leaving]
                for row in range(arcs + 1):
                    tableau[column, row] -= factor * tableau[entering, row]
                tableau[column, leaving] = factor
        for row in range(arcs + 1):
            tableau[entering, row] = row == leaving
        basis[leaving] = entering
    return True
