"""What each project pays each expert at some duals: all that the pair takes off the shared rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from teamhire_cp.compiler.arrays import Floats, Ints, empty, entry_rows
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.rows import Rows
from teamhire_cp.engine.bound.cuts import Cuts
from teamhire_cp.engine.bound.diagrams import Diagrams
from teamhire_cp.engine.bound.pricing_tables import Lists, PairTables, PayTables


@dataclass(frozen=True)
class Pay:
    """The parts of the pay, each in a form that needs no list of all pairs."""

    problem: Problem
    need: Floats  # the price of each
    cuts: Cuts
    cut_price: Floats
    bonus: csr_array  # experts x kinds, from the cuts on hires
    grids: Sequence[tuple[Rows, csr_array]]  # of the side rows and the objective, by cell
    diagrams: Diagrams | None
    by_role: Floats  # from the cuts on sub-teams

    @cached_property
    def need_with_cuts(self) -> Floats:
        """The price of each need, with that of each cut shared among its needs."""
        size = self.cuts.needs @ np.ones(len(self.need))
        shares = self.cut_price * np.ceil(size / self.cuts.divisor) / size
        return self.need + shares @ self.cuts.needs

    @cached_property
    def work(self) -> Ints:
        """About how many entries it takes to work out each expert's pay."""
        problem, (skill_pay, cut_skills) = self.problem, self._by_skill
        work = problem.holds @ (np.diff(skill_pay.indptr) + np.diff(cut_skills.indptr))
        return (
            work + problem.n_kinds * problem.tells_pairs_apart + problem.capacities.loads.nnz // 4
        )

    @cached_property
    def _by_skill(self) -> tuple[csr_array, csr_array]:
        """What each kind pays for each skill, and the cuts that count it."""
        needs, cuts = self.problem.needs, self.cuts
        pay = csr_array((self.need, needs.indices, needs.indptr), needs.shape)
        entries = cuts.needs.data, needs.indices[cuts.needs.indices], cuts.needs.indptr
        return pay.T.tocsr(), csr_array(entries, (len(cuts.keys), needs.shape[1])).T.tocsr()

    @cached_property
    def by_skills(self) -> PayTables:
        """The pay for skills, as the compiled filter takes it."""
        problem, (skill_pay, cut_skills) = self.problem, self._by_skill
        worth = (1 + 1e-9) * np.bincount(
            problem.need_kind, self.need_with_cuts, problem.n_kinds
        ).astype(float)
        rank = np.argsort(order := np.argsort(-worth))
        return PayTables(
            holds=Lists.of(problem.holds),
            by_skill=Lists.ranked(skill_pay, rank),
            by_expert=Lists.of(self.bonus),
            cuts=Lists.ranked(cut_skills, rank[self.cuts.kind]),
            cut_kind=self.cuts.kind.astype(np.uint32),
            cut_price=self.cut_price,
            cut_divisor=self.cuts.divisor.astype(np.int8),
            copies=problem.copies,
            worth=worth,
            usual_worth=worth[order[len(order) // 2]],
            high_worth=worth[order[len(order) // 20]],
        )

    @cached_property
    def by_pairs(self) -> PairTables:
        """The other pay, likewise."""
        problem, diagrams = self.problem, self.diagrams
        groups = by_group = Lists.none()
        is_useful = problem.useful_table if problem.tells_pairs_apart else np.zeros(0, np.int8)
        if self.grids:
            groups = Lists.of(hstack([rows.who for rows, _ in self.grids], format="csr"))
            grids = [grid @ rows.where.T for rows, grid in self.grids]
            by_group = Lists.of(vstack(grids, format="csr"))
        elif problem.tells_pairs_apart:
            groups = Lists.of(empty(problem.n_experts, 0))
        role = diagrams.role.ravel() if diagrams else np.zeros(0, np.int32)
        return PairTables(is_useful.ravel(), groups, by_group, role, self.by_role)

    def of(self, experts: Ints) -> csr_array:
        """Return what each useful pair of these experts pays."""
        problem, cuts, (skill_pay, cut_skills) = self.problem, self.cuts, self._by_skill
        held = problem.holds[experts]
        pay = held @ skill_pay
        if len(cuts.keys):
            filled = held @ cut_skills
            times = np.ceil(filled.data / cuts.divisor[filled.indices])
            entries = (
                times * self.cut_price[filled.indices],
                cuts.kind[filled.indices],
                filled.indptr,
            )
            pay += csr_array(entries, pay.shape)
        if self.bonus.nnz:
            pay += self.bonus[experts]
        return self._with_side_rows(experts, pay) if problem.tells_pairs_apart else pay

    def _with_side_rows(self, experts: Ints, pay: csr_array) -> csr_array:
        """Add what side rows and the objective pay, and keep just the useful pairs."""
        table, useful = pay.toarray(), self.problem.useful(experts)
        for rows, grid in self.grids:
            table += rows.across(experts, grid).toarray()
        if diagrams := self.diagrams:
            table += self.by_role[diagrams.role[experts]]
        entries = table[entry_rows(useful), useful.indices], useful.indices, useful.indptr
        return csr_array(entries, shape=useful.shape)
