"""Dual stabilisation, mostly for the first rounds of a large LP. Any duals give a valid bound.

A master that lacks columns puts extreme duals on a few rows. Pricing then offers every expert to
those same projects, and the next round is wasted. So the duals of needs are smoothed before
pricing, and the duals of new cuts are kept in a box. Coluna stabilises at the same point of the
loop, between the master and pricing: see its `docs/src/api/colgen.md`.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.compiler.formulation import Formulation
from teamhire_cp.engine.bound.cuts import Cuts
from teamhire_cp.engine.bound.lp import Lp

SMOOTHED_ROUNDS, FIRST_SMOOTHING = 6, 0.7
BOXED_ROUNDS = 14
CUT_STEP = 0.15  # of all that its project pays
FAR = 2  # from a variable's value in the LP


def with_boxed_duals(lp: Lp, stated: Formulation, cuts: Cuts, duals: Floats, number: int) -> Lp:
    """Return the LP of a round, in which no cut's price can much more than double."""
    cover, rounding = stated.program.block("cover"), stated.program.block("rounding")
    if number >= BOXED_ROUNDS or not (cover and rounding):
        return lp
    worth, penalty = np.bincount(stated.problem.need_kind, duals[cover.rows]), lp.penalty.copy()
    most = 2 * duals[rounding.rows] + CUT_STEP * worth[cuts.kind]
    penalty[rounding.rows] = np.minimum(penalty[rounding.rows], most)
    return replace(lp, penalty=penalty)


def smoothed_duals(stated: Formulation, duals: Floats, number: int) -> Floats:
    """Return the duals of a round, with each need's price moved toward the mean for its skill."""
    problem, cover = stated.problem, stated.program.block("cover")
    if number >= SMOOTHED_ROUNDS or not cover:
        return duals
    skills, prices, moved = problem.needs.indices, duals[cover.rows], duals.copy()
    mean = np.bincount(skills, prices) / np.maximum(np.bincount(skills), 1)
    moved[cover.rows] += FIRST_SMOOTHING * (1 - number / SMOOTHED_ROUNDS) * (mean[skills] - prices)
    return moved


def without_far_ends(lp: Lp, columns: Ints, values: Floats, duals: Floats) -> Floats:
    """Return duals at which no wide variable pays to run to a far end of its range.

    The bound puts each variable at one end. So the slightest error in its reduced cost would count
    as many times as the range is wide, and it is cheaper to turn its rows' duals down a little.
    """
    if not len(columns := columns[lp.upper[columns] - lp.lower[columns] > FAR]):
        return duals
    matrix = lp.matrix[:, columns].tocoo()
    reduced_cost = lp.cost[columns] - duals @ matrix
    end = np.where(reduced_cost < 0, lp.upper[columns], lp.lower[columns])
    excess = abs(reduced_cost) * (abs(end - values[columns]) > FAR)
    push = np.maximum(-np.sign(reduced_cost)[matrix.col] * matrix.data * duals[matrix.row], 0)
    share = excess / np.maximum(np.bincount(matrix.col, push, len(columns)), 1e-30)
    less = np.zeros(len(duals))
    np.maximum.at(less, matrix.row[push > 0], share[matrix.col[push > 0]])
    return duals * (1 - np.minimum(less, 1))
