"""The truth about small instances, by trying everything. It shares no code with the product."""

import functools
import itertools
from fractions import Fraction

from samples import unexpected


def rules_of(instance, name):
    return [rule for rule in instance.rules if rule.name == name]


def price(instance, team):
    return sum((Fraction(str(e.cost)) for e in instance.experts if e.id in team), Fraction())


def subsets(items):
    sizes = range(len(items) + 1)
    return (frozenset(chosen) for n in sizes for chosen in itertools.combinations(items, n))


@functools.cache
def lean_staffs(instance, project):
    """Every valid staff of one project from which nobody could be taken away."""
    skills = {expert.id: set(expert.skills) for expert in instance.experts}

    def own(name):
        return [rule for rule in rules_of(instance, name) if rule.project == project.id]

    needs = [(skill, 1) for skill in project.skills] + [
        (r.skill, r.count) for r in own("head-count")
    ]

    def enough(staff):
        covered = all(sum(skill in skills[e] for e in staff) >= count for skill, count in needs)
        return covered and all(rule.expert in staff for rule in own("pin"))

    return [
        staff
        for staff in subsets(list(skills))
        if enough(staff)
        and not any(enough(staff - {member}) for member in staff)
        and not any(rule.expert in staff for rule in own("forbid"))
        and not any({rule.expert, rule.other} <= staff for rule in rules_of(instance, "apart"))
        and all(len(staff) <= rule.size for rule in own("max-project-size"))
    ]


def staffings(instance, problem="pcth"):
    """Every valid (team, assignments) without needless people."""
    limit = {e.id: e.limit for e in instance.experts if e.limit is not None and problem == "pcth"}
    forced = {rule.expert for rule in rules_of(instance, "must-hire")}
    barred = [{rule.expert} for rule in rules_of(instance, "never-hire")]
    barred += [set(rule.experts) for rule in rules_of(instance, "not-all")]
    sizes, budgets = rules_of(instance, "max-team-size"), rules_of(instance, "budget")

    @functools.cache
    def allowed(team):
        return (
            not any(group <= team for group in barred)
            and all(len(team) <= rule.size for rule in sizes)
            and all(price(instance, team) <= Fraction(str(rule.amount)) for rule in budgets)
        )

    for staffs in itertools.product(*(lean_staffs(instance, p) for p in instance.projects)):
        members = [member for staff in staffs for member in staff]
        team = frozenset(members) | forced
        if allowed(team) and all(members.count(m) <= most for m, most in limit.items()):
            yield team, dict(zip((p.id for p in instance.projects), staffs, strict=True))


def teams(instance, problem="pcth"):
    return {team for team, _ in staffings(instance, problem)}


def feasible(instance, problem="pcth"):
    return next(staffings(instance, problem), None) is not None


@functools.cache
def optimum(instance, problem="pcth"):
    return min((price(instance, team) for team in teams(instance, problem)), default=None)


def assert_exact(instance, result, problem="pcth"):
    """The result is the proved optimum, with nobody needless, or the proof that there is none."""
    best = optimum(instance, problem)
    assert not unexpected(result.warnings)
    if best is None:
        assert (result.status, result.cost, result.gap, result.team) == (
            "infeasible",
            None,
            None,
            (),
        )
        assert result.reasons
        return
    assert (result.status, result.stop_reason, result.gap) == ("optimal", "proved", 0)
    assert price(instance, result.team) == best
    assert result.bound == result.cost
    assert float(result.cost) == float(best)
    staff = {project: frozenset(people) for project, people in result.assignments.items()}
    assert (frozenset(result.team), staff) in staffings(instance, problem)
