"""Find the cheapest team able to staff a set of projects, and prove it."""

from __future__ import annotations

import importlib
import logging
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from teamhire_cp import rules
    from teamhire_cp.certificates.checking import Verdict, verify
    from teamhire_cp.data.checker import check
    from teamhire_cp.data.errors import (
        CertificateError,
        InputError,
        Interrupted,
        SolverError,
        TeamhireError,
    )
    from teamhire_cp.data.generating import generate
    from teamhire_cp.data.instance import Instance
    from teamhire_cp.data.records import Booking, Expert, Preference, Project
    from teamhire_cp.data.result import Result
    from teamhire_cp.explaining.alternatives import cheapest_teams
    from teamhire_cp.explaining.explain import explain
    from teamhire_cp.explaining.explanation import Explanation
    from teamhire_cp.explaining.frontier import Frontier
    from teamhire_cp.io.matrices import from_matrices
    from teamhire_cp.io.reading import read, read_result, read_tables
    from teamhire_cp.io.writing import write
    from teamhire_cp.language.expressions import Constraint, Expression
    from teamhire_cp.model import Model, pcth, pfth
    from teamhire_cp.replication.replicate import replicate
    from teamhire_cp.reports.results import to_frames, write_result
    from teamhire_cp.solving.native import NativeModel
    from teamhire_cp.solving.solve import solve
    from teamhire_cp.studies.study import study

__version__ = "0.1.0"
__all__ = [
    "Booking",
    "CertificateError",
    "Constraint",
    "Expert",
    "Explanation",
    "Expression",
    "Frontier",
    "InputError",
    "Instance",
    "Interrupted",
    "Model",
    "NativeModel",
    "Preference",
    "Project",
    "Result",
    "SolverError",
    "TeamhireError",
    "Verdict",
    "cheapest_teams",
    "check",
    "explain",
    "from_matrices",
    "generate",
    "pcth",
    "pfth",
    "read",
    "read_result",
    "read_tables",
    "replicate",
    "rules",
    "solve",
    "study",
    "to_frames",
    "verify",
    "write",
    "write_result",
]

# Each name is imported when first used, so that `--help` does not wait for NumPy.
_HOMES = {
    "certificates.checking": ("Verdict", "verify"),
    "data.checker": ("check",),
    "data.errors": (
        "CertificateError",
        "InputError",
        "Interrupted",
        "SolverError",
        "TeamhireError",
    ),
    "explaining.alternatives": ("cheapest_teams",),
    "explaining.explain": ("explain",),
    "explaining.explanation": ("Explanation",),
    "explaining.frontier": ("Frontier",),
    "data.generating": ("generate",),
    "data.instance": ("Instance",),
    "data.records": ("Booking", "Expert", "Preference", "Project"),
    "io.matrices": ("from_matrices",),
    "io.reading": ("read", "read_result", "read_tables"),
    "io.writing": ("write",),
    "language.expressions": ("Constraint", "Expression"),
    "solving.native": ("NativeModel",),
    "replication.replicate": ("replicate",),
    "reports.results": ("to_frames", "write_result"),
    "model": ("Model", "pcth", "pfth"),
    "data.result": ("Result",),
    "solving.solve": ("solve",),
    "studies.study": ("study",),
}

logging.getLogger(__name__).addHandler(logging.NullHandler())


def _import_name(name: str) -> Any:
    if name == "rules":
        return importlib.import_module(f"{__name__}.rules")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not TYPE_CHECKING:  # a type checker that saw this would accept any name
    __getattr__ = _import_name


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
