"""The columns about projects: their roles, their dates, their effort and their worth."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import partial

from teamhire_cp.io.questions import Question
from teamhire_cp.io.tables.fields import SCHEDULE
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
        if (
            each
            and table.uses("hours")
            and str(table[each[0]].header).casefold() == "hours"
            and not table.is_own
        ):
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
        shown, earning = (
            table.grid.shown(column),
            table.naming("value", column, "if projects earn it"),
        )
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
    fields, single = table.fields, table.has_one_skill_a_row
    scheduled = table.columns_of(*SCHEDULE)
    if table.is_own or not table.lists_or_marks_skills:
        return False
    if "role" in fields or (
        not table.is_main and (scheduled or ("seats" in fields and not single))
    ):
        return True
    if "seats" in fields and table.repeats_ids:
        rows = [
            pair
            for pair in zip(table.ids, table.grid.texts(fields.get("skills", [])), strict=True)
            if pair[0]
        ]
        if len(set(rows if single else dict(rows))) < len(rows):
            return True
    for column in scheduled if table.repeats_ids else ():
        seen = defaultdict(set)
        for place, text in column.values(str):
            seen[table.ids[place]].add(text)
        if any(key and len(texts) > 1 for key, texts in seen.items()):
            return True
    return False
