"""Carrying an LP's columns, cuts and solution over to an edited model.

Kinds, needs and rows are numbered anew by each compilation, so they are matched by what they stand
for. Nothing that is carried over can make a bound wrong: any columns and duals will do, and a cut
is stored as multiples of needs, which give a valid cut in any problem. Cuts on hires rest on the
limits and on presolve, so they are left to be found again.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import Floats, Ints, distinct, entries_of, from_entries, ints
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.engine.bound.cuts import Cuts
from teamhire_cp.engine.presolve import Reduction

Solution = dict[str, tuple[Ints, Floats]]  # the keys and values or duals, of each group or block


class LpStart(NamedTuple):
    """What a master goes on from."""

    pairs: Ints
    cuts: Cuts
    solution: Solution


class SavedLp(NamedTuple):
    """A master's state, with what its numbers stood for."""

    start: LpStart
    kind_of: Ints  # each of the instance's projects
    copies: Ints
    needs: Sequence[Hashable]
    rows: Sequence[Hashable]
    variables: Sequence[Hashable]
    shape: Hashable  # an LP of another shape has nothing in common with it

    @classmethod
    def of(cls, start: LpStart, reduction: Reduction) -> SavedLp:
        problem = reduction.problem
        needs = _needs(problem, np.arange(problem.n_kinds))
        names = _rows(problem), _variables(problem)
        return cls(start, _kinds(reduction), problem.copies, needs, *names, _shape(reduction))

    def carried_to(self, reduction: Reduction) -> LpStart | None:
        """Return the same in the numbers of another problem."""
        if _shape(reduction) != self.shape:
            return None
        problem, old = reduction.problem, self.start.solution
        like = np.zeros(problem.n_kinds, np.int64)  # the old kind of each new one
        like[_kinds(reduction)] = self.kind_of
        heirs = _heirs(np.r_[like, len(self.copies)], len(self.copies) + 1)
        needs = _heirs(_places(self.needs, _needs(problem, like)), len(self.needs))

        def pairs_of(keys: Ints) -> tuple[Ints, Ints]:
            experts, kinds = np.divmod(keys, len(self.copies) + 1)
            source, new_kinds, _ = entries_of(heirs, kinds)
            return source, problem.pair(experts[source], new_kinds)

        solution: Solution = {name: old[name] for name in ("hire", "limit") if name in old}
        for name in old.keys() & {"assign", "hired"}:
            source, pairs = pairs_of(old[name][0])
            kinds = problem.split(pairs)[1]
            share = problem.copies[kinds] / self.copies[like[kinds]] if name == "assign" else 1
            solution[name] = pairs, old[name][1][source] * share
        for name, successors in (
            ("cover", needs),
            ("side", _heirs(_places(self.rows, _rows(problem)), len(self.rows))),
            ("variable", _heirs(_places(self.variables, _variables(problem)), len(self.variables))),
        ):
            if name in old:
                source, keys, _ = entries_of(successors, old[name][0])
                solution[name] = keys, old[name][1][source]
        cuts, solution["rounding"] = self._cuts(problem, needs)
        return LpStart(_usable(problem, pairs_of(self.start.pairs)[1]), cuts, solution)

    def _cuts(self, problem: Problem, needs: csr_array) -> tuple[Cuts, tuple[Ints, Floats]]:
        """Give each cut to every kind that has its needs now; return them with their duals."""
        old, entries = self.start.cuts, (self.start.cuts.needs @ needs).tocoo()
        owners = entries.row.astype(np.int64) * problem.n_kinds + problem.need_kind[entries.col]
        owners, rows = np.unique(owners, return_inverse=True)
        source, kinds = np.divmod(owners, problem.n_kinds)
        shape = len(owners), problem.needs.nnz
        multiples = from_entries(rows, entries.col, entries.data.astype(np.int64), shape)
        cuts = Cuts.of(kinds, old.divisor[source], multiples)
        keys, duals = self.start.solution.get("rounding", (ints(), np.zeros(0)))
        prices = np.r_[duals, 0][_places(keys.tolist(), old.keys[source].tolist())]
        keys, first = np.unique(cuts.keys, return_index=True)
        return Cuts.none(problem).plus(cuts), (keys, prices[first])


def _shape(reduction: Reduction) -> Hashable:
    people = reduction.contracts and reduction.contracts.person.tobytes()
    is_merged, n_projects = reduction.origin is None, reduction.original.n_kinds
    return people, is_merged, n_projects, reduction.problem.is_set_cover


def _kinds(reduction: Reduction) -> Ints:
    kinds = np.zeros(reduction.original.n_kinds, np.int64)
    if reduction.origin is not None:
        kinds[reduction.origin] = reduction.problem.kind_of
    return kinds


def _needs(problem: Problem, like: Ints) -> list[Hashable]:
    skills = map(problem.sources.skills.__getitem__, problem.needs.indices.tolist())
    return list(zip(like[problem.need_kind].tolist(), skills, strict=True))


def _rows(problem: Problem) -> list[Hashable]:
    """Name each side row by its rule or constraint, and its place among that one's rows."""
    names: list[Hashable] = []
    count = Counter[Hashable]()
    for stated in problem.sources.rows:
        count[source := stated.rule or stated.name or stated] += 1
        names.append((source, count[source]))
    return names


def _variables(problem: Problem) -> list[Hashable]:
    return [variable.name for variable in problem.sources.variables]


def _places(old: Sequence[Hashable], new: Sequence[Hashable]) -> Ints:
    """Return where each of the new names is among the old, or -1."""
    places = {name: place for place, name in enumerate(old)}
    return ints(places.get(name, -1) for name in new)


def _heirs(places: Ints, n_old: int) -> csr_array:
    """Return old x new, from the old place of each new thing."""
    found = np.flatnonzero(places >= 0)
    return from_entries(places[found], found, np.ones_like(found), (n_old, len(places)))


def _usable(problem: Problem, pairs: Ints) -> Ints:
    useful = problem.useful_pairs(distinct(problem.split(pairs)[0]))
    return distinct(pairs[np.isin(pairs, useful)])
