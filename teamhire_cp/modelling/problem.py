"""An instance as sparse arrays, with numbers in place of ids."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.data import rules
from teamhire_cp.data.instance import Instance, head_counts
from teamhire_cp.data.values import exact
from teamhire_cp.modelling.arrays import ExactInts, Ints, distinct, entry_rows, from_rows, ints


class Plan(NamedTuple):
    """Who works where: `experts[i]` joins `projects[i]`."""

    experts: Ints
    projects: Ints


@dataclass(frozen=True)
class Rules:
    """An instance's rules, by number. Head counts live in `Problem.needs`."""

    must_hire: tuple[int, ...] = ()
    never_hire: tuple[int, ...] = ()
    not_all: tuple[tuple[int, ...], ...] = ()
    team_size: int | None = None
    budget: int | None = None
    pin: tuple[tuple[int, int], ...] = ()  # (expert, kind)
    forbid: tuple[tuple[int, int], ...] = ()
    apart: tuple[tuple[int, int], ...] = ()  # (expert, expert)
    project_size: dict[int, int] = field(default_factory=dict)

    @property
    def bind_assignments(self) -> bool:
        """Whether any rule cares who works where, and not only who is hired."""
        return bool(self.pin or self.forbid or self.apart or self.project_size)


@dataclass(frozen=True)
class Problem:
    """Experts and kinds of project; a kind stands for `copies` identical projects.

    Projects are numbered kind by kind. An (expert, kind) pair is one integer, see `pair`.
    A seat is one skill of one kind: one stored entry of `needs`.
    """

    holds: csr_array  # experts x skills
    needs: csr_array  # kinds x skills: how many holders each copy needs
    copies: Ints
    limit: Ints
    cost: ExactInts  # in whole multiples of `unit`
    unit: Fraction
    rules: Rules

    @property
    def n_experts(self) -> int:
        return len(self.limit)

    @property
    def n_kinds(self) -> int:
        return len(self.copies)

    @cached_property
    def holders(self) -> csr_array:
        """Skills x experts."""
        return self.holds.T.tocsr()

    @cached_property
    def kind_of(self) -> Ints:
        """The kind of each project."""
        return np.repeat(np.arange(self.n_kinds), self.copies)

    @cached_property
    def seat_kind(self) -> Ints:
        """The kind of each seat."""
        return entry_rows(self.needs)

    @cached_property
    def seat_demand(self) -> Ints:
        """How many holders each seat needs, over all copies."""
        return self.needs.data * self.copies[self.seat_kind]

    @cached_property
    def is_set_cover(self) -> bool:
        """Whether hiring is the only decision: one project, which everyone hired may join."""
        available = self.limit[np.diff(self.holds.indptr) > 0].all()
        return self.copies.tolist() == [1] and available and not self.rules.bind_assignments

    def pair(self, experts: Ints, kinds: Ints) -> Ints:
        """Encode pairs, so that sorting them sorts by expert and then by kind."""
        return experts.astype(np.int64) * self.n_kinds + kinds

    def split(self, pairs: Ints) -> tuple[Ints, Ints]:
        """Decode pairs into experts and kinds."""
        return np.divmod(pairs, max(self.n_kinds, 1))

    def pairs_from(self, couples: Iterable[tuple[int, int]]) -> Ints:
        """Encode (expert, kind) tuples."""
        return distinct(ints(expert * self.n_kinds + kind for expert, kind in couples))

    def pairs_of(self, plan: Plan) -> Ints:
        """Return the pairs that a plan uses."""
        return distinct(self.pair(plan.experts, self.kind_of[plan.projects]))

    def useful_pairs(self, among: Ints | None = None) -> Ints:
        """Return every pair in which an available expert holds a skill that the kind needs."""
        among = np.arange(self.n_experts) if among is None else among
        shared = self.holds[among] @ self.needs.T
        experts = among[entry_rows(shared)]
        return np.sort(self.pair(experts, shared.indices)[self.limit[experts] > 0])

    def fills(self, pairs: Ints) -> csr_array:
        """Return pairs x seats: which seats of the kind the expert can fill."""
        experts, kinds = self.split(pairs)
        needs, held = self.needs, self.holds[experts]
        numbered = csr_array(
            (np.arange(1, needs.nnz + 1), needs.indices, needs.indptr), needs.shape
        )
        if self.n_kinds == 1:  # set cover's one row is too wide to repeat for every pair
            seats = numbered.toarray()[0][held.indices]
            shared = csr_array((seats, held.indices, held.indptr), held.shape)
            shared.eliminate_zeros()
        else:
            shared = held.multiply(numbered[kinds])
        entries = (np.ones(shared.nnz), shared.data - 1, shared.indptr)
        return csr_array(entries, shape=(len(pairs), needs.nnz))

    def team_of(self, plan: Plan) -> Ints:
        """Return everyone who is paid under a plan."""
        return distinct(plan.experts, ints(self.rules.must_hire))

    def cost_of(self, plan: Plan) -> int:
        """Return a plan's cost, in units."""
        return int(self.cost[self.team_of(plan)].sum())


