"""From a specification to a problem.

What is not linear is lowered to rows, by `lowering`, and all rows are then sorted by their shape,
by `sorting`. A row that says the objective itself is at most so much becomes the objective limit.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from teamhire_cp.compiler.arrays import distinct, ints
from teamhire_cp.compiler.arrays import row as columns_of
from teamhire_cp.compiler.collector import collector_paused
from teamhire_cp.compiler.lowering import Lowered, Lowering
from teamhire_cp.compiler.polarity import UsefulPlaces
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.sorting import SideRow, Sorter
from teamhire_cp.language.atoms import Inequality, Linear, combined, negated, span
from teamhire_cp.language.checkpoints import Checkpoint, no_limit
from teamhire_cp.language.formulas import truth_of
from teamhire_cp.language.normal_form import Normaliser
from teamhire_cp.language.pool import Pool
from teamhire_cp.language.problems import closures, constraints
from teamhire_cp.language.specification import Capacity, Separation, Specification, Stated

SEPARATIONS_AT_ONCE = 200


@collector_paused()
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
    compiler = _Compiler(spec, checkpoint, all_pairs=all_pairs)
    for stated in constraints(spec, checkpoint):
        compiler.take_stated(stated)
    compiler.take_nonlinear()
    tempting = compiler.rewarded_projects() if spec.optional else set()
    for project, stated in closures(spec):
        if unpruned or project in tempting:
            compiler.take_stated(stated)
    compiler.take_separations(everywhere=all_pairs)
    if not by_pair:
        compiler.sorter.take_covers_of_hires(compiler.objective.terms)
    return compiler.problem()


class _Compiler:
    def __init__(self, spec: Specification, checkpoint: Checkpoint, *, all_pairs: bool) -> None:
        places = None if all_pairs else UsefulPlaces(spec, checkpoint)
        self._normaliser = Normaliser(Pool(checkpoint), places)
        self._spec, self._checkpoint = spec, checkpoint
        self._n_experts, self._n_kinds = len(spec.instance.experts), len(spec.instance.projects)
        self.sorter = Sorter(self._n_experts, self._n_kinds, len(spec.variables))
        self._sign, self._loss = -1 if spec.goal.maximizes else 1, spec.goal.loss
        # One that is not linear has to wait for the ranges that the constraints give.
        self.objective = Linear({}, 1, 0) if self._loss.depth else self._normaliser.form(self._loss)
        self._negated = negated(self.objective.terms)
        self._lowering = Lowering(self._normaliser.pool, len(spec.variables))
        self._nonlinear: list[Stated] = []
        self._bounds: list[Inequality] = []  # on single terms
        self._objective_limits: list[tuple[int, Stated]] = []
        self._separations: list[tuple[Separation, Stated]] = []

    def take_stated(self, stated: Stated) -> None:
        self._checkpoint()
        if isinstance(stated.constraint, Capacity):
            self._take_capacity(stated.constraint, stated)
        elif isinstance(stated.constraint, Separation):
            self._separations.append((stated.constraint, stated))
        elif stated.only_if is None and stated.constraint.is_linear:
            for row in self._normaliser.inequalities(stated.constraint):
                if len(row.terms) == 1 and row.terms != self._negated:
                    self._bounds.append(row)
                self._take(row, stated)
        else:
            self._nonlinear.append(stated)

    def take_nonlinear(self) -> None:
        """Lower the other constraints and the objective, within the ranges that the linear give."""
        if not (self._nonlinear or self._loss.depth):
            return
        normaliser, pool, lowering = self._normaliser, self._normaliser.pool, self._lowering
        pool.learn_limits(self.sorter.limit.copy())
        for row in self._bounds:
            pool.learn(row)
        for stated in self._nonlinear:
            self._checkpoint()
            rows = lowering.require(truth_of(pool, normaliser.form(stated.claim)))
            self._take_lowered(rows, stated)
        if self._loss.depth:
            terms, unit, constant = normaliser.form(self._loss)
            (terms, more), rows = lowering.objective(terms)
            self._take_lowered(rows, Stated(self._spec.sums.hired([]) >= 0, "objective"))
            self.objective = combined([(unit, Linear(terms, 1, more))], constant)

    def take_separations(self, *, everywhere: bool) -> None:
        """Add the rows that keep people apart. They come last, as they need the useful pairs."""
        if not self._separations:
            return
        problem, every_kind = self.problem(), set(range(self._n_kinds))
        for first in range(0, len(self._separations), SEPARATIONS_AT_ONCE):
            self._checkpoint()
            some = self._separations[first : first + SEPARATIONS_AT_ONCE]
            experts = distinct(ints(expert for one, _ in some for expert in one.experts.weights))
            useful = problem.useful(experts)
            kinds = {
                expert: every_kind if everywhere else set(columns_of(useful, place).tolist())
                for place, expert in enumerate(experts.tolist())
            }
            for separation, stated in some:
                self.sorter.rows += (SideRow(row, stated) for row in self._apart(separation, kinds))

    def _apart(self, separation: Separation, kinds: Mapping[int, set[int]]) -> Iterator[Inequality]:
        """Yield a row for each way in which two people, on their useful kinds, could meet."""
        roster, (one, other) = self._spec.vocabulary.projects, separation.experts.weights
        for kind in sorted(kinds[one] & kinds[other]):
            yield Inequality({(separation.experts, roster.group(roster.ids[kind])): -1}, -1)
        first, second = map(self._normaliser.single, (one, other))
        for parts in self._spec.instance.engagements if separation.by_engagement else ():
            for here, there in itertools.permutations((project.id for project in parts), 2):
                if roster.number[here] in kinds[one] and roster.number[there] in kinds[other]:
                    keys = (first, roster.group(here)), (second, roster.group(there))
                    yield Inequality(dict.fromkeys(keys, -1), -1)

    def rewarded_projects(self) -> set[int]:
        """Return the projects where work could help a side row, the objective or another need."""
        terms = [negated(self.objective.terms), *(side.row.terms for side in self.sorter.rows)]
        groups = {
            where for row in terms for (_, where), times in row.items() if where and times > 0
        }
        spec, found = self._spec, {p for group in groups for p in group.weights}
        numbers = {variable.name: variable.number for variable in spec.variables}
        for name, parts in spec.optional.items():
            kinds = map(spec.vocabulary.projects.number.__getitem__, parts)
            found.update(
                k for k in kinds if self.sorter.switch.get(k, numbers[name]) != numbers[name]
            )
        return found

    def _take_capacity(self, capacity: Capacity, stated: Stated) -> None:
        ((unit, projects),) = self._normaliser.split(capacity.projects)
        whole = {room: int(room // unit) for room in set(capacity.rooms.values())}
        rooms = {expert: whole[room] for expert, room in capacity.rooms.items()}
        if self.sorter.take_rooms(projects, rooms):
            self.sorter.load_units[projects] = unit
            return
        for expert, room in rooms.items():
            self._checkpoint()
            self._take(Inequality({(self._normaliser.single(expert), projects): -1}, -room), stated)

    def _take(self, row: Inequality, stated: Stated) -> None:
        if self.sorter.take_if_special(row):
            return
        if not row.terms or row.terms != self._negated:
            self.sorter.take_as_side_row(SideRow(row, stated))
        elif row.least > span(row.terms)[0]:
            self._objective_limits.append((-row.least, stated))

    def _take_lowered(self, rows: list[Lowered], source: Stated) -> None:
        for row, defines in rows:
            self._checkpoint()
            self.sorter.take(SideRow(row, source, defines))

    def problem(self) -> Problem:
        terms, unit, constant = self.objective
        lowering, limits = self._lowering, self._objective_limits
        variables = [*self._spec.variables, *lowering.variables]
        problem = self.sorter.problem(terms, variables, lowering.auxiliaries, self._checkpoint)
        return replace(
            problem,
            unit=Fraction(self._sign * unit),
            offset=Fraction(self._sign * constant),
            objective_limit=min((most for most, _ in limits), default=None),
            sources=problem.sources._replace(objective_limits=[stated for _, stated in limits]),
        )
