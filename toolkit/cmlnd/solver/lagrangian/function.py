"""The Lagrangian function: for any multipliers that are not negative, a lower bound. See docs/exactness.md.

Flow conservation, the fibres' rows (5), the counts of lightpaths into each node and the cuts are dualised. What is
left is to choose lightpaths, each with its best load and path, within bounds on each arc, out of each node and in all.

Costs, multipliers and coefficients are whole numbers, which are only added, compared and multiplied by whole numbers.
They are held in floats, for speed and for infinity. That is exact, in any order, since no sum passes `MAX_SUM`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cmlnd._compiled import Array, subroutine
from cmlnd.solver.lagrangian.knapsack import best_load, new_table
from cmlnd.solver.network import Fibres, Traffic, dijkstra

MAX_SUM = 2**50  # floats hold whole numbers up to 2^53, and fixing takes differences of several sums
DUALISED_SUBBANDS = 16  # on dearer subbands than these, clashes are left to the exact check of a topology

_GRID = 2**14  # fine enough for small demands, and coarse enough for a whole price per size

# How much of an arc's reduced cost is known, rather than estimated from below.
_ESTIMATED, _LOADED, _ASSIGNED = range(3)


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

    No coefficient of row r is above `norm[r]` in size. The row is divided by that, and its multiplier
    rounded down to a multiple of it.
    """

    on_arcs: Array
    rhs: Array
    on_demands: Array
    coefficient: Array
    norm: Array


class Work(NamedTuple):
    """The last choice of lightpaths, and room to make the next. An arc e is u × nodes + v."""

    counts: Array  # lightpaths on each arc, out of each node, into each node, and in all
    next_cost: Array  # by arc: the reduced cost of one more lightpath
    last_cost: Array  # by arc: that of its dearest one
    load_cost: Array  # by arc: the part of that cost which depends on neither subband nor fibres
    known: Array  # by arc: how much of `next_cost` is exact, from `_ESTIMATED` to `_ASSIGNED`
    subband: Array  # by arc: that of its next lightpath
    loads: Array  # by arc: the number of demands in its best knapsack, then those demands
    old_profit: Array  # by arc and demand: the profits in its last knapsack
    old_earnings: Array  # by arc: that knapsack's value, which can since have gained no more than its items
    order: Array  # by arc: the demands by falling profit per size in its last knapsack
    price: Array  # by arc: the profit per grid size of the first demand that did not fit then
    grid_size: Array  # by demand, and then for a subband: the size, rounded down to a grid
    effort: Array  # one number: about the nanoseconds spent so far, counted in steps and not by the clock
    bonus: Array  # by arc and demand: the profit from a user's cuts; empty if there are none
    row_best: Array  # by node: the arc out of it with the least `next_cost`
    length: Array  # by subband and fibre: its cost plus its multiplier
    searched: Array  # by subband and source: whether the next two are up to date
    reduced_distance: Array  # by subband, source and node: the shortest path under `length`
    reduced_last: Array  # likewise: the last fibre of that path
    reals: Array  # scratch: Dijkstra's keys, and costs by subband
    wholes: Array  # scratch: Dijkstra's or the knapsack's items, those taken, and their profits
    table: Array  # scratch: the knapsack's


def new_work(problem: Problem, with_bonus: bool) -> Work:
    (nodes, sites), demands, fibres = problem.distance.shape, len(problem.traffic.size), len(problem.fibres.cost)
    # A multiplier gains nothing on a subband that is as dear as one without a multiplier.
    plain = min(problem.subband_cost[DUALISED_SUBBANDS:], default=np.inf)
    arcs, layers = nodes * nodes, np.count_nonzero(problem.subband_cost < plain)
    longest = max(demands, fibres, len(problem.subband_cost)) + 1
    return Work(
        counts=np.zeros(arcs + 2 * nodes + 1, np.int64),
        next_cost=np.zeros(arcs),
        last_cost=np.zeros(arcs),
        load_cost=np.zeros(arcs),
        known=np.zeros(arcs, np.int64),
        subband=np.zeros(arcs, np.int64),
        loads=np.zeros((arcs, demands + 2), np.int32),
        old_profit=np.zeros((arcs, demands)),
        old_earnings=np.zeros(arcs),
        order=np.tile(np.arange(demands, dtype=np.int32), (arcs, 1)),
        price=np.zeros(arcs),
        grid_size=np.append((on_grid := problem.traffic.within(_GRID)).size, on_grid.room).astype(float),
        effort=np.zeros(1, np.int64),
        bonus=np.zeros((arcs if with_bonus else 0, demands)),
        row_best=np.zeros(nodes, np.int64),
        length=np.zeros((layers, fibres)),
        searched=np.zeros((layers, nodes), np.bool_),
        reduced_distance=np.zeros((layers, nodes, sites)),
        reduced_last=np.zeros((layers, nodes, sites), np.int32),
        reals=np.zeros((2, longest)),
        wholes=np.zeros((3, longest), np.int64),
        table=new_table(demands, problem.traffic.room),
    )


