"""From rows to gaps and averages."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from teamhire_cp.data.metrics import MEASURES
from teamhire_cp.studies.design import Row

NUMBERS = ("cost", "bound", *MEASURES, "seconds")
COLUMNS = (
    *("instance", "case", "projects", "experts", "skills", "repeat", "method", "backend"),
    *("formulation", "seed", "outcome", "status", "stop_reason", "cost", "bound", "best_cost"),
    *("best_bound", "proved", "excess", "excess_low", "excess_high", *MEASURES, "seconds"),
    *("message", "similarity", "cut_short"),
)
ALL = "all instances"
EARLY_STOPS = ("time-limit", "memory-limit", "solver-limit", "error")
HEADER = (
    *("instance", "method", "teams", "unfinished", "excess", "±95%"),
    *("size", "skill use", "partic.", "seconds"),
)
FAILURES = {
    "dead-end": "dead_ends",
    "limit": "limits",
    "invalid": "invalid",
    "error": "errors",
    "infeasible": "infeasible",
}


def runs_frame(rows: Iterable[Row]) -> pd.DataFrame:
    """Return one row for each run, with its excess over the optimum of its case.

    Without a proof the optimum lies between the best bound and the best team of all runs on the
    case. Then `excess` is empty, and the truth lies between `excess_low` and `excess_high`.
    """
    runs = pd.DataFrame(list(rows)).reindex(columns=list(COLUMNS))
    runs = runs.astype(dict.fromkeys(NUMBERS, float))
    runs["cut_short"] = (runs["outcome"] == "team") & runs["stop_reason"].isin(EARLY_STOPS)
    cases = runs.groupby("case", sort=False)
    runs["best_cost"], runs["best_bound"] = (
        cases["cost"].transform("min"),
        cases["bound"].transform("max"),
    )
    runs["proved"] = runs["best_bound"] >= runs["best_cost"]
    for column, base in (("excess_low", "best_cost"), ("excess_high", "best_bound")):
        runs[column] = (runs["cost"] / runs[base] - 1).mask(runs["cost"] == runs[base], 0)
    runs["excess_high"] = runs["excess_high"].mask(
        runs["cost"].notna() & runs["best_bound"].isna(), np.inf
    )
    runs["excess"] = runs["excess_low"].where(runs["proved"])
    # A heuristic is not to blame for finding nothing where there is nothing.
    hopeless = (runs["outcome"] == "infeasible").groupby(runs["case"]).transform("any")
    runs["outcome"] = runs["outcome"].mask(hopeless & (runs["outcome"] == "dead-end"), "infeasible")
    return runs


def pooled(runs: pd.DataFrame) -> pd.DataFrame:
    """Where no instance was sampled, take them all as the cases of one."""
    cases = runs.groupby("instance")["case"].nunique()
    return runs.assign(instance=ALL) if len(cases) > 1 and (cases == 1).all() else runs


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Return, for each instance and method, the counts of outcomes and the means over its teams."""
    rows = []
    for (instance, method), group in runs.groupby(["instance", "method"], sort=False):
        teams = group[group["outcome"] == "team"]
        rows.append(
            {
                "instance": instance,
                "method": method,
                "runs": len(group),
                "teams": len(teams),
                **{
                    name: int((group["outcome"] == outcome).sum())
                    for outcome, name in FAILURES.items()
                },
                "unproved": int((~teams["proved"]).sum()),
                "excess_low": mean_and_margin(teams, "excess_low")[0],
                "excess_high": mean_and_margin(teams, "excess_high")[0],
                "margin": mean_and_margin(teams, "excess_low")[1],
                **{name: mean_and_margin(teams, name)[0] for name in (*MEASURES, "seconds")},
                "cut_short": int(group["cut_short"].sum()),
            }
        )
    return pd.DataFrame(rows)


def counted(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """Return the runs that have a value to average: a time-out is not a time."""
    return runs[(runs["outcome"] == "team") & ~(runs["cut_short"] & (column == "seconds"))]


def unfinished(runs: pd.DataFrame) -> pd.Series:
    """Return whether each run ended without a team, or was stopped with one."""
    return (runs["outcome"] != "team") | runs["cut_short"]


def mean_and_margin(runs: pd.DataFrame, column: str) -> tuple[float, float]:
    """Return the mean, and half the width of its 95% interval by Student's t.

    Seeds on one case are not independent draws of a case, so they are averaged first; only where
    there is a single case is the interval over its seeds.
    """
    teams = counted(runs, column)
    samples = teams.groupby("case")[column].mean() if teams["case"].nunique() > 1 else teams[column]
    samples = samples.dropna()
    if len(samples) < 2 or not np.isfinite(samples).all():
        return float(samples.mean()), np.nan
    return float(samples.mean()), float(stdtrit(len(samples) - 1, 0.975) * samples.sem())


def readable(table: pd.DataFrame) -> list[list[str]]:
    """Return a summary as text, with the header first."""

    def shown(value: float, form: str) -> str:
        return "-" if np.isnan(value) else format(value, form)

    rows = [list(HEADER)]
    for row in table.to_dict("records"):
        missing = [f"{row[name]} {outcome}" for outcome, name in FAILURES.items() if row[name]]
        missing += [f"{row['cut_short']} cut short"] * bool(row["cut_short"])
        excess = shown(row["excess_low"], ".1%")
        if row["unproved"]:
            excess += f" to {shown(row['excess_high'], '.1%')}*"
        rows.append(
            [
                *(
                    row["instance"],
                    row["method"],
                    f"{row['teams']}/{row['runs']}",
                    ", ".join(missing),
                    excess,
                ),
                *(shown(row["margin"], ".1%"), shown(row["team_size"], ".1f")),
                *(shown(row[name], ".2f") for name in MEASURES[1:]),
                shown(row["seconds"], ".3f"),
            ]
        )
    return rows


def footnote(table: pd.DataFrame) -> str:
    """Return what a reader of this summary needs to know."""
    notes = ["Excess is cost / optimum − 1. Means are over the runs that found a team."]
    if table["cut_short"].any():
        notes.append("A run that a limit cut short counts with its best team, but not as a time.")
    if table["unproved"].any():
        notes.append(
            "* Some optima are not proved: the true mean lies between the excess over the best "
            "team and the excess over the bound."
        )
    return " ".join(notes)
