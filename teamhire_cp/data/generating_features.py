"""Levels, dates, hours, roles, tags and values for a synthetic instance.

A staffing that shows the plain instance to be feasible still does: it is what levels and roles are
drawn from, its members are on nothing else, and dates only make limits easier to keep.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import TYPE_CHECKING

from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Booking, Expert, Project
from teamhire_cp.data.rules import ProjectCount

if TYPE_CHECKING:
    from numpy.random import Generator

FEATURES = ("levels", "dates", "hours", "roles", "tags", "values")
FIRST_MONDAY = date(2027, 1, 4)
WEEKS = 52
HOURS_A_PLACE = 20  # a week, for each project of a limit


def with_features(
    plain: Instance, staffs: Sequence[Sequence[int]], features: Collection[str], random: Generator
) -> Instance:
    """Draw these features; `staffs` has the numbers of some experts who can staff each project."""
    used, leads = {e for staff in staffs for e in staff}, {staff[0] for staff in staffs if staff}
    experts = [
        _expert(expert, features, random, spare=number not in used, lead=number in leads)
        for number, expert in enumerate(plain.experts)
    ]
    projects = [
        part
        for project, staff in zip(plain.projects, staffs, strict=True)
        for part in _parts(project, [experts[e] for e in staff], features, random)
    ]
    one_lead = "tags" in features and "roles" not in features and all(p.skills for p in projects)
    rules = [ProjectCount("lead", at_least=1)] * one_lead
    return plain.replace(experts=experts, projects=projects, rules=rules)


def _weeks(random: Generator) -> tuple[date, date, int]:
    length = int(random.integers(2, 13))
    start = FIRST_MONDAY + timedelta(weeks=int(random.integers(WEEKS - length + 1)))
    return start, start + timedelta(weeks=length, days=-3), length


def _expert(
    expert: Expert, features: Collection[str], random: Generator, *, spare: bool, lead: bool
) -> Expert:
    if "levels" in features:
        expert = replace(expert, levels={s: int(random.integers(1, 6)) for s in expert.skills})
    if "hours" in features:
        limit = expert.limit and HOURS_A_PLACE * expert.limit
        expert = replace(expert, rate=expert.cost, cost=1000 + 20 * expert.cost, limit=limit)
    if "dates" in features and spare and random.random() < 0.3:
        start, end, _ = _weeks(random)
        expert = replace(expert, busy=[Booking(start=start, end=end)])
    if "tags" in features and (lead or random.random() < 0.2):
        expert = replace(expert, tags=["lead"])
    return expert


def _parts(
    project: Project, staff: Sequence[Expert], features: Collection[str], random: Generator
) -> Iterator[Project]:
    start, end, weeks = _weeks(random)
    if "dates" in features:
        project = replace(project, start=start, end=end)
    if "hours" in features:
        load = int(random.choice([HOURS_A_PLACE // 2, HOURS_A_PLACE]))
        project = replace(project, load=load, hours=load * weeks)
    holder = {s: next((e for e in staff if s in e.skills), None) for s in project.skills}
    if "levels" in features:
        most = {skill: expert.levels[skill] if expert else 3 for skill, expert in holder.items()}
        levels = {skill: min(int(random.integers(1, 4)), top) for skill, top in most.items()}
        project = replace(project, levels=levels)
    value = None
    if "values" in features:
        each = 20 * project.hours + 500 if "hours" in features else 10
        value = round(each * len(project.skills) * random.uniform(0.2, 1.2))
    if "roles" not in features or not project.skills:
        yield replace(project, value=value)
        return
    roles: dict[object, list[str]] = {}
    for skill, expert in holder.items():
        roles.setdefault(expert or skill, []).append(skill)
    for number, skills in enumerate(roles.values(), start=1):
        levels = {skill: level for skill, level in project.levels.items() if skill in skills}
        role = replace(project, id=f"{project.id}/{number}", skills=skills, levels=levels)
        yield replace(role, seats=1, group=project.id, value=value if number == 1 else None)
