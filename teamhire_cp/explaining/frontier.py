"""The Pareto frontier of two goals, by the epsilon-constraint method.

Each solve seeks the least `a`, and then the least `b`, among the plans whose `b` is under a cap.
If that is proved, no plan dominates its point, and no other point lies between it and the cap. So
the frontier is complete once that is proved with no cap, and with each point's own `b` as the cap.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, overload

from teamhire_cp.data import notebook
from teamhire_cp.data.checker import relative_gap
from teamhire_cp.data.result import GoalResult, Result
from teamhire_cp.data.values import rounded
from teamhire_cp.explaining.inquiry import Inquiry
from teamhire_cp.language.checking import Valuation
from teamhire_cp.language.expressions import Expression
from teamhire_cp.language.specification import Goal, Specification
from teamhire_cp.language.terms import Number
from teamhire_cp.running.interrupts import delivered, despite_ctrl_c
from teamhire_cp.running.options import Options
from teamhire_cp.solving.run import CUT_SHORT

SHARE_FOR_AN_END = 0.15  # of the time that is left
MOST_SOLVES_AHEAD = 12  # to share the time among; the points still to be found may be far fewer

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
        self._halved: set[tuple[Cap, Cap]] = set()
        self._is_timed = inquiry.options.time_limit is not None
        self._reasons: tuple[str, ...] = ()

    def work(self) -> None:
        """Solve until the frontier is complete. Under a time limit, outline all of it first."""
        clock = self.inquiry.clock
        if not self._attempts:
            self._solve_under(math.inf, SHARE_FOR_AN_END)
            if self._is_timed and self._found:
                self._solve_far_end()
        while not clock.reason and (gaps := self._open_gaps(self._hopeless)):
            low, cap = min(gaps, key=lambda gap: (self._attempts[gap[1]], gap[0] - gap[1]))
            ahead = min(sum(min(high - least, 4) for least, high in gaps), MOST_SOLVES_AHEAD)
            if self._is_timed and 1 < cap - low < math.inf and (low, cap) not in self._halved:
                self._halved.add((low, cap))
                cap = low + math.ceil((cap - low) / 2)
            self._solve_under(cap, min(2 ** self._attempts[cap] / (ahead + 1), 1))

    def frontier(self) -> Frontier:
        complete, clock = not self._open_gaps(), self.inquiry.clock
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

    def _open_gaps(self, but: set[Cap] | None = None) -> list[tuple[Cap, Cap]]:
        """Return each cap that is not settled, after the next point's `b`."""
        levels: list[Cap] = [math.inf, *(point.b for point in self._best()), -math.inf]
        return [
            (low, cap)
            for cap, low in itertools.pairwise(levels)
            if cap not in (but or ()) and not any(lo < cap <= hi for lo, hi in self._settled)
        ]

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
        bound = max((bound for cap, bound in self._bounds if point.b < cap), default=None)
        bound = a if proved else bound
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
