"""Knowing the people and the projects of an earlier plan again, in a later export.

Codes get replaced, and roles of one name are numbered by their rows. So an id is trusted only where
nothing speaks against it. Otherwise names decide, and then skills and dates.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from teamhire_cp.data import fit, values
from teamhire_cp.data.checker import Assignments
from teamhire_cp.data.errors import listing, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Expert, Moment, Project, engagement_name, ordinal
from teamhire_cp.data.result import BY_HAND, Result
from teamhire_cp.data.values import skill_key

MOST_NAMED = 12
_ROLE_NUMBER = re.compile(r"(?<=\S) \d+$")


class Mention(NamedTuple):
    """What an earlier plan says of a person or a project. An `id` alone may also be a name."""

    id: str
    name: str | None = None
    skills: tuple[str, ...] = ()
    start: Moment | None = None
    end: Moment | None = None

    @property
    def shown(self) -> str:
        return self.name or self.id

    @property
    def texts(self) -> list[str]:
        return list(filter(None, (self.id, self.name)))


class Allocation(NamedTuple):
    person: Mention
    project: Mention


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
    work, asked = _Work(instance), defaultdict(list)
    for person, project in allocations:
        asked[person].append(project)
    people = _people({person: [] for person in also_hired} | asked, instance, work)
    places = work.places(allocations, people)
    ids = {person: _id_of(person, expert, instance) for person, expert in people.items()}
    staff: dict[str, dict[str, None]] = {project.id: {} for project in instance.projects}
    for allocation, place in places.items():
        staff[place.id][ids[allocation.person]] = None
    notes = _notes(people, {allocation: places.get(allocation) for allocation in allocations})
    assignments = {key: tuple(members) for key, members in staff.items()}
    return Recognised(tuple(dict.fromkeys(ids.values())), assignments, list(notes))


def _people(
    asked: Mapping[Mention, Sequence[Mention]], instance: Instance, work: _Work
) -> dict[Mention, Expert | None]:
    by_id, by_name = instance.expert_by_id, defaultdict(list)
    sure = {p: e for p in asked if (e := by_id.get(p.id)) and _has_name(e, p.name or e.id)}
    for expert in instance.experts if len(sure) < len(asked) else ():
        for key in set(map(skill_key, filter(None, (expert.id, expert.name)))):
            by_name[key].append(expert)
    # Someone who is there under their own id is no stand-in for a namesake who has left.
    taken = {expert.id for person, expert in sure.items() if person.name}

    def find(person: Mention) -> Expert | None:
        named = by_name[skill_key(person.shown)]
        named = [expert for expert in named if not person.name or expert.id not in taken]
        if len(named) > 1:
            wanted = [work.candidates(project) for project in asked[person]]
            named = [e for e in named if all(any(fit.suits(e, p) for p in ps) for ps in wanted)]
        if len(named) == 1:
            return named[0]
        same_id = by_id.get(person.id)
        return same_id if same_id and _may_be_renamed(same_id, person.shown) else None

    return {person: sure.get(person) or find(person) for person in asked}


def _has_name(record: Expert | Project, name: str) -> bool:
    return name == record.id or skill_key(name) == skill_key(record.name or record.id)


def _may_be_renamed(expert: Expert, name: str) -> bool:
    """An id that has passed to someone of a wholly different name is no longer the same person."""
    words = set(skill_key(name).split())
    return not expert.name or not words.isdisjoint(skill_key(expert.name).split())


def _id_of(person: Mention, expert: Expert | None, instance: Instance) -> str:
    key = expert.id if expert else person.shown
    while not expert and key in instance.expert_by_id:
        key += " (earlier)"
    return key


class _Work:
    """An instance's projects, by what a plan may call them or their engagements."""

    def __init__(self, instance: Instance) -> None:
        self._by_id = instance.project_by_id
        self._by_own_name: defaultdict[str, list[Project]] = defaultdict(list)
        self._by_engagement: defaultdict[str, list[Project]] = defaultdict(list)
        for key, parts in instance.engagement_by_id.items():
            for name in {skill_key(key), skill_key(engagement_name(parts))}:
                self._by_engagement[name] += parts
        for project in instance.projects:
            key_of = _stem if project.seats else skill_key
            for name in set(map(key_of, filter(None, (project.id, project.name)))):
                self._by_own_name[name].append(project)

    def candidates(self, mention: Mention) -> list[Project]:
        """Return the projects of its name or its id; if there are none, those of its engagement."""
        return self._namesakes(mention) or self._siblings(mention)

    def places(
        self, allocations: Sequence[Allocation], people: Mapping[Mention, Expert | None]
    ) -> dict[Allocation, Project]:
        """Give each allocation its project.

        The best matches have first choice of the seats, and among them those with the least choice.
        """
        found: dict[Allocation, Project] = {}
        ranked = []
        for allocation in dict.fromkeys(allocations):
            expert, mention = people[allocation.person], allocation.project
            if (same := self._by_id.get(mention.id)) and self._is_unchanged(same, mention, expert):
                found[allocation] = same
            else:
                options = self._options(mention, expert)
                ranked += [((rank, -len(options)), place, allocation) for rank, place in options]
        ranked.sort(key=lambda option: option[0], reverse=True)
        filled = Counter(project.id for project in found.values())
        for _, project, allocation in ranked:
            if allocation not in found and filled[project.id] < (project.seats or len(allocations)):
                found[allocation] = project
                filled[project.id] += 1
        for _, project, allocation in ranked:  # a role that is named may have too many people
            if project in self._namesakes(allocation.project):
                found.setdefault(allocation, project)
        return {allocation: found[allocation] for allocation in allocations if allocation in found}

    def _is_unchanged(self, project: Project, mention: Mention, expert: Expert | None) -> bool:
        if not _has_name(project, mention.name or project.id):
            return False
        if not project.seats or len(self._namesakes(mention)) == 1:
            return True
        has_dates = mention.start in (None, project.start) and mention.end in (None, project.end)
        return has_dates and _asks_the_same(project, mention, expert)

    def _options(
        self, mention: Mention, expert: Expert | None
    ) -> list[tuple[tuple[int, ...], Project]]:
        """Return the projects that a mention may mean, with their ranks; none in a toss-up."""
        options = self._namesakes(mention) or [
            project
            for project in self._siblings(mention)
            if _overlaps(project, mention)
            and set(map(skill_key, mention.skills)) <= set(map(skill_key, project.skills))
            and (not expert or fit.suits(expert, project))
        ]
        ranked = [(_rank(project, mention, expert), project) for project in options]
        best = max((rank for rank, _ in ranked), default=())
        owners = {_owner(project) for rank, project in ranked if rank == best}
        return [option for option in ranked if {_owner(option[1])} == owners]

    def _namesakes(self, mention: Mention) -> list[Project]:
        keys = (key for text in mention.texts for key in (skill_key(text), _stem(text)))
        found = {project.id: project for key in keys for project in self._by_own_name.get(key, ())}
        code = _stem(mention.id)
        return [p for p in found.values() if _stem(p.id) == code or _overlaps(p, mention)]

    def _siblings(self, mention: Mention) -> list[Project]:
        names = (name for text in mention.texts for name in (text, text.rpartition(": ")[0]))
        found = (project for n in names for project in self._by_engagement.get(skill_key(n), ()))
        return list({project.id: project for project in found}.values())


def _rank(project: Project, mention: Mention, expert: Expert | None) -> tuple[int, ...]:
    return (
        _stem(project.name or project.id) == _stem(mention.shown),
        _stem(project.id) == _stem(mention.id),
        (project.group or project.id) in (mention.id, mention.id.rpartition(": ")[0]),
        _asks_the_same(project, mention, expert),
        (project.start == mention.start) + (project.end == mention.end),
        project.id == mention.id,
    )


def _asks_the_same(project: Project, mention: Mention, expert: Expert | None) -> bool:
    if mention.skills:
        return set(map(skill_key, mention.skills)) == set(map(skill_key, project.skills))
    return not expert or fit.suits(expert, project)


def _overlaps(project: Project, mention: Mention) -> bool:
    first, last = project.span
    return ordinal(mention.start, first) <= last and first <= ordinal(mention.end, last)


def _owner(project: Project) -> object:
    return project.group or (project.id,)


def _stem(text: str) -> str:
    """Return what `Shop: Dev` and `Shop: Dev 2` share."""
    return skill_key(_ROLE_NUMBER.sub("", text) if ": " in text else text)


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
    if mention.name and not _has_name(record, mention.name):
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
