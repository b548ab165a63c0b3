"""Solving a native model, for an ordinary checked result.

Nothing is added or pruned behind the solver's back, as only it knows the user's constraints.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from teamhire_cp.backends import proofs
from teamhire_cp.backends.base import Backend, Listener, Settings
from teamhire_cp.backends.digits import in_digits
from teamhire_cp.backends.optimize import EXACT_BACKEND, Minimum, minimize, minimize_on
from teamhire_cp.compiler.arrays import Ints, ints
from teamhire_cp.compiler.program import each, sums
from teamhire_cp.compiler.pruning import pruned
from teamhire_cp.compiler.slacks import derived
from teamhire_cp.data.result import GoalResult, Result
from teamhire_cp.engine.context import settings_for, solver_gap
from teamhire_cp.running.clock import Clock, Stopped
from teamhire_cp.running.options import Options
from teamhire_cp.solving.run import Run
from teamhire_cp.solving.start import read_start
from teamhire_cp.solving.whole import Whole

SHARE_FOR_SEARCH = 0.9  # of the time limit; the rest is for dropping needless assignments
SECONDS_FOR_START = 10  # at least; with its variables fixed, a solver needs far less
STAGE = "native model"
NOT_PRUNED = "there was no time to drop needless assignments"


@dataclass(frozen=True)
class Built:
    """A backend that holds an instance's whole program, and whatever the user has added."""

    whole: Whole
    backend: Backend
    cost_signature: object
    in_use: threading.Lock = field(default_factory=threading.Lock)  # a stopped solve may linger


def solve_native(built: Built, options: Options, root: Clock) -> Result:
    """Solve the model as it is now."""
    whole = built.whole
    run = Run(whole.spec, options, root, share=SHARE_FOR_SEARCH, problem=whole.reduction.original)
    solve = _NativeSolve(built, run)
    return solve.completed(
        run.carry_out(solve.search, first=None if options.start is None else solve.take_start)
    )


