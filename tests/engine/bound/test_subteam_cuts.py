"""Cuts from each project's own diagram exclude no plan, and close gaps that big-M rows leave."""

from dataclasses import replace

import numpy as np
import pytest
from engine_cases import TUNING, relax, search_of, shaped_cases
from samples import seeds
from shaped_models import middle_instance

import teamhire_cp as th
from teamhire_cp.compiler.copies import add_paths
from teamhire_cp.compiler.formulation import formulate
from teamhire_cp.engine import own_variables
from teamhire_cp.engine.bound import diagrams, pricing_filter
from teamhire_cp.engine.bound.cut_pool import CutPool
from teamhire_cp.engine.bound.hire_cuts import HireCuts, separate_demand
from teamhire_cp.engine.bound.pricing import Prices
from teamhire_cp.engine.bound.subteam_cuts import LP_SCALE, Separator, SubteamCuts


@pytest.mark.parametrize("most_settings", [1, own_variables.MOST_SETTINGS])
def test_no_cut_and_no_price_excludes_a_plan(most_settings, monkeypatch):
    """Cuts separated at random points, and bounds at random prices, hold for every plan.

    Without contracts, people's own rows are elastic.
    """
    monkeypatch.setattr(own_variables, "MOST_SETTINGS", most_settings)
    random, made, elastic = np.random.default_rng(0), 0, 0
    for case in shaped_cases(seeds(150)):
        assert case.search.has_code(pricing_filter.run)
        elastic += len(case.search.elastic_rows.room)
        problem, weights, separator = case.problem, case.search.weights, Separator(case.search)
        pairs = np.concatenate([problem.pairs_of(plan) for plan, _ in case.plans])
        stated = formulate(problem, np.union1d(problem.useful_pairs(), pairs))
        cuts, hire_cuts, size = SubteamCuts.none(), HireCuts.none(problem), stated.program.n_columns
        for _ in range(3):
            point = random.random(size) * (random.random(size) < 0.7) / 2
            cuts = cuts.plus(separator.broken_by(stated, point))
            if stated.by_pair and problem.needs.nnz:
                hire_cuts = hire_cuts.plus(separate_demand(stated, point))
        made += len(cuts.keys)
        cuts.add_to(stated)
        hire_cuts.add_to(stated)
        paths, holds = add_paths(stated), stated.program.checker()
        assert all(holds(paths.values(plan)) for plan, _ in case.plans), case

        few = formulate(problem, problem.useful_pairs()[::2], exact=False)
        hire_cuts.add_to(few)
        cuts.add_to(few, LP_SCALE)
        duals = random.normal(0.1, 0.5, few.program.n_rows) / np.maximum(abs(few.program.least), 1)
        pool = CutPool.none(problem)._replace(hires=hire_cuts, subteams=cuts)
        prices = Prices(few, pool, duals, case.search)
        first = list(prices.price_all(lambda: 0.05, first=True))
        bound = prices.bound(np.concatenate([block.reduced_cost for block in first]))
        dearer = {
            pair: more
            for block in prices.price_all(lambda: 2)
            for pair, more in zip(block.pairs.tolist(), block.pair_reduced_cost, strict=True)
        }
        for plan, value in case.plans:
            used = np.intersect1d(problem.pairs_of(plan), problem.useful_pairs()).tolist()
            worst = max((min(dearer.get(pair, 2), 2) for pair in used), default=0)
            assert weights.units(bound + worst * (1 - 1e-9)) <= value, case
    assert made > 20
    assert elastic > 10 or most_settings > 1


def lp_bound(model):
    search = search_of(model, replace(TUNING, few_pairs=0))
    relax(search)
    return search.problem.real(search.incumbent.bound)


def interchangeable(kinds):
    experts = [th.Expert(f"{kind}{n}", 1, ["a"], 1) for kind in kinds for n in range(20)]
    instance = th.Instance(experts, [th.Project(f"p{n}", ["a"]) for n in range(5)])
    groups = [[e.id for e in experts if e.id[0] == kind] for kind in kinds]
    return th.pcth(instance), groups, list(instance.project_by_id)


def test_half_a_person_of_each_group_is_no_balance():
    model, (left, right), projects = interchangeable("lr")
    differences = (abs(model.assigned(left, p) - model.assigned(right, p)) for p in projects)
    model.minimize(model.cost + 3 * sum(differences))
    assert lp_bound(model) == 2 * len(projects)


def test_a_big_m_by_hand_is_seen_through():
    model, _, projects = interchangeable("x")
    fees = [model.boolean(project) for project in projects]
    for project, fee in zip(projects, fees, strict=True):
        model.add(model.assigned(None, project) <= 1000 * fee)
    model.minimize(model.cost + 7 * sum(fees))
    assert lp_bound(model) == (1 + 7) * len(projects)


def test_a_project_with_too_many_sub_teams_gets_diagrams_of_two_needs(monkeypatch):
    instance = middle_instance(3)
    model, people = th.pcth(instance), list(instance.expert_by_id)
    offices = [model.assigned(people[n::3], p.id) >= 1 for n in range(3) for p in instance.projects]
    model.minimize(model.cost + 20 * sum(offices))
    whole, explored = lp_bound(model), diagrams.explored
    monkeypatch.setattr(  # the offices take six rows
        diagrams, "explored", lambda at, space: explored(at, space) if len(at.slack) <= 8 else None
    )
    in_parts = lp_bound(model)
    monkeypatch.setattr(diagrams, "explored", lambda *_: None)
    assert 1.2 * lp_bound(model) < in_parts <= whole
