"""Tables as HR and planning tools export them."""

from datetime import date, datetime

import pytest
from spreadsheets import advice, folder, ods, read, workbook

import teamhire_cp as th
from teamhire_cp.rules import HeadCount, NeverHire

PEOPLE = "Name,Rate,Skills / ida,10,go / jo,20,ux / kim,40,go; ux"
WORK = "Project,Skills / app,go; ux"
GO = "Project,Skills / app,go / web,go"
OBJECT = '"{""core"": [""go""], ""design"": [""ux""]}"'


@pytest.fixture
def tables(tmp_path):
    return lambda experts=PEOPLE, projects=WORK, flags="", **more: read(
        folder(tmp_path, experts=experts, projects=projects, **more), flags
    )


@pytest.mark.parametrize(
    ("experts", "projects", "cost"),
    [
        ("Name,Rate,Skills,Is active / ida,1,go; ux,FALSE / jo,2,go; ux,TRUE", WORK, 2),
        ("Name,Rate,Skills,Availability / ida,1,go; ux,no / jo,2,go; ux,", WORK, 2),
        ("name,skills,annual_cost_usd / ida,go,1 / jo,ux,2", WORK, 3),
        ("Name,Rate,Skills / ida,€80 per day,go / jo,€20/h,ux", WORK, 240),
        ("Name,Rate,Rate unit,Skills / ida,1,hourly,go / jo,80,per day,ux", WORK, 11),
        ("Name,Skills / ida,go / jo,ux / kim,go; ux", WORK, 1),
        ("Name,Rate,go,ux / ida,1,✔,x / jo,2,x,✔", WORK, 3),
        ("Name,Rate,Age,go,ux / ida,1,44,2,0 / jo,2,51,,Expert", WORK, 3),
        ("Name,Rate,Tech stack,Remote / ida,1,go,yes / jo,2,ux,yes", WORK, 3),
        ("Mitarbeiter,Stundensatz,Kenntnisse / ida,1,go / jo,2,ux", "Projekt,Kenntnisse / a,ux", 2),
        ("Emp no,Band,Cost,Tools / 7,Expert,1,go / 8,Consultant,2,ux", WORK, 3),
        ("First name,Last name,Rate,Skills / A,B,1,go / A,C,2,ux", WORK, 3),
        ("Name,Rate,Skills / ida,1,Go (Basic); UX=3 / jo,9,go; ux", WORK, 1),
        ("Name,Rate,Skills / ida,1,go: 2 / jo,9,go - 4", "Project,Skills / app,go>=3", 9),
        ('Name,Rate,Skills / ida,1,"{""go"": 2}" / jo,9,go=4', "Project,go / app,3", 9),
        ("Name,Rate,Parallel projects,Skills / ida,1,1,go / jo,2,1,go", GO, 3),
        ("Name,Rate,Skill,Proficiency / ida,1,go,3 / ida,,ux,0 / jo,2,ux,1 / ,,go,None", WORK, 3),
        (
            "Name,Rate,Skill,Level / a,1,go,Basic / b,2,go,Advanced",
            "Job,Skill,Level / j,go,Senior",
            2,
        ),
        (
            "Name,Rate,Skill 1,Level 1,Skill 2,Level 2 / a,1,ux,5,go,1 / b,2,go,2,,",
            "Job,go / j,2",
            2,
        ),
        ("ID,Person,Rate,Skill / 1,ida,1,go / 2,ida,1,ux / 3,jo,5,go", WORK, 1),
        ("Staff no,Name,Rate,Skill / 1,ida,1,go / 2,ida,1,ux", WORK, 2),
        ("Name,Rate,Main skill,Other skills,Skill gaps / ida,1,go,ux, / jo,0,,,go; ux", WORK, 1),
        ("Name,Rate,Skills / ida,1,go ux qa / jo,3,go ux / kim,2,qa", "Job,Skills / j,ux qa", 1),
        (PEOPLE, f"Project,Skills / app,{OBJECT}", 30),
        (PEOPLE, "Project,Go,UX,Needs / app,x,x,", 30),
        (PEOPLE, "Project,Skills / app,go / idle,n/a", 10),
        (PEOPLE, "Project,Skills needed (must have) / app,ux", 20),
        (PEOPLE, "Project,go,ux / app,2,1", 50),
        (PEOPLE, "Project,Skill,Headcount / app,ux,2 / app,go,0", 60),
        (PEOPLE, "Project,Skills,, / app,go,,ux", 30),
        (PEOPLE, "Project,Role,Skills,Openings / app,lead,go; ux,1 / ,coder,go,2", 50),
        (PEOPLE + " / Total,70,", WORK, 30),
    ],
)
def test_each_kind_of_table_gives_the_right_cost(tables, experts, projects, cost):
    assert th.solve(tables(experts, projects)).cost == cost


