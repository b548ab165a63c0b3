"""Numbers as people type them: currency signs, thousands separators and decimal commas."""

from __future__ import annotations

import functools
import itertools
import re
import statistics
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.io.cells.sheets import sign_of
from teamhire_cp.io.questions import choice, unsettled

_CODES = (
    "USD|EUR|GBP|CHF|INR|CAD|AUD|NZD|JPY|CNY|SEK|NOK|DKK|PLN|CZK|BRL|MXN|ZAR|SGD|kr|zł|Kč|Rs|Fr"
)
_CURRENCY = re.compile(
    rf"(?:US|CA|AU?|C|R)?\$|[€£¥₹₽₩₺₪₫₴]|(?<![a-z])(?:{_CODES})(?![a-z])\.?", re.I
)
_SAME_CURRENCY = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£", "INR": "₹", "JPY": "¥"}
_POINT_CURRENCIES = ("$", "£", "¥", "₹")
_MARK_NAMES = {".": "point", ",": "comma"}
LONGEST_NUMBER = 400
FAR_BELOW = 20


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+"
    if group == ",":
        grouped += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # lakhs
    fraction = rf"[{decimal}]\d"
    return re.compile(
        rf"([+-]?)((?:{grouped}|\d+)(?:{fraction}*)?|{fraction}+)([eE][+-]?\d+)?", re.A
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


@dataclass(frozen=True)
class NumberStyle:
    """How one column writes its numbers."""

    decimal: str | None  # None: nothing tells
    currency: str | None = None
    guessed: str | None = None  # a cell that would be another number with the other mark

    @classmethod
    def of(
        cls,
        cells: Iterable[object],
        stated: str | None,
        delimiter: str | None,
        typical: float | None,
    ) -> NumberStyle:
        """Tell the style from the cells that can only be read one way, or else from the file.

        Failing that, `4,300` has thousands beside a `typical` number, or real ones, far above 4.3.
        """
        cells = list(cells)
        typed = [_split(cell) for cell in dict.fromkeys(c for c in cells if isinstance(c, str))]
        signs = itertools.chain((sign for _, sign in typed), map(_currency_of, cells))
        currency = next(filter(None, signs), None)
        readings = {digits: _readings(digits) for digits, _ in typed}
        marks = {mark for reading in readings.values() if len(reading) == 1 for mark in reading}
        unclear = {digits: r for digits, r in readings.items() if len(set(r.values())) > 1}
        if stated or len(marks) == 1:
            return cls(stated or marks.pop(), currency)
        if marks or not unclear:
            return cls(None, currency)
        # Programs that write decimal commas do not separate cells by commas.
        if currency in _POINT_CURRENCIES or delimiter == ",":
            with_point = next((digits for digits in unclear if "." in digits), None)
            # Money seldom has three decimals.
            return (
                cls(None, currency) if with_point and currency else cls(".", currency, with_point)
            )
        real = [cell for cell in cells if isinstance(cell, int | float)]
        least = (typical or statistics.median(real or [0])) / FAR_BELOW
        larger = {max(r, key=r.__getitem__) for r in unclear.values()}
        settled = len(larger) == 1 and all(min(r.values()) < least for r in unclear.values())
        return cls(larger.pop() if settled else None, currency)

    def read(self, cell: object, what: str) -> float:
        """Return a cell's number."""
        if cell is None:
            raise InputError(f"{what} is missing")
        digits, currency = _split(cell) if isinstance(cell, str) else ("", _currency_of(cell))
        if currency and currency != self.currency:
            raise InputError(
                f"{quoted(cell)} is in {currency}, but other rows are in {self.currency}"
            )
        if not isinstance(cell, str):
            return values.number(cell, what)
        if not (readings := _readings(digits)):
            raise InputError(f"{what} must be a number, not {quoted(cell)}")
        if self.decimal and self.decimal not in readings:
            mark = _MARK_NAMES[self.decimal]
            raise InputError(f"{quoted(cell)} is not a number with a decimal {mark}")
        if not self.decimal and len(set(readings.values())) > 1:
            raise unsettled(
                f"{quoted(cell)} is ambiguous",
                *(choice("decimal", mark, when=f"if it is {n}") for mark, n in readings.items()),
            )
        return values.number(readings[self.decimal or next(iter(readings))], what)


def unambiguous(number: float) -> str:
    """Write a number so that no reader can take its point for a thousands separator."""
    text = repr(number)
    return text + "0" if len(set(_readings(text).values())) > 1 else text


def is_money(cell: object) -> bool:
    """Whether a cell is a number with a currency."""
    digits, currency = _split(cell) if isinstance(cell, str) else ("0", _currency_of(cell))
    return bool(currency and _readings(digits))


def least_reading(cell: object) -> float | None:
    """Return a cell's number before its style is known, to judge its size."""
    if isinstance(cell, str):
        return min(_readings(_split(cell)[0]).values(), default=None)
    return cell if isinstance(cell, int | float) else None


def currency_in(text: str) -> str | None:
    """Return the currency that a text names, as its sign if it has a sure one."""
    found = _CURRENCY.search(text)
    return usual_sign(found.group()) if found else None


def usual_sign(currency: str) -> str:
    """Spell a currency in one way."""
    sign = currency.upper().rstrip(".")
    return _SAME_CURRENCY.get(sign, sign)


def _currency_of(cell: object) -> str | None:
    return None if (sign := sign_of(cell)) in (None, "%") else usual_sign(str(sign))


@functools.lru_cache(maxsize=10_000)
def _split(cell: str) -> tuple[str, str | None]:
    """Return the digits and the currency."""
    text = unicodedata.normalize("NFKC", cell[: LONGEST_NUMBER + 1]).lstrip("'")
    text = text.replace("\u2212", "-").replace("\u2019", "'")
    if found := _CURRENCY.search(text):
        before, after = text[: found.start()].strip(), text[found.end() :].strip()
        if before.strip("(-+") and after.strip(")"):  # the sign stands amid the digits
            return text, None
        text = before + after
    text = re.sub(r"^\((.*)\)$", r"-\1", re.sub(r"[.,]-$", "", text.strip()))
    return text, usual_sign(found.group()) if found else None


@functools.lru_cache(maxsize=10_000)
def _readings(digits: str) -> dict[str, float]:
    """Return the number under each decimal mark with which the text is well formed."""
    readings: dict[str, float] = {}
    for mark, pattern in _PATTERNS.items():
        if len(digits) <= LONGEST_NUMBER and (found := pattern.fullmatch(digits)):
            sign, body, exponent = found.groups()
            plain = sign + re.sub(rf"[^\d{mark}]", "", body).replace(",", ".") + (exponent or "")
            readings[mark] = float(plain) if mark in body or exponent else int(plain)
    return readings
