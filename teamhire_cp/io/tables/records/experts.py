"""Experts from entries, with their limits and their bookings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.records import Booking, Expert, Project, shifted
from teamhire_cp.data.values import exact
from teamhire_cp.io.notation.units import in_hundredths
from teamhire_cp.io.questions import Choice, choice
from teamhire_cp.io.tables.fields import BOOKED_FOR
from teamhire_cp.io.tables.meaning.money import Salary
from teamhire_cp.io.tables.meaning.paces import Share
from teamhire_cp.io.tables.reading import Reading
from teamhire_cp.io.tables.records.entries import Entry
from teamhire_cp.io.tables.records.log import Log
from teamhire_cp.io.tables.records.planned import Planned

AS_GIVEN = frozenset(("rate", "levels", "tags", "start", "end"))
PLANNED_ANEW = (
    "allocations to the work that is being planned are not read as bookings, but --keep takes them"
)


class Experts:
    """Makes each expert, and logs what had to be assumed."""

    def __init__(self, reading: Reading, projects: Sequence[Project], log: Log) -> None:
        self._salaried, self._planned = reading.salaried, Planned(projects)
        self._answers, self._in_hours, self._log = reading.answers, reading.in_hours, log
        self._fields = reading.fields("experts")

    def of(self, key: str, entry: Entry) -> list[Expert]:
        given, has_rates = entry.fields, "rate" in self._fields
        price = "rate" if has_rates and not entry.table.is_own else "cost"
        is_salaried, is_priced = key in self._salaried, price in given or "rate" in given
        if price in self._fields and not is_priced and not is_salaried:
            column = entry.table.fields.get(price, [None])[0]
            self._log.refuse(InputError(f"{price} is missing"), entry.place._replace(column=column))
        limit = given.get("capacity", given.get("limit"))
        if limit is None and self._in_hours:
            limit = self._answers.hours_a_week
            self._assume(f"these have no capacity, so {limit} hours a week", key, entry)
        limit = None if limit == math.inf else limit
        more = {name: given[name] for name in given.keys() & AS_GIVEN}
        if isinstance(salary := more.get("rate"), Salary):
            more["rate"] = self._rate(key, entry, salary, limit)
        if entry.parts or "busy" in given or "booked" in given or "booked-until" in given:
            more |= self._busy(key, entry, limit)
        if given.get("name", key) != key:
            more["name"] = given["name"]
        if is_salaried:
            more["salaried"] = True
        usual_cost = 0 if has_rates or price in self._fields else 1
        return [Expert(key, given.get("cost", usual_cost), entry.skills, limit, **more)]

    def _assume(self, what: str, key: str, entry: Entry, *choices: Choice) -> None:
        self._log.assume(what, quoted(entry.fields.get("name", key)), *choices)

    def _rate(self, key: str, entry: Entry, salary: Salary, limit: float | None) -> float:
        week = self._answers.hours_a_week
        if not self._in_hours or not limit or limit >= week or self._answers.pay == "full-time":
            return salary.rate
        if self._answers.pay == "actual":
            return in_hundredths(exact(salary.rate) * exact(week) / exact(limit))
        actual = choice("pay", "actual", when="if it is what they are paid")
        full = choice("pay", "full-time", when="if that is right")
        what = "the salary of these part-timers is read as that for full time"
        self._assume(what, key, entry, actual, full)
        return salary.rate

    def _busy(self, key: str, entry: Entry, limit: float | None) -> dict[str, Any]:
        """Return someone's bookings, and their start, which may turn out to be the end of one."""
        given = entry.fields
        start, until = given.get("start"), given.get("booked-until")
        busy = list(given.get("busy", ()))
        if given.get("booked") and until is None and start is not None:
            until, start = shifted(start, -1), None
            self._assume(
                "these are booked until they are available, and can give the rest", key, entry
            )
        if limit is None and isinstance(share := given.get("booked"), Share) and 0 < share.part < 1:
            self._assume("with no limit, being partly booked does not hinder these", key, entry)
        if "booked" in given or until is not None:
            busy += _bookings({"booked": given.get("booked"), "end": until}, limit)
        for part in entry.parts.values():
            fields = part.fields
            try:
                if "duration" in fields and "start" in fields:
                    fields["end"] = fields["duration"].end_from(fields["start"])
                busy += self._other_work(key, entry, fields, limit)
            except InputError as error:
                self._log.refuse(error, part.place)
            if "end" not in fields and not self._answers.accepts("open-ended"):
                self._assume("a booking with no end takes these away for ever", key, entry)
        return {"start": start, "busy": busy or ()}

    def _other_work(
        self, key: str, entry: Entry, fields: dict[str, Any], limit: float | None
    ) -> list[Booking]:
        """Return one row's bookings, but for the time in which it is work that is being planned."""
        bookings = _bookings(fields, limit)
        names = [fields[field] for field in BOOKED_FOR if field in fields]
        if names and limit and self._answers.short_leave:  # full-time work is no leave
            bookings = [replace(b, load=limit) if b.load is None else b for b in bookings]
        left = [part for b in bookings for part in self._planned.beside(b, names, entry.skills)]
        if left != bookings:
            self._assume(PLANNED_ANEW, key, entry)
        return left


def _bookings(given: dict[str, Any], limit: float | None) -> list[Booking]:
    load = given.get("booked")
    if isinstance(load, Share):
        load = None if load.part >= 1 else in_hundredths(exact(load.part) * exact(limit or 1))
    return [Booking(start=given.get("start"), end=given.get("end"), load=load)] * (load != 0)
