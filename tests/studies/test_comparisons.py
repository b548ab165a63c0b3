import numpy as np
import pytest
from scipy import stats

from teamhire_cp.studies import analysis, comparisons
from teamhire_cp.studies.comparisons import Values, claim, judged


def values(measure, numbers, **columns):
    rows = [{"case": n, "outcome": "team", measure: number} for n, number in enumerate(numbers)]
    for column, cells in columns.items():
        rows = [row | {column: cell} for row, cell in zip(rows, cells, strict=True)]
    return Values.of(analysis.runs_frame(rows), measure)


def verdict(ratios, *ends):
    return judged([claim(ratios, *ends)], ())["verdict"][0]


def test_pairing_sees_a_small_difference_between_cases_that_differ_much():
    draw = np.random.default_rng(0)
    one = draw.uniform(10, 1000, 30)
    other = one * draw.normal(1.03, 0.01, 30)
    ratios = values("cost", one) / values("cost", other)
    found, expected = claim(ratios, most=1), stats.ttest_rel(np.log(one), np.log(other))
    assert found["p"] == pytest.approx(expected.pvalue)
    assert np.allclose([found["low"], found["high"]], np.exp(expected.confidence_interval()))
    ranges = [(0, 1), (1, 2), (0.9, 1.1), (0.99, 1.01), (0, found["ratio"] * 1.001)]
    assert [verdict(ratios, *ends) for ends in ranges] == ["Yes", "No", "Yes", "No", "Cannot tell"]


def test_few_cases_or_equal_values_show_no_difference():
    assert verdict(values("cost", [1, 2]) / values("cost", [5, 10]), 0, 1) == "Cannot tell"
    same = values("cost", range(1, 9))
    assert (verdict(same / same, 0, 1), verdict(same / same, 0.9, 1.1)) == ("Cannot tell", "Yes")


def test_noise_gets_no_verdict_however_often_it_is_tested():
    draw = np.random.default_rng(1)
    base = values("cost", np.ones(12))
    noise = [base.low + draw.normal(size=12) for _ in range(100)]
    table = judged([claim(Values(logs, logs, is_time=False), most=1) for logs in noise], ())
    assert (table["p"] < comparisons.LEVEL).any()
    assert set(table["verdict"]) == {"Cannot tell"}


def test_a_time_out_is_only_a_bound():
    quick = values("seconds", [0.1] * 10)
    stopped = values("seconds", [2] * 10, stop_reason=["time-limit"] * 10)
    found = claim(stopped / quick, least=5)
    assert np.isnan(found["ratio"])
    assert (found["low"], found["high"]) == (pytest.approx(20), np.inf)
    assert [verdict(stopped / quick, *ends) for ends in ((5, np.inf), (0, 5), (0, 50))] == [
        *("Yes", "No", "Cannot tell")
    ]
    assert verdict(stopped / stopped, 0.5, 2) == "Cannot tell"


def test_dead_ends_are_left_out_and_counted():
    stuck = values("cost", [4, None, 6, 8], outcome=["team", "dead-end", "team", "team"])
    found = claim(stuck / values("cost", [2, 100, 3, 4]), least=1)
    assert (found["cases"], found["left_out"], found["ratio"]) == (3, 1, pytest.approx(2))
