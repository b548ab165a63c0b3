"""Solving a native model, for an ordinary checked result.

Nothing is added or pruned behind the solver's back, as only it knows the user's constraints.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace

import numpy as np

from teamhire_cp.backends import proofs
from teamhire_cp.backends.base import Backend, Listener
from teamhire_cp.backends.optimize import Minimum, minimize
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import Result
from teamhire_cp.engine.context import settings_for
from teamhire_cp.engine.presolve import Reduction
from teamhire_cp.modelling import shortage
from teamhire_cp.modelling.arrays import Ints, ints
from teamhire_cp.modelling.formulation import Formulation
from teamhire_cp.modelling.problem import Plan
from teamhire_cp.modelling.program import sums
from teamhire_cp.modelling.pruning import pruned
from teamhire_cp.running.clock import Clock, Stopped
from teamhire_cp.running.options import Options
from teamhire_cp.running.tracker import Tracker
from teamhire_cp.solving.start import read_start

SHARE_FOR_SEARCH = 0.9  # of the time limit; the rest is for dropping needless assignments
SECONDS_FOR_START = 10  # at least; with its variables fixed, a solver needs far less
NOT_PRUNED = "there was no time to drop needless assignments"


@dataclass(frozen=True)
class Built:
    """A backend that holds an instance's whole program, and whatever the user has added."""

    instance: Instance
    reduction: Reduction
    stated: Formulation
    backend: Backend
    cost_signature: object
    in_use: threading.Lock = field(default_factory=threading.Lock)  # a stopped solve may linger


def solve_native(built: Built, options: Options, root: Clock) -> Result:
    """Solve the model as it is now."""
    tracker = Tracker(built.instance, options, Clock(options.time_limit, parent=root))
    tracker.cost_clock = Clock(SHARE_FOR_SEARCH * tracker.clock.remaining, parent=tracker.clock)
    tracker.begin(built.reduction.original)
    run = _NativeSolve(built, tracker)
    result = tracker.run(run.search, first=None if options.start is None else run.take_start)
    return replace(result, metrics={**result.metrics, **run.objective_metrics()})


