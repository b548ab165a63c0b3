"""The schedule of the exact engine: which stage runs when, on which thread.

After the first team and the LP, two lanes run until the goal is met: the solver's, and the local
search's. Each is a generator that yields after a piece of work, and the pieces keep growing.
On one thread the lanes take turns, and nothing depends on the time, so that a run repeats exactly.
"""

from __future__ import annotations

import functools
import itertools
import logging
import math
import threading
from collections.abc import Iterator

import numpy as np

from teamhire_cp.engine.bound import lp_steps
from teamhire_cp.engine.bound.branching import Tree
from teamhire_cp.engine.bound.relaxation import EVERY_PAIR, Relaxation, relaxations
from teamhire_cp.engine.context import Effort, Search
from teamhire_cp.engine.search import annealing_moves, row_weighting
from teamhire_cp.engine.search.annealing import anneal
from teamhire_cp.engine.search.cores import solve_pairs
from teamhire_cp.engine.search.cover_search import search_cover
from teamhire_cp.engine.search.diving import dive
from teamhire_cp.engine.search.first_team import first_team
from teamhire_cp.engine.search.neighbourhoods import restaff
from teamhire_cp.kernels import Kernel
from teamhire_cp.modelling.arrays import Ints, distinct
from teamhire_cp.modelling.problem import Plan, Problem
from teamhire_cp.running.options import Options
from teamhire_cp.running.workers import POLL_SECONDS, Work, alongside

log = logging.getLogger(__name__)

# Effort is in rough seconds. All of these were measured; docs/engine.md says on what.
TINY_PAIRS = 150  # up to here the solver alone is quicker than the LP
SMALL_SIZE = 200  # up to here the solver is likely to be done before a local search
SMALL_PROOF_PAIRS = 1200  # likewise
SLOW_LP_SIZE = 1500  # from here on, the local search does not wait for the LP's end
PAIRS_PER_EFFORT = 1500  # a solver gets nowhere on a larger core in that time
FIRST_PROOF_EFFORT = 40.0
PROOF_PAIRS_PER_EFFORT = 175
BRANCHING_EFFORT = 1.0
NEIGHBOURHOOD_PROJECTS = 20
RESTAFF_EFFORT = 0.7
HEAVY_LOAD = 4  # projects for each member
ELITES = 6
MANY_THREADS = 8
WORTH_WAITING = 30  # from this time limit on, the seconds that compiling takes hardly matter


