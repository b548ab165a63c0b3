"""Branch and price on hires, head counts and the user's variables, best bound first.

Most of the LP's gap comes from fractional hires: once those are integer, its assignments can nearly
always be made integer at no cost. So the tree never branches on an assignment.

Why it is valid: every plan lies in one node, so the least of the nodes' Lagrangian bounds is a
bound for the problem. A node is pruned only if its bound is above the cutoff, and reduced-cost
fixing excludes a hire on the same condition. A node with nothing left to branch on is set aside,
and its bound goes on counting. If the solver searches a node, its bound on that node counts too.

The decision is chosen by pseudo-costs and strong branching, much as in SCIP's `branch_relpscost.h`.
"""

from __future__ import annotations

import heapq
import itertools
import math
import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from teamhire_cp.certificates.derivation import Case, Derivation
from teamhire_cp.compiler.arrays import Floats, Ints, distinct, ints
from teamhire_cp.engine.bound.cost_rounding import CostRounding
from teamhire_cp.engine.bound.domains import Domains, head_counts
from teamhire_cp.engine.bound.master import TOLERANCE, Master, Round
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.bound.strong_branching import StrongBranching

WHOLE = 0.03  # a value this close to a whole number is one
EXACT = 1e-7  # of the bound: an LP this close to it is solved exactly
RESTARTS = 4  # of the LP solver, in each round

Report = Callable[[float, Derivation | None], object]


class Node(NamedTuple):
    """A subproblem with its bound, and the decisions that are fractional in its LP solution."""

    least: int  # that a plan in it can cost, in units
    bound: float  # of its LP
    number: int
    master: Master
    fractional: Ints
    values: Floats
    case: Case | None = None  # its place in a certificate


class Solved(NamedTuple):
    """A node, with the round that gave its bound unless its parent's did, and its last round."""

    node: Node
    best: Round | None
    last: Round


