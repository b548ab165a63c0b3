"""A solver's own model, for users to change."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from teamhire_cp import backends
from teamhire_cp.data.errors import Hints, InputError, quoted
from teamhire_cp.data.result import Result
from teamhire_cp.language.terms import is_truth_value
from teamhire_cp.running.clock import Clock, Event
from teamhire_cp.running.interrupts import delivered
from teamhire_cp.running.options import Callback, Options, Start
from teamhire_cp.solving.native_run import Built, solve_native
from teamhire_cp.solving.whole import Whole

LARGEST_COST = 1e15  # solvers refuse much more in an objective


class UnknownVariableError(InputError, KeyError):
    """There is no variable under this id."""


class Variables(Mapping[Any, Any]):
    """The solver's own variables, by id. Each is looked up when it is asked for."""

    def __init__(
        self,
        keys: Callable[[], Iterator[Any]],
        size: int,
        find: Callable[[Any], Any],
    ) -> None:
        self._keys, self._size, self._find = keys, size, find

    def __getitem__(self, key: Any) -> Any:
        return self._find(key)

    def __iter__(self) -> Iterator[Any]:
        return self._keys()

    def __len__(self) -> int:
        return self._size


class NativeModel:
    """A solver's own model, which `Model.to` makes. It is solved whole, without the engine.

    Attributes:
        hire: The solver's variable for each expert's hire, by id.
        assign: Its variable for each assignment, by `(expert, project)`.
        variables: Its variable for each of the model's own, by name.

    Example:
        >>> native = th.pcth(th.read("example:paper")).to("cpsat")
        >>> _ = native.model.add_bool_xor([native.hire["G"], native.hire["H"]])
        >>> native.solve().cost
        22.0
    """

    def __init__(self, whole: Whole, options: Options) -> None:
        self._whole, self._options, stated = whole, options, whole.stated
        self._backend = backend = backends.load(options.backend)()
        backend.extend(stated.program, Clock(), whole.names.of_columns(stated.program))
        weights, _, maximizes = whole.real_objective()  # for show: `solve` uses the exact ones
        weights = (
            weights * (-1 if maximizes else 1) / max(abs(weights).max(initial=0) / LARGEST_COST, 1)
        )
        columns = np.flatnonzero(weights)
        backend.minimize(
            columns, [int(w) if w.is_integer() else w for w in weights[columns].tolist()]
        )
        self._built = Built(whole, backend, backend.objective_signature())
        self._hints = Hints()  # `in` and `get` look unknown ids up too
        self._in_use = self._built.in_use
        experts = whole.spec.vocabulary.experts.ids
        self.hire: Mapping[str, Any] = Variables(lambda: iter(experts), len(experts), self._hire)
        count = len(stated.assign.keys) * stated.by_pair
        self.assign: Mapping[tuple[str, str], Any] = Variables(self._pairs, count, self._assign)
        self.variables: Mapping[str, Any] = {
            own.name: backend.variable(column) + own.low if own.low else backend.variable(column)
            for own in whole.spec.variables
            for column in [int(stated.own.columns[own.number])]
        }

    def _hire(self, expert: Any) -> Any:
        experts = self._whole.spec.vocabulary.experts
        if not isinstance(expert, str) or expert not in experts.number:
            hint = self._hints.did_you_mean(expert, experts.ids)
            raise UnknownVariableError(f"there is no variable for {quoted(expert)}{hint}")
        return self._backend.variable(
            experts.number[expert]
        )  # everyone has one, and they come first

    def _assign(self, key: Any) -> Any:
        stated, words = self._whole.stated, self._whole.spec.vocabulary
        if not stated.by_pair:
            raise UnknownVariableError("pfth has no assign variables; use pcth, without limits")
        expert, project = key if isinstance(key, tuple) and len(key) == 2 else (None, None)
        if not (isinstance(expert, str) and isinstance(project, str)) or not (
            expert in words.experts.number and project in words.projects.number
        ):
            raise UnknownVariableError(f"there is no variable for {quoted(key)}")
        pair = (
            words.experts.number[expert] * (stated.problem.n_kinds + 1)
            + words.projects.number[project]
        )
        place = int(stated.assign.keys.searchsorted(pair))
        if place == len(stated.assign.keys) or stated.assign.keys[place] != pair:
            raise UnknownVariableError(
                f"{quoted(key)} was left out as useless; use .get(pair, 0), or pairs='all'"
            )
        return self._backend.variable(int(stated.assign.columns[place]))

    def _pairs(self) -> Iterator[tuple[str, str]]:
        stated, words = self._whole.stated, self._whole.spec.vocabulary
        experts, projects = stated.problem.split(stated.assign.keys[: len(self.assign)])
        for expert, project in zip(experts.tolist(), projects.tolist(), strict=True):
            yield words.experts.ids[expert], words.projects.ids[project]

    @property
    def model(self) -> Any:
        """The `CpModel`, `pyscipopt.Model` or `cvxpy.Problem`."""
        with self._in_use:
            return self._backend.model

    def add(self, constraint: Any) -> Any:
        """Add one of the solver's own constraints.

        Args:
            constraint: The constraint, or the truth value that comparing an empty sum gives.

        Returns:
            The solver's own handle for it, if it has one.

        Raises:
            InputError: The model is being solved, or the solver cannot take this.

        Example:
            >>> native = th.pcth(th.read("example:paper")).to("cpsat")
            >>> _ = native.add(native.hire["H"] == 0)
            >>> native.solve().cost
            22.0
        """
        with self._in_use:
            return self._backend.add(bool(constraint) if is_truth_value(constraint) else constraint)

    def minimize(self, expression: Any) -> None:
        """Minimise one of the solver's own expressions, in place of the model's objective.

        Args:
            expression: The expression.

        Raises:
            InputError: The model is being solved, or the solver cannot take this.

        Example:
            >>> native = th.pcth(th.read("example:paper")).to("cpsat")
            >>> native.minimize(sum(native.hire.values()))
            >>> native.solve().objective
            5.0
        """
        with self._in_use:
            self._backend.set_objective(expression, maximize=False)

    def maximize(self, expression: Any) -> None:
        """Maximise one of the solver's own expressions, in place of the model's objective.

        Args:
            expression: The expression.

        Raises:
            InputError: The model is being solved, or the solver cannot take this.

        Example:
            >>> native = th.pcth(th.read("example:paper")).to("cpsat")
            >>> native.maximize(native.hire["A"] + native.hire["B"])
            >>> native.solve().objective
            2.0
        """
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
        """Solve the model as it is now. It can then be changed, and solved again.

        The arguments are those of `teamhire_cp.solve`. An objective that is set here, and not
        before `to`, is proved only within the solver's tolerances. The status is then `feasible`,
        and the stop reason `objective-proved`.

        Returns:
            A result whose status and bound hold for the model with your constraints.

        Raises:
            InputError: An option is not valid.
            Interrupted: Ctrl-C was pressed twice.

        Example:
            >>> native = th.pcth(th.read("example:paper")).to("cpsat")
            >>> native.solve(time_limit=30).status
            'optimal'
        """
        options = replace(self._options, time_limit=time_limit, gap=gap, threads=threads, seed=seed)
        options = replace(options, solver=solver, parameters=parameters, start=start)
        options = replace(options, callback=callback, cancel=cancel)
        root = Clock(cancel=options.cancel)
        return delivered(root, solve_native(self._built, options, root))
