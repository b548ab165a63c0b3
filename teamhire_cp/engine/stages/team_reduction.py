"""Team reduction: let some members go, and have the annealer fit all the work on the rest.

Where people take many projects each, the task is packing, and the LP is slow and its duals say
little. So this needs none: an unmet need weighs as much as its project takes of a person's
capacity.

It is a heuristic, whose plans go to the checker. Vehicle routing knows it as fleet minimisation, as
in PyVRP's `minimise_fleet`.
"""

from __future__ import annotations

import math

import numpy as np

from teamhire_cp.compiler.arrays import Flags, entry_rows, row
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import annealing_moves
from teamhire_cp.engine.search.annealer import STEPS_PER_EFFORT, Annealer, first_steps
from teamhire_cp.engine.search.annealing_layout import Guide
from teamhire_cp.engine.search.annealing_state import Pace
from teamhire_cp.engine.shapes import allows_heavy_loads, has_heavy_loads
from teamhire_cp.engine.stage import Stage, Work

LEVELS = 60
FIRST_STRIDE, LEAST_STRIDE = 0.7, 0.1  # of the gap
CLOSE = 4  # unmet needs; an attempt that gets so far is worth repeating
FEW_OTHERS = 1.3  # with no more candidates than so many times the team, all are considered
MOST_PAIRS = 1_000_000


class TeamReduction(Stage):
    """Attempts on ever cheaper teams. It gives up once the smallest step is far out of reach."""

    name = "team reduction"
    kernels = (annealing_moves.run,)
    has_copies = True

    @classmethod
    def suits(cls, search: Search) -> bool:
        # It only lets members go, and so could never trade one contract for another.
        return allows_heavy_loads(search) and not (search.reduction.contracts or search.timetable)

    def prepare(self) -> None:
        self._stride, self._is_worthwhile, self._steps_taken = FIRST_STRIDE, True, 0

    def applies(self) -> bool:
        wanted = self._is_worthwhile and has_heavy_loads(self.search)
        return wanted and self.search.has_code(annealing_moves.run)

    def run(self) -> Work:
        steps, self._steps_taken = (self.shared.steps or first_steps(self.search)) // 2, 0
        is_promising = self.attempt(steps)
        return Work(self._steps_taken / STEPS_PER_EFFORT, promise=0.2 * is_promising)

    def attempt(self, steps: int) -> bool:
        """Try one team, and return whether another attempt is promising."""
        search, problem = self.search, self.search.problem
        plan, bound = search.plan, int(search.incumbent.bound or 0)
        able = np.flatnonzero(problem.limit > 0)
        team = able if plan is None else plan.team
        cost = int(problem.cost[team].sum())
        aim = cost - max(int(self._stride * 100) * (cost - bound) // 100, 1)
        if len(able) < FEW_OTHERS * len(team) and self.random.random() < 0.7:
            team = able
        kept = np.isin(np.arange(problem.n_experts), team)
        if len(team) * problem.n_kinds <= MOST_PAIRS:
            self._let_go(kept, problem.cost[team].sum() - aim)
        if not kept.any() or problem.cost[kept].sum() >= cost:
            self._is_worthwhile = False
            return False
        if (unmet := self._staff(kept, steps)) == 0:
            return bool(search.incumbent.value < cost)
        smallest_step = plan is not None and kept.sum() >= len(plan.team) - 1
        if unmet <= CLOSE:
            self._stride *= 0.7
            return not smallest_step or self.random.random() < 0.8
        self._stride *= 0.4
        self._is_worthwhile = not smallest_step and self._stride >= LEAST_STRIDE
        return not smallest_step

    def _let_go(self, kept: Flags, saving: int) -> None:
        """Drop those who can do least for their cost, as long as each need keeps its holders."""
        problem, team = self.search.problem, np.flatnonzero(kept)
        breadth = np.diff(problem.useful(team).indptr) * problem.usual_load[team]
        noise = 1 + 0.15 * self.random.random(len(team))
        spare = problem.holds[team].sum(axis=0) - problem.most_asked(problem.needs.data)
        for member in team[np.argsort(-noise * self.search.weights.cost[team] / (breadth + 1))]:
            if (
                saving > 0
                and problem.cost[member]
                and (spare[row(problem.holds, member)] > 0).all()
            ):
                spare[row(problem.holds, member)] -= 1
                kept[member], saving = False, saving - problem.cost[member]

    def _staff(self, team: Flags, steps: int) -> int:
        """Return the fewest unmet needs that a run with just this team gets to."""
        search, problem = self.search, self.search.problem
        size = problem.capacities.stated.loads.sum(axis=1)
        price = (1 + size / max(size.mean(), 1))[entry_rows(problem.needs)]
        guide = Guide(price, np.zeros(len(problem.rows)), team)
        annealer = Annealer(search, guide, problem.useful_pairs(np.flatnonzero(team)), self.random)
        fewest = search.size
        for level in range(4 * LEVELS):
            cooling = min(level / LEVELS, 1)
            pace = Pace(0.05 * 0.6**cooling, growth=0.005, decay=0.003 / 6**cooling, retrying=0)
            self._steps_taken += steps // LEVELS
            if annealer.run(pace, steps // LEVELS + 1):
                annealer.hand_in()
                return 0
            fewest = min(fewest, annealer.faults)
            if fewest > _unmet_with_hope(level):
                break
        return fewest


def _unmet_with_hope(level: int) -> float:
    """Return the most unmet needs with which a run goes on at this level of temperature."""
    if level >= LEVELS:
        return 1
    return 10 * CLOSE if 4 * level >= LEVELS else math.inf
