"""A table of people or projects, with what has been settled about its columns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from teamhire_cp.data import values
from teamhire_cp.data.errors import quoted
from teamhire_cp.io.cells.sheets import Row, Sheet
from teamhire_cp.io.notation.own_columns import MARK, PLAIN_HEADERS
from teamhire_cp.io.notation.units import Unit, split_unit
from teamhire_cp.io.tables import headers
from teamhire_cp.io.tables.account import Account, UnsettledError
from teamhire_cp.io.tables.answers import Answers, flag
from teamhire_cp.io.tables.grid import Grid
from teamhire_cp.io.tables.vocabulary import IDS, USUAL_NAMES


class Table:
    """A `main` table lists its records. `details` and `bookings` add to those of another."""

    def __init__(
        self, sheet: Sheet, side: str, kind: str, answers: Answers, account: Account
    ) -> None:
        self.side, self.kind, self.answers = side, kind, answers
        self.grid = Grid(
            sheet, lambda cells: header_score(cells, side, answers), side, answers, account
        )
        cells = self.grid.header.cells
        self.is_own = MARK in cells  # we wrote it, so that all its columns count
        first = [str(cell).partition(" (")[0] for cell in cells[: len(PLAIN_HEADERS[side])]]
        self.has_our_headers = first == PLAIN_HEADERS[side]
        if self.is_own and not self.grid.filled(cells.index(MARK)):
            self.grid.readings[cells.index(MARK)] = "says that all columns count"
        self.named = {
            field: found
            for field, given in answers.named(side).items()
            if (found := [column for header in given for column in self.grid.find(header)])
            or not given
        }
        self.columns: dict[str, list[int]] = {}
        self.matrix: list[int] = []  # columns whose headers are skills
        self.ids: dict[int, str] = {}  # by row number
        self.filters: set[int] = set()  # columns that chose the rows
        self.left_out: set[str] = set()

    def uses(self, field: str) -> bool:
        """Whether a field that changes the problem is wanted."""
        return self.is_own or self.answers.uses(headers.USES[field])

    def take(self, field: str, *columns: int, saying: str | None = None) -> None:
        """Read some columns as a field."""
        self.columns[field] = sorted({*self.columns.get(field, ()), *columns})
        self.grid.readings |= dict.fromkeys(columns, saying or field)

    def choose(self, field: str, rivals: Sequence[int]) -> None:
        """Take a field's column, or ask which it is."""
        if len(rivals) > 1:
            shown, flags = map(self.grid.shown, rivals), (self.flag(field, c) for c in rivals)
            what = f"both {' and '.join(shown)} could be the {field}"
            self.grid.ask(f"{what}; give {' or '.join(flags)}", *rivals)
        if rivals:
            self.take(field, rivals[0])

    def flag(self, field: str, column: int | None) -> str:
        """Return the flag that names a field's column, or says that there is none."""
        header = "" if column is None else self.grid.title(column)
        return flag("column", headers.KEY_OF[self.side, field], header)

    def flag_to_ignore(self, column: int) -> str:
        title = self.grid.title(column)
        return flag("ignore", f"{self.side}:{title}" if title.startswith("#") else title)

    def at(self, row: Row, field: str) -> Any:
        """Return a row's cell for a field, if there is a column for it."""
        return row.at(self.columns[field][0]) if field in self.columns else None

    def cells(self, field: str) -> list[Any]:
        """Return a field's cells that are not blank."""
        return [cell for column in self.columns.get(field, ()) for cell in self.grid.filled(column)]

    def unit_question(self, column: int, cell: Any, units: Sequence[str]) -> UnsettledError:
        choices = " or ".join(flag("unit", self.grid.title(column), unit) for unit in units)
        return UnsettledError(f"what is {quoted(cell)} in? Give {choices}")

    def stated_unit(self, column: int) -> Unit:
        """Return the unit that a flag or the header gives a column."""
        flagged = (unit for header, unit in self.answers.unit if column in self.grid.find(header))
        return Unit.named_in(next(flagged, self.grid.header.at(column)))

    def units(self, column: int) -> set[Unit]:
        """Return all the units that a column is said to be in."""
        typed = {cell for cell in self.grid.filled(column) if isinstance(cell, str | int | float)}
        return {self.stated_unit(column), *(split_unit(cell)[1] for cell in typed)} - {Unit()}

    def rows_by_id(self) -> dict[str, list[Row]]:
        found = defaultdict(list)
        for row in self.grid.rows:
            if row.number in self.ids:
                found[self.ids[row.number]].append(row)
        return found


class Amounts:
    """Reads a column's cells as numbers, each with its own unit, if it has one."""

    def __init__(self, table: Table, what: str, column: int) -> None:
        numbers = [split_unit(cell)[0] for cell in table.grid.filled(column)]
        self._what, self._style = what, table.grid.number_style(column, numbers)
        self.currency = self._style.currency

    def read(self, cell: Any) -> tuple[float, Unit]:
        number, unit = split_unit(cell)
        return values.amount(self._style.read(number, self._what), self._what), unit


def header_score(cells: Sequence[Any], side: str, answers: Answers) -> float:
    """Return how many fields a row names. Rare headers count little, as data can look like them."""
    named = {
        headers.normal(h): field for field, given in answers.named(side).items() for h in given
    }
    usual, others = set[str](), set[str]()
    for text in (cell for cell in cells if isinstance(cell, str)):
        words, meaning = headers.normal(text), headers.meaning(text, side)
        if words in named or words in IDS[side]:
            usual.add(named.get(words, "id"))
        elif meaning:
            (usual if meaning.field in USUAL_NAMES else others).add(meaning.field)
    return len(usual) + len(others) / 100
