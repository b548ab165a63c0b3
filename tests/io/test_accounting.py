"""Nothing in a table is dropped in silence, and what is left out travels with the instance."""

import json
import random

import openpyxl
import pytest
from samples import cli
from spreadsheets import advice, folder, read, rows_of, workbook

import teamhire_cp as th
from teamhire_cp.io.json_format import instance_document

FIRMS = [
    {
        "experts": "Name,Rate,Max projects,Skills,Office / ida,10,2,go; qa,Oslo / jo,20,1,ux,Rome",
        "projects": "Project,Skills,Start,Owner / app,go; ux,2027-01-04,kim / web,qa,2027-02-01,lu",
        "rules": "rule,expert,why / must-hire,ida,she asked",
    },
    {
        "staff": "Staff list,,, / ID,Name,Salary,Status / 1,Ida,10,Active / 2,Jo,20,Active",
        "skills": "ID,Skill,Level,Years / 1,go,3,5 / 1,ux,1,2 / 2,ux,4,9",
        "projects": "Project,Skill,Min level,Headcount / app,go,2,1 / app,ux,1,2",
    },
    {
        "experts": "Name,Age,go,ux,qa / ida,31,3,1,2 / jo,45,2,4,1",
        "projects": "Project,go,ux / app,x,x / web,x,",
    },
    {
        "experts": "Emp ID,Name,Hourly rate,FTE,Available from,Utilization,Skills"
        " / e1,Ida,90,1,2027-01-04,20%,go (2) / e2,Jo,70,0.5,2027-02-01,10%,go (3); ux",
        "projects": "Project,Role,Skills,Seats,Start,End,Hours per week,Value"
        " / app,coder,go,2,2027-02-01,2027-03-26,10,900 / app,lead,ux,1,2027-02-08,2027-03-19,5,400",
    },
]
CELLS = ["zebra", "7", "7.25", "2027-02-17", "no", "35%", "yak; elk"]
HEADERS = ["Zone", "Level", "End", "Skills 2", "Fee", "Available", "Hours", "Seats", "Budget", ""]
TITLES = ["Notes", "Contractors", "Roles", "Leave", "Rates", "Constraints"]


def changed(firm, r):
    """Return the tables with one change, and the texts of which any would name its place."""
    tables = {name: rows_of(text) for name, text in firm.items()}
    rows, way = tables[r.choice(list(tables))], r.random()
    top = int(rows[0][-1] == "")
    if way < 0.1:
        tables[title := r.choice(TITLES)] = [
            r.sample(["Name", *HEADERS], 3),
            ["ida", *r.sample(CELLS, 2)],
        ]
        return tables, [title]
    if way < 0.4:
        header, column = r.choice(HEADERS), r.randint(1, len(rows[0]))
        for number, cells in enumerate(rows):
            cells.insert(
                column, "" if number < top else header if number == top else r.choice(CELLS)
            )
        return tables, [repr(header), f"column {column + 1}"]
    number = r.choice([n for n in range(len(rows)) if n != top])
    column = r.randrange(len(rows[0]))
    rows[number][column] = r.choice([cell for cell in CELLS if cell != rows[number][column]])
    return tables, [repr(rows[top][column]), f"row {number + 1}"]


@pytest.mark.parametrize("flags", ["", "--use all"])
@pytest.mark.parametrize("firm", range(len(FIRMS)))
def test_any_change_is_used_refused_or_named(tmp_path, firm, flags):
    before = instance_document(read(folder(tmp_path, **FIRMS[firm]), flags).replace(name=None))
    outcomes = set()
    for seed in range(80):
        tables, places = changed(FIRMS[firm], random.Random(seed))
        write = folder if seed % 10 else workbook
        try:
            instance = read(write(tmp_path / str(seed), **tables), flags)
        except th.InputError as error:
            assert str(tmp_path) in str(error)  # noqa: PT017
            outcomes.add("refused")
            continue
        if instance_document(instance.replace(name=None)) != before:
            outcomes.add("used")
            continue
        unused = [w for w in instance.warnings if "not used" in w or "not read" in w]
        assert any(place in warning for place in places for warning in unused), (seed, tables)
        outcomes.add("named")
    assert outcomes == {"used", "refused", "named"}


def test_warnings_reach_every_output(tmp_path):
    folder(tmp_path / "firm", **FIRMS[0])
    done = cli("solve", "firm", "-o", "r.json", "-o", "r.xlsx", "-o", "r.html", cwd=tmp_path)
    first, *others = json.loads((tmp_path / "r.json").read_text())["warnings"]
    assert first == "not used: 'Start' in projects.csv; to plan with them, give --use dates"
    assert others == [
        "minor: experts.csv: not used: 'Office' | projects.csv: not used: 'Owner' | rules.csv: not used: 'why'"
    ]
    assert " ".join(done.stderr.split()).count(first) == 1
    assert "see the note above" in done.stdout
    assert max(map(len, (done.stdout + done.stderr).splitlines())) <= 80
    assert ("warning", first) in openpyxl.load_workbook(tmp_path / "r.xlsx")["Summary"].values
    assert "give --use dates" in (tmp_path / "r.html").read_text("utf-8")
    columns = json.loads(cli("info", "firm", "--json", cwd=tmp_path).stdout)["columns"]
    assert {"table": "experts.csv", "column": "Rate", "read_as": "cost"} in columns
    assert len(columns) == 12


def test_answers_are_saved_and_given_again(tmp_path):
    def export(week, cost):
        experts = f"Who,Band,Can,Also / ida,A,go,ux / jo,B,go,ux / kim{cost},A,go,"
        return folder(tmp_path / week, experts=experts, projects="Job,Skills / app,go; ux")

    flags = [
        "--column",
        "id=Who",
        "--column",
        "skills=Can",
        "--column",
        "skills=Also",
        "--skip",
        "Band=A",
    ]
    saved = tmp_path / "answers.json"
    assert cli("info", export("one", 1), *flags, "--save-answers", saved).returncode == 0
    assert json.loads(cli("solve", export("two", 2), "--answers", saved, "--json").stdout)[
        "team"
    ] == ["jo"]
    assert th.read(tmp_path / "two", answers=saved).experts == (th.Expert("jo", 1, ["go", "ux"]),)
    done = cli("info", tmp_path / "two", *flags, "--save-answers", tmp_path / "two/experts.csv")
    assert (done.returncode, "other than answers" in done.stderr) == (2, True)


def test_the_template_solves_and_its_examples_are_pointed_out(tmp_path):
    cli("convert", "--template", "-o", tmp_path / "new.xlsx")
    instance = th.read(tmp_path / "new.xlsx")
    assert instance.features >= {
        "start",
        "load",
        "hours",
        "rate",
        "levels",
        "seats",
        "value",
        "busy",
    }
    result = th.solve(instance)
    assert (result.status, result.declined) == ("optimal", ())
    assert "example rows are still there" in result.warnings[0]


def test_projects_that_began_before_anyone_is_available_get_advice(tmp_path):
    people = "Name,Skills,Available from / ida,go,2027-03-01"
    folder(tmp_path, experts=people, projects="Job,Skills,Start / app,go,2027-01-04")
    done = cli("solve", tmp_path, "--use", "dates")
    assert (done.returncode, advice(done.stderr)) == (3, ["--from 2027-03-01"])
    assert cli("solve", tmp_path, "--use", "dates", "--from", "2027-03-01").returncode == 0
