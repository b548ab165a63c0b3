"""From rows to gaps and averages."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from teamhire_cp.data.metrics import MEASURES
from teamhire_cp.studies.rows import COLUMNS, Row

NUMBERS = ("cost", "bound", "objective", "objective_bound", *MEASURES, "seconds")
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
    rows = list(rows)
    own = dict.fromkeys(name for row in rows for name in row.get("own", ()))
    rows = [row | row.get("own", {}) | {"team": "; ".join(row.get("team", ()))} for row in rows]
    runs = pd.DataFrame(rows).reindex(columns=[*COLUMNS, *own])
    runs = runs.astype(dict.fromkeys(NUMBERS, float))
    runs["cut_short"] = (runs["outcome"] == "team") & runs["stop_reason"].isin(EARLY_STOPS)
    # A run that crashed says nothing of the objective, and nor does one of an earlier format.
    for column, usual in (("objective_name", "cost"), ("sense", "min")):
        stated = runs.dropna(subset=column).groupby("case")[column].first()
        runs[column] = [stated.get(case, usual) for case in runs["case"]]
    _add_excess(runs)
    # A heuristic is not to blame for finding nothing where there is nothing.
    hopeless = (runs["outcome"] == "infeasible").groupby(runs["case"]).transform("any")
    runs["outcome"] = runs["outcome"].mask(hopeless & (runs["outcome"] == "dead-end"), "infeasible")
    return runs


def _add_excess(runs: pd.DataFrame) -> None:
    is_cost, sign = runs["objective_name"] == "cost", np.where(runs["sense"] == "max", -1, 1)
    runs["objective"] = runs["objective"].mask(is_cost, runs["cost"])
    runs["objective_bound"] = runs["objective_bound"].mask(is_cost, runs["bound"])
    loss = sign * runs["objective"]
    best = loss.groupby(runs["case"]).transform("min")
    bound = (sign * runs["objective_bound"]).groupby(runs["case"]).transform("max")
    runs["best_objective"], runs["best_objective_bound"] = sign * best, sign * bound
    runs["best_cost"], runs["best_bound"] = best.where(is_cost), bound.where(is_cost)
    runs["proved"] = bound >= best
    ends = [(loss / abs(base) - np.sign(base)).mask(loss == base, 0) for base in (best, bound)]
    is_open = loss.notna() & (bound.isna() | ((bound < 0) & (best > 0)))  # the optimum may be 0
    runs["excess_low"], runs["excess_high"] = np.fmin(*ends), np.fmax(*ends).mask(is_open, np.inf)
    runs["excess"] = runs["excess_low"].where(runs["proved"])


def is_of_cost(table: pd.DataFrame) -> bool:
    """Whether runs, or their summary, are all about the least cost."""
    return bool((table["objective_name"] == "cost").all())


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
                "objective_name": group["objective_name"].iloc[0],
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
    excess = "cost / optimum − 1" if is_of_cost(table) else "the distance from the optimum, over it"
    notes = [f"Excess is {excess}. Means are over the runs that found a team."]
    if table["cut_short"].any():
        notes.append("A run that a limit cut short counts with its best team, but not as a time.")
    if table["unproved"].any():
        notes.append(
            "* Some optima are not proved: the true mean lies between the excess over the best "
            "team and the excess over the bound."
        )
    return " ".join(notes)
