"""How each field's cells are written, as the function that gives their values."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.records import Moment
from teamhire_cp.data.values import exact
from teamhire_cp.io.notation import own_columns
from teamhire_cp.io.notation.dates import DAY_ZERO, MAC_DAY_ZERO, DateStyle, last_day
from teamhire_cp.io.notation.lists import ListStyle, as_text
from teamhire_cp.io.notation.units import Unit, hours_in, in_hundredths
from teamhire_cp.io.tables.grid import attempt
from teamhire_cp.io.tables.meaning import money, paces
from teamhire_cp.io.tables.meaning.amounts import Amounts
from teamhire_cp.io.tables.reading import Findings, Table

DATES = {"start": "start", "end": "end", "booked-until": "end"}  # and which end each is
PLAIN: dict[str, Callable[[Any], Any]] = {
    "busy": own_columns.bookings_in,
    "levels": own_columns.levels_in,
    "group": partial(as_text, what="group"),
    "tags": ListStyle().split,
}


class Duration(NamedTuple):
    amount: float
    unit: str | None

    def end_from(self, start: Moment) -> Moment:
        if isinstance(start, date):
            return last_day(start, self.amount, self.unit or "day")
        return start + max(math.ceil(self.amount), 1) - 1


def formats(table: Table, *, in_hours: bool, cost_period: str | None) -> Findings:
    """With `in_hours`, loads and limits become hours a week."""
    dates = _date_style(table, table.numbers_of(*DATES))
    for column, meaning in table.meanings.items():
        if (field := meaning.field) in DATES:
            yield meaning._replace(read=partial(dates.read, what=DATES[field]))
        elif field in PLAIN:
            yield meaning._replace(read=PLAIN[field])
        elif field in ("cost", "rate"):
            yield from money.prices(table, column, "hour" if field == "rate" else cost_period)
        elif field == "value":
            yield from money.worth(table, column)
        elif field in ("limit", "capacity", "load", "booked"):
            yield from paces.paces(table, column, in_hours=in_hours)
        elif field in _COUNTED:
            what, read = _COUNTED[field]
            amounts = Amounts(table, column, what)
            yield meaning._replace(read=partial(read, table, column, amounts))
            yield from amounts.notes()


def days_in(table: Table, column: int) -> list[date]:
    """Return a column's dates, as far as they can be read. An open order is tried both ways."""
    style = _date_style(table, [column])
    styles = [style] if style.order else [style._replace(order=order) for order in ("dmy", "mdy")]
    found = (attempt(one.read, cell, "start") for cell in table[column].distinct for one in styles)
    return [day for day in found if isinstance(day, date)]


def first_day(tables: Sequence[Table]) -> date | None:
    """Return the earliest start in some tables."""
    days = (day for t in tables for column in t.numbers_of("start") for day in days_in(t, column))
    return min(days, default=None)


def _date_style(table: Table, columns: Sequence[int]) -> DateStyle:
    day_zero = MAC_DAY_ZERO if table.grid.sheet.counts_from_1904 else DAY_ZERO
    cells = (cell for column in columns for cell in table[column].distinct)
    return DateStyle.of(cells, table.answers.dates, None if table.is_own else day_zero)


def _head_count(table: Table, column: int, amounts: Amounts, cell: Any) -> int:
    amount, unit = amounts(cell)
    if unit and unit != Unit("fte"):
        raise InputError(f"a head count must be a whole number, not {quoted(cell)}")
    return values.count(amount, "a head count")


def _hours(table: Table, column: int, amounts: Amounts, cell: Any) -> float:
    amount, unit = amounts(cell)
    if (length := _length(cell, unit or table.stated_unit(column)) or "hour") == "hour":
        return amount
    return in_hundredths(exact(amount) * hours_in(length, table.answers.hours_a_week))


def _duration(table: Table, column: int, amounts: Amounts, cell: Any) -> Duration:
    amount, unit = amounts(cell)
    if (length := _length(cell, unit or table.stated_unit(column))) is None:
        starts = [str(start) for found in table.columns_of("start") for start in found.sample]
        if not starts or not all(re.fullmatch(r"-?\d{1,4}", start) for start in starts):
            raise amounts.without_unit(cell, "days", "weeks", "months")
    if length == "hour":
        days = exact(amount) / hours_in("day", table.answers.hours_a_week)
        return Duration(float(days), "working day")
    said = f"{cell} {table[column].header}".casefold()
    is_leave = table.kind == "bookings" and "calendar" not in said  # which skips weekends
    is_working = length == "day" and (is_leave or re.search("work|business", said))
    return Duration(amount, "working day" if is_working else length)


def _length(cell: Any, unit: Unit) -> str | None:
    if unit.of in ("percent", "fte"):
        raise InputError(f"{quoted(cell)} is no length of time")
    return unit.of


_COUNTED: dict[str, tuple[str, Callable[[Table, int, Amounts, Any], Any]]] = {
    "seats": ("a head count", _head_count),
    "hours": ("hours", _hours),
    "total-hours": ("hours", _hours),
    "duration": ("a duration", _duration),
}
