"""Negotiated congestion, alone and as a stage."""

import numpy as np
from busy_people import best_profit, busy, model_of
from engine_cases import cases, search_of, solved_lp
from samples import seeds

import teamhire_cp as th
from teamhire_cp.engine.search import negotiation_steps
from teamhire_cp.engine.search.negotiation import Advice, negotiate
from teamhire_cp.engine.search.negotiation_layout import is_negotiable
from teamhire_cp.engine.stages.greedy import Greedy
from teamhire_cp.engine.stages.negotiation import Negotiation


def negotiated(search):
    assert search.has_code(negotiation_steps.run)
    pairs, advice = search.problem.useful_pairs(), Advice(search.weights.cost)
    return negotiate(search, pairs, advice, 20_000, search.random(0))


def test_it_staffs_busy_people_and_often_at_the_optimum():
    profits = []
    for seed in (seed for seed in seeds(150) if best_profit(seed) is not None):
        search = search_of(model_of(busy(seed)))
        problem, plan = search.problem, negotiated(search)
        found = problem.offset + problem.unit * problem.value_of(plan) if plan else -np.inf
        profits.append(float(found) - best_profit(seed))
    assert np.isfinite(profits).mean() > 0.95  # it may miss a packing with no hour to spare
    assert np.equal(profits, 0).mean() > 0.6


def test_it_declines_a_project_that_nobody_can_staff():
    projects = [th.Project("p", ["x"], value=9), th.Project("q", ["x"], seats=2, value=9)]
    search = search_of(model_of(th.Instance([th.Expert("e", 1, ["x"])], projects)))
    assert is_negotiable(search.problem)
    assert negotiated(search).values.tolist() == [1, 0]


def test_it_staffs_every_plain_instance_that_can_be():
    for case in cases(90, rules=False):
        assert negotiated(case.search), case


def test_it_covers_a_project_of_more_needs_than_it_takes_at_once():
    skills = [f"s{n}" for n in range(3 * negotiation_steps.WINDOW)]
    experts = [th.Expert(f"e{n}", 1, skills[n : n + 4], 1) for n in range(0, len(skills), 2)]
    plan = negotiated(search_of(th.pcth(th.Instance(experts, [th.Project("p", skills)]))))
    assert len(plan.team) == len(skills) // 4


def test_a_side_row_rules_it_out():
    model = model_of(busy(1))
    assert is_negotiable(search_of(model).problem)
    model.add(model.assigned("e0") <= model.assigned("e1"))
    assert not is_negotiable(search_of(model).problem)


def test_the_stage_comes_closer_to_the_bound_than_the_greedy():
    search = search_of(model_of(busy(1, experts=25, projects=40)))
    shared = solved_lp(search)
    Greedy(search, shared).run()
    gap = search.incumbent.value - search.incumbent.bound
    assert Negotiation.suits(search)
    stage = Negotiation(search, shared)
    assert stage.applies()
    stage.run()
    assert search.incumbent.value - search.incumbent.bound < gap / 2
