"""The commands `study` and `replicate`."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import teamhire_cp as th
from teamhire_cp.cli import shared
from teamhire_cp.cli.help import (
    PROBLEM,
    SAMPLING,
    SEARCH,
    WORKERS,
)
from teamhire_cp.cli.loading import function_named
from teamhire_cp.cli.source import TABLES, Source, takes_instance
from teamhire_cp.data.errors import InputError, TeamhireError, lacks_memory, quoted

FAILED, INTERRUPTED = 4, 130
Certify = Annotated[bool, Option("--certify", help="Keep a certificate of each proved optimum.")]
Workers = Annotated[
    int | None,
    Option(
        metavar="N", help="Runs at once; by default one for each core.", rich_help_panel=WORKERS
    ),
]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="A Dask scheduler to run on.", rich_help_panel=WORKERS),
]


def _sizes(what: str) -> Any:
    return Option(
        metavar="N,...", help=f"Draw cases with so many {what}.", rich_help_panel=SAMPLING
    )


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
        Option(
            metavar="NAME,...",
            help="Run the greedies with each of jaccard, cosine, overlap.",
            rich_help_panel=SEARCH,
        ),
    ] = "jaccard",
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each run.")] = 60,
    problem: shared.Problem = "pcth",
    objective: Annotated[
        shared.Choice | None,
        Option(metavar="cost|profit|value", help="[default: cost]", rich_help_panel=PROBLEM),
    ] = None,
    model: Annotated[
        str | None,
        Option(
            metavar="FILE.py:FUNCTION",
            help="It states a model for each case.",
            rich_help_panel=PROBLEM,
        ),
    ] = None,
    certify: Certify = False,
    backends: Annotated[
        str, Option(metavar="NAME,...", help="Run exact on each.", rich_help_panel=SEARCH)
    ] = "cpsat",
    formulations: Annotated[
        str, Option(metavar="NAME,...", help="Run exact with each.", rich_help_panel=SEARCH)
    ] = "tuned",
    seeds: Annotated[str, Option(metavar="N,...", help="Such as 0,1,2 or 0-9.")] = "0",
    sample_projects: Annotated[str, _sizes("projects")] = "",
    sample_experts: Annotated[str, _sizes("experts")] = "",
    sample_skills: Annotated[str, _sizes("skills in one merged project")] = "",
    repeats: Annotated[
        int, Option(metavar="N", help="Cases for each size.", rich_help_panel=SAMPLING)
    ] = 1,
    draw_limits: Annotated[
        bool,
        Option(
            "--draw-limits",
            help="Draw limits from 1-3, as the paper does.",
            rich_help_panel=SAMPLING,
        ),
    ] = False,
    known: Annotated[
        Path | None,
        Option(
            metavar="FOLDER",
            help="Measure against its results, NAME.json, and solve nothing.",
            rich_help_panel=SEARCH,
        ),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Measure methods against the optimum, and write a report."""
    from teamhire_cp.cli import terminal
    from teamhire_cp.running.options import GREEDIES
    from teamhire_cp.studies import analysis

    no_tables: dict[str, Any] = dict.fromkeys(TABLES)
    sources = [replace(source, instance=path, **no_tables) for path in instances or ()]
    if source.tables or not sources:
        sources.append(source)
    names = _words(methods) if methods else GREEDIES
    with _resumable(out) as progress:
        runs = th.study(
            [_named(source) for source in sources],
            methods=[function_named(m) if ":" in m else m for m in names],
            similarity=_words(similarity),
            problem=problem,
            objective=objective,
            model=function_named(model) if model else None,
            certify=certify,
            backends=_words(backends),
            formulations=_words(formulations),
            seeds=_numbers(seeds, "--seeds"),
            sample_projects=_numbers(sample_projects, "--sample-projects"),
            sample_experts=_numbers(sample_experts, "--sample-experts"),
            sample_skills=_numbers(sample_skills, "--sample-skills"),
            repeats=repeats,
            draw_limits=draw_limits,
            known=known,
            time_limit=time_limit,
            out=out,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    header, *rows = analysis.readable(summary := analysis.summary(analysis.pooled(runs)))
    for instance in dict.fromkeys(row[0] for row in rows):
        terminal.say(instance, "bold")
        for columns in ((1, 2, 4, 5, 9), (1, 6, 7, 8, 3)):  # in two tables, to fit a terminal
            cells = [[row[column] for column in columns] for row in rows if row[0] == instance]
            terminal.show_table([header[column] for column in columns], cells, right=range(1, 5))
    terminal.say(analysis.footnote(summary), "dim")
    terminal.notify("wrote", f"{out / 'runs.csv'} and {out / 'report.html'}")


def replicate(
    out: Annotated[Path, Option(metavar="FOLDER", help="For report.html. Run again to resume.")],
    quick: Annotated[
        bool, Option("--quick", help="Few repeats and small samples: about two minutes.")
    ] = False,
    pool: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=FILE",
            help="Your own pool: in place of syndata, guru or freelancer, or else beside them.",
        ),
    ] = None,
    similarity: Annotated[
        str, Option(metavar="NAME,...", help="Run the greedies with each.")
    ] = "jaccard,cosine,overlap",
    repeats: Annotated[
        int | None,
        Option(metavar="N", help="Cases for each size.  [default: 100]", rich_help_panel=SAMPLING),
    ] = None,
    sample_projects: Annotated[
        str,
        Option(
            metavar="N,...",
            help="The numbers of projects.  [default: 10,20,30,40,50]",
            rich_help_panel=SAMPLING,
        ),
    ] = "",
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For each optimum.  [default: 5]")
    ] = None,
    certify: Certify = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run the paper's experiments, and judge each of its findings."""
    from teamhire_cp.cli import terminal
    from teamhire_cp.replication.pools import STAND_INS
    from teamhire_cp.replication.verdicts import in_words

    pools = shared.assignments(pool, "--pool")
    if len(pools) < len(pool or ()):
        raise InputError("each --pool needs a name of its own")
    if generated := [name for name in STAND_INS if name not in map(str.lower, pools)]:
        terminal.notify("note", f"generated, and not the paper's data: {', '.join(generated)}")
    with _resumable(out) as progress:
        verdicts = th.replicate(
            out, pools=pools, quick=quick, similarity=_words(similarity), repeats=repeats,
            sample_projects=_numbers(sample_projects, "--sample-projects"), time_limit=time_limit,
            certify=certify, workers=workers, scheduler=scheduler, progress=progress,
        )  # fmt: skip
    for (figures, finding), own in verdicts.groupby(["figures", "finding"], sort=False):
        terminal.say(f"Fig {figures}: {finding}", "bold")
        alike: dict[str, list[str]] = {}
        for name, readings in own.groupby("pool", sort=False):
            alike.setdefault(in_words(readings), []).append(name)
        for words, names in alike.items():
            terminal.say(f"  {', '.join(names)}: {words}")
    terminal.notify("wrote", f"{out / 'verdicts.csv'} and {out / 'report.html'}")


@contextmanager
def _resumable(out: Path) -> Iterator[Callable[[int, int], None]]:
    """Give a callback that counts the runs. If they end early, say how to go on."""
    from teamhire_cp.cli import terminal

    def say_what_is_kept() -> None:
        if any(out.glob("journal.jsonl")) or any(out.glob("*/journal.jsonl")):
            kept = f"the finished runs are kept in {out}; the same command goes on from there"
        else:
            kept = "no run was finished"
        terminal.notify("stopped", kept)

    logging.getLogger("distributed.client").disabled = True  # it logs a lost scheduler's traceback
    try:
        with terminal.counting() as progress:
            yield progress
    except KeyboardInterrupt:
        say_what_is_kept()
        raise Exit(INTERRUPTED) from None
    except Exception as error:
        if isinstance(error, InputError) or lacks_memory(error):
            raise
        kind = "" if isinstance(error, TeamhireError) else f"{type(error).__name__}: "
        terminal.notify("error", f"{kind}{error}")
        say_what_is_kept()
        raise Exit(FAILED) from None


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
