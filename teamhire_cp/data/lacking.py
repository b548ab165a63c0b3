"""Why projects were declined: the skills for which a plan leaves nobody free."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from teamhire_cp.data import fit
from teamhire_cp.data.checker import Assignments, jobs_of
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Expert, Project
from teamhire_cp.data.rules import NeverHire


def lacking_skills(
    instance: Instance, assignments: Assignments, declined: Collection[str], problem: str
) -> dict[str, tuple[str, ...]]:
    """Return them by project. A project that is not listed has people free for each skill."""
    jobs = jobs_of(instance, assignments)
    barred = {rule.expert for rule in instance.rules if isinstance(rule, NeverHire)}
    everyone = sorted(
        (e for e in instance.experts if e.id not in barred), key=lambda e: e.id in jobs
    )
    holders: defaultdict[str, list[Expert]] = defaultdict(list)
    for expert in everyone:
        for skill in expert.skills:
            holders[skill].append(expert)

    def is_free(expert: Expert, project: Project) -> bool:
        full = problem == "pcth" and fit.overload(expert, [*jobs.get(expert.id, ()), project])
        return not full and fit.is_available(expert, project)

    def lacking(project: Project) -> tuple[str, ...]:
        unheld = tuple(
            skill
            for skill in project.skills
            if not any(fit.holds(e, project, skill) and is_free(e, project) for e in holders[skill])
        )
        if unheld or not project.seats or not project.skills:
            return unheld
        able = (e for e in holders[project.skills[0]] if fit.fills_seat(e, project))
        return (
            () if sum(is_free(e, project) for e in able) >= project.seats else tuple(project.skills)
        )

    found = {name: lacking(instance.project_by_id[name]) for name in declined}
    return {name: skills for name, skills in found.items() if skills}
