"""From the ids that a user gives to groups. Equal groups are one object, so rows can share it."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from teamhire_cp.data import values
from teamhire_cp.data.errors import Hints, InputError, no_such, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Expert, Project
from teamhire_cp.language.expressions import Expression
from teamhire_cp.language.normal_form import Normaliser
from teamhire_cp.language.terms import Group, Number, Term, Variable, exact_number, shown

IDS_SHOWN = 3
_NUMBER = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*")

Choice = str | Iterable[str] | Mapping[str, float] | None


class Holders(tuple[str, ...]):
    """The ids of those who have a skill or a tag, with their group."""

    group: Group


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
                group = self._groups[chosen] = Group({self.number_of(chosen): 1}, repr(str(chosen)))
            return group
        # Users pass the same list or mapping again and again.
        if type(chosen) in (list, tuple) and {str}.issuperset(map(type, chosen)):
            as_given: Hashable = tuple(chosen)
        elif type(chosen) is dict and {int, float}.issuperset(map(type, chosen.values())):
            as_given = tuple(chosen), tuple(map(repr, chosen.values()))
        else:
            return self.of_weights(self._weights(chosen))
        if as_given not in self._groups:
            self._groups[as_given] = self.of_weights(self._weights(chosen))
        return self._groups[as_given]

    def of_weights(self, weights: dict[int, Number]) -> Group:
        """Return the group with these weights by number, none of which is zero."""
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
        is_series = hasattr(chosen, "items") and getattr(chosen, "ndim", 0) == 1
        if isinstance(chosen, Mapping) or (is_series and self._holds_weights(chosen)):
            given = chosen.values() if isinstance(chosen, Mapping) else chosen.array
            weights = {
                self.number_of(name): weight_of(name, weight)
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
        return dict.fromkeys(sorted(map(self.number_of, chosen)), 1)

    def _holds_weights(self, series: Any) -> bool:
        """Whether a Series maps ids to weights, and is no list of ids, whatever its dtype."""
        entries, labels = list(series.array), list(series.keys())
        if not any(isinstance(entry, str | Expert | Project) for entry in entries):
            return True
        are_numbers = all(isinstance(text, str) and _NUMBER.fullmatch(text) for text in entries)
        repeats_index = entries == labels and series.index.name in (None, series.name)
        if are_numbers and not repeats_index and all(label in self.number for label in labels):
            name = "a Series" if series.name is None else f"the Series {quoted(series.name)}"
            raise InputError(
                f"{name} holds numbers as text; for weights, give series.astype(float), "
                f"and for {self._what}s' ids, list(series)"
            )
        return False

    def number_of(self, name: Any) -> int:
        """Return the number of an id, or of a record."""
        if isinstance(name, Expert | Project) and type(name).__name__.lower() == self._what:
            name = name.id
        if not isinstance(name, str) or name not in self.number:
            raise InputError(no_such(self._what, name, self.ids))
        return self.number[name]


class Vocabulary:
    """All that a model's expressions can speak of. It also tells one model's from another's."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.warnings: list[str] = []  # about what was asked for
        self.n_models = 0  # that share it: one, and its copies
        self._hints = Hints()
        self.experts = Roster("expert", instance.experts)
        self.projects = Roster("project", instance.projects)
        self._holders: dict[Hashable, Holders] = {}
        self._ours: set[Group] = set()
        self.switches: dict[str, Expression] = {}  # of each optional project: 1 if it is staffed
        self.value = Expression(self, [])  # of those that are

    def is_zero_or_one(self, expression: Expression) -> bool:
        """Whether an expression can be nothing else, whatever the constraints."""
        return Normaliser().is_zero_or_one(expression)

    def make_optional(self, projects: Sequence[str], switch: Variable, value: Number) -> None:
        """Have a variable say whether an engagement is staffed, before any expression is made."""
        staffed = Expression(self, [(1, switch, None)])
        self.switches |= dict.fromkeys(projects, staffed)
        self.value += value * staffed

    @cached_property
    def cost(self) -> list[Term]:
        """The hires, and the rates times the hours, of those who are not salaried."""
        return self._pay("cost", "rates", salaried=False)

    @cached_property
    def payroll(self) -> list[Term]:
        """The same of those who are."""
        return self._pay("salaries", "salaried rates", salaried=True)

    def _pay(self, once: str, hourly: str, *, salaried: bool) -> list[Term]:
        experts, projects = self._instance.experts, self._instance.projects
        costs = [expert.cost if expert.salaried == salaried else 0 for expert in experts]
        rates = [expert.rate if expert.salaried == salaried else 0 for expert in experts]
        terms: list[Term] = [(1, _weighted(costs, once), None)]
        if (paid := _weighted(rates, hourly)).weights:
            terms.append((1, paid, _weighted([project.hours for project in projects], "hours")))
        return terms

    def holders(self, skill: str, level: float = 0) -> Holders:
        """Return who holds a skill that someone has, or that some project asks for."""
        if values.text(skill, "a skill") not in self._holding:
            spelled = self._spellings.get(values.skill_key(skill))
            if spelled is None:
                raise InputError(no_such("skill", skill, self._holding))
            skill = spelled
        if (skill, level) not in self._holders:
            experts, numbers = self._instance.experts, self._holding[skill]
            able = [n for n in numbers if not level or experts[n].levels.get(skill, 1) >= level]
            if level and len(able) == len(numbers):
                found = self.holders(skill)
            else:
                label = f"holders({skill!r}{f', {level}' * bool(level)})"
                quality = quoted(skill) + f" at level {level}" * bool(level)
                found = self._of(Group(dict.fromkeys(able, 1), label, skill, quality))
            self._holders[skill, level] = found
        return self._holders[skill, level]

    def tagged(self, tag: str) -> Holders:
        """Return who has a tag."""
        if (key := values.text(tag, "a tag")) not in self._holders:
            if not (numbers := self._tagging.get(tag, [])):
                hint = self._hints.did_you_mean(tag, self._tagging)
                self.warnings.append(f"nobody has the tag {quoted(tag)}{hint}")
            group = Group(
                dict.fromkeys(numbers, 1), f"tagged({tag!r})", None, f"the tag {quoted(tag)}"
            )
            self._holders[key] = self._of(group)
        return self._holders[key]

    def tag_as_spelled(self, tag: str) -> str:
        """Return the one spelling in which people have a tag; else the tag as it is given."""
        if values.text(tag, "a tag") in self._tagging:
            return tag
        alike = [
            known for known in self._tagging if values.skill_key(known) == values.skill_key(tag)
        ]
        return alike[0] if len(alike) == 1 else tag

    def able(self, project: Project, skills: Sequence[str]) -> Holders:
        """Return who holds all these skills at a project's levels, and is there for its dates."""
        each = [self.holders(skill, project.levels.get(skill, 0)) for skill in skills]
        away = self.away(project)
        if len(each) == 1 and each[0].group.weights.keys().isdisjoint(away):
            return each[0]
        groups = [holders.group for holders in each]
        everyone = (groups[0] if groups else self.experts.group(None)).weights
        having = set(everyone).intersection(*(group.weights for group in groups))
        if (key := (frozenset(groups), away & having)) not in self._holders:
            quality = " with ".join(group.quality for group in groups) or "the time"
            weights: dict[int, Number] = dict.fromkeys(sorted(having - away), 1)
            skill = groups[0].skill if len(groups) == 1 else None
            self._holders[key] = self._of(Group(weights, "seats", skill, quality, len(key[1])))
        return self._holders[key]

    def away(self, project: Project) -> frozenset[int]:
        """Return who is not available on some date that a project states."""
        days = [day for day in project.span if math.isfinite(day)]
        return frozenset(
            number
            for (first, last), numbers in self._by_span.items()
            if days and not first <= days[0] <= days[-1] <= last
            for number in numbers
        )

    def who(self, chosen: Any) -> Group:
        """Return a group of experts; that of `holders` remembers its skill, for messages."""
        if isinstance(chosen, Holders) and chosen.group in self._ours:
            return chosen.group
        return self.experts.group(chosen)

    def _of(self, group: Group) -> Holders:
        ids = Holders(map(self.experts.ids.__getitem__, group.weights))
        ids.group = group
        self._ours.add(group)
        return ids

    @cached_property
    def _by_span(self) -> dict[tuple[float, float], list[int]]:
        found = defaultdict(list)
        for number, expert in enumerate(self._instance.experts):
            found[expert.span].append(number)
        return found

    @cached_property
    def _holding(self) -> dict[str, list[int]]:
        holding: defaultdict[str, list[int]] = defaultdict(list)
        for number, expert in enumerate(self._instance.experts):
            for skill in expert.skills:
                holding[skill].append(number)
        return {s: [] for project in self._instance.projects for s in project.skills} | holding

    @cached_property
    def _tagging(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for number, expert in enumerate(self._instance.experts):
            for tag in expert.tags:
                found[tag].append(number)
        return dict(found)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {values.skill_key(skill): skill for skill in self._holding}


def weight_of(name: object, weight: object) -> Number:
    """Return a weight as an exact number, or say whose is none."""
    return weight if type(weight) is int else exact_number(weight, f"the weight of {quoted(name)}")


def _weighted(amounts: Sequence[float], label: str) -> Group:
    known = {printed: exact_number(one) for printed, one in {repr(a): a for a in amounts}.items()}
    return Group({n: known[repr(amount)] for n, amount in enumerate(amounts) if amount}, label)