def test_one_message_has_all_open_questions(tables):
    experts = "Name,Salary,Fee,Limt,Skills,Available from / a,1,2,3,go,01/02/2027"
    projects = "Job,Skills,Budget,Total hours,Start,Duration / j,go,1,2,2027-01-04,3"
    with pytest.raises(th.InputError) as caught:
        tables(experts, projects, "--use all")
    assert len(caught.value.faults) == 6
    flags = " ".join(advice(question)[0] for question in caught.value.faults)
    assert tables(experts, projects, f"--use all {flags}").projects[0].end == date(2027, 1, 6)


def test_a_priority_may_count_down(tables):
    projects, flags = "Job,Skills,Rank / a,go,1 / b,go,2 / c,go,3", "--column value=Rank"
    (scale,) = advice(tables(projects=projects, flags=flags).warnings[0])
    instance = tables(projects=projects, flags=f"{flags} {scale}")
    assert [project.value for project in instance.projects] == [3, 2, 1]


def test_a_header_given_twice_counts_twice(tmp_path):
    folder(tmp_path, experts="Name,Rate,A,B / ida,1,go,ux", projects=WORK)
    assert th.read(tmp_path, columns={"skills": ["A", "B"]}).experts[0].skills == ("go", "ux")


def test_an_unknown_header_is_still_found_in_its_row(tmp_path):
    (tmp_path / "experts.csv").write_text("Kuka;Taso;Osaa\nida;Consultant;go, ux\n")
    (tmp_path / "projects.csv").write_text("Mikä;Vaatii\napp;go, ux\n", "utf-8")
    with pytest.raises(th.InputError) as caught:
        th.read(tmp_path)
    assert "header in row 1: no id column among 'Mikä', 'Vaatii'" in caught.value.faults[1]
    assert "header in row 1: no id column among 'Kuka'" in caught.value.faults[0]


def test_names_stand_beside_ids_and_rules_may_use_them(tables):
    instance = tables(
        "Staff ID,Full name,Rate,Skills,Active / s1,Ida,1,go,y / s2,Jo,2,go,y / s3,Kim,0,go,n",
        "Project code,Title,Skills / p1,App,go",
        rules="rule,expert / never-hire,Ida / must-hire,s3",
    )
    assert [(r.id, r.name) for r in (*instance.experts, *instance.projects)] == [
        ("s1", "Ida"),
        ("s2", "Jo"),
        ("p1", "App"),
    ]
    assert instance.rules == (NeverHire("s1"),)
    assert "speak of what is left out: row 3" in instance.warnings[1]


@pytest.mark.parametrize("write", [folder, workbook, ods])
def test_tables_are_joined(tmp_path, write):
    path = write(
        tmp_path / "firm",
        consultants="id,name,status / 1,Ida,Active / 2,Jo,Active / 3,Kim,Left",
        skills="skill_id,skill_name / 1,go / 2,ux",
        consultant_skills="id,consultant_id,skill_id,proficiency / 1,2,1,4 / 2,2,2,1 / 3,1,1,2 / 4,3,1,5 / 5,9,1,5",
        rates="Name,Day rate / Jo,20 / Ida,10",
        projects="project_id,project_name,start,end / 1,App,2027-01-04,2027-01-15",
        project_skills="project_id,skill_id,min_proficiency,quantity / 1,1,2,2",
        leave="Consultant,From,To / Ida,2027-08-02,2027-08-13",
        wishes="id,skill / 1,ux",
    )
    instance = read(path, "--skip status=left --use dates,bookings")
    away = [th.Booking(start="2027-08-02", end="2027-08-13")]
    assert instance.experts == (
        th.Expert("1", 10, ["go"], levels={"go": 2}, busy=away),
        th.Expert("2", 20, ["go", "ux"], levels={"go": 4, "ux": 1}),
    )
    assert instance.projects == (
        th.Project("1", ["go"], levels={"go": 2}, start="2027-01-04", end="2027-01-15"),
    )
    assert instance.rules == (HeadCount("1", "go", 2),)
    assert "wishes" in instance.warnings[1]
    assert "in row 6" in instance.warnings[0]
    assert "--use dates,bookings" in read(path, "--only status=active").warnings[0].replace(
        "bookings,dates", "dates,bookings"
    )


