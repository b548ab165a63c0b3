"""Rounding a bound up to what a team can cost: no team of people at 25 and 30 costs 1,837.

It extends the usual rounding by the costs' greatest common divisor to a step that divides only most
costs.

Why it is valid: split each cost into whole steps and a remainder. A team costs at least a
Lagrangian bound plus its members' positive reduced costs. So its whole steps add up to at least
that bound, less each amount by which a remainder exceeds its owner's reduced cost. That sum can be
rounded up to the next step, and the remainders of those who are fixed as hired come on top.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.engine.bound.domains import Domains
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.weights import RANGE_BITS

USUAL_COSTS = 3
MOST_STEPS = 1000  # that one hire counts for in a head count
MARGIN = 1e-9  # of a bound, for what floats lose here


class Lift(NamedTuple):
    """No plan costs less than `least`, as its whole steps are worth `in_steps` or more."""

    least: int
    step: int
    in_steps: Fraction


class CostRounding:
    """Rounds to steps: the commonest costs of the `likely` experts, and their common divisor."""

    def __init__(self, search: Search, likely: Ints) -> None:
        self._problem, self._weights = search.problem, search.weights
        costs, times = np.unique(search.problem.cost[likely], return_counts=True)
        usual = [cost for cost in costs[np.argsort(-times)][:USUAL_COSTS].tolist() if cost > 0]
        self._steps = sorted({*usual, math.gcd(*usual)} - {0})
        self._remainders = {}  # for each step: in units, and on the weights' scale
        for step in self._steps if search.problem.only_hires_cost else ():
            if 1 < step < search.weights.scale << RANGE_BITS:
                rest = search.problem.cost % step
                self._remainders[step] = rest, (rest / search.weights.scale).astype(float)

    def in_steps(self) -> list[Ints]:
        """Return each expert's cost in whole steps, for each step."""
        cost = self._problem.cost
        return [np.clip(cost // step, 0, MOST_STEPS).astype(np.int64) for step in self._steps]

    def lifted(self, bound: float, reduced_cost: Floats, domains: Domains) -> int:
        """Return the least that a plan within these domains can cost, in units."""
        lifts = self.lifts(bound, reduced_cost, domains)
        return max([self._weights.units(bound), *(lift.least for lift in lifts)])

    def lifts(self, bound: float, reduced_cost: Floats, domains: Domains) -> Iterator[Lift]:
        """Yield what each step makes of a bound."""
        for step, (exactly, remainders) in self._remainders.items():
            excess = np.maximum(remainders - np.maximum(reduced_cost, 0), 0)[~domains.hired].sum()
            if excess < bound:
                sure = int(exactly[domains.hired].sum())
                in_steps = Fraction(bound * (1 - MARGIN) - excess) * self._weights.scale - sure
                yield Lift(step * math.ceil(in_steps / step) + sure, step, in_steps)
