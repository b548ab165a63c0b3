"""A bound from the peak load, which needs no LP. It is the continuous bound of bin packing.

Why it is valid: a project takes at least as many people as its largest need, and each of them
carries its load. So in every group of capacity rows, such as one week, the capacities of the team
add up to at least those loads. Where only hires cost, no team is cheaper than the fractional
knapsack that buys this much capacity.
"""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction

import numpy as np

from teamhire_cp.compiler.problem import Problem
from teamhire_cp.engine.stage import Stage, Work

GROUPS_TRIED = 3


class PeakLoad(Stage):
    name = "peak load"

    def applies(self) -> bool:
        problem = self.search.problem
        return len(problem.capacities) > 0 and problem.only_hires_cost

    def run(self) -> Work:
        self.search.raise_bound(peak_load_bound(self.search.problem))
        return Work(0)


def peak_load_bound(problem: Problem) -> int:
    """Return the bound, in the objective's units."""
    rows, heads = problem.capacities, np.zeros(problem.n_kinds, dtype=np.int64)
    np.maximum.at(heads, problem.need_kind, problem.firm_demand)
    demand, bounds = rows.members @ heads, []
    able = np.flatnonzero(problem.limit > 0)
    usual_room = np.bincount(rows.group, rows.room, len(demand)) / np.maximum(
        np.bincount(rows.group, minlength=len(demand)), 1
    )
    for group in np.argsort(-demand / np.maximum(usual_room, 1))[:GROUPS_TRIED].tolist():
        wanted, cost = int(demand[group]), Fraction()
        room = np.full(problem.n_experts, wanted)
        room[rows.expert[rows.group == group]] = rows.room[rows.group == group]
        alike = Counter(zip(problem.cost[able], room[able].tolist(), strict=True))
        offers = [(Fraction(pay, n), n * times) for (pay, n), times in alike.items() if n]
        for price, amount in sorted(offers):
            cost, wanted = cost + price * min(amount, wanted), max(wanted - amount, 0)
        bounds.append(math.ceil(cost))
    return max(bounds)
