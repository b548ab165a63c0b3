"""Which column is read as which field, which is only pointed out, and which needs a question."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection

from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation.lists import mentioned_in
from teamhire_cp.io.notation.numbers import is_money
from teamhire_cp.io.tables import headers, vocabulary
from teamhire_cp.io.tables.grid import UNUSED
from teamhire_cp.io.tables.headers import LIKELY, USES
from teamhire_cp.io.tables.meanings import likeliest, meanings, rank, sample
from teamhire_cp.io.tables.skill_columns import take_skills
from teamhire_cp.io.tables.table import Table

Found = dict[str, list[int]]


def plan_projects(table: Table, wanted: Collection[str], main: Table) -> None:
    """Settle the columns of a table of projects, or of one that adds to the `main` one."""
    found = _begin(table, wanted)
    _take_roles(table, found)
    for field in ("start", "end", "load", "value", "group"):
        _optional(table, found, field)
    dated = {*found, *table.columns} & {"start", "end"}
    if dated == {"start"} or (not dated and "start" in main.columns):
        _optional(table, found, "duration")
    _take_hours(table, found)
    if "value" not in table.named and "value" not in found:
        _point_out_worth(table, found)
    _end(table, found)


def plan_experts(table: Table, wanted: Collection[str], main: Table, *, timed: bool) -> None:
    """Likewise for people. Rates can be used if the projects are `timed`, in hours."""
    found = _begin(table, wanted)
    if table.kind == "details":  # what the main table says stands
        priced = {"cost", "rate"} & main.columns.keys()
        found = {
            f: c for f, c in found.items() if f not in main.columns and not (f == "cost" and priced)
        }
    _take_prices(table, found, timed=timed)
    _take_limit(table, found)
    for field in ("start", "end", "booked", "busy", "tags"):
        _optional(table, found, field)
    if "booked" in table.columns or "busy" not in table.columns:
        _optional(table, found, "booked-until")
    _refuse_near_miss(table, found, wanted, "limit")
    _end(table, found)


def plan_bookings(table: Table) -> None:
    """Settle the columns of a table with a booking in each row."""
    found = meanings(table)
    found["booked"] = [c for field in ("load", "booked", "capacity") for c in found.get(field, ())]
    for field in ("start", "end", "booked"):
        table.choose(field, table.named.get(field) or likeliest(table, found.get(field, [])))
    if "start" not in table.columns and "end" not in table.columns:
        table.grid.ask("bookings need a column Start or End; head them so")


def price_everyone_alike(table: Table, wanted: Collection[str]) -> None:
    """Say that having no costs asks for the fewest people, unless a column looks like them."""
    grid, found = table.grid, meanings(table)
    note = "there is no cost, so everyone costs 1, and the cheapest team has the fewest people"
    _refuse_near_miss(table, found, wanted, "cost")
    with_currency = [c for c in grid.free() if any(map(is_money, sample(table, c)[:1]))]
    money = found.get("amount") or with_currency
    if "cost" in table.named:
        grid.doubt(note)
    elif prices := found.get("price"):  # what a client pays is no cost
        grid.doubt(
            f"{note}; to go by a price instead, give {table.flag('cost', prices[0])}", prices[0]
        )
    elif money:
        question = f"no cost column; if {grid.shown(money[0])} is the cost, give"
        fewest = f"for the fewest people, give {table.flag('cost', None)}"
        grid.ask(f"{question} {table.flag('cost', money[0])}; {fewest}", money[0])
    else:
        grid.doubt(note)


def _begin(table: Table, wanted: Collection[str]) -> Found:
    found = meanings(table, wanted)
    take_skills(table, found, wanted)
    for field, columns in table.named.items():
        if field in ("level", "tags") and columns:
            table.take(field, *columns)
        elif field not in ("id", "name", "skills"):
            table.choose("load" if field == "total-load" else field, columns)
    found = {f: [c for c in cs if c not in table.grid.readings] for f, cs in found.items()}
    found = {
        field: columns for field, columns in found.items() if columns and field not in table.named
    }
    if "skills" in table.columns and "level" not in table.named:
        # Beside a list of skills, a plain Level is rather the person's grade.
        sure = _has_one_skill_a_row(table) or table.answers.uses("levels")
        grades = [c for c in found.get("grade", ()) if sure and _is_skill_level(table, c)]
        if levels := found.get("level") or grades[:1]:
            table.take("level", *levels)
    if "levels" in found:
        table.choose("levels", found["levels"])
    if not table.matrix and "skills" not in table.columns:
        _refuse_near_miss(table, found, wanted, "skills")
    return found


def _end(table: Table, found: Found) -> None:
    if {"cost", "rate", "value"} & table.columns.keys():
        table.choose("currency", found.get("currency", [])[:1])
    for column in table.filters - table.grid.readings.keys():
        table.grid.readings[column] = "to leave rows out"


def _optional(table: Table, found: Found, field: str) -> None:
    """Take a field that changes the problem if the user asks, and else offer it."""
    columns = [] if field in table.columns else likeliest(table, found.get(field, []))
    if table.uses(field):
        table.choose(field, columns)
    else:
        _offer(table, columns, field)


def _offer(table: Table, columns: list[int], field: str) -> None:
    grid = table.grid
    for column in columns:
        grid.account.offer(grid.sheet.label, grid.shown(column), USES[field])
        grid.readings[column] = f"not used; it takes --use {USES[field]}"


def _has_one_skill_a_row(table: Table) -> bool:
    cells = (cell for column in table.columns.get("skills", ()) for cell in sample(table, column))
    return "skills" in table.columns and all(len(list(mentioned_in(cell))) == 1 for cell in cells)


def _is_skill_level(table: Table, column: int) -> bool:
    """With a row for each person, Rating is of the person."""
    repeats = len(set(table.ids.values())) < len(table.grid.rows) or table.kind != "main"
    return repeats or headers.normal(table.grid.header.cells[column]) != "rating"


def _take_prices(table: Table, found: Found, *, timed: bool) -> None:
    grid, prices = table.grid, found.get("cost", [])
    words = {column: headers.normal(grid.header.cells[column]) for column in prices}
    periodic = [c for c in prices if "rate" in words[c] or any(u.period for u in table.units(c))]
    once = [c for c in prices if c not in periodic and "salary" not in words[c]]
    if "rate" not in table.named and periodic and table.uses("rate"):
        if timed or once or "cost" in table.columns:
            hourly = [c for c in periodic if {u.period for u in table.units(c)} == {"hour"}]
            table.choose("rate", hourly or likeliest(table, periodic))
        else:
            grid.doubt("the projects give no hours, so a rate is paid once, as a cost")
    table.choose("cost", likeliest(table, once if "rate" in table.columns else prices))
    if not table.uses("rate") and set(periodic).isdisjoint(table.columns.get("cost", ())):
        _offer(table, likeliest(table, [c for c in periodic if c not in grid.readings]), "rate")
    if {"cost", "rate"} & table.columns.keys():
        table.choose("period", found.get("period", [])[:1])


def _take_limit(table: Table, found: Found) -> None:
    grid, capacities = table.grid, found.get("capacity", [])
    table.choose("limit", likeliest(table, found.get("limit", [])))
    if "limit" in table.columns and table.units(table.columns["limit"][0]) and table.uses("load"):
        table.take("capacity", *table.columns.pop("limit"))
        return
    has_limit = "limit" in table.columns or "limit" in table.named
    looks_like_one = capacities and rank(table, capacities[0]) < LIKELY
    if looks_like_one and not has_limit and not table.uses("capacity"):
        grid.ask(
            f"{grid.shown(capacities[0])} is not a number of projects; to hold it against the "
            "projects' loads, give --use loads; to do without, give "
            + table.flag_to_ignore(capacities[0]),
            capacities[0],
        )
    else:
        _optional(table, found, "capacity")


def _take_roles(table: Table, found: Found) -> None:
    """A head count is of a role or of one skill. Beside a list of skills, it could be either."""
    grid, repeats = table.grid, len(set(table.ids.values())) < len(table.grid.rows)
    counts = likeliest(table, found.get("seats", []))
    if counts or repeats or "seats" in table.columns or table.kind != "main":
        table.choose("role", found.get("role", [])[:1])
    if "seats" in table.named:
        return
    single, is_role = _has_one_skill_a_row(table), "role" in table.columns or table.is_own
    counts = counts or found.get("team-size", [])
    is_team = "seats" not in found
    is_of_role = counts and (is_role or repeats or rank(table, counts[0]) < LIKELY)
    if (single and not repeats) if is_team else (single or is_of_role):
        table.choose("seats", counts)
    elif counts and ("skills" in table.columns or table.matrix):
        grid.doubt(
            f"{grid.shown(counts[0])} is not used, so a project gets as few people as have its "
            f"skills; for so many who each have them all, give {table.flag('seats', counts[0])}",
            counts[0],
        )


def _take_hours(table: Table, found: Found) -> None:
    grid = table.grid
    if {"hours", "total-hours"} & table.columns.keys():
        return
    if "hours" in found or not table.uses("hours"):
        _optional(table, found, "hours" if "hours" in found else "total-hours")
        for column in table.columns.get("hours", ()):
            if str(grid.header.cells[column]).casefold() == "hours" and not table.is_own:
                advice = f"for a project's total, give {table.flag('total-hours', column)}"
                grid.doubt(f"{grid.shown(column)} is read as each member's; {advice}")
    elif totals := found.get("total-hours"):
        if "role" in table.columns and "seats" not in table.columns:  # a role is one person's
            table.choose("total-hours", totals)
            return
        grid.ask(
            f"is {grid.shown(totals[0])} each member's, or a total? Give "
            f"{table.flag('hours', totals[0])}, or {table.flag('total-hours', totals[0])} to share "
            "it equally among the seats, of which there is one if no head count is read",
            totals[0],
        )


def _point_out_worth(table: Table, found: Found) -> None:
    grid = table.grid
    for column in (found.get("budget") or found.get("priority", []))[:1]:
        shown, advice = grid.shown(column), table.flag("value", column)
        if "budget" not in found:
            grid.remark(f"{shown} is not used; for --objective value to go by it, give {advice}")
        elif table.uses("value"):
            grid.ask(
                f"is {shown} what a project earns, or a cap on its cost? If it earns it, give "
                f"{advice}; else give {table.flag_to_ignore(column)}"
            )
        else:
            grid.remark(f"{shown} is not used; if projects earn it, give {advice}")
        grid.readings[column] = UNUSED


def _refuse_near_miss(table: Table, found: Found, wanted: Collection[str], field: str) -> None:
    """Ask about a header probably meant as a field, as ignoring it would change the answer."""
    grid = table.grid
    if field in table.columns or field in table.named:
        return
    for column in sorted({*grid.free(), *table.matrix}.difference(*found.values())):
        words = headers.normal(header := grid.header.cells[column])
        alike = difflib.get_close_matches(words, vocabulary.USUAL_NAMES[field][:4], 1, 0.82)
        capped = field == "limit" and re.search(r"\b(max|maximum|limit|capacity)\b", words)
        is_skill = skill_key(str(header)) in wanted or (column in grid.readings and not alike)
        if (alike or capped) and not is_skill:
            grid.ask(
                f"is {grid.shown(column)} the {field}? If so, give {table.flag(field, column)}; "
                f"if not, give {table.flag_to_ignore(column)}",
                column,
            )
