"""An instance in figures."""

from __future__ import annotations

import statistics
from collections import Counter
from collections.abc import Sequence
from typing import Any

from teamhire_cp.data.instance import Instance
from teamhire_cp.modelling.compiling import compiled
from teamhire_cp.modelling.shortage import available_holders, supply_and_demand
from teamhire_cp.modelling.statement import Contents, Statement

SCARCEST_SHOWN = 10


def describe(instance: Instance) -> dict[str, Any]:
    """Return sizes, spreads and the scarcest skills, as plain data."""
    experts, projects, problem = (
        instance.experts,
        instance.projects,
        compiled(Contents(Statement(instance, "pcth"))),
    )
    capacity, demand = supply_and_demand(problem)
    skills = [
        {"skill": skill, "demand": wanted, "capacity": room, "holders": holders}
        for skill, wanted, room, holders in zip(
            [group.skill for group in problem.sources.skills],
            demand.tolist(),
            capacity.tolist(),
            available_holders(problem).tolist(),
            strict=True,
        )
        if skill is not None
    ]
    skills.sort(
        key=lambda entry: (entry["capacity"] / entry["demand"], entry["holders"], -entry["demand"])
    )
    return {
        "name": instance.name,
        "experts": len(experts),
        "projects": len(projects),
        "distinct_projects": len({frozenset(project.skills) for project in projects}),
        "skills_held": len({skill for expert in experts for skill in expert.skills}),
        "skills_needed": len(skills),
        "experts_without_limit": sum(expert.limit is None for expert in experts),
        "rules": dict(Counter(rule.name for rule in instance.rules)),
        "preferences": len(instance.preferences),
        "spreads": {
            "skills_per_expert": _spread([len(expert.skills) for expert in experts]),
            "skills_per_project": _spread([len(project.skills) for project in projects]),
            "cost": _spread([expert.cost for expert in experts]),
            "limit": _spread([expert.limit for expert in experts if expert.limit is not None]),
        },
        "scarcest_skills": skills[:SCARCEST_SHOWN],
    }


def _spread(numbers: Sequence[float]) -> dict[str, float] | None:
    if not numbers:
        return None
    middle = {"median": statistics.median(numbers), "mean": statistics.fmean(numbers)}
    return {"min": min(numbers), **middle, "max": max(numbers)}
