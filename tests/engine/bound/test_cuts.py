"""No cut excludes a plan, and the cuts lift the bound."""

import itertools

import numpy as np
from engine_cases import cases, relax, search_of

import teamhire_cp as th
from teamhire_cp.compiler.copies import add_paths
from teamhire_cp.compiler.formulation import formulate
from teamhire_cp.engine.bound import pricing
from teamhire_cp.engine.bound.cut_pool import CutPool
from teamhire_cp.engine.bound.cuts import Cuts, separate
from teamhire_cp.engine.bound.hire_cuts import HireCuts, separate_cost, separate_demand
from teamhire_cp.running.tuning import Tuning


def test_no_cut_and_no_price_excludes_a_plan():
    """Cuts separated at random points, and bounds at random prices, hold for every plan."""
    random, made = np.random.default_rng(0), np.zeros(3)
    for number, case in enumerate(cases(400, tuning=Tuning(pricing_block=10))):
        problem, weights = case.problem, case.search.weights
        stated = formulate(problem, problem.useful_pairs())
        point = random.random(stated.program.n_columns) / 2
        cuts, by_skill = (
            Cuts.none(problem).plus(separate(stated, point, 3 + number % 3)),
            separate_demand(stated, point),
        )
        bound = weights.weight(int(case.optimum)) * 0.93 if weights.cost.max() < 1e6 else 0
        by_cost = separate_cost(stated, point / 9, weights.cost, np.zeros(problem.n_experts), bound)
        hire_cuts = HireCuts.none(problem).plus(by_skill).plus(by_cost)
        made += [len(family.keys) for family in (cuts, by_skill, by_cost)]
        cuts.add_to(stated)
        hire_cuts.add_to(stated)
        paths = add_paths(stated)
        matrix = stated.program.matrix()
        assert all(
            (matrix @ paths.values(plan) >= stated.program.least).all() for plan, _ in case.plans
        )

        few = formulate(problem, problem.useful_pairs()[::3])
        cuts.add_to(few)
        hire_cuts.add_to(few)
        duals = random.normal(0.1, 0.5, few.program.n_rows) / np.maximum(abs(few.program.least), 1)
        pool = CutPool.none(problem)._replace(needs=cuts, hires=hire_cuts)
        offered = pricing.Prices(few, pool, duals, case.search)
        priced = list(offered.price_all(within=lambda: 0.5))
        bound = offered.bound(np.concatenate([block.reduced_cost for block in priced]))
        reduced_costs = {
            p: x
            for block in priced
            for p, x in zip(block.pairs.tolist(), block.pair_reduced_cost, strict=True)
        }
        for plan, cost in case.plans:
            worst = max(
                (reduced_costs.get(p, 0.5) for p in problem.pairs_of(plan).tolist()),
                default=0,
            )
            assert weights.units(bound + worst * (1 - 1e-11)) <= cost
    assert made.min() > 20


def test_wide_projects_get_cuts():
    """Each of seven triangles takes two whole people, or three halves."""
    sides = [(f"{n}{a}", f"{n}{b}") for n in range(7) for a, b in ("ab", "bc", "ac")]
    experts = [th.Expert("".join(skills), 10 + n // 3, skills) for n, skills in enumerate(sides)]
    project = th.Project("wide", sorted({skill for side in sides for skill in side}))
    search = search_of(th.pcth(th.Instance(experts, [project])))
    relax(search)
    assert search.incumbent.bound == 2 * sum(range(10, 17))


def test_cuts_with_multiples_hold_for_every_way_to_staff_a_project():
    skill_sets = [some for n in range(1, 5) for some in itertools.combinations("abcde", n)]
    experts = [th.Expert("".join(skills), 1, skills, 1) for skills in skill_sets]
    instance = th.Instance(experts, [th.Project(name, list("abcde")) for name in "pq"])
    problem, random = search_of(th.pcth(instance)).problem, np.random.default_rng(0)
    stated, cuts = formulate(problem, problem.useful_pairs()), Cuts.none(problem)
    for _ in range(150):
        point, some = np.zeros(stated.program.n_columns), random.choice(len(experts), 6)
        point[stated.assign.columns[some]] = 1
        if least := (stated.covers @ point[stated.assign.columns]).min():
            cuts = cuts.plus(separate(stated, 2 * point / least, 12))
    assert set(cuts.needs.data) == {1, 2, 3, 4}
    cuts.add_to(stated)
    block, covers = stated.program.block("rounding"), stated.covers.toarray()
    rows = stated.program.matrix()[block.rows][:, stated.assign.columns].toarray()
    staffs = np.array(list(itertools.combinations(range(len(experts)), 4)))
    for size in (2, 3, 4):
        whole = staffs[covers[:, staffs[:, :size]].any(axis=2).all(axis=0), :size]
        assert (2 * rows[:, whole].sum(axis=2).min(axis=1) >= block.least).all()
