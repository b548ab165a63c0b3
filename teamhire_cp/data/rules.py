"""Rules that a staffing plan must obey: for each, its record, its sentence and its statement.

The checker's plain test of a rule, in `checker.obeys`, is the only other place that knows it. A
rule that asks for people on a project lapses if that project is declined. With the scope
`engagement`, a rule takes all the projects of a group for one, and counts each person once.
"""

from __future__ import annotations

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal, get_args

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, require_choice

if TYPE_CHECKING:
    from teamhire_cp.data.instance import Instance

__all__ = [
    "Apart",
    "Budget",
    "Forbid",
    "HeadCount",
    "MaxProjectSize",
    "MaxTeamSize",
    "MustHire",
    "NeverHire",
    "NotAll",
    "Pin",
    "ProjectCount",
    "Rule",
    "TeamCount",
]

Scope = Literal["project", "engagement"]


def _scope(given: Any, what: str) -> Any:
    require_choice(what, given, get_args(Scope))
    return given


_CLEANERS: dict[str, Callable[[Any, str], Any]] = {
    "expert": values.text,
    "other": values.text,
    "experts": values.texts,
    "project": values.text,
    "skill": values.text,
    "count": values.positive_count,
    "size": values.count,
    "amount": values.amount,
    "tag": values.text,
    "at_least": values.count,
    "at_most": values.count,
    "scope": _scope,
}


@dataclass(frozen=True)
class Rule:
    """The base of all rules. `str` of a rule is a sentence.

    Attributes:
        name: The rule's name in files, exports and messages.

    Example:
        >>> th.rules.MustHire("ana").name
        'must-hire'
    """

    name: ClassVar[str]
    version: ClassVar[int] = 2  # of the format that first had it
    _sentence: ClassVar[str]

    def __post_init__(self) -> None:
        given = (f for f in dataclasses.fields(self) if getattr(self, f.name) is not f.default)
        values.clean_fields(self, **{field.name: _CLEANERS[field.name] for field in given})

    def __str__(self) -> str:
        return self._sentence.format(**vars(self))

    def constraints(self, model: Any) -> Iterator[Any]:
        """State the rule in a model's expressions."""
        raise InputError(f"unknown kind of rule: {type(self).__name__}")


@dataclass(frozen=True)
class MustHire(Rule):
    """The expert is hired and paid, even if no project needs them.

    Args:
        expert: The expert's id.

    Raises:
        InputError: A value is of the wrong kind or out of range.

    Example:
        >>> print(th.rules.MustHire("ana"))
        ana must be hired
    """

    expert: str
    name = "must-hire"
    _sentence = "{expert} must be hired"

    def constraints(self, model: Any) -> Iterator[Any]:
        yield model.hired(self.expert) >= 1


@dataclass(frozen=True)
class NeverHire(Rule):
    """The expert is not hired.

    Args:
        expert: The expert's id.

    Raises:
        InputError: A value is of the wrong kind or out of range.

    Example:
        >>> print(th.rules.NeverHire("ana"))
        ana must not be hired
    """

    expert: str
    name = "never-hire"
    _sentence = "{expert} must not be hired"

    def constraints(self, model: Any) -> Iterator[Any]:
        yield model.hired(self.expert) <= 0


@dataclass(frozen=True)
class NotAll(Rule):
    """At least one of these experts is not hired.

    Args:
        experts: The experts' ids.

    Raises:
        InputError: No expert is named, or an id is not text.

    Example:
        >>> print(th.rules.NotAll(["ana", "bo"]))
        ana, bo must not all be hired
    """

    experts: Sequence[str]
    name = "not-all"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.experts:
            raise InputError("experts must name someone")

    def __str__(self) -> str:
        return f"{', '.join(self.experts)} must not all be hired"

    def constraints(self, model: Any) -> Iterator[Any]:
        yield model.hired(self.experts) <= len(self.experts) - 1


@dataclass(frozen=True)
class Pin(Rule):
    """The expert joins the project, even if it needs none of their skills.

    Args:
        expert: The expert's id.
        project: The project's id.
        scope: `engagement` if `project` is a group, any of whose projects will do.

    Raises:
        InputError: A value is of the wrong kind or out of range.

    Example:
        >>> print(th.rules.Pin("ana", "shop"))
        ana must work on shop
    """

    expert: str
    project: str
    _: KW_ONLY
    scope: Scope = "project"
    name = "pin"
    _sentence = "{expert} must work on {project}"

    def constraints(self, model: Any) -> Iterator[Any]:
        projects = projects_named(self, model.instance)
        yield model.assigned(self.expert, projects) >= model.staffed(projects[0])


