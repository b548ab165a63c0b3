"""Which person of today an earlier plan means."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from teamhire_cp.data import fit
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.recognising.mentions import Mention, has_name
from teamhire_cp.data.recognising.work import Work
from teamhire_cp.data.records import Expert
from teamhire_cp.data.values import skill_key


def match_people(
    asked: Mapping[Mention, Sequence[Mention]], instance: Instance, work: Work
) -> dict[Mention, Expert | None]:
    """Find each person, given with their projects. Those tell namesakes apart."""
    by_id, by_name = instance.expert_by_id, defaultdict(list)
    sure = {p: e for p in asked if (e := by_id.get(p.id)) and has_name(e, p.name or e.id)}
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


def _may_be_renamed(expert: Expert, name: str) -> bool:
    """An id that has passed to someone of a wholly different name is no longer the same person."""
    words = set(skill_key(name).split())
    return not expert.name or not words.isdisjoint(skill_key(expert.name).split())
