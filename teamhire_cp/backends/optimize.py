"""Minimise an integer objective exactly, however many digits its weights have.

Solvers compare floats within tolerances, so they cannot tell 1,000,000,007 from 1,000,000,008.
Large weights are therefore split into `divisor * coarse + rest`, and the coarse objective is
minimised first, to a value H. Every solution then has `coarse @ x = H + excess` for a small whole
`excess`, and what remains to minimise is `divisor * excess + rest @ x`: the same task, with four
digits fewer.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from teamhire_cp.backends import proofs
from teamhire_cp.backends.base import Backend, Listener, Settings
from teamhire_cp.modelling.arrays import Ints, ints
from teamhire_cp.modelling.formulation import Objective
from teamhire_cp.modelling.program import Program, sums
from teamhire_cp.modelling.rows import DIGIT
from teamhire_cp.running.clock import Clock


@dataclass
class Minimum:
    """The best solution of an objective, and a bound on it, which is infinite if there is none.

    With a `ceiling`, only solutions up to that value are looked for.
    """

    objective: Objective
    on_solution: Callable[[Ints], object] = lambda values: None
    on_bound: Callable[[float], object] = lambda bound: None
    ceiling: int | None = None
    values: Ints | None = None
    value: float = math.inf
    bound: float = -math.inf
    finished: bool = False  # the solver got to its own end, which may fall short of a proof

    @property
    def proved(self) -> bool:
        return self.bound >= self.value or (self.ceiling is not None and self.bound > self.ceiling)

    def offer(self, values: Ints) -> None:
        """Keep a solution if it is the best so far."""
        if (value := self.objective.at(values)) < self.value:
            self.values, self.value = values, value
            self.on_solution(values)

    def raise_bound(self, bound: float) -> None:
        """Keep a bound if it is the best so far."""
        if self.ceiling is not None:
            bound = min(bound, self.ceiling + 1)
        if bound > self.bound:
            self.bound = bound
            self.on_bound(bound)


def minimize(
    backend: Backend,
    program: Program,
    best: Minimum,
    settings: Settings,
    clock: Clock,
    start: Ints | None = None,
) -> Minimum:
    """Fill in `best`, on a backend that holds the program; rows may be added to the backend."""
    if program.has_hopeless_row():  # CVXPY drops rows without variables for some solvers
        best.raise_bound(math.inf)
        return best
    if not program.n_columns:
        best.offer(ints())
        best.raise_bound(0)
        return best
    remaining, offset = best.objective, 0
    rows, least_sums, upper = program.matrix(), program.least, program.upper

    def offer(values: Ints, objective: object = None) -> None:
        """Take a solution only if it still holds once it is rounded, which tolerances may spoil."""
        ours = values[: len(upper)]
        if (rows @ ours >= least_sums).all() and ((ours >= 0) & (ours <= upper)).all():
            best.offer(values)

    while True:
        largest = max(map(abs, remaining.weights), default=0)
        divisor = 1 if largest <= proofs.LARGEST_WEIGHT else -(-largest // DIGIT)
        coarse = Objective(remaining.columns, remaining.weights // divisor)

        def relay_bound(bound: float, offset: int = offset, divisor: int = divisor) -> None:
            if math.isfinite(bound):
                best.raise_bound(offset + divisor * proofs.whole_bound(bound))

        backend.minimize(coarse.columns, coarse.weights.tolist())
        level = settings if divisor == 1 else replace(settings, gap=0)
        if best.ceiling is not None and best.ceiling - offset < divisor << 50:
            level = replace(level, cutoff=(best.ceiling - offset) // divisor)
        outcome = proofs.run(backend, level, clock, start, Listener(offer, relay_bound))
        best.finished = outcome.finished
        if outcome.values is None:
            relay_bound(outcome.bound)
            if outcome.bound == math.inf and (best.values is None or best.ceiling is not None):
                best.raise_bound(math.inf)
            return best
        offer(outcome.values)
        relay_bound(outcome.bound)
        least = coarse.at(outcome.values)
        settled = math.isfinite(outcome.bound) and proofs.whole_bound(outcome.bound) >= least
        if divisor == 1 or best.proved or not settled or best.values is None:
            return best

        offset += divisor * least
        best.finished = False
        program = program.continuation()
        excess = program.integers("excess", ints([0]), upper=(int(best.value) - offset) // divisor)
        total = sums(0, coarse.columns, coarse.weights)
        program.at_most("coarse", excess.keys, least, total, sums(0, excess.columns, -1))
        backend.extend(program, clock)
        weights = np.array([*(remaining.weights % divisor), divisor], dtype=object)
        remaining = Objective(np.r_[remaining.columns, excess.columns], weights)
        start = np.r_[outcome.values, 0]
