"""A guess that could change the answer has support in the cells. Each test has a whole instance."""

import pytest
from samples import cli
from spreadsheets import folder, read, workbook

import teamhire_cp as th
from teamhire_cp import Booking, Expert, Project
from teamhire_cp.rules import NeverHire

PEOPLE = "Name,Skills,Cost / ida,go,10 / jo,ux,20"
IDA, JO = Expert("ida", 10, ["go"]), Expert("jo", 20, ["ux"])
APP, GO = "Project,Skills / app,go; ux", "Project,Skills / app,go"
BOTH, ONE = [Project("app", ["go", "ux"])], [Project("app", ["go"])]
WEEKLY = "Name,Skills,Cost,Weekly hours / ida,go,10,40"
IN_MAY = "Project,Skills,Start,End,Hours per week / app,go,2027-05-03,2027-05-14,20"
MAY = {"start": "2027-05-03", "end": "2027-05-14", "load": 20}


@pytest.fixture
def tables(tmp_path):
    def tables(flags="", staff=PEOPLE, projects=APP, **more):
        path = folder(tmp_path, staff=staff, projects=projects, **more)
        return read(path, flags).replace(name=None)

    return tables


def away(*bookings):
    return th.Instance(
        [Expert("ida", 10, ["go"], 40, busy=bookings)], [Project("app", ["go"], **MAY)]
    )


def test_flags_are_no_skills(tables):
    projects = "Project,server_stack_1,client_stack_1,in_time,audited / app,go,ux,TRUE,FALSE"
    assert tables(projects=projects) == th.Instance([IDA, JO], BOTH)


def test_a_flag_beside_a_matrix_is_no_skill_but_an_unneeded_skill_stays(tables):
    staff = "Name,Cost,go,qa,Mentor,Is senior / ida,10,x,,TRUE,x / jo,20,,x,FALSE,"
    assert tables(staff=staff, projects=GO) == th.Instance([IDA, Expert("jo", 20, ["qa"])], ONE)


def test_a_matrix_may_have_skills_that_are_called_like_columns_of_skills(tables):
    instance = tables(
        staff="Name,Cost,Skill 1,Skill 2 / ida,10,x, / jo,20,,x",
        projects="Project,Skills / app,Skill 1; Skill 2",
    )
    people = [Expert("ida", 10, ["Skill 1"]), Expert("jo", 20, ["Skill 2"])]
    assert instance == th.Instance(people, [Project("app", ["Skill 1", "Skill 2"])])


def test_a_slip_in_an_id_that_splits_a_record_is_pointed_out(tables):
    instance = tables(projects="Project,Skill / app,go / APP,ux")
    assert instance == th.Instance([IDA, JO], [*ONE, Project("APP", ["ux"])])
    assert any("kept apart: 'app' and 'APP'" in warning for warning in instance.warnings)


def test_rows_of_one_role_with_other_dates_are_two_roles(tables):
    instance = tables(
        "--use dates", projects="Project,Role,Skill,Start / app,Dev,go,1 / app,Dev,ux,3"
    )
    assert instance.projects == (
        Project("app: Dev", ["go"], start=1, seats=1, group="app"),
        Project("app: Dev 2", ["ux"], start=3, seats=1, group="app"),
    )


def test_row_numbers_and_keys_are_no_skills(tables):
    instance = tables(
        projects="id,title / 1,App",
        roles="id,project_id,position_id,quantity / 1,1,1,2 / 2,1,2,1",
        project_skills="id,project_id,skill / 1,1,go / 2,1,ux",
    )
    assert instance == th.Instance([IDA, JO], [Project("1", ["go", "ux"])])


@pytest.mark.parametrize("rows", ["Weight,,2,3", "Average,,0.5,0.5 / Total,30,1,1"])
def test_rows_that_describe_the_columns_are_not_hired(tables, rows):
    staff = f"Name,Cost,go,ux / {rows} / ida,10,1, / jo,20,,1"
    assert tables(staff=staff) == th.Instance([IDA, JO], BOTH)


def test_a_second_line_of_headers_is_not_hired(tables):
    staff = "Name,Skills / Full name,Skill set / ida,go; ux"
    assert tables(staff=staff) == th.Instance([Expert("ida", 1, ["go", "ux"])], BOTH)


