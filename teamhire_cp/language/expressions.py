"""Linear expressions over groups of people, in exact arithmetic.

A term is a weighted group of experts who are hired, or who are at work on a weighted group of
projects, or else a variable of the user's. So a sum over a million pairs is still one term.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import NoReturn

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.language.terms import Group, Number, Variable, exact_number, is_number, shown

TERMS_SHOWN = 8


class MisuseError(InputError, TypeError):
    """Something that a linear model cannot say; the message has what to write instead."""


class EqualityError(InputError):
    """A misuse of `==` or `!=`. It is no TypeError, which pandas would take for "not equal"."""


Term = tuple[Number, Group | Variable, Group | None]  # the coefficient, who, and where
_Multiple = tuple[Number, "Expression"]


class Expression:
    """A linear expression, in exact arithmetic.

    A model makes the first ones, by `hired`, `assigned`, `cost` and its variables. Combine those
    with `+`, `-`, `sum`, and `*` or `/` by a number. Comparing two by `<=`, `>=` or `==` gives a
    `Constraint`. Any other operation raises an `InputError` that says what to write instead.

    Example:
        >>> model = th.pcth(th.read("example:paper"))
        >>> model.cost + 100 * model.hired()
        cost + 100*hired()
    """

    # Each operation only notes its operands, so a long sum takes linear time however it is written.
    __slots__ = ("_parts", "constant", "owner")
    __array_ufunc__ = None  # so that NumPy's numbers leave the arithmetic to us
    __hash__ = object.__hash__

    def __init__(
        self, owner: object, parts: list[Term] | tuple[_Multiple, ...], constant: Number = 0
    ) -> None:
        self.owner, self._parts, self.constant = owner, parts, constant

    @property
    def terms(self) -> list[Term]:
        """The terms in the order in which they were written. The list must not be changed."""
        terms: list[Term] = []
        pending: list[_Multiple] = [(1, self)]
        while pending:
            factor, expression = pending.pop()
            if isinstance(parts := expression._parts, tuple):
                pending += [(factor * times, part) for times, part in reversed(parts)]
            elif expression is self:
                return parts
            else:
                terms += [(factor * times, who, where) for times, who, where in parts]
        self._parts = terms
        return terms

    def __reduce__(self) -> tuple[object, ...]:
        return Expression, (self.owner, self.terms, self.constant)  # its operands nest too deeply

    def __add__(self, other: object) -> Expression:
        more = self._coerced(other)
        return Expression(self.owner, ((1, self), (1, more)), self.constant + more.constant)

    def __radd__(self, other: object) -> Expression:
        return self + other

    def __sub__(self, other: object) -> Expression:
        return self + self._coerced(other) * -1

    def __rsub__(self, other: object) -> Expression:
        return self * -1 + other

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def __mul__(self, other: object) -> Expression:
        if isinstance(other, Expression):
            raise MisuseError(
                f"({self}) * ({other}) is not linear. To make a constraint depend on a yes or no, "
                "write model.add(constraint, only_if=...); for 'both a and b', make "
                "both = model.boolean(...) and add both <= a, both <= b and both >= a + b - 1"
            )
        factor = exact_number(other)
        return Expression(self.owner, ((factor, self),), factor * self.constant)

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Expression:
        if isinstance(other, Expression):
            self.__rtruediv__(other)
        if not (divisor := exact_number(other)):
            raise MisuseError(f"({self}) is divided by zero")
        return self * (1 / Fraction(divisor))

    def __rtruediv__(self, other: object) -> NoReturn:
        raise MisuseError("a ratio is not linear; multiply it out: a / b <= 0.5 is a <= 0.5 * b")

    def __pow__(self, other: object) -> NoReturn:
        raise MisuseError(f"a power of ({self}) is not linear; use the solver's own: model.to(...)")

    def __abs__(self) -> NoReturn:
        raise MisuseError(
            f"abs({self}) is not linear; make size = model.integer(...), and add both "
            "size >= expression and size >= -expression"
        )

    def __le__(self, other: object) -> Constraint:
        return Constraint(self, "<=", self._coerced(other))

    def __ge__(self, other: object) -> Constraint:
        return Constraint(self, ">=", self._coerced(other))

    def __eq__(self, other: object) -> Constraint:  # type: ignore[override]
        if not isinstance(other, Expression | Constraint) and not is_number(other):
            return Incomparable(other)  # type: ignore[return-value]
        return Constraint(self, "==", self._coerced(other))

    def __ne__(self, other: object) -> NoReturn:
        raise EqualityError(
            "!= is not linear; with below = model.boolean(...), add x <= n - 1 with only_if=below, "
            "and x >= n + 1 with only_if=1 - below"
        )

    def __lt__(self, other: object) -> NoReturn:
        raise MisuseError(
            "< and > cannot be used, nor min or max; write <= or >=, as in x <= 2 for x < 3"
        )

    __gt__ = __lt__

    def __bool__(self) -> NoReturn:
        raise MisuseError(
            f"({self}) has no value until the model is solved; to make a constraint depend on it, "
            "write model.add(constraint, only_if=...)"
        )

    def __repr__(self) -> str:
        words, terms = [], self.terms
        for times, who, where in terms[:TERMS_SHOWN]:
            factor = "" if times in (1, -1) else f"{shown(times).lstrip('-')}*"
            words.append(f"{'-' if times < 0 else '+'} {factor}{_shown(who, where)}")
        if len(terms) > TERMS_SHOWN:
            words.append(f"+ ... ({len(terms):,} terms)")
        if self.constant or not words:
            words.append(f"{'-' if self.constant < 0 else '+'} {shown(self.constant).lstrip('-')}")
        text = " ".join(words)
        return text[2:] if text[0] == "+" else f"-{text[2:]}"

    def _coerced(self, other: object) -> Expression:
        return as_expression(self.owner, other)


@dataclass(frozen=True, eq=False, slots=True)
class Constraint:
    """A comparison of two expressions, for `Model.add`.

    It is neither true nor false until there is a plan, so using it in an `if` raises an
    `InputError`.

    Example:
        >>> model = th.pcth(th.read("example:paper"))
        >>> model.hired() <= 5
        hired() <= 5
    """

    left: Expression
    sense: str
    right: Expression

    def __bool__(self) -> NoReturn:
        raise (EqualityError if self.sense == "==" else MisuseError)(
            f"({self}) is a constraint, and not yet true or false. For 1 <= x <= 2, add x >= 1 and "
            "x <= 2 apart; for `if x >= 1`, write model.add(constraint, only_if=x); for a Series "
            "or an array of expressions, compare each in a loop"
        )

    def __repr__(self) -> str:
        return f"{self.left} {self.sense} {self.right}"


@dataclass(frozen=True, eq=False, slots=True)
class Incomparable:
    """What `==` gives with something that is no number: false in an `if`, and no constraint."""

    other: object

    def __bool__(self) -> bool:
        return False

    def __repr__(self) -> str:
        return f"a comparison with {quoted(self.other)}"


def as_expression(owner: object, given: object) -> Expression:
    """Return an expression of this owner, or a number as one."""
    if isinstance(given, Expression):
        if given.owner is not owner:
            raise MisuseError(
                f"({given}) belongs to another model; build it again from this model's own "
                "hired, assigned and variables"
            )
        return given
    if isinstance(given, Constraint):
        raise MisuseError(
            f"({given}) is a constraint, and no number. Make yes = model.boolean(...), add the "
            "constraint with only_if=yes, and use yes in its place"
        )
    if not is_number(given):
        raise MisuseError(
            f"expected a number or one of the model's expressions, not {quoted(given)}"
        )
    return Expression(owner, [], exact_number(given))


def _shown(who: Group | Variable, where: Group | None) -> str:
    if isinstance(who, Variable):
        return who.name
    if where is None:
        return "cost" if who.label == "cost" else f"hired({who.label})"
    if not where.label:
        return f"assigned({who.label})"
    return (
        f"assigned({who.label}, {where.label})"
        if who.label
        else f"assigned(projects={where.label})"
    )
