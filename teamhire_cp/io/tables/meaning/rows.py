"""Rows that are not meant to count: by a flag, or by a column such as Active."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

from teamhire_cp.data.errors import did_you_mean, listing, quoted
from teamhire_cp.data.values import exact, skill_key
from teamhire_cp.io.cells.sheets import sign_of, signed
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.lists import as_text
from teamhire_cp.io.questions import Choice, Question, choice
from teamhire_cp.io.tables.grid import Column
from teamhire_cp.io.tables.meaning import headers, vocabulary
from teamhire_cp.io.tables.meaning.candidates import candidates
from teamhire_cp.io.tables.reading import (
    FILTER,
    UNUSED,
    Evidence,
    Findings,
    Meaning,
    Note,
    Reading,
    Table,
)


def as_flagged(reading: Reading) -> Reading:
    """Leave rows out by `--skip` and `--only`."""
    for name in ("skip", "only"):
        wanted = defaultdict(list)
        for header, value in getattr(reading.answers, name):
            wanted[header].append(value)
        for header, given in wanted.items():
            reading = _by_flag(reading, name, header, given)
    return reading


def without_inactive(table: Table) -> Table:
    """Leave out the records with a no under Active or Available."""
    found = candidates(table)
    is_dated = "start" in table.named or ("start" in found and table.uses("start"))
    for column in found.get("active", ()):
        # Someone who is not available today may be by their date.
        if not (is_dated and "avail" in headers.normal(table[column].header)):
            keeping = table.ignoring(column, "to keep all")
            table = _without(table, column, "no".__eq__, "says no", keeping)
    return table


def without_optional_skills(table: Table) -> Table:
    """Leave out the rows of skills that a project only prefers."""
    has_skills = "skills" in candidates(table) or "skills" in table.named
    if not has_skills or (table.is_main and not table.repeats_ids):
        return table
    for column in table.free:
        if column not in table.meanings and (keys := _keys_for_optional(table[column])):
            why, keeping = "makes the skill optional", table.ignoring(column, "to require them")
            table = _without(table, column, keys.__contains__, why, keeping, inherits=False)
    return table


def statuses(table: Table) -> Findings:
    """Point out the rows whose status suggests that they are over and done with."""
    for column in candidates(table).get("status", ()):
        words = list(dict.fromkeys(filter(None, table.grid.texts([column]))))
        over = [word for word in words if headers.says(word, vocabulary.OVER)]
        at_work = [word for word in words if headers.says(word, vocabulary.AT_WORK)]
        if table.kind == "experts" and at_work:
            over = [word for word in words if word not in at_work]
        if over and column not in table.meanings:
            shown, title = table.grid.shown(column), table.title_on_side(column)
            skipping = choice("skip", title, ",".join(over), when="to leave them out")
            which = " or ".join(map(quoted, over))
            yield Note(f"{shown} is not used, so rows where it is {which} count too", [skipping])
            yield Meaning(column, UNUSED)


def _keys_for_optional(column: Column) -> set[str]:
    """Return the cells that make a skill optional, if that is all that a column is about."""
    if column.sample and column.is_marks:
        if headers.says(column.header, f"(is )?{vocabulary.OPTIONAL}"):
            return {"yes"}
        return {"no"} if headers.says(column.header, f"(is )?{vocabulary.REQUIRED}") else set()
    either = f"{vocabulary.OPTIONAL}|{vocabulary.REQUIRED}"
    if not all(headers.says(cell, either) for cell in column.sample):
        return set()
    return {_key(str(cell)) for cell in column.distinct if headers.says(cell, vocabulary.OPTIONAL)}


def _by_flag(reading: Reading, name: str, header: str, given: list[str]) -> Reading:
    tables = [table for table in reading.tables if table.side]
    held = {(t, c): set(_keys(t, c)) for t in tables for c in t.find(header)}
    if not held:
        known = [str(cell) for table in tables for cell in table.grid.header.cells if cell]
        absent = f"--{name}: there is no column {quoted(header)}{did_you_mean(header, known)}"
        return reading.plus([Question(absent)])
    anywhere = set().union(*held.values())
    typed = (
        word
        for text in given
        for word in ([text] if _spellings(text) & anywhere else text.split(","))
    )
    words = {word.strip(): _spellings(word) for word in typed}
    chosen = set().union(*words.values())
    for word in (word for word, keys in words.items() if not keys & anywhere):
        absent = f"--{name}: no {quoted(header)} is {quoted(word)}{did_you_mean(word, anywhere)}"
        reading = reading.plus(
            [Question(absent) if name == "only" and not chosen & anywhere else Note(absent)]
        )
    changed = {table: table for table in reading.tables}
    for (table, column), present in held.items():
        if shown := " or ".join(quoted(word) for word, keys in words.items() if keys & present):
            why = f"is {'not ' * (name == 'only')}{shown}"
            changed[table] = _without(
                changed[table], column, lambda key: (key in chosen) == (name == "skip"), why
            )
    return replace(reading, tables=tuple(changed.values()))


def _without(
    table: Table,
    column: int,
    goes: Callable[[str], bool],
    why: str,
    keeping: Choice | None = None,
    *,
    inherits: bool = True,
) -> Table:
    """Leave out rows by a cell's key; unasked, if there is a choice of `keeping` them.

    A blank cell `inherits` from the rows of its id before it, as a status is often given once.
    """
    names = table.grid.texts(table.numbers_of("name"))
    latest, key, gone = dict[str, str](), "", dict[int, str]()
    for place, cell in enumerate(_keys(table, column)):
        key = table.ids[place] or key
        latest[key] = cell or latest.get(key, "") * inherits
        if goes(latest[key]):
            gone[place] = names[place] or key
    evidence = Evidence.KNOWN if keeping else Evidence.USER
    found: list[Meaning | Note] = [Meaning(column, FILTER, evidence)] * (column in table.free)
    if gone:
        rows = "1 row is" if len(gone) == 1 else f"{len(gone):,} rows are"
        whom = listing(list(dict.fromkeys(gone.values())))
        text = f"{rows} left out, as {table.grid.shown(column)} {why}: {whom}"
        found.append(Note(text, [keeping] if keeping else [], is_minor=not keeping))
    return table.without(set(gone)).plus(found)


def _keys(table: Table, column: int) -> list[str]:
    keys = [""] * len(table.grid.rows)
    cells = table[column]
    for place, key in cells.values(lambda cell: _key(_as_shown(cell), among_marks=cells.is_marks)):
        keys[place] = key
    return keys


def _as_shown(cell: Any) -> str:
    if sign_of(cell) == "%":
        return f"{as_text(float(exact(cell + 0) * 100), '')}%"
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    return as_text(cell, "") if isinstance(cell, str | int | float) else ""


def _key(text: str, *, among_marks: bool = False) -> str:
    """Return what spellings of a value share, so that `No` finds FALSE, and among marks 0."""
    text = text.strip()
    is_mark = not marks.is_blank(text) and (among_marks or (text.isalpha() and len(text) > 1))
    said = marks.mark(text) if is_mark else None
    return skill_key(text).replace(" %", "%") if said is None else "yes" if said else "no"


def _spellings(typed: str) -> set[str]:
    """Return the keys of the cells that a flag's value may mean. A sheet stores 10% as 0.1."""
    keys = {_key(typed), _key(typed, among_marks=True)}
    with suppress(ValueError, OverflowError):
        keys.add(_as_shown(signed(float(typed), "%")))
    return keys
