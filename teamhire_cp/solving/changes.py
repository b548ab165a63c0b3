"""Changes from an earlier plan: someone joins or leaves a project that it had staffed."""

from __future__ import annotations

from dataclasses import replace

from teamhire_cp.data.checker import Assignments
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import FEWEST_CHANGES, Change, Result
from teamhire_cp.language.expressions import Expression
from teamhire_cp.language.specification import Goal, Specification
from teamhire_cp.language.sums import Sums

MOVES_FOR_WORK = 10  # beyond those that cannot be helped


def changes(earlier: Result, instance: Instance, assignments: Assignments) -> tuple[Change, ...]:
    """Return the changes from an earlier plan, project by project."""
    return differences(_staffed(earlier, instance), assignments)


def differences(earlier: Assignments, assignments: Assignments) -> tuple[Change, ...]:
    """Return who leaves and who joins each of the earlier projects."""
    found = []
    for project, before in earlier.items():
        now = assignments[project]
        found += [Change(member, "leaves", project) for member in before if member not in now]
        found += [Change(member, "joins", project) for member in now if member not in before]
    return tuple(found)


def keeping(earlier: Result, price: float | None, spec: Specification) -> Specification:
    """Return a model under `keep`: with the fewest changes first, or else a price on each change.

    Declining work would often save changes. So the usual objective first settles how much value is
    staffed, and only the plans that staff as much compete for the fewest changes. It may move only
    so many people for that, as the very best choice of work can turn a whole firm upside down.
    """
    count, (main, *others) = count_of_changes(earlier, spec.sums), spec.goals
    if price is not None:
        charged = main.expression + (-price if main.maximizes else price) * count
        first = Goal(f"{main.name} and {FEWEST_CHANGES}", charged, main.maximizes)
        return replace(spec, goals=(first, *others))
    work = replace(main, keeps=Goal("value", spec.sums.value, maximizes=True))
    ties = (replace(goal, breaks_ties=True) for goal in spec.goals)
    moves = Goal("moves", _moves(earlier, spec.sums), reach=_reach(earlier, spec))
    priorities = (*spec.priorities, moves, work) if spec.optional else ()
    return replace(spec, goals=(Goal(FEWEST_CHANGES, count), *ties), priorities=priorities)


def count_of_changes(earlier: Result, model: Sums) -> Expression:
    """Return the number of changes from an earlier plan, as an expression."""
    staffed, known = _staffed(earlier, model.instance), model.instance.expert_by_id
    total = model.assigned(projects=list(staffed))
    for project, before in staffed.items():
        total += len(before) - 2 * model.assigned([e for e in before if e in known], project)
    return total


def _reach(earlier: Result, spec: Specification) -> int:
    """Return how many moves may be made for work: a few, and one for each need of a new offer."""
    known = {*earlier.declined, *_staffed(earlier, spec.instance)}
    new = (spec.instance.project_by_id[p] for p in spec.vocabulary.switches if p not in known)
    return MOVES_FOR_WORK + sum(project.seats or len(project.skills) for project in new)


def _moves(earlier: Result, model: Sums) -> Expression:
    """Return how many of the earlier assignments are given up, of those who are still there."""
    total, known = model.hired([]), model.instance.expert_by_id
    for project, before in _staffed(earlier, model.instance).items():
        people = [member for member in before if member in known]
        total += len(people) - model.assigned(people, project)
    return total


def _staffed(earlier: Result, instance: Instance) -> dict[str, tuple[str, ...]]:
    return {
        project: staff
        for project, staff in earlier.assignments.items()
        if staff and project in instance.project_by_id
    }
