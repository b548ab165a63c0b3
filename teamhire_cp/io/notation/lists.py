"""Lists in a cell."""

from __future__ import annotations

import ast
import functools
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.values import skill_key, tidy
from teamhire_cp.io.notation import marks
from teamhire_cp.io.questions import choice, unsettled

SEPARATOR = re.compile(r"[;|\n•]")
_COMMA = re.compile(r",(?![^()]{0,200}\))")  # not within brackets: Office (Word, Excel)
_tidy = functools.lru_cache(maxsize=100_000)(tidy)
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


@dataclass(frozen=True)
class ListStyle:
    """How a table lists skills. A comma separates them only where that is beyond doubt."""

    separator: str | None = None
    known: frozenset[str] = frozenset()  # the skills, of all tables, that commas leave in no doubt
    has_separators: bool = False  # other than commas
    exact: bool = False  # in a table that we wrote, an entry of a JSON list hides no level

    def split(self, cell: Any) -> list[str]:
        """Return the skills in a cell."""
        if marks.is_blank(cell):
            return []
        if isinstance(cell, str) and cell[0] + cell[-1] in ("[]", "{}"):
            cell = _literal(cell)
        if not isinstance(cell, str) and isinstance(cell, Iterable):
            return [Exact(s) if self.exact and type(s) is str else s for s in _flattened(cell)]
        text = cell if isinstance(cell, str) else as_text(cell, "a skill")
        parts = _parts(text)
        if "," in text and self.separator not in (",", ";"):
            parts = [skill for part in parts for skill in self._at_commas(part, len(parts))]
        if self.separator:
            parts = [skill for part in parts for skill in part.split(self.separator)]
        return list(filter(None, map(_tidy, parts)))

    def _at_commas(self, text: str, neighbours: int) -> list[str]:
        if "," not in text or len(parts := _COMMA.split(text)) == 1:
            return [text]
        if all(_bare_key(part) in self.known for part in parts):
            return parts
        if neighbours > 1 or _bare_key(text) in self.known:
            return [text]
        if self.has_separators and not any(_bare_key(part) in self.known for part in parts):
            raise unsettled(
                f"other rows have no commas; is {quoted(text)} one skill or several?",
                choice("separator", ",", when="if commas separate skills"),
                choice("separator", ";", when="if not"),
            )
        return parts


def beyond_doubt(cells: Iterable[Any]) -> tuple[set[str], bool]:
    """Return the skills that no comma leaves in doubt, and whether any cell has a separator."""
    texts = [cell for cell in cells if isinstance(cell, str) and not cell.startswith(("[", "{"))]
    sure = [text for text in texts if "," not in text or SEPARATOR.search(text)]
    parts = _parts(";".join(sure)) if sure else []
    return set(map(_bare_key, set(parts))), len(parts) > len(sure)


def mentioned_in(cells: Iterable[Any]) -> list[str]:
    """Return the likeness of whatever may be a skill in some cells, however they are split."""
    parts = _parts(";".join(map(str, cells)), "|\n•,[]{}")
    return list(filter(None, map(_mentioned, parts)))


def _parts(text: str, signs: str = "|\n•") -> list[str]:
    """Split at semicolons and at other signs, several times as fast as a pattern would."""
    for sign in signs:
        text = text.replace(sign, ";")
    return text.split(";")


def likeness(skill: str) -> str:
    """Return what `Node.js` and `NodeJS` share. C, C++ and C# stay three."""
    return re.sub(r"[^\w+#]|_", "", key := skill_key(skill)) or key


@functools.lru_cache(maxsize=100_000)
def _mentioned(part: str) -> str:
    return likeness(_bare_key(part.strip("'\" ")))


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


@functools.lru_cache(maxsize=100_000)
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