@subroutine
def offsets(problem: Problem, work: Work) -> tuple[int, int, int]:
    """Where the multipliers of (5) by (subband, fibre) start; those of the least and the most lightpaths into each
    node; and those of the cuts. Before them all come the potentials, by (node, demand)."""
    nodes = len(problem.distance)
    on_fibres = nodes * len(problem.traffic.size)
    return on_fibres, on_fibres + work.length.size, on_fibres + work.length.size + 2 * nodes


@subroutine
def evaluate(problem: Problem, cuts: Cuts, box: Array, multipliers: Array, slope: Array, work: Work) -> float:
    """The bound of `multipliers` on designs with `box[0] ≤ counts ≤ box[1]`, with a subgradient in `slope`."""
    nodes, counts, next_cost, row_best = len(problem.distance), work.counts, work.next_cost, work.row_best
    out, total = nodes * nodes, len(counts) - 1
    value = _reset(problem, cuts, box, multipliers, slope, work)
    for u in range(nodes):
        row_best[u] = _cheapest(next_cost, u * nodes, nodes)
    # Within nested bounds like these, taking the cheapest lightpath that is allowed is optimal. One loop serves arcs,
    # nodes and the total, since a subroutine with one caller is inlined.
    for turn in range(out + nodes + 1):
        index = turn if turn < out + nodes else total
        while counts[index] < box[int(index == total), index]:
            e = index if index < out else row_best[min(index - out, nodes - 1)]
            cost = next_cost[e] if index < total else np.inf
            for u in range(nodes if index == total else 0):
                if next_cost[row_best[u]] < cost and counts[out + u] < box[1, out + u]:
                    e, cost = row_best[u], next_cost[row_best[u]]
            if cost >= 0 and counts[index] >= box[0, index]:
                break
            if cost == np.inf:
                return np.inf
            value += _advance(problem, cuts, box, multipliers, slope, work, e)
            row_best[e // nodes] = _cheapest(next_cost, e // nodes * nodes, nodes)
        if counts[index] > box[1, index]:
            return np.inf
    return value


@subroutine
def complete(problem: Problem, multipliers: Array, work: Work) -> None:
    """After `evaluate`, replace the estimates in `next_cost` by true values."""
    for e in range(len(work.next_cost)):
        while work.next_cost[e] < np.inf and work.known[e] < _ASSIGNED:
            _refine(problem, multipliers, work, e)


@subroutine
def _cheapest(costs: Array, first: int, number: int) -> int:
    best, least = first, costs[first]
    for e in range(first + 1, first + number):
        if costs[e] < least:
            best, least = e, costs[e]
    return best


@subroutine
def _reset(problem: Problem, cuts: Cuts, box: Array, multipliers: Array, slope: Array, work: Work) -> float:
    """Start from no lightpaths: return the constant part of the bound, and estimate each arc's reduced cost."""
    nodes, demands, fibres = len(problem.distance), len(problem.traffic.size), len(problem.fibres.cost)
    on_fibres, entering, rows = offsets(problem, work)
    into, load_cost, bonus, grid_size = nodes * nodes + nodes, work.load_cost, work.bonus, work.grid_size
    value = 0.0
    slope[:on_fibres], slope[on_fibres:entering] = 0.0, -1.0
    work.effort[0] += 10_000 + nodes * nodes * (30 + demands + len(cuts.rhs)) + 3 * len(multipliers)
    work.counts[:], work.known[:], work.searched[:] = 0, _ESTIMATED, False
    for k in range(demands):
        index = problem.traffic.destination[k] * demands + k
        value += multipliers[index] - multipliers[problem.traffic.origin[k] * demands + k]
        slope[index], slope[problem.traffic.origin[k] * demands + k] = 1.0, -1.0
    for w in range(len(work.length)):
        on_subband, length = multipliers[on_fibres + w * fibres :], work.length[w]
        for a in range(fibres):
            length[a] = problem.fibres.cost[a] + on_subband[a]
            value -= on_subband[a]
    for v in range(nodes):
        least, most = box[0, into + v], box[1, into + v]
        value += multipliers[entering + v] * least - multipliers[entering + nodes + v] * most
        slope[entering + v], slope[entering + nodes + v] = least, -most
        for u in range(nodes):
            load_cost[u * nodes + v] = multipliers[entering + nodes + v] - multipliers[entering + v]
    for r in range(len(cuts.rhs)):
        multiplier, row = multipliers[rows + r] // cuts.norm[r], cuts.on_arcs[r]
        slope[rows + r] = cuts.rhs[r]
        if multiplier > 0:
            value += multiplier * cuts.rhs[r]
            for e in range(len(row)):
                load_cost[e] -= multiplier * row[e]
    bonus[:] = 0.0
    for i in range(len(cuts.coefficient)):
        r, e, k = cuts.on_demands[i, 0], cuts.on_demands[i, 1], cuts.on_demands[i, 2]
        bonus[e, k] += multipliers[rows + r] // cuts.norm[r] * cuts.coefficient[i]
    for u in range(nodes):
        here = multipliers[u * demands :]
        for v in range(nodes):
            e = u * nodes + v
            work.next_cost[e] = np.inf
            if box[1, e]:
                # Two bounds on the knapsack: with its capacity at a price, and its last value plus all gains since.
                there, old, price = multipliers[v * demands :], work.old_profit[e], work.price[e]
                priced, gained = price * grid_size[demands], work.old_earnings[e]
                for k in range(demands):
                    profit = there[k] - here[k]
                    priced += max(profit - price * grid_size[k], 0.0)
                    gained += max(profit - old[k], 0.0)
                earned = np.inf if len(bonus) else min(priced, gained)
                alone = 0.0 if problem.paid[e] else problem.subband_cost[0] + problem.distance[u, v]
                work.next_cost[e] = load_cost[e] + alone - earned
    return value


@subroutine
def _advance(problem: Problem, cuts: Cuts, box: Array, multipliers: Array, slope: Array, work: Work, e: int) -> float:
    """Learn more of the cost of the next lightpath on arc e; or if it is known, take that lightpath and return it."""
    if work.known[e] < _ASSIGNED:
        _refine(problem, multipliers, work, e)
        return 0.0
    nodes, demands, counts = len(problem.distance), len(problem.traffic.size), work.counts
    on_fibres, entering, rows = offsets(problem, work)
    u, v, w, load = e // nodes, e % nodes, work.subband[e], work.loads[e]
    for index in (e, nodes * nodes + u, nodes * nodes + nodes + v, len(counts) - 1):
        counts[index] += 1
    for i in range(1, load[0] + 1):
        slope[v * demands + load[i]] -= 1
        slope[u * demands + load[i]] += 1
    unpaid = counts[e] - problem.paid[e]
    if unpaid > 0 and w < len(work.length):
        last, site = work.reduced_last[w, u] if work.searched[w, u] else problem.last_fibre[u], v
        while site != u:
            slope[on_fibres + w * work.length.shape[1] + last[site]] += 1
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
        work.next_cost[e] = max(cost if unpaid > 0 else -np.inf, work.load_cost[e] + alone)
    return cost


@subroutine
def _refine(problem: Problem, multipliers: Array, work: Work, e: int) -> None:
    nodes, demands = len(problem.distance), len(problem.traffic.size)
    u, v = e // nodes, e % nodes
    if work.known[e] == _ESTIMATED:
        profit, here, there = work.wholes[2], multipliers[u * demands :], multipliers[v * demands :]
        for k in range(demands):
            work.old_profit[e, k] = max(there[k] - here[k] + (work.bonus[e, k] if len(work.bonus) else 0.0), 0.0)
            profit[k] = work.old_profit[e, k]
        _, _, size, room = problem.traffic
        earned, critical, effort = best_load(
            profit, size, room, work.loads[e], work.order[e], work.wholes[0], work.wholes[1], work.table
        )
        work.price[e] = (
            0.0
            if critical < 0
            else min(profit[critical] // max(work.grid_size[critical], 1.0), earned // work.grid_size[demands])
        )
        work.effort[0] += effort + 4 * demands
        work.load_cost[e] -= earned
        work.old_earnings[e] = earned
        assignment_cost = 0.0 if problem.paid[e] else problem.subband_cost[0] + problem.distance[u, v]
    elif work.counts[e] < problem.paid[e]:
        assignment_cost = 0.0
    else:
        work.subband[e], assignment_cost = _assignment(problem, work, u, v, work.counts[e] - problem.paid[e])
    work.known[e] += 1
    work.next_cost[e] = work.load_cost[e] + assignment_cost


@subroutine
def _assignment(problem: Problem, work: Work, u: int, v: int, taken: int) -> tuple[int, float]:
    """The cheapest subband from u to v after the `taken` cheapest, with its reduced cost."""
    costs, best, tried = work.reals[1], 0, 0
    for w in range(min(len(problem.subband_cost), len(work.length) + taken + 1)):
        cost = problem.subband_cost[w] + problem.distance[u, v]
        if w and not taken and cost >= costs[best]:
            break
        if w < len(work.length):
            site, length = v, work.length[w]
            while site != u and not work.searched[w, u]:  # the usual path is still shortest if no multiplier is on it
                a = problem.last_fibre[u, site]
                if length[a] > problem.fibres.cost[a]:
                    tree = work.reduced_distance[w, u], work.reduced_last[w, u]
                    dijkstra(problem.fibres, length, u, tree[0], tree[1], work.reals[0], work.wholes[0])
                    work.searched[w, u] = True
                    work.effort[0] += 8 * len(length)
                site = problem.fibres.tail[a]
            if work.searched[w, u]:
                cost = problem.subband_cost[w] + work.reduced_distance[w, u, v]
        costs[w], tried = cost, w + 1
        if cost < costs[best]:
            best = w
    for _ in range(taken):
        costs[best] = np.inf
        best = _cheapest(costs, np.int64(0), tried)
    return best, costs[best]
