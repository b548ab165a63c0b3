"""The commands that describe, convert and make instances."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import teamhire_cp as th
from teamhire_cp.cli import shared
from teamhire_cp.cli.help import (
    DRAWING,
)
from teamhire_cp.cli.source import Source, takes_instance
from teamhire_cp.data.errors import InputError, quoted

Output = Annotated[
    Path | None,
    Option(
        "--output",
        "-o",
        metavar="PATH",
        help="A .json or .xlsx file; NAME.csv or NAME.tsv for NAME-experts and NAME-projects; "
        "or a folder. Without it, JSON is printed.",
    ),
]


@takes_instance
def info(source: Source, as_json: shared.Json = False) -> None:
    """Show an instance's sizes, costs and scarcest skills, and how each column was read."""
    from teamhire_cp.cli import terminal
    from teamhire_cp.reports.facts import describe

    instance, reading = source.read_whole()
    columns = [
        {"table": table["table"], "column": column.get("column", ""), "read_as": column["read_as"]}
        for table in reading
        for column in table["columns"] or [table]
    ]
    facts = describe(instance) | {"columns": columns, "reading": reading}
    terminal.print_json(facts) if as_json else terminal.show_facts(facts)


@takes_instance
def convert(
    source: Source,
    output: Output = None,
    template: Annotated[bool, Option("--template", help="Write tables to fill in.")] = False,
) -> None:
    """Write an instance in another format, or write a template with example rows."""
    from teamhire_cp.io.template import template as example

    if template and (source.instance or source.tables):
        raise InputError("--template takes no instance")
    _deliver(example() if template else source.read(), output, source, only_new=template)


def generate(
    kind: Annotated[
        str, Option(metavar="uniform|market", help="market has a few common skills, and many rare.")
    ] = "uniform",
    experts: Annotated[int, Option(metavar="N", help="How many experts.")] = 200,
    projects: Annotated[int, Option(metavar="N", help="How many projects.")] = 10,
    skills: Annotated[
        int | None, Option(metavar="N", help="By default 100, or 592 for market.")
    ] = None,
    expert_skills: Annotated[
        str | None,
        Option(
            metavar="MIN-MAX", help="By default 1-6, or 1-24 for market.", rich_help_panel=DRAWING
        ),
    ] = None,
    project_skills: Annotated[
        str | None,
        Option(
            metavar="MIN-MAX", help="By default 4-12, or 1-8 for market.", rich_help_panel=DRAWING
        ),
    ] = None,
    costs: Annotated[
        str, Option(metavar="MIN-MAX", help="Whole numbers.", rich_help_panel=DRAWING)
    ] = "5-100",
    limits: Annotated[
        str,
        Option(metavar="MIN-MAX|none", help="Projects for each expert.", rich_help_panel=DRAWING),
    ] = "1-3",
    features: Annotated[
        str, Option("--with", metavar="WHAT", help="Any of levels,dates,hours,roles,tags,values.")
    ] = "",
    allow_infeasible: Annotated[
        bool,
        Option(
            "--allow-infeasible",
            help="Do not make sure that a team exists.",
            rich_help_panel=DRAWING,
        ),
    ] = False,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same instance.")] = 0,
    output: Output = None,
) -> None:
    """Make a seeded synthetic instance."""
    instance = th.generate(
        kind,
        experts=experts,
        projects=projects,
        skills=skills,
        expert_skills=_range(expert_skills, "--expert-skills"),
        project_skills=_range(project_skills, "--project-skills"),
        costs=_range(costs, "--costs"),
        limits=None if limits == "none" else _range(limits, "--limits"),
        features=features.split(",") if features else (),
        feasible=not allow_infeasible,
        seed=seed,
    )
    _deliver(instance, output, Source())


def _deliver(
    instance: th.Instance, output: Path | None, source: Source, *, only_new: bool = False
) -> None:
    from teamhire_cp.cli import terminal
    from teamhire_cp.io import json_format, writing

    if output is None:
        terminal.print_json(json_format.instance_document(instance))
        return
    present = [path for path in writing.instance_paths(instance, output) if path.exists()]
    if only_new and present:
        raise InputError(f"{present[0]}: it exists, and a template would wipe it out")
    source.protect(*present)
    for path in th.write(instance, output):
        terminal.notify("wrote", str(path))


def _range(text: str | None, option: str) -> Any:
    if text is None:
        return None
    if not (found := re.fullmatch(r"(\d{1,18})(?:(?:-|\.\.|,|:)(\d{1,18}))?", text.strip())):
        raise InputError(
            f"{option} takes a whole number or a range such as 1-3, not {quoted(text)}"
        )
    return int(found[1]), int(found[2] or found[1])
