"""Ever cheaper teams for packing and shift scheduling, by the search of `assignment.best_response`.

It is a heuristic, whose plans go to the checker. It needs neither the LP nor a first plan.
"""

from __future__ import annotations

import itertools
import math

from teamhire_cp.compiler.arrays import ints
from teamhire_cp.engine.assignment import best_response
from teamhire_cp.engine.assignment.best_response import WORK, Manner, Roster
from teamhire_cp.engine.assignment.timetable import Timetable
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.stage import Stage, Work

WORK_PER_EFFORT = 300_000_000
MOST_WORK, WORK_AT_ONCE = 100_000_000, 10_000_000
FIRST_WORK = 3000  # for each job; it doubles with each call
WORK_PER_JOB = 3  # to read a plan off the roster
# They take turns: the first suits packing and a large choice of people, the others tight shifts.
MANNERS = (Manner(500, 0.35), Manner(5000, 0.7), Manner(20_000, 0.55), Manner(5000, 0.7))


class Rescheduling(Stage):
    name = "rescheduling"
    kernels = (best_response.run,)
    has_copies = True

    @classmethod
    def suits(cls, search: Search) -> bool:
        return search.timetable is not None

    def prepare(self) -> None:
        assert self.search.timetable
        self._at: Timetable = self.search.timetable
        self._roster: Roster | None = None
        self._value = math.inf  # of the best plan when it last looked
        self._work = min(FIRST_WORK * len(self._at.holders), MOST_WORK)
        self._manners = itertools.cycle(MANNERS)

    def applies(self) -> bool:
        return self.search.has_code(best_response.run)

    def run(self) -> Work:
        search, at, roster, manner = self.search, self._at, self._up_to_date(), next(self._manners)
        half_unit = max(search.weights.weight(1) / 2, 1e-9 * roster.cost[0])
        budget, found = search.weights.weight(search.incumbent.cutoff) + half_unit, None
        lowest, before = (
            search.weights.weight(int(search.incumbent.bound or 0)),
            roster.counts[WORK],
        )
        while roster.counts[WORK] < before + self._work and budget >= lowest:
            search.clock.checkpoint()
            best_response.run(at, roster, manner, budget, min(self._work, WORK_AT_ONCE))
            if not roster.unstaffed[-1]:
                found, budget = roster.all_jobs(at), roster.cost[0] - half_unit
                roster.counts[WORK] += 10_000 + WORK_PER_JOB * len(at.holders)
                if not search.incumbent.best:
                    break
        if found is not None:
            search.offer(at.jobs.plan(found))
            self._value = search.incumbent.value
        self._work = min(2 * self._work, MOST_WORK)
        return Work((roster.counts[WORK] - before) / WORK_PER_EFFORT)

    def _up_to_date(self) -> Roster:
        """Return the roster, which starts again from any better plan of another stage."""
        search = self.search
        if self._roster is None or search.incumbent.value < self._value:
            self._value, plan = search.incumbent.value, search.plan
            jobs = self._at.jobs.in_plan(plan) if plan else ints()
            self._roster = Roster.of(self._at, jobs, self.random)
        return self._roster
