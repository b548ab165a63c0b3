"""How a plan in the making stands with the side rows, and what would harm or help them."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from teamhire_cp.compiler.arrays import Flags, Floats, Ints, entries_of, ints, row
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.rows import CELLS, Entries, helps
from teamhire_cp.engine.weights import Weights

EXPERTS_TRIED, KINDS_TRIED = 40, 8
HAIR = 1e-9


class Tally:
    """The hires, the variables, and each side row's slack.

    Variables start at their cheaper end. One that harms no row starts at the other, as pruning will
    take back what is not needed.
    """

    def __init__(self, problem: Problem, weights: Weights, values: Ints | None) -> None:
        self._problem, self._rows, self._weights = problem, problem.rows, weights
        self.hired = np.zeros(problem.n_experts, dtype=bool)
        only_helps = helps(self._rows.by_variable) & ~helps(-self._rows.by_variable)
        only_helps[problem.switch[problem.switch >= 0]] = False
        start = problem.upper * ((weights.variable_cost < 0) | only_helps)
        self.values = start if values is None else values.copy()
        self._upper = problem.upper.copy()
        self._slack = self.values @ self._rows.by_variable - self._rows.least

    def broken(self, *, narrow: bool = False) -> Ints:
        """Return the rows that do not hold; `narrow` leaves out those that are like needs."""
        return np.flatnonzero((self._slack < -HAIR) & (self._is_narrow | (not narrow)))

    def hire(self, expert: int) -> None:
        self.hired[expert] = True
        if len(self._slack):
            self._apply(Entries(*entries_of(self._rows.by_hire, ints([expert]))), 1)

    def assign(self, expert: int, kind: int, times: int) -> None:
        if len(self._rows.cells):
            self._apply(self._rows.at_pairs(ints([expert]), ints([kind])), times)

    def switch_off(self, variable: int) -> None:
        """Set a variable to 0 for good."""
        self._move(variable, -self.values[variable])
        self._upper[variable] = 0

    def can_spare(self, expert: int, kind: int) -> bool:
        """Whether taking an expert off a project breaks no row."""
        return self.can_move(expert, kind, None)

    def can_move(self, expert: int, kind: int, to: int | None) -> bool:
        """Whether moving an expert to another project breaks no row."""
        kinds = ints([kind] if to is None else [kind, to])
        which, rows, values = self._rows.at_pairs(np.full(len(kinds), expert), kinds)
        moved = Entries(np.zeros_like(rows), rows, np.where(which, values, -values))
        return bool(self._harm(moved, 1)[0] <= HAIR)

    def harm(self, experts: Ints, kind: int) -> Floats:
        """Return how far each expert would break rows on a project; infinite if beyond repair."""
        if not len(self._rows):
            return np.zeros(len(experts))
        return self._harm(self._effects(experts, np.full(len(experts), kind)), len(experts))

    def adjust_variables(self, rows: Ints) -> bool:
        """Mend rows by moving variables, where that breaks no other; return whether any moved."""
        moved = False
        for number in rows[self._has_variable[rows]].tolist():
            _, variables, weights = entries_of(self._variables_by_row, ints([number]))
            for place in np.argsort(self._weights.variable_cost[variables] / weights).tolist():
                variable, weight, value = (
                    variables[place],
                    weights[place],
                    self.values[variables[place]],
                )
                wanted = np.sign(weight) * np.ceil(
                    max(-self._slack[number] - HAIR, 0) / abs(weight)
                )
                steps = int(np.clip(wanted, -value, self._upper[variable] - value))
                which, touched, effects = entries_of(self._rows.by_variable, ints([variable]))
                if steps and self._harm(Entries(which, touched, steps * effects), 1)[0] <= HAIR:
                    self._move(variable, steps)
                    moved = True
        return moved

    def helpers(self, number: int, free: Flags, promise: Floats) -> tuple[Ints, Ints]:
        """Return some pairs, also on the bench, that would help a row."""
        problem, rows = self._problem, self._rows

        def likeliest(people: Ints) -> Ints:
            return people[np.argsort(promise[people], kind="stable")[:EXPERTS_TRIED]]

        _, people, weights = entries_of(self._hires_by_row, ints([number]))
        idle = people[(weights > 0) & problem.hirable[people] & ~self.hired[people]]
        pairs = [problem.benched(likeliest(idle))]
        _, cells, weights = entries_of(self._cells_by_row, ints([number]))
        for cell in rows.cells[cells[weights > 0]][:EXPERTS_TRIED].tolist():
            people, kinds = row(self._members, cell // CELLS), row(self._kinds, cell % CELLS)
            people = likeliest(people[free[people]])
            kinds = kinds[np.argsort(-(problem.needs[kinds] @ problem.holds[people].sum(axis=0)))]
            most = KINDS_TRIED + problem.limit[people].max(initial=0)
            pairs.append(problem.pair(people[:, None], kinds[None, :most]).ravel())
        return problem.split(np.concatenate(pairs))

    def best_remedy(self, number: int, experts: Ints, kinds: Ints) -> int | None:
        """Return which of these pairs helps a row at the least harm, and then the least cost."""
        effects, working = self._effects(experts, kinds), kinds < self._problem.n_kinds
        helped = np.bincount(effects.items, effects.values * (effects.rows == number), len(experts))
        harm = np.where(helped > 0, self._harm(effects, len(experts)), np.inf)
        if harm.min(initial=np.inf) == np.inf:
            return None
        cost = self._weights.cost[experts] * ~self.hired[experts]
        cost[working] += self._weights.of_pairs(self._problem, experts[working], kinds[working])
        return int(np.lexsort((cost / np.clip(helped, HAIR, -self._slack[number]), harm))[0])

    def _effects(self, experts: Ints, kinds: Ints) -> Entries:
        new, working = (
            np.flatnonzero(~self.hired[experts]),
            np.flatnonzero(kinds < self._problem.n_kinds),
        )
        which, rows, values = entries_of(self._rows.by_hire, experts[new])
        jobs = self._rows.at_pairs(experts[working], kinds[working])
        items = np.concatenate([new[which], working[jobs.items]])
        return Entries(
            items, np.concatenate([rows, jobs.rows]), np.concatenate([values, jobs.values])
        )

    def _harm(self, effects: Entries, count: int) -> Floats:
        if not len(effects.rows):
            return np.zeros(count)
        keys, alike = np.unique(
            effects.items * len(self._slack) + effects.rows, return_inverse=True
        )
        (items, rows), change = (
            np.divmod(keys, len(self._slack)),
            np.bincount(alike, effects.values),
        )
        deeper = np.minimum(self._slack[rows], 0) - np.minimum(self._slack[rows] + change, 0)
        harm = np.where(self._mendable[rows], deeper, np.inf)
        return np.bincount(items, np.where(deeper > HAIR, harm, 0), count).astype(float)

    def _apply(self, effects: Entries, times: int) -> None:
        np.add.at(self._slack, effects.rows, times * effects.values)
        if len(self.values):
            self.adjust_variables(effects.rows[self._slack[effects.rows] < -HAIR])

    def _move(self, variable: int, steps: int) -> None:
        _, rows, effects = entries_of(self._rows.by_variable, ints([variable]))
        self.values[variable] += steps
        self._slack[rows] += steps * effects

    @cached_property
    def _has_variable(self) -> Flags:
        return np.diff(self._variables_by_row.indptr) > 0

    @cached_property
    def _is_narrow(self) -> Flags:
        sizes = np.diff(self._members.indptr)[self._rows.cells // CELLS]
        places = np.diff(self._kinds.indptr)[self._rows.cells % CELLS]
        return ((sizes > 1) * (places == 1)) @ (self._rows.by_cell > 0) == 0

    @cached_property
    def _mendable(self) -> Flags:
        helped = (self._rows.by_hire > 0).sum(axis=0) + (self._rows.by_cell > 0).sum(axis=0)
        return self._has_variable | (helped > 0)

    _variables_by_row = cached_property(lambda self: self._rows.by_variable.T.tocsr())
    _hires_by_row = cached_property(lambda self: self._rows.by_hire.T.tocsr())
    _cells_by_row = cached_property(lambda self: self._rows.by_cell.T.tocsr())
    _members = cached_property(lambda self: self._rows.who.T.tocsr())
    _kinds = cached_property(lambda self: self._rows.where.T.tocsr())
