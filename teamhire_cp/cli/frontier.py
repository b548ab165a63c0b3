"""The command `frontier`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import teamhire_cp as th
from teamhire_cp.cli import shared, streams
from teamhire_cp.cli.source import Source, takes_instance
from teamhire_cp.data.errors import require_choice


@takes_instance
def frontier(
    source: Source,
    backend: shared.Backend = "cpsat",
    problem: shared.Problem = "pcth",
    time_limit: shared.TimeLimit = None,
    threads: shared.Threads = None,
    seed: shared.Seed = 0,
    as_json: shared.Json = False,
    output: Annotated[
        list[Path] | None, Option("--output", "-o", metavar="FILE", help="Write .html or .json.")
    ] = None,
) -> None:
    """Show what a smaller team costs: the cheapest of each size."""
    from teamhire_cp.cli import terminal
    from teamhire_cp.io import files, json_format
    from teamhire_cp.reports import frontiers

    require_choice("problem", problem, ("pcth", "pfth"))
    for path in output or ():
        files.require_suffix(path, (".html", ".json"), "a frontier")
        files.require_writable(path, [])
        source.protect(path)
    instance = source.read()
    if "value" in instance.features:
        terminal.notify("note", "a frontier staffs every project, so their values play no part")
    if instance.preferences:
        terminal.notify("note", "preferences play no part in a frontier")
    model = th.Model(instance, problem, objective="cost")
    with streams.stdout_to_stderr(), terminal.working("searching"):
        found = model.frontier(
            model.cost, model.hired(), backend=backend, time_limit=time_limit, threads=threads,
            seed=seed, cancel=streams.stop_event(),
        )  # fmt: skip
    try:
        for path in output or ():
            if path.suffix.lower() == ".json":
                files.write_text(path, json_format.dumps(frontiers.document(found)))
            else:
                files.write_text(path, frontiers.page(instance, found))
            terminal.notify("wrote", str(path))
    finally:
        terminal.warn((warning for result in found for warning in result.warnings), instance)
        if as_json:
            terminal.print_json(frontiers.document(found))
        else:
            if rows := [row[:4] for row in frontiers.rows(instance, found)]:
                terminal.show_table(["people", "cost", "extra", ""], rows, right=range(3))
            terminal.say(frontiers.verdict(found))
            for note in found.notes:
                terminal.say(note, "dim")
    status = "feasible" if found else "infeasible" if found.complete else "unknown"
    raise Exit(shared.EXIT_CODES[status])
