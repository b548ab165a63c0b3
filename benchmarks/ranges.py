"""Count each solver's wrong verdicts on small programs, by the size of their largest term.

The programs go to the solvers as they are, so this shows where teamhire_cp/backends/ranges.py
should draw its lines. A verdict is wrong if its bound is above the true optimum, and inexact if its
solution holds only within tolerance.

usage: python benchmarks/ranges.py [--programs N] [--digits 5,6,7] [--backends scip,cvxpy]
"""

import argparse
import functools
import itertools
import math
import multiprocessing

import numpy as np

from teamhire_cp import SolverError, backends
from teamhire_cp.backends import proofs
from teamhire_cp.backends.base import Listener, Settings
from teamhire_cp.compiler.arrays import ints
from teamhire_cp.compiler.program import Program, sums
from teamhire_cp.running.clock import Clock

HIRES, MANY_HIRES = 10, 200
TEAMS = np.array(list(itertools.product((0, 1), repeat=HIRES)))


class Cover:
    """A small set cover to add rows to, with the teams that meet them all."""

    def __init__(self, r):
        self.program, self.valid = Program(), np.ones(len(TEAMS), dtype=bool)
        self.hires = self.program.integers("hire", np.arange(HIRES)).columns
        self.cost = r.integers(1, 1000, HIRES)
        for _ in range(5):
            self.at_least(r.permutation([1] * 4 + [0] * (HIRES - 4)), 1)

    def at_least(self, weights, least):
        self.program.at_least("row", ints([0]), least, sums(0, self.hires, weights))
        self.valid &= TEAMS @ weights >= least

    def integer(self, width):
        return self.program.integers("integer", ints([0]), upper=width).columns

    def answer(self, more_weights=(), more_values=0):
        """Return the program, its objective's weights and its optimum."""
        values = (TEAMS @ self.cost + more_values)[self.valid]
        return self.program, [*self.cost.tolist(), *more_weights], min(values, default=math.inf)


def long_rows(r, size):
    """Rows that some team just meets or just misses, with random or nearly equal weights."""
    cover, spread = Cover(r), r.choice([4, size])
    for _ in range(r.integers(1, 4)):
        weights = (size - r.integers(0, spread, HIRES)) * r.choice([-1, 1], r.choice([1, HIRES]))
        side = r.choice(TEAMS[cover.valid] if cover.valid.any() else TEAMS) @ weights
        cover.at_least(weights, side + (r.random() < 0.3))
        if r.random() < 0.3:
            cover.at_least(-weights, -side)
    return cover.answer()


def long_objective(r, size):
    cover = Cover(r)
    cover.cost = size - r.integers(0, r.choice([4, size]), HIRES)
    return cover.answer()


def heaviest_sum(r, size):
    """An integer that is at least each of some sums, and may have been shifted from below zero."""
    cover, shift = Cover(r), r.choice([0, size // 2])
    loads = r.integers(1, r.choice([min(1000, size // 20), size // 20]), (r.integers(1, 4), HIRES))
    top = sums(0, cover.integer(size))
    for weights in loads:
        cover.program.at_least("sum", ints([0]), shift, top, sums(0, cover.hires, -weights))
    if len(loads) == 1 and r.random() < 0.7:
        cover.program.at_most("sum", ints([0]), shift, top, sums(0, cover.hires, -loads[0]))
    weight = int(r.choice([1, 997]))
    return cover.answer([weight], weight * ((TEAMS @ loads.T).max(axis=1) + shift))


def carries(r, size):
    """The same, written in two digits, so that two integers nearly cancel in a row."""
    cover, base = Cover(r), 10 ** int(math.log10(size / 10) // 2)
    width = size // base - HIRES - 1
    loads, top = r.integers(1, width // HIRES, (r.integers(1, 4), HIRES)), cover.integer(width)
    for weights in loads:
        carry = cover.integer(width + HIRES + 1)
        low = sums(0, cover.hires, weights % base), sums(0, top, base - 1), sums(0, carry, -base)
        high = sums(0, cover.hires, weights // base), sums(0, top, -1), sums(0, carry)
        cover.program.at_most("low", ints([0]), 0, *low)
        cover.program.at_most("high", ints([0]), 0, *high)
    return cover.answer([1], (TEAMS @ loads.T).max(axis=1))


def many_terms(r, size):
    """A knapsack that its best choice just fills, whose side is many times any weight."""
    program, cost = Program(), r.integers(1, 30, MANY_HIRES)
    weights = size - r.integers(0, r.choice([1000, size]), MANY_HIRES)
    most = np.zeros(cost.sum() + 1, dtype=np.int64)  # the weight that each budget can buy
    for price, weight in zip(cost, weights, strict=True):
        most[price:] = np.maximum(most[price:], most[:-price] + weight)
    side = most[r.integers(cost.sum() // 10, cost.sum() // 2)] + (r.random() < 0.3)
    hires = program.integers("hire", np.arange(MANY_HIRES)).columns
    program.at_least("row", ints([0]), side, sums(0, hires, weights))
    # This never binds at the optimum. SCIP would solve a lone knapsack by a table, with no LP.
    program.at_most("row", ints([0]), MANY_HIRES - 10, sums(0, hires))
    return program, cost.tolist(), np.searchsorted(most, side)


KINDS = (long_rows, long_objective, heaviest_sum, carries, many_terms)


def verdict(backend, kind, digits, seed):
    """Return whether the bound is wrong, and whether the answer is inexact."""
    program, weights, optimum = kind(np.random.default_rng([seed, digits]), 10**digits)
    solver, bounds = backends.load(backend)(), []
    solver.extend(program, Clock())
    solver.minimize(np.arange(len(weights)), weights)
    settings = Settings(
        purpose=("whole", "teams", "proof")[seed % 3],
        effort=1,
        cutoff=int(optimum) if seed % 5 == 0 and optimum < math.inf else None,
    )
    try:
        outcome = solver.solve(settings, Clock(0.3), None, Listener(bound=bounds.append))
    except SolverError:
        return False, True
    bound = max([outcome.bound, *bounds])
    wrong = (proofs.whole_bound(bound) if math.isfinite(bound) else bound) > optimum
    return wrong, outcome.values is not None and not program.checker()(outcome.values)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--programs", type=int, default=1000, help="of each kind and size")
    parser.add_argument("--digits", default="5,6,7,8")
    parser.add_argument("--backends", default="cpsat,scip,cvxpy")
    parser.add_argument("--kinds", default=",".join(kind.__name__ for kind in KINDS))
    given = parser.parse_args()
    sizes = [int(digits) for digits in given.digits.split(",")]
    kinds = [kind for kind in KINDS if kind.__name__ in given.kinds.split(",")]
    print("wrong (inexact)".ljust(24), *(f"10^{digits}".rjust(10) for digits in sizes))
    with multiprocessing.Pool() as pool:
        for backend, kind in itertools.product(given.backends.split(","), kinds):
            cells = []
            for digits in sizes:
                one = functools.partial(verdict, backend, kind, digits)
                wrong, inexact = np.sum(pool.map(one, range(given.programs)), axis=0)
                cells.append(f"{wrong} ({inexact})".rjust(10))
            print(f"{backend} {kind.__name__}".ljust(24), *cells, flush=True)


if __name__ == "__main__":
    main()
