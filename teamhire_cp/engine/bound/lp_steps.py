"""The LP solver's steps between two restarts: compiled, or in NumPy until that code is there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from teamhire_cp.kernels import Kernel, inlined

Singles = NDArray[np.float32]
STEPS = 100


class Scaled(NamedTuple):
    """An LP with the step sizes multiplied in."""

    forward: csr_array
    backward: csr_array
    cost: Singles
    lower: Singles
    upper: Singles
    least: Singles
    fine: Singles


class _Side(NamedTuple):
    """The values or the duals: each step adds `drift` and a product, within bounds."""

    starts: NDArray[np.uint32]  # unsigned, so that no index is checked for counting from the end
    columns: NDArray[np.uint32]
    entries: Singles
    drift: Singles
    lower: Singles
    upper: Singles
    anchor: Singles
    now: Singles
    next: Singles
    far: Singles  # `now`, reflected in `next`


def stepped(lp: Scaled, x: Singles, y: Singles) -> tuple[Singles, Singles]:
    """Return the values and the duals after so many steps, each pulled toward these."""
    primal = _side(lp.backward, lp.backward.data, -lp.cost, lp.lower, lp.upper, x)
    dual = _side(lp.forward, -lp.forward.data, lp.least, np.zeros_like(y), lp.fine, y)
    if run.is_loaded:
        run(primal, dual)
        return primal.next, dual.next
    x_now, y_now = x, y
    for step in range(STEPS):
        x_next = np.minimum(np.maximum(x_now - lp.cost + lp.backward @ y_now, lp.lower), lp.upper)
        x_far = 2 * x_next - x_now
        y_next = np.minimum(np.maximum(y_now + lp.least - lp.forward @ x_far, 0), lp.fine)
        y_far = 2 * y_next - y_now
        pull = 1 / (step + 2)
        x_now, y_now = x_far + pull * (x - x_far), y_far + pull * (y - y_far)
    return x_next, y_next


def _side(
    matrix: csr_array, entries: Singles, drift: Singles, lower: Singles, upper: Singles, at: Singles
) -> _Side:
    index = matrix.indptr.view(np.uint32), matrix.indices.view(np.uint32)
    return _Side(*index, entries, drift, lower, upper, at, at.copy(), at.copy(), at.copy())


@Kernel
def run(primal: _Side, dual: _Side) -> None:
    for step in range(STEPS):
        _step(primal, dual.now, np.float32(1 / (step + 2)))
        _step(dual, primal.far, np.float32(1 / (step + 2)))


@inlined
def _step(side: _Side, other: Singles, pull: np.float32) -> None:
    for place in range(len(side.now)):
        total = np.float32(0)
        for entry in range(side.starts[place], side.starts[place + 1]):
            total += side.entries[entry] * other[side.columns[entry]]
        side.next[place] = total
    for place in range(len(side.now)):
        moved = side.now[place] + side.drift[place] + side.next[place]
        moved = min(max(moved, side.lower[place]), side.upper[place])
        far = moved + moved - side.now[place]
        side.next[place], side.far[place] = moved, far
        side.now[place] = far + pull * (side.anchor[place] - far)
