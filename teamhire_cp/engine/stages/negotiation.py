"""Restarts of the negotiation in `search.negotiation`, where people are busy and work has fees.

After a few fresh runs, they are drawn towards the best plan, and so search around it.
"""

from __future__ import annotations

import numpy as np

from teamhire_cp.compiler.arrays import distinct, ints
from teamhire_cp.compiler.problem import Plan
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import negotiation_steps
from teamhire_cp.engine.search.negotiation import STEPS_PER_EFFORT, Advice, negotiate
from teamhire_cp.engine.search.negotiation_layout import is_negotiable
from teamhire_cp.engine.stage import LpState, Work
from teamhire_cp.engine.stages.local_search import LocalSearch

STEPS = 150  # for each need; ten times as many gained nothing
WANTED, UNWANTED = 0.2, 2  # how much of their cost those count for whom the LP hires, and others
FRESH_RUNS = 2
PULL = 0.4, 1.6  # the appeal of the best plan's pairs; with 4, a run only finds that plan again


class Negotiation(LocalSearch):
    name = "negotiation"
    kernels = (negotiation_steps.run,)

    @classmethod
    def suits(cls, search: Search) -> bool:
        problem = search.problem
        has_fees = len(problem.gain.cells) and len(problem.capacities)
        return bool(has_fees and is_negotiable(problem) and not search.assignment)

    def prepare(self) -> None:
        self._runs = 0

    def applies(self) -> bool:
        return self.shared.lp >= LpState.ROUGH and self.search.has_code(negotiation_steps.run)

    def run(self) -> Work:
        search, steps = self.search, STEPS * self.search.size
        guide = self.shared.node or self.shared.relaxation
        advice = self._advice(guide, search.plan if self._runs >= FRESH_RUNS else None)
        pairs = distinct(guide.pairs_to_search(4 * search.size), advice.pairs)
        plan, self._runs = negotiate(search, pairs, advice, steps, self.random), self._runs + 1
        return Work(steps / STEPS_PER_EFFORT, self.keep_local_optimum(plan))

    def _advice(self, guide: Relaxation, best: Plan | None) -> Advice:
        """Favour the hires and the pairs of the LP, and of the best plan if one is given."""
        problem, hired = self.search.problem, np.zeros(self.search.problem.n_experts)
        np.maximum.at(hired, problem.split(guide.support)[0], np.minimum(guide.amounts, 1))
        if best:
            hired = (hired + np.isin(np.arange(len(hired)), best.team)) / 2
        charge = self.search.weights.cost * (UNWANTED + (WANTED - UNWANTED) * hired)
        kept = problem.pairs_of(best) if best else ints()
        pairs = distinct(guide.support, kept)
        appeal = np.where(np.isin(pairs, kept), self.random.uniform(*PULL), 0.0)
        appeal[np.searchsorted(pairs, guide.support)] += np.sqrt(guide.amounts)
        return Advice(charge, pairs, appeal)
