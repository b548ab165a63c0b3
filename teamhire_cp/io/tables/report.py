"""A reading as the user sees it: its notes, ranked, and what became of each column."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from teamhire_cp.data.errors import listing, quoted
from teamhire_cp.data.instance import MINOR
from teamhire_cp.data.values import tidy
from teamhire_cp.io.questions import advised
from teamhire_cp.io.tables.fields import USES
from teamhire_cp.io.tables.reading import (
    MOST_NAMED,
    SKILL,
    UNUSED,
    Evidence,
    Note,
    Offer,
    Reading,
    Table,
)


def warnings(reading: Reading, more: Sequence[tuple[Table | None, Note]]) -> list[str]:
    """Return each note that could change the answer, and then all the others in one line."""
    found = [(table, one) for table in reading.tables for one in table.findings]
    ranked = [
        *((None, note) for note in _changes(reading)),
        *found,
        *((None, one) for one in reading.findings),
        *more,
    ]
    offers, uses = defaultdict[str, list[str]](list), dict[str, None]()
    major, minor = [], defaultdict[str, list[str]](list)
    for table, one in ranked:
        label = table.grid.sheet.label if table else ""
        if isinstance(one, Offer):
            offers[label].append(one.what)
            uses[USES[one.field]] = None
        elif isinstance(one, Note) and one.is_minor:
            minor[label].append(advised(one.text, one.choices))
        elif isinstance(one, Note):
            major.append(f"{label}: " * bool(label) + advised(one.text, one.choices))
    if offers:
        shown = "; ".join(
            ", ".join(what) + f" in {label}" * bool(label) for label, what in offers.items()
        )
        major.insert(0, f"not used: {shown}; to plan with them, give --use {','.join(uses)}")
    folded = " | ".join(
        f"{label}: " * bool(label) + "; ".join(texts) for label, texts in minor.items()
    )
    return [*major, MINOR + folded] if folded else major


def document(reading: Reading) -> list[dict[str, Any]]:
    """Return what each sheet and each of its columns is read as, and on what evidence."""
    sheets = [(t.grid.sheet.label, _kind(t), t.evidence, _columns(t)) for t in reading.tables]
    unread = [(label, _unused(why, detail), why, ()) for label, why, detail in reading.unread]
    return [
        {"table": label, "read_as": read_as, "evidence": _why(evidence), "columns": list(columns)}
        for label, read_as, evidence, columns in (*sheets, *unread)
    ]


def _kind(table: Table) -> str:
    if table.has_roles:
        return f"{table.kind}, a row for each role"
    if table.repeats_ids and "skills" in table.fields:
        return f"{table.kind}, a row for each skill"
    return table.kind


def _columns(table: Table) -> Iterator[dict[str, Any]]:
    for number, column in enumerate(table.grid.columns):
        meaning = table.meanings.get(number)
        if meaning and meaning.field == UNUSED:
            read_as = _unused(meaning.evidence, meaning.detail)
        elif meaning:
            read_as = ", ".join(filter(None, [meaning.field, meaning.detail]))
        elif column.filled or column.header is not None:
            read_as = UNUSED if column.filled else "empty"
        else:
            continue
        title = table.grid.title(number) if column.header is None else tidy(str(column.header))
        yield {"column": title, "read_as": read_as, "evidence": _why(meaning and meaning.evidence)}


def _unused(evidence: Evidence | None, detail: str) -> str:
    return UNUSED + ", as you asked" * (evidence == Evidence.USER) + f"; {detail}" * bool(detail)


def _why(evidence: Evidence | None) -> str | None:
    return evidence.value if evidence else None


def _changes(reading: Reading) -> Iterator[Note]:
    """Point out the columns that are no longer read as when the answers were saved."""
    if not reading.answers.reading:
        return
    tables = {table["table"]: table["columns"] for table in document(reading) if table["columns"]}
    now = {(label, c["column"]): c["read_as"] for label, columns in tables.items() for c in columns}
    changed = []
    for label, column, was in reading.answers.reading:
        is_now = now.get((label, column), "gone")
        was_used = not was.startswith((UNUSED, "empty", SKILL))
        if label in tables and was_used and is_now != was:
            changed.append(f"{quoted(column)} in {label} was {was}, and is {is_now}")
    if changed:
        yield Note(f"since the answers were saved, {listing(changed, MOST_NAMED)}")
