"""Lengths of time in working days, which are Monday to Friday."""

from __future__ import annotations

import math
from datetime import date

from teamhire_cp.data.records import Booking, Moment, Project, ordinal


def working_days(first: Moment | None, last: Moment | None) -> float:
    """Count them, with both ends. Moments that are plain numbers all count."""
    if first is None or last is None:
        return math.inf
    return between(ordinal(first, 0), ordinal(last, 0), are_days=isinstance(first, date))


def between(first: float, last: float, *, are_days: bool = True) -> int:
    """Count them between two ordinals, with both ends; none if the last is before the first."""
    if last < first or not are_days:
        return max(int(last - first) + 1, 0)
    return _up_to(int(last)) - _up_to(int(first) - 1)


def length(record: Booking | Project) -> float:
    """Return how many something lasts."""
    return working_days(record.start, record.end)


def _up_to(day: int) -> int:
    weeks, rest = divmod(day, 7)  # day 1 is a Monday
    return 5 * weeks + min(rest, 5)
