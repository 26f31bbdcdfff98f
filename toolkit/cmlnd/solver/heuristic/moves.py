"""Ruin and recreate, under simulated annealing."""

from __future__ import annotations

import numpy as np

from cmlnd._compiled import Array, kernel, lean_subroutine, subroutine
from cmlnd.solver.heuristic.design import (
    FREE,
    LOAD,
    RIDERS,
    SOURCE,
    SUBBAND,
    TARGET,
    Design,
    Labels,
    Layers,
    assign,
    copy_design,
    darken,
    route,
    sweep,
    unroute,
)
from cmlnd.solver.network import Traffic, heap_pop, heap_push

# In the scaled costs of `Network`, where a short lightpath costs about 10.
_LEAST_PRICE, _PRICE_PER_SIZE, _PRICE_RISE = 1.0, 10.0, 0.01
_GREED = 25.0  # the most that a demand pays above its price, since later ones may share its lightpaths


@kernel
def anneal(
    design: Design,
    trial: Design,
    best: Design,
    record: float,
    layers: Layers,
    traffic: Traffic,
    labels: Labels,
    arcs: Array,
    temperatures: Array,
    prices: Array,
    relief: float,
    dearest: float,
    load_weight: float,
    seed: int,
) -> float:
    """Try one move at each temperature. Designs cheaper than `record` go to `best`; return the new record.

    A demand may stay without a route at its price. That rises with each move while it does, up to `dearest`, and else
    falls by the share `relief`. So the search can pass through designs that are a lightpath short.
    A full subband's load counts as `load_weight`, since lighter loads leave room for the next saving.
    If there are `arcs`, it starts afresh with a lightpath on each, and on whatever else the demands need.
    """
    np.random.seed(seed)
    if len(arcs):
        _restart(design, layers, traffic, labels, arcs)
        _recreate(design, layers, traffic, labels, prices, np.float64(1))
    cost, value = _value(design, traffic, prices, load_weight)
    if cost < record - 1e-9:
        record = cost
        copy_design(design, best)
    for temperature in temperatures:
        copy_design(design, trial)
        if np.random.random() < 0.2:
            if not _relight(trial, layers, labels):
                continue
        else:
            _ruin(trial, layers, traffic, labels)
            _recreate(trial, layers, traffic, labels, prices, load_weight)
        cost, new_value = _value(trial, traffic, prices, load_weight)
        if cost < record - 1e-9:
            record = cost
            copy_design(trial, best)
        if new_value <= value - temperature * np.log(1 - np.random.random()):
            value = new_value
            copy_design(trial, design)
        for k in range(len(prices)):
            price = prices[k] * (1 + _PRICE_RISE if design.routes[k, 0] == 0 else 1 - relief)
            price = min(dearest, max(price, _LEAST_PRICE + _PRICE_PER_SIZE * traffic.size[k] / traffic.room))
            value += (price - prices[k]) * (design.routes[k, 0] == 0)
            prices[k] = price
    return record


@lean_subroutine
def _restart(design: Design, layers: Layers, traffic: Traffic, labels: Labels, arcs: Array) -> None:
    for k in range(len(traffic.size)):
        unroute(design, traffic, k)
    sweep(design)
    for slot in range(min(len(arcs), len(design.costs))):
        design.lightpaths[slot, SOURCE], design.lightpaths[slot, TARGET] = arcs[slot, 0], arcs[slot, 1]
        design.lightpaths[slot, LOAD] = design.lightpaths[slot, RIDERS] = 0
        assign(design, layers, labels, slot, np.float64(0))


@lean_subroutine
def _value(design: Design, traffic: Traffic, prices: Array, load_weight: float) -> tuple[float, float]:
    """The cost (infinite while a demand has no route), and what the annealing minimises."""
    cost, load, unrouted = 0.0, 0.0, 0.0
    for each in design.costs:
        cost += each
    for k in range(len(traffic.size)):
        load += design.routes[k, 0] * (traffic.size[k] / traffic.room)
        unrouted += prices[k] * (design.routes[k, 0] == 0)
    return np.inf if unrouted else cost, cost + load_weight * load + unrouted


@lean_subroutine
def _pick(number: int) -> int:
    return int(np.random.random() * number)


@subroutine
def _installed(design: Design) -> Array:
    slots, number = np.empty(len(design.costs), np.int64), 0
    for slot in range(len(slots)):
        slots[number] = slot
        number += design.lightpaths[slot, SUBBAND] != FREE
    return slots[:number]


