"""What a sheet seems to be at a glance: by its title, and by its headers."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from typing import Any

from teamhire_cp.data.errors import InputError
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.cells.sheets import Row, Sheet
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.fields import DETAILS, RULE_COLUMNS, SIDE_OF, SIDES
from teamhire_cp.io.tables.grid import Grid
from teamhire_cp.io.tables.meaning import headers
from teamhire_cp.io.tables.meaning.vocabulary import BOOKING_ENDS, PERSON, WORK

TITLED = 4
USUAL_TITLES = {
    "experts": "experts?|people|staff|employees|candidates|freelancers",
    "projects": "projects?|jobs|tasks|postings",
    "rules": "rules",
    "preferences": "preferences",
}
_SKILLS = r"(skills?|competenc\w+)( (matrix|inventory|list|levels|map|mapping))?"
_LIST = "( (list|master|data|pool|roster))?"
_NEEDS = "(skill )?requirements|roles|demand|needs|positions"
_ABSENCES = "bookings|allocations|assignments|absences|leaves?|holidays|vacations?|time off|pto"
_TITLES = {
    "experts": f"{PERSON}s?{_LIST}|team|workforce|roster|bench|externals",
    "projects": f"{WORK}s?{_LIST}|projekte|opportunities|pipeline",
    "skills": f"(({PERSON}|people)s? )?({_SKILLS}|rates|costs|salaries)",
    "project-skills": f"(({WORK}|required|role) )?({_SKILLS}|{_NEEDS})",
    "bookings": rf"(\w+ )?({_ABSENCES})",
    "rules": "constraints",
}


def kinds_titled(title: str) -> list[str]:
    """Return the kinds of table that a title suggests."""
    words = headers.normal(title)
    found = (
        kind
        for titles in (USUAL_TITLES, _TITLES)
        for kind, p in titles.items()
        if re.fullmatch(p, words)
    )
    return list(dict.fromkeys(found))


def header_score(cells: Sequence[Any], kind: str, answers: Answers) -> float:
    """Return how much a row looks like the header of a kind of table."""
    if kind in RULE_COLUMNS:
        return len(set(map(headers.key, cells)) & set(RULE_COLUMNS[kind]))
    return headers.header_score(cells, SIDE_OF[kind], answers)


class Glance:
    """One sheet. Its header row, and what that says, depend on the side that it is taken for."""

    def __init__(self, sheet: Sheet, answers: Answers) -> None:
        self.sheet, self.kinds, self._answers = sheet, kinds_titled(sheet.title), answers
        self.header, self.fields = functools.cache(self._header), functools.cache(self._fields)

    def grid(self, kind: str) -> Grid:
        if not self.sheet.rows:
            raise InputError(f"{self.sheet.name}: the table is empty")
        return Grid.under(self.header(SIDE_OF[kind] or kind), self.sheet)

    def has_usual_title(self, kind: str) -> bool:
        return headers.says(self.sheet.title, USUAL_TITLES[kind])

    def holds(self, kind: str) -> bool:
        """Whether it is a sheet of rules, or of preferences."""
        has_rules = any("rule" in map(headers.normal, row.cells) for row in self.sheet.rows[:5])
        return self.has_usual_title(kind) or (kind in self.kinds and has_rules)

    def names_records(self, side: str) -> bool:
        """Whether a header says whose ids it has, unlike a plain `ID` or `Name`."""
        pattern = rf"({PERSON if side == 'experts' else WORK})\b(?! title)"
        cells = (cell for cell in self.header(side).cells if headers.identifies(cell, side))
        return any(re.match(pattern, headers.normal(cell)) for cell in cells)

    @property
    def is_dated(self) -> bool:
        cells = self.header("projects").cells
        has_ends = all(any(headers.says(c, end) for c in cells) for end in BOOKING_ENDS.values())
        return has_ends or bool({"start", "end"} & self.fields("projects").keys())

    def rank(self, side: str) -> int:
        """Return how surely it lists a side's records. From `TITLED` up, its title says so."""
        if self.has_usual_title(side):
            return TITLED + 1
        if {"id", "skills"}.isdisjoint(self.fields(side)):
            return 0
        if self.kinds:
            return TITLED if side in self.kinds else int(DETAILS[side] in self.kinds)
        is_priced = {"id", "cost"} <= self.fields("experts").keys()
        people, work = map(self.names_records, SIDES)
        if side == "experts":
            return 3 if is_priced else 2 * (people or not work)
        return 0 if is_priced or people else 2 + work

    def lists_other_people_than(self, first: Glance) -> bool:
        """Whether a sheet such as Contractors has other people, with their skills."""
        found, theirs = self.fields("experts"), first.fields("experts")
        if "experts" not in self.kinds or not {"id", "skills"} <= found.keys():
            return False
        are_priced_alike = ("cost" in found) == ("cost" in theirs) or self._answers.salaried
        return bool(are_priced_alike) and self._keys().isdisjoint(first._keys())

    def _keys(self) -> set[str]:
        top, columns = self.header("experts").number, self.fields("experts").get("id", ())
        rows = (row for row in self.sheet.rows if row.number > top)
        cells = {str(row.at(column)) for row in rows for column in columns}
        return cells - {"None", *map(str, self.header("experts").cells)}

    def _header(self, kind: str) -> Row:
        if not self.sheet.rows:
            return Row(0, [])
        return headers.header_row(
            self.sheet, lambda cells: header_score(cells, kind, self._answers)
        )

    def _fields(self, side: str) -> dict[str, list[int]]:
        """Return the columns by what their headers would mean on one side."""
        found: dict[str, list[int]] = {}
        given = self._answers.named(side).items()
        named = {skill_key(title): field for field, titles in given for title in titles}
        for column, cell in enumerate(self.header(side).cells):
            heading = headers.heading(cell, side)
            fields = [named.get(skill_key(str(cell))), heading.field if heading else None]
            for field in filter(None, fields + ["id"] * headers.identifies(cell, side)):
                found.setdefault(field, []).append(column)
        return found
