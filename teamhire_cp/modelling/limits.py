"""At every moment, the loads of a person's running projects fit in their limit, less bookings.

Loads rise only where something starts, and matter only just before something ends. So everyone has
a row at the last start before each project's end, and those with bookings have two more for each.
"""

from __future__ import annotations

import bisect
import math
from collections import defaultdict
from collections.abc import Iterator

from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Expert
from teamhire_cp.modelling.expressions import Capacity, Group, Number, exact_number


def limits(instance: Instance) -> Iterator[Capacity]:
    """Yield the rows, by moment. With `cover`, this is PCTH."""
    jobs = [(*p.span, n, exact_number(p.load)) for n, p in enumerate(instance.projects) if p.load]
    starts = sorted({first for first, *_ in jobs})

    def last_start(end: float) -> float:
        return starts[max(bisect.bisect_right(starts, end) - 1, 0)]

    unbooked: dict[int, Number] = {}
    booked: defaultdict[float, dict[int, Number]] = defaultdict(dict)
    peaks = {last_start(last) for _, last, *_ in jobs}
    for number, expert in enumerate(instance.experts if jobs else ()):
        if expert.busy:
            own = {moment for b in expert.busy for moment in (b.span[0], last_start(b.span[1]))}
            for moment, room in _rooms(expert, peaks | own):
                booked[moment][number] = room
        elif expert.limit is not None:
            unbooked[number] = exact_number(expert.limit)
    for moment in sorted(peaks | booked.keys()):
        running = {n: load for first, last, n, load in jobs if first <= moment <= last}
        if running and (rooms := booked[moment] | (unbooked if moment in peaks else {})):
            yield Capacity(Group(running), rooms)


def _rooms(expert: Expert, moments: set[float]) -> Iterator[tuple[float, Number]]:
    limit = math.inf if expert.limit is None else exact_number(expert.limit)
    bookings = [(*b.span, None if b.load is None else exact_number(b.load)) for b in expert.busy]
    for moment in moments:
        room = limit
        for first, last, load in bookings:
            if first <= moment <= last:
                room = 0 if load is None else max(room - load, 0)
        if not isinstance(room, float):
            yield moment, room
