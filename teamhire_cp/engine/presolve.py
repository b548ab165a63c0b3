"""Presolve: a smaller problem with the same optimum. It asks the rows what they tell apart.

* A person's own variables become a choice among `contracts`; or if there would be too many,
  their rows are tightened by `elastic`.
* Where no limit binds and nothing cares who works where, everyone hired can join every project,
  so the projects merge into one: set cover.
* Projects with the same needs and the same weights in every row become copies of one kind.
* An optional project that needs more people of some kind than there are is declined at once.
* Of experts with the same skills and in no row, a surplus of dearer ones is dropped. These
  are dominated columns, as in SCIP's `presol_domcol.h`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import (
    Flags,
    Ints,
    distinct,
    entries_of,
    entry_rows,
    from_entries,
    ints,
    row,
)
from teamhire_cp.compiler.problem import Plan, Problem
from teamhire_cp.compiler.shortage import available_holders
from teamhire_cp.engine.contracts import Contracts, in_contracts
from teamhire_cp.engine.elastic import in_perspective
from teamhire_cp.language.checkpoints import Checkpoint, no_limit

WIDEST_KIND = 7  # the exact rows for copies grow with the subsets of a project's skills


@dataclass(frozen=True)
class Reduction:
    """A presolved problem. Experts keep their numbers; those dropped have limit 0."""

    original: Problem
    problem: Problem
    origin: Ints | None  # each project's original number; None if all were merged
    contracts: Contracts | None = None  # if there are any, `original` is stated in them

    def restore(self, plan: Plan) -> Plan:
        """Return a plan of the presolved problem as one of the compiled."""
        plan = self._by_project(plan)
        return self.contracts.restore(plan) if self.contracts else plan

    def by_single_projects(self) -> Reduction:
        """Return the reduction that goes no further than `original`."""
        return replace(self, problem=self.original, origin=np.arange(self.original.n_kinds))

    def _by_project(self, plan: Plan) -> Plan:
        if self.origin is not None:
            return plan._replace(projects=self.origin[plan.projects])
        working = plan.experts[self.problem.limit[plan.experts] > 0]
        member, skills, _ = entries_of(self.original.holds, working)
        held, projects, _ = entries_of(self.original.asked_by, skills)
        jobs = distinct(self.original.pair(working[member[held]], projects))
        return Plan(*self.original.split(jobs), plan.team, plan.values)

    def reduce(self, plan: Plan) -> Plan:
        """Return a plan of the compiled problem as one of the presolved."""
        plan = self.contracts.reduce(plan) if self.contracts else plan
        if self.origin is not None:
            return plan._replace(projects=np.argsort(self.origin)[plan.projects])
        working = np.unique(plan.experts)
        return plan._replace(experts=working, projects=np.zeros_like(working))


def presolve(
    original: Problem,
    keep: Ints | None = None,
    checkpoint: Checkpoint = no_limit,
    *,
    drop_twins: bool = True,
    group_copies: bool = True,
) -> Reduction:
    """Reduce a problem whose kinds are single projects, never dropping the experts in `keep`."""
    if contracts := in_contracts(original, checkpoint):
        original = contracts.problem
    original = in_perspective(original, checkpoint)
    problem, origin = _without_hopeless(original), None
    reach = problem.reach
    limit = np.minimum(original.limit, reach) * original.hirable
    problem = replace(problem, limit=limit)
    if ((limit > 0) & (limit < reach)).any() or not _can_merge(original):
        alone = problem, np.arange(problem.n_kinds)
        problem, origin = _group_copies(problem) if group_copies else alone
    else:
        problem, reach = _merged(problem), np.minimum(reach, 1)
    surplus = _surplus_twins(problem, reach) & drop_twins
    surplus[ints() if keep is None else keep] = False
    dropped = surplus | (problem.limit == 0)
    holds = problem.holds.copy()
    holds.data[dropped[entry_rows(holds)]] = 0
    holds.eliminate_zeros()
    limit = np.where(dropped, 0, problem.limit)
    return Reduction(original, replace(problem, holds=holds, limit=limit), origin, contracts)


def merge_only(original: Problem, *, merge: bool) -> Reduction:
    """Leave a problem as it is, but for stating it as set cover if that is asked and possible."""
    if merge and _can_merge(original) and (original.limit >= original.n_kinds).all():
        return Reduction(original, _merged(original), None)
    return Reduction(original, original, np.arange(original.n_kinds))


def _without_hopeless(problem: Problem) -> Problem:
    switch, needs = problem.switch[problem.need_kind], problem.needs
    if (switch < 0).all():
        return problem
    upper = np.append(problem.upper, 1)
    upper[switch[(switch >= 0) & (needs.data > available_holders(problem)[needs.indices])]] = 0
    (needs := needs.copy()).data[upper[switch] == 0] = 0
    needs.eliminate_zeros()
    return replace(problem, needs=needs, upper=upper[:-1])


def _can_merge(problem: Problem) -> bool:
    return bool(problem.needs.nnz and not problem.tells_pairs_apart and problem.switch.max() < 0)


def _merged(problem: Problem) -> Problem:
    most = problem.most_asked(problem.needs.data)
    needs = from_entries(np.zeros(len(most), np.int64), np.arange(len(most)), most, (1, len(most)))
    merged = _with_kinds(problem, ints([0]), ints([1]), needs)
    return replace(merged, limit=np.minimum(problem.limit, 1))


def _group_copies(problem: Problem) -> tuple[Problem, Ints]:
    needs = problem.needs
    told = [m for m in (problem.rows.where, problem.gain.where, problem.capacities.loads) if m.nnz]
    alone = (np.diff(needs.indptr) > WIDEST_KIND) | (problem.switch >= 0)
    alone[problem.need_kind[needs.data > 1]] = True
    groups: defaultdict[Hashable, list[int]] = defaultdict(list)
    for project in range(problem.n_kinds):
        looks = [row(needs, project)]
        for weights in told:
            looks += (
                row(weights, project),
                weights.data[slice(*weights.indptr[project : project + 2])],
            )
        groups[project if alone[project] else tuple(map(np.ndarray.tobytes, looks))].append(project)
    firsts = ints(projects[0] for projects in groups.values())
    origin = ints(project for projects in groups.values() for project in projects)
    if problem.rows.rounded.any() or problem.gain.rounded.any():  # equal floats may hide a digit
        return problem, np.arange(problem.n_kinds)
    if len(firsts) == problem.n_kinds:
        return problem, origin
    return _with_kinds(problem, firsts, ints(map(len, groups.values())), needs[firsts]), origin


def _with_kinds(problem: Problem, like: Ints, copies: Ints, needs: csr_array) -> Problem:
    rows, gain = problem.rows.of_kinds(like), problem.gain.of_kinds(like)
    problem = replace(problem, capacities=problem.capacities.of_kinds(like))
    switch = problem.switch[like]
    return replace(problem, needs=needs, copies=copies, switch=switch, rows=rows, gain=gain)


def _surplus_twins(problem: Problem, reach: Ints) -> Flags:
    """Mark experts whose better twins can do all the work that their skills are good for.

    A better twin has the same skills, costs no more, and has no lower limit. If one is not
    hired, they can take the expert's place. If all are, they have room for the expert's projects:
    twins never need to share a project, so together they work on at most `reach` of them.
    """
    surplus = np.zeros(problem.n_experts, dtype=bool)
    if (problem.needs.data > 1).any():
        return surplus
    in_rows = sum(
        np.diff(m.indptr) for m in (problem.rows.by_hire, problem.rows.who, problem.gain.who)
    )
    in_rows += np.diff(problem.capacities.starts)
    plain = (problem.limit > 0) & (in_rows == 0) & (problem.cost >= 0)
    # Twins have the same sum of any numbers given to their skills; most others do not.
    sums = problem.holds @ np.random.default_rng(0).integers(2**40, size=problem.holds.shape[1])
    _, alike, counts = np.unique(sums, return_inverse=True, return_counts=True)
    kept: defaultdict[bytes, list[int]] = defaultdict(list)
    cost, limit = problem.cost.tolist(), problem.limit.tolist()
    suspects = np.flatnonzero(plain & (counts[alike] > 1)).tolist()
    for expert in sorted(suspects, key=lambda e: (cost[e], -limit[e])):
        limits = kept[row(problem.holds, expert).tobytes()]
        if sum(other for other in limits if other >= limit[expert]) >= reach[expert]:
            surplus[expert] = True
        else:
            limits.append(limit[expert])
    return surplus
