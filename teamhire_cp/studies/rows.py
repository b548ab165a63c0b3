"""What a study keeps of one run."""

from __future__ import annotations

from typing import Any

from teamhire_cp.data.metrics import MEASURES
from teamhire_cp.data.result import Result
from teamhire_cp.io.json_format import result_document

Row = dict[str, Any]
COLUMNS = (
    *("instance", "case", "projects", "experts", "skills", "repeat", "method", "backend"),
    *("formulation", "seed", "outcome", "status", "stop_reason", "cost", "bound", "best_cost"),
    *("best_bound", "proved", "excess", "excess_low", "excess_high", *MEASURES, "seconds"),
    *("message", "similarity", "cut_short", "objective_name", "sense", "objective"),
    *("objective_bound", "best_objective", "best_objective_bound", "certified", "team"),
)
CLAIMS = ("status", "cost", "bound", "objective_name", "objective", "objective_bound")


def failed(outcome: str, message: str) -> Row:
    """Return the row of a run that gave no result."""
    return {"outcome": outcome, "status": "unknown", "stop_reason": outcome, "message": message}


def row_of(result: Result) -> Row:
    """Return a result's row, which also holds the result itself."""
    outcomes = {"dead-end": "dead-end", "error": "error", "invalid": "invalid"}
    no_team = (
        "infeasible" if result.status == "infeasible" else outcomes.get(result.stop_reason, "limit")
    )
    return {
        "outcome": "team" if result.has_team else no_team,
        **{name: getattr(result, name) for name in (*CLAIMS, "stop_reason", "seconds")},
        **{name: result.metrics.get(name) for name in MEASURES},
        "message": "; ".join((*result.warnings, *result.reasons[:1])),
        "result": result_document(result),
    }


def brief(row: Row) -> Row:
    """Return a row with only the team of its result, as all rows of a study stay in memory."""
    rest = {name: value for name, value in row.items() if name != "result"}
    return rest | {"team": list(row["result"]["team"])} if "result" in row else rest
