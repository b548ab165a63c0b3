"""Limits against loads: both are plain numbers, such as projects at once, or both hours a week."""

from __future__ import annotations

import re
import statistics
from collections.abc import Sequence

from teamhire_cp.io.tables import headers
from teamhire_cp.io.tables.meanings import sample
from teamhire_cp.io.tables.numbers import least_reading
from teamhire_cp.io.tables.table import Table

MANY_PROJECTS = 15


def settle_paces(tables: Sequence[Table]) -> bool:
    """Return whether they are hours a week, and drop the columns that do not fit that."""
    people = [table for table in tables if table.side == "experts" and table.kind != "bookings"]
    work = [table for table in tables if table.side == "projects"]
    theirs = {field for table in people for field in table.columns}
    fields = {field for table in work for field in table.columns}
    if "load" in fields:
        loads = [(table, table.columns["load"][0]) for table in work if "load" in table.columns]
        plain = all(_words(table, c) == "load" and not table.units(c) for table, c in loads)
        in_hours = not plain or "capacity" in theirs or "limit" not in theirs
    else:
        spread = {"hours", "total-hours"} & fields and {"end", "duration"} & fields
        in_hours = bool("capacity" in theirs and "start" in fields and spread)
    for table in people:
        (_keep_capacity if in_hours else _keep_limit)(table)
    return in_hours


def _words(table: Table, column: int) -> str:
    return headers.normal(table.grid.header.at(column))


def _counts_projects(table: Table, column: int) -> bool:
    return bool(re.search("project|job|assignment|participation", _words(table, column)))


def _keep_capacity(table: Table) -> None:
    for column in table.columns.pop("limit", ()):
        if "capacity" in table.columns or _counts_projects(table, column):
            table.grid.doubt(
                f"{table.grid.shown(column)} is not used, as hours a week limit people instead",
                column,
            )
        else:
            table.take("capacity", column)


def _keep_limit(table: Table) -> None:
    grid = table.grid
    for column in table.columns.pop("capacity", ()):
        grid.doubt(f"{grid.shown(column)} is not used, as the projects give no load", column)
    for column in table.columns.get("limit", ()):
        numbers = [number for cell in sample(table, column) if (number := least_reading(cell))]
        is_large = statistics.median(numbers or [0]) >= MANY_PROJECTS
        if (
            is_large
            and _words(table, column) == "capacity"
            and "limit" not in table.named
            and not table.uses("load")
        ):
            advice = "if it is hours or percent, give --use loads"
            grid.doubt(f"{grid.shown(column)} is read as a number of projects; {advice}")
