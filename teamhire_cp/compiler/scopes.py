"""What each side row and each variable touches: one person, one project, or more.

A row touches the people and projects of its hires and assignments; a hire touches every project. A
variable belongs to a person if the rows of single people that it is in are all that person's, and
likewise to a project. A row on variables alone belongs where its variables do.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import Flags, Ints, entry_rows
from teamhire_cp.compiler.rows import CELLS, Rows

NOBODY, SEVERAL = -1, -2  # as owners


class Owners(NamedTuple):
    """The one person, or the one kind of project, that each row and each variable belongs to."""

    of_row: Ints
    of_variable: Ints
    is_closed: Flags  # of each row: it has one owner, and all its variables have the same


def people_of(rows: Rows) -> Owners:
    """Return whose each row and variable is."""
    members, cells, hires = rows.who.tocoo(), rows.by_cell.tocoo(), rows.by_hire.tocoo()
    of_cell = _common(members.col, members.row, rows.who.shape[1])[rows.cells // CELLS]
    of_row = _common(np.r_[cells.col, hires.col], np.r_[of_cell[cells.row], hires.row], len(rows))
    return _with_variables(of_row, rows.by_variable)


def projects_of(rows: Rows) -> Owners:
    """Return the kind of project that each row and variable belongs to."""
    members, cells = rows.where.tocoo(), rows.by_cell.tocoo()
    of_cell = _common(members.col, members.row, rows.where.shape[1])[rows.cells % CELLS]
    of_row = _common(cells.col, of_cell[cells.row], len(rows))
    of_row[rows.by_hire.indices] = SEVERAL
    return _with_variables(of_row, rows.by_variable)


def has_work(rows: Rows) -> Flags:
    """Return whether each row has assignments among its terms."""
    return np.bincount(rows.by_cell.indices, minlength=len(rows)) > 0


def has_variable(rows: Rows) -> Flags:
    """Return whether each row has variables among its terms."""
    return np.bincount(rows.by_variable.indices, minlength=len(rows)) > 0


def _with_variables(of_row: Ints, by_variable: csr_array) -> Owners:
    variables, rows, is_bare = entry_rows(by_variable), by_variable.indices, of_row == NOBODY
    of_variable = np.full(by_variable.shape[0], NOBODY)
    while True:  # each round goes one step along a chain of variables
        single = of_row[rows] >= 0
        found = _common(variables[single], of_row[rows[single]], len(of_variable))
        if not (new := (of_variable == NOBODY) & (found != NOBODY)).any():
            break
        of_variable[new] = found[new]
        of_row = np.where(is_bare, _common(rows, of_variable[variables], len(of_row)), of_row)
    strangers = np.bincount(rows, of_variable[variables] != of_row[rows], len(of_row))
    return Owners(of_row, of_variable, (of_row >= 0) & (strangers == 0))


def _common(items: Ints, owners: Ints, n_items: int) -> Ints:
    """Return the one owner that each item is listed with, if it has just one."""
    listed = owners != NOBODY
    low, high = np.full(n_items, np.iinfo(np.int64).max), np.full(n_items, SEVERAL - 1)
    np.minimum.at(low, items[listed], owners[listed])
    np.maximum.at(high, items[listed], owners[listed])
    return np.where(low == high, low, np.where(low > high, NOBODY, SEVERAL))
