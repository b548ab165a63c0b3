"""The keys by which one table names the records of another."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from teamhire_cp.data.errors import listing, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.tables.grid import SAMPLE, Grid
from teamhire_cp.io.tables.meaning import headers
from teamhire_cp.io.tables.meaning.titles import Glance
from teamhire_cp.io.tables.reading import KEY, Evidence, Findings, Meaning, Note, Table

Sources = Sequence[tuple[Table, Sequence[int]]]


class Link(NamedTuple):
    """A column that names records, the id for each spelling, and the columns that spell them so."""

    column: int
    ids: dict[str, str]
    sources: Sources

    def id_of(self, text: str) -> str:
        return self.ids.get(text) or self.ids.get(skill_key(text), "")

    def keys_in(self, main: Table) -> Findings:
        for source, columns in self.sources:
            if source.grid is main.grid:
                yield from (Meaning(column, KEY) for column in columns if column in main.free)


class Directory:
    """A side's records, under each of their ids, keys and names."""

    def __init__(self, tables: Sequence[Table], side: str) -> None:
        self._side, self._named = side, tables[0].answers.named(side).get("id", [])
        self.link, columns = functools.cache(self._link), defaultdict(list)
        for table in tables:
            for field in ("id", "name"):
                columns[field].append((table, tuple(table.numbers_of(field))))
            for column, cell in enumerate(table.grid.header.cells):
                if headers.identifies(cell, side):
                    columns[f"its {headers.normal(cell)}"].append((table, (column,)))
        self._links = [Link(0, _index(s), s) for s in dict.fromkeys(map(tuple, columns.values()))]

    def _link(self, glance: Glance) -> Link | None:
        """Return how a sheet names these records, if it does so in most of its rows."""
        whole, ranked = glance.grid(self._side), []
        grid = Grid(whole.sheet, whole.header, whole.rows[:: len(whole.rows) // SAMPLE + 1])
        for column, cell in enumerate(grid.header.cells):
            is_named = skill_key(str(cell)) in map(skill_key, self._named)
            if is_named or headers.identifies(cell, self._side) or (cell is None and column == 0):
                texts = list(filter(None, grid.texts([column])))
                field = (headers.heading(cell, self._side) or [None])[0]
                for link in (link._replace(column=column) for link in self._links):
                    share = sum(map(bool, map(link.id_of, texts))) / max(len(texts), 1)
                    if share >= 0.5 or (share and (is_named or field == "key")):
                        ranked.append(((is_named, field == "key", share, field == "name"), link))
        return max(ranked, key=lambda pair: pair[0])[1] if ranked else None


def joined(table: Table, link: Link) -> Table:
    """Give a table's rows the ids of the records that they name; the others are left out."""
    rows, texts = table.grid.rows, table.grid.texts([link.column])
    ids, strangers, is_kept = list(map(link.id_of, texts)), set(), True
    for place, key in enumerate(ids):
        if not (is_kept := bool(key) or (is_kept and rows[place].at(link.column) is None)):
            strangers.add(place)
    evidence = Evidence.USER if link.column in table.named.get("id", ()) else Evidence.GUESS
    table = replace(table, ids=ids).plus([Meaning(link.column, "id", evidence, "to join by")])
    if not strangers:
        return table
    shown = [
        f"{quoted(rows[p].at(link.column))} in row {rows[p].number}" for p in sorted(strangers)
    ]
    whom = "person" if table.side == "experts" else "project"
    note = Note(f"left out, as they name no single {whom} that is listed: {listing(shown)}")
    return table.without(strangers).plus([note])


def _index(sources: Sources) -> dict[str, str]:
    """Return the id for each text that only one record has, as it is typed and as its key."""
    pairs = {
        pair
        for t, columns in sources
        for pair in zip(t.grid.texts(columns), t.ids, strict=True)
        if all(pair)
    }
    exact, folded = dict[str, str](), dict[str, str]()
    for text, key in pairs:
        for owners, spelling in ((exact, text), (folded, skill_key(text))):
            if owners.setdefault(spelling, key) != key:
                owners[spelling] = ""
    return folded | exact