def whole_multiples(amounts: Iterable[float]) -> tuple[ExactInts, Fraction]:
    """Return amounts as whole multiples of their greatest common divisor, and that divisor."""
    printed = list(map(repr, amounts))
    fractions = {amount: Fraction(amount) for amount in set(printed)}
    denominator = math.lcm(*(fraction.denominator for fraction in fractions.values()))
    scaled = {a: f.numerator * (denominator // f.denominator) for a, f in fractions.items()}
    divisor = math.gcd(*scaled.values()) or 1
    multiples = np.array([scaled[amount] // divisor for amount in printed], dtype=object)
    return multiples, Fraction(divisor, denominator)


def needed_skills(instance: Instance) -> list[str]:
    """Return the skills that projects ask for, in the order of a problem's columns."""
    return list(dict.fromkeys(skill for project in instance.projects for skill in project.skills))


def encode(instance: Instance, *, limits: bool = True) -> Problem:
    """Return the instance as arrays, in its own order, with each project a kind of its own."""
    skills = needed_skills(instance)
    column = {skill: number for number, skill in enumerate(skills)}
    holds = [[column[s] for s in expert.skills if s in column] for expert in instance.experts]
    needs = from_rows([[column[s] for s in p.skills] for p in instance.projects], len(skills))
    heads = list(head_counts(instance).values())
    beyond_reach = len(instance.experts) + 1
    needs.data[:] = [
        min(heads[project][skills[skill]], beyond_reach)
        for project, skill in zip(entry_rows(needs).tolist(), needs.indices.tolist(), strict=True)
    ]
    most = len(instance.projects)
    cost, unit = whole_multiples(expert.cost for expert in instance.experts)
    return Problem(
        holds=from_rows(holds, len(skills)),
        needs=needs,
        copies=np.ones(most, dtype=np.int64),
        limit=ints(
            min(e.limit, most) if limits and e.limit is not None else most for e in instance.experts
        ),
        cost=cost,
        unit=unit,
        rules=_encode_rules(instance, unit),
    )


def _encode_rules(instance: Instance, unit: Fraction) -> Rules:
    expert = {record.id: number for number, record in enumerate(instance.experts)}
    project = {record.id: number for number, record in enumerate(instance.projects)}
    unique = list(dict.fromkeys(instance.rules))
    project_size: dict[int, int] = {}
    for rule in unique:
        if isinstance(rule, rules.MaxProjectSize):
            kind = project[rule.project]
            project_size[kind] = min(rule.size, project_size.get(kind, len(expert)))
    team_sizes = [min(r.size, len(expert)) for r in unique if isinstance(r, rules.MaxTeamSize)]
    budgets = [exact(r.amount) // unit for r in unique if isinstance(r, rules.Budget)]
    return Rules(
        must_hire=tuple(expert[r.expert] for r in unique if isinstance(r, rules.MustHire)),
        never_hire=tuple(expert[r.expert] for r in unique if isinstance(r, rules.NeverHire)),
        not_all=tuple(
            tuple(expert[name] for name in r.experts) for r in unique if isinstance(r, rules.NotAll)
        ),
        team_size=min(team_sizes, default=None),
        budget=min(budgets, default=None),
        pin=tuple((expert[r.expert], project[r.project]) for r in unique if type(r) is rules.Pin),
        forbid=tuple(
            (expert[r.expert], project[r.project]) for r in unique if type(r) is rules.Forbid
        ),
        apart=tuple((expert[r.expert], expert[r.other]) for r in unique if type(r) is rules.Apart),
        project_size=project_size,
    )
