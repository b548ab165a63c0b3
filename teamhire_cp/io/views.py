"""Instances and results as plain tables, for files, DataFrames, the terminal and the page."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from teamhire_cp.data import fit, utilisation, wording
from teamhire_cp.data.checker import check, plan_cost, plan_payroll
from teamhire_cp.data.errors import InputError
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import names_of
from teamhire_cp.data.result import Change, Result
from teamhire_cp.data.values import exact, rounded
from teamhire_cp.io.json_format import plain, rule_fields, version_of
from teamhire_cp.io.notation import own_columns
from teamhire_cp.io.tables.fields import RULE_COLUMNS

Rows = list[list[Any]]  # the header first; a cell that lists names is a tuple
_FACTS = (
    *("status", "stop_reason", "cost", "bound", "gap"),
    *("problem", "method", "backend", "seed", "seconds"),
)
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
    """Return the summary, the team and the assignments, and whichever other tables apply."""
    require_fit(instance, result)
    tables = {
        "summary": [["item", "value"], *map(list, _summary(instance, result))],
        "team": _team(instance, result),
        "assignments": _assignments(instance, result),
    }
    if result.declined:
        tables["declined"] = _declined(instance, result)
    if result.changes is not None:
        tables["changes"] = _changes(instance, result.changes)
    if use := utilisation.by_month(instance, result):
        tables |= _months(instance, use)
    return tables


def require_fit(instance: Instance, result: Result) -> None:
    if faults := check(instance, result):
        raise InputError(f"the result does not fit the instance: {faults[0]}")


def _summary(instance: Instance, result: Result) -> Iterator[tuple[str, Any]]:
    yield from ((name, getattr(result, name)) for name in _FACTS)
    if result.objective_name != "cost":
        yield from ((name, getattr(result, name)) for name in ("objective", "objective_bound"))
    figures = wording.figures(instance, result).items()
    yield from ((name, amount) for name, amount in figures if name not in ("cost", "objective"))
    if result.partial:
        yield "partial", "yes"
    if result.has_team and (result.declined or "group" in instance.features):
        declined = len(wording.declined_engagements(instance, result))
        yield "projects staffed", len(instance.engagements) - declined
        yield "projects declined", declined
    yield from result.metrics.items()
    yield from ((f"value of {name}", value) for name, value in result.values.items())
    if instance.currency:
        yield "currency", instance.currency
    yield from (("reason", reason) for reason in result.reasons)
    yield from (("warning", warning) for warning in result.warnings)


def _team(instance: Instance, result: Result) -> Rows:
    more = ["name", "rate"] * bool(instance.features) + ["salaried"] * (result.payroll is not None)
    rows: Rows = [["expert", "cost", "limit", "load", "projects", *more]]
    joined = projects_by_member(result)
    for key in result.team:
        expert, projects = instance.expert_by_id[key], tuple(joined[key])
        cost = member_cost(instance, key, projects) if expert.rate else expert.cost
        cells = [key, cost, expert.limit, peak_load(instance, key, projects), projects]
        rows.append(cells + [getattr(expert, name) for name in more])
    return rows


def _assignments(instance: Instance, result: Result) -> Rows:
    more = ["project_name", "expert_name", "start", "end", "load", "hours", "fee"]
    rows: Rows = [["project", "expert", "skills", *more * bool(instance.features)]]
    for key, staff in result.assignments.items():
        for member in staff:
            project, expert = instance.project_by_id[key], instance.expert_by_id[member]
            cells: list[Any] = [key, member, skills_brought(instance, member, key)]
            rows.append(cells)
            if instance.features:
                fee = rounded(exact(expert.rate) * exact(project.hours))
                cells += project.name, expert.name, plain(project.start), plain(project.end)
                cells += project.load, project.hours, fee
    return rows


def _declined(instance: Instance, result: Result) -> Rows:
    rows: Rows = [["project", "lacking", "name", "why", "engagement"]]
    names = wording.engagement_names(instance)
    for key, why in wording.why_declined(instance, result).items():
        project = instance.project_by_id[key]
        whole = names[project.group or key]
        rows.append([key, result.lacking.get(key, ()), project.name, why, whole])
    return rows if "group" in instance.features else [cells[:-1] for cells in rows]


def _changes(instance: Instance, changes: Sequence[Change]) -> Rows:
    person, work = names_of(instance.experts), names_of(instance.projects)
    rows: Rows = [["expert", "change", "project", "expert_name", "project_name"]]
    rows += ([*one, person.get(one.expert), work.get(one.project)] for one in changes)
    return rows if "name" in instance.features else [cells[:3] for cells in rows]


def _months(instance: Instance, use: utilisation.Utilisation) -> dict[str, Rows]:
    person, months = names_of(instance.experts), [f"{m.first:%Y-%m}" for m in use.months]
    bench: Rows = [["month", "utilisation %", "bench in full-time people", "without work", "who"]]
    for name, month in zip(months, use.months, strict=True):
        idle = tuple(person[key] for key in month.idle)
        bench.append([name, _percent(month.share), round(month.bench, 1), len(idle), idle])
    shares: Rows = [["expert", "name", "utilisation %", *months]]
    for key, times in use.people.items():
        each = (_percent(time.share) for time in (utilisation.added(times), *times))
        shares.append([key, person[key], *each])
    return {"bench": bench, "utilisation": shares}


def _percent(share: float | None) -> int | None:
    return None if share is None else round(100 * share)


def peak_load(instance: Instance, member: str, projects: Sequence[str]) -> float:
    """Return the most that these projects take of someone at one moment."""
    jobs = [instance.project_by_id[name] for name in projects]
    most = max((peak.load for peak in fit.peaks(instance.expert_by_id[member], jobs)), default=0)
    return int(most) if most.denominator == 1 else float(most)


def member_cost(instance: Instance, member: str, projects: Sequence[str]) -> float:
    """Return what someone is paid once, and for their hours on these projects."""
    pay = plan_payroll if instance.expert_by_id[member].salaried else plan_cost
    return rounded(pay(instance, [member], dict.fromkeys(projects, (member,))))


def projects_by_member(result: Result) -> defaultdict[str, list[str]]:
    """Return the projects that each member joins."""
    joined = defaultdict(list)
    for project, staff in result.assignments.items():
        for member in staff:
            joined[member].append(project)
    return joined


def skills_brought(instance: Instance, expert: str, project: str) -> tuple[str, ...]:
    """Return the project's skills that the expert holds."""
    return tuple(fit.skills_brought(instance.expert_by_id[expert], instance.project_by_id[project]))
