"""Columns of numbers, in which each cell may have a unit of its own."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from teamhire_cp.data import values
from teamhire_cp.data.errors import quoted
from teamhire_cp.io.notation.numbers import NumberStyle
from teamhire_cp.io.notation.units import Unit, split_unit
from teamhire_cp.io.questions import UnsettledError, choice, unsettled
from teamhire_cp.io.tables.reading import Note, Table


class Amounts:
    """Reads a column's cells. With a `typical` number, `4,300` far below it has thousands."""

    def __init__(self, table: Table, column: int, what: str, typical: float | None = None) -> None:
        self._table, self._column, self._what = table, column, what
        numbers = [split_unit(cell)[0] for cell in table[column].distinct]
        self.style = NumberStyle.of(
            numbers, table.answers.decimal, table.grid.sheet.delimiter, typical
        )

    def __call__(self, cell: Any) -> tuple[float, Unit]:
        number, unit = split_unit(cell)
        return values.amount(self.style.read(number, self._what), self._what), unit

    def notes(self) -> Iterator[Note]:
        if self.style.guessed:
            shown = self._table.grid.shown(self._column)
            what = f"{self.style.guessed} in {shown} is read as a decimal"
            yield Note(what, [choice("decimal", ",", when="for thousands")])

    def without_unit(self, cell: Any, *units: str) -> UnsettledError:
        """Return the question about a bare number."""
        return unsettled(
            f"what is {quoted(cell)} in?", *self._table.measuring(self._column, *units)
        )
