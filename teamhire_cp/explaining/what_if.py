"""What losing each member would cost, and what doing without a project or a rule would save."""

from __future__ import annotations

import itertools
from dataclasses import replace
from fractions import Fraction
from functools import partial

from teamhire_cp.data.checker import loads, plan_cost
from teamhire_cp.data.result import Result
from teamhire_cp.data.rules import MustHire, NeverHire, Pin, Rule
from teamhire_cp.data.values import rounded
from teamhire_cp.explaining.explanation import Loss, Price, Saving
from teamhire_cp.explaining.inquiry import Inquiry, without
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.specification import Specification

SHORTEST_SOLVE = 0.3  # seconds; in less, a solve would only start up


class WhatIf:
    """The answers so far. They start unproved, and improve as each is solved."""

    def __init__(self, spec: Specification, base: Result, inquiry: Inquiry) -> None:
        instance = self._instance = spec.instance
        self._spec = replace(spec, goals=(spec.goal,))  # any plan with the best objective will do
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
        self.prices: dict[Rule | str, Price] = {
            **{rule: Price(str(rule), rule=rule) for rule in instance.rules},
            **{one.name: Price(one.name) for one in (*spec.added, *spec.soft) if one.name},
        }

    def work(self) -> None:
        """Solve every question, the kinds in turn; then try the open ones again."""
        members = sorted(self.losses, key=lambda member: -self._instance.expert_by_id[member].cost)
        for _ in range(2 if self._base.goals[0].proved else 1):
            kinds = (
                [partial(self._lose, m) for m in members if not self.losses[m].proved],
                [partial(self._lift, item) for item, p in self.prices.items() if not p.proved],
                [partial(self._drop, name) for name, s in self.savings.items() if not s.proved],
            )
            questions = [ask for turn in itertools.zip_longest(*kinds) for ask in turn if ask]
            for done, ask in enumerate(questions):
                self._inquiry.clock.checkpoint()
                least = SHORTEST_SOLVE / max(self._inquiry.clock.remaining, SHORTEST_SOLVE)
                ask(max(1 / (len(questions) - done), least))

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

    def _lift(self, item: Rule | str, share: float) -> None:
        base, spec, known = self._base, self._spec, self.prices[item]
        free = (
            without(spec, rules=[item]) if isinstance(item, Rule) else without(spec, (), (), [item])
        )
        if (other := self._inquiry.solve(free, share, start=base)).has_team:
            before, after = (
                Valuation.of_result(model, plan).of(model.goal.loss)
                for model, plan in ((spec, base), (free, other))
            )
            if (cost := rounded(Fraction(before - after))) >= known.cost:
                self.prices[item] = replace(known, cost=cost, proved=self._proved(other))

    def _worse_by(self, result: Result, other: Result) -> float:
        spec = self._spec
        one, another = (Valuation.of_result(spec, r).of(spec.goal.loss) for r in (result, other))
        return rounded(Fraction(one - another))

    def _proved(self, other: Result) -> bool:
        return self._base.goals[0].proved and other.status == "optimal"
