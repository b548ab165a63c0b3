"""Between plans by number and plans by id. None passes from the first to the second unchecked."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from teamhire_cp.compiler.arrays import ints
from teamhire_cp.compiler.problem import Plan, Problem
from teamhire_cp.data import checker
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.statement import Contents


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
    """A statement, and the problem that it was compiled to."""

    contents: Contents
    problem: Problem

    def passed(self, plan: Plan) -> Staffing | None:
        """Return a plan as it stands, if it meets the statement; it may be above the ceiling."""
        words, problem = self.contents.vocabulary, self.problem
        staff: list[list[str]] = [[] for _ in words.projects.ids]
        if not problem.hires_only:
            for expert, project in zip(plan.experts.tolist(), plan.projects.tolist(), strict=True):
                staff[project].append(words.experts.ids[expert])
        assignments = dict(zip(words.projects.ids, map(tuple, staff), strict=True))
        team = tuple(words.experts.ids[expert] for expert in plan.team.tolist())
        variables = zip(self.contents.variables, plan.values.tolist(), strict=True)
        values = {variable.name: variable.low + value for variable, value in variables}
        value = problem.value_of(plan)
        too_high = problem.ceiling is not None and value > problem.ceiling
        contents = self._without_ceilings if too_high else self.contents
        declined = contents.declined(values)
        if any(
            checker.staffing_faults(
                contents.instance, team, assignments, contents.problem, declined
            )
        ):
            return None
        if contents.added:
            valuation = Valuation(contents, team, assignments, values)
            if any(map(valuation.fault, contents.added)):
                return None
        return Staffing(plan, value, team, assignments, values, declined)

    def plan_of(
        self, team: Collection[str], assignments: checker.Assignments, values: Mapping[str, float]
    ) -> Plan:
        """Return a plan by number, without the ids that the instance does not have."""
        words, variables = self.contents.vocabulary, self.contents.variables
        expert, project = words.experts.number, words.projects.number
        hired = ints(expert[member] for member in team if member in expert)
        given = ints(
            int(min(max(values.get(v.name, v.low), v.low), v.high)) - v.low for v in variables
        )
        if self.problem.hires_only:
            return Plan(hired, np.zeros_like(hired), hired, given)
        jobs = [
            (expert[member], project[name])
            for name, staff in assignments.items()
            for member in staff
            if member in expert and name in project
        ]
        return Plan(ints(e for e, _ in jobs), ints(p for _, p in jobs), hired, given)

    @cached_property
    def _without_ceilings(self) -> Contents:
        ceilings, instance = self.problem.sources.ceilings, self.contents.instance
        lifted = {stated.rule for stated in ceilings}
        rules = [rule for rule in instance.rules if rule not in lifted]
        added = [one for one in self.contents.added if not any(one is top for top in ceilings)]
        return self.contents.varied(instance.replace(rules=rules), added)
