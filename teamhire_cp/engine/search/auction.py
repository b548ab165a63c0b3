"""An auction of people's places, for problems that are too large to wait for the LP.

Round after round, each project takes its cheapest sub-team among all people. Someone's price rises
when they are overloaded, and falls back toward their rate while they have room. Overloads and idle
places count for ever more, until the bids are a plan. That part is a heuristic, whose plans go to
the checker.

Why its bound is valid: a plan pays each member their cost, and gives them at most their limit of
projects. At any prices of 0 or more, that cost is at least their load times their price, less what
a full load would earn them beyond their cost. And all loads together cost at least the cheapest
cover of each project, or of some of its needs. This is the Lagrangian relaxation of the limits.

Source: Bertsekas, "The auction algorithm", Annals of Operations Research 14, 1988.
"""

from __future__ import annotations

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.compiler.problem import Plan
from teamhire_cp.engine.bound.pricing import ROUNDING_ERROR
from teamhire_cp.engine.bound.pricing_tables import Lists
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import auction_steps
from teamhire_cp.engine.search.auction_steps import Bids, Lots, Ranking, Terms

FIRST_TERMS = Terms(growth=0.3, fine=0.12, thrift=0.002)  # these were found by a random search
LAST_TERMS = Terms(growth=0.008, fine=0.16, thrift=0.35)
CLOSING_THRIFT, CLOSING_PRESSURE = 0.5, 3  # the fine grows so many times in each closing round
LEAST_CLOSING_ROUNDS, MOST_CLOSING_ROUNDS = 3, 12
FAIR_TERMS, FAIR_ROUNDS = Terms(growth=0.025, fine=0.025, thrift=0), 6  # for the bound
ROAMING = 0.4  # the share of projects that bid again although their people are just full
DECAY = 1.2  # an idle place lowers a price by so many times what an overload adds
HIGHEST_PRICE = 1e30  # where no plan exists, prices would rise for ever
LEAST_TICK = 0.1  # of the usual price


class Auction:
    """One auction, from the first round on."""

    def __init__(self, search: Search, random: np.random.Generator) -> None:
        problem = search.problem
        self._search, self._random = search, random
        self._people = np.flatnonzero(problem.limit > 0)
        holds, limit = problem.holds[self._people], problem.limit[self._people]
        rarity = np.argsort(np.argsort(np.diff(problem.holders.indptr), kind="stable"))
        self._at = Lots(
            kind=problem.kind_of,
            first_seat=np.r_[0, problem.needs.sum(axis=1)[problem.kind_of].cumsum()].astype(int),
            needs=Lists.ranked(problem.needs, rarity),
            holds=Lists.of(holds),
            limit=limit.astype(np.int64),
            rate=search.weights.cost[self._people] / limit,
        )
        self._now = Bids.of(self._at)
        self._seat_project = np.repeat(
            np.arange(len(problem.kind_of)), np.diff(self._at.first_seat)
        )

    def plan(self, rounds: int) -> Plan:
        """Hold so many rounds, and a few to close. Somebody may still be overloaded after them."""
        at, now, terms = self._at, self._now, LAST_TERMS._replace(thrift=CLOSING_THRIFT)
        for figures in np.geomspace(FIRST_TERMS, LAST_TERMS, rounds):
            self._round(Terms(*figures), ROAMING)
        for number in range(1, MOST_CLOSING_ROUNDS + 1):
            self._round(terms._replace(fine=terms.fine * CLOSING_PRESSURE**number), 0)
            if number >= LEAST_CLOSING_ROUNDS and (now.load <= at.limit).all():
                break
        return Plan(self._people[now.seats[now.seats >= 0]], self._seat_project[now.seats >= 0])

    def bound(self) -> float:
        """Let the prices settle with hardly any fine, and return their Lagrangian bound."""
        at, now, problem = self._at, self._now, self._search.problem
        for _ in range(FAIR_ROUNDS):
            self._round(FAIR_TERMS, 1)
        self._run(now.price, Terms(0, 0, 0), problem.first_project, is_bid=False)
        covers, earned = now.quote @ problem.copies, at.limit @ (now.price - at.rate)
        return float(covers - earned - ROUNDING_ERROR * (covers + at.limit @ now.price))

    def _round(self, terms: Terms, roaming: float) -> None:
        """Let the projects bid whose people are not just full, and a share of the others."""
        at, now, random = self._at, self._now, self._random
        is_taken = now.seats >= 0
        usual = now.price[now.seats[is_taken]].mean() if is_taken.any() else at.rate.mean()
        now.tick[:] = np.maximum(now.price, LEAST_TICK * (usual or 1))
        bids = random.random(len(at.kind)) < (roaming if is_taken.any() else 1)
        bids[self._seat_project[is_taken & (now.load != at.limit)[now.seats]]] = True
        least = now.price - terms.thrift * at.rate * (now.load > 0)
        self._run(least, terms, random.permutation(np.flatnonzero(bids)), is_bid=True)
        fall = DECAY * terms.growth * now.tick * np.maximum(at.limit - now.load, 0)
        now.price[:] = np.clip(now.price - fall, at.rate, HIGHEST_PRICE)

    def _run(self, least: Floats, terms: Terms, projects: Ints, *, is_bid: bool) -> None:
        self._search.clock.checkpoint()
        ranking = Ranking.of(least, self._search.problem.needs.shape[1])
        auction_steps.run(self._at, ranking, self._now, terms, projects, is_bid)
