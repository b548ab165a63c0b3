"""The function `study`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from teamhire_cp.data import values
from teamhire_cp.data.choices import (
    ObjectiveName,
    ProblemName,
)
from teamhire_cp.data.errors import InputError
from teamhire_cp.io import files
from teamhire_cp.running.clock import Event
from teamhire_cp.running.options import GREEDIES, Options
from teamhire_cp.studies.arguments import Source, known_rows, listed, named, numbers, statement_of
from teamhire_cp.studies.design import Design, Heuristic, Method, methods_from
from teamhire_cp.studies.runner import Progress, Runner, Study
from teamhire_cp.studies.statement import LEAST_COST, Modeller


def study(
    instances: Source | Iterable[Source],
    *,
    methods: Sequence[str | Heuristic] | Mapping[str, str | Heuristic] = GREEDIES,
    similarity: str | Sequence[str] = "jaccard",
    problem: ProblemName = "pcth",
    objective: ObjectiveName | None = None,
    model: Modeller | None = None,
    backends: Sequence[str] = ("cpsat",),
    formulations: Sequence[str] = ("tuned",),
    seeds: Iterable[int] = (0,),
    sample_projects: Iterable[int] = (),
    sample_experts: Iterable[int] = (),
    sample_skills: Iterable[int] = (),
    repeats: int = 1,
    draw_limits: bool = False,
    known: files.AnyPath | None = None,
    time_limit: float | None = 60,
    out: files.AnyPath | None = None,
    certify: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> pd.DataFrame:
    """Run methods on instances, and return one row for each run with its excess over the optimum.

    Args:
        instances: Instances, or paths to read them from.
        methods: Names of methods, or functions `(instance, seed)` that return a mapping from
            projects to expert ids, or None at a dead end. A mapping gives them labels.
            If `exact` is not among them, it is run once on each case, for the optimum. A function
            also gets `time_limit` and `report`, if it has those arguments with no default.
        similarity: The greedies are run with this reading of Eq 5, or with each of several.
        problem: `pcth` or `pfth`.
        objective: `cost`, `profit` or `value`, as in `solve`. The default is always `cost`.
        model: A function from a case to a `Model`, which then checks and scores every plan.
        backends: `exact` and `paper-ip` are run on each of these.
        formulations: `exact` is run with each of these.
        seeds: Each method is run with each of these.
        sample_projects: Draw cases with so many projects from each instance.
        sample_experts: Draw cases with so many experts.
        sample_skills: Draw cases of one merged project with so many skills.
        repeats: How many cases to draw for each size.
        draw_limits: Draw each case's limits from 1 to 3, as the paper does.
        known: A folder with a result NAME.json for each instance, to measure against in place of
            solving it.
        time_limit: Seconds for each run.
        out: A folder for the report. A study that was stopped goes on from what is there.
        certify: Keep a certificate of each proved optimum in `out`.
        workers: How many runs at once, each on one thread; by default one for each core.
        scheduler: The address of a Dask scheduler to run on.
        progress: Given the number of runs done, and of all runs.
        cancel: An event; setting it ends the study, which returns the runs that are finished.

    Returns:
        A row for each run.

    Raises:
        InputError: An option is not valid, or `out` holds a different study.
        Interrupted: Ctrl-C was pressed twice.

    Example:
        >>> runs = th.study("example:paper", methods=["expert-greedy"], workers=1)
        >>> runs["best_cost"].unique().tolist()
        [21.0]
    """
    base = Options(problem=problem, time_limit=time_limit, threads=1)
    backends, formulations = listed(backends), listed(formulations)
    chosen = listed(methods) if not isinstance(methods, Mapping) else methods
    if len(backends) * len(formulations) > 1 and "exact" not in chosen and isinstance(chosen, list):
        chosen = ["exact", *chosen]
    variants = {"backend": backends, "formulation": formulations, "similarity": listed(similarity)}
    planned = methods_from(chosen, base, variants)
    has_exact = any(m.options.method == "exact" and not m.heuristic for m in planned)
    first = {option: choices[:1] for option, choices in variants.items()}
    reference = None if has_exact else methods_from(["exact"], base, first)[0]
    statement = statement_of(objective, model, problem)
    if known is not None:
        if statement not in (None, LEAST_COST):
            raise InputError("known results are of the least cost, so give no objective or model")
        reference = Method("best known", base)
        if any(method.label == reference.label for method in planned):
            raise InputError(f"with known results, no method may be called {reference.label}")
    design = Design(
        instances=(pools := named(instances, statement)),
        statement=statement or LEAST_COST,
        methods=planned,
        reference=reference,
        seeds=numbers(seeds, "seeds", values.count) or [0],
        sample_projects=numbers(sample_projects, "sample_projects"),
        sample_experts=numbers(sample_experts, "sample_experts"),
        sample_skills=numbers(sample_skills, "sample_skills"),
        repeats=values.positive_count(repeats, "repeats"),
        draw_limits=draw_limits,
        known={} if known is None else known_rows(known, pools, problem),
    )
    runner = Runner(workers, scheduler, progress, cancel)
    runner.carry_out(opened := Study(design, Path(out) if out else None, certifies=certify))
    runs = opened.frame()
    if known is not None and len(beaten := runs[runs["best_cost"] < runs["best_bound"]]):
        name = beaten["instance"].iloc[0]
        raise InputError(f"{Path(known, name)}.json: its bound is false, as a team costs less")
    if opened.folder and opened.is_finished:
        from teamhire_cp.studies import report

        report.write_report(opened.folder, runs, opened.journal.manifest)
    return runs
