"""The modelling contract: what expressions say, what misuse is told, and what results hold."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import teamhire_cp as th
from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.language.builder import specification_of


@pytest.fixture
def model(paper):
    return th.pcth(paper)


def test_expressions_print_readably(model):
    office = model.boolean("office")
    assert list(map(repr, (
        2 * model.hired(["A", "B"]) <= model.hired(),
        model.cost + 0.1 * office - 3,
        -model.assigned(model.holders("a"), "1") / 3 == 1 - office,
        model.assigned({"A": 1.5, "B": -2}) >= model.assigned(projects="2"),
        model.hired(list("ABCDE")),
    ))) == [
        "2*hired(['A', 'B']) <= hired()",
        "cost + 0.1*office - 3",
        "-1/3*assigned(holders('a'), '1') == -office + 1",
        "assigned({'A': 1.5, 'B': -2}) >= assigned(projects='2')",
        "hired(['A', 'B', 'C', ... 5 in all])",
    ]  # fmt: skip
    assert repr(sum(model.hired("A") for _ in range(50_000))).endswith("... (50,000 terms)")


def test_a_running_sum_leaves_its_earlier_values_alone(model):
    start = sum(model.hired(name) for name in "ABCDEFGHAB")
    one, other = start + model.hired("C"), start - model.hired("D")
    assert [len(e.terms) for e in (start, one, other, start + start)] == [10, 11, 11, 20]
    assert (one.terms[-1][0], other.terms[-1][0]) == (1, -1)


@pytest.mark.parametrize(
    ("misuse", "advice"),
    [
        (lambda m: m.hired("a"), "no expert 'a' .did you mean 'A'"),
        (lambda m: m.assigned("A", ["1", "9"]), "no project '9'"),
        (lambda m: m.assigned("1", "A"), "no expert '1'"),
        (lambda m: m.holders("nothing"), "no skill 'nothing'"),
        (lambda m: m.hired(7), "an id, some ids, or a mapping"),
        (lambda m: m.hired({"A": float("nan")}), "weight of 'A' must be finite"),
        (lambda m: m.hired() * m.cost, r"neither side is 0 or 1.*sum\(\(x >= k\) \* y"),
        (lambda m: m.cost / m.hired(), "multiply it out"),
        (lambda m: m.hired() ** 2, r"model\.max"),
        (lambda m: m.hired() % 2, r"x - 3 \* q"),
        (lambda m: max(m.hired(), m.cost), "model.max and model.min for Python's own"),
        (lambda m: m.hired() >= 1 | m.cost, "in parentheses"),
        (lambda m: (m.hired() >= 1) or (m.cost <= 3), r"\(a\) \| \(b\)"),
        (lambda m: m.max([]), "at least one item"),
        (lambda m: m.max({"A": m.cost}), "expected a number"),
        (lambda m: m.any("AB"), "expected a number"),
        (lambda m: m.add(m.cost <= 5, penalty=-1), "a penalty must not be negative"),
        (lambda m: m.add(m.cost <= 5, penalty=m.hired()), "a penalty must be a number"),
        (lambda m: m.together({"A": 1}), "must be a pair of ids"),
        (lambda m: m.together([("A", "B")]), "a mapping from pairs of ids"),
        (lambda m: m.assigned(pairs={("1", "A"): 1}), "no expert '1'"),
        (lambda m: m.assigned(pairs=pd.DataFrame({"1": {"A": 1}, "2": {"B": 1}})), "fillna"),
        (lambda m: m.remove("nothing"), "no constraint 'nothing'"),
        (lambda m: m.remove(m.cost <= 5), "the handle that add returned"),
        (lambda m: m.evaluate(m.cost, th.Result(status="unknown")), "a result with a team"),
        (lambda m: 1 / m.hired(), "multiply it out"),
        (lambda m: 1 <= m.hired() <= 2, "add x >= 1 and x <= 2 apart"),
        (lambda m: 1 if m.hired() >= 1 else 0, "only_if"),
        (lambda m: m.hired() or 1, "no value until"),
        (lambda m: m.hired() + th.Model(m.instance).hired(), "another model"),
        (lambda m: m.add(th.Model(m.instance).hired() >= 1), "another model"),
        (lambda m: m.minimize(th.Model(m.instance).cost), "another model"),
        (lambda m: m.add(m.hired()), "expected a constraint"),
        (lambda m: m.add(m.cost <= 5, only_if=m.hired()), "must be 0 or 1"),
        (lambda m: [m.boolean("x"), m.integer("x", 0, 3)], "'x' already"),
        (lambda m: m.integer("x", 2, 1), "low <= high"),
        (lambda m: m.solve(problem="pfth"), "make another"),
        (lambda m: m.add(True) and m.solve(method="expert-greedy"), "cannot honour"),
        (lambda m: m.then_minimize(m.hired()) or m.solve(method="expert-greedy"), "cannot honour"),
    ],
)
def test_misuse_is_told_what_to_write_instead(model, misuse, advice):
    with pytest.raises(th.InputError, match=advice):
        misuse(model)


def test_numpy_pandas_and_empty_sums_fit_in(model):
    weights = pd.Series({"G": 0.1, "H": 0.2}, dtype="float32")
    model.add(np.float64(2) * model.hired(weights) <= np.float32(0.6))
    model.add(model.hired(pd.Series(["C"])) + model.hired([]) + sum([]) >= np.int64(1))
    model.add(sum([]) <= 1)
    assert model.solve().cost == 21
    model.add(sum([]) >= 1, "nothing is something")
    assert model.explain().conflict.constraints == ("nothing is something",)


def test_rows_are_sorted_by_shape_however_they_are_written(agency):
    by_pairs = th.Model(agency)
    for project in agency.projects:
        for skill in project.skills:
            pairs = (by_pairs.assigned(e, project.id) for e in by_pairs.holders(skill))
            by_pairs.add(0.5 * sum(pairs) >= 0.25)
    for expert in agency.experts:
        load = sum(by_pairs.assigned(expert.id, project.id) for project in agency.projects)
        by_pairs.add(load <= expert.limit * by_pairs.hired(expert.id))
    by_pairs.add(by_pairs.cost / 2 <= 40_000)
    written, built_in = (compiled(specification_of(m)) for m in (by_pairs, th.pcth(agency)))
    assert (len(written.rows), written.needs.nnz) == (0, built_in.needs.nnz)
    assert list(written.limit) == list(built_in.limit)
    assert written.real(written.objective_limit) == 80_000


def test_a_result_is_about_the_objective_and_is_stored_whole(model, paper, tmp_path):
    bonus = model.integer("bonus", -2, 5)
    model.add(bonus <= model.hired(list("AB")) - 1, "earned")
    model.maximize(1.5 * bonus - model.cost)
    result = model.solve()
    assert (result.status, result.objective_name, result.values) == (
        "optimal",
        "custom",
        {"bonus": 0},
    )
    assert (result.objective, result.objective_bound, result.gap, result.cost) == (-22, -22, 0, 22)
    assert (result.bound, model.check(result), th.check(paper, result)) == (None, [], [])
    for suffix in (".json", ".xlsx", ".html"):
        th.write_result(paper, result, tmp_path / f"plan{suffix}")
    assert "<b>-22</b>objective" in (tmp_path / "plan.html").read_text("utf-8")
    unproved = replace(result, status="feasible", objective_bound=-20, gap=2 / 22)
    th.write_result(paper, unproved, tmp_path / "unproved.html")
    assert "<b>-20</b>no plan does better" in (tmp_path / "unproved.html").read_text("utf-8")
    assert th.read_result(tmp_path / "plan.json") == result
    assert model.solve(start=result, time_limit=0).objective == result.objective
    for change, fault in (
        ({"values": {"bonus": 3}}, "earned: 3 is not <= "),
        ({"values": {"bonus": 9}}, "values: 'bonus' is 9"),
        ({"values": {}}, "values: 'bonus' is missing"),
        ({"objective": -1, "objective_bound": -1}, "objective: given as -1"),
    ):
        assert model.check(replace(result, **change))[0].startswith(fault)


@pytest.mark.parametrize("when", [0, 1])
def test_a_condition_on_many_hires_is_stated_for_each(paper, when):
    model = th.pcth(paper)
    office = model.boolean("office")
    model.add(model.hired(list("CDG")) <= 0, only_if=office if when else 1 - office)
    assert len(compiled(specification_of(model)).rows) == 3
    model.minimize(model.cost + 2 * (1 - office if when else office))
    assert model.solve().objective == 23


def test_the_gap_counts_the_objectives_constant(backend, hard):
    model = th.pcth(hard)
    model.maximize(5000 - model.cost)
    result = model.solve(backend=backend, gap=0.9)
    assert (result.status, result.stop_reason) == ("feasible", "gap")
    assert result.gap == pytest.approx(1 - result.objective / result.objective_bound)


def test_explain_speaks_of_named_constraints(backend, model):
    model.add(model.hired(list("CD")) <= 1, "not both")
    model.add(model.hired() <= 7, "harmless")
    for name in "CD":
        model.add(model.assigned(name) >= 1, "both at work")
    why = model.explain(backend=backend)
    assert (why.conflict.constraints, why.conflict.projects) == (("not both", "both at work"), ())
    (repair,) = why.repairs
    assert (len(repair.drop_constraints), repair.smallest, why.conflict.minimal) == (1, True, True)
    assert repair.apply(model).solve().status == "optimal"
    assert model.solve().status == "infeasible"


def test_explain_measures_losses_in_the_objective(model):
    model.maximize(-2 * model.cost)
    loss = next(loss for loss in model.explain().losses if loss.expert == "H")
    assert (loss.extra_cost, loss.proved) == (2, True)


def test_native_results_have_the_values_of_all_variables(backend, model):
    model.add(model.integer("size", 3, 9) == model.hired())
    native = model.to(backend, pairs="useful")
    mine = {
        "cpsat": lambda: native.model.new_int_var(0, 99, "twice"),
        "scip": lambda: native.model.addVar("twice", "I"),
        "cvxpy": lambda: cp.Variable(integer=True, name="twice"),
    }[backend]()
    native.add(mine == 2 * native.variables["size"])
    assert native.solve().values == {"size": 5, "twice": 10}
    left_out = {(e, p) for e in native.hire for p in "1234"} - set(native.assign)
    with pytest.raises(KeyError, match="left out as useless"):
        native.assign[min(left_out)]


def test_pairs_are_never_all_listed(monkeypatch):
    instance = th.generate(experts=400, projects=30, seed=1)
    model = th.pcth(instance)
    model.minimize(model.cost + model.assigned())
    monkeypatch.setattr("teamhire_cp.compiler.problem.Problem.useful_pairs", None)
    assert model.solve(gap=0.03).gap <= 0.03
