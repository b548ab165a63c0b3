"""A problem as it is stated: variables, constraints and an objective, on an instance."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.instance import Instance, Project, require_instance
from teamhire_cp.data.rules import Rule
from teamhire_cp.modelling.expressions import (
    Constraint,
    Expression,
    MisuseError,
    Variable,
    as_expression,
    exact_number,
)
from teamhire_cp.modelling.groups import Choice, Vocabulary
from teamhire_cp.modelling.inequalities import is_zero_or_one

WIDEST_INTEGER = 10**9  # beyond this, a solver's tolerances blur whole numbers


class Stated(NamedTuple):
    """A constraint, with where it comes from."""

    constraint: Constraint
    name: str | None = None
    only_if: Expression | None = None
    rule: Rule | None = None

    def __str__(self) -> str:
        condition = "" if self.only_if is None else f" only if {self.only_if}"
        return str(self.rule or self.name or f"{self.constraint}{condition}")


class Statement:
    """What a model says, without the means to solve it.

    `problem` is `pcth` or `pfth` if it includes their constraints, and else `custom`.
    """

    def __init__(self, instance: Instance, problem: str = "custom") -> None:
        require_instance(instance)
        self.instance, self.problem = instance, problem
        self._vocabulary = Vocabulary(instance)
        self._variables: dict[str, Variable] = {}
        self._added: list[Stated] = []
        self._objective: Expression | None = None
        self._maximizes = False

    def hired(self, experts: Choice = None) -> Expression:
        """How many are hired of: an id, some ids, a mapping from ids to weights, or everyone."""
        return Expression(self._vocabulary, [(1, self._vocabulary.who(experts), None)])

    def assigned(self, experts: Choice = None, projects: Choice = None) -> Expression:
        """How often these experts work on these projects, each time by both weights.

        It counts all those pairs, whether or not they share a skill.
        """
        words = self._vocabulary
        return Expression(words, [(1, words.who(experts), words.projects.group(projects))])

    def holders(self, skill: str) -> tuple[str, ...]:
        """The ids of those who hold a skill."""
        return self._vocabulary.holders(skill)

    @property
    def cost(self) -> Expression:
        """What the plan costs. It is the objective until another is set."""
        return Expression(self._vocabulary, [(1, self._vocabulary.cost, None)])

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
        if isinstance(constraint, bool) or getattr(constraint, "dtype", None) == "bool":
            constraint = as_expression(words, constraint) >= 1  # an empty sum is a plain number
        if not isinstance(constraint, Constraint):
            raise MisuseError(
                f"expected one constraint, such as model.hired() <= 5, not {quoted(constraint)}"
            )
        as_expression(words, constraint.left)
        condition = None if only_if is None else as_expression(words, only_if)
        if condition is not None and not is_zero_or_one(condition):
            raise MisuseError(
                f"only_if must be 0 or 1, which ({condition}) need not be. For 'if it is above 0', "
                "make some = model.boolean(...), add it <= 0 with only_if=1 - some, and use some"
            )
        name = None if name is None else values.text(name, "a constraint's name")
        self._added.append(Stated(constraint, name, condition))

    def minimize(self, objective: Expression | float) -> None:
        """Seek the least value of an expression."""
        self._objective, self._maximizes = as_expression(self._vocabulary, objective), False

    def maximize(self, objective: Expression | float) -> None:
        """Seek the most value of an expression."""
        self._objective, self._maximizes = as_expression(self._vocabulary, objective), True


class Contents:
    """A statement as the rest of the package reads and varies it, apart from what users see."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement = copy.copy(statement)  # later additions do not reach it
        statement._variables, statement._added = dict(statement._variables), list(statement._added)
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
        given = self.statement._objective
        return self.statement.cost if given is None else given

    @property
    def objective_name(self) -> str:
        if self.statement._objective is None:
            return "cost"
        same = self.objective.terms == self.statement.cost.terms and not self.objective.constant
        return "cost" if same and not self.maximizes else "custom"

    def constraints(self) -> Iterator[Stated]:
        """Yield all constraints: the problem's, the rules' and those that were added."""
        if self.problem != "custom":
            yield from map(Stated, cover(self.statement, self.instance.projects))
        if self.problem == "pcth":
            yield from map(Stated, limits(self.statement))
        for rule in dict.fromkeys(self.instance.rules):
            for constraint in rule.constraints(self.statement):
                yield Stated(constraint, rule=rule)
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
    """Each skill of each project is held by someone assigned to it. This alone is PFTH."""
    for project in projects:
        for skill in project.skills:
            yield model.assigned(model.holders(skill), project.id) >= 1


def limits(model: Statement) -> Iterator[Constraint]:
    """Nobody joins more projects than their limit. With `cover`, this is PCTH."""
    for expert in model.instance.experts:
        if expert.limit is not None and expert.limit < len(model.instance.projects):
            yield model.assigned(expert.id) <= expert.limit
