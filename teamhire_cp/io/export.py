"""Programs as MPS and LP files, written by HiGHS."""

from __future__ import annotations

from pathlib import Path

import highspy
import numpy as np

from teamhire_cp.backends.highs import linear_program
from teamhire_cp.errors import InputError
from teamhire_cp.formulations.arrays import Floats
from teamhire_cp.formulations.names import Names
from teamhire_cp.formulations.program import Program
from teamhire_cp.io import files

SUFFIXES = (".mps", ".lp")
SOLVERS_INFINITY = 1e20


def write_program(path: files.AnyPath, program: Program, cost: Floats, names: Names) -> None:
    """Write a program, each row the way round in which it was stated."""
    files.require_suffix(Path(path), SUFFIXES, "a model")
    if cost.max(initial=0) >= SOLVERS_INFINITY:
        raise InputError(f"{path}: solvers read a cost of {SOLVERS_INFINITY:g} or more as infinite")
    sign = np.ones(program.n_rows)
    for block in program.blocks:
        sign[block.rows] = -1 if block.negated else 1
    side = sign * program.least + 0.0  # adding 0.0 turns -0.0 into 0.0
    lp = linear_program(
        cost,
        program.matrix().multiply(sign[:, None]),
        rows=(np.where(sign > 0, side, -np.inf), np.where(sign < 0, side, np.inf)),
        columns=(np.zeros(len(cost)), program.upper),
        integer=np.ones(len(cost), dtype=bool),
    )
    lp.model_name_, lp.col_names_ = "teamhire", names.of_columns(program)
    lp.row_names_ = names.of_rows(program)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.passModel(lp)
    with files.replacing(path) as scratch:
        if highs.writeModel(str(scratch)) == highspy.HighsStatus.kError:
            raise InputError(f"{path}: HiGHS could not write the model")
