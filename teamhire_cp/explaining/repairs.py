"""The fewest projects to drop, and the least rise in limits, each as a model of its own."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from teamhire_cp.data.checker import loads
from teamhire_cp.data.rules import project_named
from teamhire_cp.explaining.explanation import Repair
from teamhire_cp.explaining.inquiry import Inquiry, without
from teamhire_cp.modelling import shortage
from teamhire_cp.modelling.arrays import distinct
from teamhire_cp.modelling.compiling import compiled
from teamhire_cp.modelling.statement import Contents, cover, limits

SHARE = 0.9  # of the time that is left, so that the answer is in before the inquiry ends


def fewest_projects(contents: Contents, inquiry: Inquiry) -> Iterator[Repair]:
    """Yield the smallest set of projects to drop that can be found."""
    if contents.problem == "custom":
        return
    instance, problem = contents.instance, compiled(contents, by_pair=True)
    ids, holders = list(instance.project_by_id), shortage.available_holders(problem)
    unmet = problem.needs.data > holders[problem.needs.indices]
    hopeless = tuple(ids[project] for project in distinct(problem.need_kind[unmet]).tolist())
    if contents.added:  # their needs stay when a project is dropped, so prove nothing about it
        hopeless = ()
    rest = without(contents, projects=hopeless)
    if hopeless and inquiry.any_team(rest, share=0.3).has_team:
        yield Repair(smallest=True, drop_projects=hopeless)
        return

    of_projects = [rule for rule in rest.instance.rules if project_named(rule)]
    model = without(rest, rules=of_projects).varied(problem="custom").statement
    kept = {name: model.boolean(f"(keep {name})") for name in ids if name not in hopeless}
    for project in rest.instance.projects:
        for constraint in cover(model, [project]):
            model.add(constraint, only_if=kept[project.id])
    for rule in of_projects:
        for constraint in rule.constraints(model):
            model.add(constraint, only_if=kept[project_named(rule) or ""])
    for constraint in limits(model) if contents.problem == "pcth" else ():
        model.add(constraint)
    model.maximize(sum(kept.values()))
    if (result := inquiry.solve(Contents(model), SHARE)).has_team:
        dropped = tuple(name for name in ids if not result.values.get(f"(keep {name})"))
        yield Repair(result.status == "optimal", drop_projects=dropped)


def least_limits(contents: Contents, inquiry: Inquiry) -> Iterator[Repair]:
    """Yield the least rise in limits that can be found, in extra projects over all experts."""
    if contents.problem != "pcth":
        return
    experts, unlimited = contents.instance.experts, contents.varied(problem="pfth")
    problem = compiled(unlimited, by_pair=True)
    limit = np.array([np.inf if expert.limit is None else expert.limit for expert in experts])
    if shortage.shortages(problem) or not len(bound := np.flatnonzero(limit < problem.reach)):
        return
    model, extras = unlimited.statement, []
    for number in bound.tolist():
        most = int(problem.reach[number] - limit[number])
        extras.append(model.integer(f"(extra {experts[number].id})", 0, most))
        model.add(model.assigned(experts[number].id) <= int(limit[number]) + extras[-1])
    model.minimize(sum(extras))
    if (result := inquiry.solve(Contents(model), SHARE)).has_team:
        load = loads(result.assignments)
        raised = {e.id: load[e.id] for e in experts if e.limit is not None and load[e.id] > e.limit}
        yield Repair(result.status == "optimal", new_limits=raised)
