"""A person's own variables as contracts: the same plans, and a bound that sees outsiders."""

from engine_cases import relax, search_of, shaped_cases
from samples import seeds

import teamhire_cp as th
from teamhire_cp.compiler.copies import add_paths
from teamhire_cp.compiler.formulation import formulate


def test_every_plan_has_one_in_contracts_that_is_no_worse():
    restated = 0
    for case in shaped_cases(3 * seed for seed in seeds(90)):
        problem, reduction = case.problem, case.search.reduction
        if reduction.contracts and reduction.origin is not None:
            restated += 1
            for plan, value in case.plans:
                stated = formulate(problem, problem.pairs_of(plan), by_pair=True)
                values = add_paths(stated).values(plan)
                assert stated.program.checker()(values), case
                assert problem.value_of(plan) <= value, case
                restored = reduction.restore(plan)
                assert case.incumbent.problem.value_of(restored) == problem.value_of(plan), case
                assert case.search.offer(plan), case
    assert restated > 10


def overtime(by_hand):
    """Twelve jobs. The cheap one does three for 2 + 2 * 1, and three others three for 6 + 2 * 3."""
    experts = [th.Expert("cheap", 1, ["a"]), *(th.Expert(f"e{n}", 3, ["a"]) for n in range(200))]
    instance = th.Instance(experts, [th.Project(f"p{n}", ["a"]) for n in range(12)])
    model, paid = th.pfth(instance), 0
    for expert in experts:
        load = model.assigned(expert.id)
        extra = model.integer(expert.id, 0, 2) if by_hand else model.max([load - 1, 0])
        model.add(load <= 1 + extra if by_hand else extra <= 2)
        paid += expert.cost * extra
    model.minimize(2 * model.cost + paid)
    return model


def test_the_lp_has_each_persons_convex_hull_however_it_is_written():
    for by_hand in (False, True):
        search = search_of(overtime(by_hand))
        relax(search)
        assert not len(search.problem.upper)
        assert search.problem.real(search.incumbent.bound) == 4 + 3 * 12


def test_the_variables_of_a_model_by_hand_come_back_in_the_result():
    result = overtime(by_hand=True).solve()
    assert (result.status, result.objective) == ("optimal", 40)
    assert {name for name, extra in result.values.items() if extra == 2} == set(result.team)
