"""Files, folders and DataFrames as sheets."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from teamhire_cp.data.errors import InputError
from teamhire_cp.data.values import skill_key
from teamhire_cp.io import files
from teamhire_cp.io.cells import delimited, workbooks
from teamhire_cp.io.cells.sheets import Sheet
from teamhire_cp.io.decoding import decode
from teamhire_cp.io.tables import headers, rules, sorting
from teamhire_cp.io.tables.account import Account
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.headers import SIDES
from teamhire_cp.io.tables.layout import ADDING, Offered
from teamhire_cp.io.tables.table import header_score

SUFFIXES = (".csv", ".tsv", ".xlsx", ".ods")
OWN_NAMES = (*SIDES, "rules", "preferences")


class Opener:
    """Opens each file once."""

    def __init__(self, answers: Answers, account: Account) -> None:
        self._answers, self._account = answers, account
        self._books: dict[Path, list[Sheet]] = {}

    def tables(self, given: Mapping[str, Any]) -> Offered:
        """Open a path or a DataFrame for each of some kinds."""
        pools = {}
        for kind, source in given.items():
            with self._account.gathering():
                is_path = isinstance(source, str | os.PathLike)
                pools[kind] = (
                    (str(source), self._file(Path(source), kind))
                    if is_path
                    else (kind, [self._frame(source, kind)])
                )
        self._account.settle()
        return Offered(pools)

    def folder(self, folder: Path) -> Offered:
        """Open the files whose names say what they are; all of them, if that is not enough."""
        with files.blaming(folder):
            paths = sorted(
                p
                for p in folder.iterdir()
                if p.suffix.lower() in SUFFIXES and p.name[0] not in ".~"
            )
        ours: dict[str, Path] = {}
        for kind in OWN_NAMES:
            if len(named := [path for path in paths if path.stem == kind]) > 1:
                raise InputError(
                    f"{folder}: it has both {named[0].name} and {named[1].name}; keep one"
                )
            if named:
                ours[kind] = named[0]
        pools, found, unopened = dict(self.tables(ours).pools), list[Sheet](), []
        titles = {skill_key(title) for _, title in self._answers.sheet}
        needs_all = not all(
            any(side in sorting.kinds_titled(p.stem) for p in paths) for side in SIDES
        )
        for path in (path for path in paths if path not in ours.values()):
            kinds, book = sorting.kinds_titled(path.stem), []
            if {skill_key(path.stem), skill_key(path.name)} & titles or (
                set(kinds) & set(SIDES) - ours.keys()
            ):
                book = self._file(path, next(iter(kinds), None))
            elif kinds or needs_all:
                with suppress(InputError):  # it may have nothing to do with the plan
                    book = self._file(path, next(iter(kinds), None))
            found += (
                [replace(book[0], title=path.stem, label=path.name)] if len(book) == 1 else book
            )
            unopened += [path.name] * (not book)
        if not ours and len(found) < 2:
            raise InputError(
                f"{folder}: a folder needs two tables, as experts.csv and projects.csv"
            )
        for side in SIDES:
            pools.setdefault(side, (str(folder), found))
        return Offered({**pools, "others": (str(folder), found)}, unopened, is_folder=True)

    def _file(self, path: Path, kind: str | None) -> list[Sheet]:
        with files.blaming(path):
            if path in self._books:
                return self._books[path]
            if workbooks.is_workbook(content := files.read_bytes(path)):
                book = workbooks.read_sheets(path, content)[0]
                return self._books.setdefault(
                    path, [replace(s, label=f"{path.name}, {s.label}") for s in book]
                )
            text = decode(
                content,
                self._answers.encoding,
                lambda doubt: self._account.doubts.append(f"{path.name}: {doubt}"),
            )
            return [delimited.from_text(path, text, lambda cells: self._score(cells, kind))]

    def _frame(self, frame: Any, kind: str) -> Sheet:
        from teamhire_cp.io.cells.frames import from_frame

        side = ADDING.get(kind, kind)

        def is_id(header: str) -> bool:
            named = self._answers.named(side).get("id")
            return (
                skill_key(header) in map(skill_key, named)
                if named
                else headers.identifies(header, side)
            )

        with files.blaming(kind):
            return from_frame(f"the {kind} DataFrame", frame, is_id if side in SIDES else None)

    def _score(self, cells: Sequence[Any], kind: str | None) -> float:
        if kind in rules.COLUMNS:
            return rules.header_score(cells, kind)
        sides = [kind] if kind in SIDES else SIDES
        return max(header_score(cells, side, self._answers) for side in sides)
