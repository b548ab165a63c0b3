"""The fewest projects to drop, and the least rise in limits: first greedily, then exactly."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from teamhire_cp import backends
from teamhire_cp.backends.optimize import Minimum, minimize
from teamhire_cp.data import checker
from teamhire_cp.data.instance import Instance
from teamhire_cp.engine.context import settings_for
from teamhire_cp.engine.search.first_team import Draft
from teamhire_cp.explaining.explanation import Repair
from teamhire_cp.explaining.inquiry import Inquiry
from teamhire_cp.modelling import shortage
from teamhire_cp.modelling.arrays import Ints, distinct
from teamhire_cp.modelling.formulation import Formulation, Objective, formulate
from teamhire_cp.modelling.problem import Plan, Problem, encode
from teamhire_cp.modelling.program import Variables, each, sums
from teamhire_cp.modelling.rule_rows import exactly_at_most

MOST_PAIRS = 200_000  # beyond this, a solver gets nowhere on the whole model


def fewest_projects(instance: Instance, problem: Problem, inquiry: Inquiry) -> Iterator[Repair]:
    """Yield ever better sets of projects to drop."""
    ids, holders = list(instance.project_by_id), shortage.available_holders(problem)
    lost_seats = problem.needs.data > holders[problem.needs.indices]
    hopeless = tuple(ids[project] for project in distinct(problem.seat_kind[lost_seats]).tolist())
    rest = instance.with_only(set(ids) - set(hopeless))
    if hopeless and inquiry.any_team(rest, share=0.3).has_team:
        yield Repair(smallest=True, drop_projects=hopeless)
        return
    ids, problem = list(rest.project_by_id), encode(rest, limits=inquiry.options.problem == "pcth")

    def repair(plan: Plan, dropped: Ints) -> Repair | None:
        names = {*hopeless, *(ids[project] for project in dropped.tolist())}
        change = Repair(False, drop_projects=tuple(p for p in instance.project_by_id if p in names))
        return change if _works(change.apply(instance), rest, problem, plan, inquiry) else None

    draft, given_up = Draft(problem, np.zeros(problem.n_experts)), []
    for project, _ in draft.fill(inquiry.clock):
        draft.give_up(project)
        given_up.append(project)
    if greedy := repair(draft.plan, np.array(given_up)):
        yield greedy

    if stated := _whole(problem):
        drop = stated.program.integers("drop", np.arange(problem.n_kinds))
        pinned = problem.split(problem.pairs_from(problem.rules.pin))[1]
        stated.program.soften("cover", each(drop[problem.seat_kind], problem.needs.data))
        stated.program.soften("pin", each(drop[pinned]))
        known = len(given_up) if greedy else None
        yield from _least(
            stated, drop, lambda plan, x: repair(plan, np.flatnonzero(x)), greedy, known, inquiry
        )


def least_limits(instance: Instance, problem: Problem, inquiry: Inquiry) -> Iterator[Repair]:
    """Yield ever smaller rises in limits, counted in extra projects over all experts."""
    unlimited = replace(problem, limit=np.full(problem.n_experts, problem.n_kinds))
    if (problem.limit == unlimited.limit).all() or shortage.shortages(unlimited):
        return

    def repair(plan: Plan, _: object = None) -> Repair | None:
        load = np.bincount(plan.experts, minlength=problem.n_experts)
        over = np.flatnonzero(load > problem.limit).tolist()
        change = Repair(False, new_limits={instance.experts[e].id: int(load[e]) for e in over})
        return change if _works(change.apply(instance), instance, problem, plan, inquiry) else None

    draft, greedy, known = Draft(problem, np.zeros(problem.n_experts)), None, None
    for project, holders in draft.fill(inquiry.clock):
        if not len(holders):
            break
        draft.join(draft.best_of(holders, project), project)
    else:
        if greedy := repair(draft.plan):
            known = int(np.maximum(-draft.room, 0).sum())
            yield greedy

    if stated := _whole(unlimited):
        experts, hire = problem.split(stated.assign.keys)[0], stated.hire
        extra = stated.program.integers(
            "extra", hire.keys, problem.n_kinds - problem.limit[hire.keys]
        )
        load = sums(np.searchsorted(hire.keys, experts), stated.assign.columns)
        stated.program.at_most(
            "load", hire.keys, problem.limit[hire.keys], load, each(extra.columns, -1)
        )
        yield from _least(stated, extra, repair, greedy, known, inquiry)


def _whole(problem: Problem) -> Formulation | None:
    pairs = problem.useful_pairs()
    if len(pairs) > MOST_PAIRS or not problem.n_kinds:
        return None
    stated = formulate(problem, pairs, by_pair=True)
    if problem.rules.budget is not None:
        exactly_at_most(stated.program, "budget", *stated.cost, problem.rules.budget)
    return stated


def _least(
    stated: Formulation,
    changes: Variables,
    repair: Callable[[Plan, Ints], Repair | None],
    known: Repair | None,
    known_size: int | None,
    inquiry: Inquiry,
) -> Iterator[Repair]:
    """Minimise the sum of `changes`, looking only for less than a known repair needs."""
    options, clock = inquiry.options, inquiry.clock
    objective = Objective(changes.columns, np.ones(len(changes.keys), dtype=object))
    best = Minimum(objective, ceiling=None if known_size is None else known_size - 1)
    backend = backends.load(options.backend)()
    backend.extend(stated.program, clock)
    minimize(backend, stated.program, best, settings_for(options, options.cores, gap=0), clock)
    if best.values is not None and (known_size is None or best.value < known_size):
        pairs = stated.assign.keys[best.values[stated.assign.columns] > 0]
        known = repair(Plan(*stated.problem.split(pairs)), best.values[changes.columns])
    if known:
        yield replace(known, smallest=best.proved)


def _works(
    repaired: Instance, numbered: Instance, problem: Problem, plan: Plan, inquiry: Inquiry
) -> bool:
    """Whether the checker passes a plan of `numbered` on the repaired instance."""
    staff: dict[str, list[str]] = {project: [] for project in repaired.project_by_id}
    for expert, project in zip(plan.experts.tolist(), plan.projects.tolist(), strict=True):
        staff.get(numbered.projects[project].id, []).append(numbered.experts[expert].id)
    team = {numbered.experts[expert].id for expert in problem.rules.must_hire}.union(
        *staff.values()
    )
    return not any(checker.staffing_faults(repaired, team, staff, inquiry.options.problem))
