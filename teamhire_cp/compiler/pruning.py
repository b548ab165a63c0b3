"""Taking out of a plan whatever no constraint and no objective needs."""

from __future__ import annotations

import numpy as np

from teamhire_cp.compiler.arrays import row
from teamhire_cp.compiler.problem import Plan, Problem
from teamhire_cp.compiler.slacks import Slacks

PASSES = 20  # with mixed signs, one removal can allow another


def pruned(problem: Problem, plan: Plan) -> Plan:
    """Return a valid plan without needless assignments and hires. No kind may have copies.

    Its auxiliary variables get their true values, whatever they were given. The experts who cost
    most for each assignment are tried first, as they are the best to do without.
    """
    while True:
        minimal = _pruned(problem, plan)
        # Once a variable switches a project off, its people are needless too.
        if (problem.needed(minimal.values) == problem.needed(plan.values)).all():
            return minimal
        plan = minimal


def _pruned(problem: Problem, plan: Plan) -> Plan:
    pairs = problem.at_work(problem.pairs_of(plan))
    (experts, projects), team, fills = problem.split(pairs), plan.team, problem.fills(pairs)
    spare = np.bincount(fills.indices, minlength=fills.shape[1]) - problem.needed(plan.values)
    load = np.bincount(experts, minlength=problem.n_experts)
    fee = problem.pair_costs(experts, projects)
    pay = (problem.cost[experts] // np.maximum(load[experts], 1).astype(object) + fee).tolist()
    candidates = np.flatnonzero(fills @ (spare <= 0) == 0).tolist()
    jobs = sorted(candidates, key=lambda job: -pay[job])
    side = Slacks(problem, team, experts, projects, plan.values)
    hire_of = np.searchsorted(team, experts)
    working, hired = np.ones(len(pairs), dtype=bool), np.ones(len(team), dtype=bool)

    def drop_job(job: int) -> bool:
        expert, needs, column = experts[job], row(fills, job), len(team) + job
        if not working[job] or not (spare[needs] > 0).all():
            return False
        if load[expert] == 1 and problem.cost[expert] >= 0:
            saving = fee[job] + problem.cost[expert]
            hired[hire_of[job]] = not side.drop([column, hire_of[job]], saving)
        if hired[hire_of[job]] and not side.drop([column], fee[job]):
            return False
        spare[needs] -= 1
        load[expert] -= 1
        working[job] = False
        return True

    def drop_hire(place: int) -> bool:
        hired[place] = not side.drop([place], problem.cost[team[place]])
        return not hired[place]

    for _ in range(PASSES):
        changes = sum(map(drop_job, jobs))
        idle = np.flatnonzero(hired & (load[team] == 0)).tolist()
        changes += sum(map(drop_hire, sorted(idle, key=lambda place: -problem.cost[team[place]])))
        if not (changes + side.ease_variables() and len(problem.rows)):
            break
    return Plan(experts[working], projects[working], team[hired & (load[team] == 0)], side.values)
