"""What separates the skills in a cell, and whether a table has only one in each row."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from teamhire_cp.data.errors import quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.lists import SEPARATOR, ListStyle, beyond_doubt
from teamhire_cp.io.questions import choice
from teamhire_cp.io.tables.fields import SIDE_OF
from teamhire_cp.io.tables.grid import attempt
from teamhire_cp.io.tables.reading import (
    SKILL,
    Note,
    Reading,
    Table,
)

MOSTLY = 0.8


def with_list_styles(reading: Reading) -> Reading:
    """Settle how cells are split. All lists are looked at, as one may show what is a skill."""
    tables = [table for table in reading.tables if "skills" in table.fields]
    stated = reading.answers.separator
    separator, notes = (stated, []) if stated else _separator(tables)
    sure = {
        t: beyond_doubt(cell for c in t.columns_of("skills") for cell in c.distinct) for t in tables
    }
    known = frozenset(skill for skills, _ in sure.values() for skill in skills)

    def styled(table: Table) -> Table:
        if table not in sure:
            return replace(table, has_one_skill_a_row=SKILL not in table.fields)
        split = ListStyle(separator, known, sure[table][1], table.has_our_headers).split
        table = table.plus(table.meanings[c]._replace(read=split) for c in table.fields["skills"])
        return replace(table, has_one_skill_a_row=_has_one_a_row(table))

    return reading.each(styled, *SIDE_OF).plus(notes)


def _has_one_a_row(table: Table) -> bool:
    if SKILL in table.fields or not has_one_a_cell(table):
        return False
    places = [
        place
        for column in table.columns_of("skills")
        for place, cell in zip(column.places, column.filled, strict=True)
        if not marks.is_blank(cell)
    ]
    return len(set(places)) == len(places)


def has_one_a_cell(table: Table) -> bool:
    lists = (
        attempt(table.meanings[c].read or list, cell)
        for c in table.fields["skills"]
        for cell in table[c].distinct
    )
    return all(not isinstance(skills, list) or len(skills) <= 1 for skills in lists)


def _separator(tables: Sequence[Table]) -> tuple[str | None, list[Note]]:
    """Take a space if that is plainly what separates skills, and say so if it only may be.

    In lists, the same words come again in other company; in `machine learning` they do not.
    """
    columns = (column for table in tables for column in table.columns_of("skills"))
    cells = {cell for column in columns for cell in column.distinct if isinstance(cell, str)}
    if any(SEPARATOR.search(cell) or re.search(r"[,(\[{=:]", cell) for cell in cells):
        return None, []
    bags = {frozenset(skill_key(cell).split()): cell for cell in sorted(cells)}
    times = Counter(word for bag in bags for word in bag)
    long = [bag for bag in bags if len(bag) > 1]
    recurring = [bag for bag in long if all(times[word] > 1 for word in bag)]
    has_lists = any(not table.repeats_ids for table in tables if table.side == "experts")
    if not recurring or 2 * len(recurring) < len(long) or not has_lists:
        return None, []
    example = quoted(bags[longest := max(recurring, key=len)])
    is_plain = len(longest) > 2 and len(recurring) >= MOSTLY * len(long)
    if is_plain and not all(table.has_our_headers for table in tables):
        joining = choice("separator", ";", when="if it is one")
        return " ", [Note(f"{example} is read as several skills", [joining])]
    splitting = choice("separator", "space", when="if spaces separate skills")
    return None, [Note(f"{example} is read as one skill", [splitting])]
