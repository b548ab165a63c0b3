import codecs
import io
import unicodedata

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.sparse import csr_matrix

import teamhire_cp as th

EXPERTS = """\
id,cost,limit,skills
007,5200.5,2,C;C++;Café
NA,1234567,,C#
José,800,0,C;SQL
"""
PROJECTS = "id,skills\nshop,C;Café\nblog,C#\n"
CLEAN = (
    th.Expert("007", 5200.5, ["C", "C++", "Café"], 2),
    th.Expert("NA", 1234567, ["C#"]),
    th.Expert("José", 800, ["C", "SQL"], 0),
)
WORK = (th.Project("shop", ["C", "Café"]), th.Project("blog", ["C#"]))


def costs(*typed, delimiter=","):
    rows = zip(
        ("007", "NA", "José"), typed, ("2", "", "0"), ("C|C++|Café", "C#", "C|SQL"), strict=True
    )
    return "\n".join(
        delimiter.join(f'"{cell}"' for cell in row)
        for row in [("id", "cost", "limit", "skills"), *rows]
    )


VARIANTS = {
    "byte-order mark": codecs.BOM_UTF8 + EXPERTS.encode(),
    **{
        name: EXPERTS.encode(name)
        for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850")
    },
    "CRLF": EXPERTS.replace("\n", "\r\n"),
    "CR": EXPERTS.replace("\n", "\r"),
    "no last line end": EXPERTS.rstrip(),
    "tabs": EXPERTS.replace(",", "\t"),
    "sep line": "sep=;\n" + costs("5200,5", "1234567", "800", delimiter=";"),
    "decimal commas": costs("5.200,50", "1.234.567", "800", delimiter=";"),
    "euros": costs("5\u202f200,50\u00a0€", "1 234 567 €", "EUR 800", delimiter=";"),
    "dollars": costs("$5,200.50", "$1,234,567", "$ 800.00"),
    "francs": costs("CHF 5'200.50", "1\u2019234\u2019567", "800.-"),
    "lakhs": costs("₹5,200.5", "₹12,34,567", "8e2"),
    "title": "Experts\nCosts, as of May\n\n" + EXPERTS,
    "code fence": f"```csv\n{EXPERTS}```\n",
    "empty rows": EXPERTS.replace("\n", "\n,,,\n\n"),
    "empty columns": "".join(f",{line},,\n" for line in EXPERTS.splitlines()),
    "stray spaces": EXPERTS.replace(",", " ,\u00a0").replace(";", " ;  ").replace("NA", "NA\u200b"),
    "decomposed": unicodedata.normalize("NFD", EXPERTS),
    "letter case": EXPERTS.replace("C;SQL", "c;SQL"),
    "usual headers": EXPERTS.replace(
        "id,cost,limit,skills", "Name,Salary (EUR),Max. projects,SKILLS"
    ),
    "other headers": EXPERTS.replace(
        "id,cost,limit,skills", "employee_id,Rate per hour,Capacity,skillSet"
    ),
    "extra columns": "".join(
        f"{n},{line},x\n" for n, line in zip(["Name", *"abc"], EXPERTS.splitlines(), strict=True)
    ),
    "totals": EXPERTS + "Total,1240567.5,,\n",
    "no limit in words": EXPERTS.replace(",,", ",Unlimited,").replace(",2,", ",2.0,"),
    "commas in a cell": EXPERTS.replace("C;C++;Café", '"C, C++, Café"').replace("C;SQL", '"C,SQL"'),
    "mixed separators": EXPERTS.replace("C;SQL", '"C, SQL"'),
    "lines in a cell": EXPERTS.replace("C;C++;Café", '"C\nC++\r\nCafé"'),
    "lists from pandas": EXPERTS.replace("C;C++;Café", "\"['C', 'C++', 'Café']\""),
    "numbered columns": "id,cost,limit,Skill 1,Skill 2,Skill 3\n"
    + EXPERTS.split("\n", 1)[1].replace(";", ","),
    "a row for each skill": "id,cost,limit,skill\n007,5200.5,2,C\nNA,1234567,,C#\n"
    "007,5200.5,2,C++\n007,,,Café\nJosé,800,0,C\n,,,SQL\n",
    "marks": "id,cost,limit,note,C,C++,Café,C#,SQL\n007,5200.5,2,new,x,1,TRUE,0,\n"
    "NA,1234567,,old,,,no,✓,\nJosé,800,0,,X,,,,yes\n",
}


