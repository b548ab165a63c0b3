"""By how much a plan meets each side row, in exact integers, as parts of it are taken out.

The auxiliary variables follow each change, so the rows always say what the user's constraints do.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from teamhire_cp.compiler.arrays import Ints, ints
from teamhire_cp.compiler.lowering import DIGIT
from teamhire_cp.compiler.problem import Plan, Problem

Steps = list[tuple[int, int]]  # columns, each with what was added to it


def derived(problem: Problem, plan: Plan) -> Plan:
    """Return a plan with the true values of its auxiliary variables. No kind may have copies."""
    if not problem.definitions:
        return plan
    pairs = problem.split(problem.at_work(problem.pairs_of(plan)))
    return plan._replace(values=Slacks(problem, plan.team, *pairs, plan.values).values)


class Slacks:
    """The columns are the plan's hires, then its assignments, and then all variables."""

    def __init__(
        self, problem: Problem, team: Ints, experts: Ints, kinds: Ints, values: Ints
    ) -> None:
        self._problem, self._first_variable = problem, len(team) + len(experts)
        self._values: list[int] = values.tolist()
        self._slack = [-row.least for row in problem.rows.stated]
        self._effects = _effects(problem, team, experts, kinds)
        for column, value in enumerate([1] * self._first_variable + self._values):
            for row, weight in self._effects[column].items() if value else ():
                self._slack[row] += value * weight
        definitions = problem.definitions
        self._definition_of = {row: n for n, one in enumerate(definitions) for row in one.rows}
        for number in range(len(definitions)):
            self._apply(self._redefinition(number))

    @property
    def values(self) -> Ints:
        return ints(self._values)

    def drop(self, columns: Sequence[int], saving: int) -> bool:
        """Take out hires or assignments that cost so much, unless the plan would be the worse."""
        return self._try([(column, -1) for column in columns], saving)

    def ease_variables(self) -> int:
        """Move the user's variables as far to their cheaper ends as rows allow; say how many."""
        problem, values, moved = self._problem, self.values, 0
        down = (problem.variable_cost > 0) & (values > 0)
        up = (problem.variable_cost < 0) & (values < problem.upper)
        up[problem.switch[problem.switch >= 0]] = False  # that would ask for more people
        n_own = len(values) - sum(len(one.digits) for one in problem.definitions)
        for variable in np.flatnonzero((down | up)[:n_own]).tolist():
            sign, value = -1 if down[variable] else 1, self._values[variable]
            effects = self._effects[column := self._first_variable + variable]
            room = [self._slack[row] // abs(w) for row, w in effects.items() if sign * w < 0]
            steps = min([*room, value if sign < 0 else int(problem.upper[variable]) - value])
            moved += steps > 0 and self._try([(column, sign * steps)], 0)
        return moved

    def _try(self, steps: Steps, saving: int) -> bool:
        """Keep a change with all that follows from it, if it breaks no row and costs nothing."""
        before: dict[int, int] = {}  # the slack of each row that is touched
        done: Steps = []
        stale: list[int] = []  # a heap of definitions, as each depends only on earlier ones
        current = -1
        while steps or stale:
            for column, _ in steps:
                for row in self._effects[column]:
                    before.setdefault(row, self._slack[row])
                    if (number := self._definition_of.get(row, -1)) > current:
                        heapq.heappush(stale, number)
            self._apply(steps)
            done, steps = done + steps, []
            if stale and (number := heapq.heappop(stale)) > current:
                current, steps = number, self._redefinition(number)
        first, costs = self._first_variable, self._problem.variable_cost
        saving -= sum(costs[column - first] * step for column, step in done if column >= first)
        if saving >= 0 and all(self._slack[row] >= min(was, 0) for row, was in before.items()):
            return True
        self._apply([(column, -step) for column, step in done])
        return False

    def _redefinition(self, number: int) -> Steps:
        """Return the steps that take an auxiliary variable to the least that its rows allow."""
        digits, most, rows = self._problem.definitions[number]
        weights = self._effects[self._first_variable + digits[0]]
        now = sum(self._values[digit] * DIGIT**place for place, digit in enumerate(digits))
        spare = min([self._slack[row] // weights[row] for row in rows], default=now)
        rest, steps = min(max(now - spare, 0), most), []
        for digit in digits if rest != now else ():
            rest, value = (0, rest) if digit == digits[-1] else divmod(rest, DIGIT)
            steps.append((self._first_variable + digit, value - self._values[digit]))
        return steps

    def _apply(self, steps: Steps) -> None:
        for column, step in steps:
            if column >= self._first_variable:
                self._values[column - self._first_variable] += step
            for row, weight in self._effects[column].items():
                self._slack[row] += step * weight


def _effects(problem: Problem, team: Ints, experts: Ints, kinds: Ints) -> dict[int, dict[int, int]]:
    """Return each column's coefficients, by row."""
    effects: defaultdict[int, dict[int, int]] = defaultdict(dict)
    if not len(rows := problem.rows):
        return effects
    matrix, rounded = rows.on(team, experts, kinds).tocoo(), rows.rounded.tolist()
    entries = matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist()
    for row, column, weight in zip(*entries, strict=True):
        if not rounded[row]:
            effects[column][row] = round(math.ldexp(weight, rows.shift[row]))
    for row in np.flatnonzero(rows.rounded).tolist():
        columns, weights = rows.exactly(row, team, experts, kinds)
        for column, weight in zip(columns.tolist(), weights, strict=True):
            effects[column][row] = weight
    return effects
