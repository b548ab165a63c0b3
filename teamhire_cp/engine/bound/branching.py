"""Branch and price on who is hired, on how many of a group are, and on the user's variables.

Most of what the LP misses is that people come whole: once the hires are decided, its assignments
can nearly always be made whole at no cost. So the problem is split on one decision at a time, and
each part is priced anew. Every plan lies in one part, so the least of their Lagrangian bounds is a
bound. A part is dropped only if its bound is above the ceiling, and likewise a hire within it. One
that has nothing left to split on is set aside, and its bound goes on counting.
"""

from __future__ import annotations

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from teamhire_cp.engine.bound.box import Box, head_counts
from teamhire_cp.engine.bound.master import TOLERANCE, Master, Round
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.bound.trials import Trials
from teamhire_cp.modelling.arrays import Floats, Ints, distinct

WHOLE = 0.03  # a value this close to a whole number is one
MOST_ROUNDS = 8
RESTARTS = 4
FIRST_TRIALS, MOST_TRIALS = 40, 20
PATIENCE = 10  # trials in a row that are no better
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
        self._search = root.search
        self._numbers, self._work = itertools.count(), 0
        self._parts: list[Part] = []
        self._aside: list[Part] = []
        self._looked_at: set[int] = set()
        problem, weights = root.search.problem, root.search.weights
        likely = distinct(problem.split(root.support)[0])
        self._box = root.master.box.counting(head_counts(problem, likely))
        usual = weights.outlay[likely].sum() / max(len(likely), 1)
        sizes = weights.outlay, np.maximum(abs(weights.variable_cost), 1)
        self._size = np.concatenate([*sizes, np.full(self._box.counts.shape[0], usual)]) + 1e-3
        # Pseudo-costs: the bound's rises for each unit down and up, and how many were seen.
        self._rises, self._tries = np.zeros((2, len(self._size))), np.zeros(len(self._size))
        self._root: Relaxation | None = root

    def grow(self, effort: float) -> float:
        """Split parts for about so many seconds, counted in work; return how many it took."""
        before, until = self._work, self._work + effort * ENTRIES_PER_EFFORT
        if root := self._root:
            self._root = None
            self._keep(self._priced(root.master.within(self._box), root.bound))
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
        """Try the likeliest decisions roughly, and split on the best."""
        expected = _worth(self._expected_rises(part), part.bound)
        choices = np.argsort(-expected)[: MOST_TRIALS if self._tries.any() else FIRST_TRIALS]
        trials, tried, worths = Trials(part.master, part.open[choices]), [], []
        for decision, value in zip(part.open[choices], part.values[choices], strict=True):
            halves = trials.halves(decision, value)
            rises = self._noted(part, decision, value, [half.rise for half in halves])
            tried.append((decision, value, halves))
            worths.append(_worth(rises, part.bound))
            if len(worths) > np.argmax(worths) + PATIENCE:
                break
        self._work += trials.work
        decision, value, halves = tried[np.argmax(worths)]
        priced = [self._priced(trials.master_of(half), part.bound) for half in halves]
        self._noted(part, decision, value, [half.bound - part.bound for half in priced])
        for half in priced:
            self._keep(half)

    def _noted(self, part: Part, decision: int, value: float, seen: list[float]) -> Floats:
        """Learn from the rises of a split, and return as much of them as counts."""
        rises = np.clip(seen, 0, max(self._ceiling() - part.bound, 0))
        self._rises[:, decision] += rises / [value % 1, 1 - value % 1]
        self._tries[decision] += 1
        return rises

    def _keep(self, part: Part) -> None:
        if not self._is_beaten(part.bound):
            heapq.heappush(self._parts if len(part.open) else self._aside, part)

    def _expected_rises(self, part: Part) -> Floats:
        """Return what splitting on each open decision should add to the bound, down and up."""
        tries, fraction = self._tries[part.open], part.values % 1
        usual = (self._rises.sum(axis=1) + 0.2) / (self._tries @ self._size + 1)
        guess = usual[:, None] * self._size[part.open]
        seen = (self._rises[:, part.open] + 0.3 * guess) / (tries + 0.3)
        return seen * [fraction, 1 - fraction]

    def _priced(self, master: Master, bound: float) -> Part:
        """Solve a part's LP, as far as could matter."""
        for number in range(MOST_ROUNDS):
            last = master.solve(RESTARTS)
            self._work += last.work
            if self._is_beaten(bound := max(bound, last.bound)):
                break
            room = min(self._ceiling() - bound, 0.02 * abs(bound))
            master.grow(last, drop=number == 0, cut=number == 0)
            if abs(last.objective - bound) < max(SLOPPINESS * room, TOLERANCE * abs(bound)):
                break
        master = master.within(self._narrowed(master, last))
        box, values = master.box, master.box.values(last.stated, last.values)
        broken = (abs(values - np.rint(values)) > WHOLE) & (box.low < values) & (values < box.high)
        return Part(bound, next(self._numbers), master, np.flatnonzero(broken), values[broken])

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
