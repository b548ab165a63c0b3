"""Files, folders and DataFrames as the sheets that are offered for each kind of table."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from teamhire_cp.data.errors import InputError
from teamhire_cp.data.values import skill_key
from teamhire_cp.io import files
from teamhire_cp.io.cells import delimited, workbooks
from teamhire_cp.io.cells.sheets import Sheet
from teamhire_cp.io.decoding import decode
from teamhire_cp.io.questions import all_of
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.fields import RULE_COLUMNS, SIDE_OF, SIDES
from teamhire_cp.io.tables.grid import attempt
from teamhire_cp.io.tables.meaning import headers, titles

SUFFIXES = (".csv", ".tsv", ".xlsx", ".ods")
OWN_NAMES = (*SIDES, *RULE_COLUMNS)
LARGEST_STRANGER = 2_000_000  # bytes; a larger file of a folder is opened only if its name fits


class Pool(NamedTuple):
    """Some sheets, and what a message calls the place that they are from."""

    place: str
    sheets: Sequence[Sheet]


@dataclass(frozen=True)
class Offered:
    """For each kind of table, the sheets that may be it."""

    pools: Mapping[str, Pool]
    name: str | None = None  # of the instance
    added: Mapping[str, Pool] = field(default_factory=dict)  # to a workbook or a folder
    unopened: Sequence[str] = ()
    is_folder: bool = False


class Opener:
    """Opens each file once."""

    def __init__(self, answers: Answers) -> None:
        self._answers = answers
        self._books: dict[Path, list[Sheet]] = {}

    def tables(self, given: Mapping[str, Any]) -> dict[str, Pool]:
        """Open a path or a DataFrame for each of some kinds."""
        pools = {kind: attempt(self._pool, source, kind) for kind, source in given.items()}
        if errors := [pool for pool in pools.values() if isinstance(pool, InputError)]:
            raise all_of(errors)
        return pools

    def folder(self, folder: Path, but: Collection[files.AnyPath]) -> Offered:
        """Open a folder's tables, but for some files."""
        apart = {Path(path).resolve() for path in but}
        with files.blaming(folder):
            listed = (
                p for p in folder.iterdir() if p.name[0] not in ".~" and p.resolve() not in apart
            )
            paths = sorted(path for path in listed if path.suffix.lower() in SUFFIXES)
        ignored = set(map(skill_key, self._answers.ignore))
        wanted = [path for path in paths if skill_key(path.name) not in ignored]
        ours: dict[str, Path] = {}
        for path in (path for path in wanted if path.stem in OWN_NAMES):
            if ours.setdefault(path.stem, path) != path:
                raise InputError(
                    f"{folder}: it has both {ours[path.stem].name} and {path.name}; keep one"
                )
        pools, found, opened = self.tables(ours), list[Sheet](), set(ours.values())
        for path in (path for path in wanted if path not in ours.values()):
            if book := self._in_folder(path, wanted, ours):
                opened.add(path)
            found += (
                [replace(book[0], title=path.stem, label=path.name)] if len(book) == 1 else book
            )
        if not ours and len(found) < 2:
            raise InputError(
                f"{folder}: a folder needs two tables, as experts.csv and projects.csv"
            )
        pools = dict.fromkeys((*SIDES, "others"), Pool(str(folder), found)) | pools
        return Offered(
            pools,
            folder.stem.strip() or None,
            unopened=[p.name for p in paths if p not in opened],
            is_folder=True,
        )

    def _in_folder(self, path: Path, paths: Sequence[Path], ours: Collection[str]) -> list[Sheet]:
        kinds = titles.kinds_titled(path.stem)
        called = {skill_key(title) for _, title in self._answers.sheet}
        kind = kinds[0] if kinds else None
        is_called = not called.isdisjoint(map(skill_key, (path.stem, path.name)))
        if is_called or any(side in kinds and side not in ours for side in SIDES):
            return self.file(path, kind)
        present = {found for other in paths for found in titles.kinds_titled(other.stem)}
        with suppress(InputError, OSError):  # it may have nothing to do with the plan
            if kinds or not present.issuperset(SIDES) or path.stat().st_size <= LARGEST_STRANGER:
                return self.file(path, kind) if path.is_file() else []
        return []

    def _pool(self, source: Any, kind: str) -> Pool:
        if isinstance(source, str | os.PathLike):
            return Pool(str(source), self.file(Path(source), kind))
        return Pool(kind, [self._frame(source, kind)])

    def file(self, path: Path, kind: str | None) -> list[Sheet]:
        """Return a workbook's sheets, or the one of a text file."""
        with files.blaming(path):
            if path in self._books:
                return self._books[path]
            if workbooks.is_workbook(content := files.read_bytes(path)):
                book = workbooks.read_sheets(path, content)[0]
                self._books[path] = [replace(s, label=f"{path.name}, {s.label}") for s in book]
                return self._books[path]
            kinds, doubts = [kind] if kind in OWN_NAMES else SIDES, list[str]()
            sheet = delimited.from_text(
                path,
                decode(content, self._answers.encoding, doubts.append),
                lambda cells: max(
                    titles.header_score(cells, k or "", self._answers) for k in kinds
                ),
            )
            return [replace(sheet, doubts=doubts)]

    def _frame(self, frame: Any, kind: str) -> Sheet:
        from teamhire_cp.io.cells.frames import from_frame

        side = SIDE_OF[kind]
        named = set(map(skill_key, self._answers.named(side).get("id", ())))

        def is_id(header: str) -> bool:
            return skill_key(header) in named if named else headers.identifies(header, side)

        with files.blaming(kind):
            return from_frame(f"the {kind} DataFrame", frame, is_id if side else None)
