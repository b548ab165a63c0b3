"""The builder: what a user calls to add variables, constraints and an objective to a model."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Self, TypeVar

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.language.expressions import Constraint, Expression, MisuseError, as_expression
from teamhire_cp.language.normal_form import is_zero_or_one
from teamhire_cp.language.specification import Goal, Specification, Stated
from teamhire_cp.language.sums import Sums
from teamhire_cp.language.terms import Variable, exact_number, is_truth_value

WIDEST_INTEGER = 10**9


class Builder(Sums):
    """Grows a specification. `specification_of` gives what it has come to."""

    def __init__(self, spec: Specification) -> None:
        super().__init__(spec.instance, spec.vocabulary)
        self.problem, self._start, self._goals = spec.problem, spec, spec.goals
        self._variables = {variable.name: variable for variable in spec.variables}
        self._added = list(spec.added)

    def __copy__(self) -> Self:
        """Return a model that changes on its own, and takes the expressions made so far."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _variables=dict(self._variables), _added=list(self._added))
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
            >>> model.add(model.hired() <= 3, only_if=1 - large)
            >>> dict(model.solve().values)
            {'large': 1}
        """
        return self.integer(name, 0, 1)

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
            >>> model.add(model.integer("size", 0, 8) == model.hired())
            >>> dict(model.solve().values)
            {'size': 5}
        """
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
        """Require a constraint.

        Args:
            constraint: A comparison of expressions by `<=`, `>=` or `==`.
            name: What `explain` and `check` call it. Constraints that share a name count as one.
            only_if: An expression that is 0 or 1. The constraint must then hold only if it is 1.

        Raises:
            InputError: The constraint belongs to another model, or `only_if` may be other than 0 or
                1.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.add(model.hired() <= 2, name="a small team")
            >>> model.solve().status
            'infeasible'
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
        """Make the objective the least value of an expression, in place of the earlier one.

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
        self._goals = (Goal("cost" if is_cost else "objective", expression),)

    def maximize(self, objective: Expression | float) -> None:
        """Make the objective the greatest value of an expression, in place of the earlier one.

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

    def _own(self, given: object) -> Expression:
        """Return an expression, unless it has a variable that was made on a copy of this model."""
        expression = as_expression(self._vocabulary, given)
        for _, who, _ in expression.terms:
            if isinstance(who, Variable) and self._variables.get(who.name) is not who:
                raise MisuseError(
                    f"the variable {quoted(who.name)} belongs to another copy of this model"
                )
        return expression


B = TypeVar("B", bound=Builder)


def specification_of(builder: Builder) -> Specification:
    """Return what a builder holds now; later additions do not reach it."""
    variables, added = tuple(builder._variables.values()), tuple(builder._added)
    return replace(builder._start, goals=builder._goals, variables=variables, added=added)


def restarted(builder: B, spec: Specification) -> B:
    """Return a copy of a builder, of its own class, that goes on from another specification."""
    Builder.__init__(twin := copy.copy(builder), spec)
    return twin
