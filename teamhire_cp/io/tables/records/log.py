"""What comes up while cells become records: faults, questions and assumptions."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from teamhire_cp.data.errors import InputError, listing, quoted
from teamhire_cp.io.questions import Choice, UnsettledError, refusal
from teamhire_cp.io.tables.reading import Note, Reading, Table

MOST_FAULTS = 1000


class Place(NamedTuple):
    """A cell, or a whole row."""

    table: Table
    row: int
    column: int | None = None

    @property
    def number(self) -> int:
        """The row's number, as a spreadsheet shows it."""
        return self.table.grid.rows[self.row].number

    def __str__(self) -> str:
        row = f"{self.table.grid.sheet.name}, row {self.number}"
        if self.column is None:
            return row
        return f"{row}, column {quoted(self.table[self.column].header or self.column + 1)}"


class Log:
    """Gathers all that stops a read, beginning with the reading's questions, to say it at once."""

    def __init__(self, reading: Reading) -> None:
        self._tables, self.questions = reading.tables, list(reading.questions())
        self._asked: set[object] = set()
        self._faults: dict[str, tuple[int, ...]] = {}  # each with its place, to sort by
        self._notes: list[tuple[Table | None, Note]] = []
        self._assumed: defaultdict[Note, dict[str, None]] = defaultdict(dict)

    @property
    def is_clear(self) -> bool:
        return not self.questions and not self._faults

    def refuse(self, error: InputError, place: Place) -> None:
        """Keep a cell's faults, or its question if neither its column nor its flags have one."""
        if isinstance(error, UnsettledError):
            question = error.questions[0]
            topics = {(place.table, place.column), tuple(one.flags for one in question.choices)}
            if self._asked.isdisjoint(topics):
                self.questions.append(question.at(place))
            self._asked |= topics
            return
        order = self._tables.index(place.table), place.row, place.column or 0
        self._faults |= dict.fromkeys(error.at(place).faults, order)
        if len(self._faults) > MOST_FAULTS:  # reading on would only take time
            self.settle()

    def settle(self) -> None:
        """Raise the open questions and the faults, if there are any."""
        if not self.is_clear:
            raise refusal(sorted(self._faults, key=self._faults.__getitem__), self.questions)

    def note(self, note: Note, table: Table | None = None) -> None:
        if (table, note) not in self._notes:
            self._notes.append((table, note))

    def assume(self, text: str, whom: str, *choices: Choice, is_minor: bool = False) -> None:
        """Note something that holds for one more record, or cell."""
        self._assumed[Note(text, choices, is_minor)][whom] = None

    def notes(self) -> list[tuple[Table | None, Note]]:
        assumed = (
            note._replace(text=f"{note.text}: {listing(list(whom))}")
            for note, whom in self._assumed.items()
        )
        return [*self._notes, *((None, note) for note in assumed)]
