"""The 0/1 knapsack problem, for kernels: by dynamic programming over the room that is used.

Items that are far from the critical ratio are settled first, as Dembo and Hammer (1980) do. A value
is exact but for the rounding of its sums.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.kernels import called, inlined

MOST_CELLS = 20_000_000  # of a table; few of them are ever touched
CELLS_TO_REDUCE = 3000  # a smaller table is quicker to fill than to shrink


class Knapsack(NamedTuple):
    """The caller lists items with positive profits, and reads which are `taken`."""

    profit: Floats
    weight: Ints
    item: Ints  # the caller's own numbers
    taken: Ints
    order: Ints
    ratio: Floats
    table: Floats  # the best value of the first so many in `order`, for each room
    rest: Floats  # two rows of the same, for the last so many
    cells: Ints  # just one: how many have been filled, as a measure of work

    @classmethod
    def of(cls, *sizes: tuple[int, int]) -> Knapsack:
        """Return one that is large enough for each of these numbers of items with their room."""
        items, room = np.max(sizes, axis=0)
        weight, item, taken, order = np.zeros((4, items + 1), dtype=np.int64)
        profit, ratio = np.zeros((2, items + 1))
        tables = np.empty(np.add(sizes, 1).prod(axis=1).max()), np.empty(2 * (room + 1))
        return cls(profit, weight, item, taken, order, ratio, *tables, np.zeros(1, np.int64))


@inlined
def put(sack: Knapsack, place: int, item: int, profit: float, weight: int) -> int:
    """List an item, and return the next place."""
    sack.item[place], sack.profit[place], sack.weight[place] = item, profit, weight
    return place + 1


@called
def pack(sack: Knapsack, count: int, room: int) -> float:
    """Return the best value of the listed items, and mark those that it takes."""
    value, weight, doubtful = 0.0, 0, count
    for place in range(count):
        value, weight = value + sack.profit[place], weight + sack.weight[place]
        sack.taken[place], sack.order[place] = 1, place
    if weight <= room:
        return value
    if count * room > CELLS_TO_REDUCE:
        doubtful, room = _reduce(sack, count, room)
    _fill_table(sack, doubtful, room)
    width = room + 1
    for row in range(doubtful - 1, -1, -1):
        if sack.table[(row + 1) * width + room] > sack.table[row * width + room]:
            room -= sack.weight[sack.order[row]]
        else:
            sack.taken[sack.order[row]] = 0
    value = 0.0
    for place in range(count):
        value += sack.profit[place] * sack.taken[place]
    return value


@inlined
def tabulate(sack: Knapsack, count: int, room: int) -> int:
    """Fill the whole table, and return where its last row starts: the best value for each room."""
    for place in range(count):
        sack.order[place] = place
    _fill_table(sack, count, room)
    return count * (room + 1)


@inlined
def find_regrets(sack: Knapsack, count: int, room: int, regret: Floats) -> None:
    """After `tabulate`, note for each item the best value without it, less the best with it."""
    width = room + 1
    after, spare = sack.rest[:width], sack.rest[width : 2 * width]
    after[:] = 0
    sack.cells[0] += 3 * count * width
    for place in range(count - 1, -1, -1):
        before, weight = sack.table[place * width : (place + 1) * width], sack.weight[place]
        with_it = _best_split(before, after, room - weight) + sack.profit[place]
        regret[sack.item[place]] = _best_split(before, after, room) - with_it
        _add_item(after, spare, sack.profit[place], weight)
        after, spare = spare, after


@inlined
def _best_split(one: Floats, other: Floats, room: int) -> float:
    best = -np.inf
    for used in range(room + 1):
        best = max(best, one[used] + other[room - used])
    return best


@called
def _fill_table(sack: Knapsack, count: int, room: int) -> None:
    width = room + 1
    sack.table[:width] = 0
    sack.cells[0] += count * width
    for row in range(count):
        rows, place = sack.table[row * width : (row + 2) * width], sack.order[row]
        _add_item(rows[:width], rows[width:], sack.profit[place], sack.weight[place])


@inlined
def _add_item(before: Floats, after: Floats, profit: float, weight: int) -> None:
    for room in range(min(weight, len(after))):
        after[room] = before[room]
    without, result = before[weight:], after[weight:]  # so that the loop is vectorised
    for room in range(len(result)):
        result[room] = max(without[room], before[room] + profit)


@inlined
def _reduce(sack: Knapsack, count: int, room: int) -> tuple[int, int]:
    """Order the items that are in doubt first; return how many they are, and their room.

    Doing otherwise with any of the rest would take the LP's value below that of a greedy packing.
    """
    ratio = _critical_ratio(sack, count, room)
    gap, left, doubtful = ratio * room, room, 0
    for rank in range(count):
        place = sack.order[rank]
        gap += max(sack.profit[place] - ratio * sack.weight[place], 0)
        if sack.weight[place] <= left:
            gap, left = gap - sack.profit[place], left - sack.weight[place]
    gap += 1e-9 * ratio * room
    for place in range(count):
        surplus = sack.profit[place] - ratio * sack.weight[place]
        if abs(surplus) <= gap:
            sack.order[doubtful], doubtful = place, doubtful + 1
        elif surplus > 0:
            room -= sack.weight[place]
        else:
            sack.taken[place] = 0
    return doubtful, room


@inlined
def _critical_ratio(sack: Knapsack, count: int, room: int) -> float:
    """Return the profit for each unit of weight at which the room runs out, by quickselect."""
    for place in range(count):
        sack.ratio[place] = sack.profit[place] / sack.weight[place]
    order, low, high = sack.order, 0, count
    while True:
        pivot, better, rank, worse = sack.ratio[order[(low + high) // 2]], low, low, high
        above = level = 0
        while rank < worse:
            place = order[rank]
            if sack.ratio[place] > pivot:
                order[rank], order[better] = order[better], place
                better, rank, above = better + 1, rank + 1, above + sack.weight[place]
            elif sack.ratio[place] < pivot:
                worse -= 1
                order[rank], order[worse] = order[worse], place
            else:
                rank, level = rank + 1, level + sack.weight[place]
        if above > room:
            high = better
        elif above + level > room:
            return float(pivot)
        else:
            low, room = worse, room - above - level
