"""Rewrites of extremes and products: to a maximum, a product, or something simpler."""

from __future__ import annotations

from collections.abc import Sequence

from teamhire_cp.language.atoms import (
    Linear,
    Maximum,
    Product,
    Sum,
    Terms,
    combined,
    in_whole_numbers,
    negated,
)
from teamhire_cp.language.formulas import Truth, as_number, at_least, junction, truth_of
from teamhire_cp.language.pool import Pool
from teamhire_cp.language.terms import Number


def extreme(pool: Pool, name: str, items: Sequence[Linear]) -> Linear:
    """Return `max`, `min` or `abs`, all by way of a maximum."""
    if name == "min":
        return _opposite(extreme(pool, "max", list(map(_opposite, items))))
    if name == "abs":
        items = [items[0], _opposite(items[0]), Linear({}, 1, 0)]  # the 0 narrows its range
    base = min(item.constant for item in items)
    steps: dict[Number, Number] = {item.unit: item.unit for item in items if item.terms}
    steps |= {item.constant - base: item.constant - base for item in items}
    whole, unit = in_whole_numbers(steps)  # the grid on which all the items lie
    sums = [
        Sum({key: times * whole[step] for key, times in terms.items()}, whole[constant - base])
        for terms, step, constant in items
    ]
    greatest = maximum(pool, sums)
    return combined([(unit, Linear(greatest.terms, 1, greatest.constant))], base)


def maximum(pool: Pool, items: Sequence[Sum]) -> Sum:
    """Return the greatest of some sums, without those that can never decide it."""
    ranges = [pool.range(item.terms) for item in items]
    lows = [low + item.constant for item, (low, _) in zip(items, ranges, strict=True)]
    highs = [high + item.constant for item, (_, high) in zip(items, ranges, strict=True)]
    low, high = max(lows), max(highs)
    floor = lows.index(low)
    kept = {
        (frozenset(item.terms.items()), item.constant): item
        for number, item in enumerate(items)
        if highs[number] > low or number == floor
    }
    if len(kept) == 1:
        return items[floor]
    if high == low + 1:
        tops = [at_least(pool, terms, high - constant) for terms, constant in kept.values()]
        terms, _, constant = as_number(junction(pool, tops, needs_all=False))
        return Sum(terms, low + int(constant))
    atom = pool.shared(("max", frozenset(kept)), Maximum(tuple(kept.values())), low, high)
    return Sum({(atom, None): 1})


def product(pool: Pool, flag: Linear, factor: Linear) -> Linear:
    """Return a form that is 0 or 1 times another."""
    terms = switched(pool, truth_of(pool, flag), factor.terms, *pool.range(factor.terms))
    return combined([(factor.constant, flag), (factor.unit, terms)])


def switched(pool: Pool, flag: Truth, factor: Terms, low: int, high: int) -> Linear:
    """Return a truth value times terms that add up to between `low` and `high`."""
    if isinstance(flag, bool):
        return Linear(factor if flag else {}, 1, 0)
    if high - low <= 1:
        both = junction(pool, [flag, at_least(pool, factor, low + 1)], needs_all=True)
        return combined([(low, as_number(flag)), (high - low, as_number(both))])
    content = flag, frozenset(factor.items()), high
    atom = pool.shared(content, Product(flag, factor, low, high), min(low, 0), max(high, 0))
    return Linear({(atom, None): 1}, 1, 0)


def _opposite(form: Linear) -> Linear:
    return Linear(negated(form.terms), form.unit, -form.constant)
