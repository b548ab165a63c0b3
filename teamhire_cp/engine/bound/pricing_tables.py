"""The duals and the problem as flat arrays, which the compiled pricing filter takes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import Floats, Ints, empty, entry_rows, ints
from teamhire_cp.kernels.tools import Places

Counts = NDArray[np.int8]


class Lists(NamedTuple):
    """A sparse matrix, as a kernel takes it."""

    starts: Places
    columns: Places
    entries: Floats

    @classmethod
    def of(cls, matrix: csr_array) -> Lists:
        places = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
        return cls(*places, matrix.data.astype(np.float64))

    @classmethod
    def none(cls) -> Lists:
        return cls.of(empty(0, 0))

    @classmethod
    def ranked(cls, matrix: csr_array, rank: Ints) -> Lists:
        """Put each row in the order of its columns' ranks."""
        order = np.argsort(entry_rows(matrix) * (rank.max(initial=0) + 1) + rank[matrix.indices])
        starts, columns, entries = cls.of(matrix)
        return cls(starts, columns[order], entries[order])


class PayTables(NamedTuple):
    """What projects pay for skills. No such pay is negative."""

    holds: Lists
    by_skill: Lists  # skills x kinds
    by_expert: Lists  # experts x kinds
    cuts: Lists  # skills x cuts; the multiples; a cut pays for the first of each `divisor`
    cut_kind: Places
    cut_price: Floats
    cut_divisor: Counts
    copies: Ints
    worth: Floats  # of each kind; `by_skill` and `cuts` list the worthiest first
    usual_worth: float
    high_worth: float


class PairTables(NamedTuple):
    """What tells pairs apart beside their skills. All are empty if nothing does."""

    is_useful: Counts  # experts x kinds, flat
    groups: Lists  # experts x their groups in the side rows and the objective
    by_group: Lists  # those groups x kinds
    role: NDArray[np.int32]  # experts x kinds, flat
    by_role: Floats


class OwnRows(NamedTuple):
    """Each expert's capacity rows, with a dual for each, which the filter improves in place."""

    starts: Ints
    group: Ints
    room: Floats
    ceiling: Floats  # on each dual
    members: Lists  # groups x kinds
    duals: Floats

    @classmethod
    def none(cls) -> OwnRows:
        return cls(ints(), ints(), np.zeros(0), np.zeros(0), Lists.none(), np.zeros(0))
