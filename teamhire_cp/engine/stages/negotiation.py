"""Restarts of the negotiation in `search.negotiation`, where people are busy and work has fees."""

from __future__ import annotations

import numpy as np

from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import negotiation_steps
from teamhire_cp.engine.search.negotiation import STEPS_PER_EFFORT, Advice, negotiate
from teamhire_cp.engine.search.negotiation_layout import is_negotiable
from teamhire_cp.engine.stage import LpState, Work
from teamhire_cp.engine.stages.local_search import LocalSearch

STEPS = 150  # for each need; ten times as many gained nothing
WANTED, UNWANTED = 0.2, 2  # how much of their cost those count for whom the LP hires, and others


class Negotiation(LocalSearch):
    name = "negotiation"
    kernels = (negotiation_steps.run,)

    @classmethod
    def suits(cls, search: Search) -> bool:
        problem = search.problem
        has_fees = len(problem.gain.cells) and len(problem.capacities)
        return bool(has_fees and is_negotiable(problem) and not search.assignment)

    def applies(self) -> bool:
        return self.shared.lp >= LpState.ROUGH and self.search.has_code(negotiation_steps.run)

    def run(self) -> Work:
        search, steps = self.search, STEPS * self.search.size
        guide = self.shared.node or self.shared.relaxation
        hired = np.zeros(search.problem.n_experts)
        np.maximum.at(hired, search.problem.split(guide.support)[0], np.minimum(guide.amounts, 1))
        charge = search.weights.cost * (UNWANTED + (WANTED - UNWANTED) * hired)
        advice = Advice(charge, guide.support, guide.amounts)
        plan = negotiate(search, guide.pairs_to_search(4 * search.size), advice, steps, self.random)
        return Work(steps / STEPS_PER_EFFORT, self.keep_local_optimum(plan))
