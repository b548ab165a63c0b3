"""The answers about a plan, and whom to hire, in words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from teamhire_cp.data import utilisation
from teamhire_cp.data.checker import plan_value
from teamhire_cp.data.display import counted, money, period, priced
from teamhire_cp.data.errors import listing
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import names_of
from teamhire_cp.data.result import Change, Result
from teamhire_cp.data.values import exact, rounded
from teamhire_cp.data.wording import engagement_names
from teamhire_cp.explaining.departures import BARRED
from teamhire_cp.explaining.explanation import Answer, Hire


def answered(instance: Instance, plan: Result, answer: Answer) -> tuple[str, list[str]]:
    """Return the question as a heading, and the lines of its answer."""
    person = names_of(instance.experts).get(answer.expert or "")
    names = engagement_names(instance)
    work = (names_of(instance.projects) | names).get(answer.project or "")
    heading = {
        "why-not": f"Why {person} is not on {work}",
        "lose": f"If you lose {person}",
        "take": f"If you take {work}",
    }[answer.question]
    lines = list(answer.reasons)
    if answer.plan is plan:
        return heading, lines
    if answer.question == "why-not" and not lines:
        lines.append(f"{person} has the skills and the time")
    if answer.hires:
        lines.append("to keep all the work with few changes:")
        steps = (*hiring(instance, answer.hires), *moves(instance, answer.moves))
        lines += (f"  {line}" for line in steps)
    if answer.plan is None:
        none = (
            "no plan with few changes allows it" if answer.proved else "no plan was found in time"
        )
        return heading, lines + [none] * (not answer.hires and BARRED not in lines)
    dropped, effect = set(answer.dropped), _effect(instance, plan, answer.plan)
    kept = [change for change in answer.changes if change.project not in dropped]
    way = f"with {counted(len(kept), 'change')}"
    wholes = instance.engagement_by_id
    if given_up := [name for key, name in names.items() if wholes[key][0].id in dropped]:
        way = f"by giving up {listing(given_up, 12)}" + f", and {way}" * bool(kept)
    lines.append(f"{'or ' * bool(answer.hires)}{way}, {effect}" + ":" * bool(kept))
    lines += (f"  {line}" for line in moves(instance, kept))
    return heading, lines if answer.proved else [*lines, "there may be a better way; time ran out"]


def _effect(instance: Instance, plan: Result, other: Result) -> str:
    """Say how the cost and the value of the work differ."""
    cost = exact(other.cost or 0) - exact(plan.cost or 0)
    was, is_now = (plan_value(instance, one.declined, partial=False) for one in (plan, other))
    figures = {"spending" if "salaried" in instance.features else "the cost": cost}
    if is_now != was:
        figures["the profit"] = is_now - was - cost
    return " and ".join(f"{what} {_rises(more, instance)}" for what, more in figures.items())


def _rises(amount: Fraction, instance: Instance) -> str:
    size = priced(rounded(abs(amount)), instance.currency)
    return f"{'rises' if amount > 0 else 'falls'} by {size}" if amount else "stays the same"


def moves(instance: Instance, changes: Sequence[Change]) -> Iterator[str]:
    """Yield a line for each project with changes."""
    person, work = names_of(instance.experts), names_of(instance.projects)
    by_project: defaultdict[str, list[str]] = defaultdict(list)
    for member, change, project in changes:
        by_project[project].append(f"{person.get(member, member)} {change}")
    return (f"{work[project]}: {', '.join(words)}" for project, words in by_project.items())


def hiring(instance: Instance, hires: Sequence[Hire]) -> Iterator[str]:
    """Yield a sentence for each hire."""
    person, work = names_of(instance.experts), names_of(instance.projects)
    full_time = utilisation.full_time(instance) if "load" in instance.features else None
    for hire in hires:
        who = "1 person" if hire.people == 1 else f"{hire.people:,} people"
        if full_time:
            who += f" at {round(hire.load / full_time, 2):g} FTE"
        skills = (s + f" at level {money(n)}" * bool(n) for s, n in hire.skills.items())
        when = period(hire.start, hire.end)
        words = [f"hire {who}", f"with {' and '.join(skills)}" * bool(hire.skills), when]
        sentence = f"{' '.join(filter(None, words))}, for {work[hire.project]}"
        if hire.short is None:
            sentence += "; between them, your people have the time, so a handover might do"
        elif (short := period(*hire.short)) != when:
            sentence += f"; your people's time falls short only {short}"
        if hire.trainees:
            sentence += f"; or train {listing([person[key] for key in hire.trainees])}"
        yield sentence
