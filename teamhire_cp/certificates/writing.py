"""From a derivation to the lines of a certificate.

Only the cases that the bound needs are written. Prices become integers, with as few digits as each
step's margin allows. They are rounded so that no expert's worth rises: down, but for upper limits.
A step then loses less than one last digit for each unit on the right-hand sides.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from teamhire_cp.certificates import verifier
from teamhire_cp.certificates.derivation import Case, Condition, Definition, Derivation, Pricing
from teamhire_cp.data.result import Result

Splits = Mapping[Condition, int]  # the line of each condition above a case
COST_LINE = 1
NO_COST_IS_NEGATIVE = Derivation(Case(reason=Pricing(Fraction(0))))


def certificate_text(result: Result, bound: int, derivation: Derivation | None) -> str:
    """Return the certificate of a result's team and of a bound, in units."""
    derivation = derivation or NO_COST_IS_NEGATIVE
    claim: dict[str, Any] = {"certificate": verifier.VERSION, "problem": result.problem}
    claim |= {"bound": bound, "merged": derivation.merged}
    if result.has_team:
        claim |= {"team": result.team, "assignments": result.assignments}
    writer = _Writer(bound, claim)
    waiting: list[tuple[Case, Splits]] = [(derivation.root, {})]
    while waiting:
        waiting += reversed(list(writer.write_case(*waiting.pop())))
    return "".join(writer.lines)


class _Writer:
    def __init__(self, bound: int, claim: Mapping[str, Any]) -> None:
        self._bound = bound
        self._defined: dict[Definition, int] = {}
        self.lines: list[str] = []
        self._write(claim)

    def write_case(self, case: Case, splits: Splits) -> Iterator[tuple[Case, Splits]]:
        """Write a case's own lines, and yield the cases within it."""
        within: Sequence[Case]
        if case.least < self._bound or not case.reason:
            within = case.children
            assert within, "a bound came without a reason"
            if case.fixing:
                self._write_pricing(case.fixing, splits)
        elif isinstance(case.reason, Pricing):
            self._write_pricing(case.reason, splits)
            self._write({"rule": "close"})
            return
        else:
            within = case.reason
        if (first := within[0].condition) is None:
            yield within[0], splits
            return
        if isinstance(first.of, Definition):
            line = self._write({"rule": "split", "sum": self._line_of(first.of), "at": first.at})
        else:
            line = self._write({"rule": "split", "expert": first.of})
        for child in within:
            assert child.condition
            yield child, {**splits, child.condition: line}

    def _write_pricing(self, pricing: Pricing, splits: Splits) -> None:
        margin = pricing.reach - (self._bound - 1) * pricing.with_cost
        sides = sum(r.least if isinstance(r, Definition) else abs(r.at) + 1 for r in pricing.rows)
        cost_price = 10 ** len(
            str((len(pricing.of_needs) + sides) // (margin if margin > 0 else 1))
        )
        factor, rows = cost_price * pricing.scale, [[COST_LINE, cost_price]] * pricing.with_cost
        for row, price in zip(pricing.rows, pricing.of_rows.tolist(), strict=True):
            if isinstance(row, Condition):
                whole = _times(price, factor) if row.is_above else -_times(-price, factor)
                rows.append([splits[row], whole])
            elif whole := _times(price, factor):
                rows.append([self._line_of(row), whole])
        needs = [_times(price, factor) for price in pricing.of_needs.tolist()]
        self._write({"rule": "price", "needs": needs, "rows": rows})

    def _line_of(self, definition: Definition) -> int:
        if definition not in self._defined:
            self._defined[definition] = self._write(definition.line)
        return self._defined[definition]

    def _write(self, line: Mapping[str, Any]) -> int:
        self.lines.append(json.dumps(line, separators=(",", ":")) + "\n")
        return len(self.lines)


def _times(price: float, factor: int) -> int:
    """Return a product rounded down, exactly."""
    numerator, denominator = price.as_integer_ratio()
    return numerator * factor // denominator
