"""A study's folder: its settings, and each finished run on a line of its own."""

from __future__ import annotations

import json
import os
import platform
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

from teamhire_cp.data.errors import InputError
from teamhire_cp.io import files
from teamhire_cp.running.processes import available_cores
from teamhire_cp.studies import migration
from teamhire_cp.studies.design import MODEL, Design
from teamhire_cp.studies.rows import Row, brief

FORMAT_VERSION = 4
PACKAGES = ("teamhire-cp", "ortools", "pyscipopt", "cvxpy", "highspy", "numpy", "scipy", "numba")
OUTPUTS = (
    "study.json",
    "journal.jsonl",
    "runs.csv",
    "summary.csv",
    "comparisons.csv",
    "report.html",
)


def _manifest_for(design: Design, runs: int) -> dict[str, Any]:
    """Return what is needed to repeat a study."""
    used = {name for code in design.fingerprints.values() for name in code.libraries}
    used -= {"teamhire_cp", *sys.stdlib_module_names}
    provided_by = metadata.packages_distributions() if used else {}
    libraries = sorted({package for name in used for package in provided_by.get(name, ())})
    return {
        "version": FORMAT_VERSION,
        "settings": design.settings(),
        "runs": runs,
        "notes": design.notes,
        "packages": {name: _installed(name) for name in PACKAGES},
        "libraries": {name: _installed(name) for name in libraries},  # that heuristics use
        "machine": {
            "python": platform.python_version(),
            "system": platform.platform(),
            "cores": available_cores(),
        },
    }


class Journal:
    """The finished runs, by key. Without a folder they are only kept in memory."""

    def __init__(self, folder: Path | None, design: Design, keys: set[str]) -> None:
        self.rows: dict[str, Row] = {}
        self.manifest, self._design = _manifest_for(design, len(keys)), design
        self.warnings: list[str] = []  # about the runs that were stored
        self._path = folder / "journal.jsonl" if folder else None
        if folder:
            with files.blaming(folder):
                self._open(folder, keys)

    def record(self, key: str, row: Row) -> None:
        """Keep a run; once this returns, it survives a kill or a power cut."""
        if self._path:
            with files.blaming(self._path), self._path.open("ab") as file:
                # The line break comes first, to cut off whatever a killed writer left unfinished.
                file.write(b"\n" + json.dumps({"key": key, "row": row}).encode())
                file.flush()
                os.fsync(file.fileno())
        self.rows[key] = brief(row)

    def _open(self, folder: Path, keys: set[str]) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        stored = folder / "study.json"
        if not stored.exists():
            if present := [name for name in OUTPUTS if (folder / name).exists()]:
                raise InputError(f"it holds {present[0]} but no study.json; choose another folder")
            files.write_text(stored, json.dumps(self.manifest, indent=1) + "\n")
            return
        earlier = read_manifest(stored)
        settings = migration.upgraded(earlier, self.manifest, self._design)
        _require_same("settings", settings, self.manifest["settings"])
        self.rows = {key: brief(row) for key, row in entries(folder) if key in keys}
        outdated = migration.counts_all_skills(earlier)
        if outdated and len(self.rows) < len(keys):
            self.rows, self.warnings = {}, [migration.set_aside(folder, OUTPUTS)]
            self._open(folder, keys)
            return
        then, now = (m["packages"] | m.get("libraries", {}) for m in (earlier, self.manifest))
        now = {name: now.get(name) for name in then}
        if then == now and not outdated:
            self.rows = {key: row for key, row in self.rows.items() if row["outcome"] != "error"}
        elif len(self.rows) < len(keys):  # a finished study may be reopened by any later release
            _require_same("package versions", then, now)
        self.warnings = [*[migration.UNCORRECTED] * outdated, *self._doubts(earlier)]
        self.manifest = earlier

    def _doubts(self, earlier: dict[str, Any]) -> Iterator[str]:
        kept = {json.loads(key)[-2] for key in self.rows}
        for label, fingerprint in self._design.fingerprints.items():
            if not (label in kept or (kept and label == MODEL)):
                continue
            if earlier["version"] == 1:
                why = "an earlier release stored it, which saw only part of the code"
            elif earlier.get("libraries") != self.manifest["libraries"]:
                why = "the libraries that it uses have other versions now"
            elif fingerprint.unseen:
                why = f"it uses {', '.join(sorted(fingerprint.unseen))}"
            else:
                continue
            yield (
                f"cannot tell whether {label} has changed since its stored runs, as {why}; "
                "if it has, choose another folder"
            )


def entries(folder: Path) -> Iterator[tuple[str, Row]]:
    """Yield each stored run's key and row. Of two with the same key, the later one counts."""
    if (path := folder / "journal.jsonl").exists():
        with path.open("rb") as lines:
            for line in lines:
                try:
                    entry = json.loads(line)
                    yield str(entry["key"]), dict(entry["row"])
                except (ValueError, KeyError, TypeError):
                    continue  # the line that a kill cut short; its run is done again


def read_manifest(path: Path) -> dict[str, Any]:
    """Read a study.json, unless it is damaged or too new."""
    try:
        manifest: dict[str, Any] = json.loads(path.read_bytes())
        if manifest["version"] > FORMAT_VERSION:
            raise InputError("its study.json is from a newer release; upgrade teamhire-cp")
        return (
            manifest
            | {part: dict(manifest[part]) for part in ("settings", "packages", "machine")}
            | {"libraries": dict(manifest.get("libraries", {}))}
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise InputError("its study.json is damaged; choose another folder") from None


def _require_same(what: str, earlier: dict[str, Any], now: dict[str, Any]) -> None:
    changed = []
    for name in {**earlier, **now}:
        old, new = earlier.get(name), now.get(name)
        if isinstance(old, dict) and isinstance(new, dict) and old != new:
            changed.append(
                f"{name} ({', '.join(k for k in {**old, **new} if old.get(k) != new.get(k))})"
            )
        elif old != new:
            changed.append(f"{name} ({old} then, {new} now)")
    if changed:
        raise InputError(
            f"it holds a study with other {what}: {'; '.join(changed)}; choose another folder"
        )


def _installed(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
