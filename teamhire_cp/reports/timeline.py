"""Who works when, and load against capacity, laid out in percent of the plan's span."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from teamhire_cp.data.records import Expert, Moment, Project, overlap

MOST_TICKS, LAST_TICK = 8, 94  # a later one has no room for its label
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
Stretch = tuple[float, float, float]  # from, to, and how much


class Bar(NamedTuple):
    project: Project
    left: float
    width: float
    lane: int


class Profile(NamedTuple):
    """Outlines, in a box of 100 by 100: of the plan's load, and of the room that there is."""

    load: str
    room: str


class Timeline:
    """The span of some projects. What is open at one end runs to the edge."""

    def __init__(self, projects: Sequence[Project]) -> None:
        known = [day for project in projects for day in project.span if math.isfinite(day)]
        self._first, self._after = int(min(known)), int(max(known)) + 1
        self._is_dated = any(isinstance(m, date) for p in projects for m in (p.start, p.end))
        margin = (self._after - self._first) // 8 + 1  # or they would have no length
        self._first -= margin * any(p.span == (-math.inf, self._first) for p in projects)
        self._after += margin * any(p.span == (self._after - 1, math.inf) for p in projects)

    def ticks(self) -> list[tuple[float, str]]:
        """Return a few round moments, each with its place and its label."""
        return [(left, label) for left, label in self._round_moments() if left < LAST_TICK]

    def _round_moments(self) -> list[tuple[float, str]]:
        first, after = self._first, self._after
        if not self._is_dated or first < 1 or after > date.max.toordinal():
            steps = (size * 10**power for power in itertools.count() for size in (1, 2, 5))
            step = next(step for step in steps if (after - first) / step <= MOST_TICKS)
            return [(self._at(n), f"{n:,}") for n in range(first + -first % step, after, step)]
        if after - first <= 7 * MOST_TICKS:
            step = 1 if after - first <= MOST_TICKS else 7
            days = map(date.fromordinal, range(first + (1 - first) % step, after, step))
            return [(self._at(d.toordinal()), f"{d.day} {MONTHS[d.month - 1]}") for d in days]
        start, end = (date.fromordinal(day) for day in (first, after - 1))
        months = range(12 * start.year + start.month - 1, 12 * end.year + end.month)
        step = next((n for n in (1, 2, 3, 6) if len(months) <= n * MOST_TICKS), None)
        step = step or 12 * math.ceil(len(months) / 12 / MOST_TICKS)
        firsts = [date(n // 12, n % 12 + 1, 1) for n in months if n % step == 0]
        firsts = [day for day in firsts if day.toordinal() > first - (after - first) / 20]
        return [
            (self._at(d.toordinal()), MONTHS[d.month - 1] + f" {d.year}" * (d.month == 1 or not n))
            for n, d in enumerate(firsts)
        ]

    def bars(self, projects: Iterable[Project]) -> list[Bar]:
        """Put each project into the first lane that is free."""
        ends: list[float] = []
        found = []
        for project in sorted(projects, key=lambda project: project.span):
            left, right = self._edges(project.span)
            lane = next((n for n, end in enumerate(ends) if end <= left), len(ends))
            ends[lane : lane + 1] = [right]
            found.append(Bar(project, left, round(right - left, 2), lane))
        return found

    def profile(
        self, work: Iterable[tuple[Expert, Sequence[Project]]], *, limited: bool
    ) -> Profile:
        """Add up some people's loads, and what their bookings and dates leave of their limits."""
        loads: list[Stretch] = []
        rooms: list[Stretch] = []
        limits = 0.0
        for expert, projects in work:
            loads += self._load(expert, projects)
            if limited := limited and expert.limit is not None:
                rooms += self._room(expert, expert.limit or 0)
                limits += expert.limit or 0
        load = list(_summed(loads))
        top = max(limits * limited, *(amount for _, _, amount in load)) or 1
        return Profile(_outline(load, top), _outline(_summed(rooms), top) * limited)

    def _load(self, expert: Expert, projects: Sequence[Project]) -> Iterator[Stretch]:
        """Work stops for short leave, so that the leave shows."""
        for project in projects:
            first, last = project.span
            yield *self._edges(project.span), project.load
            for leave in (b for b in expert.busy if b.short and overlap(b, project)):
                pause = max(leave.span[0], first), min(leave.span[1], last)
                yield *self._edges(pause), -project.load

    def _room(self, expert: Expert, limit: float) -> Iterator[Stretch]:
        booked = [
            (*self._edges(b.span), -(limit if b.load is None else b.load)) for b in expert.busy
        ]
        for left, right, room in _summed([(*self._edges(expert.span), limit), *booked]):
            yield left, right, max(room, 0)

    def _edges(self, span: tuple[float, float]) -> tuple[float, float]:
        return self._at(span[0]), self._at(span[1] + 1)

    def _at(self, moment: float) -> float:
        return round(100 * min(max((moment - self._first) / (self._after - self._first), 0), 1), 2)


def when(start: Moment | None, end: Moment | None) -> str:
    """Say when something runs, as in `4 Jan – 26 Mar 2027`."""
    first, last = (
        f"{m.day} {MONTHS[m.month - 1]} {m.year}" if isinstance(m, date) else str(m)
        for m in (start, end)
    )
    if start is None or end is None:
        return f"from {first}" if start is not None else f"until {last}" * (end is not None)
    if isinstance(start, date) and isinstance(end, date) and start.year == end.year:
        first = first.rpartition(" ")[0]
    return last if start == end else f"{first} – {last}"


def _summed(stretches: Iterable[Stretch]) -> Iterator[Stretch]:
    rises: defaultdict[float, float] = defaultdict(float, {0: 0, 100: 0})
    for left, right, amount in stretches:
        rises[left] += amount
        rises[right] -= amount
    places = sorted(rises)
    levels = itertools.accumulate(rises[place] for place in places)
    return zip(places, places[1:], levels, strict=False)


def _outline(stretches: Iterable[Stretch], top: float) -> str:
    steps = (f"V{100 - 100 * amount / top:.1f}H{right:g}" for _, right, amount in stretches)
    return f"M0 100{''.join(steps)}V100Z"
