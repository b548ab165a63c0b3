"""A master LP solved to the end by HiGHS's interior point method, where `lp` gets no further."""

from __future__ import annotations

import numpy as np
from scipy.sparse import eye_array, hstack

from teamhire_cp.compiler.arrays import Floats
from teamhire_cp.engine.bound.lp import Lp
from teamhire_cp.running.clock import Clock


def solved_exactly(lp: Lp, clock: Clock) -> tuple[Floats, Floats] | None:
    """Return the values and the duals, or None if it fails. Only the time limit interrupts it."""
    from scipy.optimize import linprog

    clock.checkpoint()
    soft = np.flatnonzero(np.isfinite(lp.penalty))
    if not len(lp.least) or not len(lp.cost):
        return None
    bounds = np.r_[np.c_[lp.lower, lp.upper], np.tile([0, np.inf], (len(soft), 1))]
    answer = linprog(
        np.r_[lp.cost, lp.penalty[soft]],
        A_ub=-hstack([lp.matrix, eye_array(len(lp.least), format="csc")[:, soft]], format="csc"),
        b_ub=-lp.least,
        bounds=bounds,
        method="highs-ipm",
        options={"time_limit": clock.remaining},
    )
    if not answer.success:
        return None
    return answer.x[: len(lp.cost)], np.maximum(-answer.ineqlin.marginals, 0)
