"""Elastic rows: one person's load fits in their room, plus what variables of their own add to it.

Those are the rows of people who have too many settings for `contracts`, as with overtime that has
no cap. Three things make them nearly as good as capacities.

* The room counts only if the person is hired, which is the row's perspective form. That is valid,
  as someone who is not hired has no load.
* The room that the variables give at most is a capacity.
* Pricing finds each row's dual for that person alone, as it does for a capacity. That is valid up
  to the dual at which a variable would pay to rise, as until then they all stay at 0.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import Floats, Ints, entry_rows, ints
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.restating import Restatement
from teamhire_cp.compiler.rows import CELLS, helps
from teamhire_cp.compiler.scopes import people_of
from teamhire_cp.compiler.sorting import SideRow
from teamhire_cp.language.atoms import Inequality, span
from teamhire_cp.language.checkpoints import Checkpoint
from teamhire_cp.language.terms import Group


class ElasticRows(NamedTuple):
    """Rows in order of their people, each divided so that its loads are its group's weights."""

    person: Ints
    group: Ints  # of projects, among those of the side rows
    room: Floats
    by_variable: csr_array  # variables x these rows

    @classmethod
    def of(cls, problem: Problem) -> ElasticRows:
        """Find those that are in perspective form."""
        rows, (numbers, person) = problem.rows, _elastic(problem)
        numbers, person = numbers[rows.least[numbers] == 0], person[rows.least[numbers] == 0]
        cells = rows.by_cell.T.tocsr()[numbers]
        people, projects = np.divmod(rows.cells[cells.indices], CELLS)
        load = -cells.data * rows.who.sum(axis=0)[people]
        by_variable = csr_array(rows.by_variable[:, numbers].multiply(1 / load))
        return cls(person, projects, rows.by_hire.sum(axis=0)[numbers] / load, by_variable)

    def ceilings(self, reduced_cost: Floats, least: Ints) -> Floats:
        """Return each row's highest dual. A variable shares its reduced cost among its rows."""
        variables, matrix = entry_rows(self.by_variable), self.by_variable
        spare = np.maximum(reduced_cost, 0) * (least == 0) / np.maximum(np.diff(matrix.indptr), 1)
        ceilings = np.full(len(self.room), np.inf)
        np.minimum.at(ceilings, matrix.indices, (1 - 1e-12) * spare[variables] / matrix.data)
        return ceilings


def in_perspective(problem: Problem, checkpoint: Checkpoint) -> Problem:
    """Restate the elastic rows of a problem whose kinds are single projects. No plan changes."""
    if not (elastic := set(_elastic(problem)[0].tolist())):
        return problem
    new = Restatement(problem, np.arange(problem.n_experts), np.ones(len(problem.upper), bool))
    for number, (old, least) in enumerate(problem.rows.stated):
        checkpoint()
        if number not in elastic:
            new.take(number, {})
            continue
        terms = new.translated(old, {}).terms
        who, where = cell = next(key for key in terms if key[1])
        assert isinstance(who, Group)
        assert where
        most = span({key: times for key, times in terms.items() if key != cell})[1] - least
        new.sorter.take_rooms(where, dict.fromkeys(who.weights, most // -terms[cell]))
        terms[who, None] = terms.get((who, None), 0) - least
        row = Inequality({key: times for key, times in terms.items() if times}, 0)
        new.sorter.take_as_side_row(SideRow(row, problem.sources.rows[number]))
    objective = new.translated(problem.sources.objective, {}).terms
    return replace(new.problem(objective, checkpoint), objective_limit=problem.objective_limit)


def _elastic(problem: Problem) -> tuple[Ints, Ints]:
    """Return the elastic rows and their people, in order of those."""
    rows = problem.rows
    if not (rows.by_variable.nnz and len(rows.cells)):
        return ints(), ints()
    owners = people_of(rows)
    by_cell, by_variable = rows.by_cell.T.tocsr(), rows.by_variable.T.tocsr()
    is_load = (np.diff(by_cell.indptr) == 1) & ~helps(by_cell) & (rows.least <= 0)
    is_stretched = helps(by_variable) & ~helps(-by_variable) & ~helps(-rows.by_hire.T.tocsr())
    numbers = np.flatnonzero(owners.is_closed & is_load & is_stretched & ~rows.rounded)
    numbers = numbers[np.argsort(owners.of_row[numbers], kind="stable")]
    return numbers, owners.of_row[numbers]
