"""The restricted MIP: the integer program on a core, which is the pairs of least reduced cost.

Why its bound is valid: a plan either stays inside the core, and then costs at least the solver's
bound, or uses a pair outside it, and then costs at least the Lagrangian bound plus that pair's
reduced cost. The smaller of the two is a bound for the whole problem. Once every pair outside is
too dear for a better plan, solving the core is a proof. The same holds within a node of the tree,
for the plans without needless hires; some optimal plan is among those.

OR-Tools' `set_cover_cft.h` describes core problems, and SCIP's `prop_rootredcost.h` the fixing.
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
    """Look for a better plan on these pairs, and return whether the solver got to its end.

    The program has the guide's cuts and domains. The bounds that go to `on_bound` hold only for the
    plans on these pairs and within those domains.
    """
    cutoff = search.incumbent.cutoff
    stated = formulate(search.problem, pairs, checkpoint=search.clock.checkpoint)
    if guide:
        guide.prices.cuts.add_to(stated)
        guide.prices.subteam_cuts.add_to(stated)
        guide.hire_cuts.add_to(stated)
        guide.master.domains.confine(stated)
    _round_cutoff(stated, cutoff)
    paths = add_paths(stated)
    best = Minimum(
        stated.objective,
        on_solution=lambda values: search.offer(paths.plan(values)),
        on_bound=on_bound,
        objective_limit=cutoff,
    )
    return search.minimize(stated.program, best, run)


def _round_cutoff(stated: Formulation, cutoff: int) -> None:
    """If a good share of the columns cost the same, round the cutoff: 424 buys only 16 at 25."""
    columns, costs = stated.objective
    for usual, times in Counter(costs[costs > 1].tolist()).most_common(1):
        most = cutoff // usual
        if 4 * times > len(costs) and costs.min() >= 0 and 0 <= most < MOST_BOUGHT:
            shares = np.minimum(costs // usual, most + 1).astype(np.int64)
            stated.program.at_most("cheaper", ints([0]), most, sums(0, columns, shares))
