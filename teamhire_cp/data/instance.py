"""An instance: immutable, and valid once built."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date
from functools import cache, cached_property
from itertools import chain
from operator import attrgetter, is_
from typing import Any, TypeVar

from teamhire_cp.data import leave, notebook, values
from teamhire_cp.data.errors import Hints, InputError, quoted
from teamhire_cp.data.records import Expert, Moment, Preference, Project, extras_in_use
from teamhire_cp.data.rules import (
    HeadCount,
    Rule,
    applies,
    experts_named,
    project_named,
    spans_engagement,
)

T = TypeVar("T")


MINOR = "minor: "  # begins the one warning that holds all which cannot change the answer


@dataclass(frozen=True, repr=False)
class Instance:
    """A staffing problem: experts, projects and rules. It is immutable, and valid once made.

    Skills that differ only in letter case, spacing or Unicode form take their first spelling. Two
    instances are equal even if their currencies, warnings or records' names differ.

    Args:
        experts: Those who can be hired.
        projects: The work to be staffed.
        name: A title for reports.
        rules: Records from `teamhire_cp.rules` that every plan must obey.
        preferences: Who would like to work where.
        currency: A sign or a code to show with amounts.
        warnings: What was assumed or left out in reading it. Every result repeats them.

    Raises:
        InputError: An id is repeated, a rule or a preference names an unknown id, or dates are
            mixed with numbers.

    Example:
        >>> th.Instance([th.Expert("ana", 5, ["sql"])], [th.Project("shop", ["SQL"])], name="tiny")
        <Instance tiny: 1 experts, 1 projects, 0 rules>
    """

    experts: Sequence[Expert]
    projects: Sequence[Project]
    _: KW_ONLY
    name: str | None = None
    rules: Sequence[Rule] = ()
    preferences: Sequence[Preference] = ()
    currency: str | None = field(default=None, compare=False)
    warnings: Sequence[str] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        values.clean_fields(
            self,
            experts=lambda items, what: _records(items, what, Expert),
            projects=lambda items, what: _records(items, what, Project),
            rules=lambda items, what: _records(items, what, Rule),
            preferences=lambda items, what: _records(items, what, Preference),
            name=values.optional(values.text),
            currency=values.optional(values.text),
            warnings=values.texts,
        )
        self._unify_spellings()
        if self.rules:
            self._widen_rules_on_groups()
        checks = self._repeats, self._dangling_references, self._mixed_dates, self._huge_fees
        if faults := [fault for check in checks for fault in check()]:
            raise InputError(*faults)

    def __repr__(self) -> str:
        sizes = f"{len(self.experts)} experts, {len(self.projects)} projects"
        return f"<Instance {self.name or 'without a name'}: {sizes}, {len(self.rules)} rules>"

    def _repr_html_(self) -> str:
        experts = ((e.name or e.id, e.cost, e.limit, e.skills) for e in self.experts)
        projects = ((p.name or p.id, p.skills) for p in self.projects)
        return notebook.view(
            repr(self)[1:-1],
            notebook.table(("expert", "cost", "limit", "skills"), experts, len(self.experts)),
            notebook.table(("project", "skills"), projects, len(self.projects)),
            notebook.table(["rule"], zip(map(str, self.rules)), len(self.rules)),
            notebook.notes("warning", self.warnings),
        )

    def replace(self, **changes: Any) -> Instance:
        """Make a copy with some fields changed.

        Args:
            changes: New values, under the names of the arguments of `Instance`.

        Returns:
            The new instance.

        Raises:
            InputError: The new instance would not be valid.

        Example:
            >>> paper = th.read("example:paper")
            >>> len(paper.replace(projects=paper.projects[:2]).projects)
            2
        """
        return replace(self, **changes)

    def with_rules(self, *rules: Rule) -> Instance:
        """Make a copy with more rules.

        Args:
            rules: The rules to add.

        Returns:
            The new instance.

        Raises:
            InputError: A rule names an unknown id.

        Example:
            >>> paper = th.read("example:paper")
            >>> th.solve(paper.with_rules(th.rules.NeverHire("H"))).cost
            22.0
        """
        return replace(self, rules=(*self.rules, *rules))

    def with_only(self, projects: str | Project | Iterable[str | Project]) -> Instance:
        """Make a copy with only some projects, and the rules and preferences that still apply.

        Args:
            projects: One project or several, as ids or as records.

        Returns:
            The new instance.

        Raises:
            InputError: A project is unknown.

        Example:
            >>> len(th.read("example:agency").with_only(["shop", "dashboard"]).projects)
            2
        """
        kept = set(self._project_ids(projects))
        return replace(
            self,
            projects=[project for project in self.projects if project.id in kept],
            rules=[rule for rule in self.rules if applies(rule, self, kept)],
            preferences=[wish for wish in self.preferences if wish.project in kept],
        )

    def with_short_leave(self, days: int) -> Instance:
        """Make a copy in which short leave bars nobody from a longer project.

        Args:
            days: The most working days of leave that is short. Leave is any booking without a load,
                and entries with no working day between them count as one.

        Returns:
            The new instance, in which such bookings are `short`, and no others.

        Raises:
            InputError: The days are no whole number.

        Example:
            >>> away = th.Booking(start="2027-03-10", end="2027-03-11")
            >>> firm = th.Instance([th.Expert("ana", 5, [], busy=[away])], [])
            >>> firm.with_short_leave(5).experts[0].busy[0].short
            True
        """
        days = values.count(days, "short leave")
        experts = tuple(leave.with_short_leave(e, days) if e.busy else e for e in self.experts)
        return self if all(map(is_, experts, self.experts)) else replace(self, experts=experts)

    def within(
        self,
        start: Moment | str | None = None,
        end: Moment | str | None = None,
        *,
        prorate: bool = False,
    ) -> Instance:
        """Make a copy that is clipped to a planning window.

        What lies outside the window is left out with a warning, and other dates move to its edges.

        Args:
            start: The window's first day; None leaves it open.
            end: Its last day.
            prorate: Cut each project's hours by its working days outside the window, and each
                engagement's value by its hours outside it. Otherwise both stay whole.

        Returns:
            The new instance.

        Raises:
            InputError: An end is no date, or does not fit the instance's dates.

        Example:
            >>> shop = th.Project("shop", ["sql"], start="2027-01-04", end="2027-03-26")
            >>> th.Instance([], [shop]).within("2027-03-01").projects[0].start
            datetime.date(2027, 3, 1)
        """
        from teamhire_cp.data.windows import clipped

        return clipped(self, start, end, prorate=prorate)

    @cached_property
    def expert_by_id(self) -> Mapping[str, Expert]:
        """Each expert under their id."""
        return {expert.id: expert for expert in self.experts}

    @cached_property
    def project_by_id(self) -> Mapping[str, Project]:
        """Each project under its id."""
        return {project.id: project for project in self.projects}

    @cached_property
    def engagements(self) -> Sequence[Sequence[Project]]:
        """The projects that are staffed or declined together: each group, and each other."""
        found: dict[object, list[Project]] = {}
        for project in self.projects:
            found.setdefault(project.group or (project.id,), []).append(project)
        return tuple(map(tuple, found.values()))

    @cached_property
    def engagement_by_id(self) -> Mapping[str, Sequence[Project]]:
        """Each engagement's projects, under their group, or else under the one project's id."""
        groups_last = sorted(self.engagements, key=lambda parts: parts[0].group is not None)
        return {parts[0].group or parts[0].id: parts for parts in groups_last}

    @cached_property
    def features(self) -> frozenset[str]:
        """The fields and rules in use that came with version 3 or later."""
        used = extras_in_use(self.experts) | extras_in_use(self.projects)
        used.update(rule.name for rule in self.rules if rule.version > 2)
        if any(isinstance(expert.limit, float) for expert in self.experts):
            used.add("fractional limit")
        if "busy" in used and any(b.short for expert in self.experts for b in expert.busy):
            used.add("short")
        if any(spans_engagement(rule) for rule in self.rules):
            used.add("scope")
        return frozenset(used)

    def _project_ids(self, given: object) -> tuple[str, ...]:
        known = self.project_by_id
        if isinstance(given, str) and given not in known and given and known.keys() >= set(given):
            message = f"with_only({given!r}) is taken for {list(given)}; give a list"
            warnings.warn(message, FutureWarning, stacklevel=3)
        elif isinstance(given, str | Project):
            given = [given]
        if isinstance(given, Iterable) and getattr(given, "ndim", 1) == 1:
            given = [item.id if isinstance(item, Project) else item for item in given]
        ids = values.texts(given, "projects")
        if unknown := [name for name in ids if name not in known]:
            hints = Hints()
            raise InputError(*(hints.no_such("project", name, known) for name in unknown))
        return ids

    def _unify_spellings(self) -> None:
        spellings: dict[str, str] = {}

        @cache
        def spell(skill: str) -> str:
            key = values.skill_key(skill)
            if key not in spellings:
                spellings[key] = values.tidy(skill)
            return spellings[key]

        def respelled(record: Any) -> Any:
            skills = tuple(map(spell, record.skills))
            if skills == record.skills:
                return record
            levels: dict[str, float] = {}
            for skill, level in record.levels.items():
                if levels.setdefault(spell(skill), level) != level:
                    raise InputError(f"{quoted(record.id)} has two levels for {quoted(skill)}")
            return replace(record, skills=skills, levels=levels)

        listed = map(attrgetter("skills"), chain(self.experts, self.projects))
        if [skill for skill in dict.fromkeys(chain.from_iterable(listed)) if spell(skill) != skill]:
            object.__setattr__(self, "experts", tuple(map(respelled, self.experts)))
            object.__setattr__(self, "projects", tuple(map(respelled, self.projects)))
        rules = (
            replace(rule, skill=spell(rule.skill)) if isinstance(rule, HeadCount) else rule
            for rule in self.rules
        )
        object.__setattr__(self, "rules", tuple(rules))

    def _widen_rules_on_groups(self) -> None:
        """A rule that names a group, and no project, can only mean the engagement."""
        groups = {p.group for p in self.projects} - {None, *(p.id for p in self.projects)}
        rules: list[Any] = list(self.rules)
        wide = (replace(r, scope="engagement") if project_named(r) in groups else r for r in rules)
        object.__setattr__(self, "rules", tuple(wide))

    def _repeats(self) -> Iterator[str]:
        keys: dict[str, list[Any]] = {
            "expert id": [expert.id for expert in self.experts],
            "project id": [project.id for project in self.projects],
            "preference": [(wish.expert, wish.project) for wish in self.preferences],
        }
        for what, found in keys.items():
            for key, times in Counter(found).items():
                if times > 1:
                    yield f"duplicate {what} {quoted(key)}: it appears {times} times"

    def _mixed_dates(self) -> Iterator[str]:
        first: dict[bool, str] = {}
        for record in list[Expert | Project]([*self.experts, *self.projects]):
            for dated in (record, *getattr(record, "busy", ())):
                if (moment := dated.end if dated.start is None else dated.start) is not None:
                    place = f"{type(record).__name__.lower()} {quoted(record.id)} has {moment}"
                    first.setdefault(isinstance(moment, date), place)
        if len(first) > 1:
            yield f"dates and numbers cannot be mixed: {first[True]}, and {first[False]}"

    def _huge_fees(self) -> Iterator[str]:
        dearest = max(self.experts, key=attrgetter("rate"), default=None)
        longest = max(self.projects, key=attrgetter("hours"), default=None)
        if dearest and longest and float(dearest.rate) * longest.hours > values.LARGEST_AMOUNT:
            yield (
                f"the rate of {quoted(dearest.id)} times the hours of {quoted(longest.id)} is too "
                f"large: the most is {values.LARGEST_AMOUNT:g}"
            )

    def _dangling_references(self) -> Iterator[str]:
        hints = Hints()
        for what, records in (("rule", self.rules), ("preference", self.preferences)):
            for number, record in enumerate(records, start=1):
                for fault in reference_faults(self, record, hints):
                    yield f"{what} {number}: {fault}"


def reference_faults(instance: Instance, record: object, hints: Hints) -> Iterator[str]:
    """Say what a rule or a preference names that the instance does not have."""
    experts, projects = instance.expert_by_id, instance.project_by_id
    for expert in experts_named(record):
        if expert not in experts:
            yield hints.no_such("expert", expert, experts)
    if (project := project_named(record)) is None:
        return
    is_whole = spans_engagement(record)
    known = instance.engagement_by_id if is_whole else projects
    if project not in known:
        yield hints.no_such("engagement" if is_whole else "project", project, known)
    elif isinstance(record, HeadCount):
        parts = instance.engagement_by_id[project] if is_whole else [projects[project]]
        skills = [skill for part in parts for skill in part.skills]
        if values.skill_key(record.skill) not in map(values.skill_key, skills):
            hint = hints.did_you_mean(record.skill, skills)
            yield f"{quoted(project)} does not list the skill {quoted(record.skill)}{hint}"


def require_instance(instance: object) -> None:
    """Refuse anything but an Instance, such as the path of one."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {quoted(instance)}; read files with read()")


def _records(items: object, what: str, kind: type[T]) -> tuple[T, ...]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, not {quoted(items)}")
    records = tuple(items)
    for record in records:
        if not isinstance(record, kind):
            raise InputError(f"{what} must hold {kind.__name__} objects, not {quoted(record)}")
    return records
