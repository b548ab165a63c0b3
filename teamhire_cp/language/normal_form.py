"""Any constraint in one form: whole coefficients, groups of positive whole weights, and `>=`.

Variables are shifted to start at 0. As every sum is then a whole number, the right side is rounded
up, and a condition becomes a term that is just large enough to switch the row off.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, TypeVar

from teamhire_cp.language.expressions import Constraint, Expression, Term
from teamhire_cp.language.terms import Group, Number, Variable

K = TypeVar("K")
Key = tuple[Group | Variable, Group | None]


class Linear(NamedTuple):
    """An expression as `unit` times a sum with whole coefficients, plus `constant`."""

    terms: dict[Key, int]
    unit: Number
    constant: Number


class Inequality(NamedTuple):
    """The terms add up to `least` or more."""

    terms: dict[Key, int]
    least: int


class Normaliser:
    """Brings expressions to that form. It remembers groups, so that equal ones stay one object."""

    def __init__(self) -> None:
        self._parts: dict[Group, list[tuple[Number, Group]]] = {}
        self._by_content: dict[frozenset[tuple[int, Number]], Group] = {}
        self._totals: dict[Group, int] = {}

    def inequalities(
        self, constraint: Constraint, only_if: Expression | None
    ) -> Iterator[Inequality]:
        """Yield the one or two rows that a constraint comes to."""
        left, right = constraint.left, constraint.right
        difference = left.terms + [(-times, who, where) for times, who, where in right.terms]
        terms, unit, constant = self.linear(difference, left.constant - right.constant)
        for sign in {">=": (1,), "<=": (-1,), "==": (1, -1)}[constraint.sense]:
            signed = terms if sign > 0 else {key: -times for key, times in terms.items()}
            row = Inequality(signed, -int(sign * constant // unit))
            yield row if only_if is None else self._conditional(row, only_if)

    def linear(self, terms: list[Term], constant: Number) -> Linear:
        """Return a sum of terms in whole numbers with no common divisor."""
        merged: dict[Key, Number] = {}
        for times, who, where in self._gathered(terms) if len(terms) > 1 else terms:
            if isinstance(who, Variable):
                constant += times * who.low
                if who.high > who.low:
                    merged[who, None] = merged.get((who, None), 0) + times
                continue
            if where and not where.weights:
                continue
            for factor, people in self.split(who):
                for other, projects in self.split(where) if where else ((1, None),):
                    key = people, projects
                    merged[key] = merged.get(key, 0) + times * factor * other
        whole, unit = _whole({key: times for key, times in merged.items() if times})
        return Linear(whole, unit, constant)

    def span(self, terms: dict[Key, int]) -> tuple[int, int]:
        """Return a least and a most that the terms cannot pass."""
        low = high = 0
        for (who, where), times in terms.items():
            most = who.high - who.low if isinstance(who, Variable) else self._totals[who]
            most *= times * (self._totals[where] if where else 1)
            low, high = low + min(most, 0), high + max(most, 0)
        return low, high

    def total(self, group: Group) -> int:
        """Return the sum of the weights of a group that is in this form."""
        return self._totals[group]

    def single(self, number: int) -> Group:
        """Return a group of one."""
        return self.split(self._interned({number: 1}))[0][1]

    def _conditional(self, row: Inequality, only_if: Expression) -> Inequality:
        relief = max(row.least - self.span(row.terms)[0], 0)
        condition, unit, constant = self.linear(only_if.terms, only_if.constant)
        terms = dict(row.terms)
        for key, times in condition.items():
            terms[key] = terms.get(key, 0) - int(relief * unit * times)
        terms = {key: times for key, times in terms.items() if times}
        return Inequality(terms, row.least - int(relief * (1 - constant)))

    def _gathered(self, terms: list[Term]) -> list[Term]:
        """Make one group of single experts on the same projects, and likewise of single projects.

        So a sum that is written pair by pair has the same shape as one that is written whole.
        """
        for side in (1, 2):
            alike: defaultdict[object, list[Term]] = defaultdict(list)
            others = []
            for term in terms:
                single = term[side]
                if isinstance(single, Group) and len(single.weights) == 1:
                    alike[term[3 - side]].append(term)
                else:
                    others.append(term)
            terms = others + [self._joined(found, side) for found in alike.values()]
        return terms

    def _joined(self, terms: list[Term], side: int) -> Term:
        if len(terms) == 1:
            return terms[0]
        weights: defaultdict[int, Number] = defaultdict(int)
        for term in terms:
            single = term[side]
            assert isinstance(single, Group)
            ((number, weight),) = single.weights.items()
            weights[number] += term[0] * weight
        # A whole Fraction equals an int, so a group with one could be taken for a whole group.
        group = self._interned(
            {n: w.numerator if w.denominator == 1 else w for n, w in weights.items() if w}
        )
        return (1, group, terms[0][2]) if side == 1 else (1, terms[0][1], group)

    def split(self, group: Group) -> list[tuple[Number, Group]]:
        """Return a group as multiples of groups with positive whole weights."""
        if (parts := self._parts.get(group)) is None:
            if {1}.issuperset(group.weights.values()):
                parts = [(1, group)]
            else:
                parts = []
                for sign in (1, -1):
                    signed = {n: sign * w for n, w in group.weights.items() if sign * w > 0}
                    whole, unit = _whole(signed)
                    parts += [(sign * unit, self._interned(dict(whole)))] if whole else []
            self._parts[group] = parts
            for _, part in parts:
                self._totals[part] = int(sum(part.weights.values()))
        return parts

    def _interned(self, weights: dict[int, Number]) -> Group:
        return self._by_content.setdefault(frozenset(weights.items()), Group(weights))


def is_zero_or_one(expression: Expression) -> bool:
    """Whether an expression can be nothing else, whatever the constraints."""
    normaliser = Normaliser()
    terms, unit, constant = normaliser.linear(expression.terms, expression.constant)
    low, high = (constant + unit * end for end in normaliser.span(terms))
    return low in (0, 1) and high in (0, 1) and (low == high or unit == 1)


def _whole(numbers: dict[K, Number]) -> tuple[dict[K, int], Number]:
    """Return numbers as whole multiples of their greatest common divisor, and that divisor."""
    denominator = math.lcm(*(number.denominator for number in numbers.values()))
    scaled = {key: n.numerator * (denominator // n.denominator) for key, n in numbers.items()}
    if (divisor := math.gcd(*scaled.values()) or 1) > 1:
        scaled = {key: number // divisor for key, number in scaled.items()}
    return scaled, divisor if denominator == 1 else Fraction(divisor, denominator)
