"""The result of a plan that no search for the best has made, such as one made by hand."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from teamhire_cp.data import checker
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.lacking import lacking_skills
from teamhire_cp.data.recognising.plans import labels_of
from teamhire_cp.data.result import Result
from teamhire_cp.data.values import rounded


def result_of(
    instance: Instance,
    team: Sequence[str],
    assignments: checker.Assignments,
    declined: Collection[str],
    *,
    problem: str,
    partial: bool,
    method: str,
) -> Result:
    """Work out a plan's figures, without checking it. Strangers in it cost nothing."""
    given = {project.id: tuple(assignments.get(project.id, ())) for project in instance.projects}
    is_known = instance.expert_by_id.__contains__
    members = list(filter(is_known, team))
    staff = {key: tuple(filter(is_known, people)) for key, people in given.items()}
    cost = checker.plan_cost(instance, members, staff)
    payroll = checker.plan_payroll(instance, members, staff)
    value = checker.plan_value(instance, declined, partial=partial)
    name = "value" if partial else "profit" if "value" in instance.features else "cost"
    return Result(
        status="feasible",
        method=method,
        problem=problem,
        team=tuple(team),
        assignments=given,
        cost=rounded(cost),
        payroll=rounded(payroll) if "salaried" in instance.features else None,
        objective_name=name,
        objective=rounded(value - cost * (name == "profit")),
        declined=tuple(key for key in given if key in declined),
        lacking=lacking_skills(instance, staff, declined, problem),
        partial=partial,
        labels=labels_of(instance, members, staff),
    )
