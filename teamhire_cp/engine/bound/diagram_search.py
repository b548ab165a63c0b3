"""The depth-first search that builds one project's decision diagram; see `diagrams`. Compiled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Ints, ints
from teamhire_cp.kernels import Kernel, inlined

END, START = 0, 1  # the first two states
OPEN, LIVE, DEAD = range(3)  # a state is live if some path leads from it to the end
SETTLED = 2**40  # the slack of a row that is taken to hold from here on
MOST_STATES, MOST_ARCS, LONGEST_PATH = 60_000, 30_000, 30
SLOTS = 2**17  # of the hash table
SLACKS = 2_000_000  # of all states together


class Choices(NamedTuple):
    """A project's rows, in the order in which they are mended, and its columns."""

    slack: Ints  # of each row, with no column chosen
    enough: Ints  # of each row: with this slack it is settled
    effects: Ints  # columns x rows, flat
    helper_start: Ints  # of each row
    helpers: Ints  # the columns that help it
    jumping: Ints  # of each row: its one helpful variable, which can mend it in one step; or -1


class Arcs(NamedTuple):
    """Each arc chooses a column so many times. It comes after all the arcs that leave its head."""

    tail: Ints
    head: Ints
    column: Ints
    times: Ints


class Scratch(NamedTuple):
    """Space for the search, which is used again for each project."""

    slacks: Ints  # states x rows, flat
    status: Ints
    slots: Ints
    path: Ints  # its states
    row: Ints  # the row that each state on the path mends
    tried: Ints  # and how many of that row's helpers it has done with
    has_arc: Ints  # and whether one of those has led to a live state
    found: Ints  # how many arcs; -1 if the diagram is too large
    arcs: Arcs

    @classmethod
    def new(cls) -> Scratch:
        slacks, status, slots = (np.empty(n, np.int64) for n in (SLACKS, MOST_STATES, SLOTS))
        path, row, tried, has_arc = np.empty((4, LONGEST_PATH), np.int64)
        arcs = Arcs(*np.empty((4, MOST_ARCS), np.int64))
        return cls(slacks, status, slots, path, row, tried, has_arc, ints([0]), arcs)


def explored(choices: Choices, scratch: Scratch) -> Arcs | None:
    """Return the arcs that lie on a path from the start to the end. Some row must be broken."""
    scratch.slots[:] = END
    run(choices, scratch)
    count = scratch.found[0]
    return Arcs(*(part[:count].copy() for part in scratch.arcs)) if count > 0 else None


@Kernel
def run(at: Choices, now: Scratch) -> None:
    width, n_states, n_arcs, depth = len(at.slack), START + 1, 0, 0
    for place in range(width):
        now.slacks[START * width + place] = at.slack[place]
    now.status[END], now.found[0] = LIVE, -1
    _enter(now, depth, START, _first_broken(now, START, width))
    while depth >= 0:
        state, row = now.path[depth], now.row[depth]
        entry = at.helper_start[row] + now.tried[depth]
        if entry == at.helper_start[row + 1]:
            now.status[state] = LIVE if now.has_arc[depth] else DEAD
            depth -= 1
            continue
        if n_arcs == MOST_ARCS or n_states == MOST_STATES or (n_states + 1) * width > SLACKS:
            return
        column, times = at.helpers[entry], 1
        if column == at.jumping[row]:
            times = -(now.slacks[state * width + row] // at.effects[column * width + row])
        _step(at, now, state, column, times, n_states)
        broken = _first_broken(now, n_states, width)
        head = END if broken < 0 or depth + 1 == LONGEST_PATH else _known_as(now, n_states, width)
        if head == n_states:  # a new state; this arc is looked at again once that is done
            depth, n_states = depth + 1, n_states + 1
            _enter(now, depth, head, broken)
            continue
        if now.status[head] == OPEN:
            head = END
        now.tried[depth] += 1
        if now.status[head] == LIVE:
            now.arcs.tail[n_arcs], now.arcs.head[n_arcs] = state, head
            now.arcs.column[n_arcs], now.arcs.times[n_arcs] = column, times
            now.has_arc[depth], n_arcs = 1, n_arcs + 1
    now.found[0] = n_arcs


@inlined
def _enter(now: Scratch, depth: int, state: int, broken: int) -> None:
    now.status[state], now.path[depth], now.row[depth] = OPEN, state, broken
    now.tried[depth] = now.has_arc[depth] = 0


@inlined
def _step(at: Choices, now: Scratch, state: int, column: int, times: int, new: int) -> None:
    width = len(at.slack)
    for row in range(width):
        slack = now.slacks[state * width + row] + times * at.effects[column * width + row]
        is_settled = slack >= at.enough[row] or now.slacks[state * width + row] == SETTLED
        now.slacks[new * width + row] = SETTLED if is_settled else slack


@inlined
def _first_broken(now: Scratch, state: int, width: int) -> int:
    for row in range(width):
        if now.slacks[state * width + row] < 0:
            return row
    return -1


@inlined
def _known_as(now: Scratch, new: int, width: int) -> int:
    """Return the earlier state with the same slacks; or else note the new one, and return that."""
    key = np.uint64(0)
    for row in range(width):
        key = (key + np.uint64(now.slacks[new * width + row])) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
    slot = np.int64(key % np.uint64(SLOTS))
    while now.slots[slot] != END:
        state, differences = now.slots[slot], 0
        for row in range(width):
            differences += now.slacks[state * width + row] != now.slacks[new * width + row]
        if not differences:
            return int(state)
        slot = (slot + 1) % SLOTS
    now.slots[slot] = new
    return new