@dataclass(frozen=True)
class Forbid(Rule):
    """The expert does not join the project.

    Args:
        expert: The expert's id.
        project: The project's id.
        scope: `engagement` if `project` is a group, and all its projects are meant.

    Raises:
        InputError: A value is of the wrong kind or out of range.

    Example:
        >>> print(th.rules.Forbid("ana", "shop"))
        ana must not work on shop
    """

    expert: str
    project: str
    _: KW_ONLY
    scope: Scope = "project"
    name = "forbid"
    _sentence = "{expert} must not work on {project}"

    def constraints(self, model: Any) -> Iterator[Any]:
        yield model.assigned(self.expert, projects_named(self, model.instance)) <= 0


@dataclass(frozen=True)
class Apart(Rule):
    """Two experts never share a project; both may be hired.

    Args:
        expert: One expert's id.
        other: The other's.
        scope: `engagement` keeps them from sharing a group, too.

    Raises:
        InputError: The two ids are the same, or one is not text.

    Example:
        >>> print(th.rules.Apart("ana", "bo"))
        ana and bo must not share a project
    """

    expert: str
    other: str
    _: KW_ONLY
    scope: Scope = "project"
    name = "apart"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.expert == self.other:
            raise InputError(f"apart needs two different experts, not {self.expert!r} twice")

    def __str__(self) -> str:
        place = "an engagement" if spans_engagement(self) else "a project"
        return f"{self.expert} and {self.other} must not share {place}"

    def constraints(self, model: Any) -> Iterator[Any]:
        for projects in places(self, model.instance):
            yield count_people(model, dict.fromkeys(projects, (self.expert, self.other))) <= 1


@dataclass(frozen=True)
class MaxTeamSize(Rule):
    """At most `size` experts are hired.

    Args:
        size: The most people.

    Raises:
        InputError: A value is of the wrong kind or out of range.

    Example:
        >>> print(th.rules.MaxTeamSize(12))
        the team's size must not pass 12
    """

    size: int
    name = "max-team-size"
    _sentence = "the team's size must not pass {size}"

    def constraints(self, model: Any) -> Iterator[Any]:
        yield model.hired() <= self.size


@dataclass(frozen=True)
class MaxProjectSize(Rule):
    """At most `size` experts join the project.

    Args:
        project: The project's id.
        size: The most people.
        scope: `engagement` if `project` is a group, whose people count together.

    Raises:
        InputError: A value is of the wrong kind or out of range.

    Example:
        >>> print(th.rules.MaxProjectSize("shop", 3))
        the size of shop must not pass 3
    """

    project: str
    size: int
    _: KW_ONLY
    scope: Scope = "project"
    name = "max-project-size"
    _sentence = "the size of {project} must not pass {size}"

    def constraints(self, model: Any) -> Iterator[Any]:
        yield count_people(model, dict.fromkeys(projects_named(self, model.instance))) <= self.size


@dataclass(frozen=True)
class Budget(Rule):
    """The plan costs at most `amount`.

    Args:
        amount: The most that hires and hours may cost together.

    Raises:
        InputError: A value is of the wrong kind or out of range.

    Example:
        >>> print(th.rules.Budget(60_000))
        the team must cost at most 60000
    """

    amount: float
    name = "budget"
    _sentence = "the team must cost at most {amount}"

    def constraints(self, model: Any) -> Iterator[Any]:
        yield model.cost <= self.amount


@dataclass(frozen=True)
class HeadCount(Rule):
    """At least `count` of the project's people hold this skill, which it must list.

    Args:
        project: The project's id.
        skill: One of its skills.
        count: How many holders it needs.
        scope: `engagement` if `project` is a group. Its projects with the skill count together.

    Raises:
        InputError: A value is of the wrong kind or out of range.

    Example:
        >>> print(th.rules.HeadCount("shop", "sql", 2))
        shop needs 2 with sql
    """

    project: str
    skill: str
    count: int
    _: KW_ONLY
    scope: Scope = "project"
    name = "head-count"
    _sentence = "{project} needs {count} with {skill}"

    def constraints(self, model: Any) -> Iterator[Any]:
        asking = map(model.instance.project_by_id.get, projects_named(self, model.instance))
        able = {p.id: model.holders(self.skill, p.levels.get(self.skill, 0)) for p in asking}
        yield count_people(model, able) >= self.count * model.staffed(next(iter(able)))


@dataclass(frozen=True)
class TeamCount(Rule):
    """So many of those hired have a tag.

    Args:
        tag: One of the experts' tags, letter for letter.
        at_least: The fewest; None for no such bound.
        at_most: The most; None for no such bound.

    Raises:
        InputError: Neither bound is given, or the two cross.

    Example:
        >>> print(th.rules.TeamCount("senior", at_least=2))
        the team must have at least 2 tagged senior
    """

    tag: str
    at_least: int | None = None
    at_most: int | None = None
    name = "team-count"
    version = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_range(self)

    def __str__(self) -> str:
        return f"the team must have {_range_in_words(self)}"

    def constraints(self, model: Any) -> Iterator[Any]:
        count = model.hired(model._with_tag(self.tag))
        if self.at_least:
            yield count >= self.at_least
        if self.at_most is not None:
            yield count <= self.at_most


