"""The paper's measures of a team."""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction

from teamhire_cp.data.checker import Assignments
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.values import exact, rounded

MEASURES = ("team_size", "skill_utilization", "participation_rate")
UNMEASURED = {"start", "end", "load", "busy", "seats", "fractional limit"}


def required_skills(instance: Instance) -> set[str]:
    """Return the skills that some project asks for."""
    return {skill for project in instance.projects for skill in project.skills}


def measure(
    instance: Instance,
    team: Collection[str],
    assignments: Assignments,
    problem: str,
    *,
    declines: bool = False,
) -> dict[str, float | None]:
    """Return team size, skill utilisation (Eq 7), participation rate (Eq 8), and any score.

    The two equations count whole projects, so they are left out where limits or needs do not.
    As in the paper, an expert's skills are those that some project asks for.
    """
    required = required_skills(instance)
    places = skills_held = 0.0
    for member in map(instance.expert_by_id.__getitem__, team):
        limit = None if problem == "pfth" else member.limit
        limit = len(instance.projects) if limit is None else limit
        places += limit
        skills_held += limit * len(required.intersection(member.skills))
    skills_asked = sum(len(project.skills) for project in instance.projects)
    measures = {
        "team_size": len(team),
        "skill_utilization": skills_asked / skills_held if skills_held else None,
        "participation_rate": sum(map(len, assignments.values())) / places if places else None,
    }
    if declines or instance.features & UNMEASURED:
        measures = {"team_size": len(team)}
    if instance.preferences:
        granted = (
            wish for wish in instance.preferences if wish.expert in assignments[wish.project]
        )
        measures["preference_score"] = rounded(sum((exact(w.score) for w in granted), Fraction()))
    return measures
