"""Which project or role of today an earlier plan means."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from teamhire_cp.data import fit
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.recognising.mentions import Allocation, Mention, has_name
from teamhire_cp.data.records import Expert, Project, engagement_name, ordinal
from teamhire_cp.data.values import skill_key

_ROLE_NUMBER = re.compile(r"(?<=\S) \d+$")


class Work:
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
        if not has_name(project, mention.name or project.id):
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
