"""The note on how much short leave rules out, for those who have not said what it should."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeVar

from teamhire_cp.data import fit, leave, workdays
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Expert, Project
from teamhire_cp.io.questions import advised, choice

T = TypeVar("T")
USUAL_DAYS = 10
MOST_EXPERTS, MOST_PROJECTS = 300, 600  # beyond these, a sample is looked at


def leave_note(instance: Instance) -> str | None:
    """Return the note, if short leave alone keeps anyone off a project that they suit."""
    on_leave = [expert for expert in instance.experts if expert.busy and _has_brief_leave(expert)]
    projects, lost = _some(instance.projects, MOST_PROJECTS), list[tuple[Expert, Project]]()
    for expert in (sample := _some(on_leave, MOST_EXPERTS)):
        eased = leave.with_short_leave(expert, USUAL_DAYS)
        lost += ((expert, p) for p in _open_to(eased, projects) if _is_barred(expert, p))
    if not lost:
        return None
    everyone = _some(instance.experts, MOST_EXPERTS)
    all_eased = (leave.with_short_leave(expert, USUAL_DAYS) for expert in everyone)
    pairs = sum(len(list(_open_to(expert, projects))) for expert in all_eased)
    mean_lost = len(lost) / len(sample) * len(on_leave) / len(instance.experts)
    share = min(mean_lost * len(everyone) / max(pairs, 1), 1)
    is_exact = len(everyone) == len(instance.experts) and len(projects) == len(instance.projects)
    amount = f"{share:.0%} ({len(lost):,}) of" if is_exact else f"about {share:.0%} of"
    person, work = (record.name or record.id for record in lost[0])
    text = (
        f"leave of {USUAL_DAYS} working days or fewer rules out {amount} the pairs of a person and "
        f"a project that otherwise fit, such as {person} on {work}"
    )
    through = choice("short-leave", str(USUAL_DAYS), when="to plan through it")
    return advised(text, [through, choice("short-leave", "0", when="to let it bar them")])


def _has_brief_leave(expert: Expert) -> bool:
    whole = (booking for booking in expert.busy if booking.load is None and not booking.short)
    return any(workdays.length(booking) <= USUAL_DAYS for booking in whole)


def _open_to(expert: Expert, projects: Sequence[Project]) -> Iterator[Project]:
    skills = set(expert.skills)
    for project in (project for project in projects if not skills.isdisjoint(project.skills)):
        fits = fit.suits(expert, project) and fit.is_available(expert, project)
        if fits and not _is_barred(expert, project):
            yield project


def _is_barred(expert: Expert, project: Project) -> bool:
    return any(booking.load is None and leave.bars(booking, project) for booking in expert.busy)


def _some(records: Sequence[T], most: int) -> Sequence[T]:
    return records[:: (len(records) - 1) // most + 1 or 1]
