"""The k best teams, none of them padded."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from teamhire_cp.data import values
from teamhire_cp.data.checker import relative_gap
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.result import Result
from teamhire_cp.data.rules import NotAll
from teamhire_cp.explaining.inquiry import Inquiry
from teamhire_cp.modelling.checking import Valuation
from teamhire_cp.modelling.expressions import Number
from teamhire_cp.modelling.statement import Contents, Statement
from teamhire_cp.running.clock import Event
from teamhire_cp.running.interrupts import delivered, despite_ctrl_c
from teamhire_cp.running.options import Options

LEAST_SHARE = 0.1  # of the time left, as a large k usually just means all that there are
SHARE_FOR_FREE_EXTRAS = 0.2  # of each team's time
MAY_BE_PADDED = "some members who cost nothing to hire may not be needed"


def cheapest_teams(
    instance: Instance,
    k: int,
    *,
    backend: str = "cpsat",
    problem: str = "pcth",
    objective: str | None = None,
    partial: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    cancel: Event | None = None,
) -> list[Result]:
    """Return up to `k` teams, best first, none of which is an earlier one with people added.

    Bounds and statuses refer to the instance, so a runner-up is `feasible`; its `stop_reason` is
    `rank-proved` if no team was missed before it. If there is no team, the one result says why.
    Preferences play no part.
    """
    require_instance(instance)
    k = values.positive_count(k, "k")
    options = Options(backend=backend, problem=problem, threads=threads, seed=seed)
    inquiry = Inquiry(replace(options, time_limit=time_limit, cancel=cancel))
    found: list[Result] = []
    stated = Contents(Statement(instance.replace(preferences=()), problem, objective, partial))
    ranked = despite_ctrl_c(inquiry.clock, lambda: _complete(stated, found, k, inquiry))
    return delivered(inquiry.clock, ranked)


def _complete(stated: Contents, found: list[Result], k: int, inquiry: Inquiry) -> list[Result]:
    """Add the next best teams to those found, and return them all in order."""
    free = {expert.id for expert in stated.instance.experts if not expert.cost}
    while len(found) < k and not (found and inquiry.clock.reason):
        # Any team that contains an earlier one is merely padded.
        rest = stated.varied(stated.instance.with_rules(*(NotAll(r.team) for r in found)))
        share = max(1 / (k - len(found) + SHARE_FOR_FREE_EXTRAS * bool(free)), LEAST_SHARE)
        result = _next_team(rest, found[-1] if found else None, share, inquiry)
        if not result.has_team:
            return _ranked(stated, found, complete=result.status == "infeasible") or [result]
        found.append(result)
        if free.intersection(result.team):
            share = 0.5 if len(found) == k else share * SHARE_FOR_FREE_EXTRAS
            found[-1] = _without_free_extras(rest, result, share, inquiry)
        if not found[-1].team:
            return _ranked(stated, found, complete=True)
    return _ranked(stated, found, complete=len(found) == k)


def _next_team(stated: Contents, start: Result | None, share: float, inquiry: Inquiry) -> Result:
    """Solve in a fair share of the time, and in more for as long as that finds nothing."""
    while True:
        result = inquiry.solve(stated, share, start=start)
        if result.has_team or result.stop_reason != "time-limit" or share == 1:
            return result
        share = min(4 * share, 1)


def _without_free_extras(
    stated: Contents, result: Result, share: float, inquiry: Inquiry
) -> Result:
    """Drop members with no cost whom the others can cover for, at no loss."""
    model = _confined(stated, result.team).statement
    model.add(stated.objective * (-1 if stated.maximizes else 1) <= _loss(stated, result))
    model.minimize(model.hired())
    fewest = inquiry.solve(Contents(model), share, start=result)
    is_lean = fewest.status == "optimal"
    if fewest.has_team and len(fewest.team) < len(result.team):
        smaller = inquiry.solve(_confined(stated, fewest.team), share, start=fewest)
        is_lean &= smaller.has_team
        if smaller.has_team:
            kept = ("status", "stop_reason", "bound", "objective_bound", "gap")
            result = replace(smaller, **{name: getattr(result, name) for name in kept})
    return result if is_lean else replace(result, warnings=(*result.warnings, MAY_BE_PADDED))


def _confined(stated: Contents, team: Collection[str]) -> Contents:
    model = stated.varied().statement
    model.add(model.hired(stated.instance.expert_by_id.keys() - set(team)) <= 0)
    return Contents(model)


def _loss(stated: Contents, result: Result) -> Number:
    value = Valuation.of_result(stated, result).of(stated.objective)
    return -value if stated.maximizes else value


def _ranked(stated: Contents, found: list[Result], *, complete: bool) -> list[Result]:
    """Restate each result against the instance itself, whose bound is that of the first solve."""
    ranked, certain = [], True
    for result in found:
        bound, value = found[0].objective_bound, Fraction(result.objective or 0)
        certain &= result.status == "optimal"
        tied = found[0].status == "optimal" and _loss(stated, result) == _loss(stated, found[0])
        unproved = result.stop_reason if result.status == "feasible" else "time-limit"
        ranked.append(
            replace(
                result,
                status="optimal" if tied else "feasible",
                stop_reason="proved" if tied else "rank-proved" if certain else unproved,
                bound=found[0].bound,
                objective_bound=bound,
                gap=None if bound is None else float(relative_gap(value, Fraction(bound))),
            )
        )
    ranked.sort(key=lambda result: _loss(stated, result))
    if ranked and not complete:
        warning = "the search for more teams was cut short"
        ranked[-1] = replace(ranked[-1], warnings=(*ranked[-1].warnings, warning))
    return ranked
