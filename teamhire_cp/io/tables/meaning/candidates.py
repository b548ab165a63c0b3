"""Which fields a table's free columns could be, by their headers and their cells."""

from __future__ import annotations

import difflib
import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from teamhire_cp.io.notation.dates import OPEN
from teamhire_cp.io.notation.lists import likeness, mentioned_in
from teamhire_cp.io.notation.units import Unit
from teamhire_cp.io.questions import Question
from teamhire_cp.io.tables.fields import USES
from teamhire_cp.io.tables.grid import Column
from teamhire_cp.io.tables.meaning import headers, vocabulary
from teamhire_cp.io.tables.meaning.headers import LIKELY, Heading
from teamhire_cp.io.tables.reading import (
    IN_QUESTION,
    UNUSED,
    Evidence,
    Findings,
    Meaning,
    Offer,
    Table,
)

_FIGURES = (
    *("cost", "amount", "limit", "capacity", "booked", "booked-until", "start", "end", "duration"),
    *("load", "hours", "total-hours", "seats", "team-size", "value", "budget", "joined", "hired"),
)
_DATE = re.compile(r"\d{4}[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d|\b[a-z]{3,9}\.? \d{4}", re.I)


def candidates(table: Table) -> dict[str, list[int]]:
    """Return the free columns by field, the likeliest first.

    Where no column lists skills, one of marks under a known skill means nothing else.
    """
    found, ranked = {c: _heading(table, c) for c in _unnamed(table)}, defaultdict(list)
    if not _lists_skills(table, found):
        found = {c: h for c, h in found.items() if h and not _is_of_matrix(table, c, h)}
    for column, heading in found.items():
        if heading:
            ranked[heading.field].append((heading.rank, column))
    return {field: [column for _, column in sorted(pairs)] for field, pairs in ranked.items()}


def unknown(table: Table) -> list[int]:
    """Return the free columns that are no candidates for any field."""
    return sorted(set(_unnamed(table)).difference(*candidates(table).values()))


def rivals(table: Table, field: str) -> list[int]:
    """Return a field's candidates, unless the user or another column has settled it."""
    is_settled = field in table.named or field in table.fields or field in table.given
    return [] if is_settled else candidates(table).get(field, [])


def rank(table: Table, column: int) -> int:
    """Return how surely a header names its field."""
    found = headers.heading(table[column].header, table.side)
    return found.rank if found else LIKELY


def likeliest(table: Table, columns: Sequence[int]) -> list[int]:
    """Return those of some columns that have the best header."""
    best = min((rank(table, column) for column in columns), default=0)
    return [column for column in columns if rank(table, column) == best]


def one_of(
    table: Table, field: str, columns: Sequence[int], evidence: Evidence = Evidence.KNOWN
) -> Findings:
    """Take a field's column, or ask which it is. The read goes on with the first."""
    if len(columns) > 1:
        what = f"both {' and '.join(map(table.grid.shown, columns))} could be the {field}"
        if evidence == Evidence.USER:
            yield Question(f"{what}; name only one")
        else:
            yield Question(what, [table.naming(field, column) for column in columns])
    for column in columns:
        yield Meaning(column, field if column == columns[0] else IN_QUESTION, evidence)


def optional(table: Table, field: str) -> Findings:
    """Take a field that changes the problem if the user wants it, and else offer it."""
    columns = likeliest(table, rivals(table, field))
    return one_of(table, field, columns) if table.uses(field) else offered(table, field, columns)


def offered(table: Table, field: str, columns: Sequence[int]) -> Findings:
    for column in columns:
        yield Offer(table.grid.shown(column), field)
        yield Meaning(column, UNUSED, detail=f"it takes --use {USES[field]}")


def as_named(table: Table) -> Findings:
    """Take the columns that the user has named, but for ids and skills, which need more."""
    for field, columns in table.named.items():
        if field in ("level", "tags"):
            yield from (Meaning(column, field, Evidence.USER) for column in columns)
        elif field not in ("id", "name", "skills"):
            read_as = "load" if field == "total-load" else field
            yield from one_of(table, read_as, columns, Evidence.USER)


