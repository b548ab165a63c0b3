"""A greedy construction that meets the scarcest needs first, and of those the heaviest.

A plain greedy spends a scarce expert on a common skill, and then reaches a dead end. Here a need
whose holders are all busy takes one from another project, whose needs then queue again. Side rows
are respected and repaired on the way. It may fail, which proves nothing.
"""

from __future__ import annotations

from collections import Counter, defaultdict

import numpy as np

from teamhire_cp.compiler.arrays import Flags, Floats, Ints, entries_of, ints, row
from teamhire_cp.compiler.problem import Plan, Problem
from teamhire_cp.compiler.shortage import supply_and_demand
from teamhire_cp.engine.search.tally import Tally
from teamhire_cp.engine.weights import Weights
from teamhire_cp.running.clock import Clock

SHORTLIST = 100
LOOKS_PER_REPAIR = 100  # at jobs to move, on average; the local searches do better with more
MOST_MOVES = 3  # of one job, so that repairs do not go round in circles


def first_team(
    problem: Problem, weights: Weights, clock: Clock, begun: Plan | None = None
) -> Plan | None:
    """Staff a problem, keeping what it can of a plan already begun."""
    draft = Draft(problem, weights, clock, begun)
    draft.mend(narrow=True)  # first, as pins and the like cover skills too
    return draft.plan if draft.fill() and draft.mend() else None


def repaired(problem: Problem, weights: Weights, clock: Clock, begun: Plan) -> Plan | None:
    """Make a plan valid, by its own team as far as can be."""
    cost, outlay = weights.cost.copy(), weights.outlay.copy()
    cost[begun.team] = outlay[begun.team] = 0
    return first_team(problem, weights._replace(cost=cost, outlay=outlay), clock, begun)


