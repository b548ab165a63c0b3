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

from teamhire_cp.data.errors import InputError
from teamhire_cp.io import files
from teamhire_cp.modelling.arrays import Floats
from teamhire_cp.modelling.names import Names
from teamhire_cp.modelling.program import Program

SOLVERS_INFINITY = 1e20
LONGEST_LINE = 200  # readers take 255 characters, or more


class _Written(NamedTuple):
    """A program with each row the way round in which it was stated."""

    columns: list[str]
    upper: list[float]
    cost: list[float]
    rows: list[str]
    matrix: csr_array
    at_most: list[bool]
    sides: list[float]


def write_program(path: files.AnyPath, program: Program, cost: Floats, names: Names) -> None:
    """Write a program in the format that the path's ending names."""
    writers = {".mps": _mps_lines, ".lp": _lp_lines}
    suffix = files.require_suffix(Path(path), writers, "a model")
    if cost.max(initial=0) >= SOLVERS_INFINITY:
        raise InputError(f"{path}: solvers read a cost of {SOLVERS_INFINITY:g} or more as infinite")
    sign = np.ones(program.n_rows)
    for block in program.blocks:
        sign[block.rows] = -1 if block.negated else 1
    written = _Written(
        columns=names.of_columns(program) or ["nobody"],  # readers want a variable
        upper=program.upper.tolist() or [0],
        cost=cost.tolist() or [0],
        rows=names.of_rows(program),
        matrix=csr_array(program.matrix().multiply(sign[:, None])),
        at_most=(sign < 0).tolist(),
        sides=(sign * program.least).tolist(),
    )
    written.matrix.resize(program.n_rows, len(written.columns))
    with files.replacing(path) as scratch, open(scratch, "w", encoding="ascii") as file:
        file.writelines(f"{line}\n" for line in writers[suffix](written))


def _lp_lines(program: _Written) -> Iterator[str]:
    def total(terms: Iterable[tuple[int, float]]) -> list[str]:
        words = [f"{'-+'[x > 0]} {_number(abs(x))} {program.columns[c]}" for c, x in terms if x]
        return words or [f"0 {program.columns[0]}"]

    yield "Minimize"
    yield from _wrapped(["obj:", *total(enumerate(program.cost))])
    yield "Subject To"
    for row, name in enumerate(program.rows):
        side = f"{'<=' if program.at_most[row] else '>='} {_number(program.sides[row])}"
        yield from _wrapped([f"{name}:", *total(_entries(program.matrix, row)), side])
    if not program.rows:
        yield from _wrapped(["nothing:", *total([]), ">= 0"])
    yield "Bounds"
    for name, upper in zip(program.columns, program.upper, strict=True):
        yield f" 0 <= {name} <= {_number(upper)}"
    yield "Generals"
    yield from _wrapped(program.columns)
    yield "End"


def _mps_lines(program: _Written) -> Iterator[str]:
    yield from ("NAME teamhire FREE", "ROWS", " N obj")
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
    for name, upper in zip(program.columns, program.upper, strict=True):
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
