"""The problem with one variable held in a range, as a search of its own.

Why its bound is valid: each row gets the value in the range that suits it best, and the objective
the cheapest, so every plan in the range is a plan of the case and costs no less. If the objective
has nothing else in it, only feasibility is left. The longest row is then minimised in its place,
and a bound that breaks that row proves that the range has no plan.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from teamhire_cp.compiler.arrays import row
from teamhire_cp.compiler.problem import Plan, Problem
from teamhire_cp.compiler.referee import Referee, Staffing
from teamhire_cp.compiler.restating import Restatement, Substitute
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.presolve import presolve
from teamhire_cp.engine.stage import LpState, Shared
from teamhire_cp.language.atoms import negated, span
from teamhire_cp.language.checkpoints import Checkpoint
from teamhire_cp.language.terms import Group
from teamhire_cp.running.clock import Clock, Stopped
from teamhire_cp.running.incumbent import Incumbent
from teamhire_cp.running.options import Options


class Case:
    """A variable from `low` to `high`, in a search whose kinds are single projects.

    The `rest` of the objective is known to come to so much at least.
    """

    def __init__(self, whole: Search, variable: int, low: int, high: int, rest: float) -> None:
        self.whole, self.variable, self.low, self.high = whole, variable, low, high
        self._rest, self._price = rest, int(whole.problem.variable_cost[variable])
        self._shared, self._clock = Shared(), Clock(parent=whole.clock, cancel=self)
        self._incumbent: _CaseIncumbent | None = None
        self._step: Callable[[], bool] | None = None
        self._opening = threading.Lock()

    @property
    def fixed_cost(self) -> int:
        """The least that the variable itself costs."""
        return min(self._price * self.low, self._price * self.high)

    @property
    def bound(self) -> float:
        """No plan in the range is better than this."""
        rest, inner = self._rest, self._incumbent
        if inner and (found := inner.bound) is not None:
            if (limit := inner.problem.objective_limit) is None:
                rest = max(rest, found)
            elif found > limit:
                return math.inf
        return self.fixed_cost + rest

    @property
    def effort(self) -> float:
        return self._shared.elapsed

    @property
    def is_beaten(self) -> bool:
        return self.bound > self.whole.incumbent.cutoff

    @property
    def has_ended(self) -> bool:
        return self._clock.reason is not None

    @property
    def is_bounded(self) -> bool:
        """Whether its LP has told what it can."""
        return self.has_ended or self._shared.lp == LpState.SOLVED

    def is_set(self) -> bool:
        """Whether its search has nothing more to tell, so that its clock may stop."""
        inner = self._incumbent
        is_feasible = inner and inner.problem.objective_limit is not None and inner.answer
        return bool(is_feasible or self.is_beaten)

    def halves(self) -> list[Case]:
        """Halve what is left of the range, without the values that cost too much by themselves."""
        low, high, price = self.low, self.high, self._price
        if price and (bound := self.bound) < math.inf:
            steps = max(self.whole.incumbent.cutoff - int(bound), 0) // abs(price)
            low, high = (
                (low, min(high, low + steps)) if price > 0 else (max(low, high - steps), high)
            )
        middle, rest = (low + high) // 2, self.bound - self.fixed_cost
        self._clock.stop("split")
        parts = [(low, middle), (middle + 1, high)] if low < high else [(low, high)]
        return [Case(self.whole, self.variable, *ends, rest) for ends in parts]

    def step(self, open_search: Callable[[Search, Shared], Callable[[], bool]]) -> bool:
        """Make one call of the case's own stages, and return whether there was any to make."""
        has_worked = True
        with suppress(Stopped):
            if self._opening.acquire(blocking=False):  # never released, as it is done only once
                self._step = open_search(self._search(), self._shared)
            else:
                has_worked = self._step is not None and self._step()
        self.whole.clock.checkpoint()
        return has_worked

    def _search(self) -> Search:
        whole, clock = self.whole, self._clock
        problem = _restated(whole.problem, self.variable, self.low, self.high, clock.checkpoint)
        options = replace(whole.options, gap=0)
        referee = _Trusting(whole.incumbent.referee.spec, problem)
        self._incumbent = _CaseIncumbent(self, referee, options, clock)
        self._incumbent.raise_bound(problem.span[0], whole.stage)
        reduction = presolve(problem, checkpoint=clock.checkpoint)
        return Search(self._incumbent, reduction, options, clock, whole.stage)

    def hand_in(self, plan: Plan) -> None:
        """Offer a plan of the case to the whole search, which checks it."""
        helps = (self.whole.problem.rows.by_variable[[self.variable]].data > 0).any()
        values = np.insert(plan.values, self.variable, self.high if helps else self.low)
        self.whole.offer(plan._replace(values=values))


class _Trusting(Referee):
    """A case's plans only guide its search and set its cutoff, so they need no check."""

    def passed(self, plan: Plan) -> Staffing:
        return Staffing(plan, self.problem.value_of(plan), (), {}, {}, ())


class _CaseIncumbent(Incumbent):
    def __init__(self, case: Case, referee: Referee, options: Options, clock: Clock) -> None:
        super().__init__(referee, options, clock, warn=case.whole.incumbent.warn)
        self.case = case

    @property
    def cutoff(self) -> int:
        if self.problem.objective_limit is not None:
            return super().cutoff
        return min(super().cutoff, self.case.whole.incumbent.cutoff - self.case.fixed_cost)

    def adopt(self, staffing: Staffing, stage: str) -> None:
        limit = self.problem.objective_limit
        if limit is None or staffing.value <= limit:
            self.case.hand_in(staffing.plan)
        super().adopt(staffing, stage)


def _restated(old: Problem, variable: int, low: int, high: int, checkpoint: Checkpoint) -> Problem:
    new = Restatement(old, np.arange(old.n_experts), np.arange(len(old.upper)) != variable)
    objective, limit = new.translated(old.sources.objective, {variable: Substitute(0)}).terms, None
    its_rows, theirs = set(row(old.rows.by_variable, variable).tolist()), old.sources.variables
    others = [number for number in range(len(old.rows)) if number not in its_rows]
    longest = max(others, key=lambda n: _length(old, n), default=None) if not objective else None
    for number, (terms, least) in enumerate(old.rows.stated):
        checkpoint()
        if number == longest and span(terms)[1] <= 0:
            objective, limit = negated(new.translated(terms, {}).terms), -least
        else:
            helps = terms.get((theirs[variable], None), 0) > 0
            new.take(number, {variable: Substitute(high if helps else low)})
    return replace(new.problem(objective, checkpoint), objective_limit=limit)


def _length(problem: Problem, number: int) -> int:
    """Return about how many hires, assignments and variables a side row has."""
    return sum(
        (len(who.weights) if isinstance(who, Group) else 1) * (len(where.weights) if where else 1)
        for who, where in problem.rows.stated[number].terms
    )
