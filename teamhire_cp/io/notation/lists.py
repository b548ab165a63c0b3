"""Lists in a cell."""

from __future__ import annotations

import ast
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.values import skill_key, tidy
from teamhire_cp.io.notation import marks
from teamhire_cp.io.tables.account import UnsettledError

SEPARATOR = re.compile(r"[;|\n•]")
_COMMA = re.compile(r",(?![^()]{0,200}\))")  # not within brackets: Office (Word, Excel)
_NAME_KEYS = ("skill", "name", "skill_name")
_LEVEL_KEYS = ("level", "proficiency", "proficiency_level", "min_level", "min_proficiency")


class Exact(str):
    """A skill whose text hides no level; it may come with one."""

    level: Any = None


def as_text(cell: Any, what: str) -> str:
    """Return a cell as text; spreadsheets make numbers of ids that look like them."""
    if cell is None:
        raise InputError(f"{what} is missing")
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if not isinstance(cell, str | int | float):
        raise InputError(f"{what} must be text, not {cell!r:.90}")
    return tidy(str(cell))


class SkillLists:
    """Splits the cells of a column. A comma separates skills only where that is beyond doubt."""

    def __init__(
        self,
        cells: Iterable[Any] = (),
        known: set[str] | None = None,
        separator: str | None = None,
        *,
        exact: bool = False,
    ) -> None:
        """`known` gathers, over all tables, the skills that commas leave in no doubt.

        In a table with the headers that we write, the entries of a list are `exact`.
        """
        self._known, self._has_separators = set() if known is None else known, False
        self._separator, self._exact = separator, exact
        for cell in cells:
            if isinstance(cell, str) and not cell.startswith(("[", "{")):
                separated = bool(SEPARATOR.search(cell))
                self._has_separators |= separated
                if separated or "," not in cell:
                    self._known.update(map(_bare_key, SEPARATOR.split(cell)))

    def split(self, cell: Any) -> list[str]:
        """Return the skills in a cell."""
        if marks.is_blank(cell):
            return []
        if isinstance(cell, str) and cell[0] + cell[-1] in ("[]", "{}"):
            cell = _literal(cell)
        if isinstance(cell, Iterable) and not isinstance(cell, str):
            return [Exact(s) if self._exact and type(s) is str else s for s in _flattened(cell)]
        parts = SEPARATOR.split(cell if isinstance(cell, str) else as_text(cell, "a skill"))
        if self._separator not in (",", ";"):
            parts = [skill for part in parts for skill in self._at_commas(part, len(parts))]
        skills = (s for part in parts for s in part.split(self._separator or ";"))
        return list(filter(None, map(tidy, skills)))

    def _at_commas(self, text: str, neighbours: int) -> list[str]:
        if "," not in text or len(parts := _COMMA.split(text)) == 1:
            return [text]
        if all(_bare_key(part) in self._known for part in parts):
            return parts
        if neighbours > 1 or _bare_key(text) in self._known:
            return [text]
        if self._has_separators and not any(_bare_key(part) in self._known for part in parts):
            raise UnsettledError(
                f"is {quoted(text)} one skill or several? Other rows do not separate skills by "
                "commas; give --separator , if commas do, or else --separator ';'"
            )
        return parts


def mentioned_in(cell: Any) -> Iterator[str]:
    """Yield the key of whatever may be a skill in a cell, however that is to be split."""
    text = cell if isinstance(cell, str) else str(cell)
    yield from (_bare_key(part.strip("'\" ")) for part in re.split(r"[;|\n•,\[\]{}]", text))


def joined(skills: Iterable[str]) -> str:
    """Return skills as one cell that reads back the same."""
    skills = list(skills)
    if any(map(_could_be_misread, skills)):
        return json.dumps(skills, ensure_ascii=False)
    return "; ".join(skills)


def _could_be_misread(skill: str) -> bool:
    odd = SEPARATOR.search(skill) or "," in skill or skill.startswith(("[", "{"))
    has_level = type(skill) is not Exact and _bare_key(skill) != skill_key(skill)
    return bool(odd or has_level or marks.is_blank(skill))


def _bare_key(skill: str) -> str:
    parts = marks.split_level(skill.strip()) if re.search(r"[])=:≥–-]", skill) else None
    return skill_key(parts[0] if parts and marks.names_level(parts[1]) else skill)


def _flattened(given: Iterable[Any]) -> Iterator[str]:
    """Yield the skills of lists, of lists by category, and of objects that have levels."""
    if not isinstance(given, Mapping):
        for item in sorted(given, key=str) if isinstance(given, set | frozenset) else given:
            nested = isinstance(item, list | tuple | dict)
            yield from _flattened(item) if nested else [as_text(item, "a skill")]
    elif (name := next((key for key in _NAME_KEYS if key in given), None)) is not None:
        if others := given.keys() - {name, *_LEVEL_KEYS}:
            raise InputError(
                f"a skill has a name and a level, but no {quoted(min(map(str, others)))}"
            )
        yield _graded(given[name], next((given[key] for key in _LEVEL_KEYS if key in given), None))
    else:
        for key, item in given.items():
            if isinstance(item, list | tuple | dict):
                yield from _flattened(item)
            elif marks.level_in(item) is None and marks.mark(item) is None:
                raise InputError(f"{quoted(key)} must have a level or a list, not {quoted(item)}")
            elif marks.mark(item) is not False:
                yield _graded(key, None if marks.level_in(item) is None else item)


def _graded(name: Any, level: Any) -> Exact:
    skill = Exact(as_text(name, "a skill"))
    skill.level = level
    return skill


def _literal(text: str) -> Any:
    """Read a list or an object as JSON or pandas writes it, or else drop the brackets."""
    for parse in (json.loads, ast.literal_eval) if text.count("[") + text.count("{") < 100 else ():
        try:
            if isinstance(items := parse(text), list | dict | set):
                return items
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            continue
    return text[1:-1] or []
