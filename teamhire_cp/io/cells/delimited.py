"""Text files whose cells are separated by commas, semicolons, tabs or bars."""

from __future__ import annotations

import csv
import functools
import io
import itertools
import re
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from teamhire_cp.data.errors import InputError
from teamhire_cp.io import files
from teamhire_cp.io.cells.sheets import (
    ERROR_VALUES,
    HEADER_SEARCH_ROWS,
    Sheet,
    Unreadable,
    clean,
    rows_from,
)

DELIMITERS = ",;\t|"
# What a spreadsheet would take for a formula, or for a formula's failure.
_GUARDED = re.compile(rf"'*(?:[=+\-@\t\r]|{ERROR_VALUES}$)")
_limit_lock = threading.Lock()


def from_text(path: Path, text: str, header_score: Callable[[Sequence[Any]], float]) -> Sheet:
    """Split a text by the delimiter under which one of its first rows looks most like a header."""
    if max(map(text.count, DELIMITERS + "\n")) > files.MOST_VALUES:
        raise InputError(f"the table is too large: the limit is {files.MOST_VALUES:,} cells")

    top, score = text[:200_000], functools.cache(header_score)

    def fit(delimiter: str) -> tuple[float, int, int]:
        lines = csv.reader(io.StringIO(top, newline=""), delimiter=delimiter)
        first = list(itertools.islice(filter(any, lines), HEADER_SEARCH_ROWS))
        alike = Counter(len(cells) for cells in first if len(cells) > 1)
        ranks = ((score(tuple(cells)), alike[len(cells)], len(cells)) for cells in first)
        return max(ranks, default=(0, 0, 0))

    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.I)
    with _long_cells():
        known = declared and declared[1] in DELIMITERS
        delimiter = declared[1] if declared and known else max(DELIMITERS, key=fit)
        rows = rows_from(_records(text, delimiter), functools.cache(_cell))
    ends_abruptly = not text.endswith(("\n", "\r"))
    return Sheet(str(path), path.name, path.stem, rows, delimiter, ends_abruptly)


def guarded(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _GUARDED.match(text) else text


@contextmanager
def _long_cells() -> Iterator[None]:
    """Lift the csv module's limit for a while; it holds for the whole process."""
    with _limit_lock:
        usual = csv.field_size_limit(files.MOST_BYTES)
        try:
            yield
        finally:
            csv.field_size_limit(usual)


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[Any]]]:
    # A closing line shows whether the last quote was closed, which the lenient reader keeps quiet.
    lines = itertools.chain(io.StringIO(text, newline=""), ["\0"])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for number, cells in enumerate(reader, start=1):
        if cells == ["\0"]:
            return
        if cells and "\0" in cells[-1]:
            raise InputError(f"row {number}: a quote is never closed: truncated?")
        yield number, cells


def _cell(text: str) -> Any:
    if text.startswith(("'", "#")) and _GUARDED.match(text):
        return clean(text[1:]) if text.startswith("'") else Unreadable.error_value(text)
    return clean(text)
