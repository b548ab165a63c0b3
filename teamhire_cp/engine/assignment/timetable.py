"""Packing and shift scheduling: one person for each project, and only hires cost."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints, entry_rows, ints
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.engine.assignment.jobs import Jobs, has_single_needs, limit_can_bind

MOST_ROOM = 5000  # of a knapsack; larger ones are scaled down to this
LEAST_SIZE = 0.3  # of a project, beside the mean


class Timetable(NamedTuple):
    """Flat arrays for a kernel. Everybody's choice is a knapsack, or everybody's is a path in time.

    In a knapsack, the `load` of the jobs fits in the person's `room`. On a path, no two jobs
    overlap; they are in the order of their ends. The other shape's arrays are empty.
    """

    jobs: Jobs
    hire_cost: Floats
    first_holder: Ints
    holders: Ints  # the people who have a job on each project
    size: Floats  # of each project
    room: Ints
    load: Ints
    earlier: Ints  # how many of the person's jobs end before this one starts

    @classmethod
    def of(cls, problem: Problem, hire_cost: Floats) -> Timetable | None:
        """Return a problem in this form, if it has it and is not too large."""
        if not (problem.only_hires_cost and len(problem.capacities) and has_single_needs(problem)):
            return None
        times = _exclusive_times(problem)
        if not (jobs := Jobs.of(problem, times[1] if times else None)):
            return None
        room = load = earlier = ints()
        if times:
            kinds, shift = problem.kind_of[jobs.project], jobs.person * (times[1].max() + 1)
            before = np.searchsorted(shift + times[1][kinds], shift + times[0][kinds], "right")
            earlier = np.minimum(before, np.arange(len(kinds))) - jobs.first[jobs.person]
        elif knapsacks := jobs.knapsacks(problem):
            room, load = knapsacks
            step = 1 + (room - 1).clip(0) // MOST_ROOM
            room, load = room // step, -(-load // step[jobs.person])
        else:
            return None
        order = np.argsort(jobs.project, kind="stable")
        first = np.searchsorted(jobs.project[order], np.arange(len(problem.kind_of) + 1))
        if not np.diff(first).all():
            return None
        size = problem.capacities.stated.loads.sum(axis=1)[problem.kind_of]
        size = size / size.mean() + LEAST_SIZE
        return cls(
            jobs, hire_cost[jobs.experts], first, jobs.person[order], size, room, load, earlier
        )


def _exclusive_times(problem: Problem) -> tuple[Ints, Ints] | None:
    """Return each kind's first group and the one after its last, if those are stretches of time
    in which everybody does one thing at most."""
    rows = problem.capacities.stated
    loads, n_groups = rows.loads, rows.loads.shape[1]
    np.minimum.at(lightest := np.full(n_groups, np.inf), loads.indices, loads.data)
    has_rows = np.diff(rows.starts) > 0
    can_overlap = (problem.limit > 0) & ~has_rows & (problem.reach > 1)
    if (rows.room >= 2 * lightest[rows.group]).any() or (
        can_overlap | limit_can_bind(problem)
    ).any():
        return None
    end, length = np.zeros(problem.n_kinds, dtype=np.int64), np.diff(loads.indptr)
    np.maximum.at(end, entry_rows(loads), loads.indices + 1)
    is_unbroken = (loads.indices >= (end - length)[entry_rows(loads)]).all()
    return (end - length, end) if is_unbroken else None
