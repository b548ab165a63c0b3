"""Generalised assignment with a cost for each hire, which includes facility location."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints, entries_of, from_entries
from teamhire_cp.compiler.problem import Plan, Problem
from teamhire_cp.engine.knapsack import MOST_CELLS

MOST_PROJECTS, MOST_PAIRS = 5000, 500_000
MOST_SUPPLY = 50_000  # the row on all capacities is scaled down to this
MOST_COST = 10**11  # in units, so that floats hold every sum exactly


class Assignment(NamedTuple):
    """Flat arrays for a kernel. Pairs are in the order of their people, and costs are in units."""

    experts: Ints  # each person's number in the problem
    hire_cost: Floats
    room: Ints
    first_pair: Ints
    person: Ints
    project: Ints
    cost: Floats
    load: Ints
    usual_load: Floats  # of each project
    supply: Ints  # of each person; that of the hired adds up to `demand` or more
    demand: int
    n_projects: int

    @classmethod
    def of(cls, problem: Problem) -> Assignment | None:
        """Return a problem in this form, if it has it and is not too large."""
        if not len(problem.gain.cells):
            return None  # without costs on pairs, people are too alike for the tree
        if not _has_single_needs(problem) or (problem.cost < 0).any() or not problem.bars.all():
            return None
        owners, kinds = problem.split(problem.at_work(problem.useful_pairs()))
        if not (knapsacks := _knapsacks(problem, owners, kinds)):
            return None
        room, load = knapsacks
        cost, (experts, person) = problem.pair_costs(owners, kinds), np.unique(owners, False, True)
        n_projects, fills = len(problem.kind_of), problem.fills(problem.pair(owners, kinds))
        if not len(cost) or cost.min() < 0 or fills.nnz < len(cost):
            return None  # a project might then be the better for a second person
        if max(cost.max(), problem.cost[experts].max()) * (n_projects + len(experts)) > MOST_COST:
            return None
        projects = np.arange(n_projects)
        copies = from_entries(
            problem.kind_of, projects, 1 + projects, (problem.n_kinds, n_projects)
        )
        pair, project, _ = entries_of(copies, kinds)
        person, load = person[pair].astype(np.int64), load[pair]
        room = np.minimum(room[experts], np.bincount(person, load).astype(np.int64))
        if (np.bincount(person).max() + 1) * (int(room.max()) + 1) > MOST_CELLS:
            return None
        np.minimum.at(lightest := np.full(n_projects, room.max()), project, load)
        step = 1 + int(room.sum()) // min(MOST_SUPPLY, MOST_CELLS // len(experts))
        return cls(
            experts=experts,
            hire_cost=problem.cost[experts].astype(float),
            room=room,
            first_pair=np.searchsorted(person, np.arange(len(experts) + 1)),
            person=person,
            project=project.astype(np.int64),
            cost=cost[pair].astype(float),
            load=load,
            usual_load=np.bincount(project, load, n_projects)
            / np.bincount(project, None, n_projects).clip(1),
            supply=-(-room // step),
            demand=-(-int(lightest.sum()) // step),
            n_projects=n_projects,
        )

    def plan(self, pairs: Ints) -> Plan:
        """Return the plan of some pairs."""
        return Plan(self.experts[self.person[pairs]], self.project[pairs])

    def pairs_of(self, plan: Plan) -> Ints:
        """Return a pair of the plan for each project, or -1 if it has none that is listed here."""
        keys = self.experts[self.person] * self.n_projects + self.project
        pairs = np.flatnonzero(np.isin(keys, plan.experts * self.n_projects + plan.projects))
        (found := np.full(self.n_projects, -1))[self.project[pairs]] = pairs
        return found


def _has_single_needs(problem: Problem) -> bool:
    """Whether each project needs just one person, and there are no other decisions."""
    is_single = (np.diff(problem.needs.indptr) == 1).all() and (problem.needs.data == 1).all()
    fits = len(problem.kind_of) <= MOST_PROJECTS and problem.reach.sum() <= MOST_PAIRS
    return bool(is_single and fits and not len(problem.upper))


def _knapsacks(problem: Problem, owners: Ints, kinds: Ints) -> tuple[Ints, Ints] | None:
    """Return each expert's room and each pair's load, if no expert has two rows that can bind."""
    rows = problem.capacities.stated
    n_rows = np.diff(rows.starts)
    most = np.minimum(problem.capacities.most_projects(problem.copies), problem.reach)
    is_limited = (problem.limit > 0) & (problem.limit < most)
    if (n_rows + is_limited > 1).any():
        return None
    room, load = problem.limit * is_limited, is_limited[owners].astype(np.int64)
    pairs, _, loads = rows.at_pairs(owners, kinds)
    room[rows.expert], load[pairs] = rows.room, loads
    return room.astype(np.int64), load
