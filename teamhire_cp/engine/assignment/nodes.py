"""One node of the knapsack tree, compiled by Numba: its Lagrangian bound, and what that rules out.

Each project's row, that it has exactly one person, is relaxed at a price. Each person then packs
the projects that pay more than they cost, in whole. Who is hired is one more knapsack, as the
team's capacities must add up to all loads.

Why it is valid: no cost is negative, so some best plan has one person on each project and nobody
idle. Such a plan is a solution of the relaxed problem with the same value, at any prices. Forcing
a job or a hire on the relaxed problem adds at least its regret. All sums are of floats, so a
bound is lowered by more than rounding can have raised it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.engine.assignment.layout import Assignment
from teamhire_cp.engine.knapsack import Knapsack, find_regrets, pack, put, tabulate
from teamhire_cp.kernels import called, inlined

BARRED, HIRED, OPEN = range(3)
ROUNDING_ERROR = 1e-12  # for each person and project, relative to all prices and hires


class Node(NamedTuple):
    """The node at hand. A person's jobs that are left come first among theirs in `live`."""

    live: Ints
    n_live: Ints  # of each person
    hire: Ints
    price: Floats  # of each project
    # What follows from those
    options: Ints  # how many jobs each project has left; with one, it is settled
    room: Ints  # beside the settled projects
    open_jobs: Ints  # of the other projects, by person
    first_open: Ints
    open_projects: Ints  # and then their number
    settled_cost: Floats  # just one
    # The relaxed problem's solution
    chosen: Ints  # the jobs of each person's knapsack, from their `first_open` on
    n_chosen: Ints
    reduced_cost: Floats  # of each person
    is_on: Ints  # whether it hires them
    regret: Floats  # of each job: what its person loses with it; if negative, without it
    hire_regret: Floats  # the same for the team
    certain_loss: Floats  # of each project, if none of the hired who want it get it
    sack: Knapsack

    @classmethod
    def of(cls, at: Assignment) -> Node:
        """Return a node with space for a problem."""
        people, jobs, projects = len(at.room), len(at.cost), at.n_projects

        def whole(size: int) -> Ints:
            return np.zeros(size, dtype=np.int64)

        own, team = (np.diff(at.jobs.first).max(), at.room.max()), (people, at.supply.sum())
        return cls(
            live=np.arange(jobs),
            n_live=whole(people),
            hire=whole(people),
            price=np.zeros(projects),
            options=whole(projects),
            room=whole(people),
            open_jobs=whole(jobs),
            first_open=whole(people + 1),
            open_projects=whole(projects + 1),
            settled_cost=np.zeros(1),
            chosen=whole(jobs),
            n_chosen=whole(people),
            reduced_cost=np.zeros(people),
            is_on=whole(people),
            regret=np.zeros(jobs),
            hire_regret=np.zeros(people),
            certain_loss=np.zeros(projects),
            sack=Knapsack.of(own, team),
        )


@inlined
def drop(at: Assignment, node: Node, person: int, place: int) -> None:
    """Take the job at this place in `live` out of the node. Those before it stay put."""
    node.n_live[person] -= 1
    last = at.jobs.first[person] + node.n_live[person]
    node.live[place], node.live[last] = node.live[last], node.live[place]


@inlined
def places(at: Assignment, node: Node, person: int) -> range:
    """Return where a person's jobs are in `live`, the last first."""
    return range(at.jobs.first[person] + node.n_live[person] - 1, at.jobs.first[person] - 1, -1)


@inlined
def propagate(at: Assignment, node: Node) -> bool:
    """Settle projects with one job left, drop what no longer fits; say if a plan may be left."""
    has_dropped = True
    while has_dropped:
        has_dropped, node.settled_cost[0], node.open_projects[-1] = False, 0, 0
        node.options[:] = 0
        for person in range(len(at.room)):
            node.n_live[person] *= node.hire[person] != BARRED
            for place in places(at, node, person):
                node.options[at.jobs.project[node.live[place]]] += 1
        for project in range(at.n_projects):
            if not node.options[project]:
                return False
            node.open_projects[node.open_projects[-1]] = project
            node.open_projects[-1] += node.options[project] > 1
        for person in range(len(at.room)):
            room, end = at.room[person], node.first_open[person]
            for place in places(at, node, person):
                job = node.live[place]
                if node.options[at.jobs.project[job]] == 1:
                    room, node.hire[person] = room - at.load[job], HIRED
                    node.settled_cost[0] += at.cost[job]
            if room < 0:
                return False
            for place in places(at, node, person):
                job = node.live[place]
                if node.options[at.jobs.project[job]] > 1:
                    node.open_jobs[end], end = job, end + 1
                    if at.load[job] > room:
                        drop(at, node, person, place)
                        has_dropped = True
            node.room[person], node.first_open[person + 1] = room, end
    return True


