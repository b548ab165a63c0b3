"""What `explain` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar, cast

from teamhire_cp.data import notebook
from teamhire_cp.data.display import period
from teamhire_cp.data.errors import Hints, InputError, listing, quoted
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.records import Moment
from teamhire_cp.data.result import Change, Result
from teamhire_cp.data.rules import Rule
from teamhire_cp.explaining.inquiry import without
from teamhire_cp.language.builder import Builder, specification_of, varied

T = TypeVar("T", bound=Instance | Builder)


@dataclass(frozen=True)
class Conflict:
    """Projects, rules and constraints that are proved unable to hold together, given the limits.

    Attributes:
        projects: The ids of the projects.
        rules: The rules.
        reasons: The skills that fall short, in sentences, where that is the cause.
        minimal: Whether it is proved that the rest can hold if any one of them is left out.
        constraints: The names of a model's constraints.
    """

    projects: tuple[str, ...]
    rules: tuple[Rule, ...]
    reasons: tuple[str, ...]
    minimal: bool
    constraints: tuple[str, ...] = ()


@dataclass(frozen=True)
class Repair:
    """One kind of change that is checked to make a team possible.

    Attributes:
        smallest: Whether it is proved that no smaller change of this kind will do.
        new_limits: Higher limits, by expert id.
        drop_projects: The ids of projects to leave out.
        drop_rules: Rules to lift.
        drop_constraints: The names of a model's constraints to lift.
    """

    smallest: bool
    new_limits: Mapping[str, float] = field(default_factory=dict)
    drop_projects: tuple[str, ...] = ()
    drop_rules: tuple[Rule, ...] = ()
    drop_constraints: tuple[str, ...] = ()

    def apply(self, instance: T) -> T:
        """Make this change.

        Args:
            instance: The instance or the model that was explained.

        Returns:
            A changed copy of it.

        Raises:
            InputError: The repair is for another instance or model.

        Example:
            >>> stuck = th.read("example:paper").with_rules(th.rules.Budget(1))
            >>> th.solve(th.explain(stuck).repairs[0].apply(stuck)).status
            'optimal'
        """
        if isinstance(instance, Builder):
            spec = specification_of(instance)
            limited = replace(self, drop_projects=(), drop_constraints=()).apply(spec.instance)
            if absent := set(self.drop_constraints).difference(spec.names.values()):
                raise InputError(f"the repair is for another model, with {quoted(min(absent))}")
            changed = without(spec.with_instance(limited), self.drop_projects).instance
            return cast("T", varied(instance, changed, without=self.drop_constraints))
        if self.drop_constraints:
            raise InputError("this repair drops constraints of a model, so apply it to the model")
        require_instance(instance)
        named = (
            ("expert", self.new_limits, instance.expert_by_id),
            ("project", self.drop_projects, instance.project_by_id),
            ("rule", map(str, self.drop_rules), dict.fromkeys(map(str, instance.rules))),
        )
        hints = Hints()
        unknown = [
            hints.no_such(what, n, known)
            for what, given, known in named
            for n in given
            if n not in known
        ]
        if unknown:
            raise InputError(*unknown).at("the repair is for another instance")
        experts = [replace(e, limit=self.new_limits.get(e.id, e.limit)) for e in instance.experts]
        dropped = set(self.drop_rules)
        rules = [rule for rule in instance.rules if rule not in dropped]
        kept = instance.project_by_id.keys() - set(self.drop_projects)
        return cast("T", instance.replace(experts=experts, rules=rules).with_only(kept))


@dataclass(frozen=True)
class Loss:
    """What follows if a member of the team is lost.

    Attributes:
        expert: The member's id.
        extra_cost: By how much the objective worsens; None if no team was found without them.
        joining: Those who are hired instead.
        leaving: Other members who are then no longer needed.
        proved: Whether `extra_cost` is proved; if that is None, whether it is proved that no team
            exists.
    """

    expert: str
    extra_cost: float | None = None
    joining: tuple[str, ...] = ()
    leaving: tuple[str, ...] = ()
    proved: bool = False


@dataclass(frozen=True)
class Saving:
    """What dropping a project saves.

    Attributes:
        project: The project's id.
        saving: By how much the objective improves.
        proved: Whether that is proved. If not, it compares the best teams found.
    """

    project: str
    saving: float
    proved: bool = False


@dataclass(frozen=True)
class Price:
    """What a rule or a named constraint costs, found by solving without it.

    Attributes:
        name: The constraint's name, or the rule's sentence.
        cost: By how much the objective is better without it.
        proved: Whether that is proved. If not, it compares the best teams found.
        rule: The rule; None for a model's constraint.
    """

    name: str
    cost: float = 0.0
    proved: bool = False
    rule: Rule | None = None


@dataclass(frozen=True)
class SkillPrice:
    """A skill's dual price in the LP. It is only an estimate, as the LP may hire part of a person.

    Attributes:
        skill: The skill.
        estimate: About what it costs to give one project one holder of it, on average.
        demand: How many such holders all the projects ask for.
    """

    skill: str
    estimate: float
    demand: int


@dataclass(frozen=True)
class Hire:
    """People to find outside the instance, for one project. Together, the hires are enough.

    Attributes:
        project: The project's id.
        skills: What each must hold, with the least level, which is 0 if any will do.
        people: How many.
        load: What the project takes of each.
        start: Its first day; None if that is open.
        end: Its last day.
        short: The first and the last day on which all those with these skills have too little time
            left between them. It is None if they always have enough, as with a handover.
        trainees: The ids of those who have the time and the skills, but at too low a level.
    """

    project: str
    skills: Mapping[str, float]
    people: int = 1
    load: float = 1
    start: Moment | None = None
    end: Moment | None = None
    short: tuple[Moment | None, Moment | None] | None = None
    trainees: tuple[str, ...] = ()


@dataclass(frozen=True)
class Answer:
    """What one departure from a plan would take, if only a few others may move.

    Attributes:
        question: `why-not`, `lose` or `take`.
        expert: The id of the person who was asked about; None for `take`.
        project: The id of the project or the engagement; None for `lose`.
        reasons: What is in the way in the plan as it stands. Each is a fact, proved plan or not.
        plan: The changed plan; None if none was found.
        changes: Each `Change` that leads to it.
        extra_cost: By how much its objective is worse; a negative amount is a gain.
        dropped: The ids of the projects that it gives up, as no way was found to keep them all.
        hires: If none was found, whom to `Hire` in order to keep them all.
        moves: Each `Change` that goes with those hires.
        proved: Whether each search came to its end. No plan within those few moves then has fewer
            changes, and without a plan there is none.
    """

    question: str
    expert: str | None = None
    project: str | None = None
    reasons: tuple[str, ...] = ()
    plan: Result | None = field(default=None, repr=False)
    changes: tuple[Change, ...] = ()
    extra_cost: float | None = None
    dropped: tuple[str, ...] = ()
    hires: tuple[Hire, ...] = ()
    moves: tuple[Change, ...] = ()
    proved: bool = False


@dataclass(frozen=True)
class Explanation:
    """A result, with either its conflict and repairs, or what its parts are worth.

    Attributes:
        result: The result that is explained.
        conflict: If there is no team, a `Conflict` that shows why.
        repairs: If there is no team, the smallest `Repair` of each kind that has one.
        losses: If there is a team, a `Loss` for each member.
        savings: If there is a team, a `Saving` for each project.
        notes: What was cut short, and why a kind of repair is missing.
        prices: If there is a team, a `Price` for each rule and each name given to constraints.
        skill_prices: If there is a team, a `SkillPrice` for each skill, dearest first.
        hires: If there is no team, whom to `Hire` so that there is one.
        answers: If a plan was given, an `Answer` to each question about it, and nothing else.

    Example:
        >>> why = th.explain(th.read("example:paper"))
        >>> why.conflict, len(why.losses), len(why.savings)
        (None, 5, 4)
    """

    result: Result
    conflict: Conflict | None = None
    repairs: tuple[Repair, ...] = ()
    losses: tuple[Loss, ...] = ()
    savings: tuple[Saving, ...] = ()
    notes: tuple[str, ...] = ()
    prices: tuple[Price, ...] = ()
    skill_prices: tuple[SkillPrice, ...] = ()
    hires: tuple[Hire, ...] = ()
    answers: tuple[Answer, ...] = ()

    def _repr_html_(self) -> str:
        conflict = self.conflict or Conflict((), (), (), minimal=True)
        clashing = [*(f"staff {p}" for p in conflict.projects), *map(str, conflict.rules)]
        heading = "in conflict" + " (not proved minimal)" * (not conflict.minimal)
        repairs = [(_in_words(repair), repair.smallest) for repair in self.repairs]
        losses = [(s.expert, s.extra_cost, s.joining, s.proved) for s in self.losses]
        savings = [(s.project, s.saving, s.proved) for s in self.savings]
        prices = [(p.name, p.cost, p.proved) for p in self.prices]
        skills = [(p.skill, p.estimate, p.demand) for p in self.skill_prices]
        hires = [(h.project, list(h.skills), h.people, period(h.start, h.end)) for h in self.hires]
        answers = [(a.question, a.expert, a.project, a.extra_cost, a.reasons) for a in self.answers]
        return self.result._repr_html_() + notebook.view(
            "Explanation",
            notebook.notes(heading, [*clashing, *conflict.constraints]),
            notebook.table(("repair", "proved smallest"), repairs, len(repairs)),
            notebook.table(("if lost", "extra cost", "joining", "proved"), losses, len(losses)),
            notebook.table(("if dropped", "saving", "proved"), savings, len(savings)),
            notebook.table(("rule or constraint", "costs", "proved"), prices, len(prices)),
            notebook.table(("skill", "estimated price", "demand"), skills, len(skills)),
            notebook.table(("hire for", "skills", "people", "when"), hires, len(hires)),
            notebook.table(("asked", "expert", "project", "costs", "why"), answers, len(answers)),
            notebook.notes("note", self.notes),
        )


def _in_words(repair: Repair) -> str:
    changes = [f"raise the limit of {name} to {limit}" for name, limit in repair.new_limits.items()]
    changes += [f"drop {name}" for name in repair.drop_projects]
    changes += [f'lift "{rule}"' for rule in (*repair.drop_rules, *repair.drop_constraints)]
    return listing(changes)
