"""Checking a study's folder: every team, every certificate, and the arithmetic of its tables."""

from __future__ import annotations

import csv
import functools
import io
import itertools
import json
import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from teamhire_cp.certificates.checking import verify
from teamhire_cp.data import checker
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.metrics import MEASURES, measure, required_skills
from teamhire_cp.io import files
from teamhire_cp.io.json_format import parse_result
from teamhire_cp.io.reading import read
from teamhire_cp.language import checking
from teamhire_cp.language.specification import Specification
from teamhire_cp.studies import analysis, cases, comparisons, journal, report
from teamhire_cp.studies.rows import CLAIMS, Row, brief, row_of
from teamhire_cp.studies.statement import Modeller, Statement

TOLERANCE = 1e-7  # as another version of SciPy may round a statistic otherwise


class Audit:
    """The faults found so far, and counts of what was checked. A study's `model` is not stored."""

    def __init__(self, model: Modeller | None = None) -> None:
        self._model = model
        self.faults: list[str] = []
        self.counts = Counter(dict.fromkeys(("teams", "proofs", "certificates", "tables"), 0))
        self.counts["teams_without_model"] = 0

    def study(self, folder: Path, *, is_compared: bool = True) -> pd.DataFrame:
        """Check a finished study, and return its runs as the journal has them."""
        with files.blaming(folder):
            manifest = journal.read_manifest(folder / "study.json")
            if manifest["version"] < 4:
                raise InputError("an earlier release stored it, which kept no teams")
            if self._model and "model" not in manifest["settings"]:
                raise InputError("this study has no model of its own, so give none")
            try:
                rows = self._rows(folder, manifest["settings"])
                runs = cases.with_certified(analysis.runs_frame(rows), folder)
            except (KeyError, TypeError, ValueError, AttributeError) as error:
                if isinstance(error, InputError):
                    raise
                raise InputError("its study.json or its journal.jsonl is damaged") from None
            if len(runs) != manifest.get("runs"):
                raise InputError(
                    f"it has {len(runs)} of {manifest.get('runs')} runs; finish it first"
                )
        problem = next(iter(manifest["settings"]["methods"].values()))["problem"]
        for case, own in runs.groupby("case", sort=False):
            self.faults += (f"{case}: {fault}" for fault in self._proof(folder, own, problem))
        self.table(folder / "runs.csv", runs)
        self.table(folder / "summary.csv", analysis.summary(runs))
        if is_compared:
            self.table(folder / "comparisons.csv", comparisons.of_objectives(runs))
        return runs

    def table(self, path: Path, expected: pd.DataFrame) -> None:
        """Check that a stored table is what the runs make it."""
        self.counts["tables"] += 1
        try:
            stored, true = _cells(path.read_bytes()), _cells(report.table_bytes(path, expected))
        except (OSError, csv.Error) as error:
            self.faults.append(f"{path}: {getattr(error, 'strerror', error)}")
            return
        if len(stored) != len(true):
            self.faults.append(f"{path}: it has {len(stored)} rows, but the runs make {len(true)}")
            return
        for number, (theirs, ours) in enumerate(zip(stored, true, strict=True), start=1):
            for column, given, right in itertools.zip_longest(true[0], theirs, ours, fillvalue=""):
                if not _is_same(given, right):
                    place = f"{path}: row {number}, {column}"
                    self.faults.append(
                        f"{place}: {quoted(given)}, but the runs make {quoted(right)}"
                    )

    def _rows(self, folder: Path, settings: dict[str, Any]) -> list[Row]:
        statement = Statement(settings.get("objective", "cost"), self._model)
        problem = next(iter(settings["methods"].values()))["problem"]

        @functools.lru_cache(maxsize=8)  # the journal has a few cases' runs at a time
        def stated(case: str) -> tuple[Instance, Specification | None]:
            instance = read(cases.instance_path(folder, case))
            is_stated = self._model or "model" not in settings
            return instance, statement.of(instance, problem) if is_stated else None

        rows = {}
        for key, row in journal.entries(folder):
            rows[key], run = brief(row), f"{row['case']}, {row['method']}, seed {row['seed']}"
            try:
                self.faults += (f"{run}: {fault}" for fault in self._run(row, *stated(row["case"])))
            except InputError as error:
                self.faults += error.at(run).faults
        return sorted(rows.values(), key=lambda row: row["number"])

    def _run(self, row: Row, case: Instance, spec: Specification | None) -> Iterator[str]:
        sizes = len(case.projects), len(case.experts), len(required_skills(case))
        if (row["projects"], row["experts"], row["skills"]) != sizes:
            yield "the sizes are not those of the case"
        if "result" not in row:
            if row["status"] != "unknown" or any(row.get(n) is not None for n in CLAIMS[1:]):
                yield "it has no result to support its row"
            return
        result = parse_result(json.dumps(row["result"]))
        claims, true = (CLAIMS if result.has_team else CLAIMS[:3]), row_of(result)
        yield from (
            f"{n} is not that of its result" for n in ("outcome", *claims) if row[n] != true[n]
        )
        if spec and row["sense"] != ("max" if spec.goal.maximizes else "min"):
            yield "the sense is not that of the objective"
        if not result.has_team:
            return
        self.counts["teams"] += 1
        self.counts["teams_without_model"] += spec is None
        if spec is None and row.get("edited"):
            return
        if faults := checking.check(spec, result) if spec else checker.check(case, result):
            yield from faults
        elif spec and result.objective_name != spec.objective_name:
            yield "its objective is not the study's"
        else:
            instance, problem = (spec.instance, spec.problem) if spec else (case, result.problem)
            measured = measure(instance, result.team, result.assignments, problem)
            for name in MEASURES:
                if row[name] is not None and not checker.close(measured.get(name), row[name]):
                    yield f"{name} is given as {row[name]}, but is {measured.get(name)}"

    def _proof(self, folder: Path, runs: pd.DataFrame, problem: str) -> Iterator[str]:
        first, is_hopeless = runs.iloc[0], (runs["status"] == "infeasible").any()
        self.counts["proofs"] += bool(first["proved"] or is_hopeless)
        if is_hopeless and (runs["outcome"] == "team").any():
            yield "one run calls it infeasible, and another has a team"
        if (runs["excess_low"] < 0).any() and not checker.close(
            first["best_objective_bound"], first["best_objective"]
        ):
            yield "a team is better than a bound"
        if not first["certified"]:
            return
        self.counts["certificates"] += 1
        path = cases.certificate_path(folder, first["case"])
        try:
            verdict = verify(read(cases.instance_path(folder, first["case"])), path)
        except InputError as error:
            yield from error.faults
            return
        claimed = ("infeasible", None) if is_hopeless else ("optimal", first["best_cost"])
        cost = None if verdict.cost is None else float(verdict.cost)
        if (verdict.status, cost, verdict.problem) != (*claimed, problem):
            yield (
                f"{path} shows {verdict.problem} {verdict.status} at {verdict.cost}, "
                f"but the table has {problem} {claimed[0]} at {claimed[1]}"
            )


def _cells(content: bytes) -> list[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), len(content)))  # a team may be long
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig", "replace"), newline="")))


def _is_same(one: str, other: str) -> bool:
    try:
        return one == other or math.isclose(float(one), float(other), rel_tol=TOLERANCE)
    except ValueError:
        return False
