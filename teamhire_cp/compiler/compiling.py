"""From a specification to a problem. Rows are sorted by their shape, whoever wrote them.

* A need: at least so many of a group on one project, perhaps only if a variable is 1.
* A limit: one expert on at most so many of all projects.
* A capacity: one expert's weighted projects add up to at most so much.
* An objective limit: the objective itself, at most so much.
* A side row: anything else.

What is not linear is first lowered to rows; see `lowering`.
"""

from __future__ import annotations

import gc
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import distinct, from_rows, ints
from teamhire_cp.compiler.arrays import row as columns_of
from teamhire_cp.compiler.capacities import Capacities
from teamhire_cp.compiler.lowering import Auxiliary, Lowering
from teamhire_cp.compiler.polarity import UsefulPlaces
from teamhire_cp.compiler.problem import Definition, Problem, Sources
from teamhire_cp.compiler.rows import Rows
from teamhire_cp.language.atoms import Inequality, Key, Linear, combined, negated
from teamhire_cp.language.checkpoints import Checkpoint, no_limit
from teamhire_cp.language.formulas import truth_of
from teamhire_cp.language.normal_form import Normaliser
from teamhire_cp.language.pool import Pool
from teamhire_cp.language.problems import closures, constraints
from teamhire_cp.language.specification import Capacity, Separation, Specification, Stated
from teamhire_cp.language.terms import Group, Number, Variable

SEPARATIONS_AT_ONCE = 200
LONG_LOAD = 10_000  # from here on, the local search's floats could not add loads up exactly


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Spare the garbage collector's passes, which find nothing here and can double the time."""
    if was_on := gc.isenabled():
        gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def compiled(
    spec: Specification,
    checkpoint: Checkpoint = no_limit,
    *,
    by_pair: bool = False,
    unpruned: bool = False,
    all_pairs: bool = False,
) -> Problem:
    """Return a model as arrays, in the instance's order, with each project a kind of its own.

    A model that never refers to assignments is compiled as set cover, unless `by_pair` is set.

    Two families of rows are left out where they cannot matter. Nobody may work on a declined
    project, but pruning sees to that, so it is a row only if something would gain by such work, or
    if plans stay `unpruned`. And two people are kept apart, or charged for being together, only
    on the projects where both are useful, unless the program will have `all_pairs`.
    """
    sorter = _Sorter(spec, checkpoint, all_pairs=all_pairs)
    for stated in constraints(spec, checkpoint):
        sorter.take_stated(stated)
    sorter.take_nonlinear()
    tempting = sorter.rewarded_projects() if spec.optional else set()
    for project, stated in closures(spec):
        if unpruned or project in tempting:
            sorter.take_stated(stated)
    sorter.take_separations(everywhere=all_pairs)
    if not by_pair:
        sorter.take_covers_of_hires()
    return sorter.problem()


class _SideRow(NamedTuple):
    row: Inequality
    stated: Stated
    defines: Auxiliary | None = None


