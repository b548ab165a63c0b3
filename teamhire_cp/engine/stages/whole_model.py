"""The whole model on the solver, for a problem so small that the LP would only delay it."""

from __future__ import annotations

from teamhire_cp.engine.context import Effort
from teamhire_cp.engine.search.cores import solve_pairs
from teamhire_cp.engine.stage import Stage, Work

EFFORT = 1.0


class TinyModel(Stage):
    name = "tiny model"

    def applies(self) -> bool:
        problem, most = self.search.problem, self.tuning.tiny_pairs
        # The first test spares a large problem the listing of its pairs.
        return problem.reach.sum() <= 5 * most and len(problem.useful_pairs()) <= most

    def run(self) -> Work:
        search = self.search
        if solve_pairs(
            search, search.problem.useful_pairs(), Effort(EFFORT), None, search.raise_bound
        ):
            search.clock.stop("solver-limit")  # a proof would have stopped it already
        return Work(EFFORT)
