"""A reader for each of a table's fields that holds one value."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.values import exact
from teamhire_cp.io.cells.sheets import Row
from teamhire_cp.io.notation import own_columns
from teamhire_cp.io.notation.dates import DAY_ZERO, MAC_DAY_ZERO, DateStyle
from teamhire_cp.io.notation.lists import as_text
from teamhire_cp.io.notation.units import Unit, hours_in, in_hundredths
from teamhire_cp.io.tables.money import MONEY, Money
from teamhire_cp.io.tables.paces import Pace
from teamhire_cp.io.tables.table import Amounts, Table

Reader = Callable[[Any, Row], Any]

DATES = ("start", "end", "booked-until")


class Duration(NamedTuple):
    amount: float
    unit: str | None


def readers(table: Table, *, in_hours: bool) -> dict[str, Reader]:
    """With `in_hours`, loads and limits are read as hours a week."""
    dated = [cell for field in DATES for cell in table.cells(field)]
    day_zero = MAC_DAY_ZERO if table.grid.sheet.counts_from_1904 else DAY_ZERO
    dates = DateStyle.of(
        {cell for cell in dated if isinstance(cell, str)},
        table.answers.dates,
        None if table.is_own else day_zero,
    )
    found: dict[str, Reader] = {
        "start": lambda cell, _: dates.read(cell, "start"),
        "end": lambda cell, _: dates.read(cell, "end"),
        "booked-until": lambda cell, _: dates.read(cell, "end"),
        "busy": lambda cell, _: own_columns.bookings_in(cell),
        "group": lambda cell, _: as_text(cell, "group"),
    }
    for field, (column, *_) in table.columns.items():
        if field in MONEY:
            found[field] = Money(table, field, column)
        elif field in ("limit", "capacity", "load", "booked"):
            found[field] = Pace(table, field, column, in_hours=in_hours)
        elif make := _MAKERS.get(field):
            found[field] = make(table, column)
    return {field: found[field] for field in table.columns if field in found}


def _head_counts(table: Table, column: int) -> Reader:
    amounts = Amounts(table, "a head count", column)

    def read(cell: Any, row: Row) -> int:
        amount, unit = amounts.read(cell)
        if unit and unit != Unit("fte"):
            raise InputError(f"a head count must be a whole number, not {quoted(cell)}")
        return values.count(amount, "a head count")

    return read


def _hours(table: Table, column: int) -> Reader:
    amounts, stated = Amounts(table, "hours", column), table.stated_unit(column)

    def read(cell: Any, row: Row) -> float:
        amount, unit = amounts.read(cell)
        if (length := _length(cell, unit or stated) or "hour") == "hour":
            return amount
        return in_hundredths(exact(amount) * hours_in(length, table.answers.hours_a_week))

    return read


def _durations(table: Table, column: int) -> Reader:
    amounts, stated = Amounts(table, "a duration", column), table.stated_unit(column)
    starts = table.cells("start")
    has_periods = starts and all(re.fullmatch(r"-?\d{1,4}", str(cell)) for cell in starts)

    def read(cell: Any, row: Row) -> Duration:
        amount, unit = amounts.read(cell)
        if (length := _length(cell, unit or stated)) is None and not has_periods:
            raise table.unit_question(column, cell, ("days", "weeks", "months"))
        if length == "hour":
            days = exact(amount) / hours_in("day", table.answers.hours_a_week)
            return Duration(float(days), "working day")
        working = re.search("work|business", f"{cell} {table.grid.header.at(column)}", re.I)
        return Duration(amount, "working day" if length == "day" and working else length)

    return read


def _length(cell: Any, unit: Unit) -> str | None:
    if unit.of in ("percent", "fte"):
        raise InputError(f"{quoted(cell)} is no length of time")
    return unit.of


_MAKERS = {"seats": _head_counts, "hours": _hours, "total-hours": _hours, "duration": _durations}