@pytest.fixture
def read(tmp_path):
    def read(experts=EXPERTS, projects=PROJECTS, **options):
        for name, content in (("e.csv", experts), ("p.csv", projects)):
            (tmp_path / name).write_bytes(
                content if isinstance(content, bytes) else content.encode()
            )
        return th.read_tables(tmp_path / "e.csv", tmp_path / "p.csv", **options)

    return read


@pytest.mark.parametrize("name", VARIANTS)
def test_a_file_as_people_save_it_reads_as_the_clean_one(read, name):
    assert read(VARIANTS[name]) == th.Instance(CLEAN, WORK)


@pytest.mark.parametrize(
    "projects",
    [
        "Projects\n\nProject;Required skills\nshop;c, CAFÉ\nblog;C#",
        "project,skill\nshop,C\nblog,C#\nshop,Café\n",
        ",C,Café,C#\nshop,1,1,0\nblog,0,0,1\n",
    ],
)
def test_projects_in_each_layout(read, projects):
    assert read(projects=projects).projects == WORK


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1250", ["Łukasz", "Dvořák"]),
        ("cp1254", ["Barış", "Çağla"]),
        ("cp1251", ["Анна Петрова", "Сергей Иванов", "Наталья Соколова"]),
    ],
)
def test_other_code_pages(read, page, names):
    text = "id,cost,skills\n" + "".join(f"{name},1,C\n" for name in names)
    assert list(read(text.encode(page), encoding=page).expert_by_id) == names
    assert list(read(text.encode(page)).expert_by_id) == names


