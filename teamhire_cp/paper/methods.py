"""The paper's algorithms as methods of `solve`."""

from __future__ import annotations

import numpy as np

from teamhire_cp.compiler.arrays import ints, row
from teamhire_cp.compiler.problem import Plan
from teamhire_cp.data.errors import InputError, SolverError
from teamhire_cp.engine.presolve import merge_only
from teamhire_cp.language.specification import Specification
from teamhire_cp.paper import greedy, search
from teamhire_cp.paper.program import solve_program
from teamhire_cp.paper.state import CoverState
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.incumbent import Incumbent
from teamhire_cp.running.options import ON_A_BACKEND, PFTH_ONLY, Options

GREEDIES = {
    "project-greedy": greedy.project_greedy,
    "expert-greedy": greedy.expert_greedy,
    "expert-project-greedy": greedy.expert_project_greedy,
    "random-expert": greedy.random_expert,
}
SEARCHES = {"lpa": search.linking_pruning, "brute-force": search.brute_force}
EXACT_ONLY = ("formulation", "gap", "slack", "solver", "parameters", "start")


def beyond_the_paper(spec: Specification) -> str | None:
    """Return the name of something in a model that none of the paper's methods can honour."""
    instance = spec.instance
    if instance.rules:
        return f"rules ({', '.join(dict.fromkeys(rule.name for rule in instance.rules))})"
    if fields := sorted(instance.features - {"name", "tags", "group", "value", "signed"}):
        return ", ".join(fields)
    if spec.optional:
        return "optional projects (value, partial)"
    own = spec.added or spec.variables or spec.needs_all_goals or spec.objective_name != "cost"
    return "a model of your own" if own or spec.problem == "custom" else None


def review(spec: Specification, options: Options) -> list[str]:
    """Refuse what the method cannot honour, and return a warning about what it ignores."""
    instance, method = spec.instance, options.method
    if obstacle := "an earlier plan to keep" if options.keep else beyond_the_paper(spec):
        raise InputError(f"{method} cannot honour {obstacle}; the method exact can")
    limited = any(
        e.limit is not None and e.limit < len(instance.projects) for e in instance.experts
    )
    if method in PFTH_ONLY and spec.problem == "pcth" and limited:
        raise InputError(f"{method} solves only pfth, which ignores limits; leave out the problem")
    usual, idle = Options(), ["backend"] * (method not in ON_A_BACKEND) + [*EXACT_ONLY]
    ignored = [n for n in idle if getattr(options, n) and getattr(options, n) != getattr(usual, n)]
    ignored += ["similarity"] * options.has_idle_similarity
    ignored += ["threads"] * ((options.threads or 1) > 1)
    ignored += ["preferences"] * bool(instance.preferences)
    return [f"{method} does not use: {', '.join(ignored)}"] if ignored else []


def carry_out(incumbent: Incumbent, options: Options, clock: Clock) -> None:
    """Run the method that the options name. A greedy may raise `DeadEnd`."""
    if options.method in GREEDIES:
        _run_greedy(incumbent, options, clock)
    elif options.method in SEARCHES:
        _run_search(options.method, incumbent, clock)
    else:
        solve_program(incumbent, options, clock)


def _run_greedy(incumbent: Incumbent, options: Options, clock: Clock) -> None:
    spec = incumbent.referee.spec
    limits = spec.problem == "pcth"
    state = CoverState(
        spec.instance, incumbent.problem, clock, limits=limits, similarity=options.similarity
    )
    GREEDIES[options.method](state, np.random.default_rng(options.seed))
    # Taken as it stands: dropping those whom later hires made needless would improve on the paper.
    if (staffing := incumbent.referee.passed(state.plan)) is None:
        raise SolverError(f"{options.method} made an invalid team, which is a bug")
    incumbent.adopt(staffing, options.method)


def _run_search(method: str, incumbent: Incumbent, clock: Clock) -> None:
    problem = incumbent.problem
    merged = merge_only(problem, merge=True)
    singles = [
        search.Eset((expert,), cost, skills)
        for expert, cost in enumerate(problem.cost.tolist())
        if (skills := sum(1 << skill for skill in row(problem.holds, expert).tolist()))
    ]

    def offer(members: tuple[int, ...]) -> None:
        team = ints(members)
        incumbent.offer(merged.restore(Plan(team, np.zeros_like(team))), method)

    cover = search.Cover((1 << problem.needs.shape[1]) - 1, singles, clock, offer)
    SEARCHES[method](cover)
    clock.checkpoint()
    incumbent.raise_bound(cover.min_cost, method)
