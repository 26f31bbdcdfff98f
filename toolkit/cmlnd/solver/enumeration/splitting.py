"""Growing a minor into topologies, by splitting one node at a time. See docs/exactness.md."""

from __future__ import annotations

import numpy as np

from cmlnd._compiled import Array, copy_first, lean_kernel, subroutine
from cmlnd.solver.enumeration.congestion import HEAD, LENGTH, POSITIONS, TAIL, Work, may_carry
from cmlnd.solver.enumeration.fibres import Distances, least_cost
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
    distances: Distances,
    beyond: float,
    work: Work,
    routing: Routing,
    route_all: bool,
    until: int,
) -> tuple[int, int]:
    """Replace the top minor by its children, until the stack is empty or half full, or the effort reaches `until`.

    Whole topologies go to the far end of the stack, before its last row. Only they are tested for whole routes, unless
    `route_all`. A minor is dropped if its fibre paths must cost `beyond`. Returns how many minors there are at each
    end; the first is negative if a minor has too many children.
    """
    free = len(stack) - 1
    parent = stack[free]
    while size and work.effort[0] + routing.tally[0] < until and 2 * (free - size) > len(stack):
        size -= 1
        copy_first(stack[size], parent, parent.size)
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
                whole = v + 1 == len(distances.direct)
                cost = least_cost(child, v + 1, v + cycles, distances, work) if whole or beyond < np.inf else 0.0
                if cost >= beyond or not may_carry(child, v + 1, v + cycles, work):
                    continue
                if (whole or route_all) and not may_route(child, v + 1, v + cycles, routing):
                    continue
                if whole:
                    child[ABOUT, COST], free = cost, free - 1
                    copy_first(child, stack[free], child.size)
                else:
                    size += 1
        for i in range(first, size):
            stack[i, ABOUT, SHARE] //= size - first
    return size, len(stack) - 1 - free


@subroutine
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
