"""A sheet: numbered rows of cells. Blank cells are None."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from teamhire_cp.data.errors import InputError
from teamhire_cp.data.values import skill_key, tidy
from teamhire_cp.io import files

HEADER_SEARCH_ROWS = 30
MOST_COLUMNS = 16_384  # of a workbook
ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f]|005F)_")  # how a workbook stores, say, a return
ERROR_VALUES = r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|CALC!)"


class Unreadable:
    """A cell that has no value, and says why wherever one is asked of it."""

    def __init__(self, why: str) -> None:
        self._why = why

    def __repr__(self) -> str:
        return self._why

    @classmethod
    def error_value(cls, shown: str) -> Unreadable:
        return cls(f"{shown}, the error value of a formula that failed")

    @classmethod
    def uncalculated(cls) -> Unreadable:
        return cls("a formula without a saved value; save the workbook again")


class _Whole(int):
    sign: str


class _Real(float):
    sign: str


def signed(number: float, sign: str) -> float:
    """Return a number that remembers the currency or the percent sign of its cell's format."""
    kept = _Whole(number) if isinstance(number, int) else _Real(number)
    kept.sign = sign
    return kept


def sign_of(cell: object) -> str | None:
    """Return the sign that a cell's format shows, if any."""
    return getattr(cell, "sign", None)


class Row(NamedTuple):
    """A row that is not empty, with the number that a spreadsheet shows for it."""

    number: int
    cells: list[Any]

    def at(self, column: int) -> Any:
        """Return a cell; rows may end early."""
        return self.cells[column] if column < len(self.cells) else None


class Area(NamedTuple):
    """Merged cells: the numbers of their rows, and their columns."""

    rows: range
    columns: range


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows, with a full name for errors, a short label for warnings, and a title to choose by."""

    name: str
    label: str
    title: str
    rows: list[Row]
    delimiter: str | None = None
    ends_abruptly: bool = False  # the last line has no line end
    hidden: bool = False
    doubts: Sequence[str] = ()  # they could change the answer
    remarks: Sequence[str] = ()
    counts_from_1904: bool = False  # its days, as old workbooks from a Mac do

    def is_called(self, title: str) -> bool:
        return skill_key(title) in (skill_key(self.title), skill_key(self.label))


@dataclass
class Page:
    """A sheet as a workbook stores it, filled in as it is parsed."""

    title: str
    hidden: bool
    rows: list[Row] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    has_hidden_rows: bool = False
    has_comments: bool = False
    counts_from_1904: bool = False

    def in_book(self, path: Path) -> Sheet:
        remarks = ["its hidden rows are read too"] * self.has_hidden_rows
        remarks += ["comments on cells are not read"] * self.has_comments
        label = f"sheet {self.title}"
        return Sheet(
            f"{path}, {label}",
            label,
            self.title,
            unmerged(self.rows, self.merged),
            hidden=self.hidden,
            remarks=remarks,
            counts_from_1904=self.counts_from_1904,
        )


def clean(cell: Any) -> Any:
    """Trim a cell. Line breaks stay, as they may separate skills."""
    if not isinstance(cell, str):
        return cell
    if cell.isascii() and cell.isprintable() and "  " not in cell:  # the usual case, for speed
        return cell.strip() or None
    return "\n".join(filter(None, map(tidy, cell.splitlines()))) or None


def rows_from(
    numbered: Iterable[tuple[int, Sequence[Any]]], cleaner: Callable[[Any], Any] = clean
) -> list[Row]:
    """Clean the cells and drop the empty rows, within the limit on size."""
    rows, seen = [], 0
    for number, given in numbered:
        files.mind_memory()
        seen += len(given) + 4
        if seen > files.MOST_VALUES:
            raise InputError(f"the table is too large: the limit is {files.MOST_VALUES:,} cells")
        cells = list(map(cleaner, given))
        if cells.count(None) < len(cells):
            rows.append(Row(number, cells))
    return rows


def unmerged(rows: list[Row], areas: Iterable[Area]) -> list[Row]:
    """Give merged cells their value in each row; across, only a number or a mark, not a title."""
    numbers, filled = [row.number for row in rows], 0
    for area in areas:
        inside = rows[bisect_left(numbers, area.rows.start) : bisect_left(numbers, area.rows.stop)]
        if not inside or inside[0].number != area.rows.start:
            continue
        if (value := inside[0].at(area.columns.start)) is not None:
            is_title = isinstance(value, str) and len(value) > 1
            columns = area.columns[:1] if is_title else area.columns
            if (filled := filled + len(inside) * columns.stop) > 10 * files.MOST_VALUES:
                raise InputError("too many cells are merged; unmerge them")
            for _, cells in inside:
                cells += [None] * (columns.stop - len(cells))
                cells[columns.start : columns.stop] = [value] * len(columns)
    return rows
