"""A problem as it is stated: variables, constraints and an objective, on an instance."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Self

from teamhire_cp.data import values
from teamhire_cp.data.checker import worth
from teamhire_cp.data.errors import InputError, quoted, require_choice
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.records import Project
from teamhire_cp.data.result import OBJECTIVES, Result
from teamhire_cp.data.rules import Apart, Rule
from teamhire_cp.language.checkpoints import Checkpoint
from teamhire_cp.language.expressions import (
    Capacity,
    Constraint,
    Expression,
    MisuseError,
    Separation,
    Variable,
    as_expression,
    exact_number,
    is_truth_value,
)
from teamhire_cp.language.groups import Choice, Vocabulary
from teamhire_cp.language.limits import limits
from teamhire_cp.language.normal_form import is_zero_or_one

WIDEST_INTEGER = 10**9  # beyond this, a solver's tolerances blur whole numbers


class Stated(NamedTuple):
    """A constraint, with where it comes from."""

    constraint: Constraint | Capacity | Separation
    name: str | None = None
    only_if: Expression | None = None
    rule: Rule | None = None

    def __str__(self) -> str:
        condition = "" if self.only_if is None else f" only if {self.only_if}"
        return str(self.rule or self.name or f"{self.constraint}{condition}")


class Statement:
    """What a model says, without the means to solve it.

    `problem` is `pcth` or `pfth` if it includes their constraints, and else `custom`.
    `objective` and `partial` are those of `solve`.
    """

    def __init__(
        self,
        instance: Instance,
        problem: str = "custom",
        objective: str | None = None,
        partial: bool = False,
    ) -> None:
        require_instance(instance)
        valued = problem != "custom" and "value" in instance.features
        if objective is None:
            objective = "value" if partial else "profit" if valued else "cost"
        require_choice("objective", objective, OBJECTIVES)
        if partial and objective == "cost":
            raise InputError("partial leaves projects out, so its objective cannot be cost")
        self.instance, self.problem = instance, problem
        self._vocabulary = Vocabulary(instance)
        self._variables: dict[str, Variable] = {}
        self._added: list[Stated] = []
        self._partial, self._optional = bool(partial), dict[str, Sequence[str]]()  # by variable
        self._switches: dict[str, Expression] = {}  # by project
        self._value = Expression(self._vocabulary, [])
        for parts in instance.engagements if objective != "cost" else ():
            if (value := worth(parts, partial=partial)) is not None:
                switch = self.boolean(name := f"(staffed {parts[0].id})")
                self._optional[name] = [project.id for project in parts]
                self._switches |= dict.fromkeys(self._optional[name], switch)
                self._value += value * switch
        if objective != "cost" and not self._optional and instance.projects:
            raise InputError(f"no project has a value, so there is no {objective}; try partial")
        self._objective_name, self._maximizes = objective, objective != "cost"
        self._objective: Expression | None = None  # the user's

    def __copy__(self) -> Self:
        """Return a model that changes on its own, and takes the expressions made so far."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _variables=dict(self._variables), _added=list(self._added))
        return twin

    def hired(self, experts: Choice = None) -> Expression:
        """How many are hired of: an id, some ids, a mapping from ids to weights, or everyone."""
        return Expression(self._vocabulary, [(1, self._vocabulary.who(experts), None)])

    def assigned(self, experts: Choice = None, projects: Choice = None) -> Expression:
        """How often these experts work on these projects, each time by both weights.

        It counts all those pairs, whether or not they share a skill.
        """
        words = self._vocabulary
        return Expression(words, [(1, words.who(experts), words.projects.group(projects))])

    def staffed(self, projects: Choice = None) -> Expression:
        """How many of these projects are staffed, and not declined."""
        ids, total = self._vocabulary.projects.ids, Expression(self._vocabulary, [])
        for number, weight in self._vocabulary.projects.group(projects).weights.items():
            total += weight * self._switches.get(ids[number], 1)
        return total

    def holders(self, skill: str, level: float = 0) -> tuple[str, ...]:
        """The ids of those who hold a skill, at this level or above."""
        return self._vocabulary.holders(skill, values.amount(level, "a level"))

    def tagged(self, tag: str) -> tuple[str, ...]:
        """The ids of those who have a tag; in any case of letters, if nobody has it as given."""
        return self._vocabulary.tagged(self._vocabulary.tag_as_spelled(tag))

    def _with_tag(self, tag: str) -> tuple[str, ...]:
        """The same for rules, whose tags count letter for letter, as they do in the checker."""
        return self._vocabulary.tagged(tag)

    @property
    def value(self) -> Expression:
        """What the optional projects that are staffed are worth."""
        return self._value

    @property
    def cost(self) -> Expression:
        """What the hires and their hours cost."""
        return Expression(self._vocabulary, list(self._vocabulary.cost))

    def boolean(self, name: str) -> Expression:
        """Make a variable that is 0 or 1. A result has it in `values`, under this name."""
        return self.integer(name, 0, 1)

    def integer(self, name: str, low: int, high: int) -> Expression:
        """Make a variable that is a whole number from `low` to `high`, both included."""
        if values.text(name, "a variable's name") in self._variables:
            raise InputError(f"there is a variable {quoted(name)} already; choose another name")
        ends = [exact_number(end, f"an end of {quoted(name)}") for end in (low, high)]
        if (
            any(end.denominator != 1 or abs(int(end)) > WIDEST_INTEGER for end in ends)
            or low > high
        ):
            raise InputError(
                f"{quoted(name)} needs whole numbers low <= high within ±{WIDEST_INTEGER:,}, "
                f"not {quoted(low)} and {quoted(high)}"
            )
        variable = self._variables[name] = Variable(name, len(self._variables), *map(int, ends))
        return Expression(self._vocabulary, [(1, variable, None)])

    def add(
        self,
        constraint: Constraint | bool,
        name: str | None = None,
        only_if: Expression | int | None = None,
    ) -> None:
        """Require a constraint, or require it only if an expression that is 0 or 1 is 1.

        `explain` and `check` call it by its name; several constraints may share one.
        """
        words = self._vocabulary
        if is_truth_value(constraint):
            constraint = as_expression(words, constraint) >= 1  # an empty sum is a plain number
        if not isinstance(constraint, Constraint):
            raise MisuseError(
                f"expected one constraint, such as model.hired() <= 5, not {quoted(constraint)}"
            )
        self._own(constraint.left)
        self._own(constraint.right)
        condition = None if only_if is None else self._own(only_if)
        if condition is not None and not is_zero_or_one(condition):
            raise MisuseError(
                f"only_if must be 0 or 1, which ({condition}) need not be. For 'if it is above 0', "
                "make some = model.boolean(...), add it <= 0 with only_if=1 - some, and use some"
            )
        name = None if name is None else values.text(name, "a constraint's name")
        self._added.append(Stated(constraint, name, condition))

    def minimize(self, objective: Expression | float) -> None:
        """Seek the least value of an expression."""
        self._objective, self._maximizes = self._own(objective), False

    def maximize(self, objective: Expression | float) -> None:
        """Seek the most value of an expression."""
        self._objective, self._maximizes = self._own(objective), True

    def _own(self, given: object) -> Expression:
        """Return an expression, unless it has a variable that was made on a copy of this model."""
        expression = as_expression(self._vocabulary, given)
        for _, who, _ in expression.terms:
            if isinstance(who, Variable) and self._variables.get(who.name) is not who:
                raise MisuseError(
                    f"the variable {quoted(who.name)} belongs to another copy of this model"
                )
        return expression


