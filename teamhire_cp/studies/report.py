"""A study's output files."""

from __future__ import annotations

import base64
import json
from pathlib import Path
from typing import Any

import pandas as pd

from teamhire_cp.io import files
from teamhire_cp.io.writing import write_delimited
from teamhire_cp.reports.pages import render
from teamhire_cp.studies import analysis, figures, migration


def write_runs(folder: Path, runs: pd.DataFrame) -> None:
    """Write runs.csv and summary.csv."""
    for name, frame in (("runs", runs), ("summary", analysis.summary(runs))):
        cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        write_delimited(folder / f"{name}.csv", [list(frame.columns), *cells])


def write_report(folder: Path, runs: pd.DataFrame, manifest: dict[str, Any]) -> None:
    """Write the figures, and report.html, which needs no other file."""
    with files.blaming(folder):
        (folder / "figures").mkdir(exist_ok=True)
    shown = []
    for drawing in figures.drawings(runs):
        for form, content in drawing.files.items():
            with files.replacing(folder / "figures" / f"{drawing.name}.{form}") as scratch:
                scratch.write_bytes(content)
        shown.append((drawing, base64.b64encode(drawing.files["svg"]).decode()))
    cases, summary = runs.drop_duplicates("case"), analysis.summary(runs)
    page = render(
        "study.html",
        caveat=migration.UNCORRECTED * migration.counts_all_skills(manifest),
        runs=len(runs),
        cases=len(cases),
        unfinished=int(analysis.unfinished(runs).sum()),
        proved=int(cases["proved"].sum()),
        table=analysis.readable(summary),
        footnote=analysis.footnote(summary),
        failures=runs[runs["outcome"].isin(["error", "invalid"])].to_dict("records"),
        figures=shown,
        manifest=json.dumps(manifest, indent=1, ensure_ascii=False),
    )
    files.write_text(folder / "report.html", page)
