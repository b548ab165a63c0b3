"""What a user has said about how to read their tables: as flags, as a mapping, or in a file."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted, require_choice
from teamhire_cp.io import files, json_format
from teamhire_cp.io.decoding import decode
from teamhire_cp.io.notation.units import Unit
from teamhire_cp.io.tables.fields import COLUMN_KEYS, SIDE_OF, USES

Pairs = tuple[tuple[str, str], ...]

VERSION = 2
USUAL_WEEK = 40
_PAIRED = ("column", "sheet", "skip", "only", "unit", "scale", "same")
_LISTED = ("use", "ignore", "accept", "salaried", "signed")
_NUMBERS = ("week", "short_leave")
_CHOICES = {
    "decimal": (".", ","),
    "dates": ("dmy", "mdy"),
    "numbers": ("counts", "levels"),
    "pay": ("actual", "full-time"),
}


class Earlier(NamedTuple):
    """How a column was read when the answers were saved."""

    table: str
    column: str
    read_as: str


@dataclass(frozen=True)
class Answers:
    """Each field but the last is the flag of its name."""

    column: Pairs = ()
    sheet: Pairs = ()
    use: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    accept: tuple[str, ...] = ()
    skip: Pairs = ()
    only: Pairs = ()
    unit: Pairs = ()
    scale: Pairs = ()
    same: Pairs = ()
    salaried: tuple[str, ...] = ()
    signed: tuple[str, ...] = ()
    short_leave: int | None = None
    separator: str | None = None
    numbers: str | None = None
    dates: str | None = None
    pay: str | None = None
    week: float | None = None
    decimal: str | None = None
    encoding: str | None = None
    reading: tuple[Earlier, ...] = ()

    @classmethod
    def of(cls, given: Mapping[str, Any] | files.AnyPath | None) -> Answers:
        """Take a mapping from flags to their values, or read one from a file."""
        if isinstance(given, str | os.PathLike):
            with files.blaming(given):
                text = decode(files.read_bytes(given), None, lambda _: None)
                return cls.of(json_format.parse_object(text, newest=VERSION))
        if not isinstance(given, Mapping | None):
            raise InputError(f"answers must be a mapping or a path, not {quoted(given)}")
        found: dict[str, Any] = {}
        for key, value in (given or {}).items():
            name = "short_leave" if key == "short-leave" else key
            require_choice("answer", name, ["version", *(field.name for field in fields(cls))])
            if value is not None and name != "version":
                found[name] = _cleaned(name, value)
        return cls(**found)

    def __or__(self, later: Answers) -> Answers:
        """Add later answers, which replace what was said of the same thing."""
        changes = {name: value for name, value in vars(later).items() if value not in (None, ())}
        for name in changes.keys() & _LISTED:
            changes[name] = tuple(dict.fromkeys(getattr(self, name) + changes[name]))
        for name in changes.keys() & _PAIRED:
            said = set() if name in ("skip", "sheet") else {key for key, _ in changes[name]}
            kept = (pair for pair in getattr(self, name) if pair[0] not in said)
            changes[name] = tuple(dict.fromkeys((*kept, *changes[name])))
        return replace(self, **changes)

    def and_typed(self, flags: str) -> Answers:
        """Return the answers as if these flags had been typed after the others."""
        document = self.document()
        for name, value in _flags_in(flags):
            is_added = name in _PAIRED + _LISTED
            document[name] = [*document.get(name, ()), value] if is_added else value
        return replace(self.of(document), reading=self.reading)

    def document(self) -> dict[str, Any]:
        """Return the flags as plain data, spelt as they are typed."""
        document: dict[str, Any] = {"version": VERSION}
        for name, value in vars(self).items():
            if value not in (None, ()) and name != "reading":
                typed = [*map("=".join, value)] if name in _PAIRED else value
                document[name.replace("_", "-")] = typed
        return document

    @property
    def hours_a_week(self) -> float:
        return self.week or USUAL_WEEK

    def uses(self, word: str) -> bool:
        """Whether a word for `--use` is given, or a column is named for one of its fields."""
        named = (USES.get(COLUMN_KEYS[key][1]) for key, header in self.column if header)
        words = {"hours", "rates"} if word in ("hours", "rates") else {word}  # neither works alone
        return not {"all", *words}.isdisjoint([*self.use, *named])

    def named(self, side: str) -> dict[str, list[str]]:
        """Return the headers given for each of a side's fields; none says that it has no column."""
        found: dict[str, list[str]] = {}
        for key, header in self.column:
            if COLUMN_KEYS[key][0] == side:
                found.setdefault(COLUMN_KEYS[key][1], []).extend([header] if header else [])
        return found

    def accepts(self, name: object) -> bool:
        """Whether `--accept` names a row, a column or a doubt."""
        return values.skill_key(str(name)) in map(values.skill_key, self.accept)

    def score(self, word: object) -> float | None:
        """Return the number that `--scale` gives a word."""
        key = values.skill_key(str(word)) if self.scale else None
        return next((_number(n) for w, n in self.scale if values.skill_key(w) == key), None)


