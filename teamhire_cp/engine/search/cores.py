"""Cores: the integer program on the pairs of least penalty, for better teams and for the proof.

A team either stays inside the core, and then costs at least the solver's bound, or uses a pair
outside it, and then costs at least the Lagrangian bound plus that pair's penalty. The smaller of
the two is a bound for the whole problem. Once every pair left out is too dear for a better team,
solving the core is a proof.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from teamhire_cp.backends.optimize import Minimum
from teamhire_cp.engine.bound.cuts import Cuts
from teamhire_cp.engine.bound.hire_cuts import HireCuts, rounded_ceiling
from teamhire_cp.engine.context import Effort, Search
from teamhire_cp.modelling.arrays import Ints, ints
from teamhire_cp.modelling.copies import add_paths
from teamhire_cp.modelling.formulation import Formulation, formulate
from teamhire_cp.modelling.program import sums


def solve_pairs(
    search: Search,
    pairs: Ints,
    run: Effort,
    *,
    beyond: float = -math.inf,
    cuts: Sequence[Cuts | HireCuts] = (),
) -> bool:
    """Look on these pairs for a better team; return whether the solver got to its end.

    `beyond` is the least that a team can cost if it uses any other pair.
    """
    ceiling = search.incumbent.ceiling
    stated = formulate(search.problem, pairs)
    for family in cuts:
        family.add_to(stated)
    _round_ceiling(stated, ceiling)
    paths = add_paths(stated)
    best = Minimum(
        stated.objective,
        on_solution=lambda values: search.offer(paths.plan(values)),
        on_bound=lambda bound: search.incumbent.raise_bound(min(bound, beyond)),
        ceiling=ceiling,
    )
    return search.minimize(stated.program, best, run)


def _round_ceiling(stated: Formulation, ceiling: int) -> None:
    """Add the rounded ceiling, if a good share of the columns cost the same."""
    columns, costs = stated.objective
    for usual, times in Counter(costs[costs > 1].tolist()).most_common(1):
        if 4 * times > len(costs) and (rounded := rounded_ceiling(costs, ceiling, usual)):
            shares, most = rounded
            stated.program.at_most("cheaper", ints([0]), most, sums(0, columns, shares))
