"""The best checked team and the best bound of a solve, and the result that they add up to."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from teamhire_cp.data import checker
from teamhire_cp.data.errors import NO_MEMORY, InputError, SolverError, lacks_memory
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.metrics import MEASURES, measure
from teamhire_cp.data.result import Result, Status
from teamhire_cp.data.rules import Budget
from teamhire_cp.data.values import exact, rounded
from teamhire_cp.modelling.arrays import Ints
from teamhire_cp.modelling.problem import Plan, Problem, encode
from teamhire_cp.modelling.pruning import pruned
from teamhire_cp.modelling.shortage import listing
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.interrupts import despite_ctrl_c
from teamhire_cp.running.options import Options
from teamhire_cp.running.workers import leaving_no_work, supervise

Step = Callable[["Tracker"], object]


@dataclass(frozen=True)
class Staffing:
    """A checked plan, by number and by id."""

    plan: Plan
    cost: int
    team: tuple[str, ...]
    assignments: dict[str, tuple[str, ...]]
    metrics: dict[str, float | None]


class Tracker:
    """Where every method hands in its teams and bounds, from any thread. Costs are in units.

    A budget only decides whether the cheapest team counts. So teams above it are kept, to guide
    the search, but never reported, and a bound above it proves that there is no team.
    """

    problem: Problem  # these two are set once the clock is watched, as encoding takes time
    _affordable: int

    def __init__(self, instance: Instance, options: Options, clock: Clock) -> None:
        self.instance, self.options, self.clock = instance, options, clock
        self.best: Staffing | None = None
        self.bound: float | None = None  # infinite once there is proof that no team exists
        self.reasons: list[str] = []
        self.warnings: list[str] = []
        self.cost_clock = clock  # stopped at the goal; a solve with a second goal gives its own
        self._lock = threading.RLock()
        self._callback_error: BaseException | None = None
        self._closed, self._takes_offers = False, True
        unbudgeted = [rule for rule in instance.rules if not isinstance(rule, Budget)]
        same = len(unbudgeted) == len(instance.rules)
        self._without_budget = instance if same else instance.replace(rules=unbudgeted)

    @property
    def cost(self) -> float:
        """The best team's cost; infinite without one."""
        return math.inf if self.best is None else self.best.cost

    @property
    def ceiling(self) -> int:
        """The highest cost that a team worth finding can have."""
        return min(self._affordable, self.best.cost - 1) if self.best else self._affordable

    @property
    def goal(self) -> str | None:
        """The stop reason, if the search has got as far as it was asked to."""
        if self.bound is None:
            return None
        if self.bound > self.ceiling:
            return "proved"
        best = self._reportable
        if best and best.cost - int(self.bound) <= exact(self.options.gap) * best.cost:
            return "gap"
        return None

    def begin(self, problem: Problem) -> None:
        """Take the instance as arrays."""
        everyone, budget = int(problem.cost.sum()), problem.rules.budget
        self.problem = problem
        self._affordable = everyone if budget is None else min(everyone, budget)

    def run(self, method: Step, *, first: Step | None = None) -> Result:
        """Run a method under the clock, and return the best that it handed in.

        `first` is done before it however short the time is, so that a start is never lost.
        """
        with leaving_no_work(self.clock):
            if first:
                self._supervise(Clock(parent=self.clock.root), first)
            if not self._closed:
                self._supervise(self.clock, method)
            result = despite_ctrl_c(self.clock, self._close)
            if self._callback_error:
                raise self._callback_error
        return result

    def _supervise(self, clock: Clock, step: Step) -> None:
        def work() -> None:
            if not hasattr(self, "problem"):
                self.begin(encode(self.instance, limits=self.options.problem == "pcth"))
            step(self)

        if error := supervise(clock, work):
            if isinstance(error, InputError) or not isinstance(error, Exception):
                raise error
            self.fail(error)

    def _close(self) -> Result:
        with self._lock:
            self._closed = True
            self.clock.stop("finished")
        result = self._result(self.clock.reason or "finished")
        if faults := checker.check(self.instance, result):
            raise SolverError(f"a result failed its check, which is a bug: {faults[0]}")
        return result

    def fail(self, error: Exception) -> None:
        """End the solve because something broke, keeping what was found."""
        cause = f"{type(error).__name__}: {error}"
        self.warnings.append(f"the solver failed: {NO_MEMORY if lacks_memory(error) else cause}")
        self.clock.stop("error")
        self._closed = True

    def offer(self, plan: Plan) -> bool:
        """Keep a plan, less its needless assignments, if it is valid and the cheapest so far."""
        staffing = self.checked(pruned(self.problem, plan))
        with self._lock:
            if staffing and staffing.cost < self.cost and self._takes_offers:
                self.adopt(staffing)
        return staffing is not None

    def close_to_offers(self) -> None:
        """Ignore plans and bounds from now on; a solver that is slow to stop may bring one."""
        self._takes_offers = False

    def checked(self, plan: Plan, team: Ints | None = None) -> Staffing | None:
        """Return a plan as it stands, if the checker passes it."""
        instance, kind = self._without_budget, self.options.problem
        team = self.problem.team_of(plan) if team is None else team
        staff: list[list[str]] = [[] for _ in instance.projects]
        for expert, project in zip(plan.experts.tolist(), plan.projects.tolist(), strict=True):
            staff[project].append(instance.experts[expert].id)
        assignments = {p.id: tuple(ids) for p, ids in zip(instance.projects, staff, strict=True)}
        ids = tuple(instance.experts[expert].id for expert in team.tolist())
        if any(checker.staffing_faults(instance, ids, assignments, kind)):
            return None
        cost = int(self.problem.cost[team].sum())
        return Staffing(plan, cost, ids, assignments, measure(instance, ids, assignments, kind))

    def adopt(self, staffing: Staffing) -> None:
        """Make a checked staffing the best, whatever it costs."""
        with self._lock:
            if not self._closed:
                self.best = staffing
                self._changed()

    def raise_bound(self, bound: float) -> None:
        """Keep a lower bound for the whole instance, if it is the best so far."""
        with self._lock:
            if (
                self._takes_offers
                and not self._closed
                and (self.bound is None or bound > self.bound)
            ):
                self.bound = max(bound, 0)
                self._changed()

    @property
    def _reportable(self) -> Staffing | None:
        return self.best if self.best and self.best.cost <= self._affordable else None

    def _changed(self) -> None:
        if self.bound is not None and self.bound > self.cost:
            self.bound = None
            self.fail(SolverError("it gave a bound above a checked team, so no bound is trusted"))
        if goal := self.goal:
            self.cost_clock.stop(goal)
            # What a solver adds before it notices would depend on timing.
            self._takes_offers &= self.options.cores > 1
        if self.options.callback and not self._callback_error:
            try:
                if self.options.callback(self._result("running")):
                    self.clock.root.stop("callback")
                    self._closed = True
            except BaseException as error:  # raised again in the caller's thread
                self._callback_error, self._closed = error, True
                self.clock.root.stop("callback")

    def _result(self, stop_reason: str) -> Result:
        best, bound, options = self._reportable, self.bound, self.options
        proved = self.goal == "proved"
        status: Status = "unknown"
        if best:
            status = "optimal" if proved else "feasible"
        elif proved:
            status, bound = "infeasible", None
        gap = None
        if best and bound is not None:
            gap = float(Fraction(best.cost - int(bound), best.cost or 1))
        if proved and self.cost_clock is self.clock and stop_reason != "running":
            stop_reason = "proved"
        return Result(
            status=status,
            stop_reason=stop_reason,
            cost=self._money(best.cost) if best else None,
            bound=None if bound is None else self._money(int(bound)),
            gap=gap,
            team=best.team if best else (),
            assignments=best.assignments if best else {},
            problem=options.problem,
            method=options.method,
            backend=options.backend if options.method == "exact" else None,
            seed=options.seed,
            seconds=round(self.clock.seconds, 4),
            metrics=best.metrics if best else dict.fromkeys(MEASURES),
            reasons=tuple(self.reasons or self._default_reasons(status)),
            warnings=(*self.warnings, *self._unavailable_members()),
        )

    def _unavailable_members(self) -> list[str]:
        team = self._reportable.team if self._reportable and self.options.problem == "pfth" else ()
        names = [member for member in team if self.instance.expert_by_id[member].limit == 0]
        return [f"pfth ignores limits, even of 0, and hires {listing(names)}"] if names else []

    def _default_reasons(self, status: Status) -> list[str]:
        if status != "infeasible":
            return []
        if self.best:
            return [f"no team fits the budget; one that costs {self._money(self.best.cost)} exists"]
        return ["no assignment meets all limits and rules at once; explain finds the conflict"]

    def _money(self, units: int) -> float:
        return rounded(units * self.problem.unit)
