"""An instance in figures."""

from __future__ import annotations

import statistics
from collections import Counter
from collections.abc import Sequence
from typing import Any

from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.compiler.shortage import available_holders, supply_and_demand
from teamhire_cp.data.checker import is_required
from teamhire_cp.data.errors import quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.metrics import required_skills
from teamhire_cp.io.json_format import plain
from teamhire_cp.language.specification import Specification
from teamhire_cp.language.terms import Group

SCARCEST_SHOWN = 10


def describe(instance: Instance) -> dict[str, Any]:
    """Return sizes, spreads and the scarcest skills, as plain data."""
    experts, projects, problem = (
        instance.experts,
        instance.projects,
        compiled(Specification.of(instance, "pcth", "cost")),
    )
    starts: list[Any] = [project.start for project in projects if project.start is not None]
    ends: list[Any] = [project.end for project in projects if project.end is not None]
    capacity, demand = supply_and_demand(problem)
    skills = [
        {"skill": skill, "demand": wanted, "capacity": room, "holders": holders}
        for skill, wanted, room, holders in zip(
            [_label(group) for group in problem.sources.skills],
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
        "engagements": len(instance.engagements),
        "distinct_projects": len({frozenset(project.skills) for project in projects}),
        "skills_held": len({skill for expert in experts for skill in expert.skills}),
        "skills_needed": len(required_skills(instance)),
        "experts_without_limit": sum(expert.limit is None for expert in experts),
        "rules": dict(Counter(rule.name for rule in instance.rules)),
        "preferences": len(instance.preferences),
        "features": sorted(instance.features),
        "optional_projects": sum(len(p) for p in instance.engagements if not is_required(p)),
        "first_date": plain(min(starts, default=None)),
        "last_date": plain(max(ends, default=None)),
        "spreads": {
            "skills_per_expert": _spread([len(expert.skills) for expert in experts]),
            "skills_per_project": _spread([len(project.skills) for project in projects]),
            "cost": _spread([expert.cost for expert in experts]),
            "limit": _spread([expert.limit for expert in experts if expert.limit is not None]),
            **{
                field: _spread(
                    [n for record in records if (n := getattr(record, field)) is not None]
                )
                for records, fields in (
                    (experts, ["rate"]),
                    (projects, ["load", "hours", "seats", "value"]),
                )
                for field in fields
                if field in instance.features
            },
        },
        "scarcest_skills": skills[:SCARCEST_SHOWN],
        "currency": instance.currency,
        "warnings": instance.warnings,
    }


def _label(group: Group) -> str | None:
    return group.skill if group.quality == quoted(group.skill) else group.quality or None


def _spread(numbers: Sequence[float]) -> dict[str, float] | None:
    if not numbers:
        return None
    middle = {"median": statistics.median(numbers), "mean": statistics.fmean(numbers)}
    return {"min": min(numbers), **middle, "max": max(numbers)}
