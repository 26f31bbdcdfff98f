"""The Lagrangian function: for any multipliers that are not negative, a lower bound. See docs/exactness.md.

Flow conservation, the fibres' rows (5), the counts of lightpaths into each node and the cuts are priced. What is left
is to choose lightpaths, each with its best load and path, within bounds on each arc, out of each node and in all.

Costs, multipliers and coefficients are whole numbers, which are only added, compared and multiplied by whole numbers.
They are held in floats, for speed and for infinity. That is exact, in any order, since no sum passes `MAX_SUM`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cmlnd.solver.auto.knapsack import best_load
from cmlnd.solver.compiled import Array, lean_kernel
from cmlnd.solver.network import Fibres, Traffic, dijkstra

MAX_SUM = 2**50  # floats hold whole numbers up to 2^53, and fixing takes differences of several sums
PRICED_SUBBANDS = 16  # on dearer subbands than these, clashes are left to the exact check of a topology

# How much of an arc's reduced cost is known, rather than estimated from below.
_ESTIMATED, _LOADED, _LIT = range(3)


class Problem(NamedTuple):
    """The first `paid[e]` lightpaths of arc e, which every box must require, cost nothing and need no fibres."""

    fibres: Fibres
    traffic: Traffic
    subband_cost: Array
    distance: Array
    last_fibre: Array
    paid: Array


class Cuts(NamedTuple):
    """Rows `on_arcs[r] · Y + Σ coefficient × X ≥ rhs[r]`. Each line of `on_demands` is r, u × nodes + v and k.

    No coefficient of row r is above `norm[r]` in size. Its multiplier is its price over that, rounded down.
    """

    on_arcs: Array
    rhs: Array
    on_demands: Array
    coefficient: Array
    norm: Array


class Work(NamedTuple):
    """The last choice of lightpaths, and room to make the next.

    `counts` has one place for each arc u × nodes + v, each node's outgoing and incoming lightpaths, and the total.
    `next_cost` is the reduced cost of one more lightpath on an arc, and `last_cost` that of its dearest one.
    `old_profit` and `old_earnings` recall each arc's last knapsack: it can since have gained no more than its items.
    """

    counts: Array
    next_cost: Array
    last_cost: Array
    unlit_cost: Array
    known: Array
    subband: Array
    loads: Array
    old_profit: Array
    old_earnings: Array
    bonus: Array
    row_best: Array
    length: Array
    searched: Array
    tolled_distance: Array
    tolled_last: Array
    reals: Array
    wholes: Array


def new_work(problem: Problem, with_bonus: bool) -> Work:
    (nodes, sites), demands, fibres = problem.distance.shape, len(problem.traffic.size), len(problem.fibres.cost)
    arcs, layers = nodes * nodes, min(len(problem.subband_cost), PRICED_SUBBANDS)
    longest = max(demands, fibres, len(problem.subband_cost)) + 1
    return Work(
        counts=np.zeros(arcs + 2 * nodes + 1, np.int64),
        next_cost=np.zeros(arcs),
        last_cost=np.zeros(arcs),
        unlit_cost=np.zeros(arcs),
        known=np.zeros(arcs, np.int64),
        subband=np.zeros(arcs, np.int64),
        loads=np.zeros((arcs, demands + 2), np.int32),
        old_profit=np.zeros((arcs, demands)),
        old_earnings=np.zeros(arcs),
        bonus=np.zeros((arcs if with_bonus else 0, demands)),
        row_best=np.zeros(nodes, np.int64),
        length=np.zeros((layers, fibres)),
        searched=np.zeros((layers, nodes), np.bool_),
        tolled_distance=np.zeros((layers, nodes, sites)),
        tolled_last=np.zeros((layers, nodes, sites), np.int32),
        reals=np.zeros((2, longest)),
        wholes=np.zeros((3, longest), np.int64),
    )


@lean_kernel
def offsets(problem: Problem, work: Work) -> tuple[int, int, int]:
    """Multipliers are the potentials by (node, demand), and from these places on: tolls by (subband, fibre), the
    prices of the least and of the most lightpaths into each node, and one for each cut."""
    nodes = len(problem.distance)
    tolls = nodes * len(problem.traffic.size)
    return tolls, tolls + work.length.size, tolls + work.length.size + 2 * nodes


@lean_kernel
def evaluate(problem: Problem, cuts: Cuts, box: Array, prices: Array, slope: Array, work: Work) -> float:
    """The bound that `prices` give on designs with `box[0] ≤ counts ≤ box[1]`, with a subgradient in `slope`."""
    nodes, counts, next_cost, row_best = len(problem.distance), work.counts, work.next_cost, work.row_best
    out, total = nodes * nodes, len(counts) - 1
    value = _reset(problem, cuts, box, prices, slope, work)
    for e in range(out):
        while counts[e] < box[0, e]:
            value += _advance(problem, cuts, box, prices, slope, work, e)
    # Within nested bounds like these, taking the cheapest lightpath that is allowed is optimal.
    for u in range(nodes):
        row_best[u] = _cheapest(next_cost, u * nodes, nodes)
        while counts[out + u] < box[0, out + u]:
            if next_cost[row_best[u]] == np.inf:
                return np.inf
            value += _advance(problem, cuts, box, prices, slope, work, row_best[u])
            row_best[u] = _cheapest(next_cost, u * nodes, nodes)
        if counts[out + u] > box[1, out + u]:
            return np.inf
    while counts[total] < box[1, total]:
        least, u = np.inf, -1
        for source in range(nodes):
            if next_cost[row_best[source]] < least and counts[out + source] < box[1, out + source]:
                least, u = next_cost[row_best[source]], source
        if least >= 0 and counts[total] >= box[0, total]:
            break
        if u < 0:
            return np.inf
        value += _advance(problem, cuts, box, prices, slope, work, row_best[u])
        row_best[u] = _cheapest(next_cost, u * nodes, nodes)
    return value if counts[total] <= box[1, total] else np.inf


@lean_kernel
def complete(problem: Problem, prices: Array, work: Work) -> None:
    """After `evaluate`, replace the estimates in `next_cost` by true values."""
    for e in range(len(work.next_cost)):
        while work.next_cost[e] < np.inf and work.known[e] < _LIT:
            _refine(problem, prices, work, e)


@lean_kernel
def _cheapest(costs: Array, first: int, number: int) -> int:
    best, least = first, costs[first]
    for e in range(first + 1, first + number):
        if costs[e] < least:
            best, least = e, costs[e]
    return best


@lean_kernel
def _reset(problem: Problem, cuts: Cuts, box: Array, prices: Array, slope: Array, work: Work) -> float:
    """Start from no lightpaths: return the constant part of the bound, and estimate each arc's reduced cost."""
    nodes, demands, fibres = len(problem.distance), len(problem.traffic.size), len(problem.fibres.cost)
    tolls, entering, rows = offsets(problem, work)
    into, unlit_cost, bonus = nodes * nodes + nodes, work.unlit_cost, work.bonus
    value = 0.0
    slope[:tolls], slope[tolls:entering] = 0.0, -1.0
    work.counts[:], work.known[:], work.searched[:] = 0, _ESTIMATED, False
    for k in range(demands):
        place = problem.traffic.destination[k] * demands + k
        value += prices[place] - prices[problem.traffic.origin[k] * demands + k]
        slope[place], slope[problem.traffic.origin[k] * demands + k] = 1.0, -1.0
    for w in range(len(work.length)):
        toll, length = prices[tolls + w * fibres :], work.length[w]
        for a in range(fibres):
            length[a] = problem.fibres.cost[a] + toll[a]
            value -= toll[a]
    for v in range(nodes):
        least, most = box[0, into + v], box[1, into + v]
        value += prices[entering + v] * least - prices[entering + nodes + v] * most
        slope[entering + v], slope[entering + nodes + v] = least, -most
        for u in range(nodes):
            unlit_cost[u * nodes + v] = prices[entering + nodes + v] - prices[entering + v]
    for r in range(len(cuts.rhs)):
        price, row = prices[rows + r] // cuts.norm[r], cuts.on_arcs[r]
        slope[rows + r] = cuts.rhs[r]
        if price > 0:
            value += price * cuts.rhs[r]
            for e in range(len(row)):
                unlit_cost[e] -= price * row[e]
    bonus[:] = 0.0
    for i in range(len(cuts.coefficient)):
        r, e, k = cuts.on_demands[i, 0], cuts.on_demands[i, 1], cuts.on_demands[i, 2]
        bonus[e, k] += prices[rows + r] // cuts.norm[r] * cuts.coefficient[i]
    for u in range(nodes):
        here = prices[u * demands :]
        for v in range(nodes):
            e = u * nodes + v
            work.next_cost[e] = np.inf
            if box[1, e]:
                there, old, twice_all, twice_new = prices[v * demands :], work.old_profit[e], 0.0, 0.0
                for k in range(demands):
                    profit = there[k] - here[k]
                    twice_all += profit + abs(profit)
                    twice_new += profit - old[k] + abs(profit - old[k])
                earned = np.inf if len(bonus) else min(twice_all / 2, work.old_earnings[e] + twice_new / 2)
                alone = 0.0 if problem.paid[e] else problem.subband_cost[0] + problem.distance[u, v]
                work.next_cost[e] = unlit_cost[e] + alone - earned
    return value


