"""Giving all the work to a team that is already chosen, or to that team and a few more.

It is a heuristic, whose plans go to the checker.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from teamhire_cp.compiler.arrays import Ints, distinct
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import negotiation, negotiation_steps
from teamhire_cp.engine.search.annealer import STEPS_PER_EFFORT, anneal
from teamhire_cp.engine.search.negotiation_layout import is_negotiable

MOST_PAIRS = 300_000  # of a negotiation
STEPS_PER_NEGOTIATION = 8  # of the annealer, for each of its steps
QUICK_STEPS, MOST_STEPS = 4, 250  # of a negotiation, for each need


class TeamStaffing:
    """Staffs the team that a guide has hired, and tells `keep` the pairs of each plan."""

    def __init__(
        self, search: Search, random: np.random.Generator, keep: Callable[[Ints], None]
    ) -> None:
        self._search, self._random, self._keep = search, random, keep
        self.effort = 0.0  # so far
        self._credit = 1  # how many more teams may fail to be staffed without other people

    def staff(self, guide: Relaxation, steps: int) -> None:
        """Negotiate briefly on the LP's pairs. Then go on so with capacities, or else anneal."""
        search, problem, hired = self._search, self._search.problem, guide.master.domains.hired
        can_negotiate = is_negotiable(problem) and search.has_code(negotiation_steps.run)
        if can_negotiate:
            own = guide.support[hired[problem.split(guide.support)[0]]]
            self._negotiate(guide, own, QUICK_STEPS * search.size)
        if problem.cost[hired].sum() >= search.incumbent.value:
            return
        if can_negotiate and len(problem.capacities) and problem.reach[hired].sum() <= MOST_PAIRS:
            steps = min(steps // STEPS_PER_NEGOTIATION, MOST_STEPS * search.size)
            self._negotiate(guide, problem.useful_pairs(np.flatnonzero(hired)), steps)
        else:
            self._staff_by_annealing(guide, steps)

    def _staff_by_annealing(self, guide: Relaxation, steps: int) -> None:
        """Anneal with a dive's team alone, for as long as that works; else with others at hand."""
        search, problem, hired = self._search, self._search.problem, guide.master.domains.hired
        paid, core = problem.cost[hired].sum(), guide.pairs_to_search(4 * search.size)
        if self._credit and paid < search.incumbent.value:
            value = self._anneal(guide, core[hired[problem.split(core)[0]]], steps // 3)
            has_worked = value <= paid + paid // 100
            self._credit += 1 if has_worked else -1
            if has_worked:
                return
        if paid < search.incumbent.value:
            self._anneal(guide, distinct(core, problem.useful_pairs(np.flatnonzero(hired))), steps)
        if paid < search.incumbent.value:
            self._anneal(guide, core, steps)

    def _negotiate(self, guide: Relaxation, pairs: Ints, steps: int) -> None:
        problem, appeal = self._search.problem, np.sqrt(guide.amounts)
        free = negotiation.Advice(np.zeros(problem.n_experts), guide.support, appeal)
        self.effort += steps / negotiation.STEPS_PER_EFFORT
        if plan := negotiation.negotiate(self._search, pairs, free, steps, self._random):
            self._keep(problem.pairs_of(plan))

    def _anneal(self, guide: Relaxation, pairs: Ints, steps: int) -> float:
        self.effort += steps / STEPS_PER_EFFORT
        if not (plan := anneal(self._search, guide, pairs, steps, self._random, reluctant=True)):
            return math.inf
        self._keep(self._search.problem.pairs_of(plan))
        return self._search.problem.value_of(plan)
