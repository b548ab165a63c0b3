"""Rows that are not meant to count: by a flag, by a column such as Active, or as totals."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from teamhire_cp.data.errors import InputError, did_you_mean, listing, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.numbers import NumberStyle, least_reading
from teamhire_cp.io.tables import headers
from teamhire_cp.io.tables.account import Account
from teamhire_cp.io.tables.answers import Answers, flag
from teamhire_cp.io.tables.identity import text_at
from teamhire_cp.io.tables.meanings import meanings
from teamhire_cp.io.tables.table import Table

TOTALS = ("total", "totals", "sum", "grand total", "summe", "gesamt")
OVER = (
    *("completed", "complete", "done", "finished", "closed", "cancelled", "canceled", "lost"),
    *("filled", "staffed", "archived", "on hold", "rejected", "inactive", "left", "former"),
    *("terminated", "resigned", "on leave", "leave", "unavailable", "not available", "busy"),
)


def leave_rows_out(tables: Sequence[Table], answers: Answers, account: Account) -> None:
    """Drop those rows from each table, and say so."""
    for table in tables:
        _drop_total(table)
    for name in ("skip", "only"):
        wanted = defaultdict(list)
        for header, value in getattr(answers, name):
            wanted[header].append(value)
        for header, given in wanted.items():
            with account.gathering():
                _by_flag(tables, name, header, given)
    for table in tables:
        found = meanings(table)
        dated = "start" in table.named or ("start" in found and table.uses("start"))
        for column in found.get("active", ()) if table.kind == "main" else ():
            # Someone who is not available today may be by their date.
            if not (dated and "avail" in headers.normal(table.grid.header.cells[column])):
                why = f"{table.grid.shown(column)} says no"
                advice = f"; to keep all, give {table.flag_to_ignore(column)}"
                _drop(table, column, _says_no, why, advice)
        for column in found.get("status", ()):
            _point_out_status(table, column)


def _by_flag(tables: Sequence[Table], name: str, header: str, given: list[str]) -> None:
    places = [(table, column) for table in tables for column in table.grid.find(header)]
    if not places:
        known = [str(cell) for table in tables for cell in table.grid.header.cells if cell]
        raise InputError(
            f"--{name}: there is no column {quoted(header)}{did_you_mean(header, known)}"
        )
    held = [{_key(text_at(row, [c])) for row in table.grid.rows} for table, c in places]
    anywhere = set().union(*held)
    typed = [
        word for text in given for word in ([text] if _key(text) in anywhere else text.split(","))
    ]
    chosen = set(map(_key, typed))
    for word in (word.strip() for word in typed if _key(word) not in anywhere):
        absent = f"no {quoted(header)} is {quoted(word)}{did_you_mean(word, anywhere)}"
        if name == "only" and not chosen & anywhere:
            raise InputError(f"--only: {absent}")
        places[0][0].grid.account.doubts.append(f"--{name}: {absent}")
    for (table, column), present in zip(places, held, strict=True):
        if shown := " or ".join(quoted(word.strip()) for word in typed if _key(word) in present):
            why = f"{table.grid.shown(column)} is {'not ' * (name == 'only')}{shown}"
            _drop(table, column, lambda cell: (_key(cell) in chosen) == (name == "skip"), why)


def _says_no(text: str) -> bool:
    return not marks.is_blank(text) and marks.mark(text) is False


def _key(text: str) -> str:
    """Return what spellings of a value share, so that `No` finds FALSE."""
    is_word = text.strip().isalpha() and len(text.strip()) > 1
    said = marks.mark(text.strip()) if is_word and not marks.is_blank(text.strip()) else None
    return skill_key(text) if said is None else "yes" if said else "no"


def _drop(
    table: Table, column: int, goes: Callable[[str], bool], why: str, advice: str = ""
) -> None:
    """A blank cell goes with the rows of its id before it, as a status is often given once."""
    grid, latest, key, gone = table.grid, dict[str, str](), "", dict[int, str]()
    for row in grid.rows:
        key = table.ids.get(row.number, key)
        latest[key] = text_at(row, [column]) or latest.get(key, "")
        if goes(latest[key]):
            gone[row.number] = text_at(row, table.columns.get("name", [])) or key
    before = set(table.ids.values())
    grid.drop(gone)
    table.ids = {number: key for number, key in table.ids.items() if number not in gone}
    table.left_out |= before - set(table.ids.values())
    table.filters.add(column)
    if gone:
        rows = "1 row is" if len(gone) == 1 else f"{len(gone):,} rows are"
        names = listing(list(dict.fromkeys(gone.values())))
        grid.remark(f"{rows} left out, as {why}: {names}{advice}")


def _point_out_status(table: Table, column: int) -> None:
    grid = table.grid
    counts = Counter(text_at(row, [column]) for row in grid.rows)
    over = [text for text in counts if skill_key(text).replace("_", " ") in OVER]
    if over and column not in table.filters:
        advice = flag("skip", f"{table.side}:{grid.title(column)}", ",".join(over))
        what = f"rows whose {grid.shown(column)} is {' or '.join(map(quoted, over))} count too"
        grid.doubt(f"{what}; to leave them out, give {advice}", column)


def _drop_total(table: Table) -> None:
    """Drop a last row that is called a total, and adds up a column or has only numbers."""
    grid = table.grid
    if len(grid.rows) < 2:
        return
    last = grid.rows[-1]
    label, *cells = (column for column, cell in enumerate(last.cells) if cell is not None)
    if str(last.cells[label]).casefold().rstrip(":") not in TOTALS:
        return
    found = meanings(table)
    listed = {*found.get("skills", ()), *table.named.get("skills", ())}
    summed = (c for c in cells if c not in found.get("limit", ()))
    adds_up = any(_adds_up(grid.filled(c)[:-1], last.cells[c]) for c in summed)
    only_numbers = all(least_reading(last.cells[column]) is not None for column in cells)
    if listed.isdisjoint(cells) and (adds_up or (only_numbers and not table.has_our_headers)):
        grid.pass_over(last)
        grid.drop({last.number})
        table.ids.pop(last.number, None)


def _adds_up(filled: list[Any], total: Any) -> bool:
    style = NumberStyle.of([*filled, total], None, ",", None)
    with suppress(InputError):
        added = math.fsum(style.read(cell, "") for cell in filled)
        return added > 0 and math.isclose(added, style.read(total, ""), rel_tol=1e-6)
    return False