@lean_kernel
def _advance(problem: Problem, cuts: Cuts, box: Array, prices: Array, slope: Array, work: Work, e: int) -> float:
    """Learn more of the cost of the next lightpath on arc e; or if it is known, take that lightpath and return it."""
    if work.known[e] < _LIT:
        _refine(problem, prices, work, e)
        return 0.0
    nodes, demands, counts = len(problem.distance), len(problem.traffic.size), work.counts
    tolls, entering, rows = offsets(problem, work)
    u, v, w, load = e // nodes, e % nodes, work.subband[e], work.loads[e]
    for place in (e, nodes * nodes + u, nodes * nodes + nodes + v, len(counts) - 1):
        counts[place] += 1
    for i in range(1, load[0] + 1):
        slope[v * demands + load[i]] -= 1
        slope[u * demands + load[i]] += 1
    unpaid = counts[e] - problem.paid[e]
    if unpaid > 0 and w < len(work.length):
        last, site = work.tolled_last[w, u] if work.searched[w, u] else problem.last_fibre[u], v
        while site != u:
            slope[tolls + w * work.length.shape[1] + last[site]] += 1
            site = problem.fibres.tail[last[site]]
    slope[entering + v] -= 1
    slope[entering + nodes + v] += 1
    for r in range(len(cuts.rhs)):
        slope[rows + r] -= cuts.on_arcs[r, e]
    for i in range(len(cuts.coefficient)):
        if cuts.on_demands[i, 1] == e:
            for j in range(1, load[0] + 1):
                slope[rows + cuts.on_demands[i, 0]] -= cuts.coefficient[i] * (load[j] == cuts.on_demands[i, 2])
    cost = work.last_cost[e] = work.next_cost[e]
    work.known[e], work.next_cost[e] = _LOADED, np.inf
    if counts[e] < box[1, e]:
        alone = problem.subband_cost[unpaid] + problem.distance[u, v] if unpaid >= 0 else 0.0
        work.next_cost[e] = max(cost if unpaid > 0 else -np.inf, work.unlit_cost[e] + alone)
    return cost


