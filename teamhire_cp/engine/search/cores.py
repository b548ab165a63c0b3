"""Cores: the integer program on the pairs of least penalty, for better teams and for the proof.

A team either stays inside the core, and then costs at least the solver's bound, or uses a pair
outside it, and then costs at least the Lagrangian bound plus that pair's penalty. The smaller of
the two is a bound for the whole problem. Once every pair left out is too dear for a better team,
solving the core is a proof. The same holds within a part of the tree, for the teams that hire
nobody in vain; some best team is among those.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

import numpy as np

from teamhire_cp.backends.optimize import Minimum
from teamhire_cp.compiler.arrays import Ints, ints
from teamhire_cp.compiler.copies import add_paths
from teamhire_cp.compiler.formulation import Formulation, formulate
from teamhire_cp.compiler.program import sums
from teamhire_cp.engine.bound.hire_cuts import MOST_BOUGHT
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Effort, Search


def solve_pairs(
    search: Search,
    pairs: Ints,
    run: Effort,
    guide: Relaxation | None = None,
    on_bound: Callable[[float], object] = lambda bound: None,
) -> bool:
    """Look on these pairs for a better team; return whether the solver got to its end.

    It has the guide's cuts, and keeps to its box. `on_bound` is told of bounds on just such teams.
    """
    ceiling = search.incumbent.ceiling
    stated = formulate(search.problem, pairs, checkpoint=search.clock.checkpoint)
    if guide:
        guide.prices.cuts.add_to(stated)
        guide.hire_cuts.add_to(stated)
        guide.master.box.confine(stated)
    _round_ceiling(stated, ceiling)
    paths = add_paths(stated)
    best = Minimum(
        stated.objective,
        on_solution=lambda values: search.offer(paths.plan(values)),
        on_bound=on_bound,
        ceiling=ceiling,
    )
    return search.minimize(stated.program, best, run)


def _round_ceiling(stated: Formulation, ceiling: int) -> None:
    """If a good share of the columns cost the same, round the ceiling: 424 buys only 16 at 25."""
    columns, costs = stated.objective
    for usual, times in Counter(costs[costs > 1].tolist()).most_common(1):
        most = ceiling // usual
        if 4 * times > len(costs) and costs.min() >= 0 and 0 <= most < MOST_BOUGHT:
            shares = np.minimum(costs // usual, most + 1).astype(np.int64)
            stated.program.at_most("cheaper", ints([0]), most, sums(0, columns, shares))
