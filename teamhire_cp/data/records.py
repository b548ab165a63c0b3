"""Experts, projects and preferences: immutable, and valid once built."""

from __future__ import annotations

import dataclasses
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date, timedelta
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, did_you_mean, quoted
from teamhire_cp.data.values import FrozenDict

Moment = date | int
NO_LEVELS = FrozenDict()
_extra_fields: dict[type, Mapping[str, Any]] = {}
OPEN: Any = None  # no date on this side

if TYPE_CHECKING:

    class Date:
        """Tells a type checker that a date may be given as text, but is never read as text."""

        def __get__(self, record: object, owner: type) -> Moment | None: ...
        def __set__(self, record: object, value: Moment | str | None) -> None: ...

else:
    Date = Moment | str | None


class _Dated:
    """What lasts from `start` to `end`, both included. None is open on that side."""

    start: Date
    end: Date

    @property
    def span(self) -> tuple[float, float]:
        """The first and the last moment, as numbers."""
        return ordinal(self.start, -math.inf), ordinal(self.end, math.inf)

    def __repr__(self) -> str:
        shown = {name: getattr(self, name) for name in _plain_fields(type(self))} | extras(self)
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in shown.items())})"

    def _clean(self, **cleaners: Callable[[Any, str], Any]) -> None:
        """Clean these fields and whichever others are set. None stands for a field's default."""
        for name, default in extra_fields(type(self)).items():
            if (value := getattr(self, name)) is default:
                continue
            if value is None:
                object.__setattr__(self, name, default)
            else:
                cleaners[name] = _CLEANERS[name]
        values.clean_fields(self, **cleaners)
        if self.start is not None and self.end is not None:
            if type(self.start) is not type(self.end):
                raise InputError(f"start {self.start} and end {self.end} mix a date with a number")
            if self.span[1] < self.span[0]:
                raise InputError(f"end {self.end} is before start {self.start}")


@dataclass(frozen=True, repr=False)
class Booking(_Dated):
    """Other work that takes up some of an expert's limit while it lasts.

    Args:
        start: Its first day, as a `date`, as text such as `2027-03-26`, or as a whole number. None
            leaves it open.
        end: Its last day, which is included.
        load: How much of the limit it takes. None takes all of it, as leave does.
        short: It is leave that bars nobody from a project of more working days than itself. It
            then needs both dates, and no load.

    Raises:
        InputError: A value is of the wrong kind, or the end is before the start.

    Example:
        >>> th.Booking(start="2027-08-02", end="2027-08-13").end
        datetime.date(2027, 8, 13)
    """

    _: KW_ONLY
    start: Date = OPEN
    end: Date = OPEN
    load: float | None = None
    short: bool = False

    def __post_init__(self) -> None:
        self._clean()
        if self.short and (self.start is None or self.end is None or self.load is not None):
            raise InputError("short leave has a start and an end, and no load")


@dataclass(frozen=True, repr=False)
class Expert(_Dated):
    """Someone who can be hired.

    Args:
        id: A name that no other expert has.
        cost: What hiring them costs, once.
        skills: The skills that they hold.
        limit: The most projects that they can be on at one time; None is no limit. If projects have
            loads, it caps the sum of those loads and of their bookings.
        name: What pages and the terminal show in place of the id.
        rate: What each of a project's `hours` costs, on top of `cost`.
        levels: Their level in some of their skills. The default is 1.
        tags: Words that rules can count them by, such as `senior`.
        start: Their first day, as a `date`, as text such as `2027-03-26`, or as a whole number.
            They join no project that begins earlier.
        end: Their last day. They join no project that ends later.
        busy: Their other bookings.
        salaried: They are paid anyway. Their `cost` and `rate` are then no part of a plan's cost,
            but of its payroll, which only breaks ties.

    Raises:
        InputError: A value is of the wrong kind or out of range.

    Example:
        >>> th.Expert("ana", 5200, ["python", "sql"], limit=2)
        Expert(id='ana', cost=5200, skills=('python', 'sql'), limit=2)
    """

    id: str
    cost: float
    skills: Sequence[str]
    limit: float | None = None
    _: KW_ONLY
    name: str | None = dataclasses.field(default=None, compare=False)
    rate: float = 0
    levels: Mapping[str, float] = NO_LEVELS
    tags: Sequence[str] = ()
    start: Date = OPEN
    end: Date = OPEN
    busy: Sequence[Booking] = ()
    salaried: bool = False

    def __post_init__(self) -> None:
        self._clean(
            id=values.text, cost=values.amount, skills=values.texts, limit=values.optional(_limit)
        )
        _spell_levels(self)


@dataclass(frozen=True, repr=False)
class Project(_Dated):
    """Work that needs each of its skills held by someone who is assigned to it.

    Args:
        id: A name that no other project has.
        skills: The skills that it needs.
        name: What pages and the terminal show in place of the id.
        levels: The least level that counts, for some of its skills.
        start: Its first day, as a `date`, as text such as `2027-03-26`, or as a whole number. None
            leaves it open.
        end: Its last day, which is included.
        load: What it takes of each member's limit while it runs.
        hours: The hours that each member is paid for, at their rate.
        seats: If given, it is a role, and so many people must each hold all its skills.
        group: Projects of one group are staffed or declined together.
        value: If given, it is optional, with all of its group, and is worth this if staffed.
        signed: It must be staffed, with all of its group, even if it has a value.

    Raises:
        InputError: A value is of the wrong kind or out of range.

    Example:
        >>> th.Project("shop", ["python", "sql"], value=9000)
        Project(id='shop', skills=('python', 'sql'), value=9000)
    """

    id: str
    skills: Sequence[str]
    _: KW_ONLY
    name: str | None = dataclasses.field(default=None, compare=False)
    levels: Mapping[str, float] = NO_LEVELS
    start: Date = OPEN
    end: Date = OPEN
    load: float = 1
    hours: float = 1
    seats: int | None = None
    group: str | None = None
    value: float | None = None
    signed: bool = False

    def __post_init__(self) -> None:
        self._clean(id=values.text, skills=values.texts)
        _spell_levels(self)


