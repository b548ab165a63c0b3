"""Taking people off projects that do not need them."""

from __future__ import annotations

import numpy as np

from teamhire_cp.modelling.arrays import row
from teamhire_cp.modelling.problem import Plan, Problem


def pruned(problem: Problem, plan: Plan) -> Plan:
    """Return the plan without needless assignments. Each kind must be a single project.

    Those who are paid most for each assignment go first, as that is likeliest to free them whole.
    """
    pairs = problem.pairs_of(plan)
    experts, projects = problem.split(pairs)
    fills = problem.fills(pairs)
    spare = fills.sum(axis=0) - problem.needs.data
    needless = (fills @ (spare <= 0) == 0) & ~np.isin(pairs, problem.pairs_from(problem.rules.pin))
    load = np.bincount(experts, minlength=problem.n_experts)
    pay = problem.cost[experts] * len(pairs) // load[experts].astype(object)
    kept = np.ones(len(pairs), dtype=bool)
    for job in sorted(np.flatnonzero(needless).tolist(), key=lambda job: -pay[job]):
        seats = row(fills, job)
        if (spare[seats] > 0).all():
            spare[seats] -= 1
            kept[job] = False
    return Plan(experts[kept], projects[kept])
