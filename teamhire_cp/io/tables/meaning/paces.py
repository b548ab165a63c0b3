"""Limits against loads: both are plain numbers, such as projects at once, or both hours a week."""

from __future__ import annotations

import math
import re
import statistics
from typing import Any, NamedTuple

from teamhire_cp.data import values
from teamhire_cp.data.errors import quoted
from teamhire_cp.io.notation.numbers import least_reading
from teamhire_cp.io.notation.units import Unit, hours_a_week, split_unit
from teamhire_cp.io.questions import Question, UnsettledError, choice, unsettled
from teamhire_cp.io.tables.meaning import headers
from teamhire_cp.io.tables.meaning.amounts import Amounts
from teamhire_cp.io.tables.reading import UNUSED, Evidence, Findings, Meaning, Note, Reading, Table

MANY_PROJECTS = 15
LONGEST_WEEK = 60  # hours
NO_LIMIT = ("unlimited", "no limit", "any", "inf", "infinity", "∞")
FRACTIONS = {"full time": 1.0, "half time": 0.5}


class Share(NamedTuple):
    """A part of someone's own limit."""

    part: float


class Total(NamedTuple):
    """Hours a week, for all of a project's members together."""

    hours: float


def are_hours(reading: Reading) -> bool:
    """Whether loads and limits are hours a week."""
    theirs, fields = reading.fields("experts"), reading.fields("projects")
    if "load" not in fields:
        is_spread = {"hours", "total-hours"} & fields and {"end", "duration"} & fields
        return bool("capacity" in theirs and "start" in fields and is_spread)
    loads = ((t, column) for t in reading.side("projects") for column in t.numbers_of("load"))
    are_plain = all(
        headers.says(t[c].header, "load") and not t.units(c) and "total-load" not in t.named
        for t, c in loads
    )
    return not are_plain or "capacity" in theirs or "limit" not in theirs


def limits_in_hours(table: Table) -> Findings:
    for column in table.numbers_of("limit"):
        if "capacity" in table.fields or _counts_projects(table, column):
            yield Note(
                f"{table.grid.shown(column)} is not used, as hours a week limit people instead"
            )
            yield Meaning(column, UNUSED, table.meanings[column].evidence)
        else:
            yield table.meanings[column]._replace(field="capacity")


def plain_limits(table: Table) -> Findings:
    for column in table.numbers_of("capacity"):
        yield Note(f"{table.grid.shown(column)} is not used, as the projects give no load")
        yield Meaning(column, UNUSED, table.meanings[column].evidence)
    if "limit" in table.named or table.uses("load"):
        return
    for column in table.numbers_of("limit"):
        numbers = [number for cell in table[column].sample if (number := least_reading(cell))]
        is_large = statistics.median(numbers or [0]) >= MANY_PROJECTS
        if is_large and headers.says(table[column].header, "capacity"):
            loads = choice("use", "loads", when="if it is hours or percent")
            yield Note(f"{table.grid.shown(column)} is read as a number of projects", [loads])


def no_number_of_projects(table: Table, column: int, what: str) -> Question:
    loads = choice("use", "loads", when="to hold it against the projects' loads")
    choices = [loads] * (not table.uses("load")) + [table.ignoring(column, "to do without")]
    return Question(f"{what} is not a number of projects", choices)


def paces(table: Table, column: int, *, in_hours: bool) -> Findings:
    """Settle a column of limits, loads or bookings."""
    meaning = table.meanings[column]
    field, amounts = meaning.field, Amounts(table, column, meaning.field)
    usual = _usual_unit(table, column, field) if in_hours or field == "booked" else Unit()
    is_whole = field == "limit" and not table.uses("load")
    most = _most_projects(table, column) if field == "booked" else math.inf

    def read(cell: Any) -> float | Share | Total:
        text = str(cell).casefold()
        if field in ("limit", "capacity") and text in NO_LIMIT:
            return math.inf
        share = in_hours and FRACTIONS.get(text.replace("-", " "))
        amount, unit = (share, Unit("fte")) if share else amounts(cell)
        if unit.of in ("hour", "day") and not unit.per:
            unit = unit._replace(per=usual.per)
        unit = unit or usual
        if field == "booked" and unit.of in ("percent", "fte"):
            return Share(amount / 100 if unit.of == "percent" else amount)
        if in_hours and not unit:
            raise amounts.without_unit(cell, "hours/week", "percent", "fte")
        if in_hours:
            hours = hours_a_week(amount, unit, table.answers.hours_a_week)
            return _load(table, column, cell, hours)
        if unit:
            raise UnsettledError(questions=[no_number_of_projects(table, column, quoted(cell))])
        if amount > most:
            raise _percent_or_projects(table, column, cell)
        return values.count(amount, field) if is_whole else amount

    is_guess = usual and not table.units(column) and not table.is_own
    evidence = Evidence.GUESS if is_guess else meaning.evidence
    yield Meaning(column, field, evidence, f"in {usual}" * bool(usual), read)
    yield from amounts.notes()


def _percent_or_projects(table: Table, column: int, cell: Any) -> UnsettledError:
    return unsettled(
        f"what is {quoted(cell)} in?",
        table.measuring(column, "percent")[0]._replace(when="if it is percent"),
        choice("accept", str(table[column].header), when="if it counts projects"),
        table.ignoring(column, "to do without"),
    )


def _load(table: Table, column: int, cell: Any, hours: float) -> float | Total:
    if column in table.named.get("total-load", ()):
        return Total(hours)
    is_sure = table.is_own or "load" in table.named or table.meanings[column].field != "load"
    if not is_sure and hours > max(LONGEST_WEEK, table.answers.hours_a_week):
        raise unsettled(
            f"is {quoted(cell)} each member's, or a total?",
            table.naming("load", column, "if it is each member's"),
            table.naming("total-load", column, "to share it equally among the seats"),
        )
    return hours


def _most_projects(table: Table, column: int) -> float:
    """Return how large a bare number of bookings can be, and still be taken for projects."""
    is_said = table.is_own or table.answers.accepts(table[column].header)
    if is_said or _counts_projects(table, column):
        return math.inf
    limits = (cell for found in table.columns_of("limit") for cell in found.distinct)
    return max((least_reading(cell) or 0 for cell in limits), default=MANY_PROJECTS - 1)


def _usual_unit(table: Table, column: int, field: str) -> Unit:
    """Return the unit of the bare numbers: as stated, or as their size shows."""
    if unit := table.flagged_unit(column):
        return unit
    unit = table.stated_unit(column)
    bare = (cell for cell in table[column].distinct if not split_unit(cell)[1])
    most = max(filter(None, map(least_reading, bare)), default=0)
    if unit.of in ("percent", "fte"):
        is_fraction = most <= 1 or (unit.of == "fte" and most < 20)
        return Unit("fte" if is_fraction else "percent") if most else unit
    if unit.of and not unit.per and most > (LONGEST_WEEK if unit.of == "hour" else 7):
        return Unit()  # these may be for a month, or for the whole year
    if unit:
        return Unit(unit.of or "hour", unit.per or "week")
    if most <= 1:
        return Unit("fte")
    if field == "booked":
        return Unit("percent") if most > LONGEST_WEEK else Unit()
    if table.is_own or (field == "capacity" and 8 <= most <= 48):
        return Unit("hour", "week")
    return Unit("percent") if most == 100 else Unit()


def _counts_projects(table: Table, column: int) -> bool:
    return bool(
        re.search("project|job|assignment|participation", headers.normal(table[column].header))
    )
