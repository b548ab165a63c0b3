"""A result as one page for a manager."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import Result
from teamhire_cp.io import views
from teamhire_cp.reports.pages import render

WIDEST_GRID = 26  # people; a larger team gets several grids, each with only its own people


def plan_page(instance: Instance, result: Result) -> str:
    """Return the page."""
    joined = views.projects_by_member(result)
    team = sorted((instance.expert_by_id[member] for member in result.team), key=lambda e: -e.cost)
    return render(
        "plan.html",
        instance=instance,
        result=result,
        verdict=views.verdict(result),
        team=[(e, joined[e.id], views.peak_load(instance, e.id, joined[e.id])) for e in team],
        person=views.names_of(instance.experts),
        work=views.names_of(instance.projects),
        declined=views.why_declined(instance, result),
        limits_apply=result.problem == "pcth",
        grids=_grids(instance, result),
        lone_skills=_lone_skills(instance, result),
    )


def _grids(instance: Instance, result: Result) -> list[dict[str, Any]]:
    """Return the project-by-person grid, in blocks whose people fit across a page."""
    blocks: list[tuple[list[str], dict[str, None]]] = []
    declined = set(result.declined)
    for project, staff in result.assignments.items():
        if project in declined:
            continue
        if not blocks or len(blocks[-1][1].keys() | set(staff)) > WIDEST_GRID:
            blocks.append(([], {}))
        blocks[-1][0].append(project)
        blocks[-1][1].update(dict.fromkeys(staff))

    def cells(project: str) -> dict[str, tuple[str, ...]]:
        return {m: views.skills_brought(instance, m, project) for m in result.assignments[project]}

    return [
        {"people": list(people), "rows": [(p, cells(p)) for p in projects]}
        for projects, people in blocks
    ]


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
