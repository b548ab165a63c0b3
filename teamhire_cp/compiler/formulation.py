"""A problem as an integer program, on some of its pairs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import ExactInts, Flags, Ints, distinct, ints
from teamhire_cp.compiler.problem import Plan, Problem
from teamhire_cp.compiler.program import (
    EXACT_IN_FLOATS,
    Program,
    Terms,
    Variables,
    each,
    product,
    sums,
)
from teamhire_cp.compiler.rows import shut_out
from teamhire_cp.language.checkpoints import Checkpoint, no_limit

OWN_ROWS = ("limit", "hired", "capacity")  # the blocks that each expert obeys alone


class Objective(NamedTuple):
    """Minimise the sum of `weights[i]` times column `columns[i]`, in exact integers."""

    columns: Ints
    weights: ExactInts

    def at(self, values: Ints) -> int:
        """Return the objective's value at a solution."""
        return int((self.weights * values[self.columns].astype(object)).sum())


@dataclass(frozen=True)
class Formulation:
    """A program, and what its columns stand for. In set cover, `assign` has the hires' columns."""

    problem: Problem
    program: Program
    hire: Variables
    assign: Variables
    own: Variables  # the user's variables
    covers: csr_array  # needs x `assign`
    by_pair: bool
    shut: Flags  # the side rows that an LP leaves out, with the variables that they hold at 0

    @cached_property
    def objective(self) -> Objective:
        """The objective, in units."""
        problem = self.problem
        columns = [self.hire.columns, self.own.columns]
        weights = [problem.cost[self.hire.keys], problem.variable_cost]
        if len(problem.gain.cells):
            columns.append(self.assign.columns)
            weights.append(problem.pair_costs(*problem.split(self.assign.keys)))
        return Objective(np.concatenate(columns), np.concatenate(weights))

    def columns_of(self, pairs: Ints) -> Ints:
        """Return the column of each pair; on the bench, that is the hire's."""
        experts, kinds = self.problem.split(pairs)
        columns, working = self.hire[experts], kinds < self.problem.n_kinds
        columns[working] = self.assign[pairs[working]]
        return columns

    def demanding(self, kinds: Ints, demand: Ints) -> tuple[Ints, Terms]:
        """Return the right-hand sides for these demands, and the terms that switch them off."""
        switched = np.flatnonzero(self.problem.switch[kinds] >= 0)
        switches = self.own.columns[self.problem.switch[kinds[switched]]]
        return demand * (self.problem.switch[kinds] < 0), sums(
            switched, switches, -demand[switched]
        )

    def plan(self, values: Ints) -> Plan:
        """Return the plan of a solution, where each kind is a single project."""
        experts, kinds = self.problem.split(self.assign.keys[values[self.assign.columns] > 0])
        team = self.hire.keys[values[self.hire.columns] > 0]
        return Plan(experts, kinds, team, values[self.own.columns])

    def cap(self, program: Program, most: int, name: str = "ceiling") -> None:
        """Add a row that keeps the objective at `most` or less, to this program or an extension."""
        columns, weights = self.objective
        program.exactly_at_least(name, columns, -weights, -most)