class Tree:
    """The nodes that may still hold a better plan, lowest bound first."""

    derivation: Derivation | None = None  # of its bounds, if it keeps one

    def __init__(self, root: Relaxation) -> None:
        self._search, self._tuning = root.search, root.search.tuning
        self._numbers, self.effort = itertools.count(), 0.0
        self._busy: list[Node] = []  # a worker is branching on or searching them
        self._aside: list[Node] = []
        self._lent = {-1}
        problem, weights = root.search.problem, root.search.weights
        likely = distinct(problem.split(root.support)[0])
        self._cost_rounding = CostRounding(root.search, likely)
        domains = root.master.domains.counting(head_counts(problem, self._cost_rounding.in_steps()))
        usual = weights.outlay[likely].sum() / max(len(likely), 1)
        sizes = weights.outlay, np.maximum(abs(weights.variable_cost), 1)
        self._size = np.concatenate([*sizes, np.full(domains.counts.shape[0], usual)]) + 1e-3
        # Pseudo-costs: the bound's rises for each unit down and up, and how many were seen.
        self._rises, self._tries = np.zeros((2, len(self._size))), np.zeros(len(self._size))
        pay, plain_share = root.prices.pay, 1 - self._tuning.cut_share
        cuts_pay = pay.need @ problem.demand < plain_share * (pay.need_with_cuts @ problem.demand)
        self._looks_for_cuts = bool(cuts_pay or problem.tells_pairs_apart or problem.is_set_cover)
        self._first_bound, self._lock = root.bound, threading.RLock()
        self._nodes = [
            Node(
                weights.units(root.bound),
                root.bound,
                -1,
                root.master.within(domains),
                ints(),
                np.zeros(0),
            )
        ]

    @property
    def progress(self) -> float:
        """The share of the way from the root's bound to the cutoff that is done; 0 if stuck."""
        with self._lock:
            lowest = min([*self._nodes[:1], *self._busy], default=None)
            if lowest is None or self.is_full or (self._aside and self._aside[0] < lowest):
                return 0
        way = self._cutoff() - self._first_bound
        come = max(lowest.bound, self._search.weights.weight(lowest.least - 1)) - self._first_bound
        return min(come / way, 1) if way > 0 else 1

    @property
    def lowest_bound(self) -> float:
        """The least of the nodes' LP bounds."""
        with self._lock:
            lowest = *self._nodes[:1], *self._aside[:1], *self._busy
        return min((node.bound for node in lowest), default=math.inf)

    @property
    def is_full(self) -> bool:
        """Whether it has no room for more nodes."""
        with self._lock:
            each = self._nodes[0].master.n_bytes if self._nodes else 0
        each += 20 * len(self._size) + 8 * len(self._search.problem.capacities) + 20_000
        return each * (len(self._nodes) + len(self._aside)) > self._tuning.tree_bytes

    @property
    def can_grow(self) -> bool:
        with self._lock:
            return bool(self._nodes) and not self.is_full

    @property
    def can_lend(self) -> bool:
        return bool(self._not_lent())

    def grow(self, effort: float, report: Report) -> None:
        """Branch for about this much effort, and report each bound on the whole problem."""
        until = self.effort + effort
        while self.effort < until and (node := self._take()):
            if node.number < 0:
                children = [self._priced(node.master, node)]
            else:
                children = [] if self._is_beaten(node) else self._branch(node)
            report(self._replace(node, children), self.derivation)

    def lend(self, search: Callable[[Relaxation], float], report: Report) -> Relaxation | None:
        """Have `search` work on the node with the best estimate, and return that node's prices.

        Each node is lent once. `search` returns a lower bound on the node's plans.
        """
        with self._lock:
            if not (fresh := self._not_lent()):
                return None
            node = min(fresh, key=lambda p: p.bound + self._expected_rises(p).min(axis=0).sum())
            for heap in (self._nodes, self._aside):
                heap[:] = sorted(other for other in heap if other is not node)
            self._lent.add(node.number)
            self._busy.append(node)
        master = node.master.within(node.master.domains)
        guide = Relaxation.of(master, master.solve(RESTARTS))
        searched = node._replace(least=int(max(node.least, search(guide))))
        report(self._replace(node, [searched]), self.derivation)
        return guide

    def _not_lent(self) -> list[Node]:
        with self._lock:
            nodes = *self._nodes, *self._aside
        return [n for n in nodes if n.number not in self._lent and not self._is_beaten(n)]

    def _take(self) -> Node | None:
        with self._lock:
            if not self._nodes or self.is_full:
                return None
            self._busy.append(heapq.heappop(self._nodes))
            return self._busy[-1]

    def _replace(self, node: Node, children: list[Node]) -> int:
        """Put a node's children in its place, and return the tree's bound."""
        incumbent = self._search.incumbent
        with self._lock:
            self._busy = [other for other in self._busy if other is not node]
            for child in children:
                if not self._is_beaten(child):
                    heapq.heappush(self._nodes if self._can_branch(child) else self._aside, child)
            lowest = *self._nodes[:1], *self._aside[:1], *self._busy
            return min([incumbent.cutoff + 1, *(other.least for other in lowest)])

    def _can_branch(self, node: Node) -> bool:
        return len(node.fractional) > 0

    def _branch(self, node: Node) -> list[Node]:
        """Return the children of the best candidate, or of the next if pricing lets it down."""
        best, chosen = -1.0, list[Node]()
        for promise, choice, masters in itertools.islice(
            self._strong_branch(node), self._tuning.candidates_priced
        ):
            if best >= self._tuning.letdown * promise:
                break
            children = [self._priced(master, node) for master in masters]
            if any(map(self._is_beaten, children)):
                chosen, best = children, math.inf
            score = self._update_pseudo_costs(
                node, choice, [child.bound - node.bound for child in children]
            )
            if not chosen or score > best:  # even with a score of NaN, the node is not lost
                chosen, best = children, score
        return chosen

    def _strong_branch(self, node: Node) -> Iterator[tuple[float, int, Iterator[Master]]]:
        """Try the fractional decisions with the best pseudo-costs, and yield them, best first."""
        expected = _score(self._expected_rises(node), node.bound)
        most = self._tuning.candidates if self._tries.any() else self._tuning.root_candidates
        choices = np.argsort(-expected)[:most]
        probe, tried, scores = (
            StrongBranching(node.master, node.fractional[choices]),
            [],
            list[float](),
        )
        for choice in choices.tolist():
            tried.append(probe.children(node.fractional[choice], node.values[choice]))
            scores.append(
                self._update_pseudo_costs(node, choice, [child.rise for child in tried[-1]])
            )
            if len(scores) > np.argmax(scores) + self._tuning.lookahead:
                break
        self.effort += probe.effort
        for trial in np.argsort(scores)[::-1].tolist():
            yield scores[trial], choices[trial], map(probe.master_of, tried[trial])

    def _update_pseudo_costs(self, node: Node, choice: int, seen: list[float]) -> float:
        """Update a decision's pseudo-costs from the rises of its children, and return its score."""
        decision, fraction = node.fractional[choice], node.values[choice] % 1
        rises = np.clip(seen, 0, max(self._cutoff() - node.bound, 0))
        self._rises[:, decision] += rises / [fraction, 1 - fraction]
        self._tries[decision] += 1
        return float(_score(rises, node.bound))

    def _expected_rises(self, node: Node) -> Floats:
        """Return the pseudo-cost estimates for each fractional decision, down and up."""
        tries, fraction = self._tries[node.fractional], node.values % 1
        usual = (self._rises.sum(axis=1) + 0.2) / (self._tries @ self._size + 1)
        guess = usual[:, None] * self._size[node.fractional]
        seen = (self._rises[:, node.fractional] + 0.3 * guess) / (tries + 0.3)
        return seen * [fraction, 1 - fraction]

    def _priced(self, master: Master, parent: Node) -> Node:
        """Return the node of a child's master."""
        return self._solved(master, parent).node

    def _solved(self, master: Master, parent: Node, *, exactly: bool = False) -> Solved:
        """Solve an LP by column generation, `exactly` or else as accurately as pruning needs."""
        least, bound, best = parent.least, parent.bound, None
        for number in range(self._tuning.node_rounds):
            last = master.solve(RESTARTS, exactly=exactly)
            self.effort += last.effort
            bound = max(bound, last.bound)
            lifted = self._cost_rounding.lifted(last.bound, last.reduced_cost, master.domains)
            if lifted > least:
                least, best = lifted, last
            if least > self._search.incumbent.cutoff:
                break
            room = min(self._cutoff() - bound, self._tuning.node_reach * abs(bound))
            crowded = len(master.pairs) > self._tuning.node_pairs_per_need * self._search.size
            master.grow(last, drop=crowded and not number, cut=self._looks_for_cuts and not number)
            enough = max(self._tuning.node_accuracy * room, TOLERANCE * abs(bound))
            if abs(last.objective - bound) < (EXACT * abs(bound) if exactly else enough):
                break
        master = master.within(self._narrowed(master, last))
        domains, values = master.domains, master.domains.values(last.stated, last.values)
        fractional = (
            (abs(values - np.rint(values)) > WHOLE)
            & (domains.low < values)
            & (values < domains.high)
        )
        found = np.flatnonzero(fractional), values[fractional]
        return Solved(Node(least, bound, next(self._numbers), master, *found), best, last)

    def _narrowed(self, master: Master, last: Round) -> Domains:
        """Fix by reduced cost: exclude each hire that would take the bound above the cutoff."""
        room = self._cutoff() - last.bound
        room += 1e-9 * (abs(room) + abs(last.bound))
        dear = np.flatnonzero((last.reduced_cost > room) & ~master.domains.hired)
        return master.domains.at_most(dear, np.zeros_like(dear))

    def _cutoff(self) -> float:
        return self._search.weights.weight(self._search.incumbent.cutoff)

    def _is_beaten(self, node: Node) -> bool:
        return node.least > self._search.incumbent.cutoff


def _score(rises: Floats, bound: float) -> Floats:
    """Score by the product of the two rises, as a child whose bound stays put is no gain."""
    return np.maximum(rises, TOLERANCE * abs(bound) / 10 + 1e-9).prod(axis=0)
