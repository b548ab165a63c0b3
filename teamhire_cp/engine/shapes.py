"""The shapes of problem that decide which heuristics suit it."""

from __future__ import annotations

from teamhire_cp.compiler.problem import Problem
from teamhire_cp.engine.context import Search


def is_plain_set_cover(problem: Problem) -> bool:
    """Whether the problem is set cover with one holder wanted for each skill, and nothing else."""
    plain = problem.only_hires_cost and problem.bars.all() and not len(problem.upper)
    return bool(problem.is_set_cover and plain and (problem.needs.data == 1).all())


def allows_heavy_loads(search: Search) -> bool:
    """Whether only hires cost, and somebody may take many projects."""
    problem = search.problem
    return bool(
        problem.only_hires_cost and problem.limit.max(initial=0) >= search.tuning.heavy_load
    )


def has_heavy_loads(search: Search) -> bool:
    """Whether the members of the best team have many projects each, or may have."""
    best = search.incumbent.best
    heavy = best is None or len(best.plan.experts) >= search.tuning.heavy_load * len(best.team)
    return heavy and allows_heavy_loads(search)


def has_few_pairs(search: Search) -> bool:
    """Whether the solver can be expected to prove the whole model with little help."""
    return bool(search.problem.reach.sum() <= search.tuning.few_pairs)
