"""Which columns list skills in their cells. `matrix` finds those that are skills."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from teamhire_cp.data.errors import listing
from teamhire_cp.io.notation.lists import SEPARATOR, likeness, mentioned_in
from teamhire_cp.io.questions import Question, choice, together
from teamhire_cp.io.tables.fields import KEY_OF
from teamhire_cp.io.tables.meaning import headers, matrix, vocabulary
from teamhire_cp.io.tables.meaning.candidates import candidates, rank, unknown
from teamhire_cp.io.tables.meaning.headers import LIKELY
from teamhire_cp.io.tables.reading import (
    SKILL,
    UNUSED,
    Evidence,
    Findings,
    Meaning,
    Note,
    Table,
)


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
