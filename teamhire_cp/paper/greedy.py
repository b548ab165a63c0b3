"""The paper's three greedies for PCTH, and its baseline. Comments give the pseudo-code's lines."""

from __future__ import annotations

import numpy as np

from teamhire_cp.compiler.arrays import Floats
from teamhire_cp.paper.state import CoverState, DeadEnd, best_ratio


def project_greedy(state: CoverState, random: np.random.Generator) -> None:
    """Algorithm 2: take the projects in random order, and hire for each until it is covered."""
    unhired = np.ones(state.problem.n_experts, dtype=bool)
    for project in random.permutation(len(state.lacks)).tolist():  # 2-3
        while state.lacks[project]:  # 4
            expert = state.best_value(state.holding(state.lacks[project]), unhired)  # 5
            state.fill_most_similar(expert, state.room[expert] - 1, but=project)  # 6-9
            unhired[expert] = False  # 10, 12
            state.assign(expert, project)  # 11


def expert_greedy(state: CoverState, random: np.random.Generator) -> None:
    """Algorithm 3: hire the best value for all that is still lacking, and use them up."""
    unhired = np.ones(state.problem.n_experts, dtype=bool)
    pertinent = state.holding(list(range(len(state.lacked_by))))  # 2: |s(x) ∩ ss|
    while not state.done:  # 3, 14-16
        expert = state.best_value(pertinent, unhired)  # 4
        covered = state.fill_most_similar(expert, state.room[expert])  # 5-11
        unhired[expert] = False  # 12, 17
        pertinent -= state.holding({s for s in covered if not state.lacked_by[s]})  # 13


def random_expert(state: CoverState, random: np.random.Generator) -> None:
    """The baseline: take the experts in random order, and put each on the most similar projects."""
    for expert in random.permutation(state.problem.n_experts).tolist():
        if state.done:
            break
        state.fill_most_similar(expert, state.room[expert])
    if not state.done:
        raise DeadEnd


def expert_project_greedy(state: CoverState, random: np.random.Generator) -> None:
    """Algorithm 4: again and again, take the pair of the highest sim(s(x), s(p)) / ctemp(x).

    The set U of all pairs is never built. It is enough to know the best newcomer for each project,
    whose ctemp is still their cost, and the best project for each member, whose ctemp is 1.
    """
    best = _BestPairs(state)  # 2-3
    while not state.done:  # 4
        expert, project = best.pop()  # 5-6
        state.assign(expert, project)  # 8-9, 16
        best.update(expert, project)  # 7, 10-15


class _BestPairs:
    """The leading pairs. A project whose newcomer has been hired is renewed only when it leads."""

    def __init__(self, state: CoverState) -> None:
        self._state = state
        n_experts, n_projects = state.problem.n_experts, len(state.lacks)
        self._hired = np.zeros(n_experts, dtype=bool)
        self._member_project = np.zeros(n_experts, dtype=np.int64)
        self._member_gain = np.zeros(n_experts)
        self._newcomer = np.zeros(n_projects, dtype=np.int64)
        self._newcomer_gain = np.zeros(n_projects)
        self._free = np.zeros(n_projects, dtype=bool)
        for project in range(n_projects):
            self._renew_project(project)

    def pop(self) -> tuple[int, int]:
        """Return the best pair; ties go to the first expert, and then to the first project."""
        member = int(np.argmax(self._member_gain))
        while True:
            gain = self._newcomer_gain * self._free if self._free.any() else self._newcomer_gain
            leaders = np.flatnonzero(gain == gain.max())
            project = int(leaders[np.argmin(self._newcomer[leaders])])
            newcomer = int(self._newcomer[project])
            if not gain[project] and not self._member_gain[member]:
                raise DeadEnd
            if gain[project] and self._hired[newcomer]:
                self._renew_project(project)
            elif self._free[project] or (gain[project], -newcomer) > (
                self._member_gain[member],
                -member,
            ):
                return newcomer, project
            else:
                return member, int(self._member_project[member])

    def update(self, expert: int, project: int) -> None:
        """Take in that an expert has joined a project."""
        self._hired[expert] = True
        gain = self._renew_project(project) * self._hired
        outdated = (self._member_project == project) & (self._member_gain > 0)
        earlier = (gain == self._member_gain) & (project < self._member_project)
        better = (gain > self._member_gain) | earlier
        self._member_project[better], self._member_gain[better] = project, gain[better]
        for member in {expert, *np.flatnonzero(outdated).tolist()}:
            gain = self._state.similarities(member) * (self._state.room[member] > 0)
            self._member_project[member], self._member_gain[member] = np.argmax(gain), gain.max()

    def _renew_project(self, project: int) -> Floats:
        """Find the project's best newcomer; return its similarity to everyone with room."""
        state = self._state
        state.clock.checkpoint()
        shared = state.holding(state.lacks[project]) * (state.room > 0)
        similarity = state.sim(shared, state.skill_count, state.lack_count[project])
        self._newcomer_gain[project], self._free[project] = 0, False
        if (unhired := similarity * ~self._hired).any():
            expert = self._newcomer[project] = best_ratio(unhired, state.cost)
            cost = float(state.cost[expert])
            self._free[project] = cost == 0
            self._newcomer_gain[project] = float(similarity[expert]) / (cost or 1)
        return similarity
