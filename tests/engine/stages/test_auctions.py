"""The auction, alone and as a stage."""

import itertools
import random

import numpy as np
import pytest
from engine_cases import cases, do_without, search_of

import teamhire_cp as th
from teamhire_cp.engine.search import auction_steps
from teamhire_cp.engine.search.auction import Auction
from teamhire_cp.engine.stage import Shared
from teamhire_cp.engine.stages.auctions import Auctions
from teamhire_cp.engine.stages.greedy import Greedy


def auction_on(search):
    assert search.has_code(auction_steps.run)
    return Auction(search, search.random(0))


def market():
    return th.pcth(th.generate(kind="market", experts=1500, projects=150))


def test_its_bound_never_passes_the_optimum_and_its_plan_often_meets_it():
    tight, best = [], []
    for case in (case for case in cases(250) if Auctions.suits(case.search)):
        auction = auction_on(case.search)
        plan, bound = auction.plan(12), case.search.weights.units(auction.bound())
        assert bound <= case.optimum, case
        tight.append(bound >= 0.6 * case.optimum)
        best.append(case.search.offer(plan) and case.incumbent.value == case.optimum)
    assert len(best) > 30
    assert min(np.mean(tight), np.mean(best)) > 0.6


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_is_the_cheapest_cover_where_nobody_is_contended(seed):
    draw, skills = random.Random(seed), "abcdef"
    experts = [
        th.Expert(f"e{n}", draw.randint(1, 1000), draw.sample(skills, draw.randint(1, 4)), 1)
        for n in range(300)
    ]
    cheapest = {(): 0}
    for size in range(1, len(skills) + 1):
        for wanted in itertools.combinations(skills, size):
            cheapest[wanted] = min(
                expert.cost + cheapest[tuple(s for s in wanted if s not in expert.skills)]
                for expert in experts
                if wanted[0] in expert.skills
            )
    search = search_of(th.pcth(th.Instance(experts, [th.Project("p", list(skills))])))
    bound = search.weights.units(auction_on(search).bound())
    assert bound * search.problem.unit == cheapest[tuple(skills)]


def test_it_fills_seats_and_projects_of_more_needs_than_it_takes_at_once():
    skills = [f"s{n}" for n in range(3 * auction_steps.WINDOW)]
    experts = [th.Expert(f"e{n}", 1 + n % 3, skills[n % 24 :][:4], 2) for n in range(72)]
    projects = [th.Project("wide", skills), th.Project("crew", ["s5"], seats=3)]
    search = search_of(th.pcth(th.Instance(experts, projects)))
    assert search.offer(auction_on(search).plan(12))


def test_prices_stay_finite_where_no_plan_exists():
    experts = [th.Expert(held, 1, list(held), 1) for held in ("ab", "bc", "ac")]
    projects = [th.Project(name, list("abc")) for name in "pq"]
    search = search_of(th.pcth(th.Instance(experts, projects)))
    auction = auction_on(search)
    assert not search.offer(auction.plan(3000))
    assert search.problem.span[1] < auction.bound() < np.inf


def test_the_first_run_has_a_narrow_gap_and_spares_the_greedy():
    search, shared = search_of(market()), Shared()
    stage = Auctions(search, shared)
    assert stage.applies()
    stage.run()
    assert search.incumbent.gap < 0.25
    greedy = Greedy(search, shared)
    greedy.search.offer = pytest.fail
    greedy.run()


def test_it_ends_once_a_run_is_no_longer_the_best():
    stage, runs = Auctions(search_of(market()), Shared()), 0
    while stage.applies():
        stage.run()
        runs += 1
    assert 2 <= runs <= 4


def test_it_needs_its_code_and_a_problem_of_needs_and_limits_alone(monkeypatch):
    model = market()
    do_without(auction_steps.run, monkeypatch)
    assert not Auctions(search_of(model), Shared()).applies()
    model.add(model.assigned("e1") <= model.assigned("e2"))
    assert not Auctions.suits(search_of(model))
