"""Each model in models/ against enumeration of what it is meant to say."""

import functools
import runpy

import pytest
from enumeration import optimum
from random_models import RandomModel, best_value, state_problem
from samples import ROOT, small

import teamhire_cp as th

INSTANCES = [RandomModel(seed).instance for seed in range(12)]
AGENCIES = {"north": ["e0", "e1"], "south": ["e2"]}


def solved(script, instance, backend, *arguments):
    model = th.Model(instance)
    runpy.run_path(str(ROOT / "models" / f"{script}.py"))["state"](model, *arguments)
    result = model.solve(backend=backend)
    assert (result.status in ("optimal", "infeasible"), model.check(result)) == (True, [])
    return result


@pytest.mark.parametrize("problem", ["pcth", "pfth"])
def test_the_papers_problems_from_an_empty_model(backend, problem):
    for instance in map(small, range(18)):
        best = optimum(instance, problem)
        assert solved(problem, instance, backend).cost == pytest.approx(best and float(best))


def fewest_people(m):
    m.minimize(m.hired())


def fair_loads(m):
    for one in m.hire:
        for other in m.hire:
            m.add(m.assigned(one) <= m.assigned(other) + 1, only_if=m.hired(other))


def agencies(m):
    m.minimize(m.cost + sum(2 * (m.hired(people) > 0) for people in AGENCIES.values()))


def resilient(m):
    assign = m.assign
    for lost in m.hire:
        m.assign = {pair: jobs * (pair[0] != lost) for pair, jobs in assign.items()}
        state_problem(m, "pfth")


@functools.cache
def truth(meaning):
    return [best_value(instance, "pcth", meaning) for instance in INSTANCES]


@pytest.mark.parametrize("meaning", [fewest_people, fair_loads, agencies, resilient])
def test_the_variants(backend, meaning):
    arguments = (AGENCIES, 2) if meaning is agencies else ()
    results = [solved(meaning.__name__, instance, backend, *arguments) for instance in INSTANCES]
    found = [
        len(r.team) if meaning is fewest_people and r.has_team else r.objective for r in results
    ]
    assert found == truth(meaning)
    assert len(set(found)) > 2
