"""Doing the runs of a design that its folder does not hold yet."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from teamhire_cp.data.instance import Instance
from teamhire_cp.studies import analysis, executors
from teamhire_cp.studies.design import Design, Run
from teamhire_cp.studies.journal import Journal
from teamhire_cp.studies.worker import Row


def carry_out(
    design: Design,
    folder: Path | None,
    execute: Callable[..., None],
    progress: Callable[[int, int], object],
) -> pd.DataFrame:
    runs = {run.key: run for run in design.runs()}
    journal = Journal(folder, design, set(runs))
    for warning in journal.warnings:
        warnings.warn(f"{folder}: {warning}", stacklevel=3)
    instance_of, sizes = functools.lru_cache(maxsize=1)(design.instance_of), {}

    def jobs() -> Iterator[executors.Job]:
        for key, run in runs.items():
            if key not in journal.rows:
                instance = instance_of(run.case)
                sizes[key] = _sizes(instance)
                options = replace(run.method.options, seed=_seed_of(run))
                yield executors.job_for(key, instance, run.method._replace(options=options))

    def record(key: str, row: Row) -> None:
        journal.record(key, sizes.pop(key) | row)
        progress(len(journal.rows), len(runs))

    progress(len(journal.rows), len(runs))
    try:
        execute(jobs(), record)
    finally:
        done = [
            _labels(run) | journal.rows[key] for key, run in runs.items() if key in journal.rows
        ]
        if folder and done:
            from teamhire_cp.studies import report

            report.write_runs(folder, analysis.runs_frame(done))
    frame = analysis.runs_frame(done)
    if folder and len(done) == len(runs):
        report.write_report(folder, frame, journal.manifest)
    return frame


def _seed_of(run: Run) -> int:
    """Give each repeat its own random choices; without sampling, the seed is the user's."""
    return run.seed + run.case.repeat * 1_000_003


def _labels(run: Run) -> Row:
    return {
        "instance": run.case.source,
        "case": run.case.name,
        "repeat": run.case.repeat,
        "method": run.method.label,
        **{"backend": None, "formulation": None, "similarity": None} | run.method.variant,
        "seed": _seed_of(run),
    }


def _sizes(instance: Instance) -> Row:
    skills = {skill for project in instance.projects for skill in project.skills}
    return {
        "projects": len(instance.projects),
        "experts": len(instance.experts),
        "skills": len(skills),
    }
