"""What losing each member would cost, and what dropping each project would save."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from teamhire_cp.data.checker import loads, plan_cost
from teamhire_cp.data.result import Result
from teamhire_cp.data.rules import MustHire, NeverHire, Pin
from teamhire_cp.data.values import rounded
from teamhire_cp.explaining.explanation import Loss, Saving
from teamhire_cp.explaining.inquiry import Inquiry, without
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.specification import Specification

SHORTEST_SOLVE = 0.3  # seconds; in less, a solve would only start up


class WhatIf:
    """The answers so far. They start unproved, and improve as each is solved."""

    def __init__(self, spec: Specification, base: Result, inquiry: Inquiry) -> None:
        instance = self._instance = spec.instance
        self._spec = spec.with_goals(spec.goal)  # any plan with the best objective will do
        self._base, self._inquiry = base, inquiry
        self.losses = {member: Loss(member) for member in base.team}
        kept = {rule.expert for rule in instance.rules if isinstance(rule, MustHire)}
        lone = {member for member, load in loads(base.assignments).items() if load == 1} - kept
        if spec.added or spec.objective_name != "cost" or "team-count" in instance.features:
            lone = set()  # whether they can go is not known without a solve
        self.savings = {
            project: Saving(project, rounded(plan_cost(instance, lone.intersection(staff), {})))
            for project, staff in base.assignments.items()
            if spec.problem != "custom" and project not in spec.vocabulary.switches
        }

    def work(self) -> None:
        """Solve every question, the dearest members first; then try the open ones again."""
        members = sorted(self.losses, key=lambda member: -self._instance.expert_by_id[member].cost)
        for _ in range(2 if self._base.goals[0].proved else 1):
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
        lost = self._spec.with_instance(instance.replace(rules=[*rules, NeverHire(member)]))
        other = self._inquiry.solve(lost, share, start=base)
        if other.status == "infeasible":
            self.losses[member] = Loss(member, proved=True)
        elif other.has_team:
            joining = tuple(name for name in other.team if name not in base.team)
            leaving = tuple(name for name in base.team if name not in (*other.team, member))
            extra, known = self._worse_by(other, base), self.losses[member].extra_cost
            if known is None or extra <= known:
                self.losses[member] = Loss(member, extra, joining, leaving, self._proved(other))

    def _drop(self, project: str, share: float) -> None:
        base = self._base
        other = self._inquiry.solve(without(self._spec, [project]), share, start=base)
        if (
            other.has_team
            and (saving := self._worse_by(base, other)) >= self.savings[project].saving
        ):
            self.savings[project] = Saving(project, saving, self._proved(other))

    def _worse_by(self, result: Result, other: Result) -> float:
        spec = self._spec
        one, another = (Valuation.of_result(spec, r).of(spec.goal.loss) for r in (result, other))
        return rounded(Fraction(one - another))

    def _proved(self, other: Result) -> bool:
        return self._base.goals[0].proved and other.status == "optimal"
