"""At every moment, the loads of a person's running projects fit in their limit, less bookings.

Loads rise only where something starts, and matter only just before something ends. So everyone has
a row at the last start before each project's end, and those with bookings have two more for each.
Short leave takes no room. It only shuts people out of the projects that are no longer than it.
"""

from __future__ import annotations

import bisect
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

from teamhire_cp.data import leave, workdays
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Booking
from teamhire_cp.language.checkpoints import Checkpoint, no_limit
from teamhire_cp.language.specification import Capacity
from teamhire_cp.language.terms import Group, Number, exact_number


def limits(
    instance: Instance, checkpoint: Checkpoint = no_limit, rise: Number = 0
) -> Iterator[Capacity]:
    """Yield the rows, by moment, for limits that are higher by `rise`. With `cover`, it is PCTH."""
    jobs = [(*p.span, n, exact_number(p.load)) for n, p in enumerate(instance.projects) if p.load]
    starts = sorted({first for first, *_ in jobs})

    def last_start(end: float) -> float:
        return starts[max(bisect.bisect_right(starts, end) - 1, 0)]

    unbooked: dict[int, Number] = {}
    booked: defaultdict[float, dict[int, Number]] = defaultdict(dict)
    peaks = {last_start(last) for _, last, *_ in jobs}
    for number, expert in enumerate(instance.experts if jobs else ()):
        limit = None if expert.limit is None else exact_number(expert.limit) + rise
        if busy := [booking for booking in expert.busy if not booking.short]:
            checkpoint()
            own = {moment for b in busy for moment in (b.span[0], last_start(b.span[1]))}
            for moment, room in _rooms(busy, limit, sorted(peaks | own)):
                booked[moment][number] = room
        elif limit is not None:
            unbooked[number] = limit
    for moment in sorted(peaks | booked.keys()):
        checkpoint()
        running = {n: load for first, last, n, load in jobs if first <= moment <= last}
        if running and (rooms := booked[moment] | (unbooked if moment in peaks else {})):
            yield Capacity(Group(running), rooms)
    yield from _within_short_leave(instance, checkpoint)


def _within_short_leave(instance: Instance, checkpoint: Checkpoint) -> Iterator[Capacity]:
    on_leave: defaultdict[Booking, dict[int, Number]] = defaultdict(dict)
    for number, expert in enumerate(instance.experts):
        for booking in (booking for booking in expert.busy if booking.short):
            on_leave[booking][number] = 0
    longest = max(map(workdays.length, on_leave), default=-1)
    for number, project in enumerate(instance.projects if on_leave else ()):
        if workdays.length(project) <= longest:
            checkpoint()
            barred = (rooms for booking, rooms in on_leave.items() if leave.bars(booking, project))
            if nobody := {expert: room for rooms in barred for expert, room in rooms.items()}:
                yield Capacity(Group({number: exact_number(project.load)}), nobody)


def _rooms(
    busy: Sequence[Booking], limit: Number | None, moments: Sequence[float]
) -> Iterator[tuple[float, Number]]:
    """Yield the capacity left by the bookings, at each of these moments where it is finite."""
    loads: list[Number] = [0] * (len(moments) + 1)  # as changes from the moment before
    closures = loads.copy()
    for booking in busy:
        changes = closures if booking.load is None else loads
        amount = 1 if booking.load is None else exact_number(booking.load)
        changes[bisect.bisect_left(moments, booking.span[0])] += amount
        changes[bisect.bisect_right(moments, booking.span[1])] -= amount
    totals = zip(itertools.accumulate(loads), itertools.accumulate(closures), strict=True)
    for moment, (load, closed) in zip(moments, totals, strict=False):
        if closed:
            yield moment, 0
        elif limit is not None:
            yield moment, max(limit - load, 0)
