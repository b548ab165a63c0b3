"""Each flag that a question or a note gives settles it, in a pipe and at a terminal."""

import json
import os
import re
import subprocess
import sys

import pytest
from samples import cli
from spreadsheets import advice, folder, read

import teamhire_cp as th

PEOPLE, GO = "Name,Cost,Skills / ida,10,go / jo,20,ux", "Project,Skills / app,go"
DATED = "Project,Skills,Start,End,FTE / app,go,2027-05-03,2027-05-14,0.5"
THREE = "Name,Rate,Skills / ida,10,go / jo,20,ux / kim,40,go; ux"
BOTH, TWICE = "Project,Skills / app,go; ux", "Project,Skills / app,go / web,go"
ADVISED = [  # the tables, the flags given, and the cost after each piece of advice
    ("Name,Rate,Capacity (h/week),Skills / a,1,8,go / b,2,40,go", "Job,Skills,Hours a week / j,go,9", "", [2, 1]),
    ("Name,Rate,Currency,Skills / a,1,USD,go / b,2,SEK,go", TWICE, "", [1]),
    ("Name,Bill rate,Skills / a,7,go", TWICE, "", [7]),
    ("Name,Kosto,Skills / a,€7,go", TWICE, "", [7, 1]),
    ("Name,Rate,Skills / a,1,go (5 years) / b,2,go", TWICE, "", [1]),
    ("Name,Rate,Skills / a,1,go/ux / b,2,go; ux", BOTH, "", [1]),
    ("Name,Salary,Fee,Skills / a,7,8,go", TWICE, "", [7, 8]),
    ("Name,Fee,Fee,Skills / a,7,8,go", TWICE, "", [7, 8]),
    ("Name,Rate,Limt,Skills / a,1,1,go / b,2,1,go", TWICE, "", [3, 1]),
    ("Wie,Rate,Skills / a,1,go", TWICE, "", [1]),
    (THREE, "Project,Owner,Wishes / app,kim,go; ux", "", [30]),
    ("Name,Rate,go,ux / a,1,✓,x / b,2,,✓", BOTH, "", [1, 3]),
    ("Name,Rate,Skill,Level / a,1,go,3 / b,2,go,5", "Job,Skill,Level / j,go,Expert", "", [2]),
    ("Name,Rate,Skill,Level / a,1,go,Guru / b,2,go,5", "Job,Skill,Level / j,go,4", "", [2]),
    ("Name,Rate,Skills / a,1,Vue.js / b,2,VueJS", "Job,Skills / j,vuejs", "", [1]),
    ("Name,Rate,Skills,Status / a,1,go,On leave / b,2,go,Active", TWICE, "", [2]),
    ("Name,Rate,Skills,Preferred skills / a,1,qa,go / b,2,go,", TWICE, "", [1]),
    (THREE, "Project,Skills,Team size / app,go,2 / web,go; ux,1", "", [50]),
    (THREE, "Project,Skills,Seats,Effort (days) / app,go,2,1", "--use rates", [400, 200]),
    (THREE, "Project,Skills,FTE / app,go,2", "--use loads", [None, 50]),
    (THREE, "Project,Skills,Budget / app,go,5", "--use values", [0, 10]),
    (THREE, "Project,Skills,Priority / app,go,High", "--column value=Priority", [0]),
    (THREE, "Project,Skills,Start / app,go,03/04/2027", "--use dates", [10, 10]),
    (THREE, "Project,Skills,Start,Duration / app,go,2027-01,3", "--use dates", [10, 10, 10]),
    (THREE, "Project,Skills,Allocation / app,go,30 / web,go,15", "--use loads --week 44", [50, 10]),
    ("Name,Rate,Max projects,Skills / a,1,1,go / b,2,1,go", "Job,Skills,From,To / j,go,1,2 / k,go,3,4", "", [1]),
]  # fmt: skip
DOUBTS = [  # the flags given, and the tables that are not the usual ones
    *((flags, {"staff": people, "projects": work}) for people, work, flags, _ in ADVISED),
    ("", {"staff": "Name,Email,Skills / a,a@x.example,go; ux / a,b@x.example,go; qa"}),
    ("", {"staff": "Name,Office,Skill / a,Oslo,go / a,Rome,ux"}),
    ("", {"staff": "Name,Email,Office,Skill / a,a@x.example,Oslo,go / a,b@x.example,Rome,ux"}),
    ("", {"projects": "Project,Client,Skill / site,Acme,go / site,Beta,ux"}),
    ("", {"staff": "Name,go,ux,go / a,3,1,4 / b,2,5,1", "projects": "Project,go,ux / app,2,2"}),
    ("", {"staff": "Name,go,ux / Each takes,60,30 / a,1, / b,,1", "projects": "Project,go,ux / app,x,x"}),
    ("", {"staff": "Name,go,ux / Weight,6,3 / a,1, / b,,1", "projects": "Project,go,ux / app,x,x"}),
    ("", {"projects": "Project,go,ux,rust,Remote / app,x,x,x,x"}),
    ("", {"projects": "Project,Skills / app,cobol; ada; lisp"}),
    ("", {"projects": "Project,Skills / app,go/ux"}),
    ("", {"staff": "Name,Skills / a,NodeJS", "projects": "Project,Skills / app,Node.js"}),
    ("", {"staff": "Person,Cost / a,1", "hobbies": "Person,Topic / a,go", "projects": "Job,Ref,Work / j,R1,go"}),
    ("", {"staff": "Name,Skills,Salary / a,go,9", "contractors": "Name,Skills,Day rate / b,go,2"}),
    ("", {"staff": "Name,Skills,Annual salary / a,go,9", "contractors": "Name,Skills,Day rate / b,go,2", "projects": DATED}),
    ("", {"staff": "Name,Cost,Skills,Employment status / a,1,go,Gone for good / b,2,go,Active"}),
    ("", {"staff": "Name,Cost,Skills,Active / a,1,go,no / b,2,go,yes"}),
    ("", {"staff": "Name,Cost,Skills,Bonus,Review / a,1,go,$5,2027-01-04", "projects": "Job,Skills,Stage / j,go,Lead / k,go,Won"}),
    ("", {"projects": "Project,Skill,Need / app,go,Required / app,ux,Preferred"}),
    ("", {"projects": "Project,go,ux / app,2,1"}),
    ("", {"staff": "ID,Name,Skill / 1,a,go / 2,a,ux"}),
    ("", {"staff": 'Name,Cost,Skills / a,"1,5",go / b,1.5,go / c,"1,000",go'}),
    ("", {"staff": "Name,Cost,Skills / a,1.200,go"}),
    ("", {"staff": 'Name,Skills / a,go; ux / b,"r, c"'}),
    ("", {"staff": "Name,Skills / a,go ux qa / b,go ux / c,qa"}),
    ("--use bookings", {"staff": "Name,Skills,Max projects,Workload / a,go,3,20"}),
    ("--use all", {"staff": "Name,Skills,FTE,Annual salary / a,go,0.5,20800", "projects": DATED}),
    ("--use all", {"staff": "Name,Skills,FTE,Rate,Hire date / a,go,1,5,2030-01-01", "projects": DATED}),
    ("--use all", {"projects": DATED, "leave": "Name,From,Back / ida,2027-02-01,2027-02-08"}),
    ("--use all --sheet bookings=away", {"projects": DATED, "away": "Name,Off,Back / ida,2027-02-01,2027-02-08"}),
    ("--use rates", {"staff": "Name,Skills,Hourly rate / a,go,5", "projects": "Job,Skills,Hours / j,go,8"}),
    ("", {"staff": "Name,Cost,Skills,Type / a,1,go,Contractor / b,2,go,Permanent"}),
    ("", {"staff": "Name,Cost,Skills,Contractor / a,1,go,yes / b,2,go,no"}),
    ("--use values", {"projects": "Job,Skills,Value,Stage / j,go,5,Lead / k,go,6,Closed won"}),
    ("--use values", {"projects": "Job,Skills,Value,Probability / j,go,5,10% / k,go,6,100%"}),
    ("--use all", {"projects": DATED, "leave": "Name,From,To / ida,2027-05-04,2027-05-05"}),
    ("", {"rules": "rule,expert,projct / must-hire,ida,"}),
]  # fmt: skip