class _NativeSolve:
    def __init__(self, built: Built, tracker: Tracker) -> None:
        self._built, self._tracker = built, tracker
        self._backend, self._stated = built.backend, built.stated
        self._settings = settings_for(tracker.options, tracker.options.cores, tracker.options.gap)
        self._values: Ints | None = None
        self._reviewed = False
        # An objective of the user's is minimised after it is multiplied by `_factor`.
        self._precision: proofs.Precision | None = None
        self._factor, self._value, self._bound = 1.0, math.inf, -math.inf

    def take_start(self, tracker: Tracker) -> None:
        """Have the solver confirm the start, or failing that staff its team anew."""
        stated, hint = self._stated, read_start(tracker)
        if shortage.shortages(tracker.problem) or not stated.program.n_columns:
            return
        clock = Clock(
            max(tracker.clock.remaining / 2, SECONDS_FOR_START), parent=tracker.clock.root
        )
        team = np.union1d(hint.team, ints(tracker.problem.rules.must_hire))
        hired = np.isin(stated.hire.keys, team)
        attempts = [(stated.hire.columns[hired], stated.hire.columns[~hired])]
        if stated.assign is not stated.hire and len(hint.plan.experts):
            jobs = stated.assign[stated.problem.pairs_of(hint.plan)]
            used = np.r_[attempts[0][0], jobs]
            attempts.insert(0, (used, np.setdiff1d(self._our_columns(), used)))
        with self._model_in_use():
            for ones, zeros in attempts:
                with self._backend.scratch():
                    self._fix(ones, zeros, clock)
                    outcome = proofs.run(self._backend, self._settings, clock, None, Listener())
                if outcome.values is not None:
                    self._offer(outcome.values, outcome.objective)
                    return

    def search(self, tracker: Tracker) -> None:
        with self._model_in_use():
            if found := shortage.shortages(tracker.problem):
                tracker.reasons = shortage.describe(tracker.instance, found)
                tracker.raise_bound(math.inf)
            elif not self._stated.program.n_columns:
                self._adopt(ints())
                tracker.raise_bound(0)
            else:
                with suppress(Stopped), self._backend.scratch():
                    self._minimize_own() if self._precision else self._minimize_cost()
                self._drop_needless()
        if tracker.bound == math.inf and not tracker.reasons:
            tracker.reasons.append("no team meets the limits, the rules and the added constraints")
        tracker.clock.stop(tracker.cost_clock.reason or "solver-limit")

    def objective_metrics(self) -> dict[str, float | None]:
        """Return the value and the bound of the user's objective, if there is one."""
        if self._precision is None or self._values is None:
            return {}
        bound = self._precision.bound(self._value, self._bound) / self._factor + 0.0
        return {
            "objective": self._value / self._factor + 0.0,
            "objective_bound": bound if math.isfinite(bound) else None,
        }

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
        tracker, options = self._tracker, self._tracker.options
        if not self._reviewed:
            self._reviewed, asked = True, replace(self._settings, threads=options.threads or 1)
            tracker.warnings += proofs.review(self._backend, asked, has_start=False)
            if tracker.instance.preferences:
                tracker.warnings.append("a native model leaves preferences out")

    def _minimize_cost(self) -> None:
        stated, tracker, start = self._stated, self._tracker, self._values
        best = Minimum(stated.cost, self._offer, tracker.raise_bound)
        if start is not None:
            best.values, best.value = start, stated.cost.at(start)
        minimize(self._backend, stated.program, best, self._settings, tracker.cost_clock, start)

    def _minimize_own(self) -> None:
        clock, listener = self._tracker.cost_clock, Listener(self._offer)
        outcome = proofs.run(self._backend, self._settings, clock, self._values, listener)
        if outcome.values is not None:
            self._offer(outcome.values, outcome.objective)
        if self._values is None:
            if outcome.bound == math.inf:
                self._tracker.raise_bound(math.inf)
        elif math.isfinite(outcome.bound):
            assert self._precision
            self._bound = outcome.bound
            if self._precision.bound(self._value, self._bound) == self._value:
                clock.stop("objective-proved")
            elif outcome.finished and math.isclose(self._value, self._bound, abs_tol=1e-6):
                self._tracker.warnings.append("the objective is finer than the solver's tolerances")
            elif outcome.finished:
                clock.stop("gap")

    def _drop_needless(self) -> None:
        """Let the solver drop all the hires and assignments that it can, at no loss."""
        backend, values, tracker = self._backend, self._values, self._tracker
        if values is None or tracker.best is None:
            return
        lean = pruned(tracker.problem, tracker.best.plan)
        same_team = len(tracker.problem.team_of(lean)) == len(tracker.best.team)
        if same_team and len(lean.experts) == len(tracker.best.plan.experts):
            return
        tracker.warnings.append(NOT_PRUNED)  # first, as the clock may stop at any moment
        tracker.clock.checkpoint()
        ours = self._our_columns()
        used, exactly = ours[values[ours] > 0], replace(self._settings, gap=0)
        with backend.scratch():
            if self._precision:
                backend.hold_objective(self._value)
            self._fix(ints(), ours[values[ours] == 0], tracker.clock)
            backend.minimize(used, [1] * len(used))
            outcome = proofs.run(backend, exactly, tracker.clock, values, Listener())
        if outcome.values is not None:
            tracker.warnings.remove(NOT_PRUNED)
            self._adopt(outcome.values)

    def _our_columns(self) -> Ints:
        return np.union1d(self._stated.hire.columns, self._stated.assign.columns)

    def _fix(self, ones: Ints, zeros: Ints, clock: Clock) -> None:
        fixed = self._stated.program.continuation()
        fixed.at_least("used", ints([0]), len(ones), sums(0, ones))
        fixed.at_most("unused", ints([0]), 0, sums(0, zeros))
        self._backend.extend(fixed, clock)

    def _offer(self, values: Ints, objective: float | None = None) -> None:
        if self._precision is None or objective is None:
            self._adopt(values)
        elif objective < self._value and self._adopt(values):
            self._value = objective

    def _adopt(self, values: Ints) -> bool:
        stated, tracker, reduction = self._stated, self._tracker, self._built.reduction
        pairs = stated.assign.keys[values[stated.assign.columns] > 0]
        plan = reduction.restore(Plan(*stated.problem.split(pairs)))
        if reduction.origin is None:  # set cover says nothing of assignments
            plan = pruned(tracker.problem, plan)
        if staffing := tracker.checked(plan, stated.hire.keys[values[stated.hire.columns] > 0]):
            self._values = values[: stated.program.n_columns]
            tracker.adopt(staffing)
        return staffing is not None
