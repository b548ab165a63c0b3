"""Rounding cuts: what the cover rows of one project imply for whole people.

If nobody holds all of three skills, covering them takes two people, though the LP manages with
three halves. In general, add up some cover rows of a project, divide, and round every
coefficient and the right side up. That is valid for any plan (a Chvátal-Gomory cut), and so for
each copy of a kind.
"""

from __future__ import annotations

import functools
import itertools
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from teamhire_cp.modelling.arrays import Flags, Floats, Ints, from_rows, ints, row
from teamhire_cp.modelling.formulation import Formulation
from teamhire_cp.modelling.problem import Problem
from teamhire_cp.modelling.program import product

WIDEST_SEARCH = 12  # subsets of at most this many needs are tried
CUTS_PER_KIND = 3
LEAST_VIOLATION = 0.02


@dataclass(frozen=True)
class Cuts:
    """For each cut: a lasting key, its kind, the needs that it adds up, and its divisor."""

    keys: Ints
    kind: Ints
    needs: csr_array
    divisor: Ints

    @classmethod
    def none(cls, problem: Problem) -> Cuts:
        """Return no cuts."""
        return cls(ints(), ints(), from_rows([], problem.needs.nnz), ints())

    def only(self, kept: Flags) -> Cuts:
        """Return some of the cuts."""
        return Cuts(self.keys[kept], self.kind[kept], self.needs[kept], self.divisor[kept])

    def plus(self, more: Cuts) -> Cuts:
        """Return the cuts of both, sorted by key."""
        if not len(more.keys):
            return self
        keys, first = np.unique(np.r_[self.keys, more.keys], return_index=True)
        needs = vstack([self.needs, more.needs], format="csr")[first]
        kind, divisor = np.r_[self.kind, more.kind], np.r_[self.divisor, more.divisor]
        return Cuts(keys, kind[first], needs, divisor[first])

    def add_to(self, stated: Formulation) -> None:
        """Add the cuts to a formulation, as the block `rounding`."""
        problem, filled = stated.problem, self.needs @ stated.covers
        filled.data = np.ceil(filled.data / np.repeat(self.divisor, np.diff(filled.indptr)))
        least = np.ceil(self.needs @ problem.needs.data / self.divisor) * problem.copies[self.kind]
        least, switches = stated.demanding(self.kind, least)
        work = product(filled, stated.assign.columns)
        stated.program.at_least("rounding", self.keys, least, work, switches)


def separate(stated: Formulation, values: Floats) -> Cuts:
    """Return the cuts that an LP solution breaks most, a few for each kind."""
    problem = stated.problem
    amounts = values[stated.assign.columns]
    used = np.flatnonzero(amounts > 1e-3)
    kinds = problem.split(stated.assign.keys[used])[1]
    order = np.argsort(kinds, kind="stable")
    starts = np.searchsorted(kinds[order], np.arange(problem.n_kinds + 1))
    width = np.diff(problem.needs.indptr)
    place = np.arange(problem.needs.nnz) - problem.needs.indptr[problem.need_kind]
    masks = (stated.covers.T @ 2.0 ** np.minimum(place, WIDEST_SEARCH)).astype(np.int64)
    found, asked = [], problem.copies * np.r_[values[stated.own.columns], 1][problem.switch]
    for kind in np.flatnonzero((width >= 3) & (width <= WIDEST_SEARCH)).tolist():
        inside = used[order[starts[kind] : starts[kind + 1]]]
        first = problem.needs.indptr[kind]
        subsets, members, divisors = _candidates(int(width[kind]))
        supply = np.ceil(np.bitwise_count(subsets[:, None] & masks[inside]) / divisors[:, None])
        demand = np.ceil(members @ problem.needs.data[first : first + width[kind]] / divisors)
        violation = demand * asked[kind] - supply @ amounts[inside]
        best = np.argsort(-violation / demand, kind="stable")[:CUTS_PER_KIND]
        for choice in best[violation[best] > LEAST_VIOLATION].tolist():
            found.append(
                (kind << 20 | choice, kind, first + row(members, choice), divisors[choice])
            )
    if not found:
        return Cuts.none(problem)
    keys, owners, needs, chosen = zip(*found, strict=True)
    return Cuts(ints(keys), ints(owners), from_rows(needs, problem.needs.nnz), ints(chosen))


@functools.cache
def _candidates(width: int) -> tuple[Ints, csr_array, Ints]:
    """Return the subsets worth trying, as bit masks and as rows, and the divisor of each.

    Rounding gains most where the division leaves a remainder of one.
    """
    subsets, divisors = zip(
        *(
            (subset, divisor)
            for size in range(3, min(width, 7) + 1)
            for divisor in range(2, size)
            if size % divisor == 1
            for subset in itertools.combinations(range(width), size)
        ),
        strict=True,
    )
    masks = ints(sum(1 << need for need in subset) for subset in subsets)
    return masks, from_rows(subsets, width), ints(divisors)
