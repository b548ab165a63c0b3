"""A whole earlier plan in today's ids, and the labels that a result keeps for that."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from teamhire_cp.data import fit, values
from teamhire_cp.data.checker import Assignments
from teamhire_cp.data.errors import listing, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.recognising.mentions import Allocation, Mention, has_name
from teamhire_cp.data.recognising.people import match_people
from teamhire_cp.data.recognising.work import Work
from teamhire_cp.data.records import Expert, Project
from teamhire_cp.data.result import BY_HAND, Result

MOST_NAMED = 12


@dataclass(frozen=True)
class Recognised:
    """An earlier plan in today's ids. Those who are gone keep a name that is nobody's id."""

    team: tuple[str, ...]
    assignments: dict[str, tuple[str, ...]]
    notes: list[str]


def labels_of(instance: Instance, team: Iterable[str], assignments: Assignments) -> dict[str, Any]:
    """Return what a result keeps, so that `kept_plan` can do its work."""
    if instance.features.isdisjoint(("name", "group")):
        return {}
    members = map(instance.expert_by_id.__getitem__, team)
    experts = {expert.id: {"name": expert.name} for expert in members if expert.name}
    staffed = (p for p in instance.projects if (p.name or p.group) and assignments.get(p.id))
    return {"experts": experts, "projects": {project.id: _label(project) for project in staffed}}


def kept_plan(earlier: Result, instance: Instance) -> tuple[Result, list[str]]:
    """Return an earlier result in an instance's ids, and notes on what is not as it was."""
    experts, projects = (earlier.labels.get(side, {}) for side in ("experts", "projects"))
    allocations = [
        Allocation(_mention(member, experts), _mention(key, projects))
        for key, staff in earlier.assignments.items()
        for member in staff
    ]
    found = recognised(allocations, instance, (_mention(key, experts) for key in earlier.team))
    kept = replace(earlier, team=found.team, assignments=found.assignments)
    notes = list(earlier.warnings) if earlier.method == BY_HAND else []
    notes += [note for note in found.notes if not any(said.endswith(note) for said in notes)]
    if unfit := list(_in_no_seat(found.assignments, instance)):
        notes.append(f"for lack of a skill, these fill no seat where they were: {listing(unfit)}")
    return kept, notes


def _in_no_seat(assignments: Assignments, instance: Instance) -> Iterator[str]:
    for role in (project for project in instance.projects if project.seats):
        for expert in filter(None, map(instance.expert_by_id.get, assignments[role.id])):
            if not fit.fills_seat(expert, role):
                yield f"{expert.name or expert.id} on {quoted(role.name or role.id)}"


def recognised(
    allocations: Sequence[Allocation], instance: Instance, also_hired: Iterable[Mention] = ()
) -> Recognised:
    """Match some allocations, and people who may have none, to an instance."""
    work, asked = Work(instance), defaultdict(list)
    for person, project in allocations:
        asked[person].append(project)
    people = match_people({person: [] for person in also_hired} | asked, instance, work)
    places = work.places(allocations, people)
    ids = {person: _id_of(person, expert, instance) for person, expert in people.items()}
    staff: dict[str, dict[str, None]] = {project.id: {} for project in instance.projects}
    for allocation, place in places.items():
        staff[place.id][ids[allocation.person]] = None
    notes = _notes(people, {allocation: places.get(allocation) for allocation in allocations})
    assignments = {key: tuple(members) for key, members in staff.items()}
    return Recognised(tuple(dict.fromkeys(ids.values())), assignments, list(notes))


def _id_of(person: Mention, expert: Expert | None, instance: Instance) -> str:
    key = expert.id if expert else person.shown
    while not expert and key in instance.expert_by_id:
        key += " (earlier)"
    return key


def _notes(
    people: Mapping[Mention, Expert | None], places: Mapping[Allocation, Project | None]
) -> Iterator[str]:
    strangers = [quoted(person.shown) for person, expert in people.items() if not expert]
    unplaced = defaultdict(list)
    for who, what in (allocation for allocation, project in places.items() if not project):
        unplaced[what.shown].append(getattr(people[who], "name", None) or who.shown)
    lost = [f"{quoted(work)} ({listing(names)})" for work, names in unplaced.items()]
    records = [*people.items(), *((what, project) for (_, what), project in places.items())]
    renamed = [said for mention, record in records if record for said in _renaming(mention, record)]
    for text, names in (
        ("these people of the earlier plan match nobody", strangers),
        ("these allocations of the earlier plan match no project", lost),
        ("taken for the same as in the earlier plan", renamed),
    ):
        if names:
            yield f"{text}: {listing(list(dict.fromkeys(names)), MOST_NAMED)}"


def _renaming(mention: Mention, record: Expert | Project) -> Iterator[str]:
    if mention.name and not has_name(record, mention.name):
        yield f"{quoted(mention.name)} is now {quoted(record.name or record.id)}"
    elif mention.name and mention.id != record.id:
        yield f"{quoted(mention.id)} is now {quoted(record.id)}"


def _label(project: Project) -> dict[str, Any]:
    ends = {"start": project.start, "end": project.end}.items()
    dates = {end: m if isinstance(m, int) else m.isoformat() for end, m in ends if m is not None}
    return {"name": project.name or project.id, "skills": project.skills, **dates}


def _mention(key: str, labels: Mapping[str, Mapping[str, Any]]) -> Mention:
    label = labels.get(key, {})
    start, end = (values.optional(values.moment)(label.get(end), end) for end in ("start", "end"))
    name = values.optional(values.text)(label.get("name"), "a label's name")
    return Mention(key, name, values.texts(label.get("skills", ()), "a label's skills"), start, end)
