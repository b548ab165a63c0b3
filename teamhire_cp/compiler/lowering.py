"""Lowering: from formulas and atoms to linear rows over auxiliary variables.

An atom is replaced by an estimate that errs only against the row that it stands in. So it is bound
from one side alone, unless it occurs with both signs: this is half-reification, by polarity.
CPMpy's `transformations/linearize.py` likewise has lighter decompositions for a positive context.

Why the rows are exact: each auxiliary variable has *defining rows*, and the least value that those
allow is the true value of what it stands for. With those values, a plan meets the rows if it meets
the constraints. And any values that meet the rows bound each atom from the right side, so the plan
then meets the constraints.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from graphlib import TopologicalSorter
from typing import NamedTuple

from teamhire_cp.language import formulas
from teamhire_cp.language.atoms import (
    AtLeast,
    Atom,
    Formula,
    Inequality,
    Junction,
    Maximum,
    Product,
    Sum,
    Terms,
    added,
    negated,
    reduced,
)
from teamhire_cp.language.builder import WIDEST_INTEGER
from teamhire_cp.language.formulas import Truth
from teamhire_cp.language.pool import Pool
from teamhire_cp.language.terms import Variable

DIGIT = 2**20  # a variable that would be wider than a user's may be is written in this base
ZERO, ONE = Sum({}, 0), Sum({}, 1)


class Auxiliary(NamedTuple):
    """A whole number from 0 to `most`, as one variable or as several digits, lowest first."""

    digits: tuple[Variable, ...]
    most: int

    @property
    def value(self) -> Sum:
        return Sum({(digit, None): DIGIT**place for place, digit in enumerate(self.digits)})


Lowered = tuple[Inequality, Auxiliary | None]  # a row, and what it defines


class Lowering:
    """Makes the rows for formulas and terms, and those of each atom only once."""

    def __init__(self, pool: Pool, first_number: int) -> None:
        self.variables: list[Variable] = []
        self._pool, self._first_number = pool, first_number
        self._rows: list[Lowered] = []
        self._estimates: dict[tuple[Atom, bool], Sum] = {}
        self._inlined: set[Junction] = set()
        self._pending: deque[Callable[[], None]] = deque()  # so that nesting takes no stack
        self._auxiliary_of: dict[object, Auxiliary] = {}  # each digit
        self._inputs: dict[Auxiliary, list[Auxiliary]] = {}  # those in its defining rows

    @property
    def auxiliaries(self) -> Iterable[Auxiliary]:
        """All of them, each after those that its definition uses."""
        return TopologicalSorter(self._inputs).static_order()

    def require(self, formula: Truth) -> list[Lowered]:
        """Return the rows by which a formula holds in every plan."""
        self._require(formula, ZERO, None)
        rows = self._finish()
        parts = formula.parts if isinstance(formula, Junction) and formula.needs_all else [formula]
        for part in parts:
            if isinstance(part, AtLeast):
                self._pool.learn(Inequality(part.terms, part.least))
        return rows

    def objective(self, terms: Terms) -> tuple[Sum, list[Lowered]]:
        """Return a sum without atoms that can equal these terms but not be less, with its rows."""
        estimate = self._bound(Sum(terms), -1)
        return estimate, self._finish()

    def _finish(self) -> list[Lowered]:
        while self._pending:
            self._pending.popleft()()
        rows, self._rows = self._rows, []
        return rows

    def _at_most(self, terms: Terms) -> Sum:
        if not any(isinstance(who, Atom) for who, _ in terms):
            return Sum(terms)
        parts = [
            (times, self._estimate(key[0], from_above=times < 0))
            if isinstance(key[0], Atom)
            else (times, Sum({key: 1}))
            for key, times in terms.items()
        ]
        return added(*parts)

    # --- Formulas

    def _require(self, formula: Truth, unless: Sum, defines: Auxiliary | None) -> None:
        """Emit the rows by which a formula holds wherever `unless`, never negative, is 0."""
        if isinstance(formula, bool):
            if not formula:
                self._row(unless, 1, defines)
        elif isinstance(formula, AtLeast):
            self._require_inequality(formula, unless, defines)
        elif formula.needs_all:
            for part in formula.parts:
                self._require(self._once(part), unless, defines)
        else:
            self._require_any(formula, unless, defines)

    def _require_inequality(self, row: AtLeast, unless: Sum, defines: Auxiliary | None) -> None:
        (((who, _), sign), *others), pool = row.terms.items(), self._pool
        if isinstance(who, Maximum) and not others and (sign > 0 or not unless.terms):
            # A maximum is at least so much if any item is, and at most so much if all are.
            items = (added((sign, item)) for item in who.items)
            parts = [formulas.at_least(pool, terms, row.least - more) for terms, more in items]
            self._require(formulas.junction(pool, parts, needs_all=sign < 0), unless, defines)
        elif (shortfall := row.least - pool.range(row.terms)[0]) > 0:  # the smallest big-M
            self._row(added((1, Sum(row.terms)), (shortfall, unless)), row.least, defines)

    def _require_any(self, clause: Junction, unless: Sum, defines: Auxiliary | None) -> None:
        """Require one part unless another holds. So two parts take one variable at most."""
        witnesses = {part: self._excess(part) for part in clause.parts}
        main = next((part for part in reversed(clause.parts) if witnesses[part] is None), False)
        others = (
            (1, excess or Sum({(part, None): 1}))
            for part, excess in witnesses.items()
            if part is not main
        )
        self._require(self._once(main), added((1, unless), *others), defines)

    def _excess(self, formula: Formula) -> Sum | None:
        """If a formula only says that a sum is above its least, return by how much that is."""
        if isinstance(formula, AtLeast):
            low = self._pool.range(formula.terms)[0]
            if formula.least == low + 1:
                return Sum(formula.terms, -low)
        return None

    def _once(self, formula: Truth) -> Truth:
        """Return a junction to be written out the first time, and its variable from then on."""
        if isinstance(formula, Junction):
            if formula in self._inlined:
                return AtLeast({(formula, None): 1}, 1)
            self._inlined.add(formula)
        return formula

    def _row(self, left: Sum, least: int, defines: Auxiliary | None) -> None:
        terms, constant = self._at_most(left.terms)
        if defines:
            others = (self._auxiliary_of.get(who, defines) for who, _ in terms)
            self._inputs[defines] += [other for other in others if other is not defines]
        self._rows.append((reduced(terms, least - left.constant - constant), defines))

    # --- Atoms

    def _estimate(self, atom: Atom, *, from_above: bool) -> Sum:
        """Return a sum without atoms that cannot be below an atom, or else not above it."""
        if (known := self._estimates.get((atom, from_above))) is None:
            if isinstance(atom, Maximum):
                known = self._of_maximum(atom) if from_above else self._attained(atom)
            elif isinstance(atom, Product):
                known = self._of_product(atom, 1 if from_above else -1)
            else:
                assert isinstance(atom, AtLeast | Junction)
                known = self._of_formula(atom, from_above=from_above)
            self._estimates[atom, from_above] = known
        return known

    def _of_formula(self, formula: Formula, *, from_above: bool) -> Sum:
        if isinstance(formula, AtLeast):
            low, high = self._pool.range(formula.terms)
            if not low < formula.least <= high:
                return ONE if formula.least <= low else ZERO
            if high == low + 1:  # the sum itself tells
                return self._bound(Sum(formula.terms, -low), -1 if from_above else 1)
        opposite = formulas.negation(self._pool, formula)
        if isinstance(opposite, bool):
            return ZERO if opposite else ONE
        # From above: it fails unless the estimate is 1. From below: it holds unless that is 0.
        wanted = opposite if from_above else formula
        if truth := self._estimates.get((formula, not from_above)):
            unless = truth if from_above else _complement(truth)
            self._pending.append(partial(self._require, wanted, unless, None))
        else:
            excuse = self._auxiliary("holds" if from_above else "fails", 1)
            self._pending.append(partial(self._require, wanted, excuse.value, excuse))
            truth = excuse.value if from_above else _complement(excuse.value)
        self._estimates[opposite, not from_above] = _complement(truth)
        return truth

    def _of_maximum(self, atom: Maximum) -> Sum:
        return self._above(atom.items, *self._pool.range({(atom, None): 1}))

    def _above(self, items: Iterable[Sum], low: int, high: int) -> Sum:
        """Return a new variable that is no less than any item. Their greatest is in this range."""
        rise = self._auxiliary("max", high - low)
        value = rise.value.terms
        for terms, constant in items:
            if terms:  # a constant is never above `low`
                gap = Sum(value | negated(terms), -constant)
                self._pending.append(partial(self._row, gap, -low, rise))
        return Sum(value, low)

    def _attained(self, atom: Maximum) -> Sum:
        """Hold a maximum's variable down too: some item reaches it."""
        top = self._estimate(atom, from_above=True)
        gaps = (added((1, item), (-1, top)) for item in atom.items)
        self._pending.append(partial(self._require, self._any_not_negative(gaps), ZERO, None))
        return top

    def _of_product(self, atom: Product, sign: int) -> Sum:
        """With x from l to h, flag * x is the greater of x - h * (1 - flag) and l * flag."""
        factor = atom.factor if sign > 0 else negated(atom.factor)
        low, high = sorted((sign * atom.low, sign * atom.high))
        flag = Sum({(atom.flag, None): 1})
        items = added((1, Sum(factor, -high)), (high, flag)), added((low, flag))
        estimate = self._above(items, min(low, 0), max(high, 0))
        return estimate if sign > 0 else added((-1, estimate))

    def _bound(self, total: Sum, side: int) -> Sum:
        """Return a sum without atoms below this one if `side` is 1, and above it if that is -1."""
        estimate = self._at_most(total.terms if side > 0 else negated(total.terms))
        return added((side, estimate), (total.constant, ONE))

    def _any_not_negative(self, sums: Iterable[Sum]) -> Truth:
        parts = [formulas.at_least(self._pool, terms, -constant) for terms, constant in sums]
        return formulas.junction(self._pool, parts, needs_all=False)

    def _auxiliary(self, kind: str, most: int) -> Auxiliary:
        highs = [most]
        while highs[-1] > (WIDEST_INTEGER if len(highs) == 1 else DIGIT):
            highs[-1:] = DIGIT - 1, highs[-1] // DIGIT
        for high in highs:
            number = self._first_number + len(self.variables)
            self.variables.append(Variable(f"({kind} {len(self.variables) + 1})", number, 0, high))
        auxiliary = Auxiliary(tuple(self.variables[-len(highs) :]), most)
        self._auxiliary_of |= dict.fromkeys(auxiliary.digits, auxiliary)
        self._inputs[auxiliary] = []
        return auxiliary


def _complement(truth: Sum) -> Sum:
    return Sum(negated(truth.terms), 1 - truth.constant)