@dataclass(frozen=True)
class Preference:
    """How much an expert would like to work on a project.

    Args:
        expert: The expert's id.
        project: The project's id.
        score: What the assignment adds to the preference score. A negative score is a dislike.

    Raises:
        InputError: A value is of the wrong kind or out of range.

    Example:
        >>> th.Preference("ana", "shop", -2).score
        -2
    """

    expert: str
    project: str
    score: float = 1

    def __post_init__(self) -> None:
        values.clean_fields(self, expert=values.text, project=values.text, score=values.number)


def ordinal(moment: Moment | None, absent: float) -> float:
    """Return a moment as a number."""
    return absent if moment is None else moment.toordinal() if isinstance(moment, date) else moment


def shifted(moment: Moment, steps: int) -> Moment:
    """Return the moment that is so many later."""
    return moment + timedelta(steps) if isinstance(moment, date) else moment + steps


def overlap(one: _Dated, other: _Dated) -> bool:
    """Whether two records share a moment."""
    return one.span[0] <= other.span[1] and other.span[0] <= one.span[1]


def engagement_name(parts: Sequence[Project]) -> str:
    """Return what to call an engagement. Its roles are called as in `Web shop: Designer`."""
    first, names = parts[0], [project.name or project.id for project in parts]
    if first.group and first.id.startswith(f"{first.group}: "):  # as tables of roles give them
        stem = names[0].removesuffix(first.id.removeprefix(first.group))
    else:
        signs = (", ", ": ") if len(parts) > 1 else (": ",) * bool(first.seats)
        stems = ({name.rpartition(sign)[0] for name in names} for sign in signs)
        stem = next((one.pop() for one in stems if len(one) == 1 and "" not in one), "")
    return stem or first.group or names[0]


def names_of(records: Iterable[Expert | Project]) -> dict[str, str]:
    """Return what to call each record, by id."""
    return told_apart({record.id: record.name or record.id for record in records})


def told_apart(names: Mapping[str, str]) -> dict[str, str]:
    """Return some names by id, with its id beside each that is not the only one."""
    times = Counter(names.values())
    return {
        key: name if times[name] == 1 or key == name else f"{name} ({key})"
        for key, name in names.items()
    }


def extra_fields(kind: type) -> Mapping[str, Any]:
    """Return a record's keywords that came with version 3 or later, each with its default."""
    if kind not in _extra_fields:
        _extra_fields[kind] = {f.name: f.default for f in dataclasses.fields(kind) if f.kw_only}
    return _extra_fields[kind]


def extras(record: object) -> dict[str, Any]:
    """Return those of them that are set."""
    fields = extra_fields(type(record)).items()
    return {name: value for name, usual in fields if (value := getattr(record, name)) != usual}


def extras_in_use(records: Sequence[object]) -> set[str]:
    """Return the names of those that any of these records, of one type, has set."""
    fields = extra_fields(type(records[0])).items() if records else ()
    found = ((name, usual, list(map(attrgetter(name), records))) for name, usual in fields)
    return {name for name, usual, given in found if given.count(usual) < len(given)}


def _plain_fields(kind: type) -> list[str]:
    return [field.name for field in dataclasses.fields(kind) if not field.kw_only]


def _limit(value: object, what: str) -> float:
    plain = values.amount(value, what)
    return int(plain) if plain == int(plain) else plain


def _bookings(given: object, what: str) -> tuple[Booking, ...]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list of bookings, not {quoted(given)}")
    found, known = [], extra_fields(Booking)
    for number, booking in enumerate(given):
        try:
            if isinstance(booking, Mapping):
                for key in booking.keys() - known.keys():
                    raise InputError(f"unknown key {quoted(key)}{did_you_mean(key, known)}")
                booking = Booking(**booking)
            if not isinstance(booking, Booking):
                raise InputError(f"a booking has a start, an end and a load, not {quoted(booking)}")
        except InputError as error:
            raise error.at(f"{what}[{number}]") from None
        found.append(booking)
    return tuple(found)


def _spell_levels(record: Expert | Project) -> None:
    """Put each level under its skill as that is listed."""
    if record.levels and not record.levels.keys() <= set(record.skills):
        listed = {values.skill_key(skill): skill for skill in record.skills}
        levels: dict[str, float] = {}
        for skill, level in record.levels.items():
            if (spelled := listed.get(values.skill_key(skill))) is None:
                hint = did_you_mean(skill, record.skills)
                raise InputError(f"levels has {quoted(skill)}, which skills does not list{hint}")
            if levels.setdefault(spelled, level) != level:
                raise InputError(f"levels has two for {quoted(spelled)}")
        object.__setattr__(record, "levels", FrozenDict(levels))


_CLEANERS: dict[str, Callable[[Any, str], Any]] = {
    **dict.fromkeys(("name", "group"), values.text),
    **dict.fromkeys(("rate", "load", "hours", "value"), values.amount),
    **dict.fromkeys(("start", "end"), values.moment),
    **dict.fromkeys(("short", "salaried", "signed"), values.flag),
    "levels": values.mapping_of(values.amount),
    "tags": values.texts,
    "seats": values.positive_count,
    "busy": _bookings,
}
