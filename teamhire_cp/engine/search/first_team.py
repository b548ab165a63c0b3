"""A first team at once: scarce skills first, with repair.

A plain greedy spends a scarce expert on a common skill and then dead-ends. Here the seats are
filled in order of scarcity, and a seat whose holders are all busy takes one from another project,
whose seats then queue again. It may still fail, which proves nothing.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from teamhire_cp.modelling.arrays import Floats, Ints, ints, row, row_products
from teamhire_cp.modelling.problem import Plan, Problem
from teamhire_cp.modelling.shortage import supply_and_demand
from teamhire_cp.running.clock import Clock

SHORTLIST = 300
MOST_MOVES = 3  # of one job, so that repairs do not go round in circles


def first_team(
    problem: Problem, cost: Floats, clock: Clock, begun: Plan | None = None
) -> Plan | None:
    """Staff a problem, keeping what it can of a plan already begun. Caps are only aimed at."""
    draft = Draft(problem, cost, begun)
    return draft.plan if next(draft.fill(clock), None) is None else None


class Draft:
    """A plan in the making."""

    def __init__(self, problem: Problem, cost: Floats, begun: Plan | None = None) -> None:
        self.problem, self.kind_of = problem, problem.kind_of.tolist()
        supply, demand = supply_and_demand(problem)
        self.scarcity = (demand / np.maximum(supply, 1)).tolist()
        self.room = problem.limit.copy()
        self.rate = cost / np.maximum(problem.limit, 1) + 1e-6  # for one more project
        self.rate[list(problem.rules.must_hire)] = 1e-6
        self.breadth = np.diff(problem.holds.indptr) + 1
        needs = problem.needs
        heads = np.split(needs.data, needs.indptr[1:-1])
        self.lacking = [
            dict(zip(row(needs, kind).tolist(), heads[kind].tolist(), strict=True))
            for kind in self.kind_of
        ]
        self.staff: list[dict[int, None]] = [{} for _ in self.kind_of]
        self._wanted, self._wanted_by = np.zeros(needs.shape[1]), -1  # see `_wants`
        self.jobs: defaultdict[int, list[int]] = defaultdict(list)
        self.moves: Counter[tuple[int, int]] = Counter()
        first = np.cumsum(problem.copies) - problem.copies
        for expert, kind in problem.rules.pin:
            self.join(expert, int(first[kind]))
        if begun is not None:
            for expert, project in zip(
                begun.experts.tolist(), begun.projects.tolist(), strict=True
            ):
                if self.room[expert] > 0 and len(self._allowed(ints([expert]), project)):
                    self.join(expert, project)

    @property
    def plan(self) -> Plan:
        jobs = [(expert, project) for expert, projects in self.jobs.items() for project in projects]
        return Plan(ints(expert for expert, _ in jobs), ints(project for _, project in jobs))

    def fill(self, clock: Clock) -> Iterator[tuple[int, Ints]]:
        """Fill the seats. For each that it cannot, yield the project and the busy holders."""
        queue = [(p, skill) for p, lacking in enumerate(self.lacking) for skill in lacking]
        # Projects with a cap on their size need versatile people, so they choose first.
        capped = self.problem.rules.project_size
        queue.sort(key=lambda seat: (self.kind_of[seat[0]] in capped, self.scarcity[seat[1]]))
        repairs_left = 100 + len(queue)
        while queue:
            clock.checkpoint()
            project, skill = queue[-1]
            if self.lacking[project].get(skill, 0) <= 0:
                queue.pop()
                continue
            holders = self._allowed(row(self.problem.holders, skill), project)
            if len(free := holders[self.room[holders] > 0]):
                self.join(self.best_of(free, project), project)
            elif repairs_left and (job := self._easiest_to_move(holders)):
                repairs_left -= 1
                queue += self.leave(*job)
                self.join(job[0], project)
            else:
                yield project, holders

    def give_up(self, project: int) -> None:
        """Free a project's people, and ask nothing more for it."""
        for expert in list(self.staff[project]):
            self.leave(expert, project)
        self._wants(-1)
        self.lacking[project].clear()

    def join(self, expert: int, project: int) -> None:
        if not self.jobs[expert]:
            self.rate[expert] /= 4  # the hire is paid, so the rest of the limit comes cheap
        self.jobs[expert].append(project)
        self.staff[project][expert] = None
        self.room[expert] -= 1
        for skill in self._brings(expert, project):
            self._lack(project, skill, -1)

    def leave(self, expert: int, project: int) -> list[tuple[int, int]]:
        """Take an expert off a project, and return the seats that they filled."""
        self.jobs[expert].remove(project)
        del self.staff[project][expert]
        self.room[expert] += 1
        self.moves[expert, project] += 1
        for skill in (skills := self._brings(expert, project)):
            self._lack(project, skill, 1)
        return [(project, skill) for skill in skills]

    def _lack(self, project: int, skill: int, more: int) -> None:
        heads = self.lacking[project][skill] = self.lacking[project][skill] + more
        if project == self._wanted_by:
            self._wanted[skill] = (heads > 0) * (1 + 3 * self.scarcity[skill])

    def _wants(self, project: int) -> Floats:
        """Return each skill's worth to a project. It is kept up to date until another asks."""
        if project != self._wanted_by:
            if self._wanted_by >= 0:
                self._wanted[list(self.lacking[self._wanted_by])] = 0
            self._wanted_by = project
            for skill in self.lacking[project] if project >= 0 else ():
                self._lack(project, skill, 0)
        return self._wanted

    def _allowed(self, experts: Ints, project: int) -> Ints:
        """Return those who may join a project now."""
        rules, staff, kind = self.problem.rules, self.staff[project], self.kind_of[project]
        barred = list(rules.never_hire)
        barred += [expert for expert, where in rules.forbid if where == kind]
        for one, other in rules.apart:
            barred += [other] * (one in staff) + [one] * (other in staff)
        for group in rules.not_all:
            left = [e for e in group if not self.jobs[e] and e not in rules.must_hire]
            barred += left * (len(left) == 1)
        if len(staff) < len(experts):
            return np.delete(experts, _places(experts, [*barred, *staff]))
        barred += [expert for expert in experts.tolist() if expert in staff]
        return np.delete(experts, _places(experts, barred)) if barred else experts

    def best_of(self, candidates: Ints, project: int) -> int:
        """Return the candidate who brings most for their rate."""
        problem = self.problem
        if len(candidates) > SHORTLIST:
            promise = self.rate[candidates] / self.breadth[candidates]
            candidates = candidates[np.argpartition(promise, SHORTLIST)[:SHORTLIST]]
        gain = row_products(problem.holds, candidates, self._wants(project))
        if self.kind_of[project] in problem.rules.project_size:
            gain **= 8
        return int(candidates[np.argmax(gain / self.rate[candidates])])

    def _easiest_to_move(self, holders: Ints) -> tuple[int, int] | None:
        """Return the job of these busy experts that is simplest to give to someone else."""

        def trouble(job: tuple[int, int]) -> float:
            lacking = self.lacking[job[1]]
            lost = sum(self.scarcity[s] for s in self._brings(*job) if lacking[s] >= 0)
            return lost + self.moves[job]

        pinned = self.problem.rules.pin
        jobs = [(expert, project) for expert in holders.tolist() for project in self.jobs[expert]]
        movable = (job for job in jobs if (job[0], self.kind_of[job[1]]) not in pinned)
        fresh = (job for job in movable if self.moves[job] < MOST_MOVES)
        return min(fresh, key=trouble, default=None)

    def _brings(self, expert: int, project: int) -> list[int]:
        return [s for s in row(self.problem.holds, expert).tolist() if s in self.lacking[project]]


def _places(ordered: Ints, items: list[int]) -> Ints:
    """Return where those of the items stand that a sorted array has."""
    places = np.searchsorted(ordered, items)
    inside = places < len(ordered)
    return places[inside][ordered[places[inside]] == ints(items)[inside]]
