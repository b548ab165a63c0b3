"""The k best teams, none of which is an earlier team with people added."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from fractions import Fraction

from teamhire_cp.data import values
from teamhire_cp.data.checker import relative_gap
from teamhire_cp.data.choices import (
    BackendName,
    ObjectiveName,
    ProblemName,
)
from teamhire_cp.data.errors import InputError
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import GoalResult, Result
from teamhire_cp.data.rules import MustHire, NeverHire, NotAll
from teamhire_cp.explaining.inquiry import Inquiry
from teamhire_cp.language.builder import Builder, specification_of
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.specification import Goal, Specification
from teamhire_cp.language.terms import Number
from teamhire_cp.running.clock import Event
from teamhire_cp.running.interrupts import delivered, despite_ctrl_c
from teamhire_cp.running.options import Options

LEAST_SHARE = 0.1  # of the time left, as a large k usually just means all that there are
SHARE_FOR_FREE_EXTRAS = 0.2  # of each team's time
TEAMS_PER_REGION = 8
MAY_BE_PADDED = "some members may not be needed"


def cheapest_teams(
    instance: Instance | Builder,
    k: int,
    *,
    backend: BackendName = "cpsat",
    problem: ProblemName = "pcth",
    objective: ObjectiveName | None = None,
    partial: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    cancel: Event | None = None,
) -> list[Result]:
    """Find the best teams, none of which is an earlier one with people added.

    Preferences play no part. The other arguments are those of `teamhire_cp.solve`.

    Args:
        instance: The experts, projects and rules; or a model, whose own goals then rank the teams.
        k: How many teams.
        time_limit: Seconds for all of them together.

    Returns:
        Up to `k` results, best first. Their bounds and statuses are about the instance, so a
        runner-up is `feasible`; its stop reason is `rank-proved` if no team was missed before it.
        If there is no team, the one result says why.

    Raises:
        InputError: An option is not valid, or is one that a model has already settled.
        Interrupted: Ctrl-C was pressed twice.

    Example:
        >>> [team.cost for team in th.cheapest_teams(th.read("example:paper"), 2)]
        [21.0, 22.0]
    """
    if not isinstance(instance, Builder):
        spec = Specification.of(instance, problem, objective, partial)
    elif problem not in ("pcth", instance.problem) or objective or partial:
        raise InputError("a model has its own problem and objective; give them when you make it")
    else:
        spec = specification_of(instance)
    k = values.positive_count(k, "k")
    options = Options(backend=backend, problem=problem, threads=threads, seed=seed)
    inquiry = Inquiry(replace(options, time_limit=time_limit, cancel=cancel))
    found: list[Result] = []
    spec = spec.with_instance(spec.instance.replace(preferences=()))
    ranked = despite_ctrl_c(inquiry.clock, lambda: _complete(spec, found, k, inquiry))
    return delivered(inquiry.clock, ranked)


@dataclass(eq=False)
class _Region:
    """The teams that obey some rules, with those found among them and the best of the rest."""

    rules: tuple[MustHire | NeverHire, ...] = ()
    teams: list[Collection[str]] = field(default_factory=list)
    next_best: Result | None = None

    def halves(self) -> list[_Region]:
        """Split the region on the hire that divides its found teams most evenly."""
        times = Counter(member for team in self.teams for member in team)
        member = min(times, key=lambda one: abs(2 * times[one] - len(self.teams)))
        return [
            _Region((*self.rules, rule(member)), [t for t in self.teams if (member in t) == hired])
            for rule, hired in ((MustHire, True), (NeverHire, False))
        ]


def _complete(spec: Specification, found: list[Result], k: int, inquiry: Inquiry) -> list[Result]:
    """Add the next best teams to those found, and return them all in order.

    A solver has to get past every team that is ruled out before it reaches the next. So the teams
    are shared out among regions, each of which is split once it has given a few.
    """
    is_priced = spec.objective_name in ("cost", "profit") and not spec.needs_all_goals
    # Those whom a team may have at no loss. Under a model's own objective, that could be anyone.
    is_custom = spec.objective_name == "custom"
    free = {e.id for e in spec.instance.experts if is_custom or e.salaried or not e.cost}
    regions = [_Region()]
    while len(found) < k and not (found and inquiry.clock.reason):
        share = max(1 / (k - len(found) + SHARE_FOR_FREE_EXTRAS * bool(free)), LEAST_SHARE)
        bests = [_best_in(region, spec, found, share, inquiry) for region in regions]
        if any(best.status == "unknown" for best in bests) or not any(b.has_team for b in bests):
            complete = all(best.status == "infeasible" for best in bests)
            return _ranked(spec, found, complete=complete) or bests
        able = ((r, best) for r, best in zip(regions, bests, strict=True) if best.has_team)
        region, result = min(able, key=lambda pair: _loss(spec, pair[1]))
        if unproved := next((best for best in bests if best.status == "feasible"), None):
            result = replace(result, status="feasible", stop_reason=unproved.stop_reason)
        found.append(result)
        if free.intersection(result.team) or (unproved and region.rules):
            share = 0.5 if len(found) == k else share * SHARE_FOR_FREE_EXTRAS
            found[-1] = _without_free_extras(spec, result, share, inquiry)
        if not (team := found[-1].team):
            return _ranked(spec, found, complete=True)
        for other, best in zip(regions, bests, strict=True):
            other.next_best = None if set(team) <= set(best.team) else best
        region.teams.append(team)
        # Unless every hire is paid for, one that a region insists on could be mere padding.
        if len(region.teams) >= TEAMS_PER_REGION and is_priced:
            regions.remove(region)
            regions += region.halves()
    return _ranked(spec, found, complete=len(found) == k)


def _best_in(
    region: _Region, spec: Specification, found: list[Result], share: float, inquiry: Inquiry
) -> Result:
    """Return the region's best team that contains no earlier team."""
    if region.next_best is None:
        barred = {rule.expert for rule in region.rules if isinstance(rule, NeverHire)}
        earlier = (NotAll(result.team) for result in found if barred.isdisjoint(result.team))
        rest = spec.with_rules(*region.rules, *earlier)
        region.next_best = _next_team(rest, found[-1] if found else None, share, inquiry)
    return region.next_best


