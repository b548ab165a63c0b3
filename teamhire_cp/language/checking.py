"""A plan against a specification, in exact arithmetic, and with none of the compiled arrays."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction

from teamhire_cp.data import checker
from teamhire_cp.data.errors import quoted
from teamhire_cp.data.result import FEWEST_CHANGES, Result
from teamhire_cp.data.values import rounded
from teamhire_cp.language.expressions import Constraint, Expression
from teamhire_cp.language.specification import Capacity, Specification, Stated
from teamhire_cp.language.terms import Group, Number, Variable, shown

_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}


class Valuation:
    """What expressions come to under one plan."""

    def __init__(
        self,
        spec: Specification,
        team: Collection[str],
        assignments: checker.Assignments,
        values: Mapping[str, float],
    ) -> None:
        expert, project = spec.vocabulary.experts.number, spec.vocabulary.projects.number
        self._team, self._values = {expert[member] for member in team}, values
        self._staff = {project[p]: [expert[m] for m in staff] for p, staff in assignments.items()}
        self._jobs: defaultdict[int, list[int]] = defaultdict(list)
        for place, staff in self._staff.items():
            for member in staff:
                self._jobs[member].append(place)

    @classmethod
    def of_result(cls, spec: Specification, result: Result) -> Valuation:
        """Return the valuation under a result's plan."""
        return cls(spec, result.team, result.assignments, spec.values_in(result))

    def of(self, expression: Expression) -> Number:
        """Return an expression's value."""
        terms = (times * self._term(who, where) for times, who, where in expression.terms)
        return expression.constant + sum(terms)

    def fault(self, stated: Stated) -> str | None:
        """Say how a constraint is broken, if it is."""
        if stated.only_if is not None and not self.of(stated.only_if):
            return None
        constraint = stated.constraint
        if isinstance(constraint, Capacity):
            loads, rooms = constraint.projects.weights, constraint.rooms
            theirs = ((e, jobs) for e, jobs in self._jobs.items() if e in rooms)
            fit = all(sum(loads.get(p, 0) for p in jobs) <= rooms[e] for e, jobs in theirs)
            return None if fit else f"{stated}: someone's does not"
        assert isinstance(constraint, Constraint)  # the checker has its own test of each rule
        left, right = self.of(constraint.left), self.of(constraint.right)
        if _COMPARISONS[constraint.sense](left, right):
            return None
        return f"{stated}: {shown(left)} is not {constraint.sense} {shown(right)}"

    def _term(self, who: Group | Variable, where: Group | None) -> Number:
        if isinstance(who, Variable):
            return int(self._values[who.name])
        people = who.weights
        if where is None:
            return sum(people[member] for member in people.keys() & self._team)
        places = where.weights
        if len(people) < len(places):
            return sum(
                w * places.get(p, 0) for e, w in people.items() for p in self._jobs.get(e, ())
            )
        return sum(w * people.get(e, 0) for p, w in places.items() for e in self._staff.get(p, ()))


def check(spec: Specification, result: Result) -> list[str]:
    """Return what is wrong with a result under a specification, one sentence each."""
    faults = checker.check(spec.instance, result, spec.problem)
    if not result.has_team or any(f.startswith(("team:", "assignments:")) for f in faults):
        return faults
    optional = spec.vocabulary.switches
    faults += [f"declined: this model must staff {p}" for p in result.declined if p not in optional]
    if unset := list(_value_faults(spec, result)):
        return faults + unset
    plan = Valuation.of_result(spec, result)
    faults += filter(None, map(plan.fault, spec.added))
    # An objective that was set on a native model shows in the metrics, and is not known here.
    if "objective" in result.metrics:
        return faults
    if result.changes is not None and FEWEST_CHANGES not in spec.goal.name:
        return faults + list(_kept_goal_faults(spec, result, plan))
    if "custom" in (spec.objective_name, result.objective_name):
        faults += _objective_faults(spec, result, rounded(Fraction(plan.of(spec.goal.expression))))
    return faults


def _kept_goal_faults(spec: Specification, result: Result, plan: Valuation) -> Iterator[str]:
    """With `keep`, the objective counts changes, and the model's own goals come after it."""
    values = {goal.name: rounded(Fraction(plan.of(goal.expression))) for goal in spec.goals}
    values[FEWEST_CHANGES] = len(result.changes or ())
    for goal in result.goals:
        if goal.name in values and not checker.close(goal.value, values[goal.name]):
            yield f"goals: {goal.name} is given as {goal.value}, but is {values[goal.name]}"


def _value_faults(spec: Specification, result: Result) -> Iterator[str]:
    given = spec.values_in(result)
    for variable in spec.variables:
        value, name = given.get(variable.name), quoted(variable.name)
        if value is None:
            yield f"values: {name} is missing"
        elif value != int(value) or not variable.low <= value <= variable.high:
            yield f"values: {name} is {value}, but runs from {variable.low} to {variable.high}"


def _objective_faults(spec: Specification, result: Result, value: float) -> Iterator[str]:
    bound, sign = result.objective_bound, -1 if spec.goal.maximizes else 1
    if not checker.close(result.objective, value):
        yield f"objective: given as {result.objective}, but the plan makes it {value}"
    elif bound is not None and sign * bound > sign * value and not checker.close(bound, value):
        yield f"objective_bound: {bound} is on the wrong side of the plan's {value}"
