"""Numbers as people type them: currency signs, thousands separators and decimal commas."""

from __future__ import annotations

import logging
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted

log = logging.getLogger("teamhire_cp")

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
    currency: str | None

    @classmethod
    def of(
        cls, cells: Iterable[object], stated: str | None, delimiter: str | None, place: str
    ) -> NumberStyle:
        """Tell the style from the cells that can only be read one way, or else from the file."""
        typed = [_split(cell) for cell in dict.fromkeys(c for c in cells if isinstance(c, str))]
        currency = next((sign for _, sign in typed if sign), None)
        readings = [_readings(digits) for digits, _ in typed]
        marks = {mark for reading in readings if len(reading) == 1 for mark in reading}
        if stated or len(marks) == 1:
            return cls(stated or marks.pop(), currency)
        # Programs that write decimal commas do not separate cells by commas.
        if not marks and (currency in _POINT_CURRENCIES or delimiter == ","):
            unclear = [
                t[0] for t, r in zip(typed, readings, strict=True) if len(set(r.values())) > 1
            ]
            with_point = next((digits for digits in unclear if "." in digits), None)
            if with_point and currency:  # money seldom has three decimals
                return cls(None, currency)
            if with_point:
                log.warning(
                    f"{place}: {with_point} is read as a decimal; for thousands, give --decimal ,"
                )
            return cls(".", currency)
        return cls(None, currency)

    def read(self, cell: object, what: str) -> float:
        """Return a cell's number."""
        if cell is None:
            raise InputError(f"{what} is missing")
        if not isinstance(cell, str):
            return values.number(cell, what)
        digits, currency = _split(cell)
        readings = _readings(digits)
        if not readings:
            raise InputError(f"{what} must be a number, not {quoted(cell)}")
        if currency and currency != self.currency:
            raise InputError(
                f"{quoted(cell)} is in {currency}, but other rows are in {self.currency}"
            )
        if self.decimal and self.decimal not in readings:
            mark = _MARK_NAMES[self.decimal]
            raise InputError(f"{quoted(cell)} is not a number with a decimal {mark}")
        if not self.decimal and len(set(readings.values())) > 1:
            raise InputError(
                f"{quoted(cell)} is ambiguous: it is {readings['.']} with a decimal point, and "
                f"{readings[',']} with a decimal comma; say which with --decimal . or --decimal ,"
            )
        return values.number(readings[self.decimal or next(iter(readings))], what)


def unambiguous(number: float) -> str:
    """Write a number so that no reader can take its point for a thousands separator."""
    text = repr(number)
    return text + "0" if len(set(_readings(text).values())) > 1 else text


def _split(cell: str) -> tuple[str, str | None]:
    """Return the digits and the currency."""
    text = unicodedata.normalize("NFKC", cell[: LONGEST_NUMBER + 1]).lstrip("'")
    text = text.replace("\u2212", "-").replace("\u2019", "'")
    sign = found.group().upper().rstrip(".") if (found := _CURRENCY.search(text)) else None
    if found:
        before, after = text[: found.start()].strip(), text[found.end() :].strip()
        if before.strip("(-+") and after.strip(")"):  # the sign stands amid the digits
            return text, None
        text = before + after
    text = re.sub(r"^\((.*)\)$", r"-\1", re.sub(r"[.,]-$", "", text.strip()))
    return text, _SAME_CURRENCY.get(sign or "", sign)


def _readings(digits: str) -> dict[str, float]:
    """Return the number under each decimal mark with which the text is well formed."""
    readings: dict[str, float] = {}
    for mark, pattern in _PATTERNS.items():
        if len(digits) <= LONGEST_NUMBER and (found := pattern.fullmatch(digits)):
            sign, body, exponent = found.groups()
            plain = sign + re.sub(rf"[^\d{mark}]", "", body).replace(",", ".") + (exponent or "")
            readings[mark] = float(plain) if mark in body or exponent else int(plain)
    return readings
