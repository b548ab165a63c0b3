"""The process in which runs happen, so that one which crashes or hangs takes nothing else along."""

from __future__ import annotations

import os
import pickle
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from teamhire_cp import backends
from teamhire_cp.data.instance import Instance
from teamhire_cp.language.specification import Specification
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.options import ON_A_BACKEND, Options
from teamhire_cp.running.workers import leave_slow_work_to_exit, work_is_left_running
from teamhire_cp.solving.solve import solve_with
from teamhire_cp.studies.design import Heuristic
from teamhire_cp.studies.heuristics import Trial
from teamhire_cp.studies.rows import Row, failed, row_of
from teamhire_cp.studies.statement import LEAST_COST, Statement


def perform(
    case: Instance,
    options: Options,
    heuristic: Heuristic | None,
    statement: Statement = LEAST_COST,
    keep: Callable[[Row], None] = lambda row: None,
) -> Row:
    """Do one run, and return its row. Earlier rows go to `keep`, in case it is killed."""
    spec = statement.of(case, options.problem)
    about: Row = {"sense": "max" if spec.goal.maximizes else "min"}
    about["objective_name"] = spec.objective_name
    if spec.instance is not case:
        about["edited"] = spec.instance != case
    if heuristic:
        return Trial(spec, options, lambda row: keep(row | about)).run(heuristic, case) | about
    if options.method in ON_A_BACKEND:
        backends.load(options.backend)  # importing is not the method's time
    if options.certifies:
        return _certified(spec, options)
    return row_of(solve_with(spec, options, Clock())) | about


def _certified(spec: Specification, options: Options) -> Row:
    """Return a row that holds just a certificate, if there is a proof in time."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate")
        result = solve_with(spec, replace(options, certificate=path), Clock())
        return {"certificate": path.read_bytes()} if result.stop_reason == "proved" else {}


def serve() -> None:
    """Answer pickled runs from standard input, until it closes."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # a heuristic may read, and print
    os.dup2(2, 1)
    leave_slow_work_to_exit()  # the study replaces a worker that has any

    def send(row: Row, *, is_last: bool = False) -> None:
        pickle.dump((row, is_last, work_is_left_running()), answers)
        answers.flush()

    while requests.peek():
        request = pickle.load(requests)
        try:
            case, options, heuristic, objective, model = pickle.loads(request)
            statement = Statement(objective, pickle.loads(model))
            row = perform(case, options, pickle.loads(heuristic), statement, send)
        except Exception as error:
            row = failed("error", f"{type(error).__name__}: {error}")
        send(row, is_last=True)


if __name__ == "__main__":
    serve()
