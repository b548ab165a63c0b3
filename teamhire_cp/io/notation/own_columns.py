"""The columns that we write: the fields since version 3 have the same names as in JSON.

A firm's own table may have such a header with another meaning, so ours carry a mark.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.records import Booking, Expert, Project, extra_fields, extras
from teamhire_cp.io.json_format import plain
from teamhire_cp.io.notation.lists import Exact, ListStyle
from teamhire_cp.io.notation.numbers import NumberStyle, unambiguous

MARKS = {3: "teamhire-cp 3", 4: "teamhire-cp 4"}  # by version: the header of a last, empty column
SHORT = "short"  # in place of a load
PLAIN_HEADERS = {"experts": ["id", "cost", "limit", "skills"], "projects": ["id", "skills"]}
RECORDS: dict[str, type] = {"experts": Expert, "projects": Project}
_BOOKING = re.compile(r"(\S*?) *\.\. *([^\s=]*)(?: *= *(\S+))?")
_POINT = NumberStyle(".")


def levels_in(cell: Any) -> dict[str, Any]:
    """Return the levels in `python=3; sql=Expert`, by skill."""
    levels = {}
    for entry in _entries(cell):
        skill, _, level = entry.rpartition("=")
        if not skill:
            raise InputError(f"a level is written as python=3, not {quoted(entry)}")
        levels[skill.strip()] = (
            _POINT.read(level.strip(), "a level")
            if re.fullmatch(r" ?[\d.e+-]+", level)
            else level.strip()
        )
    return levels


def bookings_in(cell: Any) -> tuple[Booking, ...]:
    """Return the bookings in `2027-01-04..2027-03-12=20; 2027-08-02..`."""
    return tuple(Booking(**_booking(entry)) for entry in _entries(cell))


def _entries(cell: Any) -> list[str]:
    return ListStyle(separator=";").split(cell)


def written(kind: str, records: Sequence[Any], version: int) -> list[list[Any]]:
    """Return the header and the rows of the fields that are set; a cell that lists is a tuple."""
    given = list(map(extras, records))
    fields = [field for field in extra_fields(RECORDS[kind]) if any(field in one for one in given)]
    rows = ([*(_cell(field, one.get(field)) for field in fields), None] for one in given)
    return [[*fields, MARKS[version]], *rows]


def _cell(field: str, value: Any) -> Any:
    if value is None:
        return None
    if value is True:
        return "yes"
    if field == "levels":
        return tuple(Exact(f"{skill}={_number(level)}") for skill, level in value.items())
    return tuple(map(_booking_text, value)) if field == "busy" else plain(value)


def _number(value: float) -> str:
    return unambiguous(value) if isinstance(value, float) else str(value)


def _booking_text(booking: Booking) -> str:
    span = "..".join("" if end is None else str(end) for end in (booking.start, booking.end))
    if booking.short:
        return f"{span}={SHORT}"
    return span if booking.load is None else f"{span}={_number(booking.load)}"


def _booking(text: str) -> dict[str, Any]:
    if not (found := _BOOKING.fullmatch(text)):
        raise InputError(f"a booking is written as 2027-01-04..2027-03-12=20, not {quoted(text)}")
    start, end, load = found.groups()
    return {
        "start": moment_in(start or None),
        "end": moment_in(end or None),
        "load": None if load in (None, SHORT) else _POINT.read(load, "load"),
        "short": load == SHORT,
    }


def moment_in(cell: Any) -> Any:
    """Return a whole number in text as one; a record checks the rest."""
    return int(cell) if isinstance(cell, str) and re.fullmatch(r"-?\d{1,18}", cell, re.A) else cell
