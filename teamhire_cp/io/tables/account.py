"""The account of one reading: its questions and faults, and what was assumed or left out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from teamhire_cp.data.errors import InputError

MOST_FAULTS = 1000


class UnsettledError(InputError):
    """A doubt that a flag settles for a whole column, so that it is asked only once."""


class OrderOfDatesError(UnsettledError):
    """The same for all of a table's columns."""


class Reading(NamedTuple):
    """How a column was read."""

    table: str
    column: str
    read_as: str


class Account:
    """Gathers all that a user must hear, so that it can be said at once."""

    def __init__(self) -> None:
        self.questions: list[str] = []
        self.faults: dict[str, tuple[int, ...]] = {}  # each with its place, to sort by
        self.tables_opened = 0
        self.doubts: list[str] = []  # they could change the answer
        self.remarks: list[str] = []
        self.readings: list[Reading] = []
        self._offers: defaultdict[str, list[str]] = defaultdict(list)
        self._uses: dict[str, None] = {}

    def fault(self, *faults: str, place: tuple[int, ...] = ()) -> None:
        self.faults |= dict.fromkeys(faults, place)
        if self.is_full:
            self.settle()

    @property
    def is_full(self) -> bool:
        """Whether there are so many faults that reading on would only take time."""
        return len(self.faults) > MOST_FAULTS

    def offer(self, table: str, column: str, use: str) -> None:
        """Note a column that would count under `--use`."""
        self._offers[table].append(column)
        self._uses[use] = None

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Note the faults raised inside, and go on."""
        try:
            yield
        except InputError as error:
            if self.is_full:
                raise
            self.fault(*error.faults)

    def settle(self) -> None:
        """Raise all the open questions and the faults, if there are any."""
        if self.questions or self.faults:
            questions = list(dict.fromkeys(self.questions))
            raise InputError(*sorted(self.faults, key=self.faults.__getitem__), questions=questions)

    @property
    def warnings(self) -> list[str]:
        """What could change the answer comes first."""
        offers = "; ".join(f"{', '.join(found)} in {name}" for name, found in self._offers.items())
        advice = f"not used: {offers}; to plan with them, give --use {','.join(self._uses)}"
        return list(dict.fromkeys([*[advice] * bool(offers), *self.doubts, *self.remarks]))
