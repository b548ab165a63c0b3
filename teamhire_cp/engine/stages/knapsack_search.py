"""Two stages on the tree of `assignment.tree`: for a bound and a proof, and for better plans."""

from __future__ import annotations

import math

import numpy as np

from teamhire_cp.compiler.arrays import Flags, Floats, Ints
from teamhire_cp.compiler.problem import Plan
from teamhire_cp.engine.assignment import tree
from teamhire_cp.engine.assignment.layout import Assignment
from teamhire_cp.engine.assignment.tree import KnapsackTree, Root
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.stage import LpState, Stage, Work

SLICE = 0.5  # of effort
ROOT_WORK, LEAST_ROOT_STEPS, MOST_ROOT_STEPS = 30_000_000, 50, 1000
FIRST_STRIDE = 1e-4  # of the bound
GROWTH = 4  # of the nodes, from one target to the next
NEIGHBOURHOOD_STEPS, NEIGHBOURHOOD_NODES = 60, 200
FIRST_SIZE = 60  # projects that are freed


class _OnKnapsacks(Stage):
    kernels = (tree.search,)

    @classmethod
    def suits(cls, search: Search) -> bool:
        return search.assignment is not None

    def prepare(self) -> None:
        assert self.search.assignment
        self._at: Assignment = self.search.assignment
        self._tree = KnapsackTree(self._at)
        self._root_steps = min(
            max(ROOT_WORK // len(self._at.cost), LEAST_ROOT_STEPS), MOST_ROOT_STEPS
        )

    def applies(self) -> bool:
        return self.shared.lp >= LpState.ROUGH and self.search.has_code(tree.search)

    def _lp_prices(self) -> Floats:
        prices = self.shared.relaxation.prices.pay.need_with_cuts
        return prices[self.search.problem.kind_of] * self.search.weights.scale

    def _hand_in(self) -> None:
        if (jobs := self._tree.take_plan()) is not None:
            self.search.offer(self._at.jobs.plan(jobs))


class KnapsackBound(_OnKnapsacks):
    """It refutes ever higher targets. A low one rules out most jobs, so its tree is small."""

    name = "knapsack tree"

    def prepare(self) -> None:
        super().prepare()
        self._prices: Floats | None = None
        self._stride, self._last_nodes = 0.0, 1

    def run(self) -> Work:
        search, knapsacks, before = self.search, self._tree, self._tree.effort
        self.shared.has_knapsack_tree = True
        while knapsacks.effort < before + SLICE:
            search.clock.checkpoint()
            if knapsacks.is_done:
                self._start()
            knapsacks.go_on(search.incumbent.cutoff, search.clock, SLICE)
            self._hand_in()
            if knapsacks.is_done:
                search.raise_bound(knapsacks.target + 1)
                growth = max(knapsacks.nodes / self._last_nodes, 1.01)
                self._stride *= min(max(math.log(GROWTH) / math.log(growth), 0.5), 2)
                self._last_nodes = knapsacks.nodes
            if search.incumbent.goal:
                break
        return Work(knapsacks.effort - before)

    def _start(self) -> None:
        incumbent = self.search.incumbent
        bound = int(min(incumbent.bound or 0, incumbent.cutoff))
        self._stride = max(self._stride or FIRST_STRIDE * bound, 1)
        target = bound - 1 + int(self._stride)
        if incumbent.cutoff - target <= self._stride / 2:
            target = incumbent.cutoff
        prices = self._lp_prices() if self._prices is None else self._prices
        root = self._tree.start(prices, target, self._root_steps)
        self._prices = root.prices
        self._hand_in()
        self.search.raise_bound(math.ceil(root.bound))


class KnapsackLns(_OnKnapsacks):
    """It frees some projects, and keeps the people of the others. Each way has its own size."""

    name = "knapsack LNS"
    has_copies = True

    def prepare(self) -> None:
        super().prepare()
        self._root: Root | None = None
        self._ways = self._near_the_mean, self._doubtful_projects, self._some_people
        self._sizes, self._turn = [float(FIRST_SIZE)] * len(self._ways), 0

    def applies(self) -> bool:
        return super().applies() and self.search.incumbent.best is not None

    def run(self) -> Work:
        search, knapsacks, before = self.search, self._tree, self._tree.effort
        if not self._root:
            self._root = knapsacks.start(self._lp_prices(), self._target(), self._root_steps)
            self._hand_in()
        while knapsacks.effort < before + SLICE and (plan := search.plan):
            way, self._turn = self._turn, (self._turn + 1) % len(self._ways)
            jobs, firmness = self._ways[way](self._job_of_each_project(plan), self._root.shares)
            allowed = self._keeping(jobs[np.argsort(firmness)[int(self._sizes[way]) :]])
            knapsacks.start(
                self._root.prices, search.incumbent.cutoff, NEIGHBOURHOOD_STEPS, allowed
            )
            knapsacks.go_on(search.incumbent.cutoff, search.clock, SLICE, NEIGHBOURHOOD_NODES)
            self._hand_in()
            search.clock.checkpoint()
            size = self._sizes[way] * (1.05 if knapsacks.is_done else 0.95)
            self._sizes[way] = min(max(size, 10), self._at.n_projects)
        return Work(knapsacks.effort - before)

    def _target(self) -> int:
        """Return one that is near the bound, as steps toward a poor plan would overshoot."""
        incumbent = self.search.incumbent
        return int(min(incumbent.cutoff, 1.002 * (incumbent.bound or 0) + 1))

    def _job_of_each_project(self, plan: Plan) -> Ints:
        jobs, found = self._at.jobs.in_plan(plan), np.full(self._at.n_projects, -1)
        found[self._at.jobs.project[jobs]] = jobs
        return found

    def _keeping(self, jobs: Ints) -> Flags:
        jobs, project = jobs[jobs >= 0], self._at.jobs.project
        allowed = ~np.isin(project, project[jobs], kind="table")
        allowed[jobs] = True
        return allowed

    def _near_the_mean(self, jobs: Ints, shares: Floats) -> tuple[Ints, Floats]:
        """Keep what the mean solution is surest of, whatever the plan does. This is like RENS."""
        noisy = shares + 0.2 * self.random.random(len(shares))
        order, likeliest = np.argsort(noisy), jobs.copy()
        likeliest[self._at.jobs.project[order]] = order
        return likeliest, noisy[likeliest]

    def _doubtful_projects(self, jobs: Ints, shares: Floats) -> tuple[Ints, Floats]:
        """Keep what the plan and the mean solution agree on. This is like RINS."""
        return jobs, shares[jobs] + self.random.uniform(0.2, 1) * self.random.random(len(jobs))

    def _some_people(self, jobs: Ints, shares: Floats) -> tuple[Ints, Floats]:
        """Free all the projects of some people."""
        return jobs, self.random.random(len(self._at.room))[self._at.jobs.person[jobs]]
