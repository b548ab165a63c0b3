"""Branching first on a variable that many people's work depends on, such as the heaviest load.

The LP sees only a fraction of such a variable. Once it is fixed, its rows are limits or capacities,
which every stage is good at. So its range is halved again and again, and each part is compiled anew
and gets a whole search of its own: see `cases`.

Why its bound is valid: the parts cover the range, so the least of their bounds holds for all plans.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.scopes import SEVERAL, has_work, people_of
from teamhire_cp.engine.cases import Case
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.stage import Stage, Work


class CaseSplit(Stage):
    name = "case split"

    @classmethod
    def suits(cls, search: Search) -> bool:
        return _hub(search.reduction.original, search.tuning.people_for_cases) is not None

    def prepare(self) -> None:
        search = self.search
        whole = replace(search, reduction=search.reduction.by_single_projects())
        variable = _hub(whole.problem, self.tuning.people_for_cases)
        assert variable is not None
        high, least = int(whole.problem.upper[variable]), whole.problem.span[0]
        self._cases = [Case(whole, variable, 0, high, least)]
        self._is_fresh = True

    def applies(self) -> bool:
        return any(case.low < case.high or not case.has_ended for case in self._cases)

    def run(self) -> Work:
        assert self.shared.open_search
        self._split()
        ongoing = sorted((c for c in self._cases if not c.has_ended), key=lambda c: c.bound)
        effort = 0.0
        if ongoing:
            # The lowest bound gets most of the time, but the others may hold better plans.
            case = min(enumerate(ongoing, 1), key=lambda item: item[0] * item[1].effort)[1]
            effort -= case.effort
            case.step(self.shared.open_search)
            effort += case.effort
        self._cases = [case for case in self._cases if not case.is_beaten]
        cutoff = self.search.incumbent.cutoff
        self.search.raise_bound(min([cutoff + 1, *(case.bound for case in self._cases)]))
        return Work(effort * self.search.options.cores)

    def _split(self) -> None:
        """Halve the range with the lowest bound, and any whose search is over."""
        lowest, cases = min(self._cases, key=lambda case: (case.bound, case.low)), []
        for case in self._cases:
            is_due = case.has_ended or (case is lowest and (case.is_explored or self._is_fresh))
            cases += _halves(case) if is_due and case.low < case.high else [case]
        self._cases, self._is_fresh = cases, False


def _halves(case: Case) -> list[Case]:
    """Halve what is left of a range, without the values that cost too much by themselves."""
    low, high, price = case.low, case.high, case.whole.problem.variable_cost[case.variable]
    if price and not case.is_beaten:
        steps = (case.whole.incumbent.cutoff - int(case.bound)) // abs(price)
        low, high = (low, min(high, low + steps)) if price > 0 else (max(low, high - steps), high)
    middle = (low + high) // 2
    return [case.part(*ends) for ends in ((low, middle), (middle + 1, high)) if ends[0] <= ends[1]]


def _hub(problem: Problem, fewest_people: int) -> int | None:
    """Return the variable that is in the most rows on one person's work, if it is in enough."""
    rows = problem.rows
    if rows.by_variable.nnz < fewest_people or not len(rows.cells):
        return None
    owners = people_of(rows)
    count = abs(rows.by_variable.sign()) @ ((owners.of_row >= 0) & has_work(rows))
    count[(owners.of_variable != SEVERAL) | (problem.upper == 0)] = 0
    count[problem.switch[problem.switch >= 0]] = 0
    return int(np.argmax(count)) if count.max() >= fewest_people else None
