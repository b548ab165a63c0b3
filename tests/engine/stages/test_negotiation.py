"""Negotiated congestion, alone and as a stage."""

import numpy as np
from busy_people import best_profit, busy, model_of
from engine_cases import TUNING, cases, search_of, solved_lp
from samples import seeds

import teamhire_cp as th
from teamhire_cp.engine.search import negotiation_steps
from teamhire_cp.engine.search.negotiation import Advice, negotiate
from teamhire_cp.engine.search.negotiation_layout import is_negotiable
from teamhire_cp.engine.stages.annealing import Annealing
from teamhire_cp.engine.stages.greedy import Greedy
from teamhire_cp.engine.stages.negotiation import FRESH_RUNS, Negotiation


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


def test_annealing_gives_way_to_it_after_a_run_that_gains_nothing():
    for tuning, goes_on in ((TUNING, False), (TUNING.without("negotiation"), True)):
        search = search_of(model_of(busy(1, experts=25, projects=40)), tuning)
        annealing = Annealing(search, solved_lp(search))
        assert annealing.applies()
        annealing.run()
        before = np.inf
        while search.incumbent.value < before:
            before = search.incumbent.value
            annealing.run()
        assert annealing.applies() == goes_on


def test_later_runs_stay_nearer_to_the_best_plan():
    search = search_of(model_of(busy(1, experts=60, projects=150)))
    shared, kept = solved_lp(search), []
    shared.keep = kept.append
    stage, shares = Negotiation(search, shared), []
    assert stage.applies()
    stage.run()
    for _ in range(FRESH_RUNS + 2):
        best = search.problem.pairs_of(search.plan)
        stage.run()
        shares.append(np.isin(best, kept[-1]).mean())
    assert np.mean(shares[-3:]) > shares[0]
