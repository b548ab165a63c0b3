"""Whom to hire: stand-ins for every need join the instance, and get as little work as can be."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from teamhire_cp.data import fit, occupancy, rules, workdays
from teamhire_cp.data.checker import jobs_of
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Expert, Moment, Project
from teamhire_cp.data.result import Result
from teamhire_cp.data.values import FrozenDict, exact
from teamhire_cp.explaining.explanation import Hire
from teamhire_cp.explaining.inquiry import Inquiry
from teamhire_cp.language.specification import Goal, Specification
from teamhire_cp.language.sums import Sums

SHARE = 0.9  # of the time that is left, so that the answer is in before the inquiry ends
MOST_COPIES = 100  # of a stand-in
STEPS = 100  # in which the work of a project is measured against the largest
Jobs = Mapping[str, Sequence[Project]]


class Market:
    """A model of an instance with stand-ins for some of its projects, who get the least work."""

    def __init__(self, instance: Instance, problem: str, open_to_them: Collection[str]) -> None:
        projects = [project for project in instance.projects if project.id in open_to_them]
        self._instance = instance
        self._stand_ins = {expert.id: expert for expert in _stand_ins(instance, projects)}
        wider = instance.replace(experts=[*instance.experts, *self._stand_ins.values()])
        model, them = Specification.of(wider, problem, "cost"), list(self._stand_ins)
        elsewhere = model.sums.assigned(them, instance.project_by_id.keys() - set(open_to_them))
        work = Goal("outside work", model.sums.assigned(them, _efforts(projects)))
        limits = _limits_on_people(model.sums, list(instance.expert_by_id), them)
        self.spec = model.with_goals(work).with_constraints(elsewhere <= 0, *limits)
        self.seats = model.sums.assigned(them)  # that they fill

    def insiders(self, plan: Result) -> dict[str, tuple[str, ...]]:
        """Return the assignments of a plan of that model, without the stand-ins."""
        known = self._instance.expert_by_id.__contains__
        return {key: tuple(filter(known, staff)) for key, staff in plan.assignments.items()}

    def hires(self, plan: Result) -> tuple[Hire, ...]:
        """Return what the stand-ins do in a plan of that model."""
        jobs, found = jobs_of(self.spec.instance, plan.assignments), []
        for project in self._instance.projects:
            outsiders = filter(None, map(self._stand_ins.get, plan.assignments[project.id]))
            brought = (tuple(fit.skills_brought(expert, project)) for expert in outsiders)
            for skills, people in Counter(brought).items():
                found.append(_hire(self._instance, project, skills, people, jobs))
        return tuple(found)


def least_hires(spec: Specification, inquiry: Inquiry) -> Iterator[tuple[Hire, ...]]:
    """Yield the hires that make an infeasible instance feasible, if some are found."""
    required = spec.instance.project_by_id.keys() - spec.vocabulary.switches.keys()
    market = Market(spec.instance.with_only(required), spec.problem, required)
    if (result := inquiry.solve(market.spec, SHARE)).has_team:
        yield market.hires(result)


def _stand_ins(instance: Instance, projects: Sequence[Project]) -> Iterator[Expert]:
    """Yield people with no cost and no limit: enough for each role, and for each other skill."""
    counts = [rule for rule in instance.rules if isinstance(rule, rules.HeadCount)]
    heads = {rule.skill: rule.count for rule in sorted(counts, key=lambda rule: rule.count)}
    needs: defaultdict[FrozenDict, int] = defaultdict(int)
    for project in projects:
        for skills in [project.skills] if project.seats else [[skill] for skill in project.skills]:
            levels = FrozenDict({skill: project.levels.get(skill, 0) for skill in skills})
            people = max([project.seats or 1, *(heads.get(skill, 0) for skill in skills)])
            needs[levels] = max(needs[levels], people)
    prefix = "(hire)"
    while any(expert.id.startswith(prefix) for expert in instance.experts):
        prefix += "'"
    copies = (levels for levels, people in needs.items() for _ in range(min(people, MOST_COPIES)))
    for number, levels in enumerate(copies):
        yield Expert(f"{prefix} {number}", 0, list(levels), levels=levels)


def _limits_on_people(sums: Sums, insiders: list[str], stand_ins: list[str]) -> Iterator[Any]:
    """Restate the limits that span projects, as each seat of a stand-in is a hire of its own."""
    for rule in sums.instance.rules:
        if isinstance(rule, rules.MaxTeamSize):
            yield sums.hired(insiders) + sums.assigned(stand_ins) <= rule.size
        elif isinstance(rule, rules.MaxProjectSize) and rules.spans_engagement(rule):
            projects = rules.projects_named(rule, sums.instance)
            own = rules.count_people(sums, dict.fromkeys(projects, insiders))
            yield own + sums.assigned(stand_ins, projects) <= rule.size


def _efforts(projects: Sequence[Project]) -> dict[str, int]:
    """Return each project's load times its days, roughly. An open one counts as the longest."""
    days = {project.id: workdays.length(project) for project in projects}
    longest = max(filter(math.isfinite, days.values()), default=1)
    efforts = {p.id: exact(p.load) * int(min(days[p.id], longest)) for p in projects}
    most = max(efforts.values(), default=0) or 1
    return {key: math.ceil(STEPS * effort / most) or 1 for key, effort in efforts.items()}