def formulate(
    problem: Problem,
    pairs: Ints,
    *,
    strong: bool = True,
    by_pair: bool = False,
    exact: bool = True,
    beside: Plan | None = None,
    checkpoint: Checkpoint = no_limit,
) -> Formulation:
    """State the problem with only these pairs.

    Args:
        problem: What to state.
        pairs: Those on the bench bring only a hire.
        strong: Add the rows that tighten the LP.
        by_pair: Have assignment variables even where hiring is the only decision.
        exact: State side rows in whole numbers. For an LP they stay scaled, and may be rounded.
        beside: Experts at work on kinds (not projects) outside the program; they stay hired.
        checkpoint: Called between the steps.
    """
    beside = beside or Plan(ints(), ints())
    program, by_pair = Program(), by_pair or not problem.is_set_cover
    hire = program.integers("hire", distinct(problem.split(pairs)[0], beside.experts))
    if by_pair:
        pairs = distinct(problem.at_work(pairs))
        experts, kinds = problem.split(pairs)
        upper = np.minimum(problem.copies[kinds], problem.limit[experts])
        assign = program.integers("assign", pairs, upper)
    else:
        assign = Variables("assign", problem.pair(hire.keys, 0), hire.columns, hire.upper)
    own = program.integers("variable", np.arange(len(problem.upper)), problem.upper)
    checkpoint()
    covers = problem.fills(assign.keys).T.tocsr()
    checkpoint()
    stated = Formulation(
        problem, program, hire, assign, own, covers, by_pair, np.zeros(len(problem.rows), bool)
    )

    least, switches = stated.demanding(problem.need_kind, problem.demand)
    program.at_least(
        "cover", np.arange(len(least)), least, product(covers, assign.columns), switches
    )
    if by_pair:
        _add_limits(stated, strong=strong)
    checkpoint()
    if len(kept := distinct(beside.experts)):
        program.at_least("kept", kept, 1, each(hire[kept]))
    if len(problem.rows):
        _add_side_rows(stated, beside, checkpoint, exact=exact)
    return stated


def _add_limits(stated: Formulation, *, strong: bool) -> None:
    """Add the rows by which only the hired work, within their limits and capacities."""
    problem, program, hire, assign = stated.problem, stated.program, stated.hire, stated.assign
    experts, kinds = problem.split(assign.keys)
    working = distinct(experts)
    load = sums(np.searchsorted(working, experts), assign.columns)
    program.at_most("limit", working, 0, load, each(hire[working], -problem.limit[working]))
    if len(problem.capacities):
        rows, loads = problem.capacities.binding(experts, kinds, assign.upper)
        room = each(hire[problem.capacities.expert[rows]], -problem.capacities.room[rows])
        program.at_most("capacity", rows, 0, product(loads, assign.columns), room)
    if strong:
        # Implied in integers, but it stops the LP from meeting a need with a third of a hire.
        loose = problem.copies[kinds] < problem.limit[experts]
        pay = each(hire[experts[loose]], -problem.copies[kinds[loose]])
        program.at_most("hired", assign.keys[loose], 0, each(assign.columns[loose]), pay)


def _add_side_rows(
    stated: Formulation, beside: Plan, checkpoint: Checkpoint, *, exact: bool
) -> None:
    """Add the side rows, but for those that cannot be broken with these columns."""
    problem, program, hire, rows = stated.problem, stated.program, stated.hire, stated.problem.rows
    pairs = problem.split(stated.assign.keys)
    columns = np.r_[hire.columns, stated.assign.columns, stated.own.columns]
    matrix, upper = rows.on(hire.keys, *pairs), program.upper[columns]
    outside = rows.at_pairs(beside.experts, beside.projects)
    least = rows.least - np.bincount(outside.rows, outside.values, minlength=len(rows))
    if not exact:
        shut = shut_out(matrix, least, first := len(columns) - len(stated.own.keys))
        stated.shut[:], stated.own.upper[shut.columns[first:]] = shut.rows, 0
        matrix = shut.removed_from(matrix)
    binding = (matrix.minimum(0) @ upper < least) | rows.rounded
    if not exact:
        plain = np.flatnonzero(binding)
        program.at_least("side", plain, least[plain], product(matrix[plain], columns))
        return
    scale = np.ldexp(1.0, np.where(rows.rounded, 0, rows.shift))
    too_long = rows.rounded | ((abs(matrix) @ upper + abs(least)) * scale >= EXACT_IN_FLOATS)
    plain = np.flatnonzero(binding & ~too_long)
    terms = product(matrix[plain], columns)
    terms = terms._replace(values=terms.values * scale[plain][terms.rows])
    program.at_least("side", plain, (least * scale)[plain], terms)
    for row in np.flatnonzero(binding & too_long).tolist():
        checkpoint()
        given = rows.exactly(row, ints(), beside.experts, beside.projects)
        side = rows.stated[row].least - given.weights[given.places < len(beside.experts)].sum()
        places, weights = rows.exactly(row, hire.keys, *pairs)
        program.exactly_at_least(f"side-{row}", columns[places], weights, side)
