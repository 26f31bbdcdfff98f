"""Growing a minor into topologies, by splitting one node at a time. See docs/exactness.md."""

from __future__ import annotations

import numpy as np

from cmlnd._compiled import Array, lean_kernel, lean_subroutine
from cmlnd.solver.enumeration.congestion import HEAD, LENGTH, POSITIONS, TAIL, Work, may_carry
from cmlnd.solver.enumeration.routing import Routing, may_route

#: The last line of a minor has the number of placed nodes, its share of the search out of WHOLE, and its fibres' cost.
ABOUT, PLACED, SHARE, COST = POSITIONS + 1, 0, 1, 2
WHOLE = 2**56
_MAX_SPLITS = 2**16  # of one node


def first_minor(nodes: int, cycles: int) -> Array:
    """One node with a loop for each cycle, as a stack."""
    stack = np.zeros((1, ABOUT + 1, max(nodes + cycles, COST + 1)), np.int64)
    stack[0, LENGTH], stack[0, POSITIONS], stack[0, ABOUT, :COST] = 1, 0b11, (1, WHOLE)
    return stack


@lean_kernel
def grow(
    stack: Array,
    size: int,
    cycles: int,
    fibres: Array,
    beyond: float,
    work: Work,
    routing: Routing,
    route_all: bool,
    until: int,
) -> tuple[int, int]:
    """Replace the top minor by its children, until the stack is empty or half full, or the effort reaches `until`.

    Whole topologies go to the far end of the stack, before its last row. Only they are tested for whole routes, unless
    `route_all`. `fibres` has the cost of the path between each two nodes, and a minor is dropped if its paths must cost
    `beyond`. Returns how many minors there are at each end; the first is negative if a minor has too many children.
    """
    free = len(stack) - 1
    parent = stack[free]
    while size and work.effort[0] + routing.tally[0] < until and 2 * (free - size) > len(stack):
        size -= 1
        _copy(stack[size], parent)
        first, v = size, parent[ABOUT, PLACED]
        for position in range(2 * v):
            splits, loops = parent[POSITIONS, v] >> position & 1, np.int64(0)
            for e in range(v - 1 + cycles):
                if max(parent[TAIL, e], parent[HEAD, e]) == position >> 1:
                    loops += parent[TAIL, e] == parent[HEAD, e]
                    splits = min(splits << (parent[TAIL, e] != parent[HEAD, e]), 2 * _MAX_SPLITS)
            splits *= (loops + 1) ** 3
            for moved in range(splits):
                if splits > _MAX_SPLITS or size + 1 >= free:
                    return -1, 0
                child = stack[size]
                work.effort[0] += 30
                if not _split(parent, child, v - 1 + cycles, position, loops, moved):
                    continue
                whole = v + 1 == len(fibres)
                cost = _least_cost(child, v + 1, v + cycles, fibres, work) if whole or beyond < np.inf else 0.0
                if cost >= beyond or not may_carry(child, v + 1, v + cycles, work):
                    continue
                if (whole or route_all) and not may_route(child, v + 1, v + cycles, routing):
                    continue
                if whole:
                    child[ABOUT, COST], free = cost, free - 1
                    _copy(child, stack[free])
                else:
                    size += 1
        for i in range(first, size):
            stack[i, ABOUT, SHARE] //= size - first
    return size, len(stack) - 1 - free


@lean_subroutine
def _split(parent: Array, child: Array, arcs: int, position: int, loops: int, moved: int) -> bool:
    """Place the next node v beside u, and give it the ends of u's arcs that the digits of `moved` name.

    Only loops and arcs to earlier nodes can move, so that u is v's latest neighbour, and a minor has one parent.
    False if another `position` or `moved` gives the same child.
    """
    u, v = position >> 1, parent[ABOUT, PLACED]
    # So many loops go from v to v, to u from v, and from u to v. The rest stay.
    moved, taken = moved // (loops + 1), moved % (loops + 1)
    moved, inward = moved // (loops + 1), moved % (loops + 1)
    moved, outward = moved // (loops + 1), moved % (loops + 1)
    if taken + inward + outward > loops or (outward and position & 1):
        return False
    for e in range(arcs):
        tail, head = parent[TAIL, e], parent[HEAD, e]
        if tail == u and head == u:
            loops -= 1
            tail = v if loops < taken + inward else u
            head = v if loops < taken or taken + inward <= loops < taken + inward + outward else u
        elif max(tail, head) == u:
            if moved & 1:
                for other in range(e):  # of parallel arcs, the first move first
                    if child[TAIL, other] == tail and child[HEAD, other] == head:
                        return False
                tail, head = (v, head) if tail == u else (tail, v)
            moved >>= 1
        child[TAIL, e], child[HEAD, e], child[LENGTH, e] = tail, head, parent[LENGTH, e]
    child[TAIL, arcs], child[HEAD, arcs] = (v, u) if position & 1 else (u, v)
    child[LENGTH, arcs] = 128
    for other in range(v + 1, child.shape[1]):
        positions = parent[POSITIONS, other]
        child[POSITIONS, other] = positions | 0b11 << 2 * v if positions >> 2 * u & 0b11 else positions
    child[ABOUT, PLACED], child[ABOUT, SHARE] = v + 1, parent[ABOUT, SHARE]
    return True


@lean_subroutine
def _least_cost(minor: Array, placed: int, arcs: int, fibres: Array, work: Work) -> float:
    """A bound on the fibres of its topologies, in which a tree joins each node to its earlier neighbours.

    A tree on three nodes costs at least half the way round them. A node with one arc in and one out that both sends
    and receives lies on the path between its neighbours. A whole topology with a loop costs infinitely much.
    """
    total, whole = 0.0, placed == len(fibres)
    work.effort[0] += placed * arcs
    for u in range(placed):
        star, tree, degree, sent, received = 0.0, 0.0, 0, 0.0, 0.0
        for e in range(arcs):
            degree += (minor[TAIL, e] == u) + (minor[HEAD, e] == u)
            if max(minor[TAIL, e], minor[HEAD, e]) == u:
                s = min(minor[TAIL, e], minor[HEAD, e])
                star += np.inf if whole and s == u else fibres[u, s]
                for other in range(e + 1):
                    if max(minor[TAIL, other], minor[HEAD, other]) == u:
                        t = min(minor[TAIL, other], minor[HEAD, other])
                        tree = max(tree, (fibres[u, s] + fibres[s, t] + fibres[t, u]) / 2)
        for t in range(placed if degree == 2 and star > tree else 0):
            sent, received = sent + work.traffic[u, 2 * t], received + work.traffic[u, 2 * t + 1]
        total += star if whole or (sent and received) else tree
    return total


@lean_subroutine
def _copy(source: Array, target: Array) -> None:
    for line in range(len(source)):
        for i in range(source.shape[1]):
            target[line, i] = source[line, i]
