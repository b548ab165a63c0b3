"""From sheets to an instance, with an account of everything in them."""

from __future__ import annotations

import statistics
from typing import Any

from teamhire_cp.data.errors import InputError, listing, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.values import skill_key
from teamhire_cp.io import files
from teamhire_cp.io.notation.lists import SkillLists
from teamhire_cp.io.tables import levels, rules, spellings
from teamhire_cp.io.tables.account import Account
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.entries import Entry, Gatherer, with_parts
from teamhire_cp.io.tables.fields import readers
from teamhire_cp.io.tables.filters import leave_rows_out
from teamhire_cp.io.tables.headers import SIDES
from teamhire_cp.io.tables.layout import Layout, Offered, Sorter
from teamhire_cp.io.tables.legends import has_codes, names_by_code
from teamhire_cp.io.tables.money import currency_of
from teamhire_cp.io.tables.paces import settle_paces
from teamhire_cp.io.tables.planning import plan_columns
from teamhire_cp.io.tables.records import Builder
from teamhire_cp.io.template import EXAMPLE_IDS

Entries = dict[str, dict[str, Entry]]  # by side, and then by id


def assemble(offered: Offered, answers: Answers, account: Account, name: str | None) -> Instance:
    """Return the instance, or raise all the open questions and the faults at once."""
    layout = Sorter(offered, answers, account).layout()
    leave_rows_out(layout.tables, answers, account)
    plan_columns(layout, answers)
    in_hours = settle_paces(layout.tables)
    entries = _gather(layout, answers, account, in_hours=in_hours)
    _settle_skills(layout, entries, answers, account)
    currency = currency_of(layout.tables, account)

    builder = Builder(layout, account, answers.hours_a_week, in_hours=in_hours)
    experts, projects = builder.experts(entries["experts"]), builder.projects(entries["projects"])
    builder.finish()
    instance, place = None, offered.pools["projects"][0]
    if not account.questions and not account.faults:
        with account.gathering(), files.blaming(place):
            instance = Instance(
                experts, projects, name=name, rules=builder.rules, currency=currency
            )
    usual_cost = statistics.median([expert.cost for expert in experts] or [0])
    left_out = {key for table in layout.tables if table.kind == "main" for key in table.left_out}
    context, more = rules.Context(instance, left_out, usual_cost), dict[str, list[Any]]()
    for kind, sheets in layout.extras.items():
        more[kind] = [r for s in sheets for r in rules.records(s, kind, context, answers, account)]

    account.settle()
    assert instance is not None
    _close(layout, entries, account)
    with files.blaming(place):
        more["rules"][:0] = instance.rules
        return instance.replace(**more, warnings=account.warnings)


def _gather(layout: Layout, answers: Answers, account: Account, *, in_hours: bool) -> Entries:
    separator = answers.separator or spellings.separator_of(layout.tables, account)
    known: set[str] = set()  # so all the lists are looked at before any is split
    splitters = [
        SkillLists(table.cells("skills"), known, separator, exact=table.has_our_headers)
        for table in layout.tables
    ]
    entries: Entries = {side: {} for side in SIDES}
    for table, splitter in zip(layout.tables, splitters, strict=True):
        table.grid.check_end()
        if len(set(table.ids.values())) > (most := files.MOST_RECORDS):
            raise InputError(f"{table.grid.sheet.name}: the limit is {most:,} {table.side}")
        Gatherer(table, readers(table, in_hours=in_hours), splitter).add_to(entries[table.side])
    return entries


def _settle_skills(layout: Layout, entries: Entries, answers: Answers, account: Account) -> None:
    people, work = (list(with_parts(entries[side])) for side in SIDES)
    everything = [*people, *work]
    if layout.legends:
        skills = {skill_key(skill) for entry in everything for skill in entry.skills}
        coded = has_codes([table.grid.sheet for table in layout.tables], answers)
        spellings.respell(everything, names_by_code(layout.legends, skills, coded=coded))
    levels.split_off_levels(everything, answers)
    spellings.merge_alike(people, work, answers, account)
    levels.settle_levels(people, work, answers)


def _close(layout: Layout, entries: Entries, account: Account) -> None:
    others, account.readings = account.readings, []  # the tables that matter most come first
    for table in layout.tables:
        table.grid.close()
    for legend in layout.legends:
        legend.grid.close()
    account.readings += others
    if examples := [quoted(key) for side in SIDES for key in EXAMPLE_IDS if key in entries[side]]:
        account.doubts.append(f"the template's example rows are still there: {listing(examples)}")
