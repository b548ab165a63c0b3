"""Tables to fill in, whose example rows use the usual columns."""

from __future__ import annotations

from datetime import date

from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Booking, Expert, Project

EXAMPLE_IDS = ("example-1", "example-2", "example-shop", "example-audit")


def template() -> Instance:
    """Return a small firm. Limits and loads are hours a week."""
    january, march, june = date(2027, 1, 4), date(2027, 3, 26), date(2027, 6, 25)
    ana = Expert(
        "example-1", 500, ["python", "sql"], 40, name="Ana Silva", rate=90, tags=["lead"],
        levels={"python": 4, "sql": 3}, busy=[Booking(start=january, end=march, load=10)],
    )  # fmt: skip
    bo = Expert(
        "example-2", 0, ["sql", "design"], 32, name="Bo Lind", rate=70, start=january, end=june
    )
    shop = Project(
        "example-shop", ["python", "design"], name="Web shop", levels={"python": 3},
        start=january, end=march, load=20, hours=240,
    )  # fmt: skip
    audit = Project(
        "example-audit", ["sql"], name="Audit: analysts", start=date(2027, 4, 5), end=june,
        load=16, hours=192, seats=2, group="audit", value=45_000,
    )  # fmt: skip
    return Instance([ana, bo], [shop, audit])
