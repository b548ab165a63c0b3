"""Rows as sparse matrices over groups, which apply to any pairs without listing them all.

A cell is one group of experts on one group of projects. A pair's coefficient in a row adds up, over
the cells that hold the pair, both its weights times the cell's coefficient.

Presolve and pricing discard people and pairs by these floats, so they never mislead about a sign.
A row's weights on one hire are added up in integers, and no weight underflows to zero. A pair
counts as helping a row if any one cell does, whatever the others take away.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import (
    ExactInts,
    Flags,
    Floats,
    Ints,
    empty,
    entries_of,
    entry_rows,
    exact_ints,
    from_entries,
    ints,
)
from teamhire_cp.compiler.program import EXACT_IN_FLOATS
from teamhire_cp.language.atoms import Inequality, Key
from teamhire_cp.language.checkpoints import Checkpoint, no_limit
from teamhire_cp.language.terms import Group, Variable

LEADING_BITS = 14  # a row is scaled to have coefficients below 2 to this power
SMALLEST = 2.0**-200  # of any factor of a coefficient: far below every margin, and far above zero
CELLS = 2**32  # a cell is its group of experts times this, plus its group of projects


class Entries(NamedTuple):
    """The coefficient of item `items[i]` in row `rows[i]` has `values[i]` added to it."""

    items: Ints
    rows: Ints
    values: Floats


class ExactEntries(NamedTuple):
    """The coefficients of one row that are not zero, with their places among its columns."""

    places: Ints
    weights: ExactInts


@dataclass(frozen=True)
class Rows:
    """Rows `>= least` in floats, each divided by `2**shift`."""

    stated: Sequence[Inequality]  # the same in exact integers
    least: Floats
    shift: list[int]
    rounded: Flags  # the floats are not exact
    by_hire: csr_array  # experts x rows
    by_variable: csr_array  # variables x rows
    who: csr_array  # experts x their groups
    where: csr_array  # kinds x their groups
    cells: Ints  # sorted
    by_cell: csr_array  # cells x rows
    project: Ints  # a project of the instance for each kind

    @classmethod
    def of(
        cls,
        stated: Sequence[Inequality],
        experts: int,
        projects: int,
        variables: int,
        checkpoint: Checkpoint = no_limit,
    ) -> Rows:
        """Lay out inequalities, with each project a kind of its own."""
        hired, who, where = _Groups(experts), _Groups(experts), _Groups(projects)
        hires, cells, own, least, shifts, rounded = [], [], [], [], [], []

        def tops_of(terms: dict[Key, int]) -> list[int]:
            return [
                abs(times)
                * (hired.top(a) if isinstance(a, Group) else 1)
                * (where.top(b) if b else 1)
                for (a, b), times in terms.items()
            ]

        for row, (terms, side) in enumerate(stated):
            checkpoint()
            if max(tops := tops_of(terms), default=0) >> LEADING_BITS and len(terms) > 1:
                tops = tops_of(terms := _with_hires_added_up(terms))
            shift = max(max(tops, default=0).bit_length() - LEADING_BITS, 0)
            for (a, b), times in terms.items():
                if isinstance(a, Variable):
                    own.append((a.number, row, _scaled(times, shift)))
                    continue
                assert isinstance(a, Group)
                if b is None:
                    hires.append((hired.place(a), row, _scaled(times << hired.shift(a), shift)))
                else:
                    value = _scaled(times << hired.shift(a) + where.shift(b), shift)
                    cells.append((_cell(who.place(a), where.place(b)), row, value))
            # Cancelled hires can leave a side that no plan comes near.
            least.append(max(min(side, 1 << shift + 200), -1 << shift + 200) / (1 << shift))
            shifts.append(shift)
            rounded.append(sum(tops) + abs(side) >= EXACT_IN_FLOATS)
        keys = np.unique(ints(cell for cell, _, _ in cells))
        return cls(
            stated=stated,
            least=np.array(least, dtype=float),
            shift=shifts,
            rounded=np.array(rounded, dtype=bool),
            by_hire=hired.matrix() @ _matrix(hires, len(hired), len(stated))
            if hires
            else empty(experts, len(stated)),
            by_variable=_matrix(own, variables, len(stated)),
            who=who.matrix(),
            where=where.matrix(),
            cells=keys,
            by_cell=_matrix(cells, len(keys), len(stated), keys),
            project=np.arange(projects),
        )

    def __len__(self) -> int:
        return len(self.least)

    def of_kinds(self, projects: Ints) -> Rows:
        """Return the rows for a problem whose kinds are like these of its present ones."""
        where = (
            self.where[projects] if self.where.nnz else empty(len(projects), self.where.shape[1])
        )
        return replace(self, where=where, project=self.project[projects])

    def at_pairs(self, experts: Ints, kinds: Ints) -> Entries:
        """Return the coefficients of these pairs."""
        if not len(self.cells):
            return Entries(ints(), ints(), np.zeros(0))
        pair, people, weight = entries_of(self.who, experts)
        entry, projects, other = entries_of(self.where, kinds[pair])
        key = _cell(people[entry].astype(np.int64), projects)
        place = np.minimum(np.searchsorted(self.cells, key), len(self.cells) - 1)
        hit = np.flatnonzero(self.cells[place] == key)
        found, rows, values = entries_of(self.by_cell, place[hit])
        hit = hit[found]
        return Entries(pair[entry[hit]], rows, values * weight[entry[hit]] * other[hit])

    def on(self, hires: Ints, experts: Ints, kinds: Ints) -> csr_array:
        """Return rows x columns, for these hires, then these pairs, then all variables."""
        variables = np.arange(self.by_variable.shape[0])
        parts = entries_of(self.by_hire, hires), self.at_pairs(experts, kinds)
        firsts = np.cumsum([0, len(hires), len(experts), len(variables)])
        items, rows, values = zip(*parts, entries_of(self.by_variable, variables), strict=True)
        columns = np.concatenate([part + first for part, first in zip(items, firsts, strict=False)])
        return from_entries(
            np.concatenate(rows), columns, np.concatenate(values), (len(self), int(firsts[-1]))
        )

    def exactly(self, row: int, hires: Ints, experts: Ints, kinds: Ints) -> ExactEntries:
        """Return one row of `on` in exact integers."""
        places, weights = [ints()], [np.zeros(0, dtype=object)]
        for (who, where), times in self.stated[row].terms.items():
            if isinstance(who, Variable):
                at, found = ints([len(hires) + len(experts) + who.number]), np.ones(1, dtype=object)
            elif not isinstance(who, Group):
                raise AssertionError("an atom was not lowered")
            elif where is None:
                at, found = _weights_of(who, hires)
            else:
                theirs, found = _weights_of(who, experts)
                there, factors = _weights_of(where, self.project[kinds[theirs]])
                at, found = len(hires) + theirs[there], found[there] * factors
            places.append(at)
            weights.append(times * found)
        merged, alike = np.unique(np.concatenate(places), return_inverse=True)
        np.add.at(totals := np.zeros(len(merged), dtype=object), alike, np.concatenate(weights))
        return ExactEntries(merged[totals != 0], totals[totals != 0])

    def exactly_at_pairs(self, experts: Ints, kinds: Ints) -> ExactInts:
        """Return each pair's coefficient in the first row, in exact integers."""
        if not self.rounded[0]:
            pairs, _, values = self.at_pairs(experts, kinds)
            return exact_ints(np.ldexp(np.bincount(pairs, values, len(experts)), self.shift[0]))
        places, weights = self.exactly(0, ints(), experts, kinds)
        (found := np.zeros(len(experts), dtype=object))[places] = weights
        return found

    def spread(self, by_cell: Floats) -> csr_array:
        """Return a value for each cell as a grid: groups of experts x groups of projects."""
        shape = self.who.shape[1], self.where.shape[1]
        return from_entries(self.cells // CELLS, self.cells % CELLS, by_cell, shape)

    def across(self, experts: Ints, grid: csr_array) -> csr_array:
        """Return these experts x kinds, from the result of `spread`."""
        return self.who[experts] @ grid @ self._where_by_group

    @cached_property
    def helping(self) -> csr_array:
        """The grid of the cells that help to meet some row."""
        return self.spread(helps(self.by_cell).astype(float))

    @cached_property
    def _where_by_group(self) -> csr_array:
        return self.where.T.tocsr()


class Shut(NamedTuple):
    """Rows that can only hold their variables at 0, such as "only if assigned" without its pair."""

    rows: Flags
    columns: Flags  # of those variables

    def removed_from(self, matrix: csr_array) -> csr_array:
        """Return the matrix with no entries in those columns."""
        if self.columns.any():
            (matrix := csr_array(matrix.multiply(~self.columns))).eliminate_zeros()
        return matrix


def shut_out(matrix: csr_array, least: Floats, first_variable: int) -> Shut:
    """Find such rows in a matrix whose last columns are the variables."""
    rows, is_other = entry_rows(matrix), (matrix.data > 0) | (matrix.indices < first_variable)
    is_shut = (least == 0) & (np.bincount(rows, is_other, len(least)) == 0)
    return Shut(is_shut, np.bincount(matrix.indices, is_shut[rows], matrix.shape[1]) > 0)


def helps(by_item: csr_array) -> Flags:
    """Return whether each item has a positive coefficient in some row."""
    return np.bincount(entry_rows(by_item)[by_item.data > 0], minlength=by_item.shape[0]) > 0


def _with_hires_added_up(terms: dict[Key, int]) -> dict[Key, int]:
    """Return the terms with each hire in one of two groups: of positive or of negative weight."""
    by_expert, others = Counter[int](), dict[Key, int]()
    for (who, where), times in terms.items():
        if isinstance(who, Group) and where is None:
            by_expert.update({n: times * int(weight) for n, weight in who.weights.items()})
        else:
            others[who, where] = times
    for sign in (1, -1):
        if group := {n: sign * weight for n, weight in by_expert.items() if sign * weight > 0}:
            others[Group(dict(group)), None] = sign
    return others


def _scaled(times: int, shift: int) -> float:
    return math.copysign(max(abs(times) / (1 << shift), SMALLEST), -1 if times < 0 else 1)


def _weights_of(group: Group, numbers: Ints) -> ExactEntries:
    """Return the weights of those of these numbers that are in a group."""
    places = np.flatnonzero(np.isin(numbers, ints(group.weights)))
    weights = [group.weights[number] for number in numbers[places].tolist()]
    return ExactEntries(places, np.array(weights, dtype=object))


def _cell(people: Any, projects: Any) -> Any:
    return people * CELLS + projects


class _Groups:
    """Numbers groups as they come. Their weights are divided by a power of two, to fit floats."""

    def __init__(self, size: int) -> None:
        self._size, self._places, self._tops = size, dict[Group, int](), dict[Group, int]()

    def __len__(self) -> int:
        return len(self._places)

    def place(self, group: Group) -> int:
        return self._places.setdefault(group, len(self._places))

    def top(self, group: Group) -> int:
        if group not in self._tops:
            self._tops[group] = int(max(group.weights.values(), default=1))
        return self._tops[group]

    def shift(self, group: Group) -> int:
        return self.top(group).bit_length() - 1

    def matrix(self) -> csr_array:
        """Return members x groups."""
        members = ints(number for group in self._places for number in group.weights)
        scales = [(group, 1 << self.shift(group)) for group in self._places]
        weights = [weight / scale for group, scale in scales for weight in group.weights.values()]
        groups = np.repeat(
            np.arange(len(self)), [len(group.weights) for group in self._places] or 0
        )
        return from_entries(
            members,
            groups,
            np.maximum(np.array(weights, dtype=float), SMALLEST),
            (self._size, len(self)),
        )


def _matrix(
    entries: list[tuple[int, int, float]], height: int, width: int, keys: Ints | None = None
) -> csr_array:
    places, rows = ints(entry[0] for entry in entries), ints(entry[1] for entry in entries)
    places = places if keys is None else np.searchsorted(keys, places)
    values = np.array([entry[2] for entry in entries], dtype=float)
    return from_entries(places, rows, values, (height, width))
