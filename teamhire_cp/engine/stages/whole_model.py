"""The floor: the whole model on the solver, if it fits and the gap stays wide.

The solver has cuts and propagation of its own, so it may do well on rows that the other stages can
do little with. Its bound is valid as it has every useful pair. A tiny model goes to it at once.
"""

from __future__ import annotations

from teamhire_cp.engine.context import Effort, Search, solver_threads
from teamhire_cp.engine.search.cores import solve_pairs
from teamhire_cp.engine.stage import Shared, Stage, Work

TINY_EFFORT = 1.0


class TinyModel(Stage):
    """For a problem so small that the LP would only delay it."""

    name = "tiny model"

    def applies(self) -> bool:
        return _fits(self.search, self.tuning.tiny_pairs)

    def run(self) -> Work:
        return _solve(self.search, self.shared, Effort(TINY_EFFORT))


class WholeModel(Stage):
    name = "whole model"

    @classmethod
    def suits(cls, search: Search) -> bool:
        return len(search.problem.rows) > 0 and _fits(search, search.tuning.whole_pairs)

    def prepare(self) -> None:
        self._effort = self.tuning.first_proof_effort
        self._wait = len(self.search.problem.useful_pairs()) / self.tuning.pairs_per_effort
        self.threads = solver_threads(self.search.options)

    def applies(self) -> bool:
        is_due = self.shared.elapsed >= self._wait and not self.shared.is_proving
        return is_due and self.search.incumbent.gap > self.tuning.wide_gap

    def run(self) -> Work:
        run, self._effort = Effort(self._effort, "whole", self.threads), 4 * self._effort
        return _solve(self.search, self.shared, run)


def _fits(search: Search, most: int) -> bool:
    # The first test spares a large problem the listing of its pairs.
    problem = search.problem
    return problem.reach.sum() <= 5 * most and len(problem.useful_pairs()) <= most


def _solve(search: Search, shared: Shared, run: Effort) -> Work:
    if solve_pairs(search, search.problem.useful_pairs(), run, None, search.raise_bound):
        shared.settle(search)
    return Work(run.seconds)
