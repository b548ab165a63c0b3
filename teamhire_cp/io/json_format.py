"""Instances and results as JSON.

Version 2 of an instance adds rules and preferences, version 3 dates, hours, levels and values, and
version 4 salaries, signed work, short leave and rules on engagements.
"""

from __future__ import annotations

import dataclasses
import difflib
import functools
import json
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from datetime import date
from typing import Any

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, listing, quoted, require_choice
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Booking, Expert, Preference, Project, extra_fields, extras
from teamhire_cp.data.result import Result
from teamhire_cp.data.rules import RULE_TYPES, Rule
from teamhire_cp.io import files

INSTANCE_VERSION, RESULT_VERSION = 4, 4
SINCE_VERSION_4 = frozenset(("salaried", "signed", "short", "scope"))
DEEPEST_NESTING = 32
MOST_FAULTS = 1000
_ID_KEYS = ("id", "expert", "other", "project", "group")
_NOT_KEYS = ("currency", "warnings")  # a key like these is no slip for them
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')


def parse_instance(text: str) -> Instance:
    """Read an instance, reporting all the faults found at once."""
    document = parse_object(text, INSTANCE_VERSION)
    faults = list(_key_faults(document, Instance, also=("version",), unknown=_NOT_KEYS))
    version, ignored = document.get("version") or 1, dict[str, int]()

    def up_to_version(fields: Any, later: Collection[str]) -> Any:
        """Leave out the keys of later versions, as a user's own may have the same names."""
        if not later or not isinstance(fields, dict):
            return fields
        ignored.update((key, 3 + (key in SINCE_VERSION_4)) for key in fields if key in later)
        return {key: value for key, value in fields.items() if key not in later}

    def record_of(kind: type, fields: Any) -> Any:
        later = _later_keys(kind, version)
        record = _record(kind, up_to_version(fields, later), unknown=later)
        if version < 3 and isinstance(limit := getattr(record, "limit", None), float):
            raise InputError(f'limit must be a whole number, not {limit}, unless "version" is 3')
        return record

    def rule_of(fields: Any) -> Rule:
        later = ["scope"] * (version < 4)
        return rule_from_fields(up_to_version(fields, later), unknown=later)

    builders: dict[str, Callable[[Any], Any]] = {
        "experts": lambda fields: record_of(Expert, fields),
        "projects": lambda fields: record_of(Project, fields),
        "rules": rule_of,
        "preferences": lambda fields: _record(Preference, fields),
    }
    parts: dict[str, Any] = {}
    for key, build in builders.items():
        entries, parts[key] = document.get(key, []), []
        if entries is None and key in ("rules", "preferences"):
            continue
        if not isinstance(entries, list) or len(entries) > files.MOST_RECORDS:
            faults.append(f"{key} must be a list, of at most {files.MOST_RECORDS:,} entries")
            continue
        first_seen: dict[str, int] = {}
        for number, fields in enumerate(entries):
            try:
                parts[key].append(record := build(fields))
                if hasattr(record, "id") and first_seen.setdefault(record.id, number) != number:
                    raise InputError(f"duplicate id, first at {key}[{first_seen[record.id]}]")
            except InputError as error:
                known = isinstance(fields, dict) and "id" in fields
                label = f" (id {quoted(fields['id'])})" if known else ""
                faults += error.at(f"{key}[{number}]{label}").faults
                if len(faults) > MOST_FAULTS:
                    break
    if faults:
        raise InputError(*faults)
    with suppress(InputError):  # it is a key of the user's own, then
        parts["currency"] = values.text(document.get("currency"), "currency")
    warnings = []
    for since in sorted(set(ignored.values())):
        keys = ", ".join(key for key in ignored if ignored[key] == since)
        warnings.append(f'not used, as they count only under "version": {since}: {keys}')
    if unknown := [quoted(key) for key in _unknown_keys(document, parts) if key not in ignored]:
        warnings.append(f"keys that are not used: {listing(unknown, 12)}")
    parts |= {"name": document.get("name") or None, "warnings": warnings}
    return Instance(**parts)


