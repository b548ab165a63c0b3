"""Limits against loads: both are plain numbers, such as projects at once, or both hours a week."""

from __future__ import annotations

import math
import re
import statistics
from collections.abc import Sequence
from typing import Any, NamedTuple

from teamhire_cp.data import values
from teamhire_cp.data.errors import quoted
from teamhire_cp.io.cells.sheets import Row
from teamhire_cp.io.notation.numbers import least_reading
from teamhire_cp.io.notation.units import Unit, hours_a_week, split_unit
from teamhire_cp.io.tables import headers
from teamhire_cp.io.tables.account import UnsettledError
from teamhire_cp.io.tables.meanings import sample
from teamhire_cp.io.tables.table import Amounts, Table

MANY_PROJECTS = 15
LONGEST_WEEK = 60  # hours
NO_LIMIT = ("unlimited", "no limit", "any", "inf", "infinity", "∞")
FRACTIONS = {"full time": 1.0, "half time": 0.5}


class Share(NamedTuple):
    """A part of someone's own limit."""

    part: float


class Total(NamedTuple):
    """Hours a week, for all of a project's seats together."""

    hours: float


class Pace:
    """Reads a column of limits, loads or bookings; with `in_hours`, as hours a week."""

    def __init__(self, table: Table, field: str, column: int, *, in_hours: bool) -> None:
        self._table, self._field, self._column, self._in_hours = table, field, column, in_hours
        self._amounts = Amounts(table, field, column)
        self._is_whole = field == "limit" and not table.uses("load")
        self._usual = self._usual_unit() if in_hours or field == "booked" else Unit()
        if self._usual:
            table.grid.readings[column] = f"{field}, in {self._usual}"

    def __call__(self, cell: Any, row: Row) -> float | Share | Total:
        text, field = str(cell).casefold(), self._field
        if field in ("limit", "capacity") and text in NO_LIMIT:
            return math.inf
        if share := self._in_hours and FRACTIONS.get(text.replace("-", " ")):
            amount, unit = share, Unit("fte")
        else:
            amount, unit = self._amounts.read(cell)
        if unit.of in ("hour", "day") and not unit.per:
            unit = unit._replace(per=self._usual.per)
        unit = unit or self._usual
        if field == "booked" and unit.of in ("percent", "fte"):
            return Share(amount / 100 if unit.of == "percent" else amount)
        if self._in_hours:
            return self._hours(cell, amount, unit)
        if unit:
            raise UnsettledError(
                f"{quoted(cell)} is not a number of projects; to hold it against the projects' "
                "loads, give --use loads; to do without, give "
                + self._table.flag_to_ignore(self._column)
            )
        return values.count(amount, field) if self._is_whole else amount

    def _hours(self, cell: Any, amount: float, unit: Unit) -> float | Total:
        table, column = self._table, self._column
        if not unit:
            raise table.unit_question(column, cell, ("hours/week", "percent", "fte"))
        hours = hours_a_week(amount, unit, table.answers.hours_a_week)
        if column in table.named.get("total-load", ()):
            return Total(hours)
        is_sure = table.is_own or "load" in table.named
        if (
            self._field == "load"
            and hours > max(LONGEST_WEEK, table.answers.hours_a_week)
            and not is_sure
        ):
            raise UnsettledError(
                f"is {quoted(cell)} each member's, or a total? Give {table.flag('load', column)}, "
                f"or {table.flag('total-load', column)} to share it equally among the seats"
            )
        return hours

    def _usual_unit(self) -> Unit:
        """Return the unit of the bare numbers: as stated, or as their size shows."""
        table, column, unit = self._table, self._column, self._table.stated_unit(self._column)
        bare = (cell for cell in table.grid.filled(column) if not split_unit(cell)[1])
        most = max(filter(None, map(least_reading, bare)), default=0)
        if any(column in table.grid.find(header) for header, _ in table.answers.unit):
            return unit
        if unit.of in ("percent", "fte"):
            is_fraction = most <= 1 or (unit.of == "fte" and most < 20)
            return Unit("fte" if is_fraction else "percent") if most else unit
        if unit.of and not unit.per and most > (LONGEST_WEEK if unit.of == "hour" else 7):
            return Unit()  # these may be for a month, or for the whole year
        if unit:
            return Unit(unit.of or "hour", unit.per or "week")
        if most <= 1:
            return Unit("fte")
        if self._field == "booked":
            return Unit("percent") if most > LONGEST_WEEK else Unit()
        if table.is_own or (self._field == "capacity" and 8 <= most <= 48):
            return Unit("hour", "week")
        return Unit("percent") if most == 100 else Unit()


def settle_paces(tables: Sequence[Table]) -> bool:
    """Return whether they are hours a week, and drop the columns that do not fit that."""
    people = [table for table in tables if table.side == "experts" and table.kind != "bookings"]
    work = [table for table in tables if table.side == "projects"]
    theirs = {field for table in people for field in table.columns}
    fields = {field for table in work for field in table.columns}
    if "load" in fields:
        loads = [(table, table.columns["load"][0]) for table in work if "load" in table.columns]
        plain = all(_words(table, c) == "load" and not table.units(c) for table, c in loads)
        plain = plain and not any("total-load" in table.named for table in work)
        in_hours = not plain or "capacity" in theirs or "limit" not in theirs
    else:
        spread = {"hours", "total-hours"} & fields and {"end", "duration"} & fields
        in_hours = bool("capacity" in theirs and "start" in fields and spread)
    for table in people:
        (_keep_capacity if in_hours else _keep_limit)(table)
    return in_hours


def _words(table: Table, column: int) -> str:
    return headers.normal(table.grid.header.at(column))


def _counts_projects(table: Table, column: int) -> bool:
    return bool(re.search("project|job|assignment|participation", _words(table, column)))


def _keep_capacity(table: Table) -> None:
    for column in table.columns.pop("limit", ()):
        if "capacity" in table.columns or _counts_projects(table, column):
            table.grid.doubt(
                f"{table.grid.shown(column)} is not used, as hours a week limit people instead",
                column,
            )
        else:
            table.take("capacity", column)


def _keep_limit(table: Table) -> None:
    grid = table.grid
    for column in table.columns.pop("capacity", ()):
        grid.doubt(f"{grid.shown(column)} is not used, as the projects give no load", column)
    for column in table.columns.get("limit", ()):
        numbers = [number for cell in sample(table, column) if (number := least_reading(cell))]
        is_large = statistics.median(numbers or [0]) >= MANY_PROJECTS
        if (
            is_large
            and _words(table, column) == "capacity"
            and "limit" not in table.named
            and not table.uses("load")
        ):
            advice = "if it is hours or percent, give --use loads"
            grid.doubt(f"{grid.shown(column)} is read as a number of projects; {advice}")
