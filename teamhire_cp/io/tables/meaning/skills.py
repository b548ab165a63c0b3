"""Which columns list skills in their cells, and how. `matrix` finds those that are skills."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from teamhire_cp.data.errors import listing, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.lists import SEPARATOR, ListStyle, beyond_doubt, likeness, mentioned_in
from teamhire_cp.io.questions import Question, choice, together
from teamhire_cp.io.tables.fields import KEY_OF, SIDE_OF
from teamhire_cp.io.tables.grid import Column, attempt
from teamhire_cp.io.tables.meaning import headers, matrix, vocabulary
from teamhire_cp.io.tables.meaning.candidates import candidates, near_misses, rank, rivals, unknown
from teamhire_cp.io.tables.meaning.headers import LIKELY
from teamhire_cp.io.tables.reading import (
    SKILL,
    UNUSED,
    Evidence,
    Findings,
    Meaning,
    Note,
    Reading,
    Table,
)

MOSTLY = 0.8


def seem_given(table: Table) -> bool:
    """Whether a table seems to have skills, before the other side has been looked at."""
    graded = [
        c
        for c in unknown(table)
        if table[c].sample and table[c].is_graded and not matrix.is_no_skill(table[c])
    ]
    is_listed = table.named.get("skills") or {"skills", "tools"} & candidates(table).keys()
    return bool(is_listed) or len(graded) > 1


def mentioned(tables: Sequence[Table]) -> set[str]:
    """Return the likeness of all that may be skills in some tables, before they are understood."""
    found: set[str] = set()
    for table in tables:
        fields = candidates(table)
        listing_fields = (f for f in ("skills", "skill-code", "tools", "role") if f in fields)
        listed = table.named.get("skills") or fields.get(next(listing_fields, ""), [])
        for column in listed:
            found.update(_words_in(table[column].distinct, table))
        if "skills" not in fields:
            headed = (table[c] for c in (*unknown(table), *table.named.get("skills", ())))
            found.update(
                likeness(str(c.header))
                for c in headed
                if not matrix.is_no_skill(c) or table.answers.accepts(c.header)
            )
        for column in () if listed else table.free:  # any column of words may yet be named
            found.update(() if table[column].is_graded else _words_in(table[column].sample, table))
    return found


def columns(table: Table) -> Findings:
    """Find a table's skills, in lists or else in a matrix."""
    if "skills" in table.named:
        named, evidence = table.named["skills"], Evidence.USER
        marked = [column for column in named if _is_skill_itself(table, column, named=True)]
        yield from (Meaning(column, SKILL, evidence) for column in marked)
        listed = [column for column in named if column not in marked]
    else:
        listed, evidence = _listing_columns(table)
    yield from (Meaning(column, "skills", evidence) for column in listed)
    if listed:
        yield from _more_columns(table, listed)
    elif not table.named.get("skills"):
        yield from matrix.columns(table)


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


def levels(table: Table, *, others_use_words: bool) -> Findings:
    """Find the levels. Each is of the skills column before it, which can have only one."""
    listed = table.fields.get("skills", [])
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


def are_levels_words(tables: Sequence[Table]) -> bool:
    """Whether a side has columns of levels, and all are in words."""
    found = [
        t[c]
        for t in tables
        for field in ("level", "grade")
        for c in (*t.fields.get(field, ()), *candidates(t).get(field, ()))
    ]
    return bool(found) and all(map(_has_level_words, found))


def _has_level_words(column: Column) -> bool:
    return 2 * sum(map(marks.is_level_word, column.sample)) > len(column.sample)


def lacking(table: Table, spare: Sequence[Table]) -> Question:
    """Ask for the skills. Only a column that has some of the other side's is suggested."""
    found = [
        (_share_known(t, c), t, c) for t in (table, *spare) for c in t.free if not t[c].is_graded
    ]
    choices = []
    for share, owner, column in sorted(found, key=lambda entry: -entry[0])[:3]:
        sheet, when = owner.grid.sheet, f"if it is {owner.grid.shown(column)}"
        if share and owner is table:
            choices.append(owner.naming("skills", column, when))
        elif share:
            flags = [choice("sheet", owner.kind, sheet.title)] * (owner.evidence == Evidence.GUESS)
            flags.append(owner.naming("skills", column))
            choices.append(together(flags, f"{when} in {sheet.label}"))
    seen = listing([table.grid.shown(column) for column in table.free], 8)
    text = (
        f"no skills column{f' among {seen}' * bool(seen)}, and no matrix of the other side's skills"
    )
    key = KEY_OF[table.side, "skills"]
    how = f"; name one with --column {key}=HEADER, or a table with --{key} FILE"
    return Question(text + how * (not choices), choices)


