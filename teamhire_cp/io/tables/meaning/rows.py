"""Rows that are not meant to count: by a flag, or by a column such as Active."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from teamhire_cp.data.errors import listing, quoted
from teamhire_cp.io.questions import Choice, choice
from teamhire_cp.io.tables.grid import Column
from teamhire_cp.io.tables.meaning import headers, vocabulary
from teamhire_cp.io.tables.meaning.candidates import candidates
from teamhire_cp.io.tables.meaning.selections import Selection, by_header, key_of, keys_in, select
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
    for flag in ("skip", "only"):
        for header, given in by_header(getattr(reading.answers, flag)).items():
            found = select([table for table in reading.tables if table.side], flag, header, given)
            reading = _by_selection(reading, found, skips=flag == "skip")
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
    return {
        key_of(str(cell)) for cell in column.distinct if headers.says(cell, vocabulary.OPTIONAL)
    }


def _by_selection(reading: Reading, selection: Selection, *, skips: bool) -> Reading:
    changed = {table: table for table in reading.tables}
    for (table, column), shown in selection.columns.items():
        why = f"is {shown}" if skips else f"is not {shown}"
        changed[table] = _without(
            changed[table], column, lambda key: (key in selection.keys) == skips, why
        )
    return replace(reading, tables=tuple(changed.values())).plus(selection.doubts)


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
    for place, cell in enumerate(keys_in(table, column)):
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
