"""The truth at middle size: the textbook model on SciPy's solver, with no code of the product's."""

from collections import Counter, defaultdict
from fractions import Fraction

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

PATIENCE = 60  # seconds; a rare case takes the plain model many minutes


def rows_of(instance, problem):
    """Yield each constraint but the budget as (terms, least, most).

    The variable `e` hires that expert, and `(e, p)` assigns them.
    """
    experts, projects = list(instance.expert_by_id), list(instance.project_by_id)
    holders = defaultdict(list)
    for expert in instance.experts:
        for skill in expert.skills:
            holders[skill].append(expert.id)
        limit = len(projects) if expert.limit is None or problem == "pfth" else expert.limit
        yield {(expert.id, p): 1 for p in projects} | {expert.id: -limit}, -np.inf, 0
        for p in projects:
            yield {(expert.id, p): 1, expert.id: -1}, -np.inf, 0
    for project in instance.projects:
        for skill in project.skills:
            yield {(e, project.id): 1 for e in holders[skill]}, 1, np.inf
    for r in instance.rules:
        match r.name:
            case "must-hire" | "never-hire":
                yield {r.expert: 1}, *[int(r.name == "must-hire")] * 2
            case "pin" | "forbid":
                yield {(r.expert, r.project): 1}, *[int(r.name == "pin")] * 2
            case "not-all":
                yield dict.fromkeys(r.experts, 1), 0, len(r.experts) - 1
            case "apart":
                yield from (({(r.expert, p): 1, (r.other, p): 1}, 0, 1) for p in projects)
            case "max-team-size":
                yield dict.fromkeys(experts, 1), 0, r.size
            case "max-project-size":
                yield {(e, r.project): 1 for e in experts}, 0, r.size
            case "head-count":
                yield {(e, r.project): 1 for e in holders[r.skill]}, r.count, np.inf
            case _:
                assert r.name == "budget"


def minimize(rows, weights):
    """Return the 0/1 variables that are set in a best solution, or None if there is none."""
    column = {}
    entries = [
        (value, number, column.setdefault(key, len(column)))
        for number, (terms, _, _) in enumerate(rows)
        for key, value in terms.items()
    ]
    values, *places = zip(*entries, strict=True)
    matrix = coo_array((values, np.array(places, dtype=np.int32)), (len(rows), len(column)))
    found = milp(
        [weights.get(key, 0) for key in column],
        constraints=LinearConstraint(matrix, [r[1] for r in rows], [r[2] for r in rows]),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, "time_limit": PATIENCE},
    )
    if found.status == 1:
        raise TimeoutError("the plain model found no proof in time")
    assert found.status in (0, 2), found.message
    return None if found.status else {key for key, n in column.items() if found.x[n] > 0.5}


def price(instance, team):
    return sum((Fraction(str(e.cost)) for e in instance.experts if e.id in team), Fraction())


def chosen(result):
    """Return the value of each variable in a result's plan."""
    pairs = [(e, p) for p, staff in result.assignments.items() for e in staff]
    return Counter([*result.team, *pairs]) + Counter(result.values)


def obeys(rows, result):
    """Whether a result's plan meets every row."""
    plan = chosen(result)
    return all(
        least <= sum(value * plan[key] for key, value in terms.items()) <= most
        for terms, least, most in rows
    )
