"""Mixed-integer rounding (MIR) cuts on hires.

Four projects that need a skill take two people of limit 3, though the LP manages with 1⅓.

Why they are valid: a row `sum(most * hire) >= demand` that every team satisfies stays valid under
MIR by any divisor. Two such rows are rounded here: the demand for one skill on some projects, and
the Lagrangian bound on cost. SCIP's general form of the method is in `sepa_aggregation.h`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import (
    Floats,
    Ints,
    empty,
    entries_of,
    entry_rows,
    from_entries,
    from_rows,
    ints,
    row,
)
from teamhire_cp.compiler.formulation import Formulation
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.program import product
from teamhire_cp.engine.bound.numbered_cuts import NumberedCuts

DIVISORS = (2, 3, 4, 5)
LEAST_VIOLATION = 0.03  # in people
MOST_GROUPS = 8
MOST_BOUGHT = 1000  # people; with more, rounding their number gains nothing
COST_STEPS = 500  # the cost row is rounded to whole multiples of the divisor over this


@dataclass(frozen=True)
class HireCuts(NumberedCuts):
    """Each cut counts some experts by their hire, and others by the needs of a skill they fill."""

    needs: csr_array  # cuts x needs, all of one skill
    by_work: csr_array  # cuts x experts, 0/1
    by_hire: csr_array  # cuts x experts
    least: Ints
    divisor: Ints

    @classmethod
    def none(cls, problem: Problem) -> HireCuts:
        """Return no cuts."""
        nobody = empty(0, problem.n_experts)
        return cls(ints(), empty(0, problem.needs.nnz), nobody, nobody, ints(), ints())

    def pay_for_work(self, problem: Problem, duals: Floats) -> csr_array:
        """Return experts x kinds: what the cuts pay for each pair, at these duals."""
        cuts, kinds = entry_rows(self.needs), problem.need_kind[self.needs.indices]
        by_kind = from_entries(cuts, kinds, duals[cuts], (len(duals), problem.n_kinds))
        return csr_array(self.by_work.T @ by_kind)

    def add_to(self, stated: Formulation) -> None:
        """Add the cuts to a formulation, as the block `whole-hires`."""
        if len(self.keys):
            problem, hire, assign = stated.problem, stated.hire, stated.assign
            filled = self.needs @ stated.covers
            work = filled.multiply(self.by_work[:, problem.split(assign.keys)[0]]).tocsr()
            hires = product(self.by_hire[:, hire.keys], hire.columns)
            terms = product(work, assign.columns), hires
            stated.program.at_least("whole-hires", self.keys, self.least, *terms)


def separate_demand(stated: Formulation, values: Floats) -> HireCuts:
    """Return the cuts on single skills that an LP solution breaks.

    They are on all projects, or on one of the groups of projects that people have capacities for.
    """
    problem, rows = stated.problem, stated.problem.capacities.stated
    cuts = _on_projects(stated, values, np.arange(problem.n_kinds), problem.limit)
    for group in _busiest(problem):
        _, kinds, loads = entries_of(rows.members, ints([group]))
        limit, theirs = problem.limit.copy(), rows.group == group
        fitting = rows.room[theirs] // int(loads.min())
        limit[rows.expert[theirs]] = np.minimum(limit[rows.expert[theirs]], fitting)
        cuts = cuts.plus(_on_projects(stated, values, kinds, limit))
    return cuts


def _busiest(problem: Problem) -> list[int]:
    """Return some groups of the capacities, the largest first, which have no project in common."""
    members, taken, found = problem.capacities.stated.members, set[int](), list[int]()
    sizes = members.sign() @ problem.copies if members.nnz else np.zeros(0)
    for group in np.argsort(-sizes, kind="stable").tolist():
        kinds = row(members, group).tolist()
        if 0 < len(kinds) < problem.n_kinds and taken.isdisjoint(kinds):
            taken.update(kinds)
            found.append(group)
    return found[:MOST_GROUPS]


def _on_projects(stated: Formulation, values: Floats, kinds: Ints, limit: Ints) -> HireCuts:
    """Return the cuts on these kinds of project, of which each expert joins at most so many.

    An expert may count with the needs that they fill instead of their rounded hire: that work is
    the continuous part of the rounding. Each counts in the way that makes the cut deepest.
    """
    problem, holders = stated.problem, stated.problem.holders
    inside = np.flatnonzero(np.isin(problem.need_kind, kinds))
    covers, skills = stated.covers[inside], problem.needs.indices[inside]
    skill, expert, n_skills = entry_rows(holders), holders.indices, holders.shape[0]
    demand = np.bincount(skills, problem.firm_demand[inside], n_skills).astype(np.int64)
    asking = np.bincount(skills, problem.copies[problem.need_kind[inside]], n_skills)
    most = np.minimum(limit[expert], asking[skill].astype(np.int64))
    hired = _hired(stated, values)[expert]
    places = skills[entry_rows(covers)], problem.split(stated.assign.keys)[0][covers.indices]
    amounts = values[stated.assign.columns][covers.indices]
    work = csr_array((amounts, places), shape=holders.shape)[skill, expert]

    violations, used = [], np.flatnonzero(hired)
    for divisor in DIVISORS:
        weight, least, step = _rounded(most[used], demand, divisor, skill[used])
        counted = np.bincount(skill[used], np.minimum(work[used], weight * hired[used]), n_skills)
        violations.append(np.where(step < divisor, (least - counted) / step, 0))
    broken = np.max(violations, axis=0) > LEAST_VIOLATION
    if not broken.any():
        return HireCuts.none(problem)
    divisors = ints(DIVISORS)[np.argmax(violations, axis=0)]
    weight, least, _ = _rounded(most, demand, divisors, skill)
    by_work = work < weight * hired - 1e-3

    def matrix(entries: Ints) -> csr_array:
        chosen = csr_array((entries, expert, holders.indptr), holders.shape)[broken]
        chosen.eliminate_zeros()
        return chosen

    needs = from_entries(skills, inside, np.ones_like(inside), (n_skills, problem.needs.nnz))
    keys, counting = np.arange(broken.sum()), (matrix(by_work * 1), matrix(~by_work * weight))
    return HireCuts(keys, needs[broken], *counting, least[broken], divisors[broken])


def separate_cost(
    stated: Formulation, values: Floats, cost: Floats, reduced_cost: Floats, bound: float
) -> HireCuts:
    """Return the cut on the cost bound, if an LP solution breaks it.

    Where only hires cost, a team costs at least `bound` plus its members' positive reduced costs.
    If most people cost the same, rounding that row by their cost finds that 16½ people take 17.
    """
    problem, hired = stated.problem, _hired(stated, values)
    worth = np.maximum(cost - np.maximum(reduced_cost, 0), 0)
    costs, which = np.unique(cost, return_inverse=True)
    usual = costs[np.argmax(np.bincount(which, hired * (hired < 0.999) * (cost > 0)))]
    if not (problem.only_hires_cost and 0 < bound < MOST_BOUGHT * usual):
        return HireCuts.none(problem)
    # Rounding the weights up and the demand down keeps the row valid; `bound` has a float margin.
    demand = ints([math.floor(bound / usual * COST_STEPS)])
    most = np.minimum(np.ceil(worth / usual * COST_STEPS), demand).astype(np.int64)
    weight, least, step = _rounded(most, demand, COST_STEPS, np.zeros_like(most))
    if least[0] - weight @ hired < 3 * LEAST_VIOLATION * step[0] or step[0] < COST_STEPS / 20:
        return HireCuts.none(problem)
    no_need, nobody = from_rows([[]], problem.needs.nnz), from_rows([[]], problem.n_experts)
    by_hire = csr_array(weight[None, :])
    return HireCuts(ints([0]), no_need, nobody, by_hire, least, ints([COST_STEPS]))


def _hired(stated: Formulation, values: Floats) -> Floats:
    hired = np.zeros(stated.problem.n_experts)
    hired[stated.hire.keys] = values[stated.hire.columns]
    return hired


def _rounded(most: Ints, demand: Ints, divisor: Ints | int, of: Ints) -> tuple[Ints, Ints, Ints]:
    """Round rows, given by their entries; return those, the sides, and what a divisor counts."""
    divisors = np.broadcast_to(divisor, demand.shape)
    step = (demand - 1) % divisors + 1
    whole, rest = np.divmod(most, divisors[of])
    return step[of] * whole + np.minimum(step[of], rest), step * -(-demand // divisors), step
