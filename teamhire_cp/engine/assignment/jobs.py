"""Who could do which project, where each project takes just one person."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Flags, Ints, entries_of, from_entries
from teamhire_cp.compiler.problem import Plan, Problem

MOST_PROJECTS, MOST_JOBS = 5000, 1_000_000


class Jobs(NamedTuple):
    """A job is a person on one project. Jobs are in the order of their people."""

    experts: Ints  # each person's number in the problem
    first: Ints  # of each person's jobs, and then their number
    person: Ints
    project: Ints

    @classmethod
    def of(cls, problem: Problem, rank: Ints | None = None) -> Jobs | None:
        """List them, each person's by the rank of their kinds, if the problem has this shape."""
        if not has_single_needs(problem):
            return None
        owners, kinds = problem.split(pairs := problem.at_work(problem.useful_pairs()))
        if not 0 < len(pairs) == problem.fills(pairs).nnz:
            return None  # a project might then be the better for a second person
        if rank is not None:
            kinds = kinds[np.lexsort((rank[kinds], owners))]
        projects = np.arange(len(problem.kind_of))
        copies = from_entries(
            problem.kind_of, projects, 1 + projects, (problem.n_kinds, len(projects))
        )
        pair, project, _ = entries_of(copies, kinds)
        experts, person = np.unique(owners[pair], return_inverse=True)
        first = np.searchsorted(person, np.arange(len(experts) + 1))
        return cls(experts, first, person, project.astype(np.int64))

    def pairs(self, problem: Problem) -> tuple[Ints, Ints]:
        """Return each job's expert and kind."""
        return self.experts[self.person], problem.kind_of[self.project]

    def knapsacks(self, problem: Problem) -> tuple[Ints, Ints] | None:
        """Return each person's room and each job's load, if nobody has two rows that can bind."""
        rows, is_limited = problem.capacities.stated, limit_can_bind(problem)
        if (np.diff(rows.starts) + is_limited > 1).any():
            return None
        owners, kinds = self.pairs(problem)
        room, load = problem.limit * is_limited, is_limited[owners].astype(np.int64)
        jobs, _, loads = rows.at_pairs(owners, kinds)
        room[rows.expert], load[jobs] = rows.room, loads
        return np.minimum(room[self.experts], np.bincount(self.person, load)).astype(np.int64), load

    def plan(self, jobs: Ints) -> Plan:
        """Return the plan of some jobs."""
        return Plan(self.experts[self.person[jobs]], self.project[jobs])

    def in_plan(self, plan: Plan) -> Ints:
        """Return those jobs of a plan that are listed here."""
        keys = self.experts[self.person] * MOST_PROJECTS + self.project
        return np.flatnonzero(np.isin(keys, plan.experts * MOST_PROJECTS + plan.projects))


def has_single_needs(problem: Problem) -> bool:
    """Whether each project needs one person, nothing else is to decide, and it is not huge."""
    is_single = (np.diff(problem.needs.indptr) == 1).all() and (problem.needs.data == 1).all()
    is_plain = problem.bars.all() and not len(problem.upper) and (problem.cost >= 0).all()
    fits = len(problem.kind_of) <= MOST_PROJECTS and problem.reach.sum() <= MOST_JOBS
    return bool(is_single and is_plain and fits)


def limit_can_bind(problem: Problem) -> Flags:
    """Return whether each expert's limit on projects says more than their capacities do."""
    most = np.minimum(problem.capacities.most_projects(problem.copies), problem.reach)
    return (problem.limit > 0) & (problem.limit < most)
