"""The paper's findings, each as claims about ratios.

Its words need numbers. We take "alike" and "narrowly" for within 10%, "far" for five times,
"keeps up" for at most twice the time, and "barely rises" for by half at most.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from teamhire_cp.replication.evidence import Evidence, Quantity
from teamhire_cp.replication.pools import FREELANCER, GURU, SYNDATA
from teamhire_cp.replication.protocol import SKILLS
from teamhire_cp.studies.comparisons import Values

ALIKE, FAR, KEEPS_UP, BARELY = 1.1, 5, 2, 1.5
MARGINS = (
    f'"Alike" and "narrowly" mean within a factor of {ALIKE}, "far" by a factor of {FAR}, '
    f'"keeps up" within a factor of {KEEPS_UP}, and "barely" by less than {BARELY}.'
)
PG, EG, EPG, RANDOM = "ProjectGreedy", "ExpertGreedy", "ExpertProjectGreedy", "RandomExpert"
LPA, IP, BRUTE = "LPA", "the paper's IP", "brute force"
THREE, FOUR = (PG, EG, EPG), (PG, EG, EPG, RANDOM)


class Claim(NamedTuple):
    """A ratio lies between `least` and `most`."""

    ratio: str
    values: Values
    least: float
    most: float


class Finding(NamedTuple):
    """What the paper says. It holds if all of its claims do, and fails if any does."""

    text: str
    claims: Callable[[Evidence], Iterable[Claim]]
    on: Callable[[str], bool] | None = lambda pool: True  # None: it compares the pools


class Experiment(NamedTuple):
    """A figure of the paper, or one for each pool."""

    figures: str
    title: str
    measure: str
    axis: str
    findings: list[Finding]


def ratio(one: Quantity, other: Quantity | None, least: float = 0, most: float = math.inf) -> Claim:
    """Claim a range for one quantity over another, or for a growth alone."""
    if other is None:
        return Claim(one.name, one.values, least, most)
    return Claim(f"{one.name} / {other.name}", one.values / other.values, least, most)


def _above(these: Iterable[str], those: Iterable[str]) -> Callable[[Evidence], list[Claim]]:
    pairs = list(itertools.product(these, those))
    return lambda e: [ratio(e.value(one), e.value(other), least=1) for one, other in pairs]


def _grows(methods: Iterable[str], **ends: float) -> Callable[[Evidence], list[Claim]]:
    return lambda e: [ratio(e.growth(method), None, **ends) for method in methods]


def _highest_on_syndata(e: Evidence) -> list[Claim]:
    return [
        ratio(e.value(method, SYNDATA), e.value(method, pool), least=1)
        for method, pool in itertools.product(THREE, (GURU, FREELANCER))
    ]


# fmt: off
EXPERIMENTS = [
    Experiment("5", "PFTH time against skills", "seconds", "skills", [
        Finding(
            "LPA and integer programming far outrun brute force.",
            lambda e: [ratio(e.at(BRUTE, 10), e.at(m, 10), least=FAR) for m in (LPA, IP)],
        ),
        Finding(
            "LPA keeps up with integer programming while skills are few.",
            lambda e: [ratio(e.at(LPA, 7), e.at(IP, 7), most=KEEPS_UP)],
        ),
        Finding(
            "LPA falls behind when skills are many.",
            lambda e: [ratio(e.at(LPA, SKILLS[-1]), e.at(IP, SKILLS[-1]), least=KEEPS_UP)],
        ),
    ]),
    Experiment("6", "PFTH time against experts", "seconds", "experts", [
        Finding(
            "LPA and integer programming are far less sensitive to experts than brute force.",
            lambda e: [ratio(e.growth(BRUTE), e.growth(m), least=FAR) for m in (LPA, IP)],
        ),
    ]),
    Experiment("7-9", "Cost", "cost", "projects", [
        Finding(
            "The three greedies cost alike.",
            lambda e: [
                ratio(e.value(other), e.value(one), 1 / ALIKE, ALIKE)
                for one, other in itertools.combinations(THREE, 2)
            ],
        ),
        Finding("RandomExpert costs more.", _above([RANDOM], THREE)),
        Finding("SynData costs most.", _highest_on_syndata, on=None),
    ]),
    Experiment("10-12", "Team size", "team_size", "projects", [
        Finding(
            "ProjectGreedy and ExpertGreedy make the smallest teams.",
            _above([EPG, RANDOM], [PG, EG]),
        ),
        Finding("ExpertProjectGreedy comes next, before RandomExpert.", _above([RANDOM], [EPG])),
        Finding("SynData's teams are largest.", _highest_on_syndata, on=None),
    ]),
    Experiment("13-15", "Skill utilisation", "skill_utilization", "projects", [
        Finding(
            "ExpertProjectGreedy has the highest skill utilisation.",
            _above([EPG], [PG, EG, RANDOM]),
        ),
        Finding(
            "Skill utilisation falls with more projects on Guru.",
            _grows(FOUR, most=1), on=lambda pool: pool == GURU,
        ),
        Finding(
            "It does not fall on the other pools.",
            _grows(FOUR, least=1), on=lambda pool: pool != GURU,
        ),
    ]),
    Experiment("16-18", "Participation rate", "participation_rate", "projects", [
        Finding("The participation rate rises with more projects.", _grows(FOUR, least=1)),
        Finding(
            "ExpertGreedy's rate narrowly leads ProjectGreedy's.",
            lambda e: [ratio(e.value(EG), e.value(PG), 1, ALIKE)],
        ),
        Finding("Both rates beat ExpertProjectGreedy's.", _above([PG, EG], [EPG])),
    ]),
    Experiment("19-21", "Time", "seconds", "projects", [
        Finding(
            "The time of ProjectGreedy and RandomExpert barely rises.",
            _grows([PG, RANDOM], most=BARELY),
        ),
        Finding(
            "ExpertProjectGreedy's time rises most.",
            lambda e: [ratio(e.growth(EPG), e.growth(m), least=1) for m in (PG, EG, RANDOM)],
        ),
    ]),
]
# fmt: on
