"""What column headers mean, and which row has them."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from teamhire_cp.data.values import skill_key
from teamhire_cp.io.cells.sheets import HEADER_SEARCH_ROWS, Row, Sheet
from teamhire_cp.io.notation.units import PER, PERIODS, UNITS, Unit
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.meaning.vocabulary import IDS, PATTERNS, TOTAL, USUAL_NAMES

FIRST, USUAL, LIKELY = range(3)
LONGEST_HEADER = 100
RARE = 0.01  # the points of a rare header, where a usual one has 1


class Heading(NamedTuple):
    """A field, and how surely a header names it. Of rival columns, the lowest rank wins."""

    field: str
    rank: int = LIKELY


_NOISE = {*UNITS, *PERIODS, *PER, "in", "of", "the", "date", "dt"}
_CURRENCY_CODE = "usd|eur|gbp|chf|inr|cad|aud|jpy"


def normal(header: object) -> str:
    """Reduce a header to lower-case words, without units in brackets: `Rate (EUR)` is `rate`."""
    return _normal(str(header)[:LONGEST_HEADER])


def key(header: object) -> str:
    """Return a header as a key of JSON."""
    return normal(header).replace(" ", "_")


def says(header: object, pattern: str) -> bool:
    """Whether a header's words, as a whole, fit a pattern of the vocabulary."""
    return bool(re.fullmatch(pattern, normal(header)))


def means(header: object, field: str) -> bool:
    """Whether a header is a usual name for an expert's id, cost, limit or skills."""
    words = re.sub(r" ?\d+$", "", normal(header)) if field == "skills" else normal(header)
    return words in (IDS["experts"] if field == "id" else USUAL_NAMES.get(field, ()))


def heading(header: object, side: str) -> Heading | None:
    """Return the field that a header names by its words; its cells may yet say otherwise."""
    return _heading(header[:LONGEST_HEADER], side) if isinstance(header, str) else None


def identifies(header: object, side: str) -> bool:
    """Whether a header is for an id, a key or a name."""
    found = heading(header, side)
    return normal(header) in IDS[side] or bool(found and found.field in ("key", "name"))


@functools.lru_cache(maxsize=1000)
def _normal(header: str) -> str:
    words = re.sub(r"\(.*?\)|\[.*?\]|(/| per ).*", " ", _spaced(header))
    return re.sub(rf"( in)? ({_CURRENCY_CODE})$", "", " ".join(re.findall(r"[^\W_]+", words)))


def _spaced(header: str) -> str:
    return skill_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))


@functools.lru_cache(maxsize=10_000)
def _heading(header: str, side: str) -> Heading | None:
    unit = Unit.named_in(header)
    for field in ("cost", "limit", "skills") if side == "experts" else ("skills",):
        if means(header, field):
            rank = FIRST if normal(header) == field else USUAL
            return Heading("capacity" if field == "limit" and unit else field, rank)
    plain = re.sub(r"\(.*?\)|\[.*?\]", " ", _spaced(header)).replace("#", " number ")
    words = re.findall(r"[^\W\d_]+|\d+", plain)
    core = " ".join(w for w in words if w not in _NOISE and not re.fullmatch(_CURRENCY_CODE, w))
    if unit and (by_unit := _by_unit(words, core, unit, side)):
        return Heading(by_unit)
    if side == "experts" and re.fullmatch("date available|availab(le|ility) date", " ".join(words)):
        return Heading("start")
    field = next((name for name, pattern in _patterns(side) if pattern.fullmatch(core)), "")
    if field in ("key", "name", "skills", "tools") and unit.of not in (None, "day"):
        return None  # such as years with a skill
    return Heading(field, FIRST if normal(header) == field else LIKELY) if field else None


@functools.cache
def _patterns(side: str) -> list[tuple[str, re.Pattern[str]]]:
    return [(field, re.compile(pattern)) for field, pattern in PATTERNS[side]]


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


def header_score(cells: Sequence[Any], side: str, answers: Answers) -> float:
    """Return how many fields a row names. Rare headers count little, as data can look like them."""
    named = {normal(h): field for field, given in answers.named(side).items() for h in given}
    usual, others = set[str](), set[str]()
    for text in (cell for cell in cells if isinstance(cell, str)):
        words, found = normal(text), heading(text, side)
        if words in named or words in IDS[side]:
            usual.add(named.get(words, "id"))
        elif found:
            (usual if found.field in USUAL_NAMES else others).add(found.field)
    return len(usual) + len(others) * RARE


def header_row(sheet: Sheet, score: Callable[[Sequence[Any]], float]) -> Row:
    """Return the row that looks most like a header.

    A title may well read `Projects`, but it stands alone. A row of data may hold `Consultant`, but
    it has numbers too, or comes after a row as full as itself that names more fields.
    """
    first, ranks = sheet.rows[:HEADER_SEARCH_ROWS], []
    widest = most_named = 0
    for row in first:
        cells = [cell for cell in row.cells if cell is not None]
        points, is_text = score(cells), not any(map(_is_number, cells))
        named, is_led = int(points) + round(points % 1 / RARE), widest >= len(cells)
        if points < 2 and not score(cells[:1]) and (is_led or not is_text):
            points = 0
        if is_led and named < most_named:
            points = 0
        if is_text:
            widest = max(widest, len(cells) + (row.cells[0] is None))  # a matrix's corner
            most_named = max(most_named, named)
        ranks.append((points > 0 and len(cells) > 1, points, len(cells) > 1))
    place = ranks.index(max(ranks))
    # Of two lines of headers, merged where one is enough, the lower has them all.
    upper, lower = first[place], first[min(place + 1, len(first) - 1)]
    repeated = [
        cell for cell, below in zip(upper.cells, lower.cells, strict=False) if cell == below
    ]
    return lower if score(repeated) and _filled(lower) > _filled(upper) else upper


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count(None)


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) or (isinstance(cell, str) and cell[0].isdigit())
