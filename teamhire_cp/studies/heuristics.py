"""Calling a user's heuristic: what it may ask for, and what it may hand in."""

from __future__ import annotations

import inspect
import numbers
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import Result
from teamhire_cp.language.specification import Specification
from teamhire_cp.running.options import Options
from teamhire_cp.studies.design import Heuristic
from teamhire_cp.studies.rows import COLUMNS, Row, row_of
from teamhire_cp.studies.scoring import scored


class _Over(BaseException):
    """Ends a heuristic from within `report`. It is no `Exception`, as those are often caught."""


class Trial:
    """One run of a heuristic. `keep` is given each row that should stand if the run is killed."""

    def __init__(self, spec: Specification, options: Options, keep: Callable[[Row], None]) -> None:
        self._spec, self._options, self._keep = spec, options, keep
        self._best = Result(status="unknown")
        self._columns: Row = {}
        self._started = self._seconds = 0.0
        self._ending: str | None = None

    def run(self, heuristic: Heuristic, case: Instance) -> Row:
        """Return the row of the best plan that a heuristic hands in within its time."""
        offers = {"time_limit": self._options.time_limit, "report": self._report}
        asked = {name: offers[name] for name in _required(heuristic) if name in offers}
        self._started = time.perf_counter()
        try:
            self._take(heuristic(case, self._options.seed, **asked))
        except _Over:
            pass
        except Exception as error:
            if not self._best.has_team:
                raise
            self._seconds = time.perf_counter() - self._started
            return self._row("error") | {"message": f"{type(error).__name__}: {error}"}
        return self._row(self._ending or ("finished" if self._best.has_team else "dead-end"))

    def _report(self, plan: object, columns: Mapping[str, Any] | None = None) -> None:
        if self._take(plan if columns is None else (plan, columns)):
            self._keep(self._row("time-limit"))

    def _take(self, answer: object) -> bool:
        """Check a plan, and return whether it is the best so far."""
        self._seconds, limit = time.perf_counter() - self._started, self._options.time_limit
        if limit is not None and self._seconds > limit:
            self._ending = self._ending or "time-limit"
        if self._ending:
            raise _Over
        if isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[1], Mapping):
            self._columns |= {name: _cell(name, value) for name, value in answer[1].items()}
            answer = answer[0]
        if answer is None or (isinstance(answer, Result) and not answer.has_team):
            return False
        if not (result := scored(self._spec, answer)).has_team:
            self._best, self._ending = result, "invalid"
            raise _Over
        sign, old = -1 if self._spec.goal.maximizes else 1, self._best.objective
        if is_better := old is None or sign * (result.objective or 0) < sign * old:
            self._best = result
        return is_better

    def _row(self, stop_reason: str) -> Row:
        result = replace(self._best, stop_reason=stop_reason, seconds=self._seconds)
        return row_of(result) | ({"own": self._columns} if self._columns else {})


def _required(heuristic: Heuristic) -> list[str]:
    """Return the arguments after the first two that have no default."""
    try:
        parameters = list(inspect.signature(heuristic).parameters.values())
    except ValueError:  # as for some built-in functions
        return []
    return [one.name for one in parameters[2:] if one.default is one.empty]


def _cell(name: object, value: object) -> object:
    value = value.item() if isinstance(value, np.generic) else value
    if not isinstance(name, str) or name in COLUMNS:
        raise ValueError(f"a heuristic's own column cannot be called {name!r}")
    if not isinstance(value, str | numbers.Real | None):
        raise TypeError(f"the column {name!r} must hold a number or text")
    return value if isinstance(value, str | int | None) else float(value)