def _next_team(spec: Specification, start: Result | None, share: float, inquiry: Inquiry) -> Result:
    """Solve within a fair share of the time, and take more for as long as no team is found."""
    while True:
        result = inquiry.solve(spec, share, start=start)
        if result.has_team or result.stop_reason != "time-limit" or share == 1:
            return result
        share = min(4 * share, 1)


def _without_free_extras(
    spec: Specification, result: Result, share: float, inquiry: Inquiry
) -> Result:
    """Drop members whom the others can cover for, at no loss."""
    held = (
        goal.loss <= most for goal, most in zip(_ranking(spec), _loss(spec, result), strict=True)
    )
    as_good = _confined(spec, result.team).with_constraints(*held)
    fewest = inquiry.solve(as_good.with_goals(Goal("size", spec.sums.hired())), share, start=result)
    is_lean = fewest.status == "optimal"
    if fewest.has_team and len(fewest.team) < len(result.team):
        smaller = inquiry.solve(_confined(spec, fewest.team), share, start=fewest)
        is_lean &= smaller.has_team
        if smaller.has_team:
            kept = ("status", "stop_reason", "bound", "objective_bound", "gap")
            result = replace(smaller, **{name: getattr(result, name) for name in kept})
    return result if is_lean else replace(result, warnings=(*result.warnings, MAY_BE_PADDED))


def _confined(spec: Specification, team: Collection[str]) -> Specification:
    outsiders = spec.instance.expert_by_id.keys() - set(team)
    return spec.with_constraints(spec.sums.hired(outsiders) <= 0)


def _loss(spec: Specification, result: Result) -> tuple[Number, ...]:
    """Return what a team loses on each goal that ranks it."""
    plan = Valuation.of_result(spec, result)
    return tuple(plan.of(goal.loss) for goal in _ranking(spec))


def _ranking(spec: Specification) -> tuple[Goal, ...]:
    return *spec.priorities, *(spec.goals if spec.needs_all_goals else spec.goals[:1])


def _ranked(spec: Specification, found: list[Result], *, complete: bool) -> list[Result]:
    """Restate each result against the instance itself, whose bound is that of the first solve."""
    ranked, certain = [], True
    for result in found:
        bound, value = found[0].objective_bound, Fraction(result.objective or 0)
        certain &= result.status == "optimal"
        tied = found[0].status == "optimal" and _loss(spec, result) == _loss(spec, found[0])
        unproved = result.stop_reason if result.status == "feasible" else "time-limit"
        goals = (
            replace(goal, bound=best.bound, proved=best.proved and goal.value == best.value)
            if tied or goal is result.goals[0]
            else GoalResult(goal.name, goal.value)  # its bound was for only some of the teams
            for goal, best in zip(result.goals, found[0].goals, strict=True)
        )
        ranked.append(
            replace(
                result,
                status="optimal" if tied else "feasible",
                stop_reason="proved" if tied else "rank-proved" if certain else unproved,
                bound=found[0].bound,
                objective_bound=bound,
                goals=tuple(goals),
                gap=None if bound is None else float(relative_gap(value, Fraction(bound))),
            )
        )
    ranked.sort(key=lambda result: _loss(spec, result))
    if ranked and not complete:
        warning = "the search for more teams was cut short"
        ranked[-1] = replace(ranked[-1], warnings=(*ranked[-1].warnings, warning))
    return ranked
