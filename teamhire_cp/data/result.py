"""The answer to a solve."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_args

from teamhire_cp.data import notebook, values
from teamhire_cp.data.choices import (
    ObjectiveName,
    ProblemName,
)
from teamhire_cp.data.display import money, percent
from teamhire_cp.data.errors import InputError, require_choice
from teamhire_cp.data.trace import Improvement, StageReport

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
PROBLEMS, OBJECTIVES = get_args(ProblemName), get_args(ObjectiveName)
FEWEST_CHANGES, PAYROLL = "changes", "payroll"  # the names of those goals
BY_HAND = "by hand"  # the method of a plan that was read from a table
OPEN_CHOICE = "the choice of work is not proved best"  # begins a warning


class Change(NamedTuple):
    """One difference between a plan and an earlier one.

    Attributes:
        expert: The expert's id.
        change: `joins` or `leaves`.
        project: The project's id.
    """

    expert: str
    change: str
    project: str


@dataclass(frozen=True)
class GoalResult:
    """How far one goal got, among the plans that are as good on the earlier goals.

    Attributes:
        name: `cost`, `profit`, `value`, `objective` (a model's own), `changes`, `preferences`,
            `payroll`, or the text of a later goal's expression.
        value: What the plan reaches; None without a plan.
        bound: No such plan does better than this; None if nothing is known.
        proved: Whether the value meets the bound.
    """

    name: str
    value: float | None = None
    bound: float | None = None
    proved: bool = False

    def __post_init__(self) -> None:
        figure = values.optional(values.total)
        values.clean_fields(self, name=values.text, value=figure, bound=figure, proved=values.flag)


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked team with what is known of its quality, or the reason why there is none.

    `solve` makes it. It cannot be changed.

    Attributes:
        status: `optimal` or `infeasible`, which are proved; `feasible` for a team that may not be
            the best; or `unknown`.
        stop_reason: Why the search ended, such as `proved`, `gap`, `time-limit` or `interrupt`.
        cost: What the team costs, but for the salaried; None without one.
        bound: No team costs less. It is None if nothing is known, or if the objective is not the
            cost.
        gap: The distance from the objective to its bound, over the larger of their magnitudes.
        team: The ids of those who are hired.
        assignments: The ids of the people on each project.
        problem: `pcth`, `pfth`, or `custom` for a model that began empty.
        method: The method that was asked for.
        backend: The backend; None for a method that uses none.
        seed: The seed that was asked for.
        seconds: How long the solve took.
        metrics: The team's size, the paper's other measures, and any preference score.
        reasons: Why there is no team, in sentences.
        warnings: What was assumed in reading, was not honoured, or went wrong.
        objective_name: `cost`, `profit`, `value`, or `custom` for a model's own.
        objective: The objective's value, whatever the objective is.
        objective_bound: No plan has a better objective.
        values: The value of each of a model's own variables, by name.
        declined: The ids of the optional projects that are not staffed.
        lacking: For a declined project, the skills for which the plan leaves nobody free.
        partial: Whether every project was made optional.
        changes: With `keep`, each `Change` from the earlier plan; else None.
        goals: A `GoalResult` for each goal, in order.
        broken: For each name of a model's soft constraints, how many the plan breaks, if any.
        payroll: What the work of the salaried people comes to; None if nobody is salaried.
        labels: The names, dates and skills by which `keep` knows the plan's people and projects
            again if their ids change. It does not count in `==`.
        trace: An `Improvement` for each better plan and bound, in order. It is not saved to files,
            and does not count in `==`.
        stages: A `StageReport` for each stage of the search. It is not saved or compared either.

    Example:
        >>> result = th.solve(th.read("example:paper"))
        >>> result.status, result.cost, result.team
        ('optimal', 21.0, ('C', 'D', 'F', 'G', 'H'))
    """

    status: Status
    stop_reason: str = "finished"
    cost: float | None = None
    bound: float | None = None
    gap: float | None = None
    team: tuple[str, ...] = ()
    assignments: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    problem: str = "pcth"
    method: str = "exact"
    backend: str | None = None
    seed: int = 0
    seconds: float = 0.0
    metrics: Mapping[str, float | None] = field(default_factory=dict, repr=False)
    reasons: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    objective_name: str = field(default="cost", repr=False)
    objective: float | None = None
    objective_bound: float | None = None
    values: Mapping[str, float] = field(default_factory=dict, repr=False)
    declined: tuple[str, ...] = field(default=(), repr=False)
    lacking: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    partial: bool = field(default=False, repr=False)
    changes: tuple[Change, ...] | None = field(default=None, repr=False)
    goals: tuple[GoalResult, ...] = field(default=(), repr=False)
    broken: Mapping[str, int] = field(default_factory=dict, repr=False)
    payroll: float | None = field(default=None, repr=False)
    labels: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, repr=False, compare=False)
    trace: tuple[Improvement, ...] = field(default=(), repr=False, compare=False)
    stages: tuple[StageReport, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        require_choice("status", self.status, get_args(Status))
        require_choice("problem", self.problem, (*PROBLEMS, "custom"))
        require_choice("objective_name", self.objective_name, (*OBJECTIVES, "custom"))
        if self.objective_name == "cost":
            object.__setattr__(self, "objective", self.cost)
            object.__setattr__(self, "objective_bound", self.bound)
        optional_number = values.optional(values.total)
        values.clean_fields(
            self,
            stop_reason=values.text,
            cost=optional_number,
            bound=optional_number,
            gap=optional_number,
            team=values.texts,
            assignments=values.mapping_of(values.texts),
            method=values.text,
            backend=values.optional(values.text),
            seed=values.count,
            seconds=values.amount,
            metrics=values.mapping_of(optional_number),
            reasons=values.texts,
            warnings=values.texts,
            objective=optional_number,
            objective_bound=optional_number,
            values=values.mapping_of(values.number),
            declined=values.texts,
            lacking=values.mapping_of(values.texts),
            partial=values.flag,
            changes=values.optional(_changes),
            goals=_goals,
            broken=values.mapping_of(values.positive_count),
            payroll=optional_number,
            labels=values.mapping_of(values.mapping_of(values.mapping_of(_label))),
        )

    @property
    def has_team(self) -> bool:
        """Whether the status is `optimal` or `feasible`."""
        return self.status in ("optimal", "feasible")

    def _repr_html_(self) -> str:
        title = f"{self.status} (stopped: {self.stop_reason}, {self.seconds:.1f} s)"
        if self.has_team:
            title += f": cost {money(self.cost)}, {len(self.team):,} hired, gap {percent(self.gap)}"
        goals = [(g.name, g.value, g.bound, g.proved) for g in self.goals]
        staff = [(p, people) for p, people in self.assignments.items() if p not in self.declined]
        return notebook.view(
            title,
            notebook.table(("goal", "value", "bound", "proved"), goals, len(goals)),
            notebook.table(("project", "experts"), staff, len(staff)),
            notebook.notes("declined", self.declined),
            notebook.table(("variable", "value"), self.values.items(), len(self.values)),
            notebook.table(("soft constraint", "broken"), self.broken.items(), len(self.broken)),
            notebook.notes("reason", self.reasons),
            notebook.notes("warning", self.warnings),
        )


def _changes(given: object, what: str) -> tuple[Change, ...]:
    if not isinstance(given, list | tuple) or not all(
        isinstance(entry, list | tuple) and len(entry) == 3 for entry in given
    ):
        raise InputError(f"{what} must list an expert, a change and a project for each")
    return tuple(Change(*(values.text(part, what) for part in entry)) for entry in given)


def _goals(given: Any, what: str) -> tuple[GoalResult, ...]:
    try:
        return tuple(g if isinstance(g, GoalResult) else GoalResult(**g) for g in given)
    except TypeError:
        raise InputError(f"{what} must list a name, a value, a bound and proved for each") from None


def _label(given: object, what: str) -> object:
    return given if isinstance(given, str | int) else values.texts(given, what)
