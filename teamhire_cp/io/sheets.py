"""A grid of cells, and delimited text as one. Blank cells are None."""

from __future__ import annotations

import csv
import io
import itertools
import re
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from teamhire_cp.data.errors import InputError
from teamhire_cp.data.values import tidy
from teamhire_cp.io import files

DELIMITERS = ",;\t|"
HEADER_SEARCH_ROWS = 30
ERROR_VALUES = r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|CALC!)"
# What a spreadsheet would take for a formula, or for a formula's failure.
_GUARDED = re.compile(rf"'*(?:[=+\-@\t\r]|{ERROR_VALUES}$)")
_limit_lock = threading.Lock()


class Unreadable:
    """A cell that has no value, and says why wherever one is asked of it."""

    def __init__(self, why: str) -> None:
        self._why = why

    def __repr__(self) -> str:
        return self._why

    @classmethod
    def error_value(cls, shown: str) -> Unreadable:
        return cls(f"{shown}, the error value of a formula that failed")


class Row(NamedTuple):
    """A row that is not empty, with the number that a spreadsheet shows for it."""

    number: int
    cells: Sequence[Any]

    def at(self, column: int) -> Any:
        """Return a cell; rows may end early."""
        return self.cells[column] if column < len(self.cells) else None


@dataclass(frozen=True)
class Sheet:
    """Rows, with the name under which to report their faults."""

    name: str
    rows: list[Row]
    delimiter: str | None = None
    ends_abruptly: bool = False  # the last line has no line end


def clean(cell: Any) -> Any:
    """Trim a cell. Line breaks stay, as they may separate skills."""
    if isinstance(cell, str):
        return "\n".join(filter(None, map(tidy, cell.splitlines()))) or None
    return cell


def rows_from(numbered: Iterable[tuple[int, Sequence[Any]]]) -> list[Row]:
    """Clean the cells and drop the empty rows, within the limit on size."""
    rows, seen = [], 0
    for number, cells in numbered:
        seen += len(cells) + 4
        if seen > files.MOST_VALUES:
            raise InputError(f"the table is too large: the limit is {files.MOST_VALUES:,} cells")
        if cells.count(None) < len(cells):
            cells = [clean(cell) for cell in cells]
            if any(cell is not None for cell in cells):
                rows.append(Row(number, cells))
    return rows


def from_text(name: str, text: str, header_score: Callable[[Sequence[Any]], int]) -> Sheet:
    """Split a text by the delimiter under which one of its first rows looks most like a header."""
    if max(map(text.count, DELIMITERS + "\n")) > files.MOST_VALUES:
        raise InputError(f"the table is too large: the limit is {files.MOST_VALUES:,} cells")

    def fit(delimiter: str) -> tuple[int, int]:
        lines = csv.reader(io.StringIO(text[:200_000], newline=""), delimiter=delimiter)
        first = itertools.islice(filter(any, lines), HEADER_SEARCH_ROWS)
        return max(((header_score(cells), len(cells)) for cells in first), default=(0, 0))

    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.I)
    with _long_cells():
        known = declared and declared[1] in DELIMITERS
        delimiter = declared[1] if declared and known else max(DELIMITERS, key=fit)
        rows = rows_from(_records(text, delimiter))
    return Sheet(name, rows, delimiter, ends_abruptly=not text.endswith(("\n", "\r")))


def guarded(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _GUARDED.match(text) else text


@contextmanager
def _long_cells() -> Iterator[None]:
    """Lift the csv module's limit for a while; it holds for the whole process."""
    with _limit_lock:
        usual = csv.field_size_limit(files.MOST_BYTES)
        try:
            yield
        finally:
            csv.field_size_limit(usual)


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[Any]]]:
    # A closing line shows whether the last quote was closed, which the lenient reader keeps quiet.
    lines = itertools.chain(io.StringIO(text, newline=""), ["\0"])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for number, cells in enumerate(reader, start=1):
        if cells == ["\0"]:
            return
        if cells and "\0" in cells[-1]:
            raise InputError(f"row {number}: a quote is never closed: truncated?")
        yield number, [_unguarded(cell) if cell.startswith(("'", "#")) else cell for cell in cells]


def _unguarded(cell: str) -> str | Unreadable:
    if not _GUARDED.match(cell):
        return cell
    return cell[1:] if cell.startswith("'") else Unreadable.error_value(cell)
