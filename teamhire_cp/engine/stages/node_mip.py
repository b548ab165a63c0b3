"""The restricted MIP of the tree's most promising node, for a better plan or to close that node.

`search.cores` says why its bound on the node is valid.
"""

from __future__ import annotations

import math

from teamhire_cp.compiler.arrays import distinct
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Effort
from teamhire_cp.engine.search.cores import solve_pairs
from teamhire_cp.engine.stage import Stage, Work


class NodeMip(Stage):
    name = "node MIP"

    def prepare(self) -> None:
        self._width = 1.0  # of the core, in pairs for each need: what the solver can about finish
        self._effort = 0.0

    def applies(self) -> bool:
        return self.shared.tree is not None and self.shared.tree.can_lend

    def next_effort(self) -> float:
        support = len(self.shared.root.support) if self.shared.root else 0
        return max(self._width * self.search.size, support) / self.tuning.pairs_per_effort

    def prospect(self) -> float:
        return 0.7 * self.shared.is_closing(self.tuning)

    def run(self) -> Work:
        assert self.shared.tree
        self._effort = 0.0
        self.shared.tree.lend(self._solve, self.search.raise_bound)
        return Work(self._effort)

    def _solve(self, node: Relaxation) -> float:
        """Solve this node's restricted MIP, and return its lower bound."""
        self.shared.node, bounds = node, [-math.inf]
        pairs, beyond = node.core(int(self._width * self.search.size))
        pairs = distinct(pairs, node.support)
        run = Effort(max(1, len(pairs) / self.tuning.pairs_per_effort))
        ended = solve_pairs(self.search, pairs, run, node, bounds.append)
        self._width = max(self._width * (1.3 if ended else 0.7), 1)
        self._effort = run.spent(ended)
        return min(bounds[-1], beyond)
