"""Local search by best responses, compiled by Numba: one person at a time chooses all their jobs.

The team stays within a budget, so some projects are unstaffed. A step takes one of those, and lets
a few who could do it choose their best knapsack or path anew; the one who gains most does so. The
weight of a project grows for as long as it is unstaffed. One that has somebody else is still worth
a random share of its weight, since doubling it frees the other.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.engine.assignment.timetable import Timetable
from teamhire_cp.engine.knapsack import Knapsack, pack, put
from teamhire_cp.kernels import Kernel, called, inlined
from teamhire_cp.kernels.tools import below, insert, remove, set_of

CANDIDATES = 20  # who work out a response, in one step
LOSERS = 8  # of whom the least useful goes, in an exchange
GROWTH, DECAY = 0.02, 0.005  # of weights, in sizes
STEPS_PER_DECAY = 1000
NOISES = 1 << 14
CELLS_PER_WORK = 8  # of a knapsack's table
STEPS, WORK, LAST = range(3)  # the places in `Roster.counts`


class Manner(NamedTuple):
    """How the search goes about it."""

    stay: int  # once in so many steps, a member is exchanged for a newcomer
    doubling: float  # the largest share of its weight that a staffed project is worth


class Roster(NamedTuple):
    """Who does what. A list of jobs, like a set, has its length in its last place."""

    jobs: Ints  # each person's, from their `Jobs.first` on
    n_jobs: Ints
    team: Ints
    team_place: Ints
    is_member: Ints
    cost: Floats  # just one: that of the team
    heads: Ints  # on each project
    weight: Floats
    unstaffed: Ints
    unstaffed_place: Ints
    counts: Ints
    seed: Ints
    noise: Floats
    # For one person's choice
    worth: Floats  # of each of their jobs
    best: Floats  # of a path through their first so many jobs
    sack: Knapsack
    response: Ints
    best_response: Ints

    @classmethod
    def of(cls, at: Timetable, jobs: Ints, random: np.random.Generator) -> Roster:
        """Return the roster of some sorted jobs."""
        people, most = len(at.hire_cost), int(np.diff(at.jobs.first).max()) + 1
        person, listed = at.jobs.person[jobs], np.zeros(len(at.jobs.person), dtype=np.int64)
        listed[at.jobs.first[person] + np.arange(len(jobs)) - np.searchsorted(person, person)] = (
            jobs
        )
        n_jobs = np.bincount(person, minlength=people)
        heads = np.bincount(at.jobs.project[jobs], minlength=len(at.size))
        (team, team_place), (unstaffed, unstaffed_place) = set_of(n_jobs > 0), set_of(heads == 0)
        return cls(
            jobs=listed,
            n_jobs=n_jobs,
            team=team,
            team_place=team_place,
            is_member=n_jobs.clip(max=1),
            cost=np.array([at.hire_cost[n_jobs > 0].sum()]),
            heads=heads,
            weight=at.size.copy(),
            unstaffed=unstaffed,
            unstaffed_place=unstaffed_place,
            counts=np.array([0, 0, -1]),
            seed=random.integers(2**62, size=1),
            noise=random.random(NOISES + most),
            worth=np.zeros(most),
            best=np.zeros(most),
            sack=Knapsack.of((most, at.room.max(initial=0))),
            response=np.zeros(most, dtype=np.int64),
            best_response=np.zeros(most, dtype=np.int64),
        )

    def all_jobs(self, at: Timetable) -> Ints:
        """Return everybody's jobs."""
        place = np.arange(len(self.jobs)) - at.jobs.first[at.jobs.person]
        return self.jobs[place < self.n_jobs[at.jobs.person]]


@Kernel
def run(at: Timetable, now: Roster, manner: Manner, budget: float, work: int) -> None:
    """Take steps until all projects are staffed within the budget, or this much work is done."""
    until = now.counts[WORK] + work
    while now.cost[0] > budget and now.team[-1]:
        _let_go(at, now, _least_useful(at, now, 4 * now.team[-1]))
    while now.unstaffed[-1] and now.counts[WORK] < until:
        is_exchange = now.team[-1] > 0 and below(now.seed, manner.stay) == 0
        if is_exchange:
            _let_go(at, now, _least_useful(at, now, LOSERS))
        if now.unstaffed[-1]:
            _respond(at, now, manner, budget, is_exchange)
        _reweigh(at, now)


@inlined
def _respond(
    at: Timetable, now: Roster, manner: Manner, budget: float, newcomers_only: bool
) -> None:
    project, chosen, most, tried = now.unstaffed[below(now.seed, now.unstaffed[-1])], -1, -np.inf, 0
    holders = at.holders[at.first_holder[project] : at.first_holder[project + 1]]
    offset = below(now.seed, len(holders))
    for turn in range(len(holders)):
        person = holders[(offset + turn) % len(holders)]
        now.counts[WORK] += 1
        if now.is_member[person]:
            if newcomers_only or person == now.counts[LAST]:
                continue
        elif now.cost[0] + at.hire_cost[person] > budget:
            continue
        gain, tried = _choose(at, now, person, manner.doubling), tried + 1
        if newcomers_only:
            gain /= at.hire_cost[person] + 1e-12
        if gain > most:
            chosen, most = person, gain
            for place in range(-1, now.response[-1]):
                now.best_response[place] = now.response[place]
        if tried >= CANDIDATES:
            break
    now.counts[LAST] = chosen
    if chosen >= 0:
        _adopt(at, now, chosen)


