"""A sheet under its header row, which keeps account of what became of each column and row."""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from types import TracebackType
from typing import Any, NamedTuple

from teamhire_cp.data.errors import InputError, listing, quoted
from teamhire_cp.data.values import skill_key, tidy
from teamhire_cp.io import files
from teamhire_cp.io.cells.sheets import HEADER_SEARCH_ROWS, Row, Sheet
from teamhire_cp.io.notation.numbers import NumberStyle
from teamhire_cp.io.tables.account import Account, OrderOfDatesError, Reading, UnsettledError
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.headers import SIDES

Score = Callable[[Sequence[Any]], float]

MOST_NAMED = 12
UNUSED, IN_QUESTION = "not used", "in question"


class Grid:
    """Any column with content that nobody accounts for is named as unused when it is closed."""

    def __init__(
        self, sheet: Sheet, score: Score, side: str, answers: Answers, account: Account
    ) -> None:
        if not sheet.rows:
            raise InputError(f"{sheet.name}: the table is empty")
        self.sheet, self.side, self.answers, self.account = sheet, side, answers, account
        self.header = header_of(sheet, score)
        below = (row for row in sheet.rows if row.number > self.header.number)
        self.rows = [row for row in below if row.cells != self.header.cells]
        self.width = max(len(row.cells) for row in sheet.rows)
        self.readings: dict[int, str] = {}
        self._number = account.tables_opened = account.tables_opened + 1
        self._asked: set[int | None] = set()
        self._unused = [
            f"row {row.number}"
            for row in sheet.rows[:HEADER_SEARCH_ROWS]
            if row.number < self.header.number
        ]
        self._check_shape()
        for header in answers.ignore:
            self.readings |= dict.fromkeys(self.find(header), f"{UNUSED}, as you asked")

    @functools.cached_property
    def _times_headed(self) -> Counter[str]:
        return Counter(skill_key(str(cell)) for cell in self.header.cells if cell is not None)

    def title(self, column: int) -> str:
        """Return what a flag calls a column: its header, or else its number."""
        cell = self.header.at(column)
        unique = cell is not None and self._times_headed[skill_key(str(cell))] == 1
        return tidy(str(cell)) if unique and "=" not in str(cell) else f"#{column + 1}"

    def shown(self, column: int) -> str:
        """Return what a message calls a column."""
        cell = self.header.at(column)
        return f"column {column + 1}" if cell is None else quoted(tidy(str(cell)))

    def find(self, header: str) -> list[int]:
        """Return the columns that a flag names, perhaps as `projects:Status` or `#3`."""
        side, _, rest = header.partition(":")
        if side in SIDES and rest:
            return self.find(rest) if side == self.side else []
        key, cells = skill_key(header), enumerate(self.header.cells)
        if found := [c for c, cell in cells if cell is not None and skill_key(str(cell)) == key]:
            return found
        return [column for column in range(self.width) if header == f"#{column + 1}"]

    def filled(self, column: int) -> list[Any]:
        """Return a column's cells that are not blank."""
        return self._by_column.get(column, [])

    @functools.cached_property
    def _by_column(self) -> dict[int, list[Any]]:
        found = defaultdict(list)
        for row in self.rows:
            for column, cell in enumerate(row.cells):
                if cell is not None:
                    found[column].append(cell)
        return found

    def drop(self, numbers: Collection[int]) -> None:
        """Leave some rows out."""
        if numbers:
            self.rows = [row for row in self.rows if row.number not in numbers]
            vars(self).pop("_by_column", None)

    def free(self) -> list[int]:
        """Return the columns with a header that are not accounted for."""
        cells = enumerate(self.header.cells)
        return [
            column for column, cell in cells if cell is not None and column not in self.readings
        ]

    def cell(self, row: Row, column: int | None = None) -> Place:
        return Place(self, row, column)

    def ask(self, question: str, *columns: int) -> None:
        """Stop the read, once all else has been looked at."""
        place = f"{self.sheet.name}, header in row {max(self.header.number, 0)}"
        self.account.questions.append(f"{place}: {question}")
        self.readings |= dict.fromkeys(columns, IN_QUESTION)

    def doubt(self, text: str, *unused: int) -> None:
        """Say something that could change the answer, perhaps about columns that are not used."""
        self.account.doubts.append(f"{self.sheet.label}: {text}")
        self.readings |= dict.fromkeys(unused, UNUSED)

    def remark(self, text: str) -> None:
        self.account.remarks.append(f"{self.sheet.label}: {text}")

    def pass_over(self, row: Row, column: int | None = None) -> None:
        """Name a row or a cell as unused."""
        self._unused.append(
            f"row {row.number}" + ("" if column is None else f" of {self.shown(column)}")
        )

    def number_style(
        self, column: int, cells: Iterable[Any], typical: float | None = None
    ) -> NumberStyle:
        """Return how a column writes its numbers."""
        style = NumberStyle.of(cells, self.answers.decimal, self.sheet.delimiter, typical)
        if style.guessed:
            what = f"{style.guessed} in {self.shown(column)} is read as a decimal"
            self.doubt(f"{what}; for thousands, give --decimal ,")
        return style

    def close(self) -> None:
        """Name what was not used, and hand in how each column was read."""
        with_content = self._by_column.keys() - self.readings.keys()
        if unused := [*map(self.shown, sorted(with_content)), *self._unused]:
            self.remark(f"not used: {listing(unused, MOST_NAMED)}")
        for remark in self.sheet.remarks:
            self.remark(remark)
        for column in sorted({*with_content, *self.readings, *self.free()}):
            reading = self.readings.get(column, UNUSED if column in with_content else "empty")
            header = self.header.at(column)
            title = self.title(column) if header is None else tidy(str(header))
            self.account.readings.append(Reading(self.sheet.label, title, reading))

    def note(self, error: InputError, row: Row, column: int | None) -> None:
        """Keep a cell's faults, or its question if that is new."""
        place = f"{self.sheet.name}, row {row.number}"
        if column is not None:
            place += f", column {quoted(self.header.at(column) or column + 1)}"
        if not isinstance(error, UnsettledError):
            order = self.side != "experts", self._number, row.number, column or 0
            self.account.fault(*error.at(place).faults, place=order)
        elif (topic := None if isinstance(error, OrderOfDatesError) else column) not in self._asked:
            self._asked.add(topic)
            self.account.questions += error.at(place).faults

    def _check_shape(self) -> None:
        """Note rows of a text file that are longer than the header."""
        for row in self.rows if self.sheet.delimiter else ():
            if any(cell is not None for cell in row.cells[len(self.header.cells) :]):
                cause = (
                    f"it has {len(row.cells)} cells, but the header has {len(self.header.cells)}; "
                    f"put quotes around cells that contain {quoted(self.sheet.delimiter)}"
                )
                self.note(InputError(cause), row, None)

    def check_end(self) -> None:
        """Note a text file that breaks off in its last row, before a column that is used."""
        used = max(
            (c for c, reading in self.readings.items() if not reading.startswith(UNUSED)), default=0
        )
        *others, last = self.rows or [self.header]
        short = self.sheet.ends_abruptly and len(last.cells) <= min(
            used, len(self.header.cells) - 1
        )
        if short and all(len(row.cells) > used for row in others):
            cause = f"the file ends after {len(last.cells)} of {len(self.header.cells)} cells"
            self.note(InputError(f"{cause}: truncated?"), last, None)


