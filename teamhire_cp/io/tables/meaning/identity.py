"""Whom each row of a main table is about, and which rows are about the same."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from teamhire_cp.data.errors import listing, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation.lists import SEPARATOR
from teamhire_cp.io.notation.numbers import least_reading
from teamhire_cp.io.questions import Question, together
from teamhire_cp.io.tables.fields import SCHEDULE
from teamhire_cp.io.tables.meaning import headers, vocabulary
from teamhire_cp.io.tables.meaning.candidates import has_dates, one_of
from teamhire_cp.io.tables.reading import KEY, UNUSED, Evidence, Findings, Meaning, Note, Table

Found = defaultdict[str, list[int]]
NEARLY_ALL = 0.8


def identified(table: Table) -> Table:
    """Return a main table with its ids and names."""
    return _with_ids(table.after(_ids, _names))


def namesakes_apart(table: Table, *, is_joined: bool) -> Table:
    """Rows of one name are one record only if nothing else about the record differs in them.

    A key that differs, with another column to bear it out, is the id. Anything less is a question.
    """
    if not table.repeats_ids or not _is_named_only(table) or not (differing := _differing(table)):
        return table
    grid, names = table.grid, table.fields["id"]
    keys = [column for column in differing if _is_key(table, column)]
    column = (keys or list(differing))[0]
    ids = keys[:1] or sorted([*names, column])
    what = f"rows of {quoted(differing[column])} differ in {grid.shown(column)}"
    one = together([table.ignoring(other) for other in differing], "if they are one")
    merging = [one] * (table.has_one_skill_a_row or table.has_roles)
    finding: Note | Question = Note(f"{what}, so that is the id", merging)
    others = [table[c] for c in differing if c not in keys and not table[c].is_graded]
    if not keys or not others or is_joined:
        apart = together([table.naming("id", c) for c in ids], "if they are namesakes")
        finding = Question(what, [apart, *merging])
    renamed = [Meaning(c, "name") for c in names] + [Meaning(c, "id", Evidence.GUESS) for c in ids]
    return continued(_with_ids(table.plus([*renamed, finding])))


def lookalikes(table: Table) -> Findings:
    """Where the rows of one id make a record, a slip in the id would split that record."""
    if not (table.has_roles or table.has_one_skill_a_row) or table.has_our_headers:
        return
    spellings = defaultdict(list)
    for key in dict.fromkeys(table.ids):
        spellings[skill_key(key).rstrip(".")].append(key)
    if alike := [" and ".join(map(quoted, keys)) for keys in spellings.values() if len(keys) > 1]:
        yield Note(f"ids that differ only in case or a full stop are kept apart: {listing(alike)}")


def continued(table: Table) -> Table:
    """Give a row with a blank id that of the row above, if it only adds a role or a skill."""
    if "" not in table.ids or "id" not in table.fields:
        return table
    ids, listed = list(table.ids), table.numbers_of("skills")
    about = set(table.numbers_of("skills", "level", "seats", *SCHEDULE))
    for place, row in enumerate(table.grid.rows):
        if place and not ids[place] and row.at(table.fields["id"][0]) is None:
            others = (
                (c, cell) for c, cell in enumerate(row.cells) if cell is not None and c not in about
            )
            only_adds = all(
                c not in table.meanings and least_reading(cell) is not None for c, cell in others
            )
            adds_skill = table.has_one_skill_a_row and any(row.at(c) is not None for c in listed)
            if any(map(row.at, table.numbers_of("role"))) or (adds_skill and only_adds):
                ids[place] = ids[place - 1]
    return replace(table, ids=ids)


def _with_ids(table: Table) -> Table:
    return replace(table, ids=table.grid.texts(table.named.get("id") or table.numbers_of("id")))


def _ids(table: Table) -> Findings:
    found = _by_heading(table)
    unnamed = [column for column in found["usual"] if column not in table.named.get("name", ())]
    usual, width = _first_in_order(table, unnamed), len(table.grid.header.cells)
    corner = [c for c in range(width) if table[c].header is None and table[c].filled][:1]
    if "id" in table.named:
        ids, evidence = table.named["id"] or corner, Evidence.USER
    elif len(usual) == 1:
        yield from _usual_or_truer(table, usual[0], found)
        return
    elif usual:
        yield from one_of(table, "id", usual)
        return
    else:  # a matrix leaves its corner blank
        ids = found["key"][:1] or _name_columns(table, found) or corner
        evidence = Evidence.GUESS if ids == corner else Evidence.KNOWN
    yield from (Meaning(column, "id", evidence) for column in ids)
    if not ids:
        seen = listing([table.grid.shown(column) for column in table.free], 8)
        full = [c for c in table.free if len(table[c].filled) == len(table.grid.rows)]
        yield Question(
            f"no id column among {seen}", [table.naming("id", c) for c in (full or table.free)[:3]]
        )


def _names(table: Table) -> Findings:
    ids = table.numbers_of("id")
    names = _name_columns(table, _by_heading(table))
    if not ids or not set(names).isdisjoint(ids):
        return
    # Under one project, Task or Title may differ from row to row.
    varies = table.side == "projects" and _tells_apart(table, ids, names)
    # An id under Project may be a code, so only these words make it a name.
    is_name = re.search("name|title", headers.normal(table[ids[0]].header))
    if "name" in table.named or table.is_own or not (is_name or varies):
        evidence = Evidence.USER if "name" in table.named else Evidence.KNOWN
        yield from (Meaning(column, "name", evidence) for column in names)


def _name_columns(table: Table, found: Found) -> list[int]:
    full_name = found["first-name"][:1] + found["last-name"][:1]
    return table.named.get("name", _first_in_order(table, found["name"])[:1] or full_name)


def _by_heading(table: Table) -> Found:
    found: Found = defaultdict(list)
    taken = {
        c for field, columns in table.named.items() if field not in ("id", "name") for c in columns
    }
    for column in sorted({*table.free, *table.numbers_of("id")} - taken):
        if headers.normal(table[column].header) in vocabulary.IDS[table.side]:
            found["usual"].append(column)
        if heading := headers.heading(table[column].header, table.side):
            found[heading.field].append(column)
    return found


def _first_in_order(table: Table, columns: list[int]) -> list[int]:
    order = {header: rank for rank, header in enumerate(vocabulary.IDS[table.side])}
    ranks = [order.get(headers.normal(table[column].header), len(order)) for column in columns]
    return [column for column, rank in zip(columns, ranks, strict=True) if rank == min(ranks)]


def _usual_or_truer(table: Table, usual: int, found: Found) -> Findings:
    """Keep the usual id, unless it joins namesakes or only numbers the rows."""
    keys, shown, ids = found["key"][:1], table.grid.shown, [usual]
    other = keys or _name_columns(table, found)
    if headers.normal(table[usual].header) != "id":
        if usual not in found["key"] and _tells_apart(table, [usual], keys):
            ids = keys
    elif repeated := _rows_of_one_record(table, usual, other, found):
        if keys or found["role"] or 2 * repeated >= len(table.grid.rows):
            ids = other
            what = f"{shown(usual)} only numbers the rows, so {shown(other[0])} is the id"
            yield Note(what, [table.naming("id", usual, "if that is wrong")])
        else:
            what = f"rows with the same {shown(other[0])} are kept apart by {shown(usual)}"
            yield Note(what, [table.naming("id", other[0], "to join them")])
    for column in ids:
        yield Meaning(column, "id", Evidence.KNOWN if column == usual else Evidence.GUESS)


def _rows_of_one_record(table: Table, numbers: int, other: list[int], found: Found) -> int:
    """Count the rows with numbers of their own that repeat another id, each for a skill or role."""
    times = Counter(table.grid.texts(other))
    repeated = sum(count for count in times.values() if count > 1)
    if not repeated or "" in times or len(table[numbers].distinct) < len(table.grid.rows):
        return 0
    skills = table.named.get("skills") or found["skills"] or found["skill-code"]
    single = len(skills) == 1 and not any(map(_is_list, table[skills[0]].distinct))
    costs = table.named.get("cost", found["cost"])
    return repeated * bool(found["role"] or (single and not _tells_apart(table, other, costs)))


def _is_list(cell: Any) -> bool:
    is_single = isinstance(cell, str | int | float)
    return not is_single or bool(SEPARATOR.search(str(cell).replace(",", ";")))


def _tells_apart(table: Table, same: Sequence[int], other: Sequence[int]) -> bool:
    """Whether rows that agree in some columns differ in others."""
    return bool(other and _varying(table.grid.texts(same), table.grid.texts(other)))


def _varying(keys: Iterable[str], texts: Iterable[str]) -> list[str]:
    """Return the keys that go with several texts. A blank is like any."""
    pairs = dict.fromkeys(pair for pair in zip(keys, texts, strict=True) if pair[1])
    return [key for key, times in Counter(key for key, _ in pairs).items() if times > 1]


def _is_named_only(table: Table) -> bool:
    """Whether the ids are names, which two may share, and not keys."""
    if "id" in table.named or "id" not in table.fields or table.is_own:
        return False
    heading = headers.heading(table.columns_of("id")[0].header, table.side)
    return heading is not None and heading.field != "key"


def _differing(table: Table) -> dict[int, str]:
    """Return the unread columns about a record in which its rows differ, each with such a name."""
    groups, found = sum(times > 1 for times in Counter(table.ids).values()), {}
    for column, cells in enumerate(table.grid.columns):
        meaning = table.meanings.get(column, Meaning(column, UNUSED))
        if cells.filled and meaning.field in (UNUSED, KEY) and meaning.evidence != Evidence.USER:
            texts = list(map(skill_key, table.grid.texts([column])))
            names = _varying(table.ids, texts)
            is_rare = len(names) <= max(1, groups * (1 - NEARLY_ALL))
            if names and _is_of_record(table, column, texts, is_rare=is_rare):
                found[column] = names[0]
    return found


def _is_of_record(table: Table, number: int, texts: list[str], *, is_rare: bool) -> bool:
    """Whether a column is about the person or the project, and not about a row's skill or role."""
    column = table[number]
    if table.side == "projects":
        return headers.says(column.header, vocabulary.OF_THE_PROJECT)
    if headers.says(column.header, vocabulary.OF_THE_ROW) and table.has_one_skill_a_row:
        return False
    if headers.says(column.header, vocabulary.OF_THE_RECORD) or not table.has_one_skill_a_row:
        return True
    skills = table.grid.texts(table.numbers_of("skills"))
    follows_skill = len(set(skills)) < len(skills) / 2 and not _varying(skills, texts)
    is_figures = all(least_reading(cell) is not None for cell in column.sample)
    return is_rare and not (follows_skill or is_figures or column.is_graded or has_dates(column))


def _is_key(table: Table, column: int) -> bool:
    """Whether a column has addresses or keys, each of which belongs to one name."""
    texts = table.grid.texts([column])
    looks_so = headers.identifies(table[column].header, table.side) or all("@" in t for t in texts)
    return looks_so and "" not in texts and not _varying(texts, table.ids)
