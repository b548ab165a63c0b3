"""The declarative models: a whole problem as an integer program, tied to no solver."""

from __future__ import annotations

from os import PathLike

import numpy as np

from teamhire_cp.data.errors import require_choice
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.engine.presolve import merge_only
from teamhire_cp.modelling.arrays import Ints
from teamhire_cp.modelling.formulation import Formulation, formulate
from teamhire_cp.modelling.names import Names
from teamhire_cp.modelling.problem import encode, needed_skills
from teamhire_cp.modelling.rule_rows import exactly_at_most
from teamhire_cp.running.options import BACKENDS, Options
from teamhire_cp.solving.native import NativeModel

WHOLE_FORMULATIONS = ("strong", "textbook")


def pcth(instance: Instance, *, formulation: str = "strong") -> Model:
    """State the problem with limits. No solver is loaded."""
    return Model(instance, "pcth", formulation)


def pfth(instance: Instance, *, formulation: str = "strong") -> Model:
    """State the problem without limits: weighted set cover. No solver is loaded."""
    return Model(instance, "pfth", formulation)


class Model:
    """A whole problem as an integer program. It is not presolved, so any constraint fits."""

    def __init__(self, instance: Instance, problem: str, formulation: str = "strong") -> None:
        require_instance(instance)
        require_choice("formulation", formulation, WHOLE_FORMULATIONS)
        self.instance, self.problem, self.formulation = instance, problem, formulation
        self._reduction = merge_only(
            encode(instance, limits=problem == "pcth"), merge=problem == "pfth"
        )

    def __repr__(self) -> str:
        return f"<{self.problem.upper()} model, {self.formulation}, of {self.instance!r}>"

    def to(self, backend: str = "cpsat") -> NativeModel:
        """Build the solver's own model, with a variable for every expert on every project."""
        require_choice("backend", backend, BACKENDS)
        problem = self._reduction.problem
        stated = self._state(np.arange(problem.n_experts * problem.n_kinds))
        options = Options(backend=backend, problem=self.problem, formulation=self.formulation)
        names = self._names().of_columns(stated.program)
        return NativeModel(self.instance, options, self._reduction, stated, names)

    def export(self, path: str | PathLike[str]) -> None:
        """Write the model as an `.mps` or `.lp` file, without the pairs that share no skill."""
        from teamhire_cp.io.export import write_program

        stated = self._state(self._reduction.problem.useful_pairs())
        cost = np.zeros(stated.program.n_columns)
        cost[stated.hire.columns] = [self.instance.experts[e].cost for e in stated.hire.keys]
        write_program(path, stated.program, cost, self._names())

    def _state(self, pairs: Ints) -> Formulation:
        problem, strong = self._reduction.problem, self.formulation == "strong"
        stated = formulate(
            problem, pairs, strong=strong, by_pair=self._reduction.origin is not None
        )
        if problem.rules.budget is not None:
            exactly_at_most(stated.program, "budget", *stated.cost, problem.rules.budget)
        return stated

    def _names(self) -> Names:
        projects = [project.id for project in self.instance.projects]
        return Names(
            self._reduction.problem,
            experts=[expert.id for expert in self.instance.experts],
            kinds=["all"] if self._reduction.origin is None else projects,
            skills=needed_skills(self.instance),
        )
