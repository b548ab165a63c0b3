"""CVXPY's solvers other than HiGHS and SCIP, each of which names its options in its own way."""

from __future__ import annotations

import functools
import math
import warnings
from typing import Any

import cvxpy as cp
import numpy as np

from teamhire_cp.backends import base
from teamhire_cp.backends.base import Outcome, Settings
from teamhire_cp.backends.cvxpy_matrices import compiled, compiling, problem_data
from teamhire_cp.data.errors import InputError, SolverError, require_choice
from teamhire_cp.running.clock import Clock

# The keyword that holds the options (None: they are keywords themselves), and their names.
DIALECTS: dict[str, tuple[str | None, dict[str, str]]] = {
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
SCIPY_PARAMETERS = ("disp", "presolve", "node_limit", "time_limit", "mip_rel_gap", "method")


def review(name: str, settings: Settings, *, has_start: bool) -> list[str]:
    """Try the solver on a trivial problem, and list the options that cannot be passed on."""
    if not _solves_integers(name):
        able = [other for other in cp.installed_solvers() if _solves_integers(other)]
        require_choice("installed CVXPY integer solver", name, able)
    if name == cp.SCIPY:  # it only warns of an option that it does not know
        for parameter in settings.parameters:
            require_choice("SCIPY parameter", parameter, SCIPY_PARAMETERS)
    if settings.parameters:
        try:
            solve(name, _trivial(), [], settings, Clock())
        except (KeyError, TypeError, ValueError, SolverError) as error:
            raise InputError(f"{name} rejects the parameters: {error}") from error
    known = DIALECTS.get(name, (None, {}))[1]
    asked = {"threads": settings.threads > 1, "seed": settings.seed != 0, "start": has_start}
    ignored = [option for option, given in asked.items() if given and option not in known]
    notes = [f"{name} is not given the {option} through CVXPY" for option in ignored]
    if name not in DIALECTS:
        notes.append(f"{name}'s time limit and gap cannot be set, so it gives no bounds")
    return notes


def options_for(name: str, settings: Settings, seconds: float) -> dict[str, Any]:
    """Return a solver's options. The user's replace ours, under our spelling of their names.

    Gurobi ignores case, and the gap that is read back must be the one that was in force.
    """
    names = DIALECTS.get(name, (None, {}))[1]
    wanted = {
        "gap": float(settings.gap),
        "seed": settings.seed % 2**30,
        "threads": settings.threads,
    }
    if math.isfinite(seconds):
        wanted["time limit"] = seconds
    ours = {option.lower(): option for option in names.values()}
    given = {ours.get(option.lower(), option): x for option, x in settings.parameters.items()}
    return {names[key]: value for key, value in wanted.items() if key in names} | given


def solve(name: str, problem: Any, vectors: list[Any], settings: Settings, clock: Clock) -> Outcome:
    """Minimise a CVXPY problem, and return the values of `vectors`."""
    keyword, names = DIALECTS.get(name, (None, {}))
    options = options_for(name, settings, clock.remaining)
    # Nothing can interrupt these solvers, but at least none is started on a stopped clock.
    data, chain, inverse = problem_data(problem, name)
    clock.checkpoint()
    given = {keyword: dict(options)} if keyword else dict(options)
    answer = chain.solve_via_data(problem, data, solver_opts=given)
    try:
        with compiling, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            problem.unpack_results(answer, chain, inverse)
    except cp.SolverError as error:  # also how CVXPY reports a limit met before any solution
        clock.checkpoint()
        if any("limit" in parameter.lower() for parameter in settings.parameters):
            return Outcome()
        raise SolverError(str(error)) from error
    if problem.status == cp.INFEASIBLE:
        return base.INFEASIBLE
    if problem.status not in cp.settings.SOLUTION_PRESENT:
        return Outcome()
    # Some of CVXPY's interfaces drop the rows that have no variable, such as 0 >= 1.
    if any(np.max(constraint.violation()) > 1e-3 for constraint in problem.constraints):
        raise SolverError(f"{name} returns a solution that breaks a constraint")
    objective = float(problem.objective.value)
    values = base.whole(np.concatenate([[], *(vector.value for vector in vectors)]))
    # "Optimal" means within the gap, so it is a bound only where we know what gap was in force.
    if problem.status != cp.OPTIMAL or "gap" not in names:
        return Outcome(values, objective)
    if gap := float(options[names["gap"]]):  # it may be relative to the value less its constant
        constant = compiled(cp.Problem(problem.objective), cp.SCIP, []).offset
        gap *= abs(objective) + abs(constant)
    return Outcome(values, objective, objective - gap, finished=True)


def _trivial() -> Any:
    count = cp.Variable(1, integer=True)
    return cp.Problem(cp.Minimize(count), [count >= 0])


@functools.cache
def _solves_integers(name: str) -> bool:
    try:
        problem_data(_trivial(), name)
    except cp.SolverError:
        return False
    return True
