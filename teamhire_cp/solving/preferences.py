"""The second goal: the best-liked staffing among the teams that are cheap enough.

An assignment earns its score only if the project needs that person: some skill of theirs has no
holder to spare there. Otherwise people would be put on projects just to collect points.
"""

from __future__ import annotations

import numpy as np

from teamhire_cp import backends
from teamhire_cp.backends.optimize import Minimum, minimize
from teamhire_cp.data.values import exact
from teamhire_cp.engine.context import settings_for
from teamhire_cp.modelling.arrays import ExactInts, Ints, distinct, ints
from teamhire_cp.modelling.formulation import Formulation, Objective, formulate
from teamhire_cp.modelling.problem import Plan, whole_multiples
from teamhire_cp.modelling.program import Variables, each, product
from teamhire_cp.modelling.pruning import pruned
from teamhire_cp.modelling.rule_rows import exactly_at_most
from teamhire_cp.running.tracker import Tracker


def cost_cap(tracker: Tracker) -> int:
    """Return the most that the best-liked team may cost."""
    cap = int(int(tracker.cost) * (1 + exact(tracker.options.slack)))
    budget = tracker.problem.rules.budget
    return cap if budget is None else min(cap, budget)


def maximize_preferences(tracker: Tracker, pairs: Ints) -> bool:
    """Find the highest score on these pairs, then the least cost; return whether it is proved."""
    problem, options, cheapest = tracker.problem, tracker.options, tracker.best
    assert cheapest is not None
    cap = cost_cap(tracker)
    stated = formulate(problem, distinct(pairs, problem.pairs_of(cheapest.plan)), by_pair=True)
    wished, scores = _wishes(tracker, stated.assign.keys)
    tight = _require_need(stated, wished[scores > 0])
    known_columns = stated.program.n_columns
    exactly_at_most(stated.program, "slack", *stated.cost, cap)

    # One point of score outweighs any difference in cost between the teams allowed.
    point = cap - int(tracker.bound or 0) + 1
    objective = Objective(
        np.r_[stated.assign[wished], stated.cost.columns],
        np.r_[-point * scores, stated.cost.weights],
    )

    def adopt(values: Ints) -> None:
        plan = pruned(
            problem, Plan(*problem.split(stated.assign.keys[values[stated.assign.columns] > 0]))
        )
        if (staffing := tracker.checked(plan)) and staffing.cost <= cap:
            tracker.adopt(staffing)

    start = np.zeros(known_columns, dtype=np.int64)
    start[stated.hire[problem.team_of(cheapest.plan)]] = 1
    start[stated.assign[problem.pairs_of(cheapest.plan)]] = 1
    spare = stated.covers @ start[stated.assign.columns] - problem.needs.data
    start[tight.columns] = spare[tight.keys] == 0

    backend = backends.load(options.backend)()
    backend.extend(stated.program, tracker.clock)
    best = Minimum(objective, on_solution=adopt, value=objective.at(start), values=start)
    settings = settings_for(options, options.cores, gap=0)
    return minimize(backend, stated.program, best, settings, tracker.clock, start).proved


def _wishes(tracker: Tracker, available: Ints) -> tuple[Ints, ExactInts]:
    """Return the available pairs that have a score, and the scores as whole numbers."""
    instance, wishes = tracker.instance, tracker.instance.preferences
    expert = {record.id: number for number, record in enumerate(instance.experts)}
    project = {record.id: number for number, record in enumerate(instance.projects)}
    experts, projects = (
        ints(expert[w.expert] for w in wishes),
        ints(project[w.project] for w in wishes),
    )
    pairs, scores = (
        tracker.problem.pair(experts, projects),
        whole_multiples(w.score for w in wishes)[0],
    )
    present = np.isin(pairs, available)
    return pairs[present], scores[present]


def _require_need(stated: Formulation, liked: Ints) -> Variables:
    """Allow a liked assignment only where it is pinned or fills a tight seat; return `tight`."""
    problem, program, assign = stated.problem, stated.program, stated.assign
    liked = np.setdiff1d(liked, problem.pairs_from(problem.rules.pin))
    fills = problem.fills(liked)
    tight = program.integers("tight", distinct(fills.indices))

    # A tight seat has no more holders than it needs.
    covers = stated.covers[tight.keys]
    able = np.diff(covers.indptr)
    spare = np.maximum(able - problem.needs.data[tight.keys], 0)
    program.at_most(
        "tight", tight.keys, able, product(covers, assign.columns), each(tight.columns, spare)
    )

    # Someone who likes a project joins it only to fill a tight seat.
    program.at_least(
        "needed", liked, 0, product(fills[:, tight.keys], tight.columns), each(assign[liked], -1)
    )
    return tight
