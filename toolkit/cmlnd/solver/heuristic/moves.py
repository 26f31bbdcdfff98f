"""Ruin and recreate, under simulated annealing."""

from __future__ import annotations

import numpy as np

from cmlnd._compiled import Array, lean_kernel, subroutine
from cmlnd._rng import draw, pick
from cmlnd.solver.heuristic.design import (
    FREE,
    LOAD,
    RIDERS,
    SOURCE,
    SUBBAND,
    TARGET,
    Design,
    Layers,
    copy_design,
    darken,
    sweep,
    unroute,
)
from cmlnd.solver.heuristic.paths import Labels, assign, index, route
from cmlnd.solver.network import Traffic, heap_pop, heap_push

# In the scaled costs of `Network`, where a short lightpath costs about 10.
_LEAST_PRICE, _PRICE_PER_SIZE, _PRICE_RISE = 1.5, 14.0, 0.02
_GREED = 25.0  # the most that a demand pays above its price, since later ones may share its lightpaths


@lean_kernel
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
    wholes: Array,
    keys: Array,
) -> float:
    """Try one move at each temperature. Designs cheaper than `record` go to `best`; return the new record.

    A demand may stay without a route at its price. That rises with each move while it does, up to `dearest`, and else
    falls by the share `relief`. So the search can pass through designs that are a lightpath short.
    A full subband's load counts as `load_weight`, since lighter loads leave room for the next saving.
    If there are `arcs`, it starts afresh with a lightpath on each, and on whatever else the demands need.
    The three rows of `wholes`, and `keys`, are room for all demands or all slots.
    """
    everyone, waiting, items = wholes[0, : len(prices)], wholes[1], wholes[2]
    for k in range(len(prices)):
        everyone[k] = k
    if len(arcs):
        _restart(design, layers, traffic, labels, arcs)
        _recreate(design, layers, traffic, labels, prices, np.float64(1), np.inf, everyone, keys, items)
    copy_design(design, trial, everyone)
    cost, value = _value(design, traffic, prices, load_weight)
    if cost < record - 1e-9:
        record = cost
        copy_design(design, best, everyone)
    for temperature in temperatures:
        limit, moved = value - temperature * np.log(1 - draw(labels.seed)), waiting[:0]
        if draw(labels.seed) < 0.12:
            kept = _relight(trial, layers, labels, items)
        else:
            moved = waiting[: _ruin(trial, layers, traffic, labels, waiting, keys, items)]
            kept = _recreate(trial, layers, traffic, labels, prices, load_weight, limit, moved, keys, items)
        if kept:
            cost, new_value = _value(trial, traffic, prices, load_weight)
            if cost < record - 1e-9:
                record = cost
                copy_design(trial, best, everyone)
            kept = new_value <= limit
            value = new_value if kept else value
        copy_design(trial if kept else design, design if kept else trial, moved)
        labels.effort[0] += 800 + 15 * len(prices) + 50 * len(moved) + design.used[1] * design.owner.shape[1] // 4
        for k in range(len(prices)):
            price = prices[k] * (1 + _PRICE_RISE if design.routes[k, 0] == 0 else 1 - relief)
            price = min(dearest, max(price, _LEAST_PRICE + _PRICE_PER_SIZE / traffic.room * traffic.size[k]))
            value += (price - prices[k]) * (design.routes[k, 0] == 0)
            prices[k] = price
    return record


@subroutine
def _restart(design: Design, layers: Layers, traffic: Traffic, labels: Labels, arcs: Array) -> None:
    for k in range(len(traffic.size)):
        unroute(design, traffic, k)
    sweep(design)
    for slot in range(min(len(arcs), len(design.costs))):
        design.lightpaths[slot, SOURCE], design.lightpaths[slot, TARGET] = arcs[slot, 0], arcs[slot, 1]
        design.lightpaths[slot, LOAD] = design.lightpaths[slot, RIDERS] = 0
        assign(design, layers, labels, slot)


@subroutine
def _value(design: Design, traffic: Traffic, prices: Array, load_weight: float) -> tuple[float, float]:
    """The cost (infinite while a demand has no route), and what the annealing minimises."""
    cost, load = _totals(design)
    unrouted = 0.0
    for k in range(len(traffic.size)):
        unrouted += prices[k] * (design.routes[k, 0] == 0)
    return np.inf if unrouted else cost, cost + load_weight * load / traffic.room + unrouted


@subroutine
def _totals(design: Design) -> tuple[float, float]:
    """The cost and the load of the lightpaths that have riders."""
    cost, load = 0.0, 0.0
    for slot in range(design.used[0]):
        if design.lightpaths[slot, RIDERS] > 0:
            cost, load = cost + design.costs[slot], load + design.lightpaths[slot, LOAD]
    return cost, load


@subroutine
def _installed(design: Design, slots: Array) -> int:
    number = 0
    for slot in range(design.used[0]):
        slots[number] = slot
        number += design.lightpaths[slot, SUBBAND] != FREE
    return number


