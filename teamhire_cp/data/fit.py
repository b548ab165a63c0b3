"""Whether a person suits a project: skills, dates and room. Plain Python, for the checker."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from teamhire_cp.data import leave
from teamhire_cp.data.records import Booking, Expert, Moment, Project, ordinal
from teamhire_cp.data.values import exact


class Peak(NamedTuple):
    """Someone's projects at a moment when one of them, or a booking, begins."""

    moment: Moment | None
    load: Fraction
    booked: Fraction | None  # None: a booking takes all

    def room(self, limit: float | None) -> Fraction | float:
        """Return what the bookings leave of a limit."""
        if self.booked is None:
            return 0
        return math.inf if limit is None else max(exact(limit) - self.booked, Fraction())


class _Running:
    """What runs at a moment is all that has begun by then, less all that ended before."""

    def __init__(self, records: Sequence[Project] | Sequence[Booking]) -> None:
        begun = sorted((record.span[0], record.load or 0) for record in records)
        ended = sorted((record.span[1], record.load or 0) for record in records)
        self._starts, self._ends = [day for day, _ in begun], [day for day, _ in ended]
        self._begun, self._ended = (
            list(accumulate((exact(load) for _, load in events), initial=Fraction()))
            for events in (begun, ended)
        )

    def count(self, now: float) -> int:
        return bisect_right(self._starts, now) - bisect_left(self._ends, now)

    def load(self, now: float) -> Fraction:
        return (
            self._begun[bisect_right(self._starts, now)] - self._ended[bisect_left(self._ends, now)]
        )


def holds(expert: Expert, project: Project, skill: str) -> bool:
    """Whether an expert has a skill at the level that a project asks for."""
    return skill in expert.skills and expert.levels.get(skill, 1) >= project.levels.get(skill, 0)


def fills_seat(expert: Expert, role: Project) -> bool:
    """Whether an expert holds all of a role's skills."""
    return all(holds(expert, role, skill) for skill in role.skills)


def skills_brought(expert: Expert, project: Project) -> list[str]:
    """Return the project's skills that an expert holds."""
    shared = set(expert.skills).intersection(project.skills)
    return [skill for skill in project.skills if skill in shared and holds(expert, project, skill)]


def suits(expert: Expert, project: Project) -> bool:
    """Whether an expert can fill a seat of a role, or brings another project a skill."""
    if project.seats:
        return fills_seat(expert, project)
    return any(holds(expert, project, skill) for skill in project.skills)


def is_available(expert: Expert, project: Project) -> bool:
    """Whether each date that a project states is one on which the expert can work."""
    first, last = expert.span
    return all(first <= day <= last for day in project.span if math.isfinite(day))


def peaks(expert: Expert, projects: Sequence[Project]) -> Iterator[Peak]:
    """Yield an expert's load at each moment when it can have risen."""
    work, bookings = _Running(projects), _Running([b for b in expert.busy if b.load is not None])
    closures = _Running([b for b in expert.busy if b.load is None and not b.short])
    for moment in dict.fromkeys(record.start for record in (*projects, *expert.busy)):
        if work.count(now := ordinal(moment, -math.inf)):
            yield Peak(moment, work.load(now), None if closures.count(now) else bookings.load(now))
    for booking in (booking for booking in expert.busy if booking.short):
        for project in (project for project in projects if leave.bars(booking, project)):
            later = project if project.span[0] > booking.span[0] else booking
            yield Peak(later.start, exact(project.load), None)


def overload(expert: Expert, projects: Sequence[Project]) -> Peak | None:
    """Return a moment at which these projects pass an expert's limit, if there is one."""
    total = sum(project.load for project in projects)
    margin = 1 if isinstance(total, int) else 1 + 1e-9  # floats only settle the clear cases
    if not expert.busy and (expert.limit is None or total * margin <= expert.limit):
        return None
    return next((p for p in peaks(expert, projects) if p.load > p.room(expert.limit)), None)