class Draft:
    """A plan in the making."""

    def __init__(
        self, problem: Problem, weights: Weights, clock: Clock, begun: Plan | None = None
    ) -> None:
        self.problem, self.weights, self.clock = problem, weights, clock
        self.kind_of, needs = problem.kind_of.tolist(), problem.needs
        supply, demand = supply_and_demand(problem, firm=False)
        self.scarcity = (demand / np.maximum(supply, 1)).tolist()
        self.size = problem.capacities.stated.loads.sum(axis=1)[problem.kind_of].tolist()
        self.room = problem.limit * problem.hirable
        self.spare = problem.capacities.stated.room.astype(float)
        self.rate = np.maximum(weights.cost, 0) / problem.usual_load + 1e-6  # for one job
        self.promise = weights.outlay / problem.usual_load + 1e-6
        self.promise /= np.diff(problem.holds.indptr) + 1
        heads = np.split(needs.data, needs.indptr[1:-1])
        self.lacking = [
            dict(zip(row(needs, kind).tolist(), heads[kind].tolist(), strict=True))
            for kind in self.kind_of
        ]
        self.staff: list[dict[int, None]] = [{} for _ in self.kind_of]
        self.jobs: defaultdict[int, list[int]] = defaultdict(list)
        self.moves: Counter[tuple[int, int]] = Counter()
        self._looks_left = 0
        self.crowded: set[int] = set()  # projects on which a side row allows only few
        self._wanted, self._wanted_by = np.zeros(needs.shape[1]), -1  # see `_wants`
        self._shortlists: dict[tuple[int, float], Ints] = {}  # of each skill and size
        self.tally = Tally(problem, weights, begun.values if begun else None)
        if begun:
            self._keep(begun)

    @property
    def plan(self) -> Plan:
        jobs = [(expert, project) for expert, projects in self.jobs.items() for project in projects]
        experts, projects = ints(e for e, _ in jobs), ints(p for _, p in jobs)
        return Plan(experts, projects, np.flatnonzero(self.tally.hired), self.tally.values)

    def fill(self) -> bool:
        """Meet the needs, and return whether that was possible."""
        queue = [(p, skill) for p, lacking in enumerate(self.lacking) for skill in lacking]
        queue.sort(key=lambda need: (self.scarcity[need[1]], self.size[need[0]]))
        repairs_left = 100 + len(queue)
        self._looks_left = LOOKS_PER_REPAIR * repairs_left
        while queue:
            self.clock.checkpoint()
            project, skill = queue[-1]
            if self.lacking[project][skill] <= 0 or not self._is_on(project):
                queue.pop()
                continue
            if (expert := self._from_shortlist(skill, project)) is not None:
                self._join(expert, project)
                continue
            holders = self._not_on(project, row(self.problem.holders, skill))
            free = holders[self._fit(holders, self.kind_of[project])]
            if len(free) and (expert := self._best_of(free, project)) is not None:
                self._join(expert, project)
            elif len(free) and self.staff[project] and project not in self.crowded:
                self.crowded.add(project)
                queue += self._clear(project)
            elif repairs_left and (job := self._easiest_to_move(holders, project)):
                repairs_left -= 1
                queue += self._leave(*job)
                self._join(job[0], project)
            elif not self._switch_off(project):
                return False
        return True

    def mend(self, *, narrow: bool = False) -> bool:
        """Add what the broken side rows ask for, and return whether all then hold."""
        tally, problem = self.tally, self.problem
        for _ in range(100 + 3 * (len(problem.rows) + problem.n_experts)):
            self.clock.checkpoint()
            if not len(broken := tally.broken(narrow=narrow)):
                return True
            if tally.adjust_variables(broken[:1]):
                continue
            experts, kinds = tally.helpers(int(broken[0]), self.room > 0, self.promise)
            places = [self._copy_without(*pair) for pair in zip(experts, kinds, strict=True)]
            possible = np.flatnonzero([place is not None for place in places])
            best = tally.best_remedy(int(broken[0]), experts[possible], kinds[possible])
            if best is None:
                return False
            expert, project = int(experts[possible[best]]), places[possible[best]]
            self._hire(expert) if project is None or project < 0 else self._join(expert, project)
        return False

    def _keep(self, begun: Plan) -> None:
        for expert, project in zip(begun.experts.tolist(), begun.projects.tolist(), strict=True):
            free = (
                self._fit(ints([expert]), self.kind_of[project])
                and expert not in self.staff[project]
            )
            if free and np.isfinite(self.tally.harm(ints([expert]), self.kind_of[project])[0]):
                self._join(expert, project)

    def _hire(self, expert: int) -> None:
        if not self.tally.hired[expert]:
            self.rate[expert] /= 4  # the hire is paid, so the rest of the limit comes cheap
            self.promise[expert] /= 4
            self.tally.hire(expert)

    def _join(self, expert: int, project: int) -> None:
        self._hire(expert)
        self.jobs[expert].append(project)
        self.staff[project][expert] = None
        self._occupy(expert, project, 1)
        self.tally.assign(expert, self.kind_of[project], 1)
        for skill in self._brings(expert, project):
            self._lack(project, skill, -1)

    def _leave(self, expert: int, project: int) -> list[tuple[int, int]]:
        """Take an expert off a project, and return the needs that they met."""
        self.jobs[expert].remove(project)
        del self.staff[project][expert]
        self._occupy(expert, project, -1)
        self.moves[expert, project] += 1
        self.tally.assign(expert, self.kind_of[project], -1)
        for skill in (skills := self._brings(expert, project)):
            self._lack(project, skill, 1)
        return [(project, skill) for skill in skills]

    def _occupy(self, expert: int, project: int, times: int) -> None:
        self.room[expert] -= times
        if len(self.spare):
            pair = ints([expert]), ints([self.kind_of[project]])
            _, rows, loads = self.problem.capacities.stated.at_pairs(*pair)
            self.spare[rows] -= times * loads

    def _fit(self, experts: Ints, kind: int) -> Flags:
        """Return whether each expert has room for a project."""
        fit = self.room[experts] > 0
        if len(self.spare):
            which, rows, loads = self.problem.capacities.stated.at_pairs(
                experts, np.full(len(fit), kind)
            )
            fit[which[loads > self.spare[rows]]] = False
        return fit

    def _makes_room(self, expert: int, other: int, project: int) -> bool:
        """Whether an expert could go from another project to this one."""
        self._occupy(expert, other, -1)
        fits = self._fit(ints([expert]), self.kind_of[project])[0]
        self._occupy(expert, other, 1)
        return fits and self.tally.can_move(expert, self.kind_of[other], self.kind_of[project])

    def _clear(self, project: int) -> list[tuple[int, int]]:
        free = [e for e in self.staff[project] if self.tally.can_spare(e, self.kind_of[project])]
        return [need for expert in free for need in self._leave(expert, project)]

    def _is_on(self, project: int) -> bool:
        switch = self.problem.switch[self.kind_of[project]]
        return bool(switch < 0 or self.tally.values[switch])

    def _switch_off(self, project: int) -> bool:
        """Do without a project that cannot be staffed, if a variable allows that."""
        if (switch := self.problem.switch[self.kind_of[project]]) < 0:
            return False
        self.tally.switch_off(switch)
        for other in self.problem.first_project[self.problem.switch == switch].tolist():
            self._clear(other)
        return True

    def _lack(self, project: int, skill: int, more: int) -> None:
        heads = self.lacking[project][skill] = self.lacking[project][skill] + more
        if project == self._wanted_by:
            self._wanted[skill] = (heads > 0) * (1 + 3 * self.scarcity[skill])

    def _wants(self, project: int) -> Floats:
        """Return each skill's worth to a project. It is kept up to date until another asks."""
        if project != self._wanted_by:
            self._wanted[list(self.lacking[self._wanted_by])] = 0
            self._wanted_by = project
            for skill in self.lacking[project]:
                self._lack(project, skill, 0)
        return self._wanted

    def _not_on(self, project: int, experts: Ints) -> Ints:
        staff = self.staff[project]
        if len(staff) > len(experts):
            return ints(expert for expert in experts.tolist() if expert not in staff)
        for member in staff:
            experts = experts[experts != member]
        return experts

    def _copy_without(self, expert: int, kind: int) -> int | None:
        """Return a project of this kind that an expert could join; -1 for the bench."""
        problem = self.problem
        if kind == problem.n_kinds:
            return -1
        if not self._fit(ints([expert]), kind):
            return None
        copies = range(
            problem.first_project[kind], problem.first_project[kind] + problem.copies[kind]
        )
        return next((project for project in copies if expert not in self.staff[project]), None)

    def _from_shortlist(self, skill: int, project: int) -> int | None:
        """Choose among the most promising holders of a common skill. Their list lasts a while."""
        holders = row(self.problem.holders, skill)
        if len(holders) <= SHORTLIST or project in self.crowded:
            return None
        kind, key = self.kind_of[project], (skill, self.size[project])
        listed = self._shortlists.get(key, ints())
        if len(free := listed[self._fit(listed, kind)]) < 0.9 * SHORTLIST:
            free = holders[self._fit(holders, kind)]
            if len(free) > SHORTLIST:
                cut = np.partition(self.promise[free], SHORTLIST)[SHORTLIST]
                free = free[self.promise[free] <= cut]
                free = free[np.argsort(self.promise[free], kind="stable")[:SHORTLIST]]
            self._shortlists[key] = free
        free = self._not_on(project, free)
        return self._best_of(free, project) if len(free) else None

    def _best_of(self, candidates: Ints, project: int) -> int | None:
        """Return who brings most for their rate, among those who do the side rows least harm."""
        problem, kind = self.problem, self.kind_of[project]
        owner, skills, _ = entries_of(problem.holds, candidates)
        gain, rate = np.bincount(owner, self._wants(project)[skills]), self.rate[candidates]
        if len(problem.gain.cells):
            fees = self.weights.of_pairs(problem, candidates, np.full(len(candidates), kind))
            rate = np.maximum(rate + fees, 1e-6)
        worth = gain ** (8 if project in self.crowded else 1) / rate
        if len(problem.rows):
            if (least := (harm := self.tally.harm(candidates, kind)).min()) == np.inf:
                return None
            worth[harm > least + 1e-9] = -1
        return int(candidates[np.argmax(worth)])

    def _easiest_to_move(self, holders: Ints, project: int) -> tuple[int, int] | None:
        """Return the job of these busy experts that is simplest to give to someone else."""

        def trouble(job: tuple[int, int]) -> float:
            lacking = self.lacking[job[1]]
            lost = sum(self.scarcity[s] for s in self._brings(*job) if lacking[s] >= 0)
            return lost + self.moves[job]

        # An optional project takes nobody from another, as that only moves the shortage about.
        if self.problem.switch[self.kind_of[project]] >= 0 or self._looks_left < 0:
            return None
        jobs = [(expert, other) for expert in holders.tolist() for other in self.jobs[expert]]
        self._looks_left -= len(jobs)
        fresh = sorted((job for job in jobs if self.moves[job] < MOST_MOVES), key=trouble)
        return next((job for job in fresh if self._makes_room(*job, project)), None)

    def _brings(self, expert: int, project: int) -> list[int]:
        return [s for s in row(self.problem.holds, expert).tolist() if s in self.lacking[project]]
