"""CP-SAT, from OR-Tools.

The module `cp_model` imports pandas, which takes longer than a small solve. So the model is filled
and solved through the layer under it, and `cp_model` is loaded only for native access.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from ortools.sat.python import cp_model_helper as sat

from teamhire_cp.backends import base
from teamhire_cp.backends.base import Backend, Listener, Outcome, Settings
from teamhire_cp.backends.ranges import INTEGER, LARGEST_PRESOLVED
from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.compiler.program import Program
from teamhire_cp.data.errors import InputError, SolverError, did_you_mean, quoted
from teamhire_cp.running.clock import Clock

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

INT_MAX = 2**63 - 1
FULL_PORTFOLIO = 8  # from this many workers on, CP-SAT's own choice includes a full LP
FLOAT_OBJECTIVE_STEPS = 10**9


class CpSat(Backend):
    """A `CpModel`, filled through its protocol buffer, which is far quicker than expressions."""

    range = INTEGER

    def __init__(self) -> None:
        self._proto = sat.CpModelProto()
        self._model: cp_model.CpModel | None = None
        self._indices: list[int] = []  # of our columns; a user's variables may lie between them
        self._rows_seen, self._largest_total = 0, 0.0

    @property
    def model(self) -> cp_model.CpModel:
        if self._model is None:
            from ortools.sat.python.cp_model import CpModel

            self._model = CpModel(self._proto)
        return self._model

    def solver_name(self, settings: Settings) -> str:
        return "CP-SAT"

    def review(self, settings: Settings, *, has_start: bool) -> list[str]:
        if fault := _invalid(settings):
            raise InputError(f"CP-SAT rejects the parameters: {fault}")
        return []

    def extend(self, program: Program, clock: Clock, names: Sequence[str] = ()) -> None:
        proto, indices = self._proto, self._indices
        self._note_users_rows()
        totals = abs(program.matrix()) @ program.widths
        self._largest_total = totals.max(initial=self._largest_total)
        self._rows_seen += program.n_rows
        for upper, name in base.bounds_of(program, clock, names):
            indices.append(len(proto.variables))
            variable = proto.variables.add()
            variable.domain.extend([0, upper])
            if name:
                variable.name = name
        for columns, coefficients, least in base.rows_of(program, clock):
            linear = proto.constraints.add().linear
            linear.vars.extend([indices[column] for column in columns])
            linear.coeffs.extend(coefficients)
            linear.domain.extend([least, INT_MAX])

    def minimize(self, columns: Ints, weights: Sequence[float]) -> None:
        self._proto.clear_objective()
        self._proto.clear_floating_point_objective()
        whole = all(isinstance(weight, int) and abs(weight) <= INTEGER.term for weight in weights)
        objective: Any = self._proto.objective if whole else self._proto.floating_point_objective
        objective.vars.extend([self._indices[column] for column in columns.tolist()])
        objective.coeffs.extend(weights if whole else list(map(float, weights)))

    def solve(
        self, settings: Settings, clock: Clock, start: Ints | None, listener: Listener
    ) -> Outcome:
        if start is not None:
            self._proto.clear_solution_hint()
            self._proto.solution_hint.vars.extend(self._indices[: len(start)])
            self._proto.solution_hint.values.extend(start.tolist())
        if settings.cutoff is not None:
            self._proto.objective.domain.extend([-(2**60), settings.cutoff])
        solver, relay = sat.SolveWrapper(), _Relay(listener, self._read)
        parameters = _parameters(settings)
        self._note_users_rows()
        if max(self._largest_total, self._objective_total()) > LARGEST_PRESOLVED:
            parameters.cp_model_presolve = False
        solver.set_parameters(parameters)
        solver.add_solution_callback(relay)
        solver.add_best_bound_callback(listener.bound)
        with clock.cancelling(solver.stop_search):
            response = solver.solve(self._proto)
        status = response.status
        if status == sat.CpSolverStatus.MODEL_INVALID:
            raise SolverError(f"CP-SAT rejects the model: {response.solution_info[:300]}")
        if status == sat.CpSolverStatus.INFEASIBLE:
            return base.INFEASIBLE
        if status == sat.CpSolverStatus.UNKNOWN:  # its bound may then be a mere default of 0
            return Outcome()
        values = self._read(response)
        finished = status == sat.CpSolverStatus.OPTIMAL
        return Outcome(values, response.objective_value, response.best_objective_bound, finished)

    def _note_users_rows(self) -> None:
        rows = self._proto.constraints
        for row in (rows[number] for number in range(self._rows_seen, len(rows))):
            if row.has_linear():
                self._largest_total = max(self._largest_total, self._total(row.linear))
        self._rows_seen = len(rows)

    def _objective_total(self) -> int:
        return self._total(self._proto.objective) if self._proto.has_objective() else 0

    def _total(self, linear: Any) -> int:
        """Return the most that a sum's terms can come to in size. Negated booleans are below 0."""
        variables = self._proto.variables
        return sum(
            abs(weight) * max(map(abs, variables[max(index, ~index)].domain))
            for index, weight in zip(linear.vars, linear.coeffs, strict=True)
        )

    def _read(self, response: Any) -> Ints:
        solution = base.whole(list(response.solution))
        if len(solution) > len(self._indices):
            others = np.delete(np.arange(len(solution)), self._indices).tolist()
            named = ((self._proto.variables[index].name, int(solution[index])) for index in others)
            self.extras = {name: value for name, value in named if name.strip()}
        return solution[self._indices]

    def variable(self, column: int) -> cp_model.IntVar:
        return self.model.get_int_var_from_proto_index(self._indices[column])

    def add(self, constraint: Any) -> cp_model.Constraint:
        return self.model.add(constraint)

    def set_objective(self, expression: Any, *, maximize: bool) -> None:
        (self.model.maximize if maximize else self.model.minimize)(expression)

    def objective_signature(self) -> object:
        proto = self._proto
        if proto.has_floating_point_objective():
            return str(proto.floating_point_objective)
        return str(proto.objective) if proto.has_objective() else None

    def objective_terms(self) -> tuple[Floats | None, bool]:
        proto = self._proto
        if proto.has_floating_point_objective():
            floating = proto.floating_point_objective
            return np.array(list(floating.coeffs)), floating.maximize
        return None, proto.has_objective() and proto.objective.scaling_factor < 0

    def minimize_multiple(self, factor: float) -> None:
        proto = self._proto
        if proto.has_floating_point_objective():
            floating = proto.floating_point_objective
            coefficients = [factor * coefficient for coefficient in floating.coeffs]
            floating.coeffs.clear()
            floating.coeffs.extend(coefficients)
            floating.offset, floating.maximize = factor * floating.offset, False
        else:  # its sum is always minimised, and then multiplied for the report
            proto.objective.scaling_factor = factor * (proto.objective.scaling_factor or 1)

    def hold_objective(self, value: float) -> None:
        proto = self._proto
        if proto.has_floating_point_objective():
            floating = proto.floating_point_objective
            variables, coefficients = list(floating.vars), list(floating.coeffs)
            scale = FLOAT_OBJECTIVE_STEPS / (max(map(abs, coefficients), default=1) or 1)
            weights = [math.floor(coefficient * scale) for coefficient in coefficients]
            most = math.ceil((value - floating.offset) * scale)
        else:
            variables, weights = list(proto.objective.vars), list(proto.objective.coeffs)
            most = round(value / proto.objective.scaling_factor - proto.objective.offset)
        linear = proto.constraints.add().linear
        linear.vars.extend(variables)
        linear.coeffs.extend(weights)
        linear.domain.extend([-INT_MAX - 1, most])

    @contextmanager
    def scratch(self) -> Iterator[None]:
        kept = self._proto, self._model, self._indices
        seen = self._rows_seen, self._largest_total
        self._proto, self._model, self._indices = sat.CpModelProto(), None, list(self._indices)
        self._proto.copy_from(kept[0])
        try:
            yield
        finally:
            self._proto, self._model, self._indices = kept
            self._rows_seen, self._largest_total = seen


