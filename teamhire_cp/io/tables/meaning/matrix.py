"""Columns that are themselves skills, with a mark or a level in each cell.

Such a column is a skill only if the other side knows that skill. The one exception cannot change an
answer: people keep a skill that no project needs, if it is filled in like those that are needed.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from teamhire_cp.data.errors import InputError, listing, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.lists import likeness
from teamhire_cp.io.questions import Question, choice, together
from teamhire_cp.io.tables.grid import Column
from teamhire_cp.io.tables.meaning import headers, vocabulary
from teamhire_cp.io.tables.meaning.candidates import unknown
from teamhire_cp.io.tables.reading import (
    IN_QUESTION,
    SKILL,
    UNUSED,
    Evidence,
    Findings,
    Meaning,
    Note,
    Table,
)

USUAL_TOP_LEVEL = 5
FEWEST_NUMBERED_ROWS = 4


def is_no_skill(column: Column) -> bool:
    """Whether a column's header is that of an id, a count or a flag."""
    return str(column.header).endswith("?") or headers.says(column.header, vocabulary.NO_SKILL)


def columns(table: Table) -> Findings:
    """Find the matrix, if the other side vouches for any of its columns."""
    free = [c for c in unknown(table) if table[c].is_graded or _has_levels(table[c])]
    accepted = [c for c in free if table.answers.accepts(table[c].header)]
    known = [c for c in free if likeness(str(table[c].header)) in table.known and c not in accepted]
    yield from (Meaning(column, SKILL, Evidence.USER) for column in accepted)
    yield from (Meaning(column, SKILL, Evidence.GUESS) for column in known)
    if not (vouched := sorted(accepted + known)):
        return
    usual = [cell for column in vouched for cell in _typical(table[column])]
    others = [c for c in free if c not in vouched and table[c].sample and table[c].is_graded]
    alike = _filled_like(usual, {c: table[c] for c in others if c not in table.meanings})
    if table.side == "experts":
        unneeded = [column for column in alike if not is_no_skill(table[column])]
        yield from (Meaning(c, SKILL, Evidence.GUESS, "that no project needs") for c in unneeded)
    else:
        yield from _unheld(table, alike)


def with_marks(table: Table) -> Findings:
    """Settle what the cells mean. Alone, x is yes; beside ticks it is no, if nothing else is."""
    found = table.columns_of(SKILL)
    seen = {str(cell).casefold() for column in found for cell in column.distinct}
    crosses = sorted(c for c in seen & marks.CROSSES if table.answers.score(c) is None)
    others, cross_is_yes = seen - marks.CROSSES - marks.TICKS, True
    if crosses and seen & marks.TICKS:
        yes = choice("scale", crosses[0], "1", when="for yes")
        no = choice("scale", crosses[0], "0", when="for no")
        if not others and any(len(column.filled) < len(table.grid.rows) for column in found):
            yield Question(f"beside ticks and blanks, does {crosses[0]} mean yes or no?", [yes, no])
        else:
            cross_is_yes = bool(others)
            meant, other = ("yes", no) if cross_is_yes else ("no", yes)
            yield Note(f"beside ticks, {crosses[0]} is read as {meant}", [other])

    def is_held(cell: Any) -> bool:
        said = cross_is_yes if str(cell).casefold() in marks.CROSSES else marks.mark(cell)
        is_number = str(cell).isdecimal()  # a scale for numbers is one of priorities
        level = None if is_number else table.answers.score(cell)
        if level is None and said is None and (level := marks.level_in(cell)) is None:
            raise InputError(f"{quoted(cell)} is not a mark; use x, 1 or a level, and blank or 0")
        return bool(said if level is None else level)

    yield from (table.meanings[column]._replace(read=is_held) for column in table.numbers_of(SKILL))


def twins(table: Table) -> Findings:
    """Ask about a skill that heads several columns, if they give someone two levels."""
    by_skill = defaultdict(list)
    for column in table.numbers_of(SKILL):
        by_skill[skill_key(str(table[column].header))].append(column)
    for same in (same for same in by_skill.values() if len(same) > 1):
        rows = ({marks.level_in(row.at(c)) for c in same} - {None, 0} for row in table.grid.rows)
        if any(len(levels) > 1 for levels in rows):
            choices = [
                together(
                    [table.ignoring(c) for c in same if c != kept], f"to go by column {kept + 1}"
                )
                for kept in same
            ]
            yield Question(
                f"the header {table.grid.shown(same[0])} is repeated, over cells that differ",
                choices,
            )
            yield from (Meaning(column, IN_QUESTION) for column in same[1:])


def _unheld(table: Table, alike: Sequence[int]) -> Findings:
    """A need that nobody holds rules out every team, and leaving a true one out is as bad."""
    doubtful = {}
    for column in alike:
        skill = choice("accept", str(table[column].header), when="if it is a skill")
        if table[column].is_marks and not is_no_skill(table[column]):
            text = f"{table.grid.shown(column)} looks like a skill, but no person has it"
            yield Question(text, [skill, table.ignoring(column, "if not")])
            yield Meaning(column, IN_QUESTION)
        else:
            doubtful[table.grid.shown(column)] = skill
            yield Meaning(column, UNUSED, Evidence.GUESS)
    if doubtful:
        accepting = together(list(doubtful.values()), "if they are")
        yield Note(f"not read as skills: {listing(list(doubtful), 8)}", [accepting])


def _has_levels(column: Column) -> bool:
    return 2 * sum(marks.level_in(cell) is not None for cell in column.sample) >= len(column.sample)


def _typical(column: Column) -> list[Any]:
    return [cell for cell in itertools.islice(column.distinct, 50) if not marks.is_blank(cell)]


def _filled_like(usual: Sequence[Any], others: dict[int, Column]) -> list[int]:
    """Return the columns that are in the notation of some cells, and within their scale."""
    notations = set(map(marks.notation, usual))
    top = max([USUAL_TOP_LEVEL, *filter(None, map(marks.level_in, usual))])
    notations |= {"bit"} if "number" in notations else set()
    found = []
    for number, column in others.items():
        cells = _typical(column)
        levels = list(map(marks.level_in, cells))
        are_all_unlike = len(column.filled) == len(cells) >= FEWEST_NUMBERED_ROWS
        counts_rows = are_all_unlike and levels == list(range(1, len(cells) + 1))
        fits = notations.issuperset(map(marks.notation, cells)) if usual else column.is_marks
        if fits and not counts_rows and max(filter(None, levels), default=0) <= top:
            found.append(number)
    return found
