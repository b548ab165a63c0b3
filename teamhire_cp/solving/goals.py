"""Goals in order: each is sought among the plans that are as good on all the earlier ones.

This is lexicographic optimisation. After a goal's turn, a constraint holds it at the value that it
has reached, and the next goal becomes the objective.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.compiler.referee import Referee, Staffing
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.specification import Goal, Specification, Stated
from teamhire_cp.language.terms import Number, exact_number
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.incumbent import Incumbent
from teamhire_cp.running.options import Options
from teamhire_cp.running.recorder import Recorder
from teamhire_cp.solving import changes, preferences
from teamhire_cp.solving.exact import minimize_exactly
from teamhire_cp.solving.run import LaterGoal, Run
from teamhire_cp.solving.turn import Turn

# Of the time that is left, for a goal that others follow. Ties need little, and preferences more.
SHARE_BEFORE_TIES, SHARE_BEFORE_OTHERS = 0.9, 0.6
SECONDS_FOR_TIES = 2.0  # with no time limit, ties get this, or as long as all before them took
SHARE_FOR_RELAXATION, RELAXATION_GAP = 0.8, 0.02


def with_all_goals(spec: Specification, options: Options) -> Specification:
    """Return a model with the goals that `keep` and the instance's preferences add to its own.

    The payroll stays last, as it only breaks ties.
    """
    if options.keep is not None:
        spec = changes.keeping(options.keep, options.change_cost, spec)
    goals = spec.goals
    if spec.instance.preferences:
        goals += (preferences.goal_of(spec, options.slack),)
        if options.slack:  # the first goal has a second turn, among the best-liked plans
            goals += (replace(goals[0], breaks_ties=True),)
    goals = tuple(sorted(goals, key=lambda goal: goal.is_payroll))
    if spec.needs_all_goals:
        goals = tuple(replace(goal, breaks_ties=False) for goal in goals)
    return replace(spec, goals=goals)


def share_for(spec: Specification, position: int) -> float:
    """Return the share of the time left that a goal may take. The priorities count among them."""
    if not (following := (*spec.priorities, *spec.goals)[position + 1 :]):
        return 1
    return SHARE_BEFORE_TIES if all(g.breaks_ties for g in following) else SHARE_BEFORE_OTHERS


def pursue_goals(run: Run) -> None:
    """Give each goal its turn, until the clock stops."""
    first = latest = run.incumbent
    minimize_exactly(first, run.options, run.goal_clock, run.memory)
    reason = run.goal_clock.reason
    first.end_search()
    spec, main, reached = first.referee.spec, run.main, list[tuple[Goal, Number]]()
    for position, goal in enumerate(run.turns[1:], start=1):
        if not (plan := latest.answer):
            break
        if position <= main:
            run.outcomes[position - 1] = latest.goal
        now = Valuation(spec, plan.team, plan.assignments, plan.values)
        kept = spec.goal.keeps or spec.goal
        reached.append((kept, now.of(kept.loss) + (kept.reach or 0)))
        if goal.slack:
            objective, loss = reached[main]
            reached[main] = objective, loss + exact_number(goal.slack) * max(loss, -loss)
        turn = Turn(spec.with_goals(goal))
        if preferences.is_their_goal(goal):
            objective, loss = reached[0]
            is_settled = first.goal == "proved" and not goal.slack and not main
            excess = objective.loss - loss if is_settled else spec.sums.hired([])
            turn = preferences.turn_of(turn.spec, first.referee, excess, run.options.tuning)
        spec, held = turn.spec, _held(reached)
        clock = Clock(_seconds_for(run, position), parent=run.clock)
        latest = _take_turn(run, position, turn, held, plan, clock)
        if not goal.breaks_ties and (not latest.goal or reason == "proved"):
            reason = latest.goal or clock.reason or "solver-limit"
    is_slack = reason == "proved" and first.answer and not run.is_main_goal_proved(first.answer)
    run.clock.stop("slack" if is_slack else reason or "finished")


def _held(reached: list[tuple[Goal, Number]]) -> dict[int, Stated]:
    """Return the constraints that hold the earlier goals, by their places."""
    return {
        place: Stated(goal.loss <= most, f"the {goal.name} reached so far")
        for place, (goal, most) in enumerate(reached)
        if goal.reach is None or place == len(reached) - 1
    }


def _take_turn(
    run: Run, position: int, turn: Turn, held: dict[int, Stated], start: Staffing, clock: Clock
) -> Incumbent:
    """Seek a later goal. Each plan that it finds becomes the run's answer."""
    first, options = run.incumbent, run.options
    if preferences.is_their_goal(turn.spec.goal):
        options = replace(options, gap=0)

    def holding(spec: Specification) -> Specification:
        return spec.with_added((*spec.added, *held.values()))

    def answer_with(plan: Staffing) -> None:
        if staffing := first.referee.passed(first.referee.plan_like(plan)):
            first.adopt(staffing, turn.spec.goal.name)

    def take(plan: Staffing, stage: str = "relaxed model") -> None:
        for version in filter(None, (turn.completed(plan), plan)):
            if incumbent.offer(incumbent.referee.plan_like(version), stage):
                return

    incumbent = _incumbent(run, holding(turn.spec), options, clock, answer_with, run.recorder)
    run.later_goals[position] = LaterGoal(incumbent, held[min(run.main, position - 1)].claim)
    take(start, "start")
    if turn.relaxation:
        rough = replace(options, gap=RELAXATION_GAP)
        early = Clock(SHARE_FOR_RELAXATION * clock.remaining, parent=clock)
        relaxed = _incumbent(run, holding(turn.relaxation), rough, early, take)
        relaxed.offer(relaxed.referee.plan_like(start), "start")
        with incumbent.timing("relaxed model"):
            minimize_exactly(relaxed, rough, early)
    minimize_exactly(incumbent, options, clock, run.memory)
    incumbent.close()
    return incumbent


def _seconds_for(run: Run, position: int) -> float:
    seconds, goal = share_for(run.spec, position) * run.clock.remaining, run.turns[position]
    if seconds == math.inf:
        # On one thread nothing then depends on the time, so that a run repeats exactly.
        is_brief = goal.breaks_ties and run.options.cores > 1
    else:
        is_brief = goal.is_payroll  # it is paid anyway, so not worth waiting for
    return min(seconds, max(run.clock.seconds, SECONDS_FOR_TIES)) if is_brief else seconds


def _incumbent(
    run: Run,
    spec: Specification,
    options: Options,
    clock: Clock,
    on_plan: Callable[[Staffing], None],
    recorder: Recorder | None = None,
) -> Incumbent:
    """Compile a model, and return an incumbent for it that tells of each new plan."""
    told: Staffing | None = None

    def tell() -> None:
        nonlocal told
        if (best := incumbent.answer) and best is not told:
            on_plan(told := best)

    referee = Referee(spec, compiled(spec, run.clock.checkpoint, by_pair=True))
    incumbent = Incumbent(referee, options, clock, tell, run.warn, recorder)
    return incumbent