@lean_kernel
def _refine(problem: Problem, prices: Array, work: Work, e: int) -> None:
    nodes, demands = len(problem.distance), len(problem.traffic.size)
    u, v = e // nodes, e % nodes
    if work.known[e] == _ESTIMATED:
        profit, here, there = work.wholes[2], prices[u * demands :], prices[v * demands :]
        for k in range(demands):
            work.old_profit[e, k] = max(there[k] - here[k] + (work.bonus[e, k] if len(work.bonus) else 0.0), 0.0)
            profit[k] = work.old_profit[e, k]
        _, _, size, room = problem.traffic
        earned = best_load(profit, size, room, work.loads[e], work.wholes[0], work.wholes[1])
        work.unlit_cost[e] -= earned
        work.old_earnings[e] = earned
        lighting = 0.0 if problem.paid[e] else problem.subband_cost[0] + problem.distance[u, v]
    elif work.counts[e] < problem.paid[e]:
        lighting = 0.0
    else:
        work.subband[e], lighting = _lighting(problem, work, u, v, work.counts[e] - problem.paid[e])
    work.known[e] += 1
    work.next_cost[e] = work.unlit_cost[e] + lighting


@lean_kernel
def _lighting(problem: Problem, work: Work, u: int, v: int, taken: int) -> tuple[int, float]:
    """The cheapest subband from u to v after the `taken` cheapest, with its cost, tolls included."""
    costs, best, tried = work.reals[1], 0, 0
    for w in range(min(len(problem.subband_cost), len(work.length) + taken + 1)):
        cost = problem.subband_cost[w] + problem.distance[u, v]
        if w and not taken and cost >= costs[best]:
            break
        if w < len(work.length):
            site, length = v, work.length[w]
            while site != u and not work.searched[w, u]:  # the usual path is still shortest if it has no toll
                a = problem.last_fibre[u, site]
                if length[a] > problem.fibres.cost[a]:
                    tree = work.tolled_distance[w, u], work.tolled_last[w, u]
                    dijkstra(problem.fibres, length, u, tree[0], tree[1], work.reals[0], work.wholes[0])
                    work.searched[w, u] = True
                site = problem.fibres.tail[a]
            if work.searched[w, u]:
                cost = problem.subband_cost[w] + work.tolled_distance[w, u, v]
        costs[w], tried = cost, w + 1
        if cost < costs[best]:
            best = w
    for _ in range(taken):
        costs[best] = np.inf
        best = _cheapest(costs, np.int64(0), tried)
    return best, costs[best]
