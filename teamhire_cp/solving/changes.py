"""Changes from an earlier plan: someone joins or leaves a project that it had staffed."""

from __future__ import annotations

from dataclasses import replace

from teamhire_cp.data.checker import Assignments
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import FEWEST_CHANGES, Change, Result
from teamhire_cp.language.expressions import Expression
from teamhire_cp.language.specification import Goal, Specification
from teamhire_cp.language.sums import Sums


def changes(earlier: Result, instance: Instance, assignments: Assignments) -> tuple[Change, ...]:
    """Return the changes from an earlier plan, project by project."""
    found = []
    for project, before in _staffed(earlier, instance).items():
        now = assignments[project]
        found += [Change(member, "leaves", project) for member in before if member not in now]
        found += [Change(member, "joins", project) for member in now if member not in before]
    return tuple(found)


def keeping(earlier: Result, price: float | None, spec: Specification) -> Specification:
    """Return a model under `keep`: with the fewest changes first, or else a price on each change.

    Declining work would often save changes. So the usual objective first settles how much value is
    staffed, and only the plans that staff as much compete for the fewest changes.
    """
    count, (main, *others) = _count(earlier, spec.sums), spec.goals
    if price is not None:
        charged = main.expression + (-price if main.maximizes else price) * count
        first = Goal(f"{main.name} and {FEWEST_CHANGES}", charged, main.maximizes)
        return replace(spec, goals=(first, *others))
    work = replace(main, keeps=Goal("value", spec.sums.value, maximizes=True))
    ties = (replace(goal, breaks_ties=True) for goal in spec.goals)
    priorities = (*spec.priorities, work) if spec.optional else ()
    return replace(spec, goals=(Goal(FEWEST_CHANGES, count), *ties), priorities=priorities)


def _count(earlier: Result, model: Sums) -> Expression:
    staffed, known = _staffed(earlier, model.instance), model.instance.expert_by_id
    total = model.assigned(projects=list(staffed))
    for project, before in staffed.items():
        total += len(before) - 2 * model.assigned([e for e in before if e in known], project)
    return total


def _staffed(earlier: Result, instance: Instance) -> dict[str, tuple[str, ...]]:
    return {
        project: staff
        for project, staff in earlier.assignments.items()
        if staff and project in instance.project_by_id
    }
