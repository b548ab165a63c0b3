"""CVXPY, with HiGHS or any other installed solver of integer programs."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import cvxpy as cp
import numpy as np

from teamhire_cp.backends import base, cvxpy_solvers, highs
from teamhire_cp.backends.base import Backend, Listener, Outcome, Settings
from teamhire_cp.backends.cvxpy_matrices import compiled, entry_names, with_plain_variables
from teamhire_cp.backends.cvxpy_sums import in_bulk
from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.compiler.program import Program
from teamhire_cp.data.errors import InputError, SolverError, quoted
from teamhire_cp.running.clock import Clock

if TYPE_CHECKING:
    from teamhire_cp.backends.scip import Scip


class Cvxpy(Backend):
    """The parts of a `cvxpy.Problem`, which is made anew from them, as it cannot be changed."""

    def __init__(self) -> None:
        self._vectors: list[Any] = []
        self._constraints: list[Any] = []
        self._objective: Any = cp.Minimize(0)
        self._entries_shown = False

    @property
    def model(self) -> Any:
        return cp.Problem(self._objective, self._constraints)

    def solver_name(self, settings: Settings) -> str:
        return (settings.solver or "HIGHS").upper()

    def review(self, settings: Settings, *, has_start: bool) -> list[str]:
        name = self.solver_name(settings)
        if name == cp.HIGHS:
            highs.configured(settings, math.inf)
            return []
        if name == cp.SCIP:
            return _new_scip().review(settings, has_start=has_start)
        return cvxpy_solvers.review(name, settings, has_start=has_start)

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
        name, problem = self.solver_name(settings), self._in_bulk(self.model)
        problem, shown = with_plain_variables(problem, self._vectors)
        if settings.cutoff is not None and name != cp.SCIP:
            # A row, as HiGHS reports solutions above its `objective_bound`, and stops on them.
            below = problem.objective.expr <= settings.cutoff
            problem = cp.Problem(problem.objective, [*problem.constraints, below])
        if name not in (cp.HIGHS, cp.SCIP):
            outcome = cvxpy_solvers.solve(name, problem, self._vectors, settings, clock)
            self.extras = {
                entry: float(value)
                for variable in shown
                if variable.value is not None
                for entry, value in zip(
                    entry_names(variable), np.ravel(variable.value, "F"), strict=True
                )
            }
            return outcome
        matrices = compiled(problem, name, self._vectors, shown)

        def note(value_of: Callable[[int], float]) -> None:
            self.extras = {
                entry: round(value_of(column)) if matrices.integer[column] else value_of(column)
                for entry, column in matrices.others.items()
            }

        def read(solution: Any) -> Ints:
            note(lambda column: float(solution[column]))
            return base.whole(solution)[matrices.ours]

        if name == cp.HIGHS:
            return highs.solve(matrices, settings, clock, start, listener, read)
        scip = _new_scip()
        scip.load(matrices, clock)

        def relay(values: Ints, objective: float) -> None:
            note(lambda column: scip.extras[str(column)])
            listener.solution(values, objective)

        outcome = scip.solve(settings, clock, start, Listener(relay, listener.bound))
        if outcome.values is not None:
            note(lambda column: scip.extras[str(column)])
        return outcome

    def variable(self, column: int) -> Any:
        self._entries_shown = True
        return self._vectors[0][column]

    def add(self, constraint: Any) -> Any:
        if isinstance(constraint, bool):  # with a variable, as some solvers drop rows without
            constraint = 0 * sum(map(cp.sum, self._vectors), cp.Constant(0)) >= int(not constraint)
        if not isinstance(constraint, cp.Constraint):
            raise InputError(f"expected a CVXPY constraint, not {quoted(constraint)}")
        self._constraints.append(constraint)
        return constraint

    def set_objective(self, expression: Any, *, maximize: bool) -> None:
        self._objective = (cp.Maximize if maximize else cp.Minimize)(expression)

    def objective_signature(self) -> object:
        return self._objective

    def objective_terms(self) -> tuple[Floats | None, bool]:
        maximizes = isinstance(self._objective, cp.Maximize)
        try:
            return compiled(self._in_bulk(cp.Problem(self._objective)), cp.SCIP, []).cost, maximizes
        except SolverError:  # it is constant, or needs a solver with more kinds of cone
            return np.ones(1), maximizes

    def minimize_multiple(self, factor: float) -> None:
        self._objective = cp.Minimize(factor * self._objective.expr)

    def hold_objective(self, value: float) -> None:
        self._constraints.append(self._objective.expr - value <= base.leeway(value))

    @contextmanager
    def scratch(self) -> Iterator[None]:
        kept = list(self._vectors), list(self._constraints), self._objective
        try:
            yield
        finally:
            self._vectors, self._constraints, self._objective = kept

    def _in_bulk(self, problem: Any) -> Any:
        return in_bulk(problem, self._vectors[0]) if self._entries_shown else problem

    def _all_columns(self) -> Any:
        return self._vectors[0] if len(self._vectors) == 1 else cp.hstack(self._vectors)


def _new_scip() -> Scip:
    from teamhire_cp.backends.scip import Scip

    return Scip()
