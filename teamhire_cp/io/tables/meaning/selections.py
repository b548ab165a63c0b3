"""The rows that a flag such as `--skip Status=Done,Lost` chooses, however the cells are spelt."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from teamhire_cp.data.errors import did_you_mean, quoted
from teamhire_cp.data.values import exact, skill_key
from teamhire_cp.io.cells.sheets import sign_of, signed
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.lists import as_text
from teamhire_cp.io.questions import Question
from teamhire_cp.io.tables.reading import Note, Table


class Selection(NamedTuple):
    """What a flag chooses under one header."""

    keys: set[str]  # of the chosen cells
    columns: dict[tuple[Table, int], str]  # those with any, each with its chosen values in words
    doubts: list[Note | Question]


def by_header(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """Return the values that some flags give each header."""
    wanted = defaultdict(list)
    for header, value in pairs:
        wanted[header].append(value)
    return wanted


def select(tables: Sequence[Table], flag: str, header: str, given: list[str]) -> Selection:
    """Find the cells. Only `skip` may choose none at all without a question."""
    held = {(t, c): set(keys_in(t, c)) for t in tables for c in t.find(header)}
    if not held:
        known = [str(cell) for table in tables for cell in table.grid.header.cells if cell]
        absent = f"--{flag}: there is no column {quoted(header)}{did_you_mean(header, known)}"
        return Selection(set(), {}, [Question(absent)])
    anywhere = set().union(*held.values())
    parts = ([text] if _spellings(text) & anywhere else text.split(",") for text in given)
    words = {word.strip(): _spellings(word) for some in parts for word in some}
    chosen = set().union(*words.values())
    doubt = Note if flag == "skip" or chosen & anywhere else Question
    doubts = [
        doubt(f"--{flag}: no {quoted(header)} is {quoted(word)}{did_you_mean(word, anywhere)}")
        for word, keys in words.items()
        if not keys & anywhere
    ]
    shown = {
        place: " or ".join(quoted(word) for word, keys in words.items() if keys & present)
        for place, present in held.items()
    }
    return Selection(chosen, {place: text for place, text in shown.items() if text}, doubts)


def keys_in(table: Table, column: int) -> list[str]:
    """Return the key of each row's cell."""
    keys = [""] * len(table.grid.rows)
    cells = table[column]
    for place, key in cells.values(
        lambda cell: key_of(_as_shown(cell), among_marks=cells.is_marks)
    ):
        keys[place] = key
    return keys


def _as_shown(cell: Any) -> str:
    if sign_of(cell) == "%":
        return f"{as_text(float(exact(cell + 0) * 100), '')}%"
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    return as_text(cell, "") if isinstance(cell, str | int | float) else ""


def key_of(text: str, *, among_marks: bool = False) -> str:
    """Return what spellings of a value share, so that `No` finds FALSE, and among marks 0."""
    text = text.strip()
    is_mark = not marks.is_blank(text) and (among_marks or (text.isalpha() and len(text) > 1))
    said = marks.mark(text) if is_mark else None
    return skill_key(text).replace(" %", "%") if said is None else "yes" if said else "no"


def _spellings(typed: str) -> set[str]:
    """Return the keys of the cells that a flag's value may mean. A sheet stores 10% as 0.1."""
    keys = {key_of(typed), key_of(typed, among_marks=True)}
    with suppress(ValueError, OverflowError):
        keys.add(_as_shown(signed(float(typed), "%")))
    return keys
