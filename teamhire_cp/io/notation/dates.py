"""Dates and durations as people type them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from dateutil import parser
from dateutil.relativedelta import relativedelta

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.records import Moment
from teamhire_cp.io.notation.units import LONGEST
from teamhire_cp.io.questions import UnsettledError, choice, unsettled

OPEN = ("now", "immediately", "immediate", "asap", "ongoing", "open", "open-ended", "present")
SERIALS = range(36_526, 73_051)  # a workbook's days from 2000 to 2099
DAY_ZERO, MAC_DAY_ZERO = date(1899, 12, 30), date(1904, 1, 1)
_ZONE = r"(?-i:[A-Z]{1,5}|[A-Z]\w+/[\w/]+)? ?([+-][\d:]+)?( ?\([\w ]+\))?"
_TIME = re.compile(
    rf"( at |[ T,]+)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?|z|utc|gmt)? ?{_ZONE}$", re.I
)
_WEEKDAYS = (
    "monday mon mo montag lundi lun lunes",
    "tuesday tue tues tu dienstag di mardi martes",
    "wednesday wed we mittwoch mi mercredi mer miércoles",
    "thursday thu thur thurs th donnerstag do jeudi jeu jueves",
    "friday fri fr freitag vendredi ven viernes",
    "saturday sat sa samstag samedi sam sábado",
    "sunday sun su sonntag so dimanche dim domingo",
)
_WEEKDAY_OF = {name: day for day, names in enumerate(_WEEKDAYS) for name in names.split()}
_WEEKDAY = re.compile(rf"(?:^|,? )\(?({'|'.join(_WEEKDAY_OF)})\.?\)?(?:,? |$)", re.I)
_YEAR_FIRST = re.compile(r"(\d{4})\D{1,2}(\d\d?)(?:\D{1,2}(\d\d?))?[.日일]?", re.A)
_YEAR_LAST = re.compile(r"(?:(\d\d?)[-/.] ?)?(\d\d?)[-/.] ?(\d{4}|\d\d)\.?", re.A)
_WEEK = re.compile(r"(\d{4})-?W(\d\d?)|[CK]?W ?(\d\d?)[-/ ](\d{4})", re.I | re.A)
_QUARTER = re.compile(r"(\d{4})[- ]?Q([1-4])|Q([1-4])[-/ ]?(\d{4})", re.I | re.A)
_OTHER_MONTHS = (
    "januar janvier janv enero ene",
    "februar février févr febrero",
    "märz mär mrz mars marzo",
    "avril avr abril abr",
    "mai mayo",
    "juni juin junio",
    "juli juillet juil julio",
    "août agosto ago",
    "septembre septiembre",
    "oktober okt octobre octubre",
    "novembre noviembre",
    "dezember dez décembre déc diciembre dic",
)


class _Months(parser.parserinfo):
    MONTHS = [  # noqa: RUF012
        (*english, *others.split())
        for english, others in zip(parser.parserinfo.MONTHS, _OTHER_MONTHS, strict=True)
    ]
    JUMP = [*parser.parserinfo.JUMP, "de"]  # noqa: RUF012


class DateStyle(NamedTuple):
    """How a table writes its dates."""

    order: str | None  # dmy or mdy
    day_zero: date | None  # if a whole number may be a day as a workbook counts them

    @classmethod
    def of(cls, cells: Iterable[object], stated: str | None, day_zero: date | None) -> DateStyle:
        """A cell that has only one reading, by its numbers or its weekday, settles the order."""
        possible = (_orders(cell) for cell in cells if isinstance(cell, str))
        orders = {order for found in possible if len(found) == 1 for order in found}
        return cls(orders.pop() if len(orders) == 1 else stated, day_zero)

    def read(self, cell: object, what: str) -> Moment | None:
        """Return a `start` or an `end`: of a week, a month or a quarter, its first or last day."""
        if isinstance(cell, datetime):
            return cell.date()
        if not isinstance(cell, str) or re.fullmatch(r"-?\d{1,18}(\.0)?", cell, re.A):
            moment = values.moment(int(cell.split(".")[0]) if isinstance(cell, str) else cell, what)
            if self.day_zero and isinstance(moment, int):
                return _counted(moment, self.day_zero)
            return moment
        if cell.casefold() in OPEN:
            return None
        try:
            first, length = self._period(_bare(cell))
            return first + length - timedelta(1) if length and what == "end" else first
        except UnsettledError:
            raise
        except (ValueError, OverflowError, ArithmeticError):
            raise InputError(
                f"{what} {quoted(cell)} is no date; write it like 2027-03-26"
            ) from None

    def _period(self, text: str) -> tuple[date, relativedelta | None]:
        if found := _WEEK.fullmatch(text):
            year, week = int(found[1] or found[4]), int(found[2] or found[3])
            return date.fromisocalendar(year, week, 1), relativedelta(weeks=1)
        if found := _QUARTER.fullmatch(text):
            year, quarter = int(found[1] or found[4]), int(found[2] or found[3])
            return date(year, 3 * quarter - 2, 1), relativedelta(months=3)
        if found := _YEAR_FIRST.fullmatch(text):
            year, month, day = int(found[1]), int(found[2]), found[3] and int(found[3])
        elif (found := _YEAR_LAST.fullmatch(text)) and (found[1] or len(found[3]) == 4):
            year, month, day = self._in_order(found)
        else:
            year, month, day = _with_month_name(text)
        if day is None:
            return date(year, month, 1), relativedelta(months=1)
        return date(year, month, int(day)), None

    def _in_order(self, found: re.Match[str]) -> tuple[int, int, int | None]:
        year, second = _year(found[3]), int(found[2])
        if found[1] is None:
            return year, second, None
        first = int(found[1])
        if not self.order and first != second and max(first, second) <= 12:
            raise unsettled(
                f"is the day or the month first in {quoted(found[0])}?",
                choice("dates", "dmy"),
                choice("dates", "mdy"),
            )
        day_first = self.order == "dmy" if self.order else first > 12
        return (year, second, first) if day_first else (year, first, second)


def last_day(start: date, amount: float, unit: str) -> date:
    """Return the last day of what lasts so many days, working days, weeks, months or years."""
    try:
        if unit == "working day":
            weeks, days = divmod(max(-int(-amount // 1), 1) - 1, 5)
            start += timedelta(7 - start.weekday() if start.weekday() > 4 else 0)
            return start + timedelta(7 * weeks + days + 2 * (start.weekday() + days > 4))
        months, part = divmod(amount * {"month": 1, "year": 12}.get(unit, 0), 1)
        days = -int(-(30 * part + amount * {"day": 1, "week": 7}.get(unit, 0)) // 1)
        return max(start + relativedelta(months=int(months), days=days - 1), start)
    except (OverflowError, ValueError):
        raise InputError(f"a duration of {amount} {unit}s is too long") from None


def _bare(text: str) -> str:
    """Return a date without its weekday, its time and its zone."""
    return _TIME.sub("", _WEEKDAY.sub(" ", text[:LONGEST].lstrip("'")).strip())


def _orders(text: str) -> list[str]:
    """Return the orders of day and month in which a text with both as numbers makes sense."""
    if not ((found := _YEAR_LAST.fullmatch(_bare(text))) and found[1]):
        return []
    first, second, weekday = int(found[1]), int(found[2]), _WEEKDAY.search(text)
    orders = []
    for order, month, day in (("dmy", second, first), ("mdy", first, second)):
        with suppress(ValueError):
            falls_on = date(_year(found[3]), month, day).weekday()
            if not weekday or falls_on == _WEEKDAY_OF.get(weekday[1].lower()):
                orders.append(order)
    return orders


def _year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)


def _counted(number: int, day_zero: date) -> Moment:
    if number in SERIALS:
        return day_zero + timedelta(number)
    if 19_900_101 <= number <= 20_991_231:
        with suppress(ValueError):
            return date.fromisoformat(str(number))
    return number


def _with_month_name(text: str) -> tuple[int, int, int | None]:
    """Parse against two defaults, to see what the text leaves out."""
    months = _Months()
    if not any(map(months.month, re.findall(r"[^\W\d_]{3,}", text))):  # it would guess the order
        raise ValueError(text)
    one, other = (
        parser.parse(re.sub(r"\.(?=\s)", "", text), months, default=default, ignoretz=True)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 10))
    )
    if (one.year, one.month) != (other.year, other.month):
        raise ValueError(text)
    return one.year, one.month, one.day if one.day == other.day else None
