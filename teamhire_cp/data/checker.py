"""The independent check of a result against its instance: plain Python, sharing no model code."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from teamhire_cp.data import fit, rules
from teamhire_cp.data.display import counted
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.records import Expert, Project
from teamhire_cp.data.result import Result
from teamhire_cp.data.values import exact, rounded

Assignments = Mapping[str, Collection[str]]


def check(instance: Instance, result: Result, problem: str | None = None) -> list[str]:
    """Check a result's team and arithmetic against an instance.

    It cannot check a bound or a claim of infeasibility. For your own constraints, use
    `Model.check`.

    Args:
        instance: The instance that was solved.
        result: The result.
        problem: `pcth` or `pfth`; by default the result's own.

    Returns:
        A sentence for each fault, so an empty list if the result is valid.

    Raises:
        InputError: An argument is of the wrong type.

    Example:
        >>> paper = th.read("example:paper")
        >>> th.check(paper, th.solve(paper))
        []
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
    if strangers := list(_strangers(instance, result)):
        return strangers
    plan = result.team, result.assignments
    faults = staffing_faults(instance, *plan, problem or result.problem, result.declined)
    cost = plan_cost(instance, *plan)
    return [*_decline_faults(instance, result), *faults, *_claim_faults(instance, result, cost)]


def plan_cost(instance: Instance, team: Collection[str], assignments: Assignments) -> Fraction:
    """Return exactly what the hires cost, and their hours. Salaried people cost nothing more."""
    return _pay(instance, team, assignments, salaried=False)


def plan_payroll(instance: Instance, team: Collection[str], assignments: Assignments) -> Fraction:
    """Return the same for the salaried people."""
    return _pay(instance, team, assignments, salaried=True)


def _pay(
    instance: Instance, team: Collection[str], assignments: Assignments, *, salaried: bool
) -> Fraction:
    experts, projects = instance.expert_by_id, instance.project_by_id
    fees = (
        exact(experts[member].rate) * exact(projects[project].hours)
        for project, staff in assignments.items()
        for member in staff
        if experts[member].rate and experts[member].salaried == salaried
    )
    once = (exact(experts[member].cost) for member in team if experts[member].salaried == salaried)
    return sum(fees, sum(once, Fraction()))


def is_required(engagement: Sequence[Project]) -> bool:
    """Whether an engagement must be staffed: it is signed, or has no value."""
    return any(p.signed for p in engagement) or all(p.value is None for p in engagement)


def worth(engagement: Sequence[Project], *, partial: bool) -> Fraction:
    """Return what staffing an engagement is worth. Without a value, that is 1 under `partial`."""
    given = [exact(project.value) for project in engagement if project.value is not None]
    return sum(given, Fraction()) if given else Fraction(partial)


def plan_value(instance: Instance, declined: Collection[str], *, partial: bool) -> Fraction:
    """Return what the staffed engagements are worth."""
    declined = set(declined)
    staffed = (parts for parts in instance.engagements if parts[0].id not in declined)
    return sum((worth(parts, partial=partial) for parts in staffed), Fraction())


def staffing_faults(
    instance: Instance,
    team: Collection[str],
    assignments: Assignments,
    problem: str,
    declined: Collection[str] = (),
) -> Iterator[str]:
    """Say which constraints a staffing breaks, each under its name in the model."""
    experts, hired, declined = instance.expert_by_id, set(team), set(declined)
    staffed: dict[str, Collection[str]] = {}
    jobs: defaultdict[str, list[Project]] = defaultdict(list)
    for project in instance.projects:
        staff = assignments.get(project.id, ())
        for member in staff:
            jobs[member].append(project)
            if member not in hired:
                yield f"hired: {member} works on {project.id} but is not in the team"
        if project.id not in declined:
            staffed[project.id] = staff
            if problem != "custom":
                yield from _project_faults(project, [experts[member] for member in staff])
        elif staff:
            yield f"declined: {project.id} is declined, yet has people on it"
    for member, projects in jobs.items() if problem == "pcth" else ():
        if peak := fit.overload(experts[member], projects):
            expert = experts[member]
            yield f"limit: {_called(expert)} {_overload_in_words(expert, projects, peak)}"
    for rule in instance.rules:
        if not obeys(instance, rule, hired, staffed, jobs):
            yield f"{rule.name}: {rule}"


def jobs_of(instance: Instance, assignments: Assignments) -> defaultdict[str, list[Project]]:
    """Return the projects that each member joins."""
    jobs = defaultdict(list)
    for project, staff in assignments.items():
        for member in staff:
            jobs[member].append(instance.project_by_id[project])
    return jobs


def loads(assignments: Assignments) -> Counter[str]:
    """Return how many projects each expert joins."""
    return Counter(member for staff in assignments.values() for member in staff)


