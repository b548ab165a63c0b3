"""Bookings for the very work that is being planned, which would count that work twice."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from teamhire_cp.data.records import Booking, Project, engagement_name, overlap, shifted
from teamhire_cp.data.values import skill_key


class Planned:
    """The projects, under all that a table of allocations may call them."""

    def __init__(self, projects: Sequence[Project]) -> None:
        self._projects = projects

    def beside(
        self, booking: Booking, names: Sequence[str], skills: Sequence[str]
    ) -> list[Booking]:
        """Return what is left of someone's booking outside the planned work that they could do."""
        called = [project for name in names for project in self._by_name.get(skill_key(name), ())]
        held = set(map(skill_key, skills)) if called else set()
        work = [
            project
            for project in called
            if overlap(booking, project)
            and (not project.skills or not held.isdisjoint(map(skill_key, project.skills)))
        ]
        if not work:
            return [booking]
        first = min(work, key=lambda project: project.span[0])
        last = max(work, key=lambda project: project.span[1])
        left = []
        if first.start is not None and booking.span[0] < first.span[0]:
            left.append(replace(booking, end=shifted(first.start, -1)))
        if last.end is not None and last.span[1] < booking.span[1]:
            left.append(replace(booking, start=shifted(last.end, 1)))
        return left

    @cached_property
    def _by_name(self) -> dict[str, list[Project]]:
        found = defaultdict(list)
        for project in self._projects:
            names = project.id, project.name, project.group, engagement_name([project])
            for key in set(map(skill_key, filter(None, names))):
                found[key].append(project)
        return found
