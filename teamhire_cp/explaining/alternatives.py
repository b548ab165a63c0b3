"""The k best teams, none of them padded."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from teamhire_cp.data import values
from teamhire_cp.data.checker import relative_gap
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.result import Result
from teamhire_cp.data.rules import NeverHire, NotAll
from teamhire_cp.explaining.inquiry import Inquiry
from teamhire_cp.modelling.checking import Valuation
from teamhire_cp.modelling.expressions import Number
from teamhire_cp.modelling.statement import Contents, Statement
from teamhire_cp.running.clock import Event
from teamhire_cp.running.interrupts import delivered, despite_ctrl_c
from teamhire_cp.running.options import Options

LEAST_SHARE = 0.1  # of the time left, as a large k usually just means all that there are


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
    while len(found) < k and not (found and inquiry.clock.reason):
        # Any team that contains an earlier one is merely padded.
        rest = stated.varied(stated.instance.with_rules(*(NotAll(r.team) for r in found)))
        result = _next_team(rest, found[-1] if found else None, k - len(found), inquiry)
        if not result.has_team:
            return _ranked(stated, found, complete=result.status == "infeasible") or [result]
        found.append(result)
        found[-1] = _without_free_extras(rest, result, inquiry)
        if not found[-1].team:
            return _ranked(stated, found, complete=True)
    return _ranked(stated, found, complete=len(found) == k)


def _next_team(stated: Contents, start: Result | None, wanted: int, inquiry: Inquiry) -> Result:
    """Solve in a fair share of the time, and in more for as long as that finds nothing."""
    share = max(1 / wanted, LEAST_SHARE)
    while True:
        result = inquiry.solve(stated, share, start=start)
        if result.has_team or result.stop_reason != "time-limit" or share == 1:
            return result
        share = min(4 * share, 1)


def _without_free_extras(stated: Contents, result: Result, inquiry: Inquiry) -> Result:
    """Drop members with no cost whom the others can cover for, at no loss."""
    instance = stated.instance
    gap = (
        0 if stated.optional or "rate" in instance.features else 1
    )  # else any smaller team will do
    for member in result.team:
        if instance.expert_by_id[member].cost == 0 and member in result.team:
            outsiders = [
                e.id for e in instance.experts if e.id == member or e.id not in result.team
            ]
            fewer = stated.varied(instance.with_rules(*map(NeverHire, outsiders)))
            smaller = inquiry.solve(fewer, 0.2, gap=gap)
            if smaller.has_team and _loss(stated, smaller) <= _loss(stated, result):
                kept = ("status", "stop_reason", "bound", "objective_bound", "gap")
                result = replace(smaller, **{name: getattr(result, name) for name in kept})
            elif smaller.status == "unknown":
                result = replace(result, warnings=(*result.warnings, f"{member} may not be needed"))
    return result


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
