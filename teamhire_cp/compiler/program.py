"""An integer program as named groups of variables and named blocks of sparse rows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import (
    ExactInts,
    Flags,
    Floats,
    Ints,
    entry_rows,
    exact_ints,
    extremes,
    from_entries,
    ints,
)

EXACT_IN_FLOATS = 2**53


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

    def only(self, kept: Flags) -> Block:
        """Return some of the rows."""
        (rows, columns, values), theirs = self.terms, kept[self.terms.rows]
        terms = Terms(kept.cumsum()[rows[theirs]] - 1, columns[theirs], values[theirs])
        return replace(self, keys=self.keys[kept], terms=terms, least=self.least[kept])


class ExactRow(NamedTuple):
    """`weights @ x[columns] >= least`, in integers that may be too long for floats."""

    name: str
    columns: Ints
    weights: ExactInts
    least: int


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
    """Variables and constraints. Objectives are kept apart, in exact integers.

    Floats add up the rows of its blocks exactly. A solver cannot take its `exact_rows` as they are.
    """

    variables: list[Variables] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    n_columns: int = 0
    n_rows: int = 0
    exact_rows: list[ExactRow] = field(default_factory=list)
    inherited: Floats = field(default_factory=lambda: np.zeros(0))  # bounds of earlier columns
    _matrix: csr_array | None = field(default=None, init=False, repr=False)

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

    def exactly_at_least(self, name: str, columns: Ints, weights: ExactInts, least: int) -> None:
        """Add one row of any size, unless it always holds."""
        upper = self.widths[columns]
        present = (weights != 0) & (upper > 0)
        columns, weights = columns[present], weights[present]
        lowest, highest = extremes(weights, upper[present])
        if least > highest:
            self.at_least(name, ints([0]), 1, sums(0, ints()))
        elif least > lowest and highest - lowest < EXACT_IN_FLOATS:
            self.at_least(name, ints([0]), least, sums(0, columns, weights))
        elif least > lowest:
            self.exact_rows.append(ExactRow(name, columns, weights, least))

    def add_block(self, block: Block) -> None:
        """Add a block's rows after the present ones."""
        if count := len(block.keys):
            self.blocks.append(replace(block, rows=slice(self.n_rows, self.n_rows + count)))
            self.n_rows += count

    def continuation(self) -> Program:
        """Return an empty program whose new columns come after this one's."""
        return Program(n_columns=self.n_columns, inherited=self.widths)

    def block(self, name: str) -> Block | None:
        """Return the block of this name, if it has any rows."""
        return next((block for block in self.blocks if block.name == name), None)

    @property
    def upper(self) -> Floats:
        """The upper bound of each variable."""
        return np.concatenate([np.empty(0), *(group.upper for group in self.variables)])

    @property
    def widths(self) -> Floats:
        """The upper bound of each column, also of those in the program that this continues."""
        return np.r_[self.inherited, self.upper]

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

    def checker(self) -> Callable[[Ints], bool]:
        """Return a test of whether values meet every row exactly; further columns are ignored."""
        matrix, least, upper = self.matrix(), self.least, self.upper

        def holds(values: Ints) -> bool:
            ours = values[: len(upper)]
            if ((ours < 0) | (ours > upper)).any() or (matrix @ ours < least).any():
                return False
            return all(r.weights @ exact_ints(ours[r.columns]) >= r.least for r in self.exact_rows)

        return holds

    def matrix(self) -> csr_array:
        """Return the rows of all blocks as one matrix, which must not be changed."""
        if self._matrix is None or self._matrix.shape != (self.n_rows, self.n_columns):
            self._matrix = self._assembled()
        return self._matrix

    def _assembled(self) -> csr_array:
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
            joined = Terms(rows, columns, sign * values)
            self.add_block(Block(name, keys, slice(0), joined, least, negated=sign < 0))
