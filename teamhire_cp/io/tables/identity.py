"""Whom each row is about: ids, names, and the keys that join one table to another."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from teamhire_cp.data.errors import listing, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.cells.sheets import Row, Sheet
from teamhire_cp.io.notation.lists import SEPARATOR, as_text
from teamhire_cp.io.tables import headers, vocabulary
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.grid import header_of
from teamhire_cp.io.tables.meanings import SAMPLE
from teamhire_cp.io.tables.table import Table, header_score


def identify(table: Table) -> bool:
    """Find a main table's ids and names, and return whether it has ids."""
    grid, found = table.grid, _by_meaning(table)
    full_name = found["first-name"][:1] + found["last-name"][:1]
    names = table.named.get("name", _likeliest(table, found["name"])[:1] or full_name)
    corner = [c for c, cell in enumerate(grid.header.cells) if cell is None and grid.filled(c)]
    usual = _likeliest(table, [c for c in found["usual"] if c not in table.named.get("name", ())])
    if "id" in table.named:
        ids = table.named["id"] or corner[:1]
    elif usual:
        table.choose("id", usual)
        ids = _truer_id(table, usual[0], found["key"][:1], names, found)
        grid.readings.pop(table.columns.pop("id")[0])
    else:
        ids = found["key"][:1] or names or corner[:1]  # as a matrix leaves it blank
    if not ids:
        seen = listing([grid.shown(column) for column in grid.free()], 8)
        first = next(iter(grid.free()), 0)
        grid.ask(f"no id column among {seen}; name it, as in {table.flag('id', first)}")
        return False
    table.take("id", *ids)
    # Under one project, Task or Title may differ from row to row.
    varies = table.side == "projects" and _tells_apart(grid.rows, ids, names)
    is_wanted = "name" in table.named or table.is_own or not (_is_name(table, ids) or varies)
    if names and names != ids and is_wanted:
        table.take("name", *names)
    table.ids = {row.number: key for row in grid.rows if (key := text_at(row, ids))}
    return True


def text_at(row: Row, columns: Sequence[int]) -> str:
    """Return the text of some cells, such as a first and a last name."""
    cells = [row.at(column) for column in columns]
    if len(cells) == 1 and type(cells[0]) is str and "\n" not in cells[0]:
        return cells[0]
    return " ".join(as_text(cell, "") for cell in cells if isinstance(cell, str | int | float))


class Link(NamedTuple):
    """The columns by which a table names another's records, and the id for each spelling."""

    columns: list[int]
    ids: dict[str, str]
    sources: list[tuple[Table, list[int]]]

    def id_at(self, row: Row) -> str | None:
        text = text_at(row, self.columns)
        return self.ids.get(text) or self.ids.get(skill_key(text))


