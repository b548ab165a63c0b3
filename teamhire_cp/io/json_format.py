"""Instances and results as JSON. Version 2 of an instance adds rules and preferences."""

from __future__ import annotations

import dataclasses
import difflib
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted, require_choice
from teamhire_cp.data.instance import Expert, Instance, Preference, Project
from teamhire_cp.data.result import Result
from teamhire_cp.data.rules import RULE_TYPES, Rule
from teamhire_cp.io import files, headers

INSTANCE_VERSION, RESULT_VERSION = 2, 2
DEEPEST_NESTING = 32
MOST_FAULTS = 1000
_ID_KEYS = ("id", "expert", "other", "project")
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')


def parse_instance(text: str) -> Instance:
    """Read an instance, reporting all the faults found at once."""
    document = _parse(text, INSTANCE_VERSION)
    faults = list(_key_faults(document, Instance, also=("version",)))
    builders: dict[str, Callable[[Any], Any]] = {
        "experts": lambda fields: _record(Expert, fields),
        "projects": lambda fields: _record(Project, fields),
        "rules": rule_from_fields,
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
    return Instance(name=document.get("name") or None, **parts)


def rule_from_fields(fields: Any) -> Rule:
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
    rule: Rule = _record(kind, fields)
    return rule


def parse_result(text: str) -> Result:
    """Read a result."""
    result: Result = _record(Result, _parse(text, RESULT_VERSION))
    return result


def instance_document(instance: Instance) -> dict[str, Any]:
    """Return an instance as plain data, in the lowest version that can hold it."""
    document: dict[str, Any] = {"version": 2 if instance.rules or instance.preferences else 1}
    if instance.name:
        document["name"] = instance.name
    document["experts"] = [
        {"id": e.id, "cost": e.cost, "limit": e.limit, "skills": e.skills} for e in instance.experts
    ]
    document["projects"] = [vars(project) for project in instance.projects]
    if instance.rules:
        document["rules"] = [rule_fields(rule) for rule in instance.rules]
    if instance.preferences:
        document["preferences"] = [vars(wish) for wish in instance.preferences]
    return document


def rule_fields(rule: Rule) -> dict[str, Any]:
    """Return a rule as plain data."""
    return {"rule": rule.name, **vars(rule)}


def result_document(result: Result) -> dict[str, Any]:
    """Return a result as plain data. It is version 2 only if version 1 would misread it."""
    custom = result.problem == "custom" or result.objective_name != "cost" or result.values
    return {"version": 2 if custom else 1, **vars(result)}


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


def _parse(text: str, newest: int) -> dict[str, Any]:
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


def _record(kind: type, fields: Any) -> Any:
    if not isinstance(fields, dict):
        raise InputError(f"must be an object, in {{ }}, not {quoted(fields)}")
    if faults := list(_key_faults(fields, kind, also=("rule", "version"))):
        raise InputError(*faults)
    given = {f.name: fields[f.name] for f in dataclasses.fields(kind) if f.name in fields}
    return kind(**{k: str(v) if k in _ID_KEYS and type(v) is int else v for k, v in given.items()})


def _key_faults(fields: dict[str, Any], kind: type, also: tuple[str, ...]) -> Iterator[str]:
    """Report missing keys, and unknown ones that look meant as a known one. Others are ignored."""
    declared = dataclasses.fields(kind)
    absent = [field.name for field in declared if field.name not in fields]
    if not absent:
        return
    for key in fields:
        if key not in also and all(key != field.name for field in declared):
            meant = difflib.get_close_matches(key[:100].strip().casefold(), absent, 1, 0.72)
            meant = meant or [name for name in absent if headers.means(key, name)]
            if meant:
                absent.remove(meant[0])
                yield f"unknown key {quoted(key)} (did you mean {meant[0]!r}?)"
    for field in declared:
        if field.name in absent and field.default is field.default_factory is dataclasses.MISSING:
            yield f"{field.name} is missing"
