"""Doing the runs of designs that their folders do not hold yet."""

from __future__ import annotations

import functools
import itertools
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from teamhire_cp.certificates.checking import beyond_certificates, refuse
from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.metrics import required_skills
from teamhire_cp.io import files
from teamhire_cp.running.clock import Clock, Event
from teamhire_cp.running.options import MOST_THREADS, Options
from teamhire_cp.running.processes import available_cores
from teamhire_cp.studies import analysis, cases, executors
from teamhire_cp.studies.design import Case, Design, Method, Run
from teamhire_cp.studies.journal import Journal
from teamhire_cp.studies.rows import Row

Progress = Callable[[int, int], object]
SECONDS_TO_CERTIFY = 60  # for each case, unless its runs may take longer


class Study:
    """A design, with the runs of it that are done. If it `certifies`, it needs a folder."""

    def __init__(self, design: Design, folder: Path | None, *, certifies: bool = False) -> None:
        self.design, self.folder, self.certifies = design, folder, certifies
        if certifies:
            _require_certifiable(design, folder)
        self.runs = {run.key: run for run in design.runs()}
        self._numbers = {key: number for number, key in enumerate(self.runs)}
        self.journal = Journal(folder, design, set(self.runs))
        self._sizes: dict[str, Row] = {}
        for warning in (*(f"{folder}: {w}" for w in self.journal.warnings), *design.notes):
            warnings.warn(warning, stacklevel=3)
        for key, run in self.runs.items():
            if design.known and run.method is design.reference and key not in self.journal.rows:
                self._sizes[key] = _sizes(self._drawn(run.case))
                self.record(key, design.known[run.case.source])

    @property
    def is_finished(self) -> bool:
        return len(self.journal.rows) == len(self.runs)

    def jobs(self) -> Iterator[executors.Job]:
        """Yield the runs that are still to do.

        They come repeat by repeat, so that a machine's changing speed cannot pass for a trend.
        """
        drawn = functools.lru_cache(maxsize=1)(self._drawn)
        for key, run in sorted(self.runs.items(), key=lambda item: item[1].case.repeat):
            if key not in self.journal.rows:
                instance = drawn(run.case)
                self._sizes[key] = _sizes(instance)
                method = run.method._replace(
                    options=replace(run.method.options, seed=_seed_of(run))
                )
                yield executors.job_for(key, instance, method, self.design)

    def record(self, key: str, row: Row) -> None:
        """Keep the row of a job."""
        place = {"number": self._numbers[key], **_labels(self.runs[key])}
        self.journal.record(key, place | self._sizes.pop(key) | row)

    def uncertified(self) -> dict[Case, list[str]]:
        """Return the cases whose proof is still to be certified, each with its best team."""
        if not (self.folder and self.certifies and self.is_finished):
            return {}
        runs, found = self.frame(), {}
        is_best = (runs["proved"] & (runs["excess"] == 0)) | (runs["status"] == "infeasible")
        for key in itertools.compress(self.runs, is_best & ~runs["certified"]):
            found[self.runs[key].case] = self.journal.rows[key].get("team", [])
        return found

    def certifying_job(self, case: Case, team: list[str]) -> executors.Job:
        """Return a solve of its own, so that certifying changes no run's time."""
        usual = self.design.methods[0].options
        seconds = usual.time_limit and max(usual.time_limit, SECONDS_TO_CERTIFY)
        options = Options(problem=usual.problem, time_limit=seconds, threads=1, start=team or None)
        method = Method("exact", replace(options, certificate=case.name))
        return executors.job_for(case.name, self._drawn(case), method, self.design)

    def keep_certificate(self, case: str, row: Row) -> None:
        """Keep what a certifying job has made."""
        assert self.folder
        if "certificate" in row:
            files.write_together({cases.certificate_path(self.folder, case): row["certificate"]})
        else:
            why = row.get("message", "the time ran out")
            warnings.warn(f"{case} has no certificate: {why}", stacklevel=2)

    def frame(self) -> pd.DataFrame:
        """Return the runs that are done, in the design's order."""
        rows = self.journal.rows
        done = (_labels(run) | rows[key] for key, run in self.runs.items() if key in rows)
        return cases.with_certified(analysis.runs_frame(done), self.folder)

    def _drawn(self, case: Case) -> Instance:
        instance = self.design.instance_of(case)
        if self.folder:
            cases.keep(self.folder, case.name, instance)
        return instance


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

        attempts, wanted = 0, 0  # at certificates

        def tell() -> None:
            done = sum(len(study.journal.rows) for study in studies)
            self._progress(done + attempts, sum(len(study.runs) for study in studies) + wanted)

        def record(study: Study, key: str, row: Row) -> None:
            study.record(key, row)
            tell()

        def certified(study: Study, case: str, row: Row) -> None:
            nonlocal attempts
            study.keep_certificate(case, row)
            attempts += 1
            tell()

        tell()
        for study in studies:
            try:
                self._execute(study.jobs(), functools.partial(record, study))
                if teams := study.uncertified():
                    wanted += len(teams)
                    jobs = itertools.starmap(study.certifying_job, teams.items())
                    self._execute(jobs, functools.partial(certified, study))
            finally:
                if study.folder and study.journal.rows:
                    from teamhire_cp.studies import report

                    report.write_runs(study.folder, study.frame())

    def _execute(self, jobs: Iterator[executors.Job], keep: Callable[[str, Row], None]) -> None:
        executors.execute(jobs, keep, self._workers, self._scheduler, self._clock)


def _require_certifiable(design: Design, folder: Path | None) -> None:
    if folder is None:
        raise InputError("certify needs out, a folder to keep the certificates in")
    objective, model = design.statement
    refuse(
        [f"the objective {objective}"] * (objective != "cost")
        + ["a model of your own"] * bool(model)
    )
    for name, instance in design.instances.items():
        with files.blaming(name):
            refuse(beyond_certificates(instance))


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
