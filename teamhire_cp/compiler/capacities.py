"""Capacity rows: for one expert, the loads of their projects in some group fit in their capacity.

Experts share the groups, such as the projects that run in one week. So a row is stored as its group
and its right-hand side, `room`, and its coefficients are looked up only for the pairs in hand.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from teamhire_cp.compiler.arrays import Floats, Ints, empty, entries_of, from_entries, ints, row
from teamhire_cp.compiler.rows import Entries
from teamhire_cp.language.terms import Group

ENTRIES_AT_ONCE = 500_000
DIVISORS = 2  # of each group


@dataclass(frozen=True)
class Capacities:
    """Rows in whole numbers, sorted by expert and then by group."""

    loads: csr_array  # kinds x groups
    expert: Ints
    group: Ints
    room: Ints
    n_experts: int
    n_stated: int  # the groups after so many only tighten the LP

    @classmethod
    def of(
        cls, rooms: Mapping[Group, Mapping[int, int]], experts: int, projects: int
    ) -> Capacities:
        """Lay out each group's room by expert, with each project a kind of its own."""
        n_stated, rooms = len(rooms), {**rooms, **dict(_rounded_down(rooms))}
        members = ints(project for group in rooms for project in group.weights)
        loads = np.array([load for group in rooms for load in group.weights.values()], dtype=float)
        of_member = np.arange(len(rooms)).repeat(ints(len(group.weights) for group in rooms))
        expert = ints(number for theirs in rooms.values() for number in theirs)
        room = ints(amount for theirs in rooms.values() for amount in theirs.values())
        group = np.arange(len(rooms)).repeat(ints(map(len, rooms.values())))
        order = np.argsort(expert, kind="stable")
        matrix = from_entries(members, of_member, loads, (projects, len(rooms)))
        return cls(matrix, expert[order], group[order], room[order], experts, n_stated)

    def __len__(self) -> int:
        return len(self.room)

    def of_kinds(self, kinds: Ints) -> Capacities:
        """Return the rows for a problem whose kinds are like these of its present ones."""
        return replace(self, loads=self.loads[kinds] if len(self) else empty(len(kinds), 0))

    def beside(self, experts: Ints, kinds: Ints) -> Capacities:
        """Return the rows with the capacity that is left after these fixed assignments."""
        _, rows, loads = self.at_pairs(experts, kinds)
        return replace(self, room=self.room - np.bincount(rows, loads, len(self)).astype(np.int64))

    @cached_property
    def stated(self) -> Capacities:
        """The rows of the model itself, without the rounded ones that are derived from them."""
        if self.n_stated == self.loads.shape[1]:
            return self
        kept = self.group < self.n_stated
        rows = self.expert[kept], self.group[kept], self.room[kept]
        return Capacities(self.loads[:, : self.n_stated], *rows, self.n_experts, self.n_stated)

    def with_limits(self, limit: Ints) -> Capacities:
        """Return these rows, with each expert's limit on projects as one more row, their last."""
        n_kinds, n_groups = self.loads.shape
        ends, everyone = self.starts[1:], np.arange(self.n_experts)
        return Capacities(
            hstack([self.loads, csr_array(np.ones((n_kinds, 1)))], format="csr"),
            np.insert(self.expert, ends, everyone),
            np.insert(self.group, ends, n_groups),
            np.insert(self.room, ends, limit),
            self.n_experts,
            self.n_stated,
        )

    @cached_property
    def starts(self) -> Ints:
        """The number of each expert's first row, and then the number of rows."""
        return np.searchsorted(self.expert, np.arange(self.n_experts + 1))

    @cached_property
    def members(self) -> csr_array:
        """The loads as a matrix of groups by kinds."""
        return self.loads.T.tocsr()

    def at_pairs(self, experts: Ints, kinds: Ints) -> Entries:
        """Return the loads of these pairs, in order of pair and then of row."""
        if not len(self):
            return Entries(ints(), ints(), np.zeros(0))
        pair, group, load = entries_of(self.loads, kinds)
        key = experts[pair].astype(np.int64) * self.loads.shape[1] + group
        rows = np.minimum(np.searchsorted(self._keys, key), len(self) - 1)
        hit = self._keys[rows] == key
        return Entries(pair[hit], rows[hit], load[hit])

    def binding(self, experts: Ints, kinds: Ints, upper: Floats) -> tuple[Ints, csr_array]:
        """Return the rows that can bind if only these sorted pairs are used, and their matrix.

        A row cannot bind if all its pairs fit at once, or if a neighbouring row implies it.
        """
        work = np.cumsum(np.diff(self.loads.indptr)[kinds]) // ENTRIES_AT_ONCE
        breaks = np.unique(np.searchsorted(experts, experts[np.flatnonzero(np.diff(work))]))
        parts = [
            self._binding(experts, kinds, upper, pairs)
            for pairs in np.split(np.arange(len(experts)), breaks)
        ]
        if len(parts) == 1:
            return parts[0]
        return np.concatenate([p[0] for p in parts]), vstack([p[1] for p in parts], format="csr")

    def _binding(
        self, experts: Ints, kinds: Ints, upper: Floats, pairs: Ints
    ) -> tuple[Ints, csr_array]:
        pair, rows, load = self.at_pairs(experts[pairs], kinds[pairs])
        pair = pairs[pair]
        full = np.bincount(rows, load * upper[pair], len(self)) > self.room
        kept, used = np.flatnonzero(full), full[rows]
        places = full.cumsum()[rows[used]] - 1
        matrix = from_entries(places, pair[used], load[used], (len(kept), len(experts)))
        for step in (1, -1) if len(kept) else ():
            other = np.clip(np.arange(len(kept)) + step, 0, len(kept) - 1)
            weaker = (self.room[kept] >= self.room[kept[other]]) & (kept != kept[other])
            needed = ~weaker | ((matrix > matrix[other]).sum(axis=1) > 0)
            kept, matrix = kept[needed], matrix[needed]
        return kept, matrix

    def across(self, experts: Ints, by_row: Floats, members: csr_array | None = None) -> csr_array:
        """Return these experts x kinds: each pair's loads, weighted by a value for each row."""
        table = csr_array((by_row, self.group, self.starts), (self.n_experts, self.loads.shape[1]))
        table = table[experts]
        table.eliminate_zeros()
        return table @ (self.members if members is None else members)

    def too_heavy(self, experts: Ints) -> csr_array:
        """Return these experts x kinds, with an entry where one project alone does not fit."""
        found = empty(len(experts), self.loads.shape[0])
        for room in self._short_rooms:
            found = found + self.across(experts, (self.room == room) * 1.0, self.members > room)
        return found.astype(bool)

    def most_projects(self, copies: Ints) -> Ints:
        """Return a bound on each expert's number of projects, from a partition into groups."""
        if not len(self):
            return np.full(self.n_experts, copies.sum())
        left, most = copies.copy(), np.zeros(self.n_experts, dtype=np.int64)
        present, shared = self.members.sign(), np.bincount(self.group)
        while (size := present @ left * shared).any():
            group = int(np.argmax(size))
            kinds, rows = row(self.members, group), np.flatnonzero(self.group == group)
            lightest = self.members[[group]].data[left[kinds] > 0].min()
            fitting = np.full(self.n_experts, left[kinds].sum())
            fitting[self.expert[rows]] = np.minimum(self.room[rows] // lightest, fitting[0])
            most, left[kinds] = most + fitting, 0
        return most + left.sum()

    def usual_projects(self) -> Floats:
        """Return about how many projects fill each expert's rows; infinite if they have none."""
        mean_load = self.members.sum(axis=1) / max(self.loads.shape[0], 1)
        room = np.bincount(self.expert, self.room, self.n_experts)
        each = np.bincount(self.expert, mean_load[self.group], self.n_experts)
        return np.divide(room, each, out=np.full(self.n_experts, np.inf), where=each > 0)

    @cached_property
    def _keys(self) -> Ints:
        return self.expert * self.loads.shape[1] + self.group

    @cached_property
    def _short_rooms(self) -> list[int]:
        heaviest = self.members.max(axis=1).toarray().ravel()
        return np.unique(self.room[self.room < heaviest[self.group]]).tolist()


def _rounded_down(
    rooms: Mapping[Group, Mapping[int, int]],
) -> Iterator[tuple[Group, dict[int, int]]]:
    """Divide rows by their commonest loads and round down: 60 hours hold one project of 40."""
    for group, theirs in rooms.items():
        loads = Counter(int(load) for load in group.weights.values() if load > 1)
        for divisor, _ in loads.most_common(DIVISORS):
            uneven = {e: room // divisor for e, room in theirs.items() if 0 < room % divisor < room}
            if uneven:
                shares = {
                    p: load // divisor for p, load in group.weights.items() if load >= divisor
                }
                yield Group(dict(shares)), uneven
