"""Amounts of money, each for one period and all in one currency."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.values import exact
from teamhire_cp.io.cells.sheets import Row
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.numbers import currency_in, usual_sign
from teamhire_cp.io.notation.units import Unit, hours_in, in_hundredths, split_unit
from teamhire_cp.io.tables import headers
from teamhire_cp.io.tables.account import Account, UnsettledError
from teamhire_cp.io.tables.answers import flag
from teamhire_cp.io.tables.table import Amounts, Table

MONEY = ("cost", "rate", "value")
MOST_RANKS = 10


class Money:
    """Reads a column. A rate becomes hourly, and costs are brought to the period of the first."""

    def __init__(self, table: Table, field: str, column: int) -> None:
        self._table, self._field, self._column = table, field, column
        self._amounts, self._stated = (
            Amounts(table, field, column),
            table.stated_unit(column).period,
        )
        periods = [self._period_at(row) for row in table.grid.rows if row.at(column) is not None]
        self._periods = list(dict.fromkeys(filter(None, periods)))
        self._common = "hour" if field == "rate" else next(iter(self._periods), None)
        self._say_how(all_have_one=all(periods))
        meaning = headers.meaning(table.grid.header.at(column), table.side)
        if meaning and meaning.field == "priority" and not table.answers.scale:
            self._point_out_order()

    def __call__(self, cell: Any, row: Row) -> float:
        if self._field == "value" and (score := self._score(cell)) is not None:
            return score
        amount, unit = self._amounts.read(cell)
        if unit and (not unit.period or self._field == "value"):
            raise InputError(f"{self._field} must be an amount of money, not {quoted(cell)}")
        if (period := self._period_at(row)) is None and len(self._periods) > 1:
            raise InputError(f"{quoted(cell)} has no unit, and other rows differ in theirs")
        period, week = period or next(iter(self._periods), None), self._table.answers.hours_a_week
        if not period or not self._common or period == self._common:
            return amount
        return in_hundredths(exact(amount) * hours_in(self._common, week) / hours_in(period, week))

    def _period_at(self, row: Row) -> str | None:
        beside = self._table.at(row, "period")
        own = split_unit(row.at(self._column))[1] or (Unit.named_in(beside) if beside else Unit())
        return own.period or self._stated

    def _say_how(self, *, all_have_one: bool) -> None:
        grid, common, shown = self._table.grid, self._common, self._table.grid.shown(self._column)
        if self._field == "rate" and not self._periods and not self._table.is_own:
            advice = flag("unit", grid.title(self._column), "day")
            grid.doubt(f"{shown} is read as per hour; if it is not, say so, as in {advice}")
        if len(self._periods) == 1 and not all_have_one:
            grid.doubt(f"all of {shown} is read as per {self._periods[0]}, as some of it says")
        if self._periods and self._periods != [common]:
            week = f"in a week of {grid.answers.hours_a_week} hours (--week)"
            grid.doubt(f"{shown} is converted to per {common}, {week}")
        elif self._field == "cost" and common and not self._stated:
            grid.remark(f"{shown} is per {common}, and so is the cost of a team")
        if common:
            grid.readings[self._column] = f"{self._field}, per {common}"

    def _point_out_order(self) -> None:
        grid = self._table.grid
        typed = {str(cell) for cell in grid.filled(self._column)}
        if 1 < len(ranks := sorted(filter(str.isdecimal, typed), key=float)) <= MOST_RANKS:
            scale = flag("scale", ",".join(map("=".join, zip(ranks, ranks[::-1], strict=True))))
            what = f"a higher {grid.shown(self._column)} is read as worth more"
            grid.doubt(f"{what}; if {ranks[0]} is the highest, give {scale}")

    def _score(self, cell: Any) -> float | None:
        """Return what `--scale` gives a word such as High."""
        if (score := self._table.answers.score(cell)) is None and marks.is_level_word(cell):
            raise UnsettledError(
                f"what is {quoted(cell)} worth? Say so, as in "
                + flag("scale", marks.usual_scale(self._table.grid.filled(self._column)))
            )
        return score


def currency_of(tables: Sequence[Table], account: Account) -> str | None:
    """Return the one currency that the tables' columns, cells, formats or headers name."""
    places: dict[str, str] = {}
    for table in tables:
        for sign, column in _currencies(table).items():
            places.setdefault(sign, f"{table.grid.sheet.name}, column {table.grid.shown(column)}")
    if any(sign.endswith(("D", "$")) and sign != "$" for sign in places):
        places.pop("$", None)  # it stands for any dollar
    if len(places) > 1:
        (one, first), (other, second) = list(places.items())[:2]
        account.fault(f"{second}: it is in {other}, but {first} is in {one}; convert one of them")
    return next(iter(places), None)


def _currencies(table: Table) -> dict[str, int]:
    grid = table.grid
    for column in table.columns.get("currency", ()):
        typed = (str(cell) for cell in grid.filled(column) if not marks.is_blank(cell))
        spelled = str if table.is_own else usual_sign
        signs = {spelled(text): quoted(text) for text in dict.fromkeys(typed)}
        if len(signs) > 1:
            grid.ask(
                f"{grid.shown(column)} has {' and '.join(list(signs.values())[:2])}; convert the "
                f"amounts, or give {table.flag_to_ignore(column)} if they are all in one"
            )
        if signs:
            return {next(iter(signs)): column}
    columns = (column for field in MONEY for column in table.columns.get(field, ()))
    found = {
        Amounts(table, "", column).currency or currency_in(str(grid.header.at(column))): column
        for column in columns
    }
    return {sign: column for sign, column in found.items() if sign}
