"""The paper's experiments, as three studies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from teamhire_cp.data.instance import Instance
from teamhire_cp.replication.pools import SYNDATA
from teamhire_cp.running.options import GREEDIES, PFTH_ONLY, Options
from teamhire_cp.studies.design import Design, methods_from

# The paper gives the 100 experts and the 7 skills; its axes are lost.
SKILLS, EXPERTS_BESIDE = (3, 5, 7, 10, 15, 20), 100
EXPERTS, SKILLS_BESIDE = (25, 50, 100, 200, 400), 7


@dataclass(frozen=True)
class Protocol:
    """How much to run."""

    repeats: int
    projects: Sequence[int]
    time_limit: float  # for a run on sampled projects, which in practice limits only the optimum
    pfth_time_limit: float  # brute force uses it up, again and again

    def designs(self, pools: Mapping[str, Instance], readings: Sequence[str]) -> dict[str, Design]:
        """Return each study, under the name of the size that it varies."""
        variants = {"backend": ["cpsat"], "formulation": ["tuned"], "similarity": readings}
        pcth = Options(time_limit=self.time_limit, threads=1)
        pfth = replace(pcth, problem="pfth", time_limit=self.pfth_time_limit)

        def merged(skills: Sequence[int], experts: Sequence[int]) -> Design:
            return Design(
                {SYNDATA: pools[SYNDATA]},
                methods_from(["exact", *PFTH_ONLY], pfth, variants),
                sample_skills=skills,
                sample_experts=experts,
                repeats=self.repeats,
            )

        return {
            "skills": merged(SKILLS, [EXPERTS_BESIDE]),
            "experts": merged([SKILLS_BESIDE], EXPERTS),
            "projects": Design(
                pools,
                methods_from(["exact", *GREEDIES], pcth, variants),
                sample_projects=self.projects,
                repeats=self.repeats,
                draw_limits=True,
            ),
        }


FULL = Protocol(repeats=100, projects=(10, 20, 30, 40, 50), time_limit=5, pfth_time_limit=2)
QUICK = Protocol(repeats=5, projects=(5, 10, 15), time_limit=1, pfth_time_limit=0.5)
