"""The Pareto frontier of two goals, by the epsilon-constraint method.

Each solve seeks the least `a`, and then the least `b`, among the plans whose `b` is under a cap.
If that is proved, no plan dominates its point, and no other point lies between it and the cap. So
the frontier is complete once that is proved with no cap, and with each point's own `b` as the cap.

A cap makes a problem much harder. So under a time limit, weighted sums of the two goals outline the
frontier first. A least sum is not dominated, and a bound on it is a line that no point lies under.
MultiObjectiveAlgorithms.jl has the two methods, as `EpsilonConstraint` and `Dichotomy`.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Context
from fractions import Fraction
from typing import NamedTuple, overload

from teamhire_cp.data import notebook
from teamhire_cp.data.checker import relative_gap
from teamhire_cp.data.result import GoalResult, Result
from teamhire_cp.data.values import exact, rounded
from teamhire_cp.explaining.inquiry import Inquiry
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.expressions import Expression
from teamhire_cp.language.specification import Goal, Specification
from teamhire_cp.language.terms import Number
from teamhire_cp.running.interrupts import delivered, despite_ctrl_c
from teamhire_cp.running.options import Options
from teamhire_cp.solving.run import CUT_SHORT

# Of the time that is left. There may be few points or hundreds, and a cap that fails gets more.
SHARE_FOR_AN_END, SHARE_FOR_A_SUM, SHARE_FOR_A_CAP = 0.12, 0.1, 0.15

Cap = Number | float  # `b` must be less than this


@dataclass(frozen=True)
class Frontier(Sequence[Result]):
    """The best trade-offs between two goals: a sequence of results, by rising first goal.

    No result is as good as another on both goals. Its `goals` have the two values, and it is
    `optimal` if no plan at all dominates it. Its bound and gap are about the first goal, among the
    plans that are as good on the second.

    Attributes:
        results: The results.
        complete: Whether it is proved that these are all the non-dominated pairs of values.
        notes: Why there is no plan, or why the frontier may not be complete.

    Example:
        >>> model = th.pcth(th.read("example:agency"))
        >>> frontier = model.frontier(model.cost, model.hired())
        >>> frontier.complete, frontier[0].cost
        (True, 61900.5)
    """

    results: tuple[Result, ...]
    complete: bool
    notes: tuple[str, ...] = ()

    @overload
    def __getitem__(self, place: int) -> Result: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[Result]: ...
    def __getitem__(self, place: int | slice) -> Result | Sequence[Result]:
        return self.results[place]

    def __len__(self) -> int:
        return len(self.results)

    def _repr_html_(self) -> str:
        names = [goal.name for result in self[:1] for goal in result.goals]
        rows = [(*(goal.value for goal in r.goals), r.status == "optimal") for r in self]
        return notebook.view(
            "Frontier" + " (not proved complete)" * (not self.complete),
            notebook.table((*names, "proved"), rows, len(rows)),
            notebook.notes("note", self.notes),
        )


def frontier_of(spec: Specification, a: Expression, b: Expression, options: Options) -> Frontier:
    """Find the frontier of a model, whose soft constraints worsen `a`."""
    goals = Goal("objective", a, soft=spec.soft), Goal("objective", b)
    spec = spec.with_instance(spec.instance.replace(preferences=())).with_goals(*goals)
    search = _Search(spec, Inquiry(options))
    despite_ctrl_c(search.inquiry.clock, search.work)
    return delivered(search.inquiry.clock, search.frontier())


class _Point(NamedTuple):
    a: Number
    b: Number


class _Search:
    def __init__(self, spec: Specification, inquiry: Inquiry) -> None:
        self._spec, self.inquiry = spec, inquiry
        self._found: dict[_Point, Result] = {}
        self._proved: set[_Point] = set()
        self._settled: list[tuple[Cap, Cap]] = []  # the caps above one, and up to the other
        self._bounds: list[tuple[Cap, float]] = []  # on `a`, under each cap
        self._attempts: Counter[Cap] = Counter()
        self._hopeless: set[Cap] = set()  # more time would not help
        self._lines: list[tuple[Fraction, Fraction]] = []  # weights of `b`, with bounds on the sum
        self._weighed: set[tuple[_Point, _Point]] = set()
        self._is_timed = inquiry.options.time_limit is not None
        self._reasons: tuple[str, ...] = ()

    def work(self) -> None:
        """Solve until the frontier is complete. Under a time limit, outline all of it first."""
        clock = self.inquiry.clock
        if not self._attempts:
            self._solve_under(math.inf, SHARE_FOR_AN_END)
            if self._is_timed and self._found:
                self._solve_far_end()
        while self._is_timed and not clock.reason and (neighbours := self._widest_gap()):
            self._solve_between(*neighbours)
        while not clock.reason and (
            caps := [c for c in self._open_caps() if c not in self._hopeless]
        ):
            cap = min(caps, key=self._attempts.__getitem__)
            share = max(SHARE_FOR_A_CAP * 2 ** self._attempts[cap], 1 / (len(caps) + 1))
            self._solve_under(cap, min(share, 1))

    def frontier(self) -> Frontier:
        complete, clock = not self._open_caps(), self.inquiry.clock
        notes = [*self._reasons, *self.inquiry.notes]
        notes += [f"stopped early: {clock.reason or 'solver-limit'}"] * (not complete)
        return Frontier(tuple(map(self._restated, self._best())), complete, tuple(notes))

    def _best(self) -> Iterator[_Point]:
        """Yield the points that no other found so far dominates, by rising `a`."""
        least: Cap = math.inf
        for point in sorted(self._found):
            if point.b < least:
                least = point.b
                yield point

    def _open_caps(self) -> list[Cap]:
        caps = [math.inf, *(point.b for point in self._best())]
        return [cap for cap in caps if not any(low < cap <= high for low, high in self._settled)]

    def _widest_gap(self) -> tuple[_Point, _Point] | None:
        """Return two neighbouring points that have not been weighed against each other."""
        pairs = (pair for pair in itertools.pairwise(self._best()) if pair not in self._weighed)
        return max(
            pairs, key=lambda two: (two[1].a - two[0].a) * (two[0].b - two[1].b), default=None
        )

    def _solve_between(self, left: _Point, right: _Point) -> None:
        """Minimise the weighted sum on which these two are about equal."""
        self._weighed.add((left, right))
        (a, b), slope = self._spec.goals, Fraction(right.a - left.a, left.b - right.b)
        weight = Fraction(Context(prec=2).divide(slope.numerator, slope.denominator))
        total = replace(a, stated=a.stated + weight * b.stated)
        self._keep(result := self.inquiry.solve(self._spec.with_goals(total), SHARE_FOR_A_SUM))
        if result.objective_bound is not None:
            self._lines.append((weight, exact(result.objective_bound)))

    def _solve_under(self, cap: Cap, share: float) -> None:
        a, b = self._spec.goals
        spec = self._spec.with_goals(a, replace(b, is_own=True))
        self._attempts[cap] += 1
        result = self.inquiry.solve(
            spec if cap == math.inf else spec.with_constraints(b.expression < cap), share
        )
        point = self._keep(result)
        if result.status in ("optimal", "infeasible"):
            self._settled.append((point.b if point else -math.inf, cap))
            self._reasons = result.reasons if cap == math.inf else self._reasons
        elif result.stop_reason != "time-limit":
            self._hopeless.add(cap)
        if result.objective_bound is not None:
            self._bounds.append((cap, result.objective_bound))

    def _solve_far_end(self) -> None:
        a, b = self._spec.goals
        result = self.inquiry.solve(
            self._spec.with_goals(b, replace(a, is_own=True)), SHARE_FOR_AN_END
        )
        if (point := self._keep(result)) and result.goals[0].proved:
            self._settled.append((-math.inf, point.b))

    def _keep(self, result: Result) -> _Point | None:
        if not result.has_team:
            return None
        plan = Valuation.of_result(self._spec, result)
        point = _Point(*(plan.of(goal.expression) for goal in self._spec.goals))
        if point not in self._proved:
            self._found[point] = result
        if result.status == "optimal":
            self._proved.add(point)
        return point

    def _restated(self, point: _Point) -> Result:
        """Return a point's result as one about the frontier, whichever solve found it."""
        result, proved = self._found[point], point in self._proved
        a, b = (rounded(Fraction(value)) for value in point)
        bounds = [bound for cap, bound in self._bounds if point.b < cap]
        bounds += [rounded(least - weight * point.b) for weight, least in self._lines]
        bound = a if proved else min(max(bounds), a) if bounds else None
        first, second = (str(goal.stated) for goal in self._spec.goals)
        return replace(
            result,
            stop_reason="proved" if proved else self.inquiry.clock.reason or result.stop_reason,
            objective=a,
            objective_bound=bound,
            gap=None if bound is None else float(relative_gap(Fraction(a), Fraction(bound))),
            goals=(
                GoalResult(first, a, bound, proved),
                GoalResult(second, b, b if proved else None, proved),
            ),
            metrics={**result.metrics, "objective": a, "objective_bound": bound},
            warnings=tuple(w for w in result.warnings if not w.endswith(CUT_SHORT)),
        )
