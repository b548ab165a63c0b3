"""Clipping an instance to a planning window."""

from __future__ import annotations

import logging
from dataclasses import replace
from typing import Any

from teamhire_cp.data.errors import InputError, listing
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Booking, Expert, Project
from teamhire_cp.data.values import exact, rounded

log = logging.getLogger("teamhire_cp")


def clipped(instance: Instance, start: Any, end: Any) -> Instance:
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
        kept |= {project.id: project for project in left}
    if gone := [p.name or p.id for p in instance.projects if p.id not in kept]:
        log.warning(warning := f"left out, as outside the window: {listing(gone)}")
        instance = instance.replace(warnings=(*instance.warnings, warning))
    instance = instance.with_only(list(kept))
    return instance.replace(
        projects=[kept[project.id] for project in instance.projects],
        experts=[
            replace(e, busy=[cut(b) for b in e.busy if inside(b)] if inside(e) else [Booking()])
            for e in instance.experts
        ],
    )
