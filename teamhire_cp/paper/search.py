"""The paper's two exact searches for PFTH. Skills and teams are bit sets."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from teamhire_cp.clock import Clock

MEMORY_GUARD = 1 << 30  # bytes, for one layer of expert sets
BYTES_PER_SET = 400


class Eset(NamedTuple):
    """A set of experts, with their total cost and all their skills."""

    members: tuple[int, ...]
    cost: int
    skills: int


@dataclass
class Cover:
    """The merged project P′, the experts as sets of one, and the cheapest cover found so far."""

    wanted: int
    singles: list[Eset]
    clock: Clock
    on_team: Callable[[tuple[int, ...]], object]
    min_cost: float = field(default=float("inf"), init=False)

    def consider(self, eset: Eset) -> None:
        """Keep a set if it covers P′ at less than `min_cost`."""
        if eset.cost < self.min_cost and eset.skills == self.wanted:
            self.min_cost = eset.cost
            self.on_team(eset.members)


def brute_force(cover: Cover) -> None:
    """Try every team, the smaller first.

    No team needs more members than there are skills, so larger ones are not listed.
    """
    for size in range(min(len(cover.singles), cover.wanted.bit_count()) + 1):
        for team in itertools.combinations(cover.singles, size):
            cover.clock.checkpoint()
            cost = skills = 0
            for member in team:
                cost, skills = cost + member.cost, skills | member.skills
            if skills == cover.wanted:
                cover.consider(Eset(tuple(member.members[0] for member in team), cost, skills))


def linking_pruning(cover: Cover) -> None:
    """Algorithm 1: grow sets of experts layer by layer, pruning each layer.

    As printed, a layer is linked with itself, which can lose the optimum: its two parents may both
    have been pruned in favour of sets that do not link. Here a layer is linked with the surviving
    single experts instead. Whatever replaces a pruned set can be completed by the same experts, at
    no more cost, so some cheapest team is always reached.
    """
    cover.consider(_opening_greedy(cover))  # 2-8
    layer = cover.singles  # 9
    survivors = None
    while layer:  # 16, 18-20
        for eset in layer:  # 10-14, 21-25
            cover.consider(eset)
        layer = _prune(cover, layer)  # 15, 26
        survivors = layer if survivors is None else survivors
        layer = _link(cover, layer, survivors)  # 17


def _opening_greedy(cover: Cover) -> Eset:
    team = Eset((), 0, 0)
    while lacking := cover.wanted & ~team.skills:
        cover.clock.checkpoint()

        def value(single: Eset, lacking: int = lacking) -> tuple[bool, Fraction]:
            gain = (single.skills & lacking).bit_count()
            return single.cost == 0, Fraction(gain, single.cost or 1)

        team = _joined(team, max((s for s in cover.singles if s.skills & lacking), key=value))
    return team


def _prune(cover: Cover, layer: list[Eset]) -> list[Eset]:
    """Drop sets that cost more than the best team (Property 4), or than a set with all their skills (Property 5)."""
    by_cost: defaultdict[int, list[Eset]] = defaultdict(list)
    for eset in layer:
        if eset.cost <= cover.min_cost:
            by_cost[eset.cost].append(eset)
    kept: list[Eset] = []
    # For each skill, a bit for every cheaper set kept that has it: one AND tests them all.
    cheaper_with = [0] * cover.wanted.bit_length()
    for cost in sorted(by_cost):
        cheaper = len(kept)
        for eset in by_cost[cost]:
            cover.clock.checkpoint()
            covering = (1 << cheaper) - 1
            for skill in _bits(eset.skills):
                covering &= cheaper_with[skill]
            if not covering:
                for skill in _bits(eset.skills):
                    cheaper_with[skill] |= 1 << len(kept)
                kept.append(eset)
    return kept


def _link(cover: Cover, layer: list[Eset], singles: list[Eset]) -> list[Eset]:
    most = MEMORY_GUARD // (BYTES_PER_SET + cover.wanted.bit_length() // 4)
    linked: dict[tuple[int, ...], Eset] = {}
    for eset in layer:
        cover.clock.checkpoint()
        for single in singles:
            if eset.cost + single.cost > cover.min_cost:  # Property 4, early; singles rise in cost
                break
            if single.members[0] not in eset.members:
                larger = _joined(eset, single)
                linked[larger.members] = larger
        if len(linked) > most:
            cover.clock.stop("memory-limit")
    return list(linked.values())


def _joined(one: Eset, other: Eset) -> Eset:
    members = tuple(sorted(one.members + other.members))
    return Eset(members, one.cost + other.cost, one.skills | other.skills)


def _bits(skills: int) -> Iterator[int]:
    while skills:
        yield (lowest := skills & -skills).bit_length() - 1
        skills ^= lowest
