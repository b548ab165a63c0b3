"""Rows gathered by id, each with the values of its cells."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.lists import ListStyle, as_text
from teamhire_cp.io.tables.fields import SCHEDULE
from teamhire_cp.io.tables.grid import attempt
from teamhire_cp.io.tables.reading import SKILL, Table
from teamhire_cp.io.tables.records.log import Log, Place

OF_SKILLS = ("skills", SKILL, "levels")


class Level(NamedTuple):
    """How well a skill is held or wanted, as it was typed."""

    skill: str
    cell: Any
    place: Place


@dataclass(slots=True, eq=False)
class Entry:
    """All that the tables say of one person, project, role or booking."""

    place: Place  # its first row
    skills: list[str] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)
    levels: list[Level] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=dict)  # of people with one skill
    parts: dict[str, Entry] = field(default_factory=dict)  # a project's roles; a person's bookings
    is_faulty: bool = False

    @property
    def table(self) -> Table:
        return self.place.table


def with_parts(entries: dict[str, Entry]) -> Iterator[Entry]:
    for entry in entries.values():
        yield entry
        yield from entry.parts.values()


class Gatherer:
    """Adds a table's rows to the entries of its side, a column at a time."""

    def __init__(self, table: Table, entries: dict[str, Entry], log: Log) -> None:
        self._table, self._entries, self._log = table, entries, log
        self._skills: list[list[str]] = [[] for _ in table.ids]
        self._levels: list[Level] = []
        self._entry_at: dict[int, Entry] = {}

    def gather(self) -> None:
        table = self._table
        for column in table.numbers_of("skills"):
            self._read_list(column)
        for column in table.numbers_of(SKILL):
            self._read_marks(column)
        for column in table.numbers_of("levels"):
            for row, levels in self._values(column):
                self._levels += (Level(s, n, Place(table, row, column)) for s, n in levels.items())
        self._place_rows()
        for level in self._levels:
            if entry := self._entry_at.get(level.place.row):
                entry.levels.append(level)
        self._read_names()
        for column, meaning in sorted(table.meanings.items()):
            if meaning.read and meaning.field not in OF_SKILLS:
                self._read_field(column, meaning.field)

    def _values(self, column: int) -> Iterator[tuple[int, Any]]:
        """Yield the rows that have a value, and log the cells that cannot be read."""
        table, meaning = self._table, self._table.meanings[column]
        cells, rows, beside = table[column], table.grid.rows, table.fields.get("period")
        keeps_blanks = meaning.field == SKILL or (table.is_own and meaning.field == "group")

        def read(cell: Any, *others: Any) -> Any:
            assert meaning.read
            return (
                None if marks.is_blank(cell) and not keeps_blanks else meaning.read(cell, *others)
            )

        found = cells.values(read)
        if beside and meaning.field in ("cost", "rate"):
            found = (
                (row, attempt(read, rows[row].at(column), rows[row].at(beside[0])))
                for row in cells.places
            )
        for row, value in found:
            if not isinstance(value, InputError):
                if value is not None:
                    yield row, value
            elif table.is_main or table.ids[row] in self._entries:
                self._refuse(value, row, column)

    def _refuse(self, error: InputError, row: int, column: int) -> None:
        self._log.refuse(error, Place(self._table, row, column))
        if row in self._entry_at:
            self._entries[self._table.ids[row]].is_faulty = True

    def _read_list(self, column: int) -> None:
        table, listed = self._table, dict(self._values(column))
        for row, skills in listed.items():
            self._skills[row] += skills
        for beside in (c for c in table.numbers_of("level") if table.skills_before(c) == column):
            for row, cell in table[beside].values(_level_cell):
                if cell is not None:
                    self._add_levels(listed.get(row, []), cell, Place(table, row, beside))

    def _add_levels(self, skills: list[str], cell: Any, place: Place) -> None:
        """A level is for all the skills beside it, unless there is one for each."""
        if len(skills) == 1:
            self._levels.append(Level(skills[0], cell, place))
        elif not skills:
            self._pass_over(place)
        else:
            each = attempt(ListStyle().split, cell)
            has_one_each = isinstance(each, list) and len(each) == len(skills)
            cells = each if has_one_each else [cell] * len(skills)
            self._levels += map(Level, skills, cells, [place] * len(skills))

    def _read_marks(self, column: int) -> None:
        table = self._table
        skill = attempt(as_text, table[column].header, "the header")
        graded = {row for row, said in table[column].values(marks.mark) if said is None}
        for row, is_held in self._values(column):
            if is_held and isinstance(skill, InputError):
                self._refuse(skill, row, column)
            elif is_held:
                self._skills[row].append(skill)
                if row in graded:
                    self._levels.append(
                        Level(skill, table.grid.rows[row].cells[column], Place(table, row, column))
                    )

    def _place_rows(self) -> None:
        """Find each row's entry, and give it the row's skills."""
        table, entries = self._table, self._entries
        roles, is_main = table.grid.texts(table.numbers_of("role")), table.is_main
        for row, (key, skills) in enumerate(zip(table.ids, self._skills, strict=True)):
            if not key:
                column = table.fields["id"][0]
                self._refuse(attempt(_missing_id, table.grid.rows[row].at(column)), row, column)
                continue
            if (entry := entries.get(key)) is None and not is_main:  # their own row was left out
                continue
            is_new = entry is None
            entry = entry or entries.setdefault(key, Entry(Place(table, row)))
            if table.kind == "bookings":
                entry = entry.parts.setdefault(
                    f"{table.grid.sheet.name} {row}", Entry(Place(table, row))
                )
            elif table.has_roles:
                entry = self._role(entry, row, roles[row])
            elif is_main and not is_new and (error := self._repeat(key, entry, skills)):
                self._refuse(error, row, table.fields["id"][0])
                continue
            entry.skills += skills
            self._entry_at[row] = entry

    def _repeat(self, key: str, entry: Entry, skills: list[str]) -> InputError | None:
        """An id may come again only to add a skill."""
        if entry.table is not self._table:
            return InputError(f"duplicate id {quoted(key)}, also in {entry.table.grid.sheet.label}")
        if not self._table.has_one_skill_a_row or all(skill in entry.skills for skill in skills):
            return InputError(f"duplicate id {quoted(key)}, first in row {entry.place.number}")
        return None

    def _role(self, project: Entry, row: int, name: str) -> Entry:
        """Return a row's role: a new one, unless the row adds a skill to one of its name."""
        table, skills = self._table, self._skills[row]
        last, same = next(reversed(project.parts.values()), None), project.parts.get(name)
        if table.has_one_skill_a_row and last and "role" in table.fields and not name:
            return last
        adds_skill = table.has_one_skill_a_row and same and not set(skills) <= set(same.skills)
        if same and adds_skill and not self._has_other_terms(row, same.place):
            return same
        label = name or ", ".join(skills) or "role"
        if label in project.parts:
            label = f"{label} {len(project.parts) + 1}"
        return project.parts.setdefault(label, Entry(Place(table, row)))

    def _has_other_terms(self, row: int, first: Place) -> bool:
        """Whether a row has other dates or another load than a role's first row."""
        table, rows = self._table, self._table.grid.rows
        pairs = ((rows[row].at(c), rows[first.row].at(c)) for c in table.numbers_of(*SCHEDULE))
        return first.table is table and any(None not in two and two[0] != two[1] for two in pairs)

    def _read_names(self) -> None:
        table, columns = self._table, self._table.numbers_of("name")
        for row, name in enumerate(table.grid.texts(columns) if columns else ()):
            if name and row in self._entry_at:
                self._put(self._entries[table.ids[row]], "name", name, row, columns[0])
            elif table.grid.rows[row].at(columns[0]) is not None and not name:
                self._pass_over(Place(table, row, columns[0]))

    def _read_field(self, column: int, name: str) -> None:
        table = self._table
        counts_skills = (
            name == "seats" and table.has_one_skill_a_row and not (table.has_roles or table.is_own)
        )
        for row, value in self._values(column):
            if (entry := self._entry_at.get(row)) is None:
                continue
            if name == "tags":
                entry.fields.setdefault("tags", []).extend(map(str, value))
            elif counts_skills and (skills := self._skills[row]):
                entry.counts[skills[0]] = entry.counts.get(skills[0], 0) + value
            else:
                owner = self._entries[table.ids[row]] if name == "group" else entry
                self._put(owner, name, value, row, column)

    def _put(self, entry: Entry, name: str, value: Any, row: int, column: int) -> None:
        first = entry.fields.setdefault(name, value)
        if first != value and not (name == "name" and skill_key(first) == skill_key(value)):
            both = f"{value} here, {first} in row {entry.place.number}"
            self._refuse(InputError(f"duplicate id with another {name}: {both}"), row, column)

    def _pass_over(self, place: Place) -> None:
        grid = self._table.grid
        cell = f"row {place.number} of {grid.shown(place.column or 0)}"
        self._log.assume(f"{grid.sheet.label}: not used", cell, is_minor=True)


def _level_cell(cell: Any) -> Any:
    return None if marks.is_blank(cell) and marks.level_in(cell) != 0 else cell


def _missing_id(cell: Any) -> InputError:
    return InputError(f"id {quoted(as_text(cell, 'id'))} is empty")
