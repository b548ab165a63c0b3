"""The arguments of a study, validated."""

from __future__ import annotations

import itertools
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from teamhire_cp.data import checker, values
from teamhire_cp.data.errors import InputError, quoted, require_choice
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.metrics import measure
from teamhire_cp.data.result import OBJECTIVES
from teamhire_cp.io import files
from teamhire_cp.io.reading import read, read_result
from teamhire_cp.studies.design import MOST_RUNS
from teamhire_cp.studies.rows import Row, row_of
from teamhire_cp.studies.statement import Modeller, Statement

Source = Instance | files.AnyPath


def listed(given: Any) -> list[Any]:
    """Return one thing or several as a list."""
    alone = isinstance(given, str | os.PathLike) or not isinstance(given, Iterable)
    found = [given] if alone else list(itertools.islice(given, MOST_RUNS + 1))
    if len(found) > MOST_RUNS:
        raise InputError(f"a study may have {MOST_RUNS:,} runs, and {quoted(given)} asks for more")
    return found


def numbers(
    given: Any, what: str, clean: Callable[[Any, str], int] = values.positive_count
) -> list[int]:
    """Return whole numbers, each once."""
    return list(dict.fromkeys(clean(number, what) for number in listed(given)))


def _bare(instance: Instance) -> Instance:
    """Leave out what no run depends on, so that it cannot keep a study from resuming."""
    if "name" in instance.features:
        instance = instance.replace(
            experts=[replace(expert, name=None) for expert in instance.experts],
            projects=[replace(project, name=None) for project in instance.projects],
        )
    return instance.replace(preferences=(), currency=None, warnings=())


def statement_of(objective: str | None, model: Modeller | None, problem: str) -> Statement | None:
    """Return what is asked of each case, unless nothing was said."""
    if model is None:
        require_choice("objective", objective or "cost", OBJECTIVES)
        return Statement(objective) if objective else None
    if not callable(model):
        raise InputError(f"model must be a function that returns a Model, not {quoted(model)}")
    if objective or problem != "pcth":
        raise InputError("a model states its own problem and objective, so give neither beside it")
    return Statement(model=model)


def named(
    sources: Source | Iterable[Source], statement: Statement | None = None
) -> dict[str, Instance]:
    """Read instances, and give each a name of its own."""
    found: dict[str, Instance] = {}
    for number, source in enumerate(listed(sources), start=1):
        instance = source if isinstance(source, Instance) else read(source)
        name = instance.name or (f"instance-{number}" if source is instance else Path(source).stem)
        while name in found:
            name += f"-{number}"
        if "value" in instance.features and not statement:
            unless = "unless its objective is profit or value"
            note = f"{name}: a study staffs every project, whatever its value, {unless}"
            warnings.warn(note, stacklevel=3)
        is_whole = statement and statement.model  # it may use anything
        found[name] = instance.replace(warnings=()) if is_whole else _bare(instance)
    if not found:
        raise InputError("a study needs at least one instance")
    return found


def known_rows(
    folder: files.AnyPath, instances: Mapping[str, Instance], problem: str
) -> dict[str, Row]:
    """Return each instance's stored result as a row. Its team is checked, but not its bound."""
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"known must be the path of a folder, not {quoted(folder)}")
    rows = {}
    for name, instance in instances.items():
        result = read_result(path := Path(folder, f"{name}.json"))
        if not result.has_team or (result.problem, result.objective_name) != (problem, "cost"):
            raise InputError(f"{path}: it has no team for the least cost of {problem}")
        if faults := checker.check(instance, result):
            raise InputError(f"{path}: it is no result of {name}: {faults[0]}")
        metrics = measure(instance, result.team, result.assignments, problem)
        rows[name] = row_of(replace(result, metrics=metrics)) | {"seconds": None, "sense": "min"}
    return rows
