"""The columns and rows that no rule has claimed. None goes unnamed."""

from __future__ import annotations

from collections import Counter, defaultdict

from teamhire_cp.data.errors import listing
from teamhire_cp.io.cells.sheets import HEADER_SEARCH_ROWS
from teamhire_cp.io.notation.numbers import is_money
from teamhire_cp.io.questions import Choice, choice, together
from teamhire_cp.io.tables.meaning import headers, vocabulary
from teamhire_cp.io.tables.meaning.candidates import candidates, has_dates
from teamhire_cp.io.tables.reading import MOST_NAMED, Findings, Note, Table


def leftovers(table: Table) -> Findings:
    """Money, dates and a status could change the answer. The other columns are minor."""
    grid, by_kind = table.grid, defaultdict(list)
    found = candidates(table) if table.side else {}
    field_of = {column: field for field, columns in found.items() for column in columns}
    for column, cells in enumerate(grid.columns):
        if cells.filled and column not in table.meanings:
            by_kind[_kind(table, column, field_of.get(column))].append(column)
    minor = list(map(grid.shown, by_kind.pop(None, ())))
    for kind, columns in by_kind.items():
        shown = listing(list(map(grid.shown, columns)), MOST_NAMED)
        text = f"not used, though it has {kind}: {shown}"
        ignoring = together([table.ignoring(column) for column in columns], "if it does not matter")
        yield Note(text, [*_uses(table, columns[0], kind), ignoring])
    above = (row for row in grid.sheet.rows[:HEADER_SEARCH_ROWS] if row.number < grid.header.number)
    if unused := minor + [f"row {row.number}" for row in above]:
        yield Note(f"not used: {listing(unused, MOST_NAMED)}", is_minor=True)
    yield from map(Note, grid.sheet.doubts)
    yield from (Note(remark, is_minor=True) for remark in grid.sheet.remarks)


def _kind(table: Table, number: int, field: str | None) -> str | None:
    column = table[number]
    is_moot = headers.says(column.header, vocabulary.OF_NO_PLAN)
    if not table.side or is_moot or field in ("joined", "hired", "price"):
        return None
    if field in ("cost", "amount", "value", "budget") or any(map(is_money, column.sample[:1])):
        return None if _price_field(table) in table.named else "money"  # the user has chosen
    if field in ("start", "end") or has_dates(column):
        return "dates"
    is_mixed = len(column.distinct) > 1 and any(table.grid.texts([number]))
    return "a status" if field in ("status", "active") and is_mixed else None


def _uses(table: Table, column: int, kind: str | None) -> list[Choice]:
    if kind == "a status":
        rarest = Counter(filter(None, table.grid.texts([column]))).most_common()[-1][0]
        return [choice("skip", table.title_on_side(column), rarest, when="to leave such rows out")]
    fields = ("start", "end") if kind == "dates" else (_price_field(table),)
    free = (field for field in fields if field not in table.named and table.kind != "bookings")
    return [table.naming(field, column, f"for the {field}") for field in free]


def _price_field(table: Table) -> str:
    return "cost" if table.side == "experts" else "value"