@pytest.mark.parametrize(
    ("experts", "message"),
    [
        (
            costs("5.200", "12", "800", delimiter=";"),
            "row 2, column 'cost': '5.200' is ambiguous.*--decimal",
        ),
        (costs("5,5", "1.5", "1,000"), "ambiguous"),
        (costs("$5", "€5", "5"), "row 3, column 'cost': '€5' is in €, but other rows are in \\$"),
        (costs("5k", "1", "1"), "must be a number, not '5k'"),
        (costs("(5)", "1", "1"), "must not be negative"),
        ("id,Salary,Rate,skills\na,1,2,C\n", "both 'Salary' and 'Rate' could be the cost"),
        ("id,cost,limt,skills\na,1,2,C\n", "is 'limt' the limit"),
        ("id,cost,Max parallel gigs,skills\na,1,2,C\n", "the limit"),
        ("id,money,skills\na,1,C\n", "no cost column.*--column cost="),
        ("id,cost,talents\na,1,C\n", "no skills column"),
        ('id,cost,skills\na,1,C;SQL\nb,1,"R, Go"\n', "one skill or several"),
        ("id,cost,skills\na,1,C,SQL\n", "row 2: it has 4 cells"),
        ("id,cost,skill\na,1,C\na,2,SQL\n", "duplicate id with another cost"),
        ("id,cost,C\na,1,x\nb,1,x\nc,1,maybe\n", "row 4, column 'C': 'maybe' is not a mark"),
        ('id,cost,skills\na,1,"C;S', "row 2: a quote is never closed"),
        ("id,cost,limit,skills\na,1,2,C\nb,12", "row 3: the file ends after 2 of 4 cells"),
        ("id,cost,skills\n李,1,C\n".encode("gbk"), "line 2: .*code page is ambiguous.*--encoding"),
        ("id,cost,skills\na,1,C\n".encode("utf-16")[:-1], "truncated"),
        (EXPERTS.encode().replace(b"NA", b"N\xeb"), "line 3: .*stray bytes"),
        (EXPERTS.replace("NA", "N\0"), "line 3 has a NUL"),
        (costs("#DIV/0!", "n/a", "NaN"), "must be a number"),
        ("", "empty"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_cause(read, experts, message):
    with pytest.raises(th.InputError, match=f"e.csv.*{message}"):
        read(experts)


def test_options_settle_what_is_ambiguous(read):
    text = "Wer;Geld;Max parallel gigs;Kann\na;5.200;1;C\n"
    columns = {"id": "wer", "cost": "Geld", "limit": "", "skills": "Kann", "project-id": "Was"}
    instance = read(text, "Was,skills\np,C\n", columns=columns, decimal=",")
    assert instance.experts == (th.Expert("a", 5200, ["C"]),)


def test_faults_of_both_tables_come_together(read, tmp_path):
    with pytest.raises(th.InputError) as caught:
        read("\nName,Rate,Limit,Skills\na,,1,C;D\nb,-1,1.5,C\na,1,1,C\n", PROJECTS + "shop,C\n")
    assert [fault.removeprefix(str(tmp_path))[1:] for fault in caught.value.faults] == [
        "e.csv, row 3, column 'Rate': cost is missing",
        "e.csv, row 4, column 'Rate': cost must not be negative, but is -1",
        "e.csv, row 4, column 'Limit': limit must be a whole number, not 1.5",
        "e.csv, row 5, column 'Name': duplicate id 'a', first in row 3",
        "p.csv, row 4, column 'id': duplicate id 'shop', first in row 2",
    ]


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    work, people = book.create_sheet("Sheet2"), book.create_sheet("Sheet3")
    for row in [["Project", "Skills"], ["shop", "C, Café"], ["blog", "C#"]]:
        work.append(row)
    rows = [
        [7, 5200.5, 2.0, "C; C++; Café"],
        [],
        ["NA", "1,234,567", None, "C#"],
        ["José ", 800, 0, "C\nSQL"],
    ]
    for row in [["Our people"], [], ["Name", "Salary", "Capacity", "Skills"], *rows]:
        people.append([None, *row])
    people["B4"].number_format = "000"
    return book


def test_a_workbook_as_people_make_it(book, tmp_path):
    book.save(path := tmp_path / "data.xlsx")
    assert th.read(path) == th.Instance(CLEAN, WORK, name="data")
    assert th.read_tables(path, path) == th.Instance(CLEAN, WORK)


def test_a_formula_without_its_value_is_not_taken_for_blank(book, tmp_path):
    book["Sheet3"]["D4"] = "=1+1"
    book.save(tmp_path / "data.xlsx")
    with pytest.raises(th.InputError, match=r"sheet Sheet3, row 4, column 'Capacity'.*formula"):
        th.read(tmp_path / "data.xlsx")


def test_data_frames():
    experts = pd.read_csv(
        io.StringIO(EXPERTS), dtype={"id": str}, keep_default_na=False, na_values=[""]
    )
    projects = pd.DataFrame(
        {"C": [True, False], "Café": [1, 0], "C#": [np.nan, 1]}, index=["shop", "blog"]
    )
    assert th.read_tables(experts, projects) == th.Instance(CLEAN, WORK)
    assert th.read_tables(experts.set_index("id").convert_dtypes(), projects).experts == CLEAN


@pytest.mark.parametrize("form", [np.array, csr_matrix, list])
def test_matrices(form):
    holds, needs = (
        form([[1, 1, 1, 0, 0], [0, 0, 0, 1, 0], [1, 0, 0, 0, 1]]),
        form([[1, 0, 1, 0, 0], [0, 0, 0, 1, 0]]),
    )
    ids = {
        "expert_ids": ["007", "NA", "José"],
        "project_ids": ["shop", "blog"],
        "skills": ["C", "C++", "Café", "C#", "SQL"],
    }
    assert th.from_matrices(
        holds, needs, np.array([5200.5, 1234567, 800]), [2, np.nan, 0], **ids
    ) == th.Instance(CLEAN, WORK)
    with pytest.raises(th.InputError, match="row 0, column 1: a mark must be 0 or 1"):
        th.from_matrices(form([[1, 2]]), form([[1, 1]]), [1])
    with pytest.raises(th.InputError, match="costs must have 3 entries"):
        th.from_matrices(holds, needs, [1])
