"""The settings of a person's own variables that are worth having, each of which is a contract.

Why no other is needed: the variables are in nobody else's own rows, so any plan can trade a setting
for one that costs no more and is no worse in any row. Only settings for which there is such a trade
are left out. A person for whom no one setting is best while they are not hired keeps the variables.
"""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Flags, Ints, ints
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.scopes import (
    SEVERAL,
    Owners,
    has_variable,
    has_work,
    people_of,
    projects_of,
)
from teamhire_cp.language.atoms import Inequality
from teamhire_cp.language.checkpoints import Checkpoint
from teamhire_cp.language.terms import Group, Variable

MOST_SETTINGS = 5000  # of one person's variables, to go through
MOST_CONTRACTS = 12  # for one person
LARGEST = 2**31  # of a coefficient or a side, so that sums of their products fit in 64 bits

Table = tuple[tuple[int, ...], ...]


class _OwnRow(NamedTuple):
    """`work + by_variable @ values + by_hire * hired >= least`."""

    number: int
    work: tuple[tuple[Group, int], ...]  # groups of projects, each with its coefficient
    by_variable: tuple[int, ...]
    by_hire: int
    least: int


class _Shape(NamedTuple):
    """All that decides a person's contracts. People of one shape share the search for them."""

    upper: tuple[int, ...]
    own: Table  # rows x variables, and then the three `_sides` of each row
    shared: Table  # the same for the other rows and the negated objective, where more is better


class _Settings(NamedTuple):
    """The values of a person's variables while they are not hired, and in each contract."""

    idle: Ints
    contracts: Ints  # contracts x variables
    shape: _Shape

    def merits(self, values: Ints) -> Ints:
        """Return settings x rows: what these values give to each row, as far as that can matter."""
        return _merits(self.shape, values, hired=True)[0]


class Person(NamedTuple):
    variables: Ints
    rows: list[_OwnRow]
    settings: _Settings
    experts: list[int]  # one for each contract; the first is the person's own number


def people_with_contracts(problem: Problem, checkpoint: Checkpoint) -> dict[int, Person]:
    """Return those who get contracts, each with their variables, rows and settings."""
    rows = problem.rows
    if not (rows.by_variable.nnz and len(rows.cells)):
        return {}
    owners = people_of(rows)
    is_own = owners.is_closed & has_variable(rows)
    if not (candidates := _candidates(problem, owners, is_own).tolist()):
        return {}
    rows_of, variables_of = defaultdict(list), defaultdict(list)
    for row in np.flatnonzero(is_own).tolist():
        rows_of[int(owners.of_row[row])].append(row)
    for variable, owner in enumerate(owners.of_variable.tolist()):
        variables_of[owner].append(variable)
    found, shared, rooms = {}, _shared_coefficients(problem, is_own), _rooms(problem)
    for person in candidates:
        checkpoint()
        variables, limit = variables_of[person], int(problem.limit[person])
        own = [_own_row(row, rows.stated[row], variables) for row in rows_of[person]]
        table = tuple((*row.by_variable, *_sides(row, limit, rooms[person])) for row in own)
        keys = sorted({key for variable in variables for key in shared[variable]})
        others = tuple(_lowest_terms([shared[v].get(key, 0) for v in variables]) for key in keys)
        if settings := _settings(_Shape(tuple(problem.upper[variables].tolist()), table, others)):
            found[person] = Person(ints(variables), own, settings, [])
    return found


def _candidates(problem: Problem, owners: Owners, is_own: Flags) -> Ints:
    """Return those whose work on several projects depends on own variables with few settings."""
    is_broad = has_work(problem.rows) & (projects_of(problem.rows).of_row == SEVERAL)
    people = np.unique(owners.of_row[is_own & is_broad])
    people = np.setdiff1d(people, owners.of_variable[problem.switch[problem.switch >= 0]])
    owned = owners.of_variable >= 0
    bits = np.bincount(owners.of_variable[owned], np.log2(np.maximum(problem.upper[owned], 1) + 1))
    return people[bits[people] <= math.log2(MOST_SETTINGS)]


