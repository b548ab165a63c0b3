"""Large neighbourhood search (LNS): free some related projects, and let the solver staff them anew.

All other projects keep their people, who stay hired and have that much less capacity. Every side
row is still in the program, so its solutions are plans of the whole problem. Its bound is not used.

A neighbourhood grows through the people that projects share, much as in SCIP's `heur_gins.h`.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.backends.optimize import Minimum
from teamhire_cp.compiler.arrays import Flags, Ints, distinct, row
from teamhire_cp.compiler.copies import add_paths
from teamhire_cp.compiler.formulation import formulate
from teamhire_cp.compiler.problem import Plan, Problem
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Effort, Search
from teamhire_cp.engine.stage import LpState, Stage, Work

PAIRS_PER_NEED = 6


class Lns(Stage):
    """Neighbourhoods of the size that the solver can about finish."""

    name = "LNS"
    has_copies = True

    @classmethod
    def suits(cls, search: Search) -> bool:
        return len(search.problem.kind_of) > 2 * search.tuning.first_neighbourhood

    def prepare(self) -> None:
        self._size = float(self.tuning.first_neighbourhood)

    def applies(self) -> bool:
        return self.shared.lp == LpState.SOLVED and self.search.incumbent.best is not None

    def run(self) -> Work:
        search, run = self.search, Effort(self.tuning.neighbourhood_effort)
        ended = solve_neighbourhood(
            search, self.shared.relaxation, int(self._size), run, self.random
        )
        self._size = min(max(self._size * (1.15 if ended else 0.8), 5), len(search.problem.kind_of))
        return Work(run.spent(ended))


def solve_neighbourhood(
    search: Search, relaxation: Relaxation, size: int, run: Effort, random: np.random.Generator
) -> bool:
    """Staff `size` projects of the best plan anew; return whether the solver got to its end."""
    problem, plan = search.problem, search.plan
    if plan is None:
        return False
    core = relaxation.core(PAIRS_PER_NEED * search.size)[0]
    freed = _related_projects(problem, plan, relaxation.support, size, random)
    projects, moving = np.flatnonzero(freed), freed[plan.projects]
    staying = Plan(plan.experts[~moving], plan.projects[~moving])
    copies = np.bincount(problem.kind_of[projects], minlength=problem.n_kinds)
    # A variable cannot switch on a project that is not there to be staffed.
    upper, outside = problem.upper.copy(), problem.switch[(copies == 0) & (problem.switch >= 0)]
    upper[outside] = plan.values[outside]
    limit = problem.limit - np.bincount(staying.experts, minlength=problem.n_experts)
    beside = Plan(staying.experts, problem.kind_of[staying.projects])
    capacities = problem.capacities.beside(beside.experts, beside.projects)
    part = replace(problem, copies=copies, limit=limit, capacities=capacities, upper=upper)
    moved = np.searchsorted(projects, plan.projects[moving])
    now = Plan(plan.experts[moving], moved, plan.team, plan.values)
    experts, kinds = problem.split(core)
    usable = core[(np.r_[copies, 0][kinds] > 0) & (limit[experts] > 0)]
    stated = formulate(part, distinct(usable, part.pairs_of(now)), by_pair=True, beside=beside)
    for cuts in (relaxation.prices.cuts, relaxation.prices.subteam_cuts):
        cuts.only(part.copies[cuts.kind] > 0).add_to(stated)
    paths = add_paths(stated)

    def offer(values: Ints) -> None:
        new = paths.plan(values)
        experts = np.r_[staying.experts, new.experts]
        search.offer(
            Plan(experts, np.r_[staying.projects, projects[new.projects]], new.idle, new.values)
        )

    best = Minimum(stated.objective, on_solution=offer)
    return search.minimize(stated.program, best, run, paths.values(now))


def _related_projects(
    problem: Problem, plan: Plan, support: Ints, size: int, random: np.random.Generator
) -> Flags:
    """Grow a set by whole experts: a hire can only be saved if all their projects are freed."""
    n_projects = len(problem.kind_of)
    ones = np.ones(len(plan.experts))
    jobs = csr_array((ones, (plan.experts, plan.projects)), shape=(problem.n_experts, n_projects))
    experts, kinds = problem.split(problem.at_work(distinct(support, problem.pairs_of(plan))))
    hired = np.diff(jobs.indptr)[experts] > 0
    entries = np.ones(hired.sum()), (kinds[hired], experts[hired])
    suited = csr_array(entries, shape=(problem.n_kinds, problem.n_experts))
    suited_by, switches = suited.T.tocsr(), problem.switch[problem.kind_of]
    by_switch: defaultdict[int, list[int]] = defaultdict(list)
    for project in np.flatnonzero(switches >= 0).tolist():
        by_switch[switches[project]].append(project)
    together = {p: parts for parts in by_switch.values() if len(parts) <= size for p in parts}
    freed, chosen = np.zeros(n_projects, dtype=bool), list[int]()
    for _ in range(20 * size):
        if len(chosen) >= min(size, n_projects):
            break
        jump = not chosen or random.random() < 0.02
        project = int(random.integers(n_projects)) if jump else chosen[random.integers(len(chosen))]
        people = row(suited, problem.kind_of[project])
        theirs = row(jobs, random.choice(people)).tolist() if len(people) else []
        if len(people) and len(problem.upper):  # also one that may be declined, and would suit them
            wanted = row(suited_by, random.choice(people))
            theirs.append(problem.first_project[random.choice(wanted)])
        for other in (part for one in (project, *theirs) for part in together.get(one, [one])):
            if not freed[other]:
                freed[other] = True
                chosen.append(other)
    return freed