@functools.cache
def _later_keys(kind: type, version: int) -> frozenset[str]:
    """Return the keys of a record that came after a version."""
    keys = frozenset(extra_fields(kind))
    return keys if version < 3 else keys & SINCE_VERSION_4 if version < 4 else frozenset()


def _unknown_keys(document: dict[str, Any], parts: dict[str, Any]) -> Iterator[str]:
    known = {"version", "name", *parts}
    yield from (key for key, value in document.items() if key not in known and value is not None)
    for part in ("experts", "projects", "rules", "preferences"):
        pairs = zip(document.get(part) or (), parts[part], strict=True)
        found = (key for given, record in pairs for key in given if key not in vars(record))
        yield from (key for key in dict.fromkeys(found) if key != "rule")


def rule_from_fields(fields: Any, unknown: Collection[str] = ()) -> Rule:
    """Build a rule from its `rule` name and its fields."""
    if not isinstance(fields, dict) or "rule" not in fields:
        raise InputError(f'a rule needs a "rule" key, one of {", ".join(RULE_TYPES)}')
    require_choice("rule", fields["rule"], RULE_TYPES)
    kind = RULE_TYPES[fields["rule"]]
    allowed = [field.name for field in dataclasses.fields(kind)]
    # A field that only another rule has, such as a project on apart, would be misread if ignored.
    others = {field.name for rule in RULE_TYPES.values() for field in dataclasses.fields(rule)}
    if foreign := [key for key in fields if key in others and key not in allowed]:
        raise InputError(f"{kind.name} takes {', '.join(allowed)}, but no {', '.join(foreign)}")
    rule: Rule = _record(kind, fields, unknown)
    return rule


def parse_result(text: str) -> Result:
    """Read a result."""
    result: Result = _record(Result, parse_object(text, RESULT_VERSION))
    return result


def version_of(instance: Instance) -> int:
    """Return the lowest version that can hold an instance."""
    if instance.features:
        return 4 if instance.features & SINCE_VERSION_4 else 3
    return 2 if instance.rules or instance.preferences else 1


def instance_document(instance: Instance) -> dict[str, Any]:
    """Return an instance as plain data, in the lowest version that can hold it."""
    document: dict[str, Any] = {"version": version_of(instance)}
    for key in ("name", "currency"):
        if value := getattr(instance, key):
            document[key] = value
    document["experts"] = [
        {"id": e.id, "cost": e.cost, "limit": e.limit, "skills": e.skills} | plain(extras(e))
        for e in instance.experts
    ]
    document["projects"] = [
        {"id": p.id, "skills": p.skills} | plain(extras(p)) for p in instance.projects
    ]
    if instance.rules:
        document["rules"] = [rule_fields(rule) for rule in instance.rules]
    if instance.preferences:
        document["preferences"] = [vars(wish) for wish in instance.preferences]
    return document


def rule_fields(rule: Rule) -> dict[str, Any]:
    """Return a rule as plain data."""
    given = (f for f in dataclasses.fields(rule) if getattr(rule, f.name) != f.default)
    return {"rule": rule.name, **{field.name: getattr(rule, field.name) for field in given}}


def plain(value: Any) -> Any:
    """Return dates as text, and bookings as plain data."""
    if isinstance(value, Booking):
        return plain(extras(value))
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(map(plain, value))
    return value.isoformat() if isinstance(value, date) else value


def result_document(result: Result) -> dict[str, Any]:
    """Return a result as plain data. It is in the lowest version that would not misread it."""
    custom = result.problem == "custom" or result.objective_name != "cost" or result.values
    declines = result.declined or result.partial or result.objective_name in ("profit", "value")
    goals = list(map(vars, result.goals))
    saved = {name: item for name, item in vars(result).items() if name not in ("trace", "stages")}
    version = 4 if result.payroll is not None else 3 if declines else 2 if custom else 1
    return {"version": version, **saved, "goals": goals}


