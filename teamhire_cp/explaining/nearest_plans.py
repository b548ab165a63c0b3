"""Answering a question about a plan, with plans that are near it.

Beyond what the question forces, only a few people may move. This is local branching (Fischetti and
Lodi, 2003): such a plan is one that a manager can act on, and a solver finds it or rules it out in
a moment. Nothing else is taken on. If all the work cannot be kept, there are two ways out: to hire,
or to give up the least value.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from teamhire_cp.data import checker
from teamhire_cp.data.errors import SolverError
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Project
from teamhire_cp.data.result import FEWEST_CHANGES, Change, Result
from teamhire_cp.data.rules import MustHire, NeverHire, Pin
from teamhire_cp.data.unproved import result_of
from teamhire_cp.data.values import rounded
from teamhire_cp.explaining.departures import Departure
from teamhire_cp.explaining.explanation import Answer
from teamhire_cp.explaining.hires import Market
from teamhire_cp.explaining.inquiry import Inquiry
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.expressions import Expression
from teamhire_cp.language.specification import Goal, Specification
from teamhire_cp.running.clock import Clock
from teamhire_cp.solving.changes import count_of_changes, differences

OTHER_MOVES = 3  # how many may join a staffed project, beyond those who have to
CHANGES_FOR_A_HIRE = 100  # so many that no hire is made to save changes
SECONDS_A_SOLVE = 2.5  # under a time limit; a question takes up to three
LEAST_SECONDS = 10  # for a question, though later ones may then get none
PAIRS_FOR_ONE_MODEL = 200_000  # up to here, the solver alone is quicker than the engine


def answers(
    spec: Specification, plan: Result, departures: Sequence[Departure], inquiry: Inquiry
) -> list[Answer]:
    """Answer questions in turn, for as long as there is time."""
    found: list[Answer] = []

    def work() -> None:
        for done, departure in enumerate(departures):
            inquiry.clock.checkpoint()
            seconds = max(inquiry.clock.remaining / (len(departures) - done), LEAST_SECONDS)
            part = replace(inquiry)
            part.clock = Clock(seconds if math.isfinite(seconds) else None, parent=inquiry.clock)
            found.append(_Nearby(spec, plan, departure, part).answer())

    inquiry.run(work)
    return list(found)


class _Nearby:
    """The plans that meet one departure, and are near a plan."""

    def __init__(
        self, spec: Specification, plan: Result, departure: Departure, inquiry: Inquiry
    ) -> None:
        self._spec, self._plan, self._departure, self._inquiry = spec, plan, departure, inquiry
        self._taken = [project.id for project in departure.taken]
        moved = departure.lost or departure.joining
        self._left = [project for project, staff in plan.assignments.items() if moved in staff]
        self._is_complete = True  # each search has come to its end

    def answer(self) -> Answer:
        departure, spec = self._departure, self._spec
        if departure.is_met:
            return replace(departure.answer, plan=self._plan, extra_cost=0, proved=True)
        if departure.is_barred:
            return replace(departure.answer, proved=True)
        whole = _without(spec.instance, departure.lost)
        out = set(self._plan.declined)
        parts = [ps for ps in whole.engagements if ps[0].id not in out or self._is_taken(ps)]
        work = whole.with_only([project for projects in parts for project in projects])
        answer = departure.answer
        if not (other := self._with_all_work(work)).has_team:
            answer = self._with_hires(answer, work)
            if spec.optional:
                other = self._with_less_work(work)
        answer = replace(answer, proved=self._is_complete)
        return self._with_plan(answer, whole, other) if other.has_team else answer

    def _is_taken(self, parts: Sequence[Project]) -> bool:
        return any(project.id in self._taken for project in parts)

    def _with_all_work(self, work: Instance) -> Result:
        model = self._near(Specification.of(work, self._spec.problem, "cost"))
        return self._solve(model.with_goals(*self._fewest_changes(model)), 1 / 3)

    def _with_hires(self, answer: Answer, work: Instance) -> Answer:
        """Hire for as few as can be of the seats that the departure leaves open."""
        market = Market(work, self._spec.problem, {*self._taken, *self._left})
        model = self._near(market.spec)
        nearest = CHANGES_FOR_A_HIRE * market.seats + self._fewest_changes(model)[0].stated
        goals = Goal("hires and changes", nearest), replace(model.goal, breaks_ties=True)
        if not (found := self._solve(model.with_goals(*goals), 1 / 2)).has_team:
            return answer
        moves = self._changes(market.insiders(found))
        return replace(answer, hires=market.hires(found), moves=moves)

    def _changes(self, assignments: checker.Assignments) -> tuple[Change, ...]:
        before = {project: self._plan.assignments.get(project, ()) for project in assignments}
        return differences(before, assignments)

    def _with_less_work(self, work: Instance) -> Result:
        is_partial = self._spec.partial
        if not (is_partial or any(not checker.is_required(ps) for ps in work.engagements)):
            return Result(status="infeasible")
        model = self._near(Specification.of(work, self._spec.problem, "value", is_partial))
        first = (*model.priorities, model.goal)
        return self._solve(replace(model, priorities=first, goals=self._fewest_changes(model)), 1)

    def _near(self, model: Specification) -> Specification:
        """Add the departure itself, and the limit on moves."""
        sums, departure = model.sums, self._departure
        staffed = {key: staff for key, staff in self._plan.assignments.items() if staff}
        stay = sum(sums.assigned(staff, key) for key, staff in staffed.items())
        forced = len(self._left) + bool(departure.joining)
        wanted = [sums.assigned(projects=list(staffed)) - stay <= forced + OTHER_MOVES]
        wanted += [sums.staffed(project) >= 1 for project in self._taken[:1]]
        if departure.joining:
            wanted.append(sums.assigned(departure.joining, self._taken) >= 1)
        return model.with_constraints(*wanted)

    def _fewest_changes(self, model: Specification) -> tuple[Goal, Goal]:
        """Making way for a newcomer is no change, or else they would only be added on top."""
        sums = model.sums
        count: Expression = count_of_changes(self._plan, sums)
        for project in self._taken:
            staff = self._plan.assignments.get(project, ())
            count -= len(staff) - sums.assigned(staff, project)
        return Goal(FEWEST_CHANGES, count), Goal("cost", sums.cost, breaks_ties=True)

    def _solve(self, model: Specification, share: float) -> Result:
        """Solve for a moment, and go on for all of the share only if that has shown nothing."""
        inquiry, pairs = self._inquiry, len(model.instance.experts) * len(model.instance.projects)
        way = {"formulation": "strong"} if pairs <= PAIRS_FOR_ONE_MODEL else {"start": self._plan}
        moment = SECONDS_A_SOLVE / max(inquiry.clock.remaining, SECONDS_A_SOLVE)
        result = inquiry.solve(model, min(share, moment or share), **way)
        if result.status == "unknown" and 0 < moment < share:
            result = inquiry.solve(model, share, **way)
        self._is_complete &= result.status in ("optimal", "infeasible")
        return result

    def _with_plan(self, answer: Answer, instance: Instance, found: Result) -> Answer:
        spec, plan = self._spec, self._plan
        out = {*found.declined, *(instance.project_by_id.keys() - found.assignments.keys())}
        other = result_of(
            instance, found.team, found.assignments, out,
            problem=spec.problem, partial=spec.partial, method=found.method,
        )  # fmt: skip
        if faults := checker.check(instance, other):
            raise SolverError(f"a result failed its check, which is a bug: {faults[0]}")
        was, is_now = (Valuation.of_result(spec, one).of(spec.goal.loss) for one in (plan, other))
        return replace(
            answer,
            plan=other,
            changes=self._changes(other.assignments),
            extra_cost=rounded(Fraction(is_now - was)),
            dropped=found.declined,
        )


def _without(instance: Instance, lost: str | None) -> Instance:
    if lost is None:
        return instance
    kept = (r for r in instance.rules if not (isinstance(r, MustHire | Pin) and r.expert == lost))
    return instance.replace(rules=[*kept, NeverHire(lost)])
