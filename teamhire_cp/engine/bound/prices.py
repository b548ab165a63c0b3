"""A bound from prices, over all pairs, whichever of them the LP had.

Put a price of zero or more on each row that ties experts together: covers, cuts and rules. Then
each expert decides alone: take the best-paying projects up to the limit, and be hired if they pay
more than the cost. Any team costs at least what the rows demand at these prices, less all the
experts' gains. That is a Lagrangian bound: valid at any prices, so it survives a time-out and
does not rest on the LP solver's accuracy. A team that uses a pair which the expert would not have
chosen costs more still, by that pair's penalty.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.engine.bound.cuts import Cuts
from teamhire_cp.engine.bound.hire_cuts import HireCuts
from teamhire_cp.modelling.arrays import Floats, Ints
from teamhire_cp.modelling.formulation import Formulation
from teamhire_cp.modelling.problem import Problem
from teamhire_cp.running.clock import Clock

OWN_ROWS = ("limit", "hired")  # the rows that each expert obeys alone
ENTRIES_AT_ONCE = 1_000_000  # bounds the memory of a pass over all pairs
ROUNDING_ERROR = 1e-11  # relative to all that was added up; far above what doubles lose
TINY_PRICE = 1e-13
PARTS = 5


class Weights(NamedTuple):
    """Costs as floats near 1, and the units that 1 stands for."""

    cost: Floats
    scale: int

    @classmethod
    def of(cls, problem: Problem) -> Weights:
        """Scale by a cost that is typical of those hired. Capping outliers only lowers bounds."""
        paid = sorted(cost for cost in problem.cost[problem.limit > 0] if cost) or [1]
        scale = paid[len(paid) // 4]
        return cls(np.array([min(c, scale << 24) / scale for c in problem.cost.tolist()]), scale)

    def units(self, bound: float) -> int:
        """Round a bound up to whole units, as every team's cost is."""
        return max(0, math.ceil(Fraction(bound) * self.scale))

    def weight(self, units: int) -> float:
        """Return a cost on the scale of the weights."""
        return units / self.scale if units < self.scale << 100 else math.inf


class Offers(NamedTuple):
    """What some experts would do at the prices. Each expert's pairs come best first."""

    reduced_cost: Floats  # of each expert: the cost, less the most that they can earn
    pairs: Ints
    rank: Ints  # among the expert's pairs
    margin: Floats  # the reduced cost of the pair's expert
    regret: Floats  # what the expert loses by taking this pair

    @property
    def penalty(self) -> Floats:
        """How far above the bound any team is that uses the pair."""
        return np.maximum(self.margin, 0) + self.regret


