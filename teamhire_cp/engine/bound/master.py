"""The LP on a few pairs, and the pairs and cuts that its solutions ask for."""

from __future__ import annotations

import numpy as np

from teamhire_cp.engine.bound import lp
from teamhire_cp.engine.bound.cuts import Cuts, separate
from teamhire_cp.engine.bound.hire_cuts import HireCuts, separate_cost, separate_demand
from teamhire_cp.engine.bound.prices import Offers, Prices
from teamhire_cp.engine.context import Search
from teamhire_cp.modelling.arrays import Floats, Ints, distinct, row
from teamhire_cp.modelling.formulation import OWN_ROWS, Formulation, formulate
from teamhire_cp.modelling.problem import Problem

TOLERANCE = 2e-4  # of the bound: less progress than this is no progress
NEAR = 0.05  # of an expert's cost: pairs this close to paying off are worth having in the LP
MOST_COST_CUTS = 3


def price(search: Search, prices: Prices, present: Ints) -> tuple[Floats, Ints]:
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


class Master:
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
