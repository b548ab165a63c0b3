"""The process in which runs happen, so that one which crashes or hangs takes nothing else along."""

from __future__ import annotations

import os
import pickle
import time
from collections.abc import Mapping

from teamhire_cp import backends
from teamhire_cp.data import checker, values
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.metrics import MEASURES, measure
from teamhire_cp.data.result import Result
from teamhire_cp.data.rules import MustHire
from teamhire_cp.language.specification import Specification
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.options import ON_A_BACKEND, Options
from teamhire_cp.running.workers import leave_slow_work_to_exit, work_is_left_running
from teamhire_cp.solving.solve import solve_with
from teamhire_cp.studies.design import Heuristic, Row


def failed(outcome: str, message: str) -> Row:
    """Return the row of a run that gave no result."""
    return {"outcome": outcome, "status": "unknown", "stop_reason": outcome, "message": message}


def perform(instance: Instance, options: Options, heuristic: Heuristic | None) -> Row:
    """Do one run, and return its row."""
    if heuristic is None and options.method in ON_A_BACKEND:
        backends.load(options.backend)  # importing is not the method's time
    result = (
        _try_heuristic(instance, options, heuristic)
        if heuristic
        else solve_with(Specification.of(instance, options.problem, "cost"), options, Clock())
    )
    return row_of(result)


def row_of(result: Result) -> Row:
    """Return what a study keeps of a result."""
    outcomes = {"dead-end": "dead-end", "error": "error", "invalid": "invalid"}
    no_team = (
        "infeasible" if result.status == "infeasible" else outcomes.get(result.stop_reason, "limit")
    )
    facts = ("status", "stop_reason", "cost", "bound", "seconds")
    return {
        "outcome": "team" if result.has_team else no_team,
        **{name: getattr(result, name) for name in facts},
        **{name: result.metrics.get(name) for name in MEASURES},
        "message": "; ".join((*result.warnings, *result.reasons[:1])),
    }


def _try_heuristic(instance: Instance, options: Options, heuristic: Heuristic) -> Result:
    """Check what a user's heuristic returns, and believe nothing but its assignments."""
    started = time.perf_counter()
    answer = heuristic(instance, options.seed)
    seconds = time.perf_counter() - started
    if options.time_limit is not None and seconds > options.time_limit:
        return Result(status="unknown", stop_reason="time-limit", seconds=seconds)
    if answer is None or (isinstance(answer, Result) and not answer.has_team):
        return Result(status="unknown", stop_reason="dead-end", seconds=seconds)
    given = answer.assignments if isinstance(answer, Result) else answer
    if not isinstance(given, Mapping):
        raise TypeError("a heuristic must return a mapping from projects to expert ids, or None")
    staff = dict.fromkeys(instance.project_by_id, ()) | {
        p: values.texts(m, p) for p, m in given.items()
    }
    # A mapping cannot name someone who is hired only because a rule says so.
    forced = [rule.expert for rule in instance.rules if isinstance(rule, MustHire)]
    team = (
        answer.team
        if isinstance(answer, Result)
        else values.texts([*checker.loads(staff), *forced], "team")
    )
    known = instance.expert_by_id.keys()
    paid = {project: known & staff[project] for project in instance.project_by_id}
    cost = values.rounded(checker.plan_cost(instance, known & team, paid))
    claim = Result(
        status="feasible", cost=cost, team=team, assignments=staff, problem=options.problem
    )
    if faults := checker.check(instance, claim):
        return Result(
            status="unknown", stop_reason="invalid", seconds=seconds, reasons=tuple(faults)
        )
    metrics = measure(instance, team, staff, options.problem)
    return Result(status="feasible", cost=cost, seconds=seconds, metrics=metrics)


def serve() -> None:
    """Answer pickled runs from standard input, until it closes."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # a heuristic may read, and print
    os.dup2(2, 1)
    leave_slow_work_to_exit()  # the study replaces a worker that has any
    while requests.peek():
        request = pickle.load(requests)
        try:
            instance, options, heuristic = pickle.loads(request)
            row = perform(instance, options, pickle.loads(heuristic))
        except Exception as error:
            row = failed("error", f"{type(error).__name__}: {error}")
        pickle.dump((row, work_is_left_running()), answers)
        answers.flush()


if __name__ == "__main__":
    serve()
