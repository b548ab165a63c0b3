"""A depth-first search for plans up to a target cost, with the bounds of `nodes`.

A node's prices start as its parent's, and take a few subgradient steps toward the target. The mean
of the relaxed solutions stands in for an LP's, and the most doubtful hire or job is branched on.

Why it is valid: a node is left only if its bound is above the target, or for its two children. The
target only falls. So when the search ends, it has found the best plan, or none costs that little.

Posta, Ferland and Michelon (2012) solve generalised assignment in this way.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Flags, Floats, Ints
from teamhire_cp.engine.assignment.layout import Assignment
from teamhire_cp.engine.assignment.nodes import (
    BARRED,
    HIRED,
    OPEN,
    Node,
    drop,
    fix,
    places,
    propagate,
    relax,
)
from teamhire_cp.kernels import Kernel, inlined
from teamhire_cp.kernels.tools import copy
from teamhire_cp.running.clock import Clock

NODE_STEPS = 30
DEFLECTION = 0.7  # the share of the last direction in the next
STRETCH = 100
SHRINKING = 0.7  # of the step, whenever the bound has not risen for a while
WORTH_ANOTHER_LOOK = 0.2  # with this share of its jobs dropped, a node is bounded again
WORK_AT_ONCE = 3_000_000  # jobs looked at, between looks at the clock
WORK_PER_EFFORT = 100_000_000
WORK_TO_START = 40_000
CELLS_PER_WORK = 30  # of a knapsack's table
DEPTH, NODES, WORK = range(3)  # the places in `_Path.counts`
TARGET, BOUND, FOUND = range(3)  # and in `_Path.values`


class _Path(NamedTuple):
    """The nodes above the one at hand, each with the decision whose other side is still to come."""

    n_live: Ints
    hire: Ints
    price: Floats
    decision: Ints  # a job, or -1 less a person
    first_side: Ints
    counts: Ints
    values: Floats
    best: Ints  # the job of each project, in the best plan found
    # For the subgradient steps
    excess: Floats
    direction: Floats
    best_price: Floats
    share: Floats  # of each job in the mean solution
    hire_share: Floats


class KnapsackTree:
    """A search that can be stopped and carried on, or started again."""

    def __init__(self, at: Assignment) -> None:
        self._at, self._node = at, Node.of(at)
        people, projects = len(at.room), at.n_projects
        deepest = people + projects + 1  # memory is taken only as far as the search gets
        n_live, hire = np.empty((2, deepest * people), dtype=np.int64)
        decision, first_side = np.empty((2, deepest), dtype=np.int64)
        self._path = _Path(
            *(n_live, hire, np.empty(deepest * projects), decision, first_side),
            *(np.array([-1, 0, 0]), np.zeros(3), np.zeros(projects, dtype=np.int64)),
            *(*np.zeros((3, projects)), np.zeros(len(at.cost)), np.zeros(people)),
        )

    @property
    def is_done(self) -> bool:
        return bool(self._path.counts[DEPTH] < 0)

    @property
    def nodes(self) -> int:
        """How many there have been since the start."""
        return int(self._path.counts[NODES])

    @property
    def effort(self) -> float:
        """All that it has ever taken."""
        return int(self._path.counts[WORK]) / WORK_PER_EFFORT

    @property
    def target(self) -> int:
        """The highest cost that it still looks for."""
        return int(self._path.values[TARGET])

    def start(self, prices: Floats, target: int, steps: int, allowed: Flags | None = None) -> Root:
        """Begin a search on these jobs, with so many subgradient steps at its root."""
        at, node, path = self._at, self._node, self._path
        allowed = np.ones(len(at.cost), dtype=bool) if allowed is None else allowed
        node.live[:] = np.argsort(2 * at.jobs.person - allowed, kind="stable")
        node.n_live[:] = np.bincount(at.jobs.person, allowed)
        node.hire[:], node.price[:] = np.where(at.hire_cost > 0, OPEN, HIRED), prices
        path.counts[[DEPTH, NODES]], path.values[:] = 0, (target, -np.inf, 0)
        path.best_price[:] = prices
        path.counts[WORK] += WORK_TO_START + len(at.cost)
        search(at, node, path, steps, 1, 1)
        bound = min(float(path.values[BOUND]), self.target + 1)
        return Root(bound, path.best_price.copy(), path.share.copy())

    def go_on(self, cutoff: int, clock: Clock, effort: float, nodes: int = 2**62) -> None:
        """Search until it is done, or has taken this effort, or has had so many nodes in all."""
        path, until = self._path, self.effort + effort
        path.values[TARGET] = min(self.target, cutoff)
        while not self.is_done and self.effort < until and self.nodes < nodes:
            clock.checkpoint()
            search(self._at, self._node, path, NODE_STEPS, nodes, WORK_AT_ONCE)

    def take_plan(self) -> Ints | None:
        """Return the jobs of the best plan, if it is new."""
        is_new, self._path.values[FOUND] = self._path.values[FOUND], 0
        return self._path.best.copy() if is_new else None


class Root(NamedTuple):
    """A bound on the plans of a search, its prices, and each job's share in the mean solution."""

    bound: float
    prices: Floats
    shares: Floats


