"""The part of a problem that is left once some hires and variables are decided."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.modelling.arrays import Flags, Floats, Ints
from teamhire_cp.modelling.formulation import Formulation
from teamhire_cp.modelling.problem import Problem


class Box(NamedTuple):
    """The least and the most of each decision: the hires, and after them the variables."""

    low: Ints
    high: Ints
    n_experts: int

    @classmethod
    def whole(cls, problem: Problem) -> Box:
        """Return the box in which nothing is decided."""
        high = np.r_[np.ones(problem.n_experts, np.int64), problem.upper]
        high = high.astype(np.int8 if high.max(initial=0) < 127 else np.int64)  # a tree has many
        return cls(np.zeros_like(high), high, problem.n_experts)

    @property
    def hired(self) -> Flags:
        return self.low[: self.n_experts] > 0

    @property
    def excluded(self) -> Flags:
        return self.high[: self.n_experts] < 1

    def at_least(self, decisions: Ints, least: Ints) -> Box:
        """Return the box with these decisions held up."""
        (low := self.low.copy())[decisions] = least
        return self._replace(low=low)

    def at_most(self, decisions: Ints, most: Ints) -> Box:
        """Return the box with these decisions held down."""
        (high := self.high.copy())[decisions] = most
        return self._replace(high=high)

    def places(self, stated: Formulation) -> tuple[Ints, Ints]:
        """Return the decisions that a formulation has, and their columns."""
        decisions = np.r_[stated.hire.keys, self.n_experts + stated.own.keys]
        return decisions, np.r_[stated.hire.columns, stated.own.columns]

    def column_bounds(self, stated: Formulation) -> tuple[Floats, Floats]:
        """Return the least and the most of each column of a formulation."""
        lower, upper = np.zeros(stated.program.n_columns), stated.program.upper
        decisions, columns = self.places(stated)
        lower[columns], upper[columns] = self.low[decisions], self.high[decisions]
        return lower, upper