@called
def relax(at: Assignment, node: Node) -> float:
    """Solve the relaxed problem at the node's prices, and return its bound."""
    sack, bound, size = node.sack, node.settled_cost[0], node.settled_cost[0]
    for project in node.open_projects[: node.open_projects[-1]]:
        bound, size = bound + node.price[project], size + abs(node.price[project])
    for person in range(len(at.room)):
        count, end = _list_projects(at, node, person), node.first_open[person]
        node.reduced_cost[person] = at.hire_cost[person] - pack(sack, count, node.room[person])
        for place in range(count):
            node.chosen[end] = sack.item[place]
            end += sack.taken[place]
        node.n_chosen[person], size = end - node.first_open[person], size + at.hire_cost[person]
    error = ROUNDING_ERROR * (len(at.room) + at.n_projects) * size
    return float(bound + _hire(at, node) - error)


@inlined
def fix(at: Assignment, node: Node, slack: float) -> int:
    """After `relax`, rule out all whose regret is over `slack`; return how many jobs that is."""
    _find_hire_regrets(at, node)
    node.certain_loss[:] = 0
    for person in range(len(at.room)):
        _find_job_regrets(at, node, person)
        for job in node.open_jobs[node.first_open[person] : node.first_open[person + 1]]:
            if node.hire[person] == HIRED:
                node.certain_loss[at.jobs.project[job]] += max(-node.regret[job], 0)
    dropped = 0
    for person in range(len(at.room)):
        hire_regret = node.hire_regret[person]
        for place in places(at, node, person):
            job = node.live[place]
            project = at.jobs.project[job]
            if node.options[project] > 1:
                # A hired person's own loss is part of the certain one, and is not incurred.
                own = node.regret[job] if node.hire[person] == HIRED else max(node.regret[job], 0)
                if own + node.certain_loss[project] + max(hire_regret, 0) > slack:
                    drop(at, node, person, place)
                    dropped += 1
        if abs(hire_regret) > slack:
            node.hire[person] = BARRED if hire_regret > 0 else HIRED
    return dropped


@inlined
def _list_projects(at: Assignment, node: Node, person: int) -> int:
    count = 0
    for job in node.open_jobs[node.first_open[person] : node.first_open[person + 1]]:
        profit = node.price[at.jobs.project[job]] - at.cost[job]
        if profit > 0:
            count = put(node.sack, count, job, profit, at.load[job])
    return count


@inlined
def _list_savings(at: Assignment, node: Node) -> tuple[int, int]:
    """List the people whom the team is better without; return how many, and its spare supply."""
    count, spare = 0, -at.demand
    for person in range(len(at.room)):
        spare += at.supply[person] * (node.hire[person] != BARRED)
        if node.hire[person] == OPEN and node.reduced_cost[person] > 0:
            count = put(node.sack, count, person, node.reduced_cost[person], at.supply[person])
    return count, spare


@inlined
def _hire(at: Assignment, node: Node) -> float:
    """Choose the team, and return its reduced cost."""
    (count, spare), total = _list_savings(at, node), 0.0
    if spare < 0:
        return np.inf
    pack(node.sack, count, spare)
    for person in range(len(at.room)):
        node.is_on[person] = node.hire[person] != BARRED
    for place in range(count):
        node.is_on[node.sack.item[place]] = 1 - node.sack.taken[place]
    for person in range(len(at.room)):
        total += node.reduced_cost[person] * node.is_on[person]
    return total


@inlined
def _find_hire_regrets(at: Assignment, node: Node) -> None:
    count, spare = _list_savings(at, node)
    last = tabulate(node.sack, count, spare)
    savings = node.sack.table[last : last + spare + 1]
    find_regrets(node.sack, count, spare, node.hire_regret)
    for person in range(len(at.room)):
        if node.hire[person] != OPEN:
            node.hire_regret[person] = 0
        elif node.reduced_cost[person] > 0:
            node.hire_regret[person] *= -1  # an item is to do without them
        elif at.supply[person] > spare:
            node.hire_regret[person] = -np.inf
        else:
            lost = savings[spare] - savings[spare - at.supply[person]]
            node.hire_regret[person] = node.reduced_cost[person] - lost


@inlined
def _find_job_regrets(at: Assignment, node: Node, person: int) -> None:
    count, room = _list_projects(at, node, person), node.room[person]
    last = tabulate(node.sack, count, room)
    earnings = node.sack.table[last : last + room + 1]
    for job in node.open_jobs[node.first_open[person] : node.first_open[person + 1]]:
        loss = at.cost[job] - node.price[at.jobs.project[job]]
        node.regret[job] = earnings[room] - earnings[room - at.load[job]] + loss
    find_regrets(node.sack, count, room, node.regret)
