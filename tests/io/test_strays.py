"""Stray columns and rows leave the instance as it is, or have the read refused."""

import random

import pytest
from spreadsheets import folder, read, rows_of

import teamhire_cp as th

PEOPLE = {
    "lists": {"staff": "Name,Cost,Skills / ida,11,go; qa / jo,23,ux / kim,37,go; ux / lu,41,qa"},
    "columns": {
        "staff": "Name,Cost,Skill 1,Skill 2 / ida,11,go,qa / jo,23,ux, / kim,37,go,ux / lu,41,qa,"
    },
    "rows": {"staff": "Name,Cost,Skill / ida,11,go / ida,11,qa / jo,23,ux / kim,37,go / kim,37,ux"},
    "marks": {"staff": "Name,Cost,go,ux,qa / ida,11,x,,x / jo,23,,x, / kim,37,x,x, / lu,41,,,x"},
    "bits": {"staff": "Name,go,ux,qa / ida,1,0,1 / jo,0,1,0 / kim,1,1,0 / lu,0,0,1"},
    "levels": {"staff": "Name,Cost,go,ux,qa / ida,11,3,,2 / jo,23,,4, / kim,37,5,1, / lu,41,,,3"},
    "joined": {
        "staff": "Staff ID,Name,Cost / s1,ida,11 / s2,jo,23 / s3,kim,37",
        "skills": "Staff ID,Skill,Level / s1,go,3 / s1,qa,2 / s2,ux,4 / s3,go,1",
    },
}
WORK = {
    "lists": {"projects": "Project,Skills / app,go; ux / web,ux / api,go"},
    "rows": {"projects": "Project,Skill / app,go / app,ux / web,ux / api,go"},
    "marks": {"projects": "Project,go,ux / app,x,x / web,,x / api,x,"},
    "bits": {"projects": "Project,go,ux / app,1,1 / web,0,1 / api,1,0"},
    "roles": {
        "projects": "Project,Role,Skills,Seats / app,coder,go,2 / app,lead,go; ux,1 / web,coder,ux,1"
    },
    "joined": {
        "projects": "Project ID,Title / p1,App / p2,Web",
        "project_skills": "Project ID,Skill / p1,go / p1,ux / p2,ux",
    },
}
MARKS = [("TRUE", "FALSE"), ("yes", "no"), ("Y", "N"), ("1", "0"), ("x", "")]
FLAGS = [
    "Remote",
    "is_manager",
    "Has laptop",
    "Billable",
    "Reviewed?",
    "Approved",
    "On site",
    "GDPR flag",
]


def stray_column(r, length):
    marks = r.choice(MARKS)
    header, cell = r.choice(
        [
            (
                r.choice(["#", "No.", "Row", "Index", "Unnamed: 0", "record_id", "S.No"]),
                lambda n: n + 1,
            ),
            (r.choice(["Ticket ID", "crm_id", "Ref"]), lambda n: f"T-{700 + n}"),
            (r.choice(FLAGS), lambda n: r.choice(marks)),
            (
                r.choice(["Review count", "Number of reviews", "Years", "Age"]),
                lambda n: r.randint(0, 6),
            ),
            (r.choice(["Total", "Sum", "Total skills", "Score"]), lambda n: r.randint(1, 9)),
            (r.choice(["Email", "E-mail address", "Contact"]), lambda n: f"u{n}@firm.example"),
        ]
    )
    return [header, *(str(cell(n)) for n in range(length))]


def stray_row(r, rows):
    def summary(cells):
        numbers = [int(cell) for cell in cells if cell.isdecimal()]
        if label in ("Count", "Headcount"):
            return str(len(list(filter(None, cells))))
        return (
            ""
            if not numbers
            else f"{sum(numbers) / len(numbers):.1f}"
            if label == "Average"
            else str(sum(numbers))
        )

    label = r.choice(
        ["Total", "TOTAL:", "Grand total", "Subtotal", "Average", "Count", "Headcount"]
    )
    return [label, *map(summary, list(zip(*rows[1:], strict=True))[1:])]


@pytest.mark.parametrize("work", WORK)
@pytest.mark.parametrize("people", PEOPLE)
def test_strays_change_nothing_or_are_refused(tmp_path, people, work):
    firm = PEOPLE[people] | WORK[work]
    clean, unchanged = read(folder(tmp_path, **firm)), 0
    for seed in range(20):
        r, tables = (
            random.Random(f"{people} {work} {seed}"),
            {n: rows_of(t) for n, t in firm.items()},
        )
        for rows in r.choices(list(tables.values()), k=r.randint(1, 3)):
            place = r.randint(0, len(rows[0]))
            for cells, cell in zip(rows, stray_column(r, len(rows) - 1), strict=True):
                cells.insert(place, cell)
        if r.random() < 0.5:
            rows = r.choice(list(tables.values()))
            rows.insert(r.choice([1, len(rows)]), stray_row(r, rows))
        try:
            instance = read(folder(tmp_path, **tables))
        except th.InputError:
            continue
        assert instance == clean, tables
        unchanged += 1
    assert unchanged >= 10
