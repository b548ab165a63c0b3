"""Cuts on one person's work: from the knapsack of a capacity, and from a project's switch.

Someone with 40 hours cannot take a project of 20 and three of 8, though the LP manages with half of
the last. Nor can they fill both seats of a project by working on it twice as much as it is taken.

Why they are valid: the first kind is the mixed-integer rounding of one capacity row, after some of
its pairs are replaced by their complements. It holds for whoever is hired, and anyone else has no
work, so its right-hand side is multiplied by the hire. The second kind says that nobody works on a
project that is switched off. It is made only where such work helps nothing, so that it holds for
every plan without needless work, and some optimal plan is among those.

Marchand and Wolsey (2001) describe the rounding, and SCIP has it in `sepa_aggregation.h`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import (
    Floats,
    Ints,
    empty,
    entries_of,
    entry_rows,
    from_entries,
    ints,
)
from teamhire_cp.compiler.formulation import Formulation
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.program import sums
from teamhire_cp.engine.bound.numbered_cuts import NumberedCuts

WHOLE = 0.01
LEAST_DEPTH = 0.02
MOST_IN_PART = 6  # of the pairs that the LP uses only in part, to complement or to divide by


@dataclass(frozen=True)
class PersonCuts(NumberedCuts):
    """Each keeps an expert's weighted work at `most` times their hire, or times a switch."""

    expert: Ints
    weights: csr_array  # cuts x kinds
    most: Ints
    switch: Ints  # -1 for the hire

    @classmethod
    def none(cls, problem: Problem) -> PersonCuts:
        """Return no cuts."""
        return cls(ints(), ints(), empty(0, problem.n_kinds), ints(), ints())

    def pay(self, problem: Problem, duals: Floats) -> tuple[Floats, csr_array]:
        """Return what the cuts pay for each hire, and for each pair, at these duals."""
        shape = problem.n_experts, len(duals)
        by_expert = from_entries(self.expert, np.arange(len(duals)), duals, shape)
        return by_expert @ (self.most * (self.switch < 0)), -(by_expert @ self.weights)

    def add_to(self, stated: Formulation) -> None:
        """Add the cuts to a formulation, as the block `own-work`."""
        if not len(self.keys):
            return
        cuts, assign = entry_rows(self.weights), stated.assign
        pairs = stated.problem.pair(self.expert[cuts], self.weights.indices)
        there = np.isin(pairs, assign.keys)
        work = sums(cuts[there], assign[pairs[there]], self.weights.data[there])
        by_hire = np.flatnonzero((self.switch < 0) & np.isin(self.expert, stated.hire.keys))
        hires = sums(by_hire, stated.hire[self.expert[by_hire]], -self.most[by_hire])
        on = np.flatnonzero(self.switch >= 0)
        switches = sums(on, stated.own.columns[self.switch[on]], -self.most[on])
        stated.program.at_most("own-work", self.keys, 0, work, hires, switches)


def separate_switches(stated: Formulation, values: Floats) -> PersonCuts:
    """Return a cut for each pair that an LP solution uses more than its project is taken."""
    problem = stated.problem
    if any(len(rows.cells) and rows.helping.nnz for rows in (problem.rows, problem.gain)):
        return PersonCuts.none(problem)
    experts, kinds = problem.split(stated.assign.keys)
    taken = problem.copies * np.r_[values[stated.own.columns], 1][problem.switch]
    broken = values[stated.assign.columns] > taken[kinds] + LEAST_DEPTH
    experts, kinds, keys = experts[broken], kinds[broken], np.arange(broken.sum())
    weights = from_entries(keys, kinds, np.ones_like(keys), (len(keys), problem.n_kinds))
    return PersonCuts(keys, experts, weights, problem.copies[kinds], problem.switch[kinds])


