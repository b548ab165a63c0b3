"""The parts of the normal form: sums with whole coefficients, over plain terms and atoms.

An atom is a whole number that is no linear function of the plan. There are three kinds: the truth
of a formula, a maximum, and a product with a truth value.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeVar

from teamhire_cp.language.terms import Group, Number, Variable

K = TypeVar("K")


class Atom:
    """Equal atoms are one object; see `Pool`."""

    __slots__ = ()


# A group's weights are whole and positive, and a variable is counted from its least value.
Key = tuple[Group | Variable | Atom, Group | None]
Terms = dict[Key, int]


class Linear(NamedTuple):
    """An expression as a positive `unit` times terms with no common divisor, plus `constant`."""

    terms: Terms
    unit: Number
    constant: Number


class Sum(NamedTuple):
    """The terms plus a whole number."""

    terms: Terms
    constant: int = 0


class Inequality(NamedTuple):
    """The terms add up to `least` or more."""

    terms: Terms
    least: int


@dataclass(eq=False, slots=True)
class AtLeast(Atom):
    """1 if the terms add up to `least` or more, and else 0."""

    terms: Terms
    least: int


@dataclass(eq=False, slots=True)
class Junction(Atom):
    """1 if all of several formulas hold, or any of them, and else 0."""

    needs_all: bool
    parts: tuple[Formula, ...]


Formula = AtLeast | Junction


@dataclass(eq=False, slots=True)
class Maximum(Atom):
    """The greatest of several sums."""

    items: tuple[Sum, ...]


@dataclass(eq=False, slots=True)
class Product(Atom):
    """The truth of a formula, times terms that add up to between `low` and `high`."""

    flag: Formula
    factor: Terms
    low: int
    high: int


def added(*multiples: tuple[int, Sum]) -> Sum:
    """Return the total of these multiples of sums."""
    terms: Terms = {}
    constant = 0
    for factor, (more, number) in multiples:
        constant += factor * number
        for key, times in more.items():
            terms[key] = terms.get(key, 0) + factor * times
    return Sum(
        {key: n for key, n in terms.items() if n} if 0 in terms.values() else terms, constant
    )


def negated(terms: Terms) -> Terms:
    return {key: -times for key, times in terms.items()}


def span(terms: Terms) -> tuple[int, int]:
    """Return a least and a most that terms without atoms cannot pass, whatever else holds."""
    low = high = 0
    for (who, where), times in terms.items():
        assert isinstance(who, Group | Variable)
        most = who.high - who.low if isinstance(who, Variable) else who.total
        most *= times * (where.total if where else 1)
        low, high = low + min(most, 0), high + max(most, 0)
    return low, high


def reduced(terms: Terms, least: int) -> Inequality:
    """Divide an inequality by its coefficients' greatest common divisor, and round it up."""
    if (divisor := math.gcd(*terms.values())) <= 1:
        return Inequality(terms, least)
    return Inequality({key: times // divisor for key, times in terms.items()}, -(-least // divisor))


def in_whole_numbers(numbers: dict[K, Number]) -> tuple[dict[K, int], Number]:
    """Return numbers as whole multiples of their greatest common divisor, and that divisor."""
    denominator = math.lcm(*[number.denominator for number in numbers.values()])
    scaled = {key: n.numerator * (denominator // n.denominator) for key, n in numbers.items()}
    if (divisor := math.gcd(*scaled.values()) or 1) > 1:
        scaled = {key: number // divisor for key, number in scaled.items()}
    return scaled, divisor if denominator == 1 else Fraction(divisor, denominator)


def combined(multiples: Iterable[tuple[Number, Linear]], constant: Number = 0) -> Linear:
    """Return the total of these multiples of linear forms."""
    merged: dict[Key, Number] = {}
    for factor, (terms, unit, number) in multiples:
        constant += factor * number
        for key, times in terms.items():
            merged[key] = merged.get(key, 0) + factor * unit * times
    return Linear(*in_whole_numbers({key: n for key, n in merged.items() if n}), constant)
