"""The quick proof of infeasibility: a skill that nobody has, or of which there is too little."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from teamhire_cp.data.errors import did_you_mean, listing, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.modelling.arrays import Ints, entry_rows
from teamhire_cp.modelling.problem import Problem

MOST_SUGGESTIONS = 40  # looking for a close spelling is slow, and few are ever read


@dataclass(frozen=True)
class Shortage:
    """A skill whose holders cannot fill all the places that ask for it."""

    skill: int
    projects: Ints
    demand: int
    holders: int
    capacity: int


def supply_and_demand(problem: Problem, *, firm: bool = True) -> tuple[Ints, Ints]:
    """Return, for each skill, the places that its holders could fill and those that need it."""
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
    most_heads = np.zeros(len(demand), dtype=np.int64)
    np.maximum.at(most_heads, needs.indices, counts)
    found = []
    for skill in np.flatnonzero((capacity < demand) | (holders < most_heads)).tolist():
        asking = np.flatnonzero((needs.indices == skill) & (counts > 0))
        projects, wanted, room = problem.need_kind[asking], demand[skill], capacity[skill]
        if room >= wanted:  # there is enough in all, but too few heads for one project
            projects = projects[counts[asking] == most_heads[skill]][:1]
            wanted, room = most_heads[skill], holders[skill]
        found.append(Shortage(skill, projects, int(wanted), int(holders[skill]), int(room)))
    return sorted(found, key=lambda shortage: shortage.capacity - shortage.demand)


def describe(instance: Instance, problem: Problem, found: Sequence[Shortage]) -> list[str]:
    """Return a sentence for each shortage, naming the skill and the projects."""
    if not found:
        return []
    held = dict.fromkeys(skill for expert in instance.experts for skill in expert.skills)
    sentences = []
    for number, shortage in enumerate(found):
        group = problem.sources.skills[shortage.skill]
        skill, ids = group.skill, (instance.projects[p].id for p in shortage.projects.tolist())
        projects = "the team" if problem.hires_only else listing(list(ids))
        if skill is None:
            people = listing([instance.experts[expert].id for expert in group.weights]) or "nobody"
            people = f"one of {people}" if len(group.weights) > 1 else people
            sentences.append(
                f"{people} is needed {shortage.demand} times, by {projects}, "
                f"but they can fill only {shortage.capacity}"
            )
        elif skill not in held:
            hint = did_you_mean(skill, held) if number < MOST_SUGGESTIONS else ""
            sentences.append(f"nobody has {quoted(skill)}{hint}, needed by {projects}")
        elif not shortage.holders:
            sentences.append(f"nobody with {quoted(skill)} is available, needed by {projects}")
        else:
            sentences.append(
                f"{quoted(skill)} is needed {shortage.demand} times, by {projects}, "
                f"but those who have it can fill only {shortage.capacity}"
            )
    return sentences


def _available_limits(problem: Problem) -> Ints:
    return problem.limit * problem.hirable
