"""The cuts of an LP, of every family."""

from __future__ import annotations

from typing import NamedTuple

from teamhire_cp.compiler.formulation import Formulation
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.engine.bound.cuts import Cuts
from teamhire_cp.engine.bound.hire_cuts import HireCuts
from teamhire_cp.engine.bound.person_cuts import PersonCuts
from teamhire_cp.engine.bound.subteam_cuts import LP_SCALE, SubteamCuts


class CutPool(NamedTuple):
    """Each family is named for what its cuts are on."""

    needs: Cuts
    hires: HireCuts
    subteams: SubteamCuts
    people: PersonCuts

    @classmethod
    def none(cls, problem: Problem) -> CutPool:
        """Return no cuts."""
        return cls(
            Cuts.none(problem), HireCuts.none(problem), SubteamCuts.none(), PersonCuts.none(problem)
        )

    def plus(self, more: CutPool) -> CutPool:
        """Return the cuts of both."""
        return CutPool(
            self.needs.plus(more.needs),
            self.hires.plus(more.hires),
            self.subteams.plus(more.subteams),
            self.people.plus(more.people),
        )

    def add_to(self, stated: Formulation) -> None:
        """Add the cuts to an LP, as a block for each family."""
        self.needs.add_to(stated)
        self.hires.add_to(stated)
        self.subteams.add_to(stated, LP_SCALE)
        self.people.add_to(stated)
