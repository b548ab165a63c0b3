"""The dual price of each skill, in the LP without cuts, which would take a share of each price."""

from __future__ import annotations

from collections import Counter, defaultdict
from contextlib import suppress

import numpy as np

from teamhire_cp.compiler.arrays import Floats
from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.compiler.referee import Referee
from teamhire_cp.engine.bound.master import TOLERANCE, Master
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.presolve import presolve
from teamhire_cp.explaining.explanation import SkillPrice
from teamhire_cp.language.specification import Specification
from teamhire_cp.running.clock import Clock, Stopped
from teamhire_cp.running.incumbent import Incumbent
from teamhire_cp.running.options import Options

RESTARTS = 6  # of the LP solver, in each round
ROUGH_GAP = 0.05  # the duals of an LP that is further from solved say nothing
DIGITS = 3


def skill_prices(
    spec: Specification, options: Options, clock: Clock
) -> tuple[SkillPrice, ...] | None:
    """Return the prices of a model that has a plan, or None if its LP is not solved in time."""
    with suppress(Stopped):
        problem = compiled(spec, clock.checkpoint)
        if not problem.needs.nnz:
            return ()
        incumbent = Incumbent(Referee(spec, problem), options, clock)
        search = Search(incumbent, presolve(problem), options, clock, "prices")
        if (duals := _duals(search)) is not None:
            return _by_skill(search, duals)
    return None


def _duals(search: Search) -> Floats | None:
    """Return the dual of each need, from the round that came closest to solving the LP."""
    master, duals, least = Master(search), None, ROUGH_GAP
    with suppress(Stopped):
        for _ in range(search.tuning.most_rounds):
            last = master.solve(RESTARTS)
            if (gap := abs(last.objective - last.bound) / max(abs(last.bound), 1)) < least:
                duals, least = last.prices.need, gap
            if gap < TOLERANCE:
                break
            master.grow(last, drop=False, cut=False)
    return duals


def _by_skill(search: Search, duals: Floats) -> tuple[SkillPrice, ...]:
    problem, original = search.problem, search.reduction.original
    n_skills, worth = problem.needs.shape[1], float(abs(problem.unit) * search.weights.scale)
    paid = np.bincount(problem.needs.indices, duals * problem.demand, n_skills)
    asked = np.bincount(original.needs.indices, original.demand, n_skills)
    totals, demand = defaultdict[str, float](float), Counter[str]()
    for group, amount, count in zip(problem.sources.skills, paid, asked, strict=True):
        if name := group.skill or group.quality:  # a role's seats may ask for several at once
            totals[name] += amount
            demand[name] += int(count)
    prices = (
        SkillPrice(
            name, float(f"{worth * round(total / demand[name], 4):.{DIGITS}g}"), demand[name]
        )
        for name, total in totals.items()
    )
    return tuple(sorted(prices, key=lambda price: -price.estimate))
