"""A model as one frozen value: its instance, variables, constraints and goals."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from teamhire_cp.data.checker import is_required, worth
from teamhire_cp.data.errors import InputError, require_choice
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.result import OBJECTIVES, PAYROLL, Result
from teamhire_cp.data.rules import Rule
from teamhire_cp.language.expressions import Constraint, Expression
from teamhire_cp.language.groups import Vocabulary
from teamhire_cp.language.sums import Sums
from teamhire_cp.language.terms import Group, Number, Variable, exact_number


@dataclass(frozen=True, eq=False, slots=True)
class Capacity:
    """`assigned(expert, projects) <= room` for many experts at once, by their numbers."""

    projects: Group
    rooms: dict[int, Number]

    def __repr__(self) -> str:
        return "each expert's load fits in their room"


@dataclass(frozen=True, eq=False, slots=True)
class Separation:
    """Two experts share no project, or no engagement."""

    experts: Group
    by_engagement: bool = False


@dataclass(frozen=True, eq=False, slots=True)
class Stated:
    """A constraint, with where it comes from. With a `penalty`, it is soft."""

    constraint: Constraint | Capacity | Separation
    name: str | None = None
    only_if: Expression | None = None
    rule: Rule | None = None
    penalty: Number | None = None

    def __str__(self) -> str:
        condition = "" if self.only_if is None else f" only if {self.only_if}"
        return str(self.rule or self.name or f"{self.constraint}{condition}")

    @property
    def claim(self) -> Constraint:
        """All that must hold, with any condition as part of it."""
        assert isinstance(self.constraint, Constraint)
        return self.constraint if self.only_if is None else self.only_if.implies(self.constraint)


@dataclass(frozen=True, eq=False)
class Goal:
    """An expression to make as small or as large as can be."""

    name: str
    stated: Expression
    maximizes: bool = False
    breaks_ties: bool = False  # if so, it gets little time, and its proof is not waited for
    slack: float = 0  # the share by which the first goal may worsen for this one's sake
    is_own: bool = False  # it is a later goal of the user's, so `optimal` needs every goal proved
    soft: tuple[Stated, ...] = ()  # each one that is broken worsens it
    keeps: Goal | None = None  # what later goals must not worsen, if that is not this goal itself
    reach: int | None = None  # if given, it binds only the next goal, which may worsen it so much

    @cached_property
    def expression(self) -> Expression:
        """The goal as it was stated, with the penalties."""
        sign = -1 if self.maximizes else 1
        return sum((sign * (one.penalty or 0) * (1 - one.claim) for one in self.soft), self.stated)

    @property
    def is_payroll(self) -> bool:
        return self.name == PAYROLL and self.breaks_ties

    @property
    def loss(self) -> Expression:
        """The expression with the sign under which less is better."""
        return -self.expression if self.maximizes else self.expression


@dataclass(frozen=True, eq=False)
class Specification:
    """All that a model says. The `with_` methods return changed copies, which share expressions.

    `problem` is `pcth` or `pfth` if the model includes their constraints, and else `custom`.
    Each goal is sought among the plans that are best for the earlier ones. A result is about the
    first of the `goals`, but the `priorities`, which settle what work is taken, come before it.
    """

    instance: Instance
    problem: str
    vocabulary: Vocabulary
    goals: tuple[Goal, ...]
    variables: tuple[Variable, ...]
    added: tuple[Stated, ...]  # the hard constraints beside the problem's and the rules'
    optional: Mapping[str, Sequence[str]]  # each optional engagement's projects, by its variable
    partial: bool
    soft: tuple[Stated, ...] = ()  # the model's first goal pays for these
    priorities: tuple[Goal, ...] = ()

    @classmethod
    def of(
        cls, instance: Instance, problem: str, objective: str | None = None, partial: bool = False
    ) -> Specification:
        """State a problem on an instance. `objective` and `partial` are those of `solve`."""
        require_instance(instance)
        has_values = "value" in instance.features
        valued = problem != "custom" and has_values
        if objective is None:
            objective = "value" if partial else "profit" if valued else "cost"
        require_choice("objective", objective, OBJECTIVES)
        if partial and objective == "cost":
            raise InputError("partial leaves projects out, so its objective cannot be cost")
        if objective != "cost" and instance.projects and not (partial or has_values):
            raise InputError(f"no project has a value, so there is no {objective}; try partial")
        words, variables, optional = Vocabulary(instance), list[Variable](), {}
        required = Expression(words, [])
        for parts in instance.engagements if objective != "cost" else ():
            value = exact_number(worth(parts, partial=partial))
            if is_required(parts) and not partial:
                words.value += value
                continue
            variables.append(Variable(f"(staffed {parts[0].id})", len(variables), 0, 1))
            optional[variables[-1].name] = projects = [project.id for project in parts]
            words.make_optional(projects, variables[-1], value)
            if has_values and is_required(parts):  # even a value of 0 must not be passed over
                required += (value or 1) * words.switches[parts[0].id]
        goals = _goals_for(objective, Sums(instance, words))
        first = (Goal("required work", required, maximizes=True),) if required.terms else ()
        return cls(
            instance,
            problem,
            words,
            goals,
            tuple(variables),
            (),
            optional,
            bool(partial),
            (),
            first,
        )

    @property
    def sums(self) -> Sums:
        """The maker of this model's expressions."""
        return Sums(self.instance, self.vocabulary)

    @property
    def goal(self) -> Goal:
        """The first goal, which a result's status, objective and gap are about."""
        return self.goals[0]

    @property
    def objective_name(self) -> str:
        """What a result calls the first goal."""
        return self.goal.name if self.goal.name in OBJECTIVES else "custom"

    @property
    def needs_all_goals(self) -> bool:
        """Whether a plan is optimal only once every goal is proved."""
        return any(goal.is_own for goal in self.goals)

    @cached_property
    def names(self) -> dict[Stated, str]:
        """What to call each added constraint, hard or soft."""
        return names_of([*self.added, *self.soft])

    def with_instance(self, instance: Instance) -> Specification:
        """Return the same on an instance that has the same ids, costs and holders."""
        return replace(self, instance=instance)

    def with_rules(self, *rules: Rule) -> Specification:
        return self.with_instance(self.instance.with_rules(*rules))

    def with_problem(self, problem: str) -> Specification:
        return replace(self, problem=problem)

    def with_goals(self, *goals: Goal) -> Specification:
        """Return the same with these goals in place of its own, and of its priorities."""
        return replace(self, goals=goals, priorities=())

    def with_constraints(self, *constraints: Constraint | Capacity) -> Specification:
        """Return the same with these constraints too."""
        return self.with_added((*self.added, *map(Stated, constraints)))

    def with_added(self, added: Iterable[Stated]) -> Specification:
        """Return the same with these constraints in place of those that were added."""
        return replace(self, added=tuple(added))

    def with_only(self, constraints: Iterable[Stated]) -> Specification:
        """Return the same with only these of the added constraints, hard and soft."""
        kept = set(constraints).__contains__
        goals = tuple(replace(goal, soft=tuple(filter(kept, goal.soft))) for goal in self.goals)
        added, soft = tuple(filter(kept, self.added)), tuple(filter(kept, self.soft))
        return replace(self, goals=goals, added=added, soft=soft)

    def declined(self, values: Mapping[str, float]) -> tuple[str, ...]:
        """Return the projects that these values of all variables leave out."""
        out = {p for name, parts in self.optional.items() if not values[name] for p in parts}
        return tuple(project for project in self.vocabulary.projects.ids if project in out)

    def values_in(self, result: Result) -> dict[str, float]:
        """Return the values of all variables in a result, which shows only the user's."""
        out = set(result.declined)
        return {**result.values, **{n: int(ps[0] not in out) for n, ps in self.optional.items()}}


def _goals_for(objective: str, sums: Sums) -> tuple[Goal, ...]:
    cost = Goal("cost", sums.cost)
    goals = {
        "cost": (cost,),
        "profit": (Goal("profit", sums.value - sums.cost, maximizes=True),),
        "value": (Goal("value", sums.value, maximizes=True), replace(cost, breaks_ties=True)),
    }[objective]
    if "salaried" in sums.instance.features:
        goals += (Goal(PAYROLL, sums.payroll, breaks_ties=True),)
    return goals


def names_of(constraints: Sequence[Stated]) -> dict[Stated, str]:
    """Return what to call each of a model's constraints. Only those of one given name share it.

    One without a name is called by its text, with a number if an earlier one reads the same.
    """
    times, found = Counter({one.name: 1 for one in constraints if one.name}), {}
    for one in constraints:
        if one.name is None:
            times[text := str(one)] += 1
        found[one] = one.name or (text if times[text] == 1 else f"{text} (#{times[text]})")
    return found