def test_a_name_like_a_summary_is_kept(tables):
    instance = tables(
        staff="Name,Cost,go / Max,1,1 / Min,1,1",
        projects="Project,go / a,1 / b,1 / Total rewards,1",
    )
    people = [Expert(name, 1, ["go"]) for name in ("Max", "Min")]
    assert instance == th.Instance(
        people, [Project(name, ["go"]) for name in ("a", "b", "Total rewards")]
    )


def test_the_size_of_a_team_makes_no_role(tables):
    instance = tables(projects="Project,Skill 1,Skill 2,Team size / app,go,ux,2")
    assert instance == th.Instance([IDA, JO], BOTH)
    assert "'Team size' is not used" in instance.warnings[0]


def test_total_hours_make_no_role(tables):
    instance = tables(
        "--use hours --column project-total-hours=Effort",
        "Name,Skills,Hourly rate / ida,go,5 / jo,ux,7",
        "Project,Skills,Effort / app,go; ux,60",
    )
    people = [Expert("ida", 0, ["go"], rate=5), Expert("jo", 0, ["ux"], rate=7)]
    assert instance == th.Instance(people, [Project("app", ["go", "ux"], hours=30)])


def test_namesakes_stay_two(tables):
    instance = tables(
        staff="Name,Mail,Office,Skill / ida,a@x.example,Oslo,go / ida,b@x.example,Rome,ux"
    )
    assert instance == th.Instance(
        [Expert("a@x.example", 1, ["go"]), Expert("b@x.example", 1, ["ux"])], BOTH
    )
    assert [expert.name for expert in instance.experts] == ["ida", "ida"]


def test_rows_that_differ_only_about_their_skill_are_one_person(tables):
    instance = tables(staff="Name,Skill,Years,Category / ida,go,3,code / ida,ux,8,design")
    assert instance == th.Instance([Expert("ida", 1, ["go", "ux"])], BOTH)


@pytest.mark.parametrize(
    "rows", ["Need / app,go,Must have / app,ux,Nice to have", "Mandatory / app,go,1 / app,ux,0"]
)
def test_a_preferred_skill_is_not_required(tables, rows):
    assert tables(projects=f"Project,Skill,{rows}") == th.Instance([IDA, JO], ONE)


def test_a_level_outranks_its_label(tables):
    instance = tables(
        staff="Name,Skill,Proficiency,Proficiency text / ida,go,5,Advanced",
        projects="Job,Skill,Min level / app,go,5",
    )
    assert instance == th.Instance(
        [Expert("ida", 1, ["go"], levels={"go": 5})], [Project("app", ["go"], levels={"go": 5})]
    )


def test_a_salary_and_a_day_rate_are_brought_to_one_period(tables):
    instance = tables(
        staff="Name,Skills,Annual salary / ida,go,52000",
        contractors="Name,Skills,Day rate / lu,go,300",
        projects=GO,
    )
    assert instance == th.Instance([Expert("ida", 52000, ["go"]), Expert("lu", 78000, ["go"])], ONE)
    assert "--use rates" in instance.warnings[0]


@pytest.mark.parametrize(("pay", "rate"), [("actual", 20), ("full-time", 10)])
def test_a_part_timers_salary(tables, pay, rate):
    instance = tables(
        f"--use all --pay {pay}", "Name,Skills,FTE,Annual salary / ida,go,0.5,20800", IN_MAY
    )
    assert instance == th.Instance(
        [Expert("ida", 0, ["go"], 20, rate=rate)], [Project("app", ["go"], hours=40, **MAY)]
    )


def test_a_workload_in_percent(tables):
    instance = tables(
        "--use bookings --unit Workload=percent",
        "Name,Skills,Max projects,Workload / ida,go,4,25",
        GO,
    )
    assert instance == th.Instance([Expert("ida", 1, ["go"], 4, busy=[Booking(load=1)])], ONE)


def test_leave_with_a_length_ends(tables):
    instance = tables("--use all", WEEKLY, IN_MAY, leave="Name,From,Days / ida,2027-04-01,3")
    assert instance == away(Booking(start="2027-04-01", end="2027-04-05"))


