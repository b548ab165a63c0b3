"""Adding many constraints, soft ones, removing, copying and evaluating."""

import numpy as np
import pandas as pd
import pytest

import teamhire_cp as th


@pytest.fixture
def model(paper):
    return th.pcth(paper)


def test_logic_prints_as_it_was_written(model):
    a, size = model.hired("A"), model.assigned(projects="1")
    assert list(map(repr, (
        (size >= 1) | ~(size != 2) | a,
        2 * (size > 1) + a * size - abs(size - 1),
        (a & (size < 3)).implies(model.min(size, 2) == a),
        model.together({("B", "A"): 2, ("C", "D"): 1}, "1"),
    ))) == [
        "(assigned(projects='1') >= 1) | ~(assigned(projects='1') != 2) | hired('A')",
        "2*(assigned(projects='1') > 1) + (hired('A') * assigned(projects='1'))"
        " - abs(assigned(projects='1') - 1)",
        "(hired('A') & (assigned(projects='1') < 3))"
        ".implies(min(assigned(projects='1'), 2) == hired('A'))",
        "together({('A', 'B'): 2, ... 2 in all}, '1')",
    ]  # fmt: skip


@pytest.mark.parametrize(
    "holder", [list, iter, pd.Series, pd.DataFrame, lambda items: [items[:1], items[1:]]]
)
def test_any_iterable_of_constraints_is_added_and_removed_as_one(model, holder):
    handle = model.add(holder([model.hired("H") == 0, model.hired("B"), True, np.True_]))
    assert {"B", "H"} & set(model.solve().team) == {"B"}
    model.remove(handle)
    assert model.solve().cost == 21
    with pytest.raises(th.InputError, match="removed already"):
        model.remove(handle)


def test_nothing_is_added_if_one_item_is_no_constraint(model):
    with pytest.raises(th.InputError, match="expected a constraint"):
        model.add([model.hired() <= 0, "and this"])
    assert model.solve().cost == 21


def test_a_name_removes_all_that_have_it_and_a_copy_keeps_its_own(model):
    model.add(model.hired("H") == 0, "left")
    model.add(model.hired("C") == 0, "left", penalty=100)
    handle = model.add(model.hired("B") == 1)
    twin = model.copy()
    with pytest.raises(th.InputError, match="did you mean 'left'"):
        model.remove("lef")
    model.remove("left")
    model.remove("hired('B') == 1")
    twin.remove(handle)
    assert (model.solve().objective_name, model.solve().cost) == ("cost", 21)
    assert "H" not in twin.solve().team


def test_a_variable_of_another_copy_is_found_however_deep(model):
    twin = model.copy()
    deep = model.max(abs(twin.boolean("theirs") - 2), 0) >= 1
    for use in (model.add, model.minimize, model.then_maximize, model.add):
        with pytest.raises(th.InputError, match="another copy"):
            use(deep)


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_each_broken_soft_constraint_worsens_the_first_goal_and_is_named(model, sense, tmp_path):
    sign = 1 if sense == "minimize" else -1
    model.add([model.hired() <= n for n in (1, 2, 8)], "small", penalty=0.25)
    model.add(model.hired("H") == 0, only_if=model.hired() >= 2, penalty=0.5)
    getattr(model, sense)(sign * model.cost)
    result = model.solve()
    assert (result.cost, result.objective, result.values) == (21, sign * 22, {})
    assert result.broken == {"small": 2, "hired('H') == 0 only if hired() >= 2": 1}
    th.write_result(model.instance, result, tmp_path / "result.json")
    assert th.read_result(tmp_path / "result.json") == result
    hidden = th.Result(**{**vars(result), "broken": {}})
    assert [fault.split(":")[0] for fault in model.check(hidden)] == ["broken"]


def test_check_says_which_logical_constraint_a_plan_breaks(model):
    result = model.solve()
    model.add(model.hired("H").implies(model.hired("A")), "company")
    model.add(model.max(model.assigned(e) for e in "ABCDEFGH") < 1, "idle")
    first, second = model.check(result)
    assert (first, second[:6], second[-11:]) == (
        "company: it does not hold",
        "idle: ",
        " is not < 1",
    )


def test_pair_weights_as_a_mapping_a_table_and_a_series(model):
    table = pd.DataFrame({"1": [1, 0.1], "2": [0, 4], "3": [2, 0]}, index=["C", "H"])
    everywhere = th.Result(
        status="feasible",
        team=["C", "H"],
        assignments=dict.fromkeys("12", ("C", "H")),
    )
    for weights in (table, table.stack(), table.stack().to_dict()):
        assert model.evaluate(model.assigned(pairs=weights), everywhere) == 5.1
        assert model.evaluate(model.assigned({"H": 2}, "2", pairs=weights), everywhere) == 8
    square = pd.DataFrame([[1, 3], [3, 0]], index=["C", "H"], columns=["C", "H"])
    assert model.evaluate(model.together(square), everywhere) == 2 * (1 + 3 + 3)


def test_evaluate_refuses_a_result_of_another_model(model, agency):
    early = model.solve()
    with pytest.raises(th.InputError, match="only one of them has 'late'"):
        model.evaluate(model.boolean("late"), early)
    with pytest.raises(th.InputError, match="not of this model"):
        model.evaluate(model.cost, th.solve(agency))


def test_float_noise_within_logic_and_extremes_is_warned_of(model):
    third = model.hired() * (1 / 3)
    model.add((third >= 2) | model.hired("A"), "either")
    model.add(model.max(third, 1) >= 2, "greater", penalty=1)
    model.add(model.max(third, 1) >= 1.5, "harmless")
    (warning,) = model.solve().warnings
    assert warning.endswith("either, greater")


def test_a_native_model_and_a_file_say_that_they_leave_later_goals_out(model, tmp_path, caplog):
    model.then_minimize(model.assigned())
    model.export(tmp_path / "model.lp")
    assert caplog.messages == list(model.to().solve().warnings)
    assert "later goals are left out" in caplog.messages[0]


def test_logic_on_optional_projects_gains_nothing_from_work_on_a_declined_one(backend):
    people = [th.Expert(name, 1, ["sql"], 1) for name in "ab"]
    work = [th.Project("p", ["sql"], value=5), th.Project("q", ["go"], value=9)]
    model = th.pcth(th.Instance(people, [*work, th.Project("r", ["sql"], value=3)]))
    model.add(model.staffed("p") ^ model.staffed("r"))
    model.maximize(model.value - model.cost + 7 * (model.assigned(projects="q") >= 1))
    result = model.solve(backend=backend)
    assert (result.status, result.objective, result.declined) == ("optimal", 4, ("q", "r"))
