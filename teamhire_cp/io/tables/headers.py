"""What column headers mean."""

from __future__ import annotations

import functools
import re
from typing import NamedTuple

from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation.units import PER, PERIODS, UNITS, Unit
from teamhire_cp.io.tables.vocabulary import IDS, PATTERNS, TOTAL, USUAL_NAMES

SIDES = ("experts", "projects")
FIELDS = {
    "experts": (
        *("id", "name", "cost", "limit", "skills", "level", "rate", "period", "currency"),
        *("capacity", "start", "end", "booked", "booked-until", "busy", "levels", "tags"),
    ),
    "projects": (
        *("id", "name", "skills", "level", "role", "seats", "start", "end", "duration"),
        *("load", "total-load", "hours", "total-hours", "value", "currency", "group", "levels"),
    ),
}
COLUMN_KEYS = {
    "project-" * (side == "projects") + field: (side, field)
    for side in SIDES
    for field in FIELDS[side]
}
KEY_OF = {meaning: key for key, meaning in COLUMN_KEYS.items()}
USES = {
    **dict.fromkeys(("start", "end", "duration"), "dates"),
    **dict.fromkeys(("load", "total-load", "capacity"), "loads"),
    **dict.fromkeys(("hours", "total-hours"), "hours"),
    "rate": "rates",
    **dict.fromkeys(("busy", "booked", "booked-until"), "bookings"),
    "value": "values",
    **dict.fromkeys(("level", "levels"), "levels"),
    **dict.fromkeys(("seats", "role", "group"), "roles"),
    "tags": "tags",
}
FIRST, USUAL, LIKELY = range(3)
LONGEST_HEADER = 100


class Meaning(NamedTuple):
    """A field, and how surely a header names it. Of rival columns, the lowest rank wins."""

    field: str
    rank: int = LIKELY


_NOISE = {*UNITS, *PERIODS, *PER, "in", "of", "the", "date", "dt"}
_CURRENCY_CODE = "usd|eur|gbp|chf|inr|cad|aud|jpy"


def normal(header: object) -> str:
    """Reduce a header to lower-case words, without units in brackets: `Rate (EUR)` is `rate`."""
    return _normal(str(header)[:LONGEST_HEADER])


def means(header: object, field: str) -> bool:
    """Whether a header is a usual name for an expert's id, cost, limit or skills."""
    words = re.sub(r" ?\d+$", "", normal(header)) if field == "skills" else normal(header)
    return words in (IDS["experts"] if field == "id" else USUAL_NAMES.get(field, ()))


def meaning(header: object, side: str) -> Meaning | None:
    """Return the field that a header names by its words; its cells may yet say otherwise."""
    return _meaning(header[:LONGEST_HEADER], side) if isinstance(header, str) else None


def identifies(header: object, side: str) -> bool:
    """Whether a header is for an id, a key or a name."""
    found = meaning(header, side)
    return normal(header) in IDS[side] or bool(found and found.field in ("key", "name"))


@functools.lru_cache(maxsize=1000)
def _normal(header: str) -> str:
    words = re.sub(r"\(.*?\)|\[.*?\]|(/| per ).*", " ", _spaced(header))
    return re.sub(rf"( in)? ({_CURRENCY_CODE})$", "", " ".join(re.findall(r"[^\W_]+", words)))


def _spaced(header: str) -> str:
    return skill_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))


@functools.lru_cache(maxsize=10_000)
def _meaning(header: str, side: str) -> Meaning | None:
    unit = Unit.named_in(header)
    for field in ("cost", "limit", "skills") if side == "experts" else ("skills",):
        if means(header, field):
            rank = FIRST if normal(header) == field else USUAL
            return Meaning("capacity" if field == "limit" and unit else field, rank)
    plain = re.sub(r"\(.*?\)|\[.*?\]", " ", _spaced(header)).replace("#", " number ")
    words = re.findall(r"[^\W\d_]+|\d+", plain)
    core = " ".join(w for w in words if w not in _NOISE and not re.fullmatch(_CURRENCY_CODE, w))
    if unit and (by_unit := _by_unit(words, core, unit, side)):
        return Meaning(by_unit)
    if side == "experts" and re.fullmatch("date available|availab(le|ility) date", " ".join(words)):
        return Meaning("start")
    field = next((name for name, pattern in PATTERNS[side] if re.fullmatch(pattern, core)), "")
    if field in ("key", "name", "skills", "tools") and unit.of not in (None, "day"):
        return None  # such as years with a skill
    return Meaning(field, FIRST if normal(header) == field else LIKELY) if field else None


def _by_unit(words: list[str], core: str, unit: Unit, side: str) -> str | None:
    """Tell the headers that are mostly their unit: `FTE`, `Hours per week`, `Person days`."""
    is_pace = unit.of in ("percent", "fte") or (unit.of in ("hour", "day") and unit.per)
    if side == "experts":
        if not core and words and words[0].endswith("satz"):
            return "cost"
        return "capacity" if core in ("", "available") and (is_pace or unit.of == "hour") else None
    if is_pace:
        return "load" if re.fullmatch(rf"({TOTAL} ?)*", core) else None
    if unit.of in ("hour", "day") and re.search(
        r"(each|per (person|member|seat|head))$", " ".join(words)
    ):
        return "hours"
    if core in ("", "allocation", "number", "no") and unit.of not in (None, "year"):
        is_effort = unit.of == "hour" or bool({"persondays", "mandays"} & set(words))
        return ("hours" if unit.of == "hour" else "total-hours") if is_effort else "duration"
    is_effort = unit.of in ("hour", "day") or bool({"effort", "person", "man"} & set(words))
    return "total-hours" if is_effort and re.fullmatch(rf"({TOTAL} ?)+", core) else None
