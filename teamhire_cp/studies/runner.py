"""Doing the runs of designs that their folders do not hold yet."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.metrics import required_skills
from teamhire_cp.running.clock import Clock, Event
from teamhire_cp.running.options import MOST_THREADS, Options
from teamhire_cp.running.processes import available_cores
from teamhire_cp.studies import analysis, executors
from teamhire_cp.studies.design import Design, Row, Run
from teamhire_cp.studies.journal import Journal

Progress = Callable[[int, int], object]


class Study:
    """A design, with the runs of it that are done."""

    def __init__(self, design: Design, folder: Path | None) -> None:
        self.design, self.folder = design, folder
        self.runs = {run.key: run for run in design.runs()}
        self.journal = Journal(folder, design, set(self.runs))
        self._sizes: dict[str, Row] = {}
        for warning in self.journal.warnings:
            warnings.warn(f"{folder}: {warning}", stacklevel=3)
        for key, run in self.runs.items():
            if design.known and run.method is design.reference and key not in self.journal.rows:
                name = run.case.source
                self.journal.record(key, _sizes(design.instances[name]) | design.known[name])

    @property
    def is_finished(self) -> bool:
        return len(self.journal.rows) == len(self.runs)

    def jobs(self) -> Iterator[executors.Job]:
        """Yield the runs that are still to do.

        They come repeat by repeat, so that a machine's changing speed cannot pass for a trend.
        """
        instance_of = functools.lru_cache(maxsize=1)(self.design.instance_of)
        for key, run in sorted(self.runs.items(), key=lambda item: item[1].case.repeat):
            if key not in self.journal.rows:
                instance = instance_of(run.case)
                self._sizes[key] = _sizes(instance)
                options = replace(run.method.options, seed=_seed_of(run))
                yield executors.job_for(key, instance, run.method._replace(options=options))

    def record(self, key: str, row: Row) -> None:
        """Keep the row of a job."""
        self.journal.record(key, self._sizes.pop(key) | row)

    def frame(self) -> pd.DataFrame:
        """Return the runs that are done, in the design's order."""
        rows = self.journal.rows
        return analysis.runs_frame(
            _labels(run) | rows[key] for key, run in self.runs.items() if key in rows
        )


class Runner:
    """Where runs are done, who hears of them, and what stops them."""

    def __init__(
        self,
        workers: int | None,
        scheduler: str | None,
        progress: Progress | None,
        cancel: Event | None,
    ) -> None:
        workers = available_cores() if workers is None else workers
        self._workers, self._scheduler = values.positive_count(workers, "workers"), scheduler
        if self._workers > MOST_THREADS:
            raise InputError(f"workers must be at most {MOST_THREADS}")
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function, not {quoted(progress)}")
        self._progress = progress or (lambda *_: None)
        self._clock = Clock(cancel=Options(cancel=cancel).cancel)

    def carry_out(self, *studies: Study) -> None:
        """Do the studies in turn. However each ends, its folder gets the tables of its runs."""

        def tell() -> None:
            done = sum(len(study.journal.rows) for study in studies)
            self._progress(done, sum(len(study.runs) for study in studies))

        def record(study: Study, key: str, row: Row) -> None:
            study.record(key, row)
            tell()

        tell()
        for study in studies:
            try:
                keep = functools.partial(record, study)
                executors.execute(study.jobs(), keep, self._workers, self._scheduler, self._clock)
            finally:
                if study.folder and study.journal.rows:
                    from teamhire_cp.studies import report

                    report.write_runs(study.folder, study.frame())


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
    return {
        "projects": len(instance.projects),
        "experts": len(instance.experts),
        "skills": len(required_skills(instance)),
    }
