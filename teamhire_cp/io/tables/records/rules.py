"""Rules and preferences from tables. They may call people and projects by name."""

from __future__ import annotations

import statistics
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from teamhire_cp.data.errors import Hints, InputError
from teamhire_cp.data.instance import Instance, reference_faults
from teamhire_cp.data.records import Preference
from teamhire_cp.data.rules import NUMBER_FIELDS, experts_named, project_named
from teamhire_cp.io.json_format import rule_from_fields
from teamhire_cp.io.notation.lists import ListStyle, as_text
from teamhire_cp.io.tables.fields import RULE_COLUMNS
from teamhire_cp.io.tables.meaning import headers
from teamhire_cp.io.tables.meaning.amounts import Amounts
from teamhire_cp.io.tables.reading import Table
from teamhire_cp.io.tables.records.log import Log, Place


def records(
    table: Table, instance: Instance | None, left_out: Collection[str], log: Log
) -> list[Any]:
    """Return a table's rules or preferences, held against the instance if there is one."""
    columns = {
        c: m.field for c, m in sorted(table.meanings.items()) if m.field in RULE_COLUMNS[table.kind]
    }
    usual_cost = (
        statistics.median([expert.cost for expert in instance.experts] or [0]) if instance else 0
    )
    amounts = {
        name: Amounts(table, column, name, usual_cost * (name == "amount"))
        for column, name in columns.items()
        if name in (*NUMBER_FIELDS, "score")
    }
    for note in (note for numbers in amounts.values() for note in numbers.notes()):
        log.note(note, table)
    found, ids, hints = [], _ids_by_name(instance), Hints()
    for place, row in enumerate(table.grid.rows):
        try:
            fields = {
                name: amounts[name].style.read(cell, name)
                if name in amounts
                else _named(name, cell, ids)
                for column, name in columns.items()
                if (cell := row.at(column)) is not None
            }
            record = _rule(fields) if table.kind == "rules" else _preference(fields)
        except InputError as error:
            log.refuse(error, Place(table, place))
            continue
        is_moot = any(key in left_out for key in (*experts_named(record), project_named(record)))
        faults = (
            list(reference_faults(instance, record, Hints(0) if is_moot else hints))
            if instance
            else []
        )
        if faults and is_moot:
            what = f"{table.grid.sheet.label}: not used, as they speak of what is left out"
            log.assume(what, f"row {row.number}")
        elif faults:
            log.refuse(InputError(*faults), Place(table, place))
        else:
            found.append(record)
    return found


def _ids_by_name(instance: Instance | None) -> dict[tuple[bool, str], str]:
    """Return ids by whether they are a project's, and by name, where that leaves no doubt."""
    ids: dict[tuple[bool, str], str] = {}
    sides: list[Sequence[Any]] = [instance.experts, instance.projects] if instance else []
    for is_project, records in enumerate(sides):
        times = Counter(text for record in records for text in (record.id, record.name))
        ids |= {(bool(is_project), r.name): r.id for r in records if r.name and times[r.name] == 1}
    return ids


def _named(field: str, cell: Any, ids: dict[tuple[bool, str], str]) -> Any:
    if field == "experts":
        return [ids.get((False, name), str(name)) for name in ListStyle().split(cell)]
    text = as_text(cell, field)
    return (
        ids.get((field == "project", text), text)
        if field in ("expert", "other", "project")
        else text
    )


def _rule(fields: dict[str, Any]) -> Any:
    return rule_from_fields(
        {**fields, "rule": headers.normal(fields.get("rule", "")).replace(" ", "-")}
    )


def _preference(fields: dict[str, Any]) -> Preference:
    return Preference(fields.get("expert", ""), fields.get("project", ""), fields.get("score", 1))