@inlined
def _reweigh(at: Timetable, now: Roster) -> None:
    now.counts[STEPS] += 1
    now.counts[WORK] += 1 + now.unstaffed[-1]
    for project in now.unstaffed[: now.unstaffed[-1]]:
        now.weight[project] += GROWTH * at.size[project]
    if not now.counts[STEPS] % STEPS_PER_DECAY:
        for project in range(len(at.size)):
            now.weight[project] += DECAY * (at.size[project] - now.weight[project])


@inlined
def _choose(at: Timetable, now: Roster, person: int, doubling: float) -> float:
    """Note a person's best response to the others, and return what it gains."""
    first, count = at.jobs.first[person], at.jobs.first[person + 1] - at.jobs.first[person]
    noise, gain = now.noise[below(now.seed, NOISES) :], 0.0
    for place, project in enumerate(at.jobs.project[first : first + count]):
        share = doubling * noise[place] if now.heads[project] else 1
        now.worth[place] = share * now.weight[project]
    for job in now.jobs[first : first + now.n_jobs[person]]:
        if now.heads[at.jobs.project[job]] == 1:
            now.worth[job - first] = now.weight[at.jobs.project[job]]
        gain -= now.worth[job - first]
    now.counts[WORK] += count
    now.response[-1] = 0
    if len(at.room):
        return gain + _best_knapsack(at, now, first, count, at.room[person])
    return gain + _best_path(at, now, first, count)


@inlined
def _best_knapsack(at: Timetable, now: Roster, first: int, count: int, room: int) -> float:
    listed = 0
    for place in range(count):
        if at.load[first + place] <= room:
            listed = put(now.sack, listed, first + place, now.worth[place], at.load[first + place])
    value = pack(now.sack, listed, room)
    for place in range(listed):
        now.response[now.response[-1]] = now.sack.item[place]
        now.response[-1] += now.sack.taken[place]
    now.counts[WORK] += 2 * count + now.sack.cells[0] // CELLS_PER_WORK
    now.sack.cells[0] = 0
    return value


@inlined
def _best_path(at: Timetable, now: Roster, first: int, count: int) -> float:
    """Solve weighted interval scheduling, by dynamic programming."""
    for place, earlier in enumerate(at.earlier[first : first + count]):
        now.best[place + 1] = max(now.best[place], now.best[earlier] + now.worth[place])
    place = count
    while place:
        place -= 1
        if now.best[place + 1] > now.best[place]:
            now.response[now.response[-1]] = first + place
            now.response[-1] += 1
            place = at.earlier[first + place]
    return float(now.best[count])


@inlined
def _adopt(at: Timetable, now: Roster, person: int) -> None:
    _count(at, now, person, -1)
    now.n_jobs[person] = now.best_response[-1]
    for place in range(now.best_response[-1]):
        now.jobs[at.jobs.first[person] + place] = now.best_response[place]
    _count(at, now, person, 1)
    if not now.is_member[person]:
        insert(now.team, now.team_place, person)
        now.is_member[person], now.cost[0] = 1, now.cost[0] + at.hire_cost[person]


@called
def _let_go(at: Timetable, now: Roster, person: int) -> None:
    _count(at, now, person, -1)
    remove(now.team, now.team_place, person)
    now.n_jobs[person] = now.is_member[person] = 0
    now.cost[0] -= at.hire_cost[person]


@called
def _least_useful(at: Timetable, now: Roster, sample: int) -> int:
    """Return, of so many members, the one whose own projects weigh least for their cost."""
    worst, least = -1, np.inf
    for _ in range(sample):
        person, loss = now.team[below(now.seed, now.team[-1])], 1e-9
        for job in now.jobs[at.jobs.first[person] : at.jobs.first[person] + now.n_jobs[person]]:
            loss += now.weight[at.jobs.project[job]] * (now.heads[at.jobs.project[job]] == 1)
        if loss / (at.hire_cost[person] + 1e-12) < least:
            worst, least = person, loss / (at.hire_cost[person] + 1e-12)
    return worst


@inlined
def _count(at: Timetable, now: Roster, person: int, more: int) -> None:
    """Count a person's jobs in on their projects, or out."""
    for job in now.jobs[at.jobs.first[person] : at.jobs.first[person] + now.n_jobs[person]]:
        project = at.jobs.project[job]
        if not now.heads[project]:
            remove(now.unstaffed, now.unstaffed_place, project)
        now.heads[project] += more
        if not now.heads[project]:
            insert(now.unstaffed, now.unstaffed_place, project)
