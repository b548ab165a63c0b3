"""What the files in stored/b184bac/ hold. That release wrote them; never write them again."""

from compatibility.released import STORED as ALL_STORED

import teamhire_cp as th
from teamhire_cp import rules

STORED = ALL_STORED / "b184bac"
FIRM = th.Instance(
    [
        th.Expert(
            "e1",
            500,
            ["sql", "python"],
            40,
            name="Ana Díaz",
            rate=90.5,
            levels={"sql": 3},
            tags=["lead", "remote"],
            busy=[th.Booking(start="2031-02-01", end="2031-02-14", load=20)],
        ),
        th.Expert(
            "e2", 0, ["sql"], 37.5, name="=Bo", rate=60, start="2031-01-01", end="2031-12-31"
        ),
        th.Expert(
            "e3",
            250,
            ["python", "design"],
            None,
            tags=["remote"],
            busy=[th.Booking(end="2030-12-31")],
        ),
        th.Expert("e4", 900, ["design", "sql"], 20, rate=10),
    ],
    [
        th.Project(
            "shop",
            ["sql", "design"],
            name="The shop",
            levels={"sql": 2},
            start="2031-01-06",
            end="2031-03-28",
            load=15,
            hours=180,
        ),
        th.Project(
            "audit",
            ["sql"],
            start="2031-04-01",
            load=20,
            hours=80,
            seats=2,
            group="g",
            value=30_000,
        ),
        th.Project("report", ["python"], load=2.5, hours=10, group="g"),
        th.Project("moon", ["rocketry"], value=10**6),
    ],
    name="firm",
    currency="€",
    rules=[rules.TeamCount("remote", at_most=2), rules.ProjectCount("lead", 1, project="shop")],
    preferences=[th.Preference("e2", "audit", 2)],
)
STUDY = {"sample_projects": [1, 2], "repeats": 2, "similarity": ["jaccard", "overlap"]}
ANSWERED = th.Instance(
    [th.Expert("Ana", 1200.5, ["sql"]), th.Expert("Bo", 900, ["sql", "css"])],
    [th.Project("Shop", ["sql", "css"], start="2031-02-01", end="2031-04-03")],
    name="export",
)


def own_model():
    model = th.Model(FIRM)
    size = model.integer("size", -1, 9)
    model.add(size == model.hired(), name="counted")
    model.add(model.assigned(model.holders("design"), "shop") >= 1)
    model.maximize(size - model.cost / 400)
    return model
