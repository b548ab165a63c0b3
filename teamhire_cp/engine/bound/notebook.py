"""The engine's prices, cuts and decisions, noted in the terms of a certificate."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from teamhire_cp.certificates import verifier
from teamhire_cp.certificates.derivation import Case, Condition, Definition, Derivation, Pricing
from teamhire_cp.certificates.numbering import Numbering
from teamhire_cp.compiler.arrays import Ints, row
from teamhire_cp.engine.bound.domains import Domains
from teamhire_cp.engine.bound.pricing import Prices
from teamhire_cp.engine.context import Search

USABLE = 0.8  # of each of the verifier's limits, as sizes are only estimated here
DIGITS = 8  # that a price takes in a file, beyond those of a usual cost


class Notebook:
    """Makes each cut and sum once, and keeps count of how large a certificate would be."""

    def __init__(self, search: Search) -> None:
        self._problem, self._weights = search.problem, search.weights
        compiled, origin = search.reduction.original, search.reduction.origin
        instance, self._is_merged = search.incumbent.referee.spec.instance, origin is None
        self._numbering = Numbering(instance, compiled, self._problem, origin)
        self._holders = np.diff(compiled.holders.indptr)[self._problem.needs.indices]  # by need
        self._size = int(self._holders @ self._problem.copies[self._problem.need_kind])
        self._definitions: dict[Hashable, Definition] = {}
        self._roundings: dict[int, list[Definition]] = {}
        self._stored = self._prices = self._steps = 0

    @property
    def is_full(self) -> bool:
        """Whether the verifier might refuse a certificate with more steps."""
        size = self._size + 20 * self._problem.n_experts
        shares = (
            self._prices * (len(str(self._weights.scale)) + DIGITS) / verifier.MOST_BYTES,
            (3 * self._steps + len(self._definitions)) / verifier.MOST_LINES,
            self._stored / verifier.MOST_STORED,
            self._steps * size / verifier.MOST_WORK,
        )
        return max(shares) > USABLE

    def count(self, case: Case) -> None:
        """Count the step that a certificate would have for a case."""
        if isinstance(step := case.fixing or case.reason, Pricing):
            self._prices += len(step.of_needs) + 2 * len(step.rows)
        self._steps += 1

    def of_root(self, prices: Prices, bound: float) -> Derivation:
        """Return the derivation of a Lagrangian bound on all plans."""
        pricing = self.pricing(prices, bound)
        return Derivation(Case(None, self._weights.units(bound), pricing, pricing), self._is_merged)

    def pricing(self, prices: Prices, reach: float) -> Pricing:
        """Return these prices as a step, whose conclusion holds for all costs below `reach`."""
        needs, scale = self._numbering.prices(prices.need), self._weights.scale
        priced = list(self._rows(prices))
        rows, of_rows = tuple(one for one, _ in priced), np.array([price for _, price in priced])
        return Pricing(Fraction(reach) * scale, scale, needs, rows, of_rows)

    def condition(self, domains: Domains, decision: int, *, is_above: bool) -> Condition:
        """Return the lower bound on a hire or a head count, or else its upper bound."""
        at = int(domains.low[decision]) - 1 if is_above else int(domains.high[decision])
        if (count := decision - domains.first_count) < 0:
            return Condition(decision, at, is_above)
        counts = domains.counts
        weights = counts.data[counts.indptr[count] : counts.indptr[count + 1]]
        return Condition(self.of_hires(row(counts, count), weights), at, is_above)

    def on_pair(self, domains: Domains, place: int) -> Condition:
        """Return one of the decisions on a pair, where no project has copies."""
        expert, project = divmod(int(domains.pairs[place]), self._problem.n_kinds + 1)
        job = self._defined((expert, project), 1, rule="sum", hires=[], jobs=[[expert, project, 1]])
        return Condition(job, 0, bool(domains.is_used[place]))

    def of_hires(self, experts: Ints, weights: Ints) -> Definition:
        """Return a weighted sum of hires."""
        key = "sum", experts.tobytes(), tuple(weights.tolist())
        return self._definitions.get(key) or self._defined(
            key, len(experts), rule="sum", hires=np.c_[experts, weights].tolist(), jobs=[]
        )

    def _rows(self, prices: Prices) -> Iterator[tuple[Definition | Condition, float]]:
        for place, price in enumerate(prices.pay.cut_price.tolist()):
            for cut in self._rounding(prices, place):
                yield cut, price
        for place, _, price in _priced(prices, "whole-hires"):
            yield self._whole_hires(prices, place), price
        for place, _, price in _priced(prices, "decided"):
            yield self.on_pair(prices.domains, place), price
        for _, key, price in _priced(prices, "head-count"):
            decision = prices.domains.first_count + key // 2
            yield self.condition(prices.domains, decision, is_above=not key % 2), price

    def _rounding(self, prices: Prices, place: int) -> list[Definition]:
        """Return a cut on a kind of project as one on each of its copies."""
        cuts = prices.cuts
        if (key := int(cuts.keys[place])) not in self._roundings:
            needs, divisor = row(cuts.needs, place), int(cuts.divisor[place])
            multiples = list(
                map(int, cuts.needs.data[slice(*cuts.needs.indptr[place : place + 2])])
            )
            roles = min(int(self._holders[needs].sum()), len(needs) << self._width(needs[0]))
            least, line = -(-sum(multiples) // divisor), {"rule": "round", "divisor": divisor}
            self._roundings[key] = [
                self._defined(
                    (key, own), roles, least, **line, needs=np.c_[own, multiples].tolist()
                )
                for own in zip(*(self._numbering.of_need[need] for need in needs), strict=True)
            ]
        return self._roundings[key]

    def _whole_hires(self, prices: Prices, place: int) -> Definition:
        cuts, divisor = prices.hire_cuts, int(prices.hire_cuts.divisor[place])
        ours, working = row(cuts.needs, place), row(cuts.by_work, place)
        if known := self._definitions.get(key := (int(ours[0]), working.tobytes(), divisor)):
            return known
        needs = [number for need in ours for number in self._numbering.of_need[need]]
        size = int(self._holders[ours[0]]) + len(working) * len(needs)
        line = {"rule": "whole-hires", "needs": needs, "by_jobs": working.tolist()}
        return self._defined(key, size, int(cuts.least[place]), **line, divisor=divisor)

    def _width(self, need: int) -> int:
        """Return the number of needs in this one's project."""
        return len(row(self._problem.needs, self._problem.need_kind[need]))

    def _defined(self, key: Hashable, size: int, least: int = 0, **line: Any) -> Definition:
        self._stored += size * (key not in self._definitions)
        return self._definitions.setdefault(key, Definition(line, least))


def _priced(prices: Prices, block: str) -> Iterator[tuple[int, int, float]]:
    """Yield the place, the key and the price of each row of a block that has a price."""
    if block in prices.by_block:
        keys, price = prices.by_block[block]
        for place in np.flatnonzero(price).tolist():
            yield place, int(keys[place]), float(price[place])
