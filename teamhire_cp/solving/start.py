"""A user's start, made to fit the problem as it is now."""

from __future__ import annotations

from collections.abc import Mapping

from teamhire_cp.compiler.arrays import distinct
from teamhire_cp.compiler.problem import Plan
from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, listing, quoted
from teamhire_cp.data.result import Result
from teamhire_cp.engine.context import Effort, Search
from teamhire_cp.engine.presolve import presolve
from teamhire_cp.engine.search.cores import solve_pairs
from teamhire_cp.engine.search.first_team import repaired
from teamhire_cp.running.clock import Clock
from teamhire_cp.solving.run import Run

STAGE = "start"
STAFFING_EFFORT = 2.0


def read_start(run: Run) -> Plan:
    """Return the start by number, with a warning for ids that the instance no longer has.

    It may be neither complete nor valid.
    """
    team, assignments, known = _by_id(run.options.start)
    instance, start = run.spec.instance, run.options.start
    taken = {n: int(any(map(assignments.get, parts))) for n, parts in run.spec.optional.items()}
    known = {**known, **taken}
    if start is run.options.keep:  # those who have left show among the changes
        return run.incumbent.referee.plan_of(team, assignments, known)
    unknown = [name for name in team if name not in instance.expert_by_id]
    if unknown := unknown + [name for name in assignments if name not in instance.project_by_id]:
        run.warn(f"left out of the start, as not in the instance: {listing(unknown)}")
    return run.incumbent.referee.plan_of(team, assignments, known)


def take_start(run: Run) -> None:
    """Hand in the start if it is a valid plan; else staff its team anew, and hire where it must."""
    hint, incumbent = read_start(run), run.incumbent
    incumbent.raise_bound(incumbent.problem.span[0], "presolve")
    with incumbent.timing(STAGE):
        if not incumbent.offer(hint, STAGE):
            _complete(run, hint)


def _complete(run: Run, hint: Plan) -> None:
    incumbent = run.incumbent
    # Completing a start gets a moment even if there is no time.
    clock = Clock(max(run.goal_clock.remaining, STAFFING_EFFORT), parent=run.clock.root)
    search = Search(incumbent, presolve(incumbent.problem, hint.team), run.options, clock, STAGE)
    problem, begun = search.problem, search.reduction.reduce(hint)
    if plan := repaired(problem, search.weights, clock, begun):
        search.offer(plan)
    if not len(hint.experts):
        if not problem.only_hires_cost or incumbent.value > problem.cost[hint.team].sum():
            solve_pairs(search, problem.useful_pairs(hint.team), Effort(STAFFING_EFFORT))
    elif len(problem.upper):  # the plan may lack only the values of the variables
        own = distinct(problem.pairs_of(begun))
        solve_pairs(search, own[problem.hirable[problem.split(own)[0]]], Effort(STAFFING_EFFORT))


def _by_id(
    start: object,
) -> tuple[tuple[str, ...], dict[str, tuple[str, ...]], Mapping[str, float]]:
    if isinstance(start, Result):
        return start.team, dict(start.assignments), start.values
    if isinstance(start, Mapping):
        staff = {
            values.text(name, "a project of start"): values.texts(people, f"start[{name!r}]")
            for name, people in start.items()
        }
        return tuple(dict.fromkeys(name for people in staff.values() for name in people)), staff, {}
    try:
        return values.texts(start, "start"), {}, {}
    except InputError:
        wanted = "a result, a list of expert ids, or a mapping from projects to expert ids"
        raise InputError(f"start must be {wanted}, not {quoted(start)}") from None
