"""The questions that can be asked of a plan. Each is a departure from it, with its reasons."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from teamhire_cp.data import fit, obstacles, rules, values
from teamhire_cp.data.checker import jobs_of, obeys, worth
from teamhire_cp.data.errors import InputError, listing, no_such, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.lacking import lacking_skills
from teamhire_cp.data.records import Expert, Project, engagement_name
from teamhire_cp.data.result import Result
from teamhire_cp.data.wording import sentences, why_declined
from teamhire_cp.explaining.explanation import Answer
from teamhire_cp.io.views import member_cost

BARRED = "so no plan allows it"


@dataclass(frozen=True)
class Departure:
    """A question, as its answer so far, and what a plan has to do to meet it."""

    answer: Answer
    lost: str | None = None
    taken: Sequence[Project] = ()  # these must be staffed
    joining: str | None = None  # who must be on one of `taken`
    is_met: bool = False  # by the plan as it stands
    is_barred: bool = False  # in any plan


def asked(
    instance: Instance,
    plan: Result,
    why_not: Iterable[tuple[str, str]],
    lose: Iterable[str],
    take: Iterable[str],
) -> list[Departure]:
    """Return the departures for some questions, which may give names for ids."""
    found = []
    for pair in why_not:
        if not (isinstance(pair, tuple | list) and len(pair) == 2):
            raise InputError(f"why_not takes pairs of a person and a project, not {quoted(pair)}")
        person, project = (values.text(name, "a name in why_not") for name in pair)
        expert, work = _person(instance, person), _work(instance, project)
        found.append(_why_not(instance, plan, expert, *work))
    found += (_lose(plan, _person(instance, name)) for name in _names(lose, "lose"))
    return found + [_take(instance, plan, *_work(instance, n)) for n in _names(take, "take")]


def usual(instance: Instance, plan: Result) -> list[Departure]:
    """Return those for each declined engagement and each member, the most valuable first."""
    out = set(plan.declined)
    declined = [item for item in instance.engagement_by_id.items() if item[1][0].id in out]
    declined.sort(key=lambda item: -worth(item[1], partial=plan.partial))
    jobs = jobs_of(instance, plan.assignments)
    costs = {key: member_cost(instance, key, [job.id for job in jobs[key]]) for key in plan.team}
    members = map(instance.expert_by_id.__getitem__, sorted(costs, key=lambda key: -costs[key]))
    deals = [_take(instance, plan, *item) for item in declined]
    return deals + [_lose(plan, member) for member in members]


def _lose(plan: Result, expert: Expert) -> Departure:
    is_met = expert.id not in plan.team
    reasons = [f"{expert.name or expert.id} has no part in this plan"] * is_met
    return Departure(Answer("lose", expert.id, None, tuple(reasons)), lost=expert.id, is_met=is_met)


def _take(instance: Instance, plan: Result, key: str, projects: Sequence[Project]) -> Departure:
    if projects[0].id not in plan.declined:
        return Departure(Answer("take", None, key, ("it is staffed already",)), is_met=True)
    whole = next(parts for parts in instance.engagements if projects[0] in parts)
    lacking = lacking_skills(instance, plan.assignments, [p.id for p in whole], plan.problem)
    words = why_declined(instance, replace(plan, lacking=lacking))
    reasons = (f"for {p.name or p.id}, {words[p.id]}" for p in whole if p.id in lacking)
    return Departure(Answer("take", None, key, tuple(reasons)), taken=whole)


def _why_not(
    instance: Instance, plan: Result, expert: Expert, key: str, projects: Sequence[Project]
) -> Departure:
    name = expert.name or expert.id
    if any(expert.id in plan.assignments.get(project.id, ()) for project in projects):
        return Departure(Answer("why-not", expert.id, key, (f"{name} is on it",)), is_met=True)
    suited = [project for project in projects if fit.suits(expert, project)] or projects
    reasons = ["it is declined"] * (projects[0].id in plan.declined)
    for project in suited:
        role = f"for {project.name or project.id}, " * (len(projects) > 1)
        reasons += (f"{role}{name} {fact}" for fact in obstacles.of_skills(expert, project))
        reasons += (role + reason for reason in _in_the_way(instance, plan, expert, project))
    if is_barred := all(_is_barred(instance, plan.problem, expert, project) for project in suited):
        reasons.append(BARRED)
    answer = Answer("why-not", expert.id, key, tuple(reasons))
    return Departure(answer, taken=suited, joining=expert.id, is_barred=is_barred)


def _is_barred(instance: Instance, problem: str, expert: Expert, project: Project) -> bool:
    """Whether someone cannot join a project even if they do nothing else."""
    alone = Result(status="feasible", problem=problem)
    return any(_in_the_way(instance, alone, expert, project))


def _in_the_way(
    instance: Instance, plan: Result, expert: Expert, project: Project
) -> Iterator[str]:
    jobs, name = jobs_of(instance, plan.assignments), expert.name or expert.id
    facts = list(obstacles.of_dates(expert, project))
    if plan.problem == "pcth":
        facts += obstacles.of_time(expert, project, jobs[expert.id])
    yield from (f"{name} {fact}" for fact in facts)
    # Only these rules are broken by someone's joining, whoever then leaves.
    jobs[expert.id].append(project)
    staff = {key: plan.assignments.get(key, ()) for key in instance.project_by_id}
    staff[project.id] += (expert.id,)
    broken = [
        rule
        for rule in instance.rules
        if isinstance(rule, rules.NeverHire | rules.NotAll | rules.Forbid | rules.Apart)
        and not obeys(instance, rule, {*plan.team, expert.id}, staff, jobs)
    ]
    yield from (f"a rule says that {sentence}" for sentence in sentences(instance, broken))


def _names(given: Iterable[str], what: str) -> tuple[str, ...]:
    return values.texts([given] if isinstance(given, str) else given, what)


def _person(instance: Instance, name: str) -> Expert:
    names = {expert.id: expert.name or expert.id for expert in instance.experts}
    return instance.expert_by_id[_id_of("person", name, names)]


def _work(instance: Instance, name: str) -> tuple[str, Sequence[Project]]:
    """Return the id and the projects of an engagement, or else of one project."""
    engagements = instance.engagement_by_id
    names = {project.id: project.name or project.id for project in instance.projects}
    names |= {key: engagement_name(parts) for key, parts in engagements.items()}
    lone = {p.name: p.id for p in instance.projects if p.name and not p.group}  # under its role
    key = _id_of("project", name if name in names.values() else lone.get(name, name), names)
    return key, engagements.get(key) or [instance.project_by_id[key]]


def _id_of(what: str, name: str, names: Mapping[str, str]) -> str:
    if name in names:
        return name
    wanted = values.skill_key(name)
    found = [key for key in names if wanted in map(values.skill_key, (key, names[key]))]
    if len(found) > 1:
        raise InputError(f"{quoted(name)} is the name of {listing(found)}; give the id")
    if not found:
        raise InputError(no_such(what, name, [*names, *names.values()]))
    return found[0]
