"""Within its range a solver gets the rows as they are; beyond it, no claim rests on its word."""

import itertools
import random

import numpy as np
import pytest

import teamhire_cp as th
from teamhire_cp import backends
from teamhire_cp.backends import digits
from teamhire_cp.backends.base import Listener, Settings
from teamhire_cp.backends.leading_digits import Node, Step
from teamhire_cp.backends.ranges import FLOATING, Range
from teamhire_cp.compiler.arrays import ints
from teamhire_cp.compiler.formulation import Objective
from teamhire_cp.compiler.program import Program
from teamhire_cp.running.clock import Clock

NARROW = Range(term=150, total=400, digit=10, is_exact=True)
CREW = th.Instance(
    [
        th.Expert("ana", 4, ["sql"]),
        th.Expert("bo", 3, ["css"]),
        th.Expert("cy", 8, ["sql", "css"]),
        th.Expert("di", 2, ["go"]),
    ],
    [th.Project("shop", ["sql", "css"])],
)


def points(program):
    return map(np.array, itertools.product(*(range(int(most) + 1) for most in program.upper)))


def random_sum(seed):
    r, program = random.Random(seed), Program()
    columns = program.integers("x", np.arange(3), upper=[1, 1, 2]).columns
    weights = [r.choice([-1, 1]) * r.randint(0, r.choice([3, 900, 5000])) for _ in columns]
    return r, program, Objective(columns, np.array(weights, dtype=object))


@pytest.mark.parametrize("seed", range(40))
def test_digits_say_the_same_as_a_row_and_rounding_says_no_more(seed):
    r, program, total = random_sum(seed)
    least = total.at(r.choice(list(points(program)))) + r.randint(-1, 1)
    program.exactly_at_least("row", *total, least)
    allowed = {tuple(x) for x in points(program) if total.at(x) >= least}
    exact, loose = digits.in_digits(program, NARROW), digits.rounded(program, NARROW)
    assert NARROW.covers(exact)
    assert NARROW.covers(loose)
    assert {tuple(x[:3]) for x in filter(exact.checker(), points(exact))} == allowed
    assert set(map(tuple, filter(loose.checker(), points(loose)))) >= allowed


@pytest.mark.parametrize("seed", range(40))
def test_the_nodes_of_an_objective_lose_no_solution_and_overrate_none(seed):
    _, program, total = random_sum(seed)
    nodes, settled = [Node(total)], set()
    while nodes:
        step = Step.of(nodes.pop(), program, NARROW, cutoff=10**6)
        assert len(step.more.variables) <= 1
        both = Program([*program.variables, *step.more.variables])
        every = np.array(list(points(both)))
        inside = list(every[(every @ step.more.matrix().T >= step.more.least).all(axis=1)])
        if inside and step.divisor > 1:
            nodes += step.children(min(inside, key=step.objective.at), program)
        elif inside:
            settled |= {(tuple(x[:3]), step.floor + step.objective.at(x)) for x in inside}
    assert settled >= {(tuple(x), total.at(x)) for x in points(program)}
    assert all(value >= total.at(np.array(x)) for x, value in settled)


def heaviest(high, loads):
    model = th.pcth(CREW)
    top = model.integer("top", 0, high)
    for weights in loads:
        model.add(top >= model.hired(dict(zip(CREW.expert_by_id, weights, strict=True))))
    model.minimize(model.cost + top)
    return model


def test_rows_within_range_are_handed_over_as_they_are(backend, tmp_path):
    model = heaviest(100_000, [[31_007, 12_345, 40_001, 9], [20_011, 25_013, 44_444, 9]])
    result = model.solve(backend=backend)
    assert (result.status, result.objective, result.warnings) == ("optimal", 44_452, ())
    model.export(tmp_path / "model.lp")
    assert "- 31007 hire.ana" in (tmp_path / "model.lp").read_text()


@pytest.mark.parametrize("formulation", ["tuned", "strong"])
def test_cpsat_takes_over_a_wide_integer_and_says_so(backend, formulation):
    model = heaviest(10**9, [[310_000_007, 120_000_001, 430_000_006, 9]])
    result = model.solve(backend=backend, formulation=formulation)
    assert (result.status, result.objective, result.team) == ("optimal", 430_000_014, ("cy",))
    assert ["CP-SAT took over" in warning for warning in result.warnings] == [True] * (
        backend != "cpsat"
    )


