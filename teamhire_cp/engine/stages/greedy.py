"""A first plan at once, by the greedy construction of `search.first_team`."""

from __future__ import annotations

from teamhire_cp.engine.search.first_team import first_team, repaired
from teamhire_cp.engine.stage import Stage, Work


class Greedy(Stage):
    name = "greedy"

    def run(self) -> Work:
        search, hint = self.search, self.shared.hint
        if hint and (plan := repaired(search.problem, search.weights, search.clock, hint)):
            search.offer(plan)
        has_better = self.shared.auction_rounds and search.incumbent.best
        if not has_better and (plan := first_team(search.problem, search.weights, search.clock)):
            search.offer(plan)
        return Work(0)
