"""Short leave, which bars nobody from a longer project."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from teamhire_cp.data import workdays
from teamhire_cp.data.records import Booking, Expert, Project, overlap


def bars(leave: Booking, project: Project) -> bool:
    """Whether a booking that takes all of someone keeps them off a project."""
    if not (project.load and overlap(leave, project)):
        return False
    return not leave.short or workdays.length(project) <= workdays.length(leave)


def with_short_leave(expert: Expert, days: int) -> Expert:
    """Mark someone's leave as short if it has so many working days or fewer, and else as not.

    Leave is often listed day by day, or week by week. Such entries are measured together.
    """
    brief = [b for b in expert.busy if b.load is None and workdays.length(b) <= days]
    short: dict[Booking, Booking] = {}
    for whole, parts in _stretches(brief):
        if workdays.length(whole) <= days:
            short |= dict.fromkeys(parts, replace(whole, short=True))
    busy: list[Booking] = []
    for booking in expert.busy:
        if booking not in short:
            busy.append(replace(booking, short=False) if booking.short else booking)
        elif short[booking] not in busy:
            busy.append(short[booking])
    return expert if tuple(busy) == expert.busy else replace(expert, busy=busy)


def _stretches(leave: Sequence[Booking]) -> list[tuple[Booking, list[Booking]]]:
    """Return each run of leave with no working day in between, as a whole and in its parts."""
    runs: list[tuple[Booking, list[Booking]]] = []
    for booking in sorted(leave, key=lambda one: one.span):
        if runs and _adjoins(whole := runs[-1][0], booking):
            last = max(whole, booking, key=lambda one: one.span[1])
            runs[-1] = Booking(start=whole.start, end=last.end), [*runs[-1][1], booking]
        else:
            runs.append((booking, [booking]))
    return runs


def _adjoins(earlier: Booking, later: Booking) -> bool:
    are_days = isinstance(later.start, date)
    return not workdays.between(earlier.span[1] + 1, later.span[0] - 1, are_days=are_days)
