"""A tree that can say why its bound holds, in steps that a certificate can carry.

A solver's verdict on a node is no such step. So where the usual tree sets a node aside, this one
solves its LP exactly and goes on branching: on hires, then on pairs, and at last on the hires that
are whole but not yet fixed. With those all fixed, the cost needs no floats.

Copies of a project share their prices, so no pair of one can be decided. Where there are copies, a
node with whole hires is set aside after all, and it may take another search, by single projects.

Why it is valid: as for `branching`. The verifier checks that again, in integers.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from teamhire_cp.certificates.derivation import Case, Condition, Pricing
from teamhire_cp.compiler.arrays import ints
from teamhire_cp.engine.bound.branching import Node, Report, Solved, Tree
from teamhire_cp.engine.bound.cost_rounding import Lift
from teamhire_cp.engine.bound.domains import Domains
from teamhire_cp.engine.bound.master import Master, Round
from teamhire_cp.engine.bound.notebook import Notebook
from teamhire_cp.engine.bound.relaxation import Relaxation

WHOLE = 1e-5  # in the solution of an exact LP

Reason = tuple[int, Callable[[], Pricing | Sequence[Case]]]  # a bound, and what notes its reason


class CertifyingTree(Tree):
    def __init__(self, root: Relaxation, notebook: Notebook) -> None:
        super().__init__(root)
        self._notebook, self.derivation = notebook, notebook.of_root(root.prices, root.bound)
        self._nodes = [node._replace(case=self.derivation.root) for node in self._nodes]
        self._last_resorts: dict[int, list[Domains]] = {}  # the children to come, by node
        self._has_copies = bool((root.search.problem.copies > 1).any())

    @property
    def is_full(self) -> bool:
        return super().is_full or self._notebook.is_full

    @property
    def is_spent(self) -> bool:
        """Whether it can do no more, if no better plan is to come."""
        with self._lock:
            is_stuck = not (self.can_grow or self._busy)
        return is_stuck or (self._has_copies and not self._search.incumbent.best)

    def lend(self, search: Callable[[Relaxation], float], report: Report) -> Relaxation | None:
        return super().lend(lambda node: min(search(node), 0), report)

    def _can_branch(self, node: Node) -> bool:
        return not self._has_copies or self._last_resorts.get(node.number) != []

    def _replace(self, node: Node, children: list[Node]) -> int:
        assert node.case
        if cases := [child.case for child in children if child.case not in (None, node.case)]:
            node.case.children = list(filter(None, cases))
            for case in node.case.children:
                self._notebook.count(case)
        return super()._replace(node, children)

    def _branch(self, node: Node) -> list[Node]:
        if sides := self._last_resorts.pop(node.number, None):
            return [self._priced(node.master.within(domains), node) for domains in sides]
        if len(node.fractional) and (self._search.incumbent.best or self._has_copies):
            return super()._branch(node)
        master = node.master.within(node.master.domains)
        solved = self._solved(master, node, exactly=True)
        again = self._noted(solved, master.domains, node)
        if not self._is_beaten(again):
            self._last_resorts[again.number] = self._last_resort(again.master.domains, solved.last)
        return [again]

    def _priced(self, master: Master, parent: Node) -> Node:
        return self._noted(self._solved(master, parent), master.domains, parent)

    def _last_resort(self, domains: Domains, last: Round) -> list[Domains]:
        """Return the two sides of a split, or none if there is nothing to split on."""
        stated, search = last.stated, self._search
        hires = domains.values(stated, last.values)[: domains.n_experts]
        is_open = ~domains.hired & ~domains.excluded
        of_hires = np.minimum(hires, 1 - hires) * is_open
        is_fractional = of_hires.max(initial=0) > WHOLE
        # While there is no plan, the question is whether there is any, whoever is hired.
        if not (self._has_copies or (is_fractional and search.incumbent.best)):
            if (pair := _fractional_pair(domains, last)) is not None:
                return [domains.deciding(pair, is_used=is_used) for is_used in (False, True)]
            if not is_fractional:
                search.offer(stated.plan(np.rint(last.values).astype(np.int64)))
                of_hires = (hires > 0.5) * is_open * (search.weights.cost + 1)
        if of_hires.max(initial=0) <= WHOLE:
            return []
        expert = ints([int(np.argmax(of_hires))])
        return [domains.at_most(expert, ints([0])), domains.at_least(expert, ints([1]))]

    def _noted(self, solved: Solved, domains: Domains, parent: Node) -> Node:
        """Return a node with its case, given its domains before any were fixed by reduced cost."""
        node, _, last = solved
        case = Case(self._condition(parent.master.domains, domains))
        least, note = max(self._reasons(solved, domains), key=lambda reason: reason[0])
        if least > parent.least:
            case.least, case.reason = least, note()
        node = node._replace(least=max(least, node.least), case=case)
        is_fixed = node.master.domains.excluded & ~domains.excluded
        if is_fixed.any() and not self._is_beaten(node):
            reach = last.bound + float(last.reduced_cost[is_fixed].min())
            case.fixing = self._notebook.pricing(last.prices, reach)
        return node

    def _reasons(self, solved: Solved, domains: Domains) -> Iterator[Reason]:
        problem, weights, (_, best, last) = self._search.problem, self._search.weights, solved
        hired = int(problem.cost[domains.hired].sum())
        yield hired, lambda: Pricing(Fraction(hired))
        if best:
            yield weights.units(best.bound), lambda: self._notebook.pricing(best.prices, best.bound)
            for lift in self._cost_rounding.lifts(best.bound, best.reduced_cost, domains):
                yield lift.least, functools.partial(self._by_rounding, best, lift)
        # No plan costs more than everyone. This needs less of the LP than a bound on huge costs.
        if (margin := last.bound - 1.001 * weights.cost[~domains.excluded].sum()) > 0:
            pricing = self._notebook.pricing(last.prices, margin)
            yield problem.span[1] + 1, lambda: pricing._replace(with_cost=False)

    def _by_rounding(self, best: Round, lift: Lift) -> list[Case]:
        """Split on the cost in whole steps: with fewer there is no plan, and more cost enough."""
        in_steps = self._search.problem.cost // lift.step
        most = math.ceil(lift.in_steps / lift.step) - 1
        total = self._notebook.of_hires(np.flatnonzero(in_steps), in_steps[in_steps > 0])
        fewer, more = Condition(total, most, False), Condition(total, most, True)
        pricing, margin = self._notebook.pricing(best.prices, 0), lift.in_steps - most * lift.step
        pricing = pricing.plus(fewer, lift.step / pricing.scale)
        return [
            Case(fewer, lift.least, pricing._replace(reach=margin, with_cost=False)),
            Case(more, lift.least, Pricing(Fraction(lift.least), lift.step).plus(more, 1)),
        ]

    def _condition(self, before: Domains, after: Domains) -> Condition | None:
        if len(after.pairs) > len(before.pairs):
            return self._notebook.on_pair(after, len(before.pairs))
        for is_above, changes in (
            (True, after.low != before.low),
            (False, after.high != before.high),
        ):
            if changes.any():
                return self._notebook.condition(after, int(np.argmax(changes)), is_above=is_above)
        return None


def _fractional_pair(domains: Domains, last: Round) -> int | None:
    """Return the open pair that an LP solution leaves most in doubt, if there is any."""
    stated = last.stated
    amounts, pairs = last.values[stated.assign.columns], stated.assign.keys
    is_decided = np.isin(pairs, domains.pairs) | domains.excluded[stated.problem.split(pairs)[0]]
    doubt = np.minimum(amounts, 1 - amounts) * ~is_decided * stated.by_pair
    return int(pairs[np.argmax(doubt)]) if doubt.max(initial=0) > WHOLE else None
