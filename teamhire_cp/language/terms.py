"""What expressions are made of: exact numbers, weighted groups, variables and operations."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from teamhire_cp.data import values

if TYPE_CHECKING:
    from teamhire_cp.language.expressions import Expression

Number = int | Fraction
COMPARISONS: dict[str, Callable[[Number, Number], bool]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "==": operator.eq,
    "!=": operator.ne,
}
NUMERICAL = ("max", "min", "abs", "*")  # the other operations are true or false


@dataclass(eq=False)
class Group:
    """Experts or projects, by number, each with a weight that is not zero."""

    weights: dict[int, Number]
    label: str = ""  # as an argument of `hired` or `assigned`; empty for all
    skill: str | None = None  # of which these are the holders
    quality: str = ""  # what they have, in words, such as "'sql' at level 3"
    absent: int = 0  # how many more have it, but are not available

    @cached_property
    def total(self) -> int:
        """The sum of the weights, if they are whole."""
        return int(sum(self.weights.values()))

    @cached_property
    def is_plain(self) -> bool:
        """Whether every weight is 1."""
        return {1}.issuperset(self.weights.values())


@dataclass(eq=False, slots=True, frozen=True)
class Variable:
    """A whole number of the user's."""

    name: str
    number: int
    low: int
    high: int


@dataclass(eq=False, slots=True)
class Operation:
    """A comparison, `all`, `any`, `xor`, `not`, `implies`, `max`, `min`, `abs` or `*`.

    The first operand of `*` is 0 or 1.
    """

    name: str
    operands: tuple[Expression, ...]


@dataclass(eq=False, slots=True)
class Together(Operation):
    """For pairs of experts by number, each weight times the weight of the projects they share."""

    weights: dict[tuple[int, int], Number]  # the lower number comes first
    projects: Group
    label: str  # the weights as an argument


Term = tuple[Number, Group | Variable | Operation, Group | None]  # the coefficient, who, and where


def exact_number(value: Any, what: str = "a coefficient") -> Number:
    """Return a number as the decimal that it prints as."""
    if type(value) is int:
        return value
    if is_truth_value(value):
        return int(bool(value))
    if getattr(value, "ndim", None) == 0:
        value = value[()]  # an array of no dimensions holds one number
    plain = values.number(value, what)
    fraction = Fraction(value) if isinstance(value, Fraction | Decimal) else values.exact(plain)
    return int(fraction) if fraction.denominator == 1 else fraction


def is_truth_value(given: object) -> bool:
    """Whether something is Python's or NumPy's `True` or `False`."""
    return isinstance(given, bool) or (is_number(given) and getattr(given, "dtype", "") == "bool")


def is_number(given: Any) -> bool:
    is_scalar = getattr(given, "ndim", None) == 0 and hasattr(given, "dtype")
    return isinstance(given, numbers.Number) or (is_scalar and given.dtype.kind in "biuf")


def shown(number: Number) -> str:
    """Write a number as a decimal, unless that would change it."""
    if number.denominator == 1:
        return str(number)
    decimal = repr(float(number))
    return decimal if Fraction(decimal) == number else str(number)
