"""Tiny instances with hours, rates, roles and optional work, and their optimum by enumeration."""

import functools
import itertools

import numpy as np

import teamhire_cp as th

DAYS = 3


@functools.cache
def busy(seed, experts=3, projects=6):
    """On odd seeds, half of the projects are optional. Every third has twins, and no dates."""
    r = np.random.default_rng(seed)

    def project(number):
        draw = np.random.default_rng([seed, number // 2 if seed % 3 == 0 else number])
        start = int(draw.integers(DAYS))
        return th.Project(
            f"p{number}",
            draw.choice(list("abc"), draw.integers(1, 3), replace=False).tolist(),
            load=int(draw.integers(2, 9)),
            hours=int(draw.integers(1, 4)),
            seats=2 if draw.random() < 0.3 else None,
            value=int(r.integers(5, 30)) if number % (2 if seed % 2 else 6) == 0 else None,
            **({"start": start, "end": start + int(draw.integers(DAYS))} if seed % 3 else {}),
        )

    def expert(number):
        skills = r.choice(list("abc"), 4).tolist()
        cost, limit, rate = r.integers([1, 9, 0], [15, 22, 4]).tolist()
        return th.Expert(f"e{number}", cost, skills, limit, rate=rate)

    return th.Instance(list(map(expert, range(experts))), list(map(project, range(projects))))


def model_of(instance):
    return th.pcth(instance, objective="profit")


def schedules(expert, projects):
    """Return each set of projects that fits an expert's limit, as a row of 0s and 1s."""
    sets = np.array(list(itertools.product((0, 1), repeat=len(projects))))
    loads = [
        [p.load * (p.start is None or p.start <= day <= p.end) for day in range(DAYS)]
        for p in projects
    ]
    return sets[(sets @ loads <= expert.limit).all(axis=1)]


@functools.cache
def best_profit(seed):
    """Try all schedules of all experts. Return None if some firm project is always short."""
    instance = busy(seed)
    experts, projects = instance.experts, instance.projects
    own = [schedules(expert, projects) for expert in experts]
    choices = np.indices([len(theirs) for theirs in own]).reshape(len(own), -1)
    work = np.stack([theirs[chosen] for theirs, chosen in zip(own, choices, strict=True)], axis=2)
    profit = -(work.any(axis=1) @ [e.cost for e in experts]).astype(float)
    for staff, project in zip(work.transpose(1, 0, 2), projects, strict=True):
        holds = np.array([[skill in e.skills for skill in project.skills] for e in experts])
        is_staffed = (staff @ holds > 0).all(axis=1)
        if project.seats:
            is_staffed = staff @ holds.all(axis=1) >= project.seats
        profit -= project.hours * staff @ [e.rate for e in experts]
        profit += np.where(is_staffed, project.value or 0, 0 if project.value else -np.inf)
    return profit.max() if profit.max() > -np.inf else None
