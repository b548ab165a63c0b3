"""What a study asks of each case: one of the built-in objectives, or a model of the user's."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.language.builder import specification_of
from teamhire_cp.language.specification import Specification
from teamhire_cp.model import Model

Modeller = Callable[[Instance], Model]


class Statement(NamedTuple):
    objective: str = "cost"
    model: Modeller | None = None

    def of(self, case: Instance, problem: str) -> Specification:
        """State a case. A model of the user's has its own problem."""
        if self.model is None:
            return Specification.of(case, problem, self.objective)
        if not isinstance(model := self.model(case), Model):
            raise InputError(f"model must return a Model, not {quoted(model)}")
        return specification_of(model)


LEAST_COST = Statement()
