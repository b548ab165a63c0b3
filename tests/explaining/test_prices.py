"""What rules, constraints and skills cost, and the best teams of a model."""

import json

import numpy as np
import pytest
from logical_models import logical_model
from samples import cli, seeds

import teamhire_cp as th
from teamhire_cp import rules


@pytest.mark.thorough
def test_the_price_of_each_constraint_matches_enumeration(backend, dealt):
    seen = set()
    for case in map(logical_model, dealt(range(24))):
        why = case.model()[0].explain(backend=backend, time_limit=None, threads=1)
        if case.optimum is None:
            assert why.conflict.minimal, case.seed
            continue
        for price in why.prices:
            best = min(case.losses(case.plans, case.goals, without=price.name))[0]
            assert (float(price.cost), price.proved) == (float(case.optimum[0] - best), True)
            seen.add(price.cost > 0)
        assert len(why.prices) == len(case.constraints)
    assert seen == {True, False}


def test_rules_have_prices_and_constraints_without_a_name_have_none(paper):
    model = th.pcth(paper.with_rules(banned := rules.NeverHire("H"), rules.MaxTeamSize(8)))
    model.add(model.hired() >= 1)
    first, second = model.explain().prices
    assert (first.rule, first.name, first.cost, second.cost) == (banned, str(banned), 1, 0)


@pytest.mark.parametrize(("problem", "sql"), [("pcth", 5), ("pfth", 2 / 3)])
def test_a_skills_price_is_its_dual(problem, sql):
    """With limits, the cheap holder is full, so one more project would take half of a dear one."""
    experts = [th.Expert("a", 2, ["sql"], 2), *(th.Expert(e, 10, ["sql"], 2) for e in "bc")]
    experts += [th.Expert("d", 7, ["css"], 3), th.Expert("e", 9, ["css"], 3)]
    projects = [th.Project("p", ["sql", "css"]), *(th.Project(p, ["sql"]) for p in "qr")]
    prices = th.explain(th.Instance(experts, projects), problem=problem).skill_prices
    assert [(price.skill, price.demand) for price in prices] == [("css", 1), ("sql", 3)]
    assert 7 - 0.05 <= prices[0].estimate <= 9 + 0.05
    assert sql - 0.05 <= prices[1].estimate <= (sql if problem == "pcth" else 10 / 3) + 0.05


def test_the_command_shows_prices(paper, tmp_path):
    th.write(paper.with_rules(rules.NeverHire("H")), path := tmp_path / "ruled.json")
    shown = cli("explain", path, "-o", tmp_path / "why.html", "-o", tmp_path / "why.json").stdout
    assert ["H", "must", "not", "be", "hired", "1"] in [line.split() for line in shown.splitlines()]
    assert "estimated price" in shown
    assert "These are estimates" in (tmp_path / "why.html").read_text("utf-8")
    document = json.loads((tmp_path / "why.json").read_bytes())
    assert document["prices"][0]["rule"] == {"rule": "never-hire", "expert": "H"}
    assert document["skill_prices"][0].keys() == {"skill", "estimate", "demand"}


def test_the_best_teams_of_a_model_match_enumeration(backend, dealt):
    for case in map(logical_model, dealt(seeds(24))):
        model, earlier = case.model()[0], []
        found = th.cheapest_teams(model, 3, backend=backend, threads=1)
        for result in (*found, *[None] * (len(found) < 3)) if case.optimum else ():
            plans = type(case.plans)(
                case.instance, case.plans.hire, case.plans.assign, case.plans.values
            )
            for team in earlier:
                plans.add(np.asarray(plans.hired(team) < len(team)))
            best = min(case.losses(plans, case.goals), default=None)
            assert (result and case.reached(result)) == best, case.seed
            if result:
                assert model.check(result) == [], case.seed
                earlier.append(list(result.team))
        assert case.optimum or found[0].status == "infeasible"


def test_a_model_has_its_own_problem(paper):
    with pytest.raises(th.InputError, match="its own problem"):
        th.cheapest_teams(th.pcth(paper), 2, problem="pfth")
