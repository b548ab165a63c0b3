"""Instances and results as plain tables, for files, DataFrames, the terminal and the page."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from typing import Any

from teamhire_cp.data.checker import check
from teamhire_cp.data.errors import InputError
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import Result
from teamhire_cp.io.json_format import rule_fields
from teamhire_cp.io.rule_tables import COLUMNS

Rows = list[list[Any]]  # the header first; a cell that lists names is a tuple
_OWN_OBJECTIVE = ("objective", "objective_bound")
_BIDI_OVERRIDES = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def instance_tables(instance: Instance) -> dict[str, Rows]:
    """Return the experts and the projects, and the rules and preferences if there are any."""
    tables: dict[str, Rows] = {
        "experts": [
            ["id", "cost", "limit", "skills"],
            *([e.id, e.cost, e.limit, e.skills] for e in instance.experts),
        ],
        "projects": [["id", "skills"], *([p.id, p.skills] for p in instance.projects)],
    }
    extras = {
        "rules": list(map(rule_fields, instance.rules)),
        "preferences": list(map(vars, instance.preferences)),
    }
    for kind, records in extras.items():
        if records:
            tables[kind] = [
                list(COLUMNS[kind]),
                *([r.get(name) for name in COLUMNS[kind]] for r in records),
            ]
    return tables


def result_tables(instance: Instance, result: Result) -> dict[str, Rows]:
    """Return the summary, the team and the assignments."""
    if faults := check(instance, result):
        raise InputError(f"the result does not fit the instance: {faults[0]}")
    experts, joined = instance.expert_by_id, projects_by_member(result)
    facts = (
        "status",
        "stop_reason",
        "cost",
        "bound",
        "gap",
        "problem",
        "method",
        "backend",
        "seed",
        "seconds",
    )
    return {
        "summary": [
            ["item", "value"],
            *([name, getattr(result, name)] for name in facts),
            *(
                [name, getattr(result, name)]
                for name in _OWN_OBJECTIVE
                if result.objective_name != "cost"
            ),
            *([name, value] for name, value in result.metrics.items()),
            *([f"value of {name}", value] for name, value in result.values.items()),
            *(["reason", reason] for reason in result.reasons),
            *(["warning", warning] for warning in result.warnings),
        ],
        "team": [
            ["expert", "cost", "limit", "load", "projects"],
            *(
                [m, experts[m].cost, experts[m].limit, len(joined[m]), tuple(joined[m])]
                for m in result.team
            ),
        ],
        "assignments": [
            ["project", "expert", "skills"],
            *(
                [p, m, skills_brought(instance, m, p)]
                for p, staff in result.assignments.items()
                for m in staff
            ),
        ],
    }


def projects_by_member(result: Result) -> defaultdict[str, list[str]]:
    """Return the projects that each member joins."""
    joined = defaultdict(list)
    for project, staff in result.assignments.items():
        for member in staff:
            joined[member].append(project)
    return joined


def skills_brought(instance: Instance, expert: str, project: str) -> tuple[str, ...]:
    """Return the project's skills that the expert holds."""
    held = set(instance.expert_by_id[expert].skills)
    return tuple(skill for skill in instance.project_by_id[project].skills if skill in held)


def printable(text: str) -> str:
    """Show control characters as escapes, so that they cannot act on a terminal or break a file."""
    if text.isprintable():
        return text

    def acts(letter: str) -> bool:
        return (
            letter in _BIDI_OVERRIDES
            or unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp")
            or letter in "\ufffe\uffff"
        )

    return "".join(ascii(letter)[1:-1] if acts(letter) else letter for letter in text)


def money(amount: float | None) -> str:
    """Show an amount with all its digits, and thousands separated."""
    if amount is None:
        return "-"
    if amount == int(amount) and abs(amount) < 1e18:
        return f"{int(amount):,}"
    return f"{amount:,.2f}" if round(amount, 2) == amount and abs(amount) < 1e13 else f"{amount:,}"


def percent(fraction: float | None) -> str:
    """Show a fraction; one that is not zero never looks like zero."""
    if fraction is None:
        return "-"
    return "<0.01%" if 0 < fraction < 0.00005 else f"{fraction:.2%}"


def verdict(result: Result) -> str:
    """Say in one sentence what is proved."""
    by_cost = result.objective_name == "cost"
    if result.status == "optimal":
        return f"Proved: no {'cheaper team' if by_cost else 'better plan'} exists."
    if result.status == "infeasible":
        return "Proved: no team can staff these projects."
    stopped = f"(stopped: {result.stop_reason})"
    if result.status == "unknown":
        return f"No team was found, and none was ruled out {stopped}."
    if result.gap is None:
        return f"A valid team, not proved {'cheapest' if by_cost else 'best'} {stopped}."
    if not by_cost:
        reach = f"no plan beats {money(result.objective_bound)}, a gap of {percent(result.gap)}"
        return f"Not proved best: {reach} {stopped}."
    floor = f"no team costs under {money(result.bound)}, a gap of {percent(result.gap)}"
    return f"Not proved cheapest: {floor} {stopped}."