def _shared_coefficients(problem: Problem, is_own: Flags) -> defaultdict[int, dict[int, int]]:
    """Return each variable's coefficients in the rows that are not its owner's; -1 is the gain."""
    found: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for variable in np.flatnonzero(problem.variable_cost).tolist():
        found[variable][-1] = -problem.variable_cost[variable]
    rows = problem.rows.by_variable.indices
    for row in np.unique(rows[~is_own[rows]]).tolist():
        for (who, _), times in problem.rows.stated[row].terms.items():
            if isinstance(who, Variable):
                found[who.number][row] = times
    return found


def _rooms(problem: Problem) -> defaultdict[int, dict[Group, int]]:
    found: defaultdict[int, dict[Group, int]] = defaultdict(dict)
    rows = problem.capacities.stated
    for expert, group, room in zip(
        *(a.tolist() for a in (rows.expert, rows.group, rows.room)), strict=True
    ):
        found[expert][problem.sources.loads[group]] = room
    return found


def _own_row(number: int, row: Inequality, variables: list[int]) -> _OwnRow:
    work, by_variable, by_hire = defaultdict[Group, int](int), dict.fromkeys(variables, 0), 0
    for (who, where), times in row.terms.items():
        if isinstance(who, Variable):
            by_variable[who.number] += times
        elif isinstance(who, Group) and where:
            work[where] += times * who.total
        elif isinstance(who, Group):
            by_hire += times * who.total
    return _OwnRow(number, tuple(work.items()), tuple(by_variable.values()), by_hire, row.least)


def _sides(row: _OwnRow, limit: int, rooms: dict[Group, int]) -> tuple[int, int, int]:
    """Return what the variables must give to a row: unhired, and hired at best and at worst."""
    ends = [
        times * min(rooms.get(projects, projects.total), limit * _heaviest(projects))
        for projects, times in row.work
    ]
    hired = row.least - row.by_hire
    return (
        row.least,
        hired - sum(max(end, 0) for end in ends),
        hired - sum(min(end, 0) for end in ends),
    )


@functools.lru_cache(maxsize=1000)
def _heaviest(projects: Group) -> int:
    return int(max(projects.weights.values()))


def _lowest_terms(numbers: list[int]) -> tuple[int, ...]:
    divisor = math.gcd(*numbers)
    return tuple(number // divisor for number in numbers)


@functools.lru_cache(maxsize=1000)
def _settings(shape: _Shape) -> _Settings | None:
    """Go through all settings, and keep those that no other is as good as."""
    if any(abs(number) > LARGEST for row in (*shape.own, *shape.shared) for number in row):
        return None
    values = np.indices([most + 1 for most in shape.upper]).reshape(len(shape.upper), -1).T
    idle = _best(values, *_merits(shape, values, hired=False))
    contracts = _best(values, *_merits(shape, values, hired=True))
    if len(idle) != 1 or not 0 < len(contracts) <= MOST_CONTRACTS:
        return None
    return _Settings(idle[0], contracts, shape)


def _merits(shape: _Shape, values: Ints, *, hired: bool) -> tuple[Ints, Flags]:
    """Return settings x rows, with more for better, and whether each setting is possible."""
    own = np.array(shape.own)
    given, (unhired, at_best, at_worst) = values @ own[:, :-3].T, own[:, -3:].T
    shared = values @ np.array(shape.shared, np.int64).reshape(-1, len(shape.upper)).T
    if not hired:
        return shared, (given >= unhired).all(axis=1)
    return np.c_[np.minimum(given, at_worst), shared], (given >= at_best).all(axis=1)


def _best(values: Ints, merits: Ints, is_possible: Flags) -> Ints:
    """Return the settings that none dominates, or more than `MOST_CONTRACTS` of them."""
    left, kept = np.flatnonzero(is_possible), list[int]()
    left = left[np.argsort(-merits[left].sum(axis=1), kind="stable")]
    while len(left) and len(kept) <= MOST_CONTRACTS:
        kept.append(left[0])
        left = left[(merits[left] > merits[left[0]]).any(axis=1)]
    return values[kept]
