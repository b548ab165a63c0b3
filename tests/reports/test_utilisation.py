"""The bench, utilisation, payroll and engagements, on the page and in the workbook."""

import openpyxl
import pytest

import teamhire_cp as th
from teamhire_cp.reports.timeline import Timeline

HOLIDAY = th.Booking(start="2027-02-22", end="2027-02-26", short=True)
OTHER_WORK = th.Booking(start="2027-03-01", load=10)
FEBRUARY, MARCH = (
    {"start": "2027-02-01", "end": "2027-02-26"},
    {"start": "2027-03-01", "end": "2027-03-26"},
)
FIRM = th.Instance(
    [
        th.Expert("ann", 0, ["go"], 40, rate=10, salaried=True, busy=[HOLIDAY]),
        th.Expert("bo", 0, ["qa"], 40, rate=10, salaried=True, busy=[OTHER_WORK]),
        th.Expert("con", 5, ["ux"], 40, rate=30),
    ],
    [
        th.Project("shop: dev", ["go"], load=20, hours=80, seats=1, group="shop", **FEBRUARY),
        th.Project("shop: design", ["ux"], load=40, hours=160, seats=1, group="shop", **MARCH),
        th.Project("moon: dev", ["go"], seats=1, group="moon", value=7, **MARCH),
        th.Project("moon: pilot", ["flying"], seats=1, group="moon", value=2, **MARCH),
    ],
    warnings=["a column is not used; give --use all"],
)


@pytest.fixture(scope="module")
def plan():
    return th.solve(FIRM)


def test_the_tables(plan):
    tables = {name: frame.to_numpy().tolist() for name, frame in th.to_frames(FIRM, plan).items()}
    # In February, Ann has 15 days and Bo has 20, and half of hers are used.
    assert tables["bench"] == [["2027-02", 21, 1.4, 1, ["bo"]], ["2027-03", 12, 1.8, 1, ["ann"]]]
    assert tables["utilisation"] == [["ann", "ann", 21, 50, 0], ["bo", "bo", 12, 0, 25]]
    assert [(cells[0], cells[1], cells[-1]) for cells in tables["team"]] == [
        ("ann", 800, True),
        ("con", 4805, False),
    ]
    summary = dict(tables["summary"])
    assert (summary["new spending"], summary["payroll"]) == (4805, 800)
    assert (summary["projects staffed"], summary["projects declined"]) == (1, 1)


def test_the_page(plan, tmp_path):
    th.write_result(FIRM, plan, tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text("utf-8")
    top, rest = page.partition("<body>")[2].split("<nav>")
    for tile in ("4,805</b>new spending", "800</b>payroll", "1</b>project staffed, of 2"):
        assert tile in top
    assert ("--use" in top, "--use" in rest, 'href="#notes"' in top) == (False, True, True)
    assert (
        '<tr><th>moon <td class="number" data-sort="9.0">9 <td class="long">nobody has flying'
        in rest
    )
    assert "Feb 2027" in rest.partition('id="bench"')[2]


def test_the_workbook_folds_its_notes_away(plan, tmp_path):
    th.write_result(FIRM, plan, tmp_path / "plan.xlsx")
    first = openpyxl.load_workbook(tmp_path / "plan.xlsx").worksheets[0]
    folded = [cells for n, cells in enumerate(first.values, 1) if first.row_dimensions[n].hidden]
    assert folded == [("warning", *FIRM.warnings)]


def test_short_leave_shows_on_the_timeline():
    ann = th.Expert("ann", 0, [], 10, busy=[th.Booking(start=1, end=1, short=True)])
    work = [th.Project("app", [], start=0, end=3, load=10)]
    load, room = Timeline(work).profile([(ann, work)], limited=True)
    assert load == room == "M0 100V0.0H25V100.0H50V0.0H100V100Z"
