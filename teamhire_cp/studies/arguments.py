"""The arguments of a study, validated."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError
from teamhire_cp.data.instance import Instance
from teamhire_cp.io import files
from teamhire_cp.io.reading import read

Source = Instance | files.AnyPath


def listed(given: Any) -> list[Any]:
    """Return one thing or several as a list."""
    alone = isinstance(given, str | os.PathLike) or not isinstance(given, Iterable)
    return [given] if alone else list(given)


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


def named(sources: Source | Iterable[Source]) -> dict[str, Instance]:
    """Read instances, and give each a name of its own."""
    found: dict[str, Instance] = {}
    for number, source in enumerate(listed(sources), start=1):
        instance = source if isinstance(source, Instance) else read(source)
        name = instance.name or (f"instance-{number}" if source is instance else Path(source).stem)
        while name in found:
            name += f"-{number}"
        if "value" in instance.features:
            warnings.warn(f"{name}: a study staffs every project, whatever its value", stacklevel=3)
        found[name] = _bare(instance)
    if not found:
        raise InputError("a study needs at least one instance")
    return found
