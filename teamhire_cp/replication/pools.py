"""The paper's three pools are not public, so these stand in for them.

They keep what its prose says: Guru's sizes, and twice as many skills for an expert as for a project
there; at most five skills for a Freelancer project; and in SynData the most skills for a project,
the fewest for an expert, and the lowest costs. The rest is our choice.
"""

from __future__ import annotations

from typing import Any

from teamhire_cp.data.generating import generate
from teamhire_cp.data.instance import Instance

SYNDATA, GURU, FREELANCER = "syndata", "guru", "freelancer"
STAND_INS: dict[str, dict[str, Any]] = {
    SYNDATA: {
        "kind": "uniform",
        "experts": 1000,
        "projects": 500,
        "skills": 100,
        "expert_skills": (1, 4),
        "project_skills": (4, 12),
        "costs": (5, 35),
    },
    GURU: {
        "kind": "market",
        "experts": 6363,
        "projects": 1239,
        "skills": 592,
        "expert_skills": (1, 24),
        "project_skills": (1, 8),
        "costs": (5, 100),
    },
    FREELANCER: {
        "kind": "market",
        "experts": 1750,
        "projects": 1000,
        "skills": 175,
        "expert_skills": (2, 5),
        "project_skills": (1, 5),
        "costs": (5, 50),
    },
}


def stand_in(name: str) -> Instance:
    """Generate a pool. Only samples of its projects are staffed, so all of them need not fit."""
    return generate(**STAND_INS[name], feasible=False).replace(name=name)