def _flags_in(typed: str) -> list[tuple[str, Any]]:
    with suppress(ValueError):
        words = shlex.split(typed)
        pairs = list(zip(words[::2], words[1::2], strict=True))
        if all(flag.startswith("--") for flag, _ in pairs):
            return [(flag[2:], _typed(flag[2:], value)) for flag, value in pairs]
    raise InputError(
        f"{quoted(typed)} is neither a number of the list, nor flags with their values"
    )


def _typed(flag: str, value: str) -> Any:
    return _number(value) if flag.replace("-", "_") in _NUMBERS else value


def _cleaned(name: str, given: Any) -> Any:
    if name in _PAIRED:
        return tuple(_checked(name, key.strip(), value) for key, value in _pairs(name, given))
    if name in _LISTED and name != "use":
        return _texts(name, given)
    if name == "short_leave":
        return values.count(given, "short-leave")
    if name == "reading":
        return _earlier(given)
    if name == "use":
        words = [word.strip() for item in _texts(name, given) for word in item.split(",")]
        for word in words:
            require_choice("use", word, (*dict.fromkeys(USES.values()), "all"))
        return tuple(words)
    if name == "week":
        if not 0 < values.number(given, name) <= 168:
            raise InputError(f"week must be the hours of a full working week, not {given}")
        return given
    if name in _CHOICES and given not in _CHOICES[name]:
        choices = " or ".join(map(repr, _CHOICES[name]))
        raise InputError(f"{name} must be {choices}, not {quoted(given)}")
    return " " if name == "separator" and given in (" ", "space") else values.text(given, name)


def _earlier(tables: Any) -> tuple[Earlier, ...]:
    try:
        found = ((t["table"], c["column"], c["read_as"]) for t in tables for c in t["columns"])
        return tuple(Earlier(*map(str, column)) for column in found)
    except (TypeError, KeyError):
        raise InputError(
            "its reading is not as --save-answers writes it; delete that key"
        ) from None


def _texts(name: str, given: Any) -> tuple[str, ...]:
    return values.texts([given] if isinstance(given, str) else given, name)


def _pairs(name: str, given: Any) -> Iterable[tuple[str, str]]:
    if isinstance(given, Mapping):
        for key, value in given.items():
            for item in value if isinstance(value, list | tuple) else [value]:
                yield values.text(key, f"a key of {name}"), "" if item is None else str(item)
        return
    for text in _texts(name, given):
        for item in text.split(",") if name == "scale" else [text]:
            if "=" not in item and (name, item) != ("same", "alike"):
                raise InputError(f"--{name} takes NAME=VALUE, not {quoted(item)}")
            yield item.partition("=")[::2]


def _checked(name: str, key: str, value: str) -> tuple[str, str]:
    if name == "column":
        key = key.replace("_", "-")
        key = key if key in COLUMN_KEYS or f"project-{key}" not in COLUMN_KEYS else f"project-{key}"
        require_choice("column", key, COLUMN_KEYS)
    elif name == "sheet":
        require_choice("kind of sheet", key, SIDE_OF)
    elif name == "scale":
        _number(value)
    elif name == "unit" and not Unit.named_in(value):
        raise InputError(f"unknown unit {quoted(value)}; try hours/week, days, percent or fte")
    elif name == "same" and not value.strip() and key != "alike":
        raise InputError(f"--same takes SKILL=SKILL or alike, not {quoted(f'{key}=')}")
    return key, value


def _number(text: str) -> float:
    try:
        return values.amount(int(text) if text.strip().isdecimal() else float(text), "a score")
    except ValueError:
        raise InputError(f"--scale takes WORD=NUMBER, but {quoted(text)} is no score") from None
