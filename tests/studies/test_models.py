"""Studies of other objectives and of a user's model, and what a heuristic may ask for."""

import os
import time

import numpy as np
import pytest

import teamhire_cp as th
from teamhire_cp.running.options import Options
from teamhire_cp.studies import analysis, executors
from teamhire_cp.studies.statement import Statement
from teamhire_cp.studies.worker import perform

pytestmark = pytest.mark.usefixtures("_without_figures")
EXPERTS = [th.Expert("ana", 4, ["sql"], 1), th.Expert("bo", 7, ["sql"], 2)]
POOL = th.Instance(EXPERTS, [th.Project("a", ["sql"]), th.Project("b", ["sql"])], name="pool")
VALUED = POOL.replace(
    projects=[th.Project("a", ["sql"], value=20), th.Project("b", ["sql"], value=2)]
)
ANA, BO, BOTH = (
    {"a": [one], "b": [other]} for one, other in (["ana"] * 2, ["bo"] * 2, ["ana", "bo"])
)


def overtime(instance):
    model = th.pfth(instance)
    extra = model.integer("extra", 0, 1)
    model.add(model.assigned("ana") <= 1 + extra)
    model.add(model.assigned("bo") <= 1, name="bo is busy")
    model.minimize(model.cost + 2 * extra)
    return model


def handing_in(plan):
    return lambda instance, seed: plan


def test_a_heuristic_is_scored_and_checked_by_the_model(tmp_path):
    methods = {"ana": handing_in(ANA), "both": handing_in(BOTH), "bo": handing_in(BO)}
    methods["greedy"] = "expert-greedy"
    with pytest.warns(UserWarning, match="cannot honour a model of your own: greedy") as notes:
        runs = th.study(POOL, model=overtime, methods=methods, out=tmp_path, workers=1)
    assert len(notes) == 1
    assert list(runs["method"]) == ["exact", "ana", "both", "bo"]
    assert list(runs["outcome"]) == ["team", "team", "team", "invalid"]
    assert (list(runs["objective"][:3]), list(runs["cost"][:3])) == ([6, 6, 11], [4, 4, 11])
    assert np.allclose(runs["excess"][:3], [0, 0, 5 / 6])
    assert "cannot honour" in (tmp_path / "report.html").read_text("utf-8")
    with pytest.raises(th.InputError, match="other settings: model"):
        th.study(POOL, model=lambda case: overtime(case), methods=methods, out=tmp_path)


def test_values_that_a_heuristic_gives_are_checked_and_not_chosen():
    def row(extra):
        plan = th.Result(
            status="feasible", team=["ana", "bo"], assignments=BOTH, values={"extra": extra}
        )
        return perform(POOL, Options(), handing_in(plan), Statement(model=overtime))

    assert (row(1)["objective"], row(2)["outcome"]) == (13, "invalid")


def test_a_profit_falls_short_of_the_optimum():
    methods = {"some": handing_in({"a": ["bo"]}), "all": handing_in(BOTH), "none": handing_in({})}
    runs = th.study(VALUED, objective="profit", methods=methods, workers=1)
    assert (list(runs["objective"]), set(runs["sense"])) == ([16, 13, 11, 0], {"max"})
    assert np.allclose(runs["excess"], [0, 3 / 16, 5 / 16, 1])
    assert runs["best_cost"].isna().all()


@pytest.mark.parametrize(
    ("sense", "best", "bound", "mine", "expected"),
    [
        ("max", 80, 100, 60, [0.25, 0.4]),
        ("min", -80, -100, 20, [1.2, 1.25]),
        ("min", 10, -10, 15, [0.5, np.inf]),
    ],
)
def test_without_a_proof_the_excess_of_any_objective_is_an_interval(
    sense, best, bound, mine, expected
):
    row = {"case": "c", "outcome": "team", "objective_name": "custom", "sense": sense}
    rows = [row | {"objective": best, "objective_bound": bound}, row | {"objective": mine}]
    assert np.allclose(analysis.runs_frame(rows)[["excess_low", "excess_high"]].iloc[1], expected)


def test_methods_are_left_out_only_where_they_cannot_run():
    ruled = POOL.with_rules(th.rules.MustHire("ana")).replace(name="ruled")
    with pytest.warns(UserWarning, match=r"left out on ruled, .* rules \(must-hire\)") as notes:
        runs = th.study([POOL, ruled], workers=1)
    assert len(notes) == 1
    assert list(runs["instance"]) == ["pool"] * 5 + ["ruled"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "mine"}, "must be a function"),
        ({"model": lambda case: case}, "pool: model must return a Model"),
        ({"model": overtime, "objective": "cost"}, "give neither"),
        ({"objective": "profit"}, "pool: no project has a value"),
        ({"objective": "speed"}, "speed"),
        ({"model": overtime, "known": "."}, "least cost"),
        ({"certify": True}, "needs out"),
        ({"certify": True, "model": overtime, "out": "unused"}, "cannot cover a model"),
    ],
)
def test_what_cannot_be_studied_is_refused_before_any_run(options, message):
    with pytest.raises(th.InputError, match=message):
        th.study(POOL, progress=pytest.fail, **options)


def test_a_heuristic_asks_by_naming_an_argument_without_a_default():
    def asks(instance, seed, report, *, time_limit):
        report(BOTH, {"limit": time_limit})
        report(BO)
        return BOTH, {"steps": np.int64(3)}

    def has_its_own(instance, seed, time_limit=5):
        return BO, {"limit": time_limit, "note": "=1+1"}

    runs = th.study(POOL, methods=[asks, has_its_own], time_limit=40, workers=1)[1:]
    assert (list(runs["cost"]), list(runs["limit"]), runs["steps"][1]) == ([7, 7], [40, 5], 3)
    assert (list(runs["team"]), runs["cut_short"].any()) == (["bo", "bo"], False)
    with pytest.raises(ValueError, match="cannot be called 'cost'"):
        perform(POOL, Options(), handing_in((BO, {"cost": 1})))


def test_a_report_after_the_limit_or_of_a_false_plan_ends_the_run():
    def reporting(*plans):
        def endless(instance, seed, report):
            report(BOTH)
            time.sleep(0.6 * (BO in plans))
            while True:
                report(*plans)

        return perform(POOL, Options(time_limit=0.5), endless)

    late, false = reporting(BO), reporting(ANA)
    assert (late["cost"], late["stop_reason"]) == (11, "time-limit")
    assert (false["cost"], false["outcome"]) == (None, "invalid")


@pytest.mark.thorough
def test_a_reported_team_outlives_its_heuristic(monkeypatch):
    def after_a_report(end):
        return lambda instance, seed, report: report(BOTH) or end()

    monkeypatch.setattr(executors, "SECONDS_TO_START", 6)
    ends = {"raises": lambda: 1 / 0, "dies": lambda: os._exit(9), "hangs": lambda: time.sleep(999)}
    methods = {name: after_a_report(end) for name, end in ends.items()}
    runs = th.study(POOL, methods=methods, time_limit=1)[1:]
    assert (list(runs["cost"]), runs["cut_short"].all()) == ([11] * 3, True)
    assert list(runs["stop_reason"]) == ["error", "error", "time-limit"]
