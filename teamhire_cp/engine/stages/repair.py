"""After an edit, the restricted MIP around the plan that was best before it.

Those of its team whom the LP also wants stay hired, and the solver decides the rest. This is
relaxation induced neighbourhood search (RINS), as in SCIP's `heur_rins.h`. It gives no bound.
"""

from __future__ import annotations

import numpy as np

from teamhire_cp.compiler.arrays import distinct
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Effort
from teamhire_cp.engine.search.cores import solve_pairs
from teamhire_cp.engine.stage import LpState, Stage, Work

ROUNDS, RESTARTS = 5, 4  # of the LP with those hires fixed, for the reduced costs of the core


class Repair(Stage):
    name = "repair"

    def prepare(self) -> None:
        self._agreements = list(self.tuning.repair_agreements) if self.shared.hint else []

    def applies(self) -> bool:
        return bool(self._agreements) and self.shared.lp == LpState.SOLVED

    def run(self) -> Work:
        search, root, hint = self.search, self.shared.relaxation, self.shared.hint
        assert hint
        problem, wanted = search.problem, np.zeros(search.problem.n_experts)
        hires, amounts = root.master.state.solution["hire"]
        wanted[hires] = amounts
        kept = hint.team[wanted[hint.team] > self._agreements.pop(0)]
        master, effort = root.master.within(root.master.domains.at_least(kept, 0 * kept + 1)), 0.0
        for _ in range(ROUNDS):
            master.grow(last := master.solve(RESTARTS), drop=False)
            effort += last.effort
        guide = Relaxation.of(master, last)
        earlier = np.intersect1d(problem.pairs_of(hint), problem.useful_pairs(hint.team))
        pairs = distinct(guide.pairs_to_search(search.size), earlier)
        run = Effort(max(self.tuning.repair_effort, len(pairs) / self.tuning.pairs_per_effort))
        return Work(effort + run.spent(solve_pairs(search, pairs, run, guide)), promise=1)
