"""Two ways to restate the rows of a program that are beyond a solver's range.

* Rounded: divide `a @ x >= b`, and round each coefficient and the side up. As x is whole and not
  negative, every solution still holds (a Chvátal-Gomory cut). So bounds stay valid, but the new
  row may let in solutions that the old one did not.
* In digits: write `a = d * high + low` and `b = d * b_high + b_low`. The row holds just if some
  whole carry c has `low @ x - d * c >= b_low` and `high @ x + c >= b_high`, as in addition by
  hand. That is exact in integers. A floating-point solver is not believed on it: its presolve may
  put the rows together again, and its tolerances grow by d with each carry.
"""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from teamhire_cp.backends.ranges import Range
from teamhire_cp.compiler.arrays import ExactInts, exact_ints, extremes, ints
from teamhire_cp.compiler.program import ExactRow, Program, sums


def rounded(program: Program, within: Range) -> Program:
    """Return a relaxation with the same columns; the program itself if its rows are in range."""
    short, long_rows = _split_off(program, within)
    upper = program.widths
    for name, columns, weights, least in long_rows:
        divisor = within.row_divisor(weights, upper[columns])
        short.at_least(
            name, ints([0]), -(-least // divisor), sums(0, columns, -(-weights // divisor))
        )
    return short


def in_digits(program: Program, within: Range) -> Program:
    """Return an equivalent with more columns; the program itself if its rows are in range."""
    short, long_rows = _split_off(program, within)
    widths = program.widths
    for name, columns, weights, least in long_rows:
        upper = widths[columns]
        base = max(min(within.digit, within.total // int(2 * upper.sum() + 4)), 10)
        for place in itertools.count():
            if within.covers_row(weights, upper) or abs(weights).max() < base:
                short.at_least(name, ints([place]), least, sums(0, columns, weights))
                break
            weights, low = divided(weights, base)
            least, low_least = divmod(least, base)
            fewest, most = ((end - low_least) // base for end in extremes(low, upper))
            carry = short.integers(f"{name}-carry", ints([place]), upper=most - fewest)
            terms = sums(0, columns, low), sums(0, carry.columns, -base)
            short.at_least(name, ints([place]), low_least + base * fewest, *terms)
            columns, weights = np.r_[columns, carry.columns], np.append(weights, 1)
            upper, least = np.r_[upper, carry.upper], least - fewest
    return short


def divided(weights: ExactInts, divisor: int) -> tuple[ExactInts, ExactInts]:
    """Return quotients and remainders that keep each weight's sign, so that -1 stays -1."""
    quotients = abs(weights) // divisor * np.where(weights < 0, -1, 1).astype(object)
    return quotients, weights - divisor * quotients


def _split_off(program: Program, within: Range) -> tuple[Program, list[ExactRow]]:
    """Return a program with the rows that are in range, and the other rows."""
    covered = within.covers_rows(program)
    if covered.all() and not program.exact_rows:
        return program, []
    short = replace(program, variables=list(program.variables), blocks=[], exact_rows=[], n_rows=0)
    matrix, least, rows = program.matrix(), program.least, list(program.exact_rows)
    for block in program.blocks:
        short.add_block(block.only(covered[block.rows]))
        for place in np.flatnonzero(~covered[block.rows]).tolist():
            row, name = block.rows.start + place, f"{block.name}-{block.keys[place]}"
            span = slice(*matrix.indptr[row : row + 2])
            weights = exact_ints(matrix.data[span])
            rows.append(ExactRow(name, matrix.indices[span], weights, int(least[row])))
    return short, rows
