"""Many solves under one clock, of variants of one statement."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import Result
from teamhire_cp.data.rules import Budget, ProjectCount, Rule, project_named
from teamhire_cp.language.statement import Contents, Stated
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

    def solve(
        self, contents: Contents, share: float, *, ties: bool = True, **changes: Any
    ) -> Result:
        """Solve in a share of the time that is left."""
        seconds = share * self.clock.remaining
        options = replace(
            self.options, time_limit=seconds if math.isfinite(seconds) else None, **changes
        )
        result = solve_with(contents, options, self.clock, ties=ties)
        if result.stop_reason == "error":
            known = {*self.notes, *contents.instance.warnings}
            self.notes += [note for note in result.warnings if note not in known]
        return result

    def any_team(self, contents: Contents, share: float) -> Result:
        """Look for any team at all. Cost guides the search only where a budget makes it matter."""
        self.clock.checkpoint()
        model = contents.varied().statement
        budgeted = any(isinstance(rule, Budget) for rule in contents.instance.rules)
        model.minimize(model.cost if budgeted else 0)
        return self.solve(Contents(model), share, gap=1)


def by_project(rule: Rule, instance: Instance) -> list[Rule]:
    """Return a rule on every project as one for each; any other as it is."""
    if isinstance(rule, ProjectCount) and rule.project is None:
        return [replace(rule, project=name) for name in instance.project_by_id]
    return [rule]


def without(
    contents: Contents,
    projects: Collection[str] = (),
    rules: Collection[Rule] = (),
    constraints: Collection[str] = (),
) -> Contents:
    """Return a statement without these. A project stays, but asks for nothing and has no rules."""
    instance, projects, rules, constraints = (
        contents.instance,
        set(projects),
        set(rules),
        set(constraints),
    )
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
                if project_named(part) not in projects
            ],
        )
    added = contents.added
    if constraints:
        added = [
            one for one, name in zip(added, names(added), strict=True) if name not in constraints
        ]
    return contents.varied(instance, added)


def names(added: Sequence[Stated]) -> list[str]:
    """Return what to call each of a model's constraints. Only those of one given name share it.

    One without a name is called by its text, with a number if an earlier one reads the same.
    """
    times, found = Counter({one.name: 1 for one in added if one.name}), []
    for one in added:
        if one.name is None:
            times[text := str(one)] += 1
        found.append(one.name or (text if times[text] == 1 else f"{text} (#{times[text]})"))
    return found
