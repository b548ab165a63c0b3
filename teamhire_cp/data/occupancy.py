"""What takes up someone's time, stretch by stretch."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from teamhire_cp.data.records import Booking, Expert, Project


class Stretch(NamedTuple):
    """Moments, as ordinals and with both ends, in which nothing changes for a person."""

    first: float
    last: float
    limit: float  # 0 outside their dates and on long leave; infinite if they have none
    booked: float
    work: float
    is_on_short_leave: bool

    @property
    def spare(self) -> float:
        return max(self.limit - self.booked - self.work, 0)


def stretches(expert: Expert, jobs: Sequence[Project], edges: Iterable[float]) -> Iterator[Stretch]:
    """Yield someone's stretches from the least edge to just before the greatest, cut at each."""
    cuts = set(edges)
    earliest, end = min(cuts), max(cuts)
    records: list[Booking | Expert | Project] = [expert, *expert.busy, *jobs]
    cuts.update(edge for record in records for edge in (record.span[0], record.span[1] + 1))
    ordered = sorted(cut for cut in cuts if earliest <= cut <= end)
    usual = math.inf if expert.limit is None else expert.limit
    for first, after in itertools.pairwise(ordered):
        busy = [booking for booking in expert.busy if _runs(booking, first)]
        is_away = not _runs(expert, first) or any(b.load is None and not b.short for b in busy)
        booked = sum(booking.load or 0 for booking in busy)
        work = sum(job.load for job in jobs if _runs(job, first))
        limit = 0 if is_away else usual
        yield Stretch(first, after - 1, limit, booked, work, any(b.short for b in busy))


def _runs(record: Booking | Expert | Project, moment: float) -> bool:
    first, last = record.span
    return first <= moment <= last
