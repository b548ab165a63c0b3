"""Experts and projects from tables, in any of three layouts.

Skills are a list in a cell, or one row for each skill, or a matrix of marks under skill headers.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.records import Expert, Project
from teamhire_cp.io import files
from teamhire_cp.io.sheets import HEADER_SEARCH_ROWS, Row, Sheet
from teamhire_cp.io.tables import headers, own_columns
from teamhire_cp.io.tables.numbers import NumberStyle
from teamhire_cp.io.tables.skill_cells import SkillLists, as_text, mark

log = logging.getLogger("teamhire_cp")

NO_LIMIT = ("unlimited", "no limit", "any", "inf", "infinity", "∞", "null")
TOTALS = ("total", "totals", "sum", "grand total")
MOST_FAULTS = 1000


class Grid:
    """A sheet under its header row, which gathers the faults found in its cells."""

    def __init__(
        self, sheet: Sheet, header_score: Callable[[Sequence[Any]], int], decimal: str | None
    ) -> None:
        self.sheet, self.faults, self._decimal = sheet, list[str](), decimal
        if not sheet.rows:
            raise InputError(f"{sheet.name}: the table is empty")
        self.header = max(
            sheet.rows[:HEADER_SEARCH_ROWS], key=lambda row: header_rank(row, header_score)
        )
        below = (row for row in sheet.rows if row.number > self.header.number)
        self.rows = [row for row in below if row.cells != self.header.cells]

    @contextmanager
    def cell(self, row: Row, column: int | None = None) -> Iterator[None]:
        """Note the faults raised inside, under this row and column."""
        try:
            yield
        except InputError as error:
            place = f"{self.sheet.name}, row {row.number}"
            if column is not None:
                place += f", column {quoted(self.header.at(column) or column + 1)}"
            self.faults += error.at(place).faults
            if len(self.faults) > MOST_FAULTS:
                self.finish()

    def number_style(self, column: int) -> NumberStyle:
        """Return how a column writes its numbers."""
        cells = (row.at(column) for row in self.rows)
        return NumberStyle.of(cells, self._decimal, self.sheet.delimiter, self.sheet.name)

    def check_shape(self, last_used: int) -> None:
        """Note rows of a text file that do not line up with the header."""
        if self.sheet.delimiter is None:
            return
        width = max(column for column, cell in enumerate(self.header.cells) if cell is not None) + 1
        for row in self.rows:
            with self.cell(row):
                if any(cell is not None for cell in row.cells[len(self.header.cells) :]):
                    raise InputError(
                        f"it has {len(row.cells)} cells, but the header has {width}; "
                        f"put quotes around cells that contain {quoted(self.sheet.delimiter)}"
                    )
                others_whole = row is self.rows[-1] and all(
                    len(r.cells) > last_used for r in self.rows[:-1]
                )
                if others_whole and self.sheet.ends_abruptly and len(row.cells) <= last_used:
                    raise InputError(
                        f"the file ends after {len(row.cells)} of {width} cells: truncated?"
                    )

    def finish(self) -> None:
        """Raise the faults noted, if any."""
        if self.faults:
            raise InputError(*self.faults)


def header_rank(row: Row, header_score: Callable[[Sequence[Any]], int]) -> tuple[bool, int]:
    """Rank a row as the header. A title may well read `Projects`, but it stands alone."""
    score = header_score(row.cells)
    return score > 0 and sum(cell is not None for cell in row.cells) > 1, score


@dataclass
class _Entry:
    row: Row
    skills: list[str] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)


class Table:
    """The experts' or the projects' table."""

    def __init__(
        self,
        sheet: Sheet,
        kind: str,
        named: Mapping[str, str],
        decimal: str | None,
        known: set[str],
        use: set[str],
    ) -> None:
        self._kind = kind
        grid = self._grid = Grid(
            sheet, lambda cells: len(headers.recognised(cells, kind, named)), decimal
        )
        if not headers.recognised(grid.header.cells, kind, named):
            grid = self._grid = Grid(sheet, lambda cells: int(len(cells) > 1), decimal)
        with files.blaming(f"{sheet.name}, header in row {max(grid.header.number, 0)}"):
            self._columns = self._locate(named)
            self._whole_limits = own_columns.MARK not in grid.header.cells and "load" not in use
            self._extras = self._locate_extras(use)
            self._columns |= {field: [column] for field, column in self._extras.items()}
            listed = self._columns.get("skills", [])
            self._marked = [] if listed else self._marked_columns()
        self._lists = SkillLists((row.at(c) for row in grid.rows for c in listed), known)

    def records(self) -> list[Any]:
        """Return the experts or projects."""
        grid, columns = self._grid, self._columns
        grid.check_shape(max(*self._marked, *(c for found in columns.values() for c in found), 0))
        styles = {
            name: grid.number_style(columns[name][0])
            for name in ("cost", "limit", *own_columns.NUMBERS)
            if name in columns
        }
        skills = [self._skills(row) for row in grid.rows]
        one_skill_a_row = not self._marked and all(len(found) <= 1 for found in skills)
        entries: dict[str, _Entry] = {}
        for row, found in zip(grid.rows, skills, strict=True):
            with grid.cell(row, columns["id"][0]):
                entry = self._entry(row, found, entries, one_skill_a_row)
                entry.skills += found
                for name in (name for name in columns if name not in ("id", "skills")):
                    with grid.cell(row, columns[name][0]):
                        self._read_field(row, entry, name, styles.get(name))
        grid.finish()
        if "cost" in columns and _ends_in_total(entries):
            entries.popitem()
        if len(entries) > files.MOST_RECORDS:
            raise InputError(f"{grid.sheet.name}: the limit is {files.MOST_RECORDS:,} {self._kind}")
        if self._kind == "projects" and (
            idle := [name for name, e in entries.items() if not e.skills]
        ):
            log.warning(
                f"{grid.sheet.name}: {len(idle)} projects list no skill, as {quoted(idle[0])}"
            )
        build = Expert if self._kind == "experts" else Project
        records = []
        for name, entry in entries.items():
            with grid.cell(entry.row):
                records.append(build(id=name, skills=entry.skills, **entry.fields))
        grid.finish()
        return records

    def _locate_extras(self, use: set[str]) -> dict[str, int]:
        grid, taken = self._grid, [column for found in self._columns.values() for column in found]
        present = own_columns.locate(grid.header.cells, self._kind, taken)
        if own_columns.MARK in grid.header.cells:
            return present
        if unused := [field for field in present if field not in use and "skills" in self._columns]:
            titles = ", ".join(quoted(grid.header.cells[present[field]]) for field in unused)
            flag = own_columns.use_of(unused)
            log.warning(f"{grid.sheet.name}: not read: {titles}; to read them, give --use {flag}")
        return {field: column for field, column in present.items() if field in use}

    def _locate(self, named: Mapping[str, str]) -> dict[str, list[int]]:
        cells, rows = self._grid.header.cells, self._grid.rows
        columns = headers.locate(cells, self._kind, named)
        unnamed = (
            c for c, cell in enumerate(cells) if cell is None and rows and rows[0].at(c) is not None
        )
        if "id" not in columns and (first := next(unnamed, None)) is not None:
            columns["id"] = [first]  # as a matrix, or an index, leaves its corner blank
        for name in ("id", "cost") if self._kind == "experts" else ("id",):
            if name not in columns:
                option = "project-id" if self._kind == "projects" else name
                seen = ", ".join(quoted(cell) for cell in cells[:8] if cell is not None)
                raise InputError(
                    f"no {name} column among {seen}; name it with --column {option}=HEADER"
                )
        return columns

    def _marked_columns(self) -> list[int]:
        """Return the columns of a matrix: those that hold marks, at least for the most part."""
        grid, marked, ignored = self._grid, list[int](), list[int]()
        used = {column for found in self._columns.values() for column in found}
        for column, title in enumerate(grid.header.cells):
            if title is not None and column not in used:
                cells = [row.at(column) for row in grid.rows if row.at(column) is not None]
                strays = sum(mark(cell) is None for cell in cells)
                (marked if 2 * strays <= len(cells) else ignored).append(column)
        if not any(mark(row.at(column)) for row in grid.rows for column in marked) and (
            ignored or not marked
        ):
            option = "project-skills" if self._kind == "projects" else "skills"
            raise InputError(
                f"no skills column, and no matrix of marks; name it with --column {option}=HEADER"
            )
        if ignored:
            titles = ", ".join(quoted(grid.header.cells[column]) for column in ignored[:10])
            log.warning(f"{grid.sheet.name}: not read as skills, as they hold no marks: {titles}")
        return marked

    def _skills(self, row: Row) -> list[str]:
        grid, found = self._grid, []
        for column in self._columns.get("skills", []):
            with grid.cell(row, column):
                found += self._lists.split(row.at(column))
        for column in self._marked:
            if (marked := mark(row.at(column))) is not False:
                with grid.cell(row, column):
                    if marked is None:
                        raise InputError(
                            f"{quoted(row.at(column))} is not a mark; use x or 1, and blank or 0"
                        )
                    found.append(as_text(grid.header.cells[column], "the header"))
        return found

    def _entry(
        self, row: Row, skills: list[str], entries: dict[str, _Entry], one_skill_a_row: bool
    ) -> _Entry:
        """Return the entry that a row starts or goes on with."""
        cell = row.at(self._columns["id"][0])
        filled = sum(value is not None for value in row.cells)
        if cell is None and one_skill_a_row and entries and skills and filled == 1:
            return next(reversed(entries.values()))  # the id is given once, as in merged cells
        name = as_text(cell, "id")
        entry = entries.setdefault(name, _Entry(row))
        if entry.row is not row and (not one_skill_a_row or set(skills) <= set(entry.skills)):
            raise InputError(f"duplicate id {quoted(name)}, first in row {entry.row.number}")
        return entry

    def _read_field(self, row: Row, entry: _Entry, name: str, style: NumberStyle | None) -> None:
        cell = row.at(self._columns[name][0])
        if cell is None and entry.row is not row:
            return
        if name in self._extras or style is None:
            number = None if cell is None else own_columns.read(name, cell, style)
        elif name == "cost":
            number = values.amount(style.read(cell, name), name)
        elif cell is None or str(cell).casefold() in NO_LIMIT:
            number = None
        else:
            number = (values.count if self._whole_limits else values.amount)(
                style.read(cell, name), name
            )
        if (first := entry.fields.setdefault(name, number)) != number:
            raise InputError(
                f"duplicate id with another {name}: {number} here, "
                f"{first} in row {entry.row.number}"
            )


def _ends_in_total(entries: dict[str, _Entry]) -> bool:
    """Whether the last row only adds up the costs above it."""
    if len(entries) < 2:
        return False
    *others, (name, last) = entries.items()
    total = math.fsum(entry.fields["cost"] for _, entry in others)
    adds_up = math.isclose(total, last.fields["cost"], rel_tol=1e-6) and total > 0
    return name.casefold().rstrip(":") in TOTALS and not last.skills and adds_up
