"""Paired comparisons, and their verdicts.

A comparison claims that the ratio of two values on the same case lies in a range. For a team's
measure the ratio is the geometric mean over the cases, under Student's t. For time it is the
median, under the sign test: that needs no more than bounds, and a time-out gives only a bound.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from teamhire_cp.compiler.arrays import Floats
from teamhire_cp.studies.analysis import counted, pooled

YES, NO, CANNOT_TELL = "Yes", "No", "Cannot tell"
LEVEL = 0.05
FEWEST_CASES = 3
SHORTEST = 1e-4  # seconds, as results are rounded
COLUMNS = ("cases", "left_out", "ratio", "low", "high", "p", "p_adjusted", "verdict")
HEADER = ("cases", "ratio", "95% interval", "adjusted p", "verdict")
METHOD = (
    "Each comparison is of a ratio on the same cases: its geometric mean under Student's t, or for "
    "time its median under the sign test, to which a time-out says only 'longer than this'. Cases "
    "where either side has no value are left out, and counted. Intervals are at 95%, each on its "
    "own. The p-values are two-sided, and adjusted over all comparisons of the report by Benjamini "
    "and Yekutieli's method; a verdict needs 0.05."
)


@dataclass(frozen=True)
class Values:
    """For each case, the least and the most that a value's logarithm can be; NaN if it has none."""

    low: pd.Series
    high: pd.Series
    is_time: bool

    @classmethod
    def of(cls, runs: pd.DataFrame, measure: str, by: Sequence[str] = ("case",)) -> Values:
        """Return one method's values, with each case's seeds averaged."""
        low = high = counted(runs, measure)[measure].reindex(runs.index)
        if measure == "seconds":
            stopped = runs["cut_short"] | (runs["outcome"] == "limit")
            low = low.mask(stopped, runs["seconds"].fillna(0)).clip(lower=SHORTEST)
            high = low.mask(stopped, np.inf)
        means = (end.groupby([runs[key] for key in by]).mean() for end in (low, high))
        low, high = (np.log(mean.where(mean > 0)) for mean in means)
        return cls(low, high, measure == "seconds")

    def __truediv__(self, other: Values) -> Values:
        return Values(self.low - other.high, self.high - other.low, self.is_time)


def claim(ratios: Values, least: float = 0, most: float = math.inf) -> dict[str, Any]:
    """Weigh the claim that a ratio is between these. `verdict` is where the evidence points."""
    low, high = ratios.low.dropna().to_numpy(), ratios.high.dropna().to_numpy()
    counts = {"cases": len(low), "left_out": len(ratios.low) - len(low)}
    if len(low) < FEWEST_CASES:
        return counts | {"p": 1.0, "verdict": CANNOT_TELL}
    floor, ceiling = math.log(least) if least else -math.inf, math.log(most)
    exceeds, estimate = (_sign_test, _median) if ratios.is_time else (_t_test, _mean)
    p_within = max(exceeds(low, floor), exceeds(-high, -ceiling))
    p_outside = min(exceeds(-high, -floor), exceeds(low, ceiling))
    (centre, bottom, _), (other_centre, _, top) = estimate(low), estimate(high)
    return counts | {
        "ratio": math.exp(centre) if centre == other_centre else math.nan,
        "low": math.exp(bottom),
        "high": math.exp(top),
        "p": min(2 * p_within, 2 * p_outside, 1),
        "verdict": YES if p_within < p_outside else NO,
    }


def judged(claims: Iterable[Mapping[str, Any]], labels: Sequence[str]) -> pd.DataFrame:
    """Return claims as a table, keeping the verdicts that survive there being so many."""
    table = pd.DataFrame(list(claims)).reindex(columns=[*labels, *COLUMNS])
    if len(table):
        table["p_adjusted"] = stats.false_discovery_control(table["p"], method="by")
        table["verdict"] = table["verdict"].where(table["p_adjusted"] <= LEVEL, CANNOT_TELL)
    return table


def of_objectives(runs: pd.DataFrame) -> pd.DataFrame:
    """Ask whether each method is better than each later one. Only positive values have a ratio."""
    claims = []
    for instance, part in pooled(runs).groupby("instance", sort=False):
        methods = part.groupby("method", sort=False)
        reached = {name: Values.of(own, "objective") for name, own in methods}
        better = {"least": 1} if (part["sense"] == "max").all() else {"most": 1}
        for one, other in itertools.combinations(reached, 2):
            labels = {"instance": instance, "method": one, "cheaper_than": other}
            claims.append(labels | claim(reached[one] / reached[other], **better))
    return judged(claims, ("instance", "method", "cheaper_than"))


def readable(comparison: Mapping[str, Any]) -> list[str]:
    """Return a comparison's figures as text, in the order of `HEADER`."""

    def number(name: str) -> str:
        value = comparison[name]
        return "-" if math.isnan(value) else "∞" if math.isinf(value) else f"{value:.4g}"

    p, left_out = comparison["p_adjusted"], comparison["left_out"]
    return [
        f"{comparison['cases']}" + f" (and {left_out} left out)" * bool(left_out),
        number("ratio"),
        f"{number('low')} to {number('high')}" if comparison["cases"] >= FEWEST_CASES else "-",
        "< 0.001" if p < 0.001 else f"{p:.3f}",
        comparison["verdict"],
    ]


def _t_test(values: Floats, bound: float) -> float:
    """Return the p-value against the mean being `bound` or less."""
    if math.isinf(bound) or _is_constant(values):
        return float(values[0] <= bound + 1e-12)
    return float(stats.ttest_1samp(values, bound, alternative="greater").pvalue)


def _sign_test(values: Floats, bound: float) -> float:
    """Return the p-value against the median being `bound` or less."""
    if math.isinf(bound):
        return float(bound > 0)
    above = int((values > bound).sum())
    return float(stats.binomtest(above, len(values), alternative="greater").pvalue)


def _mean(values: Floats) -> tuple[float, float, float]:
    if _is_constant(values):
        return values[0], values[0], values[0]
    interval = stats.ttest_1samp(values, 0).confidence_interval(1 - LEVEL)
    return values.mean(), interval.low, interval.high


def _median(values: Floats) -> tuple[float, float, float]:
    interval = stats.quantile_test(values).confidence_interval(1 - LEVEL)  # NaN with few cases
    middle = np.sort(values)[len(values) // 2]
    return middle, np.fmax(interval.low, -np.inf), np.fmin(interval.high, np.inf)


def _is_constant(values: Floats) -> bool:
    return bool(np.ptp(values) < 1e-9)
