"""What the engine's stages share."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from teamhire_cp import backends
from teamhire_cp.backends.base import Purpose, Settings
from teamhire_cp.backends.optimize import Minimum, minimize
from teamhire_cp.engine.bound.prices import Weights
from teamhire_cp.engine.presolve import Reduction
from teamhire_cp.modelling.arrays import Ints
from teamhire_cp.modelling.problem import Plan, Problem
from teamhire_cp.modelling.program import Program
from teamhire_cp.running.clock import Clock, Stopped
from teamhire_cp.running.options import Options
from teamhire_cp.running.tracker import Tracker


def settings_for(options: Options, threads: int, gap: float) -> Settings:
    """Return the solver settings that a user's options ask for."""
    parameters = options.parameters or {}
    return Settings(threads, options.seed, gap, options.solver, parameters)


class Run(NamedTuple):
    """How to run the solver once: for about `effort` seconds."""

    effort: float
    purpose: Purpose = "teams"
    threads: int = 1


@dataclass
class Search:
    """The tracker of a solve, seen through the presolved problem."""

    tracker: Tracker
    reduction: Reduction
    clock: Clock

    @property
    def problem(self) -> Problem:
        return self.reduction.problem

    @cached_property
    def weights(self) -> Weights:
        return Weights.of(self.problem)

    @cached_property
    def seats(self) -> int:
        """The seats of all projects: the measure of a problem's size."""
        return int(self.problem.seat_demand.sum())

    @property
    def plan(self) -> Plan | None:
        """The best plan so far."""
        best = self.tracker.best
        return self.reduction.reduce(best.plan) if best else None

    def offer(self, plan: Plan) -> bool:
        """Hand in a plan, and return whether it is valid."""
        return self.tracker.offer(self.reduction.restore(plan))

    def random(self, *stream: int) -> np.random.Generator:
        """Return random numbers that depend on the seed and the stream alone."""
        return np.random.default_rng([self.tracker.options.seed, *stream])

    def minimize(
        self, program: Program, best: Minimum, run: Run, start: Ints | None = None
    ) -> bool:
        """Solve a program on the user's backend, and return whether the solver got to its end.

        On one thread, effort is counted in the solver's own work, so that a run repeats exactly.
        """
        options, clock = self.tracker.options, self.clock
        # Half the gap, as solvers differ in what they divide by.
        settings = replace(settings_for(options, run.threads, options.gap / 2), purpose=run.purpose)
        backend = backends.load(options.backend)()
        backend.extend(program, clock)
        if options.cores == 1:
            settings = replace(settings, effort=run.effort)
        else:
            clock = Clock(run.effort, parent=clock)
        with suppress(Stopped):
            minimize(backend, program, best, settings, clock, start)
        self.clock.checkpoint()
        return best.proved or best.finished
