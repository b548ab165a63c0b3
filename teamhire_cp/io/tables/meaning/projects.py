"""The columns about projects: their roles, their dates, their effort and their worth."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from teamhire_cp.io.questions import Question
from teamhire_cp.io.tables.fields import SCHEDULE
from teamhire_cp.io.tables.grid import Column
from teamhire_cp.io.tables.meaning.candidates import likeliest, one_of, optional, rank, rivals
from teamhire_cp.io.tables.meaning.headers import LIKELY
from teamhire_cp.io.tables.reading import IN_QUESTION, UNUSED, Findings, Meaning, Note, Table


def settled(table: Table, *, main_has_start: bool) -> Table:
    """Settle the columns of a table of projects, or of one that adds to the main one."""
    table = table.after(
        _role,
        _seats,
        *(partial(optional, field=field) for field in ("start", "end", "load", "value", "group")),
        partial(_duration, main_has_start=main_has_start),
        _hours,
        _worth,
    )
    return replace(table, has_roles=_rows_are_roles(table))


def _role(table: Table) -> Findings:
    has_counts = rivals(table, "seats") or "seats" in table.fields
    if has_counts or table.repeats_ids or not table.is_main:
        yield from one_of(table, "role", rivals(table, "role")[:1])


def _seats(table: Table) -> Findings:
    """A head count is of a role or of one skill. Beside several skills, it could be the team's."""
    counts, sizes = likeliest(table, rivals(table, "seats")), rivals(table, "team-size")
    if "seats" in table.named or not (table.is_main or table.lists_or_marks_skills):
        return
    single = table.has_one_skill_a_row and "skills" in table.fields
    if counts:
        is_role = "role" in table.fields or table.is_own or table.repeats_ids
        is_sure = single or is_role or rank(table, counts[0]) < LIKELY
    else:
        counts, is_sure = sizes, single and not table.repeats_ids
    if is_sure:
        yield from one_of(table, "seats", counts)
    elif counts:
        shown = table.grid.shown(counts[0])
        text = f"{shown} is not used, so a project gets as few people as have its skills"
        yield Note(text, [table.naming("seats", counts[0], "for so many who each have them all")])
        yield Meaning(counts[0], UNUSED)


def _duration(table: Table, *, main_has_start: bool) -> Findings:
    """A duration stands in for an end."""
    ends = {field for field in ("start", "end") if field in table.fields or field in table.offered}
    if ends == {"start"} or (not ends and main_has_start):
        yield from optional(table, "duration")


def _hours(table: Table) -> Findings:
    if {"hours", "total-hours"} & table.fields.keys():
        return
    each, totals, shown = rivals(table, "hours"), rivals(table, "total-hours"), table.grid.shown
    if each or not table.uses("hours"):
        yield from optional(table, "hours" if each else "total-hours")
        is_bare = each and str(table[each[0]].header).casefold() == "hours"
        if is_bare and table.uses("hours") and not table.is_own:
            total = table.naming("total-hours", each[0], "for a project's total")
            yield Note(f"{shown(each[0])} is read as each member's", [total])
    elif "role" in table.fields and "seats" not in table.fields:  # a role is one person's
        yield from one_of(table, "total-hours", totals)
    elif totals:
        choices = [
            table.naming("hours", totals[0], "if it is each member's"),
            table.naming("total-hours", totals[0], "to share it equally among the members"),
        ]
        yield Question(f"is {shown(totals[0])} each member's, or a total?", choices)
        yield Meaning(totals[0], IN_QUESTION)


def _worth(table: Table) -> Findings:
    if "value" in table.fields:
        yield from one_of(table, "currency", rivals(table, "currency")[:1])
    if "value" in {*table.named, *table.fields, *table.offered}:
        return
    budgets = rivals(table, "budget")
    for column in [c for c in budgets or rivals(table, "priority") if c not in table.meanings][:1]:
        shown = table.grid.shown(column)
        earning = table.naming("value", column, "if projects earn it")
        if not budgets:
            choices = [table.naming("value", column, "to go by it under --objective value")]
            yield Note(f"{shown} is not used", choices, is_minor=True)
        elif table.uses("value"):
            choices = [earning, table.ignoring(column, "if not")]
            yield Question(f"is {shown} what a project earns, or a cap on its cost?", choices)
        else:
            yield Note(f"{shown} is not used", [earning])
        yield Meaning(column, UNUSED)


def _rows_are_roles(table: Table) -> bool:
    if table.is_own or not table.lists_or_marks_skills:
        return False
    has_seats, scheduled = "seats" in table.fields, table.columns_of(*SCHEDULE)
    has_terms_of_its_own = scheduled or (has_seats and not table.has_one_skill_a_row)
    if "role" in table.fields or (not table.is_main and has_terms_of_its_own):
        return True
    if not table.repeats_ids:
        return False
    return (has_seats and _asks_twice(table)) or any(_varies(table, c) for c in scheduled)


def _asks_twice(table: Table) -> bool:
    """Whether a project has several lists of skills, or the same single skill twice."""
    rows = zip(table.ids, table.grid.texts(table.numbers_of("skills")), strict=True)
    asked = [(key, skill if table.has_one_skill_a_row else "") for key, skill in rows if key]
    return len(set(asked)) < len(asked)


def _varies(table: Table, column: Column) -> bool:
    """Whether the rows of some project differ in a column."""
    cells = {(table.ids[place], text) for place, text in column.values(str) if table.ids[place]}
    return len(dict(cells)) < len(cells)
