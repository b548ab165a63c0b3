"""The quick proof of infeasibility: a skill that nobody has, or of which there is too little."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import Ints, entry_rows, row
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.data import fit, obstacles
from teamhire_cp.data.display import period
from teamhire_cp.data.errors import Hints, listing
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Project, names_of
from teamhire_cp.language.terms import Group, shown

MOST_SUGGESTIONS = 40


@dataclass(frozen=True)
class Shortage:
    """A skill whose holders cannot meet all the needs for it."""

    skill: int
    projects: Ints
    demand: int
    holders: int
    capacity: int
    period: int | None = None  # the group of the capacities in whose loads both are counted


def supply_and_demand(problem: Problem, *, firm: bool = True) -> tuple[Ints, Ints]:
    """Return, for each skill, how many needs its holders could meet, and how many there are."""
    needs, holders = problem.needs, problem.holders
    n_skills, skill = needs.shape[1], entry_rows(holders)
    asking = np.bincount(needs.indices, problem.copies[problem.need_kind], minlength=n_skills)
    room = np.minimum(_available_limits(problem)[holders.indices], asking[skill])
    wanted = problem.firm_demand if firm else problem.demand
    demand = np.bincount(needs.indices, wanted, minlength=n_skills)
    return np.bincount(skill, room, minlength=n_skills).astype(np.int64), demand.astype(np.int64)


def available_holders(problem: Problem) -> Ints:
    """Return, for each skill, how many of its holders may work at all."""
    return np.asarray(problem.holders @ (_available_limits(problem) > 0).astype(np.int64))


def shortages(problem: Problem) -> list[Shortage]:
    """Return the skills that fall short, those that hold up the most projects first."""
    capacity, demand = supply_and_demand(problem)
    holders = available_holders(problem)
    needs, counts = problem.needs, problem.needs.data * (problem.firm_demand > 0)
    most_heads = problem.most_asked(counts)
    found = []
    for skill in np.flatnonzero((capacity < demand) | (holders < most_heads)).tolist():
        asking = np.flatnonzero((needs.indices == skill) & (counts > 0))
        projects, wanted, room = problem.need_kind[asking], demand[skill], capacity[skill]
        if room >= wanted:  # there is enough in all, but too few heads for one project
            projects = projects[counts[asking] == most_heads[skill]][:1]
            wanted, room = most_heads[skill], holders[skill]
        found.append(Shortage(skill, projects, int(wanted), int(holders[skill]), int(room)))
    return sorted(
        found or _busy_periods(problem), key=lambda shortage: shortage.capacity - shortage.demand
    )


def _busy_periods(problem: Problem) -> list[Shortage]:
    """Return, for each skill, the period in which its holders lack the most room, if any."""
    rows = problem.capacities.stated
    if not len(rows):
        return []
    needs, holders = problem.needs, problem.holders.multiply(problem.hirable).tocsr()
    firm = csr_array((problem.firm_demand, needs.indices, needs.indptr), needs.shape)
    demand = (firm.T @ rows.loads).tocoo()
    total, shape = rows.loads.sum(axis=0), (rows.n_experts, rows.loads.shape[1])
    taken = csr_array((total[rows.group] - rows.room, rows.group, rows.starts), shape)
    supply = holders.sum(axis=1)[demand.row] * total[demand.col]
    supply -= (holders @ taken)[demand.row, demand.col] if demand.nnz else 0
    found: dict[int, Shortage] = {}
    for entry in np.argsort(supply - demand.data, kind="stable")[: (supply < demand.data).sum()]:
        skill, group = int(demand.row[entry]), int(demand.col[entry])
        if skill not in found and problem.sources.load_units[group]:
            asking = problem.need_kind[(needs.indices == skill) & (problem.firm_demand > 0)]
            projects = np.intersect1d(asking, row(rows.members, group))
            figures = int(demand.data[entry]), len(row(holders, skill)), int(supply[entry])
            found[skill] = Shortage(skill, projects, *figures, group)
    return list(found.values())


def when_all_run(projects: Sequence[Project]) -> str:
    """Say when these projects all run, as the start of a sentence; nothing if never or always."""
    first = max(projects, key=lambda project: project.span[0])
    last = min(projects, key=lambda project: project.span[1])
    when = period(first.start, last.end)
    return f"{when}, " if when and first.span[0] <= last.span[1] else ""


def describe(instance: Instance, problem: Problem, found: Sequence[Shortage]) -> list[str]:
    """Return a sentence for each shortage, naming the skill and the projects."""
    if not found:
        return []
    held = dict.fromkeys(skill for expert in instance.experts for skill in expert.skills)
    person, called = (
        list(names_of(side).values()) for side in (instance.experts, instance.projects)
    )
    sentences, hints = list[str](), Hints(MOST_SUGGESTIONS)
    for shortage in found:
        group = problem.sources.skills[shortage.skill]
        skill, names = group.skill, [called[p] for p in shortage.projects.tolist()]
        projects = "the team" if problem.hires_only else listing(names)
        numbers = [] if problem.hires_only else shortage.projects.tolist()
        work = [instance.projects[number] for number in numbers]
        when = when_all_run(work) if len(work) > 1 or shortage.period is not None else ""
        needed = "once" if shortage.demand == 1 else f"{shortage.demand} times"
        if shortage.period is not None:
            unit = problem.sources.load_units[shortage.period] or 1
            sentence = (
                f"{when}{group.quality or 'one group of people'} is needed for a load of "
                f"{shown(unit * shortage.demand)}, by {projects}, but those who have it can take "
                f"only {shown(unit * shortage.capacity)}"
            )
        elif not group.quality:
            people = listing([person[expert] for expert in group.weights]) or "nobody"
            people = f"one of {people}" if len(group.weights) > 1 else people
            sentence = (
                f"{when}{people} is needed {needed}, by {projects}, "
                f"but they can fill only {shortage.capacity}"
            )
        elif not group.weights and not group.absent:
            hint = hints.did_you_mean(skill, held) if skill and skill not in held else ""
            sentence = f"nobody has {group.quality}{hint}, needed by {projects}"
        elif not shortage.holders:
            sentence = f"nobody with {group.quality} is available, needed by {projects}"
        else:
            sentence = (
                f"{when}{group.quality} is needed {needed}, by {projects}, "
                f"but those who have it can fill only {shortage.capacity}"
            )
        is_told = len(work) == 1 and len(sentences) < MOST_SUGGESTIONS
        absences = list(_absences(instance, group, work[0], person)) if is_told else []
        sentences.append(f"{sentence}: {listing(absences)}" if absences else sentence)
    return sentences


def _absences(
    instance: Instance, group: Group, project: Project, names: Sequence[str]
) -> Iterator[str]:
    """Yield the dates and the leave that keep a group, or those absent from it, off a project."""
    skills = project.skills if project.seats else [group.skill or ""]
    for number, expert in enumerate(instance.experts):
        if number in group.weights:
            in_the_way = [*obstacles.of_dates(expert, project)]
            in_the_way += obstacles.of_time(expert, project) if expert.busy else ()
        elif group.absent and all(fit.holds(expert, project, skill) for skill in skills):
            in_the_way = [*obstacles.of_dates(expert, project)]
        else:
            continue
        yield from (f"{names[number]} {phrase}" for phrase in in_the_way[:1])


def _available_limits(problem: Problem) -> Ints:
    return problem.limit * problem.hirable
