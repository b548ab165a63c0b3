"""The commands that solve."""

from __future__ import annotations

import json
import math
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

import teamhire_cp as th
from teamhire_cp.cli import shared, streams
from teamhire_cp.cli.help import (
    EARLIER_PLAN,
    PROBLEM,
    SEARCH,
)
from teamhire_cp.cli.shared import EXIT_CODES
from teamhire_cp.cli.source import Source, takes_instance
from teamhire_cp.data.errors import InputError, require_choice
from teamhire_cp.data.result import BY_HAND
from teamhire_cp.running.options import METHODS

if TYPE_CHECKING:
    from teamhire_cp.data.choices import ProblemName
    from teamhire_cp.data.result import Result

FREE_READING_SECONDS = 0.5  # any more counts against the time limit
EXPLAINING_SECONDS = 30  # at most, for the page of an infeasible instance
METHODS_HELP = f"One of {', '.join(METHODS)}."
Outputs = Annotated[
    list[Path] | None,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write .json, .csv, .tsv, .xlsx or .html; may be repeated.",
    ),
]


@takes_instance
def solve(
    source: Source,
    backend: shared.Backend = "cpsat",
    problem: Annotated[
        shared.Choice | None,
        Option(
            metavar="pcth|pfth",
            help="pfth ignores the limits.  [default: pcth]",
            rich_help_panel=PROBLEM,
        ),
    ] = None,
    objective: shared.Objective = None,
    partial: shared.Partial = False,
    method: Annotated[
        shared.Choice, Option(metavar="NAME", help=METHODS_HELP, rich_help_panel=SEARCH)
    ] = "exact",
    similarity: Annotated[
        shared.Choice,
        Option(
            metavar="jaccard|cosine|overlap",
            help="How the greedies compare skills.",
            rich_help_panel=SEARCH,
        ),
    ] = "jaccard",
    time_limit: shared.TimeLimit = None,
    gap: Annotated[
        float,
        Option(
            metavar="FRACTION",
            parser=shared.fraction,
            help="Stop at this proved gap, such as 1%.",
        ),
    ] = 0,
    threads: shared.Threads = None,
    seed: shared.Seed = 0,
    as_json: shared.Json = False,
    output: Outputs = None,
    certificate: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Also write a proof of the bound, for verify to check.",
            rich_help_panel=PROBLEM,
        ),
    ] = None,
    full: shared.Full = False,
    verbose: Annotated[
        bool,
        Option("--verbose", "-v", help="Show each better plan and bound, and each stage's work."),
    ] = False,
    start: Annotated[
        Path | None,
        Option(
            metavar="RESULT", help="An earlier result to start from.", rich_help_panel=EARLIER_PLAN
        ),
    ] = None,
    keep: Annotated[
        Path | None,
        Option(
            metavar="RESULT",
            help="A result, a plan's workbook or a table of allocations, to change the least.",
            rich_help_panel=EARLIER_PLAN,
        ),
    ] = None,
    change_cost: Annotated[
        float | None,
        Option(
            metavar="AMOUNT",
            help="With --keep: a price for each change instead.",
            rich_help_panel=EARLIER_PLAN,
        ),
    ] = None,
    slack: Annotated[
        float,
        Option(
            metavar="FRACTION",
            parser=shared.fraction,
            help="Extra cost allowed, to meet more preferences.",
            rich_help_panel=PROBLEM,
        ),
    ] = 0,
    formulation: Annotated[
        shared.Choice,
        Option(
            metavar="tuned|strong|textbook",
            help="The engine, or one whole model.",
            rich_help_panel=SEARCH,
        ),
    ] = "tuned",
    solver: Annotated[
        str | None,
        Option(
            metavar="NAME", help="With cvxpy: a solver other than HiGHS.", rich_help_panel=SEARCH
        ),
    ] = None,
    parameter: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=VALUE",
            help="One of the solver's own parameters; may be repeated.",
            rich_help_panel=SEARCH,
        ),
    ] = None,
) -> None:
    """Find the cheapest team. Ctrl-C returns the best so far."""
    from teamhire_cp.cli import progress, terminal
    from teamhire_cp.io import files, json_format
    from teamhire_cp.reports import results
    from teamhire_cp.solving.certifying import NOT_WRITTEN

    for path in output or ():
        files.require_suffix(path, results.RESULT_SUFFIXES, "a result")
        files.require_writable(path, [start, keep])
        source.protect(path)
    if certificate:
        files.require_writable(certificate, [start, keep])
        source.protect(certificate)
        if certificate.resolve() in (path.resolve() for path in output or ()):
            raise InputError(f"{certificate}: the result is written there; choose another name")
    parameters = {
        name: _typed(text) for name, text in shared.assignments(parameter, "--parameter").items()
    }
    instance, result, started = None, None, time.perf_counter()
    with suppress(KeyboardInterrupt):  # before the search has begun; from then on `solve` returns
        instance = source.read()
        earlier = th.read_result(start, instance) if start else None
        kept = th.read_result(keep, instance) if keep else None
        # What was not matched is in the answer's warnings too, and is not printed again.
        for plan in (plan for plan in (earlier, kept) if plan and plan.method == BY_HAND):
            instance = instance.replace(warnings=(*instance.warnings, *plan.warnings))
        if time_limit and time_limit > 0:
            slow_reading = max(time.perf_counter() - started - FREE_READING_SECONDS, 0)
            time_limit = max(time_limit - slow_reading, 0)
        with streams.stdout_to_stderr(), progress.watching(verbose=verbose) as callback:
            result = th.solve(
                instance, backend=backend, problem=problem, method=method, formulation=formulation,
                time_limit=time_limit, gap=gap, threads=threads, seed=seed, slack=slack,
                solver=solver, parameters=parameters, start=earlier, callback=callback,
                objective=objective, partial=partial, keep=kept, change_cost=change_cost,
                similarity=similarity, cancel=streams.stop_event(), certificate=certificate,
            )  # fmt: skip
        if verbose and callback:
            callback(result)
            progress.show_stages(result)
    if instance is None or result is None:
        instance, output, certificate = th.Instance([], []), None, None
        result = th.Result(
            status="unknown", stop_reason="interrupt", method=method, backend=backend, seed=seed
        )
    answer: Result | th.Explanation = result
    if result.status == "infeasible" and any(p.suffix.lower() == ".html" for p in output or ()):
        solved: ProblemName = "pfth" if result.problem == "pfth" else "pcth"
        seconds = min(time_limit - result.seconds if time_limit else math.inf, EXPLAINING_SECONDS)
        with streams.stdout_to_stderr(), terminal.working("explaining"):
            found = th.explain(
                instance, backend=backend, problem=solved, objective=objective,
                partial=partial, time_limit=max(seconds, 0), threads=threads, seed=seed,
                cancel=streams.stop_event(),
            )  # fmt: skip
        answer = replace(found, result=result)
    is_lost = any(warning.startswith(NOT_WRITTEN) for warning in result.warnings)
    if certificate and not is_lost:
        terminal.notify("wrote", str(certificate))
    try:
        _write_all(instance, answer, output or [])
    finally:
        terminal.warn(result.warnings, instance)
        if as_json:
            terminal.print_json(json_format.result_document(result))
        else:
            terminal.show_result(instance, result, full=full)
    raise Exit(2 if is_lost else EXIT_CODES[result.status])


