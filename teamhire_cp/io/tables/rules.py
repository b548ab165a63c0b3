"""Rules and preferences as tables, under the same names as in JSON."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from teamhire_cp.data.errors import InputError, did_you_mean, quoted
from teamhire_cp.data.instance import Instance, reference_faults
from teamhire_cp.data.records import Preference
from teamhire_cp.data.rules import NUMBER_FIELDS, RULE_FIELDS
from teamhire_cp.io.json_format import rule_from_fields
from teamhire_cp.io.sheets import Sheet
from teamhire_cp.io.tables import headers
from teamhire_cp.io.tables.entries import Grid
from teamhire_cp.io.tables.skill_cells import SkillLists, as_text

COLUMNS = {
    "rules": ("rule", *RULE_FIELDS),
    "preferences": ("expert", "project", "score"),
}
_NUMBERS = (*NUMBER_FIELDS, "score")


def header_score(cells: Sequence[Any], kind: str) -> int:
    """Return how many of a table's columns a row names."""
    return len(set(map(_title, cells)) & set(COLUMNS[kind]))


def records(sheet: Sheet, kind: str, instance: Instance, decimal: str | None) -> list[Any]:
    """Return the rules or preferences of a table, which must speak of this instance."""
    grid = Grid(sheet, lambda cells: header_score(cells, kind), decimal)
    titles = [_title(cell or "") for cell in grid.header.cells]
    columns = {name: titles.index(name) for name in COLUMNS[kind] if name in titles}
    for column, title in enumerate(titles):
        with grid.cell(grid.header, column):
            if title not in columns and (
                hint := did_you_mean(title, set(COLUMNS[kind]) - set(columns))
            ):
                raise InputError(f"unknown column {quoted(title)}{hint}")
    grid.check_shape(0)
    styles = {name: grid.number_style(columns[name]) for name in _NUMBERS if name in columns}
    found = []
    for row in grid.rows:
        fields: dict[str, Any] = {}
        with grid.cell(row):
            for name, column in columns.items():
                if (cell := row.at(column)) is None:
                    continue
                if name in styles:
                    fields[name] = styles[name].read(cell, name)
                else:
                    fields[name] = (
                        SkillLists([], set()).split(cell)
                        if name == "experts"
                        else as_text(cell, name)
                    )
            record = _rule(fields) if kind == "rules" else _preference(fields)
            if faults := list(reference_faults(instance, record)):
                raise InputError(*faults)
            found.append(record)
    grid.finish()
    return found


def _title(cell: Any) -> str:
    return headers.normal(cell).replace(" ", "_")


def _rule(fields: dict[str, Any]) -> Any:
    return rule_from_fields(
        {**fields, "rule": headers.normal(fields.get("rule", "")).replace(" ", "-")}
    )


def _preference(fields: dict[str, Any]) -> Preference:
    return Preference(fields.get("expert", ""), fields.get("project", ""), fields.get("score", 1))
