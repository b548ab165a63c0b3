"""Rows gathered by id: skills as a list in a cell, a row for each skill or role, or a matrix."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.cells.sheets import Row
from teamhire_cp.io.notation import marks, own_columns
from teamhire_cp.io.notation.lists import SkillLists, as_text
from teamhire_cp.io.notation.numbers import least_reading
from teamhire_cp.io.tables.answers import flag
from teamhire_cp.io.tables.fields import Reader
from teamhire_cp.io.tables.grid import Place
from teamhire_cp.io.tables.identity import text_at
from teamhire_cp.io.tables.table import Table

SCHEDULE = ("start", "end", "duration", "load", "hours", "total-hours")


class Level(NamedTuple):
    """How well a skill is held or wanted, as it was typed."""

    cell: Any
    place: Place
    in_matrix: bool = False


@dataclass(slots=True)
class Entry:
    """All that the tables say of one person, project or role."""

    table: Table
    row: Row
    skills: list[str] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)
    levels: list[tuple[str, Level]] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=dict)  # of people with one skill
    parts: dict[str, Entry] = field(default_factory=dict)  # a project's roles; a person's bookings
    is_faulty: bool = False

    @property
    def place(self) -> Place:
        return self.table.grid.cell(self.row)


def with_parts(entries: dict[str, Entry]) -> Iterator[Entry]:
    for entry in entries.values():
        yield entry
        yield from entry.parts.values()


class Gatherer:
    """Adds a table's rows to the entries of its side."""

    def __init__(self, table: Table, readers: dict[str, Reader], lists: SkillLists) -> None:
        self._table, self._grid, self._lists = table, table.grid, lists
        self._readers, self._matrix = readers, set(table.matrix)
        listed = table.columns.get("skills", [])
        # A level is of the skills column before it.
        self._level_of = {
            max((c for c in listed if c < column), default=listed[0]): column
            for column in (table.columns.get("level", ()) if listed else ())
        }
        for column in set(table.columns.get("level", ())) - set(self._level_of.values()):
            del self._grid.readings[column]
        self._cross = self._meaning_of_cross()
        self._found = [self._skills(row) for row in self._grid.rows]
        self._single = not table.matrix and all(len(skills) <= 1 for skills, _ in self._found)
        self._by_role = table.side == "projects" and self._rows_are_roles()
        self._counts_are_of_skills = self._single and not self._by_role and not table.is_own

    def add_to(self, entries: dict[str, Entry]) -> None:
        table, key, seen = self._table, None, set[tuple[int, str]]()
        for row, (skills, levels) in zip(self._grid.rows, self._found, strict=True):
            with self._grid.cell(row, table.columns["id"][0]):
                key = self._id(row, key, skills)
                if table.kind != "main" and key not in entries:  # their own row was left out
                    continue
                entry = whole = entries.get(key) or entries.setdefault(key, Entry(table, row))
                if table.kind == "bookings":
                    entry = whole.parts[f"{id(table)} {row.number}"] = Entry(table, row)
                elif self._by_role:
                    entry = self._role(whole, row, skills)
                elif table.kind == "main" and entry.row is not row:
                    self._require_sequel(key, entry, skills, seen)
                seen.update((id(entry), skill) for skill in skills if self._single)
                entry.skills += skills
                entry.levels += levels
                self._read_fields(row, whole, entry, skills)

    def _id(self, row: Row, last: str | None, skills: list[str]) -> str:
        table = self._table
        if key := table.ids.get(row.number):
            return key
        goes_on = table.at(row, "role") or (self._single and skills and self._only_adds(row))
        if table.at(row, "id") is None and last and goes_on:
            return last  # the id is given once, as in merged cells
        return as_text(table.at(row, "id"), "id")

    def _only_adds(self, row: Row) -> bool:
        """Whether a row has nothing but a skill, and figures about it."""
        columns = self._table.columns
        about = {
            c for name in ("skills", "level", "seats", *SCHEDULE) for c in columns.get(name, ())
        }
        return all(
            cell is None
            or c in about
            or (c not in self._grid.readings and least_reading(cell) is not None)
            for c, cell in enumerate(row.cells)
        )

    def _require_sequel(
        self, key: str, entry: Entry, skills: list[str], seen: set[tuple[int, str]]
    ) -> None:
        if entry.table is not self._table:
            raise InputError(f"duplicate id {quoted(key)}, also in {entry.table.grid.sheet.label}")
        if not self._single or all((id(entry), skill) in seen for skill in skills):
            raise InputError(f"duplicate id {quoted(key)}, first in row {entry.row.number}")

    def _rows_are_roles(self) -> bool:
        table, columns = self._table, self._table.columns
        scheduled = [columns[name][0] for name in SCHEDULE if name in columns]
        if table.is_own or not (table.matrix or "skills" in columns):
            return False
        if "role" in columns or (scheduled and table.kind != "main"):
            return True
        if "seats" in columns and not self._single and table.kind != "main":
            return True
        for rows in table.rows_by_id().values():
            listed = [text_at(row, columns.get("skills", [])) for row in rows]
            adds_skills = self._single and len(set(listed)) == len(rows)
            if "seats" in columns and len(rows) > 1 and not adds_skills:
                return True
            if any(len({str(row.at(c)) for row in rows} - {"None"}) > 1 for c in scheduled):
                return True
        return False

    def _role(self, project: Entry, row: Row, skills: list[str]) -> Entry:
        """Return a row's role: a new one, unless the row adds a skill to one of its name."""
        named = text_at(row, self._table.columns.get("role", []))
        last = next(reversed(project.parts.values()), None)
        if last and "role" in self._table.columns and self._single and not named:
            return last
        label = name = named or ", ".join(skills) or "role"
        same = project.parts.get(named)
        if same and self._single and not set(skills) <= set(same.skills):
            return same
        if label in project.parts:
            name = f"{label} {len(project.parts) + 1}"
        return project.parts.setdefault(name, Entry(self._table, row))

    def _read_fields(self, row: Row, whole: Entry, entry: Entry, skills: list[str]) -> None:
        table, grid = self._table, self._grid
        if "name" in table.columns and (name := text_at(row, table.columns["name"])):
            with grid.cell(row, table.columns["name"][0]):
                _put(whole, "name", name)
        elif table.at(row, "name") is not None:
            grid.pass_over(row, table.columns["name"][0])
        for column in table.columns.get("tags", ()):
            with grid.cell(row, column):
                entry.fields.setdefault("tags", []).extend(
                    map(str, SkillLists().split(row.at(column)))
                )
        for name, read in self._readers.items():
            cell = row.at(column := table.columns[name][0])
            if cell is None or (marks.is_blank(cell) and not (table.is_own and name == "group")):
                continue
            try:
                value = read(cell, row)
                if name == "seats" and skills and self._counts_are_of_skills:
                    entry.counts[skills[0]] = entry.counts.get(skills[0], 0) + value
                elif value is not None:
                    _put(whole if name == "group" else entry, name, value)
            except InputError as error:
                whole.is_faulty = True
                grid.note(error, row, column)

    def _skills(self, row: Row) -> tuple[list[str], list[tuple[str, Level]]]:
        table, grid = self._table, self._grid
        skills, levels = list[str](), list[tuple[str, Level]]()
        for column in table.columns.get("skills", ()):
            with grid.cell(row, column):
                skills += (listed := self._lists.split(row.at(column)))
                if (beside := self._level_of.get(column)) is not None:
                    levels += self._levels(listed, row, beside)
        for column, cell in enumerate(row.cells) if self._matrix else ():
            if cell is not None and column in self._matrix:
                with grid.cell(row, column):
                    if self._is_held(cell):
                        skills.append(as_text(grid.header.cells[column], "the header"))
                        if marks.mark(cell) is None:
                            levels.append((skills[-1], Level(cell, grid.cell(row, column), True)))
        for column in table.columns.get("levels", ()):
            with grid.cell(row, column):
                given = own_columns.levels_in(row.at(column)).items()
                levels += [(skill, Level(cell, grid.cell(row, column))) for skill, cell in given]
        return skills, levels

    def _levels(self, skills: list[str], row: Row, column: int) -> list[tuple[str, Level]]:
        """A level is for all the skills beside it, unless there is one for each."""
        if (cell := row.at(column)) is None or (marks.is_blank(cell) and marks.level_in(cell) != 0):
            return []
        if not skills:
            self._grid.pass_over(row, column)
        each = SkillLists().split(cell) if len(skills) > 1 and isinstance(cell, str | list) else []
        cells = each if len(each) == len(skills) else [cell] * len(skills)
        return [
            (s, Level(c, self._grid.cell(row, column))) for s, c in zip(skills, cells, strict=True)
        ]

    def _is_held(self, cell: Any) -> bool:
        said = self._cross if str(cell).casefold() in marks.CROSSES else marks.mark(cell)
        is_number = str(cell).isdecimal()  # a scale for numbers is one of priorities
        level = None if is_number else self._table.answers.score(cell)
        if level is None and said is None:
            level = marks.level_in(cell)
        if level is None and said is None:
            raise InputError(f"{quoted(cell)} is not a mark; use x, 1 or a level, and blank or 0")
        return bool(said if level is None else level)

    def _meaning_of_cross(self) -> bool:
        """Alone, x means yes. Beside ticks it means no, if nothing else does."""
        grid, matrix = self._grid, self._table.matrix
        seen = {str(cell).casefold() for column in matrix for cell in grid.filled(column)}
        seen |= {"" for column in matrix if len(grid.filled(column)) < len(grid.rows)}
        crosses = sorted(c for c in seen & marks.CROSSES if grid.answers.score(c) is None)
        if not crosses or not seen & marks.TICKS:
            return True
        yes, no = (flag("scale", crosses[0], score) for score in "10")
        others = seen - marks.CROSSES - marks.TICKS
        if others == {""}:
            grid.ask(
                f"beside ticks and blanks, does {crosses[0]} mean yes or no? Give {yes} or {no}"
            )
        else:
            meant, advice = ("yes", no) if others else ("no", yes)
            grid.doubt(
                f"beside ticks, {crosses[0]} is read as {meant}; if that is wrong, give {advice}"
            )
        return bool(others)


def _put(entry: Entry, name: str, value: Any) -> None:
    first = entry.fields.setdefault(name, value)
    if first != value and not (name == "name" and skill_key(first) == skill_key(value)):
        raise InputError(
            f"duplicate id with another {name}: {value} here, {first} in row {entry.row.number}"
        )
