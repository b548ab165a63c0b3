"""A compiled model: sparse arrays, with numbers in place of ids, and the rows sorted by shape."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import (
    ExactInts,
    Flags,
    Floats,
    Ints,
    distinct,
    entries_of,
    entry_rows,
    ints,
)
from teamhire_cp.compiler.capacities import Capacities
from teamhire_cp.compiler.rows import Rows, helps
from teamhire_cp.language.atoms import Terms
from teamhire_cp.language.specification import Stated
from teamhire_cp.language.terms import Group, Number, Variable

MOST_PAIRS = 20_000_000  # for a table with an entry for each


class Plan(NamedTuple):
    """`experts[i]` joins `projects[i]`; `idle` are hired even if they join none."""

    experts: Ints
    projects: Ints
    idle: Ints = ints()
    values: Ints = ints()  # of the variables, counted from their least

    @property
    def team(self) -> Ints:
        return distinct(self.experts, self.idle)


class Definition(NamedTuple):
    """An auxiliary variable as a function of the plan: the least that some side rows allow."""

    digits: Sequence[int]  # the variable, or if it is very wide, its digits from the lowest up
    most: int
    rows: Sequence[int]


class Sources(NamedTuple):
    """What the parts of a problem stand for, to name them."""

    skills: Sequence[Group]
    variables: Sequence[Variable]  # the user's, and then the auxiliary ones
    rows: Sequence[Stated]
    objective_limits: Sequence[Stated]
    loads: Sequence[Group]  # the groups of the capacities
    load_units: Sequence[Number | None]  # of each of those, if it is a moment's
    objective: Terms


@dataclass(frozen=True)
class Problem:
    """Experts and kinds of project; a kind stands for `copies` identical projects.

    Projects are numbered kind by kind. A skill is any group of which some project needs someone,
    and a need is one skill of one kind: one stored entry of `needs`. A pair is an expert and a
    kind, as one integer; the kind after the last, the bench, stands for being hired with no work.

    The objective is minimised in whole units: its real value is `offset + unit * value`.
    """

    holds: csr_array  # experts x skills
    needs: csr_array  # kinds x skills: how many holders each copy needs
    copies: Ints
    switch: Ints  # of each kind: the variable that is 0 if it needs nobody after all, or -1
    limit: Ints  # on each expert's number of projects, as stated or as capacities imply
    capacities: Capacities
    hirable: Flags
    upper: Ints  # of each variable
    rows: Rows  # the side rows: all that is no need, limit or capacity
    bars: Flags  # of each side row: all its terms must be 0
    cost: ExactInts  # of each hire
    variable_cost: ExactInts
    gain: Rows  # one row: the costs of pairs, negated
    unit: Fraction
    offset: Fraction
    span: tuple[int, int]  # the objective cannot pass these
    objective_limit: int | None  # a constraint on the objective itself
    sources: Sources
    definitions: Sequence[Definition] = ()  # each depends only on those before it
    hires_only: bool = False  # the model has no assignments, and one kind stands for its team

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
    def asked_by(self) -> csr_array:
        """Skills x kinds."""
        return self.needs.T.tocsr()

    @cached_property
    def kind_of(self) -> Ints:
        """The kind of each project."""
        return np.repeat(np.arange(self.n_kinds), self.copies)

    @cached_property
    def first_project(self) -> Ints:
        """The first project of each kind."""
        return np.cumsum(self.copies) - self.copies

    @cached_property
    def need_kind(self) -> Ints:
        """The kind of each need."""
        return entry_rows(self.needs)

    @cached_property
    def demand(self) -> Ints:
        """How many holders each need asks for, over all copies."""
        return self.needs.data * self.copies[self.need_kind]

    @cached_property
    def firm_demand(self) -> Ints:
        """The demand of each need that no variable can switch off, and 0 for the others."""
        return self.demand * (self.switch[self.need_kind] < 0)

    def most_asked(self, counts: Ints) -> Ints:
        """Return, for each skill, the largest of these counts over its needs."""
        most = np.zeros(self.needs.shape[1], dtype=counts.dtype)
        np.maximum.at(most, self.needs.indices, counts)
        return most

    @property
    def tells_pairs_apart(self) -> bool:
        """Whether a side row, a capacity or the objective depends on who works where."""
        return bool(len(self.rows.cells) or len(self.gain.cells) or len(self.capacities))

    @cached_property
    def own_rows(self) -> Capacities:
        """Each expert's capacity rows, with their limit as one more."""
        return self.capacities.with_limits(self.limit)

    @cached_property
    def capacities_overlap(self) -> bool:
        """Whether some project is in two rows of one expert that can both bind."""
        if not len(rows := self.capacities):
            return False
        is_limited = self.limit < np.minimum(rows.most_projects(self.copies), self.reach)
        return bool(np.diff(rows.loads.indptr).max(initial=0) > 1 or is_limited.any())

    @cached_property
    def usual_load(self) -> Floats:
        """About how many projects keep each expert busy, and at least 1."""
        usual = self.capacities.usual_projects() if len(self.capacities) else np.inf
        return np.maximum(np.minimum(self.limit, usual), 1.0)

    @cached_property
    def only_hires_cost(self) -> bool:
        """Whether the objective is a price for each hire, and none of them negative."""
        return not (len(self.gain.cells) or self.variable_cost.any() or (self.cost < 0).any())

    @cached_property
    def is_set_cover(self) -> bool:
        """Whether hiring is the only decision: one project, which everyone hired may join."""
        available = self.limit[np.diff(self.holds.indptr) > 0].all()
        lone = self.copies.tolist() == [1] and self.switch[0] < 0
        return bool(lone and available and not self.tells_pairs_apart)

    @cached_property
    def wanted_idle(self) -> Flags:
        """Whether hiring an expert could help a row or the objective, even with no work."""
        return self.hirable & (helps(self.rows.by_hire) | (self.cost < 0))

    @property
    def able(self) -> Flags:
        """Whether an expert can work, or is of use without working."""
        return (self.limit > 0) | self.wanted_idle

    @cached_property
    def reach(self) -> Ints:
        """A bound on the number of projects on which each expert could be of use."""
        skills, copies = self.needs.indices, self.copies[self.need_kind]
        reach = self.holds @ np.bincount(skills, copies, minlength=self.needs.shape[1])
        for rows in (self.rows, self.gain):
            if len(rows.cells):
                reach = reach + rows.who.sign() @ (
                    rows.helping.sign() @ (self.copies @ rows.where.sign())
                )
        return np.minimum(reach, self.copies.sum()).astype(np.int64)

    def pair(self, experts: Ints, kinds: Ints | int) -> Ints:
        """Encode pairs, so that sorting them sorts by expert and then by kind."""
        return experts.astype(np.int64) * (self.n_kinds + 1) + kinds

    def split(self, pairs: Ints) -> tuple[Ints, Ints]:
        """Decode pairs into experts and kinds."""
        return np.divmod(pairs, self.n_kinds + 1)

    def benched(self, experts: Ints) -> Ints:
        """Return the pairs that stand for hiring these experts with no work."""
        return self.pair(experts, self.n_kinds)

    def at_work(self, pairs: Ints) -> Ints:
        """Return the pairs that are not on the bench."""
        return pairs[pairs % (self.n_kinds + 1) < self.n_kinds]

    def pairs_of(self, plan: Plan) -> Ints:
        """Return the pairs that a plan uses."""
        working = self.pair(plan.experts, self.kind_of[plan.projects])
        return distinct(
            working, self.benched(ints({*plan.idle.tolist()} - {*plan.experts.tolist()}))
        )

    def useful(self, experts: Ints) -> csr_array:
        """Return these experts x kinds, with an entry wherever the pair helps anything.

        Taking any other pair out of a plan breaks nothing and costs nothing, so none is needed.
        """
        found = (self.holds[experts] @ self.asked_by).astype(bool)
        for rows in (self.rows, self.gain):
            if len(rows.cells) and rows.helping.nnz:
                found += rows.across(experts, rows.helping).astype(bool)
        if len(self.rows.cells) and self._barred.nnz:
            found = found > self.rows.across(experts, self._barred).astype(bool)
        if len(self.capacities):
            found = found > self.capacities.too_heavy(experts)
        return csr_array(found)

    @cached_property
    def useful_table(self) -> NDArray[np.int8]:
        """The same for all experts, as a dense table."""
        everyone = np.arange(self.n_experts)
        parts = np.array_split(everyone, 1 + self.n_experts * self.n_kinds // 1_000_000)
        return np.vstack([self.useful(part).astype(np.int8).toarray() for part in parts])

    def useful_pairs(self, among: Ints | None = None) -> Ints:
        """Return every useful pair of available experts, those on the bench too."""
        among = np.arange(self.n_experts) if among is None else among
        working = among[self.limit[among] > 0]
        useful = self.useful(working)
        pairs = self.pair(working[entry_rows(useful)], useful.indices)
        return distinct(pairs, self.benched(among[self.wanted_idle[among]]))

    def fills(self, pairs: Ints) -> csr_array:
        """Return pairs x needs: which needs of the kind the expert can meet. None is benched."""
        experts, kinds = self.split(pairs)
        if np.diff(self.holds.indptr)[experts].sum() <= np.diff(self.needs.indptr)[kinds].sum():
            pair, skills, _ = entries_of(self.holds, experts)
            need, met = _places(self._need_keys, kinds[pair] * self.needs.shape[1] + skills)
        else:  # from the projects' side, as that has fewer skills to go through
            pair, skills, _ = entries_of(self.needs, kinds)
            need = _places(self._need_keys, kinds[pair] * self.needs.shape[1] + skills)[0]
            met = _places(self._held_keys, experts[pair] * self.needs.shape[1] + skills)[1]
        starts = np.bincount(pair[met] + 1, minlength=len(pairs) + 1).cumsum()
        return csr_array(
            (np.ones(starts[-1]), need[met], starts), shape=(len(pairs), self.needs.nnz)
        )

    def needed(self, values: Ints) -> Ints:
        """Return how many holders each copy needs for each need, at these values of variables."""
        return self.needs.data * np.append(values, 1)[self.switch[self.need_kind]]

    def pair_costs(self, experts: Ints, kinds: Ints) -> ExactInts:
        """Return what each pair adds to the objective."""
        if not len(self.gain.cells):
            return np.zeros(len(experts), dtype=object)
        return -self.gain.exactly_at_pairs(experts, kinds)

    def value_of(self, plan: Plan) -> int:
        """Return a plan's objective, in units."""
        pairs = self.pair_costs(plan.experts, self.kind_of[plan.projects]).sum()
        own = (self.variable_cost * plan.values.astype(object)).sum()
        return int(self.cost[plan.team].sum() + pairs + own)

    def real(self, value: int) -> Fraction:
        """Return the objective as it was stated, from its value in units."""
        return self.offset + self.unit * value

    @cached_property
    def _need_keys(self) -> Ints:
        """A number for each need, from its kind and skill. They are sorted, as the skills are."""
        return self.need_kind * self.needs.shape[1] + self.needs.indices

    @cached_property
    def _held_keys(self) -> Ints:
        return np.sort(entry_rows(self.holds) * self.needs.shape[1] + self.holds.indices)

    @cached_property
    def _barred(self) -> csr_array:
        return self.rows.spread(abs(self.rows.by_cell) @ self.bars.astype(float))


def _places(known: Ints, keys: Ints) -> tuple[Ints, Flags]:
    """Return where each key is among the sorted ones, and whether it is there at all."""
    place = np.searchsorted(known, keys)
    return place, np.append(known, -1)[place] == keys
