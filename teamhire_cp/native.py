"""A solver's own model, for users to change, and its solve with an ordinary checked result."""

from __future__ import annotations

import itertools
import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from teamhire_cp import backends, shortage
from teamhire_cp.backends.base import Listener, Outcome
from teamhire_cp.backends.optimize import Minimum, minimize
from teamhire_cp.errors import InputError, did_you_mean, quoted
from teamhire_cp.exact.presolve import Reduction
from teamhire_cp.exact.search import settings_for
from teamhire_cp.exact.start import read_start
from teamhire_cp.formulations.arrays import Ints, ints
from teamhire_cp.formulations.models import Formulation
from teamhire_cp.formulations.problem import Plan
from teamhire_cp.formulations.program import sums
from teamhire_cp.formulations.pruning import pruned
from teamhire_cp.instance import Instance
from teamhire_cp.result import Result
from teamhire_cp.running.clock import Clock, Stopped
from teamhire_cp.running.options import Callback, Options, Start
from teamhire_cp.running.tracker import Tracker

LARGEST_COST = 1e15  # solvers refuse much more in an objective
SHARE_FOR_SEARCH = 0.9  # of the time limit; the rest is for dropping needless assignments


class UnknownVariableError(InputError, KeyError):
    """There is no variable under this id."""


class Variables(Mapping[Any, Any]):
    """The solver's own variables, by id."""

    def __init__(self, keys: Sequence[Any], columns: Ints, variable: Callable[[int], Any]) -> None:
        self._columns, self._variable = dict(zip(keys, columns.tolist(), strict=False)), variable

    def __getitem__(self, key: Any) -> Any:
        if key in self._columns:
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
        self._instance, self._options = instance, options
        self._reduction, self._stated = reduction, stated
        self._in_use = threading.Lock()  # a stopped solve may take a while to let go of the model
        self._backend = backend = backends.load(options.backend)()
        hirable = [instance.experts[expert] for expert in stated.hire.keys.tolist()]
        backend.extend(stated.program, Clock(), names)
        costs = [expert.cost for expert in hirable]
        if (dearest := max(costs, default=0)) > LARGEST_COST:  # `solve` uses the exact costs anyway
            costs = [cost / dearest * LARGEST_COST for cost in costs]
        backend.minimize(stated.hire.columns, costs)
        self._cost_signature = backend.objective_signature()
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
    ) -> Result:
        """Solve the model as it is now; it can be changed and solved again.

        Status and bound hold for the model with your constraints. With your own objective nothing
        is proved about cost, so the status is `feasible`: see `stop_reason`, and the metrics
        `objective` and `objective_bound`.
        """
        options = replace(self._options, time_limit=time_limit, gap=gap, threads=threads, seed=seed)
        options = replace(
            options, solver=solver, parameters=parameters, start=start, callback=callback
        )
        tracker = Tracker(self._instance, options, Clock(options.time_limit))
        tracker.cost_clock = Clock(SHARE_FOR_SEARCH * tracker.clock.remaining, parent=tracker.clock)
        run = _NativeSolve(self, tracker)
        result = tracker.run(run.solve, self._reduction.original)
        return replace(result, metrics={**result.metrics, **run.objective_metrics})


