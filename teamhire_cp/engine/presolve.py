"""Presolve: a smaller problem with the same optimum.

* Where no limit binds and no rule cares who works where, everyone hired can join every project,
  so the projects merge into one: set cover.
* Identical projects that no rule tells apart become copies of one kind.
* Of experts with the same skills, a surplus of dearer ones is dropped: see `_surplus_twins`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.modelling.arrays import Flags, Ints, entry_rows, ints, rank_in_group, row
from teamhire_cp.modelling.problem import Plan, Problem, Rules

WIDEST_KIND = 7  # the exact rows for copies grow with the subsets of a project's skills


@dataclass(frozen=True)
class Reduction:
    """A presolved problem. Experts keep their numbers; those dropped have limit 0."""

    original: Problem
    problem: Problem
    origin: Ints | None  # each project's original number; None if all were merged

    def restore(self, plan: Plan) -> Plan:
        """Return a plan of the presolved problem as one of the original."""
        if self.origin is not None:
            return Plan(plan.experts, self.origin[plan.projects])
        useful = self.original.holds[plan.experts] @ self.original.needs.T
        return Plan(plan.experts[entry_rows(useful)], useful.indices.astype(np.int64))

    def restore_pairs(self, pairs: Ints) -> Ints:
        """Return the original's pairs that pairs of the presolved problem stand for."""
        experts, kinds = self.problem.split(pairs)
        copies = self.problem.copies
        which = np.repeat(np.arange(len(pairs)), copies[kinds])
        projects = (np.cumsum(copies) - copies)[kinds[which]] + rank_in_group(which)
        return self.original.pairs_of(self.restore(Plan(experts[which], projects)))

    def reduce(self, plan: Plan) -> Plan:
        """Return a plan of the original problem as one of the presolved."""
        if self.origin is not None:
            return Plan(plan.experts, np.argsort(self.origin)[plan.projects])
        team = np.unique(plan.experts)
        return Plan(team, np.zeros_like(team))


def presolve(original: Problem, keep: Ints | None = None) -> Reduction:
    """Reduce a problem whose kinds are single projects, never dropping the experts in `keep`."""
    rules = original.rules
    reach = _reach(original)
    limit = np.minimum(original.limit, reach)
    limit[list(rules.never_hire)] = 0
    problem = replace(original, limit=limit)
    origin = None
    if rules.bind_assignments or ((limit > 0) & (limit < reach)).any() or not original.needs.nnz:
        problem, origin = _group_copies(problem)
    else:
        problem, reach = _merged(problem), np.minimum(reach, 1)
    dropped = problem.limit == 0
    if rules == Rules() and (problem.needs.data == 1).all():
        surplus = _surplus_twins(problem, reach)
        surplus[ints() if keep is None else keep] = False
        dropped |= surplus
    holds = problem.holds.multiply(~dropped[:, None]).tocsr()
    holds.eliminate_zeros()
    limit = np.where(dropped, 0, problem.limit)
    return Reduction(original, replace(problem, holds=holds, limit=limit), origin)


def merge_only(original: Problem, *, merge: bool) -> Reduction:
    """Leave a problem as it is, but for stating PFTH as set cover where the rules allow."""
    if merge and original.needs.nnz and not original.rules.bind_assignments:
        return Reduction(original, _merged(original), None)
    return Reduction(original, original, np.arange(original.n_kinds))


def _merged(problem: Problem) -> Problem:
    needs = csr_array(problem.needs.max(axis=0).toarray().reshape(1, -1))
    return replace(problem, needs=needs, copies=ints([1]), limit=np.minimum(problem.limit, 1))


def _reach(problem: Problem) -> Ints:
    """Return a bound on the number of projects on which each expert could be of use."""
    asking = np.bincount(problem.needs.indices, minlength=problem.needs.shape[1])
    reach = (problem.holds @ asking).astype(np.int64)
    np.add.at(reach, ints(expert for expert, _ in problem.rules.pin), 1)
    return np.minimum(reach, problem.n_kinds)


def _group_copies(problem: Problem) -> tuple[Problem, Ints]:
    rules, needs = problem.rules, problem.needs
    singled_out = {kind for _, kind in rules.pin + rules.forbid} | set(rules.project_size)
    singled_out.update(problem.seat_kind[needs.data > 1].tolist())
    for couple in rules.apart:
        useful = (problem.holds[list(couple)] @ needs.T).toarray() > 0
        singled_out.update(np.flatnonzero(useful.all(axis=0)).tolist())
    groups: defaultdict[Hashable, list[int]] = defaultdict(list)
    for project in range(problem.n_kinds):
        skills = row(needs, project)
        alone = project in singled_out or len(skills) > WIDEST_KIND
        groups[project if alone else skills.tobytes()].append(project)
    kind = {projects[0]: number for number, projects in enumerate(groups.values())}
    rules = replace(
        rules,
        pin=tuple((expert, kind[project]) for expert, project in rules.pin),
        forbid=tuple((expert, kind[project]) for expert, project in rules.forbid),
        project_size={kind[project]: size for project, size in rules.project_size.items()},
    )
    copies = ints(map(len, groups.values()))
    origin = ints(project for projects in groups.values() for project in projects)
    return replace(problem, needs=needs[ints(kind)], copies=copies, rules=rules), origin


def _surplus_twins(problem: Problem, reach: Ints) -> Flags:
    """Mark experts whose better twins can do all the work that their skills are good for.

    A better twin has the same skills, costs no more, and has no lower limit. If one is not
    hired, they can take the expert's place. If all are, they have room for the expert's projects:
    twins never need to share a project, so together they work on at most `reach` of them.
    """
    surplus = np.zeros(problem.n_experts, dtype=bool)
    kept: defaultdict[bytes, list[int]] = defaultdict(list)
    cost, limit = problem.cost.tolist(), problem.limit.tolist()
    # Twins have the same sum of any numbers given to their skills; most others do not.
    sums = problem.holds @ np.random.default_rng(0).integers(2**40, size=problem.holds.shape[1])
    _, alike, counts = np.unique(sums, return_inverse=True, return_counts=True)
    suspects = np.flatnonzero((problem.limit > 0) & ((counts[alike] > 1) | (reach == 0)))
    for expert in sorted(suspects.tolist(), key=lambda e: (cost[e], -limit[e])):
        limits = kept[row(problem.holds, expert).tobytes()]
        if sum(other for other in limits if other >= limit[expert]) >= reach[expert]:
            surplus[expert] = True
        else:
            limits.append(limit[expert])
    return surplus
