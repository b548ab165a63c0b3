"""The separation of `subteam_cuts`, for all diagrams at once. Compiled.

An LP solution is a mix of a project's sub-teams if one whole path can be packed into it. That is a
small LP, which the revised simplex method solves, with shortest paths as its columns. If less fits,
its duals are prices at which every path costs 1 or more, and the LP solution less.

The columns that the solution does not use are then lifted. Any potential on the states gives valid
prices: a column's is its greatest drop along an arc. The potential is taken halfway between the
least and the greatest that the present prices allow, which shares the gain among all columns.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.engine.bound.diagram_search import END, START
from teamhire_cp.engine.bound.diagrams import Paths
from teamhire_cp.kernels import Kernel, inlined

MOST_USED = 64  # columns of one project; the LP solution is too rough for a cut if it has more
TRACE = 0.003  # a smaller amount counts as none
MOST_PACKED = 0.99  # of a path, for the cut to be worth having
LIFTS = 4
WHOLE_PATH = 480  # what a path costs once the prices are rounded up to whole numbers
HAIR = 1e-7


class _Scratch(NamedTuple):
    behind: Floats  # of each state: the shortest path from the start
    ahead: Floats  # and to the end
    next_arc: Ints
    used: Ints  # the columns that have a row in the packing
    place: Ints  # the row of each column, or -1
    inverse: Floats  # of the basis, flat
    basic: Floats  # the basic values
    is_path: Ints  # of each basic variable; else it is a slack
    entering: Floats
    direction: Floats


def deepest_prices(paths: Paths, amounts: Floats) -> tuple[Floats, Floats]:
    """Return whole prices for all columns, and each diagram's shortest path: 0 if it has no cut."""
    price, least = np.zeros(len(amounts)), np.zeros(len(paths.n_states))
    n_states = paths.n_states.max()
    scratch = _Scratch(
        behind=np.empty(n_states),
        ahead=np.empty(n_states),
        next_arc=np.empty(n_states, np.int64),
        used=np.empty(MOST_USED, np.int64),
        place=np.empty(len(amounts), np.int64),
        inverse=np.empty(MOST_USED**2),
        basic=np.empty(MOST_USED),
        is_path=np.empty(MOST_USED, np.int64),
        entering=np.empty(MOST_USED),
        direction=np.empty(MOST_USED),
    )
    run(paths, amounts, price, least, scratch)
    return price, least


@Kernel
def run(at: Paths, amounts: Floats, price: Floats, least: Floats, now: _Scratch) -> None:
    for diagram in range(len(at.n_states)):
        size = _set_up(at, diagram, amounts, price, now)
        if size <= MOST_USED and _pack(at, diagram, size, price, now):
            for _ in range(LIFTS):
                _lift(at, diagram, price, now)
            for column in range(at.column_start[diagram], at.column_start[diagram + 1]):
                price[column] = max(math.ceil(WHOLE_PATH * price[column] - 1e-4), 0)
            least[diagram] = _shortest(at, diagram, price, now)


@inlined
def _set_up(at: Paths, diagram: int, amounts: Floats, price: Floats, now: _Scratch) -> int:
    """Give each used column a row, with its slack in the basis; return how many there are."""
    size = 0
    for column in range(at.column_start[diagram], at.column_start[diagram + 1]):
        price[column], now.place[column] = 1 - at.is_free[column], -1
        if amounts[column] > TRACE and not at.is_free[column]:
            if size < MOST_USED:
                now.used[size], now.place[column] = column, size
                now.basic[size], now.is_path[size] = amounts[column], 0
            size += 1
    for entry in range(size * size if size <= MOST_USED else 0):
        now.inverse[entry] = entry % (size + 1) == 0
    return size


