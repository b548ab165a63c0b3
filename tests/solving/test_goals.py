"""Goals in order: each has its turn, its own figures, and says if it was cut short."""

import math
from dataclasses import astuple, replace

import pytest

import teamhire_cp as th
from teamhire_cp.data.wording import verdict
from teamhire_cp.solving import goals

FIRM = th.Instance(
    [
        th.Expert("ana", 10, ["sql"], 1),
        th.Expert("bo", 11, ["sql"], 1),
        th.Expert("cy", 12, ["sql"], 1),
        th.Expert("di", 5, ["css"], 1),
    ],
    [th.Project("shop", ["sql"]), th.Project("blog", ["css"]), th.Project("app", ["go"])],
)
STAFFABLE = FIRM.with_only(["shop", "blog"])
KEEN = STAFFABLE.replace(preferences=[th.Preference(e, "shop", 2) for e in ("bo", "cy")])
EARLIER = th.Result(status="feasible", cost=12, team=["cy"], assignments={"shop": ["cy"]})


@pytest.mark.parametrize(
    ("instance", "options", "expected"),
    [
        (STAFFABLE, {}, [("cost", 15, 15, True)]),
        (FIRM, {}, [("cost", None, None, False)]),
        (FIRM, {"partial": True}, [("value", 2, 2, True), ("cost", 15, 15, True)]),
        (STAFFABLE, {"keep": EARLIER}, [("changes", 0, 0, True), ("cost", 17, 17, True)]),
        (STAFFABLE, {"keep": EARLIER, "change_cost": 0.5}, [("cost and changes", 16, 16, True)]),
        (KEEN, {}, [("cost", 15, 15, True), ("preferences", 0, 0, True)]),
        (
            KEEN,
            {"slack": 0.2},
            [("cost", 16, 15, False), ("preferences", 2, 2, True), ("cost", 16, 16, True)],
        ),
        (
            KEEN.replace(projects=FIRM.projects),
            {"keep": EARLIER, "partial": True},
            [
                ("changes", 0, 0, True),
                ("value", 2, 2, True),
                ("cost", 17, 17, True),
                ("preferences", 2, 2, True),
            ],
        ),
    ],
)
def test_each_goal_is_reported_and_stored(backend, instance, options, expected, tmp_path):
    result = th.solve(instance, backend=backend, **options)
    assert (list(map(astuple, result.goals)), result.warnings) == (expected, ())
    th.write_result(instance, result, tmp_path / "result.json")
    assert th.read_result(tmp_path / "result.json") == result


@pytest.mark.parametrize("price", [None, 0.5])
def test_a_model_accepts_its_own_result_with_a_kept_plan(price):
    model = th.pcth(STAFFABLE)
    model.minimize(model.cost + model.assigned())
    result = model.solve(keep=EARLIER, change_cost=price)
    assert model.check(result) == []
    if price is None:
        wrong = replace(result, goals=(result.goals[0], replace(result.goals[1], value=3)))
        assert model.check(wrong) == ["goals: objective is given as 3, but is 19.0"]


@pytest.fixture
def turns(monkeypatch):
    """The seconds that each goal is given. Only the first is solved."""
    given, minimize = [], goals.minimize_exactly

    def noted(incumbent, options, clock, memory=None):
        given.append(clock.remaining)
        if len(given) == 1:
            minimize(incumbent, options, clock)

    monkeypatch.setattr(goals, "minimize_exactly", noted)
    return given


@pytest.mark.parametrize(
    ("options", "least", "most"),
    [
        ({"time_limit": 10_000, "threads": 2}, 9_000, 10_000),
        ({"threads": 2}, 1, 1_000),
        ({"threads": 1}, math.inf, math.inf),
    ],
)
def test_a_later_goal_gets_the_time_that_is_left_or_says_so(turns, options, least, most):
    result = th.solve(FIRM, partial=True, **options)
    assert least <= turns[1] <= most
    assert (result.status, [goal.proved for goal in result.goals]) == ("optimal", [True, False])
    assert result.warnings == (
        "the cost is not proved to be the lowest, as its search was cut short",
    )


def test_preferences_that_are_cut_short_change_the_stop_reason(turns):
    result = th.solve(KEEN)
    assert (result.status, result.stop_reason, turns[1]) == ("optimal", "solver-limit", math.inf)
    assert result.warnings[0].startswith("the preference score is not proved to be the highest")


def fewest_then(instance, later):
    model = th.pcth(instance)
    model.minimize(model.hired())
    model.then_maximize(later(model))
    return model


def test_with_a_later_goal_of_ones_own_optimal_needs_them_all(turns):
    result = fewest_then(STAFFABLE, lambda m: m.cost).solve(threads=2)
    assert (result.status, result.stop_reason, result.gap) == ("feasible", "solver-limit", 0)
    assert ([goal.proved for goal in result.goals], turns[1]) == ([True, False], math.inf)
    assert result.warnings[0].startswith("the goal cost is not proved to be the highest")
    assert verdict(result).startswith("Proved best on the first goal, but not on cost")


def test_ones_own_goals_stand_between_changes_and_preferences(backend):
    model = fewest_then(KEEN, lambda m: m.assigned(projects="blog"))
    result = model.solve(backend=backend, keep=EARLIER)
    assert [(goal.name, goal.value) for goal in result.goals] == [
        ("changes", 0),
        ("objective", 2),
        ("assigned(projects='blog')", 1),
        ("preferences", 2),
    ]
    assert (result.status, model.check(result)) == ("optimal", [])
    wrong = replace(result, goals=(*result.goals[:2], replace(result.goals[2], value=5)))
    assert len(model.check(wrong)) == 1


def test_preferences_keep_the_people_whom_only_a_later_goal_wants():
    people = [replace(expert, limit=2) for expert in KEEN.experts]
    result = fewest_then(KEEN.replace(experts=people), lambda m: m.assigned()).solve()
    assert (result.status, [goal.value for goal in result.goals]) == ("optimal", [2, 4, 2])


def test_a_goal_is_no_longer_proved_once_slack_has_worsened_the_first():
    model = th.pcth(KEEN)
    model.then_maximize(model.hired("cy"))
    result = model.solve(slack=0.1)
    assert (result.status, result.cost) == ("feasible", 16)
    assert astuple(result.goals[1]) == ("hired('cy')", 0, None, False)


def test_alternatives_and_native_objectives_report_their_own_figures():
    first, second = th.cheapest_teams(STAFFABLE, 2)
    assert (first.goals[0].proved, astuple(second.goals[0])) == (True, ("cost", 16, 15, False))
    native = th.pcth(STAFFABLE).to()
    native.maximize(sum(native.hire.values()))
    assert list(map(astuple, native.solve().goals)) == [("objective", 4, 4, True)]


def test_goals_in_a_file_are_validated():
    with pytest.raises(th.InputError, match="goals must list a name"):
        th.Result(status="unknown", goals=[["cost", 1]])


@pytest.mark.parametrize("score", [1e-300, 1 / 3, 7, 1e300])
@pytest.mark.parametrize("cost", [0, 0.1, 10**9])
def test_the_preference_goal_reports_the_plain_score_at_any_scale(cost, score):
    people = [th.Expert(name, cost + (name == "c"), ["x"]) for name in "abc"]
    wishes = [th.Preference("b", "p", score), th.Preference("c", "p", score)]
    result = th.solve(th.Instance(people, [th.Project("p", ["x"])], preferences=wishes))
    liked = result.goals[1]
    assert (result.status, result.team, liked.proved) == ("optimal", ("b",), True)
    assert float(liked.value) == float(liked.bound) == score
