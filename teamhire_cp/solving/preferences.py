"""The second goal, as a model of its own: the best-liked plan among those that are good enough.

An assignment earns its score only if the project needs that person: some need that they meet has no
holder to spare there. Otherwise people would be put on projects just to collect points.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

from teamhire_cp.modelling.arrays import ints, row
from teamhire_cp.modelling.checking import Valuation
from teamhire_cp.modelling.compiling import compiled
from teamhire_cp.modelling.expressions import Expression, exact_number
from teamhire_cp.modelling.referee import Referee, Staffing
from teamhire_cp.modelling.statement import Contents
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.incumbent import Incumbent
from teamhire_cp.solving.exact import minimize_exactly
from teamhire_cp.solving.run import Run

SHARE_FOR_OBJECTIVE = 0.6  # of the time limit, when preferences need the rest
UNPROVED_SCORE = "the preference score is not proved to be the highest"


def serve_preferences(run: Run) -> None:
    """Having minimised the objective, find the highest score, and with it the best objective."""
    first, reason = run.incumbent, run.goal_clock.reason
    first.end_search()
    if first.answer and not first.problem.hires_only:
        run.warn(UNPROVED_SCORE)  # first, as the clock may stop at any moment
        run.clock.checkpoint()
        if _maximize_score(run, first.answer):
            run.withdraw(UNPROVED_SCORE)
            reason = "slack" if reason == "proved" and first.goal != "proved" else reason
        else:
            reason = "solver-limit"
    run.clock.stop(reason or "finished")


def _maximize_score(run: Run, cheapest: Staffing) -> bool:
    first, options, clock = run.incumbent, replace(run.options, gap=0), Clock(parent=run.clock)
    problem = first.problem
    allowance = exact_number(options.slack) * abs(problem.real(cheapest.value) / problem.unit)
    most = cheapest.value + math.floor(allowance)
    contents, values = _restated(run, cheapest, most)

    def pass_on() -> None:
        if (best := second.answer) and best is not latest[0]:
            latest[0], plan = (
                best,
                best.plan._replace(values=best.plan.values[: len(problem.upper)]),
            )
            if staffing := first.referee.passed(plan):
                first.adopt(staffing)

    latest: list[Staffing | None] = [None]
    second = Incumbent(Referee(contents, compiled(contents, by_pair=True)), options, clock, pass_on)
    second.offer(second.referee.plan_of(cheapest.team, cheapest.assignments, values))
    minimize_exactly(second, options, clock)
    return second.goal == "proved"


def _restated(run: Run, cheapest: Staffing, most: int) -> tuple[Contents, dict[str, int]]:
    """Return the second model, and its variables' values under the first one's answer."""
    problem, words, wishes = (
        run.incumbent.problem,
        run.contents.vocabulary,
        run.contents.instance.preferences,
    )
    model, values = run.contents.varied().statement, dict(cheapest.values)
    now = Valuation(run.contents, cheapest.team, cheapest.assignments, cheapest.values)
    tight: dict[int, Expression] = {}

    def is_tight(need: int, project: str) -> Expression:
        if need not in tight:
            group = problem.sources.skills[problem.needs.indices[need]]
            holders = Expression(words, [(1, group, words.projects.group(project))])
            asked = Expression(words, [], 1)
            if (switch := problem.switch[problem.need_kind[need]]) >= 0:
                variable = run.contents.variables[switch]
                asked = Expression(words, [(1, variable, None)], -variable.low)
            spare, name = holders - int(problem.needs.data[need]) * asked, f"(tight {need})"
            tight[need], values[name] = model.boolean(name), int(now.of(spare) <= 0)
            model.add(spare <= 0, only_if=tight[need])
        return tight[need]

    experts = ints(words.experts.number[wish.expert] for wish in wishes)
    fills = problem.fills(
        problem.pair(experts, ints(words.projects.number[w.project] for w in wishes))
    )
    score = Expression(words, [])
    for number, wish in enumerate(wishes):
        granted, needs = model.assigned(wish.expert, wish.project), row(fills, number).tolist()
        if wish.score > 0 and needs:
            assigned, granted = granted, model.boolean(name := f"(granted {number})")
            model.add(granted <= assigned)
            model.add(granted <= sum(is_tight(need, wish.project) for need in needs))
            values[name] = int(now.of(assigned) and any(values[f"(tight {n})"] for n in needs))
        if wish.score < 0 or needs:
            score += wish.score * granted

    # One step of score outweighs any difference between the values that are allowed.
    scores = [Fraction(exact_number(wish.score)) for wish in wishes]
    step = Fraction(
        math.gcd(*(s.numerator for s in scores)) or 1, math.lcm(*(s.denominator for s in scores))
    )
    value = (run.contents.objective - problem.offset) / problem.unit
    model.add(value <= most)
    model.minimize(value - (most - int(run.incumbent.bound or 0) + 1) / step * score)
    return Contents(model), values
