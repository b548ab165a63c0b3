"""The side rows and variables as the annealer sees them.

A *follower* is a variable that the plan defines: it is the only one to help its few rows, so it is
best at the least value that they allow. The moves change the plan, and followers keep up, like the
invariants of constraint-based local search. That goes by shape, so it finds the auxiliary variables
of the language, and also those that a user has made by hand.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import Flags, Floats, Ints, distinct, entry_rows
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.rows import shut_out

MOST_FOLLOWED = 12  # rows of one follower; with more, each move would be slow


class SideLayout(NamedTuple):
    """The rows that can be broken, and the variables that matter, each from its cheaper end."""

    rows: Ints  # their numbers in the problem
    size: Floats  # what each was divided by
    matrix: csr_array  # on the hires, the pairs and these variables
    least: Floats
    variables: Ints
    sign: Ints  # of each of those: -1 if it counts down from its greatest value
    resting: Ints  # the problem's values while these variables are 0
    follower: Ints  # of each row, or -1
    pull: Floats  # its coefficient there

    @classmethod
    def of(cls, problem: Problem, experts: Ints, owners: Ints, kinds: Ints) -> SideLayout:
        """Lay the rows out for these hires and pairs."""
        matrix, first = problem.rows.on(experts, owners, kinds), len(experts) + len(owners)
        upper = np.r_[np.ones(len(experts)), problem.copies[kinds], problem.upper]
        shut = shut_out(matrix, problem.rows.least, first)
        shut.columns[first + problem.switch[problem.switch >= 0]] = False
        matrix = shut.removed_from(matrix)
        rows = np.flatnonzero(matrix.minimum(0) @ upper < problem.rows.least)
        matrix, is_switch = matrix[rows], np.isin(np.arange(len(problem.upper)), problem.switch)
        sign = np.where((problem.variable_cost < 0) & ~is_switch & ~shut.columns[first:], -1, 1)
        resting = problem.upper * (sign < 0)
        least = problem.rows.least[rows] - matrix[:, first:] @ resting
        matrix = csr_array(matrix.multiply(np.r_[np.ones(first), sign]))
        helpful = matrix.indices[(matrix.data > 0) & (matrix.indices >= first)] - first
        variables = distinct(helpful, np.flatnonzero(is_switch))
        matrix, size = _leveled(matrix[:, np.r_[np.arange(first), first + variables]])
        followers = _followers(matrix[:, first:], ~is_switch[variables])
        return cls(
            rows, size, matrix, least / size, variables, sign[variables], resting, *followers
        )

    def values(self, own: Ints) -> Ints:
        """Return the problem's values, from those of these variables."""
        values = self.resting.copy()
        values[self.variables] += self.sign * own
        return values


def _leveled(rows: csr_array) -> tuple[csr_array, Floats]:
    """Divide each row by a power of two near its typical entry; return that too."""
    logs = np.bincount(entry_rows(rows), np.log2(abs(rows.data)), minlength=rows.shape[0])
    size = 2.0 ** np.floor(logs / np.maximum(np.diff(rows.indptr), 1))
    return csr_array(rows.multiply(1 / size[:, None])), size


def _followers(by_variable: csr_array, may_follow: Flags) -> tuple[Ints, Floats]:
    """Give each row the variable that helps the fewest rows; it follows if it gets all of those."""
    helps, (n_rows, n_variables) = by_variable.data > 0, by_variable.shape
    rows, variables = entry_rows(by_variable)[helps], by_variable.indices[helps]
    count = np.bincount(variables, minlength=n_variables)
    may_follow = may_follow & (count <= MOST_FOLLOWED)
    rank = np.where(may_follow, count, MOST_FOLLOWED + 1) * n_variables - np.arange(n_variables)
    best = np.full(n_rows, np.inf)
    np.minimum.at(best, rows, rank[variables])
    won = np.bincount(variables, rank[variables] == best[rows], n_variables)
    follows = (may_follow & (won == count))[variables]
    follower, pull = np.full(n_rows, -1), np.ones(n_rows)
    follower[rows[follows]] = variables[follows]
    pull[rows[follows]] = by_variable.data[helps][follows]
    return follower, pull