def dumps(document: dict[str, Any], *, ascii_only: bool = False) -> str:
    """Return JSON with one line for each expert, project or other entry."""

    def flat(value: Any) -> str:
        return json.dumps(value, ensure_ascii=ascii_only, allow_nan=False)

    def spread(value: Any) -> str:
        if isinstance(value, dict) and value:
            lines, brackets = [f"{flat(key)}: {flat(item)}" for key, item in value.items()], "{}"
        elif isinstance(value, list | tuple) and value and isinstance(value[0], dict):
            lines, brackets = list(map(flat, value)), "[]"
        else:
            return flat(value)
        return brackets[0] + "\n  " + ",\n  ".join(lines) + "\n " + brackets[1]

    return "{\n" + ",\n".join(f" {flat(k)}: {spread(v)}" for k, v in document.items()) + "\n}\n"


def parse_object(text: str, newest: int) -> dict[str, Any]:
    """Parse a JSON object within the limits on size, unless its version is too new."""
    if (
        text.count(",") > files.MOST_VALUES
        or text.count("{") + text.count("[") > files.MOST_VALUES // 4
    ):
        raise InputError(f"it is too large: the limit is {files.MOST_VALUES:,} values")
    depth = 0
    for bracket in re.findall(r"[][{}]", _STRING.sub("", text)):
        depth += 1 if bracket in "[{" else -1
        if depth > DEEPEST_NESTING:
            raise InputError(f"it is nested too deeply: the limit is {DEEPEST_NESTING} levels")
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        at_end = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cut_short = at_end or (depth > 0 and not re.search(r"[]},]", text[error.pos :]))
        cause = (
            "the JSON ends too early: truncated?" if cut_short else f"not valid JSON: {error.msg}"
        )
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number in it has too many digits") from None
    if not isinstance(document, dict):
        raise InputError("the JSON must be an object, in { }")
    version = document.get("version")
    if version is not None and values.positive_count(version, "version") > newest:
        raise InputError(
            f"format version {quoted(version)} is newer than this release reads ({newest}); "
            "upgrade teamhire-cp"
        )
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f" with id {quoted(fields['id'])}" if "id" in fields else ""
        raise InputError(f"the key {quoted(key)} appears twice in one object{owner}")
    return fields


def _record(kind: type, fields: Any, unknown: Collection[str] = ()) -> Any:
    if not isinstance(fields, dict):
        raise InputError(f"must be an object, in {{ }}, not {quoted(fields)}")
    if faults := list(_key_faults(fields, kind, also=("rule", "version"), unknown=unknown)):
        raise InputError(*faults)
    given = {f.name: fields[f.name] for f in dataclasses.fields(kind) if f.name in fields}
    return kind(**{k: str(v) if k in _ID_KEYS and type(v) is int else v for k, v in given.items()})


def _key_faults(
    fields: dict[str, Any], kind: type, also: tuple[str, ...], unknown: Collection[str] = ()
) -> Iterator[str]:
    """Report missing keys, and unknown ones that look meant as a known one. Others are ignored."""
    declared = [field for field in dataclasses.fields(kind) if field.name not in unknown]
    absent = [field.name for field in declared if field.name not in fields]
    if not absent:
        return
    names = {*also, *(field.name for field in declared)}
    for key in fields:
        if key not in names:
            meant = difflib.get_close_matches(key[:100].strip().casefold(), absent, 1, 0.72)
            meant = meant or [name for name in absent if _is_usual_for(key, name)]
            if meant:
                absent.remove(meant[0])
                yield f"unknown key {quoted(key)} (did you mean {meant[0]!r}?)"
    for field in declared:
        if field.name in absent and field.default is field.default_factory is dataclasses.MISSING:
            yield f"{field.name} is missing"


def _is_usual_for(key: str, field: str) -> bool:
    from teamhire_cp.io.tables.meaning import headers  # which reads its answers with this module

    return headers.means(key, field)
