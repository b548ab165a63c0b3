"""A sheet under its header row, as columns. Nothing here knows what they mean."""

from __future__ import annotations

import itertools
import operator
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.values import skill_key, tidy
from teamhire_cp.io import files
from teamhire_cp.io.cells.sheets import Row, Sheet, sign_of
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.lists import as_text
from teamhire_cp.io.notation.units import Unit, split_unit

SAMPLE = 500  # cells, to tell what a column holds


@dataclass(frozen=True, eq=False)
class Column:
    """A header, and the cells below it that are not blank. Equal cells are looked at only once."""

    header: Any
    places: Sequence[int]  # of those cells, among the grid's rows
    filled: Sequence[Any]

    @cached_property
    def _keys(self) -> Sequence[Any]:
        """What tells cells apart: to Python, 1 equals TRUE, and also 100%."""
        if set(map(type, self.filled)) <= {str}:
            return self.filled
        return [cell if type(cell) is str else (repr(cell), sign_of(cell)) for cell in self.filled]

    @cached_property
    def _by_key(self) -> dict[Any, Any]:
        return dict(zip(self._keys, self.filled, strict=True))

    @property
    def distinct(self) -> Collection[Any]:
        return self._by_key.values()

    @cached_property
    def sample(self) -> list[Any]:
        """Some of the cells that say something."""
        spread = self.filled[:: len(self.filled) // SAMPLE + 1]
        return [cell for cell in spread if not marks.is_blank(cell)]

    @cached_property
    def is_graded(self) -> bool:
        """Whether it has marks or low levels, for the most part."""
        return marks.are_graded(self.sample)

    @cached_property
    def is_marks(self) -> bool:
        return all(marks.mark(cell) is not None for cell in self.sample)

    @cached_property
    def units(self) -> set[Unit]:
        """The units that its cells name."""
        return {split_unit(cell)[1] for cell in self.distinct} - {Unit()}

    def values(self, read: Callable[[Any], Any]) -> Iterator[tuple[int, Any]]:
        """Yield the place of each cell with its value, or else with the error that it raises."""
        found = {}
        for key, cell in self._by_key.items():
            files.mind_memory()
            found[key] = attempt(read, cell)
        return zip(self.places, map(found.__getitem__, self._keys), strict=True)


@dataclass(frozen=True, eq=False)
class Grid:
    """A row is known by its place in `rows`, and a column by its place in `columns`."""

    sheet: Sheet
    header: Row
    rows: Sequence[Row]

    @classmethod
    def under(cls, header: Row, sheet: Sheet) -> Grid:
        """A printed list may repeat its header on each page."""
        below = [r for r in sheet.rows if r.number > header.number and r.cells != header.cells]
        return cls(sheet, header, below)

    def without(self, places: Collection[int]) -> Grid:
        kept = [row for place, row in enumerate(self.rows) if place not in places]
        return Grid(self.sheet, self.header, kept) if places else self

    @cached_property
    def columns(self) -> list[Column]:
        rows = [row.cells for row in self.rows]
        if max(map(len, rows), default=0) * len(rows) > 50 * files.MOST_VALUES:
            raise InputError(f"{self.sheet.name}: some cells lie too far to the right; clear them")
        found, places = [], list(range(len(rows)))
        for header, *cells in itertools.zip_longest(self.header.cells, *rows):
            is_filled = map(operator.is_not, cells, itertools.repeat(None))
            where = list(itertools.compress(places, is_filled))
            found.append(Column(header, where, list(map(cells.__getitem__, where))))
        return found

    def texts(self, columns: Sequence[int]) -> list[str]:
        """Return each row's text in some columns, such as a first and a last name."""
        texts = [""] * len(self.rows)
        for column in columns:
            for place, text in self.columns[column].values(_text):
                texts[place] = f"{texts[place]} {text}".strip() if texts[place] else text
        return texts

    @cached_property
    def _times_headed(self) -> Counter[str]:
        return Counter(skill_key(str(cell)) for cell in self.header.cells if cell is not None)

    def title(self, column: int) -> str:
        """Return what a flag calls a column: its header, or else its number."""
        cell = self.header.at(column)
        unique = cell is not None and self._times_headed[skill_key(str(cell))] == 1
        return tidy(str(cell)) if unique and "=" not in str(cell) else f"#{column + 1}"

    def shown(self, column: int) -> str:
        """Return what a message calls a column."""
        cell = self.header.at(column)
        return f"column {column + 1}" if cell is None else quoted(tidy(str(cell)))

    def find(self, title: str) -> list[int]:
        """Return the columns with a header, or with a number such as `#3`."""
        key, cells = skill_key(title), enumerate(self.header.cells)
        if found := [c for c, cell in cells if cell is not None and skill_key(str(cell)) == key]:
            return found
        numbers = range(len(self.columns)) if title.startswith("#") else ()
        return [column for column in numbers if title == f"#{column + 1}"]


def attempt(read: Callable[..., Any], *cells: Any) -> Any:
    """Return what a function makes of cells, or the error with which it refuses them."""
    try:
        return read(*cells)
    except InputError as error:
        return error.with_traceback(None)


def _text(cell: Any) -> str:
    if type(cell) is str and "\n" not in cell:
        return cell
    return as_text(cell, "") if isinstance(cell, str | int | float) else ""
