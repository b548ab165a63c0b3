"""Floats that are a hair off a simple number, as 1 / 3 and 0.1 + 0.2 are, where that matters.

A float means the decimal that it prints as, so three times 0.3333333333333333 is less than 1. Such
noise is far smaller than the steps in which a sum moves. So it can only matter in a constraint that
the simple numbers would let some plan meet exactly, and only if it pushes that plan outside.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from teamhire_cp.data.errors import listing
from teamhire_cp.language.checkpoints import Checkpoint, no_limit
from teamhire_cp.language.expressions import Constraint, Expression, operations_in
from teamhire_cp.language.normal_form import Normaliser
from teamhire_cp.language.specification import Specification
from teamhire_cp.language.terms import (
    COMPARISONS,
    NUMERICAL,
    Group,
    Number,
    Operation,
    Term,
    Together,
    Variable,
    shown,
)

NOISE = Fraction(1, 10**14)  # relative; a float's last digit is a hundred times smaller
SIMPLE_DENOMINATOR, SIMPLE_DIGITS = 10_000, 11
ADVICE = "round it, write Fraction(1, 3) for 1 / 3, or multiply the division out"
# The ways in which noise can push a difference off zero, so that a comparison changes its truth.
HARMFUL = {">=": {-1}, "<": {-1}, "<=": {1}, ">": {1}, "==": {-1, 1}, "!=": {-1, 1}}

Factor = Number | Group | Variable | Operation | None  # of a term


class _Entry(NamedTuple):
    """A factor of a term: its sign, and a noisy value that it can have, or 0."""

    sign: int
    noisy: Number = 0

    @property
    def stretch(self) -> int:
        """1 if the noise makes it larger in size, and -1 if smaller."""
        return _sign(self.noisy - simple(self.noisy)) * self.sign


def warnings_about(spec: Specification, checkpoint: Checkpoint = no_limit) -> Iterator[str]:
    """Yield warnings of unknown tags, and of the noise that could matter in a compiled model."""
    yield from spec.vocabulary.warnings
    inspector, touched, seen = _Inspector(), {}, set[Operation]()
    claims = [
        (one, one.claim)
        for one in (*spec.added, *spec.soft)
        if isinstance(one.constraint, Constraint)
    ]
    for source, expression in (*claims, *((goal.name, goal.expression) for goal in spec.goals)):
        checkpoint()
        for operation in operations_in(expression, seen):
            if operation.name in COMPARISONS and (noisy := inspector.decisive(operation)):
                touched[str(source)] = noisy
    if touched:
        yield (
            f"{_in_words(next(iter(touched.values())))}, which could change the answer; {ADVICE}. "
            f"Such numbers are in: {listing(list(touched))}"
        )
    has_ties_to_break = spec.instance.preferences and spec.objective_name == "custom"
    if has_ties_to_break and (pushes := inspector.pushes(spec.goal.expression)):
        example = next(iter(pushes.values()))
        yield f"{_in_words(example)}, so the objective may leave preferences no ties; {ADVICE}"


@functools.lru_cache(maxsize=10_000)
def simple(number: Number) -> Number:
    """Return the short decimal or fraction that a number is a hair off; else the number itself."""
    exact = Fraction(number)
    if exact.denominator <= SIMPLE_DENOMINATOR or not 1e-300 < abs(exact) < 1e300:
        return number
    decimal = Fraction(f"{float(exact):.{SIMPLE_DIGITS - 1}e}")
    for near in (decimal, exact.limit_denominator(SIMPLE_DENOMINATOR)):
        if abs(near - exact) <= NOISE * abs(exact):
            return near.numerator if near.denominator == 1 else near
    return number


class _Inspector:
    """Looks at each group once, however many constraints share it."""

    def __init__(self) -> None:
        self._normaliser = Normaliser()
        self._entries: dict[Group | Operation, list[_Entry]] = {}
        self._simple_operations: dict[Operation, Operation] = {}
        self._noisy: dict[Factor, bool] = {}
        self._simple: dict[Group, Group] = {}

    def decisive(self, comparison: Operation) -> Number | None:
        """Return a noisy number of a comparison, if noise could decide it for some plan."""
        left, right = comparison.operands
        if not (self.pushes(left) or self.pushes(right)):
            return None
        pushes = self.pushes(difference := left - right)
        if not (harmful := sorted(pushes.keys() & HARMFUL[comparison.name])):
            return None
        terms = list(map(self._without_noise, difference.terms))
        whole, unit, constant = self._normaliser.linear(terms, simple(difference.constant))
        low, high = self._normaliser.pool.range(whole)
        is_short = (high - low) * NOISE < 1  # else exact equality is a mere accident
        can_meet = constant % unit == 0 and low <= -constant / Fraction(unit) <= high
        return pushes[harmful[0]] if is_short and can_meet else None

    def pushes(self, expression: Expression) -> dict[int, Number]:
        """Return the ways in which noise can move a sum, 1 and -1, each with a noisy number."""
        found: dict[int, Number] = {}
        constant = [] if type(expression.constant) is int else [(expression.constant, None, None)]
        for term in (*expression.terms, *constant):
            if not any(map(self._is_noisy, term)):
                continue
            for entries in itertools.product(*map(self._entries_of, term)):
                sign = entries[0].sign * entries[1].sign * entries[2].sign
                found |= {sign * entry.stretch: entry.noisy for entry in entries if entry.noisy}
        found.pop(0, None)
        return found

    def _is_noisy(self, factor: Factor) -> bool:
        if factor is None or isinstance(factor, int | Variable):
            return False
        if factor not in self._noisy:
            self._noisy[factor] = any(entry.noisy for entry in self._entries_of(factor))
        return self._noisy[factor]

    def _entries_of(self, factor: Factor) -> list[_Entry]:
        if isinstance(factor, Operation):
            if factor not in self._entries:
                self._entries[factor] = self._entries_within(factor)
            return self._entries[factor]
        if factor is None or isinstance(factor, Variable):
            return [_Entry(1), _Entry(-1)] if factor and factor.low < 0 else [_Entry(1)]
        if not isinstance(factor, Group):
            return [_Entry(_sign(factor), 0 if simple(factor) == factor else factor)]
        if factor not in self._entries:
            each = (self._entries_of(weight)[0] for weight in set(factor.weights.values()))
            self._entries[factor] = list({(e.sign, e.stretch): e for e in each}.values())
        return self._entries[factor]

    def _entries_within(self, operation: Operation) -> list[_Entry]:
        """An extreme or a product may have either sign, and noise within may push it either way."""
        if isinstance(operation, Together):
            weights = Group(dict(enumerate(operation.weights.values())))
            entries = [*self._entries_of(weights), *self._entries_of(operation.projects)]
            inner = [entry.noisy for entry in entries]
        elif operation.name in NUMERICAL:
            inner = [noisy for one in operation.operands for noisy in self.pushes(one).values()]
        else:
            return [_Entry(1)]
        noisy = next(filter(None, inner), 0)
        return [
            _Entry(1),
            _Entry(-1),
            *[_Entry(1, noisy), _Entry(1, -noisy), _Entry(-1, noisy)] * bool(noisy),
        ]

    def _without_noise(self, term: Term) -> Term:
        times, who, where = term
        if isinstance(who, Group):
            who = self._simplified(who)
        elif isinstance(who, Operation) and self._is_noisy(who):
            who = self._simplified_operation(who)
        return simple(times), who, where and self._simplified(where)

    def _simplified_operation(self, operation: Operation) -> Operation:
        if isinstance(operation, Together):
            weights = {pair: simple(weight) for pair, weight in operation.weights.items()}
            return replace(
                operation, weights=weights, projects=self._simplified(operation.projects)
            )
        if operation not in self._simple_operations:
            operands = (
                Expression(e.owner, list(map(self._without_noise, e.terms)), simple(e.constant))
                for e in operation.operands
            )
            self._simple_operations[operation] = Operation(operation.name, tuple(operands))
        return self._simple_operations[operation]

    def _simplified(self, group: Group) -> Group:
        if group not in self._simple:
            self._simple[group] = Group({n: simple(weight) for n, weight in group.weights.items()})
        return self._simple[group]


def _in_words(noisy: Number) -> str:
    size = noisy * _sign(noisy)
    return f"{shown(size)} is taken as it is written, and not as {shown(simple(size))}"


def _sign(number: Number) -> int:
    return (number > 0) - (number < 0)