@Kernel
def search(at: Assignment, node: Node, path: _Path, steps: int, nodes: int, work: int) -> None:
    """Visit nodes, until there have been so many in all, or they have taken this much work."""
    until = path.counts[WORK] + work
    while path.counts[DEPTH] >= 0 and path.counts[NODES] < nodes and path.counts[WORK] < until:
        path.counts[NODES] += 1
        path.counts[WORK] += at.n_projects + len(at.room)
        bound = _raise_bound(at, node, path, steps) if propagate(at, node) else np.inf
        path.values[BOUND] = bound
        if bound > path.values[TARGET]:
            _go_back(at, node, path)
            continue
        dropped = fix(at, node, path.values[TARGET] - relax(at, node))
        if dropped <= WORTH_ANOTHER_LOOK * node.first_open[-1]:
            _branch(at, node, path) if propagate(at, node) else _go_back(at, node, path)


@inlined
def _raise_bound(at: Assignment, node: Node, path: _Path, steps: int) -> float:
    """Take subgradient steps, leave the node with the best prices, and return their bound."""
    projects, best, stride, failures = node.open_projects[: node.open_projects[-1]], -np.inf, 1.0, 0
    for step in range(steps):
        bound, failures = relax(at, node), failures + 1
        path.counts[WORK] += node.first_open[-1] + len(at.room)
        path.counts[WORK] += node.sack.cells[0] // CELLS_PER_WORK
        node.sack.cells[0] = 0
        if bound > best:
            best, failures = bound, 0
            copy(node.price, path.best_price)
        if best > path.values[TARGET]:
            return best
        squared = _tally(at, node, path, max(1 / (step + 1), 3 / max(steps, 30), 0.02))
        if not squared:
            return _keep_plan(at, node, path, bound)
        if failures >= max(steps // 50, 5):
            stride, failures = stride * SHRINKING, 0
        for project in projects:
            before = path.direction[project] if step else path.excess[project]
            path.direction[project] = DEFLECTION * before + (1 - DEFLECTION) * path.excess[project]
        rise = stride * (1 - DEFLECTION) * (path.values[TARGET] + 1 - bound)
        _move_prices(at, node, path.direction, rise, 0.01 * squared)
    copy(path.best_price, node.price)
    return best


@inlined
def _move_prices(at: Assignment, node: Node, direction: Floats, rise: float, least: float) -> None:
    """Take Polyak's step for this rise of the bound, with the direction's square at least `least`.

    With a team that is nearly full, the bound hardly changes when all prices move in proportion to
    the loads. So that part of the direction is stretched.
    """
    projects, square, along, norm = node.open_projects[: node.open_projects[-1]], 0.0, 0.0, 1e-9
    for project in projects:
        square += direction[project] ** 2
        along += direction[project] * at.usual_load[project]
        norm += at.usual_load[project] ** 2
    stretch = STRETCH * along / norm
    size = rise / max(square + stretch * along, least)
    for project in projects:
        node.price[project] -= size * (direction[project] + stretch * at.usual_load[project])


@inlined
def _tally(at: Assignment, node: Node, path: _Path, weight: float) -> float:
    """Add the relaxed solution to the mean; return the sum of the squares of its rows' excesses."""
    projects, squared = node.open_projects[: node.open_projects[-1]], 0.0
    for project in projects:
        path.excess[project] = -1
    for job in node.open_jobs[: node.first_open[-1]]:
        path.share[job] *= 1 - weight
    for person in range(len(at.room)):
        path.hire_share[person] += weight * (node.is_on[person] - path.hire_share[person])
        for place in _work_of(node, person):
            path.excess[at.jobs.project[node.chosen[place]]] += 1
            path.share[node.chosen[place]] += weight
    for project in projects:
        squared += path.excess[project] ** 2
    return squared


@inlined
def _work_of(node: Node, person: int) -> range:
    """Return where in `chosen` the relaxed solution has a person's jobs."""
    first = node.first_open[person]
    return range(first, first + node.n_chosen[person] * node.is_on[person])


@inlined
def _keep_plan(at: Assignment, node: Node, path: _Path, bound: float) -> float:
    """Keep a relaxed solution that is a plan, if it is on target; return the node's bound."""
    cost = node.settled_cost[0]
    for person in range(len(at.room)):
        cost += at.hire_cost[person] * node.is_on[person]
        for place in _work_of(node, person):
            cost += at.cost[node.chosen[place]]
    if cost <= path.values[TARGET]:
        path.values[TARGET], path.values[FOUND] = cost - 1, 1
        for person in range(len(at.room)):
            for place in places(at, node, person):
                job = node.live[place]
                if node.options[at.jobs.project[job]] == 1:
                    path.best[at.jobs.project[job]] = job
            for place in _work_of(node, person):
                path.best[at.jobs.project[node.chosen[place]]] = node.chosen[place]
    # With nothing left to decide, the cost is exact, where the bound has a margin.
    return bound if node.open_projects[-1] or _most_doubtful_hire(at, node, path) >= 0 else cost


@inlined
def _branch(at: Assignment, node: Node, path: _Path) -> None:
    depth, people, projects = path.counts[DEPTH], len(at.room), at.n_projects
    person = _most_doubtful_hire(at, node, path)
    if person >= 0:
        path.decision[depth], path.first_side[depth] = -1 - person, path.hire_share[person] > 0.5
    elif node.first_open[-1]:
        path.decision[depth], path.first_side[depth] = _most_doubtful_job(at, node, path), 1
    else:
        return  # all is settled, as the next visit will find
    copy(node.n_live, path.n_live[depth * people :])
    copy(node.hire, path.hire[depth * people :])
    copy(node.price, path.price[depth * projects :])
    path.counts[DEPTH] += 1
    _decide(at, node, path.decision[depth], path.first_side[depth])


@inlined
def _go_back(at: Assignment, node: Node, path: _Path) -> None:
    path.counts[DEPTH] -= 1
    depth, people, projects = path.counts[DEPTH], len(at.room), at.n_projects
    if depth >= 0:
        copy(path.n_live[depth * people : (depth + 1) * people], node.n_live)
        copy(path.hire[depth * people : (depth + 1) * people], node.hire)
        copy(path.price[depth * projects : (depth + 1) * projects], node.price)
        _decide(at, node, path.decision[depth], 1 - path.first_side[depth])


@inlined
def _decide(at: Assignment, node: Node, decision: int, is_taken: int) -> None:
    if decision < 0:
        node.hire[-1 - decision] = HIRED if is_taken else BARRED
        return
    for person in range(len(at.room)):
        for place in places(at, node, person):
            job = node.live[place]
            if at.jobs.project[job] == at.jobs.project[decision] and (job != decision) == bool(
                is_taken
            ):
                drop(at, node, person, place)


@inlined
def _most_doubtful_hire(at: Assignment, node: Node, path: _Path) -> int:
    chosen, most = -1, -1.0
    for person in range(len(at.room)):
        share = path.hire_share[person]
        doubt = (min(share, 1 - share) + 1e-3) * at.hire_cost[person]
        if node.hire[person] == OPEN and doubt > most:
            chosen, most = person, doubt
    return chosen


@inlined
def _most_doubtful_job(at: Assignment, node: Node, path: _Path) -> int:
    """Return a job of a dear project that is in doubt, and rather one that is likely."""
    chosen, most = node.open_jobs[0], -1.0
    for job in node.open_jobs[: node.first_open[-1]]:
        share, price = path.share[job], abs(node.price[at.jobs.project[job]])
        doubt = ((1 - share if share > 0.5 else 0.7 * share) + 0.01) * price
        if doubt > most:
            chosen, most = job, doubt
    return int(chosen)
