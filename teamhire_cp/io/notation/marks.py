"""Cells that say yes, no, nothing, or how well."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable
from typing import Any

from teamhire_cp.data.values import skill_key

TICKS, CROSSES = {"✓", "✔", "✔️", "✅", "☑"}, {"x", "×"}
_YES = {*TICKS, *CROSSES, "1", "1.0", "y", "yes", "true", "t", "*", "•", "ja", "oui", "wahr"}
_PLACEHOLDERS = {"-", "--", "–", "—", "n/a", "n.a.", "none", "null", "nan", "tbd", "tbc", "?"}
_NO = {"0", "0.0", "n", "no", "false", "f", "☐", "✗", "✘", "❌", "nein", "non", "falsch"}
_NO |= _PLACEHOLDERS - {"?", "tbd", "tbc"}
_SCALE = (
    "none, no, no experience",
    "beginner, basic, novice, junior, elementary, familiar, low, grundkenntnisse",
    "intermediate, mid, mid-level, medium, competent, working knowledge",
    "advanced, proficient, senior, experienced, high, fortgeschritten",
    "expert, lead, principal, critical, experte",
    "master",
)
LEVEL_WORDS = {word: level for level, words in enumerate(_SCALE) for word in words.split(", ")}
HIGHEST_LEVEL = 10  # of what is taken for a level unasked
_LEVEL = re.compile(
    r"(?:level |lvl |l|[^\W\d]+ \(|>=|≥)? ?(\d{1,3}(?:[.,]\d\d?)?)"
    r"(?:[+%)]|/\d+| ?[-–=:.]? \(?[^\W\d][^\d]*|[-–][^\W\d]+)?"
)
_WITH_LEVEL = re.compile(r"(.+?) ?(?:[(\[]([^()\[\]]+)[)\]]|(?:>=|[=:≥]| [-–]) ?([^=:]+))")


def mark(cell: Any) -> bool | None:
    """Return whether a cell says yes, or None if it is no mark at all."""
    text = "0" if cell is None else str(cell).casefold()
    return True if text in _YES else False if text in _NO else None


def notation(cell: Any) -> str:
    """Return the way in which a mark or a level is written."""
    text = str(cell).casefold()
    if mark(cell) is None:
        return "level word" if is_level_word(cell) else "number"
    if text in ("true", "false", "t", "f", "wahr", "falsch"):
        return "truth value"
    return "bit" if text[0].isdigit() else "word" if text.isalpha() and text != "x" else "sign"


def is_blank(cell: Any) -> bool:
    """Whether a cell is empty, or has what people type for nothing, such as a dash."""
    return cell is None or (isinstance(cell, str) and cell.casefold() in _PLACEHOLDERS)


def level_in(cell: Any) -> float | None:
    """Return the level that a cell gives, as in `3`, `L3`, `3 - Advanced`, `Advanced` or `★★★`."""
    if isinstance(cell, str):
        return _level_in(cell[:100])
    return cell if type(cell) is not bool and isinstance(cell, int | float) and cell >= 0 else None


def is_level_word(cell: Any) -> bool:
    return isinstance(cell, str) and skill_key(cell[:100]) in LEVEL_WORDS


def usual_scale(cells: Iterable[Any]) -> str:
    """Return the level words among some cells as `Basic=1,Expert=4`."""
    levels = {cell: LEVEL_WORDS[skill_key(cell)] for cell in cells if is_level_word(cell)}
    return ",".join(f"{word}={levels[word]}" for word in sorted(levels, key=levels.__getitem__))


def are_graded(cells: Iterable[Any]) -> bool:
    """Whether the cells are marks or low levels, for the most part."""
    fits = [mark(c) is not None or _is_low(level_in(c)) for c in cells]
    return 2 * sum(fits) >= len(fits)


def split_level(skill: str) -> tuple[str, str] | None:
    """Return the skill and the rest of `Python (Expert)` or `Python=3`, which may be its level."""
    found = len(skill) <= 200 and _WITH_LEVEL.fullmatch(skill)
    return (found[1], found[2] or found[3]) if found else None


def names_level(text: str) -> bool:
    """Whether what follows a skill is surely a level, and not years or a version."""
    return bool(_is_low(level_in(text)) and not re.search(r"(?i)\d\+? ?(y|mo)", text))


def _is_low(level: float | None) -> bool:
    return level is not None and level <= HIGHEST_LEVEL


@functools.lru_cache(maxsize=1000)
def _level_in(cell: str) -> float | None:
    text = skill_key(cell)
    if found := _LEVEL.fullmatch(text):
        number = float(found[1].replace(",", "."))
        return int(number) if number.is_integer() else number
    if text and not text.strip("★☆⭐*"):
        return len(text) - text.count("☆")
    return LEVEL_WORDS.get(text)
