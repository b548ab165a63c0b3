"""Programs as MPS and LP files.

They are written here, in the plainest dialect, as the solvers' own writers follow the process's
locale, and use abbreviations and empty rows that CBC and GLPK misread.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import Floats
from teamhire_cp.compiler.names import Names
from teamhire_cp.compiler.program import Program, RealObjective
from teamhire_cp.data.errors import InputError
from teamhire_cp.io import files

SOLVERS_INFINITY = 1e20
LONGEST_LINE = 200  # readers take 255 characters, or more


class _Written(NamedTuple):
    """A program with each row the way round in which it was stated."""

    columns: list[str]
    lower: list[float]
    upper: list[float]
    cost: list[float]
    maximizes: bool
    rows: list[str]
    matrix: csr_array
    at_most: list[bool]
    sides: list[float]


def write_program(
    path: files.AnyPath, program: Program, names: Names, objective: RealObjective, lows: Floats
) -> None:
    """Write a program in the format that the path's ending names. Columns start at `lows`."""
    writers = {".mps": _mps_lines, ".lp": _lp_lines}
    suffix = files.require_suffix(Path(path), writers, "a model")
    if abs(objective.weights).max(initial=0) >= SOLVERS_INFINITY:
        raise InputError(f"{path}: solvers read a cost of {SOLVERS_INFINITY:g} or more as infinite")
    matrix = program.matrix()
    sign = np.where(((matrix > 0).sum(axis=1) == 0) & (np.diff(matrix.indptr) > 0), -1.0, 1.0)
    for block in program.blocks:
        if block.negated:
            sign[block.rows] = -1
    # Readers differ on a constant, and want some variable, so one that is fixed at 1 serves.
    constant = objective.constant - objective.weights @ lows
    fixed = int(constant != 0 or not program.n_columns)
    written = _Written(
        columns=names.of_columns(program) + ["constant"] * fixed,
        lower=lows.tolist() + [1] * fixed,
        upper=(lows + program.upper).tolist() + [1] * fixed,
        cost=objective.weights.tolist() + [float(constant)] * fixed,
        maximizes=objective.maximizes,
        rows=names.of_rows(program),
        matrix=csr_array(matrix.multiply(sign[:, None])),
        at_most=(sign < 0).tolist(),
        sides=(sign * (program.least + matrix @ lows)).tolist(),
    )
    written.matrix.resize(program.n_rows, len(written.columns))
    with files.replacing(path) as scratch, open(scratch, "w", encoding="ascii") as file:
        file.writelines(f"{line}\n" for line in writers[suffix](written))


def _lp_lines(program: _Written) -> Iterator[str]:
    def total(terms: Iterable[tuple[int, float]]) -> list[str]:
        words = [f"{'-+'[x > 0]} {_number(abs(x))} {program.columns[c]}" for c, x in terms if x]
        return words or [f"0 {program.columns[0]}"]

    yield "Maximize" if program.maximizes else "Minimize"
    yield from _wrapped(["obj:", *total(enumerate(program.cost))])
    yield "Subject To"
    for row, name in enumerate(program.rows):
        side = f"{'<=' if program.at_most[row] else '>='} {_number(program.sides[row])}"
        yield from _wrapped([f"{name}:", *total(_entries(program.matrix, row)), side])
    if not program.rows:
        yield from _wrapped(["nothing:", *total([]), ">= 0"])
    yield "Bounds"
    for name, lower, upper in zip(program.columns, program.lower, program.upper, strict=True):
        yield f" {_number(lower)} <= {name} <= {_number(upper)}"
    yield "Generals"
    yield from _wrapped(program.columns)
    yield "End"


def _mps_lines(program: _Written) -> Iterator[str]:
    yield from ("NAME teamhire FREE", *["OBJSENSE", " MAX"] * program.maximizes, "ROWS", " N obj")
    for name, at_most in zip(program.rows, program.at_most, strict=True):
        yield f" {'L' if at_most else 'G'} {name}"
    yield from ("COLUMNS", " first 'MARKER' 'INTORG'")
    by_column = program.matrix.T.tocsr()
    for column, name in enumerate(program.columns):
        entries = [(program.rows[row], x) for row, x in _entries(by_column, column)]
        if program.cost[column] or not entries:
            entries.insert(0, ("obj", program.cost[column]))
        yield from (f" {name} {row} {_number(x)}" for row, x in entries)
    yield from (" last 'MARKER' 'INTEND'", "RHS")
    for name, side in zip(program.rows, program.sides, strict=True):
        if side:
            yield f" sides {name} {_number(side)}"
    yield "BOUNDS"
    for name, lower, upper in zip(program.columns, program.lower, program.upper, strict=True):
        if lower:
            yield f" LO bounds {name} {_number(lower)}"
        yield f" UP bounds {name} {_number(upper)}"
    yield "ENDATA"


def _entries(matrix: csr_array, row: int) -> Iterator[tuple[int, float]]:
    span = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)


def _wrapped(words: Iterable[str]) -> Iterator[str]:
    line = ""
    for word in words:
        if line and len(line) + len(word) > LONGEST_LINE:
            yield line
            line = " "
        line += f" {word}"
    yield line


def _number(value: float) -> str:
    return repr(value + 0.0).removesuffix(".0")  # adding 0.0 turns -0.0 into 0.0
