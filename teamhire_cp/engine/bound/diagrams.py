"""Each project's own small integer program, as a decision diagram whose paths are its sub-teams.

The program has the project's needs, and the side rows that touch no other project. Its columns are
its variables, and its *roles*: people with the same coefficients in those rows have one role. A
state is the slack of every row. From each state, an arc chooses a column that helps the first
broken row, until none is broken.

If the diagram would be too large, the project gets several, each with just two of its needs.

Why it is valid: whatever a plan gives the project, some of that helps the first broken row, and so
on. So each plan contains a path, and costs no less than the shortest one at any prices that are not
negative. Leaving out rows, taking a row with much slack as settled, and ending a path that gets
very long or meets itself all only make the paths shorter.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import Flags, Ints, entries_of, from_entries, ints, row
from teamhire_cp.compiler.problem import MOST_PAIRS, Problem
from teamhire_cp.compiler.scopes import has_work, projects_of
from teamhire_cp.engine.bound.diagram_search import END, START, Arcs, Choices, Scratch, explored
from teamhire_cp.language.checkpoints import Checkpoint

MOST_ROWS = 150  # of one project
MOST_FAILURES = 5  # in a row; the projects after those are no smaller
MOST_PARTS = 8  # the diagrams of one project
MOST_ARCS = 4_000_000  # of all projects
USUAL_STEPS = 6  # a row is settled once its slack can bear so many of the worst steps
WIDEST = 2**20  # of a side or a variable's range, so that no slack comes near overflowing


class Paths(NamedTuple):
    """All the diagrams, as a kernel takes them. Each numbers its states and columns from 0."""

    arc_start: Ints
    arcs: Arcs
    n_states: Ints
    column_start: Ints
    is_free: Ints  # of each column: it costs nothing, and matters to no other project


class _Project(NamedTuple):
    diagrams: list[Arcs]
    experts: Ints
    roles: Ints  # of each of those
    variables: Ints  # the columns after the roles
    is_flipped: Flags  # of each of those: it counts down from its greatest value
    is_free: Flags  # of each column


@dataclass(frozen=True)
class Diagrams:
    """The diagrams of some kinds of project. The projects' columns are numbered through, from 1."""

    kinds: Ints  # of each diagram
    paths: Paths
    columns: Ints  # the project's column that each of a diagram's stands for
    role: NDArray[np.int32]  # experts x kinds: the pair's column, or 0
    by_variable: csr_array  # columns x variables: 1, or -1 where it counts down
    start: Ints  # the value of each column while all variables are 0

    @property
    def n_columns(self) -> int:
        return len(self.start)


def own_rows(problem: Problem) -> csr_array:
    """Return kinds x side rows, for the single projects whose work is in rows of their own."""
    rows, shape = problem.rows, (problem.n_kinds, len(problem.rows))
    if not len(rows.cells) or problem.n_experts * problem.n_kinds > MOST_PAIRS:
        return from_entries(ints(), ints(), ints(), shape)
    kind = projects_of(rows).of_row
    is_own = (kind >= 0) & ~rows.rounded & (ints(rows.shift) == 0) & (abs(rows.least) < WIDEST)
    is_own[rows.by_variable[problem.upper >= WIDEST].indices] = False
    # Rows that only bar people tell nothing, as those pairs are not used.
    wanted = np.bincount(kind[is_own & has_work(rows) & ~problem.bars], minlength=shape[0]) > 0
    kept = np.flatnonzero(is_own & (wanted & (problem.copies == 1))[np.maximum(kind, 0)])
    return from_entries(kind[kept], kept, np.ones_like(kept), shape)


def diagrams_of(problem: Problem, rows: csr_array, checkpoint: Checkpoint) -> Diagrams | None:
    """Build the diagram of each kind that has some of these rows, unless it is too large."""
    sizes, scratch, failures, n_arcs = np.diff(rows.indptr), Scratch.new(), 0, 0
    able, found = np.flatnonzero(problem.limit > 0), dict[int, _Project]()
    useful, by_row = problem.useful(able).T.tocsr(), problem.rows.by_variable.T.tocsr()
    for kind in np.argsort(sizes, kind="stable").tolist():
        checkpoint()
        if 0 < sizes[kind] <= MOST_ROWS and failures < MOST_FAILURES and n_arcs < MOST_ARCS:
            experts, own = able[row(useful, kind)], row(rows, kind)
            if project := _project(problem, kind, experts, own, by_row, scratch):
                found[kind] = project
                n_arcs += sum(len(arcs.tail) for arcs in project.diagrams)
            failures = 0 if project else failures + 1
    return _joined(problem, found) if found else None


