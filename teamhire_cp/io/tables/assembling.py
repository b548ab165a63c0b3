"""From sheets to an instance, with an account of everything in them."""

from __future__ import annotations

import statistics
from collections.abc import Sequence

from teamhire_cp.data.errors import InputError, did_you_mean, listing, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.values import skill_key
from teamhire_cp.io import files
from teamhire_cp.io.tables import columns, levels, rules, skill_columns, spellings
from teamhire_cp.io.tables.account import Account
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.entries import Entry, Gatherer, with_parts
from teamhire_cp.io.tables.filters import leave_rows_out
from teamhire_cp.io.tables.headers import COLUMN_KEYS, SIDES
from teamhire_cp.io.tables.layout import Layout, Offered, Sorter, legend_of
from teamhire_cp.io.tables.paces import settle_paces
from teamhire_cp.io.tables.quantities import Readers
from teamhire_cp.io.tables.records import Builder
from teamhire_cp.io.tables.skill_cells import SkillLists
from teamhire_cp.io.tables.table import Table
from teamhire_cp.io.tables.template import EXAMPLE_IDS


def assemble(offered: Offered, answers: Answers, account: Account, name: str | None) -> Instance:
    """Return the instance, or raise all the open questions and the faults at once."""
    layout = Sorter(offered, answers, account).layout()
    _require_named_columns(layout, answers, account)
    leave_rows_out(layout.tables, answers, account)
    in_hours = _plan(layout)
    entries, currency = _gather(layout, answers, account, in_hours=in_hours)
    people, work = (list(with_parts(entries[side])) for side in SIDES)
    spellings.respell(
        [*people, *work],
        legend_of(layout, {skill_key(s) for e in (*people, *work) for s in e.skills})
        if layout.legends
        else {},
    )
    levels.split_off_levels([*people, *work], answers)
    spellings.merge_alike(people, work, answers, account)
    levels.settle_levels(people, work, answers)

    fields = {
        side: {f for t in layout.of(side, "main", "details") for f in t.columns} for side in SIDES
    }
    builder = Builder(account, fields, answers.hours_a_week, in_hours=in_hours)
    experts, projects = builder.experts(entries["experts"]), builder.projects(entries["projects"])
    builder.finish()
    instance = None
    if not account.questions and not account.faults:
        with account.gathering(), files.blaming(offered.pools["projects"][0]):
            instance = Instance(
                experts, projects, name=name, rules=builder.rules, currency=currency
            )
    left_out = {key for table in layout.tables if table.kind == "main" for key in table.left_out}
    typical = statistics.median([expert.cost for expert in experts] or [0])
    more = {
        kind: [
            r
            for sheet in sheets
            for r in rules.records(
                sheet, kind, rules.Context(instance, left_out, typical), answers, account
            )
        ]
        for kind, sheets in layout.extras.items()
    }
    account.settle()
    others, account.readings = account.readings, []
    assert instance is not None
    for grid in (
        *(table.grid for table in layout.tables),
        *(grid for grid, _, _ in layout.legends),
    ):
        grid.close()
    account.readings += others
    if examples := [quoted(key) for side in SIDES for key in EXAMPLE_IDS if key in entries[side]]:
        account.doubts.append(f"the template's example rows are still there: {listing(examples)}")
    with files.blaming(offered.pools["projects"][0]):
        return instance.replace(
            rules=(*instance.rules, *more["rules"]),
            preferences=more["preferences"],
            warnings=account.warnings,
        )


def _require_named_columns(layout: Layout, answers: Answers, account: Account) -> None:
    asked = [(COLUMN_KEYS[key][0], header) for key, header in answers.column if header]
    for side, header in (*asked, *((None, header) for header, _ in answers.unit)):
        tables = layout.of(side) if side else layout.tables
        if tables and not any(table.grid.find(header) for table in tables):
            known = [str(cell) for table in tables for cell in table.grid.header.cells if cell]
            tables[0].grid.ask(f"there is no column {quoted(header)}{did_you_mean(header, known)}")


def _plan(layout: Layout) -> bool:
    """Settle every table's columns, and return whether loads are in hours a week."""
    described = {side: layout.of(side, "main", "details") for side in SIDES}
    wanted = {side: skill_columns.mentioned(described[SIDES[side == "experts"]]) for side in SIDES}
    for table in described["projects"]:
        columns.plan_projects(table, wanted["projects"], _main(table, described["projects"]))
    found = {field for table in described["projects"] for field in table.columns}
    timed = bool({"hours", "total-hours"} & found) or (
        {"load", "start"} <= found and bool({"end", "duration"} & found)
    )
    for table in described["experts"]:
        columns.plan_experts(
            table, wanted["experts"], timed=timed, main=_main(table, described["experts"])
        )
    for table in layout.of("experts", "bookings"):
        columns.plan_bookings(table)
    for side, tables in described.items():
        lacking = [t for t in tables if not t.matrix and "skills" not in {*t.columns, *t.named}]
        for table in lacking:
            has_details = any(t.kind == "details" and t not in lacking for t in tables)
            if (
                table.kind == "main"
                and not has_details
                and "in question" not in table.grid.readings.values()
            ):
                skill_columns.ask_for_skills(table, wanted[side])
    if not any({"cost", "rate"} & table.columns.keys() for table in described["experts"]):
        for table in described["experts"][:1]:
            columns.price_everyone_alike(table, wanted["experts"])
    return settle_paces(layout.tables)


def _main(table: Table, tables: Sequence[Table]) -> Table | None:
    return None if table.kind == "main" else tables[0]


def _gather(
    layout: Layout, answers: Answers, account: Account, *, in_hours: bool
) -> tuple[dict[str, dict[str, Entry]], str | None]:
    """Return each side's entries by id, and the currency."""
    separator, known = (
        answers.separator or spellings.separator_of(layout.tables, account),
        set[str](),
    )
    lists = [
        SkillLists(
            (
                cell
                for column in table.columns.get("skills", ())
                for cell in table.grid.filled(column)
            ),
            known,
            separator,
            exact=table.has_our_headers,
        )
        for table in layout.tables
    ]
    entries: dict[str, dict[str, Entry]] = {side: {} for side in SIDES}
    currencies: dict[str, str] = {}
    for table, splitter in zip(layout.tables, lists, strict=True):
        table.grid.check_end()
        if len(set(table.ids.values())) > files.MOST_RECORDS:
            raise InputError(
                f"{table.grid.sheet.name}: the limit is {files.MOST_RECORDS:,} {table.side}"
            )
        readers = Readers(table, in_hours=in_hours)
        Gatherer(table, readers, splitter).add_to(entries[table.side])
        for sign, column in readers.currencies.items():
            currencies.setdefault(sign, f"{table.grid.sheet.name}, column {column}")
    if any(sign.endswith(("D", "$")) and sign != "$" for sign in currencies):
        currencies.pop("$", None)  # it stands for any dollar
    if len(currencies) > 1:
        (one, first), (other, second) = list(currencies.items())[:2]
        account.fault(f"{second}: it is in {other}, but {first} is in {one}; convert one of them")
    return entries, next(iter(currencies), None)
