"""The most profitable load of one lightpath."""

from __future__ import annotations

from cmlnd._compiled import Array, lean_subroutine

#: A profit times a size fits in 64 bits.
MAX_PROFIT, MAX_ROOM = 2**38, 2**24
_STEPS = 200
_PATIENCE = 20  # steps, after which each further one accepts a bound that is a little more above the best load
_TOLERANCE_BITS = 14


@lean_subroutine
def best_load(
    profit: Array, size: Array, room: int, load: Array, order: Array, items: Array, taken: Array
) -> tuple[int, int, int]:
    """An upper bound on what fits in `room`, in integers. It is the optimum unless the knapsack is hard.

    Also returns the first demand that did not fit (−1 if all do), and the steps taken. `load` gets a count and then
    the demands of the best load found. `order` has all demands, and is quickest if it is the last call's. The other
    arrays are room to work in.
    """
    number, others, total, weight = 0, 0, 0, 0
    for k in order:
        items[number] = taken[others] = k
        number, others = number + (profit[k] > 0), others + (profit[k] <= 0)
    for i in range(number):
        load[i + 1] = k = items[i]
        total, weight = total + profit[k], weight + size[k]
    load[0] = number
    if weight <= room:
        return total, -1, 0
    for i in range(number):  # by falling profit per size
        k, j = items[i], i
        while j and profit[items[j - 1]] * size[k] < profit[k] * size[items[j - 1]]:
            items[j] = items[j - 1]
            j -= 1
        items[j] = k
    for i in range(len(order)):
        order[i] = items[i] if i < number else taken[i - number]
    critical, free, ceiling = 0, room, 0
    while size[items[critical]] <= free:
        critical, free, ceiling = critical + 1, free - size[items[critical]], ceiling + profit[items[critical]]
    critical = items[critical]
    ceiling += profit[critical] * free // size[critical]

    best, depth, i, free, value, passed_over = 0, 0, 0, room, 0, 0
    for step in range(_STEPS):
        bound, space = value, free
        for j in range(i, number):
            k = items[j]
            if size[k] <= space:
                bound, space = bound + profit[k], space - size[k]
            elif size[k] <= free:
                bound += profit[k] * space // size[k]
                break
        if bound > best + (best >> _TOLERANCE_BITS) * max(0, step - _PATIENCE):
            for j in range(i, number):
                if size[items[j]] <= free:
                    taken[depth] = j
                    depth, free, value = depth + 1, free - size[items[j]], value + profit[items[j]]
            if value > best:
                best, load[0] = value, depth
                for j in range(depth):
                    load[j + 1] = items[taken[j]]
        else:
            passed_over = max(passed_over, bound)
        if not depth:
            return max(best, passed_over), critical, step
        depth -= 1
        i, free, value = taken[depth] + 1, free + size[items[taken[depth]]], value - profit[items[taken[depth]]]
    return ceiling, critical, _STEPS
