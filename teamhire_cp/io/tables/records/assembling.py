"""From a reading to an instance, or to all of its open questions and faults at once."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from teamhire_cp.data.errors import InputError, listing, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.io import files
from teamhire_cp.io.tables import report
from teamhire_cp.io.tables.fields import RULE_COLUMNS, SIDES
from teamhire_cp.io.tables.reading import UNUSED, Note, Reading, Table
from teamhire_cp.io.tables.records import levels, rules, spellings
from teamhire_cp.io.tables.records.entries import Entry, Gatherer, with_parts
from teamhire_cp.io.tables.records.experts import Experts
from teamhire_cp.io.tables.records.log import Log, Place
from teamhire_cp.io.tables.records.projects import Projects
from teamhire_cp.io.template import EXAMPLE_IDS

Entries = dict[str, dict[str, Entry]]  # by side, and then by id


def assemble(reading: Reading, name: str | None, place: str) -> Instance:
    """Return the instance. A fault that is of no single row is blamed on `place`."""
    log, answers = Log(reading), reading.answers
    entries = _gather(reading, log)
    people, work = (list(with_parts(entries[side])) for side in SIDES)
    spellings.translate([*people, *work], reading)
    levels.split_off_levels([*people, *work], answers)
    spellings.merge_alike(people, work, answers, log)
    levels.settle_levels(people, work, answers, log)

    maker = Projects(reading, people, log)
    projects = _records(entries["projects"], maker.of, log)
    experts = _records(entries["experts"], Experts(reading, projects, log).of, log)
    doubt = spellings.few_holders(people, work, reading) if log.is_clear else None
    if isinstance(doubt, Note):
        log.note(doubt)
    elif doubt:
        log.questions.append(doubt.at(place))

    def instance(**more: Any) -> Instance:
        with files.blaming(place):
            return Instance(experts, projects, name=name, currency=reading.currency, **more)

    extras: dict[str, list[Any]] = {"rules": list(maker.rules), "preferences": []}
    if tables := reading.of(*RULE_COLUMNS):
        bare = instance() if log.is_clear else None
        for table in tables:
            extras[table.kind] += rules.records(table, reading, bare, log)
    log.settle()
    if examples := [quoted(key) for side in SIDES for key in EXAMPLE_IDS if key in entries[side]]:
        log.note(Note(f"the template's example rows are still there: {listing(examples)}"))
    return instance(**extras, warnings=report.warnings(reading, log.notes()))


def _gather(reading: Reading, log: Log) -> Entries:
    entries: Entries = {side: {} for side in SIDES}
    for table in reading.tables:
        _check_shape(table, log)
        if table.side and "id" in table.fields:
            if len(set(table.ids)) > files.MOST_RECORDS:
                raise InputError(
                    f"{table.grid.sheet.name}: the limit is {files.MOST_RECORDS:,} {table.side}"
                )
            Gatherer(table, entries[table.side], log).gather()
    return entries


def _records(
    entries: dict[str, Entry], make: Callable[[str, Entry], list[Any]], log: Log
) -> list[Any]:
    found = []
    for key, entry in entries.items():
        files.mind_memory()
        try:
            found += [] if entry.is_faulty else make(key, entry)
        except InputError as error:
            log.refuse(error, entry.place)
    return found


def _check_shape(table: Table, log: Log) -> None:
    """Refuse a text file's rows that run past the header, or break off before a used column."""
    sheet, rows, width = table.grid.sheet, table.grid.rows, len(table.grid.header.cells)
    if not sheet.delimiter or not rows:
        return
    for place in sorted(
        {place for column in table.grid.columns[width:] for place in column.places}
    ):
        cause = f"it has {len(rows[place].cells)} cells, but the header has {width}"
        log.refuse(
            InputError(f"{cause}; put quotes around cells that contain {quoted(sheet.delimiter)}"),
            Place(table, place),
        )
    used = max((c for c, meaning in table.meanings.items() if meaning.field != UNUSED), default=0)
    is_short = table.side and sheet.ends_abruptly and len(rows[-1].cells) <= min(used, width - 1)
    if is_short and all(len(row.cells) > used for row in rows[:-1]):
        cause = f"the file ends after {len(rows[-1].cells)} of {width} cells: truncated?"
        log.refuse(InputError(cause), Place(table, len(rows) - 1))
