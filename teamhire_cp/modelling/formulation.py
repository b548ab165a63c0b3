"""PFTH and PCTH, each stated once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.modelling import rule_rows
from teamhire_cp.modelling.arrays import ExactInts, Ints, distinct
from teamhire_cp.modelling.problem import Problem
from teamhire_cp.modelling.program import Program, Variables, each, product, sums


class Objective(NamedTuple):
    """Minimise the sum of `weights[i]` times column `columns[i]`, in exact integers."""

    columns: Ints
    weights: ExactInts

    def at(self, values: Ints) -> int:
        """Return the objective's value at a solution."""
        return int((self.weights * values[self.columns].astype(object)).sum())


@dataclass(frozen=True)
class Formulation:
    """A problem stated over some of its pairs. In set cover, `assign` is `hire` by pair."""

    problem: Problem
    program: Program
    hire: Variables
    assign: Variables
    covers: csr_array  # seats x pairs

    @property
    def cost(self) -> Objective:
        """The team's cost, in units."""
        return Objective(self.hire.columns, self.problem.cost[self.hire.keys])


def formulate(
    problem: Problem, pairs: Ints, *, strong: bool = True, by_pair: bool = False
) -> Formulation:
    """State the problem with only these pairs, and those that rules name.

    `by_pair` asks for assignment variables even where hiring is the only decision.
    """
    cover = problem.is_set_cover and not by_pair
    stated = pfth(problem, pairs) if cover else pcth(problem, pairs, strong=strong)
    rule_rows.on_hires(stated.program, problem, stated.hire)
    rule_rows.on_assignments(stated.program, problem, stated.assign)
    return stated


def pfth(problem: Problem, pairs: Ints) -> Formulation:
    """Weighted set cover: with one project, a pair is just an expert."""
    program = Program()
    hire = program.integers("hire", distinct(pairs, rule_rows.named_experts(problem)))
    covers = problem.fills(hire.keys).T.tocsr()

    # Each skill is held by someone hired.
    seats = np.arange(problem.needs.nnz)
    program.at_least("cover", seats, problem.seat_demand, product(covers, hire.columns))
    return Formulation(problem, program, hire, hire, covers)


def pcth(problem: Problem, pairs: Ints, *, strong: bool) -> Formulation:
    """Hire experts, and assign each to so many copies of each kind of project."""
    pairs = distinct(pairs, rule_rows.named_pairs(problem))
    experts, kinds = problem.split(pairs)
    copies, limit = problem.copies[kinds], problem.limit[experts]

    program = Program()
    hire = program.integers("hire", distinct(experts, rule_rows.named_experts(problem)))
    assign = program.integers("assign", pairs, upper=np.minimum(copies, limit))
    covers = problem.fills(pairs).T.tocsr()

    # Each skill of each project is held by someone assigned to it.
    seats = np.arange(problem.needs.nnz)
    program.at_least("cover", seats, problem.seat_demand, product(covers, assign.columns))

    # Only the hired work, and on no more projects than their limit.
    load = sums(np.searchsorted(hire.keys, experts), assign.columns)
    program.at_most("limit", hire.keys, 0, load, each(hire.columns, -problem.limit[hire.keys]))

    if strong:
        # Implied in integers, but it stops the LP from filling a seat with a third of a hire.
        loose = copies < limit
        work, pay = each(assign.columns[loose]), each(hire[experts[loose]], -copies[loose])
        program.at_most("hired", pairs[loose], 0, work, pay)
    return Formulation(problem, program, hire, assign, covers)
