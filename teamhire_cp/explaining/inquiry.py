"""Many solves under one clock."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import Result
from teamhire_cp.data.rules import Budget, experts_named
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.options import Options
from teamhire_cp.running.workers import supervise
from teamhire_cp.solving.solve import solve_with


@dataclass
class Inquiry:
    """The options and the clock that a series of solves shares."""

    options: Options
    clock: Clock = field(init=False)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.clock = Clock(self.options.time_limit, cancel=self.options.cancel)

    def run(self, work: Callable[[], object]) -> None:
        """Do the work until it ends, time runs out, or Ctrl-C."""
        if error := supervise(self.clock, work):
            raise error

    def solve(self, instance: Instance, share: float, **changes: Any) -> Result:
        """Solve in a share of the time that is left."""
        seconds = share * self.clock.remaining
        options = replace(
            self.options, time_limit=seconds if math.isfinite(seconds) else None, **changes
        )
        result = solve_with(instance, options, self.clock)
        if result.stop_reason == "error":
            self.notes += [note for note in result.warnings if note not in self.notes]
        return result

    def any_team(self, instance: Instance, share: float) -> Result:
        """Look for any team at all: without costs, the first is as good as any."""
        self.clock.checkpoint()
        asked = {skill for project in instance.projects for skill in project.skills}
        named = {name for rule in instance.rules for name in experts_named(rule)}
        experts = [e for e in instance.experts if e.id in named or not asked.isdisjoint(e.skills)]
        if not any(isinstance(rule, Budget) for rule in instance.rules):
            experts = [replace(expert, cost=0) for expert in experts]
        return self.solve(instance.replace(experts=experts), share, gap=1)
