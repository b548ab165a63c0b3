"""The fewest projects to drop, and the least rise in limits, each as a model of its own."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from teamhire_cp.data.rules import project_named
from teamhire_cp.data.values import exact
from teamhire_cp.explaining.explanation import Repair
from teamhire_cp.explaining.inquiry import Inquiry, by_project, without
from teamhire_cp.modelling import shortage
from teamhire_cp.modelling.arrays import row
from teamhire_cp.modelling.compiling import compiled
from teamhire_cp.modelling.expressions import Expression
from teamhire_cp.modelling.limits import limits
from teamhire_cp.modelling.statement import WIDEST_INTEGER, Contents, Stated, availability, cover

SHARE = 0.9  # of the time that is left, so that the answer is in before the inquiry ends
FINEST = 1000  # a limit rises in steps of no less than one over this


def fewest_projects(contents: Contents, inquiry: Inquiry) -> Iterator[Repair]:
    """Yield the smallest set of projects to drop that can be found."""
    if contents.problem == "custom":
        return
    instance, problem = contents.instance, compiled(contents, by_pair=True)
    ids, holders = list(instance.project_by_id), shortage.available_holders(problem)
    unmet = (problem.needs.data > holders[problem.needs.indices]) & (problem.firm_demand > 0)
    # A model's own needs stay when a project is dropped, so they prove nothing about it.
    stuck = set() if contents.added else {ids[p] for p in problem.need_kind[unmet].tolist()}
    optional = {project for parts in contents.optional.values() for project in parts}
    wholes = [
        [p.id for p in parts] for parts in instance.engagements if parts[0].id not in optional
    ]
    hopeless = tuple(p for parts in wholes if stuck.intersection(parts) for p in parts)
    rest = without(contents, projects=hopeless)
    if hopeless and inquiry.any_team(rest, share=0.3).has_team:
        yield Repair(smallest=True, drop_projects=hopeless)
        return

    rules = [part for rule in rest.instance.rules for part in by_project(rule, instance)]
    others = rest.instance.replace(rules=[rule for rule in rules if not project_named(rule)])
    kept_limits = map(Stated, limits(instance) if contents.problem == "pcth" else ())
    model = rest.varied(others, [*rest.added, *kept_limits], "custom").statement
    keep = {parts[0]: model.boolean(f"(keep {parts[0]})") for parts in wholes}
    kept = {project: keep[parts[0]] for parts in wholes for project in parts}
    for project in rest.instance.projects:
        for constraint in cover(model, [project]):
            model.add(constraint, only_if=kept.get(project.id))
    for rule in filter(project_named, rules):
        for constraint in rule.constraints(model):
            model.add(constraint, only_if=kept.get(project_named(rule) or ""))
    for constraint in availability(model):
        model.add(constraint)
    model.maximize(sum(kept.values()))
    if (result := inquiry.solve(Contents(model), SHARE)).has_team:
        gone = {p for parts in wholes if not result.values[f"(keep {parts[0]})"] for p in parts}
        dropped = tuple(name for name in ids if name in gone or name in hopeless)
        yield Repair(result.status == "optimal", drop_projects=dropped)


def least_limits(contents: Contents, inquiry: Inquiry) -> Iterator[Repair]:
    """Yield the least rise in limits that can be found, added up over all experts."""
    if contents.problem != "pcth":
        return
    instance, unlimited = contents.instance, contents.varied(problem="pfth")
    problem, experts = compiled(unlimited, by_pair=True), instance.experts
    if shortage.shortages(problem):
        return
    amounts = [p.load for p in instance.projects] + [e.limit for e in experts]
    amounts += [booking.load for expert in experts for booking in expert.busy]
    step = Fraction(1, math.lcm(*(exact(amount or 0).denominator for amount in set(amounts))))
    step = max(step, Fraction(1, FINEST))
    model, words, extras = unlimited.statement, unlimited.vocabulary, {}
    useful = problem.useful(np.arange(len(experts)))
    kinds = [set(row(useful, number).tolist()) for number in range(len(experts))]
    most = min(math.ceil(sum(exact(p.load) for p in instance.projects) / step), WIDEST_INTEGER)
    exhaustive = step > Fraction(1, FINEST)
    for capacity in limits(instance):
        inquiry.clock.checkpoint()
        loads = capacity.projects.weights
        for number, room in capacity.rooms.items():
            if sum(loads[kind] for kind in kinds[number] & loads.keys()) <= room:
                continue
            expert = experts[number]
            load = Expression(words, [(1, words.experts.group(expert.id), capacity.projects)])
            if expert.busy and not room:  # a rise is not counted on to outgrow the bookings
                model.add(load <= 0)
                exhaustive &= expert.limit != 0 and all(b.load is None for b in expert.busy)
                continue
            if number not in extras:
                extras[number] = model.integer(f"(extra {expert.id})", 0, most)
            model.add(load <= room + step * extras[number])
    model.minimize(sum(extras.values()))
    if extras and (result := inquiry.solve(Contents(model), SHARE)).has_team:
        rises = {e: step * int(result.values.get(f"(extra {e.id})", 0)) for e in experts}
        raised = {e.id: exact(e.limit or 0) + rise for e, rise in rises.items() if rise}
        new = {name: int(n) if n.denominator == 1 else float(n) for name, n in raised.items()}
        yield Repair(result.status == "optimal" and exhaustive, new_limits=new)
