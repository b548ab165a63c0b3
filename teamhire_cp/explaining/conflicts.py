"""Minimal conflicts, by a deletion filter: leave things out while the rest stays infeasible."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from teamhire_cp.compiler import shortage
from teamhire_cp.compiler.arrays import distinct
from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.rules import Rule, applies
from teamhire_cp.explaining.explanation import Conflict, Repair
from teamhire_cp.explaining.inquiry import Inquiry, without
from teamhire_cp.language.specification import Specification

T = TypeVar("T")
SHARE_PER_QUESTION = 0.15  # so that one hard question leaves time for the rest


class _Named(NamedTuple):
    """The user's constraints of one name."""

    name: str


_Item = Rule | _Named | str  # a project is given by its id


def conflicts(spec: Specification, inquiry: Inquiry) -> Iterator[Conflict]:
    """Yield ever smaller conflicts of an infeasible specification."""
    instance, problem = spec.instance, compiled(spec, inquiry.clock.checkpoint)
    projects = [] if spec.problem == "custom" else list(instance.project_by_id)
    everything: list[_Item] = [*_constraints(spec), *projects]
    if projects and not spec.added and (found := shortage.shortages(problem)):
        smallest = min(found, key=lambda short: min(short.capacity + 1, len(short.projects)))
        projects = (
            projects if problem.hires_only else [projects[p] for p in smallest.projects.tolist()]
        )
    # The rules come first: those of a project that is left out go with it.
    part = functools.partial(_part, spec, everything)
    among = set(projects or instance.project_by_id)
    items = [*(one for one in _constraints(spec) if applies(one, instance, among)), *projects]
    for kept, minimal in _shrink(items, part, inquiry):
        small = part(kept)
        problem = compiled(small, inquiry.clock.checkpoint)
        staffed = tuple(item for item in kept if isinstance(item, str))
        among = set(staffed if projects else instance.project_by_id)
        reasons = shortage.describe(small.instance, problem, shortage.shortages(problem))
        yield Conflict(
            projects=staffed,
            rules=tuple(
                one for one in kept if isinstance(one, Rule) and applies(one, instance, among)
            ),
            reasons=tuple(
                reasons or _pinch(instance, staffed, problem) if minimal or reasons else ()
            ),
            minimal=minimal,
            constraints=tuple(item.name for item in kept if isinstance(item, _Named)),
        )


def fewest_constraints(spec: Specification, inquiry: Inquiry) -> Iterator[Repair | None]:
    """Yield ever smaller sets of rules and constraints to drop: hitting sets of the conflicts."""
    items = _constraints(spec)
    part = functools.partial(_part, spec, items)

    def repair(dropped: Sequence[_Item], *, smallest: bool) -> Repair:
        rules = tuple(item for item in dropped if isinstance(item, Rule))
        named = tuple(item.name for item in dropped if isinstance(item, _Named))
        return Repair(smallest, drop_rules=rules, drop_constraints=named)

    if not (free := inquiry.any_team(part([]), SHARE_PER_QUESTION)).has_team:
        if free.status == "infeasible":
            yield None
        return
    yield repair(items, smallest=len(items) == 1)
    known: list[set[_Item]] = []
    kept, certain = items, True
    while True:
        *_, (conflict, _) = _shrink(kept, part, inquiry)
        known.append(set(conflict))
        suspects = [item for item in items if any(item in conflict for conflict in known)]
        for size in range(1, len(suspects) + 1):
            choices = itertools.combinations(suspects, size)
            if dropped := next((c for c in choices if _meets_all(c, known, inquiry)), None):
                break
        assert dropped
        kept = [item for item in items if item not in dropped]
        answer = inquiry.any_team(part(kept), SHARE_PER_QUESTION)
        if answer.has_team:
            yield repair(dropped, smallest=certain)
            return
        certain &= answer.status == "infeasible"


def _pinch(instance: Instance, staffed: Sequence[str], problem: Problem) -> list[str]:
    """Describe a conflict that no shortage explains: when it overlaps, and its scarce skills."""
    projects = [instance.project_by_id[name] for name in staffed]
    if not (when := projects and problem.needs.nnz and shortage.when_all_run(projects)):
        return []
    holders, asked = shortage.available_holders(problem), distinct(problem.needs.indices)
    scarcest = asked[holders[asked].argsort(kind="stable")][:3].tolist()
    skills = (f"{problem.sources.skills[s].quality or 'a group'} ({holders[s]})" for s in scarcest)
    return [f"{when}they all run, and few people have {', '.join(skills)}"]


def _constraints(spec: Specification) -> list[_Item]:
    named = (_Named(spec.names[one]) for one in spec.added)
    return list(dict.fromkeys([*spec.instance.rules, *named]))


def _part(spec: Specification, among: Sequence[_Item], kept: Sequence[_Item]) -> Specification:
    gone = set(among).difference(kept)
    return without(
        spec,
        projects=[item for item in gone if isinstance(item, str)],
        rules=[item for item in gone if isinstance(item, Rule)],
        constraints=[item.name for item in gone if isinstance(item, _Named)],
    )


def _meets_all(choice: tuple[_Item, ...], known: list[set[_Item]], inquiry: Inquiry) -> bool:
    inquiry.clock.checkpoint()
    return not any(conflict.isdisjoint(choice) for conflict in known)


def _shrink(
    items: list[T], part: Callable[[Sequence[T]], Specification], inquiry: Inquiry
) -> Iterator[tuple[list[T], bool]]:
    """Yield ever smaller infeasible parts, leaving out halves, quarters, then single items."""
    yield items, False
    size, minimal = len(items), True
    while size:
        size, place = (size + 1) // 2, 0
        while place < len(items):
            trial = items[:place] + items[place + size :]
            answer = inquiry.any_team(part(trial), SHARE_PER_QUESTION)
            if answer.status == "infeasible":
                items = trial
                yield items, False
            else:
                place += size
                minimal &= answer.has_team or size > 1
        size = 0 if size == 1 else min(size, len(items))
    yield items, minimal