class Engine:
    """One run of the engine on a presolved problem."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self._helpers = search.options.cores - solver_threads(search.options)

    def run(self) -> None:
        """Search until the clock stops, or until the solver gives up on the whole problem."""
        search = self.search
        if plan := first_team(search.problem, search.weights, search.clock):
            search.offer(plan)
        search.clock.checkpoint()
        if self._solved_as_tiny():
            return
        _is_compiled(search, lp_steps.run, patience=0)
        if search.size > SMALL_SIZE:
            _kernel(search.problem).ready()  # so that any compiling begins now
        lanes = _Lanes(search, solver_threads(search.options))
        solver = lanes.solver()
        if search.size <= SMALL_SIZE:
            next(solver)
            if lanes.is_complete(SMALL_PROOF_PAIRS) and next(solver, "ended"):
                return
        search.clock.checkpoint()
        if self._helpers:
            local: list[Work] = [
                functools.partial(list, lanes.local(n)) for n in range(self._helpers)
            ]
            with alongside(search.clock, local):
                list(solver)
                search.clock.stop("solver-limit")
        else:
            list(zip(lanes.local(0), solver, strict=False))  # they take turns

    def _solved_as_tiny(self) -> bool:
        problem = self.search.problem
        if problem.reach.sum() > 5 * TINY_PAIRS:
            return False  # do not even list the pairs
        pairs = problem.useful_pairs()
        return len(pairs) <= TINY_PAIRS and solve_pairs(
            self.search, pairs, Effort(1), beyond=math.inf
        )


def solver_threads(options: Options) -> int:
    """Return how many threads go to the solver; the others run local searches."""
    return options.cores // 2 if options.cores >= MANY_THREADS else 1


def suits_cover_search(problem: Problem) -> bool:
    """Whether the problem is plain set cover, with one holder wanted for each skill."""
    plain = problem.only_hires_cost and problem.bars.all() and not len(problem.upper)
    return bool(problem.is_set_cover and plain and (problem.needs.data == 1).all())


def _kernel(problem: Problem) -> Kernel[...]:
    return row_weighting.run if suits_cover_search(problem) else annealing_moves.run


def _is_compiled(search: Search, kernel: Kernel[...], patience: float = POLL_SECONDS) -> bool:
    """Whether a kernel can run. A solve that is meant to repeat exactly waits for it."""
    options = search.options
    repeatable = options.cores == 1 and (options.time_limit or math.inf) >= WORTH_WAITING
    while True:
        search.clock.checkpoint()
        if (
            (ready := kernel.ready(POLL_SECONDS if repeatable else patience))
            or kernel.failed
            or not repeatable
        ):
            return ready


class _Lanes:
    def __init__(self, search: Search, solver_threads: int) -> None:
        self._search, self._threads, self._rounds = search, solver_threads, relaxations(search)
        self._relaxation = next(self._rounds)
        self._elites: list[Ints] = []  # the pairs of the latest local optima
        self._narrow = search.size
        self._proof_effort = FIRST_PROOF_EFFORT
        self._neighbourhood = float(NEIGHBOURHOOD_PROJECTS)
        self._random = search.random(1)
        self._tree: Tree | None = None
        self._branching = threading.Lock()
        if search.size < SLOW_LP_SIZE:
            self._finish_lp()

    def solver(self) -> Iterator[None]:
        """Give the solver narrow cores, then the proof or the tree's parts, then neighbourhoods."""
        search = self._search
        self._finish_lp()
        for level in itertools.count():
            effort = 2.0**level
            self._narrow_cores(effort)
            yield
            if self.is_complete(int(PROOF_PAIRS_PER_EFFORT * max(self._proof_effort, 8 * effort))):
                if not self._prove():
                    return
            else:
                self._branch(2 * effort)
            yield
            if len(search.problem.kind_of) > 2 * NEIGHBOURHOOD_PROJECTS and search.incumbent.best:
                self._neighbourhoods(effort)
                yield

    def local(self, lane: int) -> Iterator[None]:
        """Restart the local search again and again, on cores of several widths, for ever longer."""
        search, random = self._search, self._search.random(2, lane)
        if suits_cover_search(search.problem):
            local_search, steps, widths = search_cover, 60_000, (1, 6, 3)
        else:
            local_search, steps, widths = anneal, max(5_000_000, 1000 * search.size), (3, 6, 2)
        part = None
        for run in itertools.count(lane):
            while not _is_compiled(search, _kernel(search.problem)):
                if _kernel(search.problem).failed and search.options.cores > 1:
                    return
                yield  # the solver's lane stands in
            guide = part or self._relaxation
            core = guide.core(widths[run % len(widths)] * search.size)[0]
            plan = local_search(search, guide, distinct(core, guide.support), steps, random)
            value = self._note("local search", core, plan)
            yield
            best, bound = search.incumbent.value, search.incumbent.bound or 0
            if self._has_heavy_loads():
                yield from self._dive(steps, random)
            elif value - best > (best - bound) / 2:  # it is far behind, so the tree gets a turn
                part = self._branch(2 + run)
            steps = min(int(1.25 * steps), 10**10)

    def _has_heavy_loads(self) -> bool:
        """Whether those hired have so many projects each that local moves cannot choose them."""
        plan, problem = self._search.plan, self._search.problem
        heavy = plan is None or len(plan.experts) >= HEAVY_LOAD * len(plan.team)
        return heavy and problem.only_hires_cost and problem.limit.max() >= HEAVY_LOAD

    def _dive(self, steps: int, random: np.random.Generator) -> Iterator[None]:
        """Choose a team by the LP, and staff it a few times."""
        search = self._search
        guide = dive(self._relaxation, random)
        paid = search.problem.cost[guide.master.box.hired].sum()
        for width in (4, 8, 3):
            if paid < search.incumbent.value:
                core = guide.core(width * search.size)[0]
                plan = anneal(
                    search, guide, distinct(core, guide.support), steps, random, reluctant=True
                )
                self._note(f"dive to {paid}", core, plan)
            yield

    def _note(self, stage: str, core: Ints, plan: Plan | None) -> float:
        """Keep a local optimum among the elites, and return its value."""
        if plan is None:
            return math.inf
        self._elites = [*self._elites[1 - ELITES :], self._search.problem.pairs_of(plan)]
        self._log(stage, len(core), f"found {(value := self._search.problem.value_of(plan))}")
        return value

    def _finish_lp(self) -> None:
        for relaxation in self._rounds:
            self._relaxation = relaxation
        self._tree = self._tree or Tree(self._relaxation)

    def _narrow_cores(self, effort: float) -> None:
        """Solve the narrow core, doubling it for as long as that is quick."""
        while not self.is_complete(4 * self._narrow):
            self._search.clock.checkpoint()
            pairs, beyond = self._relaxation.core(self._narrow)
            pairs = distinct(pairs, self._relaxation.support, *self._elites)
            run = Effort(max(effort, len(pairs) / PAIRS_PER_EFFORT), "teams", self._threads)
            if not self._solve("narrow core", pairs, beyond, run):
                return
            self._narrow *= 2

    def _branch(self, effort: float) -> Relaxation | None:
        """Grow the tree, and have the solver staff its likeliest parts; return the last of them."""
        guide = None
        lp_steps.run.ready()  # it may have been compiled by now
        if self._tree and self._branching.acquire(blocking=False):  # or another lane is at it
            try:
                while effort > 0:
                    effort -= max(self._tree.grow(BRANCHING_EFFORT), 0.1)
                    if (guide := self._tree.promising()) is None:
                        break
                    pairs = distinct(guide.core(self._search.size)[0], guide.support)
                    run = Effort(max(1, len(pairs) / PAIRS_PER_EFFORT))
                    cuts = guide.prices.cuts, guide.hire_cuts
                    ended = solve_pairs(self._search, pairs, run, cuts=cuts)
                    effort -= run.seconds * (0.2 if ended else 1)
                    self._log("part's core", len(pairs), "solved" if ended else "out of effort")
            finally:
                self._branching.release()
        return guide

    def _prove(self) -> bool:
        """Solve the core that holds every better team; return whether to go on."""
        pairs, beyond = self._relaxation.core(EVERY_PAIR)
        if self._solve("proof", pairs, beyond, Effort(self._proof_effort, "proof", self._threads)):
            return False  # if that was no proof, the user's parameters allow none
        self._proof_effort *= 4
        # Only a limit among the user's parameters keeps a solver from using this much effort.
        return self._proof_effort < 1e9

    def _neighbourhoods(self, effort: float) -> None:
        budget = 3 * effort
        while budget > 0:
            size = int(self._neighbourhood)
            ended = restaff(self._search, self._relaxation, size, RESTAFF_EFFORT, self._random)
            budget -= 0.4 if ended else 1
            grown = self._neighbourhood * (1.2 if ended else 0.8)
            self._neighbourhood = min(max(grown, 5), len(self._search.problem.kind_of))
        self._log("neighbourhoods", int(self._neighbourhood), "")

    def is_complete(self, size: int) -> bool:
        """Whether the core of this size holds every better team."""
        return self._relaxation.core(size)[1] > self._search.incumbent.ceiling

    def _solve(self, stage: str, pairs: Ints, beyond: int, run: Effort) -> bool:
        cuts = self._relaxation.prices.cuts, self._relaxation.hire_cuts
        ended = solve_pairs(self._search, pairs, run, beyond=beyond, cuts=cuts)
        self._log(stage, len(pairs), "solved" if ended else "out of effort")
        return ended

    def _log(self, stage: str, size: int, outcome: str) -> None:
        incumbent = self._search.incumbent
        state = self._search.clock.seconds, stage, size, outcome, incumbent.value, incumbent.bound
        log.debug("%6.1f s  %s of %d %s; in units, value %s and bound %s", *state)