@subroutine
def _ruin(design: Design, layers: Layers, traffic: Traffic, labels: Labels) -> None:
    """Tear out some lightpaths, mostly at one node, with their demands and a few others."""
    lightpaths, routes = design.lightpaths, design.routes
    installed = _installed(design)
    if not len(installed):
        return
    doomed = np.zeros(len(lightpaths), np.bool_)
    slot = installed[_pick(len(installed))]
    doomed[slot] = True
    ends = lightpaths[slot, SOURCE], lightpaths[slot, TARGET]
    share = np.random.random() ** 2
    node = ends[_pick(2)]
    for other in installed:
        if (lightpaths[other, SOURCE] == node or lightpaths[other, TARGET] == node) and np.random.random() < share:
            doomed[other] = True
    while np.random.random() < 0.3:
        doomed[installed[_pick(len(installed))]] = True
    anywhere, nearby = np.random.random() * min(0.3, 4 / len(routes)), 0.6 * np.random.random()
    for k in range(len(routes)):
        hit = np.random.random() < anywhere
        for hop in range(1, routes[k, 0] + 1):
            other = routes[k, hop]
            passes = lightpaths[other, SOURCE] == node or lightpaths[other, TARGET] == node
            hit |= doomed[other] or (passes and np.random.random() < nearby)
        if hit:
            unroute(design, traffic, k)
    sweep(design)
    if np.random.random() < 0.55:
        # A lightpath on speculation: no single demand would pay for it, but several together may.
        other = installed[_pick(len(installed))]
        u, v = node, lightpaths[other, SOURCE if np.random.random() < 0.5 else TARGET]
        if u != v:
            lightpaths[slot, SOURCE], lightpaths[slot, TARGET] = (u, v) if node == ends[0] else (v, u)
            assign(design, layers, labels, slot, np.float64(0))


@subroutine
def _recreate(
    design: Design, layers: Layers, traffic: Traffic, labels: Labels, prices: Array, load_weight: float
) -> None:
    """Route the waiting demands one by one: roughly, the large and the short ones first."""
    by_size, by_length = 2 * np.random.random(), 0.5 * np.random.random()
    keys, waiting, size = np.empty(len(prices)), np.empty(len(prices), np.int64), np.int64(0)
    for k in range(len(prices)):
        if design.routes[k, 0] == 0:
            length = layers.distance[traffic.origin[k], traffic.destination[k]]
            key = np.random.random() - by_size * traffic.size[k] / traffic.room + by_length * length
            size = heap_push(keys, waiting, size, key, k)
    greed = _GREED * np.random.random() ** 2
    noise = 4.5 * np.random.random() ** 2
    while size:
        k, size = waiting[0], heap_pop(keys, waiting, size)
        ride = load_weight * traffic.size[k] / traffic.room + 1e-3
        route(design, layers, traffic, labels, k, noise, ride, prices[k] + greed)
    sweep(design)


@subroutine
def _relight(design: Design, layers: Layers, labels: Labels) -> bool:
    """Give a lightpath first choice of the fibres near its shortest path, and then reassign those that it displaced."""
    lightpaths, (_, tail, head, length) = design.lightpaths, layers.fibres
    installed = _installed(design)
    slot, worst = FREE, 1e-9
    for other in installed:
        excess = design.costs[other] - layers.subband_cost[0]
        excess -= layers.distance[lightpaths[other, SOURCE], lightpaths[other, TARGET]]
        score = min(excess, 1.0) * np.random.random()
        if score > worst:
            slot, worst = int(other), score
    if slot == FREE:
        return False
    u, v = lightpaths[slot, SOURCE], lightpaths[slot, TARGET]
    w, reach = _pick(lightpaths[slot, SUBBAND] + 1), layers.distance[u, v] * (1 + np.random.random() ** 3) + 1e-9
    displaced = np.empty(len(installed), np.int64)
    displaced[0], number = slot, 1
    darken(design, slot)
    for a in range(len(head)):
        other = design.owner[w, a]
        near = layers.distance[u, tail[a]] + length[a] + layers.distance[v, head[a]] <= reach
        if other != FREE and np.random.random() < (0.8 if near else 2 / len(head)):
            darken(design, other)
            index = 1 + _pick(number)
            displaced[number] = displaced[index]
            displaced[index] = other
            number += 1
    for i in range(number):  # noqa: SIM110 (numba has no generators)
        if not assign(design, layers, labels, displaced[i], np.float64(0)):
            return False
    return True
