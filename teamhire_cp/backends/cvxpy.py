"""CVXPY, with HiGHS or any other installed solver of integer programs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS

from teamhire_cp.backends import base, cvxpy_solvers, highs
from teamhire_cp.backends.base import Backend, Listener, Outcome, Settings
from teamhire_cp.errors import InputError, quoted, require_choice
from teamhire_cp.formulations.arrays import Ints
from teamhire_cp.formulations.program import Program
from teamhire_cp.running.clock import Clock


class Cvxpy(Backend):
    """The parts of a `cvxpy.Problem`, which is made anew from them, as it cannot be changed."""

    def __init__(self) -> None:
        self._vectors: list[Any] = []
        self._constraints: list[Any] = []
        self._objective: Any = cp.Minimize(0)

    @property
    def model(self) -> Any:
        return cp.Problem(self._objective, self._constraints)

    @classmethod
    def review(cls, settings: Settings, *, has_start: bool) -> list[str]:
        name = _solver_name(settings)
        require_choice("installed CVXPY integer solver", name, INSTALLED_MI_SOLVERS)
        if name != cp.HIGHS:
            return cvxpy_solvers.review(name, settings, has_start=has_start)
        highs.configured(settings, math.inf)
        return []

    def extend(self, program: Program, clock: Clock, names: Sequence[str] = ()) -> None:
        if len(upper := program.upper):
            bounds = [np.zeros(len(upper)), upper]
            self._vectors.append(cp.Variable(len(upper), integer=True, bounds=bounds))
        if program.n_rows and self._vectors:
            self._constraints.append(program.matrix() @ self._all_columns() >= program.least)

    def minimize(self, columns: Ints, weights: Sequence[float]) -> None:
        if not self._vectors:
            return
        everything = self._all_columns()
        dense = np.zeros(everything.size)
        dense[columns] = weights
        self._objective = cp.Minimize(dense @ everything)

    def solve(
        self, settings: Settings, clock: Clock, start: Ints | None, listener: Listener
    ) -> Outcome:
        name, problem = _solver_name(settings), self.model
        if name == cp.HIGHS:
            outcome = highs.solve(problem, self._vectors, settings, clock, start, listener)
        else:
            outcome = cvxpy_solvers.solve(name, problem, self._vectors, settings, clock)
        if outcome.values is None or isinstance(self._objective, cp.Minimize):
            return outcome
        return replace(outcome, objective=-(outcome.objective or 0), bound=-outcome.bound)

    def variable(self, column: int) -> Any:
        return self._vectors[0][column]

    def add(self, constraint: Any) -> Any:
        if not isinstance(constraint, cp.Constraint):
            raise InputError(f"expected a CVXPY constraint, not {quoted(constraint)}")
        self._constraints.append(constraint)
        return constraint

    def set_objective(self, expression: Any, *, maximize: bool) -> None:
        self._objective = (cp.Maximize if maximize else cp.Minimize)(expression)

    def objective_signature(self) -> object:
        return self._objective

    def hold_objective(self, value: float) -> None:
        sign = 1 if isinstance(self._objective, cp.Minimize) else -1
        self._constraints.append(sign * (self._objective.expr - value) <= base.leeway(value))

    @contextmanager
    def scratch(self) -> Iterator[None]:
        kept = list(self._vectors), list(self._constraints), self._objective
        try:
            yield
        finally:
            self._vectors, self._constraints, self._objective = kept

    def _all_columns(self) -> Any:
        return self._vectors[0] if len(self._vectors) == 1 else cp.hstack(self._vectors)


def _solver_name(settings: Settings) -> str:
    return (settings.solver or "HIGHS").upper()