@subroutine
def _ruin(
    design: Design, layers: Layers, traffic: Traffic, labels: Labels, waiting: Array, risk: Array, slots: Array
) -> int:
    """Tear out some lightpaths, mostly at one node, with their demands and a few others.

    Lists the demands that are then `waiting` for a route, and returns their number.
    """
    lightpaths, routes, seed = design.lightpaths, design.routes, labels.seed
    installed = slots[: _installed(design, slots)]
    slot = installed[pick(seed, len(installed))] if len(installed) else 0
    ends = lightpaths[slot, SOURCE], lightpaths[slot, TARGET]
    node, share, nearby = ends[pick(seed, 2)], 0.5 * draw(seed) ** 2, 0.4 * draw(seed)
    for other in installed:
        passes = (lightpaths[other, SOURCE] == node) | (lightpaths[other, TARGET] == node)
        risk[other] = passes * (1.0 if draw(seed) < share else nearby)
    risk[slot] = 1.0
    while len(installed) and draw(seed) < 0.3:
        risk[installed[pick(seed, len(installed))]] = 1.0
    anywhere, number = draw(seed) * min(0.3, 3 / len(routes)), 0
    for k in range(len(routes)):
        safe = (1 - anywhere) * (routes[k, 0] > 0)
        for hop in range(1, routes[k, 0] + 1):
            safe *= 1 - risk[routes[k, hop]]
        if draw(seed) >= safe:
            unroute(design, traffic, k)
            waiting[number], number = k, number + 1
    sweep(design)
    if len(installed) and draw(seed) < 0.45:
        # A lightpath on speculation: no single demand would pay for it, but several together may.
        other = installed[pick(seed, len(installed))]
        u, v = node, lightpaths[other, SOURCE if draw(seed) < 0.5 else TARGET]
        if u != v:
            lightpaths[slot, SOURCE], lightpaths[slot, TARGET] = (u, v) if node == ends[0] else (v, u)
            assign(design, layers, labels, slot)
    return number


@subroutine
def _recreate(
    design: Design,
    layers: Layers,
    traffic: Traffic,
    labels: Labels,
    prices: Array,
    load_weight: float,
    limit: float,
    waiting: Array,
    keys: Array,
    items: Array,
) -> bool:
    """Route the `waiting` demands one by one: roughly, the large, the dear and the short ones first.

    Gives up, with False, as soon as the value must pass `limit`. Most moves end so.
    """
    seed, weight, size = labels.seed, load_weight / traffic.room, np.int64(0)
    by_size, by_length = 2 * draw(seed) / traffic.room, 0.5 * draw(seed)
    cost, load = _totals(design)
    slack = limit - cost - weight * load
    for k in waiting:
        key = draw(seed) - by_size * traffic.size[k] - 0.05 * min(prices[k], 30.0)
        key += by_length * layers.distance[traffic.origin[k], traffic.destination[k]]
        slack -= min(weight * traffic.size[k], prices[k])
        size = heap_push(keys, items, size, key, k)
    greed, noise = _GREED * draw(seed) ** 2, 4.0 * draw(seed) ** 2
    index(design, labels)
    while size:
        k, size = items[0], heap_pop(keys, items, size)
        ride = weight * traffic.size[k]
        slack += min(ride, prices[k])
        most = min(prices[k] + greed, slack + ride + 2 * noise)  # the search adds about so much at random
        paid = route(design, layers, traffic, labels, k, noise, ride + 1e-9, most)
        slack -= paid if paid < np.inf else prices[k]
        if slack < -1e-6:
            return False
    sweep(design)
    return True


@subroutine
def _relight(design: Design, layers: Layers, labels: Labels, displaced: Array) -> bool:
    """Give a lightpath first choice of the fibres near its shortest path, and then reassign those that it displaced."""
    lightpaths, (_, tail, head, length), seed = design.lightpaths, layers.fibres, labels.seed
    slot, worst = FREE, 1e-9
    for other in displaced[: _installed(design, displaced)]:
        excess = design.costs[other] - layers.subband_cost[0]
        excess -= layers.distance[lightpaths[other, SOURCE], lightpaths[other, TARGET]]
        score = min(excess, 1.0) * draw(seed)
        if score > worst:
            slot, worst = int(other), score
    if slot == FREE:
        return False
    u, v = lightpaths[slot, SOURCE], lightpaths[slot, TARGET]
    w, reach = pick(seed, lightpaths[slot, SUBBAND] + 1), layers.distance[u, v] * (1 + draw(seed) ** 3) + 1e-9
    displaced[0], number = slot, 1
    darken(design, slot)
    for a in range(len(head)):
        other = design.owner[w, a]
        near = layers.distance[u, tail[a]] + length[a] + layers.distance[v, head[a]] <= reach
        if other != FREE and draw(seed) < (0.8 if near else 2 / len(head)):
            darken(design, other)
            place = 1 + pick(seed, number)
            displaced[number] = displaced[place]
            displaced[place] = other
            number += 1
    for i in range(number):  # noqa: SIM110 (numba has no generators)
        if not assign(design, layers, labels, displaced[i]):
            return False
    return True
