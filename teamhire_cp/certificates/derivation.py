"""Why a bound holds, as the engine notes it while it searches: a tree of cases, with prices.

A derivation only ever grows, and supports every bound up to the one that it came with. Needs and
experts have the numbers that they have in a certificate, and costs are in its units.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Floats


@dataclass(frozen=True, eq=False)
class Definition:
    """A cut with its right-hand side, or a sum. Its line is written before its first use."""

    line: Mapping[str, Any]
    least: int = 0


class Condition(NamedTuple):
    """One side of a split: a sum, or an expert's hire, is at most `at` or is above it."""

    of: Definition | int
    at: int
    is_above: bool


class Pricing(NamedTuple):
    """A price for each need, and for some cuts and conditions. A price of 1 is `scale` units.

    What the prices show holds for every cost below `reach`. Without the cost, they show that the
    case has no plan at all, and `reach` is their margin.
    """

    reach: Fraction
    scale: int = 1
    of_needs: Floats = np.zeros(0)
    rows: tuple[Definition | Condition, ...] = ()
    of_rows: Floats = np.zeros(0)
    with_cost: bool = True

    def plus(self, row: Condition, price: float) -> Pricing:
        """Return the same with one more row."""
        return self._replace(rows=(*self.rows, row), of_rows=np.r_[self.of_rows, price])


@dataclass(eq=False)
class Case:
    """The plans that meet a condition and those above it. None costs less than `least`."""

    condition: Condition | None = None  # none if it just carries its parent on
    least: int = 0
    reason: Pricing | Sequence[Case] = ()  # for `least`
    fixing: Pricing | None = None  # it bars the experts whom the children do without
    children: Sequence[Case] = ()  # one that carries on, or the two sides of a split


class Derivation(NamedTuple):
    """The case of all plans. If `merged`, it is of one project with every skill, and no limits."""

    root: Case
    merged: bool = False