@takes_instance
def alternatives(
    source: Source,
    count: Annotated[int, Option("--count", "-k", metavar="K", help="How many teams.")] = 3,
    backend: shared.Backend = "cpsat",
    problem: shared.Problem = "pcth",
    objective: shared.Objective = None,
    partial: shared.Partial = False,
    time_limit: shared.TimeLimit = None,
    threads: shared.Threads = None,
    seed: shared.Seed = 0,
    as_json: shared.Json = False,
) -> None:
    """List the k cheapest teams, none of them padded."""
    from teamhire_cp.cli import explanations, terminal
    from teamhire_cp.io.json_format import result_document

    instance = source.read()
    with terminal.working("searching"):
        results = th.cheapest_teams(
            instance,
            count,
            backend=backend,
            problem=problem,
            objective=objective,
            partial=partial,
            time_limit=time_limit,
            threads=threads,
            seed=seed,
            cancel=streams.stop_event(),
        )
    terminal.warn((warning for result in results for warning in result.warnings), instance)
    if as_json:
        terminal.print_json({"version": 1, "results": list(map(result_document, results))})
    else:
        explanations.show_alternatives(instance, results)
    raise Exit(EXIT_CODES[results[0].status])


@takes_instance
def export(
    source: Source,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="MODEL.mps or MODEL.lp.")
    ],
    problem: shared.Problem = "pcth",
    objective: shared.Objective = None,
    partial: shared.Partial = False,
    formulation: Annotated[
        shared.Choice, Option(metavar="strong|textbook", help="Which rows to write.")
    ] = "strong",
) -> None:
    """Write the integer program for another solver."""
    from teamhire_cp.cli import terminal

    require_choice("problem", problem, ("pcth", "pfth"))
    source.protect(output)
    instance = source.read()
    if instance.preferences:
        terminal.notify("warning", "the model leaves preferences out")
    th.Model(instance, problem, formulation, objective=objective, partial=partial).export(output)
    terminal.notify("wrote", str(output))


def _write_all(instance: th.Instance, result: Result | th.Explanation, paths: list[Path]) -> None:
    from teamhire_cp.cli import terminal

    faults: list[str] = []
    for path in paths:
        try:
            th.write_result(instance, result, path)
            terminal.notify("wrote", str(path))
        except InputError as error:  # one full disk must not cost the other files
            faults += error.faults
    if faults:
        raise InputError(*faults)


def _typed(text: str) -> Any:
    """Read a parameter's value as a number or a truth value if it is one."""
    try:
        return json.loads(text.lower() if text.lower() in ("true", "false") else text)
    except ValueError:
        return text
