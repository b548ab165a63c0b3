"""What the lanes share: the latest prices, the tree, and the best local optima."""

from __future__ import annotations

import logging
import math
import threading

from teamhire_cp.engine.bound import lp_steps
from teamhire_cp.engine.bound.branching import Tree
from teamhire_cp.engine.bound.relaxation import Relaxation, relaxations
from teamhire_cp.engine.context import Effort, Search
from teamhire_cp.engine.search.cores import solve_pairs
from teamhire_cp.modelling.arrays import Ints, distinct
from teamhire_cp.modelling.problem import Plan

_log = logging.getLogger(__name__)

PAIRS_PER_EFFORT = 1500  # a solver gets nowhere on a larger core in that time
BRANCHING_EFFORT = 1.0
ELITES = 6


class Board:
    """Only the solver's lane solves the LP. Any lane may grow the tree, one at a time."""

    def __init__(self, search: Search) -> None:
        self._search, self._rounds = search, relaxations(search)
        self._latest: Relaxation | None = None
        self._tree: Tree | None = None
        self._branching = threading.Lock()
        self.priced = threading.Event()
        self.elites: list[Ints] = []  # the pairs of the latest local optima

    @property
    def relaxation(self) -> Relaxation:
        """The best prices so far, once it is `priced`."""
        assert self._latest
        return self._latest

    def solve_lp(self, *, roughly: bool = False) -> None:
        """Go on with the LP, to its end or just until its prices can guide a search."""
        for relaxation in self._rounds:
            self._latest = relaxation
            self.priced.set()
            if roughly:
                return
        self._tree = self._tree or Tree(self.relaxation)

    def note(self, stage: str, size: int, plan: Plan | None) -> float:
        """Keep a local optimum among the elites, and return its value."""
        if plan is None:
            return math.inf
        self.elites = [*self.elites[1 - ELITES :], self._search.problem.pairs_of(plan)]
        self.log(stage, size, f"found {(value := self._search.problem.value_of(plan))}")
        return value

    def branch(self, effort: float) -> Relaxation | None:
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
                    self.log("part's core", len(pairs), "solved" if ended else "out of effort")
            finally:
                self._branching.release()
        return guide

    def log(self, stage: str, size: int, outcome: str) -> None:
        incumbent = self._search.incumbent
        state = self._search.clock.seconds, stage, size, outcome, incumbent.value, incumbent.bound
        _log.debug("%6.1f s  %s of %d %s; in units, value %s and bound %s", *state)
