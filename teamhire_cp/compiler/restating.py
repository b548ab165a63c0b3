"""A problem stated again without some of its variables, with its rows sorted anew.

A row that loses its variables often gains a better shape, such as that of a limit.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Flags, Ints
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.sorting import SideRow, Sorter
from teamhire_cp.language.atoms import Inequality, Sum, Terms
from teamhire_cp.language.checkpoints import Checkpoint
from teamhire_cp.language.specification import Stated
from teamhire_cp.language.terms import Group, Variable


class Substitute(NamedTuple):
    """What takes a variable's place: a number, and so much more for each of some hires."""

    constant: int
    by_hire: Mapping[int, int] = {}


class Restatement:
    """Has the old needs, limits and capacities, and takes side rows one at a time.

    New expert `n` is like old expert `person[n]`. The variables that are `kept` stay in order.
    """

    def __init__(self, problem: Problem, person: Ints, kept: Flags) -> None:
        self._old, self._groups = problem, dict[Group, Group]()
        self._further: defaultdict[int, list[int]] = defaultdict(list)
        for expert in range(problem.n_experts, len(person)):
            self._further[int(person[expert])].append(expert)
        self._variables = {
            old: replace(problem.sources.variables[old], number=new)
            for new, old in enumerate(np.flatnonzero(kept).tolist())
        }
        sorter = self.sorter = Sorter(len(person), problem.n_kinds, n_switches=0)
        sorter.limit = problem.limit[person].tolist()
        skills = [self.people(group) for group in problem.sources.skills]
        needs = problem.need_kind.tolist(), problem.needs.indices, problem.needs.data.tolist()
        for kind, skill, count in zip(*needs, strict=True):
            switch = self._variables[old].number if (old := problem.switch[kind]) >= 0 else -1
            sorter.take_need(kind, skills[skill], count, switch)
        stated, rooms = problem.capacities.stated, defaultdict[int, dict[int, int]](dict)
        rows = stated.expert.tolist(), stated.group.tolist(), stated.room.tolist()
        for expert, group, room in zip(*rows, strict=True):
            rooms[group] |= dict.fromkeys([expert, *self._further.get(expert, ())], room)
        for group, theirs in rooms.items():
            sorter.take_rooms(problem.sources.loads[group], theirs)

    def people(self, group: Group) -> Group:
        """Return a group with all the new experts who are like its members."""
        if group not in self._groups:
            shared = group.weights.keys() & self._further.keys()
            more = {n: group.weights[old] for old in shared for n in self._further[old]}
            self._groups[group] = replace(group, weights=group.weights | more) if more else group
        return self._groups[group]

    def translated(self, terms: Terms, substitutes: Mapping[int, Substitute]) -> Sum:
        """Return old terms as new ones. `substitutes` has the variables that are not kept."""
        new: Terms = {}
        constant, by_hire = 0, Counter[int]()
        for (who, where), times in terms.items():
            if not isinstance(who, Variable):
                assert isinstance(who, Group)
                new[self.people(who), where] = times
            elif who.number in self._variables:
                new[self._variables[who.number], None] = times
            else:
                constant += times * substitutes[who.number].constant
                for expert, more in substitutes[who.number].by_hire.items():
                    by_hire[expert] += times * more
        for sign in (1, -1):
            if weights := {n: sign * w for n, w in by_hire.items() if sign * w > 0}:
                new[Group(dict(weights)), None] = sign
        return Sum(new, constant)

    def take(self, row: int, substitutes: Mapping[int, Substitute]) -> None:
        """Take one of the old side rows."""
        old, stated = self._old.rows.stated[row], self._old.sources.rows[row]
        terms, constant = self.translated(old.terms, substitutes)
        self.sorter.take(SideRow(Inequality(terms, old.least - constant), stated))

    def constant(self, number: int, stated: Stated) -> Terms:
        """Return a term that is this number in every plan, as an objective has no constant."""
        one = self._variables[-1] = Variable("(one)", len(self._variables), 0, 1)
        self.sorter.take(SideRow(Inequality({(one, None): 1}, 1), stated))
        return {(one, None): number}

    def problem(self, objective: Terms, checkpoint: Checkpoint) -> Problem:
        """Return the new problem. Its objective is in the old one's units, and has no limit."""
        new = self.sorter.problem(objective, list(self._variables.values()), (), checkpoint)
        return replace(new, unit=self._old.unit, offset=self._old.offset)
