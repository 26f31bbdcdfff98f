"""A design under construction, and the compiled steps that change it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cmlnd._compiled import Array, lean_subroutine
from cmlnd.solver.network import Fibres, Traffic, heap_pop, heap_push

# The columns of `Design.lightpaths`. A slot whose SUBBAND is FREE holds no lightpath.
SOURCE, TARGET, SUBBAND, LOAD, RIDERS = range(5)
FREE = -1


class Design(NamedTuple):
    """`owner[w, a]` is the slot that uses subband w of fibre a. `routes[k]` is a count and then that many slots."""

    lightpaths: Array
    costs: Array
    owner: Array
    routes: Array


class Layers(NamedTuple):
    """What is fixed: the fibres, the subbands' costs, and `distance[u, v]` from a ROADM u over empty fibres."""

    fibres: Fibres
    subband_cost: Array
    distance: Array


class Labels(NamedTuple):
    """Room for one search of the layered graph. State v is ROADM v, and (w + 1) × nodes + v is node v on subband w."""

    cost: Array
    before: Array
    via: Array
    lit_at: Array
    keys: Array
    items: Array
    first_out: Array
    next_out: Array
    effort: Array


def empty_design(layers: Layers, demands: int) -> Design:
    subbands, fibres, roadms = len(layers.subband_cost), len(layers.fibres.head), len(layers.distance)
    slots = min(subbands * fibres, 2 * demands + roadms) + 1
    return Design(
        np.full((slots, 5), FREE, np.int64),
        np.zeros(slots),
        np.full((subbands, fibres), FREE, np.int32),
        np.zeros((demands, min(roadms, 32) + 1), np.int32),
    )


def new_labels(layers: Layers, design: Design) -> Labels:
    nodes, slots, subbands = layers.distance.shape[1], len(design.costs), len(layers.subband_cost)
    states, steps = (subbands + 1) * nodes, design.owner.size + 2 * subbands * nodes + slots + 1
    before, via, lit_at = (np.empty(states, np.int64) for _ in range(3))
    items, first_out, next_out = (np.empty(size, np.int64) for size in (steps, nodes, slots))
    return Labels(
        np.empty(states), before, via, lit_at, np.empty(steps), items, first_out, next_out, np.zeros(1, np.int64)
    )


@lean_subroutine
def copy_design(source: Design, target: Design) -> None:
    for i in range(len(source.costs)):
        target.costs[i] = source.costs[i]
    _copy(source.lightpaths, target.lightpaths)
    _copy(source.owner, target.owner)
    _copy(source.routes, target.routes)


@lean_subroutine
def _copy(source: Array, target: Array) -> None:
    old, new = target.flat, source.flat
    for i in range(source.size):
        old[i] = new[i]


@lean_subroutine
def darken(design: Design, slot: int) -> None:
    """Give back the fibres of a lightpath. Its slot stays taken while it has riders."""
    owner = design.owner[design.lightpaths[slot, SUBBAND]]
    for a in range(len(owner)):
        if owner[a] == slot:
            owner[a] = FREE
    design.lightpaths[slot, SUBBAND], design.costs[slot] = FREE, 0.0


@lean_subroutine
def unroute(design: Design, traffic: Traffic, k: int) -> None:
    """Take demand k off its lightpaths. Those left empty stay installed until `sweep`."""
    for hop in range(1, design.routes[k, 0] + 1):
        design.lightpaths[design.routes[k, hop], LOAD] -= traffic.size[k]
        design.lightpaths[design.routes[k, hop], RIDERS] -= 1
    design.routes[k, 0] = 0


@lean_subroutine
def sweep(design: Design) -> None:
    for slot in range(len(design.costs)):
        if design.lightpaths[slot, SUBBAND] != FREE and design.lightpaths[slot, RIDERS] == 0:
            darken(design, slot)


@lean_subroutine
def route(
    design: Design, layers: Layers, traffic: Traffic, labels: Labels, k: int, noise: float, ride: float, most: float
) -> bool:
    """Send demand k the cheapest way, on lightpaths with room (at `ride` each) and new ones, for less than `most`."""
    size, end, nodes = traffic.size[k], traffic.destination[k], layers.distance.shape[1]
    if not _search(design, layers, labels, traffic.origin[k], end, traffic.room - size, noise, ride, most):
        return False
    hops, new, state = 0, 0, end
    while labels.before[state] >= 0:
        hops += state < nodes
        new += state < nodes <= labels.before[state]
        state = labels.before[state]
    for slot in range(len(design.costs)):
        new -= design.lightpaths[slot, SUBBAND] == FREE
    if hops >= design.routes.shape[1] or new > 0:
        return False
    design.routes[k, 0], state, free = hops, end, 0
    for hop in range(hops, 0, -1):
        slot = labels.via[state]
        if labels.before[state] >= nodes:
            while design.lightpaths[free, SUBBAND] != FREE:
                free += 1
            slot = free
            design.lightpaths[slot, LOAD] = design.lightpaths[slot, RIDERS] = 0
            _light(design, layers, labels, slot, state)
        design.routes[k, hop], state = slot, design.lightpaths[slot, SOURCE]
        design.lightpaths[slot, LOAD] += size
        design.lightpaths[slot, RIDERS] += 1
    return True


