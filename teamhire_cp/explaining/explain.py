"""The function `explain`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from teamhire_cp.data.checker import check
from teamhire_cp.data.choices import (
    BackendName,
    ObjectiveName,
    ProblemName,
)
from teamhire_cp.data.display import counted
from teamhire_cp.data.errors import InputError, listing, quoted
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.result import OBJECTIVES, Result
from teamhire_cp.explaining import conflicts, departures, hires, nearest_plans, repairs
from teamhire_cp.explaining.departures import Departure
from teamhire_cp.explaining.explanation import Explanation, SkillPrice
from teamhire_cp.explaining.inquiry import Inquiry
from teamhire_cp.explaining.skill_prices import skill_prices
from teamhire_cp.explaining.what_if import WhatIf
from teamhire_cp.language.specification import Specification
from teamhire_cp.running.clock import Clock, Event, Stopped
from teamhire_cp.running.interrupts import delivered
from teamhire_cp.running.options import Options

SHARE_FOR_FIRST_SOLVE, SHARE_FOR_SKILLS = 0.35, 0.3  # at most, of the time that is left
CONFLICT, HIRING = "conflict", "hiring"


def explain(
    instance: Instance,
    *,
    backend: BackendName = "cpsat",
    problem: ProblemName = "pcth",
    objective: ObjectiveName | None = None,
    partial: bool = False,
    time_limit: float | None = 60,
    threads: int | None = None,
    seed: int = 0,
    cancel: Event | None = None,
    plan: Result | None = None,
    why_not: Iterable[tuple[str, str]] = (),
    lose: Iterable[str] = (),
    take: Iterable[str] = (),
) -> Explanation:
    """Solve an instance and say why the answer is what it is, or answer questions about a plan.

    Preferences play no part. The other arguments are those of `teamhire_cp.solve`.

    Args:
        instance: The experts, projects and rules.
        time_limit: Seconds for all the solves together. What is not proved by then is marked so.
        plan: A result to ask about, in place of solving. Its problem and objective are the default.
            With no question, each declined engagement and each member is asked about.
        why_not: Pairs of a person and a project or an engagement, by id or by name: why they are
            not on it, and what putting them there would take.
        lose: People: what doing without each would take.
        take: Declined engagements: what taking each would need.

    Returns:
        Without a team, a minimal conflict, the smallest repairs and whom to hire. With one, the
        cost of losing each member, the saving from dropping each project, and the price of each
        rule and skill. For a `plan`, the answers.

    Raises:
        InputError: An option is not valid, or the plan does not fit the instance.
        Interrupted: Ctrl-C was pressed twice.

    Example:
        >>> why = th.explain(th.read("example:paper"))
        >>> {loss.expert: loss.extra_cost for loss in why.losses}["H"]
        1.0
    """
    require_instance(instance)
    options = Options(backend=backend, problem=problem, threads=threads, seed=seed)
    options = replace(options, time_limit=time_limit, cancel=cancel)
    if plan is None:
        if any(map(list, (why_not, lose, take))):
            raise InputError("why-not, lose and take ask about a plan, so they need one")
        return explain_with(Specification.of(instance, problem, objective, partial), options)
    spec = _model_of(plan, instance.replace(preferences=()), problem, objective, partial)
    questions = departures.asked(instance, plan, why_not, lose, take)
    return _explain_plan(spec, plan, questions or departures.usual(instance, plan), options)


def _model_of(
    plan: Result, instance: Instance, problem: str, objective: str | None, partial: bool
) -> Specification:
    """Return the model that a plan was made for, unless it does not fit the instance."""
    if not isinstance(plan, Result) or not plan.has_team:
        raise InputError(f"plan must be a result with a team, not {quoted(plan)}")
    problem = "pfth" if "pfth" in (problem, plan.problem) else "pcth"
    if faults := check(instance, plan, problem):
        advice = "read the data as when the plan was made, or mend the plan with solve --keep"
        raise InputError(f"the plan does not fit the instance: {listing(faults, 1)}; {advice}")
    names = (plan.objective_name, *(goal.name.split()[0] for goal in plan.goals))
    usual = next((name for name in names if name in OBJECTIVES), None)
    spec = Specification.of(instance, problem, objective or usual, partial or plan.partial)
    if not set(plan.declined) <= spec.vocabulary.switches.keys():
        raise InputError("the plan declines work, so its objective cannot be cost")
    return spec


def _explain_plan(
    spec: Specification, plan: Result, questions: Sequence[Departure], options: Options
) -> Explanation:
    inquiry = Inquiry(options)
    answers = tuple(nearest_plans.answers(spec, plan, questions, inquiry))
    if left := len(questions) - len(answers):
        why = inquiry.clock.reason
        inquiry.notes.append(f"stopped early ({why}), with {counted(left, 'question')} left")
    return delivered(inquiry.clock, Explanation(plan, answers=answers, notes=tuple(inquiry.notes)))


def explain_with(spec: Specification, options: Options) -> Explanation:
    """Explain a specification, with options that are already validated."""
    inquiry = Inquiry(options)
    if spec.instance.preferences:
        spec = spec.with_instance(spec.instance.replace(preferences=()))
    result = inquiry.solve(spec, SHARE_FOR_FIRST_SOLVE)
    if result.stop_reason == "time-limit" and not result.has_team:
        with suppress(Stopped):  # without an objective, a proof that there is no team comes sooner
            if (any_team := inquiry.any_team(spec, 0.5)).status == "infeasible":
                result = replace(result, status="infeasible", reasons=any_team.reasons)
                result = replace(result, stop_reason="proved", bound=None, objective_bound=None)
    explanation = Explanation(result)
    if result.has_team:
        explanation = _explain_team(spec, result, inquiry)
    elif result.status == "infeasible":
        explanation = _explain_infeasible(spec, result, inquiry)
    if inquiry.clock.reason:
        inquiry.notes.append(f"stopped early: {inquiry.clock.reason}")
    return delivered(inquiry.clock, replace(explanation, notes=tuple(inquiry.notes)))


def _explain_team(spec: Specification, result: Result, inquiry: Inquiry) -> Explanation:
    what_if, skills = WhatIf(spec, result, inquiry), list[tuple[SkillPrice, ...] | None]()

    def work() -> None:
        clock = Clock(SHARE_FOR_SKILLS * inquiry.clock.remaining, parent=inquiry.clock)
        skills.append(skill_prices(spec, inquiry.options, clock))
        what_if.work()

    inquiry.run(work)
    if not skills or skills[0] is None:
        inquiry.notes.append("the skills have no prices, as the LP was not solved")
    return Explanation(
        result,
        losses=tuple(what_if.losses.values()),
        savings=tuple(what_if.savings.values()),
        prices=tuple(what_if.prices.values()),
        skill_prices=next(filter(None, skills), ()),
    )


def _explain_infeasible(spec: Specification, result: Result, inquiry: Inquiry) -> Explanation:
    """Each search yields ever better answers, or None once it has proved that there is none."""
    searches: dict[str, Callable[[Specification, Inquiry], Iterator[Any]]] = {
        CONFLICT: conflicts.conflicts
    }
    if spec.instance.rules or spec.added:
        searches["dropping rules"] = conflicts.fewest_constraints
    if spec.problem == "pcth":
        searches["raising limits"] = repairs.least_limits
    if spec.problem != "custom":
        searches["dropping projects"] = repairs.fewest_projects
    if spec.problem != "custom" and not spec.added:  # a model's own constraints know no outsider
        searches[HIRING] = hires.least_hires
    latest: dict[str, Any] = {}

    def work() -> None:
        for done, (name, search) in enumerate(searches.items()):
            seconds = inquiry.clock.remaining / (len(searches) - done)
            part = replace(inquiry)
            part.clock = Clock(seconds if math.isfinite(seconds) else None, parent=inquiry.clock)
            with suppress(Stopped):
                for latest[name] in search(spec, part):
                    pass

    inquiry.run(work)
    found = dict(latest)
    for name in (name for name in searches if name != HIRING):
        if name == CONFLICT:
            inquiry.notes += ["no time was left to look for a conflict"] * (name not in found)
        elif name not in found:
            why = "" if inquiry.options.time_limit is None else " in the time allowed"
            inquiry.notes.append(f"no repair by {name} was found or ruled out{why}")
        elif found[name] is None:
            inquiry.notes.append(f"{name} cannot make a team possible on its own")
    conflict, wanted = found.pop(CONFLICT, None), found.pop(HIRING, ())
    return Explanation(result, conflict, tuple(filter(None, found.values())), hires=wanted)
