"""What keeps a person off a project, as phrases to follow their name. Each is a plain fact."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date

from teamhire_cp.data import fit, leave
from teamhire_cp.data.display import counted, money, period
from teamhire_cp.data.errors import listing
from teamhire_cp.data.records import Expert, Moment, Project, ordinal, overlap
from teamhire_cp.data.values import exact


def of_skills(expert: Expert, project: Project) -> Iterator[str]:
    """Yield what someone lacks for a seat, or for being of any use to another project."""
    if fit.suits(expert, project):
        return
    if missing := [skill for skill in project.skills if skill not in expert.skills]:
        yield f"lacks {listing(missing)}"
    for skill in project.skills:
        if skill in expert.skills and not fit.holds(expert, project, skill):
            has, asked = expert.levels.get(skill, 1), project.levels[skill]
            yield f"has {skill} at level {money(has)}, not {money(asked)}"


def of_dates(expert: Expert, project: Project) -> Iterator[str]:
    """Yield how someone's first or last day misses a project."""
    stated = [moment for moment in (project.start, project.end) if moment is not None]
    if not stated:
        return
    if expert.start is not None and ordinal(stated[0], 0) < expert.span[0]:
        edge = "ends" if project.start is None else "begins"
        yield f"starts on {expert.start}, {_apart(stated[0], expert.start)} after it {edge}"
    if expert.end is not None and expert.span[1] < ordinal(stated[-1], 0):
        edge = "begins" if project.end is None else "ends"
        yield f"leaves on {expert.end}, {_apart(expert.end, stated[-1])} before it {edge}"


def of_time(expert: Expert, project: Project, jobs: Sequence[Project] = ()) -> Iterator[str]:
    """Yield the leave in the way of a project, or else a moment without room beside some jobs."""
    away = [b for b in expert.busy if b.load is None and leave.bars(b, project)]
    for booking in away:
        what = "on leave" if booking.short else "on leave or fully booked"
        yield f"is {what} {period(booking.start, booking.end)}".strip()
    beside = [job for job in jobs if overlap(job, project)]
    for peak in () if away else fit.peaks(expert, [*beside, project]):
        now, room = ordinal(peak.moment, project.span[0]), peak.room(expert.limit)
        if project.load and peak.load > room and project.span[0] <= now <= project.span[1]:
            spare = max(room - peak.load + exact(project.load), 0)
            others = [job.name or job.id for job in beside if job.span[0] <= now <= job.span[1]]
            others += ["other bookings"] * bool(peak.booked)
            amount = f"room for only {float(spare):g} of {project.load:g}" if spare else "no room"
            when = "" if peak.moment is None else f" on {peak.moment}"
            yield f"has {amount}{when}" + f", beside {listing(others)}" * bool(others)
            return


def _apart(earlier: Moment, later: Moment) -> str:
    steps = int(ordinal(later, 0) - ordinal(earlier, 0))
    return counted(steps, "day") if isinstance(later, date) else f"{steps:,}"
