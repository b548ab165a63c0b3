"""Instances and results as plain tables, for files, DataFrames, the terminal and the page."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from teamhire_cp.data import fit
from teamhire_cp.data.checker import check, plan_cost
from teamhire_cp.data.display import money, percent
from teamhire_cp.data.errors import InputError
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import names_of
from teamhire_cp.data.result import Result
from teamhire_cp.data.rules import Rule
from teamhire_cp.data.values import exact, rounded
from teamhire_cp.io.json_format import plain, rule_fields, version_of
from teamhire_cp.io.notation import own_columns
from teamhire_cp.io.tables.fields import RULE_COLUMNS

Rows = list[list[Any]]  # the header first; a cell that lists names is a tuple
_OWN_OBJECTIVE = ("objective", "objective_bound")
_RULE_COLUMNS_SINCE = {"tag": 3, "at_least": 3, "at_most": 3, "scope": 4}


def instance_tables(instance: Instance, *, marked: bool = False) -> dict[str, Rows]:
    """Return the experts and the projects, and the rules and preferences if there are any.

    They carry our mark if the instance has fields that need it, or if that is asked for.
    """
    tables: dict[str, Rows] = {
        "experts": [
            own_columns.PLAIN_HEADERS["experts"],
            *([e.id, e.cost, e.limit, e.skills] for e in instance.experts),
        ],
        "projects": [
            own_columns.PLAIN_HEADERS["projects"],
            *([p.id, p.skills] for p in instance.projects),
        ],
    }
    version = version_of(instance)
    for kind in tables if version >= 3 or marked else ():
        more = own_columns.written(kind, getattr(instance, kind), max(version, 3))
        tables[kind] = [cells + others for cells, others in zip(tables[kind], more, strict=True)]
    extras = {
        "rules": list(map(rule_fields, instance.rules)),
        "preferences": list(map(vars, instance.preferences)),
    }
    for kind, records in extras.items():
        if records:
            columns = [c for c in RULE_COLUMNS[kind] if _RULE_COLUMNS_SINCE.get(c, 1) <= version]
            tables[kind] = [columns, *([r.get(name) for name in columns] for r in records)]
    return tables


def result_tables(instance: Instance, result: Result) -> dict[str, Rows]:
    """Return the summary, the team and the assignments; perhaps the declined, and the changes."""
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
    tables: dict[str, Rows] = {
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
            *[["currency", instance.currency]] * bool(instance.currency),
            *(["reason", reason] for reason in result.reasons),
            *(["warning", warning] for warning in result.warnings),
        ],
        "team": [
            ["expert", "cost", "limit", "load", "projects"],
            *(
                [
                    m,
                    experts[m].cost,
                    experts[m].limit,
                    peak_load(instance, m, joined[m]),
                    tuple(joined[m]),
                ]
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
    if instance.features:
        _add_details(instance, tables)
    if result.declined:
        reasons = (
            [key, result.lacking.get(key, ()), instance.project_by_id[key].name, why]
            for key, why in why_declined(instance, result).items()
        )
        tables["declined"] = [["project", "lacking", "name", "why"], *reasons]
    if result.changes is not None:
        tables["changes"] = [["expert", "change", "project"], *map(list, result.changes)]
    return tables


def _add_details(instance: Instance, tables: dict[str, Rows]) -> None:
    tables["team"][0] += "name", "rate"
    for cells in tables["team"][1:]:
        cells += (expert := instance.expert_by_id[cells[0]]).name, expert.rate
    tables["assignments"][0] += (
        "project_name",
        "expert_name",
        "start",
        "end",
        "load",
        "hours",
        "fee",
    )
    for cells in tables["assignments"][1:]:
        project, expert = instance.project_by_id[cells[0]], instance.expert_by_id[cells[1]]
        cells += project.name, expert.name, plain(project.start), plain(project.end)
        cells += project.load, project.hours, rounded(exact(expert.rate) * exact(project.hours))


def peak_load(instance: Instance, member: str, projects: Sequence[str]) -> float:
    """Return the most that these projects take of someone at one moment."""
    jobs = [instance.project_by_id[name] for name in projects]
    most = max((peak.load for peak in fit.peaks(instance.expert_by_id[member], jobs)), default=0)
    return int(most) if most.denominator == 1 else float(most)


def member_cost(instance: Instance, member: str, projects: Sequence[str]) -> float:
    """Return what someone is paid once, and for their hours on these projects."""
    return rounded(plan_cost(instance, [member], dict.fromkeys(projects, (member,))))


def sentences(instance: Instance, rules: Iterable[Rule]) -> list[str]:
    """Return what some rules say, with names in place of ids."""
    person, work = names_of(instance.experts), names_of(instance.projects)

    def named(field: str, value: Any) -> Any:
        if field == "experts":
            return [person[key] for key in value]
        return {"expert": person, "other": person, "project": work}.get(field, {}).get(value, value)

    return [str(replace(r, **{f: named(f, v) for f, v in vars(r).items()})) for r in rules]


def why_declined(instance: Instance, result: Result) -> dict[str, str]:
    """Return a few words for each declined project."""
    best: dict[str, float] = {}
    for expert in instance.experts:
        for skill in expert.skills:
            best[skill] = max(best.get(skill, 0), expert.levels.get(skill, 1))
    declined, words = set(result.declined), {}
    otherwise = "people are free, but the plan gains nothing by it"
    otherwise += ", or a rule is in the way" * bool(instance.rules)
    for parts in instance.engagements:
        stuck = next((part for part in parts if part.id in result.lacking), None)
        for project in (part for part in parts if part.id in declined):
            asked = {s: project.levels.get(s, 0) for s in result.lacking.get(project.id, ())}
            shown = {s: s + f" at level {n}" * (n > 1 and s in best) for s, n in asked.items()}
            if unheld := [shown[s] for s, level in asked.items() if best.get(s, -1) < level]:
                words[project.id] = f"nobody has {', '.join(unheld)}"
            elif asked:
                words[project.id] = f"too few are free with {', '.join(shown.values())}"
            else:
                words[project.id] = f"it goes with {stuck.name or stuck.id}" if stuck else otherwise
    return words


def projects_by_member(result: Result) -> defaultdict[str, list[str]]:
    """Return the projects that each member joins."""
    joined = defaultdict(list)
    for project, staff in result.assignments.items():
        for member in staff:
            joined[member].append(project)
    return joined


def skills_brought(instance: Instance, expert: str, project: str) -> tuple[str, ...]:
    """Return the project's skills that the expert holds."""
    member, work = instance.expert_by_id[expert], instance.project_by_id[project]
    shared = set(member.skills).intersection(work.skills)
    return tuple(
        s
        for s in work.skills
        if s in shared and (s not in work.levels or fit.holds(member, work, s))
    )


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
    if open_goals := [goal.name for goal in result.goals[1:] if not (goal.proved or result.gap)]:
        return f"Proved best on the first goal, but not on {open_goals[0]} {stopped}."
    if not by_cost:
        reach = f"no plan beats {money(result.objective_bound)}, a gap of {percent(result.gap)}"
        return f"Not proved best: {reach} {stopped}."
    floor = f"no team costs under {money(result.bound)}, a gap of {percent(result.gap)}"
    return f"Not proved cheapest: {floor} {stopped}."
