"""Skills in tables: lists in a cell, and marks in a matrix."""

from __future__ import annotations

import ast
import json
import re
from collections.abc import Iterable
from typing import Any

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.values import skill_key, tidy

_SEPARATOR = re.compile(r"[;|\n•]")
_COMMA = re.compile(r",(?![^()]{0,200}\))")  # not within brackets: Office (Word, Excel)
_YES = {
    "x",
    "1",
    "1.0",
    "y",
    "yes",
    "true",
    "t",
    "✓",
    "✔",
    "✔️",
    "✅",
    "☑",
    "×",
    "*",
    "•",
    "ja",
    "oui",
    "wahr",
}
_NO = {"0", "0.0", "n", "no", "false", "f", "-", "–", "☐", "nein", "non", "falsch"}


def as_text(cell: Any, what: str) -> str:
    """Return a cell as text; spreadsheets make numbers of ids that look like them."""
    if cell is None:
        raise InputError(f"{what} is missing")
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if not isinstance(cell, str | int | float):
        raise InputError(f"{what} must be text, not {cell!r:.90}")
    return tidy(str(cell))


def mark(cell: Any) -> bool | None:
    """Return whether a matrix cell says yes, or None if it is no mark at all."""
    text = "0" if cell is None else str(cell).casefold()
    return True if text in _YES else False if text in _NO else None


class SkillLists:
    """Splits the cells of a column. A comma separates skills only where that is beyond doubt."""

    def __init__(self, cells: Iterable[Any], known: set[str]) -> None:
        """`known` gathers, over both tables, the skills that commas leave in no doubt."""
        self._known, self._has_separators = known, False
        for cell in cells:
            if isinstance(cell, str) and not cell.startswith("["):
                separated = bool(_SEPARATOR.search(cell))
                self._has_separators |= separated
                if separated or "," not in cell:
                    known.update(map(skill_key, _SEPARATOR.split(cell)))

    def split(self, cell: Any) -> list[str]:
        """Return the skills in a cell."""
        if cell is None:
            return []
        if isinstance(cell, str) and cell.startswith("[") and cell.endswith("]"):
            cell = _literal_list(cell)
        if isinstance(cell, Iterable) and not isinstance(cell, str):
            listed = sorted(cell, key=str) if isinstance(cell, set | frozenset) else cell
            return [as_text(skill, "a skill") for skill in listed]
        text = cell if isinstance(cell, str) else as_text(cell, "a skill")
        parts = _SEPARATOR.split(text)
        return [
            tidy(skill)
            for part in parts
            for skill in self._at_commas(part, len(parts))
            if tidy(skill)
        ]

    def _at_commas(self, text: str, neighbours: int) -> list[str]:
        parts = _COMMA.split(text)
        if len(parts) == 1:
            return parts
        if all(skill_key(part) in self._known for part in parts):
            return parts
        if neighbours > 1 or skill_key(text) in self._known:
            return [text]
        if self._has_separators and not any(skill_key(part) in self._known for part in parts):
            raise InputError(
                f"is {quoted(text)} one skill or several? Other rows do not separate skills by "
                "commas; put ; between skills, or after a single one"
            )
        return parts


def joined(skills: Iterable[str]) -> str:
    """Return skills as one cell that reads back the same."""
    skills = list(skills)
    if any(_SEPARATOR.search(skill) or "," in skill or skill.startswith("[") for skill in skills):
        return json.dumps(skills, ensure_ascii=False)
    return "; ".join(skills)


def _literal_list(text: str) -> Any:
    """Read a list as JSON or pandas writes it, or else drop the brackets."""
    for parse in (json.loads, ast.literal_eval) if text.count("[") < 100 else ():
        try:
            if isinstance(items := parse(text), list):
                return items
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            continue
    return text[1:-1]