class Contents:
    """A statement as the rest of the package reads and varies it, apart from what users see."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement = copy.copy(statement)  # later additions do not reach it
        self.instance, self.problem = statement.instance, statement.problem
        self.vocabulary, self.maximizes = statement._vocabulary, statement._maximizes

    @property
    def variables(self) -> list[Variable]:
        return list(self.statement._variables.values())

    @property
    def added(self) -> list[Stated]:
        return self.statement._added

    @property
    def objective(self) -> Expression:
        model = self.statement
        if model._objective is not None:
            return model._objective
        if model._objective_name == "profit":
            return model.value - model.cost
        return model.value if model._objective_name == "value" else model.cost

    @property
    def objective_name(self) -> str:
        if self.statement._objective is None:
            return self.statement._objective_name
        same = self.objective.terms == self.statement.cost.terms and not self.objective.constant
        return "cost" if same and not self.maximizes else "custom"

    @property
    def optional(self) -> Mapping[str, Sequence[str]]:
        """The projects of each optional engagement, under the name of its variable."""
        return self.statement._optional

    @property
    def partial(self) -> bool:
        return self.statement._partial

    def declined(self, values: Mapping[str, float]) -> tuple[str, ...]:
        """Return the projects that these values of all variables leave out."""
        out = {p for name, parts in self.optional.items() if not values[name] for p in parts}
        return tuple(project for project in self.vocabulary.projects.ids if project in out)

    def values_in(self, result: Result) -> dict[str, float]:
        """Return the values of all variables in a result, which shows only the user's."""
        out = set(result.declined)
        return {**result.values, **{n: int(ps[0] not in out) for n, ps in self.optional.items()}}

    def closures(self) -> Iterator[tuple[int, Stated]]:
        """Yield, with each optional project's number, that nobody is on it if it is declined."""
        model, numbers = self.statement, self.vocabulary.projects.number
        for project, switch in model._switches.items():
            shut = model.assigned(projects=project) <= len(self.instance.experts) * switch
            yield numbers[project], Stated(shut, "declined")

    def constraints(self, checkpoint: Checkpoint) -> Iterator[Stated]:
        """Yield all other constraints: the problem's, the rules' and those that were added."""
        if self.problem != "custom":
            yield from map(Stated, cover(self.statement, self.instance.projects))
            yield from (Stated(one, "available") for one in availability(self.statement))
        if self.problem == "pcth":
            yield from map(Stated, limits(self.instance, checkpoint))
        for rule in dict.fromkeys(self.instance.rules):
            if isinstance(rule, Apart):  # most of its rows are never needed
                pair = self.vocabulary.who([rule.expert, rule.other])
                yield Stated(Separation(pair), rule=rule)
            else:
                yield from (Stated(one, rule=rule) for one in rule.constraints(self.statement))
        yield from self.added

    def varied(
        self,
        instance: Instance | None = None,
        added: Sequence[Stated] | None = None,
        problem: str | None = None,
    ) -> Self:
        """Return a copy to change. Another instance must have the same ids, costs and holders."""
        statement = copy.copy(self.statement)
        statement.instance, statement.problem = instance or self.instance, problem or self.problem
        statement._added = list(self.added if added is None else added)
        return type(self)(statement)


def cover(model: Statement, projects: Sequence[Project]) -> Iterator[Constraint]:
    """Each skill of each project is held by someone on it, and each seat of each role is filled.

    This alone is PFTH.
    """
    able = model._vocabulary.able
    for project in projects:
        staffed = model.staffed(project.id)
        if project.seats:
            yield (
                model.assigned(able(project, project.skills), project.id) >= project.seats * staffed
            )
        else:
            for skill in project.skills:
                yield model.assigned(able(project, [skill]), project.id) >= staffed


def availability(model: Statement) -> Iterator[Constraint]:
    """Nobody joins a project that has a date outside their own."""
    words, closed = model._vocabulary, defaultdict(list)
    for project in model.instance.projects:
        closed[words.away(project)].append(project.id)
    for away, projects in closed.items():
        if away:
            yield model.assigned([words.experts.ids[n] for n in away], projects) <= 0
