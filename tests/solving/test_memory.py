"""Solving an edited model again: the same answers, from what still holds."""

import pickle
import random

import pytest
import tuned
from engine_cases import Endless, relax
from logical_models import logical_model
from samples import seeds

import teamhire_cp as th
from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.compiler.referee import Referee
from teamhire_cp.engine.bound.master import Master
from teamhire_cp.engine.bound.warm_start import SavedLp
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.presolve import presolve
from teamhire_cp.language.builder import specification_of
from teamhire_cp.running.incumbent import Incumbent
from teamhire_cp.running.options import Options


def recalled(result):
    return {step.found for step in result.trace if step.stage == "earlier solve"}


def test_edits_of_random_models_match_enumeration(backend, dealt):
    for case in map(logical_model, dealt(seeds(18))):
        (model, write), settings = case.model(), {"backend": backend, "threads": 1}
        case.assert_exact(tuned.solve(model, tuned.ENGINE, **settings))
        for number, (tree, condition, penalty) in enumerate(case.constraints):
            model.remove(name := f"c{number}")
            looser = tuned.solve(model, tuned.ENGINE, **settings)
            best = min(case.losses(case.plans, case.goals, without=name), default=None)
            signed = [float(s * loss) for (s, _), loss in zip(case.goals, best or (), strict=False)]
            assert [float(goal.value) for goal in looser.goals if goal.proved] == signed, case.seed
            model.add(write(tree), name, condition and write(condition), penalty=penalty)
            case.assert_exact(tuned.solve(model, tuned.ENGINE, **settings))


@pytest.mark.parametrize("seed", seeds(6))
def test_edits_that_presolve_sees_match_fresh_solves(seed):
    """There are twins and copies of projects, which each edit may tell apart."""
    instance = th.generate(experts=30, projects=8, skills=5, project_skills=(1, 3), seed=seed)
    model, draw, handles = th.pcth(instance), random.Random(seed), []
    for _ in range(8):
        again, fresh = tuned.solve(model, tuned.ENGINE, threads=1), model.copy().solve()
        assert (again.status, again.objective) == (fresh.status, fresh.objective)
        if handles and (not again.has_team or draw.random() < 0.3):
            model.remove(handles.pop(draw.randrange(len(handles))))
        else:
            project, staff = draw.choice(list(again.assignments.items()))
            where = draw.choice([project, None])
            penalty = draw.choice([None, None, 5])
            handles.append(model.add(model.assigned(staff[0], where) == 0, penalty=penalty))


def test_what_is_remembered(paper):
    model = th.pcth(paper)
    assert recalled(model.solve()) == set()
    without_h = model.add(model.hired("H") == 0)
    assert (recalled(result := model.solve()), result.cost) == ({"bound"}, 22)
    model.remove(without_h)
    assert (recalled(result := model.solve()), result.cost) == ({"bound", "plan"}, 21)
    assert [stage.stage for stage in result.stages if stage.calls] == ["compiling the model"]
    assert recalled(pickle.loads(pickle.dumps(model)).solve()) == {"bound", "plan"}
    model.maximize(-model.cost + 5 * model.hired("A"))
    assert recalled(model.solve()) == {"plan"}


def test_a_bound_is_forgotten_with_its_constraint(paper):
    model = th.pcth(paper)
    for options in ({}, {"penalty": 2}):
        handles = [model.add(model.hired() <= 0, **options) for _ in range(2)]
        values = [model.solve().objective]
        for handle in handles:
            model.remove(handle)
            values.append(model.solve().objective)
        assert values == ([25, 23, 21] if options else [None, None, 21])


@pytest.mark.parametrize("other", [{"backend": "scip"}, {"seed": 1}, {"formulation": "strong"}])
def test_a_copy_another_solver_and_another_seed_start_afresh(paper, other):
    (model := th.pcth(paper)).solve()
    assert recalled(model.solve(**other)) == recalled(model.copy().solve()) == set()


def search_of(model):
    spec, clock, options = specification_of(model), Endless(), Options(threads=1)
    incumbent = Incumbent(Referee(spec, problem := compiled(spec)), options, clock)
    return Search(incumbent, presolve(problem), options, clock, "test")


def test_the_lp_goes_on_where_it_was_although_an_edit_splits_a_kind():
    instance = th.generate(experts=300, projects=20, seed=2)
    twins = [th.Project(f"{p.id} again", p.skills) for p in instance.projects[:10]]
    model = th.pcth(instance.replace(projects=[*instance.projects, *twins]))
    model.add(model.hired() <= 100)
    root = relax(before := search_of(model))
    model.add(model.assigned(projects=twins[0]) <= 20)
    after, saved = search_of(model), SavedLp.of(root.master.state, before.reduction)
    start = saved.carried_to(after.reduction)
    assert after.problem.n_kinds == before.problem.n_kinds + 1
    assert len(start.cuts.keys) >= len(saved.start.cuts.keys) > 0
    warm, cold = Master(after, start).solve(1).bound, Master(after).solve(1).bound
    assert cold < 0.9 * root.bound < 0.99 * root.bound < warm
