"""The command `study`."""

from __future__ import annotations

import functools
import importlib
import importlib.util
import re
import sys
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

from typer import Argument, Exit, Option

import teamhire_cp as th
from teamhire_cp.cli import shared
from teamhire_cp.cli.source import TABLES, Source, takes_instance
from teamhire_cp.data.errors import InputError, quoted

INTERRUPTED = 130


def _sizes(what: str) -> Any:
    return Option(metavar="N,...", help=f"Draw cases with so many {what}.")


@takes_instance
def study(
    source: Source,
    out: Annotated[
        Path, Option(metavar="FOLDER", help="For runs.csv and report.html. Run again to resume.")
    ],
    instances: Annotated[
        list[str] | None, Argument(metavar="INSTANCE...", help="Instances, or pools to sample.")
    ] = None,
    methods: Annotated[
        str | None,
        Option(
            metavar="NAME,...",
            help="Methods of solve, or FILE.py:FUNCTION.  [default: the four greedies]",
        ),
    ] = None,
    similarity: Annotated[
        str,
        Option(metavar="NAME,...", help="Run the greedies with each of jaccard, cosine, overlap."),
    ] = "jaccard",
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each run.")] = 60,
    problem: shared.Problem = "pcth",
    backends: Annotated[str, Option(metavar="NAME,...", help="Run exact on each.")] = "cpsat",
    formulations: Annotated[str, Option(metavar="NAME,...", help="Run exact with each.")] = "tuned",
    seeds: Annotated[str, Option(metavar="N,...", help="Such as 0,1,2 or 0-9.")] = "0",
    sample_projects: Annotated[str, _sizes("projects")] = "",
    sample_experts: Annotated[str, _sizes("experts")] = "",
    sample_skills: Annotated[str, _sizes("skills in one merged project")] = "",
    repeats: Annotated[int, Option(metavar="N", help="Cases for each size.")] = 1,
    draw_limits: Annotated[
        bool, Option("--draw-limits", help="Draw limits from 1-3, as the paper does.")
    ] = False,
    workers: Annotated[
        int | None, Option(metavar="N", help="Runs at once; by default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler to run on.")
    ] = None,
) -> None:
    """Measure methods against the optimum, and write a report."""
    from teamhire_cp.cli import terminal
    from teamhire_cp.running.options import GREEDIES
    from teamhire_cp.studies import analysis

    sources = [replace(source, instance=path, **dict.fromkeys(TABLES)) for path in instances or ()]
    if source.tables or not sources:
        sources.append(source)
    try:
        with terminal.counting() as progress:
            runs = th.study(
                [_named(source) for source in sources],
                methods=[_method(name) for name in _words(methods)] if methods else GREEDIES,
                similarity=_words(similarity),
                problem=problem,
                backends=_words(backends),
                formulations=_words(formulations),
                seeds=_numbers(seeds, "--seeds"),
                sample_projects=_numbers(sample_projects, "--sample-projects"),
                sample_experts=_numbers(sample_experts, "--sample-experts"),
                sample_skills=_numbers(sample_skills, "--sample-skills"),
                repeats=repeats,
                draw_limits=draw_limits,
                time_limit=time_limit,
                out=out,
                workers=workers,
                scheduler=scheduler,
                progress=progress,
            )
    except KeyboardInterrupt:
        terminal.notify(
            "stopped", f"the finished runs are kept in {out}; the same command goes on from there"
        )
        raise Exit(INTERRUPTED) from None
    header, *rows = analysis.readable(summary := analysis.summary(runs))
    for instance in dict.fromkeys(row[0] for row in rows):
        terminal.say(instance, "bold")
        terminal.show_table(
            header[1:], [row[1:] for row in rows if row[0] == instance], right=range(3, 9)
        )
    terminal.say(analysis.footnote(summary), "dim")
    terminal.notify("wrote", f"{out / 'runs.csv'} and {out / 'report.html'}")


def _named(source: Source) -> th.Instance:
    instance = source.read()
    return (
        instance
        if instance.name
        else instance.replace(name=Path(source.instance or source.experts or "").stem)
    )


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def _numbers(text: str, option: str) -> list[int]:
    numbers: list[int] = []
    for word in _words(text):
        if not (found := re.fullmatch(r"(\d{1,18})|(\d{1,5})-(\d{1,5})", word)):
            raise InputError(
                f"{option} takes whole numbers such as 5,10 or 0-9, not {quoted(word)}"
            )
        numbers += [int(found[1])] if found[1] else range(int(found[2]), int(found[3]) + 1)
    return numbers


def _method(name: str) -> Any:
    """Return a method's name as it is, or load FILE.py:FUNCTION or MODULE:FUNCTION."""
    place, colon, function = name.rpartition(":")
    if not colon:
        return name
    sys.path.append(str(Path(place).resolve().parent if place.endswith(".py") else Path.cwd()))
    try:
        names = vars(
            _module_at(Path(place)) if place.endswith(".py") else importlib.import_module(place)
        )
    except Exception as error:
        raise InputError(f"{place}: cannot be loaded: {type(error).__name__}: {error}") from None
    if not callable(names.get(function)):
        raise InputError(f"{place}: it has no function {quoted(function)}")
    return names[function]


@functools.cache
def _module_at(path: Path) -> ModuleType:
    """Import a file, under a name that no other module has."""
    name = path.stem.replace(".", "_")
    while name in sys.modules or getattr(importlib.util.find_spec(name), "origin", None) not in (
        None,
        str(path.resolve()),
    ):
        name += "_"
    spec = importlib.util.spec_from_file_location(name, path.resolve())
    assert spec
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    # From the source, as Python's cached bytecode can miss an edit made within a second.
    exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), vars(module))
    return module