@dataclass(frozen=True)
class ProjectCount(Rule):
    """So many on a project, or on each that is staffed, have a tag. They need bring no skill.

    Args:
        tag: One of the experts' tags, letter for letter.
        at_least: The fewest; None for no such bound.
        at_most: The most; None for no such bound.
        project: A project's id; None for each that is staffed.
        scope: `engagement` to count each group's people together; `project` is then a group.

    Raises:
        InputError: Neither bound is given, or the two cross.

    Example:
        >>> print(th.rules.ProjectCount("junior", at_most=1))
        each project must have at most 1 tagged junior
    """

    tag: str
    at_least: int | None = None
    at_most: int | None = None
    project: str | None = None
    _: KW_ONLY
    scope: Scope = "project"
    name = "project-count"
    version = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_range(self)

    def __str__(self) -> str:
        return f"{self.project or f'each {self.scope}'} must have {_range_in_words(self)}"

    def constraints(self, model: Any) -> Iterator[Any]:
        tagged = model._with_tag(self.tag)
        for projects in places(self, model.instance):
            # To tell nobody from somebody, it does no harm to count a person twice.
            jobs = model.assigned(tagged, projects)
            if self.at_least:
                count = (
                    jobs
                    if self.at_least == 1
                    else count_people(model, dict.fromkeys(projects, tagged))
                )
                yield count >= self.at_least * model.staffed(projects[0])
            if self.at_most is not None:
                count = (
                    count_people(model, dict.fromkeys(projects, tagged)) if self.at_most else jobs
                )
                yield count <= self.at_most


def _require_range(rule: TeamCount | ProjectCount) -> None:
    if rule.at_least is None and rule.at_most is None:
        raise InputError(f"{rule.name} needs at_least, at_most, or both")
    if rule.at_most is not None and rule.at_most < (rule.at_least or 0):
        raise InputError(f"at_most {rule.at_most} is below at_least {rule.at_least}")


def _range_in_words(rule: TeamCount | ProjectCount) -> str:
    ends = {"at least": rule.at_least, "at most": rule.at_most}.items()
    return f"{' and '.join(f'{word} {n}' for word, n in ends if n is not None)} tagged {rule.tag}"


def count_people(model: Any, among: Mapping[str, Sequence[str] | None]) -> Any:
    """Count the people on some projects, each once. Each project says who counts; None is all."""
    if len(among) == 1:
        ((project, who),) = among.items()
        return model.assigned(who, project)
    theirs = defaultdict(list)
    for project, who in among.items():
        for expert in model.instance.expert_by_id if who is None else who:
            theirs[expert].append(project)
    on_any = (model.assigned(expert, projects) >= 1 for expert, projects in theirs.items())
    return sum(on_any, model.hired([]))


RULE_TYPES: dict[str, type[Rule]] = {kind.name: kind for kind in Rule.__subclasses__()}
RULE_FIELDS = tuple(_CLEANERS)
NUMBER_FIELDS = ("count", "size", "amount", "at_least", "at_most")


def experts_named(rule: object) -> tuple[str, ...]:
    """Return the ids of the experts that a rule or a preference speaks of."""
    fields = vars(rule)
    return (*fields.get("experts", ()), *(fields[k] for k in ("expert", "other") if k in fields))


def project_named(rule: object) -> str | None:
    """Return the id of the project, or of the engagement, that a rule or a preference speaks of."""
    return getattr(rule, "project", None)


def spans_engagement(rule: object) -> bool:
    """Whether a rule takes all the projects of an engagement for one."""
    return getattr(rule, "scope", None) == "engagement"


def projects_named(rule: object, instance: Instance) -> tuple[str, ...]:
    """Return the ids of the projects that a rule names, by themselves or by their engagement."""
    if (named := project_named(rule)) is None or not spans_engagement(rule):
        return () if named is None else (named,)
    parts = instance.engagement_by_id.get(named, ())
    return tuple(p.id for p in parts if not isinstance(rule, HeadCount) or rule.skill in p.skills)


def applies(rule: object, instance: Instance, projects: set[str]) -> bool:
    """Whether a rule names one of some projects, or names none at all."""
    named = projects_named(rule, instance)
    return not named or not projects.isdisjoint(named)


def places(rule: object, instance: Instance) -> list[tuple[str, ...]]:
    """Return the projects of each place where a rule holds: the one that it names, or else all."""
    if project_named(rule) is not None:
        return [projects_named(rule, instance)]
    if spans_engagement(rule):
        return [tuple(project.id for project in parts) for parts in instance.engagements]
    return [(project.id,) for project in instance.projects]
