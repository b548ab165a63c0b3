"""One solve: its clocks, its incumbent and its remarks, and the result that they add up to."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from teamhire_cp.certificates.numbering import of_shortage
from teamhire_cp.compiler import shortage
from teamhire_cp.compiler.collector import collector_paused
from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.referee import Referee, Staffing
from teamhire_cp.data import checker
from teamhire_cp.data.errors import NO_MEMORY, InputError, SolverError, lacks_memory, listing
from teamhire_cp.data.lacking import lacking_skills
from teamhire_cp.data.metrics import MEASURES, measure
from teamhire_cp.data.recognising.plans import labels_of
from teamhire_cp.data.result import OPEN_CHOICE, GoalResult, Result, Status
from teamhire_cp.data.values import LARGEST_TOTAL, rounded
from teamhire_cp.language import checking
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.expressions import Constraint
from teamhire_cp.language.noise import warnings_about
from teamhire_cp.language.specification import Goal, Specification
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.incumbent import Incumbent
from teamhire_cp.running.interrupts import despite_ctrl_c
from teamhire_cp.running.options import ON_A_BACKEND, Options
from teamhire_cp.running.recorder import Recorder
from teamhire_cp.running.workers import leaving_no_work, supervise
from teamhire_cp.solving.changes import changes
from teamhire_cp.solving.memory import Memory

Step = Callable[["Run"], object]
CUT_SHORT = "as its search was cut short"
NO_PLAN: dict[str, Any] = {"metrics": dict.fromkeys(MEASURES)}


class LaterGoal(NamedTuple):
    """The search for a goal after the first, and the constraint that held the main one."""

    search: Incumbent
    main_held: Constraint


class Standing(NamedTuple):
    """How far a goal has got, in exact figures."""

    value: Fraction | None = None
    bound: Fraction | None = None
    proved: bool = False


class Run:
    """A specification being solved, with `share` of the time for the goal that has the first turn.

    That is its first priority, if it has any. The result is about the goal at the place `main`.
    """

    def __init__(
        self,
        spec: Specification,
        options: Options,
        root: Clock,
        *,
        share: float = 1,
        problem: Problem | None = None,
        memory: Memory | None = None,
    ) -> None:
        self.spec, self.options, self.memory = spec, options, memory
        self.turns, self.main = (*spec.priorities, *spec.goals), len(spec.priorities)
        self.outcomes: dict[int, str | None] = {}  # how the turn of each priority has ended
        self.clock = Clock(options.time_limit, parent=root)
        self.goal_clock = self.clock
        if share < 1:
            self.goal_clock = Clock(share * self.clock.remaining, parent=self.clock)
        self._problem, self.recorder = problem, Recorder(self.clock)
        self.later_goals: dict[int, LaterGoal] = {}  # by their places, as each has its turn
        self._incumbent: Incumbent | None = None  # made once the clock is watched, as it takes time
        self._reasons: list[str] = []
        self._warnings = dict.fromkeys(spec.instance.warnings)
        self._callback_error: BaseException | None = None
        self._ended = False

    @property
    def incumbent(self) -> Incumbent:
        assert self._incumbent
        return self._incumbent

    @property
    def has_begun(self) -> bool:
        """Whether the model was compiled in time, so that there is an incumbent."""
        return self._incumbent is not None

    def is_main_goal_proved(self, plan: Staffing) -> bool:
        valuation = Valuation(self.spec, plan.team, plan.assignments, plan.values)
        return self._standings(valuation)[0].proved

    def warn(self, *warnings: str) -> None:
        self._warnings = self._warnings | dict.fromkeys(warnings)

    def withdraw(self, warning: str) -> None:
        self._warnings = {other: None for other in self._warnings if other != warning}

    def give_reason(self, reason: str) -> None:
        """Say why there is no team."""
        self._reasons.append(reason)

    def carry_out(self, method: Step, *, first: Step | None = None) -> Result:
        """Run a method under the clock, and return the best that it handed in.

        `first` is done before it however short the time is, so that a start is never lost.
        """
        with leaving_no_work(self.clock):
            if first:
                self._supervise(Clock(parent=self.clock.root), first)
            if not self._ended:
                self._supervise(self.clock, method)
            result = despite_ctrl_c(self.clock, self._close)
            if self._callback_error:
                raise self._callback_error
        return result

    def _supervise(self, clock: Clock, step: Step) -> None:
        def work() -> None:
            if self._incumbent or self._begin(clock):
                step(self)

        if error := supervise(clock, work):
            if isinstance(error, InputError) or not isinstance(error, Exception):
                raise error
            self._fail(error)

    @collector_paused()
    def _begin(self, clock: Clock) -> bool:
        """Compile the specification, and return whether its skills suffice for a search."""
        spec = self.spec.with_goals(*self.turns)
        by_pair = len(spec.goals) > 1  # a later goal may care who works where
        with self.recorder.timing("compiling the model", spec.goal.name):
            problem = self._problem or compiled(spec, clock.checkpoint, by_pair=by_pair)
        if max(abs(problem.real(end)) for end in problem.span) > LARGEST_TOTAL:
            raise InputError(f"the objective could pass {LARGEST_TOTAL:g}; scale its weights down")
        self.warn(*warnings_about(self.spec, clock.checkpoint))
        referee = Referee(spec, problem)
        self._incumbent = Incumbent(
            referee, self.options, self.goal_clock, self._report, self.warn, self.recorder
        )
        if found := shortage.shortages(problem):
            self._reasons = shortage.describe(self.spec.instance, problem, found)
            instance, skill = self.spec.instance, found[0].skill
            derivation = of_shortage(instance, problem, skill) if self.options.certifies else None
            self.incumbent.raise_bound(math.inf, "presolve", derivation)
            self._end()
        return not found

    def _report(self) -> None:
        if error := self.incumbent.contradiction:
            self._fail(error)
        elif self.options.callback and not self._ended:
            try:
                enough = self.options.callback(self._result("running"))
            except BaseException as raised:  # raised again in the caller's thread
                self._callback_error, enough = raised, True
            if enough:
                self.clock.root.stop("callback")
                self._end()

    def _fail(self, error: Exception) -> None:
        """End the solve because something broke, keeping what was found."""
        cause = f"{type(error).__name__}: {error}"
        self.warn(f"the solver failed: {NO_MEMORY if lacks_memory(error) else cause}")
        self.clock.stop("error")
        self._end()

    def _end(self) -> None:
        self._ended = True
        if self._incumbent:
            self._incumbent.close()

    def _close(self) -> Result:
        self._end()
        self.clock.stop("finished")
        result = self._result(self.clock.reason or "finished")
        if faults := checking.check(self.spec, result):
            raise SolverError(f"a result failed its check, which is a bug: {faults[0]}")
        return result

    def _result(self, stop_reason: str) -> Result:
        spec, options, incumbent = self.spec, self.options, self._incumbent
        best = incumbent.answer if incumbent else None
        valuation = Valuation(spec, best.team, best.assignments, best.values) if best else None
        standings = self._standings(valuation)
        main, *later = map(_reported, spec.goals, standings)
        if best:
            is_done = main.proved and list(self.outcomes.values()) == ["proved"] * self.main
            is_done &= not spec.needs_all_goals or all(goal.proved for goal in later)
            status: Status = "optimal" if is_done else "feasible"
        else:
            is_done = incumbent is not None and incumbent.goal == "proved"
            status = "infeasible" if is_done else "unknown"
        if is_done and stop_reason != "running" and not (best and spec.instance.preferences):
            stop_reason = "proved"
        name, gap, (value, bound, _) = spec.objective_name, None, standings[0]
        if value is not None and bound is not None:
            gap = float(checker.relative_gap(value, bound))
        plan = self._plan_fields(best, final=stop_reason != "running") if best else NO_PLAN
        cut_short = self._cut_short() if best and stop_reason != "running" else ()
        return Result(
            status=status,
            stop_reason=stop_reason,
            bound=main.bound if name == "cost" else None,
            gap=gap,
            problem=spec.problem,
            method=options.method,
            backend=options.backend if options.method in ON_A_BACKEND else None,
            seed=options.seed,
            seconds=round(self.clock.seconds, 4),
            reasons=tuple(self._reasons or [self._usual_reason()] * (status == "infeasible")),
            warnings=(*self._warnings, *cut_short, *self._unavailable_members(best)),
            objective_name=name,
            objective=main.value,
            objective_bound=main.bound,
            goals=(main, *later),
            broken=valuation.broken(spec) if valuation else {},
            trace=() if incumbent and incumbent.contradiction else self.recorder.trace,
            stages=self.recorder.stages,
            partial=spec.partial,
            **plan,
        )

    def _standings(self, plan: Valuation | None) -> list[Standing]:
        """Return those of the main goal and the later ones."""
        return [self._first_standing(), *self._later_standings(plan)][self.main :]

    def _first_standing(self) -> Standing:
        if not (incumbent := self._incumbent):
            return Standing()
        best, real, proved = incumbent.answer, incumbent.problem.real, incumbent.goal == "proved"
        has_bound = incumbent.bound is not None and bool(best or not proved)
        bound = real(int(incumbent.bound or 0)) if has_bound else None
        return Standing(real(best.value) if best else None, bound, proved and best is not None)

    def _later_standings(self, plan: Valuation | None) -> Iterator[Standing]:
        for position, goal in enumerate(self.turns[1:], start=1):
            if plan is None or position < self.main:
                yield Standing()
                continue
            value, turn = Fraction(plan.of(goal.expression)), self.later_goals.get(position)
            # Once slack has worsened the main goal, this one was sought among too few plans.
            search = turn.search if turn and plan.of(turn.main_held) else None
            bound, proved = None, search is not None and search.goal == "proved"
            # The run may have ended just before its last plan, or slack may have worsened it.
            if search and (goal.is_own or position == self.main):
                proved &= bool(search.answer and search.problem.real(search.answer.value) == value)
            if search and search.bound is not None and math.isfinite(search.bound):
                # The preference score may also count people whom only a constraint needs.
                better = max if goal.maximizes else min
                bound = value if proved else better(value, search.problem.real(int(search.bound)))
            yield Standing(value, bound, proved)

    def _cut_short(self) -> Iterator[str]:
        for position, goal in enumerate(self.turns):
            turn = self.later_goals.get(position)
            if position < self.main and (outcome := self.outcomes.get(position)) != "proved":
                why = "as its search stopped at the gap" if outcome else CUT_SHORT
                yield f"{OPEN_CHOICE} for the {goal.name}, {why}"
            elif position > self.main and not (goal.is_payroll or (turn and turn.search.goal)):
                what = {"preferences": "preference score"}.get(goal.name, goal.name)
                what = f"goal {goal.name}" if goal.is_own else what
                end = "highest" if goal.maximizes else "lowest"
                yield f"the {what} is not proved to be the {end}, {CUT_SHORT}"

    def _plan_fields(self, best: Staffing, *, final: bool) -> dict[str, Any]:
        spec, keep = self.spec, self.options.keep
        instance, problem, staff = spec.instance, spec.problem, best.assignments
        explained = best.declined and final  # it takes too long to do at each improvement
        payroll = checker.plan_payroll(instance, best.team, staff)
        return {
            "cost": rounded(checker.plan_cost(instance, best.team, staff)),
            "team": best.team,
            "assignments": staff,
            "metrics": measure(instance, best.team, staff, problem, declines=bool(spec.optional)),
            "values": {n: value for n, value in best.values.items() if n not in spec.optional},
            "declined": best.declined,
            "lacking": lacking_skills(instance, staff, best.declined, problem) if explained else {},
            "changes": changes(keep, instance, staff) if keep else None,
            "labels": labels_of(instance, best.team, staff) if final else {},
            "payroll": rounded(payroll) if "salaried" in instance.features else None,
        }

    def _unavailable_members(self, best: Staffing | None) -> list[str]:
        team = best.team if best and self.spec.problem == "pfth" else ()
        names = [member for member in team if self.spec.instance.expert_by_id[member].limit == 0]
        return [f"pfth ignores limits, even of 0, and hires {listing(names)}"] if names else []

    def _usual_reason(self) -> str:
        incumbent = self._incumbent
        if incumbent and incumbent.best:
            value = rounded(incumbent.problem.real(incumbent.best.value))
            if self.turns[0].name == "cost":
                return f"no team fits the budget; one that costs {value} exists"
            return f"no plan meets the constraint on the objective; one that reaches {value} exists"
        what = "constraints" if self.spec.added else "limits and rules"
        return f"no assignment meets all {what} at once; explain finds the conflict"


def _reported(goal: Goal, standing: Standing) -> GoalResult:
    value, bound = (None if figure is None else rounded(figure) for figure in standing[:2])
    return GoalResult(goal.name, value, bound, standing.proved)
