"""Many solves under one clock, of variants of one specification."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any

from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import Result
from teamhire_cp.data.rules import (
    Budget,
    HeadCount,
    ProjectCount,
    Rule,
    projects_named,
    spans_engagement,
)
from teamhire_cp.language.specification import Goal, Specification
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.options import Options
from teamhire_cp.running.workers import supervise
from teamhire_cp.solving.memory import Memory
from teamhire_cp.solving.solve import solve_with


@dataclass
class Inquiry:
    """The options, the clock and the memory that a series of solves shares."""

    options: Options
    clock: Clock = field(init=False)
    notes: list[str] = field(default_factory=list)
    memory: Memory = field(default_factory=Memory)

    def __post_init__(self) -> None:
        self.clock = Clock(self.options.time_limit, cancel=self.options.cancel)

    def run(self, work: Callable[[], object]) -> None:
        """Do the work until it ends, time runs out, or Ctrl-C."""
        if error := supervise(self.clock, work):
            raise error

    def solve(self, spec: Specification, share: float, **changes: Any) -> Result:
        """Solve in a share of the time that is left."""
        seconds = share * self.clock.remaining
        options = replace(
            self.options, time_limit=seconds if math.isfinite(seconds) else None, **changes
        )
        result = solve_with(spec, options, self.clock, self.memory)
        if result.stop_reason == "error":
            known = {*self.notes, *spec.instance.warnings}
            self.notes += [note for note in result.warnings if note not in known]
        return result

    def any_team(self, spec: Specification, share: float) -> Result:
        """Look for any team at all. Cost guides the search only where a budget makes it matter."""
        self.clock.checkpoint()
        budgeted = any(isinstance(rule, Budget) for rule in spec.instance.rules)
        goal = Goal("cost", spec.sums.cost) if budgeted else Goal("objective", spec.sums.hired([]))
        return self.solve(spec.with_goals(goal), share, gap=1)


def by_project(rule: Rule, instance: Instance) -> list[Rule]:
    """Return a rule on every project or engagement as one for each; any other as it is."""
    if isinstance(rule, ProjectCount) and rule.project is None:
        places = instance.engagement_by_id if spans_engagement(rule) else instance.project_by_id
        return [replace(rule, project=name) for name in places]
    return [rule]


def _lapses(rule: Rule, instance: Instance, gone: set[str]) -> bool:
    """Whether a rule goes with some projects. A head count needs all that it counts on."""
    are_gone = [project in gone for project in projects_named(rule, instance)]
    return any(are_gone) and (all(are_gone) or isinstance(rule, HeadCount))


def without(
    spec: Specification,
    projects: Collection[str] = (),
    rules: Collection[Rule] = (),
    constraints: Collection[str] = (),
) -> Specification:
    """Return a model without these. A project stays, but asks for nothing and has no rules."""
    instance, projects, rules = spec.instance, set(projects), set(rules)
    constraints = set(constraints)
    if projects or rules:
        instance = instance.replace(
            projects=[
                replace(p, skills=(), levels={}, seats=None) if p.id in projects else p
                for p in instance.projects
            ],
            rules=[
                part
                for rule in instance.rules
                if rule not in rules
                for part in (by_project(rule, instance) if projects else [rule])
                if not _lapses(part, instance, projects)
            ],
        )
    if constraints:
        spec = spec.with_only([one for one, name in spec.names.items() if name not in constraints])
    return spec.with_instance(instance)