def obeys(
    instance: Instance,
    rule: rules.Rule,
    team: set[str],
    staff: Assignments,
    jobs: Mapping[str, Sequence[Project]],
) -> bool:
    """Whether a staffing obeys one rule.

    `staff` has every project that is not declined, and `jobs` the projects of all who have any.
    """
    experts = instance.expert_by_id
    named = rules.projects_named(rule, instance)
    if named and named[0] not in staff:
        return True

    def people_on(projects: Iterable[str]) -> set[str]:
        return {member for project in projects for member in staff.get(project, ())}

    def places_of(member: str) -> set[object]:
        by_group = rules.spans_engagement(rule)
        return {(by_group and p.group) or (p.id,) for p in jobs.get(member, ())}

    match rule:
        case rules.MustHire(expert):
            return expert in team
        case rules.NeverHire(expert):
            return expert not in team
        case rules.NotAll(people):
            return not team.issuperset(people)
        case rules.Pin(expert):
            return expert in people_on(named)
        case rules.Forbid(expert):
            return expert not in people_on(named)
        case rules.Apart(expert, other):
            return places_of(expert).isdisjoint(places_of(other))
        case rules.MaxTeamSize(size):
            return len(team) <= size
        case rules.MaxProjectSize(_, size):
            return len(people_on(named)) <= size
        case rules.Budget(amount):
            return plan_cost(instance, team, staff) <= exact(amount)
        case rules.HeadCount(_, skill, count):
            asking = map(instance.project_by_id.__getitem__, named)
            able = {m for p in asking for m in staff[p.id] if fit.holds(experts[m], p, skill)}
            return len(able) >= count
        case rules.TeamCount(tag, least, most) | rules.ProjectCount(tag, least, most):
            groups = [team]
            if isinstance(rule, rules.ProjectCount):
                groups = [people_on(one) for one in rules.places(rule, instance) if one[0] in staff]
            counts = (sum(tag in experts[member].tags for member in group) for group in groups)
            return all((least or 0) <= n and (most is None or n <= most) for n in counts)
    raise InputError(f"unknown kind of rule: {type(rule).__name__}")


def _project_faults(project: Project, staff: Sequence[Expert]) -> Iterator[str]:
    work = _called(project)
    for member in staff:
        if not fit.is_available(member, project):
            yield f"available: {_called(member)} is not available for the dates of {work}"
    if project.seats:
        if (filled := sum(fit.fills_seat(member, project) for member in staff)) < project.seats:
            seats = counted(project.seats, "seat")
            yield f"cover: {work} has {seats}, but {filled} with all its skills"
        return
    asked = project.levels
    held = {s for e in staff for s in e.skills if s not in asked or fit.holds(e, project, s)}
    missing = [
        s + f" at level {asked[s]}" if s in asked else s for s in project.skills if s not in held
    ]
    if missing:
        yield f"cover: nobody on {work} has {', '.join(missing)}"


def _called(record: Expert | Project) -> str:
    return record.name or record.id


def _overload_in_words(expert: Expert, projects: Sequence[Project], peak: fit.Peak) -> str:
    if peak.moment is None and peak.load == len(projects) and not expert.busy:
        return f"joins {len(projects)} projects, but the limit is {expert.limit}"
    when = "" if peak.moment is None else f" at {peak.moment}"
    when += ", on leave or fully booked" * (peak.booked is None)
    return (
        f"has a load of {float(peak.load):g}{when}, but room for {float(peak.room(expert.limit)):g}"
    )


def _strangers(instance: Instance, result: Result) -> Iterator[str]:
    for member in dict.fromkeys([*result.team, *loads(result.assignments)]):
        if member not in instance.expert_by_id:
            yield f"team: the instance has no expert {quoted(member)}"
    for project in (*result.assignments, *result.declined):
        if project not in instance.project_by_id:
            yield f"assignments: the instance has no project {quoted(project)}"


def _decline_faults(instance: Instance, result: Result) -> Iterator[str]:
    declined = set(result.declined)
    for parts in instance.engagements if declined else ():
        if left := [project.id for project in parts if project.id in declined]:
            if is_required(parts) and not result.partial:
                yield f"declined: {left[0]} is not optional"
            elif len(left) < len(parts):
                yield f"declined: {left[0]} is declined without the rest of {parts[0].group}"


def close(stated: float | None, true: float) -> bool:
    """Whether a figure is right, but for the way in which other programs add floats up."""
    return stated is not None and math.isclose(stated, true, rel_tol=1e-12)


def relative_gap(value: Fraction, bound: Fraction) -> Fraction:
    """Return how far a value is from its bound, as a share of the larger."""
    return abs(value - bound) / (max(abs(value), abs(bound)) or 1)


def _claim_faults(instance: Instance, result: Result, exact_cost: Fraction) -> Iterator[str]:
    cost, name = rounded(exact_cost), result.objective_name
    if name in ("profit", "value"):
        staffed = plan_value(instance, result.declined, partial=result.partial)
        true = rounded(staffed - exact_cost * (name == "profit"))
        if not close(result.objective, true):
            yield f"objective: given as {result.objective}, but the plan's {name} is {true}"
        elif (most := result.objective_bound) is not None and most < true and not close(most, true):
            yield f"objective_bound: {most} is below the plan's {name} of {true}"
    if not close(result.cost, cost):
        yield f"cost: given as {result.cost}, but the team costs {cost}"
    if result.payroll is not None:
        payroll = rounded(plan_payroll(instance, result.team, result.assignments))
        if not close(result.payroll, payroll):
            yield f"payroll: given as {result.payroll}, but the salaried people's is {payroll}"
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
