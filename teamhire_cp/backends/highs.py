"""HiGHS, run on a problem that CVXPY has compiled.

`Problem.solve` can neither give HiGHS a start, nor report its progress, nor interrupt it. So
this takes CVXPY's documented other route: `get_problem_data`, then a call to the solver.
"""

from __future__ import annotations

import math
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array

from teamhire_cp.backends import base
from teamhire_cp.backends.base import Listener, Outcome, Settings
from teamhire_cp.errors import InputError, SolverError, quoted
from teamhire_cp.formulations.arrays import Flags, Floats, Ints, ints
from teamhire_cp.running.clock import Clock

NODES_PER_EFFORT = 30
NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
Status = highspy.HighsModelStatus
LIMITS = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit, Status.kIterationLimit,
          Status.kObjectiveBound, Status.kObjectiveTarget)  # fmt: skip


def configured(settings: Settings, seconds: float) -> highspy.Highs:
    """Return an empty HiGHS with these settings."""
    highs = highspy.Highs()
    options: dict[str, Any] = {
        "output_flag": False,
        "time_limit": seconds,
        "threads": settings.threads,
        "random_seed": settings.seed % base.SEEDS,
        "mip_rel_gap": float(settings.gap),  # its default of 1e-4 would end before a proof
    }
    if settings.purpose != "whole":
        options["mip_pscost_minreliable"] = 0  # these LPs are too slow for strong branching
    if settings.purpose == "proof":
        options |= NO_HEURISTICS
    if settings.cutoff is not None:
        options["objective_bound"] = settings.cutoff + 0.5
    if settings.effort is not None:
        options["mip_max_nodes"] = math.ceil(settings.effort * NODES_PER_EFFORT)
    for name, value in (options | dict(settings.parameters)).items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise InputError(f"HiGHS has no option {quoted(name)} that can be {quoted(value)}")
    return highs


def linear_program(
    cost: Floats,
    matrix: Any,
    rows: tuple[Floats, Floats],
    columns: tuple[Floats, Floats],
    integer: Flags,
) -> highspy.HighsLp:
    """Return a program in HiGHS's own form; `rows` and `columns` are lower and upper bounds."""
    lp, matrix = highspy.HighsLp(), csc_array(matrix)
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = cost
    lp.row_lower_, lp.row_upper_ = rows
    lp.col_lower_, lp.col_upper_ = columns
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    lp.integrality_ = [kinds[flag] for flag in integer.tolist()]
    return lp


def solve(
    problem: Any,
    vectors: list[Any],
    settings: Settings,
    clock: Clock,
    start: Ints | None,
    listener: Listener,
) -> Outcome:
    """Solve a CVXPY problem as a minimisation, and return the values of `vectors`."""
    data, _, inverse = problem.get_problem_data("HIGHS")
    clock.checkpoint()
    first_column = data["param_prob"].var_id_to_col
    ours = np.concatenate([ints(), *(first_column[v.id] + np.arange(v.size) for v in vectors)])
    lp = _compiled(data)
    lp.offset_ = float(inverse[-1]["offset"])
    highs = configured(settings, clock.remaining)
    highs.passModel(lp)
    if start is not None:
        highs.setSolution(len(start), ours[: len(start)].astype(np.int32), start.astype(np.float64))

    def relay_solution(event: Any) -> None:
        listener.solution(base.whole(event.data_out.mip_solution)[ours])

    def relay_bound(event: Any) -> None:
        if math.isfinite(event.data_out.mip_dual_bound):
            listener.bound(event.data_out.mip_dual_bound)
        if clock.reason:
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(relay_solution)
    highs.cbMipInterrupt.subscribe(relay_bound)
    # HiGHS polls that callback seldom at the root, but looks at its time limit all along.
    with clock.cancelling(lambda: highs.setOptionValue("time_limit", 0.0)):
        highs.run()
    # Each thread has a pool of its own, and a later run that asks for another size would fail.
    highs.resetGlobalScheduler(True)
    return _outcome(highs, ours)


def _compiled(data: dict[str, Any]) -> highspy.HighsLp:
    """Translate CVXPY's `A x <= b`, whose first rows are equations."""
    most, size = data["b"], len(data["c"])
    least = np.where(np.arange(len(most)) < data["dims"].zero, most, -np.inf)
    lower, upper = (
        np.full(size, default) if data[key] is None else data[key].copy()
        for key, default in (("lower_bounds", -np.inf), ("upper_bounds", np.inf))
    )
    binary = ints(data["bool_vars_idx"])
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    integer = np.zeros(size, dtype=bool)
    integer[binary] = integer[ints(data["int_vars_idx"])] = True
    return linear_program(data["c"], data["A"], (least, most), (lower, upper), integer)


def _outcome(highs: highspy.Highs, ours: Ints) -> Outcome:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == Status.kInfeasible:
        return base.INFEASIBLE
    if status != Status.kOptimal and status not in LIMITS:
        raise SolverError(f"HiGHS ends with the status {highs.modelStatusToString(status)}")
    bound = info.mip_dual_bound if info.valid and math.isfinite(info.mip_dual_bound) else -math.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Outcome(bound=bound)
    values = base.whole(highs.getSolution().col_value)[ours]
    return Outcome(values, info.objective_function_value, bound, status == Status.kOptimal)
