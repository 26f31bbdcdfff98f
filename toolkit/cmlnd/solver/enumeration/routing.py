"""Whether the demands between a minor's placed nodes can be routed whole. A path is a set of arcs, as bits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cmlnd._compiled import Array, subroutine
from cmlnd.solver.enumeration.congestion import HEAD, ROOM, TAIL

MAX_ARCS, MAX_DEMANDS = 62, 48
_MAX_PATHS, _PATH_STEPS, _BRANCHES = 32, 500, 300


class Routing(NamedTuple):
    """`demands` has an origin, a destination and a size out of ROOM in each row, the largest first."""

    demands: Array
    size: Array  # of those that take part
    paths: Array  # by demand
    left: Array  # by depth and demand: a bit for each path that it may still take
    sure: Array  # by demand: the arcs on all of those
    load: Array
    trail: Array
    tally: Array  # the effort in about nanoseconds, and the number of minors that could not be routed


def new_routing(demands: Array) -> Routing:
    number = len(demands)
    shapes = number, (number, _MAX_PATHS), (number + 1, number), number, MAX_ARCS, MAX_ARCS, 2
    return Routing(demands, *(np.zeros(shape, np.int64) for shape in shapes))


@subroutine
def may_route(minor: Array, placed: int, arcs: int, routing: Routing) -> bool:
    """False if a short search shows that they cannot. Demands with many paths are left out."""
    demands, size, paths, left, _, _, trail, tally = routing
    number, depth = np.int64(0), 0
    for k in range(len(demands)):
        if max(demands[k, 0], demands[k, 1]) < placed:
            count = _find_paths(minor, arcs, demands[k, 0], demands[k, 1], paths[number], trail)
            size[number], left[0, number] = demands[k, 2], (1 << max(count, 0)) - 1
            number += count >= 0
            tally[0] += 60 * arcs
    for _ in range(_BRANCHES):
        k = _narrow(left[depth], number, arcs, routing)
        if k == number:
            break
        if k >= 0:
            for other in range(number):
                left[depth + 1, other] = left[depth, other]
            left[depth + 1, k] &= -left[depth, k]
            left[depth, k] ^= left[depth + 1, k]
        depth += 1 if k >= 0 else -1
        if depth < 0:
            tally[1] += 1
            return False
    return True


@subroutine
def _find_paths(minor: Array, arcs: int, u: int, destination: int, paths: Array, trail: Array) -> int:
    """The number of simple paths, or −1 if they are too many."""
    count, depth, visited, path, trail[0] = 0, 0, 1 << u, 0, -1
    for _ in range(_PATH_STEPS):
        e = trail[depth] + 1
        while e < arcs and (minor[TAIL, e] != u or visited >> minor[HEAD, e] & 1):
            e += 1
        trail[depth] = e
        if e == arcs:
            depth -= 1
            if depth < 0:
                return count
            visited, path, u = visited ^ 1 << u, path ^ 1 << trail[depth], minor[TAIL, trail[depth]]
        elif minor[HEAD, e] != destination:
            depth, u = depth + 1, minor[HEAD, e]
            visited, path, trail[depth] = visited | 1 << u, path | 1 << e, -1
        elif count == len(paths):
            break
        else:
            paths[count], count = path | 1 << e, count + 1
    return -1


@subroutine
def _narrow(left: Array, number: int, arcs: int, routing: Routing) -> int:
    """Drop the paths that sure loads block. Returns the first demand with a choice, or −1 if one has no path."""
    _, size, paths, _, sure, load, _, tally = routing
    first, changed = number, True
    while changed:
        tally[0] += 2 * number * arcs
        for e in range(arcs):
            load[e] = 0
        for k in range(number):
            common, i = -1, 0
            while left[k] >> i:
                common, i = common & paths[k, i] if left[k] >> i & 1 else common, i + 1
            sure[k] = common
            for e in range(arcs):
                load[e] += size[k] * (common >> e & 1)
        first, changed = number, False
        for k in range(number):
            blocked, i = 0, 0
            for e in range(arcs):
                blocked |= (load[e] + size[k] * (~sure[k] >> e & 1) > ROOM) << e
            while left[k] >> i:
                if left[k] >> i & 1 and paths[k, i] & blocked:
                    left[k], changed = left[k] ^ 1 << i, True
                i += 1
            if not left[k]:
                return -1
            if left[k] & left[k] - 1:
                first = min(first, k)
    return first
