"""A bound from projects of which no two can go to the same person, where each project takes one.

Why it is valid: two projects conflict if they have no possible person in common, or if each takes
more than half of everybody's room in some group of capacity rows. Projects that all conflict need
as many people, and only hires cost. So no team is cheaper than that many of the cheapest who can do
one of them. The clique is found by tabu search, and any clique will do.

Fages and Lapègue (2014) bound shift scheduling by such cliques.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from teamhire_cp.compiler.arrays import Flags
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.engine.assignment.jobs import Jobs
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.stage import Stage, Work

STEPS_PER_PROJECT, STEPS_PER_EFFORT = 10, 50_000
PATIENCE = 6  # calls in a row that find no larger clique
FORCED = 0.01  # the share of steps that take any project
LEAST_TENURE, MOST_TENURE = 5, 15  # steps for which a project that was put out stays out


class ConflictClique(Stage):
    name = "conflict clique"

    @classmethod
    def suits(cls, search: Search) -> bool:
        # Where anybody can do anything, the peak load says as much.
        at = search.timetable
        return at is not None and len(at.holders) < len(at.size) * len(at.hire_cost)

    def prepare(self) -> None:
        assert self.search.timetable
        self._jobs: Jobs = self.search.timetable.jobs
        self._clique = np.zeros(len(self.search.problem.kind_of), dtype=bool)
        self._largest, self._patience = 0, PATIENCE

    def applies(self) -> bool:
        return self._patience > 0

    def run(self) -> Work:
        clique, jobs = largest_clique(self._sharing, self._clique, self.random), self._jobs
        self._patience -= 1
        if (size := int(clique.sum())) > self._largest:
            able = jobs.experts[np.unique(jobs.person[clique[jobs.project]])]
            self.search.raise_bound(sum(sorted(self.search.problem.cost[able])[:size]))
            self._largest, self._patience = size, PATIENCE
        return Work(STEPS_PER_PROJECT * len(clique) / STEPS_PER_EFFORT)

    @cached_property
    def _sharing(self) -> NDArray[np.bool_]:
        return can_share(self.search.problem, self._jobs)


def can_share(problem: Problem, jobs: Jobs) -> NDArray[np.bool_]:
    """Return projects x projects: false where no one person can do both, and on the diagonal."""
    rows, shape = problem.capacities.stated, (len(jobs.experts), len(problem.kind_of))
    (able := np.zeros(shape, dtype=np.float32))[jobs.person, jobs.project] = 1
    listed, n_groups = np.isin(rows.expert, jobs.experts), rows.loads.shape[1]
    np.maximum.at(room := np.zeros(n_groups), rows.group[listed], rows.room[listed])
    room[np.bincount(rows.group[listed], minlength=n_groups) < len(jobs.experts)] = np.inf
    loads = rows.loads[problem.kind_of]
    loads.data = (2 * loads.data > room[loads.indices]).astype(np.float32)
    heavy = loads.toarray()
    sharing: NDArray[np.bool_] = (able.T @ able > 0) & (heavy @ heavy.T == 0)
    np.fill_diagonal(sharing, val=False)
    return sharing


def largest_clique(sharing: NDArray[np.bool_], clique: Flags, random: np.random.Generator) -> Flags:
    """Move a clique on, and return the largest on the way.

    Each step takes the project that puts the fewest members out.
    """
    best, size, most = clique.copy(), int(clique.sum()), 0
    steps = STEPS_PER_PROJECT * len(clique)
    barred = 2 * len(clique)  # more than any number of members
    ousts = sharing[clique].sum(axis=0) + barred * clique
    ties = random.random((64, len(clique)))
    returning: list[list[int]] = [[] for _ in range(steps + MOST_TENURE)]
    tenures = random.integers(LEAST_TENURE, MOST_TENURE, steps).tolist()
    for step, chance in enumerate(random.random(steps).tolist()):
        for project in returning[step]:
            ousts[project] -= barred
        noise = ties[int(chance * 2**20) % len(ties)]
        taken = random.integers(len(clique)) if chance < FORCED else (ousts + noise).argmin()
        if ousts[taken] >= barred:
            continue
        for project in np.flatnonzero(sharing[taken] & clique).tolist():
            ousts -= sharing[project]
            clique[project], size = False, size - 1
            returning[step + tenures[step]].append(project)
        ousts += sharing[taken]
        clique[taken], size, ousts[taken] = True, size + 1, ousts[taken] + barred
        if size > most:
            best, most = clique.copy(), size
    return best
