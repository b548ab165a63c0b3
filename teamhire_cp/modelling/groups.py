"""From the ids that a user gives to groups. Equal groups are one object, so rows can share it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, no_such, quoted
from teamhire_cp.data.instance import Expert, Instance, Project
from teamhire_cp.modelling.expressions import Group, Number, exact_number, shown

IDS_SHOWN = 3

Choice = str | Iterable[str] | Mapping[str, float] | None


class Holders(tuple[str, ...]):
    """The ids of those who hold a skill."""

    skill: str = ""


class Roster:
    """The experts or the projects of an instance, and the groups that are made of them."""

    def __init__(self, what: str, records: Sequence[Expert] | Sequence[Project]) -> None:
        self._what = what
        self.ids = [record.id for record in records]
        self.number = {name: number for number, name in enumerate(self.ids)}
        self._groups: dict[Hashable, Group] = {None: Group(dict.fromkeys(range(len(records)), 1))}

    def group(self, chosen: Any) -> Group:
        """Return the group of an id, some ids, a mapping from ids to weights, or None for all."""
        if chosen is None or isinstance(chosen, str):
            if (group := self._groups.get(chosen)) is None:
                group = self._groups[chosen] = Group({self._number(chosen): 1}, repr(str(chosen)))
            return group
        weights = self._weights(chosen)
        if all(weight == 1 for weight in weights.values()):
            if len(weights) in (1, len(self.ids)):
                return self.group(self.ids[next(iter(weights))] if len(weights) == 1 else None)
            key, label = frozenset[Hashable](weights), "[{}]"
            entries = [repr(self.ids[n]) for n, _ in zip(weights, range(IDS_SHOWN), strict=False)]
        else:
            key, label = frozenset(weights.items()), "{{{}}}"
            first = zip(weights.items(), range(IDS_SHOWN), strict=False)
            entries = [f"{self.ids[n]!r}: {shown(weight)}" for (n, weight), _ in first]
        entries += [f"... {len(weights):,} in all"] * (len(weights) > IDS_SHOWN)
        return self._groups.setdefault(key, Group(weights, label.format(", ".join(entries))))

    def _weights(self, chosen: Any) -> dict[int, Number]:
        is_weighted_series = hasattr(chosen, "items") and getattr(chosen, "ndim", 0) == 1
        if isinstance(chosen, Mapping) or (is_weighted_series and chosen.dtype.kind in "iufb"):
            given = chosen.values() if isinstance(chosen, Mapping) else chosen.array
            weights = {
                self._number(name): exact_number(weight, f"the weight of {quoted(name)}")
                for name, weight in zip(chosen.keys(), given, strict=True)
            }
            if len(weights) < len(chosen):
                raise InputError(f"some {self._what} is given a weight twice")
            return {number: weight for number, weight in weights.items() if weight}
        if isinstance(chosen, Expert | Project):
            chosen = [chosen]
        if not isinstance(chosen, Iterable) or getattr(chosen, "ndim", 1) != 1:
            raise InputError(
                f"{self._what}s must be an id, some ids, or a mapping from ids to weights, "
                f"not {quoted(chosen)}"
            )
        return dict.fromkeys(sorted(map(self._number, chosen)), 1)

    def _number(self, name: Any) -> int:
        if isinstance(name, Expert | Project) and type(name).__name__.lower() == self._what:
            name = name.id
        if not isinstance(name, str) or name not in self.number:
            raise InputError(no_such(self._what, name, self.ids))
        return self.number[name]


class Vocabulary:
    """All that a model's expressions can speak of. It also tells one model's from another's."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.experts = Roster("expert", instance.experts)
        self.projects = Roster("project", instance.projects)
        self._holders: dict[str, tuple[Holders, Group]] = {}

    @cached_property
    def cost(self) -> Group:
        costs = [expert.cost for expert in self._instance.experts]
        exact = {repr(cost): cost for cost in costs}
        known = {printed: exact_number(cost) for printed, cost in exact.items()}
        return Group({n: known[repr(cost)] for n, cost in enumerate(costs) if cost}, "cost")

    def holders(self, skill: str) -> Holders:
        """Return who holds a skill that someone has, or that some project asks for."""
        if values.text(skill, "a skill") not in self._holding:
            spelled = self._spellings.get(values.skill_key(skill))
            if spelled is None:
                raise InputError(no_such("skill", skill, self._holding))
            skill = spelled
        if skill not in self._holders:
            ids = Holders(map(self.experts.ids.__getitem__, self._holding[skill]))
            ids.skill = skill
            weights: dict[int, Number] = dict.fromkeys(self._holding[skill], 1)
            self._holders[skill] = ids, Group(weights, f"holders({skill!r})", skill)
        return self._holders[skill][0]

    def who(self, chosen: Any) -> Group:
        """Return a group of experts; that of `holders` remembers its skill, for messages."""
        if isinstance(chosen, Holders):
            ids, group = self._holders.get(chosen.skill, (None, None))
            if group and ids is chosen:
                return group
        return self.experts.group(chosen)

    @cached_property
    def _holding(self) -> dict[str, list[int]]:
        holding: defaultdict[str, list[int]] = defaultdict(list)
        for number, expert in enumerate(self._instance.experts):
            for skill in expert.skills:
                holding[skill].append(number)
        return {s: [] for project in self._instance.projects for s in project.skills} | holding

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {values.skill_key(skill): skill for skill in self._holding}