def test_sheets_are_read_or_named(tmp_path):
    sheets = {
        "Resources": PEOPLE,
        "Contractors": "Name,Rate,Skills / lu,5,go / mo,6,ux",
        "Pipeline": WORK,
        "Constraints": "rule,expert / never-hire,mo",
        "Agency": "Name,Rate,Skills / ned,1,ux",
        "Old": "Name,Rate,Skills" + "".join(f" / old{n},1,go" for n in range(40)),
    }
    path = workbook(tmp_path, lambda book: setattr(book["Old"], "sheet_state", "hidden"), **sheets)
    assert th.solve(instance := read(path)).team == ("jo", "lu")
    assert instance.warnings[0].startswith("not read: sheet Agency, sheet Old (hidden);")
    assert len(read(path, "--sheet experts=Old").experts) == 45
    instance = read(path, "--sheet experts=Agency --ignore Old")
    assert th.solve(instance).team == ("lu", "ned")
    assert not any("not read" in warning for warning in instance.warnings)


def test_a_workbooks_formats_and_merged_cells(tmp_path):
    def dress(book):
        people = book["Staff"]
        people.merge_cells("C2:C3")
        people["B2"].number_format, people["B3"].number_format = "[$€-407]#,##0", second
        book["Projects"]["C2"], book["Projects"]["D2"] = 0.25, datetime(2027, 1, 4, 9, 30)
        book["Projects"]["C2"].number_format = "0%"

    sheets = {
        "Staff": 'Name,Rate,Capacity,Skills / ida,5000,1,go / jo,6000,,go / kim,"7,000",1,go',
        "Projects": "Project,Skills,Allocation,Start / app,go",
        "Rules": 'rule,amount / budget,"12,000"',
    }
    second = '#,##0 "EUR"'
    instance = read(workbook(tmp_path, dress, **sheets), "--use all")
    assert [(e.cost, e.limit) for e in instance.experts] == [(5000, 40), (6000, 40), (7000, 40)]
    assert instance.projects == (th.Project("app", ["go"], load=10, start="2027-01-04"),)
    assert (instance.currency, instance.rules[0].amount) == ("€", 12000)
    second = '"$"#,##0'
    with pytest.raises(th.InputError, match=r"row 3, column 'Rate': 6000 is in \$, but"):
        read(workbook(tmp_path, dress, **sheets))


def test_an_ods_workbooks_own_kinds_of_cell(tmp_path):
    def cell(attributes, text=""):
        return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"

    money = 'office:value-type="currency" office:currency="GBP" office:value="1200.5"'
    day = (
        'office:value-type="date" office:date-value="2027-01-04" table:number-columns-repeated="2"'
    )
    path = ods(
        tmp_path,
        '<style:style style:name="Old"><style:table-properties table:display="false"/></style:style>',
        Staff=[
            ["Name", "Cost", "Skills"],
            [
                "ida",
                cell(f'{money} table:number-rows-spanned="2"'),
                cell("", "go<text:line-break/>ux"),
            ],
            ["jo", "<table:covered-table-cell/>", cell("", "a<text:s/><text:span>b</text:span>")],
        ],
        Projects=[["Job", "Start", "End", "Skills"], ["app", cell(day, "4.1.27"), "go"]],
        Old=PEOPLE,
    )
    instance = read(path, "--use dates")
    assert instance.experts == (
        th.Expert("ida", 1200.5, ["go", "ux"]),
        th.Expert("jo", 1200.5, ["a b"]),
    )
    assert instance.projects == (th.Project("app", ["go"], start="2027-01-04", end="2027-01-04"),)
    assert (instance.currency, "Old (hidden)" in instance.warnings[0]) == ("£", True)


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("01/02/2027", "31/03/2027"),
        ("2/1/27", "3/31/27 5:00 PM"),
        ("1.2.2027", "31.3.2027"),
        ("2027/2/1", "2027-03-31T17:00:00Z"),
        ("1 Feb 2027", "March 31st, 2027"),
        ("01-Feb-27", "31. März 2027"),
        ("2027-02", "Mar 2027"),
        ("2027-W05", "Q1 2027"),
        ("46419", "20270331"),
        ("Monday, 1 February 2027", "03/2027"),
    ],
)
def test_dates_in_any_usual_spelling(tables, start, end):
    rows = [
        ["Job", "Skills", "StartDate", "Finish date"],
        ["a", "go", start, end],
        ["b", "go", "NULL", "ongoing"],
    ]
    dated, undated = tables(projects=rows, flags="--use dates").projects
    assert (dated.start, dated.end) == (date(2027, 2, 1), date(2027, 3, 31))
    assert (undated.start, undated.end) == (None, None)


