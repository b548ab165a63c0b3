"""Experts and projects from entries: roles become projects, and what is missing is worked out."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from typing import Any

from teamhire_cp.data.errors import InputError, listing, quoted
from teamhire_cp.data.records import Booking, Expert, Project
from teamhire_cp.data.rules import HeadCount
from teamhire_cp.data.values import exact
from teamhire_cp.io.notation import dates
from teamhire_cp.io.notation.units import in_hundredths
from teamhire_cp.io.tables.account import Account
from teamhire_cp.io.tables.entries import SCHEDULE, Entry
from teamhire_cp.io.tables.fields import Duration
from teamhire_cp.io.tables.headers import SIDES
from teamhire_cp.io.tables.layout import Layout
from teamhire_cp.io.tables.paces import Share, Total

FIELDS = ("levels", "start", "end", "load", "hours", "seats", "group", "value")
BLANKS = {
    "start": "with no start, these are under way from the beginning",
    "end": "with no end, these go on for ever",
    "value": "with no value, these must be staffed",
}


class Builder:
    """With `in_hours`, loads and limits are hours a week."""

    def __init__(self, layout: Layout, account: Account, week: float, *, in_hours: bool) -> None:
        self._account, self._week, self._in_hours = account, week, in_hours
        self._fields = {side: layout.fields(side) for side in SIDES}
        self._assumed: defaultdict[str, list[str]] = defaultdict(list)
        self._all_was_read = not (account.questions or account.faults)  # or more seems missing
        self.rules: list[HeadCount] = []

    def experts(self, entries: dict[str, Entry]) -> list[Expert]:
        found = []
        for key, entry in _sound(entries):
            with entry.place:
                found.append(self._expert(key, entry))
        return found

    def projects(self, entries: dict[str, Entry]) -> list[Project]:
        found = []
        for key, entry in _sound(entries):
            for part_key, part, fields in self._parts(key, entry):
                with part.place:
                    found += self._project(part_key, part, fields)
        return found

    def finish(self) -> None:
        """Say what was assumed, and for whom."""
        for what, names in self._assumed.items():
            self._account.doubts.append(f"{what}: {listing(list(dict.fromkeys(names)))}")

    def _assume(self, what: str, key: str, fields: dict[str, Any]) -> None:
        self._assumed[what].append(quoted(fields.get("name", key)))

    def _expert(self, key: str, entry: Entry) -> Expert:
        given, columns = entry.fields, self._fields["experts"]
        price = "rate" if "rate" in columns and not entry.table.is_own else "cost"
        if price in columns and price not in given and "rate" not in given:
            column = entry.table.columns.get(price, [None])[0]
            entry.table.grid.note(InputError(f"{price} is missing"), entry.row, column)
        limit = given.get("capacity", given.get("limit"))
        if limit is None and self._in_hours:
            limit = self._week
            self._assume(f"these have no capacity, so {limit} hours a week", key, given)
        limit = None if limit == math.inf else limit
        start, busy = given.get("start"), list(given.get("busy", ()))
        until = given.get("booked-until")
        if given.get("booked") and until is None and start is not None:
            until, start = start - (timedelta(1) if isinstance(start, date) else 1), None
            self._assume(
                "these are booked until they are available, and can give the rest", key, given
            )
        if limit is None and isinstance(share := given.get("booked"), Share) and 0 < share.part < 1:
            self._assume("with no limit, being partly booked does not hinder these", key, given)
        if "booked" in given or until is not None:
            busy += _bookings({**given, "start": None, "end": until}, limit)
        for booking in entry.parts.values():
            with booking.place:
                busy += _bookings(booking.fields, limit)
        return Expert(
            key, given.get("cost", 0 if "rate" in columns else 1), entry.skills, limit,
            start=start, busy=busy or (), name=_name(key, given),
            **{name: given[name] for name in ("rate", "levels", "tags", "end") if name in given},
        )  # fmt: skip

    def _parts(self, key: str, entry: Entry) -> list[tuple[str, Entry, dict[str, Any]]]:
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
            shared["load"] = in_hundredths(exact(shared["load"].hours) / seats)
        if "total-hours" in shared:
            shared["hours"] = in_hundredths(exact(shared.pop("total-hours")) / seats)
        values = [role.fields.get("value") for role in roles.values()]
        repeats = len(values) > 1 and values[0] is not None and len(set(values)) == 1
        if repeats:
            self._assume("a value that is the same for each role counts once", key, whole)
        is_lone = len(roles) == 1 and not entry.skills
        group, parts = whole.get("group", None if is_lone else key), []
        if entry.skills:
            parts.append((key, entry, {**whole, "group": group}))
        for label, role in roles.items():
            own = {"end", "duration"} if {"end", "duration"} & role.fields.keys() else set()
            own |= {"hours"} if "total-hours" in role.fields else set()
            fields = {f: v for f, v in shared.items() if f not in own} | {"seats": 1} | role.fields
            if repeats and role is not next(iter(roles.values())):
                del fields["value"]
            if not parts and "value" in whole:
                fields["value"] = whole["value"] + fields.get("value", 0)
            fields |= {"group": group, "name": f"{whole.get('name', key)}: {label}"}
            parts.append((key if is_lone else f"{key}: {label}", role, fields))
        return parts

    def _project(self, key: str, entry: Entry, given: dict[str, Any]) -> list[Project]:
        fields: dict[str, Any] = {field: given[field] for field in FIELDS if field in given}
        if fields.get("seats") == 0 and not entry.table.is_own:
            self._assume("left out, as their head count is 0", key, given)
            return []
        skills = [skill for skill in entry.skills if entry.counts.get(skill) != 0]
        for skill in set(entry.skills).difference(skills):
            fields.get("levels", {}).pop(skill, None)
        counts = {skill: n for skill in skills if (n := entry.counts.get(skill, 1)) > 1}
        if "total-hours" in given or isinstance(given.get("load"), Total):
            if len(skills) == 1 and counts:
                fields["seats"] = counts.pop(skills[0])
            self._share_totals(fields, given)
        if "duration" in given and "end" not in fields:
            if "start" in fields:
                fields["end"] = _end(fields["start"], given["duration"])
            elif self._all_was_read:
                raise InputError("it has a duration, but no start")
        project = Project(key, skills, name=_name(key, given), **fields)
        if missing := self._worked_out(project, fields, given, entry):
            project = replace(project, **missing)
        if not skills and not project.seats:
            self._assume("these projects list no skill, and so need nobody", key, given)
        blank = self._fields["projects"].difference(fields, ["value"] if project.group else ())
        for field in (field for field in BLANKS if field in blank and not entry.table.is_own):
            self._assume(BLANKS[field], key, given)
        self.rules += [HeadCount(key, skill, count) for skill, count in counts.items()]
        return [project]

    def _share_totals(self, fields: dict[str, Any], given: dict[str, Any]) -> None:
        """With no head count, there are as few seats as can bear the load."""
        if isinstance(load := given.get("load"), Total):
            seats = fields.setdefault("seats", max(math.ceil(load.hours / self._week), 1))
            fields["load"] = in_hundredths(exact(load.hours) / seats)
        if "total-hours" in given:
            seats = fields.setdefault("seats", 1)
            fields["hours"] = in_hundredths(exact(given["total-hours"]) / seats)

    def _worked_out(
        self, project: Project, fields: dict[str, Any], given: dict[str, Any], entry: Entry
    ) -> dict[str, Any]:
        """Return the load from the hours, or the hours from the load, where one is missing."""
        weeks, missing = Fraction(), {}
        if isinstance(project.start, date) and isinstance(project.end, date):
            weeks = Fraction(max(dates.working_days(project.start, project.end), 1), 5)
        if self._in_hours and "load" not in fields:
            if "hours" in fields and weeks:
                missing["load"] = in_hundredths(exact(project.hours) / weeks)
                self._account.remarks.append("where no load is given, it is hours over weeks")
            else:
                missing["load"] = self._week
                self._assume(
                    f"with no load given, these take {self._week} hours a week", project.id, given
                )
        has_hours = {"hours", "total-hours", "load"} & self._fields["projects"]
        if "rate" in self._fields["experts"] and "hours" not in fields and has_hours:
            if self._in_hours and weeks:
                missing["hours"] = in_hundredths(exact(missing.get("load", project.load)) * weeks)
                self._account.remarks.append("where no hours are given, they are load times weeks")
            elif self._all_was_read and not entry.table.is_own and project.skills:
                raise InputError(
                    "hours are missing, and a rate needs them, or a load and both dates"
                )
        return missing


def _sound(entries: dict[str, Entry]) -> Iterator[tuple[str, Entry]]:
    return ((key, entry) for key, entry in entries.items() if not entry.is_faulty)


def _name(key: str, fields: dict[str, Any]) -> str | None:
    return None if fields.get("name") == key else fields.get("name")


def _bookings(given: dict[str, Any], limit: float | None) -> list[Booking]:
    load = given.get("booked")
    if isinstance(load, Share):
        load = None if load.part >= 1 else in_hundredths(exact(load.part) * exact(limit or 1))
    return [Booking(start=given.get("start"), end=given.get("end"), load=load)] * (load != 0)


def _end(start: Any, duration: Duration) -> Any:
    if isinstance(start, date):
        return dates.last_day(start, duration.amount, duration.unit or "day")
    return start + max(math.ceil(duration.amount), 1) - 1