class Prices:
    """The duals of a formulation's shared rows, arranged so as to apply to any pair."""

    def __init__(
        self, stated: Formulation, cuts: Cuts, hire_cuts: HireCuts, duals: Floats, cost: Floats
    ) -> None:
        problem = self.problem = stated.problem
        self.net_cost = cost.copy()  # after what rules and cuts pay for a hire
        self.seat, self.cut = np.zeros(problem.needs.nnz), np.zeros(0)
        self._toll = np.zeros(problem.n_kinds)  # on all who join a kind whose size is capped
        self._demand = self._magnitude = 0.0
        skill_bonus = csr_array(problem.holds.shape)
        paid = np.zeros(stated.program.n_columns)
        for block in stated.program.blocks:
            if block.name in OWN_ROWS:
                continue
            price = np.maximum(duals[block.rows], 0)
            if block.name == "cover":
                # No price is quite zero, so that every useful pair shows in a sparse product.
                price = self.seat = price + TINY_PRICE
            elif block.name == "rounding":
                self.cut = price
            elif block.name == "whole-hires":
                self.net_cost -= price @ hire_cuts.by_hire
                skill_bonus = hire_cuts.by_work.T.multiply(price) @ hire_cuts.skills
            elif block.name == "max-project-size":
                self._toll[block.keys] = price
            else:  # a rule, all of whose variables are in every formulation
                rows, columns, values = block.terms
                paid += np.bincount(columns, values * price[rows], minlength=len(paid))
            self._demand += float(price @ block.least)
            self._magnitude += float(price @ np.abs(block.least))
        self._magnitude += float(np.abs(paid).sum())
        self.cuts, self.cut = cuts.only(self.cut > 0), self.cut[self.cut > 0]
        self.net_cost[stated.hire.keys] -= paid[stated.hire.columns]
        paid[stated.hire.columns] = 0
        named = np.flatnonzero(paid[stated.assign.columns])
        entries = paid[stated.assign.columns[named]], problem.split(stated.assign.keys[named])
        self._bonus = csr_array(entries, shape=(problem.n_experts, problem.n_kinds))
        if skill_bonus.nnz:
            self._bonus += skill_bonus.multiply(problem.holds) @ problem.needs.sign().T

    def bound(self, reduced_cost: Floats) -> float:
        """Return the Lagrangian bound, lowered by more than rounding can have raised it."""
        gaining = reduced_cost < 0
        gains = -float(reduced_cost[gaining].sum())
        magnitude = self._magnitude + gains + float(np.abs(self.net_cost[gaining]).sum())
        return self._demand - gains - ROUNDING_ERROR * magnitude

    def offers(
        self, clock: Clock, within: Callable[[], float], threads: int = 1
    ) -> Iterator[Offers]:
        """Price all pairs, some experts at a time. All of penalty `within()` or less are listed."""
        problem, needs, cuts = self.problem, self.problem.needs, self.cuts
        skill_pay = csr_array((self.seat, needs.indices, needs.indptr), needs.shape).T.tocsr()
        entries = cuts.seats.data, needs.indices[cuts.seats.indices], cuts.seats.indptr
        cut_skills = csr_array(entries, shape=(len(cuts.keys), needs.shape[1])).T.tocsr()
        entries = self.cut, cuts.kind, np.arange(len(cuts.keys) + 1)
        cut_pay = csr_array(entries, shape=(len(cuts.keys), problem.n_kinds))
        work = np.cumsum(problem.holds @ (np.diff(skill_pay.indptr) + np.diff(cut_skills.indptr)))
        breaks = np.flatnonzero(np.diff(work // ENTRIES_AT_ONCE)) + 1
        blocks = np.split(np.arange(problem.n_experts), breaks)

        def price(experts: Ints) -> Offers:
            held = problem.holds[experts]
            pay = held @ skill_pay
            if len(cuts.keys):
                filled = (held @ cut_skills).astype(np.float64)
                filled.data = np.ceil(filled.data / cuts.divisor[filled.indices])
                pay += filled @ cut_pay
            if self._bonus.nnz:
                pay += self._bonus[experts]
            if self._toll.any():
                pay.data -= self._toll[pay.indices]
            return self._choose(experts, pay, within())

        with ThreadPoolExecutor(threads) as pool:  # sparse products free the GIL
            for first in range(0, len(blocks), threads):
                clock.checkpoint()
                batch = blocks[first : first + threads]
                yield from pool.map(price, batch) if len(batch) > 1 else map(price, batch)

    def _choose(self, experts: Ints, pay: csr_array, within: float) -> Offers:
        limit, cost = self.problem.limit[experts], self.net_cost[experts]
        owner, kinds, earns, rough = _contenders(pay, limit, cost, within)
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
        return Offers(reduced_cost, pairs, rank, reduced_cost[owner], np.maximum(-above, 0))


def _contenders(
    pay: csr_array, limit: Ints, cost: Floats, within: float
) -> tuple[Ints, Ints, Floats, Floats]:
    """Return the entries of the experts worth sorting, and a lower bound on each reduced cost.

    Most experts are far too dear even if all their projects paid as well as their best, and most
    projects of the others pay far less than those that they would take.
    """
    best, any_pay = np.zeros(len(limit)), np.diff(pay.indptr) > 0
    best[any_pay] = np.maximum(np.maximum.reduceat(pay.data, pay.indptr[:-1][any_pay]), 0)
    rough = cost - limit * best
    hopeful = (rough <= within) & (limit > 0)
    pay, limit = pay[hopeful & any_pay], limit[hopeful & any_pay]
    # Cut each row into parts: at least that many entries pay as well as the worst part's best.
    lengths = np.diff(pay.indptr)
    starts = pay.indptr[:-1, None] + lengths[:, None] * np.arange(PARTS) // PARTS
    floor = np.maximum.reduceat(pay.data, starts.ravel()).reshape(-1, PARTS).min(axis=1)
    floor = np.where((lengths >= PARTS) & (limit <= PARTS), floor - within, -np.inf)
    near = np.flatnonzero(pay.data >= np.repeat(floor, lengths))
    owner = np.flatnonzero(hopeful & any_pay)[np.searchsorted(pay.indptr, near, side="right") - 1]
    return owner, pay.indices[near], pay.data[near], rough
