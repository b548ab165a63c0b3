"""Rows that hold exactly, however many digits their weights have.

Solvers check rows to a relative tolerance, which large weights would slip through. So the sum is
done as by hand: one row for each digit, each carrying into the next. Only the first digit of a
weight is ever negative, so no carry is.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from teamhire_cp.modelling.arrays import ExactInts, Floats, Ints
from teamhire_cp.modelling.program import Program, sums
from teamhire_cp.modelling.rows import DIGIT


def exactly_at_most(
    program: Program, name: str, columns: Ints, weights: ExactInts, upper: Floats, most: int
) -> None:
    """Require a weighted sum of columns, each from 0 to its `upper`, to be `most` or less."""
    present = weights != 0
    columns, weights, upper = columns[present], weights[present], upper[present]
    extremes = weights * upper.astype(np.int64).astype(object)
    if most >= extremes[weights > 0].sum():
        return
    most, places = max(most, extremes[weights < 0].sum() - 1), 1
    while DIGIT**places <= max(abs(weights), default=0):
        places += 1

    def digit(number: Any, place: int) -> Any:
        return number // DIGIT**place if place == places - 1 else number // DIGIT**place % DIGIT

    carry = program.integers(f"{name}-carry", np.arange(places - 1), upper=upper.sum() + 1)
    terms = [sums(place, columns, digit(weights, place)) for place in range(places)]
    terms += [sums(carry.keys, carry.columns, -DIGIT), sums(carry.keys + 1, carry.columns)]
    program.at_most(name, np.arange(places), [digit(most, p) for p in range(places)], *terms)

    def set_carries(values: Ints) -> None:
        carried = 0
        for place, column in enumerate(carry.columns):
            total = terms[place].values @ values[columns] + carried - digit(most, place)
            values[column] = carried = max(-(-int(total) // DIGIT), 0)

    program.completions.append(set_carries)