class _NativeSolve:
    def __init__(self, built: Built, run: Run) -> None:
        self._built, self._run, options = built, run, run.options
        self._backend, self._stated = built.backend, built.whole.stated
        within = self._backend.range
        self._settings = replace(
            settings_for(options, options.cores, options.gap),
            is_in_range=built.whole.is_in_range or within.is_exact,
        )
        self._range_warning = proofs.beyond_range(
            self._backend, self._settings, "its bounds are not taken as proof"
        )
        self._extras: Mapping[str, float] = {}
        self._values: Ints | None = None
        self._reviewed = False
        # An objective of the user's is minimised after it is multiplied by `_factor`.
        self._precision: proofs.Precision | None = None
        self._factor, self._value, self._bound = 1.0, math.inf, -math.inf

    def take_start(self, run: Run) -> None:
        """Have the solver confirm the start, or failing that staff its team anew."""
        stated, hint = self._stated, read_start(run)
        if not stated.program.n_columns:
            return
        clock = Clock(max(run.clock.remaining / 2, SECONDS_FOR_START), parent=run.clock.root)
        hired, spare = (
            np.isin(stated.hire.keys, hint.team),
            stated.problem.wanted_idle[stated.hire.keys],
        )
        attempts = [(stated.hire.columns[hired], stated.hire.columns[~hired & ~spare])]
        if stated.by_pair and len(hint.experts):
            working = np.isin(stated.assign.keys, stated.problem.pairs_of(hint))
            ones, zeros = np.r_[attempts[0][0], stated.assign.columns[working]], attempts[0][1]
            attempts.insert(0, (ones, np.r_[zeros, stated.assign.columns[~working]]))
        with self._model_in_use():
            for ones, zeros in attempts:
                with self._backend.scratch():
                    self._fix(ones, zeros, clock)
                    outcome = proofs.run(self._backend, self._settings, clock, None, Listener())
                if outcome.values is not None:
                    self._offer(outcome.values, outcome.objective)
                    return

    def search(self, run: Run) -> None:
        with self._model_in_use():
            with suppress(Stopped), self._backend.scratch():
                own = self._precision and self._stated.program.n_columns
                self._minimize_own() if own else self._minimize_stated()
            self._drop_needless()
        if run.incumbent.bound == math.inf:
            run.give_reason("no team meets the limits, the rules and the added constraints")
        run.clock.stop(run.goal_clock.reason or "solver-limit")

    def completed(self, result: Result) -> Result:
        """Add the values of the solver's own variables, and of an objective that was set on it."""
        result = replace(result, values={**self._extras, **result.values})
        if self._precision is None or not math.isfinite(self._value):
            return result
        bound = self._precision.bound(self._value, self._bound) / self._factor + 0.0
        own: dict[str, Any] = {
            "objective": self._value / self._factor + 0.0,
            "objective_bound": bound if math.isfinite(bound) else None,
        }
        proved = result.stop_reason == "objective-proved"
        goal = GoalResult("objective", own["objective"], own["objective_bound"], proved)
        metrics = {**result.metrics, **own}
        # The trace follows the stated objective, which this one has replaced.
        return replace(
            result,
            metrics=metrics,
            objective_name="custom",
            goals=(goal,),
            trace=(),
            stages=(),
            **own,
        )

    @contextmanager
    def _model_in_use(self) -> Iterator[None]:
        backend = self._backend
        with self._built.in_use:
            self._review()
            if backend.objective_signature() == self._built.cost_signature:
                yield
                return
            weights, maximizes = backend.objective_terms()
            self._precision = proofs.Precision.of(weights)
            self._factor = -self._precision.scale if maximizes else self._precision.scale
            with backend.scratch():
                backend.minimize_multiple(self._factor)
                yield

    def _review(self) -> None:
        run = self._run
        if not self._reviewed:
            self._reviewed, asked = True, replace(self._settings, threads=run.options.threads or 1)
            run.warn(*proofs.review(self._backend, asked, has_start=False))
            if not self._settings.is_in_range:
                run.warn(self._range_warning)
            run.warn(*self._built.whole.warnings)
            if run.spec.instance.preferences:
                run.warn("a native model leaves preferences out")

    def _minimize_stated(self) -> None:
        stated, run, start = self._stated, self._run, self._values
        best = Minimum(stated.objective, self._offer, self._raise_bound)
        if start is not None:
            best.values, best.value = start, stated.objective.at(start)
        settings = replace(self._settings, gap=solver_gap(stated.problem, run.options))
        in_range = minimize_on(self._backend, stated.program, best, settings, run.goal_clock, start)
        if not (in_range and settings.is_in_range):
            run.warn(self._range_warning)
            self._ask_cpsat(best.cutoff)

    def _ask_cpsat(self, cutoff: float) -> None:
        """Solve the model without the user's additions, exactly. That gives a bound with them too.

        It is a proof if the additions cost nothing.
        """
        stated, run, clock = self._stated, self._run, self._run.goal_clock
        limit = None if cutoff == math.inf else int(cutoff)
        best = Minimum(stated.objective, on_bound=self._raise_bound, objective_limit=limit)
        settings = Settings(self._settings.threads, self._settings.seed)
        with suppress(Stopped):
            minimize(EXACT_BACKEND, stated.program, best, settings, clock, None, run.warn)
            if best.values is not None:  # the solver says whether it meets the additions
                fixed, columns = stated.program.continuation(), np.arange(stated.program.n_columns)
                fixed.at_least("fixed", columns, best.values[columns], each(columns))
                fixed.at_most("fixed", columns, best.values[columns], each(columns))
                with self._backend.scratch():
                    self._backend.extend(fixed, clock)
                    outcome = proofs.run(self._backend, self._settings, clock, None, Listener())
                if outcome.values is not None:
                    self._adopt(best.values)
        if run.incumbent.goal == "proved":
            run.withdraw(self._range_warning)

    def _minimize_own(self) -> None:
        clock, listener = self._run.goal_clock, Listener(self._offer)
        outcome = proofs.run(self._backend, self._settings, clock, self._values, listener)
        if outcome.values is not None:
            self._offer(outcome.values, outcome.objective)
        if self._values is None:
            if outcome.bound == math.inf:
                self._raise_bound(math.inf)
        elif math.isfinite(outcome.bound):
            assert self._precision
            self._bound = outcome.bound
            if self._precision.bound(self._value, self._bound) == self._value:
                clock.stop("objective-proved")
            elif outcome.finished and math.isclose(self._value, self._bound, abs_tol=1e-6):
                self._run.warn("the objective is finer than the solver's tolerances")
            elif outcome.finished:
                clock.stop("gap")

    def _drop_needless(self) -> None:
        """Let the solver drop all the hires and assignments that it can, at no loss."""
        backend, values, run, stated = self._backend, self._values, self._run, self._stated
        if values is None or (best := run.incumbent.best) is None:
            return
        minimal = pruned(run.incumbent.problem, best.plan)
        if len(minimal.team) == len(best.team) and len(minimal.experts) == len(best.plan.experts):
            return
        run.warn(NOT_PRUNED)  # first, as the clock may stop at any moment
        run.clock.checkpoint()
        ours = np.union1d(stated.hire.columns, stated.assign.columns)
        used, exactly = ours[values[ours] > 0], replace(self._settings, gap=0)
        with backend.scratch():
            self._fix(ints(), ours[values[ours] == 0], run.clock)
            if self._precision:
                backend.hold_objective(self._value)
            elif not stated.problem.only_hires_cost:
                stated.cap(held := stated.program.continuation(), best.value)
                backend.extend(in_digits(held, backend.range), run.clock)
            backend.minimize(used, [1] * len(used))
            outcome = proofs.run(backend, exactly, run.clock, values, Listener())
        if outcome.values is not None:
            run.withdraw(NOT_PRUNED)
            self._adopt(outcome.values)

    def _fix(self, ones: Ints, zeros: Ints, clock: Clock) -> None:
        fixed = self._stated.program.continuation()
        fixed.at_least("used", ints([0]), len(ones), sums(0, ones))
        fixed.at_most("unused", ints([0]), 0, sums(0, zeros))
        self._backend.extend(fixed, clock)

    def _raise_bound(self, bound: float) -> None:
        self._run.incumbent.raise_bound(bound, STAGE)

    def _offer(self, values: Ints, objective: float | None = None) -> None:
        if self._precision is None or objective is None:
            self._adopt(values)
        elif objective < self._value and self._adopt(values):
            self._value = objective

    def _adopt(self, values: Ints) -> bool:
        stated, incumbent = self._stated, self._run.incumbent
        plan = self._built.whole.reduction.restore(stated.plan(values))
        if not stated.by_pair:  # set cover says nothing of assignments
            minimal = pruned(incumbent.problem, plan)
            plan = plan._replace(experts=minimal.experts, projects=minimal.projects)
        if staffing := incumbent.referee.passed(derived(incumbent.problem, plan)):
            self._values, self._extras = values[: stated.program.n_columns], self._backend.extras
            incumbent.adopt(staffing, STAGE)
        return staffing is not None
