"""Generalised assignment with a cost for each hire, which includes facility location."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.engine.assignment.jobs import Jobs
from teamhire_cp.engine.knapsack import MOST_CELLS

MOST_SUPPLY = 50_000  # the row on all capacities is scaled down to this
MOST_COST = 10**11  # in units, so that floats hold every sum exactly


class Assignment(NamedTuple):
    """Flat arrays for a kernel, with costs in units."""

    jobs: Jobs
    cost: Floats  # of each job
    load: Ints
    hire_cost: Floats  # of each person
    room: Ints
    supply: Ints  # that of the hired adds up to `demand` or more
    demand: int
    usual_load: Floats  # of each project
    n_projects: int

    @classmethod
    def of(cls, problem: Problem) -> Assignment | None:
        """Return a problem in this form, if it has it and is not too large."""
        if not len(problem.gain.cells):
            return None  # without costs on jobs, people are too alike for the tree
        if not (jobs := Jobs.of(problem)) or not (knapsacks := jobs.knapsacks(problem)):
            return None
        (room, load), n_projects = knapsacks, len(problem.kind_of)
        cost, hire_cost = problem.pair_costs(*jobs.pairs(problem)), problem.cost[jobs.experts]
        if (
            cost.min() < 0
            or max(cost.max(), hire_cost.max()) * (n_projects + len(room)) > MOST_COST
        ):
            return None
        if (int(np.diff(jobs.first).max()) + 1) * (int(room.max()) + 1) > MOST_CELLS:
            return None
        np.minimum.at(lightest := np.full(n_projects, room.max()), jobs.project, load)
        options = np.bincount(jobs.project, minlength=n_projects)
        step = 1 + int(room.sum()) // min(MOST_SUPPLY, MOST_CELLS // len(room))
        return cls(
            jobs=jobs,
            cost=cost.astype(float),
            load=load,
            hire_cost=hire_cost.astype(float),
            room=room,
            supply=-(-room // step),
            demand=-(-int(lightest.sum()) // step),
            usual_load=np.bincount(jobs.project, load, n_projects) / np.maximum(options, 1),
            n_projects=n_projects,
        )
