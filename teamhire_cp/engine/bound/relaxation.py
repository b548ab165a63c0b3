"""The LP bound, by pricing: solve on few pairs, then add the pairs and cuts that it asks for.

Every round prices all pairs, so every round's bound holds for the whole problem.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from teamhire_cp.engine.bound import lp
from teamhire_cp.engine.bound.cuts import Cuts, separate
from teamhire_cp.engine.bound.hire_cuts import HireCuts, separate_cost, separate_demand
from teamhire_cp.engine.bound.prices import Offers, Prices
from teamhire_cp.engine.context import Search
from teamhire_cp.modelling.arrays import Floats, Ints, distinct, ints, row
from teamhire_cp.modelling.formulation import OWN_ROWS, Formulation, formulate
from teamhire_cp.modelling.problem import Problem
from teamhire_cp.running.clock import Clock

EVERY_PAIR = 2**60  # the size of a core that is cut short only by the ceiling
MOST_ROUNDS = 60
TOLERANCE = 2e-4  # of the bound: less progress than this is no progress
PATIENCE = 4
ROUGH = 0.03
NEAR = 0.05  # of an expert's cost: pairs this close to paying off are worth having in the LP
MOST_COST_CUTS = 3


@dataclass
class Relaxation:
    """The best prices found, with their bound and what the LP was made of."""

    search: Search
    prices: Prices
    bound: float
    hire_cuts: HireCuts
    support: Ints  # the pairs that the LP solution uses
    _ranked: tuple[Ints, Floats, float] = field(default=(ints(), np.zeros(0), 0.0))

    def core(
        self, size: int, ceiling: int | None = None, clock: Clock | None = None
    ) -> tuple[Ints, int]:
        """Return up to `size` pairs of least penalty, and the least cost of a team beyond them.

        Pairs that no team under the ceiling can use are left out: that is reduced-cost fixing.
        """
        weights = self.search.weights
        ceiling = self.search.incumbent.ceiling if ceiling is None else ceiling
        room = weights.weight(ceiling) - self.bound
        room += 1e-9 * (abs(room) + abs(self.bound))
        pairs, penalties, unlisted = self._ranked
        if len(pairs) < size and unlisted <= room and unlisted < math.inf:
            pairs, penalties, unlisted = self._ranked = self._rank(
                4 * size, room, clock or self.search.clock
            )
        count = min(size, int(np.searchsorted(penalties, room, side="right")))
        next_penalty = penalties[count] if count < len(pairs) else unlisted
        if next_penalty > room or next_penalty == math.inf:
            return np.sort(pairs[:count]), ceiling + 1
        return np.sort(pairs[:count]), weights.units(self.bound + next_penalty * (1 - 1e-11))

    def _rank(self, size: int, room: float, clock: Clock) -> tuple[Ints, Floats, float]:
        """Return the pairs of least penalty in order, and a bound on the penalty of the rest."""
        pairs, penalties, unlisted = ints(), np.zeros(0), max(room, 0) * (1 + 1e-9) + 1e-300

        def within() -> float:  # it falls as the list fills, which spares most of the sorting
            return unlisted

        for offers in self.prices.offers(clock, within):
            low = offers.penalty < unlisted
            pairs, penalties = (
                np.r_[pairs, offers.pairs[low]],
                np.r_[penalties, offers.penalty[low]],
            )
            if len(pairs) > size:
                order = np.argpartition(penalties, size)
                unlisted = float(penalties[order[size]])
                pairs, penalties = pairs[order[:size]], penalties[order[:size]]
        order = np.argsort(penalties, kind="stable")
        return pairs[order], penalties[order], unlisted


def relax(search: Search, on_rough: Callable[[Relaxation], object] | None = None) -> Relaxation:
    """Raise the bound until the LP stops gaining.

    `on_rough` is given the prices once they can guide a search; cuts, which are slow, wait for it.
    """
    master, best, stalled = _Master(search), None, 0
    for number in range(MOST_ROUNDS):
        prices = master.solve(restarts=3 if number < MOST_ROUNDS // 3 else 6)
        reduced_cost, entering = _price(search, prices, master.pairs)
        bound = prices.bound(reduced_cost)
        stalled = 0 if best is None or bound > best.bound + TOLERANCE * abs(bound) else stalled + 1
        if best is None or bound > best.bound:
            best = Relaxation(search, prices, bound, master.binding_hire_cuts(), master.support())
            search.incumbent.raise_bound(search.weights.units(bound))
        gap = abs(master.objective - bound) / max(abs(master.objective), abs(bound), 1e-9)
        settled = gap < 5 * TOLERANCE or not len(entering)
        if stalled >= (PATIENCE if settled else 4 * PATIENCE):
            break
        if on_rough and gap < ROUGH:
            on_rough(best)
            on_rough = None
        cut_gap = math.inf if on_rough else gap
        cut = master.grow(entering, reduced_cost, bound, drop=number % 3 == 2, gap=cut_gap)
        if gap < TOLERANCE and not cut:
            break
    assert best is not None
    return best


def _price(search: Search, prices: Prices, present: Ints) -> tuple[Floats, Ints]:
    """Return each expert's reduced cost, and the absent pairs that would help the LP most."""
    problem, cost = search.problem, search.weights.outlay
    reduced_costs, pairs, promise = [], [], []
    for offers in prices.offers(search.clock, lambda: NEAR, search.options.cores):
        offers = _leading(offers, problem)
        experts = problem.split(offers.pairs)[0]
        change = offers.margin + offers.regret
        wanted = (change < 1e-7) & (offers.regret <= NEAR * cost[experts] + 1e-9)
        reduced_costs.append(offers.reduced_cost)
        pairs.append(offers.pairs[wanted])
        promise.append((change / (cost[experts] + 1e-3))[wanted])
    found = np.concatenate(pairs)[np.argsort(np.concatenate(promise), kind="stable")]
    absent = found[~np.isin(found, present, assume_unique=True)]
    return np.concatenate(reduced_costs), absent[: max(300, 2 * problem.needs.nnz)]


