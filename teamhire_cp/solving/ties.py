"""Later goals, each sought among the plans that are as good on the earlier ones."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.compiler.referee import Referee, Staffing
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.expressions import Expression
from teamhire_cp.language.specification import Goal, Specification, Stated
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.incumbent import Incumbent
from teamhire_cp.running.options import Options
from teamhire_cp.solving.exact import minimize_exactly
from teamhire_cp.solving.run import Run

SHARE_BEFORE_TIES = 0.9  # of the time limit
LEAST_SECONDS = 2.0  # each goal gets this, or as long as all before it took


def break_ties(run: Run, goals: Sequence[Expression]) -> list[Stated]:
    """Minimise each goal in turn, as far as time allows; return the constraints that hold them."""
    first, spec, held = run.incumbent, run.spec, list[Stated]()
    earlier = spec.goal.loss

    def as_good_as_now(goal: Expression) -> Stated:
        best = first.answer
        assert best
        return Stated(goal <= Valuation(spec, best.team, best.assignments, best.values).of(goal))

    for goal in goals:
        run.clock.checkpoint()
        model = spec.with_added([*spec.added, as_good_as_now(earlier), *held])
        repeatable = run.options.cores == 1 and run.clock.remaining == math.inf
        seconds = None if repeatable else max(run.clock.seconds, LEAST_SECONDS)
        options, clock = replace(run.options, start=None), Clock(seconds, parent=run.clock)
        second = watched(
            run, model.with_goals(Goal("later", goal)), options, clock, partial(pass_on, first)
        )
        assert first.answer
        second.offer(first.answer.plan)
        minimize_exactly(second, options, clock)
        second.close()
        held.append(as_good_as_now(goal))
    return held


def pass_on(first: Incumbent, best: Staffing) -> None:
    """Make a later goal's plan the answer, without the variables that only that goal has."""
    plan = best.plan._replace(values=best.plan.values[: len(first.problem.upper)])
    if staffing := first.referee.passed(plan):
        first.adopt(staffing)


def watched(
    run: Run,
    spec: Specification,
    options: Options,
    clock: Clock,
    on_plan: Callable[[Staffing], None],
) -> Incumbent:
    """Return an incumbent that tells of each new plan."""
    told: Staffing | None = None

    def tell() -> None:
        nonlocal told
        if (best := incumbent.answer) and best is not told:
            on_plan(told := best)

    referee = Referee(spec, compiled(spec, clock.checkpoint, by_pair=True))
    incumbent = Incumbent(referee, options, clock, tell, run.warn)
    return incumbent