@inlined
def _pack(at: Paths, diagram: int, size: int, price: Floats, now: _Scratch) -> bool:
    """Pack paths until no more fit; return whether that was too little."""
    for _ in range(10 * size + 10):
        packed, negative = 0.0, -1
        for row in range(size):
            packed += now.is_path[row] * now.basic[row]
            dual = 0.0
            for basic in range(size):
                dual += now.is_path[basic] * now.inverse[basic * size + row]
            price[now.used[row]], now.entering[row] = max(dual, 0), 0
            negative = row if dual < -HAIR else negative
        if packed > MOST_PACKED:
            return False
        if negative >= 0:
            now.entering[negative] = 1
        elif _shortest(at, diagram, price, now) > 1 - HAIR:
            return True
        else:
            _note_path(at, diagram, now)
        if not _pivot(size, negative < 0, now):
            return False
    return False


@inlined
def _note_path(at: Paths, diagram: int, now: _Scratch) -> None:
    """Make the shortest path the entering column."""
    state = START
    for _ in range(at.n_states[diagram]):
        if state != END:
            arc = now.next_arc[state]
            row = now.place[at.column_start[diagram] + at.arcs.column[arc]]
            if row >= 0:
                now.entering[row] += at.arcs.times[arc]
            state = at.arcs.head[arc]


@inlined
def _pivot(size: int, is_path: bool, now: _Scratch) -> bool:
    """Bring a column into the basis; return False if any amount of it fits."""
    leaving, step = -1, np.inf
    for row in range(size):
        now.direction[row] = 0
        for entry in range(size):
            now.direction[row] += now.inverse[row * size + entry] * now.entering[entry]
        if now.direction[row] > HAIR and now.basic[row] < step * now.direction[row]:
            leaving, step = row, now.basic[row] / now.direction[row]
    if leaving < 0:
        return False
    for entry in range(size):
        now.inverse[leaving * size + entry] /= now.direction[leaving]
    for row in range(size):
        if row != leaving and now.direction[row] != 0:
            now.basic[row] -= step * now.direction[row]
            for entry in range(size):
                now.inverse[row * size + entry] -= (
                    now.direction[row] * now.inverse[leaving * size + entry]
                )
    now.basic[leaving], now.is_path[leaving] = step, is_path
    return True


@inlined
def _shortest(at: Paths, diagram: int, price: Floats, now: _Scratch) -> float:
    """Find the shortest path from each state to the end, and return that of the start."""
    arcs, first = at.arcs, at.column_start[diagram]
    for state in range(at.n_states[diagram]):
        now.ahead[state] = 0 if state == END else np.inf
    for arc in range(at.arc_start[diagram], at.arc_start[diagram + 1]):
        length = arcs.times[arc] * price[first + arcs.column[arc]] + now.ahead[arcs.head[arc]]
        if length < now.ahead[arcs.tail[arc]]:
            now.ahead[arcs.tail[arc]], now.next_arc[arcs.tail[arc]] = length, arc
    return float(now.ahead[START])


@inlined
def _lift(at: Paths, diagram: int, price: Floats, now: _Scratch) -> None:
    arcs, first = at.arcs, at.column_start[diagram]
    _shortest(at, diagram, price, now)
    for state in range(at.n_states[diagram]):
        now.behind[state] = state != START
    for arc in range(at.arc_start[diagram + 1] - 1, at.arc_start[diagram] - 1, -1):
        length = now.behind[arcs.tail[arc]] + arcs.times[arc] * price[first + arcs.column[arc]]
        now.behind[arcs.head[arc]] = min(now.behind[arcs.head[arc]], length)
    potential = now.ahead
    for state in range(at.n_states[diagram]):
        potential[state] = (min(now.ahead[state], 1) + 1 - now.behind[state]) / 2
    for column in range(first, at.column_start[diagram + 1]):
        price[column] = 0
    for arc in range(at.arc_start[diagram], at.arc_start[diagram + 1]):
        drop = (potential[arcs.tail[arc]] - potential[arcs.head[arc]]) / arcs.times[arc]
        price[first + arcs.column[arc]] = max(price[first + arcs.column[arc]], drop)
