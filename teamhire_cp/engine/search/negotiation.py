"""Negotiated congestion: one project at a time chooses its whole sub-team.

Needs are always met, and it is people who may be overloaded. Each of their rows has a price, which
rises while it is overloaded and falls while it has room. Where people are busy, that finds plans
which the annealer misses, as no single job can move without leaving a need unmet.

It is a heuristic, whose plans go to the checker. McMurchie and Ebeling (1995) route the wires of a
chip in this way.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints, ints
from teamhire_cp.compiler.problem import Plan
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import negotiation_steps
from teamhire_cp.engine.search.first_team import first_team
from teamhire_cp.engine.search.negotiation_layout import Market
from teamhire_cp.engine.search.negotiation_steps import BEST_COST, Bargain, Terms

LEVELS, LATE_LEVELS = 50, 10
LEAST_STEPS = 4 * negotiation_steps.STEPS_PER_PRICING  # at each level, or prices could not follow
LATE_PRESSURE = 1.3  # on overloads, at each late level
STEPS_PER_EFFORT = 300_000
# Each term's first and last value, without fees and with them. They were found by a random search.
SCHEDULES = {
    "surcharge": ((0.2, 1.25), (0.07, 7)),
    "fine": ((0.12, 0.02), (0.25, 1)),
    "growth": ((0.15, 0.26), (0.045, 0.025)),
    "decay": ((0.011, 0.011), (0.3, 0.002)),
    "blur": ((0.05, 0.05), (0.004, 0.006)),
    "temperature": ((0.002, 0.007), (0.012, 0.02)),
    "roaming": ((0.03, 0.03), (0.25, 0.38)),
    "lure": ((0.04, 0.02), (0.04, 0.02)),
    "spreading": ((1, 0.05), (1, 0.05)),
}


class Advice(NamedTuple):
    """What each hire is to count for, and some sorted pairs, each with its appeal of about 1."""

    charge: Floats
    pairs: Ints = ints()
    appeal: Floats = np.zeros(0)


def negotiate(
    search: Search, pairs: Ints, advice: Advice, steps: int, random: np.random.Generator
) -> Plan | None:
    """Negotiate once on these pairs, and hand in the best plan. Without fees, the first will do."""
    problem, at = search.problem, Market.of(search.problem, search.weights, pairs)
    if not len(at.person):
        return None
    has_fees = bool(at.fee.any())
    per_job = abs(at.fee).mean() or 2 * at.hire_cost.sum() / search.size or 1
    per_load = per_job * len(at.fee) / max(at.load.sum(), 1)
    jobs = problem.pair(at.experts[at.person], problem.kind_of[at.project])
    advised, appeal = np.isin(jobs, advice.pairs), np.zeros(len(jobs))
    appeal[advised] = advice.appeal[np.searchsorted(advice.pairs, jobs[advised])]
    now = Bargain.of(at, advice.charge[at.experts], appeal, per_load, random)
    for level in range(LEVELS + LATE_LEVELS):
        search.clock.checkpoint()
        terms = _terms(level, per_job, per_load, has_fees=has_fees)
        if not level:
            negotiation_steps.run(at, now, terms, len(at.value), 1)
        negotiation_steps.run(at, now, terms, max(steps // LEVELS, LEAST_STEPS), 0)
        if now.totals[BEST_COST] < np.inf and not has_fees:
            break
    plan: Plan | None = at.plan(now.best_seats, now.best_is_on)
    if now.totals[BEST_COST] == np.inf:  # the greedy takes the overloads off, and hires for them
        plan = first_team(problem, search.weights, search.clock, at.plan(now.seats, now.is_on))
    return plan if plan and search.offer(plan) else None


def _terms(level: int, per_job: float, per_load: float, *, has_fees: bool) -> Terms:
    """Return the terms at a level, from about what a job costs, and a unit of its loads."""
    first, last = np.array([SCHEDULES[name][has_fees] for name in Terms._fields]).T
    terms = Terms(*first * (last / first) ** min(level / LEVELS, 1))
    pressure = LATE_PRESSURE ** max(level - LEVELS, 0)
    return terms._replace(
        surcharge=terms.surcharge * pressure,
        fine=terms.fine * per_load * pressure,
        growth=terms.growth * per_load,
        blur=terms.blur / pressure,
        temperature=terms.temperature * per_job,
        lure=terms.lure * per_job,
    )
