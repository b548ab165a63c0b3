"""Clipping an instance to a planning window."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from teamhire_cp.data import workdays
from teamhire_cp.data.errors import InputError, listing
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Booking, Expert, Project
from teamhire_cp.data.values import exact, rounded

log = logging.getLogger("teamhire_cp")


def clipped(instance: Instance, start: Any, end: Any, *, prorate: bool) -> Instance:
    """Leave out what is over before the window or begins after it, and move other dates into it.

    A side that is open stays so. A group keeps the value of its parts that are left out.
    """
    try:
        window = Booking(start=start, end=end)
    except InputError as error:
        raise error.at("the window") from None
    first, last = window.span
    records = [
        *instance.projects,
        *instance.experts,
        *(b for e in instance.experts for b in e.busy),
    ]
    kinds = {type(moment) for record in records for moment in (record.start, record.end)}
    for moment in {window.start, window.end} - {None}:
        if type(moment) not in kinds:
            has = "no dates" if kinds <= {type(None)} else "dates of another kind"
            raise InputError(f"the window has {moment}, but the instance has {has}")

    def inside(record: Booking | Expert | Project) -> bool:
        return record.span[0] <= last and first <= record.span[1]

    def cut(record: Any) -> Any:
        early = record.start is not None and record.span[0] < first
        late = record.end is not None and record.span[1] > last
        return replace(
            record,
            start=window.start if early else record.start,
            end=window.end if late else record.end,
        )

    kept: dict[str, Project] = {}
    for parts in instance.engagements:
        left = [cut(project) for project in parts if inside(project)]
        lost = [p.value for p in parts if p.value is not None and not inside(p)]
        if left and lost:
            left[0] = replace(
                left[0], value=rounded(sum(map(exact, lost), exact(left[0].value or 0)))
            )
        if left and any(project.signed for project in parts):
            left = [replace(project, signed=True) for project in left]
        if prorate:
            left = _prorated(left, parts)
        kept |= {project.id: project for project in left}
    for warning in _notes(instance, kept, prorate=prorate):
        log.warning(warning)
        instance = instance.replace(warnings=(*instance.warnings, warning))
    instance = instance.with_only(list(kept))
    return instance.replace(
        projects=[kept[project.id] for project in instance.projects],
        experts=[
            replace(e, busy=[cut(b) for b in e.busy if inside(b)] if inside(e) else [Booking()])
            for e in instance.experts
        ],
    )


def _prorated(left: Sequence[Project], whole: Sequence[Project]) -> list[Project]:
    """Return what is left of an engagement, with its hours and values in proportion."""
    before = {project.id: project for project in whole}
    hours = [_part(p.hours, _share_left(p, before[p.id])) for p in left]
    effort = sum(exact(project.hours) * (project.seats or 1) for project in whole)
    effort_left = sum(exact(n) * (p.seats or 1) for p, n in zip(left, hours, strict=True))
    share = Fraction(effort_left) / effort if effort else Fraction(1)
    return [
        replace(project, hours=n, value=project.value and _part(project.value, share))
        for project, n in zip(left, hours, strict=True)
    ]


def _share_left(cut: Project, whole: Project) -> Fraction:
    days = workdays.length(whole)
    return Fraction(int(workdays.length(cut)), int(days)) if 0 < days < math.inf else Fraction(1)


def _part(amount: float, share: Fraction) -> float:
    return amount if share == 1 else rounded(round(exact(amount) * share, 2))


def _notes(instance: Instance, kept: Mapping[str, Project], *, prorate: bool) -> Iterator[str]:
    if gone := [p.name or p.id for p in instance.projects if p.id not in kept]:
        yield f"left out, as outside the window: {listing(gone)}"
    cut = [p.name or p.id for p in instance.projects if kept.get(p.id, p).span != p.span]
    if cut and not prorate and "rate" in instance.features:
        yield (
            f"these keep all their hours, though part of them is outside the window: "
            f"{listing(cut)}; to count only what is inside, give --prorate"
        )
