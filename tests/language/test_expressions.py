"""An expression means what it says, or else it is refused or warned of."""

import copy
import datetime
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import teamhire_cp as th
from teamhire_cp import rules
from teamhire_cp.language import expressions

FIRM = th.Instance(
    [
        th.Expert("1", 3, ["sql"], tags=["On Site"]),
        th.Expert("2", 5, ["sql"]),
        th.Expert("3", 9, ["sql"]),
        th.Expert("4", 20, ["sql"]),
    ],
    [th.Project("shop", ["sql"])],
)


@pytest.fixture
def model():
    return th.pcth(FIRM)


@pytest.mark.parametrize("one", [np.True_, np.array(1), np.int8(1), Decimal(1), np.array(True)])
def test_equality_with_any_kind_of_number(model, one):
    model.add(model.hired("3") == one)
    model.add(one == model.hired("2"))
    assert model.solve().team == ("2", "3")


@pytest.mark.parametrize("other", ["1", None, [1], np.ones(2), pd.Series([1]), pd.NA, np.str_("1")])
def test_equality_with_anything_else_is_false_and_no_constraint(model, other):
    assert not (model.hired() == other)  # noqa: SIM201
    with pytest.raises(th.InputError, match="a comparison with"):
        model.add(model.hired() == other)


@pytest.mark.parametrize("holder", [pd.Series, pd.DataFrame, lambda x: np.array(x, dtype=object)])
@pytest.mark.parametrize("compare", ["__eq__", "__ne__", "__le__"])
def test_many_expressions_compared_at_once_never_become_truth_values(model, holder, compare):
    with pytest.raises(th.InputError):
        getattr(holder([model.hired("1"), model.hired("2")]), compare)(1)


@pytest.mark.parametrize("dtype", ["int8", "float32", "Int64", "Float64", "object", "category"])
def test_weights_of_any_dtype(model, dtype):
    model.add(model.hired(pd.Series({"1": 1, "2": 1, "3": 4}).astype(dtype)) >= 3)
    assert model.solve().team == ("3",)


@pytest.mark.parametrize("grades", [["2", "2", "4"], ["7", "1.5", "0"], ["1", "2", "3"]])
def test_weights_as_text_are_not_taken_for_ids(model, grades):
    table = pd.DataFrame({"id": ["1", "2", "3"], "grade": grades}).set_index("id", drop=False)
    with pytest.raises(th.InputError, match=r"'grade' holds numbers as text.*astype\(float\)"):
        model.hired(table["grade"])
    for ids in (table["id"], table["id"].reset_index(drop=True), table.index):
        assert repr(model.hired(ids)) == "hired(['1', '2', '3'])"


def test_a_copy_changes_on_its_own(model):
    earlier = model.boolean("earlier")
    twin = copy.copy(model)
    twin.add(twin.hired() >= 2 + earlier)
    model.boolean("later")
    later = twin.boolean("later")
    assert (model.solve().cost, twin.solve().cost) == (3, 8)
    with pytest.raises(th.InputError, match="'later' belongs to another copy"):
        model.add(model.hired() >= 1 + later)


def test_a_tag_is_found_in_any_case_and_an_unknown_one_is_warned_of(model):
    model.add(model.hired(model.tagged("on  site")) + model.hired(model.tagged("On Sight")) <= 0)
    result = model.solve()
    assert result.team == ("2",)
    assert result.warnings == ("nobody has the tag 'On Sight' (did you mean 'On Site'?)",)


def test_an_export_logs_the_warnings_that_a_result_would_have(model, tmp_path, caplog):
    model.add(model.hired(model.tagged("remote")) + model.hired() * (1 / 3) >= 1)
    model.export(tmp_path / "model.lp")
    assert caplog.messages == list(model.solve().warnings)
    assert len(caplog.messages) == 2


def test_a_rules_tag_counts_letter_for_letter_and_says_so():
    result = th.solve(FIRM.with_rules(rules.TeamCount("on site", at_most=0)))
    assert result.team == ("1",)
    assert result.warnings == ("nobody has the tag 'on site' (did you mean 'On Site'?)",)


