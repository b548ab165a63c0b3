"""What the earlier solves of a model found, so that solving it after an edit need not start anew.

Why a remembered bound is valid: it is used only for the same goal on the same people and projects,
and only if every constraint and rule of that solve is still there. Each plan now was then a plan
too, and paid no more penalties. Plans and LP solutions are mere starts, which cannot mislead.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from teamhire_cp.compiler.problem import Plan
from teamhire_cp.compiler.referee import Staffing
from teamhire_cp.engine.bound.warm_start import SavedLp
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.expressions import Constraint, Expression
from teamhire_cp.language.specification import Specification, Stated
from teamhire_cp.running.incumbent import Incumbent
from teamhire_cp.running.options import Options

STAGE = "earlier solve"
MOST_SOLVES = 32

Tokens = dict[Hashable, object]  # one for each constraint, rule and penalty, by its content
Demands = dict[object, Stated | None]  # None stands for a rule


@dataclass(frozen=True, eq=False)
class _Solve:
    setting: object
    spec: Specification
    plan: Staffing | None
    bound: Fraction | float  # on the goal's loss
    tokens: Tokens

    # These take time, and most models are solved only once.

    @cached_property
    def goal(self) -> Hashable:
        return _goal(self.spec)

    @cached_property
    def demands(self) -> frozenset[object]:
        return frozenset(_demands(self.spec, self.tokens))


class Memory:
    """The latest solves. One with another solver or seed is of no use, as it is meant to differ."""

    def __init__(self) -> None:
        self._tokens: Tokens = {}
        self._solves: list[_Solve] = []  # the latest to be made or used comes last
        self._lp: tuple[object, SavedLp | None] = None, None  # with its setting

    def recall(self, incumbent: Incumbent, options: Options) -> Plan | None:
        """Hand in the bound and the best plan that still hold; return a better one to repair."""
        spec, problem = incumbent.referee.spec, incumbent.problem
        setting = _setting(spec, options)
        if not (alike := [solve for solve in self._solves if solve.setting == setting]):
            return None
        demands, goal = _demands(spec, self._tokens), _goal(spec)
        looser = [s for s in alike if s.goal == goal and s.demands <= demands.keys()]
        if best := max(looser, key=lambda solve: solve.bound, default=None):
            self._solves = [*(other for other in self._solves if other is not best), best]
        hint = _offer_plans(incumbent, alike, demands)
        if best and best.bound > -math.inf:
            units: float = math.inf
            if best.bound < math.inf:
                value = Fraction(best.bound) * (1 if problem.unit > 0 else -1)
                units = math.ceil((value - problem.offset) / problem.unit)
            # It says nothing of a plan above the objective limit, which may be guiding the search.
            incumbent.raise_bound(
                units if incumbent.answer else min(units, incumbent.cutoff + 1), STAGE
            )
        return hint

    def keep(self, incumbent: Incumbent, options: Options) -> None:
        """Note how far a solve has come."""
        spec, problem, units = incumbent.referee.spec, incumbent.problem, incumbent.bound
        bound: Fraction | float = -math.inf
        if incumbent.goal == "proved" and not incumbent.answer:
            bound = math.inf
        elif units is not None:
            bound = problem.real(int(units)) * (1 if problem.unit > 0 else -1)
        solve = _Solve(_setting(spec, options), spec, incumbent.answer, bound, self._tokens)
        self._solves = [*self._solves[1 - MOST_SOLVES :], solve]

    def recall_lp(self, incumbent: Incumbent, options: Options) -> SavedLp | None:
        setting, lp = self._lp
        return lp if setting == _setting(incumbent.referee.spec, options) else None

    def keep_lp(self, incumbent: Incumbent, options: Options, lp: SavedLp) -> None:
        self._lp = _setting(incumbent.referee.spec, options), lp


def _demands(spec: Specification, tokens: Tokens) -> Demands:
    """Return all that a model asks, by tokens that are the same for the same constraint."""
    asked: dict[Hashable, Stated | None] = dict.fromkeys(spec.instance.rules)
    asked |= {_content(one): one for one in (*spec.added, *spec.goal.soft)}
    return {tokens.setdefault(key, object()): one for key, one in asked.items()}


def _offer_plans(incumbent: Incumbent, solves: list[_Solve], demands: Demands) -> Plan | None:
    """Offer the plans, best first, until one is valid. Of those before it, return the nearest."""
    referee, ranked, invalid = incumbent.referee, [], []
    for age, solve in enumerate(reversed(solves)):
        if plan := solve.plan:
            values = defaultdict(int, plan.values)  # for variables that have been made since
            now = Valuation(referee.spec, plan.team, plan.assignments, values)
            new = filter(None, map(demands.get, demands.keys() - solve.demands))
            faults = sum(one.penalty is None and bool(now.fault(one)) for one in new)
            ranked.append((now.of(referee.spec.goal.loss), faults, age, plan))
    for _, faults, age, plan in sorted(ranked):
        if not faults and incumbent.offer(referee.plan_like(plan), STAGE):
            break
        invalid.append((faults, age, plan))
    return referee.plan_like(min(invalid)[2]) if invalid else None


def _setting(spec: Specification, options: Options) -> object:
    solver = options.backend, options.formulation, options.solver, dict(options.parameters or {})
    people_and_work = spec.vocabulary, spec.instance.experts, spec.instance.projects
    return spec.problem, people_and_work, solver, options.seed, options.tuning


def _goal(spec: Specification) -> Hashable:
    return _written(spec.goal.stated), spec.goal.maximizes


def _content(stated: Stated) -> Hashable:
    if not isinstance(stated.constraint, Constraint):
        return stated
    operation, condition = stated.constraint.operation, stated.only_if
    sides = tuple(map(_written, operation.operands))
    # Two soft constraints that read the same are both paid for.
    owner = None if stated.penalty is None else stated
    return operation.name, sides, None if condition is None else _written(condition), owner


def _written(expression: Expression) -> Hashable:
    return tuple(expression.terms), expression.constant
