"""The most profitable load of one lightpath."""

from __future__ import annotations

from cmlnd._compiled import Array, lean_kernel

#: A profit times a size fits in 64 bits.
MAX_PROFIT, MAX_ROOM = 2**38, 2**24
_STEPS = 200


@lean_kernel
def best_load(profit: Array, size: Array, room: int, load: Array, items: Array, taken: Array) -> int:
    """An upper bound on what fits in `room`, in integers. It is the optimum unless the knapsack is hard.

    `load` gets a count and then the demands of the best load found. The other arrays are room to work in.
    """
    number, total, weight = 0, 0, 0
    for k in range(len(size)):
        load[number + 1] = k
        number += profit[k] > 0
    for i in range(number):
        total, weight = total + profit[load[i + 1]], weight + size[load[i + 1]]
    load[0] = number
    if weight <= room:
        return total
    for i in range(number):  # by falling profit per size
        k, j = load[i + 1], i
        while j and profit[items[j - 1]] * size[k] < profit[k] * size[items[j - 1]]:
            items[j] = items[j - 1]
            j -= 1
        items[j] = k

    best, depth, i, free, value, ceiling = 0, 0, 0, room, 0, 0
    for _ in range(_STEPS):
        bound, space = value, free
        for j in range(i, number):
            k = items[j]
            if size[k] <= space:
                bound, space = bound + profit[k], space - size[k]
            elif size[k] <= free:
                bound += profit[k] * space // size[k]
                break
        ceiling = max(ceiling, bound)
        if bound > best:
            for j in range(i, number):
                if size[items[j]] <= free:
                    taken[depth] = j
                    depth, free, value = depth + 1, free - size[items[j]], value + profit[items[j]]
            if value > best:
                best, load[0] = value, depth
                for j in range(depth):
                    load[j + 1] = items[taken[j]]
        if not depth:
            return best
        depth -= 1
        i, free, value = taken[depth] + 1, free + size[items[taken[depth]]], value - profit[items[taken[depth]]]
    return ceiling
