"""Fractional diving: round up a few of the LP's hires, price again, and so on to a whole team.

Where people take many projects each, no local move can tell whether a hire pays, but the LP can. A
dive only chooses a team, and `search.team_staffing` gives it the work.

The last hires of a dive are its worst, so later dives keep most of the best team and choose the
rest again. They also move on to other teams of the same cost, without staffing those.

It is a heuristic, whose plans go to the checker. SCIP's form of it is in `heur_fracdiving.h`.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from teamhire_cp.compiler.arrays import Flags, Ints, ints
from teamhire_cp.engine.bound.domains import Domains
from teamhire_cp.engine.bound.master import Round
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import annealing_moves, negotiation_steps
from teamhire_cp.engine.search.annealer import first_steps
from teamhire_cp.engine.search.team_staffing import TeamStaffing
from teamhire_cp.engine.shapes import allows_heavy_loads, has_heavy_loads
from teamhire_cp.engine.stage import LpState, Stage, Work

WHOLE = 0.02
SURE = 0.9
SHARE = 0.2  # of the people that the LP has yet to settle on, to hire at once
LEAST_SHARE = 0.015  # of the team; rounding up so few costs little
HOPELESS = 0.5  # of someone's cost: with a higher reduced cost, they are not priced again
RESTARTS = 4
LARGE_TEAM = 300  # in which one needless hire costs less than the rounds that would avoid it
LAST_CHANCES = 3  # rounds in which the LP may find that a whole team does meet all needs
LEFTOVER = 0.3  # jobs that the LP leaves undone or gives to others; with more, staffing fails
FREED = 0.7, 2.2  # times the root of the team's size
FRESH_NOISE, NOISE = 0.05, 0.35


class Diving(Stage):
    name = "diving"
    kernels = (annealing_moves.run, negotiation_steps.run)

    @classmethod
    def suits(cls, search: Search) -> bool:
        return allows_heavy_loads(search) and not search.timetable

    @classmethod
    def copies(cls, cores: int) -> int:
        return cores

    def prepare(self) -> None:
        self._effort = self._effort_at_gain = 0.0
        self._team = ints()  # as cheap as the best plan's, but perhaps never staffed
        self._staffing = TeamStaffing(self.search, self.random, self.shared.keep)

    def applies(self) -> bool:
        wanted = self.shared.lp >= LpState.ROUGH and has_heavy_loads(self.search)
        return wanted and self.search.has_code(annealing_moves.run)

    def run(self) -> Work:
        """Dive once. Its gains come at ever longer intervals, and its promise fades likewise."""
        search, before, value = self.search, self._effort, self.search.incumbent.value
        if guide := self.dive(self.shared.relaxation):
            team = np.flatnonzero(guide.master.domains.hired)
            if (paid := search.problem.cost[team].sum()) < search.incumbent.value:
                spent = self._staffing.effort
                self._staffing.staff(guide, self.shared.steps or first_steps(search))
                self._effort += self._staffing.effort - spent
            elif paid == search.incumbent.value:
                self._team = team
        if search.incumbent.value < value:
            self._effort_at_gain = self._effort
        return Work(self._effort - before, promise=self._effort_at_gain / (self._effort or 1))

    def dive(self, guide: Relaxation) -> Relaxation | None:
        """Return the guide with a whole team hired, unless that is too dear or falls short.

        It keeps its prices, as those of an LP whose people are paid for say little.
        """
        search, (kept, barred) = guide.search, self._neighbourhood()
        domains, most = guide.master.domains, search.incumbent.value
        domains = domains.at_least(kept, np.ones_like(kept)).at_most(barred, np.zeros_like(barred))
        master, chances = guide.master.within(domains), LAST_CHANCES
        while search.problem.cost[master.domains.hired].sum() <= most:
            last = master.solve(RESTARTS)
            self._effort += last.effort
            if search.weights.units(last.bound) > most:
                return None
            master.grow(last, drop=True)
            chosen = self._chosen(last, master.domains.hired, NOISE if len(kept) else FRESH_NOISE)
            if len(chosen):
                master = master.within(_hiring(chosen, last, master.domains))
            elif not len(kept) or _unmet(last) < LEFTOVER:
                return replace(guide, master=master, support=last.support, amounts=last.amounts)
            elif not (chances := chances - 1):
                break
        return None

    def _neighbourhood(self) -> tuple[Ints, Ints]:
        """Return whom to keep of a team as cheap as the best, and one member to do without."""
        search, plan = self.search, self.search.plan
        if plan is None or not self._effort:
            return ints(), ints()
        if search.problem.cost[self._team].sum() != search.incumbent.value:
            self._team = plan.team
        team = self.random.permutation(self._team)
        freed = max(int(math.sqrt(len(team)) * self.random.uniform(*FREED)), 2)
        return team[freed:], team[:1]

    def _chosen(self, last: Round, hired: Flags, noise: float) -> Ints:
        """Return whom to hire next: nobody, once the LP wants nobody else."""
        people, values = last.stated.hire.keys, last.values[last.stated.hire.columns]
        wanted = values * ~hired[people]
        if not len(open_ := np.flatnonzero(wanted > WHOLE)):
            # A sliver of someone with a large limit can still do whole jobs.
            owners = last.stated.problem.split(last.support)[0]
            work = np.bincount(owners, last.amounts * ~hired[owners])
            return ints([int(work.argmax())] if work.sum() >= LEFTOVER else [])
        order = open_[np.argsort(-wanted[open_] - noise * self.random.random(len(open_)))]
        unsure = wanted[wanted < SURE].sum()
        more = min(max(SHARE * unsure, LEAST_SHARE * values.sum()), unsure)
        more += values.sum() > LARGE_TEAM
        return people[order[: max((wanted >= SURE).sum() + int(more), 1)]]


def _hiring(chosen: Ints, last: Round, domains: Domains) -> Domains:
    """Return the domains with these people hired, and without those whom the LP is far from."""
    hire = last.stated.hire
    dear = np.flatnonzero(last.reduced_cost > HOPELESS * last.prices.outlay)
    dear = np.setdiff1d(dear, hire.keys[last.values[hire.columns] > 0])
    return domains.at_least(chosen, np.ones_like(chosen)).at_most(dear, np.zeros_like(dear))


def _unmet(last: Round) -> float:
    """Return how many heads the LP's solution is short of, over all needs."""
    stated = last.stated
    cover, lacking = stated.program.block("cover"), last.lp.least - last.lp.matrix @ last.values
    return float(np.maximum(lacking[cover.rows], 0).sum()) if cover else 0
