"""What the engine's stages share."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from teamhire_cp.backends.base import Purpose, Settings
from teamhire_cp.backends.optimize import Minimum, minimize
from teamhire_cp.certificates.derivation import Derivation
from teamhire_cp.compiler.arrays import Ints
from teamhire_cp.compiler.problem import Plan, Problem
from teamhire_cp.compiler.program import Program
from teamhire_cp.engine.assignment.layout import Assignment
from teamhire_cp.engine.assignment.timetable import Timetable
from teamhire_cp.engine.elastic import ElasticRows
from teamhire_cp.engine.presolve import Reduction
from teamhire_cp.engine.weights import Weights
from teamhire_cp.kernels import Kernel
from teamhire_cp.running.clock import Clock, Stopped
from teamhire_cp.running.incumbent import Incumbent
from teamhire_cp.running.options import Options
from teamhire_cp.running.tuning import Tuning
from teamhire_cp.running.workers import POLL_SECONDS


def settings_for(options: Options, threads: int, gap: float) -> Settings:
    """Return the solver settings that a user's options ask for."""
    parameters = options.parameters or {}
    return Settings(threads, options.seed, gap, options.solver, parameters)


def solver_threads(options: Options) -> int:
    """Return how many threads the engine gives the solver for a proof."""
    return options.cores // 2 if options.cores >= options.tuning.many_threads else 1


def solver_gap(problem: Problem, options: Options) -> float:
    """Return the gap to ask of a solver, which does not know the objective's constant."""
    return 0 if problem.offset or problem.span[0] < 0 else options.gap


class Effort(NamedTuple):
    """How to run the solver once: for about so many seconds."""

    seconds: float
    purpose: Purpose = "teams"
    threads: int = 1
    outdated_at: float = -math.inf  # it stops if someone else finds a plan of this value or less

    def spent(self, ended: bool) -> float:
        """Return a guess at the effort used, by whether the solver got to its end."""
        return self.seconds * (0.3 if ended else 1)


class _Outdone(NamedTuple):
    incumbent: Incumbent
    own: Minimum
    value: float

    def is_set(self) -> bool:
        return self.incumbent.value <= self.value < self.own.value


@dataclass
class Search:
    """The incumbent of a solve, as one stage sees it through the presolved problem."""

    incumbent: Incumbent
    reduction: Reduction
    options: Options
    clock: Clock
    stage: str  # the name that its plans and bounds are credited to

    @property
    def problem(self) -> Problem:
        return self.reduction.problem

    @property
    def tuning(self) -> Tuning:
        return self.options.tuning

    @cached_property
    def weights(self) -> Weights:
        return Weights.of(self.problem)

    @cached_property
    def elastic_rows(self) -> ElasticRows:
        return ElasticRows.of(self.problem)

    @cached_property
    def assignment(self) -> Assignment | None:
        """The problem as generalised assignment, if it is that."""
        return Assignment.of(self.problem)

    @cached_property
    def timetable(self) -> Timetable | None:
        """The problem as packing or shift scheduling, if it is that."""
        return Timetable.of(self.problem, self.weights.cost)

    @cached_property
    def size(self) -> int:
        """The measure of a problem's size: about how many needs a plan has to meet."""
        problem = self.problem
        return max(int(problem.demand.sum()) + int((problem.rows.least > 0).sum()), 10)

    @property
    def plan(self) -> Plan | None:
        """The best plan so far."""
        best = self.incumbent.best
        return self.reduction.reduce(best.plan) if best else None

    def for_stage(self, name: str) -> Search:
        """Return the same search, with its plans and bounds credited to another stage."""
        other = replace(self, stage=name)
        other.weights, other.size, other.elastic_rows = self.weights, self.size, self.elastic_rows
        other.assignment, other.timetable = self.assignment, self.timetable
        return other

    def has_code(self, kernel: Kernel[...]) -> bool:
        """Whether a kernel can run. A solve that is meant to repeat exactly waits for it."""
        options, limit = self.options, self.options.time_limit or math.inf
        waits = options.cores == 1 and limit >= self.tuning.limit_worth_waiting
        while not kernel.ready(POLL_SECONDS * waits) and waits and not kernel.failure:
            self.clock.checkpoint()
        return kernel.is_loaded

    def offer(self, plan: Plan) -> bool:
        """Hand in a plan, and return whether it is valid."""
        return self.incumbent.offer(self.reduction.restore(plan), self.stage)

    def raise_bound(self, bound: float, derivation: Derivation | None = None) -> None:
        """Hand in a bound that holds for the whole problem."""
        self.incumbent.raise_bound(bound, self.stage, derivation)

    def random(self, *stream: int) -> np.random.Generator:
        """Return random numbers that depend on the seed and the stream alone."""
        return np.random.default_rng([self.options.seed, *stream])

    def minimize(
        self, program: Program, best: Minimum, run: Effort, start: Ints | None = None
    ) -> bool:
        """Solve a program on the user's backend, and return whether the solver got to its end.

        On one thread, effort is counted in the solver's own work, so that a run repeats exactly.
        """
        options, clock = self.options, self.clock
        # Half the gap, as solvers differ in what they divide by.
        settings = replace(
            settings_for(options, run.threads, solver_gap(self.problem, options) / 2),
            purpose=run.purpose,
        )
        if options.cores == 1:
            settings = replace(settings, effort=run.seconds)
        else:
            clock = Clock(run.seconds, clock, _Outdone(self.incumbent, best, run.outdated_at))
        with suppress(Stopped):
            minimize(options.backend, program, best, settings, clock, start, self.incumbent.warn)
        self.clock.checkpoint()
        return best.proved or best.finished
