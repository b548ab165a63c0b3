"""Rounding cuts: what the cover rows of one project imply for whole people.

If nobody holds all of three skills, covering them takes two people, though the LP manages with
three halves. In general, add up some cover rows of a project, divide, and round every
coefficient and the right side up. That is valid for any plan (a Chvátal-Gomory cut), and so for
each copy of a kind.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from teamhire_cp.modelling.arrays import Flags, Floats, Ints, distinct, empty, ints
from teamhire_cp.modelling.formulation import Formulation
from teamhire_cp.modelling.problem import Problem
from teamhire_cp.modelling.program import product

WIDEST_SEARCH = 12  # of a kind's needs, the subsets of so many are tried
CUTS_PER_KIND = 3
LEAST_VIOLATION = 0.02
SHUFFLE = 0.1  # of a need's slack, so that each round tries others
SUBSETS_AT_ONCE = 100_000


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
        return cls(ints(), ints(), empty(0, problem.needs.nnz), ints())

    @classmethod
    def of(cls, problem: Problem, kind: Ints, divisor: Ints, sizes: Ints, needs: Ints) -> Cuts:
        """Return cuts on so many of these needs each. Should two keys clash, one cut is lost."""
        entries = np.ones(len(needs), np.int32), needs, np.r_[0, np.cumsum(sizes)]
        matrix = csr_array(entries, (len(kind), problem.needs.nnz))
        keys = matrix @ np.random.default_rng(0).integers(2**52, size=matrix.shape[1]) + divisor
        return cls(keys, kind, matrix, divisor)

    def only(self, kept: Flags) -> Cuts:
        """Return some of the cuts."""
        if kept.all():
            return self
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
    problem, amounts = stated.problem, values[stated.assign.columns]
    used = np.flatnonzero(amounts > 1e-3)
    kinds, amounts = problem.split(stated.assign.keys[used])[1], amounts[used]
    asked = problem.copies * np.r_[values[stated.own.columns], 1][problem.switch]
    covers = stated.covers[:, used]
    tried = _tightest(problem, covers, amounts, asked)
    width = np.bincount(problem.need_kind[tried], minlength=problem.n_kinds)
    first, bits = np.cumsum(width) - width, np.zeros(problem.needs.nnz)
    bits[tried] = 2.0 ** (np.arange(len(tried)) - first[problem.need_kind[tried]])
    roles = (bits @ covers).astype(np.int64)
    found = []
    for some in _batches(width):
        needs, inside = tried[first[some, None] + np.arange(width[some[0]])], np.isin(kinds, some)
        entries = amounts[inside], (np.searchsorted(some, kinds[inside]), roles[inside])
        work = csr_array(entries, (len(some), 1 << needs.shape[1]))
        for places, members, divisors in _deepest(work, problem.needs.data[needs], asked[some]):
            found.append((some[places], divisors, members.sum(axis=1), needs[places][members]))
    if not found:
        return Cuts.none(problem)
    return Cuts.of(
        problem, *(np.concatenate(parts).astype(np.int64) for parts in zip(*found, strict=True))
    )


def _deepest(work: csr_array, heads: Ints, asked: Floats) -> Iterator[tuple[Ints, Flags, Ints]]:
    """Yield the kinds with a broken cut, with its needs and divisor; then the same for the next.

    `work` has each kind's assignments by role: the bit mask of the needs that they meet.
    """
    subsets, members, divisors = _candidates(heads.shape[1])
    roles, places = distinct(work.indices), np.arange(len(asked))
    met = np.bitwise_count(roles.astype(np.int16)[:, None] & subsets).astype(np.int8)
    demand = np.ceil(heads @ members.T.astype(float) / divisors)
    violation = demand * asked[:, None] - work[:, roles] @ -(-met // divisors)
    depth = violation / demand
    for _ in range(min(CUTS_PER_KIND, len(subsets))):
        best = depth.argmax(axis=1)
        broken = np.flatnonzero(violation[places, best] > LEAST_VIOLATION)
        yield broken, members[best[broken]], divisors[best[broken]]
        depth[places, best] = -np.inf


def _tightest(problem: Problem, covers: csr_array, amounts: Floats, asked: Floats) -> Ints:
    """Return the needs to try subsets of: of a wide kind, some that are only just met.

    One that whole people meet, or the same people as another, is of no use in a cut.
    """
    kind = problem.need_kind
    if np.diff(problem.needs.indptr).max(initial=0) <= WIDEST_SEARCH:
        return np.arange(len(kind))
    met, parts = covers @ amounts, abs(amounts - np.rint(amounts))
    # Needs that share people get about the same noise, and so are chosen together.
    noise = np.random.default_rng(len(amounts)).random(len(kind))
    for _ in range(2):
        noise = covers @ (amounts * (noise @ covers) / np.maximum(covers.sum(axis=0), 1))
        noise /= np.maximum(met, 1e-9)
    slack = met - problem.needs.data * asked[kind] + SHUFFLE * noise + (covers @ parts < 0.05)
    slack[np.unique(covers @ np.sqrt(2 + np.arange(len(amounts))), return_index=True)[1]] -= 1
    order = np.lexsort((slack, kind))
    return np.sort(order[np.arange(len(kind)) - problem.needs.indptr[kind] < WIDEST_SEARCH])


def _batches(width: Ints) -> Iterator[Ints]:
    """Yield kinds of one width at a time, so few that a table of their subsets is small."""
    for size in np.unique(width[width >= 3]).tolist():
        kinds = np.flatnonzero(width == size)
        yield from np.array_split(
            kinds, 1 + len(kinds) * len(_candidates(size)[0]) // SUBSETS_AT_ONCE
        )


@functools.cache
def _candidates(width: int) -> tuple[Ints, Flags, Ints]:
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
    members = masks[:, None] >> np.arange(width) & 1 > 0
    return masks.astype(np.int16), members, np.array(divisors, np.int8)
