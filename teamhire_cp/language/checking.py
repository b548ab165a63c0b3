"""A plan against a specification, as the user wrote it: nothing here is lowered or compiled."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from fractions import Fraction

from teamhire_cp.data import checker
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.result import FEWEST_CHANGES, Result
from teamhire_cp.data.values import rounded
from teamhire_cp.language.expressions import Constraint, Expression
from teamhire_cp.language.specification import Capacity, Goal, Specification, Stated
from teamhire_cp.language.terms import (
    COMPARISONS,
    Group,
    Number,
    Operation,
    Together,
    Variable,
    shown,
)

_MEANINGS: dict[str, Callable[[list[Number]], Number]] = {
    "all": all,
    "any": any,
    "xor": lambda values: sum(values) % 2,
    "not": lambda values: not values[0],
    "implies": lambda values: values[0] <= values[1],
    "max": max,
    "min": min,
    "abs": lambda values: max(values[0], -values[0]),
    "*": lambda values: values[0] * values[1],
}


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
        self._known: dict[Operation, Number] = {}

    @classmethod
    def of_result(cls, spec: Specification, result: Result) -> Valuation:
        """Return the valuation under a result's plan."""
        return cls(spec, result.team, result.assignments, spec.values_in(result))

    def of(self, expression: Expression) -> Number:
        """Return an expression's value."""
        total = expression.constant
        for times, who, where in expression.terms:
            total += times * self._term(who, where)
        return total

    def broken(self, spec: Specification) -> dict[str, int]:
        """Return how many soft constraints of each name the plan breaks."""
        return dict(Counter(spec.names[one] for one in spec.soft if not self.of(one.claim)))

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
        if self._operation(operation := constraint.operation):
            return None
        if operation.name not in COMPARISONS:
            return f"{stated}: it does not hold"
        left, right = map(self.of, operation.operands)
        return f"{stated}: {shown(left)} is not {operation.name} {shown(right)}"

    def _operation(self, operation: Operation) -> Number:
        if isinstance(operation, Together):
            return sum(
                times * operation.weights.get(pair, 0)
                for project, times in operation.projects.weights.items()
                for pair in itertools.combinations(sorted(self._staff.get(project, ())), 2)
            )
        values = list(map(self.of, operation.operands))
        if operation.name in COMPARISONS:
            return COMPARISONS[operation.name](*values)
        return _MEANINGS[operation.name](values)

    def _term(self, who: Group | Variable | Operation, where: Group | None) -> Number:
        if isinstance(who, Operation):
            if who not in self._known:
                self._known[who] = self._operation(who)
            return self._known[who]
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
    if (broken := plan.broken(spec)) != result.broken:
        faults.append(f"broken: given as {dict(result.broken)}, but the plan breaks {broken}")
    # The objective of a native model or of a frontier shows in the metrics, and is not known here.
    if "objective" in result.metrics:
        return faults
    if result.changes is not None and FEWEST_CHANGES not in spec.goal.name:
        # With `keep`, the objective counts changes, and the model's own goals come after it.
        return faults + list(_goal_faults(spec.goals, result, plan))
    faults += _goal_faults([goal for goal in spec.goals if goal.is_own], result, plan)
    if "custom" in (spec.objective_name, result.objective_name):
        faults += _objective_faults(spec, result, rounded(Fraction(plan.of(spec.goal.expression))))
    return faults


def _goal_faults(goals: Sequence[Goal], result: Result, plan: Valuation) -> Iterator[str]:
    values = defaultdict(list)  # two goals may read the same
    for goal in goals:
        values[goal.name].append(rounded(Fraction(plan.of(goal.expression))))
    if result.changes is not None:
        values[FEWEST_CHANGES].append(len(result.changes))
    for given in result.goals[0 if result.changes is not None else 1 :]:
        true = values.get(given.name)
        if true and not any(checker.close(given.value, value) for value in true):
            yield f"goals: {given.name} is given as {given.value}, but is {true[0]}"


def evaluate(spec: Specification, expression: Expression, result: Result) -> Number:
    """Return an expression's value under a result's plan, whether or not that is valid."""
    if not isinstance(result, Result) or not result.has_team:
        given = f"one that is {result.status}" if isinstance(result, Result) else quoted(result)
        raise InputError(f"evaluate needs a result with a team, not {given}")
    try:
        return Valuation.of_result(spec, result).of(expression)
    except KeyError as unknown:
        raise InputError(
            f"the result is not of this model: only one of them has {quoted(unknown.args[0])}"
        ) from None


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
