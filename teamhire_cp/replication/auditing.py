"""Checking a replication's folder: its three studies, and the verdicts that rest on them."""

from __future__ import annotations

from pathlib import Path

from teamhire_cp.replication import verdicts
from teamhire_cp.replication.findings import EXPERIMENTS
from teamhire_cp.studies.auditing import Audit

AXES = tuple(dict.fromkeys(experiment.axis for experiment in EXPERIMENTS))


def is_replication(folder: Path) -> bool:
    return all((folder / axis / "study.json").exists() for axis in AXES)


def check_replication(audit: Audit, folder: Path) -> None:
    """Add a replication's faults and counts to an audit."""
    runs = {axis: audit.study(folder / axis, is_compared=False) for axis in AXES}
    compared = verdicts.compare(runs, list(runs["projects"]["similarity"].dropna().unique()))
    audit.table(folder / "comparisons.csv", compared)
    audit.table(folder / "verdicts.csv", verdicts.verdicts(compared))
