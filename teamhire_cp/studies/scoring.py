"""A heuristic's plan, checked and scored by the study's model. No figure of its own is believed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from teamhire_cp.data import checker, values
from teamhire_cp.data.metrics import measure
from teamhire_cp.data.result import Result
from teamhire_cp.data.rules import MustHire
from teamhire_cp.language import checking
from teamhire_cp.language.specification import Specification
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.options import Options
from teamhire_cp.solving.solve import solve_with

SECONDS_FOR_VALUES = 8  # less than a run may overstay


def scored(spec: Specification, answer: object) -> Result:
    """Return the result of a mapping from projects to ids, or of another result's plan."""
    claim, instance = _claim(spec, answer), spec.instance
    if faults := checker.check(instance, claim):
        return _invalid(*faults)
    if any(v.name not in claim.values and v.name not in spec.optional for v in spec.variables):
        best = _with_best_values(spec, claim)
        if best.status == "infeasible":
            return _invalid("no values of the model's variables make this plan valid")
        if not best.has_team:
            raise TimeoutError("no values for the model's variables were found in time")
        claim = replace(claim, values=best.values, declined=best.declined)
    plan = checking.Valuation.of_result(spec, claim)
    claim = replace(
        claim,
        objective_name=spec.objective_name,
        objective=values.rounded(Fraction(plan.of(spec.goal.expression))),
        broken=plan.broken(spec),
        metrics=measure(
            instance, claim.team, claim.assignments, spec.problem, declines=bool(spec.optional)
        ),
    )
    return _invalid(*faults) if (faults := checking.check(spec, claim)) else claim


def _claim(spec: Specification, answer: object) -> Result:
    instance, given = spec.instance, answer.assignments if isinstance(answer, Result) else answer
    if not isinstance(given, Mapping):
        raise TypeError("a heuristic must return a mapping from projects to expert ids, or None")
    staff = dict.fromkeys(instance.project_by_id, ()) | {
        p: values.texts(m, p) for p, m in given.items()
    }
    # A mapping cannot name someone who is hired only because a rule says so.
    forced = [rule.expert for rule in instance.rules if isinstance(rule, MustHire)]
    team, chosen = values.texts([*checker.loads(staff), *forced], "team"), dict[str, float]()
    if isinstance(answer, Result):
        team, chosen = answer.team, dict(answer.values)
    declined: list[str] = []
    for parts in spec.optional.values():
        asking = [instance.project_by_id[p] for p in parts]
        if any(p.skills or p.seats for p in asking) and not any(staff[p] for p in parts):
            declined += parts
    known = instance.expert_by_id.keys()
    paid = {project: known & staff[project] for project in instance.project_by_id}
    return Result(
        status="feasible",
        cost=values.rounded(checker.plan_cost(instance, known & team, paid)),
        team=team,
        assignments=staff,
        problem=spec.problem,
        method="heuristic",
        values=chosen,
        declined=tuple(declined),
        partial=spec.partial,
    )


def _with_best_values(spec: Specification, plan: Result) -> Result:
    """Solve the model with the hires and the assignments fixed."""
    sums = spec.sums
    fixed = [sums.hired(plan.team) >= len(plan.team), sums.hired() <= len(plan.team)]
    for project, staff in plan.assignments.items():
        fixed += (
            sums.assigned(staff, project) >= len(staff),
            sums.assigned(None, project) <= len(staff),
        )
    options = Options(time_limit=SECONDS_FOR_VALUES, threads=1)
    return solve_with(spec.with_goals(spec.goal).with_constraints(*fixed), options, Clock())


def _invalid(*faults: str) -> Result:
    return Result(status="unknown", stop_reason="invalid", reasons=faults)
