"""The best checked plan and the best bound of one problem, in its objective's units."""

from __future__ import annotations

import math
import threading
from collections import defaultdict
from collections.abc import Callable
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Literal

from teamhire_cp.certificates.derivation import Derivation
from teamhire_cp.compiler.problem import Plan
from teamhire_cp.compiler.pruning import pruned
from teamhire_cp.compiler.referee import Referee, Staffing
from teamhire_cp.data.checker import relative_gap
from teamhire_cp.data.errors import SolverError
from teamhire_cp.data.values import exact, rounded
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.options import Options
from teamhire_cp.running.recorder import Recorder


class Incumbent:
    """Takes plans and bounds from any thread, and stops the clock once the goal is met.

    An objective limit, such as a budget, only decides whether the best plan counts. Plans above it
    are kept to guide the search, but never reported. A bound above it proves that there is no plan.
    """

    def __init__(
        self,
        referee: Referee,
        options: Options,
        clock: Clock,
        on_change: Callable[[], object] = lambda: None,
        warn: Callable[[str], object] = lambda warning: None,
        recorder: Recorder | None = None,
    ) -> None:
        self.warn, self._recorder = warn, recorder or Recorder(clock)
        # By stage, the sum over its improvements of the share of the gap that each one closed.
        self.gap_closed: defaultdict[str, float] = defaultdict(float)
        self.referee, self.problem = referee, referee.problem
        self._options, self._clock, self._on_change = options, clock, on_change
        self._best: Staffing | None = None
        self._bound: float | None = None
        self.derivation: Derivation | None = None  # of the bound
        highest, limit = self.problem.span[1], self.problem.objective_limit
        self._most = highest if limit is None else min(highest, limit)
        self._lock, self._searching, self._closed = threading.RLock(), True, False
        self._contradiction: SolverError | None = None

    @property
    def best(self) -> Staffing | None:
        """The best plan, even if it is above the objective limit."""
        return self._best

    @property
    def answer(self) -> Staffing | None:
        """The best plan, if it counts."""
        best = self._best
        return best if best and best.value <= self._most else None

    @property
    def value(self) -> float:
        """The best plan's objective; infinite without one."""
        return math.inf if self._best is None else self._best.value

    @property
    def bound(self) -> float | None:
        """No plan is better than this; infinite once there is proof that none exists."""
        return self._bound

    @property
    def contradiction(self) -> SolverError | None:
        """Why no bound is trusted any more."""
        return self._contradiction

    @property
    def cutoff(self) -> int:
        """The highest value that a plan worth finding can have."""
        best = self._best
        return min(self._most, best.value - 1) if best else self._most

    @property
    def gap(self) -> Fraction | float:
        """The relative gap; infinite without a plan that counts, or without a bound."""
        bound, answer, real = self._bound, self.answer, self.problem.real
        if bound is None or answer is None:
            return math.inf
        return relative_gap(real(answer.value), real(int(min(bound, answer.value))))

    @property
    def goal(self) -> str | None:
        """The stop reason, if the search has got as far as it was asked to."""
        if (bound := self._bound) is not None and bound > self.cutoff:
            return "proved"
        return "gap" if self.gap <= exact(self._options.gap) else None

    def timing(self, stage: str) -> AbstractContextManager[None]:
        """Count a block as one call of a stage."""
        return self._recorder.timing(stage, self.referee.spec.goal.name)

    def offer(self, plan: Plan, stage: str) -> bool:
        """Keep a plan, less all that is needless, if it is the best so far; say if it is valid."""
        staffing = self.referee.passed(pruned(self.problem, plan))
        with self._lock:
            if staffing and staffing.value < self.value and self._searching:
                self.adopt(staffing, stage)
        return staffing is not None

    def adopt(self, staffing: Staffing, stage: str) -> None:
        """Make a checked plan the best, whatever its value."""
        with self._lock:
            if not self._closed:
                before, self._best = self.value, staffing
                if staffing.value < before:
                    self._record(stage, "plan", before, staffing.value)
                self._changed()

    def raise_bound(self, bound: float, stage: str, derivation: Derivation | None = None) -> None:
        """Keep a bound for the whole problem, if it is the best so far.

        Where a certificate is wanted, only a bound that comes with its derivation counts.
        """
        if self._options.certifies and not derivation:
            bound = self.problem.span[0]
        with self._lock:
            if self._searching and (self._bound is None or bound > self._bound):
                before, self._bound = self._bound, max(bound, self.problem.span[0])
                self.derivation = derivation
                self._record(stage, "bound", self._bound, -math.inf if before is None else before)
                self._changed()

    def end_search(self) -> None:
        """Take no more offers or bounds; a solver that is slow to stop might bring one."""
        with self._lock:
            self._searching = False

    def close(self) -> None:
        """Change no more."""
        with self._lock:
            self._searching, self._closed = False, True

    def _record(
        self, stage: str, found: Literal["plan", "bound"], higher: float, lower: float
    ) -> None:
        """Credit a stage with moving the value or the bound between these two figures."""
        best, bound, (least, most) = self._best, self._bound, self.problem.span
        step = int(higher) - int(lower) if least <= lower and higher <= most else 0
        if best and bound is not None and bound <= best.value:
            gap_before = best.value - int(bound) + step
            self.gap_closed[stage] += step / gap_before if step else found == "plan"
        if found == "bound" or self.answer:
            figures = self._real(self.value if self.answer else None), self._real(bound)
            gain = float(step * abs(self.problem.unit))
            self._recorder.note(stage, self.referee.spec.goal.name, found, *figures, gain)

    def _real(self, units: float | None) -> float | None:
        if units is not None and units > self._most:  # a bound that no plan can meet
            return -math.inf if self.referee.spec.goal.maximizes else math.inf
        return None if units is None else rounded(self.problem.real(int(units)))

    def _changed(self) -> None:
        if self._bound is not None and self._bound > self.value:
            self._bound = None
            self._contradiction = SolverError(
                "it gave a bound above a checked team, so no bound is trusted"
            )
            self.close()
            self._clock.stop("error")
        if goal := self.goal:
            self._clock.stop(goal)
            if self._options.cores == 1:  # what a solver adds before it notices depends on timing
                self.end_search()
        self._on_change()