@pytest.mark.parametrize("cell", ["31/02/2027", "Feb", "4 May", "soon 1", "2027-13", "1.5"])
def test_what_is_no_date_is_refused(tables, cell):
    with pytest.raises(th.InputError, match="row 2, column 'Start'"):
        tables(projects=f"Job,Skills,Start / a,go,{cell} / b,go,2027-01-04", flags="--use dates")


@pytest.mark.parametrize(
    ("header", "cell", "end"),
    [
        ("Duration (weeks)", "2", "2027-01-17"),
        ("Length", "1 month", "2027-02-03"),
        ("allocation_weeks", "1.5", "2027-01-14"),
        ("Duration", "6 working days", "2027-01-11"),
    ],
)
def test_durations(tables, header, cell, end):
    (project,) = tables(
        projects=f"Job,Skills,Start,{header} / a,go,2027-01-04,{cell}", flags="--use dates"
    ).projects
    assert str(project.end) == end


@pytest.mark.parametrize(
    ("capacity", "load"),
    [
        ("weekly_capacity_hours / 32", "hours_per_week / 10"),
        ("FTE / 0.8", "allocation_fraction / 0.25"),
        ("fte_capacity / 80", "Allocation % / 25"),
        ("Availability / 80%", "Load / 10 h"),
        ("Days per week / 4", "Workload / 2h/day"),
        ("Capacity / 32", "Hours per month / 43.33"),
    ],
)
def test_capacities_and_loads_become_hours_a_week(tables, capacity, load):
    experts, projects = (
        f"Name,Skills,{text.replace(' / ', ' / a,go,')}" for text in (capacity, load)
    )
    instance = tables(experts, projects, "--use loads")
    assert (instance.experts[0].limit, instance.projects[0].load) == (32, 10)


def test_roles_rates_and_bookings_together(tables):
    instance = tables(
        "Name,Annual salary,FTE,Utilization %,Booked until,Hire date,Skills"
        " / ida,104000,1,25%,2027-01-31,2030-01-01,go / jo,52000,0.5,120,,,go; ux",
        "Project,Start,End,Revenue / app,2027-01-04,2027-01-15,9000",
        "--use all",
        roles="Project,Role,Skills,Headcount,Allocation / app,coder,go,2,50% / app,lead,go; ux,1,10%",
    )
    assert instance.experts == (
        th.Expert("ida", 0, ["go"], 40, rate=50, busy=[th.Booking(end="2027-01-31", load=10)]),
        th.Expert("jo", 0, ["go", "ux"], 20, rate=25, busy=[th.Booking()]),
    )
    both = {"start": "2027-01-04", "end": "2027-01-15", "group": "app"}
    assert instance.projects == (
        th.Project("app: coder", ["go"], seats=2, load=20, hours=40, value=9000, **both),
        th.Project("app: lead", ["go", "ux"], seats=1, load=4, hours=8, **both),
    )


@pytest.mark.parametrize(
    ("experts", "projects"),
    [
        ("Emp ID,Name,Rate,Skills / e1,ida,10,go", GO),
        ("Name,Rate,Skill,Level / ida,10,go,3", GO),
        ("Name,Rate,Skills / ida,10,go", "Project,Task,Skill / app,plan, / app,test,go / web,b,go"),
        ("Name,Rate,cost_per_year,Charge-out rate,Skills,Requirements / ida,10,1,2,go,a desk", GO),
        ("Name,Rate,FTE,Start,Tags,Skills / ida,10,1,2027-01-04,a,go", "Job,Role,Skills,Value / app,a,go,1 / web,a,go,2"),
    ],
)  # fmt: skip
def test_what_was_read_rightly_is_read_as_before(tables, experts, projects):
    instance = tables(experts, projects)
    assert instance.experts == (th.Expert("ida", 10, ["go"]),)
    assert instance.projects == (th.Project("app", ["go"]), th.Project("web", ["go"]))
    assert instance.warnings
