"""From a specification to a problem. Rows are sorted by their shape, whoever wrote them.

* A need: at least so many of a group on one project, perhaps only if a variable is 1.
* A limit: one expert on at most so many of all projects.
* A capacity: one expert's weighted projects add up to at most so much.
* An objective limit: the objective itself, at most so much.
* A side row: anything else.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import distinct, from_rows, ints
from teamhire_cp.compiler.arrays import row as columns_of
from teamhire_cp.compiler.capacities import Capacities
from teamhire_cp.compiler.problem import Problem, Sources
from teamhire_cp.compiler.rows import Rows
from teamhire_cp.language.checkpoints import Checkpoint, no_limit
from teamhire_cp.language.normal_form import Inequality, Key, Normaliser
from teamhire_cp.language.problems import closures, constraints
from teamhire_cp.language.specification import Capacity, Separation, Specification, Stated
from teamhire_cp.language.terms import Group, Number, Variable

SEPARATIONS_AT_ONCE = 200
LONG_LOAD = 10_000  # from here on, the local search's floats could not add loads up exactly


def compiled(
    spec: Specification,
    checkpoint: Checkpoint = no_limit,
    *,
    by_pair: bool = False,
    unpruned: bool = False,
) -> Problem:
    """Return a model as arrays, in the instance's order, with each project a kind of its own.

    A model that never refers to assignments is compiled as set cover, unless `by_pair` is set.

    Two families of rows are left out where they cannot matter. Nobody may work on a declined
    project, but pruning sees to that, so it is a row only if something would gain by such work, or
    if plans stay `unpruned`. And two people are kept apart only on the projects where both are
    useful.
    """
    sorter = _Sorter(spec, checkpoint)
    for stated in constraints(spec, checkpoint):
        sorter.take_stated(stated)
    tempting = sorter.rewarded_projects() if spec.optional else set()
    for project, stated in closures(spec):
        if unpruned or project in tempting:
            sorter.take_stated(stated)
    sorter.take_separations(everywhere=unpruned)
    if not by_pair:
        sorter.take_covers_of_hires()
    return sorter.problem()


class _Sorter:
    def __init__(self, spec: Specification, checkpoint: Checkpoint) -> None:
        self.normaliser, self._spec, self._checkpoint = Normaliser(), spec, checkpoint
        self._n_experts, self._n_kinds = (
            len(spec.instance.experts),
            len(spec.instance.projects),
        )
        self._sign, signed = -1 if spec.goal.maximizes else 1, spec.goal.loss
        self._objective = self.normaliser.linear(signed.terms, signed.constant)
        self._negated = {key: -times for key, times in self._objective.terms.items()}
        self._skills: dict[Group, int] = {}
        self._needs: list[dict[int, int]] = [{} for _ in range(self._n_kinds)]
        self._switch: dict[int, int] = {}
        self._limit = [self._n_kinds] * self._n_experts
        self._rooms: dict[Group, dict[int, int]] = {}
        self._load_units: dict[Group, Number] = {}
        self._rows: list[tuple[Inequality, Stated]] = []
        self._objective_limits: list[tuple[int, Stated]] = []
        self._separations: list[tuple[Group, Stated]] = []
        self._plain: dict[Group, bool] = {}
        self._hires_only = False

    def take_stated(self, stated: Stated) -> None:
        self._checkpoint()
        if isinstance(stated.constraint, Capacity):
            self._take_capacity(stated.constraint, stated)
        elif isinstance(stated.constraint, Separation):
            self._separations.append((stated.constraint.experts, stated))
        else:
            for row in self.normaliser.inequalities(stated.constraint, stated.only_if):
                self._take(row, stated)

    def take_separations(self, *, everywhere: bool) -> None:
        """Add the rows that keep people apart. They come last, as they need the useful pairs."""
        if not self._separations:
            return
        problem, projects = self.problem(), self._spec.vocabulary.projects
        for first in range(0, len(self._separations), SEPARATIONS_AT_ONCE):
            self._checkpoint()
            some = self._separations[first : first + SEPARATIONS_AT_ONCE]
            members = from_rows([list(people.weights) for people, _ in some], self._n_experts)
            experts = distinct(members.indices)
            crowded = (members[:, experts] @ problem.useful(experts).astype(np.int32)) > 1
            for number, (people, stated) in enumerate(some):
                kinds = (
                    range(self._n_kinds)
                    if everywhere
                    else sorted(columns_of(crowded, number).tolist())
                )
                places = (projects.group(projects.ids[kind]) for kind in kinds)
                self._rows += ((Inequality({(people, at): -1}, -1), stated) for at in places)

    def rewarded_projects(self) -> set[int]:
        """Return the projects where work could help a side row, the objective or another need."""
        terms = [self._negated, *(row.terms for row, _ in self._rows)]
        groups = {
            where for row in terms for (_, where), times in row.items() if where and times > 0
        }
        spec, found = self._spec, {p for group in groups for p in group.weights}
        numbers = {variable.name: variable.number for variable in spec.variables}
        for name, parts in spec.optional.items():
            kinds = map(spec.vocabulary.projects.number.__getitem__, parts)
            found.update(k for k in kinds if self._switch.get(k, numbers[name]) != numbers[name])
        return found

    def _take_capacity(self, capacity: Capacity, stated: Stated) -> None:
        ((unit, projects),) = self.normaliser.split(capacity.projects)
        whole = {room: int(room // unit) for room in set(capacity.rooms.values())}
        rooms = {expert: whole[room] for expert, room in capacity.rooms.items()}
        if self._is_room(projects, rooms):
            self._load_units[projects] = unit
            return
        for expert, room in rooms.items():
            self._checkpoint()
            self._take(Inequality({(self.normaliser.single(expert), projects): -1}, -room), stated)

    def _take(self, row: Inequality, stated: Stated) -> None:
        if len(row.terms) <= 2 and (self._is_need(row) or self._is_own(row)):
            return
        low, high = self.normaliser.span(row.terms)
        if row.least <= low:
            return
        if row.terms and row.terms == self._negated:
            self._objective_limits.append((-row.least, stated))
        elif one_by_one := list(self._for_each_hire(row)):
            self._rows += ((part, stated) for part in one_by_one)
        else:
            self._rows.append((row if row.least <= high else Inequality({}, 1), stated))

    def take_covers_of_hires(self) -> None:
        """In a model without assignments, treat the team as one project that all hired join."""
        terms = [self._objective.terms, *(row.terms for row, _ in self._rows)]
        if self._skills or self._rooms or any(where for keys in terms for _, where in keys):
            return
        covers, others = dict[int, int](), []
        for row, stated in self._rows:
            (((who, _), times), *more) = row.terms.items() or [((None, None), 0)]
            if not more and times == 1 and isinstance(who, Group) and self._is_plain(who):
                skill = self._skills.setdefault(who, len(self._skills))
                covers[skill] = max(row.least, covers.get(skill, 0))
            else:
                others.append((row, stated))
        if covers:
            self._needs, self._rows, self._hires_only = [covers], others, True
            self._n_kinds, self._limit = 1, [1] * self._n_experts

    def problem(self) -> Problem:
        variables, (terms, unit, constant) = self._spec.variables, self._objective
        sizes = self._n_experts, self._n_kinds, len(variables)
        cost, variable_cost = np.zeros(sizes[0], dtype=object), np.zeros(sizes[2], dtype=object)
        gains: dict[Key, int] = {}
        for (who, where), times in terms.items():
            if isinstance(who, Variable):
                variable_cost[who.number] += times
            elif where is None:
                cost[list(who.weights)] += times * np.array(
                    list(who.weights.values()), dtype=object
                )
            else:
                gains[who, where] = -times
        rows = Rows.of([row for row, _ in self._rows], *sizes, self._checkpoint)
        bars = np.array(
            [row.least == 0 and max(row.terms.values()) < 0 for row, _ in self._rows], bool
        )
        capacities, copies = Capacities.of(self._rooms, *sizes[:2]), np.ones(sizes[1], np.int64)
        return Problem(
            holds=from_rows([list(group.weights) for group in self._skills], sizes[0]).T.tocsr(),
            needs=self._needs_matrix(),
            copies=copies,
            switch=ints(self._switch.get(kind, -1) for kind in range(self._n_kinds)),
            limit=np.minimum(self._limit, capacities.most_projects(copies)).astype(np.int64),
            capacities=capacities,
            hirable=rows.by_hire @ bars.astype(float) == 0,
            upper=ints(variable.high - variable.low for variable in variables),
            rows=rows,
            bars=bars,
            cost=cost,
            variable_cost=variable_cost,
            gain=Rows.of([Inequality(gains, 0)], *sizes),
            unit=Fraction(self._sign * unit),
            offset=Fraction(self._sign * constant),
            span=self.normaliser.span(terms),
            objective_limit=min((most for most, _ in self._objective_limits), default=None),
            sources=Sources(
                list(self._skills),
                [stated for _, stated in self._rows],
                [stated for _, stated in self._objective_limits],
                [self._load_units.get(group) for group in self._rooms],
            ),
            hires_only=self._hires_only,
        )

    def _is_need(self, row: Inequality) -> bool:
        """Take a row if it is a need."""
        count, switch, found = row.least, -1, None
        for (who, where), times in row.terms.items():
            if isinstance(who, Variable) and who.high - who.low == 1 and row.least == 0:
                count, switch = -times, who.number
            elif isinstance(who, Group) and where and times == 1 and not found:
                found = who, where
            else:
                return False
        if not found or count < 1 or len(found[1].weights) != 1 or not self._is_plain(found[0]):
            return False
        (kind,) = found[1].weights
        if self._switch.setdefault(kind, switch) != switch:
            return False
        skill, needs = self._skills.setdefault(found[0], len(self._skills)), self._needs[kind]
        needs[skill] = max(min(count, self._n_experts + 1), needs.get(skill, 0))
        return True

    def _is_own(self, row: Inequality) -> bool:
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
        return not is_bar and self._is_room(projects, dict.fromkeys(people, room // each))

    def _is_room(self, projects: Group, rooms: dict[int, int]) -> bool:
        """Take these rows as capacities, unless their loads have too many digits."""
        total = self.normaliser.total(projects)
        rooms = {expert: room for expert, room in rooms.items() if room < total}
        if len(projects.weights) == self._n_kinds and self._is_plain(projects):
            for expert, room in rooms.items():
                self._limit[expert] = min(self._limit[expert], room)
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
        fewest, most = self.normaliser.span({people: row.terms[people]})
        if variable.high - variable.low == 1 and shut == most == 0 and opened >= -fewest:
            for expert in group.weights:
                terms = {(self.normaliser.single(expert), None): -1, switch: 1 if step > 0 else -1}
                yield Inequality(terms, 0 if step > 0 else -1)

    def _is_plain(self, group: Group) -> bool:
        if group not in self._plain:
            self._plain[group] = {1}.issuperset(group.weights.values())
        return self._plain[group]

    def _needs_matrix(self) -> csr_array:
        needs = from_rows([list(counts) for counts in self._needs], len(self._skills))
        needs.data[:] = [counts[skill] for counts in self._needs for skill in sorted(counts)]
        return needs
