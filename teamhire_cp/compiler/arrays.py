"""Array types, and small helpers for sparse matrices."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
ExactInts = NDArray[Any]  # Python integers, which never overflow


def ints(items: Iterable[int] = ()) -> Ints:
    """Return an integer array, also when there are no items."""
    return np.fromiter(items, dtype=np.int64)


def exact_ints(whole: Floats | Ints) -> ExactInts:
    """Return whole numbers as Python's integers."""
    return whole.astype(np.int64).astype(object)


def extremes(weights: ExactInts, upper: Floats) -> tuple[int, int]:
    """Return the least and the most of a weighted sum of variables, each from 0 to its `upper`."""
    ends = weights * exact_ints(upper)
    return int(ends[ends < 0].sum()), int(ends[ends > 0].sum())


def from_rows(rows: Sequence[Sequence[int]], width: int) -> csr_array:
    """Return the 0/1 matrix that has these columns set in each row."""
    columns = ints(column for row in rows for column in row)
    starts = np.cumsum([0, *map(len, rows)])
    ones = np.ones(len(columns), dtype=np.int32)
    matrix = csr_array((ones, columns, starts), shape=(len(rows), width))
    matrix.sort_indices()
    return matrix


@functools.lru_cache(maxsize=512)
def empty(height: int, width: int) -> csr_array:
    """Return a matrix with no entries, to share: SciPy takes long to make even that."""
    return csr_array((height, width))


def from_entries(
    rows: Ints, columns: Ints, values: Floats | Ints, shape: tuple[int, int]
) -> csr_array:
    """Return the matrix in which these entries are added up, without zeros."""
    if not len(rows):
        return empty(*shape)
    order, starts = np.argsort(rows, kind="stable"), np.bincount(rows + 1, minlength=shape[0] + 1)
    matrix = csr_array((values[order], columns[order], starts.cumsum()), shape=shape)
    matrix.sum_duplicates()
    if not matrix.data.all():
        matrix.eliminate_zeros()
    return matrix


def entry_rows(matrix: csr_array) -> Ints:
    """Return the row of each stored entry."""
    return np.arange(matrix.shape[0]).repeat(matrix.indptr[1:] - matrix.indptr[:-1])


def row(matrix: csr_array, index: int) -> Ints:
    """Return the columns of one row's entries."""
    return matrix.indices[matrix.indptr[index] : matrix.indptr[index + 1]]


def entries_of(matrix: csr_array, rows: Ints) -> tuple[Ints, Ints, Floats]:
    """Return `matrix[rows]` as places in `rows`, columns and values; slicing takes far longer."""
    starts = matrix.indptr[rows]
    lengths = matrix.indptr[rows + 1] - starts
    owner = np.arange(len(rows)).repeat(lengths)
    entries = np.arange(len(owner)) + (starts + lengths - lengths.cumsum())[owner]
    return owner, matrix.indices[entries], matrix.data[entries]


def distinct(*parts: Ints) -> Ints:
    """Return the sorted union of numbers from 0 up; np.unique takes several times as long."""
    merged = np.concatenate([[-1], *parts])
    merged.sort()
    return merged[1:][merged[1:] != merged[:-1]]
