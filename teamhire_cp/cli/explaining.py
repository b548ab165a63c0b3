"""The command `explain`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

import teamhire_cp as th
from teamhire_cp.cli import shared, streams
from teamhire_cp.cli.help import EARLIER_PLAN
from teamhire_cp.cli.shared import EXIT_CODES
from teamhire_cp.cli.source import Source, takes_instance
from teamhire_cp.data.errors import InputError, quoted


def _about_a_plan(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel=EARLIER_PLAN)


@takes_instance
def explain(
    source: Source,
    backend: shared.Backend = "cpsat",
    problem: shared.Problem = "pcth",
    objective: shared.Objective = None,
    partial: shared.Partial = False,
    time_limit: shared.TimeLimit = 60,
    threads: shared.Threads = None,
    seed: shared.Seed = 0,
    as_json: shared.Json = False,
    output: Annotated[
        list[Path] | None, Option("--output", "-o", metavar="FILE", help="Write .html or .json.")
    ] = None,
    full: shared.Full = False,
    plan: Annotated[
        Path | None, _about_a_plan("RESULT", "Ask about this result or plan's workbook.")
    ] = None,
    why_not: Annotated[
        list[str] | None, _about_a_plan("PERSON=PROJECT", "Why not, and what it would take.")
    ] = None,
    lose: Annotated[list[str] | None, _about_a_plan("PERSON", "What losing them costs.")] = None,
    take: Annotated[list[str] | None, _about_a_plan("PROJECT", "What taking it needs.")] = None,
) -> None:
    """Say why there is no team, what each part of one costs, or what would change a plan."""
    from teamhire_cp.cli import explanations, terminal
    from teamhire_cp.io import files, json_format

    for path in output or ():
        files.require_suffix(path, (".html", ".json"), "an explanation")
        files.require_writable(path, [plan])
        source.protect(path)
    pairs, instance = list(map(_pair, why_not or ())), source.read()
    given = th.read_result(plan, instance) if plan else None
    with terminal.working("explaining"):
        found = th.explain(
            instance,
            backend=backend,
            problem=problem,
            objective=objective,
            partial=partial,
            time_limit=time_limit,
            threads=threads,
            seed=seed,
            cancel=streams.stop_event(),
            plan=given,
            why_not=pairs,
            lose=lose or (),
            take=take or (),
        )
    try:
        for path in output or ():
            if path.suffix.lower() == ".json":
                files.write_text(path, json_format.dumps(explanations.document(found)))
            else:
                th.write_result(instance, found, path)
            terminal.notify("wrote", str(path))
    finally:
        if as_json:
            terminal.print_json(explanations.document(found))
        else:
            explanations.show(instance, found, full=full)
    raise Exit(EXIT_CODES[found.result.status])


def _pair(typed: str) -> tuple[str, str]:
    person, _, project = (part.strip() for part in typed.partition("="))
    if not (person and project):
        raise InputError(f"--why-not takes PERSON=PROJECT, not {quoted(typed)}")
    return person, project
