"""What the loop over goals needs to know of a later goal."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from teamhire_cp.compiler.referee import Staffing
from teamhire_cp.language.specification import Specification


class Turn(NamedTuple):
    """A model whose one goal is the one in turn, with any variables that this goal needs."""

    spec: Specification
    completed: Callable[[Staffing], Staffing | None] = lambda plan: plan  # with their values
    relaxation: Specification | None = None  # an easier model, which is searched first for plans
