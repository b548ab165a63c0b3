"""Minimal conflicts, by leaving things out for as long as the rest stays infeasible."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from teamhire_cp.data.instance import Instance
from teamhire_cp.data.rules import Rule
from teamhire_cp.explaining.explanation import Conflict, Repair
from teamhire_cp.explaining.inquiry import Inquiry
from teamhire_cp.modelling import shortage
from teamhire_cp.modelling.problem import Problem, encode

T = TypeVar("T")
SHARE_PER_QUESTION = 0.15  # so that one hard question leaves time for the rest


def conflicts(instance: Instance, problem: Problem, inquiry: Inquiry) -> Iterator[Conflict]:
    """Yield ever smaller conflicts of an infeasible instance."""
    projects = list(instance.project_by_id)
    if found := shortage.shortages(problem):
        smallest = min(found, key=lambda short: min(short.capacity + 1, len(short.projects)))
        projects = [projects[project] for project in smallest.projects.tolist()]
    # The rules come first: those of a project that is left out go with it.
    items: list[Rule | str] = [*dict.fromkeys(instance.with_only(projects).rules), *projects]

    def part(kept: Sequence[Rule | str]) -> Instance:
        rules = [item for item in kept if isinstance(item, Rule)]
        return instance.replace(rules=rules).with_only(i for i in kept if isinstance(i, str))

    for kept, minimal in _shrink(items, part, inquiry):
        small = part(kept)
        short = shortage.shortages(encode(small, limits=inquiry.options.problem == "pcth"))
        reasons = tuple(shortage.describe(small, short))
        yield Conflict(tuple(small.project_by_id), tuple(small.rules), reasons, minimal)


def fewest_rules(instance: Instance, inquiry: Inquiry) -> Iterator[Repair]:
    """Yield ever better sets of rules to drop: the smallest that meets every conflict will do."""
    rules = list(dict.fromkeys(instance.rules))

    def part(kept: Sequence[Rule]) -> Instance:
        return instance.replace(rules=kept)

    if not rules or not inquiry.any_team(part([]), SHARE_PER_QUESTION).has_team:
        return
    yield Repair(smallest=len(rules) == 1, drop_rules=tuple(rules))
    known: list[set[Rule]] = []
    kept, certain = rules, True
    while True:
        *_, (conflict, _) = _shrink(kept, part, inquiry)
        known.append(set(conflict))
        suspects = [rule for rule in rules if any(rule in conflict for conflict in known)]
        for size in range(1, len(suspects) + 1):
            choices = itertools.combinations(suspects, size)
            if dropped := next((c for c in choices if _meets_all(c, known, inquiry)), None):
                break
        assert dropped
        kept = [rule for rule in rules if rule not in dropped]
        answer = inquiry.any_team(part(kept), SHARE_PER_QUESTION)
        if answer.has_team:
            yield Repair(smallest=certain, drop_rules=dropped)
            return
        certain &= answer.status == "infeasible"


def _meets_all(choice: tuple[Rule, ...], known: list[set[Rule]], inquiry: Inquiry) -> bool:
    inquiry.clock.checkpoint()
    return not any(conflict.isdisjoint(choice) for conflict in known)


def _shrink(
    items: list[T], part: Callable[[Sequence[T]], Instance], inquiry: Inquiry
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
