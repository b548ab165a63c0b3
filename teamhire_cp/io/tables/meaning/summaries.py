"""Rows that sum up or describe the columns, and so are no records."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from teamhire_cp.data.errors import InputError, listing, quoted
from teamhire_cp.io.cells.sheets import Row
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.numbers import NumberStyle, least_reading
from teamhire_cp.io.notation.units import split_unit
from teamhire_cp.io.questions import Question, choice, together
from teamhire_cp.io.tables.meaning import headers, vocabulary
from teamhire_cp.io.tables.meaning.candidates import candidates
from teamhire_cp.io.tables.reading import (
    SKILL,
    Findings,
    Note,
    Table,
)

_SUMMARY_WORD = re.compile(
    rf"(?i)^\W*({vocabulary.SUMMARY}\W*$|{vocabulary.SUM}\b)|\b{vocabulary.SUM}\W*$"
)
MOST_DESCRIBING_ROWS = 5


def without_summaries(table: Table) -> Table:
    """Leave out the rows that sum up the columns, or head them a second time."""
    rows, found = table.grid.rows, dict[int, str]()
    for place, row in enumerate(rows if len(rows) > 1 and not table.is_own else ()):
        label = row.cells[0] or next(cell for cell in row.cells if cell is not None)
        if not isinstance(label, str):
            continue
        is_header = not place and headers.header_score(row.cells, table.side, table.answers) >= 2
        is_summary = is_header or (_SUMMARY_WORD.search(label[:100]) and _is_summary(table, place))
        if is_summary and not table.answers.accepts(label):
            found[place] = label
    if not found:
        return table
    shown = listing(
        [f"{quoted(label)} in row {rows[place].number}" for place, label in found.items()]
    )
    keeping = together(
        [choice("accept", label) for label in dict.fromkeys(found.values())], "to keep them"
    )
    are_sums = all(headers.says(label, vocabulary.SUM) for label in found.values())
    note = Note(
        f"not used, as they describe the columns: {shown}", [keeping] * (not are_sums), are_sums
    )
    return table.without(set(found)).plus([note])


def describing_rows(table: Table) -> Findings:
    """Ask about first or last rows of a skills matrix that are full of numbers off its scale."""
    matrix, rows = table.numbers_of(SKILL), table.grid.rows
    if len(matrix) < 2 or "id" not in table.fields:
        return
    places = range(len(rows))
    edge = sorted({*places[:MOST_DESCRIBING_ROWS], *places[-MOST_DESCRIBING_ROWS:]})
    numbers = {p: [least_reading(rows[p].at(c)) or 0 for c in matrix] for p in edge}
    full = [place for place in edge if min(numbers[place]) > 1]
    if len(rows) - len(full) < 2:
        return
    usual = (cell for p in places[:100] if p not in full for cell in map(rows[p].at, matrix))
    most = max(marks.level_in(cell) or 1 for cell in usual)
    scale = 1 if most == 1 else max(most, marks.HIGHEST_LEVEL)
    odd = [table.ids[place] for place in full if max(numbers[place]) > scale]
    if odd := [key for key in odd if key and not table.answers.accepts(key)]:
        title = table.title_on_side(table.fields["id"][0])
        skipping = [choice("skip", title, key) for key in odd]
        keeping = [choice("accept", key) for key in odd]
        yield Question(
            f"the numbers of {listing(list(map(quoted, odd)))} are unlike those of the other rows",
            [together(skipping, "if they describe the columns"), together(keeping, "if not")],
        )


def _is_summary(table: Table, place: int) -> bool:
    """Whether a row that is called like a summary is one. A project may be `Total rewards`."""
    row = table.grid.rows[place]
    label, *filled = (column for column, cell in enumerate(row.cells) if cell is not None)
    found = candidates(table)
    listed = {*found.get("skills", ()), *table.named.get("skills", ())}
    summed = [column for column in filled if column not in found.get("limit", ())]
    sums = [_sum_of_some(table.grid.rows[:place], c, row.cells[c]) for c in summed]
    is_plain = headers.says(row.cells[label], vocabulary.SUMMARY)
    if is_plain and any(sums) and listed.isdisjoint(filled):
        return True
    figures = [least_reading(split_unit(row.cells[column])[0]) for column in filled]
    if table.has_our_headers or None in figures:
        return False
    # Small numbers, such as levels, add up by chance.
    return is_plain or (place > 1 and max(sums, default=0) > marks.HIGHEST_LEVEL)


def _sum_of_some(above: Sequence[Row], column: int, total: Any) -> float:
    """Return a cell's number if it is the sum of some rows just above it, and else 0."""
    filled = [cell for row in reversed(above) if (cell := row.at(column)) is not None]
    style, added = NumberStyle.of([*filled, total], None, ",", None), 0.0
    with suppress(InputError):
        for count, cell in enumerate(filled, start=1):
            added += style.read(cell, "")
            is_sum = math.isclose(added, style.read(total, ""), rel_tol=1e-6)
            if is_sum and count >= min(2, len(above)):
                return added
    return 0
