"""Pricing: the Lagrangian bound and the reduced costs of all pairs, in the LP or not.

The linking rows (needs, cuts and side rows) are relaxed at non-negative dual prices. The problem
then falls apart into one subproblem for each expert: take the projects that pay best, up to the
limit, and be hired if they pay more than the expert costs.

Why it is valid: every team costs at least the right-hand sides at these prices, less all the
experts' gains. That holds at any prices, so the bound survives a time-out and does not rest on the
LP solver's accuracy. A team that uses a pair which its expert would not have chosen costs more
still, by that pair's reduced cost. `capacity_duals` does the same for capacity rows, and `elastic`
for those that a variable stretches.

Coluna's manual describes this Dantzig-Wolfe decomposition, in `docs/src/man/decomposition.md`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import Flags, Floats, Ints, empty, entry_rows
from teamhire_cp.compiler.formulation import OWN_ROWS, Formulation
from teamhire_cp.compiler.problem import MOST_PAIRS
from teamhire_cp.compiler.rows import Rows
from teamhire_cp.engine.bound import pricing_filter
from teamhire_cp.engine.bound.capacity_duals import CapacityDuals
from teamhire_cp.engine.bound.cut_pool import CutPool
from teamhire_cp.engine.bound.domains import Domains
from teamhire_cp.engine.bound.pay import Pay
from teamhire_cp.engine.bound.pricing_filter import Candidates
from teamhire_cp.engine.bound.pricing_tables import Lists, OwnRows
from teamhire_cp.engine.bound.subteam_cuts import LP_SCALE
from teamhire_cp.engine.context import Search

ROUNDING_ERROR = 1e-11  # relative to all that was added up; far above what doubles lose
TINY_PRICE = 1e-13
NEAR = 0.05  # of an expert's cost: pairs this close to paying off are worth having in the LP


class PricedPairs(NamedTuple):
    """The subproblems' solutions for some experts. Each expert's pairs come best first."""

    experts: Ints
    reduced_cost: Floats  # of each expert: the cost, less the most that they can earn
    pairs: Ints
    rank: Ints  # among the expert's pairs
    margin: Floats  # the reduced cost of the pair's expert
    regret: Floats  # what the expert loses by taking this pair

    @property
    def pair_reduced_cost(self) -> Floats:
        """How far above the bound any team is that uses the pair."""
        return np.maximum(self.margin, 0) + self.regret


class Prices:
    """The duals of a formulation's shared rows, arranged so as to apply to any pair.

    With `domains`, the bound and the reduced costs are those of the plans within them.
    """

    def __init__(
        self,
        stated: Formulation,
        cuts: CutPool,
        duals: Floats,
        search: Search,
        domains: Domains | None = None,
        earlier_capacity_duals: Floats | None = None,
    ) -> None:
        problem = self.problem = stated.problem
        weights, self._search = search.weights, search
        domains = self.domains = domains or Domains.whole(problem)
        fits = problem.n_experts * problem.n_kinds <= MOST_PAIRS or not problem.tells_pairs_apart
        self._is_compiled = pricing_filter.run.is_loaded and fits  # all passes must price alike
        self.net_cost = weights.cost.copy()  # after what side rows and cuts pay for a hire
        self.need, cut_price = np.zeros(problem.needs.nnz), np.zeros(0)
        self.side, self.subteam = np.zeros(len(problem.rows)), np.zeros(0)
        self._demand = self._magnitude = 0.0
        self.hire_cuts = cuts.hires
        self.by_block: dict[str, tuple[Ints, Floats]] = {}  # keys and prices, but for side rows
        bonus = empty(problem.n_experts, problem.n_kinds)
        paid, turnover = np.zeros((2, stated.program.n_columns))
        for block in stated.program.blocks:
            if block.name in OWN_ROWS:
                continue
            price = np.maximum(duals[block.rows], 0)
            if block.name == "cover":
                # No price is quite zero, so that every useful pair shows in a sparse product.
                price = self.need = price + TINY_PRICE
            elif block.name == "rounding":
                cut_price = price
            elif block.name == "subteams":
                self.subteam = LP_SCALE * price
            elif block.name == "whole-hires":
                self.net_cost -= price @ cuts.hires.by_hire
                bonus = cuts.hires.pay_for_work(problem, price)
            elif block.name == "own-work":
                for_hires, for_work = cuts.people.pay(problem, price)
                self.net_cost -= for_hires
                bonus = bonus + for_work
                self._magnitude += float(for_hires.sum() - for_work.sum(axis=0) @ problem.copies)
            elif block.name == "head-count":
                self.net_cost -= (pay := domains.pay(block.keys, price))
                self._magnitude += float(abs(pay).sum())
            elif block.name == "decided":
                bonus = bonus + domains.pay_for_pairs(problem, price)
                self._magnitude += float(price.sum())
            else:
                self.side[block.keys] = price
            if block.name != "side":
                self.by_block[block.name] = block.keys, price
                places, columns, values = block.terms
                paid += np.bincount(columns, values * price[places], minlength=len(paid))
                turnover += np.bincount(columns, abs(values) * price[places], minlength=len(paid))
            self._demand += float(price @ block.least)
            self._magnitude += float(price @ np.abs(block.least))
        self.cuts = cuts.needs.only(cut_price > 0)
        self.subteam_cuts = cuts.subteams.only(self.subteam > 0)
        self.subteam = self.subteam[self.subteam > 0]
        own = stated.own.columns
        self._price_variables(weights.variable_cost - paid[own], turnover[own], stated.shut)
        self.net_cost -= problem.rows.by_hire @ self.side
        # A budget's price may be most of what people cost.
        self.outlay = np.maximum(weights.outlay, -(problem.rows.by_hire @ self.side))
        self.near = NEAR * self.outlay / np.maximum(problem.usual_load / 3, 1)
        self._demand += float(self.net_cost[domains.hired].sum())
        self._magnitude += float(abs(self.net_cost[domains.hired]).sum())
        self.net_cost[domains.hired], self.net_cost[domains.excluded] = 0, np.inf
        if self._is_compiled and len(problem.capacities) and not problem.capacities_overlap:
            earlier_capacity_duals = np.zeros(len(problem.own_rows))  # a descent is then exact
        self.capacity_duals = (
            CapacityDuals(stated, duals, earlier_capacity_duals)
            if len(problem.capacities)
            else None
        )
        self.pay = Pay(
            problem=problem,
            need=self.need,
            cuts=self.cuts,
            cut_price=cut_price[cut_price > 0],
            bonus=bonus,
            grids=self._priced_cells(),
            diagrams=self.subteam_cuts.diagrams,
            by_role=self.subteam @ self.subteam_cuts.prices,
        )

    def _price_variables(self, net_cost: Floats, turnover: Floats, is_shut: Flags) -> None:
        """Put each variable at the end that pays better, from its cost before the side rows."""
        problem, domains, by_variable = self.problem, self.domains, self.problem.rows.by_variable
        self.side += _shutting(by_variable, is_shut, net_cost - by_variable @ self.side)
        self.variable_cost = net_cost - by_variable @ self.side
        own = slice(domains.n_experts, domains.first_count)
        ends = np.where(self.variable_cost < 0, domains.high[own], domains.low[own])
        self._demand += float(self.variable_cost @ ends)
        sizes = abs(self._search.weights.variable_cost) + turnover + abs(by_variable) @ self.side
        self._magnitude += float(sizes @ problem.upper)

    def _priced_cells(self) -> list[tuple[Rows, csr_array]]:
        """Return what the side rows and the objective pay in each cell."""
        problem, grids = self.problem, []
        gain_price = np.array([self._search.weights.gain_price])
        for rows, price in ((problem.rows, self.side), (problem.gain, gain_price)):
            self._magnitude += float((abs(rows.by_hire) @ price).sum())
            if len(rows.cells):
                grids.append((rows, rows.spread(rows.by_cell @ price)))
                sizes = rows.spread(abs(rows.by_cell) @ price) @ rows.where.max(axis=0).toarray()
                self._magnitude += float(problem.limit @ (rows.who @ sizes))
        return grids

    def bound(self, reduced_cost: Floats) -> float:
        """Return the Lagrangian bound, lowered by more than rounding can have raised it."""
        gaining = reduced_cost < 0
        gains = -float(reduced_cost[gaining].sum())
        magnitude = self._magnitude + gains + float(np.abs(self.net_cost[gaining]).sum())
        if self.capacity_duals or len(self._search.elastic_rows.room):
            magnitude *= 1 + self.problem.limit.max()  # no pair is charged over the whole capacity
        return self._demand - gains - ROUNDING_ERROR * magnitude - TINY_PRICE**2

    def price_all(
        self, within: Callable[[], float], threads: int = 1, *, first: bool = False
    ) -> Iterator[PricedPairs]:
        """Price all pairs, in blocks of experts, and list those of reduced cost up to `within()`.

        The `first` pass at these prices also finds the capacity duals.
        """
        problem, clock, duals = self.problem, self._search.clock, self.capacity_duals
        duals = duals.copy() if duals and not first else duals  # other threads may read them
        compiled = self._is_compiled
        is_light = compiled and first and not problem.capacities_overlap
        at_once = self._search.tuning.pricing_block * (4 if is_light else 1)
        possible = np.flatnonzero(~self.domains.excluded)
        block = np.cumsum(self.pay.work[possible]) // at_once
        blocks = np.split(possible, np.flatnonzero(np.diff(block)) + 1)

        def price(experts: Ints) -> PricedPairs:
            near, filtered = within(), self._by_code if compiled else self._by_scipy
            return self._choose(experts, filtered(experts, near, duals, first=first), near)

        with ThreadPoolExecutor(threads) as pool:  # both filters free the GIL
            for start in range(0, len(blocks), threads):
                clock.checkpoint()
                batch = blocks[start : start + threads]
                yield from pool.map(price, batch) if len(batch) > 1 else map(price, batch)

    def _by_code(
        self, experts: Ints, within: float, duals: CapacityDuals | None, *, first: bool
    ) -> Candidates:
        limit, cost = self.problem.limit[experts], self.net_cost[experts]
        most = int(np.minimum(self.pay.work[experts], self.problem.n_kinds).sum())
        tables = (
            self.pay.by_skills,
            self.pay.by_pairs,
            self._elastic._replace(duals=np.zeros(len(self._elastic.room))),  # for this thread
            duals.tables if duals else OwnRows.none(),
        )
        found = pricing_filter.compiled_candidates(tables, experts, limit, cost, within, most)
        near = experts[found.reduced_cost < NEAR * self.outlay[experts]]
        if not (duals and first and self.problem.capacities_overlap and len(near)):
            return found
        duals.lower(near, self.pay.of(near), self._break_even(near), self._search.clock)
        return pricing_filter.compiled_candidates(tables, experts, limit, cost, within, most)

    @cached_property
    def _elastic(self) -> OwnRows:
        """Return the elastic rows for the compiled filter, which always finds their duals anew."""
        problem, rows = self.problem, self._search.elastic_rows
        if not len(rows.room):
            return OwnRows.none()
        least = self.domains.low[problem.n_experts : self.domains.first_count]
        starts = np.searchsorted(rows.person, np.arange(problem.n_experts + 1))
        members = Lists.of(problem.rows.where.T.tocsr())
        ceilings = rows.ceilings(self.variable_cost, least)
        return OwnRows(starts, rows.group, rows.room, ceilings, members, np.zeros(0))

    def _by_scipy(
        self, experts: Ints, within: float, duals: CapacityDuals | None, *, first: bool
    ) -> Candidates:
        problem, pay, cost = self.problem, self.pay.of(experts), self.net_cost[experts]
        if duals:
            if first:
                duals.lower(experts, pay, self._break_even(experts), self._search.clock)
            pay, cost = duals.charged(experts, pay), cost - duals.whole(experts)
        return pricing_filter.candidates(pay, problem.copies, problem.limit[experts], cost, within)

    def _break_even(self, experts: Ints) -> Floats:
        """Return the earnings from which these experts are nearly worth hiring."""
        return self.net_cost[experts] - NEAR * self.outlay[experts]

    def _choose(self, experts: Ints, found: Candidates, within: float) -> PricedPairs:
        limit, (owner, kinds, earns, rough, cost) = self.problem.limit[experts], found
        order = np.argsort(owner - earns / (4 * np.abs(earns).max(initial=1)))
        kinds, earns = kinds[order], earns[order]
        copies, count = self.problem.copies[kinds], np.bincount(owner, minlength=len(experts))
        first = np.repeat(np.cumsum(count) - count, count)
        taken = np.cumsum(copies)
        taken -= (taken - copies)[first]
        # By LP duality any threshold >= 0 bounds the earnings; the last pair taken gives the best.
        threshold = np.zeros(len(experts))
        last = (taken >= limit[owner]) & (taken - copies < limit[owner])
        threshold[owner[last]] = np.maximum(earns[last], 0)
        above = earns - threshold[owner]
        extra = np.bincount(owner, copies * np.maximum(above, 0), minlength=len(experts))
        reduced_cost = np.where(count > 0, cost - limit * threshold - extra, rough)
        pairs, rank = self.problem.pair(experts[owner], kinds), np.arange(len(owner)) - first
        idle = np.flatnonzero(self.problem.wanted_idle[experts] & (reduced_cost <= within))
        return PricedPairs(
            experts,
            reduced_cost,
            np.r_[pairs, self.problem.benched(experts[idle])],
            np.r_[rank, np.zeros_like(idle)],
            reduced_cost[np.r_[owner, idle]],
            np.r_[np.maximum(-above, 0), np.zeros(len(idle))],
        )


def _shutting(by_variable: csr_array, is_shut: Flags, reduced_cost: Floats) -> Floats:
    """Return the least duals of the shut rows at which none of their variables pays.

    Those rows then offer each pair outside the LP what its own variables could earn.
    """
    entries = np.flatnonzero(is_shut[by_variable.indices])
    variables, rows = entry_rows(by_variable)[entries], by_variable.indices[entries]
    share = np.minimum(reduced_cost[variables], 0) / np.bincount(variables)[variables]
    np.maximum.at(duals := np.zeros(len(is_shut)), rows, share / by_variable.data[entries])
    return duals
