"""A person's own variables in presolve: the same plans, and a bound that sees outsiders."""

from dataclasses import replace

from engine_cases import TUNING, relax, search_of, shaped_cases
from samples import seeds

import teamhire_cp as th
from teamhire_cp.compiler.copies import add_paths
from teamhire_cp.compiler.formulation import formulate
from teamhire_cp.engine import own_variables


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


def overtime(by_hand, most=2):
    """Twelve jobs. The cheap one does three for 2 + 2 * 1, and three others three for 6 + 2 * 3."""
    experts = [th.Expert("cheap", 1, ["a"]), *(th.Expert(f"e{n}", 3, ["a"]) for n in range(200))]
    instance = th.Instance(experts, [th.Project(f"p{n}", ["a"]) for n in range(12)])
    model, paid = th.pfth(instance), 0
    for expert in experts:
        load = model.assigned(expert.id)
        extra = model.integer(expert.id, 0, most) if by_hand else model.max([load - 1, 0])
        model.add(load <= 1 + extra if by_hand else extra <= most)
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


def test_with_too_many_contracts_the_rows_are_elastic_and_the_bound_as_good(monkeypatch):
    monkeypatch.setattr(own_variables, "MOST_CONTRACTS", 2)
    own_variables._settings.cache_clear()
    for by_hand, most, optimum in ((False, 2, 40), (True, 2, 40), (True, 11, 2 + 11)):
        search = search_of(overtime(by_hand, most))
        relax(search)
        assert len(search.elastic_rows.room) == 201
        assert search.problem.real(search.incumbent.bound) == optimum
    own_variables._settings.cache_clear()


def test_variables_of_pairs_outside_the_lp_are_priced():
    """With one skill for each person, three skills take three people, whatever they hold."""
    experts = [th.Expert(f"e{n}", 1 + n // 6, list("abc"), 1) for n in range(60)]
    model = th.pcth(th.Instance(experts, [th.Project(f"p{n}", list("abc")) for n in range(4)]))
    for project in model.instance.project_by_id:
        does = {(e.id, s): model.boolean(f"{e.id} {s} {project}") for e in experts for s in "abc"}
        model.add(sum(does[e.id, skill] for e in experts) >= 1 for skill in "abc")
        model.add(
            sum(does[e.id, s] for s in "abc") <= model.assigned(e.id, project) for e in experts
        )
    search = search_of(model, replace(TUNING, few_pairs=0))
    assert len(relax(search).master.pairs) < 4 * len(experts)
    assert search.incumbent.bound == 6 * 1 + 6 * 2
