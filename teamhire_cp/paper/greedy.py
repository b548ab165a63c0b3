"""The paper's three greedies for PCTH, and its baseline. Comments give the pseudo-code's lines."""

from __future__ import annotations

import numpy as np

from teamhire_cp.formulations.arrays import Floats
from teamhire_cp.paper.state import CoverState, DeadEnd, best_ratio, jaccard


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

    The set U of all pairs is never built: it is enough to know each project's best pair.
    """
    ctemp = state.cost.copy()  # 3
    best = _BestPairs(state, ctemp)  # 2
    while not state.done:  # 4
        expert, project = best.pop()  # 5-6
        state.assign(expert, project)  # 8-9, 16
        ctemp[expert] = 1  # 7
        best.update(expert, project)  # 10-15


class _BestPairs:
    """Each project's best pair. One whose expert has become worse is renewed only when it leads."""

    def __init__(self, state: CoverState, ctemp: Floats) -> None:
        self._state, self._ctemp = state, ctemp
        size = len(state.lacks)
        self._expert, self._gain = np.zeros(size, dtype=np.int64), np.zeros(size)
        self._free, self._stale = np.zeros(size, dtype=bool), np.zeros(size, dtype=bool)
        for project in range(size):
            self._renew(project)

    def pop(self) -> tuple[int, int]:
        """Return the best pair; ties go to the first expert, and then to the first project."""
        while True:
            gain = self._gain * self._free if self._free.any() else self._gain
            leaders = np.flatnonzero(gain == gain.max())
            project = int(leaders[np.argmin(self._expert[leaders])])
            if not self._stale[project]:
                return int(self._expert[project]), project
            self._renew(project)

    def update(self, expert: int, project: int) -> None:
        """Take in that an expert has joined a project, and now costs 1."""
        self._stale |= self._expert == expert
        if self._state.room[expert]:
            gain = self._state.similarities(expert)
            tied = (gain == self._gain) & (expert <= self._expert)
            better = ((gain > self._gain) | tied) & (gain > 0) & ~self._free
            self._expert[better], self._gain[better], self._stale[better] = (
                expert,
                gain[better],
                False,
            )
        self._renew(project)

    def _renew(self, project: int) -> None:
        state = self._state
        state.clock.checkpoint()
        self._gain[project], self._free[project], self._stale[project] = 0, False, False
        if state.lacks[project]:
            shared = state.holding(state.lacks[project]) * (state.room > 0)
            similarity = jaccard(shared, state.skill_count, state.lack_count[project])
            expert = self._expert[project] = best_ratio(similarity, self._ctemp)
            self._free[project] = self._ctemp[expert] == 0
            self._gain[project] = float(similarity[expert]) / (float(self._ctemp[expert]) or 1)
