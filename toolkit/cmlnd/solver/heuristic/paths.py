"""The cheapest way to add one demand, or one lightpath, to a design."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cmlnd._compiled import Array, subroutine
from cmlnd._rng import draw
from cmlnd.solver.heuristic.design import FREE, LOAD, RIDERS, SOURCE, SUBBAND, TARGET, Design, Layers
from cmlnd.solver.network import Traffic, heap_pop, heap_push


class Labels(NamedTuple):
    """Room for one search of the layered graph. State v is ROADM v, and (w + 1) × nodes + v is node v on subband w."""

    cost: Array
    before: Array
    via: Array
    lit_at: Array
    keys: Array
    items: Array
    first: Array  # by SOURCE or TARGET, and node: the first lightpath with that end there
    following: Array  # likewise, by slot: the next one
    ahead: Array  # by node: the least that is left to pay from its ROADM, and from a subband; the toll for leaving that
    effort: Array  # one number: about the nanoseconds spent so far, counted in steps and not by the clock
    seed: Array


def new_labels(layers: Layers, design: Design, seed: Array) -> Labels:
    nodes, slots, subbands = layers.distance.shape[1], len(design.costs), len(layers.subband_cost)
    states, steps = (subbands + 1) * nodes, design.owner.size + 2 * subbands * nodes + slots + 1
    before, via, lit_at = np.empty((3, states), np.int64)
    tree = np.empty(states), before, via, lit_at
    heap = np.empty(steps), np.empty(steps, np.int64)
    lists = np.empty((2, nodes), np.int64), np.empty((2, slots), np.int64)
    return Labels(*tree, *heap, *lists, np.empty((3, nodes)), np.zeros(1, np.int64), seed)


@subroutine
def index(design: Design, labels: Labels) -> None:
    """List the lightpaths by their source and by their target."""
    lightpaths, first = design.lightpaths, labels.first
    for v in range(first.shape[1]):
        first[SOURCE, v] = first[TARGET, v] = FREE
    for slot in range(design.used[0]):
        for end in range(2 * (lightpaths[slot, SUBBAND] != FREE)):
            labels.following[end, slot], first[end, lightpaths[slot, end]] = first[end, lightpaths[slot, end]], slot


@subroutine
def route(
    design: Design, layers: Layers, traffic: Traffic, labels: Labels, k: int, noise: float, ride: float, most: float
) -> float:
    """Send demand k the cheapest way, on lightpaths with room (at `ride` each) and new ones, for less than `most`.

    Returns what it paid, or infinity. The lightpaths must be listed by `index`, and stay so.
    """
    size, start, end, nodes = traffic.size[k], traffic.origin[k], traffic.destination[k], layers.distance.shape[1]
    lightpaths, before, most_load = design.lightpaths, labels.before, traffic.room - size
    if not _ride(lightpaths, labels, start, end, most_load, ride, min(most, layers.subband_cost[0] + ride)) and (
        most <= layers.subband_cost[0] or not _search(design, layers, labels, start, end, most_load, noise, ride, most)
    ):
        return np.inf
    hops, new, state, free = 0, 0, end, 0
    while state != start:
        hops += state < nodes
        new += state < nodes <= before[state]
        state = before[state]
    room = len(lightpaths) - design.used[0]
    for slot in range(design.used[0] if new > room else 0):
        room += lightpaths[slot, SUBBAND] == FREE
    if hops >= design.routes.shape[1] or new > room:
        return np.inf
    design.routes[k, 0], state, paid = hops, end, 0.0
    for hop in range(hops, 0, -1):
        slot = labels.via[state]
        if before[state] >= nodes:
            while lightpaths[free, SUBBAND] != FREE:
                free += 1
            slot = free
            lightpaths[slot, LOAD] = lightpaths[slot, RIDERS] = 0
            _light(design, layers, labels, slot, state)
        design.routes[k, hop], state = slot, lightpaths[slot, SOURCE]
        paid += ride + (0.0 if lightpaths[slot, RIDERS] else design.costs[slot])
        lightpaths[slot, LOAD] += size
        lightpaths[slot, RIDERS] += 1
    if new:
        index(design, labels)
    return paid


@subroutine
def assign(design: Design, layers: Layers, labels: Labels, slot: int) -> bool:
    """Give a displaced lightpath the cheapest subband and fibres that are left."""
    source, target, none = design.lightpaths[slot, SOURCE], design.lightpaths[slot, TARGET], np.float64(0)
    index(design, labels)
    if not _search(design, layers, labels, source, target, np.int64(-1), none, none, np.inf):
        return False
    _light(design, layers, labels, slot, target)
    return True


@subroutine
def _light(design: Design, layers: Layers, labels: Labels, slot: int, target: int) -> None:
    """Install the path that the last search found, on the first subband of its cost that is free along it."""
    nodes, state = layers.distance.shape[1], labels.before[target]
    w = state // nodes - 1
    cost = layers.subband_cost[w]
    for other in range(w):
        if layers.subband_cost[other] == cost and _is_free(design, labels, nodes, target, other):
            w = other
            break
    while labels.before[state] >= nodes:
        design.owner[w, labels.via[state]] = slot
        cost += layers.fibres.cost[labels.via[state]]
        state = labels.before[state]
    design.lightpaths[slot, SOURCE], design.lightpaths[slot, TARGET] = labels.before[state], target
    design.lightpaths[slot, SUBBAND], design.costs[slot] = w, cost
    design.used[0], design.used[1] = max(design.used[0], slot + 1), max(design.used[1], w + 1)


@subroutine
def _is_free(design: Design, labels: Labels, nodes: int, target: int, w: int) -> bool:
    state = labels.before[target]
    while labels.before[state] >= nodes:
        if design.owner[w, labels.via[state]] != FREE:
            return False
        state = labels.before[state]
    for row in design.lightpaths[: design.used[0]]:
        if row[SUBBAND] == w and row[SOURCE] == labels.before[state] and row[TARGET] == target:
            return False
    return True


@subroutine
def _ride(lightpaths: Array, labels: Labels, start: int, end: int, most_load: int, ride: float, most: float) -> bool:
    """Breadth-first search on the lightpaths with room. Most demands need no more."""
    cost, before, via, _, _, queue, first, following, _, effort, seed = labels
    first_out, next_out = first[SOURCE], following[SOURCE]
    for v in range(len(first_out)):
        cost[v] = np.inf
    cost[start], cost[end], before[end], queue[0], done, size = 0.0, 2 * most, FREE, start, 0, 1
    while done < size and cost[queue[done]] + ride < cost[end]:
        u = queue[done]
        here, slot, cost[u], done = cost[u], first_out[u], 0.0, done + 1
        while slot != FREE:
            v, there = lightpaths[slot, TARGET], here + ride * (1 + draw(seed))
            if (lightpaths[slot, LOAD] <= most_load) & (there < cost[v]):
                queue[size], size = v, size + (cost[v] == np.inf)
                cost[v], before[v], via[v] = there, u, slot
            slot = next_out[slot]
            effort[0] += 12
    effort[0] += 100 + len(first_out)
    return before[end] != FREE


@subroutine
def _look_ahead(
    lightpaths: Array, layers: Layers, labels: Labels, end: int, most_load: int, noise: float, ride: float
) -> None:
    """Bound what is left to pay from each ROADM and from each node on a subband, and draw a toll for leaving one."""
    from_roadm, from_fibre, toll, queue = labels.ahead[0], labels.ahead[1], labels.ahead[2], labels.items
    for v in range(len(toll)):
        from_roadm[v], from_fibre[v], toll[v] = np.inf, np.inf, noise * draw(labels.seed)
    from_roadm[end], queue[0], done, size = 0.0, end, 0, 1
    while done < size:
        v, done = queue[done], done + 1
        slot, rest, distance = labels.first[TARGET, v], from_roadm[v] + toll[v], layers.distance[v]
        if rest < from_fibre[v]:
            for u in range(len(toll)):
                from_fibre[u] = min(from_fibre[u], distance[u] + rest)
        while slot != FREE:
            u = lightpaths[slot, SOURCE]
            if (lightpaths[slot, LOAD] <= most_load) & (from_roadm[u] == np.inf):
                from_roadm[u], queue[size], size = from_roadm[v] + ride, u, size + 1
            slot = labels.following[TARGET, slot]
            labels.effort[0] += 12
    another = ride + layers.subband_cost[0]  # a new lightpath, to which a ride may lead from anywhere
    for v in range(len(toll)):
        from_roadm[v] = min(from_roadm[v], another)
        from_fibre[v] = min(from_fibre[v], another if most_load >= 0 else np.inf)


@subroutine
def _search(
    design: Design,
    layers: Layers,
    labels: Labels,
    start: int,
    end: int,
    most_load: int,
    noise: float,
    ride: float,
    most: float,
) -> bool:
    """A* search through the ROADMs and one copy of the fibres for each subband in use, and one more.

    With a negative `most_load` it seeks one new lightpath.
    """
    lightpaths, owner = design.lightpaths, design.owner
    _look_ahead(lightpaths, layers, labels, end, most_load, noise, ride)
    cost, before, via, lit_at, keys, items, first_out, next_out, ahead, effort, seed = labels
    first, _, head, length = layers.fibres
    roadms, nodes = layers.distance.shape
    lowest = subbands = design.used[1] + 1  # an empty subband stands for all of its cost
    while lowest and subbands <= len(owner) and layers.subband_cost[lowest - 1] == layers.subband_cost[subbands - 1]:
        lowest -= 1
    subbands = min(subbands, len(owner))
    for state in range((subbands + 1) * nodes):
        cost[state] = np.inf
    cost[start], keys[0], items[0], size = 0.0, 0.0, start, np.int64(1)
    effort[0] += 200 + nodes * (8 + subbands // 4) + 3 * design.used[0]
    while size:
        state, size = items[0], heap_pop(keys, items, size)
        here, cost[state] = cost[state], -np.inf  # so that rounding cannot open it again
        effort[0] += 60
        if state == end:
            return True
        if here < 0:
            continue
        if state < nodes:
            slot = first_out[SOURCE, state]
            while slot != FREE:
                v, there = lightpaths[slot, TARGET], here + ride * (1 + draw(seed))
                if (lightpaths[slot, LOAD] <= most_load) & (there < cost[v]) & (there + ahead[0, v] < most):
                    cost[v], before[v], via[v] = there, state, slot
                    size = heap_push(keys, items, size, there + ahead[0, v], v)
                slot = next_out[SOURCE, slot]
            boarded = here + ride + noise * draw(seed)
            for w in range(subbands):
                v, there = (w + 1) * nodes + state, boarded + layers.subband_cost[w]
                if there + ahead[1, state] >= most:
                    break
                if there < cost[v] and not lowest <= w < subbands - 1:
                    cost[v], before[v], lit_at[v] = there, state, state
                    size = heap_push(keys, items, size, there + ahead[1, state], v)
            continue
        w = int((state + 0.5) / nodes) - 1
        u = state - (w + 1) * nodes
        there = here + ahead[2, u]
        if (u == end or (u < roadms and most_load >= 0)) and there < cost[u] and there + ahead[0, u] < most:
            slot = first_out[SOURCE, lit_at[state]]
            while slot != FREE and (lightpaths[slot, TARGET] != u or lightpaths[slot, SUBBAND] != w):
                slot = next_out[SOURCE, slot]
            if slot == FREE:  # a subband is installed at most once on a virtual arc
                cost[u], before[u] = there, state
                size = heap_push(keys, items, size, there + ahead[0, u], u)
        for a in range(first[u], first[u + 1]):
            v, there = state - u + head[a], here + length[a] + 1e-6 * draw(seed)
            if (owner[w, a] == FREE) & (there < cost[v]) & (there + ahead[1, head[a]] < most):
                cost[v], before[v], via[v], lit_at[v] = there, state, a, lit_at[state]
                size = heap_push(keys, items, size, there + ahead[1, head[a]], v)
    return False
