"""Expressions and constraints, as the user wrote them, in exact arithmetic.

An expression is a sum of terms. A term is a weighted group of experts who are hired, or who are at
work on a weighted group of projects, or a variable of the user's, or an operation such as `max` on
other expressions. So a sum over a million pairs is still one term. A constraint is an expression
too: it is 1 where it holds, and else 0.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NoReturn, Protocol, TypeVar

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.language import printing
from teamhire_cp.language.terms import Number, Operation, Term, exact_number, is_number

DEEPEST_NESTING = 64  # every walk over an expression then stays within Python's recursion limit
_CHAINED = ("any", "all", "xor")  # `a | b | c` is one operation, however long
_DEPTH = operator.attrgetter("depth")

_Multiple = tuple[Number, "Expression"]
E = TypeVar("E", bound="Expression")


class MisuseError(InputError, TypeError):
    """Something that a model cannot say; the message has what to write instead."""


class EqualityError(InputError):
    """A misuse of `==` or `!=`. It is no TypeError, which pandas would take for "not equal"."""


class Owner(Protocol):
    """What all the expressions of one model, and of its copies, belong to."""

    def is_zero_or_one(self, expression: Expression) -> bool:
        """Whether an expression can be nothing else, whatever the constraints."""


class Expression:
    """A number that depends on the plan, in exact arithmetic.

    A model makes the first ones, by `hired`, `assigned`, `cost` and its variables. Combine those
    with `+`, `-`, `sum` and `abs`, with `*` or `/` by a number, and with `*` by an expression that
    is 0 or 1. Comparing two gives a `Constraint`. Expressions that are 0 or 1 also take `&`, `|`,
    `^` and `~`. Any other operation raises an `InputError` that says what to write instead.

    Example:
        >>> model = th.pcth(th.read("example:paper"))
        >>> model.cost + 100 * abs(model.hired() - 4)
        cost + 100*abs(hired() - 4)
    """

    # Each operation only notes its operands, so a long sum takes linear time however it is written.
    __slots__ = ("_parts", "constant", "depth", "owner")
    __array_ufunc__ = None  # so that NumPy's numbers leave the arithmetic to us
    __hash__ = object.__hash__

    def __init__(
        self,
        owner: Owner,
        parts: list[Term] | tuple[_Multiple, ...],
        constant: Number = 0,
        depth: int = 0,  # of the operations within one another; 0 if it is linear
    ) -> None:
        self.owner, self._parts, self.constant, self.depth = owner, parts, constant, depth

    @property
    def terms(self) -> list[Term]:
        """The terms in the order in which they were written. The list must not be changed."""
        if isinstance(self._parts, list):
            return self._parts
        terms: list[Term] = []
        pending: list[_Multiple] = [(1, self)]
        while pending:
            factor, expression = pending.pop()
            if isinstance(parts := expression._parts, tuple):
                pending += [(factor * times, part) for times, part in reversed(parts)]
            else:
                terms += [(factor * times, who, where) for times, who, where in parts]
        self._parts = terms
        return terms

    def __reduce__(self) -> tuple[object, ...]:
        # By its terms, as a long sum's operands nest too deeply.
        return type(self), (self.owner, self.terms, self.constant, self.depth)

    def __repr__(self) -> str:
        return printing.written(self)

    # --- Arithmetic

    def __add__(self, other: object) -> Expression:
        if type(other) is int:  # the terms can be shared
            return Expression(self.owner, self._parts, self.constant + other, self.depth)
        more = as_expression(self.owner, other)
        constant, depth = self.constant + more.constant, max(self.depth, more.depth)
        return Expression(self.owner, ((1, self), (1, more)), constant, depth)

    def __radd__(self, other: object) -> Expression:
        return self + other

    def __sub__(self, other: object) -> Expression:
        return self + (-other if type(other) is int else as_expression(self.owner, other) * -1)

    def __rsub__(self, other: object) -> Expression:
        return self * -1 + other

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def __mul__(self, other: object) -> Expression:
        if isinstance(other, Expression):
            return _product(self, as_expression(self.owner, other))
        factor = exact_number(other)
        return Expression(self.owner, ((factor, self),), factor * self.constant, self.depth)

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Expression:
        divisor = as_expression(self.owner, other)
        if divisor.terms:
            self.__rtruediv__(other)
        if not divisor.constant:
            raise MisuseError(f"({self}) is divided by zero")
        return self * (1 / Fraction(divisor.constant))

    def __rtruediv__(self, other: object) -> NoReturn:
        raise MisuseError("a ratio cannot be stated; multiply it out: a / b <= 0.5 is a <= 0.5 * b")

    def __floordiv__(self, other: object) -> NoReturn:
        raise MisuseError(
            "// and % cannot be stated; for x // 3, make q = model.integer(...), and add "
            "3 * q <= x and x < 3 * q + 3. Then x % 3 is x - 3 * q"
        )

    __rfloordiv__ = __mod__ = __rmod__ = __floordiv__

    def __pow__(self, other: object) -> NoReturn:
        raise MisuseError(
            "a power cannot be stated; for x**2 with a whole x from 0 to n, write "
            "model.max([(2 * k + 1) * x - k * (k + 1) for k in range(n)])"
        )

    __rpow__ = __pow__

    def __abs__(self) -> Expression:
        return applied(self.owner, "abs", [self])

    # --- Comparisons

    def __le__(self, other: object) -> Constraint:
        return self._compared("<=", other)

    def __ge__(self, other: object) -> Constraint:
        return self._compared(">=", other)

    def __lt__(self, other: object) -> Constraint:
        return self._compared("<", other)

    def __gt__(self, other: object) -> Constraint:
        return self._compared(">", other)

    def __eq__(self, other: object) -> Constraint:  # type: ignore[override]
        if not isinstance(other, Expression) and not is_number(other):
            return Incomparable(other, is_true=False)  # type: ignore[return-value]
        return self._compared("==", other)

    def __ne__(self, other: object) -> Constraint:  # type: ignore[override]
        if not isinstance(other, Expression) and not is_number(other):
            return Incomparable(other, is_true=True)  # type: ignore[return-value]
        return self._compared("!=", other)

    def _compared(self, sense: str, other: object) -> Constraint:
        return _of(Constraint, self.owner, sense, (self, as_expression(self.owner, other)))

    # --- Logic

    def __and__(self, other: object) -> Constraint:
        return logical(self.owner, "all", [self, other])

    def __or__(self, other: object) -> Constraint:
        return logical(self.owner, "any", [self, other])

    def __xor__(self, other: object) -> Constraint:
        return logical(self.owner, "xor", [self, other])

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __invert__(self) -> Constraint:
        return logical(self.owner, "not", [self])

    def implies(self, other: Expression | bool) -> Constraint:
        """State that if this is true, so is another. Both are constraints, or else 0 or 1.

        Args:
            other: What follows.

        Returns:
            A constraint.

        Raises:
            InputError: One of the two may be other than 0 or 1.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.hired("A").implies(model.hired() <= 4)
            hired('A').implies(hired() <= 4)
        """
        return logical(self.owner, "implies", [self, other])

    def __bool__(self) -> NoReturn:
        raise MisuseError(f"({self}) has no value until the model is solved. {_INSTEAD_OF_BOOL}")


class Constraint(Expression):
    """A statement about the plan, for `Model.add`: a comparison, or logic on other constraints.

    In arithmetic it is 1 where it holds and else 0, so a sum of constraints counts. It is neither
    true nor false until there is a plan, so `if`, `and`, `or` and `not` raise an `InputError`.

    Example:
        >>> model = th.pcth(th.read("example:paper"))
        >>> (model.hired() <= 4) | ~model.hired("A")
        (hired() <= 4) | ~hired('A')
    """

    __slots__ = ()

    @property
    def operation(self) -> Operation:
        """The comparison or the connective, with its operands."""
        operation = self.terms[0][1]
        assert isinstance(operation, Operation)
        return operation

    @property
    def is_linear(self) -> bool:
        """Whether it compares two linear expressions, by any sign but `!=`."""
        return self.depth == 1 and self.operation.name in ("<=", ">=", "<", ">", "==")

    def __bool__(self) -> NoReturn:
        raise (EqualityError if self.operation.name in ("==", "!=") else MisuseError)(
            f"({self}) is a constraint, and not yet true or false. {_INSTEAD_OF_BOOL}. For "
            "1 <= x <= 2, add x >= 1 and x <= 2 apart; for a Series or an array of expressions, "
            "compare each in a loop"
        )


_INSTEAD_OF_BOOL = (
    "Write (a) & (b), (a) | (b) and ~(a) for and, or and not; model.any, model.all, model.max and "
    "model.min for Python's own; and model.add(constraint, only_if=...) for an if"
)


@dataclass(frozen=True, eq=False, slots=True)
class Incomparable:
    """What `==` or `!=` gives with something that is no number: fit for an `if` alone."""

    other: object
    is_true: bool

    def __bool__(self) -> bool:
        return self.is_true

    def __repr__(self) -> str:
        return f"a comparison with {quoted(self.other)}"


def as_expression(owner: Owner, given: object) -> Expression:
    """Return an expression of this owner, or a number as one."""
    if isinstance(given, Expression):
        if given.owner is not owner:
            raise MisuseError(
                f"({given}) belongs to another model; build it again from this model's own "
                "hired, assigned and variables"
            )
        return given
    if type(given) is int:
        return Expression(owner, [], given)
    if not is_number(given):
        raise MisuseError(
            f"expected a number or one of the model's expressions, not {quoted(given)}"
        )
    return Expression(owner, [], exact_number(given))


def as_truth(owner: Owner, given: object, what: str) -> Expression:
    """Return a constraint, or an expression that is 0 or 1."""
    expression = as_expression(owner, given)
    if not _is_truth(expression):
        raise MisuseError(
            f"{what} must be 0 or 1, or a constraint, which ({expression}) need not be. Compare "
            "it with something, in parentheses, as in (x >= 1) | (y >= 3)"
        )
    return expression


def each_of(given: object) -> Iterator[object]:
    """Yield the items of an iterable, and of those within it; anything else is one item."""
    dimensions = 0 if isinstance(given, Expression) else getattr(given, "ndim", 1)
    if dimensions == 2 and hasattr(given, "to_numpy"):
        given = given.to_numpy()  # a DataFrame itself would give its headers
    if (
        not dimensions
        or isinstance(given, str | bytes | Mapping)
        or not isinstance(given, Iterable)
    ):
        yield given
    else:
        for item in given:
            yield from each_of(item)


def logical(owner: Owner, name: str, given: Iterable[object]) -> Constraint:
    """Return a connective on truth values."""
    operands: list[Expression] = []
    for item in given:
        operand = as_truth(owner, item, "each side of &, |, ^, ~, implies, any and all")
        if isinstance(operand, Constraint) and operand.operation.name == name in _CHAINED:
            operands += operand.operation.operands
        else:
            operands.append(operand)
    return _of(Constraint, owner, name, operands)


def applied(owner: Owner, name: str, given: Iterable[object]) -> Expression:
    """Return a numerical operation on expressions and numbers."""
    return _of(Expression, owner, name, [as_expression(owner, item) for item in given])


def operations_in(expression: Expression, seen: set[Operation]) -> Iterator[Operation]:
    """Yield each operation, however deep, that has not been seen, and note it as seen."""
    pending = [expression]
    while pending:
        if (outer := pending.pop()).depth:
            for _, who, _ in outer.terms:
                if isinstance(who, Operation) and who not in seen:
                    seen.add(who)
                    pending += who.operands
                    yield who


def _is_truth(expression: Expression) -> bool:
    return isinstance(expression, Constraint) or expression.owner.is_zero_or_one(expression)


def _product(one: Expression, other: Expression) -> Expression:
    if not one.terms or not other.terms:
        return one * other.constant if one.terms else other * one.constant
    # A constraint, or the shallower of the two, is the quicker to recognise.
    sides = sorted((one, other), key=lambda side: (not isinstance(side, Constraint), side.depth))
    for flag, factor in (sides, sides[::-1]):
        if _is_truth(flag):
            return applied(one.owner, "*", [flag, factor])
    raise MisuseError(
        f"({one}) * ({other}) cannot be stated, as neither side is 0 or 1. For 5 * x * y with an x "
        "that is, write 5 * (x * y). For a whole x from 0 to n, write "
        "sum((x >= k) * y for k in range(1, n + 1))"
    )


def _of(kind: type[E], owner: Owner, name: str, operands: Sequence[Expression]) -> E:
    depth = 1 + max(map(_DEPTH, operands), default=0)
    if depth > DEEPEST_NESTING:
        raise MisuseError(
            f"operations may nest {DEEPEST_NESTING} deep, and no more. Give all the items to one "
            "model.max, model.min, model.any or model.all, or stand a variable in for a step"
        )
    return kind(owner, [(1, Operation(name, tuple(operands)), None)], 0, depth)