def test_a_long_row_that_is_not_tight_stays_with_the_solver(backend):
    model = th.pcth(CREW)
    model.add(model.hired({"ana": 700_000.01, "bo": 600_000.02, "cy": 1.03}) <= 1_000_000)
    result = model.solve(backend=backend)
    assert (result.status, result.team, result.warnings) == ("optimal", ("cy",), ())


def test_a_native_model_beyond_range_keeps_its_plan_and_drops_the_proof(backend):
    native = heaviest(10**9, [[310_000_007, 120_000_001, 430_000_006, 9]]).to(backend)
    untouched = native.solve()
    assert (untouched.status, untouched.objective, untouched.warnings) == (
        "optimal",
        430_000_014,
        (),
    )
    native.add(native.hire["cy"] <= 0)
    result = native.solve()
    assert result.team == ("ana", "bo")
    if backend != "cpsat":
        assert (result.status, result.objective_bound) == ("feasible", 430_000_014)
        assert "not taken as proof" in result.warnings[0]


def test_an_objective_that_is_shifted_past_what_doubles_hold(backend):
    model = th.pcth(CREW)
    idle = [model.integer(f"idle {n}", -(10**9), 10**9) for n in range(30)]
    for variable in idle:
        model.add(variable >= 0)
    model.minimize(model.cost + 7 * 10**6 * sum(idle))
    result = model.solve(backend=backend, start=["cy"])
    assert (result.status, result.objective) == ("optimal", 7)


def test_cpsat_does_not_presolve_rows_that_pass_32_bits():
    """With its presolve, a few of these come out too dear, or infeasible."""
    teams = np.array(list(itertools.product((0, 1), repeat=10)))
    for seed in range(400):
        r, program = np.random.default_rng(seed), Program()
        hires, cost = program.integers("hire", np.arange(10)).columns, r.integers(1, 1000, 10)
        rows = [r.permutation([1] * 4 + [0] * 6) for _ in range(5)]
        rows += list(r.integers(-(10**10), 10**10, (3, 10)))
        sides = [1] * 5 + [row @ teams[-1 - seed] for row in rows[5:]]
        for row, side in zip(rows, sides, strict=True):
            program.exactly_at_least("row", hires, row.astype(object), int(side))
        solver = backends.load("cpsat")()
        solver.extend(program, Clock())
        solver.minimize(hires, cost.tolist())
        valid = (teams @ np.array(rows).T >= sides).all(axis=1)
        bound = solver.solve(Settings(), Clock(), None, Listener()).bound
        assert bound == min(teams[valid] @ cost, default=np.inf), seed


def test_a_term_counts_with_its_variables_width():
    weights, narrow, wide = np.array([9999, -1], dtype=object), ints([1, 9]), ints([10**5, 9])
    assert (FLOATING.covers_row(weights, narrow), FLOATING.covers_row(weights, wide)) == (
        True,
        False,
    )


@pytest.mark.parametrize(
    ("scores", "mean"),
    [
        ({"ana": 10**18 - 1, "bo": 10**18, "di": 10**18 + 1, "cy": 10**18 - 9}, 10**18),
        ({"ana": 0.29999999999999993, "bo": 0.3, "di": 0.3000000000000001, "cy": 1 / 7}, 0.3),
        ({"ana": -1e-250, "bo": 0, "di": 1e-250, "cy": -1e200}, 0),
    ],
)
def test_an_idle_hire_that_mends_a_row_by_a_hair_is_not_discarded(backend, scores, mean):
    model = th.pcth(CREW)
    model.add(model.hired(scores) >= mean * model.hired())
    result = model.solve(backend=backend)
    assert (result.status, result.team) == ("optimal", ("ana", "bo", "di"))


def test_an_assignment_whose_weight_would_underflow_is_not_discarded(backend):
    model = th.pcth(CREW)
    model.add(model.assigned({"cy": 1e200, "di": 1e-250}) - 1e200 * model.hired("cy") >= 1e-250)
    assert model.solve(backend=backend).assignments == {"shop": ("ana", "bo", "di")}


def test_totals_may_pass_the_largest_amount_but_not_the_largest_float():
    dear = CREW.replace(experts=[th.Expert(e.id, 1e300, e.skills) for e in CREW.experts[:2]])
    assert th.solve(dear).cost == 2 * 10**300
    model = th.pcth(dear)
    model.minimize(1e9 * model.cost)
    with pytest.raises(th.InputError, match="objective could pass"):
        model.solve()