@pytest.mark.parametrize(
    ("constraint", "could_matter"),
    [
        (lambda m: m.hired() * (1 / 3) >= 1, True),
        (lambda m: m.hired(dict.fromkeys("123", 0.1 + 0.2)) <= 0.6, True),
        (lambda m: 0.1 * m.hired() >= 0.1 * 3, True),
        (lambda m: m.assigned(projects={"shop": 2 / 3}) == 2, True),
        (lambda m: m.hired() * (1 / 3) <= 1, False),
        (lambda m: m.hired() * (1 / 3) >= 0.5, False),
        (lambda m: m.hired() * (1 / 3) >= 2, False),
        (lambda m: m.hired() / 3 >= 1, False),
        (lambda m: m.hired() * Fraction(1, 3) >= 1, False),
        (lambda m: m.hired() * 0.3333 >= 0.9999, False),
        (lambda m: m.hired({"1": np.pi, "2": np.e}) >= 3, False),
    ],
)
def test_float_noise_is_warned_of_if_it_could_matter(model, constraint, could_matter):
    model.add(constraint(model), name="share")
    warnings = model.solve().warnings
    assert ["could change the answer" in w and "share" in w for w in warnings] == [
        True
    ] * could_matter


def test_float_noise_in_an_objective_is_warned_of_if_preferences_need_its_ties():
    for wishes in ([], [th.Preference("2", "shop")]):
        model = th.pcth(FIRM.replace(preferences=wishes))
        model.minimize(model.hired({"1": 0.3, "2": 0.1 + 0.2, "3": 1, "4": 1}))
        assert len(model.solve().warnings) == len(wishes)


@pytest.mark.parametrize("step", [lambda a, b: a - b, lambda a, b: a + b, lambda a, b: -b + a])
def test_a_long_sum_takes_linear_work_however_it_is_written(model, step):
    products = []

    class Counted(int):
        def __rmul__(self, other):
            products.append(other)
            return Counted(int(self) * other)

    who, total = model.hired("1").terms[0][1], 0
    for _ in range(3000):
        total = step(expressions.Expression(model.cost.owner, [(Counted(2), who, None)]), total)
    assert len(total.terms) == len(products) == 3000


def test_a_long_sum_can_be_pickled(model):
    total = sum(model.hired("1") for _ in range(5000))
    assert repr(pickle.loads(pickle.dumps(total))) == repr(total)


def test_whole_fractions_are_whole(backend, model):
    model.minimize(sum(Fraction(e.cost, 3) * model.hired(e.id) for e in FIRM.experts) * 3)
    result = model.solve(backend=backend)
    assert (result.status, result.objective, result.warnings) == ("optimal", 3, ())
    model = th.pcth(FIRM.replace(preferences=[th.Preference("1", "shop", 2)]))
    model.minimize(sum(e.cost * model.hired(e.id) for e in FIRM.experts))
    result = model.solve(backend=backend)
    assert (result.metrics["preference_score"], result.warnings) == (2, ())


def test_a_tie_may_be_broken_by_assignments_that_nothing_else_speaks_of(backend):
    model = th.Model(FIRM)
    model.add(model.hired() >= 1)
    model.maximize(12 * model.assigned("3") - model.cost)
    result = model.solve(backend=backend, keep=th.solve(FIRM.replace(projects=[])))
    assert (result.assignments, result.warnings) == ({"shop": ("3",)}, ())


def test_people_leave_a_project_that_pruning_switches_off():
    model = th.pcth(FIRM.replace(projects=[th.Project("shop", ["sql"], value=1)]))
    taken = th.Result(status="feasible", team=["1"], assignments={"shop": ["1"]})
    model.minimize(model.staffed())
    result = model.solve(start=taken, time_limit=0)
    assert (result.status, result.team, result.declined) == ("optimal", (), ("shop",))


@pytest.mark.parametrize("unit", ["D", "s", "ns"])
def test_numpy_dates(unit):
    day = np.datetime64("2031-05-06", unit)
    assert th.Booking(start=day).start == datetime.date(2031, 5, 6)
    for wrong in (day + np.timedelta64(5, "h"), np.datetime64("NaT", unit)):
        with pytest.raises(th.InputError, match="must be a whole day"):
            th.Booking(start=wrong)
    with pytest.raises(th.InputError, match="must be a number"):
        th.Booking(load=np.timedelta64(5, unit))
