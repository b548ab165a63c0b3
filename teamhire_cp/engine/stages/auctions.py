"""Ever longer runs of the auction in `search.auction`, for as long as its plan is the best.

The first run takes the greedy's place. See that module for why its bound is valid.
"""

from __future__ import annotations

import math

import numpy as np

from teamhire_cp.compiler.problem import Plan
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import auction_steps
from teamhire_cp.engine.search.auction import Auction
from teamhire_cp.engine.search.first_team import first_team
from teamhire_cp.engine.stage import LpState, Stage, Work

FIRST_ROUNDS, GROWTH, MOST_ROUNDS = 12, 4, 800
MOST_BITS = 10**9  # for skills x people
NEEDS_PER_EFFORT = 500_000  # in all rounds together


class Auctions(Stage):
    name = "auction"
    kernels = (auction_steps.run,)

    @classmethod
    def suits(cls, search: Search) -> bool:
        """Whether there are many needs, light loads, and nothing but needs and limits."""
        problem, tuning = search.problem, search.tuning
        has_more = len(problem.rows) or len(problem.upper) or len(problem.capacities)
        if has_more or problem.is_set_cover or not problem.only_hires_cost:
            return False
        is_large = search.size > tuning.small_size and math.prod(problem.holds.shape) <= MOST_BITS
        limits = problem.limit[problem.limit > 0]
        return bool(is_large and len(limits) and np.median(limits) < tuning.heavy_load)

    def prepare(self) -> None:
        self._value = self.search.incumbent.value  # of its last plan

    def applies(self) -> bool:
        is_ahead = self._value <= self.search.incumbent.value and self._rounds <= MOST_ROUNDS
        return is_ahead and self.search.has_code(auction_steps.run)

    def next_effort(self) -> float:
        return self._rounds * self.search.size / NEEDS_PER_EFFORT

    def run(self) -> Work:
        search, shared = self.search, self.shared
        auction, effort = Auction(search, self.random), self.next_effort()
        shared.auction_rounds = self._rounds
        self._value = self._handed_in(auction.plan(shared.auction_rounds))
        if shared.lp == LpState.STARTING and math.isfinite(bound := auction.bound()):
            search.raise_bound(search.weights.units(bound))
        return Work(effort)

    def _handed_in(self, bids: Plan) -> float:
        """Offer the bids, or else what the greedy makes of them; return that plan's value."""
        search, problem = self.search, self.search.problem
        if search.offer(bids):
            return problem.value_of(bids)
        plan = first_team(problem, search.weights, search.clock, bids)
        return problem.value_of(plan) if plan and search.offer(plan) else math.inf

    @property
    def _rounds(self) -> int:
        return GROWTH * self.shared.auction_rounds or FIRST_ROUNDS
