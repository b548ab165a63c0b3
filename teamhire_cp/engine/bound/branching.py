"""Branch and price on who is hired, and on the user's variables.

Most of what the LP misses is that people come whole: once the hires are decided, its assignments
can nearly always be made whole at no cost. So the problem is split on one decision at a time, and
each part is priced anew. Every plan lies in one part, so the least of their Lagrangian bounds is a
bound. A part is dropped only if its bound is above the ceiling, and likewise a hire within it. One
that has nothing left to split on is set aside, and its bound goes on counting.
"""

from __future__ import annotations

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from teamhire_cp.engine.bound.box import Box
from teamhire_cp.engine.bound.master import TOLERANCE, Master, Round
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.modelling.arrays import Floats, Ints

WHOLE = 0.03  # a value this close to a whole number is one
MOST_ROUNDS = 8
MOST_TRIALS = 6
SLOPPINESS = 0.1  # a part's LP is solved to this share of its distance from the ceiling
MOST_BYTES = 400_000_000
ENTRIES_PER_EFFORT = 1_200_000


class Part(NamedTuple):
    """A box with its bound, and the decisions that its LP leaves open."""

    bound: float
    number: int
    master: Master
    open: Ints
    values: Floats


class Tree:
    """The parts that may still hold a better plan, lowest bound first."""

    def __init__(self, root: Relaxation) -> None:
        self._search, weights = root.search, root.search.weights
        self._numbers, self._work = itertools.count(), 0
        self._parts: list[Part] = []
        self._aside: list[Part] = []
        self._looked_at: set[int] = set()
        self._size = np.r_[weights.outlay, np.maximum(abs(weights.variable_cost), 1)] + 1e-3
        # Pseudo-costs: the bound's rises for each unit down and up, and how many were seen.
        self._rises, self._tries = np.zeros((2, 2, len(self._size)))
        self._root: Relaxation | None = root

    def grow(self, effort: float) -> float:
        """Split parts for about so many seconds, counted in work; return how many it took."""
        before, until = self._work, self._work + effort * ENTRIES_PER_EFFORT
        if root := self._root:
            self._root = None
            self._keep(self._priced(root.master.within(root.master.box), root.bound))
        while self._work < until and self._parts and not self._is_full():
            part = heapq.heappop(self._parts)
            if not self._is_beaten(part.bound):
                self._split(part)
            bound = min(
                (heap[0].bound for heap in (self._parts, self._aside) if heap), default=None
            )
            incumbent, units = self._search.incumbent, self._search.weights.units
            beaten = incumbent.ceiling + 1
            incumbent.raise_bound(beaten if bound is None else min(units(bound), beaten))
        return (self._work - before) / ENTRIES_PER_EFFORT

    def promising(self) -> Relaxation | None:
        """Return the prices of the likeliest part to hold a better plan, each part only once."""
        fresh = [
            part
            for part in (*self._parts, *self._aside)
            if part.number not in self._looked_at and not self._is_beaten(part.bound)
        ]
        if not fresh:
            return None
        part = min(
            fresh, key=lambda part: part.bound + self._expected_rises(part).min(axis=0).sum()
        )
        self._looked_at.add(part.number)
        master = part.master.within(part.master.box)
        return Relaxation.of(master, master.solve(6))

    def _split(self, part: Part) -> None:
        """Try the likeliest decisions, until one has lifted more than the next is expected to."""
        expected = _worth(self._expected_rises(part), part.bound)
        best, bound, halves = -1.0, part.bound, list[Part]()
        for choice in np.argsort(-expected)[:MOST_TRIALS].tolist():
            if best >= expected[choice] or len(halves) == 1:
                break
            decision, value, box = part.open[[choice]], part.values[[choice]], part.master.box
            floor = np.floor(value).astype(np.int64)
            boxes = box.at_most(decision, floor), box.at_least(decision, floor + 1)
            tried = [self._priced(part.master.within(half), part.bound) for half in boxes]
            rises = np.minimum([half.bound for half in tried], self._ceiling()) - part.bound
            moved = np.array([value - floor, floor + 1 - value])
            self._rises[:, decision] += np.maximum(rises, 0)[:, None] / moved
            self._tries[:, decision] += 1
            bound = max(bound, min(half.bound for half in tried))
            tried = [half for half in tried if not self._is_beaten(half.bound)]
            if (worth := float(_worth(rises, part.bound))) > best or len(tried) < 2:
                best, halves = worth if tried else math.inf, tried
        for half in halves:
            self._keep(half._replace(bound=max(half.bound, bound)))

    def _keep(self, part: Part) -> None:
        heapq.heappush(self._parts if len(part.open) else self._aside, part)

    def _expected_rises(self, part: Part) -> Floats:
        """Return what splitting on each open decision should add to the bound, down and up."""
        tries, fraction = self._tries[:, part.open], part.values % 1
        usual = (self._rises.sum(axis=1) + 0.2) / (self._tries @ self._size + 1)
        guess = usual[:, None] * self._size[part.open]
        seen = (self._rises[:, part.open] + 0.3 * guess) / (tries + 0.3)
        return seen * [fraction, 1 - fraction]

    def _priced(self, master: Master, bound: float) -> Part:
        """Solve a part's LP, as far as could matter."""
        for number in range(MOST_ROUNDS):
            last = master.solve(3)
            self._work += last.work
            bound, ceiling = max(bound, last.bound), self._ceiling()
            if self._is_beaten(bound):
                break
            leeway = max(
                SLOPPINESS * min(ceiling - bound, 0.02 * abs(bound)), TOLERANCE * abs(bound)
            )
            master.grow(last, drop=number == 0, cut=number == 1)
            capped = number == 1 and master.cap(last, self._search.incumbent.ceiling)
            if number and not capped and abs(last.objective - bound) < leeway:
                break
        master = master.within(self._narrowed(master, last))
        decisions, columns = master.box.places(last.stated)
        values = last.values[columns]
        undecided = master.box.low[decisions] < master.box.high[decisions]
        broken = (abs(values - np.rint(values)) > WHOLE) & undecided
        return Part(bound, next(self._numbers), master, decisions[broken], values[broken])

    def _narrowed(self, master: Master, last: Round) -> Box:
        """Exclude those whose hire alone would take the bound above the ceiling."""
        room = self._ceiling() - last.bound
        room += 1e-9 * (abs(room) + abs(last.bound))
        dear = np.flatnonzero((last.reduced_cost > room) & ~master.box.hired)
        return master.box.at_most(dear, np.zeros_like(dear))

    def _ceiling(self) -> float:
        return self._search.weights.weight(self._search.incumbent.ceiling)

    def _is_beaten(self, bound: float) -> bool:
        return self._search.weights.units(bound) > self._search.incumbent.ceiling

    def _is_full(self) -> bool:
        each = 100 * len(self._parts[0].master.pairs) + 20 * len(self._size) + 20_000
        each += 8 * len(self._search.problem.capacities)
        return each * (len(self._parts) + len(self._aside)) > MOST_BYTES


def _worth(rises: Floats, bound: float) -> Floats:
    """Rate splits by the product of their two rises, as one half that stays put is no gain."""
    return np.maximum(rises, TOLERANCE * abs(bound) / 10 + 1e-9).prod(axis=0)
