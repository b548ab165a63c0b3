"""The runs of a replication, as values that a finding can compare."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from teamhire_cp.studies.comparisons import Values

NAMES = {
    "exact": "optimum",
    "project-greedy": "ProjectGreedy",
    "expert-greedy": "ExpertGreedy",
    "expert-project-greedy": "ExpertProjectGreedy",
    "random-expert": "RandomExpert",
    "lpa": "LPA",
    "brute-force": "brute force",
    "paper-ip": "the paper's IP",
}


class Quantity(NamedTuple):
    """Values, with words for them."""

    name: str
    values: Values


def under(reading: str, runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs under one reading of the similarity, with the methods' names in print."""
    chosen = runs[runs["similarity"].isna() | (runs["similarity"] == reading)]
    return chosen.assign(method=chosen["method"].str.partition("/")[0].map(NAMES))


@dataclass(frozen=True)
class Evidence:
    """One measure on some pools, in a study that varies one size."""

    pools: Mapping[str, pd.DataFrame]
    measure: str
    axis: str

    def value(self, method: str, pool: str | None = None) -> Quantity:
        """Return a method's values at all sizes; by default, on the only pool."""
        name = f"{method} on {pool}" if pool else method
        values = Values.of(self._runs(method, pool), self.measure, [self.axis, "repeat"])
        return Quantity(name, values)

    def at(self, method: str, size: int) -> Quantity:
        """Return a method's values at one size."""
        runs = self._runs(method)
        values = Values.of(runs[runs[self.axis] == size], self.measure, ["repeat"])
        return Quantity(f"{method} at {size} {self.axis}", values)

    def growth(self, method: str) -> Quantity:
        """Return, for each repeat, a method's value at the largest size over that at the least."""
        least, most = self._runs(method)[self.axis].agg(["min", "max"])
        values = self.at(method, most).values / self.at(method, least).values
        return Quantity(f"{method}'s growth from {least} to {most} {self.axis}", values)

    def _runs(self, method: str, pool: str | None = None) -> pd.DataFrame:
        (runs,) = [self.pools[pool]] if pool else self.pools.values()
        return runs[runs["method"] == method]
