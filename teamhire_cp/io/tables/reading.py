"""The reading: what each sheet and column means, and on what evidence.

It is one immutable value. `meaning` builds it with rules, each of which looks at a table and yields
findings; `records` then follows it, and decides nothing about a column.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from teamhire_cp.io.notation.own_columns import MARKS, PLAIN_HEADERS
from teamhire_cp.io.notation.units import Unit
from teamhire_cp.io.questions import Choice, Question, choice
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.fields import KEY_OF, SIDE_OF, SIDES, USES
from teamhire_cp.io.tables.grid import Column, Grid

MOST_NAMED = 12  # in a note
# What a column can be besides a field.
SKILL, KEY, FILTER = "a skill", "id, to join by", "to leave rows out"
UNUSED, IN_QUESTION = "not used", "in question"


class Evidence(StrEnum):
    """Why a sheet or a column is read as it is."""

    USER = "you said so"
    KNOWN = "a known header or title"
    GUESS = "a guess from the cells"


class Meaning(NamedTuple):
    """What a column is. A later one for the same column replaces it."""

    column: int
    field: str
    evidence: Evidence = Evidence.KNOWN
    detail: str = ""  # such as its unit
    read: Callable[..., Any] | None = None  # gives the value of a cell


class Note(NamedTuple):
    """Something that was assumed or left out. Unless it is minor, it could change the answer."""

    text: str
    choices: Sequence[Choice] = ()
    is_minor: bool = False


class Offer(NamedTuple):
    """What would count under `--use`."""

    what: str
    field: str


Finding = Meaning | Note | Question | Offer
Findings = Iterator[Finding]
Rule = Callable[["Table"], Iterable[Finding]]


@dataclass(frozen=True, eq=False)
class Table:
    """A sheet, and what has been found out about it."""

    grid: Grid
    kind: str  # one of `SIDE_OF`, or legend
    evidence: Evidence
    answers: Answers
    findings: tuple[Finding, ...] = ()
    ids: Sequence[str] = ()  # whom each row is about
    left_out: frozenset[str] = frozenset()  # the ids that have lost all their rows
    known: frozenset[str] = frozenset()  # the likeness of what may be a skill on the other side
    given: frozenset[str] = frozenset()  # the fields of the main table that this one adds to
    has_one_skill_a_row: bool = False
    has_roles: bool = False  # each row is a role in a project

    def plus(self, findings: Iterable[Finding]) -> Table:
        return replace(self, findings=(*self.findings, *findings))

    def after(self, *rules: Rule) -> Table:
        """Apply rules in turn, so that each sees what those before it have found."""
        table = self
        for rule in rules:
            table = table.plus(rule(table))
        return table

    def without(self, places: set[int]) -> Table:
        """Leave some rows out."""
        ids = [key for place, key in enumerate(self.ids) if place not in places]
        gone = self.left_out | {self.ids[place] for place in places}.difference(ids)
        return replace(self, grid=self.grid.without(places), ids=ids, left_out=gone)

    @property
    def side(self) -> str:
        return SIDE_OF.get(self.kind, "")

    @property
    def is_main(self) -> bool:
        """Whether it lists its side's records. Other tables add to those."""
        return self.kind in SIDES

    @cached_property
    def is_own(self) -> bool:
        """Whether we wrote it with our mark, so that all its columns count."""
        return any(mark in self.grid.header.cells for mark in MARKS.values())

    @cached_property
    def has_our_headers(self) -> bool:
        ours = PLAIN_HEADERS.get(self.side, [""])
        theirs = [str(cell).partition(" (")[0] for cell in self.grid.header.cells]
        return theirs[: len(ours)] == ours

    @cached_property
    def repeats_ids(self) -> bool:
        return len(set(self.ids) - {""}) < len(self.ids)

    @cached_property
    def meanings(self) -> Mapping[int, Meaning]:
        return {found.column: found for found in self.findings if isinstance(found, Meaning)}

    @cached_property
    def fields(self) -> Mapping[str, list[int]]:
        """The columns of each field that has any."""
        found: dict[str, list[int]] = {}
        for column in sorted(self.meanings):
            found.setdefault(self.meanings[column].field, []).append(column)
        return found

    @property
    def offered(self) -> set[str]:
        """The fields that it would have under `--use`."""
        return {found.field for found in self.findings if isinstance(found, Offer)}

    @cached_property
    def free(self) -> list[int]:
        """The columns with a header that are still to be had. One that chose the rows is."""
        taken = self.meanings.keys() - self.fields.get(FILTER, ())
        headed = (column for column, cell in enumerate(self.grid.header.cells) if cell is not None)
        return [column for column in headed if column not in taken]

    @cached_property
    def named(self) -> Mapping[str, list[int]]:
        """The columns that the user has named for a field. None says that it has no column."""
        given = self.answers.named(self.side).items()
        found = (
            (field, [c for title in titles for c in self.find(title)], titles)
            for field, titles in given
        )
        return {field: columns for field, columns, titles in found if columns or not titles}

    @property
    def lists_or_marks_skills(self) -> bool:
        return "skills" in self.fields or SKILL in self.fields

    def __getitem__(self, column: int) -> Column:
        return self.grid.columns[column]

    def numbers_of(self, *fields: str) -> list[int]:
        """Return the columns that are read as any of some fields."""
        return [column for field in fields for column in self.fields.get(field, ())]

    def columns_of(self, *fields: str) -> list[Column]:
        return [self[column] for column in self.numbers_of(*fields)]

    def skills_before(self, column: int) -> int | None:
        """Return the column of skills that a column of levels belongs to."""
        listed = self.fields.get("skills", [])
        return max((c for c in listed if c < column), default=listed[0] if listed else None)

    def find(self, title: str) -> list[int]:
        """Return the columns that a flag names, perhaps as `projects:Status`."""
        side, _, rest = title.partition(":")
        if side in SIDES and rest:
            return self.grid.find(rest) if side == self.side else []
        return self.grid.find(title)

    def uses(self, field: str) -> bool:
        """Whether a field that changes the problem is wanted."""
        return self.is_own or self.answers.uses(USES[field])

    def flagged_unit(self, column: int) -> Unit:
        given = (unit for title, unit in self.answers.unit if column in self.find(title))
        return Unit.named_in(next(given, ""))

    def stated_unit(self, column: int) -> Unit:
        """Return the unit that a flag or the header gives a column."""
        return self.flagged_unit(column) or Unit.named_in(self[column].header)

    def units(self, column: int) -> set[Unit]:
        """Return all the units that a column is said to be in."""
        return {self.stated_unit(column), *self[column].units} - {Unit()}

    def naming(self, field: str, column: int | None, when: str = "") -> Choice:
        """Return the flag that names a field's column, or says that there is none."""
        title = "" if column is None else self.grid.title(column)
        return choice("column", KEY_OF[self.side, field], title, when=when)

    def ignoring(self, column: int, when: str = "") -> Choice:
        return choice("ignore", self._title_here(column), when=when)

    def measuring(self, column: int, *units: str) -> list[Choice]:
        return [choice("unit", self._title_here(column), unit) for unit in units]

    def title_on_side(self, column: int) -> str:
        """Return what a flag calls a column, so that it leaves the other side's alone."""
        return f"{self.side}:{self.grid.title(column)}"

    def _title_here(self, column: int) -> str:
        title = self.grid.title(column)
        return self.title_on_side(column) if self.side and title.startswith("#") else title


