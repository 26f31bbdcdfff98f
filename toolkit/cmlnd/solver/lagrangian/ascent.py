"""Better multipliers, by Barahona and Anbil's volume algorithm; and the bounds on counts that they imply."""

from __future__ import annotations

import numpy as np

from cmlnd._compiled import Array, lean_kernel, subroutine
from cmlnd.solver.lagrangian.function import Cuts, Problem, Work, complete, evaluate, offsets

# The share of a new subgradient in the running means. The least matters most: doubling it doubles the search.
_LEAST_SHARE, _MOST_SHARE = 0.012, 0.15
_FAILURES, _SHRINK, _GROW = 6, 0.66, 1.1


@lean_kernel
def ascend(
    problem: Problem,
    cuts: Cuts,
    box: Array,
    multipliers: Array,
    direction: Array,
    estimate: Array,
    riding: Array,
    scratch: Array,
    work: Work,
    halt: Array,
    cutoff: float,
    limit: float,
    typical: float,
    step_size: float,
    steps: int,
    rescaled: bool,
) -> tuple[float, float]:
    """Improve `multipliers` in place, and return their bound and the step size to go on with.

    They end up whole and at most `limit`. `typical` is about what a lightpath costs.
    `direction` and `estimate` are running means of the subgradients and of the counts. The second tends to the
    solution of the linear relaxation. So does `riding`, by arc and demand, unless it is empty. Setting `halt[0]` from
    another thread ends the ascent. `scratch` has two rows as long as `multipliers`.

    With no `steps` it tightens the box instead. A kernel for that would compile the Lagrangian function a second time.
    """
    trial, slope = scratch[0], scratch[1]
    if not steps:
        return _tighten(problem, cuts, box, multipliers, slope, work, cutoff), step_size
    if rescaled:
        _rescale(problem, cuts, box, multipliers, trial, slope, work, cutoff, limit)
    nodes, (origin, destination, _, _) = len(problem.distance), problem.traffic
    demands = len(origin)
    _round(multipliers, 1.0, limit, trial)
    rows = len(multipliers) - len(cuts.rhs)
    best, failures = -np.inf, 0
    for step in range(steps):
        value = evaluate(problem, cuts, box, trial, slope, work)
        for k in range(demands):
            slope[origin[k] * demands + k] = 0.0
        for r in range(len(cuts.rhs)):
            slope[rows + r] /= cuts.norm[r]
        improved = value > best
        if improved:
            best = value
            for i in range(len(multipliers)):
                multipliers[i] = trial[i]
        if best >= cutoff or halt[0]:
            break
        new, mixed, old = 0.0, 0.0, 0.0
        for i in range(len(multipliers)):
            free = (multipliers[i] > 0) | (direction[i] > 0)
            new += free * slope[i] * slope[i]
            mixed += free * slope[i] * direction[i]
            old += free * direction[i] * direction[i]
        share = min(_MOST_SHARE, max(_LEAST_SHARE, (old - mixed) / (new + old - 2 * mixed + 1e-12)))
        if old == 0 and step == 0:
            share = 1.0
        if not improved:
            failures += 1
            if failures == _FAILURES:
                step_size, failures = step_size * _SHRINK, 0
        elif step:
            step_size, failures = min(2.0, step_size * (_GROW if mixed >= 0 else 1.0)), 0
        norm = 1e-9
        for i in range(len(multipliers)):
            direction[i] += share * (slope[i] - direction[i])
            norm += ((multipliers[i] > 0) | (direction[i] > 0)) * direction[i] * direction[i]
        for i in range(len(estimate)):
            estimate[i] += share * (work.counts[i] - estimate[i])
        for e in range(len(riding)):
            for k in range(demands):
                riding[e, k] *= 1 - share
            for i in range(1, work.loads[e, 0] + 1):
                riding[e, work.loads[e, i]] += share * work.counts[e]
        # Aim a little past the cutoff, but not at one that is far off, as it is before there is a design.
        reach = step_size * (min(cutoff - best, 0.2 * abs(best) + typical) + 0.1 * typical) / max(norm, 0.01)
        for i in range(len(multipliers)):
            trial[i] = np.rint(min(limit, max(0.0, multipliers[i] + reach * direction[i])))
        for k in range(demands):
            top = trial[destination[k] * demands + k]
            for v in range(nodes):
                trial[v * demands + k] = min(trial[v * demands + k], top)
    return best, step_size


@subroutine
def _round(multipliers: Array, factor: float, limit: float, whole: Array) -> None:
    for i in range(len(multipliers)):
        whole[i] = np.rint(min(limit, factor * multipliers[i]))


