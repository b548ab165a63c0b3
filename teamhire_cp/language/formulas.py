"""Rewrites of comparisons and logic: to inequalities under "all" and "any", with no "not".

That is negation normal form. A formula that the ranges decide becomes `True` or `False`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from teamhire_cp.language.atoms import (
    AtLeast,
    Formula,
    Inequality,
    Junction,
    Linear,
    Terms,
    combined,
    negated,
    reduced,
)
from teamhire_cp.language.pool import Pool

Truth = Formula | bool


def inequalities(sense: str, difference: Linear) -> list[Inequality]:
    """Return the rows that compare a difference with zero. For `!=` either will do.

    The terms add up to a whole number, so rounding makes even `<` and `>` exact.
    """
    terms, unit, constant = difference
    floor, ceiling = int(-constant // unit), -int(constant // unit)  # of where it is zero
    rows = []
    if sense not in ("<=", "<"):
        rows.append(Inequality(terms, floor + 1 if sense in (">", "!=") else ceiling))
    if sense not in (">=", ">"):
        rows.append(Inequality(negated(terms), 1 - ceiling if sense in ("<", "!=") else -floor))
    return rows


def comparison(pool: Pool, sense: str, difference: Linear) -> Truth:
    rows = [at_least(pool, *row) for row in inequalities(sense, difference)]
    return rows[0] if len(rows) == 1 else junction(pool, rows, needs_all=sense == "==")


def at_least(pool: Pool, terms: Terms, least: int) -> Truth:
    terms, least = reduced(terms, least)
    low, high = pool.range(terms)
    if not low < least <= high:
        return least <= low
    if len(terms) == 1:
        (((who, _), times),) = terms.items()
        if isinstance(who, AtLeast | Junction):
            return who if times > 0 else negation(pool, who)
    return pool.shared((least, frozenset(terms.items())), AtLeast(terms, least))


def junction(pool: Pool, parts: Iterable[Truth], *, needs_all: bool) -> Truth:
    """Return that all of these hold, or any of them."""
    kept: dict[Formula, None] = {}
    for part in parts:
        if isinstance(part, bool):
            if part != needs_all:
                return part
        elif isinstance(part, Junction) and part.needs_all == needs_all:
            kept |= dict.fromkeys(part.parts)
        else:
            kept[part] = None
    if len(kept) < 2:
        return next(iter(kept), needs_all)
    content = "all" if needs_all else "any", frozenset(kept)
    return pool.shared(content, Junction(needs_all, tuple(kept)))


def negation(pool: Pool, formula: Truth) -> Truth:
    if isinstance(formula, bool):
        return not formula
    if formula not in pool.negations:
        if isinstance(formula, AtLeast):
            opposite = at_least(pool, negated(formula.terms), 1 - formula.least)
        else:  # De Morgan's laws
            parts = [negation(pool, part) for part in formula.parts]
            opposite = junction(pool, parts, needs_all=not formula.needs_all)
        pool.negations[formula] = opposite
    return pool.negations[formula]


def connective(pool: Pool, name: str, operands: Sequence[Linear]) -> Truth:
    """Return `all`, `any`, `xor`, `not` or `implies` on operands that are 0 or 1."""
    parts = [truth_of(pool, operand) for operand in operands]
    if name == "xor":
        return _parity(pool, parts)
    if name in ("not", "implies"):
        parts[0] = negation(pool, parts[0])
    return junction(pool, parts, needs_all=name == "all")


def truth_of(pool: Pool, flag: Linear) -> Truth:
    """Return that a form which is 0 or 1 is 1."""
    if len(flag.terms) == 1 and flag.unit == 1 and not flag.constant:
        (((who, _), times),) = flag.terms.items()
        if times == 1 and isinstance(who, AtLeast | Junction):  # the usual case, for speed
            return who
    return comparison(pool, ">", flag)


def as_number(formula: Truth) -> Linear:
    if isinstance(formula, bool):
        return Linear({}, 1, int(formula))
    return Linear({(formula, None): 1}, 1, 0)


def _parity(pool: Pool, parts: Sequence[Truth]) -> Truth:
    """Return that an odd number hold, by halves, so that a long chain stays shallow."""
    if len(parts) == 1:
        return parts[0]
    halves = parts[: len(parts) // 2], parts[len(parts) // 2 :]
    return comparison(pool, "==", combined([(1, as_number(_parity(pool, h))) for h in halves], -1))
