"""Duals for each expert's capacity rows, also for the experts who are not in the LP.

Why they are valid: with a non-negative dual on each unit of capacity, an expert can earn at most
the dual value of all their capacity, plus what projects pay beyond the dual value of their loads.
That is weak duality for the expert's own small LP. It is solved only for those whose reduced cost
is near zero or below.
"""

from __future__ import annotations

import copy

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import Flags, Floats, Ints, entry_rows, from_entries
from teamhire_cp.compiler.formulation import Formulation
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.engine.bound.lp import Lp, improve
from teamhire_cp.engine.bound.pricing_tables import Lists, OwnRows
from teamhire_cp.running.clock import Clock

WORTH_TRYING = 0.15  # a project is left out if it pays less than this share of its capacity charge
RESTARTS = 2


class CapacityDuals:
    """A dual for each of `Problem.own_rows`: the master's, the last round's, or a better one."""

    def __init__(self, stated: Formulation, duals: Floats, earlier: Floats | None) -> None:
        self._problem: Problem = stated.problem
        rows = self._rows = stated.problem.own_rows
        self._from_lp, self._members = np.zeros(len(rows)), Lists.of(rows.members)
        if block := stated.program.block("capacity"):
            places = block.keys + stated.problem.capacities.expert[block.keys]
            self._from_lp[places] = np.maximum(duals[block.rows], 0)
        if block := stated.program.block("limit"):
            self._from_lp[rows.starts[block.keys + 1] - 1] = np.maximum(duals[block.rows], 0)
        self.by_row = (self._from_lp if earlier is None else earlier).astype(np.float64)

    @property
    def tables(self) -> OwnRows:
        """The rows for the compiled filter."""
        rows = self._rows
        sides = rows.room.astype(float), np.full(len(rows), np.inf)
        return OwnRows(rows.starts, rows.group, *sides, self._members, self.by_row)

    def copy(self) -> CapacityDuals:
        (twin := copy.copy(self)).by_row = self.by_row.copy()
        return twin

    def charged(self, experts: Ints, pay: csr_array, by_row: Floats | None = None) -> csr_array:
        """Return each pair's pay, less the dual value of its loads."""
        charges = self._rows.across(experts, self.by_row if by_row is None else by_row).toarray()
        net = pay.data - charges[entry_rows(pay), pay.indices]
        return csr_array((net, pay.indices, pay.indptr), pay.shape)

    def whole(self, experts: Ints, by_row: Floats | None = None) -> Floats:
        """Return the dual value of each expert's capacities."""
        rows, by_row = self._rows, self.by_row if by_row is None else by_row
        return np.bincount(rows.expert, by_row * rows.room, rows.n_experts)[experts].astype(float)

    def lower(self, experts: Ints, pay: csr_array, enough: Floats, clock: Clock) -> None:
        """Seek duals that bound the earnings more tightly, for those who earn over `enough`."""
        earned = self._adopt(experts, pay, self._from_lp, self._earned(experts, pay, self.by_row))
        if (hopeful := earned > enough).any():
            experts, pay = experts[hopeful], pay[hopeful]
            self._adopt(experts, pay, self._solved(experts, pay, clock), earned[hopeful])

    def _earned(self, experts: Ints, pay: csr_array, by_row: Floats) -> Floats:
        net, whole = self.charged(experts, pay, by_row), self.whole(experts, by_row)
        surplus = np.maximum(net.data, 0) * self._problem.copies[net.indices]
        return whole + np.bincount(entry_rows(net), surplus, len(experts))

    def _adopt(self, experts: Ints, pay: csr_array, other: Floats, earned: Floats) -> Floats:
        less = self._earned(experts, pay, other)
        better: Flags = np.isin(self._rows.expert, experts[less < earned], kind="table")
        self.by_row[better] = other[better]
        return np.minimum(earned, less)

    def _solved(self, experts: Ints, pay: csr_array, clock: Clock) -> Floats:
        """Solve all their LPs as one, each with its best pay scaled to 1."""
        rows, net = self._rows, self.charged(experts, pay).data
        tried = (pay.data > 1e-9) & (pay.data >= WORTH_TRYING * (pay.data - net))
        owner, kinds, earns = experts[entry_rows(pay)[tried]], pay.indices[tried], pay.data[tried]
        scale = np.full(rows.n_experts, 1e-9)
        np.maximum.at(scale, owner, earns)
        pair, touched, load = rows.at_pairs(owner, kinds)
        present = np.bincount(touched, minlength=len(rows)) > 0
        matrix = from_entries(
            present.cumsum()[touched] - 1, pair, -load, (present.sum(), len(owner))
        )
        upper, scales = self._problem.copies[kinds].astype(float), scale[rows.expert[present]]
        least = -rows.room[present].astype(float)
        lp = Lp(-earns / scale[owner], 0 * upper, upper, matrix, least, np.full(len(least), np.inf))
        found = self.by_row.copy()
        start = upper * (net[tried] > 0.05 * earns), found[present] / scales
        found[present] = improve(lp, *start, RESTARTS, clock)[1] * scales
        return found
