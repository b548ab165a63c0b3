"""Branching first on a variable that many people's work depends on, such as the heaviest load.

The LP sees only a fraction of such a variable. Once it is fixed, its rows are limits or capacities,
which every stage is good at. So its range is halved again and again, and each part is compiled anew
and gets a whole search of its own: see `cases`.

Why its bound is valid: the parts cover the range, so the least of their bounds holds for all plans.
"""

from __future__ import annotations

import threading
import time
from dataclasses import replace

import numpy as np

from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.scopes import SEVERAL, has_work, people_of
from teamhire_cp.engine.cases import Case
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.shapes import has_few_pairs
from teamhire_cp.engine.stage import Stage, Work
from teamhire_cp.running.workers import POLL_SECONDS


class CaseSplit(Stage):
    name = "case split"

    @classmethod
    def suits(cls, search: Search) -> bool:
        return hub_of(search.reduction.original, search.tuning.people_for_cases) is not None

    @classmethod
    def copies(cls, cores: int) -> int:
        return cores

    def prepare(self) -> None:
        if self.shared.split is None:
            whole = replace(self.search, reduction=self.search.reduction.by_single_projects())
            variable = hub_of(whole.problem, self.tuning.people_for_cases)
            assert variable is not None
            self.shared.split = Split(whole, variable)
        self._split = self.shared.split
        self._delay = self.tuning.small_split_delay * has_few_pairs(self.search)

    def applies(self) -> bool:
        return self._split.is_open and self.shared.elapsed >= self._delay

    def run(self) -> Work:
        assert self.shared.open_search
        for case in self._split.in_turn():
            before = case.effort
            if case.step(self.shared.open_search):
                self.search.raise_bound(self._split.bound)
                return Work(case.effort - before)
        self.search.raise_bound(self._split.bound)
        time.sleep(POLL_SECONDS)  # other threads have all the calls that are due
        return Work(0)


class Split:
    """The cases that may still hold a better plan, for all threads."""

    def __init__(self, whole: Search, variable: int) -> None:
        high, price = int(whole.problem.upper[variable]), whole.problem.variable_cost[variable]
        rest = whole.problem.span[0] - min(price * high, 0)
        self.variable = variable
        self._incumbent, self._lock = whole.incumbent, threading.Lock()
        self._cases = Case(whole, variable, 0, high, rest).halves()

    @property
    def bound(self) -> float:
        return min([self._incumbent.cutoff + 1, *(case.bound for case in self._cases)])

    @property
    def is_open(self) -> bool:
        return any(case.low < case.high or not case.has_ended for case in self._cases)

    def in_turn(self) -> list[Case]:
        """Halve the ranges that are due, and return the cases in the order to work on them.

        The lowest bound gets most of the time, but the other cases may hold better plans.
        """
        with self._lock:
            cases = sorted((c for c in self._cases if not c.is_beaten), key=_rank)
            kept: list[Case] = []
            for case in cases:
                is_due = case.has_ended or (case is cases[0] and case.is_bounded)
                kept += case.halves() if is_due and case.low < case.high else [case]
            self._cases = sorted(kept, key=_rank)
            ongoing = enumerate((case for case in self._cases if not case.has_ended), 1)
        turns = {case: place * (case.effort + 1) for place, case in ongoing}
        return sorted(turns, key=turns.__getitem__)


def _rank(case: Case) -> tuple[float, int]:
    return case.bound, case.low


def hub_of(problem: Problem, fewest_people: int) -> int | None:
    """Return the variable that is in the most rows on one person's work, if it is in enough."""
    rows = problem.rows
    if rows.by_variable.nnz < fewest_people or not len(rows.cells):
        return None
    owners = people_of(rows)
    count = abs(rows.by_variable.sign()) @ ((owners.of_row >= 0) & has_work(rows))
    count[(owners.of_variable != SEVERAL) | (problem.upper == 0)] = 0
    count[problem.switch[problem.switch >= 0]] = 0
    return int(np.argmax(count)) if count.max() >= fewest_people else None
