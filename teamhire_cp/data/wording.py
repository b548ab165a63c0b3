"""Rules, verdicts and declined work in words, with names in place of ids."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from teamhire_cp.data.checker import plan_value, worth
from teamhire_cp.data.display import counted, money, percent
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import engagement_name, names_of, told_apart
from teamhire_cp.data.result import BY_HAND, FEWEST_CHANGES, OPEN_CHOICE, Result
from teamhire_cp.data.rules import NotAll, Rule, spans_engagement
from teamhire_cp.data.values import exact, rounded

TOO_FEW = "too few are free with "


class Declined(NamedTuple):
    name: str
    value: float | None
    why: str


def engagement_names(instance: Instance) -> dict[str, str]:
    """Return what to call each engagement, by its id, in the instance's order."""
    names = {}
    for parts in instance.engagements:
        first = parts[0]
        name = engagement_name(parts) if len(parts) > 1 else first.name or first.id
        names[first.group or first.id] = name
    return told_apart(names)


def sentences(instance: Instance, rules: Iterable[Rule]) -> list[str]:
    """Return what some rules say, with names in place of ids."""
    person, work = names_of(instance.experts), names_of(instance.projects)

    wholes = engagement_names(instance) if "scope" in instance.features else {}

    def named(rule: Rule) -> Rule:
        places = wholes if spans_engagement(rule) else work
        names = {"expert": person, "other": person, "project": places}
        fields = {f: names[f].get(key, key) for f, key in vars(rule).items() if f in names}
        if isinstance(rule, NotAll):
            return NotAll([person[key] for key in rule.experts])
        return replace(rule, **fields)

    return [str(named(rule)) for rule in rules]


def why_declined(instance: Instance, result: Result) -> dict[str, str]:
    """Return a few words for each declined project."""
    best: dict[str, float] = {}
    for expert in instance.experts:
        for skill in expert.skills:
            best[skill] = max(best.get(skill, 0), expert.levels.get(skill, 1))
    declined, words = set(result.declined), {}
    otherwise = _why_else(result)
    for parts in instance.engagements:
        stuck = next((part for part in parts if part.id in result.lacking), None)
        for project in (part for part in parts if part.id in declined):
            asked = {s: project.levels.get(s, 0) for s in result.lacking.get(project.id, ())}
            shown = {s: s + f" at level {n}" * (n > 1 and s in best) for s, n in asked.items()}
            if unheld := [shown[s] for s, level in asked.items() if best.get(s, -1) < level]:
                words[project.id] = f"nobody has {', '.join(unheld)}"
            elif asked:
                words[project.id] = TOO_FEW + ", ".join(shown.values())
            else:
                words[project.id] = f"it goes with {stuck.name or stuck.id}" if stuck else otherwise
    return words


def declined_engagements(instance: Instance, result: Result) -> list[Declined]:
    """Return each declined engagement, with the reasons of those of its projects that have any."""
    words, names, found = why_declined(instance, result), engagement_names(instance), []
    for parts in (parts for parts in instance.engagements if parts[0].id in words):
        stuck = [project for project in parts if project.id in result.lacking] or parts[:1]
        values = [project.value for project in parts if project.value is not None]
        value = rounded(worth(parts, partial=False)) if values else None
        first, *others = dict.fromkeys(words[project.id] for project in stuck)
        if all(reason.startswith(TOO_FEW) for reason in (first, *others)):
            others = [reason.removeprefix(TOO_FEW) for reason in others]
        why = "; ".join([first, *others])
        found.append(Declined(names[parts[0].group or parts[0].id], value, why))
    return found


def _why_else(result: Result) -> str:
    """Only a proof shows that work for which there are people is not worth taking."""
    free = "each skill has someone with the time"
    if result.status == "optimal" and not has_fewest_changes(result):
        return f"{free}, but no plan that takes it does better"
    if result.status == "optimal" or result.method == BY_HAND:
        return f"{free}; explain --plan says what taking it would need"
    return f"{free}, and it may be worth taking, as the search stopped early"


def has_fewest_changes(result: Result) -> bool:
    """Whether a result's objective is the number of changes from an earlier plan."""
    first = result.goals[0].name if result.goals else FEWEST_CHANGES
    return result.changes is not None and first == FEWEST_CHANGES


def figures(instance: Instance, result: Result) -> dict[str, float]:
    """Return the amounts that a plan is judged by, under their names."""
    found, name = {}, result.objective_name
    if name != "cost" and result.changes is None:
        found["objective" if name == "custom" else name] = result.objective
    elif name != "cost" and "value" in instance.features:
        value = plan_value(instance, result.declined, partial=False)
        found["profit"] = rounded(value - exact(result.cost or 0))
    if result.payroll is None:
        found["cost"] = result.cost
    else:
        found |= {"new spending": result.cost, "payroll": result.payroll}
    return {name: amount for name, amount in found.items() if amount is not None}


def head_count(instance: Instance, result: Result) -> str:
    """Say how many are in the team."""
    salaried = sum(instance.expert_by_id[member].salaried for member in result.team)
    staff = f"{salaried:,} on the payroll and " * (result.payroll is not None)
    return f"{staff}{len(result.team) - salaried:,} hired"


def verdict(result: Result) -> str:
    """Say in one sentence what is proved."""
    by_cost = result.objective_name == "cost"
    if result.status == "optimal" and result.goals and has_fewest_changes(result):
        return "Proved: no plan that staffs as much has fewer changes."
    if result.status == "optimal":
        return f"Proved: no {'cheaper team' if by_cost else 'better plan'} exists."
    if result.status == "infeasible":
        return "Proved: no team can staff these projects."
    stopped = f"(stopped: {result.stop_reason})"
    if result.status == "unknown":
        return f"No team was found, and none was ruled out {stopped}."
    if result.method == BY_HAND:
        return "A valid plan, as read from a table."
    if result.gap is None:
        return f"A valid team, not proved {'cheapest' if by_cost else 'best'} {stopped}."
    open_goals = [goal.name for goal in result.goals[1:] if not (goal.proved or result.gap)]
    if open_goals and not any(warning.startswith(OPEN_CHOICE) for warning in result.warnings):
        return f"Proved best on the first goal, but not on {open_goals[0]} {stopped}."
    if not result.gap and result.goals and result.goals[0].proved:
        return f"Best for the work that it takes, but that choice is not proved best {stopped}."
    if has_fewest_changes(result) and result.goals:
        least = counted(int(result.objective_bound or 0), "change")
        return f"Not proved best: this much work needs at least {least} {stopped}."
    if not by_cost:
        reach = f"no plan beats {money(result.objective_bound)}, a gap of {percent(result.gap)}"
        priced = "with the price of its changes, " * (result.changes is not None)
        return f"Not proved best: {priced}{reach} {stopped}."
    floor = f"no team costs under {money(result.bound)}, a gap of {percent(result.gap)}"
    return f"Not proved cheapest: {floor} {stopped}."
