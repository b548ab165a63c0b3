"""A person's own variables, replaced by a choice among contracts.

Fix those variables, and the person's own rows are plain limits and capacities, at a known cost. So
each setting of them is a *contract*, and is stated as an expert of its own, with one row by which a
person has at most one. Pricing then solves each person's own choice, whether or not they are in the
LP, and the LP has the convex hull of that choice: this is Balas's disjunctive formulation.
`own_variables` finds the settings, and says why they are enough.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from teamhire_cp.compiler.arrays import Flags, Ints, ints
from teamhire_cp.compiler.collector import collector_paused
from teamhire_cp.compiler.problem import Plan, Problem
from teamhire_cp.compiler.restating import Restatement, Substitute
from teamhire_cp.compiler.sorting import SideRow
from teamhire_cp.engine.own_variables import Person, people_with_contracts
from teamhire_cp.language.atoms import Inequality, Terms
from teamhire_cp.language.checkpoints import Checkpoint
from teamhire_cp.language.terms import Group


@dataclass(frozen=True)
class Contracts:
    """A problem in contracts, and the way between its plans and those of the original."""

    problem: Problem
    person: Ints  # of each of its experts
    kept: Flags  # of each original variable
    people: dict[int, Person]

    def restore(self, plan: Plan) -> Plan:
        """Return a plan in contracts as one of the original."""
        values = self._idle_values.copy()
        values[self.kept] = plan.values[: self.kept.sum()]
        for expert in plan.team.tolist():
            if one := self.people.get(int(self.person[expert])):
                values[one.variables] = one.settings.contracts[one.experts.index(expert)]
        return Plan(self.person[plan.experts], plan.projects, self.person[plan.idle], values)

    def reduce(self, plan: Plan) -> Plan:
        """Return a plan of the original in contracts that are as good as its values."""
        expert = np.arange(len(self.person))
        for person in self.people.keys() & set(plan.team.tolist()):
            variables, _, settings, experts = self.people[person]
            wanted = settings.merits(plan.values[None, variables])
            expert[person] = experts[(settings.merits(settings.contracts) < wanted).sum(1).argmin()]
        values = np.ones_like(self.problem.upper)  # a last one may stand for a constant
        values[: self.kept.sum()] = plan.values[self.kept]
        return Plan(expert[plan.experts], plan.projects, expert[plan.idle], values)

    @functools.cached_property
    def _idle_values(self) -> Ints:
        values = np.zeros(len(self.kept), np.int64)
        for one in self.people.values():
            values[one.variables] = one.settings.idle
        return values


@collector_paused()
def in_contracts(problem: Problem, checkpoint: Checkpoint) -> Contracts | None:
    """Restate a problem whose kinds are single projects, if anyone's variables can be replaced."""
    if not (people := people_with_contracts(problem, checkpoint)):
        return None
    person, kept = list(range(problem.n_experts)), np.ones(len(problem.upper), dtype=bool)
    substitutes: dict[int, Substitute] = {}
    for number, (variables, _, (idle, contracts, _), experts) in people.items():
        experts += [number, *range(len(person), len(person) + len(contracts) - 1)]
        person += [number] * (len(contracts) - 1)
        kept[variables] = False
        for variable, rest, more in zip(
            variables.tolist(), idle.tolist(), (contracts - idle).T.tolist(), strict=True
        ):
            substitutes[variable] = Substitute(rest, dict(zip(experts, more, strict=True)))
    new, own = Restatement(problem, ints(person), kept), set[int]()
    for one in people.values():
        checkpoint()
        _state_contracts(new, one, problem)
        own.update(row.number for row in one.rows)
    for row in sorted(set(range(len(problem.rows))) - own):
        checkpoint()
        new.take(row, substitutes)
    objective, constant = new.translated(problem.sources.objective, substitutes)
    if constant:
        objective |= new.constant(constant, problem.sources.rows[min(own)])
    restated = replace(new.problem(objective, checkpoint), objective_limit=problem.objective_limit)
    return Contracts(restated, ints(person), kept, people)


def _state_contracts(new: Restatement, one: Person, old: Problem) -> None:
    """State each own row once for each contract, with its constant on that contract's hire."""
    sorter, settings = new.sorter, one.settings.contracts.tolist()
    for number, work, by_variable, by_hire, least in one.rows:
        if not work:
            continue
        rooms = {
            expert: sum(map(int.__mul__, by_variable, values)) + by_hire - least
            for expert, values in zip(one.experts, settings, strict=True)
        }
        (projects, load), *others = work
        is_load = not others and load < 0
        if is_load and sorter.take_rooms(projects, {e: n // -load for e, n in rooms.items()}):
            continue
        for expert, room in rooms.items():
            single = Group({expert: 1})
            terms: Terms = {(single, projects): times for projects, times in work}
            terms |= {(single, None): room} if room else {}
            sorter.take_as_side_row(SideRow(Inequality(terms, 0), old.sources.rows[number]))
    at_most_one = Inequality({(Group(dict.fromkeys(one.experts, 1)), None): -1}, -1)
    sorter.take_as_side_row(SideRow(at_most_one, old.sources.rows[one.rows[0].number]))
