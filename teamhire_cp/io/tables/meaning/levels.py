"""Which columns say how well the skills beside them are held, or must be."""

from __future__ import annotations

from collections.abc import Sequence

from teamhire_cp.io.notation import marks
from teamhire_cp.io.tables.grid import Column
from teamhire_cp.io.tables.meaning import headers
from teamhire_cp.io.tables.meaning.candidates import candidates, near_misses, rivals
from teamhire_cp.io.tables.meaning.separators import has_one_a_cell
from teamhire_cp.io.tables.reading import (
    SKILL,
    UNUSED,
    Findings,
    Meaning,
    Table,
)


def columns(table: Table, *, others_use_words: bool) -> Findings:
    """Find the levels. Each is of the skills column before it, which can have only one."""
    listed = table.numbers_of("skills")
    if not listed and SKILL not in table.fields:
        yield from near_misses(table, "skills")
    yield from (Meaning(column, "levels") for column in rivals(table, "levels")[:1])
    found = table.fields.get("level") or rivals(table, "level") or _grades(table)[:1]
    chosen: dict[int | None, int] = {}
    # Of a number and its label, take the one that is written as on the other side.
    for column in sorted(found, key=lambda c: _has_level_words(table[c]) == others_use_words):
        chosen[table.skills_before(column)] = column
    for column in found:
        if listed and column in chosen.values():
            yield table.meanings.get(column, Meaning(column, "level"))
        elif column in table.meanings:
            yield Meaning(column, UNUSED)


def are_words(tables: Sequence[Table]) -> bool:
    """Whether a side has columns of levels, and all are in words."""
    found = [
        t[c]
        for t in tables
        for field in ("level", "grade")
        for c in (*t.numbers_of(field), *candidates(t).get(field, ()))
    ]
    return bool(found) and all(map(_has_level_words, found))


def _has_level_words(column: Column) -> bool:
    return 2 * sum(map(marks.is_level_word, column.sample)) > len(column.sample)


def _grades(table: Table) -> list[int]:
    """Beside a list of skills, a plain Level is rather the person's grade, and so is a Rating."""
    if "level" in table.named or "skills" not in table.fields:
        return []
    is_of_skill = table.repeats_ids or not table.is_main
    found = [
        c
        for c in rivals(table, "grade")
        if is_of_skill or not headers.says(table[c].header, "rating")
    ]
    return found if found and (table.answers.uses("levels") or has_one_a_cell(table)) else []
