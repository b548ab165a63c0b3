"""The paper's algorithms as methods of `solve`."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from teamhire_cp.data.errors import InputError, SolverError
from teamhire_cp.engine.presolve import merge_only
from teamhire_cp.modelling.arrays import ints, row
from teamhire_cp.modelling.problem import Plan
from teamhire_cp.paper import greedy, search
from teamhire_cp.paper.state import CoverState, DeadEnd
from teamhire_cp.running.options import Options
from teamhire_cp.running.tracker import Tracker

GREEDIES = {
    "project-greedy": greedy.project_greedy,
    "expert-greedy": greedy.expert_greedy,
    "expert-project-greedy": greedy.expert_project_greedy,
    "random-expert": greedy.random_expert,
}
SEARCHES = {"lpa": search.linking_pruning, "brute-force": search.brute_force}
EXACT_ONLY = ("backend", "formulation", "gap", "slack", "solver", "parameters", "start")


def prepare(tracker: Tracker) -> Callable[[Tracker], None]:
    """Refuse what the method cannot honour, warn of what it ignores, and return it."""
    instance, options = tracker.instance, tracker.options
    method = options.method
    if instance.rules:
        names = ", ".join(dict.fromkeys(rule.name for rule in instance.rules))
        raise InputError(f"{method} cannot honour rules ({names}); the method exact can")
    if method in SEARCHES and options.problem == "pcth" and _has_limits(tracker):
        raise InputError(f"{method} solves only pfth, which ignores limits; leave out the problem")
    defaults = Options()
    ignored = [
        n for n in EXACT_ONLY if getattr(options, n) and getattr(options, n) != getattr(defaults, n)
    ]
    ignored += ["threads"] * ((options.threads or 1) > 1) + ["preferences"] * bool(
        instance.preferences
    )
    if ignored:
        tracker.warnings.append(f"{method} does not use: {', '.join(ignored)}")
    if method in SEARCHES:
        return functools.partial(_run_search, SEARCHES[method])
    return functools.partial(_run_greedy, GREEDIES[method])


def _has_limits(tracker: Tracker) -> bool:
    instance = tracker.instance
    return any(e.limit is not None and e.limit < len(instance.projects) for e in instance.experts)


def _run_greedy(
    algorithm: Callable[[CoverState, np.random.Generator], None], tracker: Tracker
) -> None:
    options = tracker.options
    state = CoverState(
        tracker.instance, tracker.problem, tracker.clock, limits=options.problem == "pcth"
    )
    try:
        algorithm(state, np.random.default_rng(options.seed))
    except DeadEnd:
        tracker.reasons.append(f"{options.method} ran out of experts; a team may still exist")
        tracker.clock.stop("dead-end")
        return
    # Taken as it stands: dropping those whom later hires made needless would improve on the paper.
    if (staffing := tracker.checked(state.plan)) is None:
        raise SolverError(f"{options.method} made an invalid team, which is a bug")
    tracker.adopt(staffing)


def _run_search(algorithm: Callable[[search.Cover], None], tracker: Tracker) -> None:
    problem = tracker.problem
    merged = merge_only(problem, merge=True)
    singles = [
        search.Eset((expert,), cost, skills)
        for expert, cost in enumerate(problem.cost.tolist())
        if (skills := sum(1 << skill for skill in row(problem.holds, expert).tolist()))
    ]

    def offer(members: tuple[int, ...]) -> None:
        team = ints(members)
        tracker.offer(merged.restore(Plan(team, np.zeros_like(team))))

    cover = search.Cover((1 << problem.needs.shape[1]) - 1, singles, tracker.clock, offer)
    algorithm(cover)
    tracker.clock.checkpoint()
    tracker.raise_bound(cover.min_cost)