def _words_in(cells: Iterable[object], table: Table) -> set[str]:
    """Return what cells mention, also between separators that are yet to be confirmed."""
    texts = list(map(str, cells))
    is_spaced = not any(SEPARATOR.search(text) or "," in text for text in texts)
    separator = table.answers.separator or (" " if is_spaced else ";")
    if separator != ";":
        texts += [text.replace(separator, ";") for text in texts]
    return set(mentioned_in(texts))


def _listing_columns(table: Table) -> tuple[list[int], Evidence]:
    found = candidates(table)
    listed = found.get("skills", [])
    plain = [c for c in listed if "skill" in headers.normal(table[c].header)]
    if any(rank(table, column) < LIKELY for column in plain):  # then Requirements may be prose
        listed = [c for c in listed if c in plain or rank(table, c) >= LIKELY]
    if table.side == "projects" and len(listed) > 1:  # there, it may well mean optional
        listed = [c for c in listed if "secondary" not in headers.normal(table[c].header)]
    tools = [column for column in found.get("tools", ()) if _share_known(table, column)]
    if listed:
        return listed + tools * (table.side == "experts"), Evidence.KNOWN
    codes = found.get("skill-code", [])
    if codes and (not tools or any(_share_known(table, column) for column in codes)):
        return codes, Evidence.KNOWN
    roles = [column for column in found.get("role", ()) if _share_known(table, column)]
    hinted = (
        c for c in unknown(table) if headers.says(table[c].header, rf".*\b{vocabulary.TOOLS}\b.*")
    )
    return tools or roles or [c for c in hinted if _share_known(table, c) >= 0.5], Evidence.GUESS


def _more_columns(table: Table, listed: list[int]) -> Findings:
    """Take the columns without a header into which lists run on, and point out likely others."""
    others = []
    for first in listed:
        column = first
        while (column := column + 1) < len(table.grid.columns) and table[column].header is None:
            others += [column] * bool(table[column].filled and column not in table.meanings)
    if any(_share_known(table, column) >= 0.5 for column in others):
        yield from (Meaning(column, "skills", Evidence.GUESS) for column in others)
        listed, others = listed + others, []
    if "skills" not in table.named:
        found = candidates(table)
        others += [c for field in ("skills", "tools", "other-skills") for c in found.get(field, ())]
        others += [column for column in unknown(table) if _is_skill_itself(table, column)]
    if others := [column for column in others if column not in listed and table[column].sample]:
        adding = together([table.naming("skills", c) for c in listed + others], "to add them")
        yield Note(
            f"not read as skills: {listing(list(map(table.grid.shown, others)), 8)}", [adding]
        )
        yield from (Meaning(column, UNUSED) for column in others)


def _share_known(table: Table, column: int) -> float:
    cells = table[column].sample
    words = mentioned_in(cells)
    if not table.known.intersection(words):
        words = list(_words_in(cells, table))
    return sum(word in table.known for word in words) / max(len(words), 1)


def _is_skill_itself(table: Table, number: int, *, named: bool = False) -> bool:
    column = table[number]
    if likeness(str(column.header)) in table.known:
        return bool(column.sample) and column.is_graded
    return named and bool(column.sample) and column.is_marks and not _share_known(table, number)


def _has_one_a_row(table: Table) -> bool:
    if SKILL in table.fields or not _has_one_a_cell(table):
        return False
    places = [
        place
        for column in table.columns_of("skills")
        for place, cell in zip(column.places, column.filled, strict=True)
        if not marks.is_blank(cell)
    ]
    return len(set(places)) == len(places)


def _has_one_a_cell(table: Table) -> bool:
    lists = (
        attempt(table.meanings[c].read or list, cell)
        for c in table.fields["skills"]
        for cell in table[c].distinct
    )
    return all(not isinstance(skills, list) or len(skills) <= 1 for skills in lists)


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
    return found if found and (table.answers.uses("levels") or _has_one_a_cell(table)) else []


def _separator(tables: Sequence[Table]) -> tuple[str | None, list[Note]]:
    """Take a space if that is plainly what separates skills, and say so if it only may be.

    In lists, the same words come again in other company; in `machine learning` they do not.
    """
    cells = {
        c
        for t in tables
        for column in t.columns_of("skills")
        for c in column.distinct
        if isinstance(c, str)
    }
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
    if (
        len(longest) > 2
        and len(recurring) >= MOSTLY * len(long)
        and not all(t.has_our_headers for t in tables)
    ):
        return " ", [
            Note(
                f"{example} is read as several skills",
                [choice("separator", ";", when="if it is one")],
            )
        ]
    splitting = choice("separator", "space", when="if spaces separate skills")
    return None, [Note(f"{example} is read as one skill", [splitting])]
