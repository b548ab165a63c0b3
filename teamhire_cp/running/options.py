"""The options of a solve, validated once."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, get_args

from teamhire_cp.data import values
from teamhire_cp.data.choices import (
    BackendName,
    FormulationName,
    GreedyName,
    MethodName,
    PfthMethodName,
    SimilarityName,
)
from teamhire_cp.data.errors import InputError, quoted, require_choice
from teamhire_cp.data.result import PROBLEMS, Result
from teamhire_cp.running.clock import Event
from teamhire_cp.running.processes import available_cores
from teamhire_cp.running.tuning import Tuning

BACKENDS, METHODS = get_args(BackendName), get_args(MethodName)
GREEDIES, PFTH_ONLY = get_args(GreedyName), get_args(PfthMethodName)
SIMILARITIES, FORMULATIONS = get_args(SimilarityName), get_args(FormulationName)
ON_A_BACKEND = ("exact", "paper-ip")
MOST_DEFAULT_THREADS = 8
MOST_THREADS = 1024

Start = Result | Mapping[str, Iterable[str]] | Iterable[str]
Callback = Callable[[Result], object]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `solve`, which documents them."""

    backend: str = "cpsat"
    problem: str = "pcth"
    method: str = "exact"
    similarity: str = "jaccard"
    formulation: str = "tuned"
    time_limit: float | None = None
    gap: float = 0
    threads: int | None = None
    seed: int = 0
    slack: float = 0
    solver: str | None = None
    parameters: Mapping[str, Any] | None = None
    start: Start | None = None
    keep: Result | None = None
    change_cost: float | None = None
    callback: Callback | None = None
    cancel: Event | None = None
    certificate: str | os.PathLike[str] | None = None
    tuning: Tuning = field(default_factory=Tuning)  # no keyword of `solve`

    def __post_init__(self) -> None:
        require_choice("backend", self.backend, BACKENDS)
        require_choice("problem", self.problem, PROBLEMS)
        require_choice("method", self.method, METHODS)
        require_choice("similarity", self.similarity, SIMILARITIES)
        require_choice("formulation", self.formulation, FORMULATIONS)
        if self.time_limit == float("inf"):
            object.__setattr__(self, "time_limit", None)
        values.clean_fields(
            self,
            time_limit=values.optional(values.amount),
            gap=lambda gap, what: values.amount(0 if gap is None else gap, what),
            threads=values.optional(values.positive_count),
            seed=values.count,
            slack=values.amount,
            change_cost=values.optional(values.amount),
            solver=values.optional(values.text),
        )
        if self.keep is not None and not (isinstance(self.keep, Result) and self.keep.has_team):
            raise InputError(f"keep must be an earlier result with a team, not {quoted(self.keep)}")
        if self.change_cost is not None and self.keep is None:
            raise InputError("change_cost prices changes from an earlier plan, so it needs keep")
        if self.gap > 1:
            raise InputError(f"gap is a fraction from 0 to 1, such as 0.05 for 5%, not {self.gap}")
        if (self.threads or 0) > MOST_THREADS:
            raise InputError(f"threads must be at most {MOST_THREADS}")
        if self.solver and self.backend != "cvxpy":
            raise InputError("solver names one of CVXPY's solvers, so it needs the backend cvxpy")
        if not isinstance(self.parameters, Mapping | None):
            raise InputError(f"parameters must map names to values, not {quoted(self.parameters)}")
        values.texts(list(self.parameters or ()), "parameters")
        if self.callback is not None and not callable(self.callback):
            raise InputError(f"callback must be a function, not {quoted(self.callback)}")
        if self.cancel is not None and not callable(getattr(self.cancel, "is_set", None)):
            raise InputError(f"cancel must be a threading.Event, not {quoted(self.cancel)}")
        if not isinstance(self.certificate, str | os.PathLike | None):
            raise InputError(f"certificate must be a path, not {quoted(self.certificate)}")

    @property
    def certifies(self) -> bool:
        """Whether every bound must be one that a certificate can carry."""
        return self.certificate is not None

    @property
    def has_idle_similarity(self) -> bool:
        """Whether a reading was chosen for a method that has no use for one."""
        return self.similarity != SIMILARITIES[0] and self.method not in GREEDIES

    @property
    def cores(self) -> int:
        """The threads to use."""
        return self.threads or min(available_cores(), MOST_DEFAULT_THREADS)