class _Relay(sat.SolutionCallback):
    def __init__(self, listener: Listener, read: Callable[[Any], Ints]) -> None:
        super().__init__()
        self._listener, self._read = listener, read

    def OnSolutionCallback(self) -> None:  # noqa: N802
        self._listener.solution(self._read(self.Response()), self.ObjectiveValue())
        self._listener.bound(self.BestObjectiveBound())


def _invalid(settings: Settings) -> str | None:
    """Try the parameters on an empty model."""
    solver, parameters = sat.SolveWrapper(), _parameters(settings)
    parameters.log_search_progress = False
    solver.set_parameters(parameters)
    response = solver.solve(sat.CpModelProto())
    return response.solution_info if response.status == sat.CpSolverStatus.MODEL_INVALID else None


def _parameters(settings: Settings) -> sat.SatParameters:
    # It gets no time limit, as it gives up well before one on large models; the clock stops it.
    parameters, given = sat.SatParameters(), settings.parameters
    threads = given.get("num_workers", given.get("num_search_workers", settings.threads))
    if "num_search_workers" not in given:  # the older name; setting both is an error
        parameters.num_workers = settings.threads
    parameters.random_seed = settings.seed % base.SEEDS
    parameters.relative_gap_limit = settings.gap
    parameters.absolute_gap_limit = 0
    parameters.catch_sigint_signal = False
    # Cover rows are clauses, which the default LP leaves out: its bound would stay at 0.
    parameters.linearization_level = 2
    parameters.add_lp_constraints_lazily = False
    parameters.root_lp_iterations = 100_000
    if threads in range(2, FULL_PORTFOLIO):
        parameters.subsolvers.extend(["max_lp", "reduced_costs", "pseudo_costs", "core"])
    if settings.effort is not None:
        parameters.max_deterministic_time = settings.effort
    for name, value in settings.parameters.items():
        known = [field for field in dir(parameters) if not field.startswith("_")]
        if name not in known:
            raise InputError(f"CP-SAT has no parameter {quoted(name)}{did_you_mean(name, known)}")
        try:
            _set(parameters, name, value)
        except (TypeError, ValueError, AttributeError) as error:
            raise InputError(f"CP-SAT's {name} cannot be {quoted(value)}") from error
    return parameters


def _set(parameters: Any, name: str, value: Any) -> None:
    current = getattr(parameters, name)
    if hasattr(current, "extend"):
        current.clear()
        current.extend(value.split(",") if isinstance(value, str) else value)
    elif hasattr(current, "name"):  # an enumeration
        kind = type(current)
        setattr(parameters, name, getattr(kind, value) if isinstance(value, str) else kind(value))
    else:
        setattr(parameters, name, value)
