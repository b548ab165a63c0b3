"""A first plan where the greedy has failed: the annealer on a wide sample of pairs, with no LP.

Hires are free, and the weight of whatever is violated grows fast, so it seeks any plan at all. It
is a heuristic, whose plans go to the checker. CP-SAT's form of it is in `feasibility_jump.h`.
"""

from __future__ import annotations

import numpy as np

from teamhire_cp.compiler.arrays import Ints, distinct
from teamhire_cp.compiler.shortage import supply_and_demand
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import annealing_moves
from teamhire_cp.engine.search.annealer import STEPS_PER_EFFORT, Annealer
from teamhire_cp.engine.search.annealing_layout import Guide
from teamhire_cp.engine.search.annealing_state import Pace
from teamhire_cp.engine.shapes import allows_heavy_loads
from teamhire_cp.engine.stage import Stage, Work

PACE = Pace(temperature=0.1, growth=0.2, decay=0.02, retrying=0)
FIRST_STEPS = 300  # for each need
LEVELS = 30  # looks at how far a run has come
MOST_PAIRS = 200_000
ATTEMPTS = 4  # each twice as long; by then the LP can guide a search


class Feasibility(Stage):
    name = "feasibility search"
    kernels = (annealing_moves.run,)

    @classmethod
    def suits(cls, search: Search) -> bool:
        return len(search.problem.rows) > 0 or not allows_heavy_loads(search)

    def prepare(self) -> None:
        self._attempts = 0

    def applies(self) -> bool:
        wanted = self.search.incumbent.best is None and self._attempts < ATTEMPTS
        return wanted and self.search.has_code(annealing_moves.run)

    def run(self) -> Work:
        search, problem = self.search, self.search.problem
        steps, self._attempts = FIRST_STEPS * search.size << self._attempts, self._attempts + 1
        if not len(pairs := self._sample()):
            return Work(0)
        everyone = np.ones(problem.n_experts, dtype=bool)
        guide = Guide(np.ones(problem.needs.nnz), np.ones(len(problem.rows)), everyone)
        annealer, levels = Annealer(search, guide, pairs, self.random), 0
        while levels < LEVELS and search.incumbent.best is None:
            annealer.run(PACE, steps // LEVELS + 1)
            annealer.hand_in()
            levels += 1
        return Work(levels * steps / LEVELS / STEPS_PER_EFFORT)

    def _sample(self) -> Ints:
        """Return the useful pairs of as many people as fit, with the scarce ones the likeliest."""
        problem = self.search.problem
        able = np.flatnonzero(problem.able)
        supply, demand = supply_and_demand(problem, firm=False)
        scarcity = problem.holds[able] @ (demand / np.maximum(supply, 1))
        able = able[np.argsort(-(scarcity + 1e-3) * self.random.uniform(0.2, 1, len(able)))]
        return distinct(
            problem.useful_pairs(np.sort(able[problem.reach[able].cumsum() <= MOST_PAIRS]))
        )
