"""What a table's columns mean, once their cells have been held against their headers."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Any

from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.dates import OPEN
from teamhire_cp.io.notation.units import Unit
from teamhire_cp.io.tables import headers, vocabulary
from teamhire_cp.io.tables.headers import LIKELY, Meaning
from teamhire_cp.io.tables.table import Table

SAMPLE = 500  # cells, to tell what a column holds
_FIGURES = (
    *("cost", "amount", "limit", "capacity", "booked", "booked-until", "start", "end", "duration"),
    *("load", "hours", "total-hours", "seats", "team-size", "value", "budget"),
)
_DATE = re.compile(r"\d{4}[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d|\b[a-z]{3,9}\.? \d{4}", re.I)


def meanings(table: Table, wanted: Collection[str] = ()) -> dict[str, list[int]]:
    """Return the free columns by field, the likeliest first.

    Where no column lists skills, one of marks under a skill that is `wanted` means nothing else.
    """
    grid, ranked = table.grid, defaultdict(list)
    named = {column for columns in table.named.values() for column in columns}
    found = {c: _meaning(table, c) for c in grid.free() if c not in named}
    if not lists_skills(table, found):
        found = {c: m for c, m in found.items() if m and not _is_of_matrix(table, c, m, wanted)}
    for column, meaning in found.items():
        if meaning:
            ranked[meaning.field].append((meaning.rank, column))
    return {field: [column for _, column in sorted(pairs)] for field, pairs in ranked.items()}


def rank(table: Table, column: int) -> int:
    """Return how surely a header names its field."""
    found = headers.meaning(table.grid.header.at(column), table.side)
    return found.rank if found else LIKELY


def likeliest(table: Table, columns: list[int]) -> list[int]:
    """Return those of some rival columns that have the best header."""
    best = min((rank(table, column) for column in columns), default=0)
    return [column for column in columns if rank(table, column) == best]


def sample(table: Table, column: int) -> list[Any]:
    """Return some of a column's cells that say something."""
    cells = table.grid.filled(column)
    return [cell for cell in cells[:: len(cells) // SAMPLE + 1] if not marks.is_blank(cell)]


def are_marks(cells: list[Any]) -> bool:
    return all(marks.mark(cell) is not None for cell in cells)


def lists_skills(table: Table, found: dict[int, Meaning | None]) -> bool:
    """Whether a column has skills in its cells. In a matrix, `Requirements` is itself a skill."""
    if "skills" in table.named:
        return bool(table.named["skills"])
    unknown = (sample(table, column) for column, meaning in found.items() if not meaning)
    has_marks = any(cells and marks.are_graded(cells) for cells in unknown)
    listed = (c for c, meaning in found.items() if meaning and meaning.field == "skills")
    return any(not has_marks or not marks.are_graded(sample(table, c)) for c in listed)


def _is_of_matrix(table: Table, column: int, meaning: Meaning, wanted: Collection[str]) -> bool:
    cells = sample(table, column)
    if meaning.field == "skills":
        return True
    if not cells or not marks.are_graded(cells):
        return False
    if skill_key(str(table.grid.header.cells[column])) in wanted and meaning.rank >= LIKELY:
        return True
    is_flag = meaning.field in ("active", "status")
    return not is_flag and are_marks(cells) and not any(map(_has_figure, cells))


def _meaning(table: Table, column: int) -> Meaning | None:
    side = "projects" if table.kind == "bookings" else table.side
    header = table.grid.header.cells[column]
    meaning = headers.meaning(header, side)
    if table.kind == "bookings" and not meaning:
        meaning = headers.meaning(header, table.side)
    if meaning and meaning.field == "limit" and table.units(column):
        return meaning._replace(field="capacity")
    if meaning is None or (meaning.rank < LIKELY and meaning.field in vocabulary.USUAL_NAMES):
        return meaning
    if table.is_own and meaning.field == "group":  # a group may be called "n/a"
        return meaning
    if not (cells := sample(table, column)):
        return None
    field = _by_cells(meaning.field, cells, side)
    if field == "hours" and any(unit.per for unit in table.units(column)):
        field = "load"
    return Meaning(field, meaning.rank) if field else None


def _by_cells(field: str, cells: list[Any], side: str) -> str | None:
    figures = 2 * sum(map(_has_figure, cells)) >= len(cells)
    if field in ("active", "capacity"):
        if are_marks(cells) and (field == "active" or not figures):
            return "active"
        if not figures:
            return "status"
        is_dated = any(isinstance(cell, date) or _DATE.search(str(cell)) for cell in cells)
        return None if side == "projects" else "start" if is_dated else "capacity"
    if field == "busy":
        return field if any(".." in str(cell) for cell in cells) else "status"
    if field == "period":
        return field if all(Unit.named_in(cell).period for cell in cells) else None
    if field in ("skills", "tools", "other-skills"):
        return None if marks.are_graded(cells) else field
    if field == "levels" and not any("=" in str(cell) for cell in cells):
        return "grade"
    return None if field in _FIGURES and not figures else field


def _has_figure(cell: Any) -> bool:
    return str(cell).casefold() in OPEN or bool(re.search(r"\d", str(cell)))
