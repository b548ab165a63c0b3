"""The restricted MIP on the core that holds every better plan, so that solving it is the proof.

Reduced-cost fixing gives that core, and `search.cores` says why it is valid.
"""

from __future__ import annotations

import functools
from fractions import Fraction

from teamhire_cp.engine.bound.relaxation import EVERY_PAIR
from teamhire_cp.engine.context import Effort, solver_threads
from teamhire_cp.engine.search.cores import solve_pairs
from teamhire_cp.engine.stage import Stage, Work
from teamhire_cp.running.tuning import Tuning

WHOLE_EFFORT = 100  # times that of a proof on a core
ENDLESS_EFFORT = 1e9  # only a limit among the user's parameters keeps a solver from using this


class Proof(Stage):
    name = "proof"

    def prepare(self) -> None:
        self._effort = self.tuning.first_proof_effort
        self.threads = solver_threads(self.search.options)

    def applies(self) -> bool:
        shared, tree, tuning = self.shared, self.shared.tree, self.tuning
        if tree is None:
            return False
        on_trial = tree.can_grow and tree.effort < tuning.tree_trial_effort
        on_trial &= shared.elapsed < tuning.first_proof_effort  # the tree may never get to run
        effort = affordable(
            self._effort, shared.elapsed, on_trial or shared.is_closing(tuning), tuning
        )
        size = max(effort * tuning.proof_pairs_per_effort, shared.core_size)
        return shared.relaxation.is_complete(size)

    def next_effort(self) -> float:
        """It is worth a thread at once, unless the knapsack tree is likely to be far quicker."""
        return self._effort if self.shared.has_knapsack_tree else 0

    def run(self) -> Work:
        search, root, effort = self.search, self.shared.relaxation, 0.0
        self.shared.is_proving = True
        while True:
            pairs, beyond = root.core(EVERY_PAIR)
            run = self._attempt(len(pairs))
            report = functools.partial(self._report, beyond)
            if solve_pairs(search, pairs, run, root, report) or self._effort >= ENDLESS_EFFORT:
                self.shared.settle(search)
            search.clock.checkpoint()
            effort += run.seconds
            if search.incumbent.value > run.outdated_at or self.shared.is_settled:
                self._effort, self.shared.is_proving = 4 * self._effort, False
                return Work(effort)

    def _attempt(self, n_pairs: int) -> Effort:
        search, problem, cutoff = self.search, self.search.problem, self.search.incumbent.cutoff
        gap = cutoff - search.weights.units(self.shared.relaxation.bound)
        outdated_at = cutoff - int(gap * Fraction(self.tuning.restart_share))
        if n_pairs >= problem.n_experts * problem.n_kinds:
            # The duals rule out nothing, so the solver is better off with its own defaults.
            return Effort(WHOLE_EFFORT * self._effort, "whole", self.threads, outdated_at)
        return Effort(self._effort, "proof", self.threads, outdated_at)

    def _report(self, beyond: int, bound: float) -> None:
        self.search.raise_bound(min(bound, beyond))


def affordable(attempt: float, elapsed: float, tree_has_hope: bool, tuning: Tuning) -> float:
    """Return the effort that a proof may be expected to take, and still be started now.

    While the tree may yet close the gap, the solver only gets a proof that is short beside the
    search so far.
    """
    short = max(tuning.quick_proof_effort, elapsed / 2)
    return short if tree_has_hope else max(short, attempt)
