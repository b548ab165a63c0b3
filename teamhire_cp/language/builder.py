"""The builder: what a user calls to add variables, constraints and goals to a model."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self, TypeVar

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, no_such, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.language.expressions import (
    Constraint,
    Expression,
    MisuseError,
    as_expression,
    as_truth,
    each_of,
    operations_in,
)
from teamhire_cp.language.functions import Functions
from teamhire_cp.language.specification import Goal, Specification, Stated, names_of
from teamhire_cp.language.terms import Operation, Variable, exact_number, is_truth_value

WIDEST_INTEGER = 10**9

Constraints = Expression | bool | Iterable["Constraints"]


@dataclass(frozen=True, eq=False)
class Handle:
    """The constraints of one call to `Model.add`, to give to `Model.remove`."""

    _stated: tuple[Stated, ...]

    def __repr__(self) -> str:
        count = len(self._stated)
        return f"<added: {self._stated[0] if count == 1 else f'{count:,} constraints'}>"


class Builder(Functions):
    """Makes a specification step by step. `specification_of` gives what it has come to."""

    def __init__(self, spec: Specification) -> None:
        super().__init__(spec.instance, spec.vocabulary)
        self.problem, self._start, self._goals = spec.problem, spec, spec.goals
        self._priorities = spec.priorities
        self._variables = {variable.name: variable for variable in spec.variables}
        self._added = dict.fromkeys(spec.added)  # hard and soft, in order
        self._checked: set[Operation] = set()  # those known to have only this model's variables
        spec.vocabulary.n_models += 1

    def copy(self) -> Self:
        """Make a model that changes on its own. `copy.copy(model)` does the same.

        Returns:
            The copy. It takes the expressions and handles that were made before it.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> strict = model.copy()
            >>> _ = strict.add(model.hired("H") == 0)
            >>> model.solve().cost, strict.solve().cost
            (21.0, 22.0)
        """
        return copy.copy(self)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        own = {name: copy.copy(vars(self)[name]) for name in ("_variables", "_added", "_checked")}
        vars(twin).update(vars(self), **own)
        self._vocabulary.n_models += 1
        return twin

    def boolean(self, name: str) -> Expression:
        """Make a variable that is 0 or 1.

        Args:
            name: Its name in `Result.values`.

        Returns:
            The variable, as an expression.

        Raises:
            InputError: The name is taken.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> large = model.boolean("large")
            >>> _ = model.add(model.hired() <= 3, only_if=1 - large)
            >>> dict(model.solve().values)
            {'large': 1}
        """
        return self._variable(name, 0, 1)

    def integer(self, name: str, low: int, high: int) -> Expression:
        """Make an integer variable.

        Args:
            name: Its name in `Result.values`.
            low: Its least value.
            high: Its greatest value. A narrow range is quicker to solve.

        Returns:
            The variable, as an expression.

        Raises:
            InputError: The name is taken, or the ends are not integers in order within ±10⁹.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> _ = model.add(model.integer("size", 0, 8) == model.hired())
            >>> dict(model.solve().values)
            {'size': 5}
        """
        ends = [exact_number(end, f"an end of {quoted(name)}") for end in (low, high)]
        if (
            any(end.denominator != 1 or abs(int(end)) > WIDEST_INTEGER for end in ends)
            or low > high
        ):
            raise InputError(
                f"{quoted(name)} needs whole numbers low <= high within ±{WIDEST_INTEGER:,}, "
                f"not {quoted(low)} and {quoted(high)}"
            )
        return self._variable(name, *map(int, ends))

    def add(
        self,
        constraint: Constraints,
        name: str | None = None,
        only_if: Expression | int | None = None,
        *,
        penalty: float | Fraction | None = None,
    ) -> Handle:
        """Require a constraint, or with a penalty, prefer it.

        Args:
            constraint: A constraint, an expression that is 0 or 1, or an iterable of those.
            name: What results, `explain` and `remove` call it. Those of one name count as one.
            only_if: A constraint, or an expression that is 0 or 1. Nothing is asked where it is 0.
            penalty: Each of these constraints may then be broken, which worsens the first goal by
                so much.

        Returns:
            A handle, for `remove`.

        Raises:
            InputError: Something belongs to another model or may be other than 0 or 1, or the
                penalty is negative. Nothing is then added.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.add(model.hired() <= 4, name="a small team", penalty=3)
            <added: a small team>
            >>> result = model.solve()
            >>> result.objective, dict(result.broken)
            (24.0, {'a small team': 1})
        """
        constraints = [self._constraint(one) for one in each_of(constraint)]
        condition = None
        if only_if is not None:
            condition = as_truth(self._vocabulary, self._own(only_if), "only_if")
        name = None if name is None else values.text(name, "a constraint's name")
        if penalty is not None:
            values.amount(penalty, "a penalty")
        price = None if penalty is None else exact_number(penalty)
        stated = tuple(Stated(one, name, condition, penalty=price) for one in constraints)
        if condition is not None and constraints:
            condition.implies(max(constraints, key=lambda one: one.depth))  # it may nest too deeply
        self._added |= dict.fromkeys(stated)
        return Handle(stated)

    def remove(self, constraint: Handle | str) -> None:
        """Take constraints out again.

        Args:
            constraint: The handle that `add` returned, or a name for all that have it.

        Raises:
            InputError: The model has no such constraint.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.remove(model.add(model.hired() <= 0))
            >>> model.solve().cost
            21.0
        """
        if isinstance(constraint, Handle):
            if not all(one in self._added for one in constraint._stated):
                raise InputError(f"{constraint} is removed already, or is another model's")
            gone: Collection[Stated] = constraint._stated
        elif isinstance(constraint, str):
            gone = self._named([constraint])
        else:
            raise MisuseError(
                f"remove takes the handle that add returned, or a name, not {quoted(constraint)}"
            )
        for one in gone:
            del self._added[one]

    def minimize(self, objective: Expression | float) -> None:
        """Seek the least value of an expression, in place of all earlier goals.

        Args:
            objective: The expression.

        Raises:
            InputError: It is no expression of this model.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.minimize(model.hired())
            >>> model.solve().objective
            5.0
        """
        expression = self._own(objective)
        is_cost = expression.terms == self.cost.terms and not expression.constant
        self._goals, self._priorities = (Goal("cost" if is_cost else "objective", expression),), ()

    def maximize(self, objective: Expression | float) -> None:
        """Seek the greatest value of an expression, in place of all earlier goals.

        Args:
            objective: The expression.

        Raises:
            InputError: It is no expression of this model.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.maximize(100 - model.cost)
            >>> model.solve().objective
            79.0
        """
        self._goals = (Goal("objective", self._own(objective), maximizes=True),)
        self._priorities = ()

    def then_minimize(self, objective: Expression | float) -> None:
        """Seek the least value of an expression among the plans that are best so far.

        A result is then `optimal` only if every goal is proved.

        Args:
            objective: The expression.

        Raises:
            InputError: It is no expression of this model.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.minimize(model.hired())
            >>> model.then_minimize(model.cost)
            >>> [goal.value for goal in model.solve().goals]
            [5.0, 21.0]
        """
        self._then(self._own(objective), maximizes=False)

    def then_maximize(self, objective: Expression | float) -> None:
        """Seek the greatest value of an expression among the plans that are best so far.

        A result is then `optimal` only if every goal is proved.

        Args:
            objective: The expression.

        Raises:
            InputError: It is no expression of this model.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.then_maximize(model.hired("G"))
            >>> [goal.value for goal in model.solve().goals]
            [21.0, 1.0]
        """
        self._then(self._own(objective), maximizes=True)

    def _variable(self, name: str, low: int, high: int) -> Expression:
        if values.text(name, "a variable's name") in self._variables:
            raise InputError(f"there is a variable {quoted(name)} already; choose another name")
        variable = self._variables[name] = Variable(name, len(self._variables), low, high)
        return Expression(self._vocabulary, [(1, variable, None)])

    def _then(self, expression: Expression, *, maximizes: bool) -> None:
        self._goals += (Goal(str(expression), expression, maximizes, is_own=True),)

    def _constraint(self, given: object) -> Constraint:
        words = self._vocabulary
        if isinstance(given, Constraint):
            self._own(given)
            return given
        if is_truth_value(given) or (isinstance(given, Expression) and words.is_zero_or_one(given)):
            return self._own(given) >= 1  # comparing an empty sum gives a plain truth value
        raise MisuseError(
            f"expected a constraint, such as model.hired() <= 5, or a list, not {quoted(given)}"
        )

    def _named(self, names: Collection[str]) -> list[Stated]:
        known = names_of(sorted(self._added, key=lambda one: one.penalty is not None))
        if unknown := set(names).difference(known.values()):
            raise InputError(no_such("constraint", min(unknown), dict.fromkeys(known.values())))
        return [one for one, name in known.items() if name in names]

    def _own(self, given: object) -> Expression:
        """Return an expression, unless it has a variable that was made on a copy of this model."""
        expression = as_expression(self._vocabulary, given)
        if self._vocabulary.n_models == 1:
            return expression
        inner = [e for one in operations_in(expression, self._checked) for e in one.operands]
        for part in (expression, *inner):
            for _, who, _ in part.terms:
                if isinstance(who, Variable) and self._variables.get(who.name) is not who:
                    self._checked.clear()
                    raise MisuseError(
                        f"the variable {quoted(who.name)} belongs to another copy of this model"
                    )
        return expression


B = TypeVar("B", bound=Builder)


def specification_of(builder: Builder) -> Specification:
    """Return what a builder holds now; later changes do not reach it."""
    start, (first, *later) = builder._start, builder._goals
    soft = tuple(one for one in builder._added if one.penalty is not None)
    return replace(
        start,
        goals=(replace(first, name="objective", soft=soft) if soft else first, *later),
        variables=tuple(builder._variables.values()),
        added=tuple(one for one in builder._added if one.penalty is None),
        soft=(*start.soft, *soft),
        priorities=builder._priorities,
    )


def varied(builder: B, instance: Instance, without: Collection[str]) -> B:
    """Return a copy of a builder without some constraints, on an instance with the same ids."""
    twin = builder.copy()
    twin.instance, twin._start = instance, twin._start.with_instance(instance)
    for one in twin._named(without):
        del twin._added[one]
    return twin
