"""Units of time and effort, in a header or after a number: hours a week, percent, FTE, per day."""

from __future__ import annotations

import functools
import re
from fractions import Fraction
from typing import NamedTuple

from teamhire_cp.data.values import exact, rounded
from teamhire_cp.io.cells.sheets import sign_of

_SPELLINGS = {
    "hour": "h hr hrs hour hours std stunde stunden",
    "day": "d day days workday workdays persondays mandays tage",
    "week": "w wk wks week weeks woche wochen",
    "month": "mo mos mth month months monat monate",
    "year": "y yr yrs year years annum jahr",
    "percent": "% pct percent percentage",
    "fte": "fte ftes fraction",
}
_PERIODS = {
    "hour": "hourly ph stundensatz",
    "day": "daily pd tagessatz",
    "week": "weekly pw wochenstunden",
    "month": "monthly pm pcm",
    "year": "yearly annual annually pa",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
PERIODS = {word: unit for unit, words in _PERIODS.items() for word in words.split()}
PER = ("/", "per", "a", "an", "pro", "each")
WEEKS_IN = {
    "day": Fraction(1, 5),
    "week": Fraction(1),
    "month": Fraction(13, 3),
    "year": Fraction(52),
}
_WORD = re.compile(r"[%/]|[^\W\d_]+")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_FILLERS = (*PER, "working", "business", "person", "man")
LONGEST = 100


class Unit(NamedTuple):
    """So many `of` something, perhaps `per` a period. It is false if nothing is said."""

    of: str | None = None
    per: str | None = None

    def __bool__(self) -> bool:
        return bool(self.of or self.per)

    def __str__(self) -> str:
        of = f"{self.of}s" if self.of in ("hour", *WEEKS_IN) else self.of
        return " ".join(filter(None, [of, self.per and f"per {self.per}"]))

    @classmethod
    def named_in(cls, text: object) -> Unit:
        """Return the unit that a header or a suffix names."""
        of = per = None
        words = _WORD.findall(_CAMEL.sub(" ", str(text)[:LONGEST]).casefold().replace(".", ""))
        for before, word in zip(["", *words], words, strict=False):
            if word in PERIODS or (before in PER and UNITS.get(word) in ("hour", *WEEKS_IN)):
                per = PERIODS.get(word) or UNITS[word]
            elif word in UNITS and (of is None or UNITS[word] == "percent"):
                of = UNITS[word]
        return cls(of, per)

    @property
    def period(self) -> str | None:
        """What a price is for: `Day rate` and `Rate per day` are the same."""
        return self.per or (self.of if self.of in ("hour", *WEEKS_IN) else None)


def split_unit(cell: object) -> tuple[object, Unit]:
    """Take the unit off the end of a cell, as in `£500/day` and `20 h a week`."""
    if sign_of(cell) == "%":
        return cell, Unit("fte")  # a workbook shows 0.5 as 50%
    if not isinstance(cell, str) or len(cell) > LONGEST or cell[-1:].isdigit():
        return cell, Unit()
    return _split_text(cell)


@functools.lru_cache(maxsize=10_000)
def _split_text(cell: str) -> tuple[str, Unit]:
    start = len(cell)
    for found in reversed(list(_WORD.finditer(re.sub(r"(?i)\b(p)\.([ahdm])\b", r"\1\2 ", cell)))):
        word = found.group().casefold()
        known = word in UNITS or word in PERIODS or word in _FILLERS
        if not known or cell[found.end() + 1 : start].strip(" .-"):
            break
        start = found.start()
    unit = Unit.named_in(cell[start:])
    return (cell[:start].strip(), unit) if unit and start else (cell, Unit())


def hours_in(period: str, week: float) -> Fraction:
    """Return the working hours in an hour, a day, a week, a month or a year."""
    return Fraction(1) if period == "hour" else WEEKS_IN[period] * exact(week)


@functools.lru_cache(maxsize=10_000)
def hours_a_week(amount: float, unit: Unit, week: float) -> float:
    """Return a load or a capacity as hours a week."""
    if unit.of in ("percent", "fte"):
        return in_hundredths(exact(amount) * exact(week) / (100 if unit.of == "percent" else 1))
    weeks = hours_in(unit.per or "week", week) / exact(week)
    return in_hundredths(exact(amount) * hours_in(unit.of or "hour", week) / weeks)


def in_hundredths(amount: Fraction) -> float:
    """Round what a conversion gives, as a long decimal would slow the search."""
    near = round(amount, 2) or amount
    return int(near) if near.denominator == 1 else rounded(near)
