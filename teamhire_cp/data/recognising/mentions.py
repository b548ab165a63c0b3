"""What an earlier plan says of its people and projects."""

from __future__ import annotations

from typing import NamedTuple

from teamhire_cp.data.records import Expert, Moment, Project
from teamhire_cp.data.values import skill_key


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


def has_name(record: Expert | Project, name: str) -> bool:
    """Whether a record is called so, or has that id."""
    return name == record.id or skill_key(name) == skill_key(record.name or record.id)