@lean_subroutine
def assign(design: Design, layers: Layers, labels: Labels, slot: int, noise: float) -> bool:
    """Give a displaced lightpath the cheapest subband and fibres that are left."""
    source, target = design.lightpaths[slot, SOURCE], design.lightpaths[slot, TARGET]
    if not _search(design, layers, labels, source, target, np.int64(-1), noise, np.float64(0), np.inf):
        return False
    _light(design, layers, labels, slot, target)
    return True


@lean_subroutine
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


@lean_subroutine
def _is_free(design: Design, labels: Labels, nodes: int, target: int, w: int) -> bool:
    state = labels.before[target]
    while labels.before[state] >= nodes:
        if design.owner[w, labels.via[state]] != FREE:
            return False
        state = labels.before[state]
    for row in design.lightpaths:
        if row[SUBBAND] == w and row[SOURCE] == labels.before[state] and row[TARGET] == target:
            return False
    return True


@lean_subroutine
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
    """Dijkstra's search through the ROADMs and one copy of the fibres for each subband in use, and one more.

    With a negative `most_load` it seeks one new lightpath.
    """
    lightpaths, owner = design.lightpaths, design.owner
    cost, before, via, lit_at, keys, items, first_out, next_out, effort = labels
    first, _, head, length = layers.fibres
    roadms, nodes = layers.distance.shape
    first_out[:] = FREE
    subbands = 1
    for slot in range(len(lightpaths)):
        if lightpaths[slot, SUBBAND] != FREE:
            next_out[slot], first_out[lightpaths[slot, SOURCE]] = first_out[lightpaths[slot, SOURCE]], slot
            subbands = max(subbands, lightpaths[slot, SUBBAND] + 2)
    lowest = subbands  # an empty subband stands for all of its cost
    while lowest and subbands <= len(owner) and layers.subband_cost[lowest - 1] == layers.subband_cost[subbands - 1]:
        lowest -= 1
    subbands = min(subbands, len(owner))
    cost[: (subbands + 1) * nodes] = np.inf
    cost[start], before[start], cost[end] = 0.0, -1, most
    size = heap_push(keys, items, 0, 0.0, start)
    while size:
        here, state = keys[0], items[0]
        size = heap_pop(keys, items, size)
        effort[0] += 1
        if state == end:
            return True
        if here > cost[state]:
            continue
        if state < nodes:
            slot = first_out[state]
            while slot != FREE:
                if lightpaths[slot, LOAD] <= most_load:
                    v, there = lightpaths[slot, TARGET], here + ride * (1 + np.random.random())
                    if there < cost[v]:
                        cost[v], before[v], via[v] = there, state, slot
                        size = heap_push(keys, items, size, there, v)
                slot = next_out[slot]
            boarded = here + ride + noise * np.random.random()
            for w in range(subbands):
                if lowest <= w < subbands - 1:
                    continue
                v, there = (w + 1) * nodes + state, boarded + layers.subband_cost[w]
                if there < cost[v] and there < cost[end]:
                    cost[v], before[v], lit_at[v] = there, state, state
                    size = heap_push(keys, items, size, there, v)
            continue
        w, u = divmod(state, nodes)
        w -= 1
        if u == end or (u < roadms and most_load >= 0):
            there = here + noise * np.random.random()
            slot = first_out[lit_at[state]]
            while slot != FREE and (lightpaths[slot, TARGET] != u or lightpaths[slot, SUBBAND] != w):
                slot = next_out[slot]
            if slot == FREE and there < cost[u]:  # a subband is installed at most once on a virtual arc
                cost[u], before[u] = there, state
                size = heap_push(keys, items, size, there, u)
        for a in range(first[u], first[u + 1]):
            v, there = state - u + head[a], here + length[a] + 1e-6 * np.random.random()
            if owner[w, a] == FREE and there < cost[v] and there < cost[end]:
                cost[v], before[v], via[v], lit_at[v] = there, state, a, lit_at[state]
                size = heap_push(keys, items, size, there, v)
    return False
