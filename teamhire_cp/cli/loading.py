"""Loading a user's function that is named on the command line."""

from __future__ import annotations

import functools
import importlib
import importlib.util
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from teamhire_cp.data.errors import InputError, quoted


def function_named(name: str) -> Any:
    """Load FILE.py:FUNCTION or MODULE:FUNCTION."""
    place, colon, function = name.rpartition(":")
    if not colon:
        raise InputError(f"give a function as FILE.py:FUNCTION, not {quoted(name)}")
    sys.path.append(str(Path(place).resolve().parent if place.endswith(".py") else Path.cwd()))
    try:
        names = vars(
            _module_at(Path(place)) if place.endswith(".py") else importlib.import_module(place)
        )
    except Exception as error:
        raise InputError(f"{place}: cannot be loaded: {type(error).__name__}: {error}") from None
    if not callable(names.get(function)):
        raise InputError(f"{place}: it has no function {quoted(function)}")
    return names[function]


@functools.cache
def _module_at(path: Path) -> ModuleType:
    """Import a file, under a name that no other module has."""
    name = path.stem.replace(".", "_")
    while name in sys.modules or getattr(importlib.util.find_spec(name), "origin", None) not in (
        None,
        str(path.resolve()),
    ):
        name += "_"
    spec = importlib.util.spec_from_file_location(name, path.resolve())
    assert spec
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    # From the source, as Python's cached bytecode can miss an edit made within a second.
    exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), vars(module))
    return module
