"""Validation of single values: ids, skills, amounts and counts."""

from __future__ import annotations

import functools
import math
import numbers
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

from teamhire_cp.data.errors import InputError, quoted

LARGEST_AMOUNT = 1e300  # so that the total of any team is still a finite float
LARGEST_TOTAL = 1e308
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))


class FrozenDict(dict[str, Any]):
    """A dict that cannot be changed, yet pickles and turns into JSON like any other."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("this mapping cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def clean_fields(record: object, **cleaners: Callable[[Any, str], Any]) -> None:
    """Replace a frozen record's fields by their clean values, reporting all faults at once."""
    faults: list[str] = []
    for name, clean in cleaners.items():
        try:
            object.__setattr__(record, name, clean(getattr(record, name), name))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)


def text(value: object, what: str) -> str:
    """Return text that is not blank, exactly as given."""
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {quoted(value)}")
    if not value.strip():
        raise InputError(f"{what} is empty")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"{what} {quoted(value)} is not valid Unicode")
    return str(value)


def texts(values: object, what: str) -> tuple[str, ...]:
    """Return a list of texts without repeats; a set is sorted, to be the same in every process."""
    if isinstance(values, list | tuple) and _are_plain(values):
        return tuple(dict.fromkeys(values))
    is_table = getattr(values, "ndim", 1) != 1  # a DataFrame would give its headers
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable) or is_table:
        raise InputError(f"{what} must be a list of texts, not {quoted(values)}")
    entry = f"an entry of {what}"
    found = dict.fromkeys([text(value, entry) for value in values])
    return tuple(sorted(found) if isinstance(values, set | frozenset) else found)


def _are_plain(values: Any) -> bool:
    """Whether all are texts that need no closer look: the usual case, told at once for speed."""
    is_text = {str}.issuperset(map(type, values))
    return is_text and "".join(values).isascii() and all(map(str.strip, values))


def number(value: object, what: str, most: float = LARGEST_AMOUNT) -> float:
    """Return a finite number; whole numbers stay `int`, so that large ones lose no digit."""
    if type(value) is int and abs(value) <= most:  # the usual case, for speed
        return value
    is_duration = _numpy_kind(value) == "m"  # NumPy counts those as whole numbers
    if isinstance(value, bool) or is_duration or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"{what} must be a number, not {quoted(value)}")
    plain = int(value) if isinstance(value, numbers.Integral) else as_printed(value)
    if isinstance(plain, float) and not math.isfinite(plain):
        raise InputError(f"{what} must be finite, not {plain}")
    if abs(plain) > most:
        raise InputError(f"{what} is too large: the most is {most:g}")
    return plain


def total(value: object, what: str) -> float:
    """Return a sum of amounts, which may be larger than any one of them."""
    return number(value, what, LARGEST_TOTAL)


def _numpy_kind(value: object) -> str | None:
    return getattr(getattr(value, "dtype", None), "kind", None)


def as_printed(value: Any) -> float:
    """Return a number as a float. NumPy's narrow 10.1 is 10.1, and not 10.100000381."""
    return float(str(value)) if getattr(value, "itemsize", 8) < 8 else float(value)


def amount(value: object, what: str) -> float:
    """Return a finite number that is not negative."""
    if type(value) is int and 0 <= value <= LARGEST_AMOUNT:  # the usual case, for speed
        return value
    if (plain := number(value, what)) < 0:
        raise InputError(f"{what} must not be negative, but is {plain}")
    return abs(plain)


def count(value: object, what: str) -> int:
    """Return a whole number that is not negative."""
    if (plain := amount(value, what)) != int(plain):
        raise InputError(f"{what} must be a whole number, not {plain}")
    return int(plain)


def positive_count(value: object, what: str) -> int:
    """Return a whole number from 1 up."""
    if (plain := count(value, what)) == 0:
        raise InputError(f"{what} must be at least 1")
    return plain


def flag(value: object, what: str) -> bool:
    """Return true or false."""
    if not isinstance(value, bool) and _numpy_kind(value) != "b":
        raise InputError(f"{what} must be true or false, not {quoted(value)}")
    return bool(value)


def moment(value: Any, what: str) -> date | int:
    """Return a date, given as one or in ISO form, or else a whole number."""
    if _numpy_kind(value) == "M" and not value.ndim:
        day = value.astype("datetime64[D]")
        if day != value or not isinstance(day.item(), date):
            raise InputError(f"{what} must be a whole day, not {value}")
        return day.item()
    if isinstance(value, datetime):
        if value != value or value.time() != time():
            raise InputError(f"{what} must be a whole day, not {value}")
        return value.date()
    if isinstance(value, date):
        return value
    if isinstance(value, str):
        if not re.fullmatch(r"\d{4}-\d\d-\d\d", value, re.A):
            raise InputError(f"{what} must be like 2027-03-26, or a number, not {quoted(value)}")
        try:
            return date.fromisoformat(value)
        except ValueError as error:
            raise InputError(f"{what} {quoted(value)} is no date: {error}") from None
    if (plain := number(value, what)) != int(plain) or abs(plain) > 2**53:
        raise InputError(f"{what} must be a date or a whole number, not {quoted(plain)}")
    return int(plain)


def mapping_of(clean: Callable[[Any, str], Any]) -> Callable[[Any, str], FrozenDict]:
    """Return the cleaner of a mapping from texts to what this cleaner takes."""

    def cleaned(given: object, what: str) -> FrozenDict:
        if not isinstance(given, Mapping):
            raise InputError(f"{what} must map names to values, not {quoted(given)}")
        if _are_plain(given):
            with suppress(InputError):  # wording each entry's place takes longer than checking it
                return FrozenDict({key: clean(value, what) for key, value in given.items()})
        return FrozenDict(
            (text(key, f"a key of {what}"), clean(value, f"{what} of {quoted(key)}"))
            for key, value in given.items()
        )

    return cleaned


def optional(clean: Callable[[Any, str], Any]) -> Callable[[Any, str], Any]:
    """Let a cleaner pass None."""
    return lambda value, what: None if value is None else clean(value, what)


@functools.lru_cache(maxsize=10_000, typed=True)
def exact(value: float) -> Fraction:
    """Return the decimal that a number prints as: 0.1 is one tenth, not its binary neighbour."""
    return Fraction(value) if isinstance(value, int) else Fraction(repr(value))


def rounded(value: Fraction) -> float:
    """Return the nearest float, or the whole number itself if a float would drop digits."""
    return int(value) if value.denominator == 1 and abs(value) > 2**53 else float(value)


def tidy(typed: str) -> str:
    """Drop stray spaces and invisible marks, and compose accents."""
    return " ".join(unicodedata.normalize("NFC", typed).translate(_INVISIBLE).split())


@functools.lru_cache(maxsize=100_000)
def skill_key(skill: str) -> str:
    """Return what spellings of one skill share: case, spacing and Unicode form do not count."""
    return tidy(unicodedata.normalize("NFKC", skill).casefold())
