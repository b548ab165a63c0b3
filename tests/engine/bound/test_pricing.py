"""Lagrangian bounds against enumeration, and the compiled code against the plain."""

from dataclasses import replace

import numpy as np
import pytest
from engine_cases import Case, cases, do_without, relax, search_of
from firms import firm
from samples import small

import teamhire_cp as th
from teamhire_cp.engine.bound import lp_steps, pricing_filter
from teamhire_cp.engine.bound.cost_rounding import CostRounding
from teamhire_cp.engine.bound.cut_pool import CutPool
from teamhire_cp.engine.bound.domains import head_counts
from teamhire_cp.engine.bound.master import Master
from teamhire_cp.engine.bound.pricing import Prices
from teamhire_cp.engine.stage import Shared
from teamhire_cp.engine.stages.peak_load import PeakLoad
from teamhire_cp.kernels import Kernel


def test_prices_within_domains_bound_the_plans_within_them():
    random = np.random.default_rng(0)
    for case in cases(100):
        plan, cost = case.plans[random.integers(len(case.plans))]
        master, decided = (
            Master(case.search),
            np.flatnonzero(random.random(case.problem.n_experts) < 0.6),
        )
        hired = np.isin(decided, plan.team).astype(int)
        last = master.within(master.domains.at_least(decided, hired).at_most(decided, hired)).solve(
            2
        )
        assert case.search.weights.units(last.bound) <= cost


def test_prices_under_head_counts_bound_the_plans_that_have_them():
    random, lifted = np.random.default_rng(0), 0
    for case in cases(80):
        master, plan = Master(case.search), case.plans[random.integers(len(case.plans))][0]
        domains = master.domains.counting(
            head_counts(case.problem, CostRounding(case.search, plan.team).in_steps())
        )
        held = np.flatnonzero(random.random(domains.counts.shape[0]) < 0.5)
        counts = [domains.counts[held][:, other.team].sum(axis=1) for other, _ in case.plans]
        wanted, decisions = (
            domains.counts[held][:, plan.team].sum(axis=1),
            domains.first_count + held,
        )
        child = master.within(domains.at_least(decisions, wanted).at_most(decisions, wanted))
        bound = case.search.weights.units(child.solve(4).bound)
        for (_, cost), count in zip(case.plans, counts, strict=True):
            assert bound <= cost or (count != wanted).any()
        lifted += bound > case.optimum
    assert lifted > 10


def test_no_plan_costs_less_than_its_bound_rounded_to_the_usual_costs():
    random, lifted = np.random.default_rng(0), 0
    for seed in range(120):
        instance = small(seed)
        costs = random.choice([25, 25, 25, 30, 30, 50, 26, 28], len(instance.experts)).tolist()
        experts = [replace(e, cost=c) for e, c in zip(instance.experts, costs, strict=True)]
        case = Case(instance.replace(experts=experts), "cpsat", "pcth")
        if case.optimum:
            team = case.plans[random.integers(len(case.plans))][0].team
            master, sure = Master(case.search), team[random.random(len(team)) < 0.3]
            master = master.within(master.domains.at_least(sure, np.ones_like(sure)))
            last = master.solve(1)
            least = CostRounding(case.search, team).lifted(
                last.bound, last.reduced_cost, master.domains
            )
            assert least <= min(cost for plan, cost in case.plans if np.isin(sure, plan.team).all())
            lifted += least > case.search.weights.units(last.bound)
    assert lifted > 5


def test_the_lp_takes_up_code_that_arrives_between_its_rounds(monkeypatch):
    master = Master(next(cases(9)).search)
    master.solve(1)
    for module in (lp_steps, pricing_filter):
        monkeypatch.setattr(module, "run", Kernel(module.run.function))
    monkeypatch.setattr(
        "teamhire_cp.engine.bound.master.LP_KERNELS", (lp_steps.run, pricing_filter.run)
    )
    master.solve(1)
    assert (lp_steps.run.is_loaded, pricing_filter.run.is_loaded) == (True, True)


def test_compiled_steps_equal_the_plain_ones(monkeypatch):
    case = next(cases(9))
    compiled_duals = Master(case.search).solve(2).duals
    do_without(lp_steps.run, monkeypatch)
    assert compiled_duals.any()
    assert np.allclose(compiled_duals, Master(case.search).solve(2).duals, rtol=1e-4, atol=1e-5)


def test_both_pricing_filters_give_the_same_bound_and_cores(monkeypatch):
    sizes = {"skills": 8, "expert_skills": (1, 3), "project_skills": (3, 5)}
    instance = th.generate("market", experts=200, projects=60, seed=0, **sizes)
    experts = [replace(expert, limit=1 + n % 9) for n, expert in enumerate(instance.experts)]
    relaxation = relax(search_of(th.pcth(instance.replace(experts=experts))))
    offered = relaxation.prices
    assert len(offered.cuts.keys)
    assert offered.problem.copies.max() > 1

    def priced():
        priced = list(offered.price_all(within=lambda: 0.1))
        listed = np.concatenate([block.pairs[block.pair_reduced_cost <= 0.1] for block in priced])
        return offered.bound(np.concatenate([block.reduced_cost for block in priced])), set(listed)

    bound, core = priced()
    assert offered._is_compiled
    monkeypatch.setattr(offered, "_is_compiled", False)
    assert priced() == (pytest.approx(bound), core)
    assert 60 < len(core) < len(offered.problem.useful_pairs())


def test_bounds_with_capacities_hold_for_every_plan():
    """The peak load's, and the LP's with each person's capacity duals."""
    priced = 0
    for case in (firm(seed, ("dates", "load", "busy", "seats")) for seed in range(100)):
        if case.goal == "cost" and case.plans:
            search, least = search_of(case.model()), case.by_enumeration()[0]
            priced += bool(relax(search).prices.capacity_duals)
            if (stage := PeakLoad(search, Shared())).applies():
                stage.run()
            assert search.problem.real(search.incumbent.bound) <= least
    assert priced > 10


def test_capacities_that_share_no_project_are_priced_exactly_whatever_duals_came_before():
    instance = th.generate("market", experts=80, projects=18, skills=8, seed=0)
    model, projects = th.pfth(instance), list(instance.project_by_id)
    model.add(
        model.assigned(e, projects[n::3]) <= 2 for e in instance.expert_by_id for n in range(3)
    )
    search = search_of(model)
    assert search.has_code(pricing_filter.run)
    master, problem = Master(search), search.problem
    last = master.solve(6)

    def bound(earlier):
        prices = Prices(last.stated, CutPool.none(problem), last.duals, search, None, earlier)
        blocks = prices.price_all(lambda: 0.1, first=True)
        return prices.bound(np.concatenate([block.reduced_cost for block in blocks]))

    on_limits = 0.3 * (problem.own_rows.group == problem.own_rows.group.max())
    assert bound(on_limits) == bound(0 * on_limits)
