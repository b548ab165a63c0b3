"""The answer to a solve."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NoReturn, get_args

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted, require_choice

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
PROBLEMS = ("pcth", "pfth")
OBJECTIVES = ("cost", "custom")


class FrozenDict(dict[str, Any]):
    """A dict that cannot be changed, yet pickles and turns into JSON like any other."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("a result cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked team with what is known of its quality, or the reason why there is none."""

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

    def __post_init__(self) -> None:
        require_choice("status", self.status, get_args(Status))
        require_choice("problem", self.problem, (*PROBLEMS, "custom"))
        require_choice("objective_name", self.objective_name, OBJECTIVES)
        if self.objective_name == "cost":
            object.__setattr__(self, "objective", self.cost)
            object.__setattr__(self, "objective_bound", self.bound)
        optional_number = values.optional(values.number)
        values.clean_fields(
            self,
            stop_reason=values.text,
            cost=optional_number,
            bound=optional_number,
            gap=optional_number,
            team=values.texts,
            assignments=lambda given, what: _frozen(given, what, values.texts),
            method=values.text,
            backend=values.optional(values.text),
            seed=values.count,
            seconds=values.amount,
            metrics=lambda given, what: _frozen(given, what, optional_number),
            reasons=values.texts,
            warnings=values.texts,
            objective=optional_number,
            objective_bound=optional_number,
            values=lambda given, what: _frozen(given, what, values.number),
        )

    @property
    def has_team(self) -> bool:
        """Whether the status is `optimal` or `feasible`."""
        return self.status in ("optimal", "feasible")


def _frozen(given: object, what: str, clean: Any) -> FrozenDict:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must map names to values, not {quoted(given)}")
    return FrozenDict(
        (values.text(key, f"a key of {what}"), clean(value, f"{what} of {quoted(key)}"))
        for key, value in given.items()
    )
