"""The annealer derives the variables that a plan defines, and finds a plan without the LP."""

import numpy as np
from engine_cases import relax, search_of, shaped_cases
from samples import seeds
from shaped_models import middle_instance

import teamhire_cp as th
from teamhire_cp.engine.search import annealing_moves
from teamhire_cp.engine.search.annealer import anneal
from teamhire_cp.engine.search.side_layout import SideLayout
from teamhire_cp.engine.stage import Shared
from teamhire_cp.engine.stages.feasibility import Feasibility


def test_its_plans_are_valid_and_mostly_optimal():
    runs = optimal = 0
    for case in shaped_cases(seeds(150)):
        search, pairs = case.search, case.problem.useful_pairs()
        assert search.has_code(annealing_moves.run)
        if plan := anneal(search, relax(search), pairs, 50_000, np.random.default_rng(0)):
            assert search.offer(plan), case
        runs += bool(len(pairs))
        optimal += case.incumbent.value == min(value for _, value in case.plans)
    assert optimal > 0.85 * runs > 25


def test_followers_are_found_by_shape():
    model = th.pcth(th.read("example:paper"))
    extra, early, late, free = (model.integer(name, 0, 2) for name in ("x", "y", "z", "free"))
    model.add(model.assigned(["A", "B"]) <= 1 + extra)
    model.add([model.assigned(["C", "D"]) <= early + late, model.assigned(["E", "F"]) <= early])
    model.minimize(model.cost + extra + early + late + free)
    problem = search_of(model).problem
    owners, kinds = problem.split(problem.at_work(problem.useful_pairs()))
    side = SideLayout.of(problem, np.unique(owners), owners, kinds)
    names = [problem.sources.variables[number].name for number in side.variables]
    assert names == ["x", "y", "z"]
    assert [names[n] if n >= 0 else None for n in side.follower] == ["x", "z", None]


def test_violation_weights_find_a_plan_with_no_lp():
    instance = middle_instance(5)
    model, people = th.pfth(instance), list(instance.expert_by_id)
    for project in instance.project_by_id:
        model.add(sum(model.assigned(people[n::4], project) >= 1 for n in range(4)) <= 1)
    search = search_of(model)
    stage = Feasibility(search, Shared())
    while stage.applies():
        stage.run()
    assert search.incumbent.answer
