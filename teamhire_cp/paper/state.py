"""The one cover state under all four greedies. In the paper's terms, s(p) is what p still lacks."""

from __future__ import annotations

import numpy as np

from teamhire_cp.compiler.arrays import Flags, Floats, Ints, ints, row
from teamhire_cp.compiler.problem import Plan, Problem
from teamhire_cp.data.instance import Instance
from teamhire_cp.paper.similarity import READINGS
from teamhire_cp.running.clock import Clock


class DeadEnd(Exception):  # noqa: N818 - an outcome, not an error
    """A greedy has used up everyone who could help. That does not prove infeasibility."""


class CoverState:
    """What each project still lacks, and who has been put where."""

    def __init__(
        self, instance: Instance, problem: Problem, clock: Clock, *, limits: bool, similarity: str
    ) -> None:
        self.problem, self.clock, self.sim = problem, clock, READINGS[similarity]
        experts, no_limit = instance.experts, len(instance.projects)
        self.cost = np.array([float(expert.cost) for expert in experts])
        # The paper's w is the limit as given, even where it passes the number of projects.
        self.limit = np.array(
            [float(e.limit) if limits and e.limit is not None else no_limit for e in experts]
        )
        self.skill_count = np.diff(problem.holds.indptr).astype(np.int64)  # the required ones
        self.room = problem.limit.copy()
        self.lacks = [set(row(problem.needs, p).tolist()) for p in range(problem.n_kinds)]
        self.lack_count = ints(map(len, self.lacks))
        asked_by = problem.needs.T.tocsr()
        self.lacked_by = [set(row(asked_by, s).tolist()) for s in range(asked_by.shape[0])]
        self._jobs: list[tuple[int, int]] = []

    @property
    def done(self) -> bool:
        return not self.lack_count.any()

    @property
    def plan(self) -> Plan:
        return Plan(ints(expert for expert, _ in self._jobs), ints(p for _, p in self._jobs))

    def assign(self, expert: int, project: int) -> list[int]:
        """s(p) ← s(p) ∖ s(x). Return the skills that this covers."""
        self.clock.checkpoint()
        covered = [s for s in row(self.problem.holds, expert).tolist() if s in self.lacks[project]]
        for skill in covered:
            self.lacks[project].remove(skill)
            self.lacked_by[skill].remove(project)
        self.lack_count[project] -= len(covered)
        self.room[expert] -= 1
        self._jobs.append((expert, project))
        return covered

    def holding(self, skills: set[int] | list[int]) -> Ints:
        """Return |s(x) ∩ skills| for every expert."""
        holders = [row(self.problem.holders, skill) for skill in skills]
        return np.bincount(np.concatenate([ints(), *holders]), minlength=self.problem.n_experts)

    def similarities(self, expert: int) -> Floats:
        """Return Eq 5, the similarity of s(x) and s(p), for every project."""
        skills = row(self.problem.holds, expert).tolist()
        asking = ints(project for skill in skills for project in self.lacked_by[skill])
        shared = np.bincount(asking, minlength=len(self.lacks))
        return self.sim(shared, self.skill_count[expert], self.lack_count)

    def fill_most_similar(self, expert: int, times: int, but: int | None = None) -> list[int]:
        """Assign an expert, so many times, to the most similar project to which they add something.

        One ranking serves for all turns, because a turn changes only the project that it takes.
        Return the skills covered.
        """
        similarity = self.similarities(expert)
        if but is not None:
            similarity[but] = 0
        useful = np.flatnonzero(similarity)
        chosen = useful[np.argsort(-similarity[useful], kind="stable")][:times]
        return [skill for project in chosen.tolist() for skill in self.assign(expert, project)]

    def best_value(self, pertinent: Ints, eligible: Flags) -> int:
        """Return who maximises Eq 4 or 6: pertinent skills * w(x) / c(x)."""
        return best_ratio(pertinent * self.limit * eligible, self.cost)


def best_ratio(gain: Floats | Ints, cost: Floats) -> int:
    """Return who maximises gain / cost. The free come first, by gain; ties go by input order."""
    if not gain.any():
        raise DeadEnd
    free = gain * (cost == 0)
    with np.errstate(over="ignore"):
        return int(np.argmax(free if free.any() else gain / np.where(cost > 0, cost, 1)))
