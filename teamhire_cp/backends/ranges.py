"""The numbers within which a solver is believed. docs/claims.md says how they were measured."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import ExactInts, Flags, Floats, entry_rows, exact_ints
from teamhire_cp.compiler.program import Program


class Range(NamedTuple):
    """Limits on the whole numbers of a program.

    The size of a term is its coefficient's, times the width of its variable.
    """

    term: int  # the size of any one; so no variable is wider than this either
    total: int  # the sizes of a row's terms, added up
    digit: int  # the base in which longer coefficients are split
    is_exact: bool  # the solver computes in integers, and has no tolerances

    def covers(self, program: Program) -> bool:
        """Whether a program's variables and rows are all in range."""
        rows_are = not program.exact_rows and self.covers_rows(program).all()
        return bool(rows_are) and self.covers_variables(program)

    def covers_variables(self, program: Program) -> bool:
        """Whether all of a program's variables are narrow enough."""
        return bool(program.upper.max(initial=0) <= self.term)

    def covers_row(self, weights: ExactInts, upper: Floats) -> bool:
        """Whether one row is in range; `upper` has its variables' widths."""
        sizes = _sizes(weights, upper)
        return bool(sizes.max(initial=0) <= self.term and sizes.sum() <= self.total)

    def covers_objective(self, weights: ExactInts, upper: Floats) -> bool:
        """The same for an objective, in which only each weight must stay within a term's limit."""
        largest, total = abs(weights).max(initial=0), _sizes(weights, upper).sum()
        return bool(largest <= self.term and total <= self.total)

    def covers_rows(self, program: Program) -> Flags:
        """Return whether each row of a program's blocks is in range."""
        matrix = program.matrix()
        rows, sizes = (
            entry_rows(matrix),
            abs(matrix.data) * np.maximum(program.widths, 1)[matrix.indices],
        )
        covered = np.bincount(rows, sizes, program.n_rows) <= self.total
        covered[rows[sizes > self.term]] = False
        return covered

    def row_divisor(self, weights: ExactInts, upper: Floats) -> int:
        """Return a divisor that brings a row into range, with half left over for rounding up."""
        sizes = _sizes(weights, upper)
        return 1 + int(max(2 * sizes.max() // self.term, 2 * sizes.sum() // self.total))

    def objective_divisor(self, weights: ExactInts, upper: Floats) -> int:
        """Return 1 for an objective in range; else a power of ten that leaves a digit of it.

        Some weight always keeps a digit, so a sum of very many variables may stay out of range.
        """
        if self.covers_objective(weights, upper):
            return 1
        largest, total, divisor = abs(weights).max(), _sizes(weights, upper).sum(), 1
        while 10 * divisor <= largest and (
            largest > self.digit * divisor or 2 * total > self.total * divisor
        ):
            divisor *= 10
        return divisor


def _sizes(weights: ExactInts, upper: Floats) -> ExactInts:
    return abs(weights) * exact_ints(np.maximum(upper, 1))


# CP-SAT reports its bounds as doubles, which hold whole numbers up to 2**53. Its presolve adds some
# rows up in 32 bits (OR-Tools issue 5293), so it is switched off for a larger total.
INTEGER = Range(term=10**15, total=10**15, digit=10**9, is_exact=True)
LARGEST_PRESOLVED = 2**31 - 1
FLOATING = Range(term=10**6, total=10**9, digit=10**4, is_exact=False)
