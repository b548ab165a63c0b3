"""A study's output files."""

from __future__ import annotations

import base64
import json
from pathlib import Path
from typing import Any

import pandas as pd

from teamhire_cp.io import files
from teamhire_cp.io.writing import delimited
from teamhire_cp.reports.pages import render
from teamhire_cp.studies import analysis, comparisons, figures, migration
from teamhire_cp.studies.drawing import Drawing


def write_runs(folder: Path, runs: pd.DataFrame) -> None:
    """Write runs.csv and summary.csv."""
    write_table(folder / "runs.csv", runs)
    write_table(folder / "summary.csv", analysis.summary(runs))


def write_report(folder: Path, runs: pd.DataFrame, manifest: dict[str, Any]) -> None:
    """Write the comparisons, the figures, and report.html, which needs no other file."""
    cases, summary = runs.drop_duplicates("case"), analysis.summary(analysis.pooled(runs))
    write_table(folder / "comparisons.csv", compared := comparisons.of_objectives(runs))
    pairs = [
        [row["instance"], row["method"], row["cheaper_than"], *comparisons.readable(row)]
        for row in compared.to_dict("records")
    ]
    page = render(
        "study.html",
        caveat=migration.UNCORRECTED * migration.counts_all_skills(manifest),
        runs=len(runs),
        cases=len(cases),
        unfinished=int(analysis.unfinished(runs).sum()),
        proved=int(cases["proved"].sum()),
        certified=int(cases["certified"].sum()),
        notes=manifest.get("notes", ()),
        better=(better := "cheaper" if analysis.is_of_cost(runs) else "better"),
        table=analysis.readable(summary),
        footnote=analysis.footnote(summary),
        figures=[write_figure(folder, drawing) for drawing in figures.drawings(runs)],
        comparisons=[["instance", "is", f"{better} than", *comparisons.HEADER], *pairs],
        method=comparisons.METHOD,
        failures=failures(runs),
        manifest=json.dumps(manifest, indent=1, ensure_ascii=False),
    )
    files.write_text(folder / "report.html", page)


def write_table(path: Path, table: pd.DataFrame) -> None:
    """Write a CSV file in which text stays text."""
    files.write_together({path: table_bytes(path, table)})


def table_bytes(path: Path, table: pd.DataFrame) -> bytes:
    """Return what `write_table` writes."""
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return delimited(path, [list(table.columns), *cells])


def write_figure(folder: Path, drawing: Drawing) -> dict[str, str]:
    """Write a figure's files, and return what a page needs to show it."""
    with files.blaming(folder):
        (folder / "figures").mkdir(exist_ok=True)
    for form, content in drawing.files.items():
        with files.replacing(folder / "figures" / f"{drawing.name}.{form}") as scratch:
            scratch.write_bytes(content)
    svg = base64.b64encode(drawing.files["svg"]).decode()
    return {"name": drawing.name, "caption": drawing.caption, "svg": svg}


def failures(runs: pd.DataFrame) -> list[list[Any]]:
    """Return the runs that crashed or were invalid."""
    failed = runs[runs["outcome"].isin(["error", "invalid"])]
    return failed[["case", "method", "seed", "message"]].to_numpy().tolist()