def test_leave_under_other_headers(tables):
    instance = tables(
        "--use all",
        WEEKLY,
        IN_MAY,
        absences="Name,absent_from,absent_until / ida,2027-05-04,2027-05-05",
    )
    assert instance == away(Booking(start="2027-05-04", end="2027-05-05"))


def test_leave_that_is_all_left_out(tables):
    leave = "Name,Start,End,State / ida,2027-05-04,2027-05-05,Denied"
    assert tables("--use all --skip State=Denied", WEEKLY, IN_MAY, leave=leave) == away()


@pytest.mark.parametrize(("joined", "start"), [("2027-06-01", "2027-06-01"), ("2019-01-01", None)])
def test_a_day_of_joining_counts_if_it_matters(tables, joined, start):
    instance = tables("--use all", f"Name,Skills,FTE,Joining date / ida,go,1,{joined}", IN_MAY)
    assert instance == th.Instance(
        [Expert("ida", 1, ["go"], 40, start=start)], [Project("app", ["go"], **MAY)]
    )


def test_a_role_outside_its_project_is_pointed_out(tables):
    instance = tables(
        "--use dates",
        projects="Project,Start,End / app,2027-07-01,2027-07-31",
        roles="Project,Role,Skill,From,To / app,coder,go,2027-05-03,2027-05-14",
    )
    assert instance == th.Instance(
        [IDA, JO], [Project("app", ["go"], seats=1, start="2027-05-03", end="2027-05-14")]
    )
    assert "outside their project's: 'app: coder'" in instance.warnings[0]


@pytest.mark.parametrize("ignored", ["projects", "projects.csv"])
def test_the_projects_may_be_ignored_for_another_sheet(tables, ignored):
    instance = tables(
        f"--ignore {ignored} --sheet projects=tasks", projects="Project,Client / old,x", tasks=APP
    )
    assert instance == th.Instance([IDA, JO], BOTH)


def test_a_row_of_data_is_no_header(tables):
    skills = "skill_no,engineer_no,tech,mastery / SKILL1,ida,go,Expert / SKILL2,jo,ux,Basic"
    assert tables(staff="engineer_no,Cost / ida,10 / jo,20", skills=skills) == th.Instance(
        [IDA, JO], BOTH
    )


@pytest.mark.parametrize("value", ["10%", "0.1"])
def test_a_cell_is_skipped_as_it_is_shown(tmp_path, value):
    def in_percent(book):
        book["Projects"]["C3"], book["Projects"]["C3"].number_format = 0.1, "0%"

    path = workbook(
        tmp_path, in_percent, Staff=PEOPLE, Projects="Project,Skills,Chance / app,go,1 / web,ux"
    )
    assert read(path, f"--skip Chance={value}").replace(name=None) == th.Instance([IDA, JO], ONE)


def test_rules_may_be_added_to_a_workbook(tmp_path):
    book = workbook(
        tmp_path / "firm", Staff=PEOPLE, Projects=GO, Rules="rule,expert / never-hire,jo"
    )
    rules = folder(tmp_path, more="rule,expert / never-hire,ida") / "more.csv"
    assert cli("convert", book, "--rules", rules, "-o", tmp_path / "all.json").returncode == 0
    whole = th.Instance([IDA, JO], ONE, name="firm", rules=[NeverHire("ida"), NeverHire("jo")])
    assert th.read(tmp_path / "all.json") == whole
    assert "--rules adds to tables" in cli("info", "example:paper", "--rules", rules).stderr


def test_a_read_in_which_few_skills_are_held_stops_unless_many_match(tables):
    skills = [f"skill{number}" for number in range(60)]
    work = f"Project,Skills / app,{'; '.join(skills)}"
    with pytest.raises(th.InputError, match="nobody has 58 of the 60 needed skills"):
        tables(staff=f"Name,Cost,Skills / ida,1,{'; '.join(skills[:2])}", projects=work)
    instance = tables(staff=f"Name,Cost,Skills / ida,1,{'; '.join(skills[:20])}", projects=work)
    assert instance == th.Instance([Expert("ida", 1, skills[:20])], [Project("app", skills)])
    assert instance.warnings[0].startswith("nobody has 40 of the 60")
