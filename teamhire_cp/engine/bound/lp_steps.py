"""The LP solver's steps between two restarts: compiled, or in NumPy until that code is there."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from teamhire_cp.kernels import Kernel, inlined
from teamhire_cp.kernels.tools import Places

Singles = NDArray[np.float32]
STEPS = 100


class _Bundles(NamedTuple):
    """A matrix with its rows in fours of about equal length, and their entries interleaved.

    Rows are short, so one at a time most of the work would be mispredicted ends of loops.
    """

    rows: Places
    starts: Places  # of each bundle
    columns: Places
    entries: Singles

    @classmethod
    def of(cls, matrix: csr_array) -> _Bundles:
        lengths = np.diff(matrix.indptr)
        lengths = np.r_[lengths, np.zeros(-len(lengths) % 4, lengths.dtype)]
        order = np.argsort(np.minimum(lengths, 2**15 - 1).astype(np.int16), kind="stable")
        starts = np.r_[0, 4 * np.cumsum(lengths[order].reshape(-1, 4).max(axis=1))]
        first = np.empty(len(order), np.int64)
        first[order] = (starts[:-1, None] + np.arange(4)).ravel()
        shift = first[: matrix.shape[0]] - 4 * matrix.indptr[:-1]
        places = np.repeat(shift, lengths[: len(shift)]) + np.arange(0, 4 * matrix.nnz, 4)
        columns, entries = np.zeros(starts[-1], np.uint32), np.zeros(starts[-1], np.float32)
        columns[places], entries[places] = matrix.indices, matrix.data
        return cls(order.astype(np.uint32), starts.astype(np.uint32), columns, entries)


@dataclass(frozen=True)
class Product:
    """A matrix to multiply by, which is laid out for the compiled code once."""

    matrix: csr_array

    @cached_property
    def bundles(self) -> _Bundles:
        return _Bundles.of(self.matrix)


class Side(NamedTuple):
    """The values or the duals: a step adds `drift` and a product with the others, within bounds."""

    product: Product
    drift: Singles
    lower: Singles
    upper: Singles

    def moved(self, now: Singles, others: Singles) -> Singles:
        """Take one step."""
        moved = now + self.drift + self.product.matrix @ others
        return np.minimum(np.maximum(moved, self.lower), self.upper)


class _Moving(NamedTuple):
    matrix: _Bundles
    drift: Singles
    lower: Singles
    upper: Singles
    anchor: Singles
    now: Singles
    next: Singles
    far: Singles  # `now`, reflected in `next`

    @classmethod
    def of(cls, side: Side, at: Singles) -> _Moving:
        bundles = side.product.bundles
        padded = np.empty(len(bundles.rows), np.float32)
        return cls(bundles, side.drift, side.lower, side.upper, at, at.copy(), padded, at.copy())


def stepped(primal: Side, dual: Side, x: Singles, y: Singles) -> tuple[Singles, Singles]:
    """Return the values and the duals after so many steps, each pulled toward these."""
    if run.is_loaded:
        values, duals = _Moving.of(primal, x), _Moving.of(dual, y)
        run(values, duals)
        return values.next[: len(x)], duals.next[: len(y)]
    x_now, y_now = x, y
    for step in range(STEPS):
        x_next = primal.moved(x_now, y_now)
        x_far = 2 * x_next - x_now
        y_next = dual.moved(y_now, x_far)
        y_far = 2 * y_next - y_now
        pull = 1 / (step + 2)
        x_now, y_now = x_far + pull * (x - x_far), y_far + pull * (y - y_far)
    return x_next, y_next


@Kernel
def run(primal: _Moving, dual: _Moving) -> None:
    for step in range(STEPS):
        _multiply(primal.matrix, dual.now, primal.next)
        _step(primal, np.float32(1 / (step + 2)))
        _multiply(dual.matrix, primal.far, dual.next)
        _step(dual, np.float32(1 / (step + 2)))


@inlined
def _multiply(matrix: _Bundles, vector: Singles, product: Singles) -> None:
    columns, entries, rows = matrix.columns, matrix.entries, matrix.rows
    one, two, three, four = np.uint64(1), np.uint64(2), np.uint64(3), np.uint64(4)
    entry = np.uint64(0)
    for bundle in range(len(matrix.starts) - 1):
        a = b = c = d = np.float32(0)
        while entry < matrix.starts[bundle + 1]:
            a += entries[entry] * vector[columns[entry]]
            b += entries[entry + one] * vector[columns[entry + one]]
            c += entries[entry + two] * vector[columns[entry + two]]
            d += entries[entry + three] * vector[columns[entry + three]]
            entry += four
        product[rows[4 * bundle]], product[rows[4 * bundle + 1]] = a, b
        product[rows[4 * bundle + 2]], product[rows[4 * bundle + 3]] = c, d


@inlined
def _step(side: _Moving, pull: np.float32) -> None:
    for place in range(len(side.now)):
        moved = side.now[place] + side.drift[place] + side.next[place]
        moved = min(max(moved, side.lower[place]), side.upper[place])
        far = moved + moved - side.now[place]
        side.next[place], side.far[place] = moved, far
        side.now[place] = far + pull * (side.anchor[place] - far)
