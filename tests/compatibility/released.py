"""What the files in stored/ hold. Release 0.1.0 (8cd50a0) wrote them; never write them again."""

from pathlib import Path

import teamhire_cp as th
from teamhire_cp import rules

STORED = Path(__file__).parent / "stored"
PLAIN = th.Instance(
    [
        th.Expert("ana", 5200.5, ["python", "sql"], 2),
        th.Expert("007", 1.234, ["C#", "R, Go"]),
        th.Expert("=José", 10**20 + 1, ["python", "sql", "C#"], 0),
        th.Expert("bo", 4300, ["sql", "design"], 1),
        th.Expert("cy", 0, ["design"], 3),
        th.Expert("di", 900, [], 1),
    ],
    [th.Project("shop", ["python", "sql", "C#"]), th.Project("李", ["design", "R, Go"])],
    name="plain",
)
RULED = PLAIN.replace(
    name="ruled",
    rules=[
        rules.MustHire("di"),
        rules.NeverHire("=José"),
        rules.NotAll(["=José", "bo"]),
        rules.Pin("cy", "shop"),
        rules.Forbid("di", "shop"),
        rules.Apart("di", "ana"),
        rules.MaxTeamSize(5),
        rules.MaxProjectSize("shop", 4),
        rules.Budget(20000.25),
        rules.HeadCount("shop", "sql", 2),
    ],
    preferences=[th.Preference("cy", "李", 2.5), th.Preference("bo", "李", -1)],
)
STUDY = {"sample_projects": [1, 2], "repeats": 2, "draw_limits": True, "seeds": [0, 1]}


def everyone_useful(instance, seed):
    return {
        p.id: [e.id for e in instance.experts if e.limit != 0 and set(e.skills) & set(p.skills)]
        for p in instance.projects
    }
