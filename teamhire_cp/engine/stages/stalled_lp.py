"""Finishing an LP that column generation has left short of solved.

The other stages have begun on the duals that there were. This one goes on with longer rounds, and
whenever one gains nothing, the next is solved by an interior point method if the master is small.
Its bound is valid for the same reason as that of `column_generation`.
"""

from __future__ import annotations

from teamhire_cp.engine.stage import LpState, Stage, Work
from teamhire_cp.engine.stages.column_generation import is_stalled, raise_root

RESTARTS = 12
LONG_EFFORT, EXACT_EFFORT = 3, 10  # times that of a usual round


class StalledLp(Stage):
    name = "stalled LP"
    certifies = True

    def prepare(self) -> None:
        self._rounds = self._failures = 0  # the latter in a row

    def applies(self) -> bool:
        return self.shared.lp == LpState.SOLVED and self.shared.stalled is not None

    def run(self) -> Work:
        search, shared, master = self.search, self.shared, self.shared.stalled
        assert master
        exactly, self._rounds = self._failures % 2 == 1, self._rounds + 1
        last = master.solve(RESTARTS, exactly=exactly)
        self._failures = 0 if raise_root(search, shared, master, last) else self._failures + 1
        is_hopeless = self._failures >= self.tuning.stalled_patience
        if is_hopeless or not is_stalled(last, shared.relaxation.bound, self.tuning):
            shared.stalled = None
            if shared.tree and shared.tree.lowest_bound < shared.relaxation.bound:
                shared.plant_tree()
        master.grow(last, drop=self._rounds % 3 == 0)
        return Work(last.effort * (EXACT_EFFORT if exactly else LONG_EFFORT))
