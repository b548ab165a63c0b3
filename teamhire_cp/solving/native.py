"""A solver's own model, for users to change."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from teamhire_cp import backends
from teamhire_cp.data.errors import InputError, did_you_mean, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import Result
from teamhire_cp.engine.presolve import Reduction
from teamhire_cp.modelling.arrays import Ints
from teamhire_cp.modelling.formulation import Formulation
from teamhire_cp.running.clock import Clock, Event
from teamhire_cp.running.interrupts import delivered
from teamhire_cp.running.options import Callback, Options, Start
from teamhire_cp.solving.native_run import Built, solve_native

LARGEST_COST = 1e15  # solvers refuse much more in an objective


class UnknownVariableError(InputError, KeyError):
    """There is no variable under this id."""


class Variables(Mapping[Any, Any]):
    """The solver's own variables, by id."""

    def __init__(self, keys: Sequence[Any], columns: Ints, variable: Callable[[int], Any]) -> None:
        self._columns, self._variable = dict(zip(keys, columns.tolist(), strict=False)), variable

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, Hashable) and key in self._columns:
            return self._variable(self._columns[key])
        if not self._columns:
            raise UnknownVariableError("pfth has no assign variables; use pcth, without limits")
        hint = did_you_mean(key, self._columns) if isinstance(next(iter(self)), str) else ""
        raise UnknownVariableError(f"there is no variable for {quoted(key)}{hint}")

    def __iter__(self) -> Iterator[Any]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


class NativeModel:
    """A solver's own model, with its variables: `hire[expert]` and `assign[expert, project]`."""

    def __init__(
        self,
        instance: Instance,
        options: Options,
        reduction: Reduction,
        stated: Formulation,
        names: Sequence[str],
    ) -> None:
        self._options = options
        self._backend = backend = backends.load(options.backend)()
        hirable = [instance.experts[expert] for expert in stated.hire.keys.tolist()]
        backend.extend(stated.program, Clock(), names)
        costs = [expert.cost for expert in hirable]
        if (dearest := max(costs, default=0)) > LARGEST_COST:  # `solve` uses the exact costs anyway
            costs = [cost / dearest * LARGEST_COST for cost in costs]
        backend.minimize(stated.hire.columns, costs)
        self._built = Built(instance, reduction, stated, backend, backend.objective_signature())
        self._in_use = self._built.in_use
        ids = [expert.id for expert in hirable]
        pairs = (
            [] if stated.assign is stated.hire else itertools.product(ids, instance.project_by_id)
        )
        self.hire: Mapping[str, Any] = Variables(ids, stated.hire.columns, backend.variable)
        self.assign: Mapping[tuple[str, str], Any] = Variables(
            list(pairs), stated.assign.columns, backend.variable
        )

    @property
    def model(self) -> Any:
        """The `CpModel`, `pyscipopt.Model` or `cvxpy.Problem`."""
        with self._in_use:
            return self._backend.model

    def add(self, constraint: Any) -> Any:
        """Add one of the solver's own constraints."""
        with self._in_use:
            return self._backend.add(constraint)

    def minimize(self, expression: Any) -> None:
        """Minimise one of the solver's own expressions instead of the cost."""
        with self._in_use:
            self._backend.set_objective(expression, maximize=False)

    def maximize(self, expression: Any) -> None:
        """Maximise one of the solver's own expressions instead of minimising the cost."""
        with self._in_use:
            self._backend.set_objective(expression, maximize=True)

    def solve(
        self,
        *,
        time_limit: float | None = None,
        gap: float = 0,
        threads: int | None = None,
        seed: int = 0,
        solver: str | None = None,
        parameters: Mapping[str, Any] | None = None,
        start: Start | None = None,
        callback: Callback | None = None,
        cancel: Event | None = None,
    ) -> Result:
        """Solve the model as it is now; it can be changed and solved again.

        Status and bound hold for the model with your constraints. With your own objective nothing
        is proved about cost, so the status is `feasible`: see `stop_reason`, and the metrics
        `objective` and `objective_bound`.
        """
        options = replace(self._options, time_limit=time_limit, gap=gap, threads=threads, seed=seed)
        options = replace(options, solver=solver, parameters=parameters, start=start)
        options = replace(options, callback=callback, cancel=cancel)
        root = Clock(cancel=options.cancel)
        return delivered(root, solve_native(self._built, options, root))
