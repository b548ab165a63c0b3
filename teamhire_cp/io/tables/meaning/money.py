"""Amounts of money: all in one currency, and all costs for one period."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.values import exact
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.numbers import currency_in, usual_sign
from teamhire_cp.io.notation.units import Unit, hours_in, in_hundredths, split_unit
from teamhire_cp.io.questions import Question, choice, unsettled
from teamhire_cp.io.tables.meaning import headers
from teamhire_cp.io.tables.meaning.amounts import Amounts
from teamhire_cp.io.tables.reading import Findings, Note, Table

MONEY = ("cost", "rate", "value")
MOST_RANKS = 10
PERIODS = ("year", "month", "day", "hour")  # to choose from


class Salary(NamedTuple):
    """Pay for a week or longer, as the hourly rate that it is for someone who works full time."""

    rate: float


def periods_in(table: Table, column: int) -> list[str | None]:
    """Return the periods that a column's prices are for, in order. None stands for a bare one."""
    stated, beside = table.stated_unit(column).period, table.numbers_of("period")
    cells = table[column]
    if beside:
        rows, filled = table.grid.rows, zip(cells.places, cells.filled, strict=True)
        found = (_period(cell, rows[place].at(beside[0])) for place, cell in filled)
    else:
        found = (_period(cell, None) for cell in cells.distinct)
    return list(dict.fromkeys(period or stated for period in found))


def cost_period(people: Sequence[Table]) -> str | None:
    """Return the period that all costs are brought to: that of the first."""
    periods = (p for t in people for column in t.numbers_of("cost") for p in periods_in(t, column))
    return next(filter(None, periods), None)


def unlike_costs(people: Sequence[Table]) -> Iterator[Question | Note]:
    """Costs from several tables are compared only if all say their period, or none has one."""
    costs = {(t, column): periods_in(t, column) for t in people for column in t.numbers_of("cost")}
    bare = [place for place, periods in costs.items() if not any(periods)]
    are_salaries = {"salary" in headers.normal(table[column].header) for table, column in bare}
    for table, column in bare if len(bare) < len(costs) or len(are_salaries) > 1 else ():
        others = " and ".join(
            f"{t.grid.shown(c)} in {t.grid.sheet.label}" for t, c in costs if t is not table
        )
        text = f"to compare it with {others}, what period is {table.grid.shown(column)} for?"
        yield Question(text, table.measuring(column, *PERIODS)).at(table.grid.sheet.name)
    periods = {period for found in costs.values() for period in found if period}
    if len(periods) > 1:
        kinds = " and per ".join(sorted(periods))
        text = f"pay per {kinds} is compared per {cost_period(people)}, and counts once"
        hours = choice("use", "rates,dates,loads", when="to pay people for their hours")
        yield Note(text, [hours] * (not people[0].uses("rate")))


def prices(table: Table, column: int, common: str | None) -> Findings:
    """Settle how a column of costs or rates is brought to a `common` period."""
    meaning, shown = table.meanings[column], table.grid.shown(column)
    week = table.answers.hours_a_week
    amounts, stated = Amounts(table, column, meaning.field), table.stated_unit(column).period
    periods = list(filter(None, found := periods_in(table, column)))

    def read(cell: Any, beside: Any = None) -> float | Salary:
        amount, unit = amounts(cell)
        if unit and not unit.period:
            raise InputError(f"{meaning.field} must be an amount of money, not {quoted(cell)}")
        if (period := _period(cell, beside) or stated) is None and len(periods) > 1:
            raise InputError(f"{quoted(cell)} has no unit, and other rows differ in theirs")
        period = period or next(iter(periods), common)
        if period and common and period != common:
            amount = in_hundredths(exact(amount) * hours_in(common, week) / hours_in(period, week))
        is_salary = meaning.field == "rate" and period not in ("hour", "day")
        return Salary(amount) if is_salary else amount

    yield meaning._replace(read=read, detail=f"per {common}" * bool(common))
    yield from amounts.notes()
    if meaning.field == "rate" and not periods and not table.is_own:
        yield Note(
            f"{shown} is read as per hour, unless you say otherwise",
            table.measuring(column, "day", "hour"),
        )
    if len(periods) == 1 and None in found:
        yield Note(f"all of {shown} is read as per {periods[0]}, as some of it says")
    if periods and periods != [common]:
        yield Note(
            f"{shown} is converted to per {common}, in a week of {week} hours (--week)",
            is_minor=True,
        )
    elif meaning.field == "cost" and common and not stated:
        yield Note(f"{shown} is per {common}, and so is the cost of a team", is_minor=True)


def worth(table: Table, column: int) -> Findings:
    """Settle a column of values. `--scale` gives those of words such as High."""
    amounts, cells = Amounts(table, column, "value"), table[column]

    def read(cell: Any) -> float:
        if (score := table.answers.score(cell)) is not None:
            return score
        if marks.is_level_word(cell):
            raise unsettled(
                f"what is {quoted(cell)} worth?", choice("scale", marks.usual_scale(cells.filled))
            )
        amount, unit = amounts(cell)
        if unit:
            raise InputError(f"value must be an amount of money, not {quoted(cell)}")
        return amount

    yield table.meanings[column]._replace(read=read)
    yield from amounts.notes()
    yield from _ranks(table, column)


def _ranks(table: Table, column: int) -> Findings:
    """Priority 1 may well be the highest."""
    heading = headers.heading(table[column].header, table.side)
    if not heading or heading.field != "priority" or table.answers.scale:
        return
    ranks = sorted(filter(str.isdecimal, set(map(str, table[column].distinct))), key=float)
    if 1 < len(ranks) <= MOST_RANKS:
        scale = ",".join(map("=".join, zip(ranks, ranks[::-1], strict=True)))
        reversing = choice("scale", scale, when=f"if {ranks[0]} is the highest")
        yield Note(f"a higher {table.grid.shown(column)} is read as worth more", [reversing])


def currency_of(tables: Sequence[Table]) -> tuple[str | None, list[Question]]:
    """Return the one currency that the tables' columns, cells, formats or headers name."""
    places, questions = dict[str, str](), []
    for table in tables:
        signs = _currencies(table)
        for column in table.numbers_of("currency") if len(signs) > 1 else ():
            both = " and ".join(list(signs)[:2])
            text = f"{table.grid.shown(column)} has {both}; convert the amounts"
            ignoring = table.ignoring(column, "if they are all in one after all")
            questions.append(Question(text, [ignoring]).at(table.grid.sheet.name))
            signs = {}
        for sign, column in signs.items():
            places.setdefault(sign, f"{table.grid.sheet.name}, column {table.grid.shown(column)}")
    if any(sign.endswith(("D", "$")) and sign != "$" for sign in places):
        places.pop("$", None)  # it stands for any dollar
    if len(places) > 1:
        (one, first), (other, second) = list(places.items())[:2]
        questions.append(
            Question(f"{second}: it is in {other}, but {first} is in {one}; convert one of them")
        )
    return next(iter(places), None), questions


def _period(cell: Any, beside: Any) -> str | None:
    return (split_unit(cell)[1] or Unit.named_in(beside or "")).period


def _currencies(table: Table) -> dict[str, int]:
    for column in table.numbers_of("currency"):
        typed = [str(cell) for cell in table[column].distinct if not marks.is_blank(cell)]
        if typed:
            return dict.fromkeys(typed if table.is_own else map(usual_sign, typed), column)
    found = {}
    for column in table.numbers_of(*MONEY):
        in_cells = Amounts(table, column, table.meanings[column].field).style.currency
        if sign := in_cells or currency_in(str(table[column].header)):
            found[sign] = column
    return found
