"""The k cheapest teams in which nobody can be done without."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from teamhire_cp import values
from teamhire_cp.checker import team_cost
from teamhire_cp.explaining.inquiry import Inquiry
from teamhire_cp.instance import Instance, require_instance
from teamhire_cp.result import Result
from teamhire_cp.rules import NeverHire, NotAll
from teamhire_cp.running.clock import Stopped
from teamhire_cp.running.options import Options


def cheapest_teams(
    instance: Instance,
    k: int,
    *,
    backend: str = "cpsat",
    problem: str = "pcth",
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> list[Result]:
    """Return up to `k` teams, cheapest first, none of which could do without a member.

    Bounds and statuses refer to the instance, so a runner-up is `feasible`; its `stop_reason` is
    `rank-proved` if no team was missed before it. If there is no team, the one result says why.
    Preferences play no part.
    """
    require_instance(instance)
    k = values.positive_count(k, "k")
    inquiry = Inquiry(
        Options(backend=backend, problem=problem, time_limit=time_limit, threads=threads, seed=seed)
    )
    rest, found = instance.replace(preferences=()), list[Result]()
    with suppress(KeyboardInterrupt, Stopped):
        while len(found) < k:
            result = inquiry.solve(rest, 1 / (k - len(found)), start=found[-1] if found else None)
            if result.stop_reason == "interrupt":
                inquiry.clock.stop("interrupt")
            if not result.has_team:
                return _ranked(instance, found, complete=result.status == "infeasible") or [result]
            found.append(result)
            found[-1] = _without_free_extras(rest, result, inquiry)
            if not found[-1].team:
                return found
            # Any team that contains this one is merely padded.
            rest = rest.with_rules(NotAll(found[-1].team))
    return _ranked(instance, found, complete=len(found) == k) or [
        Result(status="unknown", stop_reason="interrupt")
    ]


def _without_free_extras(instance: Instance, result: Result, inquiry: Inquiry) -> Result:
    """Drop unpaid members whom the others can cover for; a cheapest team has no such paid ones."""
    for member in result.team:
        if instance.expert_by_id[member].cost == 0 and member in result.team:
            outsiders = [
                e.id for e in instance.experts if e.id == member or e.id not in result.team
            ]
            smaller = inquiry.solve(instance.with_rules(*map(NeverHire, outsiders)), 0.2, gap=1)
            if smaller.has_team:
                proof = {"status": result.status, "stop_reason": result.stop_reason}
                result = replace(smaller, bound=result.bound, gap=result.gap, **proof)  # type: ignore[arg-type]
            elif smaller.status == "unknown":
                result = replace(result, warnings=(*result.warnings, f"{member} may not be needed"))
            if smaller.stop_reason == "interrupt":
                inquiry.clock.stop("interrupt")
    return result


def _ranked(instance: Instance, found: list[Result], *, complete: bool) -> list[Result]:
    """Restate each result against the instance itself, whose bound is that of the first solve."""
    ranked, certain = [], True
    for result in found:
        bound, cost = found[0].bound, result.cost or 0
        certain &= result.status == "optimal"
        tied = found[0].status == "optimal" and team_cost(instance, result.team) == team_cost(
            instance, found[0].team
        )
        unproved = result.stop_reason if result.status == "feasible" else "time-limit"
        ranked.append(
            replace(
                result,
                status="optimal" if tied else "feasible",
                stop_reason="proved" if tied else "rank-proved" if certain else unproved,
                bound=bound,
                gap=None if bound is None else (cost - bound) / (cost or 1),
            )
        )
    ranked.sort(key=lambda result: team_cost(instance, result.team))
    if ranked and not complete:
        warning = "the search for more teams was cut short"
        ranked[-1] = replace(ranked[-1], warnings=(*ranked[-1].warnings, warning))
    return ranked
