"""The independent check of a result against its instance: plain Python, sharing no model code."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction

from teamhire_cp.data import rules
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.result import Result
from teamhire_cp.data.values import exact, rounded

Assignments = Mapping[str, Collection[str]]


def check(instance: Instance, result: Result, problem: str | None = None) -> list[str]:
    """Return what is wrong with a result, one sentence each; an empty list means that it is valid.

    This verifies the team and the arithmetic. It cannot verify a bound or a claim of infeasibility.
    `problem` is by default the result's own; for your own constraints, use the model's `check`.
    """
    require_instance(instance)
    if not isinstance(result, Result):
        raise InputError(f"expected a Result, not {quoted(result)}")
    if not result.has_team:
        empty = (
            result.cost is None
            and result.objective is None
            and result.gap is None
            and not result.team
        )
        if empty and not any(result.assignments.values()):
            return []
        return [f"status: {result.status}, yet a cost, gap or team is given"]
    if strangers := list(_strangers(instance, result.team, result.assignments)):
        return strangers
    faults = staffing_faults(instance, result.team, result.assignments, problem or result.problem)
    return [*faults, *_claim_faults(result, rounded(team_cost(instance, result.team)))]


def team_cost(instance: Instance, team: Collection[str]) -> Fraction:
    """Return a team's exact cost."""
    return sum((exact(instance.expert_by_id[member].cost) for member in team), Fraction())


def staffing_faults(
    instance: Instance, team: Collection[str], assignments: Assignments, problem: str
) -> Iterator[str]:
    """Say which constraints a staffing breaks, each under its name in the model."""
    experts, hired = instance.expert_by_id, set(team)
    for project in instance.projects:
        staff = assignments.get(project.id, ())
        for member in staff:
            if member not in hired:
                yield f"hired: {member} works on {project.id} but is not in the team"
        held = {skill for member in staff for skill in experts[member].skills}
        if problem != "custom" and (missing := [s for s in project.skills if s not in held]):
            yield f"cover: nobody on {project.id} has {', '.join(missing)}"
    if problem == "pcth":
        for member, load in loads(assignments).items():
            if (limit := experts[member].limit) is not None and load > limit:
                yield f"limit: {member} joins {load} projects, but the limit is {limit}"
    for rule in instance.rules:
        if not obeys(instance, rule, hired, assignments):
            yield f"{rule.name}: {rule}"


def loads(assignments: Assignments) -> Counter[str]:
    """Return how many projects each expert joins."""
    return Counter(member for staff in assignments.values() for member in staff)


def obeys(instance: Instance, rule: rules.Rule, team: set[str], staff: Assignments) -> bool:
    """Whether a staffing obeys one rule."""
    match rule:
        case rules.MustHire(expert):
            return expert in team
        case rules.NeverHire(expert):
            return expert not in team
        case rules.NotAll(experts):
            return not team.issuperset(experts)
        case rules.Pin(expert, project):
            return expert in staff.get(project, ())
        case rules.Forbid(expert, project):
            return expert not in staff.get(project, ())
        case rules.Apart(expert, other):
            return not any(expert in people and other in people for people in staff.values())
        case rules.MaxTeamSize(size):
            return len(team) <= size
        case rules.MaxProjectSize(project, size):
            return len(staff.get(project, ())) <= size
        case rules.Budget(amount):
            return team_cost(instance, team) <= exact(amount)
        case rules.HeadCount(project, skill, count):
            people = (instance.expert_by_id[member] for member in staff.get(project, ()))
            return sum(skill in person.skills for person in people) >= count
    raise InputError(f"unknown kind of rule: {type(rule).__name__}")


def _strangers(instance: Instance, team: Collection[str], staff: Assignments) -> Iterator[str]:
    for member in dict.fromkeys([*team, *loads(staff)]):
        if member not in instance.expert_by_id:
            yield f"team: the instance has no expert {quoted(member)}"
    for project in staff:
        if project not in instance.project_by_id:
            yield f"assignments: the instance has no project {quoted(project)}"


def close(stated: float | None, true: float) -> bool:
    """Whether a figure is right, but for the way in which other programs add floats up."""
    return stated is not None and math.isclose(stated, true, rel_tol=1e-12)


def relative_gap(value: Fraction, bound: Fraction) -> Fraction:
    """Return how far a value is from its bound, as a share of the larger."""
    return abs(value - bound) / (max(abs(value), abs(bound)) or 1)


def _claim_faults(result: Result, cost: float) -> Iterator[str]:
    if not close(result.cost, cost):
        yield f"cost: given as {result.cost}, but the team costs {cost}"
    if result.bound is not None and result.bound > cost and not close(result.bound, cost):
        yield f"bound: {result.bound} is above the team's cost of {cost}"
    what = "cost" if result.objective_name == "cost" else "objective"
    value, bound = cost if what == "cost" else result.objective, result.objective_bound
    if result.status == "optimal" and (value is None or not close(bound, value)):
        yield f"status: optimal, but the bound of {bound} does not meet the {what} of {value}"
    if value is not None and bound is not None and result.gap is not None:
        gap = float(relative_gap(Fraction(value), Fraction(bound)))
        if not math.isclose(result.gap, gap, abs_tol=1e-6):
            yield f"gap: given as {result.gap}, but {what} and bound make it {gap}"
