"""The paper's two exact searches for PFTH. Skills and teams are bit sets."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from teamhire_cp.running.clock import Clock

MEMORY_GUARD = 1 << 30  # bytes, for one layer of expert sets
BYTES_PER_MEMBER = 160  # of a set, with its place in the indexes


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
        for number, team in enumerate(itertools.combinations(cover.singles, size)):
            if number % 100 == 0:
                cover.clock.checkpoint()
            cost = skills = 0
            for member in team:
                cost, skills = cost + member.cost, skills | member.skills
            if skills == cover.wanted:
                cover.consider(Eset(tuple(member.members[0] for member in team), cost, skills))


def linking_pruning(cover: Cover) -> None:
    """Algorithm 1: grow sets of experts layer by layer, pruning each layer.

    It is exact as printed. No part of a cheapest team is ever pruned: it costs no more than the
    best team, and a strictly cheaper set with its skills would make a cheaper team. So all its
    parts survive, and they link up to the whole.
    """
    cover.consider(_opening_greedy(cover))  # 2-8
    layer = cover.singles  # 9
    while layer:  # 16, 18-20
        for eset in layer:  # 10-14, 21-25
            cover.consider(eset)
        layer = _link(cover, _prune(cover, layer))  # 15, 26; 17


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
    """Drop sets dearer than the best team, or than a set with all their skills: Properties 4, 5."""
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


def _link(cover: Cover, layer: list[Eset]) -> list[Eset]:
    """Join every two sets that differ in one member, unless Property 4 would prune the union."""
    single = {eset.members[0]: eset for eset in cover.singles}
    size = len(layer[0].members) if layer else 0
    most = MEMORY_GUARD // (BYTES_PER_MEMBER * (size + 1) + cover.wanted.bit_length() // 4)
    extras: defaultdict[tuple[int, ...], list[Eset]] = defaultdict(list)  # by the members shared
    linked: dict[tuple[int, ...], Eset] = {}
    for eset in layer:
        cover.clock.checkpoint()
        for place, member in enumerate(eset.members):
            earlier = extras[eset.members[:place] + eset.members[place + 1 :]]
            for extra in earlier:  # they rise in cost, as the layer does
                if eset.cost + extra.cost > cover.min_cost:
                    break
                union = _joined(eset, extra)
                linked[union.members] = union
            earlier.append(single[member])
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