class Place(NamedTuple):
    """A cell or a row. As a context, it notes the faults raised inside under that place."""

    grid: Grid
    row: Row
    column: int | None

    def __enter__(self) -> None:
        files.mind_memory()

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> bool:
        if isinstance(error, InputError) and not self.grid.account.is_full:
            self.grid.note(error, self.row, self.column)
            return True
        return False


def header_of(sheet: Sheet, score: Score) -> Row:
    """Return the row that looks most like a header.

    A title may well read `Projects`, but it stands alone. A row of data may hold `Consultant`, but
    it has numbers too, or comes after a row as full as itself.
    """
    first, widest, ranks = sheet.rows[:HEADER_SEARCH_ROWS], 0, []
    for row in first:
        cells = [cell for cell in row.cells if cell is not None]
        points, is_text = score(cells), not any(map(_is_number, cells))
        if points < 2 and not score(cells[:1]) and (widest >= len(cells) or not is_text):
            points = 0
        widest = max(widest, (len(cells) + (row.cells[0] is None)) * is_text)  # a matrix's corner
        ranks.append((points > 0 and len(cells) > 1, points, len(cells) > 1))
    place = ranks.index(max(ranks))
    # Of two lines of headers, merged where one is enough, the lower has them all.
    for lower in first[place + 1 : place + 2]:
        pairs = zip(first[place].cells, lower.cells, strict=False)
        if score([cell for cell, below in pairs if cell == below]) and _filled(lower) > _filled(
            first[place]
        ):
            return lower
    return first[place]


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count(None)


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) or (isinstance(cell, str) and cell[0].isdigit())
