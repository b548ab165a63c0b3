"""The folder `cases`: each case as an instance, and the certificate of its optimum."""

from __future__ import annotations

import gzip
import re
from pathlib import Path

import pandas as pd

from teamhire_cp.data.instance import Instance
from teamhire_cp.io import files
from teamhire_cp.io.json_format import dumps, instance_document
from teamhire_cp.studies.design import digest


def instance_path(folder: Path, case: str) -> Path:
    return _path(folder, case, ".json.gz")


def certificate_path(folder: Path, case: str) -> Path:
    return _path(folder, case, ".proof")


def keep(folder: Path, case: str, instance: Instance) -> None:
    """Write a case, unless it is there. It is packed, as each holds most of its pool again."""
    if not (path := instance_path(folder, case)).exists():
        with files.blaming(folder):
            path.parent.mkdir(exist_ok=True)
        text = dumps(instance_document(instance))
        files.write_together({path: gzip.compress(text.encode(), compresslevel=5, mtime=0)})


def with_certified(runs: pd.DataFrame, folder: Path | None) -> pd.DataFrame:
    """Return runs with the column that says whether their case has a certificate."""
    names = runs["case"].unique() if folder else ()
    kept = [case for case in names if folder and certificate_path(folder, case).exists()]
    return runs.assign(certified=runs["case"].isin(kept))


def _path(folder: Path, case: str, suffix: str) -> Path:
    """A case's name is the user's text, so a digest keeps apart those that read alike here."""
    words = "-".join(re.findall(r"[A-Za-z0-9]+", case))[-80:]
    return folder / "cases" / f"{words or 'case'}-{digest(case)[:8]}{suffix}"
