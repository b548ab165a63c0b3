"""Each model in models/ against enumeration of what it is meant to say."""

import functools
import itertools
import runpy
from fractions import Fraction

import numpy as np
import pytest
from enumeration import optimum
from random_models import RandomModel, best_value, state_problem
from samples import ROOT, small

INSTANCES = [RandomModel(seed).instance for seed in range(12)]
AGENCIES = {"north": ["e0", "e1"], "south": ["e2"]}
DISTANCES = {("e0", "e1"): 3, ("e2", "e0"): 1, ("e1", "e2"): 2}
SCENARIOS = [["p0"], ["p1"]]


def solved(script, instance, backend, *arguments):
    model = runpy.run_path(str(ROOT / "models" / f"{script}.py"))[script](instance, *arguments)
    result = model.solve(backend=backend)
    assert (result.status in ("optimal", "infeasible"), model.check(result)) == (True, [])
    return result


@pytest.mark.parametrize("problem", ["pcth", "pfth"])
def test_the_papers_problems_from_an_empty_model(backend, problem):
    for instance in map(small, range(18)):
        best = optimum(instance, problem)
        assert solved(problem, instance, backend).cost == pytest.approx(best and float(best))


def limited(m):
    return [expert for expert in m.instance.experts if expert.limit is not None]


def fewest_people(m):
    m.minimize(100 * m.hired() + m.cost)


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


def communication(m):
    shared = itertools.product(DISTANCES.items(), m.instance.project_by_id)
    m.minimize(m.cost + sum(far * m.assign[a, p] * m.assign[b, p] for ((a, b), far), p in shared))


def lightest_load(m):
    m.add(m.cost <= 3)
    m.minimize(100 * functools.reduce(np.maximum, map(m.assigned, m.hire)) + m.cost)


def partial_coverage(m):
    for p in m.instance.projects:
        m.add(2 * sum(m.assigned(m.holders(s), p.id) > 0 for s in p.skills) >= len(p.skills))
    for expert in limited(m):
        m.add(m.assigned(expert.id) <= expert.limit)


def overtime(m):
    for expert in limited(m):
        m.add(m.assigned(expert.id) <= expert.limit + 1)
        m.objective = (
            m.objective + (m.assigned(expert.id) > expert.limit) * m.number(expert.cost) / 4
        )


def two_stage(m):
    """Someone who works in one scenario of two is cheaper late, and one who works in both early."""
    shares = np.array([0, Fraction(3, 4), 1], dtype=object)
    times = {e: sum(m.assigned(e, projects) > 0 for projects in SCENARIOS) for e in m.hire}
    m.minimize(sum(shares[times[e.id]] * m.number(e.cost) for e in m.instance.experts))


def one_skill_each(m):
    """By Hall's theorem, any k of a project's skills are held by k of its people."""
    for p in m.instance.projects:
        for size in range(1, len(p.skills) + 1):
            for skills in itertools.combinations(p.skills, size):
                m.add(m.assigned({e for s in skills for e in m.holders(s)}, p.id) >= size)


VARIANTS = {
    fewest_people: ("pcth",),
    fair_loads: ("pcth",),
    agencies: ("pcth", AGENCIES, 2),
    resilient: ("pcth",),
    communication: ("pcth", DISTANCES),
    lightest_load: ("pfth", 3),
    partial_coverage: ("custom", 0.5),
    overtime: ("pfth", 1, 0.25),
    two_stage: ("pfth", SCENARIOS, 1.5),
    one_skill_each: ("pcth",),
}


@functools.cache
def truth(meaning):
    return [best_value(instance, VARIANTS[meaning][0], meaning) for instance in INSTANCES]


def as_one_number(result):
    values = [goal.value for goal in result.goals]
    return functools.reduce(lambda a, b: 100 * a + b, values) if result.has_team else None


@pytest.mark.parametrize("meaning", VARIANTS)
def test_the_variants(backend, dealt, meaning):
    assert len(set(truth(meaning))) > 2
    for instance, best in dealt(zip(INSTANCES, truth(meaning), strict=True)):
        result = solved(meaning.__name__, instance, backend, *VARIANTS[meaning][1:])
        assert as_one_number(result) == best
