"""Column generation: solve the LP on a few pairs, and add the pairs and cuts that it asks for.

Why its bound is valid: every round prices all pairs, so every round has a Lagrangian bound for the
whole problem. See `bound.pricing`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from teamhire_cp.engine.bound.master import LP_KERNELS, TOLERANCE, Master, Round
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.shapes import has_few_pairs
from teamhire_cp.engine.stage import LpState, Shared, Stage, Work
from teamhire_cp.running.tuning import Tuning


class ColumnGeneration(Stage):
    name = "column generation"
    kernels = LP_KERNELS
    certifies = True

    def prepare(self) -> None:
        self._rounds, self._effort = self._solve(), 0.0

    def applies(self) -> bool:
        return self.shared.lp < LpState.SOLVED

    def run(self) -> Work:
        """Solve the LP to its end. On one thread, pause once in a while for the heuristics."""
        shared, before, is_alone = self.shared, self._effort, self.search.options.cores == 1
        for kernel in self.kernels:
            self.search.has_code(kernel)  # NumPy stands in for code that is not there
        for state in self._rounds:
            shared.lp = max(shared.lp, state)
            if is_alone and shared.lp and self._effort >= before + 1:
                break
        else:
            shared.plant_tree()
            shared.lp = LpState.SOLVED
        return Work(self._effort - before)

    def _solve(self) -> Iterator[LpState]:
        """Keep the best round as the shared root, and yield after each how useful that is."""
        search, shared, tuning = self.search, self.shared, self.tuning
        master, stalled = Master(search, shared.lp_start), 0
        for number in range(tuning.few_rounds if has_few_pairs(search) else tuning.most_rounds):
            last = master.solve(3 if number < tuning.most_rounds // 3 else 6, search.options.cores)
            self._effort += last.effort
            stalled = 0 if raise_root(search, shared, master, last) else stalled + 1
            is_settled = last.gap < 5 * TOLERANCE or not len(last.entering)
            shared.stalled = master if is_stalled(last, shared.relaxation.bound, tuning) else None
            if stalled >= tuning.patience * (1 if is_settled else 4):
                return
            yield usefulness(last.gap, self._effort, tuning)
            has_new_cuts = master.grow(last, drop=number % 3 == 2)
            if last.gap < TOLERANCE and not has_new_cuts:
                return


def raise_root(search: Search, shared: Shared, master: Master, last: Round) -> bool:
    """Make a round the root if its bound is the best; return whether that is real progress."""
    rise = last.bound - shared.root.bound if shared.root else math.inf
    if rise > 0:
        shared.root = Relaxation.of(master, last)
        derivation = shared.notebook.of_root(last.prices, last.bound) if shared.notebook else None
        search.raise_bound(search.weights.units(last.bound), derivation)
    return rise > TOLERANCE * abs(last.bound)


def is_stalled(last: Round, bound: float, tuning: Tuning) -> bool:
    """Whether an LP that ended with this round and this best bound would be short of solved."""
    return abs(last.objective - bound) > tuning.stalled_gap * max(abs(bound), 1)


def usefulness(gap: float, effort: float, tuning: Tuning) -> LpState:
    """Return what the duals are good for, from the LP's own gap and its effort so far."""
    if gap < tuning.rough_gap:
        return LpState.ROUGH
    is_slow = effort > tuning.slow_lp_effort
    return LpState.VERY_ROUGH if is_slow and gap < tuning.very_rough_gap else LpState.STARTING
