"""Simulated annealing with constraint weighting on a core, guided by the LP's duals.

The energy is the objective, plus a penalty for each unmet need, plus a penalty for each unit by
which a side row is violated. The penalties start at the duals. All that the LP finds equally good
then has the same energy, so unmet needs and spare capacity wander until they meet. The penalty of
whatever stays violated grows, and faster as the run cools, until the plan is feasible.

It is a heuristic, whose plans go to the checker. The cooling is exponential, as in the ALNS
package's `SimulatedAnnealing`, and the weighting is like that of CP-SAT's `feasibility_jump.h`.
"""

from __future__ import annotations

import numpy as np

from teamhire_cp.compiler.arrays import Ints
from teamhire_cp.compiler.problem import Plan
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import annealing_moves as moves
from teamhire_cp.engine.search.annealing_layout import Guide, empty_state, laid_out
from teamhire_cp.engine.search.annealing_state import BEST_COST, Pace
from teamhire_cp.engine.search.first_team import first_team
from teamhire_cp.engine.search.lp_bias import lp_bias

MOST_LEVELS, LEAST_LEVELS = 100, 20  # of temperature, in one run
STEPS_PER_LEVEL = 5000  # with fewer, the time would go on starting levels
LATE = 1.4  # it may go on to this progress
MOST_STEPS_AT_ONCE = 500_000  # between looks at the clock
STEPS_PER_ROW = 100  # take about as long as the check of a plan against one side row
HASTE = 50
RELUCTANCE = 10  # how much dearer further hires look, until near the end, if a team is given
LAST_BIAS, LAST_RELUCTANT_BIAS = 0.1, 0.4
PRICE_FLOOR = 1.5  # in mean prices: with the team given, no need is cheap to meet
STEPS_PER_EFFORT = 5_000_000
EXPONENTIALS = -np.log((np.arange(4096) + 0.5) / 4096)


class Annealer:
    """A search on some pairs, which starts with nobody hired."""

    def __init__(
        self, search: Search, guide: Guide, pairs: Ints, random: np.random.Generator
    ) -> None:
        self._search = search
        self._at, self.experts, room, self._budgets, self._side = laid_out(search, guide, pairs)
        self._now = empty_state(self._at, room, random)
        self._lp_bias = lp_bias(search.problem, guide, self._at, self.experts)
        self.best: Plan | None = None
        self._unoffered: Plan | None = None

    @property
    def faults(self) -> int:
        """How many needs are unmet and how many rows are violated now."""
        return int(self._now.unmet[-1] + self._now.broken[-1])

    @property
    def present(self) -> Plan:
        now = self._now
        return self._plan(now.job_pair, now.job_project, now.team, now.value)

    def run(self, pace: Pace, steps: int, reluctance: float = 1, bias: float = 0) -> bool:
        """Take so many steps, and say if they found a better plan."""
        search, at, now = self._search, self._at, self._now
        at.cost[:] = at.objective
        at.cost[: len(self.experts)] *= reluctance
        self._budgets.steer(at, now)
        at.cost[:] += bias * self._lp_bias
        before = now.totals[BEST_COST]
        for done in range(0, steps, MOST_STEPS_AT_ONCE):
            search.clock.checkpoint()
            moves.run(at, now, pace, min(steps - done, MOST_STEPS_AT_ONCE), EXPONENTIALS)
        if improved := bool(now.totals[BEST_COST] < before):
            self.best = self._plan(now.best_pair, now.best_project, now.best_team, now.best_value)
            self._unoffered = self.best
        return improved

    def hand_in(self) -> None:
        """Offer the best plan, unless it has been offered or the search has a better one."""
        search, plan, self._unoffered = self._search, self._unoffered, None
        if plan and search.problem.value_of(plan) < search.incumbent.value:
            search.offer(plan)

    def _plan(self, job_pair: Ints, job_project: Ints, team: Ints, values: Ints) -> Plan:
        jobs = job_pair >= 0
        people = self.experts[self._at.pair_expert[job_pair[jobs]]]
        return Plan(
            people, job_project[jobs], self.experts[team[: team[-1]]], self._side.values(values)
        )


def first_steps(search: Search) -> int:
    """Return the length of the first full run."""
    return min(max(search.tuning.usual_steps, 1000 * search.size), 20_000 * search.size)


def anneal(
    search: Search,
    relaxation: Relaxation,
    pairs: Ints,
    steps: int,
    random: np.random.Generator,
    *,
    reluctant: bool = False,
    hasty: bool = False,
    heat: float = 1,
) -> Plan | None:
    """Anneal once on these pairs, from an empty team. Hand in the plans found; return the best.

    Those whom the relaxation fixes as hired are free, and a `reluctant` run tries to do with them
    alone. A `hasty` run raises its penalties fast, as it is too short for unmet needs to find spare
    capacity by chance. The temperature is `heat` times the usual one.
    """
    if not len(pairs):
        return None
    guide, last_bias = Guide.of(relaxation), LAST_BIAS
    if reluctant:
        guide = guide._replace(need=guide.need + PRICE_FLOOR * guide.need.mean())
        last_bias = LAST_RELUCTANT_BIAS
    annealer, found_at = Annealer(search, guide, pairs, random), 0.0
    levels = min(max(steps // STEPS_PER_LEVEL, LEAST_LEVELS), MOST_LEVELS)
    levels_per_offer = 1 + STEPS_PER_ROW * len(search.problem.rows) * levels // max(steps, 1)
    for level in range(round(LATE * levels)):
        progress = level / levels
        fading = min(max((1.1 - progress) / 0.2, 0), 1) * reluctant
        pace, bias = _pace(progress, hasty, heat), last_bias**progress
        if annealer.run(pace, steps // levels + 1, RELUCTANCE**fading, bias):
            found_at = progress
        is_cold = level + 1 >= levels
        if is_cold or not search.incumbent.best or (level + 1) % levels_per_offer == 0:
            annealer.hand_in()
        if annealer.best and is_cold and (found_at >= 0.5 or not annealer.faults):
            return annealer.best
    # Some need is still unmet, perhaps because nobody in the core can meet it.
    plan = first_team(search.problem, search.weights, search.clock, annealer.present)
    return plan if plan and search.offer(plan) else None


def _pace(progress: float, hasty: bool, heat: float) -> Pace:
    """Return the cooling schedule, in mean duals. After its end, only the penalties grow."""
    late, progress = max(progress - 1, 0), min(progress, 1)
    return Pace(
        temperature=0.15 * heat / 3**progress,
        growth=min(0.005 * HASTE**hasty * 4 ** (progress + 4 * late), 1),
        decay=0.003 / 50**progress,
        retrying=0.003 * (not late),
    )
