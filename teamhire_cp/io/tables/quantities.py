"""Readers for the cells of a column: money, paces, hours and dates, each brought to one unit."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.values import exact
from teamhire_cp.io.sheets import Row
from teamhire_cp.io.tables import marks, own_columns
from teamhire_cp.io.tables.account import UnsettledError
from teamhire_cp.io.tables.answers import flag
from teamhire_cp.io.tables.dates import DateStyle
from teamhire_cp.io.tables.numbers import currency_in, least_reading, usual_sign
from teamhire_cp.io.tables.skill_cells import SkillLists, as_text
from teamhire_cp.io.tables.table import Table
from teamhire_cp.io.tables.units import Unit, hours_a_week, hours_in, in_hundredths, split_unit

Reader = Callable[[Any, Row], Any]

NO_LIMIT = ("unlimited", "no limit", "any", "inf", "infinity", "∞")
DATES = ("start", "end", "booked-until")
LONGEST_WEEK = 60  # hours
WORDS_FOR_PACE = {"full time": 1, "full-time": 1, "half time": 0.5, "half-time": 0.5}


class Share(NamedTuple):
    """A part of someone's own limit."""

    part: float


class Duration(NamedTuple):
    amount: float
    unit: str | None


class Readers:
    """A reader for each of a table's fields. With `in_hours`, loads and limits are hours a week."""

    def __init__(self, table: Table, *, in_hours: bool) -> None:
        self._table, self._grid, self._in_hours = table, table.grid, in_hours
        self._week = table.answers.hours_a_week
        self.currencies: dict[str, str] = {}  # each with the column that has it
        dated = (
            cell for f in DATES for c in table.columns.get(f, ()) for cell in self._grid.filled(c)
        )
        self._dates = DateStyle(dated, table.answers.dates, serials=not table.is_own)
        self.by_field = {
            field: reader
            for field, columns in table.columns.items()
            if (reader := self._reader(field, columns[0]))
        }
        for column in table.columns.get("currency", ()):
            self._read_currency(column)

    def _read_currency(self, column: int) -> None:
        grid = self._grid
        typed = (str(cell) for cell in grid.filled(column) if not marks.is_blank(cell))
        signs = {usual_sign(text): quoted(text) for text in dict.fromkeys(typed)}
        if len(signs) > 1:
            grid.ask(
                f"{grid.shown(column)} has {' and '.join(list(signs.values())[:2])}; convert the "
                f"amounts, or give {self._table.flag_to_ignore(column)} if they are all in one"
            )
        self.currencies = dict.fromkeys(list(signs)[:1], grid.shown(column)) or self.currencies

    def _reader(self, field: str, column: int) -> Reader | None:
        if field in DATES:
            return lambda cell, _: self._dates.read(cell, "start" if field == "start" else "end")
        if field in ("cost", "rate", "value"):
            return self._money(field, column)
        if field in ("limit", "capacity", "load", "booked"):
            return self._pace(field, column)
        if field in ("hours", "total-hours", "duration"):
            return self._time(field, column)
        if field == "seats":
            read = self._amounts(field, column)
            return lambda cell, _: values.count(_heads(*read(cell), cell), "a head count")
        if field == "busy":
            return lambda cell, _: own_columns.bookings_in(cell)
        return (lambda cell, _: as_text(cell, field)) if field == "group" else None

    def _amounts(self, field: str, column: int) -> Callable[[Any], tuple[float, Unit]]:
        """Return a reader of a cell's number and its own unit."""
        numbers = [split_unit(cell)[0] for cell in self._grid.filled(column)]
        style = self._grid.number_style(column, numbers)
        currency = style.currency or currency_in(str(self._grid.header.at(column)))
        if currency and field in ("cost", "rate", "value"):
            self.currencies.setdefault(currency, self._grid.shown(column))

        def read(cell: Any) -> tuple[float, Unit]:
            number, unit = split_unit(cell)
            return values.amount(style.read(number, field), field), unit

        return read

    def _money(self, field: str, column: int) -> Reader:
        """A rate becomes hourly. Costs are brought to the period of the first."""
        table, grid, read = self._table, self._grid, self._amounts(field, column)
        stated = table.stated_unit(column).period

        def period_at(row: Row) -> str | None:
            beside = table.at(row, "period")
            own = split_unit(row.at(column))[1] or (Unit.named_in(beside) if beside else Unit())
            return own.period or stated

        periods = list(
            dict.fromkeys(period_at(row) for row in grid.rows if row.at(column) is not None)
        )
        known = [period for period in periods if period]
        common = "hour" if field == "rate" else next(iter(known), None)
        if field == "rate" and None in periods and not table.is_own:
            advice = flag("unit", grid.title(column), "day")
            grid.doubt(
                f"{grid.shown(column)} is read as per hour; if it is not, say so, as in {advice}"
            )
        if known != [common] and known:
            week = f"in a week of {self._week} hours (--week)"
            grid.doubt(f"{grid.shown(column)} is converted to per {common}, {week}")
        elif field == "cost" and common and not stated:
            grid.remark(f"{grid.shown(column)} is per {common}, and so is the cost of a team")
        grid.readings[column] = f"{field}, per {common}" if common else field

        def money(cell: Any, row: Row) -> float:
            if field == "value" and (score := self._score(cell, column)) is not None:
                return score
            amount, unit = read(cell)
            if unit and (not unit.period or field == "value"):
                raise InputError(f"{field} must be an amount of money, not {quoted(cell)}")
            if (period := period_at(row)) is None and len(known) > 1:
                raise InputError(f"{quoted(cell)} has no unit, and other rows differ in theirs")
            if (period := period or next(iter(known), common)) == common or not (period and common):
                return amount
            return in_hundredths(
                exact(amount) * hours_in(common, self._week) / hours_in(period, self._week)
            )

        return money

    def _score(self, cell: Any, column: int) -> float | None:
        """Return what `--scale` gives a word such as High."""
        if (score := self._table.answers.score(cell)) is None and marks.is_level_word(cell):
            words = {
                str(c): marks.level_in(c)
                for c in self._grid.filled(column)
                if marks.is_level_word(c)
            }
            scale = ",".join(f"{word}={level}" for word, level in words.items())
            raise UnsettledError(
                f"what is {quoted(cell)} worth? Say so, as in {flag('scale', scale)}"
            )
        return score

    def _pace(self, field: str, column: int) -> Reader:
        table, read = self._table, self._amounts(field, column)
        whole = field == "limit" and not table.uses("load")
        usual = self._usual_pace(field, column) if self._in_hours or field == "booked" else Unit()
        if usual:
            self._grid.readings[column] = f"{field}, in {usual}"

        def pace(cell: Any, row: Row) -> float | Share | None:
            if field in ("limit", "capacity") and str(cell).casefold() in NO_LIMIT:
                return float("inf")
            share = WORDS_FOR_PACE.get(str(cell).casefold()) if self._in_hours else None
            amount, unit = (share, Unit("fte")) if share else read(cell)
            if unit and not self._in_hours and field != "booked":
                raise UnsettledError(
                    f"{quoted(cell)} is not a number of projects; give --use loads"
                )
            if unit.of in ("hour", "day") and not unit.per:
                unit = unit._replace(per=usual.per)
            if not (unit := unit or usual) and self._in_hours:
                title = self._grid.title(column)
                choices = " or ".join(
                    flag("unit", title, u) for u in ("hours/week", "percent", "fte")
                )
                raise UnsettledError(f"what is {quoted(cell)} in? Give {choices}")
            if field == "booked" and unit.of in ("percent", "fte"):
                return Share(amount / 100 if unit.of == "percent" else amount)
            if not self._in_hours:
                if unit:
                    raise UnsettledError(
                        f"{quoted(cell)} is in {unit}, but no project is known to have such a "
                        f"load; give --use loads, or {table.flag_to_ignore(column)}"
                    )
                return values.count(amount, field) if whole else amount
            hours = hours_a_week(amount, unit, self._week)
            if field != "booked" and hours > 168 and "seats" not in table.columns:
                raise InputError(f"{quoted(cell)} is {hours} hours a week, which nobody can work")
            return hours

        return pace

    def _usual_pace(self, field: str, column: int) -> Unit:
        """Return the unit of a column's bare numbers: as stated, or as their size shows."""
        table, bare = self._table, (c for c in self._grid.filled(column) if not split_unit(c)[1])
        numbers = [number for cell in bare if (number := least_reading(cell)) is not None]
        most, unit = max(numbers, default=0), table.stated_unit(column)
        if any(column in self._grid.find(header) for header, _ in table.answers.unit):
            return unit
        if unit.of in ("percent", "fte") and numbers:
            return Unit("fte" if most <= 1 or (unit.of == "fte" and most < 20) else "percent")
        if unit.of and not unit.per and most > (LONGEST_WEEK if unit.of == "hour" else 7):
            return Unit()  # these may be for a month, or for the whole year
        if unit or not numbers:
            return (
                Unit(unit.of or "hour", unit.per or "week")
                if unit.of not in ("percent", "fte")
                else unit
            )
        if most <= 1:
            return Unit("fte")
        if field != "booked" and (table.is_own or (field == "capacity" and 8 <= most <= 48)):
            return Unit("hour", "week")
        return (
            Unit("percent")
            if most == 100 or (field == "booked" and most > LONGEST_WEEK)
            else Unit()
        )

    def _time(self, field: str, column: int) -> Reader:
        table, read = self._table, self._amounts(field, column)
        stated = table.stated_unit(column)
        starts = (cell for c in table.columns.get("start", ()) for cell in self._grid.filled(c))
        counts = "start" in table.columns and all(
            re.fullmatch(r"-?\d{1,4}", str(c)) for c in starts
        )

        def time(cell: Any, row: Row) -> float | Duration:
            amount, unit = read(cell)
            if (unit := unit or stated).of in ("percent", "fte"):
                raise InputError(f"{field} must be a length of time, not {quoted(cell)}")
            if field != "duration":
                of = unit.of or "hour"
                return (
                    amount
                    if of == "hour"
                    else in_hundredths(exact(amount) * hours_in(of, self._week))
                )
            if unit.of is None and not counts:
                title = self._grid.title(column)
                choices = " or ".join(flag("unit", title, u) for u in ("days", "weeks", "months"))
                raise UnsettledError(f"what is {quoted(cell)} in? Give {choices}")
            if unit.of == "hour":
                return Duration(float(exact(amount) / hours_in("day", self._week)), "working day")
            said = f"{cell} {self._grid.header.at(column)}".casefold()
            working = unit.of == "day" and ("work" in said or "business" in said)
            return Duration(amount, "working day" if working else unit.of)

        return time


def tags_in(cell: Any) -> list[str]:
    """Return the words in a cell of tags."""
    return list(map(str, SkillLists().split(cell)))


def _heads(amount: float, unit: Unit, cell: Any) -> float:
    if unit and unit != Unit("fte"):
        raise InputError(f"a head count must be a whole number, not {quoted(cell)}")
    return amount
