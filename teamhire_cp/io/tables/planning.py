"""Settling the columns of all the tables, each in the light of the others."""

from __future__ import annotations

from teamhire_cp.data.errors import did_you_mean, quoted
from teamhire_cp.io.tables import columns, skill_columns
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.grid import IN_QUESTION
from teamhire_cp.io.tables.headers import COLUMN_KEYS, SIDES
from teamhire_cp.io.tables.layout import Layout
from teamhire_cp.io.tables.table import Table


def plan_columns(layout: Layout, answers: Answers) -> None:
    """Projects come first, as people's rates are of use only if those give hours."""
    _require_named(layout, answers)
    people, work = (layout.of(side, "main", "details") for side in SIDES)
    held, needed = skill_columns.mentioned(people), skill_columns.mentioned(work)
    for table in work:
        columns.plan_projects(table, held, work[0])
    found = layout.fields("projects")
    has_span = "start" in found and not found.isdisjoint(("end", "duration"))
    timed = not found.isdisjoint(("hours", "total-hours")) or ("load" in found and has_span)
    for table in people:
        columns.plan_experts(table, needed, people[0], timed=timed)
    for table in layout.of("experts", "bookings"):
        columns.plan_bookings(table)
    _require_skills(people, needed)
    _require_skills(work, held)
    if people and layout.fields("experts").isdisjoint(("cost", "rate")):
        columns.price_everyone_alike(people[0], needed)


def _require_named(layout: Layout, answers: Answers) -> None:
    asked = [(layout.of(COLUMN_KEYS[key][0]), header) for key, header in answers.column if header]
    for tables, header in (*asked, *((layout.tables, header) for header, _ in answers.unit)):
        if tables and not any(table.grid.find(header) for table in tables):
            known = [str(cell) for table in tables for cell in table.grid.header.cells if cell]
            tables[0].grid.ask(f"there is no column {quoted(header)}{did_you_mean(header, known)}")


def _require_skills(tables: list[Table], wanted: set[str]) -> None:
    lacking = [t for t in tables if not t.matrix and "skills" not in {*t.columns, *t.named}]
    if not any(table.kind == "details" and table not in lacking for table in tables):
        for table in lacking:
            if table.kind == "main" and IN_QUESTION not in table.grid.readings.values():
                skill_columns.ask_for_skills(table, wanted)
