"""A specification as one whole program that is not presolved, for a native model or a file."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from teamhire_cp.backends.digits import in_digits
from teamhire_cp.backends.ranges import Range
from teamhire_cp.compiler.arrays import Floats
from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.compiler.formulation import formulate
from teamhire_cp.compiler.names import Names
from teamhire_cp.compiler.program import RealObjective
from teamhire_cp.engine.presolve import merge_only
from teamhire_cp.language.specification import Specification

PAIRS = ("all", "useful")
ONE_GOAL = "a solver's own model has one objective, so the later goals are left out"
NO_PRIORITY = "a solver's own model has one objective, so required work does not come first"


class Whole:
    """The program, with the way back from its solutions to plans.

    Rows that are beyond the solver's range are stated in digits.
    """

    def __init__(self, spec: Specification, formulation: str, pairs: str, within: Range) -> None:
        self.warnings = [ONE_GOAL] * spec.needs_all_goals + [NO_PRIORITY] * bool(spec.priorities)
        self.spec = spec = spec.with_goals(spec.goal)
        self.reduction = merge_only(
            compiled(spec, by_pair=True, unpruned=True, all_pairs=pairs == "all"),
            merge=spec.problem == "pfth",
        )
        problem, merged = self.reduction.problem, self.reduction.origin is None
        if pairs == "useful":
            chosen = np.r_[problem.useful_pairs(), problem.benched(np.arange(problem.n_experts))]
        else:
            chosen = np.arange(problem.n_experts * (problem.n_kinds + 1))
        self.stated = formulate(problem, chosen, strong=formulation == "strong", by_pair=not merged)
        if problem.objective_limit is not None:
            self.stated.cap(
                self.stated.program,
                problem.objective_limit,
                "budget" if spec.objective_name == "cost" else "ceiling",
            )
        self.is_in_range = within.covers(self.stated.program)
        self.stated = replace(self.stated, program=in_digits(self.stated.program, within))
        self.names = Names(spec, problem, merged=merged)

    def real_objective(self) -> RealObjective:
        """Return the objective as it was stated, in floats."""
        problem, (columns, units) = self.reduction.problem, self.stated.objective
        known = {unit: float(unit * problem.unit) for unit in set(units.tolist())}
        weights = np.zeros(self.stated.program.n_columns)
        weights[columns] = [known[unit] for unit in units.tolist()]
        return RealObjective(weights, float(problem.offset), self.spec.goal.maximizes)

    def lows(self) -> Floats:
        """Return what 0 stands for in each column."""
        lows = np.zeros(self.stated.program.n_columns)
        lows[self.stated.own.columns] = [v.low for v in self.stated.problem.sources.variables]
        return lows
