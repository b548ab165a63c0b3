"""Converting plans between numbers and ids. Each is checked before it is given its ids."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from teamhire_cp.compiler.arrays import ints
from teamhire_cp.compiler.problem import Plan, Problem
from teamhire_cp.compiler.slacks import derived
from teamhire_cp.data import checker
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.specification import Specification


@dataclass(frozen=True)
class Staffing:
    """A checked plan, by number and by id."""

    plan: Plan
    value: int
    team: tuple[str, ...]
    assignments: dict[str, tuple[str, ...]]
    values: dict[str, int]
    declined: tuple[str, ...]


@dataclass(frozen=True)
class Referee:
    """A specification, and the problem that it was compiled to."""

    spec: Specification
    problem: Problem

    def passed(self, plan: Plan) -> Staffing | None:
        """Return a plan as it stands, if it is valid; it may be above the objective limit."""
        words, problem = self.spec.vocabulary, self.problem
        staff: list[list[str]] = [[] for _ in words.projects.ids]
        if not problem.hires_only:
            for expert, project in zip(plan.experts.tolist(), plan.projects.tolist(), strict=True):
                staff[project].append(words.experts.ids[expert])
        assignments = dict(zip(words.projects.ids, map(tuple, staff), strict=True))
        team = tuple(words.experts.ids[expert] for expert in plan.team.tolist())
        variables = zip(self.spec.variables, plan.values.tolist(), strict=False)
        values = {variable.name: variable.low + value for variable, value in variables}
        value = problem.value_of(plan)
        too_high = problem.objective_limit is not None and value > problem.objective_limit
        spec = self._without_objective_limits if too_high else self.spec
        declined = spec.declined(values)
        if any(checker.staffing_faults(spec.instance, team, assignments, spec.problem, declined)):
            return None
        if spec.added or spec.goal.expression.depth:
            valuation, objective = Valuation(spec, team, assignments, values), spec.goal.expression
            if any(map(valuation.fault, spec.added)):
                return None
            if objective.depth and valuation.of(objective) != problem.real(value):
                return None  # it has an assignment that the rows take nobody to want
        return Staffing(plan, value, team, assignments, values, declined)

    def plan_of(
        self, team: Collection[str], assignments: checker.Assignments, values: Mapping[str, float]
    ) -> Plan:
        """Return a plan by number, without the ids that the instance does not have."""
        words, variables = self.spec.vocabulary, self.spec.variables
        expert, project = words.experts.number, words.projects.number
        hired = ints(expert[member] for member in team if member in expert)
        given = np.zeros_like(self.problem.upper)
        for own in variables:
            given[own.number] = min(max(values.get(own.name, own.low), own.low), own.high) - own.low
        if self.problem.hires_only:
            return derived(self.problem, Plan(hired, np.zeros_like(hired), hired, given))
        jobs = [
            (expert[member], project[name])
            for name, staff in assignments.items()
            for member in staff
            if member in expert and name in project
        ]
        plan = Plan(ints(e for e, _ in jobs), ints(p for _, p in jobs), hired, given)
        return derived(self.problem, plan)

    def plan_like(self, other: Staffing) -> Plan:
        """Return the plan of another goal's model as one of this."""
        return self.plan_of(other.team, other.assignments, other.values)

    @cached_property
    def _without_objective_limits(self) -> Specification:
        objective_limits, instance = self.problem.sources.objective_limits, self.spec.instance
        lifted = {stated.rule for stated in objective_limits}
        rules = [rule for rule in instance.rules if rule not in lifted]
        added = [one for one in self.spec.added if not any(one is top for top in objective_limits)]
        return self.spec.with_instance(instance.replace(rules=rules)).with_added(added)
