"""Fractional diving: round up a few of the LP's hires, price again, and so on to a whole team.

Where people take many projects each, no local move can tell whether a hire pays, but the LP can. A
dive only chooses a team, which is then staffed by negotiation, or by the annealer if there are side
rows. The last hires of a dive are its worst, so most dives keep some of the best team and choose
the rest again.

It is a heuristic, whose plans go to the checker. SCIP's form of it is in `heur_fracdiving.h`.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from teamhire_cp.compiler.arrays import Flags, Ints, distinct, ints
from teamhire_cp.engine.bound.master import Round
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import annealing_moves, negotiation, negotiation_steps
from teamhire_cp.engine.search.annealer import STEPS_PER_EFFORT, anneal, first_steps
from teamhire_cp.engine.search.negotiation_layout import is_negotiable
from teamhire_cp.engine.shapes import allows_heavy_loads, has_heavy_loads
from teamhire_cp.engine.stage import LpState, Stage, Work

WHOLE = 0.02
SURE = 0.9
SHARE = 0.2  # of the people that the LP has yet to settle on, to hire at once
LEAST_SHARE = 0.015  # of the team; rounding up so few costs little
HOPELESS = 0.5  # of someone's cost: with a higher reduced cost, they are not priced again
RESTARTS = 4
STEPS_PER_NEGOTIATION = 8  # of the annealer, for each of its steps
FRESH = 0.2  # the share of dives that keep nobody
FRESH_NOISE, NOISE = 0.05, 0.35


class Diving(Stage):
    name = "diving"
    kernels = (annealing_moves.run, negotiation_steps.run)
    has_copies = True

    @classmethod
    def suits(cls, search: Search) -> bool:
        return allows_heavy_loads(search) and not search.timetable

    def prepare(self) -> None:
        self._effort = 0.0
        self._credit = 1  # how many more teams may fail to be staffed without other people

    def applies(self) -> bool:
        wanted = self.shared.lp >= LpState.ROUGH and has_heavy_loads(self.search)
        return wanted and self.search.has_code(annealing_moves.run)

    def run(self) -> Work:
        before = self._effort
        if guide := self.dive(self.shared.relaxation):
            self._staff(guide, self.shared.steps or first_steps(self.search))
        return Work(self._effort - before)

    def dive(self, guide: Relaxation) -> Relaxation | None:
        """Return the guide with a whole team hired, unless that comes out too dear.

        It keeps its prices, as those of an LP whose people are paid for say little.
        """
        search, kept = guide.search, self._kept(guide)
        master = guide.master.within(guide.master.domains.at_least(kept, np.ones_like(kept)))
        while True:
            last = master.solve(RESTARTS)
            self._effort += last.effort
            if search.weights.units(last.bound) > search.incumbent.cutoff:
                return None
            master.grow(last, drop=True)
            chosen = self._chosen(last, master.domains.hired, NOISE if len(kept) else FRESH_NOISE)
            if not len(chosen):
                return replace(guide, master=master, support=last.support, amounts=last.amounts)
            hire = last.stated.hire
            dear = np.flatnonzero(last.reduced_cost > HOPELESS * last.prices.outlay)
            dear = np.setdiff1d(dear, hire.keys[last.values[hire.columns] > 0])
            domains = master.domains.at_least(chosen, np.ones_like(chosen))
            master = master.within(domains.at_most(dear, np.zeros_like(dear)))

    def _staff(self, guide: Relaxation, steps: int) -> None:
        """Staff a dive's team, if it is cheaper than the best plan."""
        search, hired = self.search, guide.master.domains.hired
        if search.problem.cost[hired].sum() >= search.incumbent.value:
            return
        if is_negotiable(search.problem) and search.has_code(negotiation_steps.run):
            self._negotiate(hired, steps // STEPS_PER_NEGOTIATION)
        else:
            self._staff_by_annealing(guide, steps)

    def _staff_by_annealing(self, guide: Relaxation, steps: int) -> None:
        """Anneal with a dive's team alone, for as long as that works; else with others at hand."""
        search, problem, hired = self.search, self.search.problem, guide.master.domains.hired
        paid, core = problem.cost[hired].sum(), guide.pairs_to_search(4 * search.size)
        if self._credit and paid < search.incumbent.value:
            value = self._anneal(guide, core[hired[problem.split(core)[0]]], steps // 3)
            has_worked = value <= paid + paid // 100
            self._credit += 1 if has_worked else -1
            if has_worked:
                return
        if paid < search.incumbent.value:
            self._anneal(guide, distinct(core, problem.useful_pairs(np.flatnonzero(hired))), steps)
        if paid < search.incumbent.value:
            self._anneal(guide, core, steps)

    def _negotiate(self, team: Flags, steps: int) -> None:
        search, problem = self.search, self.search.problem
        pairs = problem.useful_pairs(np.flatnonzero(team))
        free = negotiation.Advice(np.zeros(len(team)))
        self._effort += steps / negotiation.STEPS_PER_EFFORT
        if plan := negotiation.negotiate(search, pairs, free, steps, self.random):
            self.shared.keep(problem.pairs_of(plan))

    def _anneal(self, guide: Relaxation, pairs: Ints, steps: int) -> float:
        self._effort += steps / STEPS_PER_EFFORT
        if not (plan := anneal(self.search, guide, pairs, steps, self.random, reluctant=True)):
            return math.inf
        self.shared.keep(self.search.problem.pairs_of(plan))
        return self.search.problem.value_of(plan)

    def _kept(self, guide: Relaxation) -> Ints:
        plan, random = guide.search.plan, self.random
        if plan is None or not self._effort or random.random() < FRESH:
            return ints()
        return plan.team[random.random(len(plan.team)) < random.uniform(0.3, 0.7)]

    def _chosen(self, last: Round, hired: Flags, noise: float) -> Ints:
        """Return whom to hire next: nobody, once the LP wants nobody else."""
        people, values = last.stated.hire.keys, last.values[last.stated.hire.columns]
        wanted = values * ~hired[people]
        open_ = np.flatnonzero(wanted > WHOLE)
        order = open_[np.argsort(-wanted[open_] - noise * self.random.random(len(open_)))]
        unsure = wanted[wanted < SURE].sum()
        more = min(max(SHARE * unsure, LEAST_SHARE * values.sum()), unsure)
        return people[order[: max((wanted >= SURE).sum() + int(more), 1)]]