def messages(path, flags):
    try:
        return [part for warning in read(path, flags).warnings for part in warning.split(" | ")]
    except th.InputError as error:
        return list(error.faults)


@pytest.mark.parametrize(("flags", "tables"), DOUBTS)
def test_every_flag_that_is_offered_settles_its_doubt(tmp_path, flags, tables):
    path, followed = folder(tmp_path, **{"staff": PEOPLE, "projects": GO} | tables), 0
    for message in messages(path, flags):
        offered = re.sub(r"\(--week\)|under --objective value", "", message)
        for more in (more for more in advice(offered) if not re.search("HEADER|TITLE|FILE", more)):
            after = messages(path, f"{flags} {more}")
            assert message not in after, more
            assert not any(
                re.search("there is no (column|sheet)|unknown (?!column)", m) for m in after
            ), more
            followed += 1
    assert followed


@pytest.mark.parametrize(("experts", "projects", "flags", "costs"), ADVISED)
def test_the_first_advice_gives_the_right_cost(tmp_path, experts, projects, flags, costs):
    path = folder(tmp_path, experts=experts, projects=projects)
    followed = (read(path, f"{flags} {more}") for more in advice(messages(path, flags)[0]))
    assert [th.solve(next(followed)).cost for _ in costs] == costs


def test_notes_that_could_change_the_answer_come_first_and_the_rest_are_one_line(tmp_path):
    staff = "Our staff,,,,,, / Name,Cost,Skills,Desk,Bonus,Born,Shoe / a,1,go (2),7,$5,1990-01-04,9 / b,2,go (3),8,$6,1991-01-04,8"
    instance = read(folder(tmp_path, staff=staff, projects="Job,Skills,Owner / j,go,kim"))
    money, minor = instance.warnings
    assert money.startswith("staff.csv: not used, though it has money: 'Bonus'")
    assert re.fullmatch(
        r"minor: staff.csv: not used: 'Desk', 'Born', 'Shoe', row 1; levels .* \| projects.csv: not used: 'Owner'",
        minor,
    )


