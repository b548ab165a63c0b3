"""Branching first on a variable that everyone's work depends on."""

import math
from dataclasses import replace

import pytest
from engine_cases import TUNING, search_of, shaped_cases
from samples import seeds

import teamhire_cp as th
from teamhire_cp.engine.cases import Case
from teamhire_cp.engine.scheduler import opened
from teamhire_cp.engine.stages import OPENING, SCHEDULED
from teamhire_cp.engine.stages.case_split import CaseSplit, hub_of


def test_no_case_has_a_bound_above_a_plan_in_its_range():
    tuning, finite = replace(TUNING, people_for_cases=2).without("case split"), 0
    for model in shaped_cases((3 * seed + 2 for seed in seeds(60)), tuning):
        whole = replace(model.search, reduction=model.search.reduction.by_single_projects())
        if (variable := hub_of(whole.problem, 2)) is None:
            continue
        plans = [(whole.reduction.reduce(plan), plan) for plan in model.compiled_plans]
        for low, high in ((0, 0), (0, 1), (1, int(whole.problem.upper[variable]))):
            whole.incumbent._best = None  # so that each range is solved to its own end
            case = Case(whole, variable, low, high, -math.inf)
            while not case.has_ended:
                case.step(lambda search, shared: opened(OPENING, SCHEDULED, search, shared).step)
            for plan, compiled in plans:
                if low <= plan.values[variable] <= high:
                    assert case.bound <= whole.incumbent.problem.value_of(compiled), model
                    finite += case.bound > -math.inf
    assert finite > 50


def lightest_load(budget):
    experts = [th.Expert(f"e{n}", 1 + n % 3, [f"s{n % 2}"]) for n in range(60)]
    model = th.pfth(th.Instance(experts, [th.Project(f"p{n}", [f"s{n % 2}"]) for n in range(40)]))
    model.add(model.cost <= budget)
    model.minimize(model.max(model.assigned(expert.id) for expert in experts))
    return model


@pytest.mark.parametrize(("budget", "load"), [(2, 20), (8, 5), (7, 7), (20, 2), (1, None)])
def test_the_lightest_load_within_a_budget(budget, load):
    """Each skill has 20 jobs, and ten holders who cost 1."""
    result = lightest_load(budget).solve(threads=1 + budget % 2)
    assert (result.status, result.objective) == ("optimal" if load else "infeasible", load)


def test_a_variable_of_few_people_is_left_to_the_tree():
    model = th.pcth(th.read("example:agency"))
    model.minimize(
        model.cost + model.max(map(model.assigned, list(model.instance.expert_by_id)[:3]))
    )
    assert not CaseSplit.suits(search_of(model))
    assert CaseSplit.suits(search_of(lightest_load(8)))
