"""The domains of the branching decisions at one node of the tree.

A decision is a hire, one of the user's variables, or a head count. A head count is a sum of hires
with integer weights, so it is an integer in every plan and can be branched on. That helps where
many people are nearly alike. If one of them is excluded, the LP just takes the next; but it cannot
get round "at most one holder of this skill, or else at least two".

Only a tree that writes a certificate also decides single pairs, as no solver may close its nodes.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from teamhire_cp.compiler.arrays import Flags, Floats, Ints, empty, entries_of, from_entries, ints
from teamhire_cp.compiler.formulation import Formulation
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.program import each, sums
from teamhire_cp.compiler.rows import CELLS

MOST_GROUPS = 200


class Domains(NamedTuple):
    """The lower and upper bound of each decision: hires, then variables, then head counts."""

    low: Ints
    high: Ints
    counts: csr_array  # head counts x experts
    pairs: Ints = ints()  # those that are decided
    is_used: Flags = np.zeros(0, dtype=bool)  # of each of them

    @classmethod
    def whole(cls, problem: Problem) -> Domains:
        """Return the domains of the root, where nothing is decided."""
        high = _compact(np.r_[np.ones(problem.n_experts, np.int64), problem.upper])
        return cls(np.zeros_like(high), high, empty(0, problem.n_experts))

    def counting(self, counts: csr_array) -> Domains:
        """Return these domains with head counts added as decisions. They must have none yet."""
        high = _compact(np.r_[self.high, counts.sum(axis=1)])
        return Domains(np.r_[self.low, np.zeros(counts.shape[0])].astype(high.dtype), high, counts)

    @property
    def n_experts(self) -> int:
        return int(self.counts.shape[1])

    @property
    def first_count(self) -> int:
        """The number of the first decision that is a head count."""
        return len(self.low) - int(self.counts.shape[0])

    @property
    def hired(self) -> Flags:
        return self.low[: self.n_experts] > 0

    @property
    def excluded(self) -> Flags:
        return self.high[: self.n_experts] < 1

    def at_least(self, decisions: Ints, least: Ints) -> Domains:
        """Return the domains with new lower bounds on these decisions."""
        (low := self.low.copy())[decisions] = least
        return self._replace(low=low)

    def at_most(self, decisions: Ints, most: Ints) -> Domains:
        """Return the domains with new upper bounds on these decisions."""
        (high := self.high.copy())[decisions] = most
        return self._replace(high=high)

    def deciding(self, pair: int, *, is_used: bool) -> Domains:
        """Return the domains of the plans that use this pair, or of those that do not."""
        return self._replace(pairs=np.r_[self.pairs, pair], is_used=np.r_[self.is_used, is_used])

    def values(self, stated: Formulation, solution: Floats) -> Floats:
        """Return the value of each decision in a solution of a formulation."""
        values, (decisions, columns) = np.zeros(self.first_count), self._places(stated)
        values[decisions] = solution[columns]
        return np.r_[values, self.counts @ values[: self.n_experts]]

    def column_bounds(self, stated: Formulation) -> tuple[Floats, Floats]:
        """Return the lower and upper bound of each column of a formulation."""
        lower, upper = np.zeros(stated.program.n_columns), stated.program.upper
        decisions, columns = self._places(stated)
        lower[columns] = self.low[decisions]
        upper[columns] = np.maximum(
            np.minimum(upper[columns], self.high[decisions]), lower[columns]
        )
        return lower, upper

    def confine(self, stated: Formulation) -> None:
        """Add the rows that keep an integer program within the domains."""
        program, (lower, upper) = stated.program, self.column_bounds(stated)
        raised, lowered = np.flatnonzero(lower), np.flatnonzero(upper < program.upper)
        program.at_least("held-up", raised, lower[raised], each(raised))
        program.at_most("held-down", lowered, upper[lowered], each(lowered))
        self.add_to(stated)

    def add_to(self, stated: Formulation, also: Sequence[int] = ()) -> None:
        """Add the blocks `decided`, and `head-count` with a row for each bound on a head count.

        The decisions in `also` get both rows even if they are not bounded yet. The row with key 2n
        is the lower bound of count n, and the row with key 2n + 1 is its upper bound.
        """
        if len(self.pairs):
            keys, there = np.arange(len(self.pairs)), np.isin(self.pairs, stated.assign.keys)
            signs = 2 * self.is_used[there] - 1
            terms = sums(keys[there], stated.assign[self.pairs[there]], signs)
            stated.program.at_least("decided", keys, self.is_used, terms)
        if not self.counts.shape[0]:
            return
        low, high = self.low[self.first_count :], self.high[self.first_count :]
        held = np.c_[low > 0, high < self.counts @ np.ones(self.n_experts)]
        held[[n - self.first_count for n in also if n >= self.first_count]] = True
        keys, columns = np.flatnonzero(held), np.full(self.n_experts, -1)
        columns[stated.hire.keys] = stated.hire.columns
        rows, experts, weights = self._entries(keys)
        there = columns[experts] >= 0
        terms = sums(rows[there], columns[experts[there]], weights[there])
        stated.program.at_least("head-count", keys, self.sides(keys), terms)

    def sides(self, keys: Ints) -> Floats:
        """Return the right-hand sides of these rows of `head-count`."""
        decisions = self.first_count + keys // 2
        return np.where(keys % 2, -1.0 * self.high[decisions], self.low[decisions])

    def pay(self, keys: Ints, prices: Floats) -> Floats:
        """Return what the duals of these rows take off each expert's reduced cost."""
        rows, experts, weights = self._entries(keys)
        return np.bincount(experts, weights * prices[rows], self.n_experts).astype(float)

    def pay_for_pairs(self, problem: Problem, prices: Floats) -> csr_array:
        """Return experts x kinds: what the duals of `decided` pay for each pair, or charge."""
        shape = self.n_experts, problem.n_kinds
        return from_entries(*problem.split(self.pairs), (2 * self.is_used - 1) * prices, shape)

    def _entries(self, keys: Ints) -> tuple[Ints, Ints, Floats]:
        rows, experts, weights = entries_of(self.counts, keys // 2)
        return rows, experts, np.where(keys[rows] % 2, -weights, weights)

    def _places(self, stated: Formulation) -> tuple[Ints, Ints]:
        decisions = np.r_[stated.hire.keys, self.n_experts + stated.own.keys]
        return decisions, np.r_[stated.hire.columns, stated.own.columns]


def head_counts(problem: Problem, weightings: Sequence[Ints]) -> csr_array:
    """Return the counts to branch on: the team, also by weights, and the groups that rows count."""
    shares = [np.ones(problem.n_experts, np.int64), *weightings]
    of_able = csr_array(np.array(shares) * problem.able)
    rows = problem.rows
    mentions = np.bincount(rows.cells // CELLS, np.diff(rows.by_cell.indptr), rows.who.shape[1])
    groups = rows.who.T.tocsr()[np.argsort(-mentions, kind="stable")[:MOST_GROUPS]].sign()
    (groups := csr_array(groups.multiply(problem.able))).eliminate_zeros()
    counts = vstack([of_able, problem.holders, groups], format="csr", dtype=np.int64)
    return counts[np.diff(counts.indptr) > 1]


def _compact(most: Ints) -> Ints:
    """Use the smallest integer type that will do, as a tree has many nodes."""
    return most.astype(np.min_scalar_type(-int(most.max(initial=0)) - 2))
