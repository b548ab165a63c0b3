"""The fewest projects to drop, and the least rise in limits, each as a model of its own."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from teamhire_cp.compiler import shortage
from teamhire_cp.compiler.arrays import row
from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.data.rules import project_named, projects_named
from teamhire_cp.data.values import exact
from teamhire_cp.explaining.explanation import Repair
from teamhire_cp.explaining.inquiry import Inquiry, by_project, without
from teamhire_cp.language.builder import WIDEST_INTEGER, Builder, specification_of
from teamhire_cp.language.expressions import Expression
from teamhire_cp.language.limits import limits
from teamhire_cp.language.problems import availability, cover
from teamhire_cp.language.specification import Specification

SHARE = 0.9  # of the time that is left, so that the answer is in before the inquiry ends
FINEST = 1000  # a limit rises in steps of no less than one over this


def fewest_projects(spec: Specification, inquiry: Inquiry) -> Iterator[Repair | None]:
    """Yield the smallest set of projects to drop that can be found; None if no set will do."""
    instance, problem = (
        spec.instance,
        compiled(spec, inquiry.clock.checkpoint, by_pair=True),
    )
    ids, holders = list(instance.project_by_id), shortage.available_holders(problem)
    unmet = (problem.needs.data > holders[problem.needs.indices]) & (problem.firm_demand > 0)
    # A model's own needs stay when a project is dropped, so they prove nothing about it.
    stuck = set() if spec.added else {ids[p] for p in problem.need_kind[unmet].tolist()}
    # Only a model's own constraint can insist on an optional project.
    optional = set() if spec.added else set(spec.vocabulary.switches)
    wholes = [
        [p.id for p in parts] for parts in instance.engagements if parts[0].id not in optional
    ]
    hopeless = tuple(p for parts in wholes if stuck.intersection(parts) for p in parts)
    rest = without(spec, projects=hopeless)
    if hopeless and inquiry.any_team(rest, share=0.3).has_team:
        yield Repair(smallest=True, drop_projects=hopeless)
        return

    rules = [part for rule in rest.instance.rules for part in by_project(rule, instance)]
    others = rest.instance.replace(rules=[rule for rule in rules if not project_named(rule)])
    kept_limits = limits(instance, inquiry.clock.checkpoint) if spec.problem == "pcth" else ()
    model = Builder(
        rest.with_instance(others).with_problem("custom").with_constraints(*kept_limits)
    )
    keep = {parts[0]: model.boolean(f"(keep {parts[0]})") for parts in wholes}
    kept = {project: keep[parts[0]] for parts in wholes for project in parts}
    for project in rest.instance.projects:
        for constraint in cover(rest, [project]):
            model.add(constraint, only_if=kept.get(project.id))
    for rule in filter(project_named, rules):
        inquiry.clock.checkpoint()
        for constraint in rule.constraints(model):
            model.add(constraint, only_if=kept.get(projects_named(rule, instance)[0]))
    for constraint in availability(rest):
        model.add(constraint)
    model.maximize(sum(kept.values()))
    if (result := inquiry.solve(specification_of(model), SHARE)).has_team:
        gone = {p for parts in wholes if not result.values[f"(keep {parts[0]})"] for p in parts}
        dropped = tuple(name for name in ids if name in gone or name in hopeless)
        yield Repair(result.status == "optimal", drop_projects=dropped)
    elif result.status == "infeasible":
        yield None


def least_limits(spec: Specification, inquiry: Inquiry) -> Iterator[Repair | None]:
    """Yield the least rise in limits, added up, that can be found; None if no rise will do."""
    instance, unlimited = spec.instance, spec.with_problem("pfth")
    problem, experts = compiled(unlimited, inquiry.clock.checkpoint, by_pair=True), instance.experts
    if shortage.shortages(problem):
        yield None
        return
    amounts = [p.load for p in instance.projects] + [e.limit for e in experts]
    amounts += [booking.load for expert in experts for booking in expert.busy]
    step = Fraction(1, math.lcm(*(exact(amount or 0).denominator for amount in set(amounts))))
    # With this much more, everyone has room for all work beside their bookings.
    booked = max((sum(exact(b.load or 0) for b in expert.busy) for expert in experts), default=0)
    plenty = booked + sum(exact(project.load) for project in instance.projects)
    coarse = max(step, Fraction(1, FINEST), step * math.ceil(plenty / step / WIDEST_INTEGER))
    model, words, extras = Builder(unlimited), unlimited.vocabulary, {}
    useful = problem.useful(np.arange(len(experts)))
    kinds = [set(row(useful, number).tolist()) for number in range(len(experts))]
    for moment, capacity in enumerate(limits(instance, inquiry.clock.checkpoint, plenty)):
        loads = capacity.projects.weights
        for number, most in capacity.rooms.items():
            room, name = most - plenty, experts[number].id  # below 0 if they are overbooked
            if sum(loads[kind] for kind in kinds[number] & loads.keys()) <= max(room, 0):
                continue
            load = Expression(words, [(1, words.experts.group(name), capacity.projects)])
            if not most:  # a booking takes all, whatever the limit
                model.add(load <= 0)
                continue
            if number not in extras:
                extras[number] = model.integer(f"(extra {name})", 0, math.ceil(plenty / coarse))
            working = model.boolean(f"(working {name} {moment})") if room < 0 else None
            model.add(load <= room + coarse * extras[number], only_if=working)
            if working is not None:
                model.add(load <= 0, only_if=1 - working)
    model.minimize(sum(extras.values()))
    if (result := inquiry.solve(specification_of(model), SHARE)).has_team:
        rises = {e: coarse * int(result.values.get(f"(extra {e.id})", 0)) for e in experts}
        new = {e.id: _at_least(exact(e.limit or 0) + rise) for e, rise in rises.items() if rise}
        yield Repair(result.status == "optimal" and coarse == step, new_limits=new)
    elif result.status == "infeasible":
        yield None


def _at_least(limit: Fraction) -> float:
    """Return a limit as a whole number, or as a float that prints as no less."""
    if limit.denominator == 1:
        return int(limit)
    return float(limit) if exact(float(limit)) >= limit else math.nextafter(limit, math.inf)