class _Sorter:
    def __init__(self, spec: Specification, checkpoint: Checkpoint, *, all_pairs: bool) -> None:
        places = None if all_pairs else UsefulPlaces(spec, checkpoint)
        self.normaliser = Normaliser(Pool(checkpoint), places)
        self._spec, self._checkpoint = spec, checkpoint
        self._n_experts, self._n_kinds = (
            len(spec.instance.experts),
            len(spec.instance.projects),
        )
        self._sign, self._loss = -1 if spec.goal.maximizes else 1, spec.goal.loss
        # One that is not linear has to wait for the ranges that the constraints give.
        self._objective = Linear({}, 1, 0) if self._loss.depth else self.normaliser.form(self._loss)
        self._negated = negated(self._objective.terms)
        self._lowering = Lowering(self.normaliser.pool, len(spec.variables), self._take_lowered)
        self._source = Stated(spec.sums.hired([]) >= 0, "objective")  # of what is being lowered
        self._nonlinear: list[Stated] = []
        self._bounds: list[Inequality] = []  # on single terms
        self._skills: dict[Group, int] = {}
        self._needs: list[dict[int, int]] = [{} for _ in range(self._n_kinds)]
        self._switch: dict[int, int] = {}
        self._limit = [self._n_kinds] * self._n_experts
        self._rooms: dict[Group, dict[int, int]] = {}
        self._load_units: dict[Group, Number] = {}
        self._rows: list[_SideRow] = []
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
        elif stated.only_if is None and stated.constraint.is_linear:
            for row in self.normaliser.inequalities(stated.constraint):
                if len(row.terms) == 1 and row.terms != self._negated:
                    self._bounds.append(row)
                self._take(row, stated)
        else:
            self._nonlinear.append(stated)

    def take_nonlinear(self) -> None:
        """Lower the other constraints and the objective, within the ranges that the linear give."""
        if not (self._nonlinear or self._loss.depth):
            return
        normaliser, pool, of_objective = self.normaliser, self.normaliser.pool, self._source
        pool.learn_limits(self._limit.copy())
        for row in self._bounds:
            pool.learn(row)
        for stated in self._nonlinear:
            self._checkpoint()
            self._source = stated
            self._lowering.require(truth_of(pool, normaliser.form(stated.claim)))
        if self._loss.depth:
            self._source, (terms, unit, constant) = of_objective, normaliser.form(self._loss)
            terms, more = self._lowering.objective(terms)
            self._objective = combined([(unit, Linear(terms, 1, more))], constant)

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
                self._rows += (
                    _SideRow(Inequality({(people, at): -1}, -1), stated) for at in places
                )

    def rewarded_projects(self) -> set[int]:
        """Return the projects where work could help a side row, the objective or another need."""
        terms = [negated(self._objective.terms), *(side.row.terms for side in self._rows)]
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
        if row.terms and row.terms == self._negated:
            if row.least > self.normaliser.span(row.terms)[0]:
                self._objective_limits.append((-row.least, stated))
        else:
            self._take_side(_SideRow(row, stated))

    def _take_lowered(self, row: Inequality, defines: Auxiliary | None) -> None:
        if not (len(row.terms) <= 2 and (self._is_need(row) or self._is_own(row))):
            self._take_side(_SideRow(row, self._source, defines))

    def _take_side(self, side: _SideRow) -> None:
        low, high = self.normaliser.span(side.row.terms)
        if side.row.least > high:
            self._rows.append(_SideRow(Inequality({}, 1), side.stated))
        elif side.row.least > low:
            one_by_one = [side._replace(row=part) for part in self._for_each_hire(side.row)]
            self._rows += one_by_one or [side]

    def take_covers_of_hires(self) -> None:
        """In a model without assignments, treat the team as one project that all hired join."""
        terms = [self._objective.terms, *(side.row.terms for side in self._rows)]
        if self._skills or self._rooms or any(where for keys in terms for _, where in keys):
            return
        covers, others = dict[int, int](), []
        for side in self._rows:
            (((who, _), times), *more) = side.row.terms.items() or [((None, None), 0)]
            if not more and times == 1 and isinstance(who, Group) and self._is_plain(who):
                skill = self._skills.setdefault(who, len(self._skills))
                covers[skill] = max(side.row.least, covers.get(skill, 0))
            else:
                others.append(side)
        if covers:
            self._needs, self._rows, self._hires_only = [covers], others, True
            self._n_kinds, self._limit = 1, [1] * self._n_experts

    def problem(self) -> Problem:
        variables = [*self._spec.variables, *self._lowering.variables]
        terms, unit, constant = self._objective
        sizes = self._n_experts, self._n_kinds, len(variables)
        cost, variable_cost = np.zeros(sizes[0], dtype=object), np.zeros(sizes[2], dtype=object)
        gains: dict[Key, int] = {}
        for (who, where), times in terms.items():
            if isinstance(who, Variable):
                variable_cost[who.number] += times
            elif where is None:
                assert isinstance(who, Group)
                cost[list(who.weights)] += times * np.array(
                    list(who.weights.values()), dtype=object
                )
            else:
                gains[who, where] = -times
        rows = Rows.of([side.row for side in self._rows], *sizes, self._checkpoint)
        bars = np.array(
            [row.least == 0 and max(row.terms.values()) < 0 for row in rows.stated], bool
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
                variables,
                [side.stated for side in self._rows],
                [stated for _, stated in self._objective_limits],
                [self._load_units.get(group) for group in self._rooms],
            ),
            definitions=self._definitions(),
            hires_only=self._hires_only,
        )

    def _definitions(self) -> list[Definition]:
        rows: dict[Auxiliary | None, list[int]] = defaultdict(list)
        for number, side in enumerate(self._rows):
            rows[side.defines].append(number)
        return [
            Definition([digit.number for digit in one.digits], one.most, rows[one])
            for one in self._lowering.auxiliaries
        ]

    def _is_need(self, row: Inequality) -> bool:
        """Take a row if it is a need."""
        count, switch, found = row.least, -1, None
        for (who, where), times in row.terms.items():
            if isinstance(who, Variable) and who.high - who.low == 1 and row.least == 0:
                if who.number >= len(self._spec.variables):
                    return False  # only side rows follow a change in an auxiliary variable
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
