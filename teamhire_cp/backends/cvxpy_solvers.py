"""CVXPY's solvers other than HiGHS, each of which names its options in its own way."""

from __future__ import annotations

import math
import warnings
from typing import Any

import cvxpy as cp
import numpy as np

from teamhire_cp.backends import base
from teamhire_cp.backends.base import Outcome, Settings
from teamhire_cp.errors import InputError, SolverError
from teamhire_cp.running.clock import Clock

# The keyword that holds the options (None: they are keywords themselves), and their names.
DIALECTS: dict[str, tuple[str | None, dict[str, str]]] = {
    "SCIP": (
        "scip_params",
        {"time limit": "limits/time", "gap": "limits/gap", "seed": "randomization/randomseedshift"},
    ),
    "SCIPY": ("scipy_options", {"time limit": "time_limit", "gap": "mip_rel_gap"}),
    "GUROBI": (
        None,
        {"time limit": "TimeLimit", "gap": "MIPGap", "seed": "Seed", "threads": "Threads"},
    ),
    "CPLEX": (
        "cplex_params",
        {
            "time limit": "timelimit",
            "gap": "mip.tolerances.mipgap",
            "seed": "randomseed",
            "threads": "threads",
        },
    ),
}


def review(name: str, settings: Settings, *, has_start: bool) -> list[str]:
    """Try the parameters on a trivial problem, and list the options that cannot be passed on."""
    if settings.parameters:
        trivial = cp.Variable(1, integer=True)
        try:
            solve(name, cp.Problem(cp.Minimize(trivial), [trivial >= 0]), [], settings, Clock())
        except (KeyError, TypeError, ValueError, SolverError) as error:
            raise InputError(f"{name} rejects the parameters: {error}") from error
    known = DIALECTS.get(name, (None, {}))[1]
    asked = {"threads": settings.threads > 1, "seed": settings.seed != 0, "start": has_start}
    ignored = [option for option, given in asked.items() if given and option not in known]
    notes = [f"{name} is not given the {option} through CVXPY" for option in ignored]
    if name not in DIALECTS:
        notes.append(f"{name}'s time limit and gap cannot be set, so its answers prove nothing")
    return notes


def solve(name: str, problem: Any, vectors: list[Any], settings: Settings, clock: Clock) -> Outcome:
    """Solve a CVXPY problem as a minimisation, and return the values of `vectors`."""
    keyword, names = DIALECTS.get(name, (None, {}))
    wanted = {
        "gap": float(settings.gap),
        "seed": settings.seed % 2**30,
        "threads": settings.threads,
    }
    if math.isfinite(clock.remaining):
        wanted["time limit"] = clock.remaining
    options = {names[key]: value for key, value in wanted.items() if key in names}
    options |= settings.parameters
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            problem.solve(solver=name, **({keyword: options} if keyword else options))
    except cp.SolverError as error:
        clock.checkpoint()  # CVXPY reports a time-out without a solution as a failure
        raise SolverError(str(error)) from error
    if problem.status == cp.INFEASIBLE:
        return base.INFEASIBLE
    if problem.status not in cp.settings.SOLUTION_PRESENT:
        return Outcome()
    sign = 1 if isinstance(problem.objective, cp.Minimize) else -1
    objective = sign * float(problem.objective.value)
    values = base.whole(np.concatenate([[], *(vector.value for vector in vectors)]))
    # "Optimal" means within the gap, so it is a bound only where we know what gap was in force.
    if problem.status != cp.OPTIMAL or "gap" not in names or _may_end_early(settings, names["gap"]):
        return Outcome(values, objective)
    gap = float(options[names["gap"]])
    return Outcome(values, objective, objective - gap * abs(objective), finished=True)


def _may_end_early(settings: Settings, gap_option: str) -> bool:
    return any("gap" in name.lower() and name != gap_option for name in settings.parameters)
