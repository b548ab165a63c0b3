"""HiGHS, run on a problem that CVXPY has compiled."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array

from teamhire_cp.backends import base
from teamhire_cp.backends.base import Listener, Matrices, Outcome, Settings
from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.data.errors import InputError, SolverError, quoted
from teamhire_cp.running.clock import Clock

COMPLETION_EFFORT = 15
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
    if settings.effort is not None:
        options["mip_max_nodes"] = base.nodes_for(settings.effort)
    for name, value in (options | dict(settings.parameters)).items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise InputError(f"HiGHS has no option {quoted(name)} that can be {quoted(value)}")
    return highs


def solve(
    given: Matrices,
    settings: Settings,
    clock: Clock,
    start: Ints | None,
    listener: Listener,
    read: Callable[[Any], Ints],
) -> Outcome:
    """Minimise, from a start that gives the first of our columns their values.

    `read` takes all columns of each solution, and returns ours.
    """
    solution = None if start is None else _completed(given, start, settings, clock)
    highs = _loaded(given, settings, clock)
    if solution is not None:
        highs.setSolution(len(solution), np.arange(len(solution), dtype=np.int32), solution)

    def relay_solution(event: Any) -> None:
        found = event.data_out
        listener.solution(read(found.mip_solution), found.objective_function_value)

    def relay_bound(event: Any) -> None:
        if math.isfinite(event.data_out.mip_dual_bound):
            listener.bound(event.data_out.mip_dual_bound)

    highs.cbMipImprovingSolution.subscribe(relay_solution)
    highs.cbMipInterrupt.subscribe(relay_bound)
    _run(highs, clock)
    return _outcome(highs, read)


def _completed(given: Matrices, start: Ints, settings: Settings, clock: Clock) -> Floats | None:
    """Give every column a value.

    HiGHS would do it by a solve of its own (`completeSolutionFromDiscreteAssignment`), whose bounds
    reach the callbacks as if they held for the whole problem.
    """
    lower, upper, fixed = given.lower.copy(), given.upper.copy(), given.ours[: len(start)]
    lower[fixed] = upper[fixed] = start
    if len(start) == len(lower):
        return lower
    quiet = Settings(seed=settings.seed, effort=COMPLETION_EFFORT)
    highs = _loaded(replace(given, lower=lower, upper=upper), quiet, clock)
    _run(highs, clock)
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    values = np.array(highs.getSolution().col_value)
    return np.where(given.integer, np.rint(values), values)


def _loaded(given: Matrices, settings: Settings, clock: Clock) -> highspy.Highs:
    clock.checkpoint()
    matrix, highs = csc_array(given.rows), configured(settings, clock.remaining)
    # As arrays, since filling a HighsLp takes seconds on a large model, and holds Python's lock.
    highs.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz),
        *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), given.offset),
        *(given.cost, given.lower, given.upper, given.least, given.most),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        given.integer.astype(np.int32),
    )
    return highs


def _run(highs: highspy.Highs, clock: Clock) -> None:
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(clock.reason)))
    # Each thread has a pool of its own, and a run that asks for another size would fail.
    highs.resetGlobalScheduler(True)
    try:
        # HiGHS polls that callback seldom at the root, but looks at its time limit all along.
        with clock.cancelling(lambda: highs.setOptionValue("time_limit", 0.0)):
            highs.run()
    finally:
        highs.resetGlobalScheduler(True)


def _outcome(highs: highspy.Highs, read: Callable[[Any], Ints]) -> Outcome:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == Status.kInfeasible:
        return base.INFEASIBLE
    if status != Status.kOptimal and status not in LIMITS:
        raise SolverError(f"HiGHS ends with the status {highs.modelStatusToString(status)}")
    bound = info.mip_dual_bound if info.valid and math.isfinite(info.mip_dual_bound) else -math.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Outcome(bound=bound)
    values = read(highs.getSolution().col_value)
    return Outcome(values, info.objective_function_value, bound, status == Status.kOptimal)
