"""Restarts of the annealer in `search.annealer`, on cores of several widths, for ever longer.

The first run is short, and uses only the pairs in the LP's solution. So do further runs for as long
as the duals still change. Where negotiation applies, that is mostly far ahead, so annealing ends
with its first full run that gains nothing.
"""

from __future__ import annotations

from teamhire_cp.compiler.arrays import Ints
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import annealing_moves
from teamhire_cp.engine.search.annealer import STEPS_PER_EFFORT, anneal, first_steps
from teamhire_cp.engine.shapes import has_heavy_loads, is_plain_set_cover
from teamhire_cp.engine.stage import LpState, Work
from teamhire_cp.engine.stages.local_search import LocalSearch
from teamhire_cp.engine.stages.negotiation import Negotiation
from teamhire_cp.running.tuning import Tuning

MOST_FIRST_STEPS = 4_000_000
SHORT_GROWTH = 1.5
HASTY_RUNS = 2  # longer ones do better to leave some needs for the greedy to meet
MOST_STEPS = 10**10


class Annealing(LocalSearch):
    name = "annealing"
    kernels = (annealing_moves.run,)

    @classmethod
    def suits(cls, search: Search) -> bool:
        return not is_plain_set_cover(search.problem)

    def prepare(self) -> None:
        self._steps = self.shared.steps = first_steps(self.search)
        self._is_small = self.search.size <= self.tuning.small_size
        self._short_runs = self._full_runs = 0
        self._failures = 0  # full runs in a row that have gained nothing
        self._has_rival = self.tuning.share(Negotiation.name) and Negotiation.suits(self.search)

    def applies(self) -> bool:
        if self._has_rival and self._failures and self.search.incumbent.best:
            return False
        is_first = not (self._short_runs or self.copy or has_heavy_loads(self.search))
        wanted = self.shared.lp >= (LpState.VERY_ROUGH if is_first else LpState.ROUGH)
        return wanted and self.search.has_code(annealing_moves.run)

    def run(self) -> Work:
        if self._short_runs and not self._is_early():
            return self._full_run()
        goes_on = not has_heavy_loads(self.search)  # else other stages make more of rough duals
        work = self._short_run()
        while self._is_early() and goes_on:
            work = (more := self._short_run())._replace(effort=work.effort + more.effort)
        return work

    def _is_early(self) -> bool:
        return self.shared.lp == LpState.ROUGH and self._short_steps() < self._steps

    def _short_steps(self) -> int:
        return int(min(self._steps // 4, MOST_FIRST_STEPS) * SHORT_GROWTH**self._short_runs)

    def _short_run(self) -> Work:
        search, root, steps = self.search, self.shared.relaxation, self._short_steps()
        self._short_runs += 1
        if self._is_small:
            pairs = root.pairs_to_search(3 * search.size)
            return self._anneal(root, pairs, steps * 2 // 5, heat=self.tuning.small_heat)
        return self._anneal(root, root.support, steps, hasty=self._short_runs <= HASTY_RUNS)

    def _full_run(self) -> Work:
        search, shared, tuning = self.search, self.shared, self.tuning
        follows_tree = shared.is_closing(tuning) and not has_heavy_loads(search)
        guide = shared.node if shared.node and follows_tree else shared.relaxation
        width = tuning.core_widths[(self._full_runs + self.copy) % len(tuning.core_widths)]
        pairs, length = guide.pairs_to_search(width * search.size), self._steps / search.size
        before = search.incumbent.gap_closed[self.name]
        warmth = heat(self._failures, length, tuning, is_small=self._is_small)
        work = self._anneal(guide, pairs, self._steps, heat=warmth)
        has_gained = search.incumbent.gap_closed[self.name] > before
        self._failures = 0 if has_gained else self._failures + 1
        self._full_runs += 1
        self._steps = min(int(self._steps * growth(length, tuning)), MOST_STEPS)
        shared.steps = max(shared.steps, self._steps)
        if length < tuning.short_run:  # a poor plan from so short a run is no reason to give up
            return work._replace(promise=tuning.local_search_promise)
        return work

    def _anneal(
        self, guide: Relaxation, pairs: Ints, steps: int, *, hasty: bool = False, heat: float = 1
    ) -> Work:
        plan = anneal(self.search, guide, pairs, steps, self.random, hasty=hasty, heat=heat)
        return Work(steps / STEPS_PER_EFFORT, self.keep_local_optimum(plan))


def heat(failures: int, steps_per_need: float, tuning: Tuning, *, is_small: bool = False) -> float:
    """Return a run's temperature: after long runs that gain nothing, every other one differs."""
    if is_small:
        return 1 if failures % 2 else tuning.small_heat
    return 2 if failures % 2 and steps_per_need >= tuning.long_run else 1


def growth(steps_per_need: float, tuning: Tuning) -> float:
    """Return how much longer the next run is. One that is too short to meet its needs doubles."""
    return 2 if steps_per_need < tuning.short_run else tuning.step_growth