def near_misses(table: Table, field: str) -> Findings:
    """Ask about a header probably meant as a field, as ignoring it would change the answer."""
    if field in table.fields or field in table.named:
        return
    for column in unknown(table):
        words = headers.normal(header := table[column].header)
        alike = difflib.get_close_matches(words, vocabulary.USUAL_NAMES[field][:4], 1, 0.82)
        capped = field == "limit" and re.search(r"\b(max|maximum|limit|capacity)\b", words)
        if (alike or capped) and likeness(str(header)) not in table.known:
            choices = table.naming(field, column, "if so"), table.ignoring(column, "if not")
            yield Question(f"is {table.grid.shown(column)} the {field}?", choices)
            yield Meaning(column, IN_QUESTION)


def has_dates(column: Column) -> bool:
    """Whether most of a column's cells are dates."""
    dated = [isinstance(cell, date) or bool(_DATE.match(str(cell))) for cell in column.sample]
    return 2 * sum(dated) > len(dated)


def _unnamed(table: Table) -> list[int]:
    named = {column for columns in table.named.values() for column in columns}
    return [column for column in table.free if column not in named]


def _lists_skills(table: Table, found: dict[int, Heading | None]) -> bool:
    """Whether a column has skills in its cells. In a matrix, `Requirements` is itself a skill."""
    if "skills" in table.fields or "skills" in table.named:
        return bool(table.fields.get("skills") or table.named.get("skills"))
    listed = [table[c] for c, heading in found.items() if heading and heading.field == "skills"]
    others = (table[c] for c, heading in found.items() if not heading)
    if all(c.is_graded and table.known.isdisjoint(mentioned_in(c.sample)) for c in listed):
        is_named_there = any(likeness(str(column.header)) in table.known for column in listed)
        has_matrix = is_named_there or any(column.sample and column.is_graded for column in others)
        return bool(listed) and not has_matrix
    return True


def _is_of_matrix(table: Table, number: int, heading: Heading) -> bool:
    column = table[number]
    if heading.field == "skills":
        return True
    if not column.sample or not column.is_graded:
        return False
    if likeness(str(column.header)) in table.known and heading.rank >= LIKELY:
        return True
    is_flag = heading.field in ("active", "status")
    return not is_flag and column.is_marks and not any(map(_has_figure, column.sample))


def _heading(table: Table, number: int) -> Heading | None:
    side, column = "projects" if table.kind == "bookings" else table.side, table[number]
    heading = headers.heading(column.header, side) or headers.heading(column.header, table.side)
    if heading and heading.field == "limit" and table.units(number):
        return heading._replace(field="capacity")
    if heading is None or (heading.rank < LIKELY and heading.field in vocabulary.USUAL_NAMES):
        return heading
    if table.is_own and heading.field == "group":  # a group may be called "n/a"
        return heading
    field = _by_cells(heading.field, column, side) if column.sample else None
    if field == "hours" and any(unit.per for unit in table.units(number)):
        field = "load"
    return Heading(field, heading.rank) if field else None


def _by_cells(field: str, column: Column, side: str) -> str | None:
    cells = column.sample
    if field in ("active", "capacity"):
        if column.is_marks and (field == "active" or not _has_figures(cells)):
            return "active"
        if not _has_figures(cells):
            return "status"
        is_dated = any(isinstance(cell, date) or _DATE.search(str(cell)) for cell in cells)
        return None if side == "projects" else "start" if is_dated else "capacity"
    if field == "busy":
        return field if any(".." in str(cell) for cell in cells) else "status"
    if field == "period":
        return field if all(Unit.named_in(cell).period for cell in cells) else None
    if field in ("skills", "tools", "other-skills"):
        return None if column.is_graded else field
    if field == "levels" and not any("=" in str(cell) for cell in cells):
        return "grade"
    return None if field in _FIGURES and not _has_figures(cells) else field


def _has_figures(cells: Sequence[Any]) -> bool:
    spread = cells[:: len(cells) // 50 + 1]
    return 2 * sum(map(_has_figure, spread)) >= len(spread)


def _has_figure(cell: Any) -> bool:
    return str(cell).casefold() in OPEN or bool(re.search(r"\d", str(cell)))