def _project(
    problem: Problem, kind: int, experts: Ints, own: Ints, by_row: csr_array, scratch: Scratch
) -> _Project | None:
    needs = slice(*problem.needs.indptr[kind : kind + 2])
    counts, switch = problem.needs.data[needs].astype(np.int64), problem.switch[kind]
    by_role, roles = _roles(problem, kind, experts, own)
    places, theirs, weights = entries_of(by_row, own)
    variables = np.unique(np.r_[theirs, [switch] if switch >= 0 else ints()])
    by_variable = np.zeros((len(variables), len(counts) + len(own)), np.int64)
    by_variable[np.searchsorted(variables, theirs), len(counts) + places] = weights
    by_variable[variables == switch, : len(counts)] = -counts
    least = np.r_[counts * (switch < 0), problem.rows.least[own].astype(np.int64)]

    # Each variable counts from its cheaper end; if it has none, from the end that helps less.
    cost, upper = problem.variable_cost[variables], problem.upper[variables]
    is_flipped = (cost < 0) | ((cost == 0) & (by_variable.max(axis=1, initial=0) <= 0))
    slack = (upper * is_flipped) @ by_variable - least
    by_variable[is_flipped] *= -1
    effects, n_needs = np.r_[by_role, by_variable], len(counts)

    def on(*needs: int) -> Arcs | None:
        rows = np.r_[ints(needs), np.arange(n_needs, len(slack))]
        is_broken = (slack[rows] < 0).any()
        return (
            explored(_choices(slack[rows], effects[:, rows], upper), scratch) if is_broken else None
        )

    if whole := on(*range(n_needs)):
        diagrams = [whole]
    else:
        parts = (on(n, (n + 1) % n_needs) for n in range(min(n_needs, MOST_PARTS) * (n_needs > 2)))
        diagrams = [arcs for arcs in itertools.takewhile(bool, parts) if arcs]
    if not diagrams:
        return None
    n_rows = np.diff(problem.rows.by_variable.indptr)[variables]
    is_inner = n_rows == np.bincount(np.searchsorted(variables, theirs), minlength=len(variables))
    is_free = np.r_[np.zeros(len(by_role), bool), (cost == 0) & is_inner & (variables != switch)]
    return _Project(diagrams, experts, roles, variables, is_flipped, is_free)


def _roles(problem: Problem, kind: int, experts: Ints, own: Ints) -> tuple[Ints, Ints]:
    """Return roles x rows, with the needs first, and each expert's role."""
    skills = row(problem.needs, kind)
    table = np.zeros((len(experts), len(skills) + len(own)), np.int64)
    for place, skill in enumerate(skills.tolist()):
        table[:, place] = np.isin(experts, row(problem.holders, skill), kind="table")
    pairs, rows, weights = problem.rows.at_pairs(experts, np.full(len(experts), kind))
    inside = np.isin(rows, own)
    places = pairs[inside], len(skills) + np.searchsorted(own, rows[inside])
    np.add.at(table, places, weights[inside].astype(np.int64))
    whole_rows = table.view(np.dtype((np.void, table.itemsize * table.shape[1]))).ravel()
    _, first, roles = np.unique(whole_rows, return_index=True, return_inverse=True)
    return table[first], roles


def _choices(slack: Ints, effects: Ints, upper: Ints) -> Choices:
    """Arrange the rows for the search. The last columns are variables with these ranges."""
    first = len(effects) - len(upper)
    # A variable's range is one more row, where other columns could make it rise again and again.
    bounded = np.flatnonzero((effects[first:, (effects < 0).any(axis=0)] > 0).any(axis=1))
    ranges = np.zeros((len(effects), len(bounded)), np.int64)
    ranges[first + bounded, np.arange(len(bounded))] = -1
    slack, effects = np.r_[slack, upper[bounded]], np.c_[effects, ranges]
    order = np.argsort((effects > 0).sum(axis=0), kind="stable")  # dead ends are seen first
    slack, effects = slack[order], effects[:, order]
    rows, helpers = np.nonzero(effects.T > 0)
    helpful = effects[first:] > 0
    jumping = np.where(helpful.sum(axis=0) == 1, first + np.arange(len(upper)) @ helpful, -1)
    enough = -USUAL_STEPS * effects.min(axis=0, initial=0)
    starts = np.searchsorted(rows, np.arange(len(slack) + 1))
    return Choices(slack, enough, effects.ravel(), starts, helpers.copy(), jumping)


def _joined(problem: Problem, found: dict[int, _Project]) -> Diagrams:
    firsts = np.cumsum([1, *(len(project.is_free) for project in found.values())])
    role, own_columns = np.zeros((problem.n_experts, problem.n_kinds), np.int32), []
    kinds, columns, diagrams = [], [], []
    for (kind, project), first, end in zip(found.items(), firsts, firsts[1:], strict=False):
        role[project.experts, kind] = first + project.roles
        own_columns.append(np.arange(end - len(project.variables), end))
        kinds += [kind] * len(project.diagrams)
        columns += [np.arange(first, end)] * len(project.diagrams)
        diagrams += project.diagrams
    variables = np.concatenate([project.variables for project in found.values()])
    is_flipped = np.concatenate([project.is_flipped for project in found.values()])
    is_free = np.concatenate([[1], *(project.is_free for project in found.values())])
    theirs, start = np.concatenate(own_columns), np.zeros(firsts[-1], np.int64)
    start[theirs] = problem.upper[variables] * is_flipped
    n_states = ints(map(_renumber_states, diagrams))
    paths = Paths(
        arc_start=np.cumsum([0, *(len(arcs.tail) for arcs in diagrams)]),
        arcs=Arcs(*map(np.concatenate, zip(*diagrams, strict=True))),
        n_states=n_states,
        column_start=np.cumsum([0, *map(len, columns)]),
        is_free=is_free[np.concatenate(columns)].astype(np.int64),
    )
    shape = len(start), len(problem.upper)
    by_variable = from_entries(theirs, variables, np.where(is_flipped, -1, 1), shape)
    return Diagrams(ints(kinds), paths, np.concatenate(columns), role, by_variable, start)


def _renumber_states(arcs: Arcs) -> int:
    """Close the gaps that dead states have left, and return how many states there are."""
    states = np.unique(np.r_[END, START, arcs.tail])
    for ends in (arcs.tail, arcs.head):
        ends[:] = np.searchsorted(states, ends)
    return len(states)