class Unread(NamedTuple):
    """A sheet or a file that is not read."""

    label: str
    evidence: Evidence | None = None
    detail: str = ""


@dataclass(frozen=True)
class Reading:
    """What all the sheets mean."""

    answers: Answers
    tables: tuple[Table, ...] = ()
    spare: tuple[Table, ...] = ()  # unread sheets that might have the skills that are lacking
    unread: tuple[Unread, ...] = ()
    findings: tuple[Note | Question | Offer, ...] = ()  # of no single table
    in_hours: bool = False  # loads and limits are hours a week, and not plain numbers
    currency: str | None = None
    salaried: frozenset[str] = frozenset()  # the ids of those who are paid anyway
    signed: frozenset[str] = frozenset()  # the ids of the work that cannot be declined

    def of(self, *kinds: str) -> list[Table]:
        return [table for table in self.tables if table.kind in kinds]

    def side(self, side: str) -> list[Table]:
        """Return the tables that describe a side's records. Bookings are records of their own."""
        return [t for t in self.tables if t.side == side and t.kind != "bookings"]

    def fields(self, side: str) -> set[str]:
        return {field for table in self.side(side) for field in table.fields}

    def each(self, change: Callable[[Table], Table], *kinds: str) -> Reading:
        """Change the tables of some kinds."""
        return replace(self, tables=tuple(change(t) if t.kind in kinds else t for t in self.tables))

    def after(self, kinds: Iterable[str], *rules: Rule) -> Reading:
        """Apply rules to the tables of some kinds."""
        return self.each(lambda table: table.after(*rules), *kinds)

    def plus(self, findings: Iterable[Note | Question | Offer]) -> Reading:
        return replace(self, findings=(*self.findings, *findings))

    def questions(self) -> Iterator[Question]:
        """Yield what is still in doubt, each with its place."""
        for table in self.tables:
            place = f"{table.grid.sheet.name}, header in row {max(table.grid.header.number, 0)}"
            yield from (found.at(place) for found in table.findings if isinstance(found, Question))
        yield from (found for found in self.findings if isinstance(found, Question))