def test_info_shows_the_evidence_and_saved_answers_notice_a_change(tmp_path):
    firm, saved = tmp_path / "firm", tmp_path / "answers.json"
    folder(firm, staff="Name,Wage slip,Max projects,go / a,1,2,x", projects=GO)
    shown = json.loads(
        cli("info", firm, "--column", "cost=Wage slip", "--save-answers", saved, "--json").stdout
    )
    assert shown["reading"] == json.loads(saved.read_text())["reading"]
    assert [tuple(column.values()) for column in shown["reading"][0]["columns"]] == [
        ("Name", "id", "a known header or title"),
        ("Wage slip", "cost", "you said so"),
        ("Max projects", "limit", "a known header or title"),
        ("go", "a skill", "a guess from the cells"),
    ]
    assert not th.read(firm, answers=saved).warnings
    folder(firm, staff="Name,Wage slip,At most,go / a,1,2,x")
    assert (
        "'Max projects' in staff.csv was limit, and is gone"
        in th.read(firm, answers=saved).warnings[0]
    )


@pytest.mark.skipif(os.name != "posix", reason="it needs a pseudo-terminal")
@pytest.mark.parametrize(
    ("typed", "cost"), [("9\n2\n--dates dmy\ny\n", 8), ("1\n1\n\n", 7), ("1\n\n", None)]
)
def test_a_terminal_is_asked_one_question_at_a_time(tmp_path, typed, cost):
    folder(
        tmp_path / "firm",
        staff="Name,Salary,Fee,Skills / a,7,8,go",
        projects="Job,Skills,Start / j,go,03/04/2027",
    )
    keyboard, terminal = os.openpty()
    os.write(keyboard, typed.encode())
    command = [sys.executable, "-m", "teamhire_cp", "convert", "firm", "--use", "dates"]
    done = subprocess.run(
        command,
        stdin=terminal,
        stderr=terminal,
        stdout=subprocess.PIPE,
        cwd=tmp_path,
        timeout=60,
        check=False,
    )
    screen = os.read(keyboard, 100_000).decode()
    os.close(keyboard)
    os.close(terminal)
    assert "--column cost=Fee" in screen
    assert done.returncode == (0 if cost else 2)
    assert (json.loads(done.stdout)["experts"][0]["cost"] if done.stdout else None) == cost
    saved = tmp_path / "firm-answers.json"
    assert saved.exists() == (cost == 8)
    assert not saved.exists() or th.read(tmp_path / "firm", answers=saved).experts[0].cost == 8
