"""A problem on some pairs, as the flat arrays that `negotiation_steps` works on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints, entries_of, entry_rows, from_entries
from teamhire_cp.compiler.problem import Plan, Problem
from teamhire_cp.engine.weights import Weights

MOST_NEEDS = 62  # of one project, as they are the bits of a number
FIRM = 1e9  # the value of a project that must be staffed


class Market(NamedTuple):
    """A job is a person on one project, and jobs are in the order of their projects.

    A bundle is the projects that one variable switches on, or a firm project alone.
    """

    experts: Ints  # each person's number in the problem
    hire_cost: Floats
    first_job: Ints  # of each project
    person: Ints
    project: Ints
    fee: Floats
    meets: Ints  # the job's needs, as bits
    first_load: Ints  # of each job
    load_row: Ints
    load: Floats
    room: Floats  # of each row
    first_user: Ints
    users: Ints  # the jobs that load each row
    first_need: Ints  # of each project
    heads: Ints
    first_seat: Ints  # of each project; it has one for each head
    bundle: Ints  # of each project
    first_part: Ints
    parts: Ints  # the projects of each bundle
    value: Floats  # of each bundle; the first are the variables'

    @classmethod
    def of(cls, problem: Problem, weights: Weights, pairs: Ints) -> Market:
        """Lay out some sorted pairs of a problem that `is_negotiable`."""
        owners, kinds = problem.split(pairs := problem.at_work(pairs))
        experts, person = np.unique(owners, return_inverse=True)
        numbers, fills = np.arange(len(pairs)), problem.fills(pairs)
        by_kind = from_entries(kinds, numbers, 1 + numbers, (problem.n_kinds, len(pairs)))
        project, pair, _ = entries_of(by_kind, problem.kind_of)
        bits = 1 << (
            fills.indices - problem.needs.indptr[kinds[entry_rows(fills)]].astype(np.int64)
        )
        np.add.at(meets := np.zeros(len(pairs), dtype=np.int64), entry_rows(fills), bits)
        rows = problem.capacities.stated.with_limits(problem.limit)
        full, by_row = rows.binding(owners, kinds, problem.copies[kinds].astype(float))
        loads = by_row.T.tocsr()[pair]
        users = loads.T.tocsr()
        need_project, _, heads = entries_of(problem.needs, problem.kind_of)
        projects = np.arange(len(problem.kind_of) + 1)
        first_need = np.searchsorted(need_project, projects)
        bundle = problem.switch[problem.kind_of].astype(np.int64)
        bundle[bundle < 0] = len(problem.upper) + np.arange(n_firm := (bundle < 0).sum())
        value = np.r_[-weights.variable_cost * problem.upper, np.full(n_firm, FIRM)]
        return cls(
            experts=experts,
            hire_cost=weights.cost[experts],
            first_job=np.searchsorted(project, projects),
            person=person[pair],
            project=project.astype(np.int64),
            fee=weights.of_pairs(problem, owners, kinds)[pair],
            meets=meets[pair],
            first_load=loads.indptr.astype(np.int64),
            load_row=loads.indices.astype(np.int64),
            load=loads.data.astype(float),
            room=rows.room[full].astype(float),
            first_user=users.indptr.astype(np.int64),
            users=users.indices.astype(np.int64),
            first_need=first_need,
            heads=heads.astype(np.int64),
            first_seat=np.r_[0, heads.cumsum()].astype(np.int64)[first_need],
            bundle=bundle,
            first_part=np.searchsorted(np.sort(bundle), np.arange(len(value) + 1)),
            parts=np.argsort(bundle, kind="stable"),
            value=value,
        )

    def plan(self, seats: Ints, is_on: Ints) -> Plan:
        """Return the plan with these jobs in its seats, and these bundles staffed."""
        jobs = seats[seats >= 0]
        values = is_on[self.value != FIRM]
        return Plan(self.experts[self.person[jobs]], self.project[jobs], values=values)


def is_negotiable(problem: Problem) -> bool:
    """Whether there are no side rows, and no variables but those that switch projects on."""
    are_switches = np.isin(np.arange(len(problem.upper)), problem.switch) & (problem.upper <= 1)
    is_narrow = np.diff(problem.needs.indptr).max(initial=0) <= MOST_NEEDS
    return bool(problem.bars.all() and are_switches.all() and is_narrow)
