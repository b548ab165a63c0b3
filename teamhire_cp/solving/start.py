"""A user's start, made to fit the instance as it is now."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.result import Result
from teamhire_cp.engine.context import Run, Search
from teamhire_cp.engine.presolve import presolve
from teamhire_cp.engine.search.cores import solve_pairs
from teamhire_cp.engine.search.first_team import first_team
from teamhire_cp.modelling.arrays import Ints, ints
from teamhire_cp.modelling.problem import Plan
from teamhire_cp.modelling.shortage import listing
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.options import Start
from teamhire_cp.running.tracker import Tracker

STAFFING_EFFORT = 2.0


class Hint(NamedTuple):
    """A team and some of its assignments, which may be neither complete nor valid."""

    team: Ints
    plan: Plan


def read_start(tracker: Tracker) -> Hint:
    """Return the start by number, with a warning for ids that the instance no longer has."""
    assert tracker.options.start is not None
    team, assignments = _by_id(tracker.options.start)
    expert = {record.id: number for number, record in enumerate(tracker.instance.experts)}
    project = {record.id: number for number, record in enumerate(tracker.instance.projects)}
    unknown = [name for name in team if name not in expert]
    if unknown := unknown + [name for name in assignments if name not in project]:
        tracker.warnings.append(
            f"left out of the start, as not in the instance: {listing(unknown)}"
        )
    jobs = [
        (expert[member], project[name])
        for name, staff in assignments.items()
        for member in staff
        if member in expert and name in project
    ]
    plan = Plan(ints(member for member, _ in jobs), ints(place for _, place in jobs))
    return Hint(ints(expert[name] for name in team if name in expert), plan)


def take_start(tracker: Tracker) -> None:
    """Hand in the start if it is a valid plan; else staff its team anew, and hire where it must."""
    hint = read_start(tracker)
    tracker.raise_bound(0)
    if tracker.offer(hint.plan):
        return
    search = Search(tracker, presolve(tracker.problem, hint.team), repair_clock(tracker))
    problem, cost = search.problem, search.weights.cost.copy()
    cost[hint.team] = 0
    if plan := first_team(problem, cost, search.clock, search.reduction.reduce(hint.plan)):
        search.offer(plan)
    if not len(hint.plan.experts) and tracker.cost > problem.cost[hint.team].sum():
        solve_pairs(search, problem.useful_pairs(hint.team), Run(STAFFING_EFFORT))


def repair_clock(tracker: Tracker) -> Clock:
    """Return the clock for completing a start, which gets a moment even if there is no time."""
    return Clock(max(tracker.cost_clock.remaining, STAFFING_EFFORT), parent=tracker.clock.root)


def _by_id(start: Start) -> tuple[tuple[str, ...], dict[str, tuple[str, ...]]]:
    if isinstance(start, Result):
        return start.team, dict(start.assignments)
    if isinstance(start, Mapping):
        staff = {
            values.text(name, "a project of start"): values.texts(people, f"start[{name!r}]")
            for name, people in start.items()
        }
        return tuple(dict.fromkeys(name for people in staff.values() for name in people)), staff
    try:
        return values.texts(start, "start"), {}
    except InputError:
        wanted = "a result, a list of expert ids, or a mapping from projects to expert ids"
        raise InputError(f"start must be {wanted}, not {quoted(start)}") from None