class _NativeSolve:
    """One solve. Nothing is pruned behind the solver's back, as a user's constraint may need it."""

    def __init__(self, native: NativeModel, tracker: Tracker) -> None:
        self._native, self._tracker = native, tracker
        self._backend, self._stated = native._backend, native._stated
        self._settings = settings_for(tracker.options, tracker.options.cores, tracker.options.gap)
        self._values: Ints | None = None
        self.objective_metrics: dict[str, float | None] = {}

    def solve(self, tracker: Tracker) -> None:
        options, backend = tracker.options, self._backend
        asked = replace(self._settings, threads=options.threads or 1)
        tracker.warnings += backend.review(asked, has_start=options.start is not None)
        if tracker.instance.preferences:
            tracker.warnings.append("a native model leaves preferences out")
        if found := shortage.shortages(tracker.problem):
            tracker.reasons = shortage.describe(tracker.instance, found)
            tracker.raise_bound(math.inf)
        elif not self._stated.program.n_columns:
            self._adopt(ints())
            tracker.raise_bound(0)
        else:
            with self._native._in_use:
                own_objective = backend.objective_signature() != self._native._cost_signature
                outcome = None
                with suppress(Stopped), backend.scratch():
                    if own_objective:
                        outcome = self._optimize_own()
                    else:
                        self._minimize_cost()
                self._drop_needless(outcome)
        if tracker.bound == math.inf and not tracker.reasons:
            tracker.reasons.append("no team meets the limits, the rules and the added constraints")
        tracker.clock.stop(tracker.cost_clock.reason or "solver-limit")

    def _minimize_cost(self) -> None:
        stated, tracker = self._stated, self._tracker
        best = Minimum(stated.cost, self._adopt, tracker.raise_bound)
        minimize(
            self._backend, stated.program, best, self._settings, tracker.cost_clock, self._start()
        )

    def _optimize_own(self) -> Outcome:
        clock = self._tracker.cost_clock
        outcome = self._backend.solve(self._settings, clock, self._start(), Listener(self._adopt))
        if outcome.values is not None:
            self._adopt(outcome.values)
            bound = outcome.bound if math.isfinite(outcome.bound) else None
            self.objective_metrics = {"objective": outcome.objective, "objective_bound": bound}
            if outcome.finished:
                exactly = math.isclose(outcome.objective or 0, outcome.bound, abs_tol=1e-6)
                clock.stop("objective-proved" if exactly else "gap")
        elif outcome.finished:
            self._tracker.raise_bound(math.inf)
        return outcome

    def _drop_needless(self, own: Outcome | None) -> None:
        """Let the solver drop all the hires and assignments that it can, at no loss."""
        stated, backend, values, tracker = self._stated, self._backend, self._values, self._tracker
        if values is None or tracker.best is None:
            return
        lean = pruned(tracker.problem, tracker.best.plan)
        if len(lean.experts) == len(tracker.best.plan.experts) and len(
            tracker.problem.team_of(lean)
        ) == len(tracker.best.team):
            return
        tracker.warnings.append("there was no time to drop needless assignments")
        tracker.clock.checkpoint()
        ours = np.union1d(stated.hire.columns, stated.assign.columns)
        used, unused = ours[values[ours] > 0], ours[values[ours] == 0]
        with backend.scratch():
            if own is not None:
                backend.hold_objective(own.objective or 0)
            nothing_new = stated.program.continuation()
            nothing_new.at_most("unused", ints([0]), 0, sums(0, unused))
            backend.extend(nothing_new, tracker.clock)
            backend.minimize(used, [1] * len(used))
            outcome = backend.solve(
                replace(self._settings, gap=0), tracker.clock, values, Listener()
            )
        if outcome.values is not None:
            tracker.warnings.pop()
            self._adopt(outcome.values)

    def _adopt(self, values: Ints) -> None:
        stated, tracker, reduction = self._stated, self._tracker, self._native._reduction
        pairs = stated.assign.keys[values[stated.assign.columns] > 0]
        plan = reduction.restore(Plan(*stated.problem.split(pairs)))
        if reduction.origin is None:  # set cover says nothing of assignments
            plan = pruned(tracker.problem, plan)
        if staffing := tracker.checked(plan, stated.hire.keys[values[stated.hire.columns] > 0]):
            self._values = values[: stated.program.n_columns]
            tracker.adopt(staffing)

    def _start(self) -> Ints | None:
        """Return the user's start as values for the hires, and for any assignments that it has."""
        stated, hint = self._stated, read_start(self._tracker)
        if hint is None:
            return None
        hired = np.isin(stated.hire.keys, hint.team)
        if stated.assign is stated.hire or not len(hint.plan.experts):
            return hired.astype(np.int64)
        assigned = np.isin(stated.assign.keys, stated.problem.pairs_of(hint.plan))
        return np.r_[hired, assigned].astype(np.int64)
