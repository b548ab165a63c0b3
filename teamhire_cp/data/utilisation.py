"""How much of people's time a plan uses in each month, and who is on the bench."""

from __future__ import annotations

import bisect
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from teamhire_cp.data import occupancy, workdays
from teamhire_cp.data.checker import jobs_of
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Expert, Project
from teamhire_cp.data.result import Result

MOST_MONTHS, MOST_PEOPLE = 60, 1000


class Time(NamedTuple):
    """Limits and loads times working days. Leave is neither available nor used."""

    available: float
    used: float  # by the plan, or by other bookings

    @property
    def share(self) -> float | None:
        return self.used / self.available if self.available else None


class Month(NamedTuple):
    """All the people together."""

    first: date
    share: float | None
    bench: float  # their unused time, in full-time people
    idle: list[str]  # the ids of those who have no work at all


@dataclass(frozen=True)
class Utilisation:
    months: Sequence[Month]
    people: dict[str, list[Time]]  # for each month

    @property
    def share(self) -> float | None:
        return added([time for times in self.people.values() for time in times]).share


def added(times: Sequence[Time]) -> Time:
    return Time(sum(time.available for time in times), sum(time.used for time in times))


def full_time(instance: Instance) -> float | None:
    """Return the commonest limit, and of equally common ones the highest."""
    times = Counter(expert.limit for expert in instance.experts if expert.limit)
    return max(times, key=lambda limit: (times[limit], limit), default=None)


def by_month(instance: Instance, result: Result) -> Utilisation | None:
    """Return it for the salaried, or else for everyone; None without dates or limits.

    Of a pool that is too large to be one firm, only the team counts.
    """
    people = [e for e in instance.experts if e.salaried] or list(instance.experts)
    if len(people) > MOST_PEOPLE and not people[0].salaried:
        people = [instance.expert_by_id[member] for member in result.team]
    people, edges = [expert for expert in people if expert.limit], _edges(instance.projects)
    if not (people and edges and result.has_team) or result.problem != "pcth":
        return None
    jobs, usual = jobs_of(instance, result.assignments), full_time(instance) or 1
    times = {expert.id: _times(expert, jobs[expert.id], edges) for expert in people}
    months = []
    for number, first in enumerate(edges[:-1]):
        theirs = {key: monthly[number] for key, monthly in times.items()}
        total, days = added(list(theirs.values())), workdays.between(first, edges[number + 1] - 1)
        idle = [key for key, time in theirs.items() if time.available and not time.used]
        bench = (total.available - total.used) / usual / max(days, 1)
        months.append(Month(date.fromordinal(first).replace(day=1), total.share, bench, idle))
    return Utilisation(months, times)


def _edges(projects: Sequence[Project]) -> list[int]:
    """Return the first day of the work, that of each later month, and the day after the work."""
    days = [day for p in projects for day in (p.start, p.end) if isinstance(day, date)]
    if not days:
        return []
    first, last = min(days), max(days)
    later = range(12 * first.year + first.month, 12 * last.year + last.month)
    if len(later) >= MOST_MONTHS:
        return []
    firsts = (date(month // 12, month % 12 + 1, 1) for month in later)
    return [first.toordinal(), *(day.toordinal() for day in firsts), last.toordinal() + 1]


def _times(expert: Expert, jobs: Sequence[Project], edges: Sequence[int]) -> list[Time]:
    parts: list[list[Time]] = [[] for _ in edges[1:]]
    for stretch in occupancy.stretches(expert, jobs, edges):
        if not stretch.is_on_short_leave:
            days = workdays.between(stretch.first, stretch.last)
            time = Time(stretch.limit * days, (stretch.limit - stretch.spare) * days)
            parts[bisect.bisect_right(edges, stretch.first) - 1].append(time)
    return list(map(added, parts))