def _leading(offers: Offers, problem: Problem) -> Offers:
    """Keep each expert's chosen pairs, and two to spare."""
    kept = np.flatnonzero(offers.rank < problem.limit.max(initial=0) + 2)
    kept = kept[offers.rank[kept] < problem.limit[problem.split(offers.pairs[kept])[0]] + 2]
    reduced_cost, pairs, rank, margin, regret = offers
    return Offers(reduced_cost, pairs[kept], rank[kept], margin[kept], regret[kept])


class _Master:
    """The LP on the pairs and cuts so far."""

    def __init__(self, search: Search) -> None:
        self.search, self.problem = search, search.problem
        self.pairs = _first_pairs(search)
        self.cuts, self.hire_cuts = Cuts.none(self.problem), HireCuts.none(self.problem)
        weights, able = search.weights, (self.problem.limit > 0) | self.problem.wanted_idle
        self.fine = 3 * float(
            abs(np.r_[weights.outlay[able], weights.variable_cost]).max(initial=1)
        )
        self.cost_cuts = 0
        self._last: dict[str, tuple[Ints, Floats]] = {}  # values and duals, by group and key

    def solve(self, restarts: int) -> Prices:
        weights = self.search.weights
        stated = self.stated = formulate(self.problem, self.pairs, exact=False)
        program = stated.program
        self.cuts.add_to(stated)
        self.hire_cuts.add_to(stated)
        objective, fine = weights.of_columns(stated), np.full(program.n_rows, self.fine)
        for block in program.blocks:
            if block.name in OWN_ROWS:
                fine[block.rows] = np.inf
        self.lp = lp.Lp(objective, program.upper, program.matrix(), program.least, fine)
        values = np.concatenate([self._recall(v.name, v.keys) for v in program.variables])
        duals = np.concatenate([[], *(self._recall(b.name, b.keys) for b in program.blocks)])
        self.values, self.duals = lp.improve(self.lp, values, duals, restarts, self.search.clock)
        self._last = {v.name: (v.keys, self.values[v.columns]) for v in program.variables}
        self._last |= {b.name: (b.keys, self.duals[b.rows]) for b in program.blocks}
        self.objective = float(objective @ self.values)
        return Prices(stated, self.cuts, self.hire_cuts, self.duals, weights)

    def support(self) -> Ints:
        return self.pairs[self.values[self.stated.columns_of(self.pairs)] > 1e-3]

    def binding_hire_cuts(self) -> HireCuts:
        return self.hire_cuts.only(self._recall("whole-hires", self.hire_cuts.keys) > 0)

    def grow(
        self, entering: Ints, reduced_cost: Floats, bound: float, *, drop: bool, gap: float
    ) -> bool:
        """Add pairs and cuts, and return whether there were cuts worth another round."""
        stated, values, cost = self.stated, self.values, self.search.weights.cost
        cuts, hire_cuts = Cuts.none(self.problem), HireCuts.none(self.problem)
        if gap < 0.1:
            cuts = separate(stated, values)
        if gap < 0.03 and stated.by_pair and self.problem.needs.nnz:
            hire_cuts = separate_demand(stated, values)
        few = len(cuts.keys) <= self.problem.n_kinds // 20 and not len(hire_cuts.keys)
        if (
            few
            and gap < TOLERANCE
            and self.problem.only_hires_cost
            and self.cost_cuts < MOST_COST_CUTS
        ):
            hire_cuts = separate_cost(stated, values, cost, reduced_cost, bound)
            self.cost_cuts += 1
        if not len(entering) and (self.duals >= self.fine * 0.999).any():
            self.fine *= 10  # no pair helps, so the rows that it breaks may be infeasible
        if drop:
            self._drop_idle(stated, reduced_cost)
        self.pairs = distinct(self.pairs, entering)
        self.cuts, self.hire_cuts = self.cuts.plus(cuts), self.hire_cuts.plus(hire_cuts)
        return not few or len(hire_cuts.keys) > 0

    def _drop_idle(self, stated: Formulation, reduced_cost: Floats) -> None:
        experts, columns = self.problem.split(self.pairs)[0], stated.columns_of(self.pairs)
        loss = (self.lp.cost - self.duals @ self.lp.matrix)[columns]
        near = (
            loss + np.maximum(reduced_cost[experts], 0)
            <= NEAR * self.search.weights.outlay[experts]
        )
        self.pairs = self.pairs[near | (self.values[columns] > 1e-6)]
        self.hire_cuts = self.binding_hire_cuts()
        if block := stated.program.block("rounding"):
            slack = self.lp.matrix @ self.values - self.lp.least
            self.cuts = self.cuts.only(slack[block.rows] < 0.1)

    def _recall(self, name: str, keys: Ints) -> Floats:
        found = np.zeros(len(keys))
        if name in self._last:
            old_keys, old = self._last[name]
            _, here, there = np.intersect1d(keys, old_keys, assume_unique=True, return_indices=True)
            found[here] = old[there]
        return found


def _first_pairs(search: Search) -> Ints:
    """Deal each skill's best-value holders out to the kinds that need it, twice over."""
    problem, random = search.problem, search.random(0)
    breadth = np.sqrt(np.maximum(np.diff(problem.holds.indptr), 1))
    rate = search.weights.outlay / np.maximum(problem.limit, 1) / breadth
    asked_by, pairs = problem.asked_by, []
    for skill in range(asked_by.shape[0]):
        search.clock.checkpoint()
        kinds, holders = row(asked_by, skill), row(problem.holders, skill)
        kinds = random.permutation(np.repeat(kinds, problem.copies[kinds]))
        holders = holders[np.argsort(rate[holders], kind="stable")][: 2 * len(kinds) + 3]
        places = np.repeat(holders, np.minimum(problem.limit[holders], len(kinds)))
        places = places[: 2 * len(kinds) + 3]
        pairs.append(problem.pair(places, np.resize(kinds, len(places))))
    if plan := search.plan:
        pairs.append(problem.pairs_of(plan))
    return distinct(*pairs)