class Directory:
    """A side's records, under each of their ids, keys and names."""

    def __init__(self, tables: Sequence[Table], side: str, answers: Answers) -> None:
        self._side, self._answers = side, answers
        columns = defaultdict(list)
        for table in tables:
            columns["id"].append((table, table.columns["id"]))
            columns["name"].append((table, table.columns.get("name", [])))
            for column, cell in enumerate(table.grid.header.cells):
                if headers.identifies(cell, side):
                    columns[f"its {headers.normal(cell)}"].append((table, [column]))
        self._links = [Link([], _index(sources), sources) for sources in columns.values()]

    def link(self, sheet: Sheet) -> Link | None:
        """Return how a sheet names these records, if it does so in most of its rows."""
        side, named = self._side, self._answers.named(self._side).get("id", [])
        header = header_of(sheet, lambda cells: header_score(cells, side, self._answers))
        rows, ranked = [row for row in sheet.rows if row.number > header.number], []
        rows = rows[:: len(rows) // SAMPLE + 1]
        for column, cell in enumerate(header.cells):
            is_named = skill_key(str(cell)) in map(skill_key, named)
            if is_named or headers.identifies(cell, side) or (cell is None and column == 0):
                filled = [row for row in rows if row.at(column) is not None]
                field = (headers.meaning(cell, side) or [None])[0]
                for link in (link._replace(columns=[column]) for link in self._links):
                    share = sum(link.id_at(row) is not None for row in filled) / max(len(filled), 1)
                    if share >= 0.5 or (share and (is_named or field == "key")):
                        ranked.append(((is_named, field == "key", share, field == "name"), link))
        return max(ranked, key=lambda pair: pair[0])[1] if ranked else None


def join(table: Table, link: Link) -> None:
    """Give a table's rows the ids of the records that they name; the others are left out."""
    grid, strangers = table.grid, []
    table.take("id", *link.columns, saying="id, to join by")
    for main, columns in link.sources:
        for column in set(columns) - main.grid.readings.keys():
            main.grid.readings[column] = "id, to join by"
    kept = True
    for row in grid.rows:
        if key := link.id_at(row):
            table.ids[row.number] = key
        if not (kept := bool(key) or (kept and table.at(row, "id") is None)):
            strangers.append(row)
    if strangers:
        grid.drop({row.number for row in strangers})
        shown = listing([f"{quoted(table.at(row, 'id'))} in row {row.number}" for row in strangers])
        whom = "person" if table.side == "experts" else "project"
        grid.doubt(f"left out, as they name no single {whom} that is listed: {shown}")


def _by_meaning(table: Table) -> defaultdict[str, list[int]]:
    found, others = defaultdict(list), table.named.keys() - {"id", "name"}
    for column in table.grid.free():
        header = table.grid.header.cells[column]
        if all(column not in table.named[field] for field in others):
            if headers.normal(header) in vocabulary.IDS[table.side]:
                found["usual"].append(column)
            if meaning := headers.meaning(header, table.side):
                found[meaning.field].append(column)
    return found


def _likeliest(table: Table, columns: list[int]) -> list[int]:
    order = {header: rank for rank, header in enumerate(vocabulary.IDS[table.side])}
    ranks = [order.get(headers.normal(table.grid.header.cells[c]), len(order)) for c in columns]
    best = min(ranks, default=0)
    return [column for column, rank in zip(columns, ranks, strict=True) if rank == best]


def _is_name(table: Table, columns: list[int]) -> bool:
    """Whether ids need no name beside them. `Project` may be a code, and `Name` is not."""
    return bool(re.search("name|title", headers.normal(table.grid.header.at(columns[0]))))


def _truer_id(
    table: Table, usual: int, keys: list[int], names: list[int], found: dict[str, list[int]]
) -> list[int]:
    """Keep the usual id, unless it joins namesakes or only numbers the rows."""
    grid = table.grid
    if headers.normal(grid.header.cells[usual]) != "id":
        is_key = usual in found["key"]
        return keys if keys and not is_key and _tells_apart(grid.rows, [usual], keys) else [usual]
    other = keys or names
    times = Counter(text_at(row, other) for row in grid.rows)
    repeated = sum(count for text, count in times.items() if text and count > 1)
    if not repeated or "" in times or len(set(map(str, grid.filled(usual)))) < len(grid.rows):
        return [usual]
    skills = table.named.get("skills") or found["skills"] or found["skill-code"]
    single = len(skills) == 1 and not any(map(_is_list, grid.filled(skills[0])))
    costs = table.named.get("cost", found["cost"])
    if found["role"] or (single and not _tells_apart(grid.rows, other, costs)):
        if keys or found["role"] or 2 * repeated >= len(grid.rows):
            grid.doubt(
                f"{grid.shown(usual)} only numbers the rows, so {grid.shown(other[0])} is the id; "
                f"if that is wrong, give {table.flag('id', usual)}"
            )
            return other
        grid.doubt(
            f"rows with the same {grid.shown(other[0])} are kept apart by {grid.shown(usual)}; "
            f"to join them, give {table.flag('id', other[0])}"
        )
    return [usual]


def _is_list(cell: Any) -> bool:
    return not isinstance(cell, str | int | float) or bool(
        SEPARATOR.search(str(cell).replace(",", ";"))
    )


def _tells_apart(rows: Sequence[Row], same: list[int], other: list[int]) -> bool:
    """Whether rows that agree in some columns differ in others."""
    pairs = {(text_at(row, same), text) for row in rows if (text := text_at(row, other))}
    return len(pairs) > len({key for key, _ in pairs})


def _index(sources: Sequence[tuple[Table, list[int]]]) -> dict[str, str]:
    owners: defaultdict[str, set[str]] = defaultdict(set)
    folded: defaultdict[str, set[str]] = defaultdict(set)
    for table, columns in sources:
        for row in table.grid.rows:
            if (key := table.ids.get(row.number)) and (text := text_at(row, columns)):
                owners[text].add(key)
                folded[skill_key(text)].add(key)
    return {text: min(keys) for text, keys in (folded | owners).items() if len(keys) == 1}
