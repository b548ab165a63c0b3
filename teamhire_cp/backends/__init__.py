"""The solvers, behind one interface. Each is imported only when it is used."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from teamhire_cp.data.errors import SolverError

if TYPE_CHECKING:
    from teamhire_cp.backends.base import Backend

_CLASSES = {
    "cpsat": "teamhire_cp.backends.cpsat:CpSat",
    "scip": "teamhire_cp.backends.scip:Scip",
    "cvxpy": "teamhire_cp.backends.cvxpy:Cvxpy",
}


def load(name: str) -> type[Backend]:
    """Import a backend and its solver."""
    module, _, attribute = _CLASSES[name].partition(":")
    try:
        backend: type[Backend] = getattr(importlib.import_module(module), attribute)
    except ImportError as error:
        raise SolverError(f"the {name} backend cannot be loaded: {error}") from error
    return backend
