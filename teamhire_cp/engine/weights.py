"""The objective in floats near 1, for the LP and the heuristics."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import ExactInts, Floats, Ints
from teamhire_cp.compiler.formulation import Formulation
from teamhire_cp.compiler.problem import Problem

RANGE_BITS = 24  # no weight is more than this many bits above 1


class Weights(NamedTuple):
    """What hires and variables cost, and the units that 1 stands for."""

    cost: Floats
    variable_cost: Floats
    gain_price: float  # what one of `Problem.gain`'s own floats is worth
    outlay: Floats  # about what each expert costs with their work, to judge prices by
    scale: int

    @classmethod
    def of(cls, problem: Problem) -> Weights:
        """Scale by what is typical of those hired. Capping dear outliers only lowers bounds."""
        gain, shift = problem.gain, problem.gain.shift[0]
        fees = np.zeros(problem.n_experts)
        if len(gain.cells):
            fees = gain.who @ (gain.spread(-gain.by_cell.toarray()[:, 0]) @ gain.where.sum(axis=0))
        fees = np.maximum(fees, 0) / max(problem.n_kinds, 1) * np.minimum(problem.usual_load, 3)
        outlay = np.maximum(problem.cost, 0) + (fees.astype(np.int64).astype(object) << shift)
        paid = sorted(cost for cost in outlay[problem.limit > 0] if cost)
        paid = paid or sorted(abs(cost) for cost in problem.variable_cost if cost) or [1 << shift]
        lowest = min([0, *problem.cost, *problem.variable_cost])
        scale = max(paid[len(paid) // 4], max(-lowest, 1 << shift) >> RANGE_BITS)

        def scaled(costs: ExactInts) -> Floats:
            return np.array([min(cost, scale << RANGE_BITS) / scale for cost in costs.tolist()])

        # Where something else than people's own costs decides, nobody is judged to be free.
        judged = np.maximum(scaled(outlay), 0 if problem.only_hires_cost else 0.5)
        return cls(
            scaled(problem.cost), scaled(problem.variable_cost), (1 << shift) / scale, judged, scale
        )

    def of_pairs(self, problem: Problem, experts: Ints, kinds: Ints) -> Floats:
        """Return what these pairs cost."""
        pairs, _, gains = problem.gain.at_pairs(experts, kinds)
        return np.bincount(pairs, -self.gain_price * gains, len(experts)).astype(float)

    def of_columns(self, stated: Formulation) -> Floats:
        """Return what each column of a formulation costs."""
        problem, costs = stated.problem, np.zeros(stated.program.n_columns)
        costs[stated.hire.columns] = self.cost[stated.hire.keys]
        costs[stated.assign.columns] += self.of_pairs(problem, *problem.split(stated.assign.keys))
        costs[stated.own.columns] = self.variable_cost
        return costs

    def units(self, bound: float) -> int:
        """Round a bound up to whole units, as every plan's value is."""
        return math.ceil(Fraction(bound) * self.scale)

    def weight(self, units: int) -> float:
        """Return a value on the scale of the weights."""
        return units / self.scale if units < self.scale << 100 else math.inf
