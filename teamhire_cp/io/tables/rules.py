"""Rules and preferences as tables, under the same names as in JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from teamhire_cp.data.errors import Hints, InputError, did_you_mean, listing, quoted
from teamhire_cp.data.instance import Instance, reference_faults
from teamhire_cp.data.records import Preference
from teamhire_cp.data.rules import NUMBER_FIELDS, RULE_FIELDS, experts_named, project_named
from teamhire_cp.io.cells.sheets import Sheet
from teamhire_cp.io.json_format import rule_from_fields
from teamhire_cp.io.notation.lists import SkillLists, as_text
from teamhire_cp.io.tables import headers
from teamhire_cp.io.tables.account import Account
from teamhire_cp.io.tables.answers import Answers, flag
from teamhire_cp.io.tables.grid import Grid

COLUMNS = {
    "rules": ("rule", *RULE_FIELDS),
    "preferences": ("expert", "project", "score"),
}
_NUMBERS = (*NUMBER_FIELDS, "score")


def header_score(cells: Sequence[Any], kind: str) -> int:
    """Return how many of a table's columns a row names."""
    return len(set(map(_title, cells)) & set(COLUMNS[kind]))


class Context(NamedTuple):
    """What rules speak of: the instance if it could be read, ids left out, and a usual cost."""

    instance: Instance | None
    left_out: set[str]
    typical_cost: float


def records(
    sheet: Sheet, kind: str, context: Context, answers: Answers, account: Account
) -> list[Any]:
    """Return the rules or preferences of a table. They may call people and projects by name."""
    grid = Grid(sheet, lambda cells: header_score(cells, kind), kind, answers, account)
    titles = {column: _title(grid.header.cells[column]) for column in grid.free()}
    columns = {title: c for c, title in reversed(titles.items()) if title in COLUMNS[kind]}
    grid.readings |= {column: title for title, column in columns.items()}
    for column, title in titles.items():
        if title not in columns and (
            hint := did_you_mean(title, set(COLUMNS[kind]) - set(columns))
        ):
            grid.ask(
                f"unknown column {quoted(title)}{hint}; head it so, or give "
                + flag("ignore", grid.title(column))
            )
    styles = {
        name: grid.number_style(
            column, grid.filled(column), context.typical_cost * (name == "amount")
        )
        for name, column in columns.items()
        if name in _NUMBERS
    }
    found, void, ids, hints = [], [], _ids_by_name(context.instance), Hints()
    for row in grid.rows:
        with grid.cell(row):
            fields: dict[str, Any] = {}
            for name, column in sorted(columns.items(), key=lambda pair: pair[1]):
                if (cell := row.at(column)) is not None:
                    fields[name] = (
                        styles[name].read(cell, name) if name in styles else _named(name, cell, ids)
                    )
            record = _rule(fields) if kind == "rules" else _preference(fields)
            is_moot = context.left_out & {*experts_named(record), project_named(record)}
            given = record, Hints(0) if is_moot else hints
            faults = list(reference_faults(context.instance, *given)) if context.instance else []
            if faults and is_moot:
                void.append(str(row.number))
            elif faults:
                raise InputError(*faults)
            else:
                found.append(record)
    if void:
        grid.doubt(f"not used, as they speak of what is left out: row {listing(void)}")
    grid.close()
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
        return [ids.get((False, name), str(name)) for name in SkillLists().split(cell)]
    text = as_text(cell, field)
    return (
        ids.get((field == "project", text), text)
        if field in ("expert", "other", "project")
        else text
    )


def _title(cell: Any) -> str:
    return headers.normal(cell).replace(" ", "_")


def _rule(fields: dict[str, Any]) -> Any:
    return rule_from_fields(
        {**fields, "rule": headers.normal(fields.get("rule", "")).replace(" ", "-")}
    )


def _preference(fields: dict[str, Any]) -> Preference:
    return Preference(fields.get("expert", ""), fields.get("project", ""), fields.get("score", 1))
