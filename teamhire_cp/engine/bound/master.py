"""The restricted master problem: the LP on some pairs, with the pairs and cuts that it asks for."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints, distinct, row
from teamhire_cp.compiler.formulation import OWN_ROWS, Formulation, formulate
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.engine.bound import lp_steps, pricing_filter
from teamhire_cp.engine.bound.cut_pool import CutPool
from teamhire_cp.engine.bound.cuts import separate
from teamhire_cp.engine.bound.domains import Domains
from teamhire_cp.engine.bound.exact_lp import solved_exactly
from teamhire_cp.engine.bound.hire_cuts import HireCuts, separate_cost, separate_demand
from teamhire_cp.engine.bound.lp import Lp, improve
from teamhire_cp.engine.bound.person_cuts import separate_knapsacks, separate_switches
from teamhire_cp.engine.bound.pricing import NEAR, PricedPairs, Prices
from teamhire_cp.engine.bound.stabilisation import (
    BOXED_ROUNDS,
    smoothed_duals,
    with_boxed_duals,
    without_far_ends,
)
from teamhire_cp.engine.bound.subteam_cuts import Separator
from teamhire_cp.engine.bound.warm_start import LpStart, Solution
from teamhire_cp.engine.context import Search

LP_KERNELS = (lp_steps.run, pricing_filter.run)
TOLERANCE = 2e-4  # of the bound: less progress than this is no progress
ENTRIES_PER_ROUND = 8000  # what a round costs beside its LP, as entries of one
ENTRIES_PER_EFFORT = 1_200_000


@dataclass(frozen=True)
class Round:
    """One solve of the LP, and what its prices say of all pairs."""

    stated: Formulation
    lp: Lp
    values: Floats
    duals: Floats
    prices: Prices
    reduced_cost: Floats  # of each expert
    entering: Ints  # the absent pairs that would help most
    bound: float
    support: Ints  # the pairs that the solution uses
    amounts: Floats  # how much of each
    hire_cuts: HireCuts  # those that bind

    @property
    def objective(self) -> float:
        return float(self.lp.cost @ self.values)

    @property
    def effort(self) -> float:
        """A measure of the time that it took, which is the same in every run."""
        return (int(self.lp.matrix.nnz) + ENTRIES_PER_ROUND) / ENTRIES_PER_EFFORT

    @property
    def gap(self) -> float:
        """How far the LP is from solved, as a share."""
        return abs(self.objective - self.bound) / max(abs(self.objective), abs(self.bound), 1e-9)

    @property
    def is_solved(self) -> bool:
        """Whether the LP is nearly solved, if the penalties for violated rows count as costs."""
        broken = np.maximum(self.lp.least - self.lp.matrix @ self.values, 0)
        return bool(self.objective + self.duals @ broken - self.bound < 0.05 * abs(self.bound))


class Master:
    """The LP on the pairs and cuts so far. It is small, so that each node can have a copy."""

    def __init__(self, search: Search, start: LpStart | None = None) -> None:
        self.search, self.problem = search, search.problem
        self.pairs, self.domains = _first_pairs(search), Domains.whole(self.problem)
        self.cuts, self.separator = CutPool.none(self.problem), Separator(search)
        weights, able = search.weights, self.problem.able
        costs, tuning = np.r_[weights.outlay[able], weights.variable_cost], search.tuning
        self._penalty = 3 * float(abs(costs).max(initial=1))
        has_cost_cuts = search.size > tuning.small_size and not search.options.certifies
        self._cost_cuts_left = tuning.most_cost_cuts * has_cost_cuts
        self._rounds = 0
        self._capacity_duals: Floats | None = None
        self._last: Solution = {}
        if start:
            self.pairs = distinct(self.pairs, start.pairs)
            self.cuts, self._last = self.cuts._replace(needs=start.cuts), start.solution
            self._rounds = BOXED_ROUNDS  # duals that are nearly right need no stabilising

    @property
    def state(self) -> LpStart:
        return LpStart(self.pairs, self.cuts.needs, self._last)

    @property
    def n_bytes(self) -> int:
        """About how much memory its pairs and cuts take."""
        return 100 * len(self.pairs) + 16 * int(self.cuts.people.weights.nnz)

    def within(self, domains: Domains) -> Master:
        """Return a copy for a subproblem with these tighter domains."""
        child, possible = copy.copy(self), ~domains.excluded[self.problem.split(self.pairs)[0]]
        hired = self.problem.benched(np.flatnonzero(domains.hired))
        child.pairs = distinct(self.pairs[possible], hired, domains.pairs[domains.is_used])
        child.domains, child._cost_cuts_left = domains, 0
        return child

    def solve(self, restarts: int, threads: int = 1, *, exactly: bool = False) -> Round:
        """Go on from the last solution, or solve a small LP `exactly`; then price all pairs."""
        for kernel in LP_KERNELS:
            kernel.ready()  # on a first run, the code arrives between two rounds
        stated, lp, values, duals = self.resumed()
        number, self._rounds = self._rounds, self._rounds + 1
        is_large = self.problem.n_kinds >= self.search.tuning.kinds_to_stabilise
        stabilised = (
            with_boxed_duals(lp, stated, self.cuts.needs, duals, number) if is_large else lp
        )
        clock, is_small = self.search.clock, lp.matrix.nnz <= self.search.tuning.exact_lp_entries
        solution = solved_exactly(lp, clock) if exactly and is_small else None
        values, duals = solution or improve(stabilised, values, duals, restarts, clock)
        self.remember(stated, values, duals)
        asked = smoothed_duals(stated, duals, number) if is_large else duals
        asked = without_far_ends(lp, stated.own.columns, values, asked)
        prices = Prices(stated, self.cuts, asked, self.search, self.domains, self._capacity_duals)
        reduced_cost, entering = self._price(prices, threads)
        self._capacity_duals = prices.capacity_duals.by_row if prices.capacity_duals else None
        amounts = values[stated.columns_of(self.pairs)]
        used = self.pairs[amounts > 1e-3], amounts[amounts > 1e-3]
        binding = self.cuts.hires.only(self._recall("whole-hires", self.cuts.hires.keys) > 0)
        bound = prices.bound(reduced_cost)
        return Round(
            stated, lp, values, duals, prices, reduced_cost, entering, bound, *used, binding
        )

    def remember(self, stated: Formulation, values: Floats, duals: Floats) -> None:
        """Take a solution as the one to go on from."""
        self._last = {v.name: (v.keys, values[v.columns]) for v in stated.program.variables}
        self._last |= {b.name: (b.keys, duals[b.rows]) for b in stated.program.blocks}

    def resumed(self, trying: Sequence[int] = ()) -> tuple[Formulation, Lp, Floats, Floats]:
        """Return the LP and its last solution, with rows for the head counts in `trying` too."""
        stated = formulate(self.problem, self.pairs, exact=False)
        program = stated.program
        self.cuts.add_to(stated)
        self.domains.add_to(stated, trying)
        penalty = np.full(program.n_rows, self._penalty)
        for block in program.blocks:
            if block.name in (*OWN_ROWS, "own-work"):
                penalty[block.rows] = np.inf
        cost, bounds = self.search.weights.of_columns(stated), self.domains.column_bounds(stated)
        values = np.concatenate([self._recall(v.name, v.keys) for v in program.variables])
        duals = np.concatenate([[], *(self._recall(b.name, b.keys) for b in program.blocks)])
        return stated, Lp(cost, *bounds, program.matrix(), program.least, penalty), values, duals

    def grow(self, last: Round, *, drop: bool, cut: bool = True) -> bool:
        """Add pairs and cuts, and return whether there were cuts worth another round."""
        found = self._separated(last) if cut else CutPool.none(self.problem)
        if (capped := last.duals >= last.lp.penalty * 0.999).any():
            if last.is_solved or not len(last.entering):
                self._penalty *= 10  # pairs hardly help, so the broken rows may be infeasible
            elif len(usual := last.duals[~capped & (last.duals > 0)]):
                self._penalty = max(self._penalty, 30 * float(np.median(usual)))
        if drop:
            self._drop_idle(last)
        self.pairs = distinct(self.pairs, last.entering)
        self.cuts = self.cuts.plus(found)
        return self._are_many(found)

    def _separated(self, last: Round) -> CutPool:
        problem, stated, values, gap = self.problem, last.stated, last.values, last.gap
        tuning, found = self.search.tuning, CutPool.none(problem)
        if gap < tuning.gap_for_cuts:
            found = found._replace(
                needs=separate(stated, values, tuning.needs_per_cut_search),
                subteams=self.separator.broken_by(stated, values),
            )
        if gap < tuning.gap_for_hire_cuts and stated.by_pair and problem.needs.nnz:
            people = separate_knapsacks(stated, values).plus(separate_switches(stated, values))
            found = found._replace(hires=separate_demand(stated, values), people=people)
        is_solved = gap < TOLERANCE and not self._are_many(found)
        if is_solved and problem.only_hires_cost and self._cost_cuts_left:
            self._cost_cuts_left -= 1
            bounding = self.search.weights.cost, last.reduced_cost, last.bound
            found = found._replace(hires=separate_cost(stated, values, *bounding))
        return found

    def _are_many(self, found: CutPool) -> bool:
        on_projects = len(found.needs.keys) + len(found.subteams.keys) + len(found.people.keys)
        return on_projects > self.problem.n_kinds // 20 or len(found.hires.keys) > 0

    def _price(self, prices: Prices, threads: int) -> tuple[Floats, Ints]:
        problem, cost = self.problem, prices.outlay
        reduced_cost, pairs, promise = np.full(problem.n_experts, np.inf), [], []
        near = max(NEAR, float(np.median(prices.near)) / 3)
        for priced in prices.price_all(lambda: near, threads, first=True):
            priced = _leading(priced, problem)
            experts = problem.split(priced.pairs)[0]
            change = priced.margin + priced.regret
            wanted = (change < 1e-7) & (priced.regret <= prices.near[experts] + 1e-9)
            reduced_cost[priced.experts] = priced.reduced_cost
            pairs.append(priced.pairs[wanted])
            promise.append((change / (cost[experts] + 1e-3))[wanted])
        found = np.concatenate(pairs)[np.argsort(np.concatenate(promise), kind="stable")]
        absent = found[~np.isin(found, self.pairs, assume_unique=True)]
        if len(problem.capacities) and not (len(problem.rows.cells) or len(problem.gain.cells)):
            # Someone with room to spare would take any project, also one that pays nothing.
            working = problem.at_work(absent)
            pay = problem.fills(working) @ prices.pay.need_with_cuts
            pay += prices.pay.bonus[problem.split(working)] if len(working) else 0
            unpaid = pay < 1e-3 * np.median(prices.near)
            absent = absent[~np.isin(absent, working[unpaid])]
        return reduced_cost, absent[: max(300, 2 * problem.needs.nnz)]

    def _drop_idle(self, last: Round) -> None:
        lp, experts = last.lp, self.problem.split(self.pairs)[0]
        columns = last.stated.columns_of(self.pairs)
        loss = (lp.cost - last.duals @ lp.matrix)[columns]
        loss += np.maximum(last.reduced_cost[experts], 0)
        near = loss <= last.prices.near[experts]
        self.pairs = self.pairs[near | (last.values[columns] > 1e-6)]
        needs, _, subteams, people = self.cuts
        slack = lp.matrix @ last.values - lp.least
        if block := last.stated.program.block("rounding"):
            needs = needs.only(slack[block.rows] < 0.1)
        if block := last.stated.program.block("subteams"):
            subteams = subteams.only(last.duals[block.rows] > 0)
        if block := last.stated.program.block("own-work"):
            people = people.only(last.duals[block.rows] > 0)
        self.cuts = CutPool(needs, last.hire_cuts, subteams, people)

    def _recall(self, name: str, keys: Ints) -> Floats:
        found = np.zeros(len(keys))
        if name in self._last:
            old_keys, old = self._last[name]
            _, here, there = np.intersect1d(keys, old_keys, assume_unique=True, return_indices=True)
            found[here] = old[there]
        return found


def _leading(priced: PricedPairs, problem: Problem) -> PricedPairs:
    """Keep the pairs that each expert would choose, and the two next best."""
    kept = np.flatnonzero(priced.rank < problem.limit.max(initial=0) + 2)
    kept = kept[priced.rank[kept] < problem.limit[problem.split(priced.pairs[kept])[0]] + 2]
    experts, reduced_cost, pairs, rank, margin, regret = priced
    return PricedPairs(experts, reduced_cost, pairs[kept], rank[kept], margin[kept], regret[kept])


def _first_pairs(search: Search) -> Ints:
    """Return the first columns: each need gets two of its skill's best-value holders."""
    problem, random = search.problem, search.random(0)
    breadth = np.sqrt(np.maximum(np.diff(problem.holds.indptr), 1))
    rate = search.weights.outlay / problem.usual_load / breadth
    usual = np.minimum(problem.limit, problem.usual_load.astype(np.int64))
    asked_by, pairs = problem.asked_by, []
    for skill in range(asked_by.shape[0]):
        search.clock.checkpoint()
        kinds, holders = row(asked_by, skill), row(problem.holders, skill)
        kinds = random.permutation(np.repeat(kinds, problem.copies[kinds]))
        holders = holders[np.argsort(rate[holders], kind="stable")][: 2 * len(kinds) + 3]
        places = np.repeat(holders, np.minimum(usual[holders], len(kinds)))
        places = places[: 2 * len(kinds) + 3]
        pairs.append(problem.pair(places, np.resize(kinds, len(places))))
    if plan := search.plan:
        pairs.append(problem.pairs_of(plan))
    return distinct(*pairs)