@subroutine
def _rescale(
    problem: Problem,
    cuts: Cuts,
    box: Array,
    multipliers: Array,
    trial: Array,
    slope: Array,
    work: Work,
    cutoff: float,
    limit: float,
) -> None:
    """Multiply `multipliers` by the factor that gives the best bound.

    A bound on the total can call for multipliers near zero or huge, and the ascent is slow to go either way.
    """
    _round(multipliers, 1.0, limit, trial)
    best, factor = evaluate(problem, cuts, box, trial, slope, work), 1.0
    for ratio in (0.6, 1.3):
        for _ in range(12):
            _round(multipliers, factor * ratio, limit, trial)
            value = evaluate(problem, cuts, box, trial, slope, work)
            if value <= best or best >= cutoff:
                break
            best, factor = value, factor * ratio
        if factor != 1:
            break
    for i in range(len(multipliers)):
        multipliers[i] *= factor


@subroutine
def _tighten(
    problem: Problem, cuts: Cuts, box: Array, multipliers: Array, slope: Array, work: Work, cutoff: float
) -> float:
    """Return the bound of `multipliers`, and shrink `box` to the counts at which that stays below `cutoff`."""
    value = evaluate(problem, cuts, box, multipliers, slope, work)
    slack = cutoff - value
    if slack <= 0:
        return value
    complete(problem, multipliers, work)
    nodes, counts = len(problem.distance), work.counts
    out, total = nodes * nodes, len(counts) - 1
    # The best choice with one count moved by one differs from this choice by one lightpath added, dropped or swapped.
    add, drop = slope, slope[nodes:]  # as scratch
    any_add, any_drop = np.inf, -np.inf
    for u in range(nodes):
        add[u], drop[u] = np.inf, -np.inf
        for e in range(u * nodes, (u + 1) * nodes):
            add[u] = min(add[u], work.next_cost[e])
            if counts[e] > box[0, e]:
                drop[u] = max(drop[u], work.last_cost[e])
        if counts[out + u] < box[1, out + u]:
            any_add = min(any_add, add[u])
        if counts[out + u] > box[0, out + u]:
            any_drop = max(any_drop, drop[u])
    refill = min(any_add, 0.0) if counts[total] > box[0, total] else any_add
    release = max(any_drop, 0.0) if counts[total] < box[1, total] else any_drop
    for u in range(nodes):
        gained = max(drop[u], release) if counts[out + u] < box[1, out + u] else drop[u]
        paid = min(add[u], refill) if counts[out + u] > box[0, out + u] else add[u]
        for e in range(u * nodes, (u + 1) * nodes):
            _fix(box, e, counts[e], work.next_cost[e] - gained >= slack, paid - work.last_cost[e] >= slack)
        _fix(box, out + u, counts[out + u], add[u] - release >= slack, refill - drop[u] >= slack)
    _fix(box, total, counts[total], any_add >= slack, -any_drop >= slack)
    entering = offsets(problem, work)[1]
    for v in range(nodes):
        index = out + nodes + v
        if multipliers[entering + v] >= slack:
            box[1, index] = box[0, index]
        elif multipliers[entering + nodes + v] >= slack:
            box[0, index] = box[1, index]
    return value


@subroutine
def _fix(box: Array, index: int, count: int, no_more: bool, no_fewer: bool) -> None:
    if no_more:
        box[1, index] = count
    if no_fewer:
        box[0, index] = count


@lean_kernel
def propagate(box: Array, nodes: int) -> bool:
    """Make the bounds on sums and on their parts agree. False if they cannot."""
    out, total = nodes * nodes, box.shape[1] - 1
    for _ in range(3):
        changed = False
        for v in range(nodes):
            changed |= _balance(box, out + v, v * nodes, np.int64(1), nodes)
            changed |= _balance(box, out + nodes + v, v, nodes, nodes)
        for first in (out, out + nodes):
            changed |= _balance(box, total, first, np.int64(1), nodes)
        for index in range(total + 1):
            if box[0, index] > box[1, index]:
                return False
        if not changed:
            break
    return True


@subroutine
def _balance(box: Array, whole: int, first: int, spacing: int, number: int) -> bool:
    least, most, changed = 0, 0, False
    for i in range(number):
        least, most = least + box[0, first + i * spacing], most + box[1, first + i * spacing]
    if least > box[0, whole] or most < box[1, whole]:
        box[0, whole], box[1, whole], changed = max(least, box[0, whole]), min(most, box[1, whole]), True
    if box[0, whole] <= box[1, whole]:
        for i in range(number):
            part = first + i * spacing
            low, high = box[1, part] - (most - box[0, whole]), box[0, part] + (box[1, whole] - least)
            if low > box[0, part] or high < box[1, part]:
                box[0, part], box[1, part], changed = max(low, box[0, part]), min(high, box[1, part]), True
    return changed
