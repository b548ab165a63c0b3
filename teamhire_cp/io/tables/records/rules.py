"""Rules and preferences from tables. They may call people and projects by name."""

from __future__ import annotations

import statistics
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from teamhire_cp.data.errors import Hints, InputError
from teamhire_cp.data.instance import Instance, reference_faults
from teamhire_cp.data.records import Preference, engagement_name
from teamhire_cp.data.rules import NUMBER_FIELDS, experts_named, project_named
from teamhire_cp.io.json_format import rule_from_fields
from teamhire_cp.io.notation.lists import ListStyle, as_text
from teamhire_cp.io.tables.fields import RULE_COLUMNS, SCOPES, SIDES
from teamhire_cp.io.tables.meaning import headers
from teamhire_cp.io.tables.meaning.amounts import Amounts
from teamhire_cp.io.tables.reading import Reading, Table
from teamhire_cp.io.tables.records.log import Log, Place


def records(table: Table, reading: Reading, instance: Instance | None, log: Log) -> list[Any]:
    """Return a table's rules or preferences, held against the instance if there is one."""
    meanings, known = sorted(table.meanings.items()), RULE_COLUMNS[table.kind]
    columns = {column: meaning.field for column, meaning in meanings if meaning.field in known}
    costs = [expert.cost for expert in instance.experts] if instance else []
    usual_cost, has_roles = (
        statistics.median(costs or [0]),
        any(t.has_roles for t in reading.tables),
    )
    left_out = {key for main in reading.of(*SIDES) for key in main.left_out}
    groups = {project.group for project in instance.projects} - {None} if instance else set()
    if instance and not has_roles:
        groups -= instance.project_by_id.keys()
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
            if table.kind == "rules":
                made = [_rule(fields, groups, has_roles=has_roles)]
            else:
                made = _preferences(fields, instance if fields.get("project") in groups else None)
        except InputError as error:
            log.refuse(error, Place(table, place))
            continue
        record = made[0]
        is_moot = any(key in left_out for key in (*experts_named(record), project_named(record)))
        advice = Hints(0) if is_moot else hints
        faults = list(reference_faults(instance, record, advice)) if instance else []
        if faults and is_moot:
            what = f"{table.grid.sheet.label}: not used, as they speak of what is left out"
            log.assume(what, f"row {row.number}")
        elif faults:
            log.refuse(InputError(*faults), Place(table, place))
        else:
            found += made
    return found


def _ids_by_name(instance: Instance | None) -> dict[tuple[bool, str], str]:
    """Return ids by whether they are a project's, and by name, where that leaves no doubt."""
    ids: dict[tuple[bool, str], str] = {}
    sides: list[Sequence[Any]] = [instance.experts, instance.projects] if instance else []
    for is_project, records in enumerate(sides):
        times = Counter(text for record in records for text in (record.id, record.name))
        ids |= {(bool(is_project), r.name): r.id for r in records if r.name and times[r.name] == 1}
    engagements = instance.engagement_by_id if instance else {}
    names = {key: engagement_name(parts) for key, parts in engagements.items()}
    times = Counter([*names.values(), *(key for key in names if names[key] != key)])
    for key, name in names.items():
        if times[name] == 1 and instance and name not in instance.project_by_id:
            ids.setdefault((True, name), key)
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


def _rule(fields: dict[str, Any], groups: Collection[str | None], *, has_roles: bool) -> Any:
    """Where the rows of the projects are roles, a project is an engagement to the user."""
    typed = headers.normal(fields.get("scope", ""))
    given = {**fields, "rule": headers.normal(fields.get("rule", "")).replace(" ", "-")}
    if typed:
        given["scope"] = SCOPES[typed]
    rule: Any = rule_from_fields(given)
    if typed == "role" or not hasattr(rule, "scope"):
        return rule
    named = project_named(rule)
    means_engagement = named in groups if named else has_roles and bool(groups)
    return replace(rule, scope="engagement") if means_engagement else rule


def _preferences(fields: dict[str, Any], by_engagement: Instance | None) -> list[Any]:
    """A preference for an engagement is one for each of its projects."""
    wish = Preference(fields.get("expert", ""), fields.get("project", ""), fields.get("score", 1))
    parts = by_engagement.engagement_by_id[wish.project] if by_engagement else ()
    return [replace(wish, project=project.id) for project in parts] or [wish]
