"""From a replication's runs to a verdict on each finding, for each pool and reading."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from teamhire_cp.replication.evidence import Evidence, under
from teamhire_cp.replication.findings import EXPERIMENTS, Experiment
from teamhire_cp.studies import comparisons
from teamhire_cp.studies.comparisons import CANNOT_TELL, NO, YES

KEYS = ["figures", "finding", "pool", "similarity"]
ACROSS = "across pools"


def compare(studies: Mapping[str, pd.DataFrame], readings: Sequence[str]) -> pd.DataFrame:
    """Return a row for each claim of each finding. They are judged together."""
    claims = [
        claim
        for experiment in EXPERIMENTS
        for reading in (readings if experiment.axis == "projects" else [""])
        for claim in _claims(experiment, under(reading, studies[experiment.axis]), reading)
    ]
    return comparisons.judged(claims, [*KEYS, "of", "least", "most"])


def verdicts(compared: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each finding, pool and reading."""

    def of_all(claims: pd.Series) -> str:
        return NO if NO in set(claims) else YES if set(claims) == {YES} else CANNOT_TELL

    return compared.groupby(KEYS, sort=False)["verdict"].agg(of_all).reset_index()


def in_words(verdicts: pd.DataFrame) -> str:
    """Return one finding's verdict on one pool, for each reading where they differ."""
    readings = verdicts.groupby("verdict", sort=False)["similarity"].agg(", ".join)
    if len(readings) == 1:
        return str(readings.index[0])
    return "; ".join(f"{verdict} ({names})" for verdict, names in readings.items())


def _claims(experiment: Experiment, runs: pd.DataFrame, reading: str) -> Iterator[dict[str, Any]]:
    pools = dict(list(runs.groupby("instance", sort=False)))
    for finding in experiment.findings:
        scopes = {ACROSS: pools}
        if finding.on:
            scopes = {name: {name: own} for name, own in pools.items() if finding.on(name)}
        for scope, within in scopes.items():
            keys = dict(zip(KEYS, (experiment.figures, finding.text, scope, reading), strict=True))
            for claim in finding.claims(Evidence(within, experiment.measure, experiment.axis)):
                stated = {"of": claim.ratio, "least": claim.least, "most": claim.most}
                yield keys | stated | comparisons.claim(claim.values, claim.least, claim.most)
