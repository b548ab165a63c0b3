"""Preferences as a goal: the highest total score of the assignments.

An assignment earns its score only if the project needs that person: some need that they meet has no
holder to spare there. Otherwise people would be put on projects just to collect points.
"""

from __future__ import annotations

from dataclasses import replace

from teamhire_cp.compiler.arrays import ints, row
from teamhire_cp.compiler.pruning import pruned
from teamhire_cp.compiler.referee import Referee, Staffing
from teamhire_cp.language.builder import Builder, specification_of
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.expressions import Expression
from teamhire_cp.language.specification import Goal, Specification
from teamhire_cp.language.terms import exact_number
from teamhire_cp.running.tuning import Tuning
from teamhire_cp.solving.turn import Turn

NAME = "preferences"
LARGEST_EXCESS = 10**15  # beyond every solver's range it would only slow the search, or overflow


def goal_of(spec: Specification, slack: float) -> Goal:
    """Return the plain score, which also counts the people who could be spared."""
    sums, wishes = spec.sums, spec.instance.preferences
    scores = (wish.score * sums.assigned(wish.expert, wish.project) for wish in wishes)
    return Goal(NAME, sum(scores, sums.hired([])), maximizes=True, slack=slack)


def is_their_goal(goal: Goal) -> bool:
    return goal.name == NAME and not goal.is_own


def turn_of(spec: Specification, first: Referee, excess: Expression, tuning: Tuning) -> Turn:
    """Return the model that scores only those who are needed, by the first goal's compiled needs.

    A need is `tight` if it has no holder to spare, and a wish is `granted` if its person works
    on its project and meets a tight need there.

    `excess` is the first goal less its proved optimum, so it is zero in every plan that is allowed.
    Taking it off the score changes no value, but lets the engine rule people out by reduced cost.
    """
    problem, words, wishes = first.problem, spec.vocabulary, spec.instance.preferences
    experts = ints(words.experts.number[wish.expert] for wish in wishes)
    projects = ints(words.projects.number[wish.project] for wish in wishes)
    fills = problem.fills(problem.pair(experts, projects))
    needs_met = {wish: row(fills, number).tolist() for number, wish in enumerate(wishes)}
    likes = {wish: needs for wish, needs in needs_met.items() if needs and wish.score > 0}
    spare = {need: _spare_holders(first, need) for needs in likes.values() for need in needs}

    model = Builder(spec)
    dislikes = (w.score * model.assigned(w.expert, w.project) for w in wishes if w.score < 0)
    score = rough_score = sum(dislikes, model.hired([]))
    tight = {need: model.boolean(f"(tight {need})") for need in spare}
    for need, holders in spare.items():
        model.add(holders <= 0, only_if=tight[need])
    for number, (wish, needs) in enumerate(likes.items()):
        assigned = model.assigned(wish.expert, wish.project)
        granted = model.boolean(f"(granted {number})")
        model.add(granted <= assigned)
        model.add(granted <= sum(tight[need] for need in needs))
        score, rough_score = score + wish.score * granted, rough_score + wish.score * assigned

    def completed(plan: Staffing) -> Staffing | None:
        if not (minimal := first.passed(pruned(problem, first.plan_like(plan)))):
            return None
        now = Valuation(spec, minimal.team, minimal.assignments, minimal.values)
        is_tight = {need: now.of(holders) <= 0 for need, holders in spare.items()}
        values = minimal.values | {f"(tight {need})": int(held) for need, held in is_tight.items()}
        for number, (wish, needs) in enumerate(likes.items()):
            works = wish.expert in minimal.assignments[wish.project]
            values[f"(granted {number})"] = int(works and any(is_tight[need] for need in needs))
        return replace(minimal, values=values)

    step = min((exact_number(wish.score) for wish in likes), default=0)
    if step * max(map(abs, problem.span)) <= LARGEST_EXCESS:
        score -= step * excess / problem.unit
    exact = specification_of(model).with_goals(replace(spec.goal, stated=score))
    rough = spec.with_goals(replace(spec.goal, stated=rough_score))
    return Turn(
        exact, completed, rough if problem.needs.nnz > tuning.needs_to_relax_preferences else None
    )


def _spare_holders(first: Referee, need: int) -> Expression:
    problem, words = first.problem, first.spec.vocabulary
    kind, asked = problem.need_kind[need], Expression(words, [], 1)
    if (switch := problem.switch[kind]) >= 0:
        variable = first.spec.variables[switch]
        asked = Expression(words, [(1, variable, None)], -variable.low)
    group = problem.sources.skills[problem.needs.indices[need]]
    holders = Expression(words, [(1, group, words.projects.group(words.projects.ids[kind]))])
    return holders - int(problem.needs.data[need]) * asked
