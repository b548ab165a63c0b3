import functools
import itertools

import numpy as np
import pytest
from engine_cases import Endless, search_of, solved_lp
from samples import seeds
from tuned import ENGINE, solve

import teamhire_cp as th
from teamhire_cp.engine.assignment.tree import KnapsackTree
from teamhire_cp.engine.stage import Shared
from teamhire_cp.engine.stages.greedy import Greedy
from teamhire_cp.engine.stages.knapsack_search import KnapsackBound, KnapsackLns


class Table:
    """A cost and a load for each pair. Seeds differ in hires' costs, limits, bans and twins."""

    def __init__(self, seed, people=4, projects=7):
        r = np.random.default_rng(seed)
        self.cost = r.integers(0, 30, (people, projects))
        self.load = r.integers(1, 12, (people, projects))
        self.hire = r.integers(0, 40, people) * (seed % 3 > 0)
        self.banned = r.random((people, projects)) < 0.15 * (seed % 2)
        self.counts_projects = seed % 5 == 0
        if self.counts_projects:
            self.load[:] = 1
        elif seed % 5 == 1:
            self.load[:] = self.load[0]
            self.cost[:, 1], self.load[:, 1] = self.cost[:, 0], self.load[:, 0]
        share = self.load.sum(axis=1) / people
        self.room = np.ceil(share * r.uniform(0.7, 1.8, people)).astype(int)

    def model(self):
        jobs = [f"p{n}" for n in range(self.cost.shape[1])]
        limits = self.room.tolist() if self.counts_projects else [None] * len(self.room)
        experts = [
            th.Expert(f"e{n}", cost, ["x"], limits[n]) for n, cost in enumerate(self.hire.tolist())
        ]
        model = th.pcth(th.Instance(experts, [th.Project(job, ["x"]) for job in jobs]))

        def total(person, table):
            return model.assigned(
                f"e{person}", dict(zip(jobs, table[person].tolist(), strict=True))
            )

        for person, job in np.argwhere(self.banned):
            model.add(model.assigned(f"e{person}", [jobs[job]]) == 0)
        for person in range(0 if self.counts_projects else len(experts)):
            model.add(total(person, self.load) <= int(self.room[person]))
        model.minimize(model.cost + sum(total(n, self.cost) for n in range(len(experts))))
        return model

    @functools.cached_property
    def optimum(self):
        people, projects = self.cost.shape
        every = np.array(list(itertools.product(range(people), repeat=projects)))
        does = every[:, None, :] == np.arange(people)[:, None]
        fits = ((does * self.load).sum(axis=2) <= self.room).all(axis=1)
        valid = does[fits & ~(does & self.banned).any(axis=(1, 2))]
        values = (valid * self.cost).sum(axis=(1, 2)) + valid.any(axis=2) @ self.hire
        return int(values.min()) if len(values) else None


def searched(at, prices, target):
    tree = KnapsackTree(at)
    root = tree.start(prices, target, steps=20)
    tree.go_on(target, Endless(), effort=100)
    assert tree.is_done
    return root.bound, tree.take_plan()


def test_from_any_prices_the_tree_finds_the_optimum_and_nothing_below_it():
    tried = 0
    for seed in seeds(120):
        table = Table(seed)
        search = search_of(table.model())
        if not (at := search.assignment):
            continue
        prices, tried = np.random.default_rng(seed).uniform(-10, 60, at.n_projects), tried + 1
        if table.optimum is None:
            assert searched(at, prices, 1000)[1] is None
            continue
        least = int((table.optimum - search.problem.offset) / search.problem.unit)
        assert searched(at, prices, least - 1)[1] is None
        for target in (least, least + 25):
            bound, pairs = searched(at, prices, target)
            assert search.offer(at.jobs.plan(pairs))
            assert bound <= search.problem.value_of(at.jobs.plan(pairs)) == least
    assert tried >= 0.8 * len(seeds(120))


def test_a_solve_through_the_engine_is_exact(backend, dealt):
    for seed in dealt(seeds(30)):
        table = Table(seed)
        result = solve(table.model(), ENGINE, backend=backend, threads=1)
        assert result.status == ("infeasible" if table.optimum is None else "optimal")
        assert result.objective == table.optimum


@pytest.mark.parametrize(
    "change",
    [
        lambda m: m.add(m.assigned("e0", ["p0"]) + m.assigned("e1", ["p1"]) <= 1),
        lambda m: m.add(m.assigned("e0", {"p0": 2, "p1": 3, "p2": 4}) <= 5),
        lambda m: m.minimize(m.cost - m.assigned("e0", ["p0"])),
        lambda m: m.minimize(m.cost),
    ],
)
def test_a_problem_of_another_shape_is_left_to_other_stages(change):
    model = Table(2).model()
    assert search_of(model).assignment
    change(model)
    assert not search_of(model).assignment


def test_neighbourhoods_find_the_optimum_that_the_tree_proves():
    model, values = Table(7, people=6, projects=90).model(), []
    for kind in (KnapsackBound, KnapsackLns):
        search = search_of(model)
        Greedy(search, Shared()).run()
        stage = kind(search, solved_lp(search))
        stage.run()
        values.append((search.incumbent.value, search.incumbent.goal))
    assert values[0][0] == values[1][0]
    assert values[0][1] == "proved"
