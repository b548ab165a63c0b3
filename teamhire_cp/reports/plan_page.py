"""A result as one page for a manager."""

from __future__ import annotations

import functools
from collections import defaultdict
from typing import Any

from teamhire_cp.data import display, utilisation, wording
from teamhire_cp.data.checker import plan_cost
from teamhire_cp.data.instance import MINOR, Instance
from teamhire_cp.data.records import names_of
from teamhire_cp.data.result import Result
from teamhire_cp.data.values import rounded
from teamhire_cp.explaining.explanation import Explanation
from teamhire_cp.io import views
from teamhire_cp.reports.explanations import REASONS, explained
from teamhire_cp.reports.pages import render
from teamhire_cp.reports.timeline import MONTHS, Timeline, when

FEW_ROWS = 8  # with no more, there is nothing to search, and the page has no script
MOST_NAMES = 50
COLOURS = 8


def plan_page(instance: Instance, explanation: Explanation) -> str:
    """Return the page."""
    result = explanation.result
    out = set(result.declined)
    staffed = [p for p in instance.projects if p.id not in out and result.has_team]
    is_dated = any(p.start is not None or p.end is not None for p in staffed)
    timeline = Timeline(staffed) if is_dated and result.team else None
    team, limited = _team(instance, result), result.problem != "pfth"
    warnings = dict.fromkeys((*instance.warnings, *result.warnings))
    use = utilisation.by_month(instance, result)
    price = functools.partial(display.priced, currency=instance.currency)
    counts_projects = result.partial and "value" not in instance.features
    told = explanation.conflict.reasons[:REASONS] if explanation.conflict else ()
    return render(
        "plan.html",
        instance=instance,
        result=result,
        verdict=wording.verdict(result),
        warnings=[text for text in warnings if not text.startswith(MINOR)],
        minor_notes=[text.removeprefix(MINOR) for text in warnings if text.startswith(MINOR)],
        explained=explained(instance, explanation, MOST_NAMES),
        notes=explanation.notes,
        has_answers=bool(explanation.answers),
        reasons=[reason for reason in result.reasons if reason not in told],
        rules=wording.sentences(instance, instance.rules),
        person=names_of(instance.experts),
        work=names_of(instance.projects),
        team=team,
        staffed=staffed,
        declined=wording.declined_engagements(instance, result),
        figures=wording.figures(instance, result),
        use=use,
        least_used=use and sorted(use.people.items(), key=lambda item: _used(item[1]) or 0),
        overall=_used,
        month=lambda day: f"{MONTHS[day.month - 1]} {day.year}",
        lone_skills=_lone_skills(instance, result),
        joins={(c.expert, c.project) for c in result.changes or () if c.change == "joins"},
        timeline=timeline,
        everyone=timeline
        and timeline.profile([(m["expert"], m["projects"]) for m in team], limited=limited),
        colour={p.id: n % COLOURS for n, parts in enumerate(instance.engagements) for p in parts},
        limited=limited,
        interactive=result.has_team and max(len(team), len(instance.projects)) > FEW_ROWS,
        brought=functools.partial(views.skills_brought, instance),
        fees=lambda project: _fees(instance, {project: result.assignments.get(project, ())}),
        when=when,
        price=price,
        score=display.money if counts_projects or result.objective_name == "custom" else price,
        goal="projects or groups" if counts_projects else result.objective_name,
    )


def _team(instance: Instance, result: Result) -> list[dict[str, Any]]:
    """Return the members, the dearest first."""
    joined = views.projects_by_member(result)
    members: list[dict[str, Any]] = [
        {
            "expert": instance.expert_by_id[key],
            "projects": [instance.project_by_id[name] for name in joined[key]],
            "cost": views.member_cost(instance, key, joined[key]),
            "load": views.peak_load(instance, key, joined[key]),
        }
        for key in result.team
    ]
    return sorted(members, key=lambda member: -member["cost"])


def _used(times: list[utilisation.Time]) -> float | None:
    return utilisation.added(times).share


def _fees(instance: Instance, assignments: dict[str, tuple[str, ...]]) -> float:
    return rounded(plan_cost(instance, (), assignments))


def _lone_skills(instance: Instance, result: Result) -> list[dict[str, Any]]:
    """Return the needed skills that only one member holds, by rising number of stand-ins."""
    holders, asking, team = defaultdict(list), defaultdict(list), set(result.team)
    for expert in instance.experts:
        for skill in expert.skills if expert.id in team or expert.limit != 0 else ():
            holders[skill].append(expert.id)
    for project in instance.projects:
        for skill in project.skills if result.assignments.get(project.id) else ():
            asking[skill].append(project.id)
    lone = [
        {
            "skill": skill,
            "member": members[0],
            "projects": projects,
            "others": len(holders[skill]) - 1,
        }
        for skill, projects in asking.items()
        if len(members := [name for name in holders[skill] if name in team]) == 1
    ]
    return sorted(lone, key=lambda entry: entry["others"])
