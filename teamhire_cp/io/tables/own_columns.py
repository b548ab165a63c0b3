"""The fields of version 3 as columns, under the same names as in JSON.

A firm's own table may have such a header with another meaning. So they count only if the user asks,
or if the table has the mark that we write.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

from teamhire_cp.data.errors import InputError, quoted, require_choice
from teamhire_cp.data.records import Booking, Expert, Project, extra_fields, extras
from teamhire_cp.io.json_format import plain
from teamhire_cp.io.tables import headers
from teamhire_cp.io.tables.numbers import NumberStyle, unambiguous
from teamhire_cp.io.tables.skill_cells import SkillLists, as_text

MARK = "teamhire-cp 3"  # the header of a last, empty column
USES = {
    "dates": ("start", "end"),
    "values": ("value",),
    "hours": ("hours",),
    "loads": ("load",),
    "bookings": ("busy",),
    "rates": ("rate",),
    "levels": ("levels",),
    "tags": ("tags",),
    "roles": ("seats", "group"),
    "names": ("name",),
}
RECORDS: dict[str, type] = {"experts": Expert, "projects": Project}
NUMBERS = ("rate", "load", "hours", "seats", "value")
_BOOKING = re.compile(r"(\S*?) *\.\. *([^\s=]*)(?: *= *(\S+))?")
_POINT = NumberStyle(".", None)


def fields_in_use(use: str | Iterable[str]) -> set[str]:
    """Return the fields that these words for `--use` stand for."""
    words = (
        str(use).split(",") if isinstance(use, str) or not isinstance(use, Iterable) else list(use)
    )
    for word in words:
        require_choice("use", word, (*USES, "all"))
    return {
        field for word, fields in USES.items() if {word, "all"} & set(words) for field in fields
    }


def use_of(fields: Collection[str]) -> str:
    """Return the words for `--use` that these fields need."""
    return ",".join(word for word, theirs in USES.items() if set(theirs) & set(fields))


def locate(cells: Sequence[Any], kind: str, taken: Collection[int]) -> dict[str, int]:
    """Return the column of each field that a header row has."""
    titles = [
        None if c in taken or cell is None else headers.normal(cell) for c, cell in enumerate(cells)
    ]
    return {field: titles.index(field) for field in extra_fields(RECORDS[kind]) if field in titles}


def read(field: str, cell: Any, style: NumberStyle | None) -> Any:
    """Return a cell that is not blank as a record takes it."""
    if style:
        return style.read(cell, field)
    if field in ("start", "end"):
        return moment_in(cell)
    if field in ("name", "group"):
        return as_text(cell, field)
    entries = SkillLists([], set()).split(
        cell if not isinstance(cell, str) or cell[0] == "[" else cell + ";"
    )
    if field == "busy":
        return list(map(_booking, entries))
    if field == "tags":
        return entries
    parts = [entry.rpartition("=") for entry in entries]
    if bare := [entry for entry, (skill, _, _) in zip(entries, parts, strict=True) if not skill]:
        raise InputError(f"a level is written as python=3, not {quoted(bare[0])}")
    return {skill.strip(): _POINT.read(level.strip(), "a level") for skill, _, level in parts}


def written(kind: str, records: Sequence[Any]) -> list[list[Any]]:
    """Return the header and the rows of the fields that are set; a cell that lists is a tuple."""
    given = list(map(extras, records))
    fields = [field for field in extra_fields(RECORDS[kind]) if any(field in one for one in given)]
    return [[*fields, MARK], *([*(_cell(f, one.get(f)) for f in fields), None] for one in given)]


def _cell(field: str, value: Any) -> Any:
    if value is None:
        return None
    if field == "levels":
        return tuple(f"{skill}={_number(level)}" for skill, level in value.items())
    return tuple(map(_booking_text, value)) if field == "busy" else plain(value)


def _number(value: float) -> str:
    return unambiguous(value) if isinstance(value, float) else str(value)


def _booking_text(booking: Booking) -> str:
    span = "..".join("" if end is None else str(end) for end in (booking.start, booking.end))
    return span if booking.load is None else f"{span}={_number(booking.load)}"


def _booking(text: str) -> dict[str, Any]:
    if not (found := _BOOKING.fullmatch(text)):
        raise InputError(f"a booking is written as 2027-01-04..2027-03-12=20, not {quoted(text)}")
    start, end, load = found.groups()
    return {
        "start": moment_in(start or None),
        "end": moment_in(end or None),
        "load": load and _POINT.read(load, "load"),
    }


def moment_in(cell: Any) -> date | int | str | None:
    """Return a whole number in text as one; a record checks the rest."""
    return int(cell) if isinstance(cell, str) and re.fullmatch(r"-?\d{1,18}", cell, re.A) else cell
