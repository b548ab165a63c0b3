"""Sorting rows by their shape, whoever wrote them, and laying them out as a problem.

* A need: at least so many of a group on one project, perhaps only if a variable is 1.
* A limit: one expert on at most so many of all projects.
* A capacity: one expert's weighted projects add up to at most so much.
* A side row: anything else.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import from_rows, ints
from teamhire_cp.compiler.capacities import Capacities
from teamhire_cp.compiler.lowering import Auxiliary
from teamhire_cp.compiler.problem import Definition, Problem, Sources
from teamhire_cp.compiler.rows import Rows
from teamhire_cp.language.atoms import Inequality, Key, Terms, span
from teamhire_cp.language.checkpoints import Checkpoint
from teamhire_cp.language.specification import Stated
from teamhire_cp.language.terms import Group, Number, Variable

LONG_LOAD = 10_000  # from here on, the local search's floats could not add loads up exactly


class SideRow(NamedTuple):
    row: Inequality
    stated: Stated
    defines: Auxiliary | None = None


class Sorter:
    """Takes rows one at a time. Only the first `n_switches` variables can switch needs off."""

    def __init__(self, n_experts: int, n_kinds: int, n_switches: int) -> None:
        self._n_experts, self._n_kinds, self._n_switches = n_experts, n_kinds, n_switches
        self.limit = [n_kinds] * n_experts
        self.switch: dict[int, int] = {}  # of each kind that has needs
        self.rows: list[SideRow] = []
        self.load_units: dict[Group, Number] = {}
        self._skills: dict[Group, int] = {}
        self._needs: list[dict[int, int]] = [{} for _ in range(n_kinds)]
        self._rooms: dict[Group, dict[int, int]] = {}
        self._singles: dict[int, Group] = {}
        self._hires_only = False

    def take(self, side: SideRow) -> None:
        """File a row under its shape."""
        if not self.take_if_special(side.row):
            self.take_as_side_row(side)

    def take_if_special(self, row: Inequality) -> bool:
        """Take a row if it is a need, a limit or a capacity."""
        return len(row.terms) <= 2 and (self._take_if_need(row) or self._take_if_own(row))

    def take_as_side_row(self, side: SideRow) -> None:
        low, high = span(side.row.terms)
        if side.row.least > high:
            self.rows.append(SideRow(Inequality({}, 1), side.stated))
        elif side.row.least > low:
            one_by_one = [side._replace(row=part) for part in self._for_each_hire(side.row)]
            self.rows += one_by_one or [side]

    def take_covers_of_hires(self, objective: Terms) -> None:
        """In a model without assignments, treat the team as one project that all hired join."""
        terms = [objective, *(side.row.terms for side in self.rows)]
        if self._skills or self._rooms or any(where for keys in terms for _, where in keys):
            return
        covers, others = dict[int, int](), []
        for side in self.rows:
            (((who, _), times), *more) = side.row.terms.items() or [((None, None), 0)]
            if not more and times == 1 and isinstance(who, Group) and who.is_plain:
                skill = self._skills.setdefault(who, len(self._skills))
                covers[skill] = max(side.row.least, covers.get(skill, 0))
            else:
                others.append(side)
        if covers:
            self._needs, self.rows, self._hires_only = [covers], others, True
            self._n_kinds, self.limit = 1, [1] * self._n_experts

    def problem(
        self,
        objective: Terms,
        variables: Sequence[Variable],
        auxiliaries: Iterable[Auxiliary],
        checkpoint: Checkpoint,
    ) -> Problem:
        """Return the rows so far as arrays. The objective's unit is 1, and it has no limit."""
        sizes = self._n_experts, self._n_kinds, len(variables)
        cost, variable_cost = np.zeros(sizes[0], dtype=object), np.zeros(sizes[2], dtype=object)
        gains: dict[Key, int] = {}
        for (who, where), times in objective.items():
            if isinstance(who, Variable):
                variable_cost[who.number] += times
            elif where is None:
                assert isinstance(who, Group)
                cost[list(who.weights)] += times * np.array(
                    list(who.weights.values()), dtype=object
                )
            else:
                gains[who, where] = -times
        rows = Rows.of([side.row for side in self.rows], *sizes, checkpoint)
        bars = np.array(
            [row.least == 0 and max(row.terms.values()) < 0 for row in rows.stated], bool
        )
        capacities, copies = Capacities.of(self._rooms, *sizes[:2]), np.ones(sizes[1], np.int64)
        return Problem(
            holds=from_rows([list(group.weights) for group in self._skills], sizes[0]).T.tocsr(),
            needs=self._needs_matrix(),
            copies=copies,
            switch=ints(self.switch.get(kind, -1) for kind in range(self._n_kinds)),
            limit=np.minimum(self.limit, capacities.most_projects(copies)).astype(np.int64),
            capacities=capacities,
            hirable=rows.by_hire @ bars.astype(float) == 0,
            upper=ints(variable.high - variable.low for variable in variables),
            rows=rows,
            bars=bars,
            cost=cost,
            variable_cost=variable_cost,
            gain=Rows.of([Inequality(gains, 0)], *sizes),
            unit=Fraction(1),
            offset=Fraction(0),
            span=span(objective),
            objective_limit=None,
            sources=Sources(
                list(self._skills),
                variables,
                [side.stated for side in self.rows],
                (),
                list(self._rooms),
                [self.load_units.get(group) for group in self._rooms],
                objective,
            ),
            definitions=self._definitions(auxiliaries),
            hires_only=self._hires_only,
        )

    def _definitions(self, auxiliaries: Iterable[Auxiliary]) -> list[Definition]:
        rows: dict[Auxiliary | None, list[int]] = defaultdict(list)
        for number, side in enumerate(self.rows):
            rows[side.defines].append(number)
        return [
            Definition([digit.number for digit in one.digits], one.most, rows[one])
            for one in auxiliaries
        ]

    def _take_if_need(self, row: Inequality) -> bool:
        """Take a row if it is a need."""
        count, switch, found = row.least, -1, None
        for (who, where), times in row.terms.items():
            if isinstance(who, Variable) and who.high - who.low == 1 and row.least == 0:
                if who.number >= self._n_switches:
                    return False  # only side rows follow a change in an auxiliary variable
                count, switch = -times, who.number
            elif isinstance(who, Group) and where and times == 1 and not found:
                found = who, where
            else:
                return False
        if not found or count < 1 or len(found[1].weights) != 1 or not found[0].is_plain:
            return False
        (kind,) = found[1].weights
        if self.switch.get(kind, switch) != switch:
            return False
        self.take_need(kind, found[0], count, switch)
        return True

    def take_need(self, kind: int, holders: Group, count: int, switch: int) -> None:
        """Take a need. All those of one kind have the same switch, or -1."""
        skill, needs = self._skills.setdefault(holders, len(self._skills)), self._needs[kind]
        needs[skill] = max(min(count, self._n_experts + 1), needs.get(skill, 0))
        self.switch[kind] = switch

    def _take_if_own(self, row: Inequality) -> bool:
        """Take a row if it is one expert's `load <= room`, or `load <= room * hired`."""
        room, each, projects, people = -row.least, 0, None, set[int]()
        for (who, where), times in row.terms.items():
            if not isinstance(who, Group) or len(who.weights) != 1 or (where and projects):
                return False
            people.update(who.weights)
            if where is None:
                room += times
            else:
                each, projects = -times, where
        if len(people) != 1 or not projects or each <= 0 or row.least > 0 or room < 0:
            return False
        is_bar = not row.least and len(row.terms) == 1 and len(projects.weights) < self._n_kinds
        return not is_bar and self.take_rooms(projects, dict.fromkeys(people, room // each))

    def take_rooms(self, projects: Group, rooms: dict[int, int]) -> bool:
        """Take these rows as capacities, unless their loads have too many digits."""
        rooms = {expert: room for expert, room in rooms.items() if room < projects.total}
        if len(projects.weights) == self._n_kinds and projects.is_plain:
            for expert, room in rooms.items():
                self.limit[expert] = min(self.limit[expert], room)
        elif rooms:
            if projects not in self._rooms and max(projects.weights.values()) >= LONG_LOAD:
                return False
            known = self._rooms.setdefault(projects, {})
            known |= rooms | {e: min(rooms[e], known[e]) for e in rooms.keys() & known.keys()}
        return True

    def _for_each_hire(self, row: Inequality) -> Iterator[Inequality]:
        """Disaggregate a big-M row on several hires into one for each, which tightens the LP."""
        if len(row.terms) != 2:
            return
        switch, people = sorted(row.terms, key=lambda key: isinstance(key[0], Group))
        (variable, _), (group, where), step = switch, people, row.terms[switch]
        if not isinstance(variable, Variable) or not isinstance(group, Group) or where:
            return
        shut, opened = sorted([-row.least, step - row.least])
        fewest, most = span({people: row.terms[people]})
        if variable.high - variable.low == 1 and shut == most == 0 and opened >= -fewest:
            for expert in group.weights:
                terms = {
                    (self._singles.setdefault(expert, Group({expert: 1})), None): -1,
                    switch: 1 if step > 0 else -1,
                }
                yield Inequality(terms, 0 if step > 0 else -1)

    def _needs_matrix(self) -> csr_array:
        needs = from_rows([list(counts) for counts in self._needs], len(self._skills))
        needs.data[:] = [counts[skill] for counts in self._needs for skill in sorted(counts)]
        return needs
