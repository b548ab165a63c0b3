"""Dedicated set cover solvers. Each takes costs, lists of rows and seconds, and returns columns."""

import importlib.util
import time


def pycft(costs, columns, seconds):
    """The heuristic of Caprara, Fischetti and Toth: `pip install pycft`."""
    from pycft import SetCoverSolver

    solver = SetCoverSolver()
    for cost, rows in zip(costs, columns, strict=True):
        solver.add_set(rows, cost)
    solver.solve(time_limit=seconds, verbose=0)
    return solver.get_solution()


def ortools(costs, columns, seconds):
    """OR-Tools' greedy and descent, again and again from most of the last cover."""
    from ortools.set_cover.python import set_cover

    model, until = set_cover.SetCoverModel(), time.perf_counter() + seconds
    for cost, rows in zip(costs, columns, strict=True):
        model.add_empty_subset(cost)
        for row in rows:
            model.add_element_to_last_subset(row)
    state, best, least = set_cover.SetCoverInvariant(model), None, float("inf")
    while best is None or time.perf_counter() < until:
        set_cover.GreedySolutionGenerator(state).next_solution()
        set_cover.SteepestSearch(state).next_solution()
        if state.cost() <= least:
            best, least = state.is_selected(), state.cost()
        set_cover.clear_random_subsets(1 + sum(best) // 10, state)
    return [column for column, chosen in enumerate(best) if chosen]


RIVALS = {run.__name__: run for run in (pycft, ortools) if importlib.util.find_spec(run.__name__)}


def is_set_cover(instance):
    plain = len(instance.projects) == 1 and not instance.rules and not instance.features
    return plain and all(expert.limit != 0 for expert in instance.experts)


def cost_by(rival, instance, seconds):
    """Return what a rival's cover costs, once it is checked."""
    row = {skill: number for number, skill in enumerate(instance.projects[0].skills)}
    useful = [expert for expert in instance.experts if not row.keys().isdisjoint(expert.skills)]
    columns = [[row[skill] for skill in expert.skills if skill in row] for expert in useful]
    chosen = RIVALS[rival]([expert.cost for expert in useful], columns, seconds)
    if len({number for column in chosen for number in columns[column]}) < len(row):
        raise RuntimeError(f"{rival} left a skill uncovered")
    return sum(useful[column].cost for column in chosen)
