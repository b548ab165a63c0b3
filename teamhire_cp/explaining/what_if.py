"""What losing each member would cost, and what dropping each project would save."""

from __future__ import annotations

from collections.abc import Callable, Collection

from teamhire_cp.data.checker import loads, team_cost
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import Result
from teamhire_cp.data.rules import MustHire, NeverHire, Pin
from teamhire_cp.data.values import rounded
from teamhire_cp.explaining.explanation import Loss, Saving
from teamhire_cp.explaining.inquiry import Inquiry

SHORTEST_SOLVE = 0.3  # seconds; in less, a solve would only start up


class WhatIf:
    """The answers so far. They start unproved, and improve as each is solved."""

    def __init__(self, instance: Instance, base: Result, inquiry: Inquiry) -> None:
        self._instance, self._base, self._inquiry = instance, base, inquiry
        self.losses = {member: Loss(member) for member in base.team}
        kept = {rule.expert for rule in instance.rules if isinstance(rule, MustHire)}
        lone = {member for member, load in loads(base.assignments).items() if load == 1} - kept
        self.savings = {
            project: Saving(project, rounded(team_cost(instance, lone.intersection(staff))))
            for project, staff in base.assignments.items()
        }

    def work(self) -> None:
        """Solve every question, the dearest members first; then try the open ones again."""
        members = sorted(self.losses, key=lambda member: -self._instance.expert_by_id[member].cost)
        for _ in range(2 if self._base.status == "optimal" else 1):
            open_ones: list[tuple[Callable[[str, float], None], str]]
            open_ones = [(self._lose, m) for m in members if not self.losses[m].proved]
            open_ones += [
                (self._drop, p) for p, saving in self.savings.items() if not saving.proved
            ]
            for done, (answer, subject) in enumerate(open_ones):
                self._inquiry.clock.checkpoint()
                least = SHORTEST_SOLVE / max(self._inquiry.clock.remaining, SHORTEST_SOLVE)
                answer(subject, max(1 / (len(open_ones) - done), least))

    def _lose(self, member: str, share: float) -> None:
        instance, base = self._instance, self._base
        rules = [
            r for r in instance.rules if not (isinstance(r, MustHire | Pin) and r.expert == member)
        ]
        other = self._inquiry.solve(
            instance.replace(rules=[*rules, NeverHire(member)]), share, start=base
        )
        if other.status == "infeasible":
            self.losses[member] = Loss(member, proved=True)
        elif other.has_team:
            joining = tuple(name for name in other.team if name not in base.team)
            leaving = tuple(name for name in base.team if name not in (*other.team, member))
            extra, known = self._difference(other.team, base.team), self.losses[member].extra_cost
            if known is None or extra <= known:
                self.losses[member] = Loss(member, extra, joining, leaving, self._proved(other))

    def _drop(self, project: str, share: float) -> None:
        start = {name: staff for name, staff in self._base.assignments.items() if name != project}
        other = self._inquiry.solve(self._instance.with_only(start), share, start=start)
        saving = self._difference(self._base.team, other.team)
        if other.has_team and saving >= self.savings[project].saving:
            self.savings[project] = Saving(project, saving, self._proved(other))

    def _difference(self, team: Collection[str], other: Collection[str]) -> float:
        return rounded(team_cost(self._instance, team) - team_cost(self._instance, other))

    def _proved(self, other: Result) -> bool:
        return self._base.status == other.status == "optimal"
