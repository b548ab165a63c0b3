"""The second goal, as a model of its own: the best-liked plan among those that are good enough.

An assignment earns its score only if the project needs that person: some need that they meet has no
holder to spare there. Otherwise people would be put on projects just to collect points.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from teamhire_cp.compiler.arrays import ints, row
from teamhire_cp.compiler.pruning import pruned
from teamhire_cp.compiler.referee import Staffing
from teamhire_cp.language.builder import Builder, specification_of
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.expressions import Expression, exact_number
from teamhire_cp.language.specification import Specification, Stated
from teamhire_cp.running.clock import Clock
from teamhire_cp.solving.exact import minimize_exactly
from teamhire_cp.solving.run import Run
from teamhire_cp.solving.ties import pass_on, watched

SHARE_FOR_OBJECTIVE = 0.6  # of the time limit, when preferences need the rest
MANY_NEEDS = 200  # from here on, the exact model alone finds little
SHARE_FOR_GENEROUS, GENEROUS_GAP = 0.8, 0.02
UNPROVED_SCORE = "the preference score is not proved to be the highest"


def serve_preferences(run: Run, held: Sequence[Stated], reason: str | None) -> str | None:
    """Find the highest score, and with it the best objective; return the reason to stop."""
    first = run.incumbent
    if not first.answer or first.problem.hires_only:
        return reason
    run.warn(UNPROVED_SCORE)  # first, as the clock may stop at any moment
    run.clock.checkpoint()
    if not _maximize_score(run, held, first.answer):
        return "solver-limit"
    run.withdraw(UNPROVED_SCORE)
    return "slack" if reason == "proved" and first.goal != "proved" else reason


def _maximize_score(run: Run, held: Sequence[Stated], cheapest: Staffing) -> bool:
    first, options, clock = run.incumbent, replace(run.options, gap=0), Clock(parent=run.clock)
    problem = first.problem
    allowance = exact_number(options.slack) * abs(problem.real(cheapest.value) / problem.unit)
    models = _Models(run, held, cheapest.value + math.floor(allowance))

    def take(best: Staffing) -> None:
        if lean := first.referee.passed(pruned(problem, best.plan)):
            second.offer(second.referee.plan_of(lean.team, lean.assignments, models.values(lean)))

    second = watched(run, models.exact(), options, clock, partial(pass_on, first))
    take(cheapest)
    if problem.needs.nnz > MANY_NEEDS:
        early = Clock(SHARE_FOR_GENEROUS * clock.remaining, parent=clock)
        options = replace(options, gap=GENEROUS_GAP)
        generous = watched(run, models.generous(), options, early, take)
        generous.offer(cheapest.plan)
        minimize_exactly(generous, options, early)
    minimize_exactly(second, replace(options, gap=0), clock)
    return second.goal == "proved"


class _Models:
    """The score as an objective, among the plans whose first objective is `most` units or less."""

    def __init__(self, run: Run, held: Sequence[Stated], most: int) -> None:
        self._spec = run.spec.with_added([*run.spec.added, *held])
        self._most, self._least = most, int(run.incumbent.bound or 0)
        problem = self._problem = run.incumbent.problem
        words, wishes = run.spec.vocabulary, run.spec.instance.preferences
        experts = ints(words.experts.number[wish.expert] for wish in wishes)
        projects = ints(words.projects.number[wish.project] for wish in wishes)
        fills = problem.fills(problem.pair(experts, projects))
        met = ((wish, row(fills, number).tolist()) for number, wish in enumerate(wishes))
        self._wishes = [(wish, needs) for wish, needs in met if needs or wish.score < 0]
        self._spare = {
            need: self._spare_holders(need, wish.project)
            for wish, needs in self._wishes
            for need in needs
            if wish.score > 0
        }
        self._value = (run.spec.goal.expression - problem.offset) / problem.unit

    def generous(self) -> Specification:
        """Score also those who could be spared. It is far easier, and its plans come close."""
        model = Builder(self._spec)
        model.add(self._value <= self._most)
        model.maximize(sum(w.score * model.assigned(w.expert, w.project) for w, _ in self._wishes))
        return specification_of(model)

    def exact(self) -> Specification:
        model, score = Builder(self._spec), self._value * 0
        tight = {need: model.boolean(f"(tight {need})") for need in self._spare}
        for need, spare in self._spare.items():
            model.add(spare <= 0, only_if=tight[need])
        for number, (wish, needs) in enumerate(self._wishes):
            granted = model.assigned(wish.expert, wish.project)
            if wish.score > 0:
                assigned, granted = granted, model.boolean(f"(granted {number})")
                model.add(granted <= assigned)
                model.add(granted <= sum(tight[need] for need in needs))
            score += wish.score * granted

        # One step of score outweighs any difference between the values that are allowed.
        scores = [Fraction(exact_number(wish.score)) for wish, _ in self._wishes]
        step = Fraction(
            math.gcd(*(s.numerator for s in scores)) or 1,
            math.lcm(*(s.denominator for s in scores)),
        )
        model.add(self._value <= self._most)
        model.minimize(self._value - (self._most - self._least + 1) / step * score)
        return specification_of(model)

    def values(self, plan: Staffing) -> dict[str, int]:
        """Return the exact model's variables under a plan."""
        now = Valuation(self._spec, plan.team, plan.assignments, plan.values)
        tight = {need: now.of(spare) <= 0 for need, spare in self._spare.items()}
        values = plan.values | {f"(tight {need})": int(held) for need, held in tight.items()}
        for number, (wish, needs) in enumerate(self._wishes):
            if wish.score > 0 and wish.expert in plan.assignments[wish.project]:
                values[f"(granted {number})"] = int(any(tight[need] for need in needs))
        return values

    def _spare_holders(self, need: int, project: str) -> Expression:
        problem, words = self._problem, self._spec.vocabulary
        group = problem.sources.skills[problem.needs.indices[need]]
        asked = Expression(words, [], 1)
        if (switch := problem.switch[problem.need_kind[need]]) >= 0:
            variable = self._spec.variables[switch]
            asked = Expression(words, [(1, variable, None)], -variable.low)
        holders = Expression(words, [(1, group, words.projects.group(project))])
        return holders - int(problem.needs.data[need]) * asked
