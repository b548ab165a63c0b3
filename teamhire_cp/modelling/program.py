"""An integer program as named groups of variables and named blocks of sparse rows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from teamhire_cp.modelling.arrays import Floats, Ints, entry_rows, from_entries, ints


class Terms(NamedTuple):
    """Matrix entries: `values[i]` times column `columns[i]` is added to row `rows[i]`."""

    rows: Ints
    columns: Ints
    values: Floats


@dataclass(frozen=True)
class Variables:
    """Integer variables from 0 to `upper`, one for each of the sorted `keys`."""

    name: str
    keys: Ints
    columns: Ints
    upper: Floats

    def __getitem__(self, keys: Ints) -> Ints:
        """Return the columns of these keys."""
        return self.columns[np.searchsorted(self.keys, keys)]


@dataclass(frozen=True)
class Block:
    """The rows of one named constraint, one for each of `keys`, stored as terms >= `least`."""

    name: str
    keys: Ints
    rows: slice
    terms: Terms
    least: Floats
    negated: bool  # it was stated as "at most"


class RealObjective(NamedTuple):
    """An objective as a user stated it: a weight for each column, and a constant."""

    weights: Floats
    constant: float
    maximizes: bool


def each(columns: Ints, times: ArrayLike = 1) -> Terms:
    """Put one column in each row."""
    return sums(np.arange(len(columns)), columns, times)


def sums(rows: ArrayLike, columns: Ints, times: ArrayLike = 1) -> Terms:
    """Add each column to the row given for it."""
    size = len(columns)
    return Terms(np.full(size, rows, np.int64), columns, np.full(size, times, np.float64))


def product(matrix: csr_array, columns: Ints) -> Terms:
    """Multiply a matrix by these columns."""
    return sums(entry_rows(matrix), columns[matrix.indices], matrix.data)


def _joined(*terms: Terms) -> Terms:
    rows, columns, values = map(np.concatenate, zip(*terms, strict=True))
    return Terms(rows, columns, values)


@dataclass
class Program:
    """Variables and constraints. Objectives are kept apart, in exact integers."""

    variables: list[Variables] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    n_columns: int = 0
    n_rows: int = 0
    completions: list[Callable[[Ints], None]] = field(
        default_factory=list
    )  # fill helper columns in

    def integers(self, name: str, keys: Ints, upper: ArrayLike = 1) -> Variables:
        """Add a variable for each key."""
        columns = self.n_columns + np.arange(len(keys))
        bounds = np.full(len(keys), upper, np.float64)
        self.variables.append(Variables(name, keys, columns, bounds))
        self.n_columns += len(keys)
        return self.variables[-1]

    def at_least(self, name: str, keys: Ints, least: ArrayLike, *terms: Terms) -> None:
        """Require, for each key, that its row of the terms adds up to `least` or more."""
        self._add(name, keys, least, terms, sign=1)

    def at_most(self, name: str, keys: Ints, most: ArrayLike, *terms: Terms) -> None:
        """Require, for each key, that its row of the terms adds up to `most` or less."""
        self._add(name, keys, most, terms, sign=-1)

    def continuation(self) -> Program:
        """Return an empty program whose new columns come after this one's."""
        return Program(n_columns=self.n_columns)

    def block(self, name: str) -> Block | None:
        """Return the block of this name, if it has any rows."""
        return next((block for block in self.blocks if block.name == name), None)

    @property
    def upper(self) -> Floats:
        """The upper bound of each variable."""
        return np.concatenate([np.empty(0), *(group.upper for group in self.variables)])

    @property
    def least(self) -> Floats:
        """The right-hand side of `matrix() @ x >= least`."""
        return np.concatenate([np.empty(0), *(block.least for block in self.blocks)])

    def has_hopeless_row(self) -> bool:
        """Whether some row asks for more than zero, yet has no terms."""
        return any(
            np.delete(block.least, block.terms.rows[block.terms.values != 0]).max(initial=0) > 0
            for block in self.blocks
        )

    def matrix(self) -> csr_array:
        """Return all rows as one matrix."""
        rows = np.concatenate([ints(), *(b.terms.rows + b.rows.start for b in self.blocks)])
        columns = np.concatenate([ints(), *(b.terms.columns for b in self.blocks)])
        values = np.concatenate([np.empty(0), *(b.terms.values for b in self.blocks)])
        return from_entries(rows, columns, values, (self.n_rows, self.n_columns))

    def _add(
        self, name: str, keys: Ints, side: ArrayLike, terms: tuple[Terms, ...], sign: int
    ) -> None:
        if len(keys):
            rows, columns, values = _joined(*terms)
            least = sign * np.full(len(keys), side, np.float64)
            span = slice(self.n_rows, self.n_rows + len(keys))
            joined = Terms(rows, columns, sign * values)
            self.blocks.append(Block(name, keys, span, joined, least, negated=sign < 0))
            self.n_rows += len(keys)
