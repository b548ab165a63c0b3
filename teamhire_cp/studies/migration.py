"""Studies of earlier formats.

Formats 1 and 2 counted all of an expert's skills in the greedies and the measures, and a row lacks
the team that it would take to correct it. Format 1 also knew a heuristic by a fingerprint that
missed some of its code.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from teamhire_cp.running.options import GREEDIES
from teamhire_cp.studies.design import Design, digest
from teamhire_cp.studies.fingerprints import Fingerprint

UNCORRECTED = (
    "an earlier release stored these runs, whose greedies and skill utilisation also counted "
    "skills that no project asks for; for corrected runs, choose another folder"
)


def counts_all_skills(manifest: dict[str, Any]) -> bool:
    """Whether a study's runs must be kept apart from today's."""
    return bool(manifest["version"] < 3)


def set_aside(folder: Path, names: Sequence[str]) -> str:
    """Move an unfinished study's files to a folder within, and return what to tell the user."""
    aside = folder / "uncorrected"
    while any((aside / name).exists() and (folder / name).exists() for name in names):
        aside = aside.with_name(f"{aside.name}_")
    aside.mkdir(exist_ok=True)
    for name in reversed(names):  # the settings go last, so that a kill leaves a study to move
        if (folder / name).exists():
            (folder / name).rename(aside / name)
    return (
        "the study begins again, as the runs of an earlier release also counted skills that no "
        f"project asks for; they are kept in {aside}"
    )


def upgraded(stored: dict[str, Any], now: dict[str, Any], design: Design) -> dict[str, Any]:
    """Return stored settings as they would be written today."""
    methods = dict(stored["settings"].get("methods", {}))
    for label, then in methods.items():
        if isinstance(then, dict) and then.get("method") in GREEDIES:
            methods[label] = {"similarity": "jaccard"} | then
    if stored["version"] == 1:
        methods |= _with_new_fingerprints(stored, now, design)
    for method in design.methods:
        then = methods.get(method.label)
        if method.fingerprint and isinstance(then, dict):
            code = method.fingerprint.digest
            if code != then.get("code") == Fingerprint(method.heuristic, with_lines=True).digest:
                methods[method.label] = then | {"code": code}
    return stored["settings"] | {"methods": methods}


def _with_new_fingerprints(
    stored: dict[str, Any], now: dict[str, Any], design: Design
) -> dict[str, Any]:
    """Return the settings of those heuristics whose old fingerprints show no change."""
    methods = {}
    # Another Python compiles the same source differently, so then the old one tells nothing.
    old_python, python = (str(m["machine"].get("python")).split(".")[:2] for m in (stored, now))
    for method in design.methods:
        then = stored["settings"].get("methods", {}).get(method.label)
        if not (method.heuristic and isinstance(then, dict) and "code" in then):
            continue
        if old_python != python or then["code"] == digest(_fingerprint(method.heuristic)):
            code = now["settings"]["methods"][method.label]["code"]
            methods[method.label] = then | {"code": code}
    return methods


def _fingerprint(thing: Any, depth: int = 0) -> Any:
    """Describe a function by its code and by the plain values and neighbours that it refers to."""
    if isinstance(thing, str | int | float | bytes | None):
        return repr(thing)
    if depth > 6:
        return None
    parts: Any = []
    if isinstance(thing, functools.partial):
        parts = [thing.func, thing.args, thing.keywords]
    elif inspect.ismethod(thing):
        parts = [thing.__func__, thing.__self__]
    elif inspect.isfunction(thing):
        seen = inspect.getclosurevars(thing)
        near = {
            k: v
            for k, v in seen.globals.items()
            if getattr(v, "__module__", thing.__module__) == thing.__module__
        }
        parts = [thing.__code__, thing.__defaults__, thing.__kwdefaults__, seen.nonlocals, near]
    elif inspect.iscode(thing):
        parts = [thing.co_code, thing.co_names, thing.co_consts]
    elif isinstance(thing, Mapping):
        parts = list(thing.items())
    elif isinstance(thing, list | tuple | set | frozenset):
        parts = sorted(thing, key=repr) if isinstance(thing, set | frozenset) else thing
    elif isinstance(thing, np.ndarray):
        parts = [thing.tobytes()]
    elif not inspect.ismodule(thing) and not inspect.isclass(thing):
        parts = [getattr(thing, "__dict__", None), vars(type(thing)).get("__call__")]
    return [_fingerprint(part, depth + 1) for part in parts]
