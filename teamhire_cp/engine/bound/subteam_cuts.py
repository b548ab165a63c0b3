"""Cuts from the convex hull of one project's sub-teams, whatever its own rows say.

Big-M rows, an "or" and an absolute value all let the LP mix teams that no plan could use. These
cuts take those mixes away. They are Fenchel cuts, or local cuts, and reach the bound that pricing
whole sub-teams would give. As they count roles, each has a coefficient for people outside the LP.

Why they are valid: a cut gives each column of a project's diagram a whole price that is not
negative, and says that the project pays at least the shortest path. See `diagrams`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from teamhire_cp.compiler.arrays import Flags, Floats, Ints, empty, from_entries, ints
from teamhire_cp.compiler.formulation import Formulation
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.program import product
from teamhire_cp.engine.bound import diagram_search, path_packing
from teamhire_cp.engine.bound.diagrams import Diagrams, diagrams_of, own_rows
from teamhire_cp.engine.context import Search
from teamhire_cp.kernels import Kernel

KERNELS: tuple[Kernel[...], ...] = (diagram_search.run, path_packing.run)
LP_SCALE = 1 / 256  # it brings the sides near those of the needs, and loses no digit


class Separator:
    """Finds the cuts of one search. The diagrams are built when they are first needed."""

    def __init__(self, search: Search) -> None:
        self._search, self._rows = search, own_rows(search.problem)
        # The side rows that have their convex hull; until the diagrams are built, all that may.
        self.rows_in_diagrams: Ints = self._rows.indices
        for kernel in KERNELS if self._rows.nnz else ():
            kernel.ready()  # on a first run, this has them compiled meanwhile

    @cached_property
    def _diagrams(self) -> Diagrams | None:
        diagrams = diagrams_of(self._search.problem, self._rows, self._search.clock.checkpoint)
        kinds, parts = np.unique(diagrams.kinds if diagrams else ints(), return_counts=True)
        # A diagram in parts sees only some of a row.
        self.rows_in_diagrams = self._rows[kinds[parts == 1]].indices
        return diagrams

    def broken_by(self, stated: Formulation, values: Floats) -> SubteamCuts:
        """Return each diagram's deepest cut, if an LP solution breaks it."""
        has_code = self._rows.nnz and all(map(self._search.has_code, KERNELS))
        if not (has_code and (diagrams := self._diagrams)):
            return SubteamCuts.none()
        roles = diagrams.role[stated.problem.split(stated.assign.keys)]
        amounts = np.bincount(roles, values[stated.assign.columns], diagrams.n_columns)
        amounts = amounts + diagrams.start + diagrams.by_variable @ values[stated.own.columns]
        price, least = path_packing.deepest_prices(diagrams.paths, amounts[diagrams.columns])
        owner = np.arange(len(least)).repeat(np.diff(diagrams.paths.column_start))
        matrix = from_entries(owner, diagrams.columns, price, (len(least), diagrams.n_columns))
        broken = matrix @ amounts < path_packing.MOST_PACKED * least
        cuts = SubteamCuts(np.arange(len(least)), diagrams.kinds, matrix, least, diagrams)
        return cuts.only(broken)


@dataclass(frozen=True)
class SubteamCuts:
    """For each cut: a lasting key, its kind, its price of each column, and what they come to."""

    keys: Ints
    kind: Ints
    prices: csr_array
    least: Floats
    diagrams: Diagrams | None

    @classmethod
    def none(cls) -> SubteamCuts:
        """Return no cuts."""
        return cls(ints(), ints(), empty(0, 0), np.zeros(0), None)

    def only(self, kept: Flags) -> SubteamCuts:
        """Return some of the cuts."""
        if kept.all():
            return self
        parts = self.keys[kept], self.kind[kept], self.prices[kept], self.least[kept]
        return SubteamCuts(*parts, self.diagrams)

    def plus(self, more: SubteamCuts) -> SubteamCuts:
        """Return the cuts of both, the new ones under new keys."""
        if not (len(self.keys) and len(more.keys)):
            return more if len(more.keys) else self
        return replace(
            more,
            keys=np.r_[self.keys, more.keys + self.keys.max() + 1],
            kind=np.r_[self.kind, more.kind],
            prices=vstack([self.prices, more.prices], format="csr"),
            least=np.r_[self.least, more.least],
        )

    def spread(self, problem: Problem, duals: Floats) -> tuple[Floats, Floats]:
        """Share each cut's worth evenly among the needs and rows that its empty project breaks."""
        if not len(self.keys):
            return np.zeros(problem.needs.nnz), np.zeros(len(problem.rows))
        rows, resting = own_rows(problem), problem.upper * (problem.variable_cost < 0)
        lacking = np.maximum(problem.rows.least - resting @ problem.rows.by_variable, 0)
        worth = np.bincount(self.kind, duals * self.least, problem.n_kinds)
        share = worth / np.maximum(problem.needs.sum(axis=1) + rows @ lacking, 1)
        return share[problem.need_kind], share @ rows * (lacking > 0)

    def add_to(self, stated: Formulation, scale: float = 1) -> None:
        """Add the cuts to a formulation, as the block `subteams`."""
        if diagrams := self.diagrams if len(self.keys) else None:
            roles = diagrams.role[stated.problem.split(stated.assign.keys)].astype(np.int64)
            prices, pairs = scale * self.prices, np.arange(len(roles))
            by_pair = from_entries(roles, pairs, np.ones(len(roles)), (prices.shape[1], len(roles)))
            stated.program.at_least(
                "subteams",
                self.keys,
                scale * self.least - prices @ diagrams.start,
                product(prices @ by_pair, stated.assign.columns),
                product(prices @ diagrams.by_variable, stated.own.columns),
            )
