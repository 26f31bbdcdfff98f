"""The most profitable load of one lightpath."""

from __future__ import annotations

import numpy as np

from cmlnd._compiled import Array, subroutine

#: A profit times a size fits in 64 bits.
MAX_PROFIT, MAX_ROOM = 2**38, 2**24
_MOST_TABULATED = 255  # in a larger room, branch-and-bound is quicker than dynamic programming
_LANES = 32  # vector instructions are quickest on a multiple of so many numbers
_STEPS = 200
_PATIENCE = 20  # steps, after which each further one accepts a bound that is a little more above the best load
_TOLERANCE_BITS = 14


def new_table(demands: int, room: int) -> Array:
    """For the best profit by number of items and capacity, which may be negative. Empty if the room is too large."""
    width = (room // _LANES + 1) * _LANES if room <= _MOST_TABULATED else 0
    table = np.zeros((demands + 1, 2 * width), np.int32)
    table[:, :width] = -(2**31)
    return table


@subroutine
def best_load(
    profit: Array, size: Array, room: int, load: Array, order: Array, items: Array, taken: Array, table: Array
) -> tuple[int, int, int]:
    """An upper bound on what fits in `room`, in integers. It is the optimum unless the knapsack is hard.

    Also returns a demand that just did not fit (−1 if all do), and about the nanoseconds taken. `load` gets a count and
    then the demands of the best load found. `order` has all demands, and is quickest if it is the last call's. The
    other arrays are room to work in.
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
    if table.shape[1] and total < 2**31:
        return _tabulate(profit, size, room, load, items, number, table)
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
            return max(best, passed_over), critical, 50 * step + 8 * len(order)
        depth -= 1
        i, free, value = taken[depth] + 1, free + size[items[taken[depth]]], value - profit[items[taken[depth]]]
    return ceiling, critical, 50 * _STEPS


@subroutine
def _tabulate(
    profit: Array, size: Array, room: int, load: Array, items: Array, number: int, table: Array
) -> tuple[int, int, int]:
    """The same by dynamic programming."""
    width = table.shape[1] // 2
    for i in range(number):
        gain, without, beside = np.int32(profit[items[i]]), table[i, width:], table[i, width - size[items[i]] :]
        row = table[i + 1, width:]
        for c in range(width):
            row[c] = max(without[c], np.int32(beside[c] + gain))
    column, count, critical, its_profit, its_size = width + room, 0, -1, 0, 1
    for i in range(number - 1, -1, -1):
        k, needed = items[i], table[i + 1, column] != table[i, column]
        load[count + 1], count, column = k, count + needed, column - needed * size[k]
        if (not needed) * profit[k] * its_size > its_profit * size[k]:
            critical, its_profit, its_size = k, profit[k], size[k]
    load[0] = count
    return int(table[number, width + room]), critical, number * (10 + width // 16)
