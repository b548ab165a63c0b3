"""Projects from entries: roles become projects, and what is missing is worked out."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from typing import Any

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.records import Project, ordinal
from teamhire_cp.data.rules import HeadCount
from teamhire_cp.data.values import exact, skill_key
from teamhire_cp.data.workdays import working_days
from teamhire_cp.io.notation.units import in_hundredths
from teamhire_cp.io.tables.fields import SCHEDULE
from teamhire_cp.io.tables.meaning.paces import Total
from teamhire_cp.io.tables.reading import Note, Reading
from teamhire_cp.io.tables.records.entries import Entry
from teamhire_cp.io.tables.records.log import Log

Fields = dict[str, Any]

FIELDS = ("levels", "start", "end", "load", "hours", "seats", "group", "value", "signed")
BLANKS = {
    "start": "with no start, these are under way from the beginning",
    "end": "with no end, these go on for ever",
    "value": "with no value, these must be staffed",
}


class Projects:
    """Makes the projects of each entry, and logs what had to be assumed."""

    def __init__(self, reading: Reading, people: Sequence[Entry], log: Log) -> None:
        self._week, self._in_hours, self._log = reading.answers.hours_a_week, reading.in_hours, log
        self._fields, self._people = reading.fields("projects"), people
        self._needs_hours = "rate" in reading.fields("experts") and bool(
            {"hours", "total-hours", "load"} & self._fields
        )
        self._signed = reading.signed
        self._blanks = [field for field in BLANKS if field in self._fields]
        self._all_was_read = log.is_clear  # or more seems missing
        self.rules: list[HeadCount] = []

    def of(self, key: str, entry: Entry) -> list[Project]:
        found = []
        for part_key, part, fields in self._parts(key, entry):
            try:
                signed = {"signed": True} if key in self._signed else {}
                found += self._project(part_key, part, fields | signed)
            except InputError as error:
                self._log.refuse(error, part.place)
        return found

    def _assume(self, what: str, key: str, fields: Fields) -> None:
        self._log.assume(what, quoted(fields.get("name", key)))

    def _parts(self, key: str, entry: Entry) -> list[tuple[str, Entry, Fields]]:
        """Return a project, or else its roles, which take its dates, and are staffed together."""
        whole = entry.fields
        roles = {
            label: role for label, role in entry.parts.items() if role.fields.get("seats") != 0
        }
        if not roles:
            return [(key, entry, whole)]
        shared = {field: whole[field] for field in SCHEDULE if field in whole}
        seats = sum(role.fields.get("seats", 1) for role in roles.values())
        if isinstance(shared.get("load"), Total):
            shared["load"] = _share(shared["load"].hours, seats)
        if "total-hours" in shared:
            shared["hours"] = _share(shared.pop("total-hours"), seats)
        values = [role.fields.get("value") for role in roles.values()]
        if repeats := len(values) > 1 and values[0] is not None and len(set(values)) == 1:
            self._assume("a value that is the same for each role counts once", key, whole)
        is_lone = len(roles) == 1 and not entry.skills
        group = whole.get("group", None if is_lone else key)
        parts = [(key, entry, {**whole, "group": group})] if entry.skills else []
        for label, role in roles.items():
            own = {"end", "duration"} if {"end", "duration"} & role.fields.keys() else set()
            own |= {"hours"} if "total-hours" in role.fields else set()
            fields = {f: v for f, v in shared.items() if f not in own} | {"seats": 1} | role.fields
            if repeats and role is not next(iter(roles.values())):
                del fields["value"]
            if not parts and "value" in whole:
                fields["value"] = whole["value"] + fields.get("value", 0)
            fields |= {"group": group, "name": f"{whole.get('name', key)}: {label}"}
            if _sticks_out(role.fields, whole):
                what = "these roles keep their own dates, which lie outside their project's"
                self._assume(what, key, fields)
            parts.append((key if is_lone else f"{key}: {label}", role, fields))
        return parts

    def _project(self, key: str, entry: Entry, given: Fields) -> list[Project]:
        fields = {field: given[field] for field in FIELDS if field in given}
        if fields.get("seats") == 0 and not entry.table.is_own:
            self._assume("left out, as their head count is 0", key, given)
            return []
        skills = [skill for skill in entry.skills if entry.counts.get(skill) != 0]
        for skill in (skill for skill, count in entry.counts.items() if not count):
            fields.get("levels", {}).pop(skill, None)
        counts = {skill: n for skill, n in entry.counts.items() if n > 1 and skill in skills}
        if "total-hours" in given or isinstance(given.get("load"), Total):
            if len(skills) == 1 and counts:
                fields["seats"] = counts.pop(skills[0])
            fields |= self._shared_totals(key, skills, {**given, **fields})
        if "duration" in given and "end" not in fields:
            if "start" in fields:
                fields["end"] = given["duration"].end_from(fields["start"])
            elif self._all_was_read:
                raise InputError("it has a duration, but no start")
        if self._in_hours or self._needs_hours:
            fields |= self._worked_out(
                key, {**given, **fields}, needs_hours=bool(skills) and not entry.table.is_own
            )
        if not skills and not fields.get("seats"):
            self._assume("these projects list no skill, and so need nobody", key, given)
        for field in self._blanks if not entry.table.is_own else ():
            is_moot = field == "value" and (fields.get("group") or "signed" in fields)
            if field not in fields and not is_moot:
                self._assume(BLANKS[field], key, given)
        project = Project(
            key, skills, name=None if given.get("name") == key else given.get("name"), **fields
        )
        self.rules += [HeadCount(key, skill, count) for skill, count in counts.items()]
        return [project]

    def _shared_totals(self, key: str, skills: Sequence[str], given: Fields) -> Fields:
        """Share totals among the seats, or as few as can bear the load. A team stays a team."""
        load = given.get("load")
        heads = given.get("seats") or (
            max(math.ceil(load.hours / self._week), 1) if isinstance(load, Total) else 1
        )
        found: Fields = {"seats": heads}
        if "seats" not in given and len(skills) > 1:
            what = "to share their load, these have seats, each for someone with all the skills"
            if heads == 1:
                found, heads = {}, self._fewest_with(skills)
                what = (
                    "with no head count, each member of these gets the share of the smallest team"
                )
            self._assume(what, key, given)
        if isinstance(load, Total):
            found["load"] = _share(load.hours, heads)
        if "total-hours" in given:
            found["hours"] = _share(given["total-hours"], heads)
        return found

    @functools.cached_property
    def _skill_sets(self) -> list[frozenset[str]]:
        return list(
            dict.fromkeys(frozenset(map(skill_key, entry.skills)) for entry in self._people)
        )

    def _fewest_with(self, skills: Sequence[str]) -> int:
        """Return how many people a greedy choice takes to have some skills."""
        left, count = set(map(skill_key, skills)), 0
        while most := max((held & left for held in self._skill_sets), key=len, default=None):
            left, count = left - most, count + 1
        return max(count, 1)

    def _worked_out(self, key: str, given: Fields, *, needs_hours: bool) -> Fields:
        """Return the load from the hours, or the hours from the load, where one is missing."""
        start, end, found = given.get("start"), given.get("end"), Fields()
        is_dated = isinstance(start, date) and isinstance(end, date)
        if self._in_hours and "load" not in given:
            if "hours" in given and is_dated:
                found["load"] = _share(given["hours"], _weeks(start, end))
                self._log.note(
                    Note("where no load is given, it is hours over weeks", is_minor=True)
                )
            else:
                found["load"] = self._week
                self._assume(
                    f"with no load given, these take {self._week} hours a week", key, given
                )
        if self._needs_hours and "hours" not in given:
            if self._in_hours and is_dated:
                found["hours"] = _share((given | found)["load"], 1 / _weeks(start, end))
                self._log.note(
                    Note("where no hours are given, they are load times weeks", is_minor=True)
                )
            elif self._all_was_read and needs_hours:
                raise InputError(
                    "hours are missing, and a rate needs them, or a load and both dates"
                )
        return found


@functools.lru_cache(maxsize=10_000, typed=True)
def _share(total: float, among: int | Fraction) -> float:
    return in_hundredths(exact(total) / among)


@functools.lru_cache(maxsize=10_000)
def _weeks(start: date, end: date) -> Fraction:
    return Fraction(max(int(working_days(start, end)), 1), 5)


def _sticks_out(role: Fields, whole: Fields) -> bool:
    first, last = ordinal(whole.get("start"), -math.inf), ordinal(whole.get("end"), math.inf)
    return any(
        not first <= ordinal(role[end], 0) <= last for end in ("start", "end") if end in role
    )