def separate_knapsacks(stated: Formulation, values: Floats) -> PersonCuts:
    """Return the deepest cut of each capacity row, if an LP solution breaks it."""
    problem, capacities = stated.problem, stated.problem.capacities.stated
    if capacities.loads.data.max(initial=0) <= 1:
        return PersonCuts.none(problem)
    amounts = values[stated.assign.columns]
    experts, kinds = problem.split(stated.assign.keys[amounts > WHOLE])
    hired, copies = values[stated.hire[experts]], problem.copies[kinds]
    amounts = np.minimum(amounts[amounts > WHOLE] / np.maximum(hired, WHOLE), copies)
    rows, matrix = capacities.binding(experts, kinds, copies.astype(float))
    broken, divisor, complemented = _deepest(matrix, capacities.room[rows], amounts, copies)
    # The same rounding again, now with the pairs that the LP does not use.
    rows, keys = rows[broken], np.arange(len(broken))
    flipped = problem.pair(complemented[0], kinds[complemented[1]])
    cut, kinds, loads = entries_of(capacities.members, capacities.group[rows])
    upper = np.isin(problem.pair(cut, kinds), flipped) * problem.copies[kinds]
    weight, most = _rounded(cut, loads.astype(np.int64), upper, capacities.room[rows], divisor)
    weights = from_entries(cut, kinds, weight, (len(rows), problem.n_kinds))
    return PersonCuts(keys, capacities.expert[rows], weights, most, np.full(len(rows), -1))


def _deepest(
    loads: csr_array, room: Ints, amounts: Floats, copies: Ints
) -> tuple[Ints, Ints, tuple[Ints, Ints]]:
    """Return the rows that give a cut, its divisor, and the cut and pair of each complement.

    The pairs that are used most are complemented, and the divisor is the load of one used in part.
    """
    # Each row's pairs in order, those used in part from 0 on.
    order = np.argsort(-amounts / copies, kind="stable")
    loads = loads[:, order].sorted_indices()
    of_row, pair = entry_rows(loads), order[loads.indices]
    n_whole = np.bincount(of_row[amounts[pair] > copies[pair] - WHOLE], minlength=len(room))
    rank = np.arange(loads.nnz) - (loads.indptr[:-1] + n_whole)[of_row]
    in_part = (rank >= 0) & (rank < MOST_IN_PART)
    tried, divisor = np.unique(np.c_[of_row, loads.data][in_part].astype(np.int64), axis=0).T
    places = csr_array((np.arange(loads.nnz), loads.indices, loads.indptr), loads.shape)
    trial, _, entry = entries_of(places, tried)
    pair, rank, load, depths = pair[entry], rank[entry], loads.data[entry].astype(np.int64), []
    for count in range(MOST_IN_PART + 1):
        weight, most = _rounded(trial, load, (rank < count) * copies[pair], room[tried], divisor)
        excess = np.bincount(trial, weight * amounts[pair], len(tried)) - most
        depths.append(excess / np.sqrt(np.bincount(trial, weight**2.0, len(tried)) + 1e-9))
    depth, count = np.max(depths, axis=0), np.argmax(depths, axis=0)
    best = np.lexsort((-depth, tried))
    best = best[np.diff(tried[best], prepend=-1) > 0]
    best = best[depth[best] > LEAST_DEPTH]
    flipped = (rank < count[trial]) & np.isin(trial, best)
    return tried[best], divisor[best], (np.searchsorted(best, trial[flipped]), pair[flipped])


def _rounded(of: Ints, load: Ints, upper: Ints, room: Ints, divisor: Ints) -> tuple[Ints, Ints]:
    """Round rows, given by their entries, and return the new weights and right-hand sides.

    An entry is complemented if it is given its upper bound, and not 0.
    """

    def added_up(entries: Ints) -> Ints:
        np.add.at(totals := np.zeros(len(room), np.int64), of, entries)
        return totals

    sign = np.where(upper > 0, -1, 1)
    whole_room, rest_of_room = np.divmod(room - added_up(load * upper), divisor)
    (whole, rest), step = np.divmod(sign * load, divisor[of]), divisor - rest_of_room
    weight = sign * (whole * step[of] + np.maximum(rest - rest_of_room[of], 0))
    return weight, whole_room * step + added_up(weight * upper)
