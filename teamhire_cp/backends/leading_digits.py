"""An objective whose weights are beyond a solver's range, minimised a few digits at a time.

The weights are split into `divisor * leading + rest`, and the leading part is minimised first, to
a value H. Every solution then has `leading @ x = H + excess` for a small whole `excess`, and what
remains to minimise is `divisor * excess + rest @ x`: the same task, with some digits fewer.

If that is still too long, the search branches on the excess of the solution found: below it, above
it, and at it, where the next digits are taken up. So no program has more than one excess variable.
A chain of them would be one long row in disguise, and HiGHS's presolve gets those wrong.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from teamhire_cp.backends.digits import divided
from teamhire_cp.backends.ranges import Range
from teamhire_cp.compiler.arrays import Ints, extremes, ints
from teamhire_cp.compiler.formulation import Objective
from teamhire_cp.compiler.program import Program, sums


class Digits(NamedTuple):
    """Some digits of the objective, worth `unit` each, whose sum runs from `low` to `high`."""

    objective: Objective
    unit: int
    low: int
    high: int


@dataclass(frozen=True)
class Node:
    """The solutions whose leading digits are in these intervals; only the last has any width."""

    rest: Objective  # what the digits leave of the objective
    digits: tuple[Digits, ...] = ()


@dataclass(frozen=True)
class Step:
    """One run of a solver on a node: it minimises `objective` with the rows of `more` added."""

    node: Node
    more: Program
    objective: Objective
    next_digits: Objective  # the objective, without its excess variable
    rest: Objective
    divisor: int
    floor: int  # the least that the earlier digits and the rest come to

    @classmethod
    def of(cls, node: Node, program: Program, within: Range, cutoff: float) -> Step | None:
        """State a node for the solutions up to a cutoff; None if it plainly has none."""
        upper, more = program.upper[node.rest.columns], program.continuation()
        known = sum(digits.unit * digits.low for digits in node.digits)
        room = cutoff - known - extremes(node.rest.weights, upper)[0] if node.digits else 0
        if room < 0:
            return None
        columns, weights = node.rest
        for number, (part, unit, low, high) in enumerate(node.digits):
            terms = [sums(0, *part)]
            if width := min(high - low, int(room) // unit):
                excess = more.integers("excess", ints([0]), upper=width)
                terms.append(sums(0, excess.columns, -1))
                columns, weights = np.r_[columns, excess.columns], np.append(weights, unit)
            more.at_most("digits", ints([number]), low, *terms)
        widths, ours = more.widths[columns], slice(len(upper))
        divisor = within.objective_divisor(weights, widths)
        leading, rest = divided(weights, divisor)  # powers of ten leave no rest of the excess
        return cls(
            node,
            more,
            Objective(columns, leading),
            Objective(columns[ours], leading[ours]),
            Objective(columns[ours], rest[ours]),
            divisor,
            known + extremes(rest[ours], upper)[0],
        )

    def children(self, best: Ints, program: Program) -> Iterator[Node]:
        """Yield nodes that share out this one's solutions, given one that is proved best here."""
        earlier = self.node.digits
        if self.more.variables:
            *fixed, last = earlier
            found = last.low + int(best[program.n_columns])
            for low, high in ((last.low, found - 1), (found + 1, last.high)):
                if low <= high:
                    yield replace(self.node, digits=(*fixed, last._replace(low=low, high=high)))
            earlier = (*fixed, last._replace(low=found))
        highest = extremes(self.next_digits.weights, program.upper[self.next_digits.columns])[1]
        following = Digits(self.next_digits, self.divisor, self.next_digits.at(best), highest)
        yield Node(self.rest, (*(d._replace(high=d.low) for d in earlier), following))
