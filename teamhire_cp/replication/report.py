"""A replication's output files."""

from __future__ import annotations

import functools
import json
import math
import statistics
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from teamhire_cp.io import files
from teamhire_cp.replication import verdicts
from teamhire_cp.replication.evidence import under
from teamhire_cp.replication.findings import EXPERIMENTS, MARGINS, Experiment
from teamhire_cp.reports.pages import render
from teamhire_cp.studies import analysis, comparisons, drawing, figures, trends
from teamhire_cp.studies.report import failures, write_figure, write_table
from teamhire_cp.studies.runner import Study

# What the line of the exact method stands for, where that is not the measure's optimum.
EXACT_AS = {
    "cost": "optimum",
    "seconds": "our exact method",
    **dict.fromkeys(("team_size", "skill_utilization", "participation_rate"), "cheapest team"),
}


class Report:
    """The verdicts of finished studies, and all that they rest on."""

    def __init__(
        self, studies: Mapping[str, Study], readings: Sequence[str], generated: Collection[str]
    ) -> None:
        self._studies, self._readings, self._generated = studies, readings, generated
        self._runs = {axis: study.frame() for axis, study in studies.items()}
        self._compared = verdicts.compare(self._runs, readings)
        self._verdicts = verdicts.verdicts(self._compared)
        self._design = studies["projects"].design

    def write(self, folder: Path) -> pd.DataFrame:
        """Write the tables, the figures and report.html, and return the verdicts."""
        write_table(folder / "verdicts.csv", self._verdicts)
        write_table(folder / "comparisons.csv", self._compared)
        every = pd.concat(self._runs.values())
        cases = self._runs["projects"].drop_duplicates("case")
        summaries = {axis: analysis.summary(runs) for axis, runs in self._runs.items()}
        manifests = {axis: study.journal.manifest for axis, study in self._studies.items()}
        page = render(
            "replication.html",
            design=self._design,
            generated=[name for name in self._design.instances if name in self._generated],
            runs=len(every),
            unfinished=int(analysis.unfinished(every).sum()),
            cases=len(cases),
            proved=int(cases["proved"].sum()),
            certified=int((cases["certified"] & cases["proved"]).sum()),
            excess=self._excess(),
            widest_gap=(1 - cases["best_bound"] / cases["best_cost"]).fillna(0).max(),
            pools=self._pools(),
            sections=[self._section(folder, experiment) for experiment in EXPERIMENTS],
            gaps={reading: self._gaps(folder, reading) for reading in self._readings},
            summaries={
                axis: (analysis.readable(summary), analysis.footnote(summary))
                for axis, summary in summaries.items()
            },
            method=f"{MARGINS} {comparisons.METHOD}",
            failures=failures(every),
            manifest=json.dumps(manifests, indent=1, ensure_ascii=False),
        )
        files.write_text(folder / "report.html", page)
        return self._verdicts

    def _excess(self) -> list[list[str]]:
        """Return each greedy's mean excess on each pool, under each reading."""
        cells: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for reading in self._readings:
            greedies = under(reading, self._runs["projects"]).dropna(subset="similarity")
            for (method, pool), own in greedies.groupby(["method", "instance"], sort=False):
                mean = analysis.mean_and_margin(own, "excess_low")[0]
                cells[method][pool].append("-" if math.isnan(mean) else f"{mean:,.0%}")
        pools = list(self._design.instances)
        rows = (
            [method, *(" / ".join(own[pool]) for pool in pools)] for method, own in cells.items()
        )
        return [["greedy", *pools], *rows]

    def _pools(self) -> list[list[str]]:
        header = ["experts", "projects", "skills an expert", "skills a project", "mean cost"]
        rows = [["pool", "source", *header]]
        for name, pool in self._design.instances.items():
            amounts = (
                [len(expert.skills) for expert in pool.experts],
                [len(project.skills) for project in pool.projects],
                [expert.cost for expert in pool.experts],
            )
            rows.append(
                [name, "generated" if name in self._generated else "given"]
                + [f"{len(records):,}" for records in (pool.experts, pool.projects)]
                + [f"{statistics.fmean(numbers):,.1f}" for numbers in amounts]
            )
        return rows

    def _section(self, folder: Path, experiment: Experiment) -> dict[str, Any]:
        readings = self._readings if experiment.axis == "projects" else [""]
        return {
            "experiment": experiment,
            "figures": {reading: self._trend(folder, experiment, reading) for reading in readings},
            "findings": [self._finding(finding.text) for finding in experiment.findings],
        }

    def _finding(self, text: str) -> dict[str, Any]:
        own = self._verdicts[self._verdicts["finding"] == text].groupby("pool", sort=False)
        rows = [
            [row["pool"], row["similarity"], row["of"], _range(row), *comparisons.readable(row)]
            for row in self._compared[self._compared["finding"] == text].to_dict("records")
        ]
        return {
            "text": text,
            "verdicts": {pool: verdicts.in_words(readings) for pool, readings in own},
            "claims": [["pool", "reading", "ratio of", "claimed", *comparisons.HEADER], *rows],
        }

    def _trend(self, folder: Path, experiment: Experiment, reading: str) -> dict[str, str]:
        measure, axis = experiment.measure, experiment.axis
        panels, looks = self._panels(axis, reading, EXACT_AS[measure])
        name = "-".join(filter(None, ["fig", experiment.figures, reading]))
        caption = trends.caption(measure, axis) + f" Similarity: {reading}." * bool(reading)
        make = functools.partial(trends.trend, panels, looks, measure, axis)
        return write_figure(folder, drawing.draw(name, make, caption))

    def _gaps(self, folder: Path, reading: str) -> dict[str, str]:
        make = functools.partial(figures.gaps, *self._panels("projects", reading, "best team"))
        caption = f"{figures.GAPS_CAPTION} Similarity: {reading}."
        return write_figure(folder, drawing.draw(f"gaps-{reading}", make, caption))

    def _panels(self, axis: str, reading: str, exact: str) -> tuple[drawing.Panels, drawing.Looks]:
        runs = under(reading, self._runs[axis]).replace({"method": {"optimum": exact}})
        panels = [
            (name + " (generated)" * (name in self._generated), own)
            for name, own in runs.groupby("instance", sort=False)
        ]
        return panels, drawing.looks_of(runs["method"])


def _range(claim: Mapping[str, Any]) -> str:
    least, most = claim["least"], claim["most"]
    if math.isinf(most):
        return f"over {least:g}"
    return f"{least:.3g} to {most:g}" if least else f"under {most:g}"