def _hire(
    instance: Instance, project: Project, skills: Sequence[str], people: int, jobs: Jobs
) -> Hire:
    barred = {rule.expert for rule in instance.rules if isinstance(rule, rules.NeverHire)}
    skilled = [e for e in instance.experts if e.id not in barred and set(skills) <= set(e.skills)]
    holders = [e for e in skilled if all(fit.holds(e, project, skill) for skill in skills)]
    trainees = (
        expert.id
        for expert in skilled
        if not all(fit.holds(expert, project, skill) for skill in skills)
        and fit.is_available(expert, project)
        and not fit.overload(expert, [*jobs.get(expert.id, ()), project])
    )
    others = [expert for expert in holders if project not in jobs.get(expert.id, ())]
    levels = FrozenDict({skill: project.levels.get(skill, 0) for skill in skills})
    short = _when_short(project, people * project.load, others, jobs)
    return Hire(
        project.id, levels, people, project.load, project.start, project.end, short, tuple(trainees)
    )


def _when_short(
    project: Project, load: float, holders: Sequence[Expert], jobs: Jobs
) -> tuple[Moment | None, Moment | None] | None:
    """Return the first and the last moment at which some people together cannot bear a load."""
    first, last = project.span
    rises: defaultdict[float, float] = defaultdict(float, {first: 0, last + 1: 0})
    for expert in holders:
        for stretch in occupancy.stretches(expert, jobs.get(expert.id, ()), (first, last + 1)):
            rises[stretch.first] += min(stretch.spare, load)
            rises[stretch.last + 1] -= min(stretch.spare, load)
    edges = sorted(rises)
    spare = itertools.accumulate(rises[edge] for edge in edges)
    periods = zip(edges, edges[1:], spare, strict=False)
    short = [(begin, after - 1) for begin, after, room in periods if room < load * (1 - 1e-9)]
    if not short and holders:
        return None
    ends = (short[0][0], short[-1][1]) if short else project.span
    dated = (r for e in holders for r in (e, *e.busy, *jobs.get(e.id, ())))
    are_days = any(isinstance(m, date) for r in (project, *dated) for m in (r.start, r.end))
    return _moment(ends[0], are_days=are_days), _moment(ends[1], are_days=are_days)


def _moment(ordinal: float, *, are_days: bool) -> Moment | None:
    if not math.isfinite(ordinal):
        return None
    return date.fromordinal(int(ordinal)) if are_days else int(ordinal)
